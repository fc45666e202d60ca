//! What every layer needs: errors, limits, boxes, SIMD, threads, caches and memory.

#[macro_use]
pub(crate) mod error;
#[macro_use]
pub(crate) mod simd;

pub(crate) mod bounds;
pub(crate) mod cache;
pub(crate) mod lanes;
pub mod limits;
pub(crate) mod memory;
pub(crate) mod runtime;
mod sequences;

pub(crate) use cache::unique_id;
pub(crate) use memory::try_zeroed;
pub(crate) use runtime::join_if;
pub(crate) use sequences::{even_sequence, grid_position};
