//! What the fuzz targets share. Any input may be refused; none may panic, hang or exhaust memory.

use libfuzzer_sys::Corpus;
use lrvis::{LoadOptions, Model};
use std::io::{Seek, Write};
use std::path::Path;
use std::sync::LazyLock;
use tempfile::NamedTempFile;

/// Larger fields are valid, and converting them only slows the search.
const MAX_CONVERTED_VALUES: usize = 1 << 18;

/// Reads a model and converts its fields. Formats are told by content, so an input that has turned
/// into another `format` is left to that format's target.
pub fn model(bytes: &[u8], format: &str) -> Corpus {
    lrvis::set_thread_limit(1);
    let Ok(model) = Model::from_bytes(bytes, "input", &LoadOptions::default()) else {
        return Corpus::Keep;
    };
    if model.format() != format {
        return Corpus::Reject;
    }
    for step in 0..model.times().len().min(4) {
        for field in model.fields().iter().take(16) {
            convert(&model, &field.name, step);
        }
    }
    Corpus::Keep
}

fn convert(model: &Model, name: &str, step: usize) {
    let values = |spline: &lrvis::Spline| {
        let block: usize = spline.basis().degree().iter().map(|p| p + 1).product();
        spline.basis().element_count() * block * spline.components()
    };
    let splines = model.splines(Some(name), step).unwrap_or_default();
    if splines.iter().map(values).sum::<usize>() > MAX_CONVERTED_VALUES {
        return;
    }
    if model.field(Some(name), step).is_ok() {
        let packed = model.pack(&[name], step).expect("a field that converts can be packed");
        Model::from_bytes(&packed, "pack", &LoadOptions::default()).expect("a pack can be read");
    }
}

/// Passes `bytes` to a reader that takes a path.
pub fn through_file<T>(bytes: &[u8], read: impl FnOnce(&Path) -> T) -> T {
    static FILE: LazyLock<NamedTempFile> = LazyLock::new(|| NamedTempFile::new().unwrap());
    let mut file = FILE.as_file();
    file.rewind().and_then(|()| file.write_all(bytes)).unwrap();
    file.set_len(bytes.len() as u64).unwrap();
    read(FILE.path())
}
