//! A ray as shading sees it: its line, and the light that it has gathered.

use super::FAR;
use crate::base::lanes::{Lanes, Mask, Simd, TINY, Vec3};
use crate::plan::AMBIENT;

/// The brightness of a surface, lit from the eye, from the cosine `along / sizes` of its normal and a ray.
#[inline(always)]
pub(super) fn brightness<V: Lanes>(along: V, sizes: V) -> V {
    let facing = along.abs() / (sizes + TINY);
    // Lanes that miss their element may hold NaN, which this turns into a number on any processor.
    facing.gt(AMBIENT).select(facing.min(1.0), AMBIENT)
}

/// The points `origin + t * direction`.
#[derive(Clone, Copy)]
pub(in crate::cpu::render) struct Line<V> {
    pub origin: Vec3<V>,
    pub direction: Vec3<V>,
    /// The length of `direction`.
    pub speed: V,
    /// How far `origin` was moved along the line since the plan placed it.
    pub moved: V,
}

impl<V: Lanes> Line<V> {
    #[inline(always)]
    pub fn new(origin: Vec3<V>, direction: Vec3<V>) -> Self {
        Self { origin, direction, speed: direction.length(), moved: origin.x.simd().zero() }
    }

    #[inline(always)]
    pub fn at(&self, t: V) -> Vec3<V> {
        self.origin.along(self.direction, t)
    }

    /// That of a surface with `normal`, of any length.
    #[inline(always)]
    pub fn brightness(&self, normal: Vec3<V>) -> V {
        brightness(normal.dot(self.direction), normal.length() * self.speed)
    }
}

#[derive(Clone, Copy)]
#[repr(C)]
pub(in crate::cpu::render) struct Pixel<V> {
    /// Already multiplied by the opacity.
    pub colour: Vec3<V>,
    /// The share of light that still gets through.
    pub light: V,
    /// The `t` of the first surface.
    pub surface: V,
    /// The isovalues next below and above the field; the wrong way round while the field is unknown.
    pub bracket: [V; 2],
}

impl<V: Lanes> Pixel<V> {
    #[inline(always)]
    pub fn new(simd: Simd<V>) -> Self {
        Self {
            colour: simd.splat3([0.0; 3]),
            light: simd.splat(1.0),
            surface: simd.splat(f32::INFINITY),
            bracket: [simd.splat(FAR), simd.splat(-FAR)],
        }
    }

    /// After a gap in the ray, no isosurface lies between the last value and the next.
    #[inline(always)]
    pub fn forget_field(&mut self, lanes: V::Mask) {
        self.bracket[0].set(lanes, FAR);
    }

    /// Adds a layer that lets the share `transparency` through.
    #[inline(always)]
    pub fn composite(&mut self, lanes: V::Mask, colour: Vec3<V>, transparency: V) {
        let left = lanes.select(self.light * transparency, self.light);
        self.colour.set(lanes, self.colour.along(colour, self.light - left));
        self.light = left;
    }

    /// Colour and opacity. A ray that was stopped early would have gone on with much the same colour.
    #[inline(always)]
    pub fn result(&self, cutoff: f64) -> (Vec3<V>, V) {
        let (opacity, stopped) =
            (-self.light + 1.0, self.light.lt(self.light.simd().splat_f64(cutoff)));
        (self.colour * stopped.select(opacity.recip(), 1.0), stopped.select(1.0, opacity))
    }
}
