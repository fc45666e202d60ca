//! lrvis draws and queries spline volumes as they are, without tessellating or resampling them.

#[macro_use]
mod error;

mod bounds;
pub mod formats;
pub mod limits;
mod runtime;
mod spline;

pub use bounds::Bounds;
pub use error::{Error, ErrorKind, Result};
pub use runtime::{set_progress_callback, set_thread_limit};
pub use spline::{Basis, Spline};

/// Where entry `index` of a grid with `counts` entries per axis lies, the first axis fastest.
fn grid_position(index: usize, counts: [usize; 3]) -> [usize; 3] {
    [index % counts[0], index / counts[0] % counts[1], index / counts[0] / counts[1]]
}

/// Runs both, side by side only if that is worth the cost of a task.
fn join_if<A: Send, B: Send>(
    parallel: bool,
    a: impl FnOnce() -> A + Send,
    b: impl FnOnce() -> B + Send,
) -> (A, B) {
    if parallel { rayon::join(a, b) } else { (a(), b()) }
}

/// A large zeroed buffer, or an error where a plain `vec!` would abort the host.
fn try_zeroed<T: bytemuck::Zeroable>(length: usize, purpose: &str) -> Result<Vec<T>> {
    bytemuck::allocation::try_zeroed_vec(length).map_err(|()| {
        let megabytes = length.saturating_mul(size_of::<T>()) >> 20;
        error!(Limit, "out of memory: {purpose} would take {megabytes} MB")
    })
}
