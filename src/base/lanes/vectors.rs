//! Vectors and matrices with a value per lane.

use super::{Lanes, Mask, Simd, TINY};
use glam::DMat3;
use std::ops::{Add, Mul, Sub};

/// A vector per lane.
#[derive(Clone, Copy)]
pub(crate) struct Vec3<V> {
    pub x: V,
    pub y: V,
    pub z: V,
}

/// Applies an expression to each coordinate of the named vectors, or columns of the named matrices.
/// A closure might not be inlined, and would then lose the SIMD level.
macro_rules! each {
    ($($name:ident),+ => $body:expr) => {
        $crate::base::lanes::Vec3 {
            x: { $(let $name = $name.x;)+ $body },
            y: { $(let $name = $name.y;)+ $body },
            z: { $(let $name = $name.z;)+ $body },
        }
    };
}
pub(crate) use each;

impl<V: Copy> Vec3<V> {
    #[inline(always)]
    pub fn new(x: V, y: V, z: V) -> Self {
        Self { x, y, z }
    }

    #[inline(always)]
    pub fn of([x, y, z]: [V; 3]) -> Self {
        Self { x, y, z }
    }

    #[inline(always)]
    pub fn all(value: V) -> Self {
        Self::new(value, value, value)
    }

    #[inline(always)]
    pub fn to_array(self) -> [V; 3] {
        [self.x, self.y, self.z]
    }
}

impl<V: Lanes> Vec3<V> {
    #[inline(always)]
    pub fn dot(self, other: Self) -> V {
        self.x.mul_add(other.x, self.y.mul_add(other.y, self.z * other.z))
    }

    #[inline(always)]
    pub fn dot_plus(self, other: Self, term: V) -> V {
        self.x.mul_add(other.x, self.y.mul_add(other.y, self.z.mul_add(other.z, term)))
    }

    #[inline(always)]
    pub fn cross(self, o: Self) -> Self {
        Self::new(
            self.y * o.z - self.z * o.y,
            self.z * o.x - self.x * o.z,
            self.x * o.y - self.y * o.x,
        )
    }

    #[inline(always)]
    pub fn length(self) -> V {
        self.dot(self).sqrt()
    }

    #[inline(always)]
    pub fn least(self) -> V {
        self.x.min(self.y).min(self.z)
    }

    #[inline(always)]
    pub fn greatest(self) -> V {
        self.x.max(self.y).max(self.z)
    }

    /// The one that is neither the least nor the greatest.
    #[inline(always)]
    pub fn median(self) -> V {
        self.x.min(self.y).max(self.x.max(self.y).min(self.z))
    }

    #[inline(always)]
    pub fn abs(self) -> Self {
        let own = self;
        each!(own => own.abs())
    }

    /// The nearest point of a box.
    #[inline(always)]
    pub fn clamp(self, low: Self, high: Self) -> Self {
        let own = self;
        each!(own, low, high => own.max(low).min(high))
    }

    /// `self * factor + term`, axis by axis.
    #[inline(always)]
    pub fn mul_add(self, factor: Self, term: Self) -> Self {
        let own = self;
        each!(own, factor, term => own.mul_add(factor, term))
    }

    /// `self + t * direction`.
    #[inline(always)]
    pub fn along(self, direction: Self, t: V) -> Self {
        let start = self;
        each!(start, direction => direction.mul_add(t, start))
    }

    #[inline(always)]
    pub fn safe_recip(self) -> Self {
        let v = self;
        each!(v => v.safe_recip())
    }

    #[inline(always)]
    pub fn set(&mut self, mask: V::Mask, value: Self) {
        let old = *self;
        *self = each!(value, old => mask.select(value, old));
    }

    /// Where a line, given by its origin and the reciprocal of its direction, enters and leaves the
    /// slab between `low` and `high` on each axis.
    #[inline(always)]
    pub fn slabs(self, inverse: Self, low: Self, high: Self) -> (Self, Self) {
        let (a, b) = ((low - self) * inverse, (high - self) * inverse);
        (each!(a, b => a.min(b)), each!(a, b => a.max(b)))
    }
}

macro_rules! vector_operators {
    ($($trait:ident $method:ident),*) => {$(
        impl<V: Lanes> $trait for Vec3<V> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                let own = self;
                each!(own, other => own.$method(other))
            }
        }
    )*};
}
vector_operators!(Add add, Sub sub, Mul mul);

impl<V: Lanes> Mul<V> for Vec3<V> {
    type Output = Self;
    #[inline(always)]
    fn mul(self, factor: V) -> Self {
        self * Self::all(factor)
    }
}

/// Three vectors: the columns of a Jacobian, or the rows of its inverse.
pub(crate) type Triple<V> = Vec3<Vec3<V>>;

impl<V: Lanes> Triple<V> {
    #[inline(always)]
    pub fn rows_of(simd: Simd<V>, matrix: &DMat3) -> Self {
        Self::new(
            simd.splat3_f64(matrix.row(0)),
            simd.splat3_f64(matrix.row(1)),
            simd.splat3_f64(matrix.row(2)),
        )
    }

    /// The dot product of each with `vector`.
    #[inline(always)]
    pub fn dots(self, vector: Vec3<V>) -> Vec3<V> {
        let rows = self;
        each!(rows => rows.dot(vector))
    }

    /// Their sum, weighted by `weights`.
    #[inline(always)]
    pub fn blend(self, weights: Vec3<V>) -> Vec3<V> {
        (self.x * weights.x).along(self.y, weights.y).along(self.z, weights.z)
    }

    /// The rows of the inverse of the matrix with these columns. Its determinant counts as no less than
    /// `least_volume` times the cube of the longest.
    #[inline(always)]
    pub fn inverse(self, least_volume: f32) -> Self {
        let (rows, columns) =
            (Self::new(self.y.cross(self.z), self.z.cross(self.x), self.x.cross(self.y)), self);
        let longest = each!(columns => columns.dot(columns)).greatest();
        let (volume, least) =
            (rows.x.dot(self.x), (longest * longest.sqrt()).mul_add(least_volume, TINY));
        let factor = volume.abs().gt(least).select(volume, least).recip();
        each!(rows => rows * factor)
    }

    #[inline(always)]
    pub fn lengths(self) -> Vec3<V> {
        let vectors = self;
        each!(vectors => vectors.length())
    }

    #[inline(always)]
    pub fn set_each(&mut self, mask: V::Mask, value: Self) {
        self.x.set(mask, value.x);
        self.y.set(mask, value.y);
        self.z.set(mask, value.z);
    }
}
