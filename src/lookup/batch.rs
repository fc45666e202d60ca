//! Finding the elements of many points together.
//!
//! All points pass a stage before any starts the next. Arithmetic then runs in SIMD lanes, and the
//! cache misses of a stage overlap, as none waits on a branch of another point.

use super::{INDEX, LEAF, Lookup, LookupKind, octree};
use crate::Bounds;
use crate::base::simd::members;
use crate::spline::Spots;
use fearless_simd::{Simd, f64x8, prelude::*, u32x8};
use glam::DVec3;

/// A set of them is a `u64`.
pub(crate) const BATCH: usize = 64;
/// Points per SIMD vector.
const WIDTH: usize = 8;

type PerAxis<T> = [[T; BATCH]; 3];

struct Boxes {
    low: PerAxis<f64>,
    high: PerAxis<f64>,
}

impl Boxes {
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
        for first in (0..count).step_by(WIDTH) {
            let mut lanes = u64::MAX;
            for axis in 0..3 {
                let point = load(simd, &points[axis], first);
                lanes &= point.simd_ge(load(simd, &self.low[axis], first)).to_bitmask()
                    & point.simd_lt(load(simd, &self.high[axis], first)).to_bitmask();
            }
            set |= lanes << first;
        }
        set
    }
}

impl Lookup {
    /// Puts each of up to [`BATCH`] `points` into `spots`, and returns the set of those that are in
    /// the domain. It agrees with [`Keys::admit`](super::Keys::admit) and [`Self::find`].
    /// `expect` hears early of the elements that are likely to come.
    #[inline(always)]
    pub fn find_all<S: Simd>(
        &self,
        simd: S,
        points: &[[f64; 3]],
        spots: &mut Spots<BATCH>,
        expect: impl Fn(usize),
    ) -> u64 {
        let Spots { elements, local, rates, .. } = spots;
        let (count, all) = (points.len().min(BATCH), u64::MAX >> (BATCH - points.len()));
        for (index, point) in points[..count].iter().enumerate() {
            [local[0][index], local[1][index], local[2][index]] = *point;
        }
        let mut keys = [[0; BATCH]; 3];
        let inside = all & self.admit_all(simd, count, local, &mut keys);
        self.descend(simd, count, &keys, elements);
        elements[..count].iter().for_each(|&element| self.mesh.prefetch(element as usize));

        let mut boxes = Boxes { low: [[0.0; BATCH]; 3], high: [[0.0; BATCH]; 3] };
        let (mut last, mut bounds) = (usize::MAX, Bounds::UNIT);
        for index in 0..count {
            if std::mem::replace(&mut last, elements[index] as usize) != last {
                expect(last);
                bounds = self.mesh.element(last);
            }
            boxes.set(index, bounds);
        }
        for index in members(inside & !boxes.holding(simd, count, local)) {
            let point = DVec3::new(local[0][index], local[1][index], local[2][index]);
            let (element, bounds) = self.confirm(elements[index] as usize, point);
            elements[index] = element as u32;
            boxes.set(index, bounds);
        }
        for axis in 0..3 {
            for first in (0..count).step_by(WIDTH) {
                let low = load(simd, &boxes.low[axis], first);
                let rate = (load(simd, &boxes.high[axis], first) - low).recip();
                let fraction = (load(simd, &local[axis], first) - low) * rate;
                fraction.store_slice(&mut local[axis][first..][..WIDTH]);
                rate.store_slice(&mut rates[axis][first..][..WIDTH]);
            }
        }
        inside
    }

    /// Moves `points` into the domain, gives their keys, and returns those that count as inside.
    #[inline(always)]
    fn admit_all<S: Simd>(
        &self,
        simd: S,
        count: usize,
        points: &mut PerAxis<f64>,
        keys: &mut PerAxis<u32>,
    ) -> u64 {
        /// Adding this leaves the nearest integer in the low bits.
        const ROUNDER: f64 = (1u64 << 52) as f64;
        let mut outside = 0;
        for axis in 0..3 {
            let (origin, end) = (self.keys.origin[axis], self.keys.end[axis]);
            let last = f64::from(self.keys.extent[axis] - 1);
            for first in (0..count).step_by(WIDTH) {
                let given = load(simd, &points[axis], first);
                let point = given.max_precise(origin).min(end);
                outside |=
                    (!(given - point).abs().simd_le(self.keys.slack[axis])).to_bitmask() << first;
                point.store_slice(&mut points[axis][first..][..WIDTH]);
                let key = ((point - origin) * self.keys.per_parameter[axis]).min(last) + ROUNDER;
                for (out, key) in keys[axis][first..][..WIDTH].iter_mut().zip(key.as_slice()) {
                    *out = key.to_bits() as u32;
                }
            }
        }
        !outside
    }

    /// Takes all searches down a level at a time.
    #[inline(always)]
    fn descend<S: Simd>(
        &self,
        simd: S,
        count: usize,
        keys: &PerAxis<u32>,
        words: &mut [u32; BATCH],
    ) {
        let vector =
            |list: &[u32; BATCH], first: usize| u32x8::from_slice(simd, &list[first..][..WIDTH]);
        let [u, v, w] = keys;
        if self.kind == LookupKind::Octree {
            for index in 0..count {
                words[index] = octree::find(&self.words, [u[index], v[index], w[index]]);
            }
        } else {
            for first in (0..count).step_by(WIDTH) {
                let blocks = self.block([vector(u, first), vector(v, first), vector(w, first)]);
                blocks.store_slice(&mut words[first..][..WIDTH]);
            }
            words[..count].iter_mut().for_each(|word| *word = self.words[*word as usize]);
        }
        words[count..].fill(LEAF);
        loop {
            let mut open = 0;
            for first in (0..BATCH).step_by(WIDTH) {
                open |= vector(words, first).simd_lt(LEAF).to_bitmask() << first;
            }
            if open == 0 {
                break;
            }
            for index in members(open) {
                words[index] = self.nodes[words[index] as usize].next(|axis| keys[axis][index]);
            }
        }
        words.iter_mut().for_each(|word| *word &= INDEX);
    }
}

#[inline(always)]
fn load<S: Simd>(simd: S, list: &[f64; BATCH], first: usize) -> f64x8<S> {
    f64x8::from_slice(simd, &list[first..][..WIDTH])
}
