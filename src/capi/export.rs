//! Fields as VTK's grids.

use super::device::lrv_device;
use super::ffi::{In, Out, c_string, choose, entry, guard, natural, sized, write_sized};
use super::field::{bounds_of, fields_of, lrv_field};
use super::library::lrv_status;
use crate::{CellGrid, CellKind, DataArray, Field, ImageGrid, Result};
use std::ffi::{CString, c_char};

/// An unstructured grid with a hexahedron per element, or on a surface a quadrilateral, in VTK's conventions.
pub struct lrv_cells {
    grid: CellGrid,
    /// Of the point arrays, then of the cell arrays.
    names: Vec<CString>,
}

/// Cells: Bezier hexahedra for a small model, and plain ones for a large one.
pub const LRV_CELLS_AUTO: i32 = 0;
/// Cells: Bezier hexahedra, whose points and values are control points. Exact, but heavy.
pub const LRV_CELLS_BEZIER: i32 = 1;
/// Cells: plain hexahedra, exact at their corners.
pub const LRV_CELLS_LINEAR: i32 = 2;

/// The arrays of a grid, valid as long as it is.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct lrv_cells_info {
    /// The size that was passed.
    pub size: i64,
    /// `LRV_CELLS_BEZIER` or `LRV_CELLS_LINEAR`.
    pub kind: i32,
    /// 0.
    pub reserved: i32,
    /// The number of points.
    pub point_count: i64,
    /// `[point_count][3]`.
    pub points: In<f64>,
    /// `[point_count]` rational weights, or null.
    pub weights: In<f64>,
    /// The number of cells.
    pub cell_count: i64,
    /// `[cell_count + 1]`: where each cell starts in `connectivity`.
    pub offsets: In<i64>,
    /// The points of each cell, in VTK's order.
    pub connectivity: In<i64>,
    /// `[cell_count][3]`.
    pub degrees: In<i32>,
    /// `[cell_count]`: the number of each cell's patch.
    pub patches: In<i32>,
    /// The number of data arrays.
    pub array_count: i64,
    /// `[cell_count]`: `LRV_SCALAR_ELEMENT_SIZE` of the first field.
    pub element_sizes: In<f64>,
    /// `[cell_count]`: the number of each cell's element, counted on from patch to patch.
    pub elements: In<i64>,
    /// The greatest distance found between the geometry and linear interpolation in the grid, as a share
    /// of the diagonal. A Bezier cell counts as the linear ones that VTK's filters cut it into. NaN unless
    /// the grid is measured or refined.
    pub geometry_error: f64,
    /// The same for any field, as a share of its range.
    pub value_error: f64,
}

/// Numbers on points or cells, valid as long as what holds them.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct lrv_array_info {
    /// The size that was passed.
    pub size: i64,
    /// The name of the field.
    pub name: In<c_char>,
    /// Numbers per point or cell.
    pub components: i64,
    /// 1 if they are on cells, 0 if on points.
    pub on_cells: i32,
    /// 0.
    pub reserved: i32,
    /// `[point or cell][components]`.
    pub values: In<f64>,
}

sized!(lrv_cells_info = 96, lrv_array_info = 40);

pub(super) fn array_info(array: &DataArray, name: &CString, on_cells: bool) -> lrv_array_info {
    lrv_array_info {
        size: 0,
        name: In::of(name),
        components: array.components as i64,
        on_cells: on_cells.into(),
        reserved: 0,
        values: In::to(&array.values),
    }
}

/// The names of arrays on points, and then of those on cells.
pub(super) fn names_of(arrays: [&[DataArray]; 2]) -> Vec<CString> {
    arrays.into_iter().flatten().map(|array| c_string(&array.name)).collect()
}

/// Describes the array at `index` of that order.
pub(super) fn array_at(
    arrays: [&[DataArray]; 2],
    names: &[CString],
    index: i64,
) -> Result<lrv_array_info> {
    let all: Vec<_> = arrays.into_iter().flatten().zip(names).collect();
    let (found, name) = entry(&all, index, "array")?;
    Ok(array_info(found, name, index as usize >= arrays[0].len()))
}

impl From<CellGrid> for lrv_cells {
    fn from(grid: CellGrid) -> Self {
        Self { names: names_of([&grid.point_arrays, &grid.cell_arrays]), grid }
    }
}

fn kind_of(kind: i32) -> Result<CellKind> {
    let kinds = [
        (LRV_CELLS_AUTO, CellKind::Automatic),
        (LRV_CELLS_BEZIER, CellKind::Bezier),
        (LRV_CELLS_LINEAR, CellKind::Linear),
    ];
    choose(kind, &kinds, "kind of cell")
}

/// The grid of `fields[field_count]`, on the patches and the geometry of the first; a geometry among
/// them adds no array. `kind` is `LRV_CELLS_*`. Free `*cells` with `lrv_cells_free`.
#[unsafe(no_mangle)]
pub extern "C" fn lrv_cells_create(
    field_count: i64,
    fields: In<In<lrv_field>>,
    kind: i32,
    cells: Out<Out<lrv_cells>>,
) -> lrv_status {
    cells.create(|| Ok(CellGrid::new(&fields_of(fields, field_count)?, kind_of(kind)?)?.into()))
}

