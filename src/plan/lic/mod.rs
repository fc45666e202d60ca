//! Line integral convolution, up to the convolution itself.
//!
//! The surfaces are drawn once more for their depths, in a picture with a margin of half a streak. Each
//! pixel then gets the exact vector at its point of the surface, as a direction in the picture, and the
//! noise at that point. A back end averages the noise along those directions.

mod noise;

use super::{Channels, Plan, Rays};
use crate::base::runtime::Progress;
use crate::limits::{MAX_PICTURE_SIDE, MAX_PIXELS};
use crate::model::{Locator, Patch, Site};
use crate::{Bounds, Field, Lic, Result, View};
use fearless_simd::Simd;
use glam::{DAffine3, DMat2, DVec2, DVec3};
use rayon::prelude::*;

/// A direction in the picture, the noise, and 1 where streaks end or else 0.
pub(crate) type Texel = [f32; 4];

const BARRIER: Texel = [0.0, 0.0, 0.0, 1.0];
/// A speed below this share of the greatest is rounding.
const LEAST_SPEED: f64 = 1e-13;
/// A vector with less than this share along the surface is normal to it, as far as the depths tell.
const LEAST_TANGENT: f64 = 1e-3;
/// Noise on a lattice of this share of the grain has features as wide as the grain.
const LATTICE: f64 = 0.7;
/// On a surface that is seen at a slant the grain is up to this many times coarser, so as not to flicker.
const GREATEST_STRETCH: f64 = 3.0;
/// The boundary takes its vectors from this many pixels inside, since they may be zero on a wall;
const INSET: f64 = 0.1;
/// and from no less than this many diagonals, which is past the rounding of a depth.
const LEAST_INSET: f64 = 1e-6;

/// What a back end convolves.
pub(crate) struct Convolution {
    /// With the margin.
    pub size: [usize; 2],
    pub margin: usize,
    pub texels: Vec<Texel>,
    /// The samples to each side of a pixel, and the pixels from one to the next.
    pub samples: u32,
    pub step: f32,
}

/// Half a streak, or what the limits on a picture leave of that.
pub(crate) fn margin(lic: &Lic, view: &View) -> u32 {
    let fits = |&margin: &u32| {
        let [width, height] = view.size.map(|side| (side + 2 * margin) as usize);
        width.max(height) <= MAX_PICTURE_SIDE && width * height <= MAX_PIXELS
    };
    (0..=(0.5 * lic.length + lic.grain) as u32 + 2).rfind(fits).unwrap_or(0)
}

/// The first surface of each pixel.
pub(crate) struct Sheet<'a> {
    plan: &'a Plan,
    /// From where `t` is 0, which keeps their digits however far the eye is.
    depths: &'a [f32],
    size: [usize; 2],
}

/// The sheet at one pixel, in scene units.
struct Spot {
    position: DVec3,
    ray: DVec3,
    /// The way in space to the next pixel: to the right, and down.
    tangents: [DVec3; 2],
    /// The height of a pixel that faces the eye.
    pixel: f64,
    /// Whether it lies behind the outline of a nearer surface.
    is_at_outline: bool,
}

impl<'a> Sheet<'a> {
    pub fn new(plan: &'a Plan, depths: &'a [f32]) -> Self {
        Self { plan, depths, size: plan.rays.size.map(|side| side as usize) }
    }

    /// Infinite where there is no surface.
    #[inline(always)]
    fn t(&self, x: usize, y: usize) -> f64 {
        let is_inside = x < self.size[0] && y < self.size[1];
        let depth = if is_inside { self.depths[y * self.size[0] + x] } else { f32::INFINITY };
        f64::from(depth) * self.plan.rays.depth_rate.recip()
    }

    /// The change of `t` per pixel along each axis, and the most that a neighbour is nearer than that says.
    #[inline(always)]
    fn slopes(&self, x: usize, y: usize, pixel: f64) -> ([f64; 2], f64) {
        let (t, mut leap) = (self.t(x, y), 0f64);
        let slopes = [[1, 0], [0, 1]].map(|[dx, dy]| {
            let back = t - self.t(x.wrapping_sub(dx), y.wrapping_sub(dy));
            let ahead = self.t(x + dx, y + dy) - t;
            let least = if back.abs() < ahead.abs() { back } else { ahead };
            let is_smooth = (ahead - back).abs() <= 0.5 * (pixel + least.abs());
            let slope = if !least.is_finite() {
                0.0
            } else if is_smooth {
                back.midpoint(ahead)
            } else {
                least
            };
            leap = leap.max(back.max(-ahead) - 3.0 * slope.abs());
            slope
        });
        (slopes, leap)
    }

    #[inline(always)]
    fn pixel_at(&self, t: f64) -> f64 {
        (self.plan.rays.origin.down + t * self.plan.rays.direction.down).length()
    }

    #[inline(always)]
    fn spot(&self, x: usize, y: usize) -> Option<Spot> {
        let (Rays { origin, direction, .. }, t) = (&self.plan.rays, self.t(x, y));
        if !t.is_finite() {
            return None;
        }
        let from_middle = |at: usize, axis: usize| at as f64 + 0.5 - 0.5 * self.size[axis] as f64;
        let (place, pixel) = (DVec2::new(from_middle(x, 0), from_middle(y, 1)), self.pixel_at(t));
        let (ray, ([right, down], leap)) = (direction.at(place), self.slopes(x, y, pixel));
        Some(Spot {
            position: origin.at(place) + t * ray,
            ray,
            tangents: [
                origin.right + t * direction.right + right * ray,
                origin.down + t * direction.down + down * ray,
            ],
            pixel,
            is_at_outline: leap > 4.0 * pixel,
        })
    }

