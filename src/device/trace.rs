//! Tracing on either back end, and turning the solvers' lines into finished ones.

use super::{Device, DeviceKind};
use crate::base::runtime::{self, Progress};
use crate::plan::trace::{Half, LineBuilder, TracePlan};
use crate::{DataArray, Field, Lines, Points, ProbeOptions, Result, Samples, TraceOptions, cpu};
use rayon::prelude::*;

/// Lines that are traced together.
const LINE_BATCH: usize = 1 << 14;
/// Points per probe: enough to fill its pipeline, and so few that their gradients stay in the cache.
const BATCH: usize = 1024;

impl Device {
    /// The streamlines of a field of three components, one per seed. On a surface they follow its tangent
    /// part, and two components are x and y.
    pub fn trace(
        &self,
        field: &Field,
        seeds: &[[f64; 3]],
        options: &TraceOptions,
    ) -> Result<Lines> {
        let field = &field.as_vector("velocity")?;
        let plan = &TracePlan::new(field, options)?;
        let signs = plan.signs();
        let halves = self.solve(plan, seeds.len() * signs.len(), |index| {
            LineBuilder::new(plan, seeds[index / signs.len()].into(), signs[index % signs.len()])
        })?;
        runtime::run(|_| Lines::of_streamlines(plan, halves))
    }

    /// Follows the `count` lines that `begin` gives to their ends.
    pub(super) fn solve<'a>(
        &self,
        plan: &TracePlan,
        count: usize,
        begin: impl Fn(usize) -> LineBuilder<'a> + Sync,
    ) -> Result<Vec<Half>> {
        let solve_with = |solve: &(dyn Fn(&mut [LineBuilder]) -> Result<()> + Sync),
                          progress: &Progress| {
            let mut finished = Vec::new();
            progress.expect(count);
            for first in (0..count).step_by(LINE_BATCH) {
                let batch = (first..count.min(first + LINE_BATCH)).into_par_iter();
                let mut halves: Vec<_> = batch.map(&begin).collect();
                solve(&mut halves)?;
                finished.extend(halves.into_iter().map(LineBuilder::into_half));
            }
            Ok(finished)
        };
        match self.on_gpu(|gpu, progress| {
            solve_with(&|lines| gpu.trace(plan, lines, progress), progress)
        })? {
            Some(halves) => Ok(halves),
            None => runtime::run(|progress| {
                solve_with(&|lines| cpu::trace(plan, lines, progress), progress)
            }),
        }
    }
}

impl Lines {
    /// The lines of `halves`, which holds one or two per seed.
    fn of_streamlines(plan: &TracePlan, halves: Vec<Half>) -> Result<Self> {
        let (cpu, mut lines) = (Device::new(DeviceKind::Cpu)?, Self::joined(plan, halves)?);
        let options = ProbeOptions { gradients: true, locations: false };
        lines.add_velocities(|points, _| {
            let samples = cpu.probe(plan.field, Points::Positions(points), options)?;
            if !samples.values.iter().fold(false, |any, value| any | value.is_nan()) {
                return Ok(samples);
            }
            // A line that runs along a curved wall is put back on it.
            for (point, value) in points.iter_mut().zip(samples.values.chunks(3)) {
                if value[0].is_nan() {
                    *point = plan.lenient.nearest_on_boundary((*point).into()).into();
                }
            }
            cpu.probe(plan.field, Points::Positions(points), options)
        })?;
        for field in &plan.options.fields {
            let found = cpu.probe(field, Points::Positions(&lines.points), Default::default())?;
            lines.arrays.push(DataArray::new(field.name(), field.components(), found.values));
        }
        lines.drop_points_outside();
        Ok(lines)
    }

    /// Their points, times and endings alone.
    pub(super) fn joined(plan: &TracePlan, halves: Vec<Half>) -> Result<Self> {
        let mut lines = Self { name: plan.field.name().into(), ..Self::default() };
        lines.join(plan, halves).map(|()| lines)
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

    /// `sample` gives the velocity and its gradient at some points and their times, in f64 whichever back
    /// end traced them.
    pub(super) fn add_velocities(
        &mut self,
        sample: impl Fn(&mut [[f64; 3]], &[f64]) -> Result<Samples> + Sync,
    ) -> Result<()> {
        let count = self.points.len();
        (self.velocities, self.vorticities) = (per_point(count)?, per_point(count)?);
        self.speeds = per_point(count)?;
        let batches = (
            self.points.par_chunks_mut(BATCH),
            self.times.par_chunks(BATCH),
            self.velocities.par_chunks_mut(BATCH),
            self.vorticities.par_chunks_mut(BATCH),
            self.speeds.par_chunks_mut(BATCH),
        );
        batches.into_par_iter().try_for_each(|(points, times, velocities, vorticities, speeds)| {
            let samples = sample(points, times)?;
            velocities.copy_from_slice(samples.values.as_chunks().0);
            for (speed, &velocity) in speeds.iter_mut().zip(&*velocities) {
                *speed = glam::DVec3::from(velocity).length();
            }
            for (curl, g) in vorticities.iter_mut().zip(samples.gradients.as_chunks::<9>().0) {
                *curl = [g[7] - g[5], g[2] - g[6], g[3] - g[1]];
            }
            Ok(())
        })
    }

    /// Where a line grazes a curved wall, a point between two steps may lie further beyond it than the solver does.
    pub(super) fn drop_points_outside(&mut self) {
        fn keep<T>(items: &mut Vec<T>, inside: &[bool], width: usize) {
            let mut flags = inside.iter().flat_map(|&flag| std::iter::repeat_n(flag, width));
            items.retain(|_| flags.next() == Some(true));
        }
        if !self.speeds.iter().any(|speed| speed.is_nan()) {
            return;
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
    crate::base::try_zeroed(count, "the lines")
}
