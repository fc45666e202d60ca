//! Pathlines and streaklines, through time steps that come one at a time.

mod leg;
mod streaks;
mod trails;

use super::Device;
use crate::base::runtime;
use crate::model::Motion;
use crate::{Direction, Field, Lines, Result, TraceOptions};
use leg::{Leg, TimeStep};
use streaks::Streaks;
use trails::Trails;

/// Follows particles through a velocity that is linear in time between its steps. It holds only the last
/// two steps, so a solver can hand them over as it runs. A call that fails loses nothing that was traced.
///
/// ```
/// use lrvis::*;
///
/// let knots = [0.0, 0.0, 9.0, 9.0];
/// let basis = Basis::tensor([1; 3], [&knots; 3])?;
/// let device = Device::new(DeviceKind::Cpu)?;
/// let mut tracer = PathTracer::new(&[[1.0; 3]], &TraceOptions::default())?;
/// for time in [0.0, 1.0, 2.0] {
///     let wind = Spline::new(basis.clone(), 3, [time, 0.0, 0.0].repeat(8))?;
///     tracer.add_step(&device, time, &[Model::from_field("wind", vec![wind])?.field(None, 0)?])?;
/// }
/// assert!((tracer.lines(&device)?.points.last().unwrap()[0] - 3.0).abs() < 1e-12);
/// # Ok::<(), Error>(())
/// ```
pub struct PathTracer {
    options: TraceOptions,
    /// That of time.
    sign: f64,
    /// In the order in which lines pass them.
    steps: Vec<TimeStep>,
    motion: Motion,
    /// The time that the particles have come to, once they have started.
    now: Option<f64>,
    particles: Particles,
}

enum Particles {
    Trails(Trails),
    Streaks(Box<Streaks>),
}

impl PathTracer {
    /// Lines go forward or backward, and their steps must come in that order.
    pub fn new(seeds: &[[f64; 3]], options: &TraceOptions) -> Result<Self> {
        options.check()?;
        let sign = match options.direction {
            Direction::Forward => 1.0,
            Direction::Backward => -1.0,
            Direction::Both => {
                return Err(error!(Argument, "these lines go forward or backward, not both ways"));
            }
        };
        let particles = match options.streak {
            true => Particles::Streaks(Streaks::new(seeds).into()),
            false => Particles::Trails(Trails::new(seeds)),
        };
        let options = TraceOptions { fields: Vec::new(), ..options.clone() };
        Ok(Self { options, sign, steps: Vec::new(), motion: Motion::Still, now: None, particles })
    }

    /// Hands over the step at `time`: the velocity, and then any fields to evaluate along the lines. Their
    /// meshes and their geometry may differ from those of the step before.
    pub fn add_step(&mut self, device: &Device, time: f64, fields: &[Field]) -> Result<()> {
        let step = TimeStep::new(time, fields)?;
        let Some(last) = self.steps.last() else {
            let start = self.options.start_time.unwrap_or(time);
            ensure!(
                !self.is_before(start, time),
                Argument,
                "the lines start at time {start}, but their first step is at {time}"
            );
            self.options.start_time = Some(start);
            self.steps.push(step);
            return Ok(());
        };
        let (before, order) = (last.time, if self.sign > 0.0 { "after" } else { "before" });
        ensure!(
            self.is_before(before, time),
            Argument,
            "the step at time {time} is not {order} the last one, at {before}"
        );
        last.check_like(&step)?;
        let motion = runtime::run(|_| Ok(last.fields[0].motion_to(&step.fields[0])))?;
        self.advance(device, before)?;
        self.steps.drain(..self.steps.len() - 1);
        self.steps.push(step);
        self.motion = motion;
        Ok(())
    }

    /// The lines up to the last step.
    pub fn lines(&mut self, device: &Device) -> Result<Lines> {
        self.lines_at(device, self.steps.last().map_or(0.0, |step| step.time))
    }

    /// The lines up to `time`, which lies between the last two steps, and not before that of an earlier call.
    pub fn lines_at(&mut self, device: &Device, time: f64) -> Result<Lines> {
        let [first, last] = &self.steps[..] else { return Err(too_few_steps(self.steps.len())) };
        let (start, to) = (self.options.start_time.unwrap_or(first.time), last.time);
        ensure!(
            !self.is_before(to, start),
            Argument,
            "the lines start at time {start}, but the steps go only to {to}"
        );
        let from = self.now.unwrap_or(start);
        ensure!(
            time.is_finite() && !self.is_before(time, from) && !self.is_before(to, time),
            Argument,
            "time {time} is not between {from}, where the lines are, and the last step at {to}"
        );
        self.advance(device, time)?;
        runtime::run(|_| {
            Ok(match &self.particles {
                Particles::Trails(trails) => trails.lines(),
                Particles::Streaks(streaks) => streaks.lines(),
            })
        })
    }

