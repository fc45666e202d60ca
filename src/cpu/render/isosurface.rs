//! Isosurfaces by root finding along the ray.
//!
//! A bound on the second derivative gives the longest step that cannot pass a root. Such steps
//! converge on the first root as fast as Newton's, and do not miss one that the ray only grazes.
//! A ray remembers the band between two values that it is in, so a root on a face between elements
//! or patches is found exactly once. A ray that starts on a value has a band of no width, and leaves
//! it without drawing: rounding must not decide whether a wall that holds the value is seen.

use super::ray::{Caster, Chord, FAR, Ray};
use super::walk::Crossing;
use crate::base::lanes::{Lanes, Mask, Vec3};
use crate::plan::{BAND_LIMIT, Channels, MARCHING_STEP, Real, WALL_MARGIN};

/// A function of `s`, its derivative, and a bound on its second derivative.
type Curve<V> = [V; 3];

/// Where a search ended, the lanes whose field leaves its band there, and those that leave upwards.
struct Exit<V: Lanes> {
    s: V,
    lanes: V::Mask,
    upwards: V::Mask,
}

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
        lanes: V::Mask,
        s: V,
        crossing: &Crossing<V>,
        ray: &mut Ray<V>,
    ) -> (V, V::Mask, V) {
        let (plan, zero, [least, greatest]) = (self.tables.plan, self.zero, crossing.visit.range);
        let size = zero.splat(least).abs().max(zero.splat(greatest).abs());
        let rounding = size * (2.0 * V::Real::EPSILON) + zero.rounded(plan.noise);
        let margin = rounding * WALL_MARGIN;
        let unknown = lanes & ray.band[1].lt(ray.band[0]);
        if unknown.any() {
            self.set_band(unknown, self.value(s), margin, ray);
        }
        let ([low, high], last) = (ray.band, self.value(zero + 1.0));
        let on_wall = low.eq(high) | (last - low).abs().min((last - high).abs()).le(margin);
        // The margin decides whether there is a root. A second search then places it without.
        let (mut noise, mut searching) = (margin.or_else(on_wall, rounding), lanes);
        let mut exit = Exit { s, lanes: zero.mask(0), upwards: zero.mask(0) };
        while searching.any() {
            let found = match plan.channels {
                Channels::Principal(_) => {
                    self.march(searching, s, size, [low - noise, high + noise])
                }
                _ => self.approach(searching, s, ray.band, noise),
            };
            exit.s.set(searching, found.s);
            exit.lanes = exit.lanes | found.lanes;
            exit.upwards = exit.upwards & !searching | found.upwards & searching;
            searching = found.lanes & rounding.lt(noise) & low.lt(high);
            noise.set(searching, rounding);
        }
        if exit.lanes.any() {
            // Rounding may disagree with the search, but the band must change.
            let value = self.value(exit.s);
            let beyond = value.max(high + noise).or_else(exit.upwards, value.min(low - noise));
            self.set_band(exit.lanes, beyond, zero - 1.0, ray);
        }
        let level = high.or_else(exit.upwards, low);
        (exit.s, exit.lanes, level.or_else(low.lt(high), zero + FAR))
    }

    /// Steps that a bound on the second derivative proves safe, until the field is `noise` past `band`.
    #[inline(always)]
    fn approach(&self, mut lanes: V::Mask, mut s: V, band: [V; 2], noise: V) -> Exit<V> {
        let zero = self.zero;
        let mut passed_ends = [zero.mask(0); 2];
        while lanes.any() {
            let ((above, below), mut step) = (self.quotient(s), zero + 4.0);
            for (end, outwards) in [(0, -1.0), (1, 1.0)] {
                let passed = self.in_quotient(band[end] + noise * outwards);
                let aim = self.in_quotient(band[end] + noise * (2.0 * outwards));
                let beyond = lanes & zero.lt((above[0] - passed * below[0]) * outwards);
                (passed_ends[end], lanes) = (passed_ends[end] | beyond, lanes & !beyond);

                let gap = ((aim * below[0] - above[0]) * outwards).max(zero);
                let (closing, bend) =
                    ((above[1] - aim * below[1]) * outwards, aim.abs().mul_add(below[2], above[2]));
                let root = closing.mul_add(closing, bend * gap * 2.0).sqrt();
                let safe = ((root - closing) / (bend + 1e-30))
                    .or_else(closing.le(zero), gap * 2.0 / (root + closing));
                step = step.min(safe);
            }
            lanes = lanes & s.lt(zero + 1.0);
            s.set(lanes, (s + step.max(zero + 8.0 * V::Real::EPSILON)).min(zero + 1.0));
        }
        Exit { s, lanes: passed_ends[0] | passed_ends[1], upwards: passed_ends[1] }
    }

    /// For a scalar with kinks, of at most `size`: steps from a bound on its slope, then bisection.
    #[inline(always)]
    fn march(&self, mut lanes: V::Mask, mut s: V, size: V, [low, high]: [V; 2]) -> Exit<V> {
        let (zero, per_value) = (self.zero, self.slope_bound(size).recip());
        let (mut inside, mut left) = (s, zero.mask(0));
        while lanes.any() {
            let value = self.value(s);
            let gap = (value - low).min(high - value);
            left = left | lanes & gap.is_negative();
            lanes = lanes & !left & s.lt(zero + 1.0);
            inside.set(lanes, s);
            s.set(lanes, (s + (gap * per_value).max(zero + MARCHING_STEP)).min(zero + 1.0));
        }
        while (left & (inside + 8.0 * V::Real::EPSILON).lt(s)).any() {
            let middle = (inside + s) * 0.5;
            let value = self.value(middle);
            let outside = value.lt(low) | high.lt(value);
            s.set(left & outside, middle);
            inside.set(!outside, middle);
        }
        Exit { s, lanes: left, upwards: high.lt(self.value(s)) }
    }

    #[inline(always)]
    fn in_quotient(&self, value: V) -> V {
        if self.is_magnitude() { value * value.abs() } else { value }
    }

    /// The band round `value`. It has no width if an isovalue is within `margin`.
    #[inline(always)]
    fn set_band(&self, lanes: V::Mask, value: V, margin: V, ray: &mut Ray<V>) {
        let (mut low, mut high) = (self.zero - BAND_LIMIT, self.zero + BAND_LIMIT);
        for (level, _) in &self.tables.plan.isosurfaces {
            let level = self.zero.rounded(*level);
            let is_near = (value - level).abs().le(margin);
            low.set(level.le(value) | is_near, level.min(high));
            high.set(value.lt(level) | is_near, high.min(level));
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
