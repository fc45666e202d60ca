//! Where to refine: which functions, along which axes, and in which span.

use super::grid::Grid;
use super::misses::Misses;
use super::profile::{BINS, BINS_PER_SPAN};
use super::relax::core_share;
use super::residuals::{Reach, Residuals, Touch};
use crate::spline::{Cut, Refinable};
use rayon::prelude::*;

/// An axis is refined if that promises at least this share of what the best one does.
const WORTHWHILE: f64 = 0.5;

/// Each is tried when the one before it has nothing left to cut.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Boldness {
    /// The span of a function's worst sample, along the axes that promise most.
    Aimed,
    /// The widest span along every axis, down to the spacing of a grid.
    Broad,
    /// Also between the samples of a grid.
    Finer,
}

pub(super) struct Chooser<'a> {
    pub residuals: &'a Residuals<'a>,
    pub spline: &'a Refinable,
    /// The grid of all samples, if they are on one.
    pub grid: Option<&'a Grid>,
    pub threshold: f64,
    /// A function that reaches fewer samples stays as it is.
    pub least_reach: usize,
}

impl Chooser<'_> {
    /// Each cut with the error that asks for it.
    pub fn cuts(&self, misses: &Misses, boldness: Boldness) -> Vec<(Cut, f64)> {
        let active = misses.active(self.residuals, &self.spline.functions, 0.0);
        let of_some = |functions: &[u32]| {
            let (mut room, mut cuts) = (Vec::new(), Vec::new());
            functions
                .iter()
                .for_each(|&function| self.add(function as usize, boldness, &mut room, &mut cuts));
            cuts
        };
        active.par_chunks(active.len() / 64 + 1).flat_map_iter(of_some).collect()
    }

    fn add(
        &self,
        function: usize,
        boldness: Boldness,
        room: &mut Vec<Touch>,
        cuts: &mut Vec<(Cut, f64)>,
    ) {
        let windows = self.spline.functions[function];
        let reach = self.residuals.reach(windows, room);
        if reach.len() < self.least_reach {
            return;
        }
        let leeway = if boldness == Boldness::Aimed { 1.0 } else { 0.5 };
        let core = leeway * core_share(self.spline.degree) * self.residuals.peak(windows);
        let (mut worst, mut place) = (self.threshold, None);
        reach.each(|sample, weight, bins| {
            if weight >= core && self.residuals.error(sample) > worst {
                (worst, place) = (self.residuals.error(sample), Some(bins));
            }
        });
        let Some(bins) = place else { return };
        let knots = |axis: usize| {
            let window = self.spline.window(axis, windows[axis]);
            let spans = window.windows(2).map(|pair| [pair[0], pair[1]]);
            let own = usize::from(bins[axis]) / BINS_PER_SPAN;
            let spans =
                spans.enumerate().filter(|&(span, _)| boldness != Boldness::Aimed || span == own);
            let spans = spans.filter(|&(_, span)| self.can_halve(axis, span, boldness));
            let widest = spans.max_by_key(|&(span, [low, high])| (high - low, span == own));
            widest.map(|(_, [low, high])| low + (high - low) / 2)
        };
        let knots = [0, 1, 2].map(knots);
        if knots == [None; 3] {
            return;
        }
        let gains = if boldness == Boldness::Aimed { self.gains(&reach) } else { [0.0; 3] };
        let least = WORTHWHILE * gains.into_iter().fold(0.0, f64::max);
        for axis in (0..3).filter(|&axis| gains[axis] >= least) {
            cuts.extend(knots[axis].map(|knot| (Cut { function, axis, knot }, worst)));
        }
    }

    fn can_halve(&self, axis: usize, span: [u32; 2], boldness: Boldness) -> bool {
        let has_samples = |grid: &Grid| {
            grid.can_halve(
                axis,
                span.map(|mark| self.spline.rulers[axis].at(mark)),
                self.spline.degree[axis],
            )
        };
        span[1] - span[0] >= 2 && (boldness == Boldness::Finer || self.grid.is_none_or(has_samples))
    }

    /// Per axis, how much of the residuals a finer function of that coordinate alone would explain.
    fn gains(&self, reach: &Reach) -> [f64; 3] {
        let (n, mut gains) = (self.spline.components, [0.0; 3]);
        for component in 0..n {
            let mut sums = [[[0.0; 2]; BINS]; 3];
            reach.each(|sample, weight, bins| {
                let residual = self.residuals.values[sample * n + component].get();
                for axis in (0..3).filter(|_| !residual.is_nan()) {
                    let [pull, mass] = &mut sums[axis][usize::from(bins[axis])];
                    (*pull, *mass) = (*pull + weight * residual, *mass + weight);
                }
            });
            for (gain, bins) in gains.iter_mut().zip(&sums) {
                *gain += bins
                    .iter()
                    .filter(|[_, mass]| *mass > 0.0)
                    .map(|[pull, mass]| pull * pull / mass)
                    .sum::<f64>();
            }
        }
        gains
    }
}
