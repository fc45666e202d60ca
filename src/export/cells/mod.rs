//! Fields on VTK's cells.

mod gauge;
mod patch;

use super::meshing::{allowed_error, check_tolerance};
use crate::base::runtime;
use crate::cells::node_order;
use crate::spline::{Blocks, Cell, overlay};
use crate::{Bounds, DataArray, Field, Figure, Result};
pub use gauge::GridError;
use glam::DVec3;
use patch::{Owned, PatchCells, Recipe};
use rustc_hash::FxHashMap;
use std::array::from_fn;

/// Up to this many Bezier control points, VTK's filters stay quick.
const MOST_AUTOMATIC_POINTS: usize = 300_000;

/// The cells of a [`CellGrid`]. Those of a surface are quadrilaterals.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum CellKind {
    /// Bezier hexahedra for a small model, and plain ones for a large one.
    #[default]
    Automatic,
    /// Bezier hexahedra: exact, but heavy.
    Bezier,
    /// Plain hexahedra, exact at their corners.
    Linear,
}

/// An unstructured grid with a cell per element, in VTK's conventions. Where meshes differ, they
/// are cut by each other. Cells of a patch share a point unless a field jumps there.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct CellGrid {
    /// Whether the cells are Bezier cells, whose points and values are control points.
    pub bezier: bool,
    /// Whether they are those of a surface: a box is then a quadrilateral, and a wedge a triangle.
    pub is_surface: bool,
    /// Positions.
    pub points: Vec<[f64; 3]>,
    /// Per point its rational weight; empty if nothing is rational.
    pub weights: Vec<f64>,
    /// Where each cell starts in `connectivity`, and then the length of that.
    pub offsets: Vec<i64>,
    /// The points of each cell, in VTK's order.
    pub connectivity: Vec<i64>,
    /// Per cell whether it is a hexahedron, a wedge or a tetrahedron.
    pub figures: Vec<Figure>,
    /// Per cell its degree along each axis.
    pub degrees: Vec<[i32; 3]>,
    /// Per cell the number of its patch.
    pub patches: Vec<i32>,
    /// Per cell the number of its element, counted on from patch to patch.
    pub elements: Vec<i64>,
    /// Per cell the [`Scalar::ElementSize`](crate::Scalar::ElementSize) of the first field.
    pub element_sizes: Vec<f64>,
    /// Fields on the points; NaN on a patch that lacks the field.
    pub point_arrays: Vec<DataArray>,
    /// Fields that are constant on each element.
    pub cell_arrays: Vec<DataArray>,
    /// Present if the grid is [measured](Self::measured) or [refined](Self::refined).
    pub error: Option<GridError>,
}

/// The points of the patches that are one element each, by their place on a fine lattice.
struct Joints {
    centre: DVec3,
    spacing: f64,
    known: FxHashMap<[i64; 3], (i64, Box<[f64]>)>,
}

impl Joints {
    fn new(bounds: Bounds) -> Self {
        // Far above rounding, so that two copies of a point seldom fall apart.
        let spacing = 1e-8 * bounds.diagonal();
        Self { centre: bounds.at(DVec3::splat(0.5)), spacing, known: FxHashMap::default() }
    }

    /// The first point that was seen where `point` is, with its number; `id` is that of `point`.
    fn first_at(&mut self, point: &[f64], id: i64) -> (i64, &[f64]) {
        let place = ((DVec3::from_slice(point) - self.centre) / self.spacing).round();
        let entry = self.known.entry(place.to_array().map(|x| x as i64));
        let (id, first) = entry.or_insert_with(|| (id, point.into()));
        (*id, first)
    }
}

impl CellGrid {
    /// The grid of `fields`, on the patches and the geometry of the first. A geometry among them
    /// adds no array. All cells are hexahedra: a wedge or a tetrahedron becomes a collapsed one.
    pub fn new(fields: &[Field], kind: CellKind) -> Result<Self> {
        Self::of_fields(fields, Recipe::plain(fields, kind))
    }

    /// The same as a finite-element mesh: wedges and tetrahedra stay what they are, and patches of
    /// one element share points with each other.
    pub fn with_figures(fields: &[Field], kind: CellKind) -> Result<Self> {
        Self::of_fields(fields, Recipe { keeps_figures: true, ..Recipe::plain(fields, kind) })
    }

