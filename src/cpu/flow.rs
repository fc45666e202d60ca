//! A velocity as a solver sees it: one time step, or a blend of two. Twin: `shaders/trace/flow.wgsl`.

use super::cursor::{Cursor, LANES, Trail, Triple, extend, lane_of, set_lane};
use crate::base::simd::members;
use crate::model::{Motion, Site};
use crate::plan::trace::{Blend, TracePlan};
use fearless_simd::{Simd, f64x8, prelude::*};
use glam::{DMat3, DVec3};

/// Where one line has been.
#[derive(Clone, Copy)]
struct Track {
    /// In the solver's space.
    own: Trail,
    /// In the geometry of each step, where that is another.
    steps: [Trail; 2],
    /// Of a moving geometry: its own flow there, and the map from the rest to the solver's space.
    drift: DVec3,
    to_first: DMat3,
}

/// The velocity along [`LANES`] lines. A *flow* is one in space over the speed unit, the way that a line goes.
pub(super) struct Flow<'a, S: Simd> {
    simd: S,
    plan: &'a TracePlan<'a>,
    /// One per time step.
    pub cursors: Vec<Cursor<'a, S>>,
    /// For a box: fractions of its parameters per solver unit.
    fractions: DVec3,
    /// From the field's value to the flow.
    factors: f64x8<S>,
    tracks: [Track; LANES],
    /// At the last positions: the flow that sizes a step, and its change with the solver's time.
    pub flow: Triple<S>,
    pub change: Triple<S>,
}

impl<'a, S: Simd> Flow<'a, S> {
    #[inline(always)]
    pub fn new(simd: S, plan: &'a TracePlan<'a>) -> Self {
        let fractions = plan.field.values.patches[0].lookup.keys.fraction_per_unit();
        let from_space = DMat3::from_diagonal(fractions) * plan.to_space.matrix3.inverse();
        let (zero, site) =
            (f64x8::splat(simd, 0.0), Site { patch: 0, fraction: DVec3::ZERO, from_space });
        let fields = [plan.field].into_iter().chain(plan.blend.as_ref().map(|blend| blend.next));
        let (own, drift) = ((None, site), DVec3::ZERO);
        Self {
            simd,
            plan,
            cursors: fields.map(|field| Cursor::new(simd, plan, field, site)).collect(),
            fractions,
            factors: zero,
            tracks: [Track { own, steps: [own; 2], drift, to_first: DMat3::IDENTITY }; LANES],
            flow: [zero; 3],
            change: [zero; 3],
        }
    }

    /// Gives `lane` to a new line, whose time has `sign`.
    #[inline(always)]
    pub fn restart(&mut self, lane: usize, sign: f64) {
        let Track { own, steps: [first, next], .. } = &mut self.tracks[lane];
        (self.factors[lane], own.0, first.0, next.0) =
            (sign / self.plan.speed_unit, None, None, None);
        self.cursors.iter_mut().for_each(|cursor| cursor.forget_elements(lane));
    }

    /// In the solver's units. Those of the set `lanes` whose position is outside the domain are taken
    /// out of it.
    #[inline(always)]
    pub fn velocities(
        &mut self,
        positions: &Triple<S>,
        times: f64x8<S>,
        lanes: &mut u64,
    ) -> Triple<S> {
        let plan = self.plan;
        for lane in members(if plan.is_box { 0 } else { *lanes }) {
            *lanes ^= u64::from(!self.locate(lane, lane_of(positions, lane), times[lane])) << lane;
        }
        let mut flow = self.flow;
        for (step, cursor) in self.cursors.iter_mut().enumerate() {
            for axis in 0..if plan.is_box { 3 } else { 0 } {
                cursor.fraction[axis] = positions[axis] * self.fractions[axis];
            }
            let values = cursor.values(lanes);
            for axis in 0..3 {
                let own = values[axis] * self.factors;
                match &plan.blend {
                    Some(blend) if step > 0 => {
                        let (change, shares) = (own - flow[axis], times * blend.rate + blend.share);
                        flow[axis] = change.mul_add(shares, flow[axis]);
                        self.change[axis] = change * blend.rate;
                    }
                    _ => flow[axis] = own,
                }
            }
        }
        self.flow = flow;
        if plan.field.is_surface() || plan.blend_if(Motion::Moving).is_some() {
            self.confine(*lanes, &mut flow);
        }
        let (mut velocities, [x, y, z]) = (flow, flow);
        for axis in 0..3 {
            let row = plan.from_velocity.row(axis);
            velocities[axis] = x.mul_add(row.x, y.mul_add(row.y, z * row.z));
        }
        velocities
    }

