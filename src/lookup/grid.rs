//! The grid of blocks at the top of a forest, and the choice of its resolution.

use super::keys::KEY_BITS;
use super::{Keys, MAX_WORDS};
use crate::Result;
use crate::spline::{AXES, Cell};
use std::array::from_fn;
use std::ops::{Mul, Shr};

const MAX_BLOCKS_PER_AXIS: u32 = 512;

/// Maps a key to its block along one axis, without a division.
#[derive(Clone, Copy, Debug)]
pub(crate) struct GridAxis {
    pub count: u32,
    pub drop_bits: u32,
    pub factor: u32,
    pub shift: u32,
}

impl GridAxis {
    /// Blocks that are `2^bits` keys wide.
    fn of_width(extent: u32, bits: u32) -> Self {
        Self { count: extent.div_ceil(1 << bits), drop_bits: bits, factor: 1, shift: 0 }
    }

    fn of_count(extent: u32, count: u32) -> Self {
        if extent.is_multiple_of(count) && (extent / count).is_power_of_two() {
            return Self::of_width(extent, (extent / count).ilog2());
        }
        // 16 bits of key times a factor of at most 16 bits.
        let (drop_bits, shift) = (KEY_BITS - 16, 21);
        let factor = ((u64::from(count) << (shift + drop_bits)) / u64::from(extent)) as u32;
        Self { count, drop_bits, factor, shift }
    }

    #[inline(always)]
    pub fn block<K: Mul<u32, Output = K> + Shr<u32, Output = K>>(&self, key: K) -> K {
        ((key >> self.drop_bits) * self.factor) >> self.shift
    }

    /// The least key of `block`.
    pub(super) fn start(&self, block: u32, extent: u32) -> u32 {
        let coarse = (u64::from(block) << self.shift).div_ceil(u64::from(self.factor));
        if block == self.count { extent } else { (coarse << self.drop_bits) as u32 }
    }
}

/// Blocks about as small as the smaller elements, within a budget proportional to the mesh.
pub(super) fn fitted(keys: &Keys, cells: &[Cell]) -> [GridAxis; 3] {
    let mut bits: [u32; 3] = from_fn(|a| {
        let mut widths: Vec<u32> = cells.iter().map(|cell| cell.high[a] - cell.low[a]).collect();
        widths.select_nth_unstable(cells.len() / 8).1.ilog2()
    });
    let finest = bits;
    loop {
        let grid = from_fn(|a| GridAxis::of_width(keys.extent[a], bits[a]));
        // A fine grid pays if it does away with the trees. Otherwise it only misses the cache more.
        let is_aligned = bits == finest && keys.regular_spans.iter().all(Option::is_some);
        if total(&grid)
            <= (if is_aligned { 16 } else { 2 } * cells.len()).min(MAX_WORDS / 4) as u128
        {
            return grid;
        }
        let coarsenable = (0..3).filter(|&a| grid[a].count > 1);
        bits[coarsenable.min_by_key(|&a| bits[a] - finest[a]).unwrap_or(0)] += 1;
    }
}

pub(super) fn uniform(keys: &Keys, blocks: u32) -> Result<[GridAxis; 3]> {
    ensure!(
        (1..=MAX_BLOCKS_PER_AXIS).contains(&blocks),
        Argument,
        "a forest has 1 to {MAX_BLOCKS_PER_AXIS} blocks per axis, not {blocks}"
    );
    Ok(keys.extent.map(|extent| GridAxis::of_count(extent, blocks)))
}

/// The regular grid of the knots, on which no block meets two elements.
pub(super) fn of_knots(keys: &Keys) -> Result<[GridAxis; 3]> {
    if let Some(axis) = keys.regular_spans.iter().position(Option::is_none) {
        let axis = AXES[axis];
        return Err(error!(
            Unsupported,
            "a texture does not apply: the {axis} knots lie on no regular grid"
        ));
    }
    let grid = from_fn(|a| GridAxis::of_count(keys.extent[a], keys.regular_spans[a].unwrap_or(1)));
    let [u, v, w] = grid.map(|axis| axis.count);
    ensure!(
        total(&grid) <= MAX_WORDS as u128,
        Unsupported,
        "a texture does not apply: its {u} x {v} x {w} cells would take more than {} MB",
        MAX_WORDS >> 18
    );
    Ok(grid)
}

pub(super) fn total(grid: &[GridAxis; 3]) -> u128 {
    grid.iter().map(|axis| u128::from(axis.count)).product()
}
