//! The partition of a parameter box into elements.

use super::AXES;
use crate::base::memory::{move_to_huge_pages, prefetch};
use crate::limits::MAX_ELEMENTS;
use crate::{Bounds, Result};
use rayon::prelude::*;
use std::array::from_fn;

/// A box whose corners are integers: positions in the lists of distinct knots, or look-up keys.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Cell {
    pub low: [u32; 3],
    pub high: [u32; 3],
}

impl Cell {
    /// Whether the interiors meet.
    #[inline]
    pub fn overlaps(&self, other: &Self) -> bool {
        (0..3).fold(true, |all, a| {
            all & (self.low[a] < other.high[a]) & (other.low[a] < self.high[a])
        })
    }

    /// Whether it has no width along some axis.
    pub fn is_flat(&self) -> bool {
        (0..3).any(|a| self.low[a] == self.high[a])
    }

    /// The least cell that holds all of `cells`, of which there must be one.
    pub fn hull(cells: impl Iterator<Item = Self>) -> Self {
        let join = |a: Self, b: Self| Self {
            low: from_fn(|i| a.low[i].min(b.low[i])),
            high: from_fn(|i| a.high[i].max(b.high[i])),
        };
        cells.reduce(join).unwrap_or_default()
    }
}

/// Elements that fill a box without overlap, ordered so that neighbours are near in memory.
#[derive(Debug, PartialEq)]
pub(crate) struct Mesh {
    /// The distinct knots of each axis, increasing.
    pub knots: [Vec<f64>; 3],
    pub cells: Vec<Cell>,
    /// Where each element stood in the list that the mesh was made from.
    pub given_index: Vec<u32>,
    /// The length of that list. Its flat elements, which LRSplines makes between two knots that differ
    /// by rounding, are left out of the mesh.
    pub given_count: usize,
    /// The relative error with which the knots were stored.
    pub precision: f64,
}

/// Differences, relative to the knot, that printing with 15, 10 and 6 digits can cause.
const PRINTING_NOISE: [f64; 3] = [2e-14, 2e-9, 2e-5];

impl Mesh {
    /// Checks that `cells` fill the box of `knots` exactly once.
    pub fn new(knots: [Vec<f64>; 3], cells: Vec<Cell>) -> Result<Self> {
        check_element_count(cells.len())?;
        for (list, axis) in knots.iter().zip(AXES) {
            let increasing = list.len() > 1 && list.windows(2).all(|pair| pair[0] < pair[1]);
            ensure!(increasing, Malformed, "the distinct {axis} knots do not increase");
            let size = list[list.len() - 1] - list[0];
            ensure!(
                (1e-100..1e100).contains(&size),
                Malformed,
                "the domain's size along {axis}, {size:e}, is not between 1e-100 and 1e100"
            );
        }
        check_partition(&knots, &cells)?;
        let given_count = cells.len();
        let mut numbered: Vec<(Cell, u32)> = cells.into_iter().zip(0..).collect();
        numbered.retain(|(cell, _)| !cell.is_flat());
        sort_in_space(&mut numbered);
        let (mut cells, given_index): (Vec<_>, _) = numbered.into_iter().unzip();
        move_to_huge_pages(&mut cells);
        Ok(Self { knots, cells, given_index, given_count, precision: PRINTING_NOISE[0] })
    }

    /// Every cell of the grid of `knots`, given with u fastest.
    pub fn grid(knots: [Vec<f64>; 3]) -> Result<Self> {
        let spans = knots.each_ref().map(|list| list.len().saturating_sub(1));
        let count = spans.iter().fold(1, |n: usize, &m| n.saturating_mul(m));
        check_element_count(count)?;
        let cell = |i| {
            let low = crate::base::grid_position(i, spans).map(|at| at as u32);
            Cell { low, high: low.map(|at| at + 1) }
        };
        Self::new(knots, (0..count).map(cell).collect())
    }

    /// A mesh from the corners of its elements. Corners that differ only by the noise of printing
    /// are one knot; the least such allowance that leaves no gap or overlap is taken.
    pub fn from_boxes(boxes: &[Bounds]) -> Result<Self> {
        check_element_count(boxes.len())?;
        let finite = boxes.iter().all(|b| b.min().is_finite() && b.max().is_finite());
        ensure!(finite, Malformed, "an element has a corner that is not a finite number");
        let values: [Vec<f64>; 3] = from_fn(|a| {
            // Adding zero turns -0 into 0.
            let mut list: Vec<f64> =
                boxes.iter().flat_map(|b| [b.low[a] + 0.0, b.high[a] + 0.0]).collect();
            list.par_sort_unstable_by(f64::total_cmp);
            list.dedup();
            list
        });
        let attempt = |noise: f64| {
            let knots = values.each_ref().map(|list| merge_close(list, noise));
            let index = |a: usize, x: f64| knots[a].partition_point(|&k| k <= x) as u32 - 1;
            let cell = |b: &Bounds| Cell {
                low: from_fn(|a| index(a, b.low[a])),
                high: from_fn(|a| index(a, b.high[a])),
            };
            let cells = boxes.par_iter().map(cell).collect();
            Self::new(knots, cells)
        };
        attempt(PRINTING_NOISE[0]).or_else(|strict| {
            let merged = PRINTING_NOISE[1..].iter().find_map(|&noise| attempt(noise).ok());
            merged.ok_or(strict)
        })
    }

