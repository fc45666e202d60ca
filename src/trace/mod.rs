//! Streamlines: the part that both back ends share.
//!
//! A back end only takes solver steps. Here they become lines: smoothed, cut at the boundary, the
//! trim mesh or a limit, and given their exact attributes.

mod builder;
mod lines;
mod methods;
mod options;
mod plan;
mod seeds;

pub(crate) use builder::{Half, LineBuilder, Step};
pub use lines::{Ending, Lines};
pub(crate) use methods::MAX_STAGES;
pub use methods::Method;
pub use options::{Direction, Precision, TraceOptions};
pub(crate) use plan::TracePlan;
pub use seeds::Seeds;
