//! The GPU back end, on wgpu.

mod context;
mod layer;
mod pass;
mod probe;
mod render;
mod shader;
mod share;
mod table;
mod targets;
mod trace;
mod tubes;

pub(crate) use context::Gpu;
pub(crate) use share::{Identity, Memory, Semaphores, SharedImages};
pub(crate) use targets::Targets;

#[cfg(test)]
mod tests;
