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

/// Part of a face of a patch. It only guides the search: a hit is found on the spline itself.
/// Positions are in scene units. Matches `load_facet` in `shaders/render/entry.wgsl`.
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
    pub padding: f32,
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
        let thickness =
            points.iter().map(|&point| (point - centre).dot(normal).abs()).fold(0.0, f64::max);
        let [low, high] =
            [part.span.min(), part.span.max()].map(|at| 2.0 * element.fraction(at) - 1.0);
        let duals = DMat3::from_cols(first, second, normal).inverse().transpose();
        let dual = |i: usize| (duals.col(i) * (high - low)[(axis + 1 + i) % 3]).as_vec3().into();
        let facet = Facet {
            low: low.as_vec3().into(),
            patch: part.patch as u32,
            high: high.as_vec3().into(),
            element: part.element as u32,
            centre: centre.as_vec3().into(),
            axis: axis as u32,
            normal: normal.as_vec3().into(),
            thickness: thickness as f32 + 2e-6,
            first_dual: dual(0),
            orientation: orientation as f32,
            second_dual: dual(1),
            padding: 0.0,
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

fn is_twisted(face: &Part, axis: usize) -> bool {
    let ([a, b, c, d], [first, second]) = (corners(face, axis), spans(face, axis));
    let (width, length) =
        (first.length().min(second.length()), first.length().max(second.length()));
    let warp = ((d - c) - (b - a)).dot(first.cross(second).normalize_or_zero()).abs();
    width > 1e-9 * length && warp > 2.0 * FLATNESS * width
}
