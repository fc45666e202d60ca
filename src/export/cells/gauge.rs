//! How far linear cells are from a spline, and cells that are fine enough.

use crate::base::grid_position;
use crate::limits::MAX_MESH_CELLS;
use crate::spline::bernstein::basis;
use crate::spline::{Blocks, Mesh, overlay};
use crate::{Bounds, Result};
use glam::{DVec3, USizeVec3};
use rayon::prelude::*;
use std::array::from_fn;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// Where a cell is sampled along each axis: its ends, and the extremes of a quadratic and of a cubic error.
const SHARES: [f64; SIDE] = [0.0, 0.21, 0.5, 0.79, 1.0];
const SIDE: usize = 5;
/// Cells are refined to this share of the tolerance, which leaves room for what lies between the samples.
const SAFETY: f64 = 0.9;

/// The greatest differences that were found between a spline and linear interpolation in a grid, at equal
/// parameters. A Bezier cell counts as the linear ones that VTK's filters cut it into, which have the values
/// of its control points.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct GridError {
    /// In position, as a share of the diagonal of the bounds.
    pub geometry: f64,
    /// In any field, as a share of its range.
    pub values: f64,
}

impl GridError {
    pub(super) fn joined(self, other: Self) -> Self {
        Self { geometry: self.geometry.max(other.geometry), values: self.values.max(other.values) }
    }
}

pub(super) struct Gauge<'a> {
    /// The map, and then the fields.
    pub parts: &'a [&'a Blocks],
    /// Per part and element, its own element that holds that.
    pub parents: &'a [Vec<u32>],
    /// Per part what its error is a share of.
    pub scales: Vec<f64>,
}

impl Gauge<'_> {
    /// That of a cell with `orders` over `span`, which lies in `element`. Each of its `points` is a position,
    /// the values and a weight.
    pub fn of_cell(
        &self,
        element: usize,
        span: &Bounds,
        orders: [usize; 3],
        points: &[f64],
    ) -> GridError {
        let (counts, width) = (
            orders.map(|order| (order - 1).max(1)),
            points.len() / orders.iter().product::<usize>(),
        );
        let piece = |index: usize| {
            let first = grid_position(index, counts);
            let corner = |bits: usize| {
                let [i, j, k] = from_fn(|a| (first[a] + (bits >> a & 1)).min(orders[a] - 1));
                &points[((k * orders[1] + j) * orders[0] + i) * width..][..width]
            };
            let [low, high] = [0, 1].map(|end| {
                span.at(
                    (USizeVec3::from(first) + end).as_dvec3() / USizeVec3::from(counts).as_dvec3()
                )
            });
            let is_net = counts != [1; 3];
            self.of_box(element, &Bounds::new(low, high), is_net.then(|| from_fn(corner))).0
        };
        (0..counts.iter().product()).map(piece).fold(GridError::default(), GridError::joined)
    }

    /// The error of one linear cell, and how much each axis adds to it. Its corners are true, except that
    /// they may have the values of control `points`.
    fn of_box(
        &self,
        element: usize,
        span: &Bounds,
        points: Option<[&[f64]; 8]>,
    ) -> (GridError, DVec3) {
        let mut channel = 0;
        let (mut error, mut along) = (GridError::default(), DVec3::ZERO);
        for (index, part) in self.parts.iter().enumerate() {
            let (own, points) = (channel..channel + part.components, points.filter(|_| index > 0));
            channel = own.end;
            if points.is_none() && !part.rational && part.orders.iter().all(|&order| order <= 2) {
                continue;
            }
            let exact = samples(part, self.parents[index][element] as usize, span);
            let (mut linear, channels) = (exact.clone(), part.channels());
            for (bits, point) in points.into_iter().flatten().enumerate() {
                let sample: usize =
                    (0..3).map(|axis| (bits >> axis & 1) * (SIDE - 1) * SIDE.pow(axis)).sum();
                linear[sample * channels..][..own.len()].copy_from_slice(&point[own.clone()]);
            }
            for axis in 0..3 {
                let change = straighten(&mut linear, channels * SIDE.pow(axis as u32));
                along[axis] = along[axis].max(change / self.scales[index]);
            }
            let square = |(a, b): (&[f64], &[f64])| {
                a.iter().zip(b).map(|(a, b)| (a - b) * (a - b)).sum::<f64>()
            };
            let squares =
                exact.chunks_exact(channels).zip(linear.chunks_exact(channels)).map(square);
            let own = if index == 0 { &mut error.geometry } else { &mut error.values };
            *own = own.max(squares.fold(0.0, f64::max).sqrt() / self.scales[index]);
        }
        (error, along)
    }

    /// A mesh whose cells keep `tolerance` in the `elements` that are wanted, and the element of each cell.
    pub fn refined(
        &self,
        elements: &Arc<Mesh>,
        is_wanted: impl Fn(usize) -> bool + Sync,
        tolerance: f64,
        is_curved: bool,
    ) -> Result<(Arc<Mesh>, Vec<u32>)> {
        let count = AtomicUsize::new(elements.len());
        let divide = |element: usize| {
            let (mut open, mut fine) = (vec![elements.element(element)], Vec::new());
            while let Some(span) = open.pop() {
                let (error, along) = self.of_box(element, &span, None);
                if !is_wanted(element) || error.geometry.max(error.values) <= SAFETY * tolerance {
                    fine.push(span);
                    continue;
                }
                check_count(count.fetch_add(1, Relaxed))?;
                let (axis, mut halves) = (along.max_position(), [span; 2]);
                (halves[0].high[axis], halves[1].low[axis]) =
                    (span.centre()[axis], span.centre()[axis]);
                open.extend(halves);
            }
            Ok(fine)
        };
        let boxes = (0..elements.len()).into_par_iter().map(divide).collect::<Result<Vec<_>>>()?;
        let mut mesh = Mesh::from_boxes(&boxes.concat())?;
        let grid_size = |mesh: &Mesh| {
            mesh.knots.iter().fold(1, |n: usize, knots| n.saturating_mul(knots.len() - 1))
        };
        if is_curved && grid_size(elements) == elements.len() {
            // At a hanging node of a curved shape there would be a gap.
            check_count(grid_size(&mesh))?;
            mesh = Mesh::grid(mesh.knots)?;
        }
        let (mesh, mut parents) = overlay(&[&Arc::new(mesh), elements])?;
        Ok((mesh, parents.swap_remove(1)))
    }
}

