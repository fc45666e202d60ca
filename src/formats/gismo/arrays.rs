//! The numbers in an element, as text or in base64.

use super::markup::check;
use crate::Result;
use crate::formats::input::try_with_capacity;
use crate::formats::tokens::quote;
use crate::formats::xml::{self, at};
use base64::Engine;
use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};
use roxmltree::Node;

/// G+Smo's encoder may leave stray bits in the last character.
const BASE64: GeneralPurpose = GeneralPurpose::new(
    &base64::alphabet::STANDARD,
    GeneralPurposeConfig::new()
        .with_decode_allow_trailing_bits(true)
        .with_decode_padding_mode(DecodePaddingMode::Indifferent),
);

/// The finite numbers in `node`, which may have `attributes` besides its `format`.
pub(super) fn reals(node: Node, attributes: &[&str]) -> Result<Vec<f64>> {
    match binary_format(node, attributes)? {
        Some(format) => at(node, || decode(node, format)),
        None => xml::reals(node),
    }
}

/// The whole numbers in `node`, which may have `attributes` besides its `format`.
pub(super) fn integers(node: Node, attributes: &[&str]) -> Result<Vec<usize>> {
    let Some(format) = binary_format(node, attributes)? else { return xml::integers(node) };
    let whole = |number: f64| {
        let fits = number.fract() == 0.0 && (0.0..=u32::MAX.into()).contains(&number);
        ensure!(fits, Malformed, "expected a whole number, found {number}");
        Ok(number as usize)
    };
    at(node, || decode(node, format)?.into_iter().map(whole).collect())
}

fn binary_format<'a>(node: Node<'a, '_>, attributes: &[&str]) -> Result<Option<&'a str>> {
    check(node, &[attributes, &["format"]].concat(), &[])?;
    let format = node.attribute("format").map(str::trim);
    Ok(format.filter(|format| !format.eq_ignore_ascii_case("ascii")))
}

/// The writers use their machine's byte order, which is little-endian in practice.
fn decode(node: Node, format: &str) -> Result<Vec<f64>> {
    match &*format.to_ascii_lowercase() {
        "b64float64" => numbers(node, f64::from_le_bytes),
        "b64float32" => numbers(node, |bytes| f32::from_le_bytes(bytes).into()),
        "b64int16" => numbers(node, |bytes| i16::from_le_bytes(bytes).into()),
        "b64int32" => numbers(node, |bytes| i32::from_le_bytes(bytes).into()),
        "b64int64" => numbers(node, |bytes| i64::from_le_bytes(bytes) as f64),
        "b64uint16" => numbers(node, |bytes| u16::from_le_bytes(bytes).into()),
        "b64uint32" => numbers(node, |bytes| u32::from_le_bytes(bytes).into()),
        // The second is G+Smo's spelling.
        "b64uint64" | "b64bint64" => numbers(node, |bytes| u64::from_le_bytes(bytes) as f64),
        _ => Err(error!(
            Unsupported,
            "the format {} is not known; there are ASCII, B64Float32 and 64, and B64Int and \
             B64UInt16, 32 and 64",
            quote(format.as_bytes())
        )),
    }
}

fn numbers<const SIZE: usize>(node: Node, convert: impl Fn([u8; SIZE]) -> f64) -> Result<Vec<f64>> {
    let (tag, mut text) = (node.tag_name().name(), try_with_capacity(node.range().len())?);
    for piece in node.children().filter(Node::is_text).filter_map(|piece| piece.text()) {
        text.extend(piece.bytes().filter(|byte| !byte.is_ascii_whitespace()));
    }
    let mut bytes = try_with_capacity(base64::decoded_len_estimate(text.len()))?;
    BASE64
        .decode_vec(&text, &mut bytes)
        .map_err(|cause| error!(Malformed, "the text of <{tag}> is not base64: {cause}"))?;
    let (items, rest) = bytes.as_chunks::<SIZE>();
    ensure!(
        rest.is_empty(),
        Malformed,
        "the {} bytes in <{tag}> do not make numbers of {SIZE} bytes",
        bytes.len()
    );
    let mut numbers = try_with_capacity(items.len())?;
    numbers.extend(items.iter().map(|&item| convert(item)));
    match numbers.iter().position(|number| !number.is_finite()) {
        Some(index) => Err(error!(Malformed, "number {index} of <{tag}> is not finite")),
        None => Ok(numbers),
    }
}
