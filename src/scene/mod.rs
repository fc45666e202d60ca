//! Plain data that says what to draw or trace, and what comes back.

mod camera;
mod colour;
mod colour_bar;
mod contents;
mod frame;
mod maps;
mod options;
mod transfer;
mod trim;
mod tubes;

pub use camera::{Camera, Projection, View};
pub use colour::ColourSpace;
pub use contents::Scene;
pub use frame::{Frame, Picture};
pub use maps::COLOUR_MAPS;
pub use options::{Isosurface, Plane, RenderOptions, Sampling};
pub use transfer::{ColourPoint, OpacityPoint, TransferFunction};
pub(crate) use trim::Triangle;
pub use trim::{Trim, TrimMesh};
pub use tubes::{TubeOptions, Tubes};
