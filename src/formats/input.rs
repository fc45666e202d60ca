//! From a path to plain bytes: reading, unpacking and text encodings.

use crate::Result;
use crate::limits::MAX_UNPACKED_BYTES;
use flate2::bufread::GzDecoder;
use std::borrow::Cow;
use std::io::Read;
use std::path::Path;

const GZIP_MAGIC: [u8; 2] = [0x1f, 0x8b];
/// Deflate cannot shrink data by more than this factor.
const BEST_COMPRESSION: usize = 1032;

/// The bytes of a file. The caller adds the path to an error.
pub(crate) fn read_file(path: &Path) -> Result<Vec<u8>> {
    Ok(std::fs::read(path)?)
}

/// Passes the unpacked bytes of a file to `parse`, and names the file in any error.
pub(super) fn parse_file<T>(path: &Path, parse: impl FnOnce(&[u8]) -> Result<T>) -> Result<T> {
    let parsed = read_file(path).and_then(|bytes| parse(&unpack(&bytes)?));
    parsed.map_err(|error| error.at(path.display()))
}

/// Unpacks `bytes` if they are gzipped.
pub(crate) fn unpack(bytes: &[u8]) -> Result<Cow<'_, [u8]>> {
    if !bytes.starts_with(&GZIP_MAGIC) {
        return Ok(bytes.into());
    }
    gunzip(bytes, MAX_UNPACKED_BYTES).map(Cow::Owned)
}

fn gunzip(bytes: &[u8], limit: usize) -> Result<Vec<u8>> {
    // The trailer states the size, but only of the last member, and it may lie.
    let stated = bytes.last_chunk().map_or(0, |&size| u32::from_le_bytes(size) as usize);
    let likely = stated.min(bytes.len().saturating_mul(BEST_COMPRESSION)).min(limit / 4);
    let mut unpacked = try_with_capacity(likely)?;
    let (mut rest, mut chunk) = (bytes, vec![0; 1 << 18]);
    // Tapes and some transfers pad the last member with zeros.
    while rest.iter().any(|&byte| byte != 0) {
        let mut member = GzDecoder::new(rest);
        loop {
            let length = member.read(&mut chunk).map_err(|cause| {
                let offset = bytes.len() - member.get_ref().len();
                error!(Malformed, "offset {offset}: the gzip data is cut short or damaged: {cause}")
            })?;
            if length == 0 {
                break;
            }
            let needed = unpacked.len() + length;
            ensure!(needed <= limit, Limit, "the file unpacks past the limit of {limit} bytes");
            if needed > unpacked.capacity() {
                let more = (needed + needed / 2).min(limit) - unpacked.len();
                unpacked.try_reserve_exact(more)?;
            }
            unpacked.extend_from_slice(&chunk[..length]);
        }
        rest = member.into_inner();
    }
    Ok(unpacked)
}

/// Text as UTF-8 without a byte-order mark. Other 8-bit encodings pass through unchanged.
pub(crate) fn decode_text(unpacked: &[u8]) -> Result<Cow<'_, [u8]>> {
    let (units, unit): (_, fn([u8; 2]) -> u16) = match unpacked {
        [0xef, 0xbb, 0xbf, text @ ..] => return Ok(text.into()),
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => {
            return Err(error!(Unsupported, "the text is UTF-32; save it as UTF-8"));
        }
        [0xff, 0xfe, units @ ..] | units @ [1..128, 0, 1..128, 0, ..] => {
            (units, u16::from_le_bytes)
        }
        [0xfe, 0xff, units @ ..] | units @ [0, 1..128, 0, 1..128, ..] => {
            (units, u16::from_be_bytes)
        }
        text => return Ok(text.into()),
    };
    let (units, odd) = units.as_chunks::<2>();
    let last = unpacked.len() - 1;
    ensure!(odd.is_empty(), Malformed, "offset {last}: the UTF-16 text ends inside a character");
    let mut text = String::new();
    text.try_reserve_exact(units.len() + 4)?;
    for decoded in char::decode_utf16(units.iter().map(|&pair| unit(pair))) {
        text.try_reserve(4)?;
        text.push(decoded.unwrap_or(char::REPLACEMENT_CHARACTER));
    }
    Ok(text.into_bytes().into())
}

/// Room for as many items as a file states, or an error where `with_capacity` would abort.
pub(super) fn try_with_capacity<T>(capacity: usize) -> Result<Vec<T>> {
    let mut items = Vec::new();
    items.try_reserve_exact(capacity)?;
    Ok(items)
}
