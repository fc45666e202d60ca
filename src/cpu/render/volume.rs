//! Emission and absorption within one element.

use super::ray::{Caster, Chord, Ray};
use super::walk::Crossing;
use crate::Sampling;
use crate::base::lanes::{Lanes, Mask, each};
use crate::plan::{GAUSS_POINT, LEAST_STEP, LIGHT_RATE, OPAQUE, Piece};

impl<'a, V: Lanes> Caster<'a, V> {
    /// Integrates over `part` of a crossing, whose polynomial is loaded.
    #[inline(always)]
    pub fn integrate(
        &mut self,
        lanes: V::Mask,
        part: [V; 2],
        crossing: &Crossing<V>,
        ray: &mut Ray<V>,
        chord: &Chord<V>,
    ) {
        let pieces = self.pieces(crossing.visit.range);
        match self.tables.plan.sampling {
            Sampling::Auto => self.bounded_steps(lanes, part, pieces, crossing, ray, chord),
            _ => self.zero.outlined(
                #[inline(always)]
                || self.fixed_steps(lanes, part, pieces, crossing, ray, chord),
            ),
        }
    }

    /// Steps as long as the pieces within their reach allow, with two Gauss samples each.
    #[inline(always)]
    fn bounded_steps(
        &mut self,
        mut lanes: V::Mask,
        [mut s, stop]: [V; 2],
        pieces: &'a [Piece],
        crossing: &Crossing<V>,
        ray: &mut Ray<V>,
        chord: &Chord<V>,
    ) {
        let (plan, zero) = (self.tables.plan, self.zero);
        let half_length = crossing.half_t * ray.speed + 1e-30;
        let [least, greatest] = crossing.visit.range;
        let slope = self.slope_bound(zero.splat(least).abs().max(zero.splat(greatest).abs()));
        // What little light is left scales the error down too.
        let exposure = half_length * ray.light;
        let (per_value, per_reach) = (slope.recip(), (slope * exposure + 1e-30).sqrt().recip());
        let per_lit_reach = match plan.lighting {
            true => (crossing.half.length() * LIGHT_RATE * exposure + 1e-30).sqrt().recip(),
            false => zero + 1e15,
        };
        let least_step =
            (zero.rounded(plan.ramp.least_step.min(1.0)) / half_length).max(zero + LEAST_STEP);
        let thickness = half_length * zero.rounded(0.5 * plan.density);
        while lanes.any() {
            let (value, mut step) = (self.value(s), zero + 2.0);
            for piece in pieces {
                let distance = (-value + piece.start).max(value - piece.end);
                let allowed = (per_reach * piece.reach).min(per_lit_reach * piece.lit_reach);
                step = step.min((distance * per_value).max(allowed));
            }
            let step = step.max(least_step).min(stop - s);
            for point in [GAUSS_POINT, 1.0 - GAUSS_POINT] {
                let at = step.mul_add(zero.constant(point), s);
                let (mut colour, opacity) = self.classify(lanes, self.value(at), pieces);
                if plan.lighting && (lanes & (zero + 1e-7).lt(opacity)).any() {
                    colour = colour * ray.shade(self.normal(at, crossing, chord));
                }
                ray.composite(lanes, colour, transparency(opacity, step * thickness));
            }
            lanes = lanes & step.lt(stop - s) & self.is_translucent(ray);
            s = s + step;
        }
    }

    /// The paper's method: steps of a set length, the transfer function supersampled in between.
    #[inline(always)]
    fn fixed_steps(
        &mut self,
        mut lanes: V::Mask,
        [mut s, stop]: [V; 2],
        pieces: &'a [Piece],
        crossing: &Crossing<V>,
        ray: &mut Ray<V>,
        chord: &Chord<V>,
    ) {
        let (plan, zero) = (self.tables.plan, self.zero);
        let half_length = crossing.half_t * ray.speed + 1e-30;
        let mut length = zero.rounded(plan.step);
        if plan.sampling == Sampling::ElementSize {
            let (size, gradients) =
                (crossing.visit.corners.high - crossing.visit.corners.low, chord.gradients);
            length = length * each!(size, gradients => size / gradients.length()).least();
        }
        let (full_step, share) =
            ((length / half_length).max(zero + LEAST_STEP), 1.0 / plan.supersampling as f32);
        let mut before = self.value(s);
        while lanes.any() {
            let step = full_step.min(stop - s);
            let (after, thickness) =
                (self.value(s + step), step * half_length * zero.rounded(plan.density) * share);
            let shade = match plan.lighting {
                true => ray.shade(self.normal(s + step * 0.5, crossing, chord)),
                false => zero + 1.0,
            };
            for sample in 0..plan.supersampling {
                let value = before + (after - before) * ((sample as f32 + 0.5) * share);
                let (colour, opacity) = self.classify(lanes, value, pieces);
                ray.composite(lanes, colour * shade, transparency(opacity, thickness));
            }
            lanes = lanes & step.lt(stop - s) & self.is_translucent(ray);
            (s, before) = (s + step, after);
        }
    }
}

#[inline(always)]
fn transparency<V: Lanes>(opacity: V, thickness: V) -> V {
    let clear = opacity.clamp(0.0, OPAQUE).transparency(thickness);
    clear.or_else(opacity.lt(opacity.constant(OPAQUE)), opacity.constant(0.0))
}
