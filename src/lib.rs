//! lrvis draws and queries spline volumes as they are, without tessellating or resampling them.
//!
//! A [`Model`] comes from a file or from [`Spline`]s, and gives a [`Field`] per name and time step. A
//! [`Device`] probes, draws and traces fields.
//!
//! ```
//! use lrvis::*;
//!
//! let field = Model::open("samples/knot.lr.gz", &LoadOptions::default())?.field(None, 0)?;
//! let device = Device::new(DeviceKind::Auto)?;
//!
//! let on_the_knot = Points::Positions(&[[0.0, -1.0, 0.0]]);
//! assert!(device.probe(&field, on_the_knot, ProbeOptions::default())?.values[0] > 0.9);
//!
//! let (options, size) = (RenderOptions::default(), [320, 240]);
//! let scene = Scene::of_field(&field, &options);
//! let camera = Camera::framing(&scene.bounds()?, size, [0.0, 0.0, 1.0], Projection::default());
//! let picture = device.render(&scene, &View::new(camera, size))?.to_picture(Some([1.0; 3]));
//! assert!(picture.pixels.iter().any(|pixel| pixel[2] < 128));
//! # Ok::<(), Error>(())
//! ```

// Each layer uses only those before it, which `tests/layers.rs` checks.
#[macro_use]
mod base;

mod spline;

mod cells;

mod lookup;

mod model;

mod scene;

mod plan;

mod cpu;
mod gpu;

mod device;

mod export;
mod fit;
mod gl;

pub mod formats;

mod capi;

#[cfg(test)]
#[path = "../tests/common/mod.rs"]
mod common;

pub use base::bounds::Bounds;
pub use base::error::{Error, ErrorKind, Result};
pub use base::limits;
pub use base::runtime::{set_progress_callback, set_thread_limit};
pub use cells::{CellArrays, CellMesh, NodeSpacing};
pub use device::{Device, DeviceKind, DeviceOptions, PathTracer};
pub use export::{
    CellGrid, CellKind, Clip, Composition, Feature, GridError, ImageGrid, Integrals, Level,
    MeshOptions, Round, SimplexMesh,
};
pub use fit::{Fit, FitOptions, SampleSet};
pub use formats::open::{LoadOptions, Reading};
pub use gpu::{Adapter, AdapterKind};
pub use lookup::{LookupKind, LookupStatistics};
pub use model::{Field, FieldInfo, Model, PatchInfo, Scalar, Soundness};
pub use plan::Subject;
pub use scene::{
    COLOUR_MAPS, Camera, ColourPoint, ColourSpace, DataArray, Direction, Ending, Frame, Isosurface,
    Lic, Lines, Location, Method, OpacityPoint, Picture, Plane, Points, Precision, ProbeOptions,
    Projection, RenderOptions, Samples, Sampling, Scene, Seeds, TraceOptions, TransferFunction,
    Trim, TrimMesh, TubeOptions, Tubes, View,
};
pub use spline::{Basis, Extraction, Figure, Spline};