    /// The knot of the mesh that `value` stands for, allowing for the noise of printing.
    pub fn snap(&self, axis: usize, value: f64) -> f64 {
        let knots = &self.knots[axis];
        let above = knots.partition_point(|&k| k < value).clamp(1, knots.len() - 1);
        let (low, high) = (knots[above - 1], knots[above]);
        let nearest = if value - low < high - value { low } else { high };
        let allowed = noise_at(knots, nearest, PRINTING_NOISE[2]).min(0.01 * (high - low));
        if (value - nearest).abs() <= allowed { nearest } else { value }
    }

    /// The elements in the order in which they were given; those left out are flat.
    pub fn given_cells(&self) -> Vec<Cell> {
        let mut cells = vec![Cell::default(); self.given_count];
        self.cells
            .iter()
            .zip(&self.given_index)
            .for_each(|(cell, &index)| cells[index as usize] = *cell);
        cells
    }

    pub fn len(&self) -> usize {
        self.cells.len()
    }

    pub fn domain(&self) -> Bounds {
        Bounds {
            low: from_fn(|a| self.knots[a][0]),
            high: from_fn(|a| self.knots[a][self.knots[a].len() - 1]),
        }
    }

    /// Starts to fetch the cell of an element, which may lie across two cache lines.
    #[inline(always)]
    pub fn prefetch(&self, index: usize) {
        if let Some(Cell { low, high }) = self.cells.get(index) {
            prefetch(low, 0, 0);
            prefetch(high, 2, 0);
        }
    }

    #[inline(always)]
    pub fn element(&self, index: usize) -> Bounds {
        let Cell { low, high } = self.cells[index];
        let [u, v, w] = &self.knots;
        Bounds {
            low: [u[low[0] as usize], v[low[1] as usize], w[low[2] as usize]],
            high: [u[high[0] as usize], v[high[1] as usize], w[high[2] as usize]],
        }
    }
}

pub(super) fn check_element_count(count: usize) -> Result<()> {
    ensure!(count > 0, Malformed, "the patch has no elements");
    ensure!(count <= MAX_ELEMENTS, Limit, "{count} elements are past the limit of {MAX_ELEMENTS}");
    Ok(())
}

/// How far a printed copy of `knot` may be from it. Near zero, arithmetic noise is what counts.
fn noise_at(knots: &[f64], knot: f64, relative: f64) -> f64 {
    let size = knots[knots.len() - 1] - knots[0];
    (relative * knot.abs()).max(relative.min(PRINTING_NOISE[0]) * size)
}

/// `values` in order, less those that differ from the one before only in their last digits.
pub(super) fn distinct(values: &[f64]) -> Vec<f64> {
    let mut sorted: Vec<f64> = values.iter().map(|value| value + 0.0).collect();
    sorted.sort_unstable_by(f64::total_cmp);
    merge_close(&sorted, PRINTING_NOISE[0])
}

/// Keeps the first of each run of sorted values that differ only by `noise`.
fn merge_close(sorted: &[f64], noise: f64) -> Vec<f64> {
    let mut merged = sorted.to_vec();
    merged.dedup_by(|next, kept| *next - *kept <= noise_at(sorted, *kept, noise));
    merged
}

/// The cells tile the domain exactly when their volumes add up under every spacing of the knots.
/// One pseudo-random spacing, modulo 2^64, stands for all of them.
fn check_partition(knots: &[Vec<f64>; 3], cells: &[Cell]) -> Result<()> {
    let whole = Cell { low: [0; 3], high: from_fn(|a| knots[a].len() as u32 - 1) };
    let proper = |c: &Cell| (0..3).all(|a| c.low[a] <= c.high[a] && c.high[a] <= whole.high[a]);
    if let Some(index) = cells.iter().position(|cell| !proper(cell)) {
        return Err(error!(Malformed, "element {index} has no volume"));
    }
    let scatter = |axis: usize, index: u32| {
        let mix = |x: u64| (x ^ x >> 31).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        mix(mix(mix(3 * u64::from(index) + axis as u64 + 1))) >> 7
    };
    let scattered = |c: &Cell| {
        let side = |a| scatter(a, c.high[a]).wrapping_sub(scatter(a, c.low[a]));
        (0..3).map(side).fold(1, u64::wrapping_mul)
    };
    let plain = |c: &Cell| (0..3).map(|a| u128::from(c.high[a] - c.low[a])).product::<u128>();
    let covered: u128 = cells.iter().map(plain).sum();
    ensure!(covered >= plain(&whole), Malformed, "the elements leave a hole in the domain");
    ensure!(covered == plain(&whole), Malformed, "elements overlap");
    let sum = cells.iter().map(scattered).fold(0, u64::wrapping_add);
    ensure!(sum == scattered(&whole), Malformed, "elements overlap, and leave a hole elsewhere");
    Ok(())
}

/// Orders cells so that each half of the list, and each half of a half, is compact.
fn sort_in_space(cells: &mut [(Cell, u32)]) {
    if cells.len() <= 4 {
        return;
    }
    let hull = Cell::hull(cells.iter().map(|(cell, _)| Cell { low: cell.low, high: cell.low }));
    let axis = (0..3).max_by_key(|&a| hull.high[a] - hull.low[a]).unwrap_or(0);
    let middle = cells.len() / 2;
    cells.select_nth_unstable_by_key(middle, |(cell, _)| cell.low[axis]);
    let (lower, upper) = cells.split_at_mut(middle);
    crate::base::join_if(middle > 2048, || sort_in_space(lower), || sort_in_space(upper));
}
