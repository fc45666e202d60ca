//! A stretch of time between two steps, which no step of a solver reaches beyond.

use crate::base::runtime;
use crate::model::Motion;
use crate::plan::trace::{Interval, TracePlan};
use crate::{
    DataArray, Device, DeviceKind, Field, Lines, Points, ProbeOptions, Result, Samples,
    TraceOptions,
};

pub(super) struct TimeStep {
    pub time: f64,
    /// The velocity, with three components, and then the fields to carry.
    pub fields: Vec<Field>,
}

impl TimeStep {
    pub fn new(time: f64, fields: &[Field]) -> Result<Self> {
        ensure!(time.is_finite(), Argument, "the time of a step is {time}");
        ensure!(!fields.is_empty(), Argument, "the step at time {time} has no velocity");
        let mut fields = fields.to_vec();
        fields[0] = fields[0].as_vector("velocity")?;
        Ok(Self { time, fields })
    }

    pub fn check_like(&self, other: &Self) -> Result<()> {
        let kinds = |step: &Self| -> Vec<_> {
            step.fields.iter().map(|field| (field.components(), field.is_surface())).collect()
        };
        ensure!(
            kinds(self) == kinds(other),
            Argument,
            "the steps at times {} and {} differ in their fields, components or dimension",
            self.time,
            other.time
        );
        Ok(())
    }
}

pub(super) struct Leg<'a> {
    pub device: &'a Device,
    pub plan: TracePlan<'a>,
    /// In the model's time.
    pub from: f64,
    pub to: f64,
    pub sign: f64,
    steps: &'a [TimeStep; 2],
}

impl<'a> Leg<'a> {
    pub fn new(
        device: &'a Device,
        steps: &'a [TimeStep; 2],
        motion: Motion,
        [from, to]: [f64; 2],
        options: &'a TraceOptions,
    ) -> Result<Self> {
        let ([first, next], span) = (steps, steps[1].time - steps[0].time);
        let (share, duration) = ((from - first.time) / span, span.abs());
        let interval = Interval { next: &next.fields[0], motion, share, duration };
        let plan = TracePlan::between(&first.fields[0], interval, options)?;
        Ok(Self { device, plan, from, to, sign: span.signum(), steps })
    }

    /// The solver's time at the model's `time`.
    pub fn solver_time(&self, time: f64) -> f64 {
        (time - self.from).abs() / self.plan.time_unit
    }

    /// Evaluates the fields at the points and times of `lines`.
    pub fn describe(&self, lines: &mut Lines) -> Result<()> {
        runtime::run(|_| {
            lines.add_velocities(|points, times| self.sample(0, points, times, true))?;
            for (index, field) in self.steps[0].fields.iter().enumerate().skip(1) {
                let values = self.sample(index, &lines.points, &lines.times, false)?.values;
                lines.arrays.push(DataArray::new(field.name(), field.components(), values));
            }
            Ok(())
        })
    }

    fn sample(
        &self,
        field: usize,
        points: &[[f64; 3]],
        times: &[f64],
        gradients: bool,
    ) -> Result<Samples> {
        let (cpu, options) =
            (Device::new(DeviceKind::Cpu)?, ProbeOptions { gradients, locations: false });
        let probe = |step: usize, places: &[[f64; 3]]| {
            cpu.probe(&self.steps[step].fields[field], Points::Positions(places), options)
        };
        let (mut first, mut next) = (probe(0, points)?, probe(1, points)?);
        let n = self.steps[0].fields[field].components();
        let is_missing = |&row: &usize| (first.values[row * n] + next.values[row * n]).is_nan();
        let missing: Vec<usize> = (0..points.len()).filter(is_missing).collect();
        if let Some(blend) = self.plan.blend.as_ref().filter(|_| !missing.is_empty()) {
            let mut places = [points.to_vec(), points.to_vec()];
            for row in missing {
                let found =
                    self.plan.places(blend, points[row].into(), self.solver_time(times[row]));
                [places[0][row], places[1][row]] = found.map(Into::into);
            }
            (first, next) = (probe(0, &places[0])?, probe(1, &places[1])?);
        }
        let [start, end] = self.steps.each_ref().map(|step| step.time);
        for (own, other, width) in
            [(&mut first.values, &next.values, n), (&mut first.gradients, &next.gradients, 3 * n)]
        {
            let rows = own.chunks_exact_mut(width).zip(other.chunks_exact(width));
            for ((own, other), time) in rows.zip(times) {
                // At its own time a step counts alone, also where the other has no value.
                let share = (time - start) / (end - start);
                if share != 0.0 {
                    own.iter_mut().zip(other).for_each(|(a, b)| *a += share * (b - *a));
                }
            }
        }
        Ok(first)
    }
}
