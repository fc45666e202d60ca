//! A velocity field as a solver sees it. Twin: `shaders/trace/flow.wgsl`.

use crate::Bounds;
use crate::model::Site;
use crate::plan::{LONGEST_SIDE, SLOWEST_SHARE};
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
}

/// It remembers where it was, as the next point is nearly always in the same element.
pub(super) struct Flow<'a> {
    plan: &'a TracePlan<'a>,
    factor: f64,
    near: Option<(DVec3, Site)>,
    /// Patch, element and its box.
    element: (usize, usize, Bounds),
    /// Patch, element and a bound on its speed.
    fastest: (usize, usize, f64),
    /// For a box: its parameters, and their fractions per solver unit.
    domain: Bounds,
    fractions: DVec3,
    from_space: DMat3,
}

impl<'a> Flow<'a> {
    pub fn new(plan: &'a TracePlan<'a>, sign: f64) -> Self {
        let patch = &plan.field.values.patches[0];
        let fractions = patch.lookup.keys.fraction_per_key * f64::from(1 << 30);
        Self {
            plan,
            factor: sign / plan.speed_unit,
            near: None,
            element: (0, 0, Bounds::EMPTY),
            fastest: (usize::MAX, 0, 0.0),
            domain: patch.blocks.mesh.domain(),
            fractions,
            from_space: DMat3::from_diagonal(fractions) * plan.to_space.matrix3.inverse(),
        }
    }

    /// `None` outside the domain.
    #[inline(always)]
    pub fn sample<S: Simd>(&mut self, simd: S, position: DVec3) -> Option<Sample> {
        let (site, domain) = if self.plan.is_box {
            let fraction = position * self.fractions;
            if !(fraction - 0.5).abs().cmple(DVec3::splat(0.5 + 1e-9)).all() {
                return None;
            }
            (Site { patch: 0, fraction, from_space: self.from_space }, self.domain)
        } else {
            let position = self.plan.to_space.transform_point3(position);
            let site = self.plan.locator.locate(simd, position, self.near.as_ref())?;
            self.near = Some((position, site));
            (site, self.plan.field.values.patches[site.patch].blocks.mesh.domain())
        };
        let (patch, point) = (
            &self.plan.field.values.patches[site.patch],
            domain.min() + site.fraction * domain.size(),
        );
        let (known, _, bounds) = &self.element;
        if !(*known == site.patch
            && point.cmpge(bounds.min()).all() & point.cmplt(bounds.max()).all())
        {
            let element = patch.lookup.find(point);
            self.element = (site.patch, element, patch.blocks.mesh.element(element));
        }
        let (mut jets, (_, element, bounds)) = ([[0.0; 4]; 4], self.element);
        patch.blocks.evaluate_within::<S, false>(simd, element, &bounds, point, &mut jets);
        let flow = DVec3::new(jets[0][0], jets[1][0], jets[2][0]) * self.factor;
        Some(Sample {
            velocity: self.plan.from_velocity * flow,
            flow,
            speed: flow.length(),
            site,
            element,
        })
    }

    /// The element of `sample` in fractions, and their gradients by scene units.
    #[inline(always)]
    fn element_of(&self, sample: &Sample) -> (Bounds, DMat3) {
        let mesh = &self.plan.field.values.patches[sample.site.patch].blocks.mesh;
        let (bounds, domain) = (mesh.element(sample.element), mesh.domain());
        let gradients = sample.site.from_space * (self.plan.time_unit * self.plan.speed_unit);
        // Where the map is degenerate, any regular one serves to size a step.
        let gradients = if gradients.x_axis.x.is_nan() { DMat3::IDENTITY } else { gradients };
        (Bounds::new(domain.fraction(bounds.min()), domain.fraction(bounds.max())), gradients)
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
