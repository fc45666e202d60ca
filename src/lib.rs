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

#[macro_use]
mod error;

#[macro_use]
mod simd;

mod bounds;
mod cache;
mod capi;
mod cpu;
mod device;
mod export;
pub mod formats;
mod gl;
mod gpu;
pub mod limits;
mod lookup;
mod memory;
mod model;
mod plan;
mod probe;
mod runtime;
mod scene;
mod spline;
mod trace;

use memory::try_zeroed;

pub use bounds::Bounds;
pub use device::{Device, DeviceKind};
pub use error::{Error, ErrorKind, Result};
pub use export::{CellGrid, CellKind, DataArray, ImageGrid};
pub use lookup::{LookupKind, LookupStatistics};
pub use model::{Field, FieldInfo, LoadOptions, Model, PatchInfo, Reading, Scalar, Soundness};
pub use plan::Subject;
pub use probe::{Location, Points, ProbeOptions, Samples};
pub use runtime::{set_progress_callback, set_thread_limit};
pub use scene::*;
pub use spline::{Basis, Extraction, Spline};
pub use trace::{Direction, Ending, Lines, Method, Precision, Seeds, TraceOptions};

/// Where entry `index` of a grid with `counts` entries per axis lies, the first axis fastest.
fn grid_position(index: usize, counts: [usize; 3]) -> [usize; 3] {
    [index % counts[0], index / counts[0] % counts[1], index / counts[0] / counts[1]]
}

/// Point `index` of a sequence that fills the unit cube evenly, however many are taken.
fn even_sequence(index: usize) -> glam::DVec3 {
    // The inverse powers of the root of x^4 = x + 1.
    (0.5 + glam::DVec3::new(0.819_172_513_4, 0.671_043_606_7, 0.549_700_477_9) * index as f64)
        .fract()
}

/// A number that no other call returns.
fn unique_id() -> u64 {
    static NEXT: std::sync::atomic::AtomicU64 = std::sync::atomic::AtomicU64::new(1);
    NEXT.fetch_add(1, std::sync::atomic::Ordering::Relaxed)
}

/// Runs both, side by side only if that is worth the cost of a task.
fn join_if<A: Send, B: Send>(
    parallel: bool,
    a: impl FnOnce() -> A + Send,
    b: impl FnOnce() -> B + Send,
) -> (A, B) {
    if parallel { rayon::join(a, b) } else { (a(), b()) }
}
