//! What is worth looking at in a scene: where to aim a camera, and how dense to draw it.

use super::defaults::{self, DENSITY};
use super::ramp::extinction;
use crate::base::runtime;
use crate::model::Patch;
use crate::{Bounds, Camera, Field, Projection, RenderOptions, Result, Scene};
use glam::DVec3;
use rayon::prelude::*;

/// About so many points are tried, equally many in each element: refinement marks what matters.
const SAMPLES: usize = 1 << 16;
/// The share of a volume's extinction that may lie beyond each side of its subject.
const TAIL: f64 = 0.01;
/// The whole domain is shown if that leaves the subject this share of its size in the picture.
const LEAST_SHARE: f64 = 0.72;
/// The share of the picture's width and height that the subject may take; a colour bar needs room.
const FILL: [f64; 2] = [0.72, 0.9];

/// The part of a scene that its picture is about. See [`Scene::subject`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Subject {
    /// A box round it.
    pub bounds: Bounds,
    /// The [`RenderOptions::unit_distance`] that suits its size.
    pub unit_distance: f64,
    points: Vec<DVec3>,
    /// Points on the boundary of the domain, and of the subject where that sticks out.
    surroundings: Vec<DVec3>,
    /// Of a plane domain.
    normal: Option<[f64; 3]>,
}

impl Scene<'_> {
    /// Finds the tubes, the isosurfaces and the dense part of the volume. With slices, edges or the
    /// boundary, the subject is all of the domain that is not cut away.
    pub fn subject(&self) -> Result<Subject> {
        let (mut points, mut surroundings) = (Vec::new(), Vec::new());
        if let Some((field, options)) = self.field {
            surroundings = field.shape.boundary_points();
            points = runtime::run(|_| shown_points(field, options, &surroundings))?;
        }
        if let Some((tubes, _)) = self.tubes {
            let every = tubes.points.len().div_ceil(SAMPLES).max(1);
            points.extend(tubes.points.iter().step_by(every).map(|&point| DVec3::from(point)));
        }
        if !Bounds::around(points.iter().copied()).diagonal().is_normal() {
            points = if surroundings.is_empty() {
                self.bounds()?.corners().into()
            } else {
                surroundings.clone()
            };
        }
        surroundings.extend(&points);
        let bounds = Bounds::around(points.iter().copied());
        let normal = self.field.and_then(|(field, _)| field.plane_normal());
        Ok(Subject {
            bounds,
            unit_distance: bounds.diagonal() / DENSITY,
            points,
            surroundings,
            normal,
        })
    }
}

impl Subject {
    /// A camera that fills a picture of `size` with the subject, from the angle of
    /// [`Camera::framing`], or a plane domain face on. It takes in the whole domain where that costs little.
    pub fn camera(&self, size: [u32; 2], up: [f64; 3], projection: Projection) -> Camera {
        let turned = match self.normal {
            Some(normal) => Camera::facing(&self.bounds, normal, size, up, projection),
            None => Camera::framing(&self.bounds, size, up, projection),
        };
        let fitted = |points: &[DVec3]| turned.fitted(points, size, FILL);
        let (close, whole) = (fitted(&self.points), fitted(&self.surroundings));
        let height = |camera: &Camera| camera.height_at(self.bounds.centre());
        if height(&close) >= LEAST_SHARE * height(&whole) { whole } else { close }
    }
}

fn shown_points(field: &Field, options: &RenderOptions, boundary: &[DVec3]) -> Result<Vec<DVec3>> {
    options.check()?;
    let is_kept = |point: DVec3| {
        let before = |plane: &crate::Plane| {
            (point - DVec3::from(plane.origin)).dot(plane.normal.into()) <= 0.0
        };
        options.clips.iter().all(before)
            && options.trim.as_ref().is_none_or(|trim| trim.keeps(point))
    };
    let mut samples = samples(field, options)?;
    samples = samples.into_par_iter().filter(|sample| is_kept(sample.position)).collect();
    let is_whole = field.is_surface()
        || options.has_boundary()
        || !options.slices.is_empty()
        || options.edge_width > 0.0;
    if is_whole || defaults::is_plain_solid(field, options) {
        let outside = boundary.iter().copied().filter(|&point| is_kept(point));
        return Ok(samples.iter().map(|sample| sample.position).chain(outside).collect());
    }
    let has_volume = options.volume.unwrap_or(!options.has_surface());
    let dense = if has_volume { dense_box(&samples) } else { Bounds::EMPTY };
    let is_dense = |Sample { position, mass, .. }: &Sample| {
        *mass > 0.0 && position.cmpge(dense.min()).all() && position.cmple(dense.max()).all()
    };
    let shown = samples.iter().filter(|sample| sample.by_isosurface || is_dense(sample));
    Ok(shown.map(|sample| sample.position).collect())
}

