//! `lrvis._lrvis`: Python's values in, one call to the library, arrays out. The package in `../lrvis`
//! is its public face, and `_lrvis.pyi` there has its signatures.

mod arrays;
mod call;
#[allow(dead_code, reason = "its `main` is the program's")]
#[path = "../../src/bin/lrvis/main.rs"]
mod command;
mod device;
mod field;
mod fit;
mod keywords;
mod lines;
mod meshes;
mod model;
mod picture;

use pyo3::prelude::*;
use std::ffi::OsString;
use std::path::PathBuf;

#[pyfunction]
fn run_command(arguments: Vec<OsString>, paraview_plugin: PathBuf) -> u8 {
    command::run(arguments, Some(&paraview_plugin))
}

#[pymodule]
mod _lrvis {
    #[pymodule_export]
    use super::{
        call::set_reporter,
        device::{adapters, set_threads},
        field::Field,
        fit::fit,
        lines::{Lines, pathlines, streamlines},
        meshes::{Grid, cells, extract, integrate, resample},
        model::{Model, format_of},
        picture::{Picture, render},
        run_command,
    };

    #[pymodule_export]
    const COLOUR_MAPS: [&str; 5] = lrvis::COLOUR_MAPS;
    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
