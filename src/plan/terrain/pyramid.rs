//! The least and the greatest height on the cells of ever coarser grids.

use crate::Bounds;
use crate::base::memory::table_with_room;
use crate::lookup::Keys;
use crate::model::Patch;
use crate::plan::{Channels, HEIGHT_STEPS, Header, Normalisation};
use glam::{DVec2, USizeVec2};

/// With no more cells along a side, f32 numbers the words exactly.
const MOST_CELLS: f64 = 2048.0;
/// An element that reaches less than this share into a cell only seems to, by rounding.
const SLIVER: f64 = 1e-4;
/// In words.
const CACHE_LINE: usize = 16;

pub(crate) struct Pyramid {
    /// The share of its square that the domain covers, along u and v.
    pub shares: DVec2,
    /// The side of the finest level: a power of two.
    pub side: usize,
    /// The words of a row of all levels. It is no power of two, or the rows would evict each other from
    /// the cache.
    pub stride: usize,
    /// The levels lie side by side, each from the column of its side on. The upper half of a word is the
    /// greatest height.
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
        let stride = 2 * side + CACHE_LINE;
        let mut words = table_with_room(side * stride);
        words.resize(side * stride, EMPTY);
        for header in (0..count).map(header) {
            let steps =
                [header.least, header.greatest].map(|height| 0.5 * HEIGHT_STEPS * (height + 1.0));
            let word = word_of(steps[0].floor() as u16, steps[1].ceil() as u16);
            let first = (fraction(header.low) * cells + SLIVER).min(cells - 1.0).as_usizevec2();
            let last = (fraction(header.high) * cells - SLIVER).as_usizevec2().max(first);
            for y in first.y..=last.y {
                let row = &mut words[y * stride + side..][first.x..=last.x];
                row.iter_mut().for_each(|known| *known = joined(*known, word));
            }
        }
        for coarse in (0..side.ilog2()).rev().map(|level| 1 << level) {
            for (y, x) in (0..coarse).flat_map(|y| (0..coarse).map(move |x| (y, x))) {
                let corner = 2 * (y * stride + coarse + x);
                let finer = [0, 1, stride, stride + 1].map(|offset| words[corner + offset]);
                words[y * stride + coarse + x] = finer.into_iter().fold(EMPTY, joined);
            }
        }
        Self { shares: cells / side as f64, side, stride, words }
    }

    /// The cells of the level with `side` that are in the domain, in fractions and normalised heights.
    pub fn boxes(&self, side: usize) -> impl Iterator<Item = Bounds> {
        let width = (self.shares * side as f64).recip();
        (0..side * side).filter_map(move |index| {
            let word = self.words[index / side * self.stride + side + index % side];
            let [least, greatest] = [word & 0xffff, word >> 16]
                .map(|steps| 2.0 * f64::from(steps) / f64::from(HEIGHT_STEPS) - 1.0);
            let low = USizeVec2::new(index % side, index / side).as_dvec2() * width;
            let high = (low + width).min(DVec2::ONE);
            (least <= greatest).then(|| Bounds::new(low.extend(least), high.extend(greatest)))
        })
    }
}

const EMPTY: u32 = word_of(u16::MAX, 0);

const fn word_of(least: u16, greatest: u16) -> u32 {
    (greatest as u32) << 16 | least as u32
}

fn joined(a: u32, b: u32) -> u32 {
    word_of((a as u16).min(b as u16), (a.max(b) >> 16) as u16)
}
