//! What the tests of the readers share.

use super::{SplineFile, read_splines};
use crate::base::runtime;
use crate::spline::Blocks;
use crate::{Field, LoadOptions, Model, Result};
use glam::DVec3;
use std::fmt::Debug;
use std::path::{Path, PathBuf};

pub fn data_path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data").join(name)
}

pub fn data_file(name: &str) -> Vec<u8> {
    std::fs::read(data_path(name)).unwrap()
}

/// The whole reference corpus, part of which may not be copied here.
pub fn outside_corpus() -> Option<PathBuf> {
    std::env::var_os("LRVIS_CORPUS").map(PathBuf::from)
}

/// A file of `tests/data/corpus`.
pub fn corpus_file(name: &str) -> Vec<u8> {
    data_file(&format!("corpus/{name}"))
}

pub fn corpus_text(name: &str) -> String {
    String::from_utf8(corpus_file(name)).unwrap()
}

pub fn read(bytes: impl AsRef<[u8]>) -> Result<SplineFile> {
    let bytes = bytes.as_ref();
    runtime::run(|_| read_splines(bytes))
}

/// The Bezier blocks of every patch.
pub fn extract(bytes: impl AsRef<[u8]>) -> Result<Vec<Blocks>> {
    let file = read(bytes)?;
    runtime::run(|progress| file.patches.iter().map(|patch| patch.extract(progress)).collect())
}

pub fn model_of(bytes: impl AsRef<[u8]>) -> Result<Model> {
    Model::from_bytes(bytes.as_ref(), "test", &LoadOptions::default())
}

/// Reads a file, and converts every field at its last step.
pub fn convert_all(bytes: &[u8]) -> Result<Vec<Field>> {
    let model = model_of(bytes)?;
    let last = model.times().len() - 1;
    model.fields().iter().map(|field| model.field(Some(&field.name), last)).collect()
}

/// The value at `point`, where the spline must not jump.
pub fn value_at(blocks: &Blocks, point: DVec3) -> Vec<f64> {
    let distance = |&element: &usize| {
        let bounds = blocks.mesh.element(element);
        point.distance(point.clamp(bounds.min(), bounds.max())).to_bits()
    };
    let mut jets = vec![[0.0; 4]; blocks.channels()];
    blocks.evaluate_one((0..blocks.mesh.len()).min_by_key(distance).unwrap(), point, &mut jets);
    jets[..blocks.components].iter().map(|jet| jet[0]).collect()
}

#[track_caller]
pub fn assert_close(found: &[f64], expected: &[f64], tolerance: f64) {
    let close = found.iter().zip(expected).all(|(a, b)| (a - b).abs() <= tolerance);
    assert!(close && found.len() == expected.len(), "found {found:?}, expected {expected:?}");
}

/// Checks the values of a `.ref.csv` file, to 1e-11 of the largest.
#[track_caller]
pub fn assert_meets_reference(field: &Field, reference: &Path) {
    let text = std::fs::read_to_string(reference).unwrap();
    let numbers = |line: &str| line.split(',').map(|cell| cell.parse().unwrap()).collect();
    let rows: Vec<Vec<f64>> = text.lines().skip(1).map(numbers).collect();
    let values = 4..4 + (rows[0].len() - 4) / 4;
    let largest = rows.iter().flat_map(|row| &row[values.clone()]).fold(0.0, |a, b| b.abs().max(a));
    for row in &rows {
        let found =
            value_at(&field.values.patches[row[0] as usize].blocks, DVec3::from_slice(&row[1..]));
        assert_close(&found, &row[values.clone()], 1e-11 * largest);
    }
}

/// Checks that both files have the same elements, and the same function on each.
#[track_caller]
pub fn assert_same_splines(a: impl AsRef<[u8]>, b: impl AsRef<[u8]>, tolerance: f64) {
    let (a, b) = (extract(a).unwrap(), extract(b).unwrap());
    assert_eq!(a.len(), b.len());
    a.iter().zip(&b).for_each(|(a, b)| assert_same_blocks(a, b, tolerance));
}

#[track_caller]
pub fn assert_same_blocks(a: &Blocks, b: &Blocks, tolerance: f64) {
    assert_eq!((a.mesh.len(), a.orders), (b.mesh.len(), b.orders));
    for (i, cell) in a.mesh.cells.iter().enumerate() {
        let j = b.mesh.cells.iter().position(|other| other == cell).unwrap();
        assert_close(a.block(i), b.block(j), tolerance);
    }
}

#[track_caller]
pub fn assert_refused<T: Debug>(result: Result<T>, message: &str) {
    let found = result.expect_err(message).to_string();
    assert!(found.contains(message), "expected {message:?} in {found:?}");
}

/// `text` with the line ends and in the encodings that editors give it.
pub fn text_variants(text: &str) -> Vec<Vec<u8>> {
    let marked = format!("\u{feff}{text}");
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    vec![
        text.into(),
        text.trim_end().into(),
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").into(),
        format!("\n{}", text.replace('\n', "\n \n\n")).into(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(text, u16::to_le_bytes),
        marked.into(),
    ]
}

/// Gives `parse` seeded damage to `original`. It must refuse some, and panic at none.
pub fn survives_mutation<T>(original: &[u8], parse: impl Fn(&[u8]) -> Result<T>) {
    const INSERTS: [&str; 12] =
        ["0", "1", "9", "-", " ", "\n", "\"", ",", "#", "e308", "nan", "4294967296"];
    let mut random = fastrand::Rng::with_seed(1);
    let mut refused = 0;
    for _ in 0..3000 {
        let mut bytes = original.to_vec();
        for _ in 0..random.usize(1..4) {
            let start = random.usize(..=bytes.len());
            let end = bytes.len().min(start + random.usize(..3));
            match random.u8(..8) {
                0 => bytes.truncate(start),
                1 => drop(bytes.drain(start..end)),
                2 | 3 => bytes[start..end].fill_with(|| random.u8(..)),
                4 | 5 => {
                    let digit = bytes[start..].iter_mut().find(|byte| byte.is_ascii_digit());
                    digit.into_iter().for_each(|digit| *digit = random.u8(b'0'..b'5'));
                }
                _ => drop(bytes.splice(start..end, INSERTS[random.usize(..INSERTS.len())].bytes())),
            }
        }
        refused += usize::from(parse(&bytes).is_err());
    }
    assert!(refused > 100);
}
