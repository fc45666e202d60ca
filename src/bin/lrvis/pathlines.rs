//! `lrvis pathlines`.

use super::{parse, streamlines, wrong_usage};
use lrvis::{Direction, Field, Model, Result, TraceOptions};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    /// The model's time at which the lines start [default: the first, or the last if they go backward].
    #[arg(long, value_name = "T", value_parser = parse::number, allow_hyphen_values = true, conflicts_with = "time_step")]
    start_time: Option<f64>,
    /// The model's time at which they end; --max-time counts from their start instead.
    #[arg(long, value_name = "T", value_parser = parse::number, allow_hyphen_values = true, conflicts_with = "max_time")]
    end_time: Option<f64>,
    /// Release particles from the seeds all along, and join those of each seed at the end.
    #[arg(long)]
    streak: bool,
    /// The greatest distance between those particles, as a share of the diagonal.
    #[arg(long, value_name = "S", default_value_t = TraceOptions::default().streak_spacing, value_parser = parse::positive, requires = "streak")]
    streak_spacing: f64,
    /// The time from one file of a series to the next.
    #[arg(long, value_name = "DT", default_value = "1", value_parser = parse::positive, requires = "series")]
    time_interval: f64,
    #[command(flatten)]
    lines: streamlines::Arguments,
    /// More files, which are one time step each, as FILE then is.
    #[arg(value_name = "FILE", help_heading = None)]
    series: Vec<PathBuf>,
}

/// The steps of one file or of a series, of which one file is open.
struct Steps<'a> {
    arguments: &'a streamlines::Arguments,
    /// Empty for one file.
    files: Vec<PathBuf>,
    open: usize,
    model: Model,
    /// The step of that model which was last asked for.
    step: usize,
}

impl Steps<'_> {
    /// The velocity, and the fields to carry.
    fn fields_at(&mut self, step: usize) -> Result<Vec<Field>> {
        let input = &self.arguments.input;
        if let Some(path) = self.files.get(step).filter(|_| step != self.open) {
            let next = input.open(path)?;
            next.reuse_lookups_of(&self.model);
            (self.model, self.open) = (next, step);
        }
        self.step = if self.files.is_empty() { step } else { 0 };
        let carried = self.arguments.carry.iter().map(String::as_str);
        let names = [input.velocity(&self.model)?].into_iter().chain(carried);
        names.map(|name| input.at_step(&self.model, Some(name), self.step)).collect()
    }
}

/// A shell lists `flow_10` before `flow_2`, so files that differ only in a number go by that.
fn in_order(mut files: Vec<PathBuf>) -> Vec<PathBuf> {
    let letters = |path: &PathBuf| path.to_string_lossy().replace(|c: char| c.is_ascii_digit(), "");
    if files.iter().all(|path| letters(path) == letters(&files[0])) {
        files.sort_by_key(|path| (path.as_os_str().len(), path.clone()));
    }
    files
}

impl Arguments {
    pub fn run(self) -> Result<()> {
        let (arguments, input) = (&self.lines, &self.lines.input);
        arguments.format();
        let first = (!self.series.is_empty()).then(|| input.file.clone());
        let files = in_order(first.into_iter().chain(self.series.clone()).collect());
        let (model, device) = (input.open(files.first().unwrap_or(&input.file))?, input.device()?);
        let times = match files.len() {
            0 => model.times().to_vec(),
            count => (0..count).map(|index| index as f64 * self.time_interval).collect(),
        };
        let mut options = self.options(&times);
        let mut steps = Steps { arguments, files, open: 0, model, step: 0 };

        let start = options.start_time.unwrap_or(times[0]);
        let nearest = times.partition_point(|&time| time <= start).max(1) - 1;
        let mut field = steps.fields_at(nearest)?.swap_remove(0);
        let seeds = arguments.tracing.seeds_and_options(&field, None)?.0;
        options.trim = arguments.trimming.load()?;
        let fields_at = |step| steps.fields_at(step).inspect(|fields| field = fields[0].clone());
        let lines = device.trace_paths(&times, fields_at, &seeds, &options)?;
        arguments.save(&lines, &device, &field, options.trim, (&steps.model, steps.step))
    }

    fn options(&self, times: &[f64]) -> TraceOptions {
        let mut options = self.lines.tracing.path_options();
        (options.streak, options.streak_spacing) = (self.streak, self.streak_spacing);
        let (first, last, step) = (times[0], times[times.len() - 1], self.lines.input.time_step);
        let is_backward = options.direction == Direction::Backward;
        let start = match (self.start_time, times.get(step)) {
            (Some(time), _) => time,
            (None, None) => wrong_usage(format!("the time steps are 0 to {}", times.len() - 1)),
            (None, Some(_)) if is_backward && step == 0 => last,
            (None, Some(&time)) => time,
        };
        let room = if is_backward { start - first } else { last - start };
        if let Some(end) = self.end_time {
            let duration = if is_backward { start - end } else { end - start };
            if duration < 0.0 || options.direction == Direction::Both {
                wrong_usage(format!(
                    "lines that start at time {start} do not end at {end} in this direction"
                ));
            }
            options.max_time = Some(duration);
        }
        let is_too_long = options.max_time.is_some_and(|time| time > room * (1.0 + 1e-9));
        if times.len() > 1 && room >= 0.0 && (is_too_long || room == 0.0) {
            log::warn!(
                "the steps run from time {first} to {last}, so lines from {start} end after {room}"
            );
        }
        options.start_time = Some(start);
        options
    }
}