    /// Keeps of `flows` what is along a surface, and relative to a moving geometry.
    #[inline(always)]
    fn confine(&mut self, lanes: u64, flows: &mut Triple<S>) {
        let is_moving = self.plan.blend_if(Motion::Moving).is_some();
        for lane in members(lanes) {
            let (track, flow) = (&self.tracks[lane], lane_of(flows, lane));
            let kept = match is_moving {
                true => track.to_first * (flow - track.drift),
                false => {
                    flow.reject_from_normalized(track.own.1.from_space.row(2).normalize_or_zero())
                }
            };
            set_lane(flows, lane, kept);
            if !is_moving || kept.length_squared() > flow.length_squared() {
                set_lane(&mut self.flow, lane, kept);
            }
        }
    }

    /// Moves the cursors to `position` in a shape that is no box, unless it is outside.
    #[inline(always)]
    fn locate(&mut self, lane: usize, position: DVec3, time: f64) -> bool {
        let (simd, plan, track) = (self.simd, self.plan, &mut self.tracks[lane]);
        let position = plan.to_space.transform_point3(position);
        if !extend(simd, &mut track.own, &plan.lenient, position) {
            return false;
        }
        let mut sites = [track.own.1; 2];
        if let Some(blend) = plan.blend_if(Motion::Remeshed) {
            if !extend(simd, &mut track.steps[1], &blend.lenient, position) {
                return false;
            }
            sites[1] = track.steps[1].1;
        } else if let Some(blend) = plan.blend_if(Motion::Moving) {
            sites = track.follow(simd, plan, blend, time);
        }
        self.cursors.iter_mut().zip(&sites).for_each(|(cursor, site)| cursor.move_to(lane, site));
        true
    }

    /// `position`, the last of `lane`, put back on the surface if the field is on one.
    #[inline(always)]
    pub fn settled(&self, lane: usize, position: DVec3) -> DVec3 {
        let (shape, site) = (&self.plan.field.shape, &self.tracks[lane].own.1);
        if !shape.is_surface {
            return position;
        }
        // Only along the normal: a line that was drawn back from beyond an edge would slide along it.
        let (foot, jacobian) = shape.evaluate_one(site.patch, site.fraction);
        position
            + (shape.to_scene_units(foot) - position)
                .project_onto_normalized(jacobian.z_axis.normalize_or_zero())
    }
}

impl Track {
    /// Goes with a moving geometry to `time`, and gives the sites of the two steps' values.
    #[inline(never)]
    fn follow<S: Simd>(
        &mut self,
        simd: S,
        plan: &TracePlan,
        blend: &Blend,
        time: f64,
    ) -> [Site; 2] {
        let moved = plan.moved(blend, &self.own.1, time);
        let per_way = blend.rate / plan.field.shape.bounds.diagonal();
        (self.drift, self.to_first) = ((moved.ends[1] - moved.ends[0]) * per_way, moved.to_first);
        let [first, next] = &mut self.steps;
        let is_in_both = blend.overlaps
            && extend(simd, first, &plan.lenient, moved.position)
            && extend(simd, next, &blend.lenient, moved.position);
        if is_in_both { [first.1, next.1] } else { [self.own.1, moved.next] }
    }
}
