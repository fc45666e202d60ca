//! Meshes, cells, images and integrals. The first of the fields gives the shape.

use crate::arrays::{copied, named};
use crate::call::{call, wrong};
use crate::device::device;
use crate::field::{Field, unwrapped};
use crate::keywords::Keywords;
use lrvis::{
    Bounds, CellGrid, CellKind, Clip, DeviceKind, Feature, ImageGrid, Integrals, Level,
    MeshOptions, SimplexMesh,
};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use std::path::PathBuf;

/// Points along the longest side of an image whose size is not given.
const IMAGE_SIDE: usize = 128;

enum Kind {
    Mesh(SimplexMesh),
    Cells(CellGrid),
    Image(ImageGrid),
}

#[pyclass(frozen, module = "lrvis._lrvis")]
pub struct Grid(Kind);

/// The one field that must be there.
fn first(fields: &[lrvis::Field]) -> PyResult<&lrvis::Field> {
    fields.first().ok_or_else(|| wrong("there is no field"))
}

fn kept_side(given: &mut Keywords) -> PyResult<Option<Clip>> {
    let (scalar, mut invert) = (given.scalar()?, false);
    given.set("invert", &mut invert)?;
    let mut sides: Vec<_> = given.cuts("clip")?.into_iter().map(|cut| (cut, invert)).collect();
    for (name, is_above) in [("below", false), ("above", true)] {
        sides.extend(
            given.get(name)?.map(|value| (Level::Value(scalar, value), is_above != invert)),
        );
    }
    match sides[..] {
        [] => Ok(None),
        [(level, is_above)] => {
            Ok(Some(if is_above { Clip::Above(level) } else { Clip::Below(level) }))
        }
        _ => Err(wrong("give one of clip, above and below, and one cut")),
    }
}

/// `feature` is "contour", "slice", "boundary" or "solid".
#[pyfunction]
pub fn extract(
    py: Python,
    fields: Vec<Py<Field>>,
    feature: &str,
    options: Bound<PyDict>,
) -> PyResult<Grid> {
    let (fields, mut fineness) = (unwrapped(fields), MeshOptions::default());
    let feature = Keywords::read(options, |given| {
        given.set("tolerance", &mut fineness.tolerance)?;
        Ok(match feature {
            "contour" => {
                let scalar = given.scalar()?;
                let values = given.numbers("values")?.into_iter();
                Feature::Levels(values.map(|value| Level::Value(scalar, value)).collect())
            }
            "slice" => Feature::Levels(given.cuts("cuts")?),
            "boundary" => Feature::Boundary(kept_side(given)?),
            _ => Feature::Solid(kept_side(given)?),
        })
    })?;
    call(py, || SimplexMesh::extract(&fields, &feature, &fineness).map(Kind::Mesh).map(Grid))
}

#[pyfunction]
pub fn cells(py: Python, fields: Vec<Py<Field>>, options: Bound<PyDict>) -> PyResult<Grid> {
    let (fields, mut kind) = (unwrapped(fields), CellKind::Bezier);
    let tolerance = Keywords::read(options, |given| {
        let kinds = [
            ("auto", CellKind::Automatic),
            ("bezier", CellKind::Bezier),
            ("linear", CellKind::Linear),
        ];
        given.choose("kind", &kinds, &mut kind)?;
        given.get("tolerance")
    })?;
    let make = || match tolerance {
        Some(tolerance) => CellGrid::refined(&fields, tolerance),
        None => CellGrid::with_figures(&fields, kind),
    };
    call(py, make).map(Kind::Cells).map(Grid)
}

#[pyfunction]
pub fn resample(py: Python, fields: Vec<Py<Field>>, options: Bound<PyDict>) -> PyResult<Grid> {
    let fields = unwrapped(fields);
    let (device, corners, dimensions) = Keywords::read(options, |given| {
        Ok((device(py, given, DeviceKind::Cpu)?, given.get("bounds")?, given.get("dimensions")?))
    })?;
    let bounds =
        corners.map_or(first(&fields)?.bounds(), |[low, high]: [_; 2]| Bounds { low, high });
    let dimensions = dimensions.unwrap_or_else(|| ImageGrid::dimensions_for(&bounds, IMAGE_SIDE));
    call(py, || ImageGrid::sample(device, &fields, bounds, dimensions).map(Kind::Image).map(Grid))
}

/// The size, the first moment and the integrals.
#[pyfunction]
pub fn integrate<'py>(
    fields: Vec<Py<Field>>,
    options: Bound<'py, PyDict>,
) -> PyResult<(f64, [f64; 3], Bound<'py, PyDict>)> {
    let (py, fields, side) = (options.py(), unwrapped(fields), Keywords::read(options, kept_side)?);
    let Integrals { size, moment, arrays, .. } = call(py, || Integrals::of(&fields, side))?;
    Ok((size, moment, named(py, &arrays)?))
}

#[pymethods]
impl Grid {
    fn arrays<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let all = PyDict::new(py);
        match &self.0 {
            Kind::Mesh(mesh) => {
                all.set_item("points", copied(py, mesh.points.as_flattened()))?;
                all.set_item("normals", copied(py, mesh.normals.as_flattened()))?;
                all.set_item("cells", (mesh.corners, copied(py, &mesh.connectivity)))?;
                all.set_item("patches", copied(py, &mesh.patches))?;
                all.set_item("point_data", named(py, &mesh.point_arrays)?)?;
                all.set_item("cell_data", named(py, &mesh.cell_arrays)?)?;
            }
            Kind::Cells(cells) => all.set_item("count", cells.patches.len())?,
            Kind::Image(image) => {
                all.set_item("dimensions", image.dimensions)?;
                all.set_item("bounds", [image.bounds.low, image.bounds.high])?;
                all.set_item("point_data", named(py, &image.arrays)?)?;
            }
        }
        Ok(all)
    }

    fn save(&self, py: Python, path: PathBuf) -> PyResult<()> {
        call(py, || match &self.0 {
            Kind::Mesh(mesh) => mesh.save(path),
            Kind::Cells(cells) => cells.save_vtu(path),
            Kind::Image(image) => image.save_vti(path),
        })
    }
}
