//! Solver steps in f64, a line per SIMD lane. Twin: `shaders/trace/main.wgsl`.
//!
//! In a turn all lines of a packet try a step together, and then each decides on its own whether to
//! take it. A line that ends hands its lane to the next, and no line's result depends on the others.

use super::cursor::{LANES, Sample, Triple, lane_of, set_lane};
use super::flow::Flow;
use crate::base::runtime::Progress;
use crate::model::Motion;
use crate::plan::trace::{LineBuilder, Step, TracePlan};
use crate::plan::{
    BOUNDARY_STEP, FACE_OVERSHOOT, GREATEST_STEP_GROWTH, LEAST_FACE_DISTANCE, LEAST_SHORTENING,
    LEAST_STEP_GROWTH, LONGEST_MOVE, SHORT_OF_FACE, STEP_SAFETY,
};
use crate::scene::MAX_STAGES;
use crate::{Ending, Result};
use fearless_simd::{Simd, f64x8, prelude::*};
use glam::DVec3;
use parking_lot::Mutex;
use rayon::prelude::*;

/// Below this length a step is taken whatever its error, as it must be to get over a jump.
const LEAST_LENGTH: f64 = 1e-10;
/// An error counts as no less than this, so that the tolerance can be divided by it.
const LEAST_ERROR: f64 = 1e-300;
/// Turns between two looks at whether the caller has cancelled.
const TURNS_PER_CHECK: usize = 1024;

type Queue<'q, 'a> = Mutex<std::slice::IterMut<'q, LineBuilder<'a>>>;

pub(crate) fn trace(
    plan: &TracePlan,
    lines: &mut [LineBuilder],
    progress: &Progress,
) -> Result<()> {
    let threads = rayon::current_num_threads().min(lines.len()).max(1);
    // With few lines, full packets would leave threads idle.
    let width = lines.len().div_ceil(threads).min(LANES);
    let queue = &Mutex::new(lines.iter_mut());
    (0..threads)
        .into_par_iter()
        .with_max_len(1)
        .try_for_each(|_| with_simd!(simd => follow(simd, plan, width, queue, progress)))
}

/// A line under way.
struct Solver<'q, 'a> {
    line: &'q mut LineBuilder<'a>,
    /// What was found where it is. A new line first tries a step of zero to find that.
    here: Option<Sample>,
    time: f64,
    /// The step to try, and the longest that error control allows.
    step: f64,
    proposed: f64,
    /// The greatest component of the velocity here, and of its change with time.
    speed: f64,
    acceleration: f64,
}

/// Follows lines from `queue`, `width` at a time, until none is left.
#[inline(always)]
fn follow<S: Simd>(
    simd: S,
    plan: &TracePlan,
    width: usize,
    queue: &Queue,
    progress: &Progress,
) -> Result<()> {
    let (rows, error_weights) = (plan.tableau.rows, plan.tableau.error_weights());
    let (zero, mut flow) = (f64x8::splat(simd, 0.0), Flow::new(simd, plan));
    let (mut positions, mut steps, mut slopes) = ([zero; 3], zero, [[zero; 3]; MAX_STAGES]);
    let (mut times, nodes) = (zero, plan.tableau.nodes());
    let mut solvers: [Option<Solver>; LANES] = Default::default();
    let mut lines_are_left = true;
    for turn in 0usize.. {
        let mut lanes = 0;
        for (lane, slot) in solvers[..width].iter_mut().enumerate() {
            while slot.is_none() && lines_are_left {
                let next = queue.lock().next();
                lines_are_left = next.is_some();
                let Some(line) = next else { break };
                if line.ending.is_some() {
                    progress.advance(1)?;
                    continue;
                }
                flow.restart(lane, line.sign);
                set_lane(&mut positions, lane, plan.in_solver_units(line.seed));
                set_lane(&mut slopes[0], lane, DVec3::ZERO);
                *slot = Some(Solver::new(line));
            }
            if let Some(solver) = slot {
                (steps[lane], times[lane], lanes) = (solver.step, solver.time, lanes | 1 << lane);
            }
        }
        if lanes == 0 {
            break;
        }
        if turn.is_multiple_of(TURNS_PER_CHECK) {
            progress.advance(0)?;
        }

        let mut ends = positions;
        for (stage, row) in rows.iter().enumerate() {
            let sum = weighted(zero, row, &slopes);
            for axis in 0..3 {
                ends[axis] = sum[axis].mul_add(steps, positions[axis]);
            }
            slopes[stage + 1] =
                flow.velocities(&ends, steps.mul_add(nodes[stage], times), &mut lanes);
        }
        let mut errors = zero;
        if plan.controls_error {
            let [x, y, z] = weighted(zero, &error_weights[..=rows.len()], &slopes);
            errors = steps * x.abs().max(y.abs()).max(z.abs());
        }

        for (lane, slot) in solvers.iter_mut().enumerate() {
            let Some(solver) = slot else { continue };
            let ending = if lanes >> lane & 1 == 0 {
                solver.shorten(&flow)
            } else {
                let (end, velocity) = (lane_of(&ends, lane), lane_of(&slopes[rows.len()], lane));
                if !solver.accepts(plan, errors[lane]) {
                    continue;
                }
                let end = flow.settled(lane, end);
                set_lane(&mut positions, lane, end);
                set_lane(&mut slopes[0], lane, velocity);
                solver.arrive(plan, &mut flow, lane, end, velocity)
            };
            if let Some(ending) = ending {
                solver.line.finish(ending);
                *slot = None;
                progress.advance(1)?;
            }
        }
    }
    Ok(())
}