    /// Whether no further step could change the lines.
    pub fn is_finished(&self) -> bool {
        let have_ended = matches!(&self.particles, Particles::Trails(all) if all.have_ended());
        have_ended || self.now.is_some() && self.now == self.end()
    }

    fn is_before(&self, time: f64, other: f64) -> bool {
        self.sign * time < self.sign * other
    }

    fn end(&self) -> Option<f64> {
        Some(self.options.start_time? + self.sign * self.options.max_time?)
    }

    /// Traces as far towards `time` as the options let the lines go.
    fn advance(&mut self, device: &Device, time: f64) -> Result<()> {
        let (Ok(steps), Some(from)) =
            (<&[_; 2]>::try_from(&self.steps[..]), self.now.or(self.options.start_time))
        else {
            return Ok(());
        };
        let to = self.end().filter(|&end| self.is_before(end, time)).unwrap_or(time);
        if self.is_before(to, from) || self.now == Some(to) || self.is_finished() {
            return Ok(());
        }
        let mut options =
            TraceOptions { max_time: Some((to - from).abs()), ..self.options.clone() };
        if options.streak {
            // These limit a particle's own way, which a streakline does not show.
            (options.max_length, options.max_points) = (None, TraceOptions::default().max_points);
        }
        let leg = Leg::new(device, steps, self.motion, [from, to], &options)?;
        match &mut self.particles {
            Particles::Trails(trails) => trails.advance(&leg)?,
            Particles::Streaks(streaks) => streaks.advance(&leg, self.options.max_points)?,
        }
        self.now = Some(to);
        Ok(())
    }
}

impl std::fmt::Debug for PathTracer {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("PathTracer").field("now", &self.now).finish_non_exhaustive()
    }
}

fn too_few_steps(count: usize) -> crate::Error {
    error!(
        Argument,
        "pathlines need at least two time steps, not {count}; those of a steady field are its streamlines"
    )
}

impl Device {
    /// The pathlines or streaklines through steps at `times`. `fields_at` gives a step as
    /// [`PathTracer::add_step`] takes it, and is asked only for those that the lines pass.
    pub fn trace_paths(
        &self,
        times: &[f64],
        mut fields_at: impl FnMut(usize) -> Result<Vec<Field>>,
        seeds: &[[f64; 3]],
        options: &TraceOptions,
    ) -> Result<Lines> {
        let &[first, .., last] = times else { return Err(too_few_steps(times.len())) };
        let is_backward = options.direction == Direction::Backward;
        let start = options.start_time.unwrap_or(if is_backward { last } else { first });
        ensure!(
            (first..=last).contains(&start),
            Argument,
            "the start time, {start}, is outside the times of the steps, {first} to {last}"
        );
        let mut one_way = |direction: Direction| {
            let options = TraceOptions { direction, start_time: Some(start), ..options.clone() };
            let mut tracer = PathTracer::new(seeds, &options)?;
            let mut order = Vec::from_iter(0..times.len());
            if direction == Direction::Backward {
                order.reverse();
            }
            let passed = order.partition_point(|&step| !tracer.is_before(start, times[step]));
            for &step in &order[passed.clamp(1, times.len() - 1) - 1..] {
                tracer.add_step(self, times[step], &fields_at(step)?)?;
                tracer.advance(self, times[step])?;
                if tracer.is_finished() && tracer.steps.len() == 2 {
                    break;
                }
            }
            tracer.lines(self)
        };
        if options.direction != Direction::Both || options.streak {
            return one_way(options.direction);
        }
        let (backward, forward) = (one_way(Direction::Backward)?, one_way(Direction::Forward)?);
        let mut lines = forward.emptied();
        for ((back, ahead), &ending) in
            backward.ranges().zip(forward.ranges()).zip(&forward.endings)
        {
            lines.extend(&backward, back.skip(1).rev());
            lines.extend(&forward, ahead);
            lines.end_line(ending);
        }
        Ok(Lines { backward_endings: backward.endings, ..lines })
    }
}
