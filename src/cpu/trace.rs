//! Solver steps in f64, a line per task. Twin: `shaders/trace/main.wgsl`.

use super::flow::{Flow, Sample};
use crate::plan::{BOUNDARY_STEP, FACE_OVERSHOOT};
use crate::runtime::Progress;
use crate::trace::{LineBuilder, MAX_STAGES, Step, TracePlan};
use crate::{Ending, Result};
use fearless_simd::Simd;
use glam::DVec3;
use rayon::prelude::*;

/// Below this length a step is taken whatever its error, as it must be to get over a jump.
const LEAST_LENGTH: f64 = 1e-10;

pub(crate) fn trace(
    plan: &TracePlan,
    lines: &mut [LineBuilder],
    progress: &Progress,
) -> Result<()> {
    lines.par_iter_mut().with_max_len(16).try_for_each(|line| {
        if line.ending.is_none() {
            let ending = with_simd!(simd => follow(simd, plan, line, progress))?;
            line.finish(ending);
        }
        progress.advance(1)
    })
}

#[inline(always)]
fn follow<S: Simd>(
    simd: S,
    plan: &TracePlan,
    line: &mut LineBuilder,
    progress: &Progress,
) -> Result<Ending> {
    let (rows, error_weights) = (plan.tableau.rows, plan.tableau.error_weights());
    let (mut flow, mut position, mut time) =
        (Flow::new(plan, line.sign), plan.in_solver_units(line.seed), 0.0);
    let mut slopes = [DVec3::ZERO; MAX_STAGES];
    if flow.velocity(simd, position).is_none() {
        return Ok(Ending::Boundary);
    }
    let mut proposed = f64::INFINITY;
    loop {
        let here = flow.sample();
        line.push(Step { position, velocity: here.velocity, time });
        if let Some(ending) = line.ending {
            return Ok(ending);
        }
        if time >= plan.max_time {
            return Ok(Ending::Time);
        }
        if here.speed <= plan.min_speed {
            return Ok(Ending::Stagnation);
        }
        if line.points.len().is_multiple_of(4096) {
            progress.advance(0)?;
        }
        slopes[0] = here.velocity;
        let (mut step, pace) =
            (first_try(plan, &mut flow, &here).min(proposed), here.velocity.abs().max_element());
        let mut to_face = None;
        loop {
            step = step.min(plan.max_time - time);
            let (mut end, mut there) = (position, None);
            for (stage, row) in rows.iter().enumerate() {
                end = position + step * weighted(row, &slopes);
                there = flow.velocity(simd, end);
                let Some(velocity) = there else { break };
                slopes[stage + 1] = velocity;
            }
            if there.is_none() {
                if step * pace <= f64::from(BOUNDARY_STEP) {
                    return Ok(Ending::Boundary);
                }
                // Stop just short of the element's face, which may be the boundary.
                let to_face = *to_face.get_or_insert_with(|| flow.times_in_element(&here)[0]);
                step = if 0.98 * to_face < 0.99 * step && to_face * pace > 1e-7 {
                    0.98 * to_face
                } else {
                    0.5 * step
                };
                continue;
            }
            if plan.controls_error {
                let error =
                    step * weighted(&error_weights[..=rows.len()], &slopes).abs().max_element();
                let room = plan.options.tolerance / error.max(1e-300);
                let factor = (0.85 * room.powf(1.0 / f64::from(plan.tableau.order))).max(0.1);
                if room < 1.0 && step * pace > LEAST_LENGTH {
                    step *= factor;
                    proposed = step;
                    continue;
                }
                proposed = (step * factor).min(5.0 * proposed).max(LEAST_LENGTH / pace);
            }
            let reached = if step >= plan.max_time - time { plan.max_time } else { time + step };
            if reached == time {
                return Ok(Ending::Stagnation);
            }
            (position, time) = (end, reached);
            break;
        }
    }
}

/// The step from the options and the element. Ending it just past the face keeps it from jumping
/// over small elements, and keeps the field smooth within it.
#[inline(always)]
fn first_try(plan: &TracePlan, flow: &mut Flow, here: &Sample) -> f64 {
    if plan.fixed_step > 0.0 {
        return plan.fixed_step;
    }
    let [to_face, to_cross] = flow.times_in_element(here);
    let past_face = to_face + f64::from(FACE_OVERSHOOT) * to_cross;
    if plan.controls_error {
        past_face
    } else {
        past_face.min(plan.element_factor * flow.element_time(here))
    }
}

#[inline(always)]
fn weighted(weights: &[f64], slopes: &[DVec3]) -> DVec3 {
    let mut sum = DVec3::ZERO;
    for (weight, slope) in weights.iter().zip(slopes) {
        sum += *weight * *slope;
    }
    sum
}
