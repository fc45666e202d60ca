//! The bytes of a file, fetched as they are needed.

use crate::formats::input::try_with_capacity;
use crate::{Error, Result};
use parking_lot::Mutex;
use std::borrow::Cow;
use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::ops::Range;
use std::time::SystemTime;

/// Bytes that are fetched at once: few calls to the system, and still within the cache.
pub(super) const WINDOW: usize = 1 << 17;

pub(in crate::formats) enum Store {
    Memory(Vec<u8>),
    Disk(Mutex<File>, Stamp),
}

/// Changes when a file is written to.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::formats) struct Stamp {
    length: u64,
    modified: Option<SystemTime>,
}

impl Stamp {
    pub fn of(file: &File) -> Result<Self> {
        let facts = file.metadata()?;
        Ok(Self { length: facts.len(), modified: facts.modified().ok() })
    }

    /// Fails if the places that were noted in `file` may no longer be right.
    pub fn check(self, file: &File) -> Result<()> {
        ensure!(Self::of(file)? == self, Io, "the file has changed since it was opened");
        Ok(())
    }
}

impl Store {
    pub fn on_disk(file: File) -> Result<Self> {
        let stamp = Stamp::of(&file)?;
        Ok(Self::Disk(Mutex::new(file), stamp))
    }

    pub fn check_is_unchanged(&self) -> Result<()> {
        match self {
            Self::Memory(_) => Ok(()),
            Self::Disk(file, stamp) => stamp.check(&file.lock()),
        }
    }

    pub fn len(&self) -> usize {
        match self {
            Self::Memory(bytes) => bytes.len(),
            Self::Disk(_, stamp) => stamp.length.try_into().unwrap_or(usize::MAX),
        }
    }

    /// The range of `length` bytes from `start`, if there are so many.
    pub fn span(&self, start: usize, length: usize) -> Result<Range<usize>> {
        let left = self.len().saturating_sub(start);
        ensure!(start <= self.len(), Malformed, "the file ends before the data starts");
        check_room(length, left).map(|()| start..start + length)
    }

    pub fn bytes(&self, range: Range<usize>) -> Result<Cow<'_, [u8]>> {
        let range = self.span(range.start, range.len())?;
        let file = match self {
            Self::Memory(bytes) => return Ok(bytes[range].into()),
            Self::Disk(file, _) => file,
        };
        let mut bytes = try_with_capacity(range.len())?;
        bytes.resize(range.len(), 0);
        let mut file = file.lock();
        file.seek(SeekFrom::Start(range.start as u64))?;
        file.read_exact(&mut bytes)?;
        Ok(bytes.into())
    }

    /// The first bytes of `range`, at most a [`WINDOW`].
    pub fn window(&self, range: Range<usize>) -> Result<Cow<'_, [u8]>> {
        self.bytes(range.start..range.end.min(range.start.saturating_add(WINDOW)))
    }

    /// Puts the line of `offset` in front of `error`.
    pub fn locate(&self, offset: usize, error: Error) -> Error {
        let (end, mut counts) = (offset.min(self.len()), [0; 2]);
        for start in (0..end).step_by(WINDOW) {
            let Ok(text) = self.window(start..end) else { return error };
            for (count, mark) in counts.iter_mut().zip([b'\n', b'\r']) {
                *count += text.iter().filter(|&&byte| byte == mark).count();
            }
        }
        error.at(format_args!("line {}", 1 + counts[0].max(counts[1])))
    }
}

pub(super) fn check_room(needed: usize, left: usize) -> Result<()> {
    ensure!(
        needed <= left,
        Malformed,
        "{needed} bytes cannot fit in the {left} left: the file is cut short, or a size is wrong"
    );
    Ok(())
}
