//! Where an array lies in its file, and reading it from there.

use super::binary::{Bytes, Framing, Stream};
use super::numbers::{NumberType, Target};
use super::store::{Store, WINDOW};
use super::words::Words;
use crate::base::try_zeroed;
use crate::formats::tokens::{parse_real, quote};
use crate::limits::MAX_ARRAY_VALUES;
use crate::{Error, Result};
use rayon::prelude::*;
use std::ops::Range;

/// Numbers that one task decodes. Being a multiple of 8, they are whole bytes of any type.
const TASK_SIZE: usize = WINDOW / 8;

#[derive(Clone, Debug)]
pub(super) struct Array {
    pub name: String,
    pub number_type: NumberType,
    pub components: usize,
    pub data: Data,
}

#[derive(Clone, Debug)]
pub(super) enum Data {
    /// Numbers as words, in runs that markup may separate.
    Text(Vec<Range<usize>>),
    /// The big-endian numbers of a legacy file.
    Bare(Range<usize>),
    /// A header and what it describes, at the start of `range`.
    Framed { range: Range<usize>, framing: Framing, is_base64: bool },
}

impl Array {
    /// All numbers, which must be `tuples` times the components.
    pub fn read<T: Target>(&self, file: &Store, tuples: usize) -> Result<Vec<T>> {
        let count = tuples.saturating_mul(self.components);
        if count > MAX_ARRAY_VALUES {
            let error = error!(Limit, "{count} values are past the limit of {MAX_ARRAY_VALUES}");
            return Err(self.locate(file, error));
        }
        let size = self.number_type.size_of(count);
        let values = match &self.data {
            Data::Text(runs) => return self.parse(file, runs, count),
            Data::Bare(range) if range.len() != size => {
                Err(error!(Malformed, "it has {} bytes, but needs {size}", range.len()))
            }
            Data::Bare(range) => self.decode(&Bytes::of_file(file, range.clone()), true, count),
            &Data::Framed { ref range, framing, is_base64 } => {
                let bytes = Stream::new(file, range.clone(), framing, is_base64).unpack(size);
                bytes.and_then(|bytes| self.decode(&bytes, framing.is_big_endian, count))
            }
        };
        values.map_err(|error| self.locate(file, error))
    }

    /// Fails if the file ends within the data that a header announces.
    pub fn check_is_whole(&self, file: &Store) -> Result<()> {
        let &Data::Framed { ref range, framing, is_base64 } = &self.data else { return Ok(()) };
        let stream = Stream::new(file, range.clone(), framing, is_base64);
        stream.check_is_whole().map_err(|error| self.locate(file, error))
    }

    pub fn start(&self) -> usize {
        match &self.data {
            Data::Text(runs) => runs.first().map_or(0, |run| run.start),
            Data::Bare(range) | Data::Framed { range, .. } => range.start,
        }
    }

    /// Puts the place and the name of this array in front of `error`.
    pub fn locate(&self, file: &Store, error: Error) -> Error {
        match self.data {
            Data::Text(_) => file.locate(self.start(), self.blame(error)),
            _ => self.blame(error).at(format_args!("offset {}", self.start())),
        }
    }

    fn blame(&self, error: Error) -> Error {
        error.at(format_args!("array {}", quote(self.name.as_bytes())))
    }

    fn decode<T: Target>(
        &self,
        bytes: &Bytes,
        is_big_endian: bool,
        count: usize,
    ) -> Result<Vec<T>> {
        let (mut values, number_type) = (try_zeroed(count, "an array")?, self.number_type);
        values.par_chunks_mut(TASK_SIZE).enumerate().try_for_each(|(task, out)| {
            let [start, length] = [task * TASK_SIZE, out.len()].map(|n| number_type.size_of(n));
            number_type.decode(&bytes.part(start, length)?, is_big_endian, out)
        })?;
        Ok(values)
    }

    fn parse<T: Target>(
        &self,
        file: &Store,
        runs: &[Range<usize>],
        count: usize,
    ) -> Result<Vec<T>> {
        let room: usize = runs.iter().map(|run| run.len().div_ceil(2)).sum();
        let (mut values, mut found) = (try_zeroed(count.min(room), "an array")?, 0);
        for run in runs {
            let mut words = Words::new(file, run.clone());
            let mut parse_run = || loop {
                let word = words.word()?;
                if word.is_empty() {
                    return Ok(());
                }
                let value = parse_real(word)
                    .ok_or_else(|| error!(Malformed, "expected a number, found {}", quote(word)))?;
                if let Some(out) = values.get_mut(found) {
                    *out = T::exactly(self.number_type.stored(value))?;
                }
                found += 1;
            };
            parse_run().map_err(|error| file.locate(words.latest, self.blame(error)))?;
        }
        if found != count {
            let error = error!(Malformed, "it has {found} values, but needs {count}");
            return Err(self.locate(file, error));
        }
        Ok(values)
    }
}
