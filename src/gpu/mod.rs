//! The GPU back end, on wgpu.

mod constants;
mod context;
mod layer;
mod layout;
mod lic;
mod pass;
mod probe;
mod records;
mod render;
mod saved;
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
