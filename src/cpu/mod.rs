//! The CPU back end: SIMD chosen at run time, on all cores.

mod lanes;
mod probe;
mod render;

pub(crate) use probe::probe;
pub(crate) use render::render;
