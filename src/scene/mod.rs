//! Plain data that says what to draw or trace, and what comes back.

mod camera;
mod colour;
mod contents;
mod frame;
mod lines;
mod maps;
mod methods;
mod options;
mod samples;
mod seeds;
mod tracing;
mod transfer;
mod trim;
mod tubes;

pub use camera::{Camera, Projection, View};
pub use colour::ColourSpace;
pub use contents::Scene;
pub use frame::{Frame, Picture};
pub use lines::{Ending, Lines};
pub use maps::COLOUR_MAPS;
pub use methods::Method;
pub(crate) use methods::{MAX_STAGES, Tableau};
pub use options::{Isosurface, Lic, Plane, RenderOptions, Sampling};
pub use samples::{DataArray, Location, Points, ProbeOptions, Samples};
pub use seeds::Seeds;
pub use tracing::{Direction, Precision, TraceOptions};
pub use transfer::{ColourPoint, OpacityPoint, TransferFunction};
pub(crate) use trim::Triangle;
pub use trim::{Trim, TrimMesh};
pub use tubes::{TubeOptions, Tubes};
