//! Where a ray next enters a patch: Newton's method on the facets that it passes near.

use super::Geometry;
use super::curved::{Cursor, noise};
use super::polynomial::map_at;
use super::ray::{Caster, Chord, FAR, Ray};
use crate::base::lanes::{Lanes, Mask, Triple, Vec3, each};
use crate::model::Facet;
use crate::plan::{GAP, Real};

/// A point of a facet: its `t`, its centred coordinates in the element, and the Jacobian by them.
struct Hit<V> {
    t: V,
    point: Vec3<V>,
    jacobian: Triple<V>,
}

impl<V: Lanes> Caster<'_, V> {
    /// Puts the cursor of `lanes` on the next entry, where there is one.
    #[inline(always)]
    pub fn enter_patch(
        &self,
        geometry: &Geometry<V::Real>,
        lanes: V::Mask,
        ray: &mut Ray<V>,
        cursor: &mut Cursor<V>,
        chord: &mut Chord<V>,
    ) {
        let (left_at, last) = (cursor.t, cursor.entry);
        let touching = left_at + GAP * self.tolerance();
        // Mostly the next patch touches the last, and a short search finds it however many there are.
        let (mut seeking, mut limit) =
            (lanes & (self.zero - FAR).lt(left_at), touching.min(ray.far));
        for _ in 0..2 {
            if seeking.any() {
                cursor.entry[0].set(seeking, limit);
                self.search_facets(geometry, seeking, last, ray, cursor, chord);
            }
            (seeking, limit) = (lanes & !cursor.inside, ray.far);
        }
        let found = lanes & cursor.inside;
        cursor.t.set(found, cursor.entry[0]);
        cursor.step.set(found, self.zero + 2.0);
        let ahead = found & ray.t.lt(cursor.t);
        ray.t.set(ahead, cursor.t);
        ray.enter(ahead & touching.lt(cursor.t), cursor.t, cursor.normal);
    }

    /// Finds the first entry after `last` and before `cursor.entry`.
    #[inline(always)]
    fn search_facets(
        &self,
        geometry: &Geometry<V::Real>,
        lanes: V::Mask,
        last: [V; 2],
        ray: &Ray<V>,
        cursor: &mut Cursor<V>,
        chord: &mut Chord<V>,
    ) {
        let (zero, bvh, inverse) = (self.zero, &*geometry.facets, ray.direction.safe_recip());
        let mut index = 0;
        while let Some(node) = bvh.nodes.get(index) {
            let (entries, exits) =
                ray.origin.slabs(inverse, zero.stored(node.low), zero.stored(node.high));
            let (entry, exit) = (entries.greatest(), exits.least());
            let near = lanes & entry.max(last[0]).le(exit.min(cursor.entry[0]));
            index = if near.any() { index + 1 } else { node.next as usize };
            for number in node.items().filter(|_| near.any()) {
                let (facet, number) = (&bvh.items[number], zero + number as f32);
                // Newton's method would only find the last entry again.
                let lanes = near & !(last[1].eq(number) & (zero - FAR).lt(last[0]));
                let window = [last[0], cursor.entry[0]];
                let Some((lanes, hit)) = self.meet_facet(geometry, facet, lanes, window, ray)
                else {
                    continue;
                };
                let later = last[0].lt(hit.t) | (last[0].eq(hit.t) & last[1].lt(number));
                let best = lanes & later & hit.t.lt(cursor.entry[0]);
                let (element, _) =
                    self.geometry_element(geometry, facet.patch as usize, facet.element as usize);
                let (rates, jacobian, point, low, high) =
                    (element.rates(), hit.jacobian, hit.point, element.low, element.high);
                let gradients = each!(jacobian, rates => jacobian * rates).inverse();
                cursor.fraction.set(best, each!(point, low, high => (low + (high - low) * (point + 1.0) * 0.5).clamp(0.0, 1.0)));
                cursor.gradients.set_each(best, gradients);
                cursor.normal.set(best, gradients.to_array()[facet.axis as usize]);
                cursor.entry[0].set(best, hit.t);
                cursor.entry[1].set(best, number);
                cursor.inside = cursor.inside | best;
                chord.patch.set(best, zero + facet.patch as f32);
            }
        }
    }

    /// The lanes that enter the patch through `facet`, of those that are near it during `window`.
    #[inline(always)]
    fn meet_facet(
        &self,
        geometry: &Geometry<V::Real>,
        facet: &Facet,
        lanes: V::Mask,
        window: [V; 2],
        ray: &Ray<V>,
    ) -> Option<(V::Mask, Hit<V>)> {
        let (zero, offset) = (self.zero, ray.origin - self.zero.stored(facet.centre));
        // The facet lies in a box along its own axes.
        let axes = Vec3::new(facet.first_dual, facet.second_dual, facet.normal);
        let axes = each!(axes => zero.stored(axes));
        let (rates, reach) = (
            axes.dots(ray.direction),
            zero.stored([facet.reach[0], facet.reach[1], facet.thickness]),
        );
        let (entries, exits) =
            axes.dots(offset).slabs(rates.safe_recip(), each!(reach => -reach), reach);
        let (first, last, climb) = (entries.greatest(), exits.least(), rates.z);
        let mut lanes =
            lanes & first.max(window[0]).le(last.min(window[1])) & climb.lt(ray.speed * facet.tilt);
        if !lanes.any() {
            return None;
        }
        // A grazing ray may have two roots, and Newton's method finds the one on the side it starts from.
        let grazing = (-ray.speed * facet.tilt).lt(climb);
        let (mut entered, mut hit) =
            (zero.mask(0), Hit { t: zero, point: offset, jacobian: Vec3::all(offset) });
        for start in [first.or_else(grazing, (first + last) * 0.5), last] {
            if lanes.any() {
                entered = entered
                    | self.newton(
                        geometry,
                        facet,
                        lanes,
                        offset.along(ray.direction, start),
                        ray,
                        &mut hit,
                    );
            }
            lanes = lanes & grazing & !entered;
        }
        entered.any().then_some((entered, hit))
    }

    /// Starts from the point of the facet nearest to `offset` from its centre.
    #[inline(always)]
    fn newton(
        &self,
        geometry: &Geometry<V::Real>,
        facet: &Facet,
        mut lanes: V::Mask,
        offset: Vec3<V>,
        ray: &Ray<V>,
        hit: &mut Hit<V>,
    ) -> V::Mask {
        let (zero, noise) = (self.zero, noise::<V>());
        let coefficients =
            self.geometry_element(geometry, facet.patch as usize, facet.element as usize).1;
        let axes = [(facet.axis as usize + 1) % 3, (facet.axis as usize + 2) % 3];
        let middle = axes.map(|axis| 0.5 * (facet.low[axis] + facet.high[axis]));
        let half = axes.map(|axis| 0.5 * (facet.high[axis] - facet.low[axis]));
        let mut shift = [zero; 2];
        for (i, dual) in [facet.first_dual, facet.second_dual].into_iter().enumerate() {
            shift[i] = zero.stored(dual).dot(offset).clamp(-0.99 * half[i], 0.99 * half[i]);
        }
        let (mut entered, mut point) = (zero.mask(0), zero.stored(facet.low).to_array());
        for _ in 0..if V::Real::EPSILON < 1e-10 { 32 } else { 14 } {
            (point[axes[0]], point[axes[1]]) = (shift[0] + middle[0], shift[1] + middle[1]);
            let at = Vec3::new(point[0], point[1], point[2]);
            let (position, jacobian) = map_at(&geometry.maps, coefficients, at);
            let tangents = [jacobian.to_array()[axes[0]], jacobian.to_array()[axes[1]]];
            let t = (position - ray.origin).dot(ray.direction) / (ray.speed * ray.speed);
            let miss = ray.origin.along(ray.direction, t) - position;
            let facing = tangents[0].cross(tangents[1]).dot(ray.direction);

            let converged = lanes & miss.length().le(zero + noise);
            let mut enters = converged & (facing * facet.orientation).is_negative();
            for i in 0..2 {
                // Facets overlap by a few times the noise, so that no ray passes between them.
                enters = enters
                    & ((shift[i].abs() - half[i]) * tangents[i].length()).le(zero + 4.0 * noise);
            }
            hit.t.set(enters, t);
            hit.point.set(enters, at);
            hit.jacobian.set_each(enters, jacobian);
            (entered, lanes) = (entered | enters, lanes & !converged);

            let per_facing = Vec3::all(facing).safe_recip().x;
            let steps = [
                miss.cross(tangents[1]).dot(ray.direction),
                tangents[0].cross(miss).dot(ray.direction),
            ];
            for i in 0..2 {
                let next =
                    steps[i].mul_add(per_facing, shift[i]).clamp(-1.5 * half[i], 1.5 * half[i]);
                let stuck = next.eq(shift[i]) & (zero + 1.4 * half[i]).lt(next.abs());
                (lanes, shift[i]) = (lanes & !stuck, next);
            }
            if !lanes.any() {
                break;
            }
        }
        entered
    }
}
