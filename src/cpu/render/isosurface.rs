//! Isosurfaces by root finding along the ray.
//!
//! A bound on the second derivative gives the longest step that cannot pass a root. Such steps
//! converge on the first root as fast as Newton's, and do not miss one that the ray only grazes.
//! A ray remembers the band between two values that it is in, so a root on a face between elements
//! or patches is found exactly once.

use super::ray::{Caster, Chord, FAR, Ray};
use super::walk::Crossing;
use crate::cpu::lanes::{Lanes, Mask, Vec3};
use crate::plan::{BAND_LIMIT, Real};

/// A function of `s`, its derivative, and a bound on its second derivative.
type Curve<V> = [V; 3];

impl<V: Lanes> Caster<'_, V> {
    /// The scalar as a quotient of polynomials; both are squared for a magnitude.
    #[inline(always)]
    fn quotient(&self, s: V) -> (Curve<V>, Curve<V>) {
        let values = &*self.tables.values;
        let (mut above, mut below) = ([self.zero; 3], [self.zero + 1.0, self.zero, self.zero]);
        for channel in 0..values.channels() {
            let ((value, slope), [size, steepest, bend]) =
                (self.channel_with_slope(channel, s), self.bounds[channel]);
            let curve = match self.is_magnitude() {
                true => [
                    value * value,
                    value * slope * 2.0,
                    steepest.mul_add(steepest, size * bend) * 2.0,
                ],
                false => [value, slope, bend],
            };
            match channel < values.components {
                true => above = [above[0] + curve[0], above[1] + curve[1], above[2] + curve[2]],
                false => below = curve,
            }
        }
        (above, below)
    }

    /// Where the field first leaves its band after `s`, else 1; whether it does; and through which value.
    #[inline(always)]
    pub fn next_root(
        &self,
        mut lanes: V::Mask,
        mut s: V,
        crossing: &Crossing<V>,
        ray: &mut Ray<V>,
    ) -> (V, V::Mask, V) {
        let (zero, epsilon) = (self.zero, V::Real::EPSILON);
        let unknown = lanes & ray.band[1].lt(ray.band[0]);
        if unknown.any() {
            self.set_band(unknown, self.value(s), ray);
        }
        // The field must pass a value by more than its rounding noise.
        let [least, greatest] = crossing.visit.range;
        let noise =
            zero.splat(least).abs().max(zero.splat(greatest).abs()) * (2.0 * epsilon) + 1e-30;
        let (mut hit, mut level) = (zero.mask(0), zero);
        while lanes.any() {
            let ((above, below), mut step) = (self.quotient(s), zero + 4.0);
            for (end, outwards) in [(ray.band[0], -1.0), (ray.band[1], 1.0)] {
                let (passed, aim) = (
                    self.in_quotient(end + noise * outwards),
                    self.in_quotient(end + noise * (2.0 * outwards)),
                );
                let beyond = lanes & zero.lt((above[0] - passed * below[0]) * outwards);
                level.set(beyond, end);
                (hit, lanes) = (hit | beyond, lanes & !beyond);

                let gap = ((aim * below[0] - above[0]) * outwards).max(zero);
                let (closing, bend) =
                    ((above[1] - aim * below[1]) * outwards, aim.abs().mul_add(below[2], above[2]));
                let root = closing.mul_add(closing, bend * gap * 2.0).sqrt();
                let safe = ((root - closing) / (bend + 1e-30))
                    .or_else(closing.le(zero), gap * 2.0 / (root + closing));
                step = step.min(safe);
            }
            lanes = lanes & s.lt(zero + 1.0);
            s.set(lanes, (s + step.max(zero + 8.0 * epsilon)).min(zero + 1.0));
        }
        if hit.any() {
            // Rounding may disagree with the quotient, but the band must change.
            let value = self.value(s);
            self.set_band(
                hit,
                value.max(level + noise).or_else(level.eq(ray.band[1]), value.min(level - noise)),
                ray,
            );
        }
        (s, hit, level)
    }

    #[inline(always)]
    fn in_quotient(&self, value: V) -> V {
        if self.is_magnitude() { value * value.abs() } else { value }
    }

    #[inline(always)]
    fn set_band(&self, lanes: V::Mask, value: V, ray: &mut Ray<V>) {
        let (mut low, mut high) = (self.zero - BAND_LIMIT, self.zero + BAND_LIMIT);
        for (level, _) in &self.tables.plan.isosurfaces {
            let level = self.zero.rounded(*level);
            low.set(level.le(value), level);
            high.set(value.lt(level), high.min(level));
        }
        ray.band[0].set(lanes, low);
        ray.band[1].set(lanes, high);
    }

    #[inline(always)]
    pub fn draw_isosurface(
        &self,
        lanes: V::Mask,
        s: V,
        level: V,
        crossing: &Crossing<V>,
        ray: &mut Ray<V>,
        chord: &Chord<V>,
    ) {
        let (mut colour, mut opacity) = (Vec3::all(self.zero), self.zero);
        for (value, look) in &self.tables.plan.isosurfaces {
            let matches = level.eq(self.zero.rounded(*value));
            colour.set(matches, self.zero.vector(look.truncate()));
            opacity.set(matches, self.zero.rounded(look.w));
        }
        let first = lanes & self.zero.lt(opacity) & (self.zero + FAR).lt(ray.surface);
        ray.surface.set(first, s.mul_add(crossing.half_t, crossing.middle_t));
        ray.composite(lanes, colour * ray.shade(self.normal(s, crossing, chord)), -opacity + 1.0);
    }
}
