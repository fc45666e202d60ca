//! A velocity field as a solver sees it. Twin: `shaders/trace/flow.wgsl`.

use crate::Bounds;
use crate::model::{Patch, Site};
use crate::plan::{LONGEST_SIDE, SLOWEST_SHARE};
use crate::spline::Blocks;
use crate::trace::TracePlan;
use fearless_simd::Simd;
use glam::{DMat3, DVec3};

#[derive(Clone, Copy)]
pub(super) struct Sample {
    /// In the solver's units, and the way that the line goes.
    pub velocity: DVec3,
    /// The velocity in space over the speed unit, and its length.
    flow: DVec3,
    pub speed: f64,
    site: Site,
    element: usize,
    bounds: Bounds,
}

/// It remembers where it was, as the next point is nearly always in the same element.
pub(super) struct Flow<'a> {
    plan: &'a TracePlan<'a>,
    factor: f64,
    /// From the field's value to the solver's velocity.
    from_value: DMat3,
    /// The last position that was inside, and what was found there.
    position: Option<DVec3>,
    site: Site,
    element: Element<'a>,
    value: DVec3,
    /// Patch, element and a bound on its speed.
    fastest: (usize, usize, f64),
    /// For a box: fractions of its parameters per solver unit.
    fractions: DVec3,
}

#[derive(Clone, Copy)]
struct Element<'a> {
    blocks: &'a Blocks,
    patch: usize,
    number: usize,
    /// In fractions of the parameter box, and one over its size.
    bounds: Bounds,
    rates: DVec3,
}

impl<'a> Element<'a> {
    #[inline(never)]
    fn at(plan: &'a TracePlan<'a>, patch: usize, fraction: DVec3) -> Self {
        let Patch { blocks, lookup } = &plan.field.values.patches[patch];
        let domain = blocks.mesh.domain();
        let point = domain.at(fraction);
        let (number, own) = lookup.confirm(lookup.guess(point), point);
        let bounds = Bounds::new(domain.fraction(own.min()), domain.fraction(own.max()));
        Self { blocks, patch, number, bounds, rates: bounds.size().recip() }
    }
}

impl<'a> Flow<'a> {
    pub fn new(plan: &'a TracePlan<'a>, sign: f64) -> Self {
        let fractions =
            plan.field.values.patches[0].lookup.keys.fraction_per_key * f64::from(1 << 30);
        let (from_space, factor) = (
            DMat3::from_diagonal(fractions) * plan.to_space.matrix3.inverse(),
            sign / plan.speed_unit,
        );
        Self {
            plan,
            factor,
            from_value: plan.from_velocity * factor,
            position: None,
            site: Site { patch: 0, fraction: DVec3::ZERO, from_space },
            element: Element::at(plan, 0, DVec3::ZERO),
            value: DVec3::ZERO,
            fastest: (usize::MAX, 0, 0.0),
            fractions,
        }
    }

    /// In the solver's units, and the way that the line goes; `None` outside the domain.
    #[inline(always)]
    pub fn velocity<S: Simd>(&mut self, simd: S, position: DVec3) -> Option<DVec3> {
        let mut fraction = position * self.fractions;
        if !self.plan.is_box {
            let position = self.plan.to_space.transform_point3(position);
            self.site = self.plan.lenient.locate(
                simd,
                position,
                self.position.map(|last| (last, self.site)).as_ref(),
            )?;
            (self.position, fraction) = (Some(position), self.site.fraction);
        }
        if !(self.element.patch == self.site.patch && self.element.bounds.holds(fraction)) {
            if !(fraction - 0.5).abs().cmple(DVec3::splat(0.5 + 1e-9)).all() {
                return None;
            }
            self.element = Element::at(self.plan, self.site.patch, fraction);
        }
        let (mut jets, Element { blocks, number, bounds, rates, .. }) =
            ([[0.0; 4]; 4], self.element);
        blocks.evaluate_local::<S, false>(
            simd,
            number,
            (fraction - bounds.min()) * rates,
            rates,
            &mut jets,
        );
        (self.site.fraction, self.value) =
            (fraction, DVec3::new(jets[0][0], jets[1][0], jets[2][0]));
        Some(self.from_value * self.value)
    }

    /// All that is known of the last position whose velocity was asked for.
    #[inline(always)]
    pub fn sample(&self) -> Sample {
        let (flow, Element { number, bounds, .. }) = (self.value * self.factor, self.element);
        Sample {
            velocity: self.from_value * self.value,
            flow,
            speed: flow.length(),
            site: self.site,
            element: number,
            bounds,
        }
    }

    /// The element of `sample` in fractions, and their gradients by scene units.
    #[inline(always)]
    fn element_of(&self, sample: &Sample) -> (Bounds, DMat3) {
        let gradients = sample.site.from_space * (self.plan.time_unit * self.plan.speed_unit);
        // Where the map is degenerate, any regular one serves to size a step.
        let gradients = if gradients.x_axis.x.is_nan() { DMat3::IDENTITY } else { gradients };
        (sample.bounds, gradients)
    }

    /// The time that the tangent takes to a face of the element, and to cross all of it.
    #[inline(always)]
    pub fn times_in_element(&self, sample: &Sample) -> [f64; 2] {
        let (bounds, gradients) = self.element_of(sample);
        let rates = gradients * sample.flow;
        let ahead = DVec3::select(
            rates.cmplt(DVec3::ZERO),
            sample.site.fraction - bounds.min(),
            bounds.max() - sample.site.fraction,
        );
        let slowness = (rates.abs() + 1e-30).recip();
        // A line that runs along a face must not be held up by it.
        let to_face = (ahead.max(DVec3::splat(1e-9)) * slowness).min_element();
        [to_face, (bounds.size() * slowness).min_element().max(1e-6 / (sample.speed + 1e-30))]
    }

    /// The time to pass the element's shortest side. The speed counts as no less than a share of the
    /// element's greatest, which keeps steps stable where the flow comes to rest.
    #[inline(always)]
    pub fn element_time(&mut self, sample: &Sample) -> f64 {
        if (self.fastest.0, self.fastest.1) != (sample.site.patch, sample.element) {
            let blocks = &self.plan.field.values.patches[sample.site.patch].blocks;
            self.fastest = (
                sample.site.patch,
                sample.element,
                blocks.greatest_magnitude(blocks.block(sample.element)) / self.plan.speed_unit,
            );
        }
        let (bounds, gradients) = self.element_of(sample);
        let steepness = DVec3::new(
            gradients.row(0).length(),
            gradients.row(1).length(),
            gradients.row(2).length(),
        );
        let side = (bounds.size() / steepness).min_element().clamp(1e-9, LONGEST_SIDE.into());
        side / sample.speed.max(f64::from(SLOWEST_SHARE) * self.fastest.2)
    }
}
