//! Per tile of the picture, the stretches of its rays outside which the volume is clear.
//!
//! Clusters of elements on which the transfer function shows are projected onto the tiles. Rays then
//! start and end at them, which costs nothing per element, unlike a search for empty space.

use super::{Channels, FAR, Normalisation, Ramp, Rays};
use crate::model::{Layer, Patch, Shape};
use crate::spline::overlay;
use crate::{Bounds, Result};
use glam::{DAffine3, DVec2, DVec3};
use rayon::prelude::*;
use std::ops::Range;

/// The side of a tile in pixels: a multiple of that of a packet of rays.
pub(crate) const WINDOW_TILE: usize = 8;
/// Elements are grouped into at least this many clusters: none has a larger share of the elements, or
/// of the volume. More would give tighter windows, but each is projected for every frame.
const CLUSTERS: usize = 2048;
/// Clusters of many patches are merged on a grid of this many cells along each axis.
const MERGED_SIDE: usize = 24;
/// A window is divided into this many equal stretches.
pub(crate) const SLABS: u32 = u32::BITS;

/// Elements that lie close together.
#[derive(Clone, Copy)]
struct Cluster {
    /// In space.
    bounds: Bounds,
    range: [f64; 2],
}

/// Matches `Window` in `shaders/render/traversal/ray.wgsl`.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub(crate) struct Window {
    /// The least and the greatest `t` at which anything shows.
    pub opens: f32,
    pub closes: f32,
    /// A bit for each stretch between those on which anything shows. Straight rays need none.
    pub slabs: u32,
    padding: u32,
}

impl Window {
    const OPEN: Self = Self { opens: -FAR, closes: FAR, slabs: u32::MAX, padding: 0 };
    const SHUT: Self = Self { opens: FAR, closes: -FAR, ..Self::OPEN };

    #[inline(always)]
    fn slab_at(&self, t: f32) -> u32 {
        (((t - self.opens) / (self.closes - self.opens) * SLABS as f32) as u32).min(SLABS - 1)
    }

    /// Where anything next shows, if that is more than a slab after `t`.
    #[inline(always)]
    pub fn past_clear(&self, t: f32) -> Option<f32> {
        let slab = self.slab_at(t);
        let clear = (self.slabs >> slab).trailing_zeros();
        (clear > 1).then(|| {
            self.opens + (self.closes - self.opens) * ((slab + clear) as f32 / SLABS as f32)
        })
    }
}

pub(crate) struct Windows {
    /// Tiles per row; 0 if one window stands for all.
    pub columns: usize,
    /// Row by row.
    pub all: Vec<Window>,
}

/// The columns and rows of tiles that a box covers, and its first and last `t`.
struct Shadow {
    columns: Range<usize>,
    rows: Range<usize>,
    depths: [f32; 2],
}

impl Shadow {
    /// Those of `boxes`, which `place` takes to the units of `rays`.
    fn of_all(boxes: Vec<Bounds>, place: DAffine3, rays: &Rays) -> Vec<Self> {
        let (projector, size) = (rays.projector(), DVec2::from(rays.size.map(f64::from)));
        let shadow = |bounds: Bounds| {
            let seen = projector.round(bounds, place);
            let tile = |pixel: DVec3| {
                (pixel.truncate() + 0.5 * size).clamp(DVec2::ZERO, size) / WINDOW_TILE as f64
            };
            let (first, end) = (tile(seen.min()), tile(seen.max()).ceil());
            (seen.high[2] >= rays.near).then(|| Self {
                columns: first.x as usize..end.x as usize,
                rows: first.y as usize..end.y as usize,
                depths: [(seen.low[2] as f32).next_down(), (seen.high[2] as f32).next_up()],
            })
        };
        boxes.into_par_iter().with_min_len(CLUSTERS).filter_map(shadow).collect()
    }
}

impl Windows {
    pub fn open() -> Self {
        Self { columns: 0, all: vec![Window::OPEN] }
    }

    pub fn new(
        layer: &Layer,
        channels: Channels,
        shape: &Shape,
        ramp: &Ramp,
        rays: &Rays,
    ) -> Result<Self> {
        // The margins cover the rounding of f32 rays.
        let placed = |bounds: Bounds| {
            let placed = |corner: DVec3| (corner - rays.anchor) / shape.bounds.diagonal();
            Bounds::new(placed(bounds.min()), placed(bounds.max())).padded(DVec3::splat(1e-5))
        };
        let boxes = shown(layer, channels, shape, ramp)?.into_iter().map(placed).collect();
        let shadows = Shadow::of_all(boxes, DAffine3::IDENTITY, rays);
        let mut windows = Self::of_shadows(&shadows, rays);
        if shape.as_single_box().is_none() {
            windows.all.iter_mut().for_each(|window| window.slabs = 0);
            windows.under(&shadows, |window, depths| {
                let [first, last] = depths.map(|t| window.slab_at(t));
                window.slabs |= (u32::MAX << first) & (u32::MAX >> (SLABS - 1 - last));
            });
        }
        Ok(windows)
    }

    /// For what is all within `boxes`, which `place` takes to the units of `rays`.
    pub(super) fn round(boxes: Vec<Bounds>, place: DAffine3, rays: &Rays) -> Self {
        Self::of_shadows(&Shadow::of_all(boxes, place, rays), rays)
    }

