//! Slices and the boundary, with the edges of the elements on them; and the isolines of a surface.

use super::{Block, FAR, Line, Pixel, Shader};
use crate::base::lanes::{Lanes, Mask, TINY, Triple, Vec3, each};
use crate::plan::{ISOLINE_WIDTH, PARALLEL};

/// Where rays meet a surface.
pub(in crate::cpu::render) struct Spot<'a, V: Lanes> {
    pub lanes: V::Mask,
    pub t: V,
    pub normal: Vec3<V>,
    /// In the centred coordinates of the element.
    pub point: Vec3<V>,
    /// Centred coordinates per fraction of the parameter box.
    pub scale: Vec3<V>,
    /// The gradients of those fractions in space.
    pub gradients: Triple<V>,
    /// One along the axes whose fractions add up to one on a slanted face.
    pub slant: Option<Vec3<V>>,
    /// The least and the greatest value on the elements of all lanes.
    pub range: [f32; 2],
    pub line: &'a Line<V>,
}

impl<V: Lanes> Shader<'_, V> {
    /// Draws the surface itself, in the colours of the field of `block`.
    #[inline(always)]
    pub fn shade_face(
        &mut self,
        spot: &Spot<V>,
        block: &Block<V>,
        lit: bool,
        pixel: &mut Pixel<V>,
    ) {
        let (value, sections) =
            (block.scalar_at(spot.point).0, self.classifier.sections(spot.range));
        let [(colour, _)] = self.classifier.classify(spot.lanes, [value], sections);
        let colour = if lit { colour * spot.line.brightness(spot.normal) } else { colour };
        pixel.composite(spot.lanes, colour, value.simd().splat(1.0 - self.plan.face_opacity));
        pixel.surface.set(spot.lanes, pixel.surface.min(spot.t));
    }

    /// Draws the nearest edge of the element, over the share of the pixel that it covers.
    #[inline(always)]
    pub fn shade_edges(&self, spot: &Spot<V>, pixel: &mut Pixel<V>) {
        let (&Spot { point, scale, gradients, .. }, simd) = (spot, spot.t.simd());
        // How far the spot moves from one pixel to the next, squared: in each fraction, and in space.
        let (mut moves, mut slanted, mut total) = (simd.splat3([0.0; 3]), simd.zero(), simd.zero());
        let slant = spot.slant.unwrap_or(moves);
        for step in self.pixel_steps(spot) {
            let change = gradients.dots(step);
            (moves, total) = (moves + change * change, total + step.dot(step));
            slanted = slant.dot(change).mul_add(slant.dot(change), slanted);
        }
        let pixels_to_faces = each!(point, moves, scale, gradients => {
            // A face that the surface lies in is no edge.
            let crosses = (gradients.dot(gradients) * total * PARALLEL).lt(moves);
            crosses.select((-point.abs() + 1.0) / (moves.sqrt() * scale), FAR)
        });
        let (across, depth) =
            (gradients.blend(slant), -slant.dot(point + simd.splat3([1.0; 3])) * 0.5 + 1.0);
        let pixels =
            (across.dot(across) * total * PARALLEL).lt(slanted).select(depth / slanted.sqrt(), FAR);
        let covered = cover(pixels.min(pixels_to_faces.least()), self.plan.edge_width as f32)
            * self.plan.face_opacity;
        pixel.composite(spot.lanes, simd.splat3_f64(self.plan.edge_colour), -covered + 1.0);
    }

    /// Draws each isoline of the field of `block` in the same way.
    #[inline(always)]
    pub fn shade_isolines(&self, spot: &Spot<V>, block: &Block<V>, pixel: &mut Pixel<V>) {
        let (plan, simd, (value, slopes)) = (self.plan, spot.t.simd(), block.scalar_at(spot.point));
        let (gradient, [right, down]) =
            (spot.gradients.blend(slopes * spot.scale), self.pixel_steps(spot));
        let (across, along) = (gradient.dot(right), gradient.dot(down));
        let per_change = (across.mul_add(across, along * along).sqrt() + TINY).recip();
        // A plateau at an isovalue has no line.
        let lanes = spot.lanes & slopes.abs().greatest().gt(plan.noise as f32);
        for (level, look) in &plan.isosurfaces {
            let pixels = (value - simd.splat_f64(*level)).abs() * per_change;
            let covered = cover(pixels, ISOLINE_WIDTH) * (look.w as f32 * plan.face_opacity);
            pixel.composite(lanes, simd.splat3_f64(plan.edge_colour), -covered + 1.0);
        }
    }

    /// How far the spot moves in space from one pixel to the next: to the right, and down.
    #[inline(always)]
    fn pixel_steps(&self, &Spot { t, normal, line, .. }: &Spot<V>) -> [Vec3<V>; 2] {
        let (rays, simd, mut steps) = (&self.plan.rays, t.simd(), [normal; 2]);
        let per_height = normal.dot(line.direction).safe_recip();
        let spreads =
            [(rays.origin.right, rays.direction.right), (rays.origin.down, rays.direction.down)];
        for (step, (origin, direction)) in steps.iter_mut().zip(spreads) {
            let sideways =
                simd.splat3_f64(origin).along(simd.splat3_f64(direction), t + line.moved);
            *step = sideways.along(line.direction, -normal.dot(sideways) * per_height);
        }
        steps
    }
}

/// The share of a pixel that a line of `width` covers, whose middle is so many `pixels` away.
#[inline(always)]
fn cover<V: Lanes>(pixels: V, width: f32) -> V {
    (-pixels + (0.5 * width + 0.5)).clamp(0.0, width.min(1.0))
}
