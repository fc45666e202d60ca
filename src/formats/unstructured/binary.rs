//! The binary arrays of VTK's XML: a header, then bytes or compressed blocks, perhaps all in base64.

use super::store::{Store, WINDOW, check_room};
use crate::Result;
use crate::base::try_zeroed;
use crate::formats::input::{BEST_COMPRESSION, try_with_capacity};
use crate::formats::tokens::{is_space, quote};
use base64::Engine;
use base64::engine::{GeneralPurpose, GeneralPurposeConfig};
use rayon::prelude::*;
use std::io::Read;
use std::ops::Range;

/// Room for the dictionary of the highest level of `xz`, 64 MiB, in KiB.
const XZ_MEMORY: u32 = 80 << 10;
const BASE64: GeneralPurpose = GeneralPurpose::new(
    &base64::alphabet::STANDARD,
    GeneralPurposeConfig::new().with_decode_allow_trailing_bits(true),
);

#[derive(Clone, Copy, Debug)]
pub(super) enum Compressor {
    Zlib,
    Lz4,
    Lzma,
}

/// What holds for all binary arrays of a file.
#[derive(Clone, Copy, Debug)]
pub(super) struct Framing {
    pub is_big_endian: bool,
    /// The bytes of each number in a header.
    pub header_width: usize,
    pub compressor: Option<Compressor>,
}

/// Bytes of the file itself, or of what was decoded from it.
pub(super) struct Bytes<'a> {
    file: &'a Store,
    decoded: Option<Store>,
    range: Range<usize>,
}

impl<'a> Bytes<'a> {
    pub fn of_file(file: &'a Store, range: Range<usize>) -> Self {
        Self { file, decoded: None, range }
    }

    fn of_decoded(file: &'a Store, bytes: Vec<u8>) -> Self {
        Self { file, range: 0..bytes.len(), decoded: Some(Store::Memory(bytes)) }
    }

    pub fn part(&self, start: usize, length: usize) -> Result<std::borrow::Cow<'_, [u8]>> {
        let start = self.range.start + start;
        self.decoded.as_ref().unwrap_or(self.file).bytes(start..start + length)
    }
}

/// One array, from its header on.
pub(super) struct Stream<'a> {
    file: &'a Store,
    rest: Range<usize>,
    framing: Framing,
    /// For base64: the bytes that were decoded with the last group of characters, but not yet taken.
    spare: Option<Vec<u8>>,
}

struct Header {
    /// Of the array.
    size: usize,
    /// Of each block but the last.
    block_size: usize,
    /// Of each block as it is stored.
    stored_sizes: Vec<usize>,
}

impl Header {
    fn stored_size(&self) -> usize {
        self.stored_sizes.iter().fold(0, |sum, &size| sum.saturating_add(size))
    }
}

impl<'a> Stream<'a> {
    pub fn new(file: &'a Store, rest: Range<usize>, framing: Framing, is_base64: bool) -> Self {
        Self { file, rest, framing, spare: is_base64.then(Vec::new) }
    }

    /// Fails if the file ends before the array does.
    pub fn check_is_whole(mut self) -> Result<()> {
        let needed = self.header()?.stored_size();
        check_room(needed, self.room())
    }

