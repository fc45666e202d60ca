//! How far the samples are from a threshold, and where.

use super::residuals::Residuals;
use crate::base::grid_position;
use rayon::prelude::*;
use std::array::from_fn;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

const SAMPLES_PER_CELL: usize = 32;
/// Samples that one task sums. It is fixed, so that the sum is.
const TASK_SIZE: usize = 1 << 14;

pub(super) struct Misses {
    pub greatest: f64,
    /// The sum of the squares of what errors exceed the threshold by.
    pub excess: f64,
    /// Cells along each axis of the box.
    counts: [usize; 3],
    /// At each corner of a cell, the number of cells before it that hold a watched sample.
    sums: Vec<u32>,
}

impl Misses {
    /// Samples whose error is past `watched`, which is at most `threshold`, make their place active.
    pub fn new(residuals: &Residuals, threshold: f64, watched: f64) -> Self {
        let cloud = residuals.cloud;
        let cells = (cloud.len() / SAMPLES_PER_CELL + 1) as f64;
        let counts = match cloud.is_surface() {
            true => [cells.sqrt() as usize, cells.sqrt() as usize, 1],
            false => [cells.cbrt() as usize; 3],
        };
        let mut this = Self { greatest: 0.0, excess: 0.0, counts, sums: Vec::new() };
        let corners = counts.map(|count| count + 1);
        let marks: Vec<AtomicBool> = (0..corners.iter().product()).map(|_| false.into()).collect();
        let survey = |task: usize| {
            let (mut greatest, mut excess) = (0.0, 0.0);
            for sample in task * TASK_SIZE..cloud.len().min((task + 1) * TASK_SIZE) {
                let error = residuals.error(sample);
                greatest = error.max(greatest);
                if error > watched {
                    excess += (error - threshold).max(0.0).powi(2);
                    let position = cloud.position(sample);
                    let corner = from_fn(|axis| this.cell(residuals, axis, position[axis]) + 1);
                    marks[this.index(corner)].store(true, Relaxed);
                }
            }
            (greatest, excess)
        };
        let tasks: Vec<(f64, f64)> =
            (0..cloud.len().div_ceil(TASK_SIZE)).into_par_iter().map(survey).collect();
        (this.greatest, this.excess) =
            tasks.into_iter().fold((0.0, 0.0), |a, b| (b.0.max(a.0), a.1 + b.1));
        this.sums = marks.into_iter().map(|mark| mark.into_inner().into()).collect();
        for (axis, step) in [1, corners[0], corners[0] * corners[1]].into_iter().enumerate() {
            for index in
                (0..this.sums.len()).filter(|&index| grid_position(index, corners)[axis] > 0)
            {
                this.sums[index] += this.sums[index - step];
            }
        }
        this
    }

    #[inline]
    fn cell(&self, residuals: &Residuals, axis: usize, x: f64) -> usize {
        let (low, high) = (residuals.cloud.bounds.low[axis], residuals.cloud.bounds.high[axis]);
        (((x - low) / (high - low) * self.counts[axis] as f64) as usize).min(self.counts[axis] - 1)
    }

    #[inline]
    fn index(&self, [i, j, k]: [usize; 3]) -> usize {
        (k * (self.counts[1] + 1) + j) * (self.counts[0] + 1) + i
    }

    /// The functions whose support may hold a watched sample, in the order of the residuals. More than
    /// the share `least` of its cells must do so.
    pub fn active(&self, residuals: &Residuals, functions: &[[u32; 3]], least: f64) -> Vec<u32> {
        let ranges: [Vec<[usize; 2]>; 3] = from_fn(|axis| {
            let range = |[low, high]: [f64; 2]| {
                [self.cell(residuals, axis, low), self.cell(residuals, axis, high) + 1]
            };
            residuals.profiles[axis].iter().map(|profile| range(profile.extent)).collect()
        });
        let is_active = |&function: &u32| {
            let [x, y, z] =
                from_fn(|axis| ranges[axis][functions[function as usize][axis] as usize]);
            let along_x =
                |j, k| self.sums[self.index([x[1], j, k])] - self.sums[self.index([x[0], j, k])];
            let along_y = |k| along_x(y[1], k) - along_x(y[0], k);
            let cells: usize = [x, y, z].iter().map(|[first, end]| end - first).product();
            f64::from(along_y(z[1]) - along_y(z[0])) > least * cells as f64
        };
        residuals.order.par_iter().copied().filter(is_active).collect()
    }
}
