//! The least and the greatest height on the cells of ever coarser grids.

use crate::Bounds;
use crate::lookup::Keys;
use crate::model::Patch;
use crate::plan::{Channels, HEIGHT_STEPS, Header, Normalisation};
use glam::{DVec2, USizeVec2};

/// With no more cells along a side, f32 numbers those of all levels exactly.
const MOST_CELLS: f64 = 2048.0;
/// An element that reaches less than this share into a cell only seems to, by rounding.
const SLIVER: f64 = 1e-4;

pub(crate) struct Pyramid {
    /// The share of its square that the domain covers, along u and v.
    pub shares: DVec2,
    /// The side of the finest level: a power of two.
    pub side: usize,
    /// Row by row, from the level of one cell on. The upper half of each is the greatest height.
    pub words: Vec<u32>,
}

impl Pyramid {
    pub fn new(patch: &Patch, normalisation: Normalisation) -> Self {
        let count = patch.blocks.mesh.len();
        let header = |element| Header::of::<f32>(patch, element, Channels::One(0), normalisation);
        let Keys { fraction_per_key, .. } = patch.lookup.keys;
        let fraction =
            |key: [i32; 3]| DVec2::new(key[0].into(), key[1].into()) * fraction_per_key.truncate();
        let cells = DVec2::from([0, 1].map(|axis| {
            let headers = (0..count).step_by(count.div_ceil(4096)).map(header);
            let mut widths: Vec<f64> =
                headers.map(|own| (fraction(own.high) - fraction(own.low))[axis]).collect();
            let smaller = widths.len() / 8;
            let width = *widths.select_nth_unstable_by(smaller, f64::total_cmp).1;
            width.recip().min(4.0 * (count as f64).sqrt()).round().clamp(1.0, MOST_CELLS)
        }));
        let side = (cells.max_element() as usize).next_power_of_two();
        let mut ranges = vec![EMPTY; first_of(2 * side)];
        for header in (0..count).map(header) {
            let steps =
                [header.least, header.greatest].map(|height| 0.5 * HEIGHT_STEPS * (height + 1.0));
            let range = [steps[0].floor() as u16, steps[1].ceil() as u16];
            let first = (fraction(header.low) * cells + SLIVER).min(cells - 1.0).as_usizevec2();
            let last = (fraction(header.high) * cells - SLIVER).as_usizevec2().max(first);
            for y in first.y..=last.y {
                let row = &mut ranges[first_of(side) + y * side..][first.x..=last.x];
                row.iter_mut().for_each(|known| *known = joined(*known, range));
            }
        }
        for coarse in (0..side.ilog2()).rev().map(|level| 1 << level) {
            for (y, x) in (0..coarse).flat_map(|y| (0..coarse).map(move |x| (y, x))) {
                let corner = first_of(2 * coarse) + 4 * y * coarse + 2 * x;
                let finer =
                    [0, 1, 2 * coarse, 2 * coarse + 1].map(|offset| ranges[corner + offset]);
                ranges[first_of(coarse) + y * coarse + x] = finer.into_iter().fold(EMPTY, joined);
            }
        }
        let word = |[least, greatest]: [u16; 2]| u32::from(greatest) << 16 | u32::from(least);
        Self { shares: cells / side as f64, side, words: ranges.into_iter().map(word).collect() }
    }

    /// The cells of the level with `side` that are in the domain, in fractions and normalised heights.
    pub fn boxes(&self, side: usize) -> impl Iterator<Item = Bounds> {
        let width = (self.shares * side as f64).recip();
        (0..side * side).filter_map(move |index| {
            let word = self.words[first_of(side) + index];
            let [least, greatest] = [word & 0xffff, word >> 16]
                .map(|steps| 2.0 * f64::from(steps) / f64::from(HEIGHT_STEPS) - 1.0);
            let low = USizeVec2::new(index % side, index / side).as_dvec2() * width;
            let high = (low + width).min(DVec2::ONE);
            (least <= greatest).then(|| Bounds::new(low.extend(least), high.extend(greatest)))
        })
    }
}

const EMPTY: [u16; 2] = [u16::MAX, 0];

fn joined(a: [u16; 2], b: [u16; 2]) -> [u16; 2] {
    [a[0].min(b[0]), a[1].max(b[1])]
}

/// Where the level with `side` starts.
fn first_of(side: usize) -> usize {
    (side * side - 1) / 3
}