    /// The bytes of the array, which must be `size`.
    pub fn unpack(mut self, size: usize) -> Result<Bytes<'a>> {
        let header = self.header()?;
        let stated = header.size;
        ensure!(stated == size, Malformed, "its header states {stated} bytes, but it needs {size}");
        let stored_size = header.stored_size();
        let stored = self.take(stored_size)?;
        let Some(compressor) = self.framing.compressor else { return Ok(stored) };
        ensure!(
            size <= stored_size.saturating_mul(compressor.best_ratio()),
            Malformed,
            "{stored_size} bytes cannot unpack to {size}"
        );
        let (mut bytes, mut end) = (try_zeroed::<u8>(size, "an array")?, 0);
        let starts = header.stored_sizes.iter().map(|&length| {
            end += length;
            (end - length, length)
        });
        let blocks = bytes.par_chunks_mut(header.block_size.max(1)).zip(starts.collect::<Vec<_>>());
        blocks.enumerate().try_for_each(|(index, (block, (start, length)))| {
            compressor
                .unpack(&stored.part(start, length)?, block)
                .map_err(|cause| error!(Malformed, "compressed block {index} is damaged: {cause}"))
        })?;
        Ok(Bytes::of_decoded(self.file, bytes))
    }

    fn header(&mut self) -> Result<Header> {
        let first = self.sizes(1)?[0];
        // An empty array has no blocks, and some writers then end its header.
        if self.framing.compressor.is_none() || first == 0 {
            return Ok(Header { size: first, block_size: first, stored_sizes: vec![first] });
        }
        let (blocks, sizes) = (first, self.sizes(2)?);
        let (block_size, last) = (sizes[0], if sizes[1] == 0 { sizes[0] } else { sizes[1] });
        ensure!(
            last <= block_size,
            Malformed,
            "the last block has {last} bytes, but a full one has {block_size}"
        );
        let size = block_size.saturating_mul(blocks - 1).saturating_add(last);
        Ok(Header { size, block_size, stored_sizes: self.sizes(blocks)? })
    }

    fn sizes(&mut self, count: usize) -> Result<Vec<usize>> {
        let Framing { header_width, is_big_endian, .. } = self.framing;
        let length = count.saturating_mul(header_width);
        let size = |bytes: &[u8]| {
            let push = |size: u64, &byte: &u8| size << 8 | u64::from(byte);
            let digits = bytes.iter();
            let size = if is_big_endian { digits.fold(0, push) } else { digits.rfold(0, push) };
            size.try_into().unwrap_or(usize::MAX)
        };
        Ok(self.take(length)?.part(0, length)?.chunks(header_width).map(size).collect())
    }

    /// No more bytes than this can be taken.
    fn room(&self) -> usize {
        self.spare.as_ref().map_or(self.rest.len(), |spare| spare.len() + self.rest.len() / 4 * 3)
    }

    fn take(&mut self, length: usize) -> Result<Bytes<'a>> {
        check_room(length, self.room())?;
        let Some(spare) = &mut self.spare else {
            let taken = self.file.span(self.rest.start, length)?;
            self.rest.start = taken.end;
            return Ok(Bytes::of_file(self.file, taken));
        };
        let (mut bytes, mut text) = (try_with_capacity(length + 6)?, Vec::new());
        bytes.append(spare);
        while bytes.len() < length {
            // No more than this is read, since anything may follow the array.
            let wanted = (length - bytes.len()).div_ceil(3) * 4 - text.len();
            let count = wanted.min(WINDOW).min(self.rest.len());
            ensure!(count > 0, Malformed, "the base64 text is cut short, or a size is wrong");
            text.extend_from_slice(&self.file.bytes(self.rest.start..self.rest.start + count)?);
            self.rest.start += count;
            decode_groups(&mut text, &mut bytes)?;
        }
        *spare = bytes.split_off(length);
        Ok(Bytes::of_decoded(self.file, bytes))
    }
}

/// Moves the whole groups of four characters in `text` to `bytes`. Any group may be padded.
fn decode_groups(text: &mut Vec<u8>, bytes: &mut Vec<u8>) -> Result<()> {
    if text.iter().fold(false, |any, &byte| any | (byte <= b' ')) {
        text.retain(|&byte| !is_space(byte));
    }
    let groups = text.as_chunks::<4>().0;
    for run in groups.split_inclusive(|group| group[3] == b'=') {
        BASE64.decode_vec(run.as_flattened(), bytes).map_err(|cause| match cause {
            base64::DecodeError::InvalidByte(_, byte) => {
                error!(Malformed, "{} does not belong in base64 text", quote(&[byte]))
            }
            _ => error!(Malformed, "the base64 text is damaged"),
        })?;
    }
    text.drain(..4 * groups.len());
    Ok(())
}

impl Compressor {
    pub fn named(name: &str) -> Result<Option<Self>> {
        match name {
            "" => Ok(None),
            "vtkZLibDataCompressor" => Ok(Some(Self::Zlib)),
            "vtkLZ4DataCompressor" => Ok(Some(Self::Lz4)),
            "vtkLZMADataCompressor" => Ok(Some(Self::Lzma)),
            _ => Err(error!(Unsupported, "the compressor {} is unknown", quote(name.as_bytes()))),
        }
    }

    /// No data shrinks by more than this factor.
    fn best_ratio(self) -> usize {
        match self {
            Self::Zlib => BEST_COMPRESSION,
            Self::Lz4 => 256,
            Self::Lzma => 8192,
        }
    }

    fn unpack(self, stored: &[u8], block: &mut [u8]) -> Result<(), Box<dyn std::error::Error>> {
        // Reading on to the end also verifies the checksum.
        let mut fills = |decoder: &mut dyn Read| -> std::io::Result<bool> {
            decoder.read_exact(block)?;
            Ok(decoder.read(&mut [0])? == 0)
        };
        let fits = match self {
            Self::Zlib => fills(&mut flate2::bufread::ZlibDecoder::new(stored))?,
            Self::Lzma => {
                fills(&mut lzma_rust2::XzReader::new_mem_limit(stored, false, XZ_MEMORY))?
            }
            Self::Lz4 => lz4_flex::block::decompress_into(stored, block)? == block.len(),
        };
        if fits { Ok(()) } else { Err("it has another size than its header states".into()) }
    }
}
