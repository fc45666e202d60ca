//! A ray through a curved patch, as a chain of chords that are straight in its parameters.
//!
//! Each chord costs one evaluation of the geometry: the tangent predicts its end, and the miss both
//! corrects that end by a Newton step and measures how much the path bends.

use super::Ray;
use super::chord::{Chord, Corners};
use super::finder::first_patch;
use crate::base::lanes::{Lanes, Mask, Real, Simd, TINY, Triple, Vec3, each};
use crate::cpu::render::shading::{FAR, map_at};
use crate::cpu::render::{Geometry, Tables};
use crate::model::Patch;
use crate::plan::{
    ASIDE, AXIS_BLUR, BOUNDARY_OVERSHOOT, CHORD_SAFETY, DETOURS, GREATEST_GROWTH,
    GREATEST_PARAMETER_MISS, GREATEST_TURN, LEAST_GROWTH, MIRRORED_ROOM, POSITION_ROUNDING, Path,
    STALLED_STEPS, TANGENT_OVER_CHORD,
};

/// The end of the last chord.
pub(super) struct Cursor<V: Lanes> {
    pub inside: V::Mask,
    pub t: V,
    pub fraction: Vec3<V>,
    /// The gradients of the fractions in space.
    pub gradients: Triple<V>,
    /// The length of the next chord, in `t`.
    pub step: V,
    /// The last entry into a patch.
    pub entry: Entry<V>,
    pub normal: Vec3<V>,
    /// How often the ray was moved aside.
    detours: V,
}

/// Where a ray enters a patch. Entries are taken in order of `t`, and then of the facet's number.
#[derive(Clone, Copy)]
pub(super) struct Entry<V> {
    pub t: V,
    pub facet: V,
}

impl<V: Lanes> Cursor<V> {
    #[inline(always)]
    pub fn new(simd: Simd<V>) -> Self {
        let (none, before) = (simd.splat3([0.0; 3]), simd.splat(-FAR));
        Self {
            inside: simd.no_lanes(),
            t: before,
            fraction: none,
            gradients: Vec3::all(none),
            step: simd.zero(),
            entry: Entry { t: before, facet: before },
            normal: none,
            detours: simd.zero(),
        }
    }

    /// Moves the rays of `lanes` aside, from where they find their way here anew.
    #[inline(always)]
    fn make_detour(&mut self, lanes: V::Mask, ray: &mut Ray<V>) {
        let simd = self.t.simd();
        let aside = simd.splat3(ASIDE[0]).along(simd.splat3(ASIDE[1]), self.detours);
        ray.line.origin.set(lanes, ray.line.origin.along(aside, simd.splat(noise::<V>())));
        self.detours.set(lanes, self.detours + 1.0);
        self.t.set(lanes, -FAR);
        self.entry.t.set(lanes, -FAR);
        self.inside = self.inside & !lanes;
    }
}

/// Rounding noise of a position or of a fraction.
#[inline(always)]
pub(super) fn noise<V: Lanes>() -> f32 {
    POSITION_ROUNDING * V::Real::EPSILON
}

/// A chord that is being tried: its length and end, and the gradients there.
struct Trial<V> {
    step: V,
    least_step: V,
    end: Vec3<V>,
    gradients: Triple<V>,
}

/// Follows rays through the patches of a geometry.
pub(super) struct Tracker<'a, V: Lanes> {
    pub simd: Simd<V>,
    pub geometry: &'a Geometry<V::Real>,
    patches: &'a [Patch],
    /// How far a chord may stray from its ray.
    pub tolerance: f32,
}

impl<'a, V: Lanes> Tracker<'a, V> {
    /// `None` where rays are straight.
    #[inline(always)]
    pub fn new(simd: Simd<V>, tables: &'a Tables<V::Real>) -> Option<Self> {
        let Path::Curved { tolerance } = tables.plan.path else { return None };
        let patches = &tables.plan.field.shape.map.patches;
        Some(Self {
            simd,
            geometry: tables.geometry.as_ref()?,
            patches,
            tolerance: tolerance as f32,
        })
    }

    /// Gives `lanes` the first chord that ends after `ray.t`, or ends them.
    #[inline(always)]
    pub fn next_chord(
        &self,
        mut lanes: V::Mask,
        ray: &mut Ray<V>,
        cursor: &mut Cursor<V>,
        chord: &mut Chord<V>,
    ) {
        while lanes.any() {
            let outside = lanes & !cursor.inside;
            if outside.any() {
                self.simd.outlined(
                    #[inline(always)]
                    || self.enter_patch(outside, ray, cursor, &mut chord.patch),
                );
                ray.t.set(outside & !cursor.inside, ray.far);
            }
            lanes = lanes & ray.t.lt(ray.far);
            if lanes.any() {
                let (accepted, trial) = self.try_chord(lanes, chord.patch, ray, cursor);
                trial.accept(accepted, cursor, chord);
            }
            lanes = lanes & chord.end.le(ray.t);
        }
    }

