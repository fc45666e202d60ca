//! What the tests of the readers share.

use super::{SplineFile, read_splines};
use crate::spline::Blocks;
use crate::{Result, runtime};
use std::fmt::Debug;
use std::path::Path;

/// A file of `tests/data/corpus`.
pub fn corpus_file(name: &str) -> Vec<u8> {
    std::fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data/corpus").join(name))
        .unwrap()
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

/// Checks that both files have the same elements, and the same function on each.
#[track_caller]
pub fn assert_same_splines(a: impl AsRef<[u8]>, b: impl AsRef<[u8]>, tolerance: f64) {
    let (a, b) = (extract(a).unwrap(), extract(b).unwrap());
    assert_eq!(a.len(), b.len());
    for (a, b) in a.iter().zip(&b) {
        assert_eq!((a.mesh.len(), a.stride()), (b.mesh.len(), b.stride()));
        for (i, cell) in a.mesh.cells.iter().enumerate() {
            let j = b.mesh.cells.iter().position(|other| other == cell).unwrap();
            assert!(a.block(i).iter().zip(b.block(j)).all(|(x, y)| (x - y).abs() <= tolerance));
        }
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
