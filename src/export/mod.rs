//! Fields as the grids that other programs know.

mod cells;
mod image;
mod outline;

pub use cells::{CellGrid, CellKind};
pub use image::ImageGrid;

/// Numbers on the points or the cells of a grid.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct DataArray {
    /// The name of the field.
    pub name: String,
    /// Numbers per point or cell.
    pub components: usize,
    /// `[point or cell][component]`.
    pub values: Vec<f64>,
}

impl DataArray {
    pub(crate) fn new(name: &str, components: usize, values: Vec<f64>) -> Self {
        Self { name: name.into(), components, values }
    }
}
