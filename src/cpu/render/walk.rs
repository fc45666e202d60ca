//! From element to element along a chord.

use super::ray::{Caster, Chord, Ray};
use crate::cpu::lanes::{Lanes, Mask, Vec3, each};
use crate::lookup::Keys;
use crate::plan::{HEADER, Real};

/// One element, and the lanes that are in it.
pub(super) struct Visit<'a, V: Lanes> {
    pub lanes: V::Mask,
    /// Its corners, in fractions of the parameter box from the anchor.
    pub low: Vec3<V>,
    pub high: Vec3<V>,
    /// Its least and greatest value.
    pub range: [V::Real; 2],
    pub coefficients: &'a [V::Real],
}

/// The part of the rays within one element: `middle + s * half`, with `s` from -1 to 1, in the
/// element's centred coordinates.
pub(super) struct Crossing<'a, V: Lanes> {
    pub visit: Visit<'a, V>,
    pub middle: Vec3<V>,
    pub half: Vec3<V>,
    pub middle_t: V,
    pub half_t: V,
}

impl<V: Lanes> Visit<'_, V> {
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

    /// The element of a packed record, for no lanes yet.
    #[inline(always)]
    pub fn unpack<'r>(&self, record: &'r [V::Real], keys: &Keys) -> Visit<'r, V> {
        let (header, coefficients) = record.split_at(HEADER);
        let per_key = self.zero.vector(keys.fraction_per_key);
        let low = self.relative([header[0].key(), header[1].key(), header[2].key()]) * per_key;
        let high = self.relative([header[4].key(), header[5].key(), header[6].key()]) * per_key;
        Visit { lanes: self.zero.mask(0), low, high, range: [header[3], header[7]], coefficients }
    }

    /// The element of the lane that lags most, with those of `lanes` that are in it too.
    #[inline(always)]
    pub fn visit(&self, lanes: V::Mask, t: V, chord: &Chord<V>) -> Visit<'a, V> {
        // Each point is pushed ahead by more than its rounding error. A ray on a face is then found
        // beyond it, and always has some way to go in its element.
        let (origin, direction) = (chord.origin, chord.direction);
        let point = each!(origin, direction => {
            let push = (origin.abs() + (t * direction).abs()) * (3.0 * V::Real::EPSILON) + 1e-15;
            direction.mul_add(t, origin) + (-push).or_else(direction.is_negative(), push)
        });
        let leader = (lanes & t.le(t.splat(t.least_of(lanes)))).first() % V::COUNT;
        let patch = chord.patch.lane(leader);
        let lookup = &self.tables.plan.layer.patches[patch.into() as usize].lookup;
        let key = lookup
            .keys
            .at_fraction(each!(point => point.lane(leader).into()).to_array(), self.anchor);
        let record = self.tables.values.record(patch.into() as usize, lookup.element_at(key));
        let element = self.unpack(record, &lookup.keys);
        let (low, high) = (element.low, element.high);
        let within = each!(point, low, high => low.le(point) & point.lt(high));
        let others = lanes & within.x & within.y & within.z & chord.patch.eq(t.splat(patch));
        Visit { lanes: others | t.mask(1 << leader), ..element }
    }

    /// Draws the volume and the isosurfaces from `ray.t` to `end`.
    #[inline(always)]
    pub fn walk(&mut self, mut lanes: V::Mask, end: V, ray: &mut Ray<V>, chord: &Chord<V>) {
        let plan = self.tables.plan;
        let inverse = chord.direction.safe_recip();
        loop {
            lanes = lanes & ray.t.lt(end) & self.is_translucent(ray);
            if !lanes.any() {
                return;
            }
            let visit = self.visit(lanes, ray.t, chord);
            let (origin, low, high) = (chord.origin, visit.low, visit.high);
            let exit = each!(origin, inverse, low, high => (low.or_else(inverse.is_negative(), high) - origin) * inverse).least();
            // A ray can be past its exit only at the end of the parameter box.
            let exit = exit.min(end).or_else(ray.t.lt(exit), end);
            let (members, [least, greatest]) = (visit.lanes, visit.range);

            let volume = plan.volume
                && (!plan.skipping || plan.ramp.shows(least.into() as f32, greatest.into() as f32));
            let mut shows = volume;
            if !plan.isosurfaces.is_empty() {
                let leaves = self.zero.splat(least).lt(ray.band[0])
                    | ray.band[1].lt(self.zero.splat(greatest));
                shows |= (members & leaves).any();
            }
            if shows {
                let first = visit.local(origin.along(chord.direction, ray.t));
                let last = visit.local(origin.along(chord.direction, exit));
                let (half, half_t) = (
                    (last - first) * ray.t.constant(0.5),
                    ((exit - ray.t) * 0.5).or_else(members, self.zero),
                );
                let crossing = Crossing {
                    visit,
                    middle: first + half,
                    half,
                    middle_t: ray.t + half_t,
                    half_t,
                };
                self.cross(&crossing, volume, ray, chord);
            }
            ray.t.set(members, exit);
        }
    }

    #[inline(always)]
    fn cross(&mut self, crossing: &Crossing<V>, volume: bool, ray: &mut Ray<V>, chord: &Chord<V>) {
        self.restrict(crossing);
        let (mut lanes, mut s) = (crossing.visit.lanes, self.zero - 1.0);
        while lanes.any() {
            let (mut stop, mut hit) = (self.zero + 1.0, self.zero.mask(0));
            let mut level = self.zero;
            if !self.tables.plan.isosurfaces.is_empty() {
                (stop, hit, level) = self.zero.outlined(
                    #[inline(always)]
                    || self.next_root(lanes, s, crossing, ray),
                );
            }
            if volume {
                self.integrate(lanes, [s, stop], crossing, ray, chord);
            }
            lanes = hit & self.is_translucent(ray);
            if lanes.any() {
                self.zero.outlined(
                    #[inline(always)]
                    || self.draw_isosurface(lanes, stop, level, crossing, ray, chord),
                );
            }
            s = stop;
        }
    }

    /// The gradient in space, up to a positive factor, at `s` of a crossing.
    #[inline(always)]
    pub fn normal(&self, s: V, crossing: &Crossing<V>, chord: &Chord<V>) -> Vec3<V> {
        let (_, gradient) =
            self.scalar_at(crossing.visit.coefficients, crossing.middle.along(crossing.half, s));
        let gradients = match self.tables.geometry {
            Some(_) => chord.gradients_at(s.mul_add(crossing.half_t, crossing.middle_t)),
            None => chord.gradients,
        };
        gradients.blend(gradient * crossing.visit.rates())
    }
}