fn check_count(cells: usize) -> Result<()> {
    ensure!(
        cells <= MAX_MESH_CELLS,
        Limit,
        "the grid would have more than {MAX_MESH_CELLS} cells; give a greater tolerance"
    );
    Ok(())
}

/// The channels of `part` at the samples of `span`, u fastest. A weight is divided out, and left as one.
fn samples(part: &Blocks, element: usize, span: &Bounds) -> Vec<f64> {
    let (own, mut stride) = (part.mesh.element(element).fractions(span), part.channels());
    let mut numbers = part.block(element).to_vec();
    for (axis, order) in part.orders.into_iter().enumerate() {
        let rows =
            SHARES.map(|share| basis(order, own.low[axis] + share * own.size()[axis], 1.0).0);
        let mut next = vec![0.0; numbers.len() / order * SIDE];
        for (from, to) in
            numbers.chunks_exact(order * stride).zip(next.chunks_exact_mut(SIDE * stride))
        {
            for (row, to) in rows.iter().zip(to.chunks_exact_mut(stride)) {
                for (factor, from) in row.iter().zip(from.chunks_exact(stride)) {
                    to.iter_mut().zip(from).for_each(|(sum, term)| *sum += factor * term);
                }
            }
        }
        (numbers, stride) = (next, SIDE * stride);
    }
    for point in numbers.chunks_exact_mut(part.channels()).filter(|_| part.rational) {
        let weight = point[part.components];
        point.iter_mut().for_each(|number| *number /= weight);
    }
    numbers
}

/// Makes samples that are `stride` apart linear between their ends. Returns the greatest change.
fn straighten(numbers: &mut [f64], stride: usize) -> f64 {
    let mut greatest = 0f64;
    for slab in numbers.chunks_exact_mut(SIDE * stride) {
        let (first, rest) = slab.split_at_mut(stride);
        let (inner, last) = rest.split_at_mut((SIDE - 2) * stride);
        for (share, row) in SHARES[1..].iter().zip(inner.chunks_exact_mut(stride)) {
            for ((number, first), last) in row.iter_mut().zip(&*first).zip(&*last) {
                let linear = first + share * (last - first);
                greatest = greatest.max((std::mem::replace(number, linear) - linear).abs());
            }
        }
    }
    greatest
}
