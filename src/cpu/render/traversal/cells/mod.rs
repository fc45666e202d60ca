//! The quick way through a grid of small cells. The inverse of each cell's map is nearly quadratic, so a ray
//! is a known parabola in it, and needs neither Newton's method nor a search to *hop* to the next.

mod fit;
mod hop;
mod quadratic;

pub(super) use hop::Hopper;

use crate::base::lanes::{Lanes, Mask, Packet, Simd};
use crate::cpu::render::shading::sample_counts;
use crate::lookup::order::CLUSTER;
use crate::plan::{CellBounds, Leaves, Packed, Plan, Table};
use crate::{Figure, Result, Sampling};
use glam::{DVec3, Vec3};
use quadratic::Quadratic;
use rayon::prelude::*;
use std::sync::Arc;

/// In the place of a neighbour.
const OPEN: f32 = -1.0;

/// In the place of a number of steps: the cell is clear, or needs steps that adapt.
const CLEAR: u8 = u8::MAX;
const ADAPTIVE: u8 = 0;

/// What rays need to pass one cell. Faces have the numbers of [`Shape::link_faces`](crate::model::Shape).
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Cell {
    inverse: Quadratic<f32>,
    /// Per face, more than the error of a depth below it.
    margins: [f32; 6],
    neighbours: [f32; 6],
    /// The greatest error of the inverse: in scene units, and in centred coordinates.
    errors: [f32; 2],
    figure: Figure,
    has_open_face: bool,
}

/// Those of a shape.
pub(in crate::cpu::render) struct Cells {
    all: Vec<Cell>,
    /// No segment in each is longer. Zeros fill up the last cluster.
    lengths: Vec<f32>,
}

/// The cells, and how one frame shades them.
pub(in crate::cpu::render) struct Hops {
    cells: Arc<Cells>,
    /// Where a table serves: that, and the Gauss steps in each cell.
    steps: Option<(Table, Vec<u8>)>,
}

/// The faces of `figure`.
#[inline(always)]
const fn faces(figure: Figure) -> &'static [usize] {
    match figure {
        Figure::Box => &[0, 1, 2, 3, 4, 5],
        Figure::Wedge => &[0, 1, 2, 4, 5],
        Figure::Tetrahedron => &[0, 1, 2, 4],
    }
}

/// The depth below a face is this, plus the [`inward`] of the centred coordinates.
#[inline(always)]
fn depth_at_centre(figure: Figure, face: usize) -> f32 {
    if face == 1 && figure != Figure::Box { 2.0 - figure.slanted_axes() as f32 } else { 1.0 }
}

#[inline(always)]
fn inward<T>(figure: Figure, face: usize, [x, y, z]: [T; 3]) -> T
where
    T: std::ops::Add<Output = T> + std::ops::Neg<Output = T>,
{
    match (face, figure) {
        (0, _) => x,
        (1, Figure::Box) => -x,
        (1, Figure::Wedge) => -(x + y),
        (1, Figure::Tetrahedron) => -(x + y + z),
        (2, _) => y,
        (3, _) => -y,
        (4, _) => z,
        _ => -z,
    }
}

impl Cells {
    /// `None` unless the frame has segments to shade, in patches of one element that do not overlap.
    pub fn of(plan: &Plan) -> Result<Option<Arc<Self>>> {
        let (shape, has_segments) =
            (&plan.field.shape, plan.volume || !plan.isosurfaces.is_empty());
        let is_possible =
            shape.map.is_grid() && plan.layer.is_grid() && plan.sampling == Sampling::Auto;
        if !(has_segments && is_possible) || shape.parts()?.overlap {
            return Ok(None);
        }
        shape.cache.get(0, || Ok(fit::cells(shape, &*Packed::of_shape(shape)?))).map(Some)
    }
}

impl Hops {
    pub fn new(plan: &Plan, cells: Arc<Cells>, values: &Packed<f32>) -> Result<Self> {
        if !Table::applies(plan, values) {
            return Ok(Self { cells, steps: None });
        }
        let bounds = CellBounds::of(plan, values, |cell| {
            DVec3::from(
                cells.all[cell].inverse.frame.map(|row| Vec3::from(row).length().recip().into()),
            )
        })?;
        let (table, mut steps) =
            (Table::new(plan, bounds.range), vec![ADAPTIVE; cells.lengths.len()]);
        let clusters = steps
            .par_chunks_mut(CLUSTER)
            .zip(cells.lengths.par_chunks(CLUSTER))
            .zip(&bounds.clusters);
        clusters.with_min_len(256).for_each(|((steps, lengths), leaves)| {
            with_simd!(level => count_steps(Packet::on(level), plan, &table, leaves, lengths, steps));
        });
        Ok(Self { cells, steps: Some((table, steps)) })
    }
}

#[inline(always)]
fn count_steps<V: Lanes<Real = f32>>(
    simd: Simd<V>,
    plan: &Plan,
    table: &Table,
    leaves: &Leaves,
    lengths: &[f32],
    steps: &mut [u8],
) {
    let mut counts = [0.0; CLUSTER];
    for first in (0..CLUSTER).step_by(V::COUNT) {
        let samples =
            sample_counts(plan, table, leaves, first, V::load(simd, &lengths[first..]), 1.0);
        let shows = plan.ramp.shows_each(
            V::load(simd, &leaves.least[first..]),
            V::load(simd, &leaves.greatest[first..]),
        );
        let own = (samples * 0.5).ceil();
        if plan.skipping { shows.select(own, f32::from(CLEAR)) } else { own }
            .store(&mut counts[first..]);
    }
    steps.iter_mut().zip(counts).for_each(|(steps, count)| *steps = count as u8);
}
