//! Per tile of the picture, the stretch of its rays outside which the volume is clear.
//!
//! Clusters of elements on which the transfer function shows are projected onto the tiles. Rays then
//! start and end at them, which costs nothing per element, unlike a search for empty space.

use super::{Channels, Normalisation, Ramp, Rays};
use crate::model::{Layer, Patch, Shape};
use crate::spline::overlay;
use crate::{Bounds, Result};
use glam::{DVec2, DVec3};
use rayon::prelude::*;
use std::ops::Range;

/// The side of a tile in pixels: a multiple of that of a packet of rays.
pub(crate) const WINDOW_TILE: usize = 8;
/// Elements are grouped into at least this many clusters: none has a larger share of the elements, or
/// of the volume. More would give tighter windows, but each is projected for every frame.
const CLUSTERS: usize = 2048;
/// With more patches than this, projecting them would cost more than it saves.
const MAX_PATCHES: usize = 32_768;

/// Elements that lie close together.
#[derive(Clone, Copy)]
struct Cluster {
    /// In space.
    bounds: Bounds,
    range: [f64; 2],
}

pub(crate) struct Windows {
    /// Tiles per row; 0 if one window stands for all.
    pub columns: usize,
    /// The first and the last `t`, row by row.
    pub intervals: Vec<[f32; 2]>,
}

impl Windows {
    pub fn open() -> Self {
        Self { columns: 0, intervals: vec![[-1e18, 1e18]] }
    }

    pub fn new(
        layer: &Layer,
        channels: Channels,
        shape: &Shape,
        ramp: &Ramp,
        rays: &Rays,
    ) -> Result<Self> {
        if layer.patches.len() > MAX_PATCHES {
            return Ok(Self::open());
        }
        let projector = rays.projector();
        let [columns, rows] = rays.size.map(|side| (side as usize).div_ceil(WINDOW_TILE));
        let (mut intervals, size) =
            (vec![[1e18f32, -1e18]; columns * rows], DVec2::from(rays.size.map(f64::from)));
        for bounds in shown(layer, channels, shape, ramp)? {
            // The margins cover the rounding of f32 rays.
            let placed = |corner: DVec3| (corner - rays.anchor) / shape.bounds.diagonal();
            let corners = Bounds::new(placed(bounds.min()), placed(bounds.max()))
                .padded(DVec3::splat(1e-5))
                .corners();
            let seen = Bounds::around(corners.map(|corner| projector.project(corner)));
            if seen.high[2] < rays.near {
                continue;
            }
            let tile = |pixel: DVec3| {
                ((pixel.truncate() + 0.5 * size).clamp(DVec2::ZERO, size) / WINDOW_TILE as f64)
                    .to_array()
            };
            let ([left, top], [right, bottom]) = (
                tile(seen.min()).map(|at| at as usize),
                tile(seen.max()).map(|at| at.ceil() as usize),
            );
            let (first, last) = ((seen.low[2] as f32).next_down(), (seen.high[2] as f32).next_up());
            for row in intervals[top * columns..bottom * columns].chunks_exact_mut(columns) {
                row[left..right]
                    .iter_mut()
                    .for_each(|ends| *ends = [ends[0].min(first), ends[1].max(last)]);
            }
        }
        Ok(Self { columns, intervals })
    }

    #[inline(always)]
    pub fn at(&self, x: usize, y: usize) -> [f32; 2] {
        self.intervals
            [if self.columns == 0 { 0 } else { y / WINDOW_TILE * self.columns + x / WINDOW_TILE }]
    }
}

/// Boxes in space round all elements on which the transfer function shows.
pub(super) fn shown(
    layer: &Layer,
    channels: Channels,
    shape: &Shape,
    ramp: &Ramp,
) -> Result<Vec<Bounds>> {
    let all =
        layer.cache.get(shape.id << 16 | channels.key(), || clusters(layer, channels, shape))?;
    let normalisation = Normalisation::of(layer, channels)?;
    let shows = |cluster: &&Cluster| {
        ramp.shows(
            normalisation.apply(cluster.range[0]) as f32,
            normalisation.apply(cluster.range[1]) as f32,
        )
    };
    Ok(all.iter().filter(shows).map(|cluster| cluster.bounds).collect())
}

fn clusters(layer: &Layer, channels: Channels, shape: &Shape) -> Result<Vec<Cluster>> {
    let elements: usize = layer.patches.iter().map(|patch| patch.blocks.mesh.len()).sum();
    let of_patch = |(index, patch): (usize, &Patch)| {
        let (mesh, parents) = match shape.affine[index] {
            Some(_) => overlay(&[&patch.blocks.mesh]),
            None => overlay(&[&patch.blocks.mesh, &shape.map.patches[index].blocks.mesh]),
        }?;
        let cluster = |run: Range<usize>| {
            let hulls = run.clone().map(|element| {
                channels.hull(&patch.blocks, patch.blocks.block(parents[0][element] as usize))
            });
            let bounds = match &shape.affine[index] {
                Some(map) => {
                    let span =
                        run.map(|element| mesh.element(element)).fold(Bounds::EMPTY, Bounds::union);
                    Bounds::around(
                        span.corners()
                            .map(|corner| map.transform_point3(mesh.domain().fraction(corner))),
                    )
                }
                None => run
                    .map(|element| {
                        shape.hull(index, parents[1][element] as usize, mesh.element(element))
                    })
                    .fold(Bounds::EMPTY, Bounds::union),
            };
            Cluster {
                bounds,
                range: hulls.fold([f64::INFINITY, f64::NEG_INFINITY], |a, b| {
                    [a[0].min(b[0]), a[1].max(b[1])]
                }),
            }
        };
        let share = |element: usize| {
            (mesh.element(element).size() / mesh.domain().size()).element_product()
        };
        let is_small = |run: Range<usize>| {
            run.len() <= elements.div_ceil(CLUSTERS)
                && run.map(share).sum::<f64>() <= layer.patches.len() as f64 / CLUSTERS as f64
        };
        Ok(runs(0..mesh.len(), &is_small).into_par_iter().map(cluster).collect())
    };
    Ok(layer
        .patches
        .par_iter()
        .enumerate()
        .map(of_patch)
        .collect::<Result<Vec<Vec<_>>>>()?
        .concat())
}

/// Each half of a mesh's list is compact, and so on down.
fn runs(all: Range<usize>, is_small: &impl Fn(Range<usize>) -> bool) -> Vec<Range<usize>> {
    if all.len() == 1 || is_small(all.clone()) {
        return vec![all];
    }
    let middle = all.start + all.len() / 2;
    [runs(all.start..middle, is_small), runs(middle..all.end, is_small)].concat()
}