#[derive(Clone, Copy)]
struct Sample {
    position: DVec3,
    value: f64,
    /// The extinction, times the volume that the sample stands for.
    mass: f64,
    by_isosurface: bool,
}

fn samples(field: &Field, options: &RenderOptions) -> Result<Vec<Sample>> {
    let ((layer, channels), transfer) =
        (field.select(options.scalar)?, &defaults::transfer(field, options)?);
    let elements = field.element_count();
    let (each, every) = (SAMPLES.div_ceil(elements), (elements / (4 * SAMPLES)).max(1));
    let of_element = |index: usize, Patch { blocks, .. }: &Patch, element: usize| {
        let (bounds, domain) = (blocks.mesh.element(element), blocks.mesh.domain());
        let share = (bounds.size() / domain.size()).element_product() * blocks.figure.volume();
        let sample = |i: usize| {
            let point = bounds
                .at(blocks.figure.spread(crate::base::even_sequence((index + element) * each + i)));
            let (position, jacobian) = field.shape.evaluate_one(index, domain.fraction(point));
            let value = channels.value_at(blocks, element, point);
            let mass = extinction(transfer.at(value)[3]) * share * jacobian.determinant().abs();
            Sample { position, value, mass, by_isosurface: false }
        };
        let mut samples: Vec<_> = (0..each).map(sample).collect();
        for surface in &options.isosurfaces {
            let corners = blocks
                .corners(blocks.block(element))
                .map(|corner| channels.hull(blocks, corner)[0]);
            mark_nearest(&mut samples, corners, surface.value);
        }
        samples
    };
    let patches = layer.patches.par_iter().enumerate();
    if layer.is_grid() {
        return Ok(patches
            .step_by(every)
            .flat_map_iter(|(index, patch)| of_element(index, patch, 0))
            .collect());
    }
    let all = patches.flat_map(|(index, patch)| {
        let elements = (0..patch.blocks.mesh.len()).into_par_iter().step_by(every);
        elements.flat_map_iter(move |element| of_element(index, patch, element))
    });
    Ok(all.collect())
}

/// Marks the eighth of an element's samples that are nearest to `level`, if it has values on both sides.
fn mark_nearest(samples: &mut [Sample], corners: [f64; 8], level: f64) {
    let values = || samples.iter().map(|sample| sample.value).chain(corners);
    if values().any(|value| value < level) && values().any(|value| value > level) {
        samples.sort_by(|a, b| (a.value - level).abs().total_cmp(&(b.value - level).abs()));
        let count = samples.len().div_ceil(8);
        samples[..count].iter_mut().for_each(|sample| sample.by_isosurface = true);
    }
}

/// The box that has all but the tails of the mass along each axis.
fn dense_box(samples: &[Sample]) -> Bounds {
    let mut massive: Vec<_> = samples.iter().filter(|sample| sample.mass > 0.0).collect();
    let tail = TAIL * massive.iter().map(|sample| sample.mass).sum::<f64>();
    let mut dense = Bounds::EMPTY;
    for axis in 0..3 {
        massive.par_sort_unstable_by(|a, b| a.position[axis].total_cmp(&b.position[axis]));
        let past_tail = |ordered: &mut dyn Iterator<Item = &&Sample>| {
            let mut passed = 0.0;
            let mut rest = ordered.skip_while(|sample| {
                passed += sample.mass;
                passed < tail
            });
            rest.next().map(|sample| sample.position[axis])
        };
        if let Some(ends) = past_tail(&mut massive.iter()).zip(past_tail(&mut massive.iter().rev()))
        {
            (dense.low[axis], dense.high[axis]) = ends;
        }
    }
    dense
}
