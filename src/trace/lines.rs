//! Finished streamlines.

use super::{Direction, LineBuilder, TracePlan};
use crate::memory::try_reserve;
use crate::{DataArray, Device, DeviceKind, Points, ProbeOptions, Result};
use rayon::prelude::*;
use std::ops::Range;

/// Points per probe, which bounds the memory besides the result.
const BATCH: usize = 1 << 16;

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

    pub(crate) fn empty(plan: &TracePlan) -> Self {
        let arrays = plan
            .options
            .fields
            .iter()
            .map(|field| DataArray::new(field.name(), field.components(), Vec::new()));
        Self {
            name: plan.field.name().into(),
            offsets: vec![0],
            arrays: arrays.collect(),
            ..Self::default()
        }
    }

    /// Appends the lines of `halves`, which holds one or two per seed.
    pub(crate) fn extend(&mut self, plan: &TracePlan, halves: Vec<LineBuilder>) -> Result<()> {
        let count = halves.iter().map(|half| half.points.len()).sum();
        try_reserve(&mut self.points, count)?;
        try_reserve(&mut self.times, count)?;
        for half in halves {
            let both = plan.options.direction == Direction::Both;
            let (ending, mut points) = (half.ending.unwrap_or(Ending::SeedOutside), half.points);
            if both && half.sign < 0.0 {
                points.reverse();
                points.pop();
                self.backward_endings.push(ending);
            } else {
                self.endings.push(ending);
                self.offsets.push(self.points.len() + points.len());
            }
            self.points.extend(points.iter().map(|point| point.truncate().to_array()));
            self.times.extend(points.iter().map(|point| point.w));
        }
        Ok(())
    }

    /// Evaluates the fields at all points, in f64 whichever back end traced them.
    pub(crate) fn add_attributes(&mut self, plan: &TracePlan) -> Result<()> {
        let (cpu, count) = (Device::new(DeviceKind::Cpu)?, self.points.len());
        try_reserve(&mut self.velocities, count)?;
        try_reserve(&mut self.vorticities, count)?;
        try_reserve(&mut self.speeds, count)?;
        let options = ProbeOptions { gradients: true, locations: false };
        for batch in self.points.chunks_mut(BATCH) {
            let mut samples = cpu.probe(plan.field, Points::Positions(batch), options)?;
            if samples.values.iter().any(|value| value.is_nan()) {
                // A line that runs along a curved wall is put back on it.
                let strays = batch
                    .par_iter_mut()
                    .zip(samples.values.par_chunks(3))
                    .filter(|(_, value)| value[0].is_nan());
                strays.for_each(|(point, _)| {
                    *point = plan.lenient.nearest_on_boundary((*point).into()).into()
                });
                samples = cpu.probe(plan.field, Points::Positions(batch), options)?;
            }
            let points = Points::Positions(batch);
            let velocities = samples.values.as_chunks::<3>().0;
            self.velocities.extend(velocities);
            self.speeds
                .extend(velocities.iter().map(|&velocity| glam::DVec3::from(velocity).length()));
            let curl = |g: &[f64; 9]| [g[7] - g[5], g[2] - g[6], g[3] - g[1]];
            self.vorticities.extend(samples.gradients.as_chunks().0.iter().map(curl));
            for (field, array) in plan.options.fields.iter().zip(&mut self.arrays) {
                array.values.extend(cpu.probe(field, points, ProbeOptions::default())?.values);
            }
        }
        if self.speeds.iter().any(|speed| speed.is_nan()) {
            self.drop_points_outside();
        }
        Ok(())
    }

    /// Where a line grazes a curved wall, a point between two steps may lie further beyond it than the solver does.
    fn drop_points_outside(&mut self) {
        fn keep<T>(items: &mut Vec<T>, inside: &[bool], width: usize) {
            let mut flags = inside.iter().flat_map(|&flag| std::iter::repeat_n(flag, width));
            items.retain(|_| flags.next() == Some(true));
        }
        let inside: Vec<bool> = self.speeds.iter().map(|speed| !speed.is_nan()).collect();
        let counts: Vec<usize> =
            self.ranges().map(|range| inside[range].iter().filter(|&&flag| flag).count()).collect();
        counts
            .iter()
            .enumerate()
            .for_each(|(line, count)| self.offsets[line + 1] = self.offsets[line] + count);
        [&mut self.points, &mut self.velocities, &mut self.vorticities]
            .into_iter()
            .for_each(|list| keep(list, &inside, 1));
        [&mut self.times, &mut self.speeds].into_iter().for_each(|list| keep(list, &inside, 1));
        self.arrays.iter_mut().for_each(|array| keep(&mut array.values, &inside, array.components));
    }
}