    /// The same as [`Self::new`], with its [error](Self::error).
    pub fn measured(fields: &[Field], kind: CellKind) -> Result<Self> {
        Self::of_fields(
            fields,
            Recipe { scales: Some(scales(fields)?), ..Recipe::plain(fields, kind) },
        )
    }

    /// Linear cells, of which each element has so many that their [error](Self::error) is within `tolerance`.
    pub fn refined(fields: &[Field], tolerance: f64) -> Result<Self> {
        check_tolerance(tolerance)?;
        let (scales, tolerance) = (Some(scales(fields)?), Some(tolerance));
        Self::of_fields(
            fields,
            Recipe { scales, tolerance, ..Recipe::plain(fields, CellKind::Linear) },
        )
    }

    /// A field on the shape of the first of `fields` that gives the [elements](Self::elements) of their grid.
    pub fn element_numbers(fields: &[Field]) -> Result<Field> {
        let ((first, [smooth, constant]), mut count) = (sorted(fields)?, 0);
        let of_patch = |(index, &number): (usize, &u32)| {
            let map = &first.shape.map.patches[index].blocks;
            let parts = smooth.iter().chain(&constant).filter_map(|field| on_patch(field, number));
            let meshes: Vec<_> = [map].into_iter().chain(parts).map(|part| &part.mesh).collect();
            let (mesh, before) = (overlay(&meshes)?.0, count);
            count += mesh.len();
            Ok(map.derive(&mesh, [1; 3], 1, false, |element| vec![(before + element) as f64]))
        };
        runtime::run(|_| {
            first.with_blocks(
                "element",
                first.numbers.iter().enumerate().map(of_patch).collect::<Result<_>>()?,
            )
        })
    }

    fn of_fields(fields: &[Field], recipe: Recipe) -> Result<Self> {
        let (first, [smooth, constant]) = sorted(fields)?;
        let empty = |field: &&Field| DataArray::new(field.name(), field.components(), Vec::new());
        let (point_arrays, cell_arrays) =
            (smooth.iter().map(empty).collect(), constant.iter().map(empty).collect());
        let mut grid = Self {
            bezier: recipe.bezier,
            error: recipe.scales.is_some().then(GridError::default),
            is_surface: first.is_surface(),
            offsets: vec![0],
            point_arrays,
            cell_arrays,
            ..Self::default()
        };
        let mut first_element = 0;
        let mut joints = recipe.keeps_figures.then(|| Joints::new(first.shape.bounds));
        runtime::run(|progress| {
            progress.expect(first.numbers.len());
            for (index, &number) in first.numbers.iter().enumerate() {
                let [smooth, constant] = [&smooth, &constant].map(|all| -> Vec<_> {
                    all.iter().map(|field| on_patch(field, number)).collect()
                });
                let cells = PatchCells::new(first, index, &smooth, &constant, &recipe)?;
                let is_joined = cells.mesh.len() == 1 && smooth.iter().all(Option::is_some);
                let joints = joints.as_mut().filter(|_| is_joined);
                grid.append(&cells, number, &smooth, &constant, joints);
                grid.elements
                    .extend(cells.owned.iter().map(|own| (first_element + own.element) as i64));
                first_element += cells.element_count;
                grid.error = grid.error.map(|error| error.joined(cells.error));
                progress.advance(1)?;
            }
            Ok(())
        })?;
        if grid.weights.iter().all(|&weight| weight == 1.0) {
            grid.weights = Vec::new();
        }
        Ok(grid)
    }

