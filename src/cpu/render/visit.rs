//! Finding the element of each lane, and gathering their blocks.
//!
//! Neighbouring rays are in few distinct elements. Each of those is found once, and its coefficients
//! are broadcast to its lanes, which is much cheaper than a gather. All lanes then work together.

use super::ray::{Caster, Chord};
use crate::base::lanes::{Lanes, Mask, Vec3, each};
use crate::lookup::{Keys, Lookup};
use crate::plan::{HEADER, Real};

/// The corners of an element per lane, in fractions of the parameter box from the anchor.
#[derive(Clone, Copy)]
pub(super) struct Corners<V> {
    pub low: Vec3<V>,
    pub high: Vec3<V>,
}

/// The elements that the rays are in.
pub(super) struct Visit<V: Lanes> {
    pub corners: Corners<V>,
    /// Those whose element is wanted, and the least and the greatest value on those elements.
    pub lanes: V::Mask,
    pub range: [V::Real; 2],
}

impl<V: Lanes> Corners<V> {
    /// Centred coordinates per fraction of the parameter box.
    #[inline(always)]
    pub fn rates(&self) -> Vec3<V> {
        let size = self.high - self.low;
        each!(size => size.constant(2.0) / size)
    }

    /// `point` in centred coordinates; rounding must not take it out of the element.
    #[inline(always)]
    pub fn local(&self, point: Vec3<V>) -> Vec3<V> {
        let scaled = (point - self.low) * self.rates();
        each!(scaled => (scaled - 1.0).clamp(-1.0, 1.0))
    }
}

impl<'a, V: Lanes> Caster<'a, V> {
    /// `key` less the anchor, which is exact before it is rounded.
    #[inline(always)]
    pub fn relative(&self, key: [i32; 3]) -> Vec3<V> {
        let key =
            Vec3::new(key[0] - self.anchor[0], key[1] - self.anchor[1], key[2] - self.anchor[2]);
        each!(key => self.zero.splat(Real::from_i32(key)))
    }

