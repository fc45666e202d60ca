//! The knots of one axis at every level of a hierarchy.
//!
//! Unless the file states them, each level halves the spans of the one before, and is computed
//! rather than stored. A *break* is a position among the distinct knots of a level, and a *knot* or
//! *function* a position in its full vector, repeats written out. Boxes count in *places*, which
//! are the breaks that halving would give.

use super::manual::Level;
use crate::spline::bernstein::Row;
use std::ops::Range;

pub(super) struct Axis {
    pub degree: usize,
    /// The distinct knots of level 0.
    values: Vec<f64>,
    /// For each of those and for the end, the repeats of all before it.
    repeats: Vec<u32>,
    /// Every level if the file states them, and else none.
    stated: Vec<Level>,
}

impl Axis {
    /// `knots` must not decrease, and must be clamped.
    pub fn new(degree: usize, knots: &[f64]) -> Self {
        let (mut values, mut repeats) = (Vec::new(), vec![0]);
        for run in knots.chunk_by(|a, b| a == b) {
            repeats.push(repeats[values.len()] + run.len() as u32 - 1);
            values.push(run[0]);
        }
        Self { degree, values, repeats, stated: Vec::new() }
    }

    /// The axis with these `levels`, the first of which has `knots`.
    pub fn stated(degree: usize, knots: &[f64], levels: Vec<Level>) -> Self {
        Self { stated: levels, ..Self::new(degree, knots) }
    }

    /// Whether some level has no new knot in some span.
    pub fn leaves_spans_whole(&self) -> bool {
        self.stated.iter().enumerate().any(|(level, stated)| {
            let distinct = stated.first_knots.chunk_by(|a, b| a == b).count() - 1;
            distinct <= (self.spans() as usize) << level
        })
    }

    /// The place of a break.
    pub fn place(&self, level: usize, at: u32) -> u32 {
        self.stated.get(level).map_or(at, |stated| stated.places[at as usize])
    }

    /// The last break at or before a place.
    pub fn break_at(&self, level: usize, place: u32) -> u32 {
        self.stated.get(level).map_or(place, |stated| last_up_to(&stated.places, place))
    }

    /// The spans of level 0.
    pub fn spans(&self) -> u32 {
        self.values.len() as u32 - 1
    }

    /// Whether the knots of `level`, which is at most 31, can be numbered in 32 bits.
    pub fn can_reach(&self, level: usize) -> bool {
        (u64::from(self.spans()) << level) + u64::from(self.repeats[self.values.len()])
            < u32::MAX.into()
    }

    /// The parameter at a break; the same bits at every level that has it.
    pub fn value(&self, level: usize, at: u32) -> f64 {
        if let Some(stated) = self.stated.get(level) {
            return stated.values[at as usize];
        }
        let (span, within) = ((at >> level) as usize, at & ((1 << level) - 1));
        match within {
            0 => self.values[span],
            _ => {
                let fraction = f64::from(within) / f64::from(1u32 << level);
                self.values[span] + fraction * (self.values[span + 1] - self.values[span])
            }
        }
    }

    /// The knots at a break.
    pub fn knots_at(&self, level: usize, at: u32) -> Range<u32> {
        if let Some(stated) = self.stated.get(level) {
            return stated.first_knots[at as usize]..stated.first_knots[at as usize + 1];
        }
        let repeats_before = |at: u32| self.repeats[at.div_ceil(1 << level) as usize];
        at + repeats_before(at)..at + 1 + repeats_before(at + 1)
    }

    /// The break at which a knot lies.
    fn break_of(&self, level: usize, knot: u32) -> u32 {
        if let Some(stated) = self.stated.get(level) {
            return last_up_to(&stated.first_knots, knot);
        }
        let (mut span, mut end) = (0, self.spans() + 1);
        while end - span > 1 {
            let middle = span.midpoint(end);
            if self.knots_at(level, middle << level).start <= knot {
                span = middle
            } else {
                end = middle
            }
        }
        knot.saturating_sub(self.repeats[span as usize + 1]).max(span << level)
    }

    /// The spans that a function covers.
    pub fn support(&self, level: usize, function: u32) -> Range<u32> {
        self.break_of(level, function)..self.break_of(level, function + self.degree as u32 + 1)
    }

    pub fn knot(&self, level: usize, knot: u32) -> f64 {
        self.value(level, self.break_of(level, knot))
    }

    /// Knot insertion: the first of the `degree + 1` functions one level up whose coefficients give
    /// that of `function`, and the share of each. This is the Oslo algorithm.
    pub fn parents(&self, level: usize, function: u32) -> (u32, Row) {
        let start = self.place(level, self.break_of(level, function));
        let last = self.knots_at(level - 1, self.break_at(level - 1, start / 2)).end - 1;
        let mut shares = Row::default();
        shares[0] = 1.0;
        for d in 1..=self.degree as u32 {
            let (x, mut carried) = (self.knot(level, function + d), 0.0);
            for i in 0..d {
                let [low, high] =
                    [last + 1 + i - d, last + 1 + i].map(|at| self.knot(level - 1, at));
                let (share, t) = (shares[i as usize], (x - low) / (high - low));
                shares[i as usize] = carried + (1.0 - t) * share;
                carried = t * share;
            }
            shares[d as usize] = carried;
        }
        (last - self.degree as u32, shares)
    }
}

/// The position of the last of `sorted`, which starts with 0, that is not above `limit`.
fn last_up_to(sorted: &[u32], limit: u32) -> u32 {
    sorted.partition_point(|&item| item <= limit) as u32 - 1
}