    /// Per pixel within `margin` a depth from the eye just before the surface, wherever in the pixel a ray
    /// passes. `t` is 0 at the depth `zero`.
    pub fn fronts(&self, margin: usize, zero: f64) -> Vec<f32> {
        let front = |x: usize, y: usize| {
            let (t, rate) = (self.t(x, y), self.plan.rays.depth_rate);
            if !t.is_finite() {
                return f32::INFINITY;
            }
            let ([right, down], _) = self.slopes(x, y, self.pixel_at(t));
            let depth = zero + rate * (t - right.abs() - down.abs() - self.pixel_at(t));
            (depth - 4.0 * f64::from(f32::EPSILON) * depth.abs()) as f32
        };
        let (rows, columns) = (margin..self.size[1] - margin, margin..self.size[0] - margin);
        rows.into_par_iter().flat_map_iter(|y| columns.clone().map(move |x| front(x, y))).collect()
    }

    pub fn convolution(
        &self,
        lic: &Lic,
        margin: usize,
        progress: &Progress,
    ) -> Result<Convolution> {
        let (field, vectors) = (&self.plan.field, &lic.field.as_vector("field of a texture")?);
        // A piece has only some of each patch's parameters.
        if field.region.is_none() {
            field.check_same_patches(vectors)?;
        }
        let slack = (INSET * self.plan.rays.pixel_width()).clamp(2.0 * LEAST_INSET, 1e-3);
        let reader = Reader {
            field,
            vectors,
            from_box: field.shape.as_single_box().map(|map| map.inverse()),
            locator: field.shape.locator()?.with_slack(slack),
            least_speed: LEAST_SPEED * vectors.values.hull(Channels::All)?[1],
        };
        let mut texels = crate::base::try_zeroed(self.depths.len(), "the texture")?;
        progress.expect(self.size[1]);
        texels.par_chunks_mut(self.size[0]).enumerate().try_for_each(|(y, row)| {
            with_simd!(simd => self.fill_row(simd, &reader, lic.grain, y, row));
            progress.advance(1)
        })?;
        let step = 0.5 * lic.grain;
        let samples = (0.5 * lic.length / step).ceil() as u32;
        Ok(Convolution { size: self.size, margin, texels, samples, step: step as f32 })
    }

    #[inline(always)]
    fn fill_row<S: Simd>(&self, simd: S, reader: &Reader, grain: f64, y: usize, row: &mut [Texel]) {
        let (anchor, diagonal) = (self.plan.rays.anchor, reader.field.shape.bounds.diagonal());
        let has_walls = self.plan.boundary && !reader.field.is_surface();
        let mut last = Last { site: None, element: (usize::MAX, 0, Bounds::EMPTY) };
        for (x, texel) in row.iter_mut().enumerate() {
            *texel = BARRIER;
            let Some(spot) = self.spot(x, y).filter(|spot| !spot.is_at_outline) else {
                last.site = None;
                continue;
            };
            let position = anchor + diagonal * spot.position;
            let inset = if has_walls { (INSET * spot.pixel).max(LEAST_INSET) } else { 0.0 };
            let Some(vector) = reader.at(simd, position + diagonal * inset * spot.ray, &mut last)
            else {
                continue;
            };
            // The step in the picture whose way on the surface is nearest to the vector.
            let [right, down] = spot.tangents;
            let metric = DMat2::from_cols_array(&[
                right.dot(right),
                right.dot(down),
                right.dot(down),
                down.dot(down),
            ]);
            let step = metric.inverse() * DVec2::new(right.dot(vector), down.dot(vector));
            let along = (step.x * right + step.y * down).length();
            if along > (LEAST_TANGENT * vector.length()).max(reader.least_speed) {
                let side = metric.determinant().sqrt().sqrt().min(GREATEST_STRETCH * spot.pixel);
                let [dx, dy] = step.normalize().as_vec2().into();
                *texel = [dx, dy, noise::at(position, LATTICE * grain * side * diagonal), 0.0];
            }
        }
    }
}

/// Finds a position in the shape of `field`, and evaluates `vectors` at its parameters.
struct Reader<'a> {
    field: &'a Field,
    vectors: &'a Field,
    /// From space to the fractions of a single box.
    from_box: Option<DAffine3>,
    locator: Locator<'a>,
    least_speed: f64,
}

/// What was found for the pixel before.
struct Last {
    site: Option<(DVec3, Site)>,
    /// A patch of the vectors, an element, and its parameters.
    element: (usize, usize, Bounds),
}

impl Reader<'_> {
    #[inline(always)]
    fn at<S: Simd>(&self, simd: S, position: DVec3, last: &mut Last) -> Option<DVec3> {
        let (patch, fraction) = match &self.from_box {
            Some(map) => (0, map.transform_point3(position).clamp(DVec3::ZERO, DVec3::ONE)),
            None => {
                let site = self.locator.locate(simd, position, last.site.as_ref());
                last.site = site.map(|site| (position, site));
                site.map(|site| (site.patch, site.fraction))?
            }
        };
        let point = self.field.values.patches[patch].blocks.mesh.domain().at(fraction);
        let patch = self.vectors.patch_index(self.field.numbers[patch])?;
        let Patch { blocks, lookup } = &self.vectors.values.patches[patch];
        let (domain, mut jets) = (blocks.mesh.domain(), [[0.0; 4]; 4]);
        let point = point.max(domain.min()).min(domain.max());
        if last.element.0 != patch || !last.element.2.holds(point) {
            let element = lookup.find(point);
            last.element = (patch, element, blocks.mesh.element(element));
        }
        blocks.evaluate::<S, false>(simd, last.element.1, point, &mut jets);
        Some(DVec3::new(jets[0][0], jets[1][0], jets[2][0]))
    }
}
