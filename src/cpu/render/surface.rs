//! Slices and the boundary, with the edges of the elements on them.

use super::ray::{Caster, Chord, Ray};
use super::visit::Corners;
use crate::base::lanes::{Lanes, Vec3, each};

impl<V: Lanes> Caster<'_, V> {
    /// Draws the surface with `normal` at `ray.t`: its edges, and its face if it is `filled`.
    #[inline(always)]
    pub fn draw_surface(
        &mut self,
        lanes: V::Mask,
        normal: Vec3<V>,
        filled: bool,
        lit: bool,
        ray: &mut Ray<V>,
        chord: &Chord<V>,
    ) {
        self.zero.outlined(
            #[inline(always)]
            || {
                let (plan, zero) = (self.tables.plan, self.zero);
                let visit = self.visit(lanes, ray.t, chord, None, true);
                let point = visit.corners.local(chord.origin.along(chord.direction, ray.t));
                if plan.edge_width > 0.0 {
                    let covered = self.edge_cover(&visit.corners, point, normal, ray, chord);
                    ray.composite(lanes, zero.vector(plan.edge_colour), -covered + 1.0);
                }
                if filled {
                    self.load_blocks();
                    let (value, pieces) = (self.scalar_at(point).0, self.pieces(visit.range));
                    let colour = self.classify(lanes, value, pieces).0;
                    ray.composite(
                        lanes,
                        if lit { colour * ray.shade(normal) } else { colour },
                        zero,
                    );
                    ray.surface.set(lanes, ray.surface.min(ray.t));
                }
            },
        );
    }

    /// The share of the pixel that the nearest edge covers.
    #[inline(always)]
    fn edge_cover(
        &self,
        corners: &Corners<V>,
        point: Vec3<V>,
        normal: Vec3<V>,
        ray: &Ray<V>,
        chord: &Chord<V>,
    ) -> V {
        let (plan, zero) = (self.tables.plan, self.zero);
        let (rays, gradients) = (&plan.rays, chord.gradients_at(ray.t));
        let per_height = Vec3::all(normal.dot(ray.direction)).safe_recip().x;
        // How far the point moves on the surface from one pixel to the next, squared.
        let (mut moves, mut total) = (Vec3::all(zero), zero);
        for (origin, direction) in
            [(rays.origin.right, rays.direction.right), (rays.origin.down, rays.direction.down)]
        {
            let sideways = zero.vector(origin).along(zero.vector(direction), ray.t + ray.moved);
            let step = sideways.along(ray.direction, -normal.dot(sideways) * per_height);
            let change = gradients.dots(step);
            (moves, total) = (moves + change * change, total + step.dot(step));
        }
        let rates = corners.rates();
        let distances = each!(point, moves, rates, gradients => {
            // A face that the surface lies in is no edge.
            let crosses = (gradients.dot(gradients) * total * 1e-7).lt(moves);
            ((-point.abs() + 1.0) / (moves.sqrt() * rates)).or_else(crosses, zero + 1e9)
        });
        let width = plan.edge_width as f32;
        (-distances.least() + (0.5 * width + 0.5)).clamp(0.0, width.min(1.0))
    }
}
