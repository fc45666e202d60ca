//! Samples on a grid, where a function's weights are products of three short lists.

use super::profile::{Profile, Tap};
use crate::spline::Ruler;
use rayon::prelude::*;
use std::array::from_fn;

/// How often the cell of one sample may still be halved, for what nothing else can fit.
const SPARE_LEVELS: u32 = 3;
/// Points count as a grid with gaps while that has at most so many places for each of them.
const MAX_PLACES_PER_POINT: usize = 4;

/// Rising coordinates along each axis. Samples are numbered with x fastest.
pub(super) struct Grid {
    pub axes: [Vec<f64>; 3],
}

/// A profile at the coordinates within its extent.
pub(super) struct Taps {
    pub first: usize,
    pub taps: Vec<Tap>,
}

impl Grid {
    /// The grid that `points` lie on, and the place of each, if that is not much larger than they are many.
    pub fn under(points: &[[f64; 3]]) -> Option<(Self, Vec<u32>)> {
        let axes: [Vec<f64>; 3] = from_fn(|axis| {
            let mut all: Vec<f64> = points.iter().map(|point| point[axis]).collect();
            all.dedup();
            all.par_sort_unstable_by(f64::total_cmp);
            all.dedup();
            all
        });
        let places = axes.iter().fold(1, |product: usize, axis| product.saturating_mul(axis.len()));
        // Coordinates that differ by rounding alone would give knots that files cannot tell apart.
        let is_apart = |axis: &Vec<f64>| {
            axis.is_sorted_by(|a, b| b - a > 1e-6 * (axis[axis.len() - 1] - axis[0]))
        };
        if places > MAX_PLACES_PER_POINT * points.len() || !axes.iter().all(is_apart) {
            return None;
        }
        let place = |point: &[f64; 3]| {
            let step = |index, axis: usize| {
                index * axes[axis].len() + axes[axis].partition_point(|&x| x < point[axis])
            };
            (0..3).rev().fold(0, step) as u32
        };
        let places = points.par_iter().map(place).collect();
        Some((Self { axes }, places))
    }

    pub fn counts(&self) -> [usize; 3] {
        from_fn(|axis| self.axes[axis].len())
    }

    /// Knots that end up midway between samples for an even degree, and at them for an odd one, which is
    /// where interpolation is stable.
    pub fn ruler(&self, axis: usize, degree: usize) -> Ruler {
        let places = &self.axes[axis];
        let mut borders = places.clone();
        if degree.is_multiple_of(2) {
            let between = places.windows(2).map(|pair| pair[0].midpoint(pair[1]));
            borders =
                [places[0]].into_iter().chain(between).chain(places.last().copied()).collect();
        }
        let levels = (borders.len() - 1).next_power_of_two().ilog2() + SPARE_LEVELS;
        let mut marks = vec![0.0; (1 << levels) + 1];
        bisect(&borders, &mut marks);
        Ruler::Marks(marks.into())
    }

    /// Whether a span has samples to tell its halves apart.
    pub fn can_halve(&self, axis: usize, [low, high]: [f64; 2], degree: usize) -> bool {
        let places = &self.axes[axis];
        let within = places.partition_point(|&x| x <= high) - places.partition_point(|&x| x < low);
        within >= 2 + degree % 2
    }

    /// Every other sample along the long axes, and the numbers that they have here.
    pub fn thinned(&self) -> (Self, Vec<u32>) {
        let kept = self.counts().map(|count| {
            (0..count).filter(|i| count <= 8 || i % 2 == 0 || i + 1 == count).collect::<Vec<_>>()
        });
        let [nx, ny, _] = self.counts();
        let rows = kept[2].iter().flat_map(|k| kept[1].iter().map(move |j| (k * ny + j) * nx));
        let numbers = rows.flat_map(|row| kept[0].iter().map(move |i| (row + i) as u32)).collect();
        let axes = from_fn(|axis| kept[axis].iter().map(|&i| self.axes[axis][i]).collect());
        (Self { axes }, numbers)
    }

    pub fn taps(&self, axis: usize, profile: &Profile) -> Taps {
        let places = &self.axes[axis];
        let [first, end] = profile.extent.map(|bound| places.partition_point(|&x| x < bound));
        Taps { first, taps: places[first..end].iter().map(|&x| profile.at(x)).collect() }
    }
}

/// Lays `borders` out on `marks` so that halving a range of marks halves its borders, or their one gap.
fn bisect(borders: &[f64], marks: &mut [f64]) {
    let steps = marks.len() - 1;
    if let &[low, high] = borders {
        for (step, mark) in marks.iter_mut().enumerate() {
            *mark = low + (high - low) * (step as f64 / steps as f64);
        }
        marks[steps] = high;
        return;
    }
    let middle = (borders.len() - 1) / 2;
    bisect(&borders[..=middle], &mut marks[..=steps / 2]);
    bisect(&borders[middle..], &mut marks[steps / 2..]);
}
