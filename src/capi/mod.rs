//! The C ABI: handles, status codes and the panic barrier, and no logic.
//!
//! Each export is [`ffi::guard`], argument checks, and a call into safe Rust. Doc comments here are
//! the text of `include/lrvis.h`; `cbindgen.toml` holds its preamble, which is the safety contract.
#![allow(unsafe_code, non_camel_case_types)]

mod arrays;
mod cells;
mod device;
mod export;
mod ffi;
mod field;
mod fit;
mod float_environment;
mod gl;
mod library;
mod lines;
mod meshes;
mod model;
mod paths;
mod render;
mod scene;
mod surfaces;
mod transfer;
mod view;
