//! How many samples the segments through an element need, if all take equal steps.
//!
//! The light of a segment is an integral of the table's entries along the field. A rule errs where the
//! entries bend over the field's range, where the field itself bends, and by taking the light within a
//! step as even. Each is bounded, and counts by the length of the segment and the light that is left.

use super::volume::care;
use crate::base::lanes::{Lanes, Mask, Offsets};
use crate::plan::{Leaves, PART, PARTS, Plan, Roughness, Table};

/// The greatest optical depth of one sample.
pub(super) const GREATEST_DEPTH: f32 = 0.5;
/// The errors of the two rules from the order of absorption, per optical depth and change of the entries.
const ORDER_ERRORS: [f32; 2] = [1.0 / 12.0, 0.012];
/// Their error from changes of brightness, per extinction and cube of the gradient's turn. This is measured
/// and no bound, since the normal turns without limit near a stationary point.
const LIGHTING_ERROR: f32 = 0.42;
/// The bounds hold for an element's longest segment across its whole range, where the ray walk's hold
/// for one segment. With this many times the tolerance, both reach the same error.
const SLACK: f32 = 4.0;
/// With more equal steps than this, steps that adapt along each ray are quicker.
const MOST_STEPS: f32 = 16.0;

/// Per leaf from `first` on: 1 for its midpoint, an even number for Gauss steps, or 0 if the table is too
/// coarse or would take too many. Segments are up to `length` long, on rays with up to `light` left.
pub(in crate::cpu::render) fn sample_counts<V: Lanes<Real = f32>>(
    plan: &Plan,
    table: &Table,
    leaves: &Leaves,
    first: usize,
    length: V,
    light: f32,
) -> V {
    let simd = length.simd();
    let (least, greatest) =
        (V::load(simd, &leaves.least[first..]), V::load(simd, &leaves.greatest[first..]));
    let defects = [
        V::load(simd, &leaves.midpoint_defect[first..]),
        V::load(simd, &leaves.gauss_defect[first..]),
    ];
    let run = Offsets::of(part(table, least).mul_add(PARTS as f32, part(table, greatest)));
    let Roughness { density, slope, midpoint_error, gauss_error } =
        table.roughness.gather(&run).into();
    let (change, depth) = (greatest - least, density * length);
    let care = care(length);
    let turn = V::load(simd, &leaves.turn[first..]);
    let lit = if plan.lighting {
        density * turn * (turn * turn) * care * LIGHTING_ERROR
    } else {
        simd.zero()
    };
    let mut errors = [midpoint_error, gauss_error];
    for rule in 0..2 {
        let own = (depth * change).mul_add(ORDER_ERRORS[rule], defects[rule]);
        errors[rule] = slope.mul_add(own, errors[rule] + lit);
    }
    // Long segments lose the slack as well.
    let exposure = length * (care * care) * (light / (SLACK * plan.tolerance as f32));
    let rounding = slope * (0.5 / table.rate);

    // All these errors fall at least with the square of the number of steps.
    let steps = (errors[1] * exposure).sqrt().max(depth * (0.5 / GREATEST_DEPTH)).floor() + 1.0;
    let is_fine = steps.le(MOST_STEPS) & (rounding * exposure).le(steps);
    let is_one_enough = (errors[0] * exposure).le(1.0) & depth.le(GREATEST_DEPTH);
    is_fine.select(is_one_enough.select(1.0, steps * 2.0), 0.0)
}

#[inline(always)]
fn part<V: Lanes>(table: &Table, value: V) -> V {
    ((value - table.start) * (table.rate / PART as f32)).clamp(0.0, (PARTS - 1) as f32).floor()
}