    fn of_shadows(shadows: &[Shadow], rays: &Rays) -> Self {
        let [columns, rows] = rays.size.map(|side| (side as usize).div_ceil(WINDOW_TILE));
        let mut windows = Self { columns, all: vec![Window::SHUT; columns * rows] };
        windows.under(shadows, |window, [first, last]| {
            (window.opens, window.closes) = (window.opens.min(first), window.closes.max(last));
        });
        windows
    }

    /// Gives `change` each window under each of `shadows`, with the depths of that.
    fn under(&mut self, shadows: &[Shadow], change: impl Fn(&mut Window, [f32; 2])) {
        for Shadow { columns, rows, depths } in shadows {
            for row in rows.clone() {
                let windows = &mut self.all[row * self.columns..][columns.clone()];
                windows.iter_mut().for_each(|window| change(window, *depths));
            }
        }
    }

    #[inline(always)]
    pub fn at(&self, x: usize, y: usize) -> Window {
        self.all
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
    let elements = layer.element_count;
    let of_patch = |(index, patch): (usize, &Patch)| {
        let (mesh, parents) = match shape.affine(index) {
            Some(_) => overlay(&[&patch.blocks.mesh]),
            None => overlay(&[&patch.blocks.mesh, &shape.map.patches[index].blocks.mesh]),
        }?;
        let cluster = |run: Range<usize>| {
            let hulls = run.clone().map(|element| {
                channels.hull(&patch.blocks, patch.blocks.block(parents[0][element] as usize))
            });
            let bounds = match shape.affine(index) {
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
    let mut all = Vec::new();
    for (run, patches) in layer.patches.chunks(MERGED_SIDE.pow(3)).enumerate() {
        let numbers = (0..patches.len()).into_par_iter().map(|i| run * MERGED_SIDE.pow(3) + i);
        all.extend(numbers.zip(patches).map(of_patch).collect::<Result<Vec<Vec<_>>>>()?.concat());
        if all.len() > MERGED_SIDE.pow(3) && layer.patches.len() > CLUSTERS {
            all = merged(all, &shape.bounds);
        }
    }
    Ok(all)
}

/// One cluster for all whose centres are in the same cell of a grid over `bounds`.
fn merged(clusters: Vec<Cluster>, bounds: &Bounds) -> Vec<Cluster> {
    let mut cells: Vec<Option<Cluster>> = vec![None; MERGED_SIDE.pow(3)];
    for Cluster { bounds: own, range } in clusters {
        let place = bounds.fraction(own.centre()) * MERGED_SIDE as f64;
        let [i, j, k] = place.to_array().map(|at| (at as usize).min(MERGED_SIDE - 1));
        let cell = cells[(k * MERGED_SIDE + j) * MERGED_SIDE + i]
            .get_or_insert(Cluster { bounds: own, range });
        cell.bounds = cell.bounds.union(own);
        cell.range = [cell.range[0].min(range[0]), cell.range[1].max(range[1])];
    }
    cells.into_iter().flatten().collect()
}

/// Each half of a mesh's list is compact, and so on down.
fn runs(all: Range<usize>, is_small: &impl Fn(Range<usize>) -> bool) -> Vec<Range<usize>> {
    if all.len() == 1 || is_small(all.clone()) {
        return vec![all];
    }
    let middle = all.start + all.len() / 2;
    [runs(all.start..middle, is_small), runs(middle..all.end, is_small)].concat()
}

#[cfg(test)]
mod tests {
    use crate::base::grid_position;
    use crate::plan::FramePlan;
    use crate::*;

    #[test]
    fn many_patches_get_windows_that_hide_nothing() {
        const SIDE: usize = 33;
        let basis = Basis::bezier([1; 3], &[Bounds::UNIT]).unwrap();
        let cube = |index: usize| {
            let at = grid_position(index, [SIDE; 3]);
            let corners = (0..24).map(|i| (at[i % 3] + ((i / 3) >> (i % 3) & 1)) as f64).collect();
            let value = f64::from(at.iter().all(|i| (11..22).contains(i)));
            let spline =
                |components, numbers| Spline::new(basis.clone(), components, numbers).unwrap();
            (spline(3, corners), spline(1, vec![value; 8]))
        };
        let (geometry, values) = (0..SIDE.pow(3)).map(cube).unzip();
        let model = Model::from_geometry(geometry).unwrap().with_field("f", values).unwrap();
        let (field, options, size) =
            (model.field(None, 0).unwrap(), RenderOptions::default(), [256; 2]);
        let camera = Camera::framing(&field.bounds(), size, [0.0, 0.0, 1.0], Projection::default());
        let (scene, view) = (Scene::of_field(&field, &options), View::new(camera, size));
        let windows = FramePlan::new(&scene, &view).unwrap().field.unwrap().windows;
        let open = windows.all.iter().filter(|window| window.opens < window.closes).count();
        assert!(open > 0 && open < windows.all.len() / 4, "{open} of {}", windows.all.len());

        let unskipped = RenderOptions { skipping: false, ..options.clone() };
        let cpu = Device::new(DeviceKind::Cpu).unwrap();
        let [found, expected] = [scene, Scene::of_field(&field, &unskipped)]
            .map(|scene| cpu.render(&scene, &view).unwrap().colour);
        assert!(expected.iter().any(|pixel| pixel[3] > 0.1));
        assert!(found.iter().zip(&expected).all(|(a, b)| (a[3] - b[3]).abs() < 1.0 / 255.0));
    }
}
