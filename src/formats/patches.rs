//! What the spline readers share: the list of patches, and the limits on what a head may state.

use crate::limits::{MAX_COEFFICIENTS, MAX_COMPONENTS, MAX_DEGREE, MAX_FILE_PATCHES};
use crate::spline::rectangles::Budget;
use crate::{Basis, Result, Spline};

/// Functions of one patch; the same bound as `Basis::tensor` sets.
const MAX_FUNCTIONS: usize = MAX_COEFFICIENTS / 8;

/// Appends `patch`, unless there are too many.
pub(super) fn push_patch(patches: &mut Vec<Spline>, patch: Spline) -> Result<()> {
    ensure!(
        patches.len() < MAX_FILE_PATCHES,
        Limit,
        "the patches are past the limit of {MAX_FILE_PATCHES}"
    );
    patches.try_reserve(1)?;
    patches.push(patch);
    Ok(())
}

/// A tensor-product basis, whose elements are counted against `budget` before they are made.
pub(super) fn tensor_basis(
    degree: [usize; 3],
    knots: &[Vec<f64>; 3],
    budget: &mut Budget,
) -> Result<Basis> {
    let spans = |a: usize| {
        let inside = knots[a].get(degree[a]..knots[a].len().saturating_sub(degree[a]));
        inside.unwrap_or_default().windows(2).filter(|pair| pair[0] < pair[1]).count()
    };
    budget.take_elements((0..3).map(spans).fold(1, usize::saturating_mul))?;
    Basis::tensor(degree, knots.each_ref().map(Vec::as_slice))
}

pub(super) fn degree_of_order(order: usize) -> Result<usize> {
    ensure!(order > 0, Malformed, "the order is 0, but must be the degree plus one");
    let degree = order - 1;
    ensure!(degree <= MAX_DEGREE, Limit, "degree {degree} is past the limit of {MAX_DEGREE}");
    Ok(degree)
}

pub(super) fn checked_components(count: usize) -> Result<usize> {
    ensure!(count > 0, Malformed, "a spline needs at least one component");
    ensure!(
        count <= MAX_COMPONENTS,
        Limit,
        "{count} components are past the limit of {MAX_COMPONENTS}"
    );
    Ok(count)
}

pub(super) fn check_function_count(count: usize) -> Result<()> {
    ensure!(count > 0, Malformed, "the patch has no functions");
    ensure!(
        count <= MAX_FUNCTIONS,
        Limit,
        "{count} functions are past the limit of {MAX_FUNCTIONS}"
    );
    Ok(())
}
