//! A ray through a curved patch, as a chain of chords that are straight in its parameters.
//!
//! Each chord costs one evaluation of the geometry: the tangent predicts its end, and the miss both
//! corrects that end by a Newton step and measures how much the path bends.

use super::Geometry;
use super::polynomial::map_at;
use super::ray::{Caster, Chord, FAR, Ray};
use super::visit::Corners;
use crate::base::lanes::{Lanes, Mask, Triple, Vec3, each};
use crate::plan::{Path, Real};

/// The end of the last chord.
pub(super) struct Cursor<V: Lanes> {
    pub inside: V::Mask,
    pub t: V,
    pub fraction: Vec3<V>,
    /// The gradients of the fractions in space.
    pub gradients: Triple<V>,
    /// The length of the next chord, in `t`.
    pub step: V,
    /// The `t` and the facet of the last entry into a patch; entries are taken in this order.
    pub entry: [V; 2],
    pub normal: Vec3<V>,
    /// How often the ray was moved aside.
    detours: V,
}

impl<V: Lanes> Cursor<V> {
    #[inline(always)]
    pub fn new(zero: V) -> Self {
        let (none, before) = (Vec3::all(zero), zero - FAR);
        Self {
            inside: zero.mask(0),
            t: before,
            fraction: none,
            gradients: Vec3::all(none),
            step: zero,
            entry: [before; 2],
            normal: none,
            detours: zero,
        }
    }
}

/// Rounding noise of a position or of a fraction.
#[inline(always)]
pub(super) fn noise<V: Lanes>() -> f32 {
    8.0 * V::Real::EPSILON
}

impl<'a, V: Lanes> Caster<'a, V> {
    #[inline(always)]
    pub fn tolerance(&self) -> f32 {
        match self.tables.plan.path {
            Path::Curved { tolerance } => tolerance as f32,
            Path::Straight { .. } => 0.0,
        }
    }

    /// Gives `lanes` the first chord that ends after `ray.t`, or ends them.
    #[inline(always)]
    pub fn next_chord(
        &self,
        geometry: &Geometry<V::Real>,
        mut lanes: V::Mask,
        ray: &mut Ray<V>,
        cursor: &mut Cursor<V>,
        chord: &mut Chord<V>,
    ) {
        while lanes.any() {
            let outside = lanes & !cursor.inside;
            if outside.any() {
                self.zero.outlined(
                    #[inline(always)]
                    || self.enter_patch(geometry, outside, ray, cursor, chord),
                );
                ray.t.set(outside & !cursor.inside, ray.far);
            }
            lanes = lanes & ray.t.lt(ray.far);
            if lanes.any() {
                self.try_chord(geometry, lanes, ray, cursor, chord);
            }
            lanes = lanes & chord.end.le(ray.t);
        }
    }

