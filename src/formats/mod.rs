//! Bytes to splines, and results to bytes: a file per format.

mod bext;
mod bezier_binary;
mod csv;
mod detect;
mod g2;
mod geopdes;
mod gismo;
mod hdf5;
mod ifem;
mod input;
mod knots;
mod lines;
mod lr;
mod meshes;
mod mfem;
pub(crate) mod open;
mod output;
mod pack;
mod patches;
mod png;
mod preset;
mod samples;
mod save;
mod stl;
mod table;
#[cfg(test)]
mod testing;
mod tokens;
mod unstructured;
mod vtk;
mod xml;

pub use csv::{write_samples, write_samples_for};
pub use detect::detect;
use input::{decode_text, read_file, unpack};
pub use output::{abandon_writes, write_file};
pub use stl::read_stl;
pub use table::{PointTable, read_points, read_points_for};

use crate::model::Contents;
use crate::{LoadOptions, Result, Spline};
use std::fs::File;
use std::io::{Cursor, Read};
use std::path::Path;
use unstructured::{Store, VtkFile};

/// The file that is being read, and what is asked of it.
pub(crate) struct Request<'a> {
    /// For a field that has no name.
    pub field_name: &'a str,
    /// `None` if only the content is known.
    pub path: Option<&'a Path>,
    pub options: &'a LoadOptions,
}

/// The patches of a file that holds one spline.
#[derive(Debug)]
pub(crate) struct SplineFile {
    pub format: &'static str,
    /// At least one, in file order: all volumes or all surfaces.
    pub patches: Vec<Spline>,
    /// Whether it is a field whatever its components: classes 793 and 293, and Bezier binaries.
    pub never_geometry: bool,
}

/// What a file holds.
pub(crate) enum Parsed {
    /// One spline, which may be a field or a geometry.
    Splines(SplineFile),
    /// Named fields, with or without a geometry.
    Results(Contents),
    /// The same, and the box of space if they are a piece of a model.
    Pack(Contents, Option<crate::Bounds>),
    /// Cells, or a list of other files.
    Vtk(VtkFile),
}

/// Reads a file of any format. Call it on the library's pool.
fn parse_open_file(mut file: File, request: &Request) -> Result<Parsed> {
    // A result may be larger than memory, so it stays on disk, unless it comes through a pipe.
    if hdf5::is_on_disk(&mut file)? {
        return ifem::read(file, request.options).map(Parsed::Results);
    }
    if let Some(store) = unstructured::open_if_plain(&file)? {
        return VtkFile::read(store).map(Parsed::Vtk);
    }
    let mut bytes = Vec::new();
    file.read_to_end(&mut bytes)?;
    parse(&bytes, request)
}

/// Reads the content of a file of any format. Call it on the library's pool.
pub(crate) fn parse(bytes: &[u8], request: &Request) -> Result<Parsed> {
    // A user block may start with anything, the mark of gzip too.
    let unpacked = if hdf5::recognises(bytes) { bytes.into() } else { unpack(bytes)? };
    if hdf5::recognises(&unpacked) {
        return ifem::read(Cursor::new(unpacked.into_owned()), request.options)
            .map(Parsed::Results);
    }
    if pack::recognises(&unpacked) {
        return pack::read(&unpacked);
    }
    // What has been unpacked can be large, and need not be copied.
    if unstructured::recognises(&unpacked) {
        return VtkFile::read(Store::Memory(unpacked.into_owned())).map(Parsed::Vtk);
    }
    parse_splines(&unpacked, request)
}

/// Reads splines in whichever format the content shows. Call it on the library's pool.
pub(crate) fn read_splines(unpacked: &[u8]) -> Result<SplineFile> {
    let request = Request { field_name: "", path: None, options: &LoadOptions::default() };
    match parse_splines(unpacked, &request)? {
        Parsed::Splines(file) => Ok(file),
        _ => Err(error!(Unsupported, "expected one spline, found a list of fields")),
    }
}

fn parse_splines(unpacked: &[u8], request: &Request) -> Result<Parsed> {
    if bezier_binary::recognises(unpacked) {
        return bezier_binary::read(unpacked).map(Parsed::Splines);
    }
    let text = decode_text(unpacked)?;
    if unstructured::recognises(&text) {
        return VtkFile::read(Store::Memory(text.into_owned())).map(Parsed::Vtk);
    }
    (detect::text_format(&text)?.read)(&text, request)
}
