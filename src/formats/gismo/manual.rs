//! The knots of one axis in a hierarchy whose levels the file states.
//!
//! Boxes still count as if each level halved the spans of the one before. G+Smo gives every knot
//! a *place* on that grid, and places may stay empty. An empty place at which refinement ends
//! becomes a break without knots here, so that a span is refined whole or not at all.

use super::levels::Axis;
use crate::Result;
use std::collections::{BTreeMap, BTreeSet};

/// The breaks and knots of one level.
pub(super) struct Level {
    /// Of each break.
    pub places: Vec<u32>,
    /// Of each break.
    pub values: Vec<f64>,
    /// For each break and for the end, the number of knots before it.
    pub first_knots: Vec<u32>,
}

/// The value and multiplicity of the knot at each place that has one.
type Placed = BTreeMap<u32, (f64, u32)>;

/// The axis with these clamped `knots` per level. `corners` has, per level, the places
/// between which it is refined.
pub(super) fn axis(degree: usize, knots: &[&[f64]], corners: &[BTreeSet<u32>]) -> Result<Axis> {
    let mut placed: Vec<Placed> = vec![(0..).zip(runs(knots[0])).collect()];
    for (level, knots) in knots.iter().enumerate().skip(1) {
        let finer = refine(&placed[level - 1], &runs(knots));
        placed.push(finer.map_err(|error| error.at(format_args!("level {level}")))?);
    }
    let (finest, mut levels) = (placed.len() - 1, Vec::<Level>::new());
    for (level, (own, corners)) in placed.iter().zip(corners).enumerate() {
        let coarser = levels.last().into_iter().flat_map(|coarser| &coarser.places);
        let places: BTreeSet<u32> =
            coarser.map(|at| 2 * at).chain(own.keys().chain(corners).copied()).collect();
        let value = |at: &u32| value_at(&placed[finest], at << (finest - level));
        let mut first_knots = vec![0];
        for (index, at) in places.iter().enumerate() {
            first_knots.push(first_knots[index] + own.get(at).map_or(0, |&(_, count)| count));
        }
        let values = places.iter().map(value).collect();
        levels.push(Level { places: places.into_iter().collect(), values, first_knots });
    }
    Ok(Axis::stated(degree, knots[0], levels))
}

/// The distinct knots, each with its multiplicity.
fn runs(knots: &[f64]) -> Vec<(f64, u32)> {
    knots.chunk_by(|a, b| a == b).map(|run| (run[0], run.len() as u32)).collect()
}

/// The places of the knots of a level, from those of the level before.
fn refine(coarse: &Placed, mut knots: &[(f64, u32)]) -> Result<Placed> {
    let (mut fine, mut low) = (Placed::new(), 0);
    for (&at, &(value, count)) in coarse {
        let new;
        (new, knots) = knots.split_at(knots.partition_point(|&(knot, _)| knot < value));
        let kept = knots.split_off_first().filter(|kept| kept.0 == value && kept.1 >= count);
        let kept = kept.ok_or_else(|| {
            error!(Malformed, "the knot {value} of the level before is missing or repeated less")
        })?;
        ensure!(at > 0 || new.is_empty(), Malformed, "the knots start before the level before");
        spread(new, low, 2 * at, &mut fine)?;
        fine.insert(2 * at, *kept);
        low = 2 * at;
    }
    ensure!(knots.is_empty(), Malformed, "the knots end after the level before");
    Ok(fine)
}

/// Puts the middle one of `new` halfway between two places, and so on. G+Smo fails where there is
/// no middle one or no room.
fn spread(new: &[(f64, u32)], low: u32, high: u32, fine: &mut Placed) -> Result<()> {
    let Some(&middle) = new.get(new.len() / 2) else { return Ok(()) };
    ensure!(
        (new.len() + 1).is_power_of_two() && new.len() < (high - low) as usize,
        Unsupported,
        "{} new knots in one span, from {} on, have no place on G+Smo's grid of halved spans",
        new.len(),
        new[0].0
    );
    let at = low.midpoint(high);
    fine.insert(at, middle);
    spread(&new[..new.len() / 2], low, at, fine)?;
    spread(&new[new.len() / 2 + 1..], at, high, fine)
}

/// The knot at a place, or else a parameter in proportion between the knots around it.
fn value_at(placed: &Placed, at: u32) -> f64 {
    let around = placed.range(..=at).next_back().zip(placed.range(at..).next());
    let ((&low, &(start, _)), (&high, &(end, _))) = around.expect("both ends have a knot");
    start + f64::from(at - low) / f64::from((high - low).max(1)) * (end - start)
}
