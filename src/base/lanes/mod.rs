//! The arithmetic that the ray caster is written in: a SIMD packet of f32, or one f64.
//!
//! Everything here must be inlined into a function that was compiled for the SIMD level.

/// Implements operators on a type that wraps one value, by those of the value.
macro_rules! operators {
    ($generics:tt $type:ty: $($trait:ident $method:ident),*) => {
        $(operators!(@one $generics $type: $trait $method);)*
    };
    (@one [$($generics:tt)*] $type:ty: $trait:ident $method:ident) => {
        impl<$($generics)*> std::ops::$trait for $type {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(std::ops::$trait::$method(self.0, other.0))
            }
        }
    };
}

mod double;
mod packet;
mod rows;
mod vectors;

pub(crate) use double::Double;
pub(crate) use packet::Packet;
pub(crate) use rows::{Offsets, Rows};
pub(crate) use vectors::{Triple, Vec3, each};

use glam::DVec3;
use std::ops::{Add, BitAnd, BitOr, BitXor, Div, Mul, Neg, Not, Shr, Sub};

/// Added to a divisor that may be zero. Its square is no f32, so take no root of a product with it.
pub(crate) const TINY: f32 = 1e-30;

/// The floating-point type of a kernel.
pub(crate) trait Real:
    bytemuck::Pod + Send + Sync + PartialOrd + Into<f64> + From<f32>
{
    /// The spacing of numbers near one.
    const EPSILON: f32;
    fn from_f64(value: f64) -> Self;
}

impl Real for f32 {
    const EPSILON: f32 = f32::EPSILON;
    #[inline(always)]
    fn from_f64(value: f64) -> Self {
        value as f32
    }
}

impl Real for f64 {
    const EPSILON: f32 = f64::EPSILON as f32;
    fn from_f64(value: f64) -> Self {
        value
    }
}

/// Proof that the processor has the instructions of `V`, and so the maker of its values.
#[derive(Clone, Copy)]
pub(crate) struct Simd<V: Lanes>(V::Token);

impl<V: Lanes> Simd<V> {
    #[inline(always)]
    pub fn splat(self, value: f32) -> V {
        V::splat(self, value.into())
    }

    #[inline(always)]
    pub fn splat_f64(self, value: f64) -> V {
        V::splat(self, Real::from_f64(value))
    }

    #[inline(always)]
    pub fn splat3(self, [x, y, z]: [f32; 3]) -> Vec3<V> {
        Vec3::new(self.splat(x), self.splat(y), self.splat(z))
    }

    #[inline(always)]
    pub fn splat3_f64(self, value: DVec3) -> Vec3<V> {
        Vec3::new(self.splat_f64(value.x), self.splat_f64(value.y), self.splat_f64(value.z))
    }

    #[inline(always)]
    pub fn zero(self) -> V {
        self.splat(0.0)
    }

    #[inline(always)]
    pub fn no_lanes(self) -> V::Mask {
        V::Mask::from_bits(self, 0)
    }

    #[inline(always)]
    pub fn only_lane(self, lane: usize) -> V::Mask {
        V::Mask::from_bits(self, 1 << lane)
    }

    /// Runs `work` as a function of its own, compiled for the SIMD level. That keeps what is rare or
    /// large out of hot loops. The closure must be marked `#[inline(always)]`.
    #[inline(always)]
    pub fn outlined<R>(self, work: impl FnOnce() -> R) -> R {
        V::outlined(self, work)
    }
}

/// A value per lane, or a constant for all of them.
pub(crate) trait Operand<V: Lanes>: Copy {
    fn lanes(self, simd: Simd<V>) -> V;
}

impl<V: Lanes> Operand<V> for V {
    #[inline(always)]
    fn lanes(self, _: Simd<V>) -> V {
        self
    }
}

impl<V: Lanes> Operand<V> for f32 {
    #[inline(always)]
    fn lanes(self, simd: Simd<V>) -> V {
        simd.splat(self)
    }
}

/// A truth value per lane of `V`.
pub(crate) trait Mask<V: Lanes>:
    Copy + BitAnd<Output = Self> + BitOr<Output = Self> + BitXor<Output = Self> + Not<Output = Self>
{
    fn from_bits(simd: Simd<V>, bits: u64) -> Self;
    fn bits(self) -> u64;
    fn select(self, if_true: impl Operand<V>, if_false: impl Operand<V>) -> V;

    #[inline(always)]
    fn any(self) -> bool {
        self.bits() != 0
    }

    /// The first lane that is true.
    #[inline(always)]
    fn first(self) -> usize {
        self.bits().trailing_zeros() as usize
    }
}

