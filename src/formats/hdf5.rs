//! Reading HDF5 piece by piece, with bounds on what a damaged file can cost.

use crate::limits::MAX_UNPACKED_BYTES;
use crate::{Error, Result};
use hdf5_pure::{Dataset, FormatError, Group, ReadSeekSource, Source};
use std::io::{Read, Seek};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

pub(super) const SIGNATURE: &[u8] = b"\x89HDF\r\n\x1a\n";

/// How many times over one task may read the file. Links can make a small file look endless.
const PASSES: u64 = 64;
/// What a read counts as besides its length, in bytes.
const READ_COST: u64 = 64;

impl From<hdf5_pure::Error> for Error {
    fn from(cause: hdf5_pure::Error) -> Self {
        let cause = match cause {
            hdf5_pure::Error::Format(FormatError::Source(message)) => message,
            hdf5_pure::Error::Format(cause) => cause.to_string(),
            cause => cause.to_string(),
        };
        error!(Malformed, "the HDF5 data cannot be read: {cause}")
    }
}

struct Metered<R> {
    bytes: ReadSeekSource<R>,
    allowance: Arc<AtomicU64>,
}

impl<R: Read + Seek> Source for Metered<R> {
    fn len(&self) -> u64 {
        self.bytes.len()
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> Result<(), FormatError> {
        let pay = |left: u64| left.checked_sub(READ_COST + buffer.len() as u64);
        if self.allowance.fetch_update(Relaxed, Relaxed, pay).is_err() {
            return Err(FormatError::Source(
                "its links lead to the same data over and over".into(),
            ));
        }
        self.bytes.read_at(offset, buffer)
    }
}

/// An open HDF5 file. It takes no lock, so a solver may go on adding to it.
pub(super) struct Hdf5 {
    file: hdf5_pure::File,
    size: u64,
    allowance: Arc<AtomicU64>,
}

impl Hdf5 {
    pub fn open(reader: impl Read + Seek + Send + 'static) -> Result<Self> {
        let bytes = ReadSeekSource::new(reader).map_err(hdf5_pure::Error::Format)?;
        let (size, allowance) = (bytes.len(), Arc::new(AtomicU64::new(u64::MAX)));
        let file = hdf5_pure::File::from_source(Metered { bytes, allowance: allowance.clone() })?;
        let stated = file.superblock().eof_address;
        ensure!(
            stated <= size,
            Malformed,
            "offset {size}: the HDF5 file is cut short; it should have {stated} bytes"
        );
        Ok(Self { file, size, allowance })
    }

    /// Renews the allowance of reading. Call it before each pass over the file or a part of it.
    pub fn start_task(&self) {
        self.allowance.store(self.size.saturating_mul(PASSES).max(1 << 22), Relaxed);
    }

    pub fn root(&self) -> Group {
        self.file.root()
    }

    pub fn reals(&self, dataset: &Dataset) -> Result<Vec<f64>> {
        self.check_size(dataset, size_of::<f64>() as u64)?;
        Ok(dataset.read_f64()?)
    }

    /// The characters in `dataset`, without any NUL at the end.
    pub fn text(&self, dataset: &Dataset) -> Result<Vec<u8>> {
        self.check_size(dataset, 1)?;
        let mut text = dataset.read_raw()?;
        while text.pop_if(|byte| *byte == 0).is_some() {}
        Ok(text)
    }

    /// Compressed or unwritten data may be far larger than the file, but not without bound.
    fn check_size(&self, dataset: &Dataset, bytes_per_item: u64) -> Result<()> {
        let unpacked = self.size.saturating_mul(super::input::BEST_COMPRESSION as u64);
        let limit = unpacked.min(MAX_UNPACKED_BYTES as u64 / 2).max(self.size);
        let items = length(dataset)?.max(dataset.chunk_shape()?.map_or(0, product));
        let bytes = items.saturating_mul(dataset.element_size()?.max(bytes_per_item));
        ensure!(
            bytes <= limit,
            Limit,
            "an array of {bytes} bytes is past the limit of {limit} for a file of this size"
        );
        Ok(())
    }
}

/// The number of items in `dataset`.
pub(super) fn length(dataset: &Dataset) -> Result<u64> {
    Ok(product(dataset.shape()?))
}

fn product(shape: Vec<u64>) -> u64 {
    shape.into_iter().fold(1, u64::saturating_mul)
}

/// Those of `members` whose names are numbers, in numerical order.
pub(super) fn numbered<T>(members: impl Iterator<Item = (String, T)>) -> Vec<(u32, T)> {
    let mut found: Vec<_> =
        members.filter_map(|(name, item)| Some((name.parse().ok()?, item))).collect();
    found.sort_by_key(|(number, _)| *number);
    found.dedup_by_key(|(number, _)| *number);
    found
}