    fn append(
        &mut self,
        cells: &PatchCells,
        number: u32,
        smooth: &[Option<&Blocks>],
        constant: &[Option<&Blocks>],
        mut joints: Option<&mut Joints>,
    ) {
        let order = vtk_order(cells.figure, cells.orders, cells.mirrored);
        let width = cells.points.len() / (cells.mesh.len() * order.len());
        let largest = |channel: usize| {
            cells.points.iter().skip(channel).step_by(width).fold(0f64, |a, b| a.max(b.abs()))
        };
        let noise: Vec<f64> = (0..width).map(|channel| 1e-11 * largest(channel)).collect();
        let mut known: FxHashMap<[u64; 3], (i64, &[f64])> = FxHashMap::default();
        for &Owned { cell: index, size, .. } in &cells.owned {
            let (cell, points) =
                (&cells.mesh.cells[index], &cells.points[index * width * order.len()..]);
            for &at in &order {
                let point = &points[cells.figure.index(cells.orders, at) * width..][..width];
                let next = self.points.len() as i64;
                let (id, other) = match &mut joints {
                    Some(joints) => joints.first_at(point, next),
                    None => *known.entry(identity(cell, at, cells.orders)).or_insert((next, point)),
                };
                let same =
                    id != next && (0..width).all(|i| (point[i] - other[i]).abs() <= noise[i]);
                self.connectivity.push(if same { id } else { next });
                if !same {
                    self.points.push([point[0], point[1], point[2]]);
                    self.weights.push(point[width - 1]);
                    spread(&mut self.point_arrays, smooth, &point[3..]);
                }
            }
            self.offsets.push(self.connectivity.len() as i64);
            self.figures.push(cells.figure);
            self.degrees.push(cells.orders.map(|order| order as i32 - 1));
            self.patches.push(number as i32);
            self.element_sizes.push(size);
            let values = cells.cell_values.get(index).map_or(&[][..], Vec::as_slice);
            spread(&mut self.cell_arrays, constant, values);
        }
    }
}

impl Recipe {
    fn plain(fields: &[Field], kind: CellKind) -> Self {
        let control_points = |field: &Field| -> usize {
            field
                .patches()
                .map(|patch| patch.elements * patch.degree.iter().map(|p| p + 1).product::<usize>())
                .sum()
        };
        let bezier = match kind {
            CellKind::Automatic => {
                fields.iter().all(|field| control_points(field) <= MOST_AUTOMATIC_POINTS)
            }
            kind => kind == CellKind::Bezier,
        };
        Self { bezier, keeps_figures: false, scales: None, tolerance: None }
    }
}

/// The first of `fields`, those that go on points, and those that go on cells.
fn sorted(fields: &[Field]) -> Result<(&Field, [Vec<&Field>; 2])> {
    let first =
        fields.first().ok_or_else(|| error!(Argument, "a grid needs a field or a geometry"))?;
    let arrays = fields.iter().filter(|field| !field.is_geometry());
    Ok((first, arrays.partition::<Vec<_>, _>(|field| !field.is_per_element()).into()))
}

/// See [`Recipe::scales`].
fn scales(fields: &[Field]) -> Result<Vec<f64>> {
    let (first, [smooth, _]) = sorted(fields)?;
    let ranges = smooth.into_iter().map(|field| allowed_error(field, 1.0));
    [Ok(first.shape.bounds.diagonal())].into_iter().chain(ranges).collect()
}

fn on_patch(field: &Field, number: u32) -> Option<&Blocks> {
    Some(&field.values.patches[field.patch_index(number)?].blocks)
}

/// Appends one tuple to each array: the next of `values`, or NaN for a field that is missing.
fn spread(arrays: &mut [DataArray], fields: &[Option<&Blocks>], mut values: &[f64]) {
    for (array, field) in arrays.iter_mut().zip(fields) {
        match field.and_then(|_| values.split_off(..array.components)) {
            Some(tuple) => array.values.extend(tuple),
            None => array.values.extend(std::iter::repeat_n(f64::NAN, array.components)),
        }
    }
}

/// The same for a control point of two cells that meet in a whole corner, edge or face.
fn identity(cell: &Cell, at: [usize; 3], orders: [usize; 3]) -> [u64; 3] {
    from_fn(|a| match at[a] {
        0 => cell.low[a].into(),
        i if i + 1 == orders[a] => cell.high[a].into(),
        i => (i as u64) << 56 | u64::from(cell.low[a]) << 28 | u64::from(cell.high[a]),
    })
}

/// The control points in the order of VTK 9: corners, edges, faces, then the inside.
fn vtk_order(figure: Figure, orders: [usize; 3], mirrored: bool) -> Vec<[usize; 3]> {
    let turned = |[i, j, k]: [usize; 3]| match (mirrored, figure) {
        (false, _) => [i, j, k],
        (true, Figure::Box) => [orders[0] - 1 - i, j, k],
        (true, _) => [j, i, k],
    };
    node_order(figure, orders.map(|order| order - 1)).into_iter().map(turned).collect()
}