/// A key, or a word of a look-up, per lane of `V`.
pub(crate) trait Words<V: Lanes>:
    Copy + Add<Output = Self> + Mul<u32, Output = Self> + Shr<u32, Output = Self>
{
    /// The first words of `words`.
    fn load(simd: Simd<V>, words: &[u32]) -> Self;
    fn splat_word(simd: Simd<V>, word: u32) -> Self;
    fn word(&self, lane: usize) -> u32;
    fn set_word(&mut self, lanes: V::Mask, word: u32);
    fn equals(self, word: u32) -> V::Mask;
    /// The lanes from `low` up to, but without, `high`.
    fn within(self, low: i32, high: i32) -> V::Mask;
    /// The entries of `table` at these indices.
    fn gather(self, table: &[u32]) -> Self;
    /// See [`Rows::gather`].
    fn gather_rows(&self, rows: &Rows) -> [V; 4];
    /// `value`, which must be from 0 to 2^31, rounded down.
    fn truncate(value: V) -> Self;
    /// `value` rounded down, plus `anchor`, and kept below `extent`.
    fn keys_of(value: V, anchor: i32, extent: u32) -> Self;
    /// These keys less `anchor`, which is exact before it is rounded.
    fn past(self, anchor: i32) -> V;
}

/// A number per lane.
pub(crate) trait Lanes:
    Copy
    + Neg<Output = Self>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Add<f32, Output = Self>
    + Sub<f32, Output = Self>
    + Mul<f32, Output = Self>
{
    type Token: Copy;
    type Real: Real;
    type Mask: Mask<Self>;
    type Words: Words<Self>;
    const COUNT: usize;

    fn simd(self) -> Simd<Self>;
    fn splat(simd: Simd<Self>, value: Self::Real) -> Self;
    fn from_fn(simd: Simd<Self>, value: impl FnMut(usize) -> Self::Real) -> Self;
    /// The four numbers that `row` gives for each lane.
    fn transposed(simd: Simd<Self>, row: impl Fn(usize) -> [Self::Real; 4]) -> [Self; 4];
    /// The first numbers of `values`.
    fn load(simd: Simd<Self>, values: &[Self::Real]) -> Self;
    fn store(self, values: &mut [Self::Real]);
    /// See [`Simd::outlined`].
    fn outlined<R>(simd: Simd<Self>, work: impl FnOnce() -> R) -> R;
    fn lane(self, index: usize) -> Self::Real;
    fn reduce_min(self) -> Self::Real;
    fn reduce_max(self) -> Self::Real;
    /// `self * factor + term`.
    fn mul_add(self, factor: impl Operand<Self>, term: impl Operand<Self>) -> Self;
    fn min(self, other: impl Operand<Self>) -> Self;
    fn max(self, other: impl Operand<Self>) -> Self;
    fn abs(self) -> Self;
    fn sqrt(self) -> Self;
    fn floor(self) -> Self;
    fn lt(self, other: impl Operand<Self>) -> Self::Mask;
    fn le(self, other: impl Operand<Self>) -> Self::Mask;
    fn eq(self, other: impl Operand<Self>) -> Self::Mask;
    /// `(1 - self)` to the power `thickness`, for `self` below one.
    fn transparency(self, thickness: Self) -> Self;

    #[inline(always)]
    fn gt(self, other: impl Operand<Self>) -> Self::Mask {
        other.lanes(self.simd()).lt(self)
    }

    #[inline(always)]
    fn ge(self, other: impl Operand<Self>) -> Self::Mask {
        other.lanes(self.simd()).le(self)
    }

    #[inline(always)]
    fn ceil(self) -> Self {
        -(-self).floor()
    }

    #[inline(always)]
    fn recip(self) -> Self {
        self.simd().splat(1.0) / self
    }

    /// Finite even for zero, so that a slab test never multiplies zero by infinity.
    #[inline(always)]
    fn safe_recip(self) -> Self {
        const LEAST: f32 = 1e-25;
        self.abs().gt(LEAST).select(self, LEAST).recip()
    }

    #[inline(always)]
    fn clamp(self, low: f32, high: f32) -> Self {
        self.max(low).min(high)
    }

    /// Replaces the values of `lanes`.
    #[inline(always)]
    fn set(&mut self, lanes: Self::Mask, value: impl Operand<Self>) {
        *self = lanes.select(value, *self);
    }
}