    /// A chord of the cursor's length, and the lanes for which it is close enough to the ray. Sets the
    /// length to try next.
    #[inline(always)]
    fn try_chord(
        &self,
        lanes: V::Mask,
        patches: V,
        ray: &mut Ray<V>,
        cursor: &mut Cursor<V>,
    ) -> (V::Mask, Trial<V>) {
        let (simd, noise, start, before) =
            (self.simd, noise::<V>(), cursor.fraction, cursor.gradients);
        let tangent = before.dots(ray.line.direction);
        let (low, high) =
            (simd.splat3([-BOUNDARY_OVERSHOOT; 3]), simd.splat3([1.0 + BOUNDARY_OVERSHOOT; 3]));
        let to_boundary = start.slabs(tangent.safe_recip(), low, high).1.least();
        let least_step = (cursor.t.abs() + 1.0) * noise;
        let step = cursor.step.min(to_boundary).max(least_step);
        let predicted = start.along(tangent, step);

        let (position, jacobian) = self.map(lanes, patches, predicted);
        let (miss, gradients) = (ray.line.at(cursor.t + step) - position, jacobian.inverse());
        let steepest = each!(gradients => gradients.length()).greatest();
        let allowed = (step * GREATEST_TURN)
            .min(steepest.recip() * GREATEST_PARAMETER_MISS)
            .min(TANGENT_OVER_CHORD * self.tolerance);
        // How many times larger the miss could have been.
        let mut room = (allowed + noise) / (miss.length() + TINY);
        // Beyond an axis the polynomials go on smoothly, but mirrored. The ray must go round it.
        let mirrored = each!(gradients, before => gradients.dot(before)).least().lt(0.0);
        room.set(mirrored, room.min(MIRRORED_ROOM));
        let fits = room.ge(1.0) | step.le(least_step);

        // Within rounding of an axis it cannot go round.
        let closes_in = fits & (each!(before => before.length()).greatest() * 2.0).lt(steepest);
        let stalls = cursor.step.lt(least_step * STALLED_STEPS);
        let stuck = lanes
            & steepest.gt(AXIS_BLUR / noise)
            & (closes_in | stalls)
            & cursor.detours.lt(DETOURS);
        if stuck.any() {
            cursor.make_detour(stuck, ray);
        }
        // The miss grows with the square of the length.
        cursor
            .step
            .set(lanes, step * (room.sqrt() * CHORD_SAFETY).clamp(LEAST_GROWTH, GREATEST_GROWTH));
        (
            lanes & fits & !stuck,
            Trial { step, least_step, end: predicted + gradients.dots(miss), gradients },
        )
    }

    /// The corners and the coefficients of an element of the geometry.
    #[inline(always)]
    pub fn element(&self, patch: usize, element: usize) -> (Corners<V>, &'a [V::Real]) {
        let record = self.geometry.maps.records(patch).get(element);
        (
            Corners::of_header(self.simd, record.header, &self.patches[patch].lookup.keys),
            record.coefficients,
        )
    }

    /// The position of `fraction`, and the columns of the Jacobian.
    #[inline(always)]
    fn map(&self, mut pending: V::Mask, patches: V, fraction: Vec3<V>) -> (Vec3<V>, Triple<V>) {
        let inner = each!(fraction => fraction.clamp(0.0, 1.0));
        let (mut position, mut jacobian) = (fraction, Vec3::all(fraction));
        while pending.any() {
            let (leader, (patch, on_patch)) = (pending.first(), first_patch(pending, patches));
            let lookup = &self.patches[patch].lookup;
            let at = each!(inner => inner.lane(leader).into()).to_array();
            let (corners, coefficients) =
                self.element(patch, lookup.element_at(lookup.keys.at_fraction(at, [0; 3])));
            let (Corners { low, high }, scale) = (corners, corners.scale());
            let within = each!(inner, low, high => low.le(inner) & inner.le(high));
            let lanes = on_patch & within.x & within.y & within.z | self.simd.only_lane(leader);
            let point = (fraction - low) * scale - self.simd.splat3([1.0; 3]);
            let (value, columns) = map_at(&self.geometry.maps, coefficients, point);
            position.set(lanes, value);
            jacobian.set_each(lanes, each!(columns, scale => columns * scale));
            pending = pending & !lanes;
        }
        (position, jacobian)
    }
}

impl<V: Lanes> Trial<V> {
    /// Makes this the chord of `lanes`, cut off where it leaves the patch, and moves their cursor on.
    #[inline(always)]
    fn accept(&self, lanes: V::Mask, cursor: &mut Cursor<V>, chord: &mut Chord<V>) {
        let Self { step, least_step, end, gradients } = *self;
        let (simd, noise, start, before) =
            (step.simd(), noise::<V>(), cursor.fraction, cursor.gradients);
        // The ray has left only if the end is out by more than the rounding of both the position and
        // the fraction. Only then is it sure to be seen if it returns.
        let clamped = each!(end => end.clamp(0.0, 1.0));
        let excess = end - clamped;
        let beyond = each!(excess, gradients => excess.abs() - gradients.length() * (0.5 * noise));
        let leaves = !beyond.greatest().le(POSITION_ROUNDING * noise);
        let mut direction = clamped - start;
        direction.set(leaves, end - start);
        let t = cursor.t + step;
        let per_t = (t - cursor.t).recip();
        let direction = direction * per_t;
        // A chord has some length even where the ray only grazes, so that the boundary is drawn.
        let inside = start
            .slabs(direction.safe_recip(), simd.splat3([0.0; 3]), simd.splat3([1.0; 3]))
            .1
            .least();
        let exit = cursor.t + inside.max(least_step).min(step);

        chord.origin.set(lanes, start.along(direction, -cursor.t));
        chord.direction.set(lanes, direction);
        chord.end.set(lanes, leaves.select(exit, t));
        chord.gradients.start.set(lanes, cursor.t);
        chord.gradients.at_start.set_each(lanes, before);
        if let Some(rates) = &mut chord.gradients.rates {
            rates.set_each(lanes, each!(gradients, before => (gradients - before) * per_t));
        }
        cursor.t.set(lanes, chord.end);
        cursor.fraction.set(lanes, clamped);
        cursor.gradients.set_each(lanes, gradients);
        cursor.inside = cursor.inside & !(lanes & leaves);
    }
}
