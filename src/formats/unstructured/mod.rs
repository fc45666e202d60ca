//! VTK's unstructured grids: `.vtu`, legacy `.vtk`, and the lists `.pvtu` and `.pvd`.
//!
//! Opening a file notes where its arrays lie. Each is read when it is needed, and not kept.

mod array;
mod binary;
mod grid;
mod image;
mod legacy;
mod listing;
mod markup;
mod numbers;
mod piece;
mod samples;
mod series;
mod store;
mod words;
mod xml;

use super::detect::START_BYTES;
use super::input::{decode_text, unpack};
use super::tokens::quote;
use crate::model::GEOMETRY;
use crate::{Error, FieldInfo, Result};
use markup::Element;
use piece::Piece;
use rayon::prelude::*;
pub(super) use samples::{Sampled, read_samples};
use std::fs::File;
use std::io::{Read, Seek};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
pub(super) use store::Store;

/// The arrays of a whole grid that state its time: VTK's own, and that of VisIt and deal.II.
const TIME_NAMES: [&str; 2] = ["TimeValue", "TIME"];

/// A file whose markup has been read.
pub(crate) struct VtkFile {
    format: &'static str,
    store: Store,
    time: Option<f64>,
    body: Body,
}

enum Body {
    /// Those that have cells.
    Pieces(Vec<Piece>),
    /// At least one.
    List(Vec<Entry>),
}

/// A file that a list names.
struct Entry {
    time: f64,
    name: String,
}

impl VtkFile {
    pub(super) fn read(store: Store) -> Result<Self> {
        let (format, body, time) = if legacy::recognises(&store.window(0..store.len())?) {
            let (piece, time) = legacy::read(&store)?;
            ("vtk", Body::Pieces(piece.into_iter().collect()), time)
        } else {
            xml::read(&store)?
        };
        // An array of that name that is not one finite number means something else.
        let time = time.and_then(|array| array.read::<f64>(&store, 1).ok());
        let time = time.filter(|all| all.len() == 1 && all[0].is_finite()).map(|all| all[0]);
        Ok(Self { format, store, time, body })
    }
}

/// Whether `text` is the start of a file of VTK's, of whichever type.
pub(super) fn recognises(text: &[u8]) -> bool {
    let start = &text[..text.len().min(START_BYTES)];
    let is_xml = start.trim_ascii_start().starts_with(b"<");
    legacy::recognises(start)
        || is_xml && super::xml::root_name(start).is_ok_and(|name| name == "VTKFile")
}

/// The format of a file that is [recognised](recognises), from its start.
pub(super) fn format_of(text: &[u8]) -> Result<&'static str> {
    let start = Store::Memory(text.into());
    match legacy::recognises(text) {
        true => legacy::check_head(&start).map(|()| "vtk"),
        false => xml::format_of(&Element::bare_root(&start)?),
    }
}

/// `file` as a store, if it is VTK's and can be read where it lies. Else it is left at its start.
pub(super) fn open_if_plain(mut file: &File) -> Result<Option<Store>> {
    if !file.metadata()?.is_file() {
        return Ok(None);
    }
    let mut start = Vec::new();
    file.take(START_BYTES as u64).read_to_end(&mut start)?;
    file.rewind()?;
    recognises(&start).then(|| Store::on_disk(file.try_clone()?)).transpose()
}

/// The store of a file that has been read before.
fn reopen(mut file: File) -> Result<Store> {
    if let Some(store) = open_if_plain(&file)? {
        return Ok(store);
    }
    let mut bytes = Vec::new();
    file.read_to_end(&mut bytes)?;
    Ok(Store::Memory(decode_text(&unpack(&bytes)?)?.into_owned()))
}

/// The geometry, and the fields of each piece in turn.
fn fields_of(pieces: &[Piece]) -> Vec<FieldInfo> {
    let arrays = pieces.iter().flat_map(Piece::fields).map(|(info, _)| info);
    [FieldInfo::geometry(GEOMETRY)].into_iter().chain(arrays).collect()
}

fn other_data_set(kind: &[u8]) -> Error {
    error!(
        Unsupported,
        "this is a VTK file of the type {}, but lrvis reads only unstructured grids",
        quote(kind)
    )
}

/// `work` on each of `items` with its position. Of several errors it gives the first, whatever the threads do.
fn in_parallel<T: Sync, U: Send>(
    items: &[T],
    work: impl Fn(usize, &T) -> Result<U> + Sync,
) -> Result<Vec<U>> {
    // Locating an error reads the file up to it, so those after the first are not worth finding.
    let first_failure = AtomicUsize::new(usize::MAX);
    let attempt = |(index, item): (usize, &T)| {
        let result = (index < first_failure.load(Relaxed)).then(|| work(index, item))?;
        Some(result.inspect_err(|_| _ = first_failure.fetch_min(index, Relaxed)))
    };
    items.par_iter().enumerate().filter_map(attempt).collect::<Vec<_>>().into_iter().collect()
}

#[cfg(test)]
mod tests {
    use crate::Model;
    use crate::formats::testing::*;
    use std::sync::Arc;

    #[test]
    fn mutated_files_do_not_panic() {
        for name in [
            "forms/plain.vtu",
            "forms/plain.vtk",
            "legacy_5_1.vtk",
            "mixed_linear.vtu",
            "hex20.vtu",
            "big_endian.vtu",
            "lzma.vtu",
            "rational_cylinder_hex.vtu",
        ] {
            survives_mutation(&data_file(&format!("cells/{name}")), read_all);
        }
    }

    #[test]
    fn steps_on_one_mesh_share_their_shape() {
        for (name, is_shared) in [("mfem_hex/mfem_hex.pvd", true), ("series.pvd", false)] {
            let model = Model::open(data_path("cells").join(name), &Default::default()).unwrap();
            let [first, second] = [0, 1].map(|step| model.field(None, step).unwrap());
            assert_eq!(Arc::ptr_eq(&first.shape, &second.shape), is_shared);
        }
    }

    #[test]
    fn text_may_have_any_line_ends_and_encoding() {
        for name in ["cells/forms/plain.vtu", "cells/forms/plain.vtk", "cells/meshio.vtu"] {
            let text = String::from_utf8(data_file(name)).unwrap();
            let packed = |bytes: &[u8]| model_of(bytes).unwrap().pack(&[], 0).unwrap();
            // The title and the metadata of a legacy file go by lines, so blank ones cannot be added.
            let is_spaced = |variant: &Vec<u8>| name.ends_with("vtk") && variant[0] == b'\n';
            for variant in text_variants(&text).iter().filter(|variant| !is_spaced(variant)) {
                assert!(packed(variant) == packed(text.as_bytes()), "{name}");
            }
        }
    }
}
