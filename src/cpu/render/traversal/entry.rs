//! Where a ray next enters a patch: Newton's method on the facets that it passes near.

use super::Ray;
use super::chord::Corners;
use super::curved::{Cursor, Entry, Tracker, noise};
use crate::base::lanes::{Lanes, Mask, Real, Triple, Vec3, each};
use crate::cpu::render::shading::{FAR, Line, map_at};
use crate::model::Facet;
use crate::plan::{FIRST_STEP, GAP, INNER, NEWTON_TURNS, OUTER, OVERLAP};

/// A point of a facet: its `t`, its centred coordinates in the element, and the Jacobian by them.
struct Hit<V> {
    t: V,
    point: Vec3<V>,
    jacobian: Triple<V>,
}

impl<V: Lanes> Tracker<'_, V> {
    /// Puts the cursor of `lanes` on the next entry, where there is one, and notes its patch.
    #[inline(always)]
    pub fn enter_patch(
        &self,
        lanes: V::Mask,
        ray: &mut Ray<V>,
        cursor: &mut Cursor<V>,
        patches: &mut V,
    ) {
        let (left_at, last) = (cursor.t, cursor.entry);
        let touching = left_at + GAP * self.tolerance;
        // Mostly the next patch touches the last, and a short search finds it however many there are.
        let (mut seeking, mut limit) = (lanes & left_at.gt(-FAR), touching.min(ray.far));
        for _ in 0..2 {
            if seeking.any() {
                cursor.entry.t.set(seeking, limit);
                self.search_facets(seeking, last, &ray.line, cursor, patches);
            }
            (seeking, limit) = (lanes & !cursor.inside, ray.far);
        }
        let found = lanes & cursor.inside;
        cursor.t.set(found, cursor.entry.t);
        cursor.step.set(found, FIRST_STEP);
        let ahead = found & ray.t.lt(cursor.t);
        ray.t.set(ahead, cursor.t);
        ray.enter(ahead & touching.lt(cursor.t), cursor.t, cursor.normal);
    }

    /// Finds the first entry after `last` and before `cursor.entry`.
    #[inline(always)]
    fn search_facets(
        &self,
        lanes: V::Mask,
        last: Entry<V>,
        line: &Line<V>,
        cursor: &mut Cursor<V>,
        patches: &mut V,
    ) {
        let (simd, bvh, inverse) = (self.simd, &*self.geometry.facets, line.direction.safe_recip());
        let mut index = 0;
        while let Some(node) = bvh.nodes.get(index) {
            let (entries, exits) =
                line.origin.slabs(inverse, simd.splat3(node.low), simd.splat3(node.high));
            let near = lanes & entries.greatest().max(last.t).le(exits.least().min(cursor.entry.t));
            index = if near.any() { index + 1 } else { node.next as usize };
            for number in node.items().filter(|_| near.any()) {
                let (facet, number) = (&bvh.items[number], number as f32);
                // Newton's method would only find the last entry again.
                let lanes = near & !(last.facet.eq(number) & last.t.gt(-FAR));
                let Some((lanes, hit)) =
                    self.meet_facet(facet, lanes, [last.t, cursor.entry.t], line)
                else {
                    continue;
                };
                let later = last.t.lt(hit.t) | (last.t.eq(hit.t) & last.facet.lt(number));
                let best = lanes & later & hit.t.lt(cursor.entry.t);
                let corners = self.element(facet.patch as usize, facet.element as usize).0;
                let (Corners { low, high }, scale, Hit { t, point, jacobian }) =
                    (corners, corners.scale(), hit);
                let gradients = each!(jacobian, scale => jacobian * scale).inverse();
                let fraction = each!(point, low, high => low + (high - low) * (point + 1.0) * 0.5);
                cursor.fraction.set(best, each!(fraction => fraction.clamp(0.0, 1.0)));
                cursor.gradients.set_each(best, gradients);
                cursor.normal.set(best, gradients.to_array()[facet.axis as usize]);
                cursor.entry.t.set(best, t);
                cursor.entry.facet.set(best, number);
                cursor.inside = cursor.inside | best;
                patches.set(best, facet.patch as f32);
            }
        }
    }

    /// The lanes that enter the patch through `facet`, of those that are near it during `window`.
    #[inline(always)]
    fn meet_facet(
        &self,
        facet: &Facet,
        lanes: V::Mask,
        window: [V; 2],
        line: &Line<V>,
    ) -> Option<(V::Mask, Hit<V>)> {
        let (simd, offset) = (self.simd, line.origin - self.simd.splat3(facet.centre));
        // The facet lies in a box along its own axes.
        let axes = Vec3::new(facet.first_dual, facet.second_dual, facet.normal);
        let axes = each!(axes => simd.splat3(axes));
        let (rates, reach) = (
            axes.dots(line.direction),
            simd.splat3([facet.reach[0], facet.reach[1], facet.thickness]),
        );
        let (entries, exits) =
            axes.dots(offset).slabs(rates.safe_recip(), each!(reach => -reach), reach);
        let (first, last, climb) = (entries.greatest(), exits.least(), rates.z);
        let mut lanes = lanes
            & first.max(window[0]).le(last.min(window[1]))
            & climb.lt(line.speed * facet.tilt);
        if !lanes.any() {
            return None;
        }
        // A grazing ray may have two roots, and Newton's method finds the one on the side it starts from.
        let grazing = climb.gt(-line.speed * facet.tilt);
        let mut hit = Hit { t: simd.zero(), point: offset, jacobian: Vec3::all(offset) };
        let mut entered = simd.no_lanes();
        for start in [grazing.select(first, (first + last) * 0.5), last] {
            if lanes.any() {
                entered = entered
                    | self.newton(
                        facet,
                        lanes,
                        offset.along(line.direction, start),
                        line,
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
        facet: &Facet,
        mut lanes: V::Mask,
        offset: Vec3<V>,
        line: &Line<V>,
        hit: &mut Hit<V>,
    ) -> V::Mask {
        let (simd, noise) = (self.simd, noise::<V>());
        let coefficients = self.element(facet.patch as usize, facet.element as usize).1;
        let axes = [(facet.axis as usize + 1) % 3, (facet.axis as usize + 2) % 3];
        let middle = axes.map(|axis| 0.5 * (facet.low[axis] + facet.high[axis]));
        let half = axes.map(|axis| 0.5 * (facet.high[axis] - facet.low[axis]));
        let mut shift = [simd.zero(); 2];
        for (i, dual) in [facet.first_dual, facet.second_dual].into_iter().enumerate() {
            shift[i] = simd.splat3(dual).dot(offset).clamp(-INNER * half[i], INNER * half[i]);
        }
        let (mut entered, mut point) = (simd.no_lanes(), simd.splat3(facet.low).to_array());
        for _ in 0..NEWTON_TURNS[usize::from(V::Real::EPSILON < f32::EPSILON)] {
            (point[axes[0]], point[axes[1]]) = (shift[0] + middle[0], shift[1] + middle[1]);
            let at = Vec3::of(point);
            let (position, jacobian) = map_at(&self.geometry.maps, coefficients, at);
            let tangents = [jacobian.to_array()[axes[0]], jacobian.to_array()[axes[1]]];
            let t = (position - line.origin).dot(line.direction) / (line.speed * line.speed);
            let miss = line.at(t) - position;
            let facing = tangents[0].cross(tangents[1]).dot(line.direction);

            let converged = lanes & miss.length().le(noise);
            let mut enters = converged & (facing * facet.orientation).lt(0.0);
            for i in 0..2 {
                enters = enters
                    & ((shift[i].abs() - half[i]) * tangents[i].length()).le(OVERLAP * noise);
            }
            hit.t.set(enters, t);
            hit.point.set(enters, at);
            hit.jacobian.set_each(enters, jacobian);
            (entered, lanes) = (entered | enters, lanes & !converged);

            let per_facing = facing.safe_recip();
            let steps = [
                miss.cross(tangents[1]).dot(line.direction),
                tangents[0].cross(miss).dot(line.direction),
            ];
            for i in 0..2 {
                let next =
                    steps[i].mul_add(per_facing, shift[i]).clamp(-OUTER * half[i], OUTER * half[i]);
                let stuck = next.eq(shift[i]) & next.abs().ge(OUTER * half[i]);
                (lanes, shift[i]) = (lanes & !stuck, next);
            }
            if !lanes.any() {
                break;
            }
        }
        entered
    }
}
