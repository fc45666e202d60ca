//! The intervals of a ray that a trim mesh keeps.

use super::Ray;
use crate::base::lanes::{Lanes, Mask, Vec3};
use crate::cpu::render::shading::FAR;
use crate::plan::{NUDGE, PlacedTrim};

/// Sets the end of the interval that the lanes are in, or moves them to the start of the next one.
#[inline(always)]
pub(super) fn next_kept<V: Lanes>(placed: &PlacedTrim, lanes: V::Mask, ray: &mut Ray<V>) {
    let (simd, bvh, forward) = (ray.t.simd(), &placed.trim.mesh.triangles, ray.line.direction);
    let origin =
        simd.splat3_f64(placed.offset).along(ray.line.origin, simd.splat_f64(placed.scale));
    let direction = forward * simd.splat_f64(placed.scale);
    let (inverse, per_t) = (direction.safe_recip(), direction.dot(direction).recip());
    let mut helper = simd.splat3([1.0, 0.0, 0.0]);
    helper.set(forward.y.abs().lt(forward.x.abs()), simd.splat3([0.0, 1.0, 0.0]));
    let right = forward.cross(helper);
    let up = forward.cross(right);

    // The number of crossings ahead tells the side; the nearest of them ends the interval.
    let (mut inside, mut nearest, mut normal) = (simd.no_lanes(), simd.splat(FAR), ray.normal);
    let mut descent = bvh.descent(0);
    while let Some(node) = bvh.node(&descent) {
        let (entries, exits) = origin.slabs(inverse, simd.splat3(node.low), simd.splat3(node.high));
        let is_met = (lanes & entries.greatest().max(ray.t).le(exits.least())).any();
        for &[a, b, c] in &bvh.items[bvh.advance(&mut descent, node, is_met)] {
            let (a, b, c) =
                (simd.splat3(a) - origin, simd.splat3(b) - origin, simd.splat3(c) - origin);
            // The corners as seen along the ray, and twice the area between each edge and the ray.
            let x = Vec3::new(a, b, c).dots(right) + simd.splat3([NUDGE[0]; 3]);
            let y = Vec3::new(a, b, c).dots(up) + simd.splat3([NUDGE[1]; 3]);
            let (ab, bc, ac) =
                (x.x * y.y - y.x * x.y, x.y * y.z - y.y * x.z, x.x * y.z - y.x * x.z);
            let through = lanes & !(ab.lt(0.0) ^ bc.lt(0.0)) & (ab.lt(0.0) ^ ac.lt(0.0));
            if through.any() {
                let t = Vec3::new(a, b, c).dots(direction).dot(Vec3::new(bc, -ac, ab)) * per_t
                    / (bc - ac + ab);
                let ahead = through & ray.t.lt(t);
                inside = inside ^ ahead;
                normal.set(ahead & t.lt(nearest), (b - a).cross(c - a));
                nearest.set(ahead, nearest.min(t));
            }
        }
    }
    let kept = if placed.trim.outside { !inside } else { inside };
    ray.kept_end.set(lanes, nearest);
    ray.enter(lanes & !kept, nearest, normal);
}
