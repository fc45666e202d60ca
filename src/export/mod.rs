//! Results for others to use: the grids and meshes that other programs know, integrals, and the dressing of pictures.

mod cells;
mod colour_bar;
mod composition;
mod image;
mod integrals;
mod meshing;
mod outline;

pub use cells::{CellGrid, CellKind, GridError};
pub use composition::Composition;
pub use image::ImageGrid;
pub use integrals::Integrals;
pub use meshing::{Clip, Feature, Level, MeshOptions, Round, SimplexMesh};
