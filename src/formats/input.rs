//! From a path to plain bytes: reading, unpacking and text encodings.

use crate::Result;
use crate::limits::MAX_UNPACKED_BYTES;
use flate2::bufread::{GzDecoder, MultiGzDecoder};
use std::borrow::Cow;
use std::io::Read;
use std::path::Path;

const GZIP_MAGIC: [u8; 2] = [0x1f, 0x8b];
/// Deflate cannot shrink data by more than this factor.
pub(super) const BEST_COMPRESSION: usize = 1032;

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

/// At most `length` bytes of what the start of a file unpacks to, as far as it goes.
pub(super) fn unpack_start(start: &[u8], length: usize) -> Cow<'_, [u8]> {
    if !start.starts_with(&GZIP_MAGIC) {
        return start.into();
    }
    let mut unpacked = Vec::new();
    // The data is expected to break off.
    let _ = MultiGzDecoder::new(start).take(length as u64).read_to_end(&mut unpacked);
    unpacked.into()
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formats::testing::{assert_refused, survives_mutation};
    use flate2::{Compression, bufread::GzEncoder};

    fn gzip(bytes: &[u8]) -> Vec<u8> {
        let mut packed = Vec::new();
        GzEncoder::new(bytes, Compression::fast()).read_to_end(&mut packed).unwrap();
        packed
    }

    #[test]
    fn members_are_joined_and_padding_is_ignored() {
        let packed = [gzip(b"one "), gzip(b""), gzip(b"two"), vec![0; 9]].concat();
        assert_eq!(*unpack(&packed).unwrap(), *b"one two");
    }

    #[test]
    fn the_limit_holds_for_all_members_together() {
        let packed = gzip(&vec![b' '; 500_000]).repeat(2);
        assert_eq!(gunzip(&packed, 1_000_000).unwrap().len(), 1_000_000);
        assert_refused(gunzip(&packed, 999_999), "unpacks past the limit");
    }

    #[test]
    fn damaged_gzip_is_refused() {
        let mut packed = gzip(b"700 1 0 0 and so on");
        survives_mutation(&packed, |bytes| unpack(bytes).map(drop));
        for length in 2..packed.len() {
            assert_refused(unpack(&packed[..length]), "cut short or damaged");
        }
        let checksum = packed.len() - 8;
        packed[checksum] ^= 1;
        assert_refused(unpack(&packed), "cut short or damaged");
    }

    #[test]
    fn utf16_becomes_utf8() {
        let text: Vec<u8> = "\u{feff}blå 🌀".encode_utf16().flat_map(u16::to_be_bytes).collect();
        assert_eq!(*decode_text(&text).unwrap(), *"blå 🌀".as_bytes());
        assert_refused(decode_text(&text[..5]), "offset 4: the UTF-16 text ends");
    }

    #[test]
    fn errors_name_the_file() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("blå frø.CSV");
        assert_refused(parse_file(&path, |_| Ok(())), "blå frø.CSV: No such file");
        std::fs::write(&path, gzip(b"1,2,3\n4,5")).unwrap();
        assert_refused(crate::formats::read_points(&path), "blå frø.CSV: line 2:");
    }
}
