//! One time step of a velocity along the lines of a packet. Twin: `shaders/trace/read.wgsl`.

use crate::base::simd::members;
use crate::model::{Locator, Patch, Site};
use crate::plan::trace::TracePlan;
use crate::plan::{LEAST_CROSSING, LEAST_RATE, LONGEST_SIDE, SHORTEST_SIDE, SLOWEST_SHARE};
use crate::spline::Spots;
use crate::{Bounds, Field};
use fearless_simd::{Simd, f64x8, mask64x8, prelude::*};
use glam::{DMat3, DVec3};

/// Lines that are followed together.
pub(super) const LANES: usize = 8;

/// A point this share of the parameter box outside it is still inside: far more than rounding.
const BOX_SLACK: f64 = 1e-9;
/// A face counts as at least this share of the parameter box ahead, so that a line that runs along it
/// is not held up.
const LEAST_GAP: f64 = 1e-9;

/// A vector per line, axis by axis.
pub(super) type Triple<S> = [f64x8<S>; 3];

#[inline(always)]
pub(super) fn lane_of<S: Simd>([x, y, z]: &Triple<S>, lane: usize) -> DVec3 {
    DVec3::new(x[lane], y[lane], z[lane])
}

#[inline(always)]
pub(super) fn set_lane<S: Simd>([x, y, z]: &mut Triple<S>, lane: usize, vector: DVec3) {
    [x[lane], y[lane], z[lane]] = vector.into();
}

#[derive(Clone, Copy)]
pub(super) struct Sample {
    /// The velocity in space over the speed unit.
    pub flow: DVec3,
    site: Site,
    element: usize,
    bounds: Bounds,
}

#[derive(Clone, Copy)]
struct Element {
    number: u32,
    /// In fractions of the parameter box, and one over its size.
    bounds: Bounds,
    rates: DVec3,
}

impl Element {
    const NONE: Self = Self { number: 0, bounds: Bounds::EMPTY, rates: DVec3::ZERO };

    #[inline(always)]
    fn at(Patch { blocks, lookup }: &Patch, fraction: DVec3) -> Self {
        let domain = lookup.mesh.domain();
        let point = domain.at(fraction);
        let guess = lookup.guess(point);
        // The coefficients and the cell are then waited for together.
        blocks.prefetch(guess);
        let (number, own) = lookup.confirm(guess, point);
        let bounds = domain.fractions(&own);
        Self { number: number as u32, bounds, rates: bounds.size().recip() }
    }
}

/// The last position of a line that was inside, if any, and its site.
pub(super) type Trail = (Option<DVec3>, Site);

/// Moves `trail` to `position`, unless that is outside.
#[inline(always)]
pub(super) fn extend<S: Simd>(
    simd: S,
    trail: &mut Trail,
    locator: &Locator,
    position: DVec3,
) -> bool {
    let near = trail.0.map(|last| (last, trail.1));
    let found = locator.locate(simd, position, near.as_ref());
    found.map(|site| *trail = (Some(position), site)).is_some()
}

/// It remembers where each line was, as its next point is nearly always in the same element.
pub(super) struct Cursor<'a, S: Simd> {
    simd: S,
    plan: &'a TracePlan<'a>,
    field: &'a Field,
    /// The site of each line. In a box, `fraction` alone changes.
    pub sites: [Site; LANES],
    /// The last two elements of each: the stages of a step go back and forth over a face.
    elements: [[Element; 2]; LANES],
    /// Patch, element and a bound on its speed.
    fastest: [(usize, usize, f64); LANES],
    /// The last point and the corners of its element, in fractions of the parameter box.
    pub fraction: Triple<S>,
    low: Triple<S>,
    high: Triple<S>,
    spots: Spots<LANES>,
}

impl<'a, S: Simd> Cursor<'a, S> {
    #[inline(always)]
    pub fn new(simd: S, plan: &'a TracePlan<'a>, field: &'a Field, site: Site) -> Self {
        let zero = f64x8::splat(simd, 0.0);
        Self {
            simd,
            plan,
            field,
            sites: [site; LANES],
            elements: [[Element::NONE; 2]; LANES],
            fastest: [(usize::MAX, 0, 0.0); LANES],
            fraction: [zero; 3],
            low: [zero; 3],
            high: [zero; 3],
            spots: Spots::ZERO,
        }
    }

    #[inline(always)]
    pub fn forget_elements(&mut self, lane: usize) {
        (self.elements[lane], self.high[0][lane]) = ([Element::NONE; 2], f64::NEG_INFINITY);
    }

    #[inline(always)]
    pub fn move_to(&mut self, lane: usize, site: &Site) {
        if site.patch != self.sites[lane].patch {
            self.forget_elements(lane);
        }
        self.sites[lane] = *site;
        set_lane(&mut self.fraction, lane, site.fraction);
    }

