//! The boundaries of the patches as nearly flat facets, through which rays enter.

use super::parts::Part;
use super::{Patch, Shape};
use crate::lookup::Bvh;
use crate::{Bounds, Result};
use glam::{DMat3, DVec3};
use rayon::prelude::*;
use std::sync::Arc;

/// The greatest thickness of a facet's hull, relative to its least width.
const FLATNESS: f64 = 0.1;
/// The tilt of a facet whose control points give no useful bound, as at a pole.
const GREATEST_TILT: f64 = 0.5;
/// Covers the rounding of f32 rays, in scene units.
const MARGIN: f64 = 2e-6;

/// Part of a face of a patch. It only guides the search: a hit is found on the spline itself.
/// Positions are in scene units. Matches `Facet` in `shaders/render/traversal/entry.wgsl`.
#[derive(Clone, Copy, Debug, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub(crate) struct Facet {
    /// Its corners in the element's centred coordinates; they are equal along `axis`.
    pub low: [f32; 3],
    pub patch: u32,
    pub high: [f32; 3],
    pub element: u32,
    pub centre: [f32; 3],
    pub axis: u32,
    /// Of unit length, pointing out of the patch.
    pub normal: [f32; 3],
    /// No point of the facet is further than this from the plane through its centre.
    pub thickness: f32,
    /// Dotted with an offset from the centre, these estimate the offset along the next two axes.
    pub first_dual: [f32; 3],
    /// 1 if the tangents of the next two axes have their cross product outwards, else -1.
    pub orientation: f32,
    pub second_dual: [f32; 3],
    /// The sine of the angle to its plane below which a ray may meet it twice, or from behind.
    pub tilt: f32,
    /// No point of the facet has a greater offset by either dual.
    pub reach: [f32; 2],
    padding: [f32; 2],
}

impl Shape {
    pub fn facets(&self) -> Result<Arc<Bvh<Facet>>> {
        self.cache.get(0, || {
            let all = self.map.patches.par_iter().enumerate().flat_map(|(index, patch)| {
                let elements = (0..patch.blocks.mesh.len()).into_par_iter();
                elements.flat_map_iter(move |element| self.facets_of(index, element))
            });
            let Bvh { nodes, items } = Bvh::new(&all.collect::<Vec<_>>(), 1, |(_, hull)| *hull);
            Ok(Bvh { nodes, items: items.into_iter().map(|(facet, _)| facet).collect() })
        })
    }

    fn facets_of(&self, patch: usize, element: usize) -> Vec<(Facet, Bounds)> {
        let Patch { blocks, .. } = &self.map.patches[patch];
        let (bounds, domain) = (blocks.mesh.element(element), blocks.mesh.domain());
        let mut facets = Vec::new();
        for axis in 0..3 {
            for (end, outwards) in [(domain.low[axis], -1.0), (domain.high[axis], 1.0)] {
                if bounds.low[axis] != end && bounds.high[axis] != end {
                    continue;
                }
                let mut face = bounds;
                (face.low[axis], face.high[axis]) = (end, end);
                let needs = |part: &Part, along| part.bends_along(along) || is_twisted(part, axis);
                let parts = Part::new(blocks, patch, element, face).divided(blocks, needs);
                facets.extend(parts.iter().filter_map(|part| self.facet(part, axis, outwards)));
            }
        }
        facets
    }

    /// `None` for a face without area, such as the axis of a ball.
    fn facet(&self, part: &Part, axis: usize, outwards: f64) -> Option<(Facet, Bounds)> {
        let mesh = &self.map.patches[part.patch].blocks.mesh;
        let (element, domain) = (mesh.element(part.element), mesh.domain());
        let points: Vec<DVec3> =
            part.points.iter().map(|&point| self.to_scene_units(point)).collect();
        let [first, second] = spans(part, axis).map(|span| span / self.bounds.diagonal());
        let (cross, longer) = (first.cross(second), first.length().max(second.length()));
        if cross.length() <= 1e-11 * longer {
            return None;
        }
        // The handedness is taken a little inside, where the map is not degenerate.
        let inside = part.span.centre().lerp(element.centre(), 0.01);
        let (_, jacobian) = self.evaluate_one(part.patch, domain.fraction(inside));
        let orientation = outwards * jacobian.determinant().signum();
        let normal = orientation * cross.normalize();
        let centre = points.iter().sum::<DVec3>() / points.len() as f64;
        let reach = |along: DVec3| {
            let offsets = points.iter().map(|&point| (point - centre).dot(along).abs());
            (offsets.fold(0.0, f64::max) + MARGIN * along.length()) as f32
        };
        let [low, high] =
            [part.span.min(), part.span.max()].map(|at| 2.0 * element.fraction(at) - 1.0);
        let duals = DMat3::from_cols(first, second, normal).inverse().transpose();
        let duals = [0, 1].map(|i| duals.col(i) * (high - low)[(axis + 1 + i) % 3]);
        let facet = Facet {
            low: low.as_vec3().into(),
            patch: part.patch as u32,
            high: high.as_vec3().into(),
            element: part.element as u32,
            centre: centre.as_vec3().into(),
            axis: axis as u32,
            normal: normal.as_vec3().into(),
            thickness: reach(normal),
            first_dual: duals[0].as_vec3().into(),
            orientation: orientation as f32,
            second_dual: duals[1].as_vec3().into(),
            tilt: tilt(part, axis, cross.normalize()) as f32,
            reach: duals.map(reach),
            padding: [0.0; 2],
        };
        Some((facet, Bounds::around(points)))
    }
}

/// The corners of a face, in the order of the two axes after `axis`.
fn corners(face: &Part, axis: usize) -> [DVec3; 4] {
    std::array::from_fn(|i| {
        let mut upper = [false; 3];
        (upper[(axis + 1) % 3], upper[(axis + 2) % 3]) = (i & 1 != 0, i & 2 != 0);
        face.corner(upper)
    })
}

/// The mean edge of a face along each of the two axes after `axis`.
fn spans(face: &Part, axis: usize) -> [DVec3; 2] {
    let [a, b, c, d] = corners(face, axis);
    [0.5 * ((b - a) + (d - c)), 0.5 * ((c - a) + (d - b))]
}

/// A bound on the sine of the angle between `normal` and that of the face anywhere.
fn tilt(face: &Part, axis: usize, normal: DVec3) -> f64 {
    // Tangents lie in the cone of the edges of the control net; nearly so, if it has weights.
    let [first, second] = [1, 2].map(|next| face.edges((axis + next) % 3, axis));
    let sine = |cross: DVec3| match cross.dot(normal) > 0.0 {
        true => cross.cross(normal).length() / cross.length(),
        false => 1.0,
    };
    let sines = first.iter().flat_map(|a| second.iter().map(|b| sine(a.cross(*b))));
    (1.25 * sines.fold(0.0, f64::max) + 0.01).min(GREATEST_TILT)
}

fn is_twisted(face: &Part, axis: usize) -> bool {
    let ([a, b, c, d], [first, second]) = (corners(face, axis), spans(face, axis));
    let (width, length) =
        (first.length().min(second.length()), first.length().max(second.length()));
    let warp = ((d - c) - (b - a)).dot(first.cross(second).normalize_or_zero()).abs();
    width > 1e-9 * length && warp > 2.0 * FLATNESS * width
}
