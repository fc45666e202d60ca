//! The part of a frame that is not clear: all that needs to be copied and blended.

use crate::Frame;
use std::ops::Range;

pub(super) struct Covered {
    whole: [usize; 2],
    columns: Range<usize>,
    rows: Range<usize>,
}

impl Covered {
    pub fn of(frame: &Frame) -> Option<Self> {
        let (whole, shows) =
            (frame.size.map(|side| side as usize), |pixel: &[f32; 4]| pixel[3] > 0.0);
        let of_row = |(y, row): (usize, &[[f32; 4]])| {
            Some((row.iter().position(shows)?..row.iter().rposition(shows)? + 1, y..y + 1))
        };
        let rows = frame.colour.chunks(whole[0]).enumerate().filter_map(of_row);
        let (columns, rows) = rows
            .reduce(|a, b| (a.0.start.min(b.0.start)..a.0.end.max(b.0.end), a.1.start..b.1.end))?;
        Some(Self { whole, columns, rows })
    }

    pub fn size(&self) -> [u32; 2] {
        [self.columns.len() as u32, self.rows.len() as u32]
    }

    /// Its left, top, right and bottom, as fractions of the frame.
    pub fn window(&self) -> [f32; 4] {
        let edges = [self.columns.start, self.rows.start, self.columns.end, self.rows.end];
        std::array::from_fn(|i| edges[i] as f32 / self.whole[i % 2] as f32)
    }

    /// `pixels` from its first on. Its rows then start a whole row of the frame apart.
    pub fn onwards<'a, T>(&self, pixels: &'a [T]) -> &'a [T] {
        &pixels[self.rows.start * self.whole[0] + self.columns.start..]
    }
}