    /// The corners and the coefficients in a packed record.
    #[inline(always)]
    pub fn unpack<'r>(&self, record: &'r [V::Real], keys: &Keys) -> (Corners<V>, &'r [V::Real]) {
        let ((low, high), per_key) = (corner_keys(record), self.zero.vector(keys.fraction_per_key));
        let low = self.relative(each!(low => low.key()).to_array()) * per_key;
        let high = self.relative(each!(high => high.key()).to_array()) * per_key;
        (Corners { low, high }, &record[HEADER..])
    }

    /// Finds the elements of `pending` at `t`. An element is wanted if the transfer function shows on
    /// it, if it has values outside `band`, or if `all` are.
    #[inline(always)]
    pub fn visit(
        &mut self,
        mut pending: V::Mask,
        t: V,
        chord: &Chord<V>,
        band: Option<[V; 2]>,
        all: bool,
    ) -> Visit<V> {
        let (plan, values, zero) = (self.tables.plan, &*self.tables.values, self.zero);
        // Each point is pushed ahead by more than its rounding error. A ray on a face is then found
        // beyond it, and always has some way to go in its element.
        let (origin, direction) = (chord.origin, chord.direction);
        let point = each!(origin, direction => {
            let push = (origin.abs() + (t * direction).abs()) * (4.0 * V::Real::EPSILON) + 1e-15;
            direction.mul_add(t, origin) + (-push).or_else(direction.is_negative(), push)
        });
        let (mut corners, mut lanes) =
            (Corners { low: Vec3::all(zero), high: Vec3::all(zero + 1.0) }, zero.mask(0));
        let mut range = [f32::INFINITY.into(), f32::NEG_INFINITY.into()];
        self.wanted.clear();
        while pending.any() {
            let (mut patch, mut on_patch) = (0, pending);
            if plan.layer.patches.len() > 1 {
                let number = chord.patch.lane(pending.first());
                on_patch = pending
                    & (chord.patch.eq(zero.splat(number)) | zero.mask(1 << pending.first()));
                patch = number.into() as usize;
            }
            pending = pending & !on_patch;
            // The words of all lanes are read at once, so that no cache miss waits for another.
            let lookup = &plan.layer.patches[patch].lookup;
            let (extent, anchor) = (Vec3::of(lookup.keys.extent), Vec3::of(self.anchor));
            let keys = each!(point, extent, anchor => (point * zero.rounded(extent.into())).to_keys(anchor, extent));
            let words = V::look_up(&lookup.words, lookup.block(keys.to_array()));
            let (records, seen) = (values.records(patch), on_patch);
            // Between them, lanes this far apart are in most of the elements.
            for lane in [0, V::COUNT / 5, V::COUNT * 3 / 4, V::COUNT - 1] {
                records.prefetch(Lookup::leaf(V::word(&words, lane)).unwrap_or(0));
            }
            // The corners as keys.
            let (mut low, mut high) = (Vec3::all(zero), Vec3::all(zero));
            while on_patch.any() {
                let leader = on_patch.first();
                let word = V::word(&words, leader);
                let (record, members) = if let Some(element) = Lookup::leaf(word) {
                    (records.get(element), on_patch & V::words_equal(words, word))
                } else {
                    let key = each!(keys => V::word(&keys, leader)).to_array();
                    let record = records.get(lookup.element_at(key));
                    let (low, high) = corner_keys(record);
                    let within =
                        each!(keys, low, high => V::keys_within(keys, low.key(), high.key()));
                    (record, on_patch & within.x & within.y & within.z | zero.mask(1 << leader))
                };
                on_patch = on_patch & !members;
                let ((own_low, own_high), coefficients) = (corner_keys(record), &record[HEADER..]);
                low.set(members, each!(own_low => zero.splat(own_low)));
                high.set(members, each!(own_high => zero.splat(own_high)));

                let (least, greatest) = (record[3], record[7]);
                let mut wanted = all
                    || plan.volume && plan.ramp.shows(least.into() as f32, greatest.into() as f32);
                if let Some([below, above]) = band {
                    wanted |= (members
                        & (zero.splat(least).lt(below) | above.lt(zero.splat(greatest))))
                    .any();
                }
                if wanted {
                    lanes = lanes | members;
                    range = [
                        if least < range[0] { least } else { range[0] },
                        if greatest > range[1] { greatest } else { range[1] },
                    ];
                    self.wanted.push((coefficients, members));
                }
            }
            let per_key = zero.vector(lookup.keys.fraction_per_key);
            corners.low.set(seen, each!(low, anchor => low.keys_from(anchor)) * per_key);
            corners.high.set(seen, each!(high, anchor => high.keys_from(anchor)) * per_key);
        }
        Visit { corners, lanes, range }
    }

    /// Fills `self.block` from the elements that the last visit wanted, of which there must be one.
    #[inline(always)]
    pub fn load_blocks(&mut self) {
        // The longest runs that fit in registers.
        match self.block.len() {
            length if length % 28 == 0 && V::COUNT == 16 => {
                blend::<V, 28>(&self.wanted, &mut self.block)
            }
            length if length % 14 == 0 => blend::<V, 14>(&self.wanted, &mut self.block),
            length if length % 8 == 0 => blend::<V, 8>(&self.wanted, &mut self.block),
            _ => blend::<V, 4>(&self.wanted, &mut self.block),
        }
    }
}

#[inline(always)]
fn corner_keys<R: Real>(record: &[R]) -> (Vec3<R>, Vec3<R>) {
    let header = &record[..HEADER];
    (Vec3::new(header[0], header[1], header[2]), Vec3::new(header[4], header[5], header[6]))
}

#[inline(always)]
fn blend<V: Lanes, const RUN: usize>(blocks: &[(&[V::Real], V::Mask)], out: &mut [V]) {
    let zero = out[0];
    for (index, out) in out.as_chunks_mut::<RUN>().0.iter_mut().enumerate() {
        let (first, mut run) = (&blocks[0].0.as_chunks::<RUN>().0[index], [zero; RUN]);
        for i in 0..RUN {
            run[i] = zero.splat(first[i]);
        }
        for (block, lanes) in &blocks[1..] {
            let other = &block.as_chunks::<RUN>().0[index];
            for i in 0..RUN {
                run[i].set(*lanes, zero.splat(other[i]));
            }
        }
        *out = run;
    }
}
