//! The spans of a ray that a trim mesh keeps.

use super::ray::{FAR, Ray};
use crate::base::lanes::{Lanes, Mask, Vec3};
use crate::plan::PlacedTrim;

/// Sets the end of the span that the lanes are in, or moves them to the start of the next one.
#[inline(always)]
pub(super) fn next_span<V: Lanes>(placed: &PlacedTrim, lanes: V::Mask, ray: &mut Ray<V>) {
    let (zero, bvh) = (ray.t.constant(0.0), &placed.trim.mesh.triangles);
    let origin = zero.vector(placed.offset).along(ray.origin, zero.rounded(placed.scale));
    let direction = ray.direction * zero.rounded(placed.scale);
    let (inverse, per_t) = (direction.safe_recip(), direction.dot(direction).recip());
    let mut helper = zero.stored([1.0, 0.0, 0.0]);
    helper.set(ray.direction.y.abs().lt(ray.direction.x.abs()), zero.stored([0.0, 1.0, 0.0]));
    let right = ray.direction.cross(helper);
    let up = ray.direction.cross(right);

    // The number of crossings ahead tells the side; the nearest of them ends the span.
    let (mut inside, mut nearest, mut normal) = (zero.mask(0), zero + FAR, ray.normal);
    let mut index = 0;
    while let Some(node) = bvh.nodes.get(index) {
        let (entries, exits) = origin.slabs(inverse, zero.stored(node.low), zero.stored(node.high));
        if !(lanes & entries.greatest().max(ray.t).le(exits.least())).any() {
            index = node.next as usize;
            continue;
        }
        for &[a, b, c] in &bvh.items[node.items()] {
            let (a, b, c) =
                (zero.stored(a) - origin, zero.stored(b) - origin, zero.stored(c) - origin);
            let (x, y) = (Vec3::new(a, b, c).dots(right), Vec3::new(a, b, c).dots(up));
            // A corner exactly on the ray is moved off it, so that just one of its triangles is met.
            let (x, y) = (x + Vec3::all(zero + 1.3e-12), y + Vec3::all(zero + 0.7e-12));
            let (ab, bc, ac) =
                (x.x * y.y - y.x * x.y, x.y * y.z - y.y * x.z, x.x * y.z - y.x * x.z);
            let through = lanes
                & !(ab.is_negative() ^ bc.is_negative())
                & (ab.is_negative() ^ ac.is_negative());
            if through.any() {
                let t = Vec3::new(a, b, c).dots(direction).dot(Vec3::new(bc, -ac, ab)) * per_t
                    / (bc - ac + ab);
                let ahead = through & ray.t.lt(t);
                inside = inside ^ ahead;
                normal.set(ahead & t.lt(nearest), (b - a).cross(c - a));
                nearest.set(ahead, nearest.min(t));
            }
        }
        index += 1;
    }
    let kept = if placed.trim.outside { !inside } else { inside };
    ray.span_end.set(lanes, nearest);
    ray.enter(lanes & !kept, nearest, normal);
}
