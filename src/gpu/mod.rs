//! The GPU back end, on wgpu.

mod adapters;
mod constants;
mod context;
mod disk_cache;
mod dispatch;
mod download;
mod layer;
mod layout;
mod lic;
mod pass;
mod pipelines;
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
mod vulkan;

pub use adapters::{Adapter, AdapterKind};
pub(crate) use adapters::{Ranking, adapters};
pub(crate) use context::Gpu;
pub(crate) use share::{Descriptor, Memory, Semaphores, SharedImages};
pub(crate) use targets::Targets;
pub(crate) use vulkan::Identity;

#[cfg(test)]
mod tests;