/// The same, with the errors that `lrv_cells_get_info` gives.
#[unsafe(no_mangle)]
pub extern "C" fn lrv_cells_measured(
    field_count: i64,
    fields: In<In<lrv_field>>,
    kind: i32,
    cells: Out<Out<lrv_cells>>,
) -> lrv_status {
    cells
        .create(|| Ok(CellGrid::measured(&fields_of(fields, field_count)?, kind_of(kind)?)?.into()))
}

/// The same of linear cells, of which each element has so many that both errors are within `tolerance`.
#[unsafe(no_mangle)]
pub extern "C" fn lrv_cells_refined(
    field_count: i64,
    fields: In<In<lrv_field>>,
    tolerance: f64,
    cells: Out<Out<lrv_cells>>,
) -> lrv_status {
    cells.create(|| Ok(CellGrid::refined(&fields_of(fields, field_count)?, tolerance)?.into()))
}

/// A field on the shape of the first of `fields[field_count]` that gives the `elements` of their grid.
/// Free `*numbers` with `lrv_field_free`.
#[unsafe(no_mangle)]
pub extern "C" fn lrv_cells_element_numbers(
    field_count: i64,
    fields: In<In<lrv_field>>,
    numbers: Out<Out<lrv_field>>,
) -> lrv_status {
    numbers.create(|| Ok(CellGrid::element_numbers(&fields_of(fields, field_count)?)?.into()))
}

/// Describes a grid. `size` is `sizeof(*info)`.
#[unsafe(no_mangle)]
pub extern "C" fn lrv_cells_get_info(
    cells: In<lrv_cells>,
    info: Out<lrv_cells_info>,
    size: i64,
) -> lrv_status {
    guard(|| {
        let lrv_cells { grid, names } = cells.get("cells")?;
        let value = lrv_cells_info {
            size,
            kind: if grid.bezier { LRV_CELLS_BEZIER } else { LRV_CELLS_LINEAR },
            reserved: 0,
            point_count: grid.points.len() as i64,
            points: In::to(grid.points.as_flattened()),
            weights: In::to(&grid.weights),
            cell_count: grid.patches.len() as i64,
            offsets: In::to(&grid.offsets),
            connectivity: In::to(&grid.connectivity),
            degrees: In::to(grid.degrees.as_flattened()),
            patches: In::to(&grid.patches),
            array_count: names.len() as i64,
            element_sizes: In::to(&grid.element_sizes),
            elements: In::to(&grid.elements),
            geometry_error: grid.error.map_or(f64::NAN, |error| error.geometry),
            value_error: grid.error.map_or(f64::NAN, |error| error.values),
        };
        write_sized(info, size, value)
    })
}

/// Describes data array `index` of a grid. `size` is `sizeof(*array)`.
#[unsafe(no_mangle)]
pub extern "C" fn lrv_cells_get_array(
    cells: In<lrv_cells>,
    index: i64,
    array: Out<lrv_array_info>,
    size: i64,
) -> lrv_status {
    guard(|| {
        let lrv_cells { grid, names } = cells.get("cells")?;
        write_sized(array, size, array_at([&grid.point_arrays, &grid.cell_arrays], names, index)?)
    })
}

/// Writes a grid as a `.vtu` file.
#[unsafe(no_mangle)]
pub extern "C" fn lrv_cells_save(cells: In<lrv_cells>, path: In<c_char>) -> lrv_status {
    guard(|| cells.get("cells")?.grid.save_vtu(path.path()?))
}

/// Frees a grid.
#[unsafe(no_mangle)]
pub extern "C" fn lrv_cells_free(cells: Out<lrv_cells>) {
    cells.free();
}

pub(super) fn dimensions_of(dimensions: In<i64>) -> Result<[usize; 3]> {
    let [nx, ny, nz] = dimensions.array("dimensions")?.map(|count| natural(count, "a dimension"));
    Ok([nx?, ny?, nz?])
}

fn image(
    device: In<lrv_device>,
    fields: &[Field],
    bounds: In<f64>,
    dimensions: In<i64>,
) -> Result<ImageGrid> {
    ImageGrid::sample(
        &device.get("device")?.device,
        fields,
        bounds_of(bounds)?,
        dimensions_of(dimensions)?,
    )
}

/// Samples a field on a regular grid of `dimensions[3]` points over `bounds[6]` (the lower corner, then
/// the upper) into `values[nz][ny][nx][components]`; NaN outside the domain.
#[unsafe(no_mangle)]
pub extern "C" fn lrv_resample(
    device: In<lrv_device>,
    field: In<lrv_field>,
    bounds: In<f64>,
    dimensions: In<i64>,
    values: Out<f64>,
) -> lrv_status {
    guard(|| {
        values.require("values")?;
        let image =
            image(device, std::slice::from_ref(&field.get("field")?.field), bounds, dimensions)?;
        values.fill(image.arrays.into_iter().flat_map(|array| array.values));
        Ok(())
    })
}

/// Samples `fields[field_count]` as `lrv_resample` does, and writes them as a `.vti` file.
#[unsafe(no_mangle)]
pub extern "C" fn lrv_resample_to_file(
    device: In<lrv_device>,
    field_count: i64,
    fields: In<In<lrv_field>>,
    bounds: In<f64>,
    dimensions: In<i64>,
    path: In<c_char>,
) -> lrv_status {
    guard(|| {
        image(device, &fields_of(fields, field_count)?, bounds, dimensions)?.save_vti(path.path()?)
    })
}
