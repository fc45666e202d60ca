//! Emission and absorption along a segment.

use super::{Classifier, Pixel, Profile, Segment};
use crate::Sampling;
use crate::base::lanes::{Lanes, Mask, TINY, each};
use crate::plan::{
    GAUSS_POINT, GREATEST_CARE, GREATEST_SWING, LEAST_STEP, LIGHT_RATE, LONG_SEGMENT, OPAQUE, Plan,
    UNLIMITED,
};

/// A sample that is less opaque than this is not worth lighting.
const CLEAR: f32 = 1e-7;

#[derive(Clone, Copy)]
pub(super) struct Integrand<'a, V: Lanes> {
    pub plan: &'a Plan,
    pub segment: &'a Segment<'a, V>,
    /// The field along `segment`.
    pub profile: &'a Profile<'a, V>,
    pub least_light: V,
}

impl<V: Lanes> Integrand<'_, V> {
    /// Adds the light between the two values of `s` in `part`.
    #[inline(always)]
    pub fn integrate(
        &self,
        classifier: &mut Classifier,
        lanes: V::Mask,
        part: [V; 2],
        pixel: &mut Pixel<V>,
    ) {
        match self.plan.sampling {
            Sampling::Auto => self.bounded_steps(classifier, lanes, part, pixel),
            _ => part[0].simd().outlined(
                #[inline(always)]
                || self.fixed_steps(classifier, lanes, part, pixel),
            ),
        }
    }

    #[inline(always)]
    fn half_length(&self) -> V {
        self.segment.half_t * self.segment.line.speed + TINY
    }

    /// Steps as long as the sections within their reach allow, with two Gauss samples each.
    #[inline(always)]
    fn bounded_steps(
        &self,
        classifier: &mut Classifier,
        mut lanes: V::Mask,
        [mut s, stop]: [V; 2],
        pixel: &mut Pixel<V>,
    ) {
        let (Self { plan, segment, profile, .. }, simd) = (*self, s.simd());
        let (sections, half_length) = (classifier.sections(segment.range), self.half_length());
        let slope = profile.slope_bound(segment.size());
        let care = care(half_length * 2.0);
        // What little light is left scales the error down too.
        let exposure = half_length * care * pixel.light;
        let (per_value, per_reach) = (slope.recip(), (slope * exposure + TINY).sqrt().recip());
        let per_lit_reach = match plan.lighting {
            true => (segment.half.length() * LIGHT_RATE * exposure + TINY).sqrt().recip(),
            false => simd.splat(UNLIMITED),
        };
        let least_step =
            (simd.splat_f64(plan.ramp.least_step.min(1.0)) / half_length).max(LEAST_STEP);
        let thickness = half_length * simd.splat_f64(0.5 * plan.density);
        let mut longest = simd.splat(2.0);
        while lanes.any() {
            let (value, mut step) = (profile.value(s), longest);
            for section in sections {
                let distance = (-value + section.start).max(value - section.end);
                let allowed = (per_reach * section.reach).min(per_lit_reach * section.lit_reach);
                step = step.min((distance * per_value).max(allowed));
            }
            let step = step.max(least_step).min(stop - s);
            let places = [step.mul_add(GAUSS_POINT, s), step.mul_add(1.0 - GAUSS_POINT, s)];
            let values = [profile.value(places[0]), profile.value(places[1])];
            let [mut first, mut second] = classifier.classify(lanes, values, sections);
            let passing =
                [transparency(first.1, step * thickness), transparency(second.1, step * thickness)];
            let mut taken = lanes;
            if plan.lighting && (lanes & first.1.max(second.1).gt(CLEAR)).any() {
                let [a, b] = [segment.normal(places[0]), segment.normal(places[1])];
                (first.0, second.0) =
                    (first.0 * segment.line.brightness(a), second.0 * segment.line.brightness(b));
                let added = pixel.light * care * (-(passing[0] * passing[1]) + 1.0);
                let swings = (added * added * (a - b).dot(a - b))
                    .gt((a.dot(a) + b.dot(b)).mul_add(2.0 * GREATEST_SWING.powi(2), TINY));
                taken = lanes & !(swings & step.gt(least_step));
            }
            pixel.composite(taken, first.0, passing[0]);
            pixel.composite(taken, second.0, passing[1]);
            lanes = lanes & (!taken | step.lt(stop - s)) & pixel.light.ge(self.least_light);
            if plan.lighting {
                (s, longest) =
                    (taken.select(s + step, s), taken.select((longest * 2.0).min(2.0), step * 0.5));
            } else {
                s = s + step;
            }
        }
    }

    /// The paper's method: steps of a set length, the transfer function supersampled in between.
    #[inline(always)]
    fn fixed_steps(
        &self,
        classifier: &mut Classifier,
        mut lanes: V::Mask,
        [mut s, stop]: [V; 2],
        pixel: &mut Pixel<V>,
    ) {
        let (Self { plan, segment, profile, .. }, simd) = (*self, s.simd());
        let (sections, half_length) = (classifier.sections(segment.range), self.half_length());
        let mut length = simd.splat_f64(plan.step);
        if plan.sampling == Sampling::ElementSize {
            let (scale, gradients) = (segment.scale, segment.gradients.at_start);
            length =
                length * 2.0 / each!(scale, gradients => scale * gradients.length()).greatest();
        }
        let (full_step, share) =
            ((length / half_length).max(LEAST_STEP), 1.0 / plan.supersampling as f32);
        let mut before = profile.value(s);
        while lanes.any() {
            let step = full_step.min(stop - s);
            let (after, thickness) = (
                profile.value(s + step),
                step * half_length * simd.splat_f64(plan.density) * share,
            );
            let brightness =
                if plan.lighting { segment.brightness(s + step * 0.5) } else { simd.splat(1.0) };
            for sample in 0..plan.supersampling {
                let value = before + (after - before) * ((sample as f32 + 0.5) * share);
                let [(colour, opacity)] = classifier.classify(lanes, [value], sections);
                pixel.composite(lanes, colour * brightness, transparency(opacity, thickness));
            }
            lanes = lanes & step.lt(stop - s) & pixel.light.ge(self.least_light);
            (s, before) = (s + step, after);
        }
    }
}

#[inline(always)]
fn transparency<V: Lanes>(opacity: V, thickness: V) -> V {
    opacity.lt(OPAQUE).select(opacity.clamp(0.0, OPAQUE).transparency(thickness), 0.0)
}

/// What the tolerance is divided by on a segment of `length`.
#[inline(always)]
pub(super) fn care<V: Lanes>(length: V) -> V {
    (length * length).mul_add(LONG_SEGMENT.powi(-2), 1.0).min(GREATEST_CARE)
}