    /// Those of the set `lanes` that are outside the domain are taken out of it.
    #[inline(always)]
    pub fn values(&mut self, lanes: &mut u64) -> Triple<S> {
        let (simd, plan) = (self.simd, self.plan);
        let mut held = mask64x8::splat(simd, true);
        for axis in 0..3 {
            let fraction = self.fraction[axis];
            held &= fraction.simd_ge(self.low[axis]) & fraction.simd_lt(self.high[axis]);
        }
        for lane in members(*lanes & !held.to_bitmask()) {
            *lanes ^= u64::from(!self.find_element(lane)) << lane;
        }
        for axis in 0..3 {
            let rates = f64x8::from_slice(simd, &self.spots.rates[axis]);
            self.spots.local[axis] = ((self.fraction[axis] - self.low[axis]) * rates).into();
        }

        let (mut values, mut pending) = ([[0.0; LANES]; 3], *lanes);
        while let Some(leader) = members(pending).next() {
            let (patch, mut on_patch) = (self.sites[leader].patch, pending);
            for lane in members(if plan.is_box { 0 } else { pending }) {
                on_patch ^= u64::from(self.sites[lane].patch != patch) << lane;
            }
            pending ^= on_patch;
            self.field.values.patches[patch].blocks.evaluate_each::<S, false, LANES>(
                simd,
                &self.spots,
                on_patch,
                &[],
                &mut [[0.0; 4]; 4],
                #[inline(always)]
                |lane, jets| {
                    for (values, jet) in values.iter_mut().zip(jets) {
                        values[lane % LANES] = jet[0];
                    }
                },
            );
        }
        let [x, y, z] = &values;
        [f64x8::from_slice(simd, x), f64x8::from_slice(simd, y), f64x8::from_slice(simd, z)]
    }

    /// Looks up the element of `lane`, unless its point is outside.
    #[inline(always)]
    fn find_element(&mut self, lane: usize) -> bool {
        let fraction = lane_of(&self.fraction, lane);
        let [last, mut element] = self.elements[lane];
        if !element.bounds.holds(fraction) {
            if !(fraction - 0.5).abs().cmple(DVec3::splat(0.5 + BOX_SLACK)).all() {
                return false;
            }
            let patch = &self.field.values.patches[self.sites[lane].patch];
            element = Element::at(patch, fraction);
        }
        self.elements[lane] = [element, last];
        set_lane(&mut self.low, lane, element.bounds.min());
        set_lane(&mut self.high, lane, element.bounds.max());
        self.spots.elements[lane] = element.number;
        for axis in 0..3 {
            self.spots.rates[axis][lane] = element.rates[axis];
        }
        true
    }

    /// All that is known of the last position of `lane`, which must have been inside.
    #[inline(always)]
    pub fn sample(&self, lane: usize, flow: DVec3) -> Sample {
        Sample {
            flow,
            site: Site { fraction: lane_of(&self.fraction, lane), ..self.sites[lane] },
            element: self.spots.elements[lane] as usize,
            bounds: self.elements[lane][0].bounds,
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
        let slowness = (rates.abs() + f64::from(LEAST_RATE)).recip();
        let mut to_face = (ahead.max(DVec3::splat(LEAST_GAP)) * slowness).min_element();
        let values = &self.field.values;
        if values.has_slants {
            let slant = values.patches[sample.site.patch].blocks.figure.slant();
            let ahead = (1.0 - slant.dot(sample.site.fraction)).max(LEAST_GAP);
            to_face = to_face.min(ahead / slant.dot(rates).max(LEAST_RATE.into()));
        }
        let least = f64::from(LEAST_CROSSING) / (sample.flow.length() + f64::from(LEAST_RATE));
        [to_face, (bounds.size() * slowness).min_element().max(least)]
    }

    /// The time to pass the element's shortest side. The speed counts as no less than a share of the
    /// element's greatest, which keeps steps stable where the flow comes to rest.
    #[inline(always)]
    pub fn element_time(&mut self, lane: usize, sample: &Sample) -> f64 {
        let mut fastest = self.fastest[lane];
        if (fastest.0, fastest.1) != (sample.site.patch, sample.element) {
            let blocks = &self.field.values.patches[sample.site.patch].blocks;
            fastest = (
                sample.site.patch,
                sample.element,
                blocks.greatest_magnitude(blocks.block(sample.element)) / self.plan.speed_unit,
            );
            self.fastest[lane] = fastest;
        }
        let (bounds, gradients) = self.element_of(sample);
        let steepness = DVec3::new(
            gradients.row(0).length(),
            gradients.row(1).length(),
            gradients.row(2).length(),
        );
        let side = (bounds.size() / steepness)
            .min_element()
            .clamp(SHORTEST_SIDE.into(), LONGEST_SIDE.into());
        side / sample.flow.length().max(f64::from(SLOWEST_SHARE) * fastest.2)
    }
}