impl<'q, 'a> Solver<'q, 'a> {
    fn new(line: &'q mut LineBuilder<'a>) -> Self {
        line.reserve();
        let (time, proposed) = (line.start_time, f64::INFINITY);
        Self { line, here: None, time, step: 0.0, proposed, speed: 0.0, acceleration: 0.0 }
    }

    /// The speed that the step may come to.
    #[inline(always)]
    fn pace(&self) -> f64 {
        self.speed + self.acceleration * self.step
    }

    /// After a step that left the domain: a shorter one, or the end.
    #[inline(always)]
    fn shorten<S: Simd>(&mut self, flow: &Flow<S>) -> Option<Ending> {
        let is_long = self.step * self.pace() > f64::from(BOUNDARY_STEP);
        let Some(here) = self.here.as_ref().filter(|_| is_long) else {
            return Some(Ending::Boundary);
        };
        // Stop just short of the element's face, which may be the boundary.
        let to_face = flow.cursors[0].times_in_element(here)[0];
        let short = f64::from(SHORT_OF_FACE) * to_face;
        let helps = short < f64::from(LEAST_SHORTENING) * self.step
            && to_face * self.pace() > f64::from(LEAST_FACE_DISTANCE);
        self.step = if helps { short } else { 0.5 * self.step };
        None
    }

    /// Whether the step stands with `error`. If not, it is shortened.
    #[inline(always)]
    fn accepts(&mut self, plan: &TracePlan, error: f64) -> bool {
        if !plan.controls_error || self.here.is_none() {
            return true;
        }
        let room = plan.options.tolerance / error.max(LEAST_ERROR);
        let fitting = room.powf(1.0 / f64::from(plan.tableau.order));
        let factor = (f64::from(STEP_SAFETY) * fitting).max(LEAST_STEP_GROWTH.into());
        if room < 1.0 && self.step * self.pace() > LEAST_LENGTH {
            self.step *= factor;
            self.proposed = self.step;
            return false;
        }
        let longest = f64::from(GREATEST_STEP_GROWTH) * self.proposed;
        self.proposed = (self.step * factor).min(longest).max(LEAST_LENGTH / self.pace());
        true
    }

    /// Takes the step, and chooses the next unless the line ends at `position`.
    #[inline(always)]
    fn arrive<S: Simd>(
        &mut self,
        plan: &TracePlan,
        flow: &mut Flow<S>,
        lane: usize,
        position: DVec3,
        velocity: DVec3,
    ) -> Option<Ending> {
        let is_last = self.step >= plan.max_time - self.time;
        let time = if is_last { plan.max_time } else { self.time + self.step };
        if time == self.time && self.here.is_some() {
            return Some(Ending::Stagnation);
        }
        let here = self.here.insert(flow.cursors[0].sample(lane, lane_of(&flow.flow, lane)));
        self.line.push(Step { position, velocity, time });
        if self.line.ending.is_some() {
            return self.line.ending;
        }
        if time >= plan.max_time {
            return Some(Ending::Time);
        }
        if here.flow.length_squared() <= plan.min_speed * plan.min_speed.abs() {
            return Some(Ending::Stagnation);
        }
        self.step = first_try(plan, flow, lane).min(self.proposed).min(plan.max_time - time);
        (self.time, self.speed) = (time, velocity.abs().max_element());
        if plan.blend.is_some() {
            self.acceleration =
                (plan.from_velocity * lane_of(&flow.change, lane)).abs().max_element();
        }
        None
    }
}

/// The step from the options and the element. Ending it just past the face keeps it from jumping
/// over small elements, and keeps the field smooth within it.
#[inline(always)]
fn first_try<S: Simd>(plan: &TracePlan, flow: &mut Flow<S>, lane: usize) -> f64 {
    if plan.fixed_step > 0.0 {
        return plan.fixed_step;
    }
    let (now, change) = (lane_of(&flow.flow, lane), lane_of(&flow.change, lane));
    let moving = plan.blend_if(Motion::Moving);
    let mut step = moving.map_or(f64::INFINITY, |blend| f64::from(LONGEST_MOVE) / blend.rate);
    for cursor in &mut flow.cursors {
        let here = cursor.sample(lane, now);
        let [to_face, to_cross] = cursor.times_in_element(&here);
        step = step.min(to_face + f64::from(FACE_OVERSHOOT) * to_cross);
        if !plan.controls_error {
            step = step.min(plan.element_factor * cursor.element_time(lane, &here));
        }
        // A flow that is only starting must not be carried over the element either.
        if (change * step).length_squared() > now.length_squared() {
            step = step.min(cursor.times_in_element(&cursor.sample(lane, change))[1].sqrt());
        }
    }
    step
}

#[inline(always)]
fn weighted<S: Simd>(zero: f64x8<S>, weights: &[f64], slopes: &[Triple<S>]) -> Triple<S> {
    let mut sum = [zero; 3];
    // A stage that does not count need not be waited for.
    for (&weight, slope) in weights.iter().zip(slopes).filter(|&(&weight, _)| weight != 0.0) {
        for axis in 0..3 {
            sum[axis] = slope[axis].mul_add(weight, sum[axis]);
        }
    }
    sum
}
