//! Finished streamlines.

use super::DataArray;
use std::ops::Range;

/// Why a line ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ending {
    /// It leaves the domain; its last point is on the boundary.
    Boundary,
    /// It meets the trim mesh.
    Trim,
    /// It has run for the greatest time.
    Time,
    /// It has the greatest length.
    Length,
    /// It has the greatest number of points.
    Points,
    /// The flow has come to rest.
    Stagnation,
    /// Its seed is outside the domain or trimmed away, so it has no points.
    SeedOutside,
}

impl Ending {
    /// Its number in files and in the C API: from 1, in the order above.
    pub const fn code(self) -> i32 {
        self as i32 + 1
    }

    /// The nearest `ReasonForTermination` of VTK's stream tracer.
    pub fn vtk_reason(self) -> i32 {
        match self {
            Self::Boundary | Self::Trim | Self::SeedOutside => 1,
            Self::Time | Self::Length => 4,
            Self::Points => 5,
            Self::Stagnation => 6,
        }
    }
}

/// One line per seed, in the seeds' order.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Lines {
    /// The name of the velocity field.
    pub name: String,
    /// Where each line starts among the points, and then their number.
    pub offsets: Vec<usize>,
    /// Per line why its last point is the last.
    pub endings: Vec<Ending>,
    /// Per line why its first point is the first, if lines go both ways; else empty.
    pub backward_endings: Vec<Ending>,
    /// Positions.
    pub points: Vec<[f64; 3]>,
    /// Per point the time since the seed.
    pub times: Vec<f64>,
    /// Per point the velocity.
    pub velocities: Vec<[f64; 3]>,
    /// Per point the length of the velocity.
    pub speeds: Vec<f64>,
    /// Per point the curl of the velocity.
    pub vorticities: Vec<[f64; 3]>,
    /// The other fields that were asked for.
    pub arrays: Vec<DataArray>,
}

impl Lines {
    /// The points of each line.
    pub fn ranges(&self) -> impl ExactSizeIterator<Item = Range<usize>> {
        self.offsets.windows(2).map(|pair| pair[0]..pair[1])
    }
}
