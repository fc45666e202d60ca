//! Models from the cells of an unstructured grid.

use super::Model;
use crate::cells::Survey;
use crate::{CellMesh, Result};

impl Model {
    /// The geometry of `mesh` on `points`. Only Bezier cells use the `weights`, one per point, by
    /// which the points are not multiplied. It warns of cells that are left out.
    ///
    /// ```
    /// use lrvis::*;
    ///
    /// let mut cells = CellArrays::default();
    /// (cells.point_count, cells.types) = (4, vec![10]);
    /// (cells.offsets, cells.connectivity) = (vec![0, 4], vec![0, 1, 2, 3]);
    /// let mesh = CellMesh::new(cells)?;
    /// let points = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
    /// let model = Model::from_cells(&mesh, &points, None)?;
    /// let model = model.with_point_field(&mesh, "heat", 1, &[0.0, 4.0, 0.0, 8.0], None)?;
    ///
    /// let (heat, centre) = (model.field(None, 0)?, Points::Positions(&[[0.25; 3]]));
    /// let found = Device::new(DeviceKind::Cpu)?.probe(&heat, centre, ProbeOptions::default())?;
    /// assert!((found.values[0] - 3.0).abs() < 1e-12);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn from_cells(
        mesh: &CellMesh,
        points: &[[f64; 3]],
        weights: Option<&[f64]>,
    ) -> Result<Self> {
        let geometry = mesh.geometry(points.as_flattened(), weights)?;
        Survey::of(mesh, points.as_flattened()).report()?;
        Self::empty(geometry.len()).with_geometry_list(geometry)
    }

    /// This model of `mesh` with the field `name` added or replaced: `components` values per point,
    /// and the `weights` of the geometry. The field is missing on cells with a value that is not finite.
    pub fn with_point_field(
        &self,
        mesh: &CellMesh,
        name: &str,
        components: usize,
        values: &[f64],
        weights: Option<&[f64]>,
    ) -> Result<Self> {
        self.with_field_list(name, mesh.of_point_values(components, values, weights)?)
    }

    /// The same with `components` values per cell, those that were left out included.
    pub fn with_cell_field(
        &self,
        mesh: &CellMesh,
        name: &str,
        components: usize,
        values: &[f64],
    ) -> Result<Self> {
        self.with_field_list(name, mesh.of_cell_values(components, values)?)
    }
}
