//! Finished streamlines.

use super::{Half, TracePlan};
use crate::{DataArray, Device, DeviceKind, Points, ProbeOptions, Result};
use rayon::prelude::*;
use std::ops::Range;

/// Points per probe: so few that their gradients stay in the cache.
const BATCH: usize = 256;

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

    /// The lines of `halves`, which holds one or two per seed.
    pub(crate) fn new(plan: &TracePlan, halves: Vec<Half>) -> Result<Self> {
        let mut lines = Self { name: plan.field.name().into(), ..Self::default() };
        lines.join(plan, halves)?;
        lines.add_attributes(plan)?;
        if lines.speeds.iter().any(|speed| speed.is_nan()) {
            lines.drop_points_outside();
        }
        Ok(lines)
    }

    fn join(&mut self, plan: &TracePlan, mut halves: Vec<Half>) -> Result<()> {
        // The backward half of a line that goes both ways is turned round, and leaves out the seed.
        let leads = |index: usize| plan.signs().len() == 2 && index.is_multiple_of(2);
        let (mut count, mut lengths) = (0, Vec::with_capacity(halves.len()));
        self.offsets.push(0);
        for (index, half) in halves.iter().enumerate() {
            lengths.push(half.points.len().saturating_sub(leads(index).into()));
            count += lengths[index];
            if leads(index) {
                self.backward_endings.push(half.ending);
            } else {
                self.endings.push(half.ending);
                self.offsets.push(count);
            }
        }
        (self.points, self.times) = (per_point(count)?, per_point(count)?);
        let (mut points, mut times) = (&mut self.points[..], &mut self.times[..]);
        let parts: Vec<_> = (lengths.into_iter())
            .filter_map(|length| points.split_off_mut(..length).zip(times.split_off_mut(..length)))
            .collect();
        halves.par_iter_mut().zip(parts).enumerate().for_each(
            |(index, (half, (points, times)))| {
                if leads(index) {
                    half.points.reverse();
                }
                for ((point, time), given) in points.iter_mut().zip(times).zip(&half.points) {
                    (*point, *time) = (given.truncate().into(), given.w);
                }
            },
        );
        Ok(())
    }

    /// Evaluates the fields at all points, in f64 whichever back end traced them.
    fn add_attributes(&mut self, plan: &TracePlan) -> Result<()> {
        let (cpu, count) = (Device::new(DeviceKind::Cpu)?, self.points.len());
        (self.velocities, self.vorticities) = (per_point(count)?, per_point(count)?);
        self.speeds = per_point(count)?;
        let options = ProbeOptions { gradients: true, locations: false };
        let batches = (
            self.points.par_chunks_mut(BATCH),
            self.velocities.par_chunks_mut(BATCH),
            self.vorticities.par_chunks_mut(BATCH),
            self.speeds.par_chunks_mut(BATCH),
        );
        batches.into_par_iter().try_for_each(|(points, velocities, vorticities, speeds)| {
            let mut samples = cpu.probe(plan.field, Points::Positions(points), options)?;
            if samples.values.iter().fold(false, |any, value| any | value.is_nan()) {
                // A line that runs along a curved wall is put back on it.
                for (point, value) in points.iter_mut().zip(samples.values.chunks(3)) {
                    if value[0].is_nan() {
                        *point = plan.lenient.nearest_on_boundary((*point).into()).into();
                    }
                }
                samples = cpu.probe(plan.field, Points::Positions(points), options)?;
            }
            velocities.copy_from_slice(samples.values.as_chunks().0);
            for (speed, &velocity) in speeds.iter_mut().zip(&*velocities) {
                *speed = glam::DVec3::from(velocity).length();
            }
            for (curl, g) in vorticities.iter_mut().zip(samples.gradients.as_chunks::<9>().0) {
                *curl = [g[7] - g[5], g[2] - g[6], g[3] - g[1]];
            }
            Result::<()>::Ok(())
        })?;
        for field in &plan.options.fields {
            let found =
                cpu.probe(field, Points::Positions(&self.points), ProbeOptions::default())?;
            self.arrays.push(DataArray::new(field.name(), field.components(), found.values));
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

fn per_point<T: bytemuck::Zeroable>(count: usize) -> Result<Vec<T>> {
    crate::try_zeroed(count, "the streamlines")
}
