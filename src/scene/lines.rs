//! Finished streamlines, pathlines and streaklines.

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
    /// It has come to a jump in the field that the flow runs into from both sides.
    Sliding,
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
            Self::Sliding => 3,
            Self::Time | Self::Length => 4,
            Self::Points => 5,
            Self::Stagnation => 6,
        }
    }
}

/// One line per seed, in the seeds' order; a streakline may be broken into several.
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
    /// Per point the time since the seed. On a pathline it is the model's time, and on a streakline the
    /// time at which the particle left the seed.
    pub times: Vec<f64>,
    /// Per point the velocity.
    pub velocities: Vec<[f64; 3]>,
    /// Per point the length of the velocity.
    pub speeds: Vec<f64>,
    /// Per point the curl of the velocity.
    pub vorticities: Vec<[f64; 3]>,
    /// The other fields that were asked for.
    pub arrays: Vec<DataArray>,
    /// Of streaklines, per line the number of its seed; else empty.
    pub seeds: Vec<usize>,
}

impl Lines {
    /// The points of each line.
    pub fn ranges(&self) -> impl ExactSizeIterator<Item = Range<usize>> {
        self.offsets.windows(2).map(|pair| pair[0]..pair[1])
    }

    /// The number of the seed of `line`.
    pub fn seed_of(&self, line: usize) -> usize {
        self.seeds.get(line).copied().unwrap_or(line)
    }

    /// No lines, with the names of these.
    pub(crate) fn emptied(&self) -> Self {
        let empty = |array: &DataArray| DataArray::new(&array.name, array.components, Vec::new());
        let arrays = self.arrays.iter().map(empty).collect();
        Self { name: self.name.clone(), offsets: vec![0], arrays, ..Self::default() }
    }

    pub(crate) fn reserve(&mut self, points: usize) {
        for vectors in [&mut self.points, &mut self.velocities, &mut self.vorticities] {
            vectors.reserve_exact(points);
        }
        [&mut self.times, &mut self.speeds].into_iter().for_each(|all| all.reserve_exact(points));
    }

    /// Adds the `points` of `other` to the line under way.
    pub(crate) fn extend(&mut self, other: &Self, points: impl Iterator<Item = usize> + Clone) {
        self.points.extend(points.clone().map(|i| other.points[i]));
        self.times.extend(points.clone().map(|i| other.times[i]));
        self.velocities.extend(points.clone().map(|i| other.velocities[i]));
        self.speeds.extend(points.clone().map(|i| other.speeds[i]));
        self.vorticities.extend(points.clone().map(|i| other.vorticities[i]));
        for (own, DataArray { values, components: n, .. }) in
            self.arrays.iter_mut().zip(&other.arrays)
        {
            own.values.extend(points.clone().flat_map(|i| &values[i * n..][..*n]));
        }
    }

    /// Ends the line under way.
    pub(crate) fn end_line(&mut self, ending: Ending) {
        self.offsets.push(self.points.len());
        self.endings.push(ending);
    }
}
