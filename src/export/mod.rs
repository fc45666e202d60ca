//! Results for others to use: the grids that other programs know, and the dressing of pictures.

mod cells;
mod colour_bar;
mod image;
mod outline;

pub use cells::{CellGrid, CellKind};
pub use image::ImageGrid;
