//! Arrays that splines and their blocks share.

use std::ops::{Deref, Range};
use std::sync::Arc;

/// A range of a shared array. The elements of an [`Extraction`](super::Extraction) all lie in one.
#[derive(Clone)]
pub(crate) struct Numbers {
    pub array: Arc<Vec<f64>>,
    range: Range<usize>,
}

impl Numbers {
    /// The first `length` of `array`.
    pub fn first(array: Vec<f64>, length: usize) -> Self {
        Self { array: Arc::new(array), range: 0..length }
    }

    /// `length` of the same array from `start` on.
    pub fn part(&self, start: usize, length: usize) -> Self {
        Self { array: self.array.clone(), range: start..start + length }
    }

    /// A range of the same length that starts `count` numbers later.
    pub fn moved(&self, count: usize) -> Self {
        self.part(self.range.start + count, self.range.len())
    }

    /// The range that lies `steps` times its own length further on.
    pub fn shifted(&self, steps: usize) -> Self {
        self.moved(steps * self.range.len())
    }

    /// Whether this is the very range that `other.shifted(steps)` gives.
    pub fn is_shifted(&self, other: &Self, steps: usize) -> bool {
        Arc::ptr_eq(&self.array, &other.array)
            && self.range.start == other.range.start + steps * other.range.len()
    }

    /// This range and the `count` numbers after it, if the array has them.
    pub fn extended(&self, count: usize) -> Option<Self> {
        let range = self.range.start..self.range.end + count;
        (range.end <= self.array.len()).then(|| Self { array: self.array.clone(), range })
    }
}

impl From<Vec<f64>> for Numbers {
    fn from(array: Vec<f64>) -> Self {
        let length = array.len();
        Self::first(array, length)
    }
}

impl Deref for Numbers {
    type Target = [f64];

    #[inline(always)]
    fn deref(&self) -> &[f64] {
        &self.array[self.range.clone()]
    }
}

impl PartialEq for Numbers {
    fn eq(&self, other: &Self) -> bool {
        self[..] == other[..]
    }
}

impl std::fmt::Debug for Numbers {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self[..].fmt(formatter)
    }
}
