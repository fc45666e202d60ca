//! Finding the elements of many points together.
//!
//! All points pass a stage before any starts the next. Arithmetic then runs in SIMD lanes, and the
//! cache misses of a stage overlap, as none waits on a branch of another point. Between the stages a
//! caller can do other work, while what the next one reads is fetched.

use super::{AXIS_SHIFT, INDEX, LEAF, Lookup, LookupKind, Node, octree};
use crate::Bounds;
use crate::base::memory::prefetch;
use crate::base::simd::members;
use crate::spline::{Cell, Mesh, Spots};
use fearless_simd::{Simd, f64x8, mask64x8, prelude::*, u32x8};
use glam::DVec3;

/// A set of them is a `u64`.
pub(crate) const BATCH: usize = 64;
/// Points per SIMD vector.
const WIDTH: usize = 8;
const KEY_ROWS: usize = 1 << (u32::BITS - AXIS_SHIFT);

type PerAxis<T> = [[T; BATCH]; 3];

/// Room for the corners of the elements of a batch.
#[repr(align(64))]
pub(crate) struct Boxes {
    low: PerAxis<f64>,
    high: PerAxis<f64>,
}

impl Boxes {
    pub const ZERO: Self = Self { low: [[0.0; BATCH]; 3], high: [[0.0; BATCH]; 3] };

    /// Sets the first boxes to those of `elements`.
    #[inline(always)]
    fn fill(&mut self, mesh: &Mesh, elements: &[u32]) {
        let (cells, knots) = (&mesh.cells[..], mesh.knots.each_ref().map(Vec::as_slice));
        for (index, &element) in elements.iter().enumerate() {
            let Cell { low, high } = &cells[element as usize];
            for axis in 0..3 {
                self.low[axis][index] = knots[axis][low[axis] as usize];
                self.high[axis][index] = knots[axis][high[axis] as usize];
            }
        }
    }

    #[inline(always)]
    fn set(&mut self, index: usize, bounds: Bounds) {
        for axis in 0..3 {
            (self.low[axis][index], self.high[axis][index]) = (bounds.low[axis], bounds.high[axis]);
        }
    }

    /// The set of those that hold their point.
    #[inline(always)]
    fn holding<S: Simd>(&self, simd: S, count: usize, points: &PerAxis<f64>) -> u64 {
        let mut set = 0;
        for first in firsts(count) {
            let mut lanes = mask64x8::splat(simd, true);
            for axis in 0..3 {
                let point = load(simd, &points[axis], first);
                lanes &= point.simd_ge(load(simd, &self.low[axis], first))
                    & point.simd_lt(load(simd, &self.high[axis], first));
            }
            set |= lanes.to_bitmask() << first;
        }
        set
    }
}

/// The search for up to [`BATCH`] points. Its stages are [`Self::begin`], [`Self::descend`] and
/// [`Self::settle`], and it agrees with [`Keys::admit`](super::Keys::admit) and [`Lookup::find`].
#[repr(align(64))]
pub(crate) struct Search {
    /// The result. Until the search is settled, `local` holds parameters and `elements` guesses.
    pub spots: Spots<BATCH>,
    /// The set of points that are in the domain.
    pub inside: u64,
    count: usize,
    /// A row for each value of the top bits of a node's word. Those of the axes hold the keys. The
    /// others are -1 as `i32` and so below every split, which lets a leaf pass for a split.
    keys: [[u32; BATCH]; KEY_ROWS],
    /// The block of the forest that each point is in.
    blocks: [u32; BATCH],
}

impl Search {
    pub const EMPTY: Self = Self {
        spots: Spots::ZERO,
        inside: 0,
        count: 0,
        keys: [[u32::MAX; BATCH]; KEY_ROWS],
        blocks: [0; BATCH],
    };

    /// Moves `points` into the domain, and finds their keys and blocks.
    #[inline(always)]
    pub fn begin<S: Simd>(&mut self, simd: S, lookup: &Lookup, points: &[[f64; 3]]) {
        /// Adding this leaves the nearest integer in the low bits.
        const ROUNDER: f64 = (1u64 << 52) as f64;
        let (count, local, keys) = (points.len().min(BATCH), &mut self.spots.local, &lookup.keys);
        for (index, point) in points[..count].iter().enumerate() {
            [local[0][index], local[1][index], local[2][index]] = *point;
        }
        let mut outside = u64::MAX.unbounded_shl(count as u32);
        for axis in 0..3 {
            let (origin, end, slack) = (keys.origin[axis], keys.end[axis], keys.slack[axis]);
            let (scale, last) = (keys.per_parameter[axis], f64::from(keys.extent[axis] - 1));
            for first in firsts(count) {
                let given = load(simd, &local[axis], first);
                let point = given.max_precise(origin).min(end);
                outside |= (!(given - point).abs().simd_le(slack)).to_bitmask() << first;
                point.store_slice(&mut local[axis][first..][..WIDTH]);
                let key = ((point - origin) * scale).min(last) + ROUNDER;
                for (out, key) in self.keys[axis][first..][..WIDTH].iter_mut().zip(key.as_slice()) {
                    *out = key.to_bits() as u32;
                }
            }
        }
        let [u, v, w, ..] = &self.keys;
        for first in firsts(count) {
            let keys = [words(simd, u, first), words(simd, v, first), words(simd, w, first)];
            lookup.block(keys).store_slice(&mut self.blocks[first..][..WIDTH]);
        }
        (self.count, self.inside) = (count, !outside);
    }

