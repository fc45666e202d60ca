//! From element to element along a chord.

use super::ray::{Caster, Chord, Ray};
use super::visit::{Corners, Visit};
use crate::base::lanes::{Lanes, Mask, Vec3, each};

/// The part of each ray within its element: `middle + s * half`, with `s` from -1 to 1, in the
/// element's centred coordinates.
pub(super) struct Crossing<V: Lanes> {
    pub visit: Visit<V>,
    pub middle: Vec3<V>,
    pub half: Vec3<V>,
    pub middle_t: V,
    pub half_t: V,
}

impl<V: Lanes> Caster<'_, V> {
    /// Draws the volume and the isosurfaces from `ray.t` to `end`. In a turn each ray passes one element.
    #[inline(always)]
    pub fn walk(&mut self, mut lanes: V::Mask, end: V, ray: &mut Ray<V>, chord: &Chord<V>) {
        let (plan, inverse) = (self.tables.plan, chord.direction.safe_recip());
        lanes = lanes & self.is_translucent(ray);
        loop {
            lanes = lanes & ray.t.lt(end);
            if !lanes.any() {
                return;
            }
            let band = if plan.isosurfaces.is_empty() { None } else { Some(ray.band) };
            let mut visit = self.visit(lanes, ray.t, chord, band, plan.volume && !plan.skipping);
            // Only now, so that the visit need not wait for the last crossing to end.
            lanes = lanes & self.is_translucent(ray);
            visit.lanes = visit.lanes & lanes;
            let (origin, Corners { low, high }) = (chord.origin, visit.corners);
            let exit = each!(origin, inverse, low, high => (low.or_else(inverse.is_negative(), high) - origin) * inverse).least();
            // A ray can be past its exit only at the end of the parameter box.
            let exit = exit.min(end).or_else(ray.t.lt(exit), end);
            if visit.lanes.any() {
                let first = visit.corners.local(origin.along(chord.direction, ray.t));
                let last = visit.corners.local(origin.along(chord.direction, exit));
                let (half, half_t) = (
                    (last - first) * ray.t.constant(0.5),
                    ((exit - ray.t) * 0.5).or_else(visit.lanes, self.zero),
                );
                let crossing = Crossing {
                    visit,
                    middle: first + half,
                    half,
                    middle_t: ray.t + half_t,
                    half_t,
                };
                self.load_blocks();
                self.cross(&crossing, ray, chord);
            }
            ray.t.set(lanes, exit);
        }
    }

    #[inline(always)]
    fn cross(&mut self, crossing: &Crossing<V>, ray: &mut Ray<V>, chord: &Chord<V>) {
        self.restrict(crossing);
        let (mut lanes, mut s) = (crossing.visit.lanes, self.zero - 1.0);
        while lanes.any() {
            let (mut stop, mut hit) = (self.zero + 1.0, self.zero.mask(0));
            let mut level = self.zero;
            if !self.tables.plan.isosurfaces.is_empty() {
                (stop, hit, level) = self.zero.outlined(
                    #[inline(always)]
                    || self.next_root(lanes, s, crossing, ray),
                );
            }
            if self.tables.plan.volume {
                self.integrate(lanes, [s, stop], crossing, ray, chord);
            }
            lanes = hit & self.is_translucent(ray);
            if lanes.any() {
                self.zero.outlined(
                    #[inline(always)]
                    || self.draw_isosurface(lanes, stop, level, crossing, ray, chord),
                );
            }
            s = stop;
        }
    }

    /// The gradient in space, up to a positive factor, at `s` of a crossing.
    #[inline(always)]
    pub fn normal(&self, s: V, crossing: &Crossing<V>, chord: &Chord<V>) -> Vec3<V> {
        let (_, gradient) = self.scalar_at(crossing.middle.along(crossing.half, s));
        let gradients = match self.tables.geometry {
            Some(_) => chord.gradients_at(s.mul_add(crossing.half_t, crossing.middle_t)),
            None => chord.gradients,
        };
        gradients.blend(gradient * crossing.visit.corners.rates())
    }
}