    #[inline(always)]
    fn try_chord(
        &self,
        geometry: &Geometry<V::Real>,
        lanes: V::Mask,
        ray: &mut Ray<V>,
        cursor: &mut Cursor<V>,
        chord: &mut Chord<V>,
    ) {
        let (zero, noise, start) = (self.zero, noise::<V>(), cursor.fraction);
        let (low, high) = (Vec3::all(zero), Vec3::all(zero + 1.0));
        let tangent = cursor.gradients.dots(ray.direction);
        // Aim just past the boundary: further out the polynomials mean nothing.
        let margin = Vec3::all(zero + 0.002);
        let to_boundary = start.slabs(tangent.safe_recip(), low - margin, high + margin).1.least();
        let least_step = (cursor.t.abs() + 1.0) * noise;
        let step = cursor.step.min(to_boundary).max(least_step);
        let (t, predicted) = (cursor.t + step, start.along(tangent, step));

        let (position, jacobian) = self.map(geometry, lanes, chord.patch, predicted);
        let (miss, gradients) = (ray.origin.along(ray.direction, t) - position, jacobian.inverse());
        let end = predicted + gradients.dots(miss);
        // A chord strays a quarter as far as the tangent. The limits on the angle and on the miss in
        // parameters slow it near an axis.
        let steepest = each!(gradients => gradients.length()).greatest();
        let allowed =
            (step * 0.04).min(steepest.recip() * 0.02).min(zero + 4.0 * self.tolerance()) + noise;
        let (mut room, before) = (allowed / (miss.length() + 1e-30), cursor.gradients);
        // Beyond an axis the polynomials go on smoothly, but mirrored. The ray must go round it.
        room.set(
            each!(gradients, before => gradients.dot(before)).least().is_negative(),
            room.min(zero + 0.3),
        );
        // Within rounding of an axis it cannot. It is moved aside, and finds its way here anew.
        let fits = (zero + 1.0).le(room) | step.le(least_step);
        let closes_in = fits & (each!(before => before.length()).greatest() * 2.0).lt(steepest);
        let stuck = lanes
            & (zero + 0.003 / noise).lt(steepest)
            & (closes_in | cursor.step.lt(least_step * 30.0))
            & cursor.detours.lt(zero + 2.0);
        if stuck.any() {
            // The second detour goes another way, in case the first was in the plane of ray and axis.
            let aside = zero
                .stored([110.0, 70.0, 90.0])
                .along(zero.stored([-180.0, 40.0, -120.0]), cursor.detours);
            ray.origin.set(stuck, ray.origin.along(aside, zero + noise));
            cursor.detours.set(stuck, cursor.detours + 1.0);
            cursor.t.set(stuck, zero - FAR);
            cursor.entry[0].set(stuck, zero - FAR);
            cursor.inside = cursor.inside & !stuck;
        }
        let accepted = lanes & fits & !stuck;
        cursor.step.set(lanes, step * (room.sqrt() * 0.9).clamp(0.2, 16.0));

        // The ray has left only if the end is out by more than rounding, so it will be seen to return.
        let clamped = each!(end => end.clamp(0.0, 1.0));
        let excess = end - clamped;
        let leaves = !each!(excess, gradients => excess.abs() - gradients.length() * (0.5 * noise))
            .greatest()
            .le(zero + 8.0 * noise);
        let mut direction = clamped - start;
        direction.set(leaves, end - start);
        let per_t = (t - cursor.t).recip();
        let direction = direction * per_t;
        // A chord has some length even where the ray only grazes, so that the boundary is drawn.
        let inside = start.slabs(direction.safe_recip(), low, high).1.least();
        let exit = cursor.t + inside.max(least_step).min(step);

        chord.origin.set(accepted, start.along(direction, -cursor.t));
        chord.direction.set(accepted, direction);
        chord.start.set(accepted, cursor.t);
        chord.end.set(accepted, exit.or_else(leaves, t));
        chord.gradients.set_each(accepted, before);
        chord
            .gradient_rates
            .set_each(accepted, each!(gradients, before => (gradients - before) * per_t));
        cursor.t.set(accepted, chord.end);
        cursor.fraction.set(accepted, clamped);
        cursor.gradients.set_each(accepted, gradients);
        cursor.inside = cursor.inside & !(accepted & leaves);
    }

    /// The corners and the coefficients of an element of the geometry.
    #[inline(always)]
    pub fn geometry_element<'g>(
        &self,
        geometry: &'g Geometry<V::Real>,
        patch: usize,
        element: usize,
    ) -> (Corners<V>, &'g [V::Real]) {
        let keys = &self.tables.plan.field.shape.map.patches[patch].lookup.keys;
        self.unpack(geometry.maps.records(patch).get(element), keys)
    }

    /// The position of `fraction`, and the columns of the Jacobian.
    #[inline(always)]
    fn map(
        &self,
        geometry: &Geometry<V::Real>,
        mut pending: V::Mask,
        patches: V,
        fraction: Vec3<V>,
    ) -> (Vec3<V>, Triple<V>) {
        let inner = each!(fraction => fraction.clamp(0.0, 1.0));
        let (mut position, mut jacobian) = (fraction, Vec3::all(fraction));
        while pending.any() {
            let leader = pending.first();
            let patch = patches.lane(leader);
            let lookup = &self.tables.plan.field.shape.map.patches[patch.into() as usize].lookup;
            let at = each!(inner => inner.lane(leader).into()).to_array();
            let element = lookup.element_at(lookup.keys.at_fraction(at, [0; 3]));
            let (element, coefficients) =
                self.geometry_element(geometry, patch.into() as usize, element);
            let (low, high, rates) = (element.low, element.high, element.rates());
            let within = each!(inner, low, high => low.le(inner) & inner.le(high));
            let lanes = pending & within.x & within.y & within.z & patches.eq(patches.splat(patch))
                | patches.mask(1 << leader);
            let (value, columns) = map_at(
                &geometry.maps,
                coefficients,
                (fraction - low) * rates - Vec3::all(self.zero + 1.0),
            );
            position.set(lanes, value);
            jacobian.set_each(lanes, each!(columns, rates => columns * rates));
            pending = pending & !lanes;
        }
        (position, jacobian)
    }
}