    /// Starts to fetch what [`Self::descend`] first reads for point `index`.
    #[inline(always)]
    pub fn prefetch_word(&self, lookup: &Lookup, index: usize) {
        prefetch(&lookup.words, self.blocks[index] as usize, 0);
    }

    /// Guesses the elements from the keys, taking all points down a level at a time.
    #[inline(always)]
    pub fn descend<S: Simd>(&mut self, simd: S, lookup: &Lookup) {
        let (count, keys, found) = (self.count.min(BATCH), &self.keys, &mut self.spots.elements);
        let (roots, nodes) = (&lookup.words[..], &lookup.nodes[..]);
        if lookup.kind == LookupKind::Octree {
            for index in 0..count {
                found[index] = octree::find(roots, [0, 1, 2].map(|axis| keys[axis][index]));
            }
        } else {
            for index in 0..count {
                found[index] = roots[self.blocks[index] as usize];
            }
            if !nodes.is_empty() {
                // A leaf is negative as `i32`, and fetches the first node.
                found[..count]
                    .iter()
                    .for_each(|&word| prefetch(nodes, (word as i32).max(0) as usize, 0));
            }
        }
        found[count..].fill(LEAF);
        loop {
            let mut open = 0;
            for first in firsts(BATCH) {
                open |= words(simd, found, first).simd_lt(LEAF).to_bitmask() << first;
            }
            if open == 0 {
                break;
            }
            while open != 0 {
                let index = open.trailing_zeros() as usize % BATCH;
                open &= open - 1;
                let Node { word, split } = nodes[found[index] as usize];
                let is_upper = keys[(word >> AXIS_SHIFT) as usize][index] as i32 >= split as i32;
                found[index] = (word & (LEAF | INDEX)) + u32::from(is_upper);
            }
        }
        found.iter_mut().for_each(|word| *word &= INDEX);
    }

    /// Starts to fetch what [`Self::settle`] first reads for point `index`.
    #[inline(always)]
    pub fn prefetch_cell(&self, lookup: &Lookup, index: usize) {
        lookup.mesh.prefetch(self.spots.elements[index] as usize);
    }

    /// Confirms the elements in f64, and finds where in them the points are. `boxes` is scratch.
    #[inline(always)]
    pub fn settle<S: Simd>(&mut self, simd: S, lookup: &Lookup, boxes: &mut Boxes) {
        let Spots { elements, local, rates } = &mut self.spots;
        let count = self.count.min(BATCH);
        boxes.fill(&lookup.mesh, &elements[..count]);
        for index in members(self.inside & !boxes.holding(simd, count, local)) {
            let point = DVec3::new(local[0][index], local[1][index], local[2][index]);
            let (element, bounds) = lookup.confirm(elements[index] as usize, point);
            elements[index] = element as u32;
            boxes.set(index, bounds);
        }
        for axis in 0..3 {
            for first in firsts(count) {
                let low = load(simd, &boxes.low[axis], first);
                let rate = (load(simd, &boxes.high[axis], first) - low).recip();
                let fraction = (load(simd, &local[axis], first) - low) * rate;
                fraction.store_slice(&mut local[axis][first..][..WIDTH]);
                rate.store_slice(&mut rates[axis][first..][..WIDTH]);
            }
        }
    }
}

/// The first point of each vector, among `count` points.
#[inline(always)]
fn firsts(count: usize) -> impl Iterator<Item = usize> {
    (0..count.div_ceil(WIDTH).min(BATCH / WIDTH)).map(|vector| vector * WIDTH)
}

#[inline(always)]
fn words<S: Simd>(simd: S, list: &[u32; BATCH], first: usize) -> u32x8<S> {
    u32x8::from_slice(simd, &list[first..][..WIDTH])
}

#[inline(always)]
fn load<S: Simd>(simd: S, list: &[f64; BATCH], first: usize) -> f64x8<S> {
    f64x8::from_slice(simd, &list[first..][..WIDTH])
}
