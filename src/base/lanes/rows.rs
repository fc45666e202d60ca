//! A table of rows of four numbers, which lanes can read without a check or a processor's gather.

use super::{Lanes, Words};
use glam::Vec4;

/// There is a row at any offset of 16 bits, so no offset needs a check. Only the pages in use take memory.
const LENGTH: usize = (1 << 16) + 3;

#[derive(bytemuck::Zeroable)]
pub(crate) struct Rows([f32; LENGTH]);

/// The rows that the lanes are to read. They are quickest to read from memory, well after they are made.
#[derive(Clone, Copy)]
pub(crate) struct Offsets<V: Lanes>(V::Words);

impl<V: Lanes> Offsets<V> {
    /// The rows with these numbers, rounded down. None may be negative.
    #[inline(always)]
    pub fn of(rows: V) -> Self {
        Self(V::Words::truncate(rows) * 4)
    }
}

impl Rows {
    /// Of at most 2^14 rows.
    pub fn new(rows: &[Vec4]) -> Box<Self> {
        let mut table: Box<Self> = bytemuck::zeroed_box();
        table.0.chunks_exact_mut(4).zip(rows).for_each(|(slot, row)| row.write_to_slice(slot));
        table
    }

    #[inline(always)]
    pub(super) fn at(&self, offset: u32) -> [f32; 4] {
        let first = usize::from(offset as u16);
        *self.0[first..].first_chunk().unwrap_or(&[0.0; 4])
    }

    /// The row of each lane, column by column.
    #[inline(always)]
    pub fn gather<V: Lanes>(&self, offsets: &Offsets<V>) -> [V; 4] {
        offsets.0.gather_rows(self)
    }
}
