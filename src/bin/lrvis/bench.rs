//! `lrvis bench`.

use super::info::{LOOKUP_HEAD, describe_lookup, lookup_columns};
use super::input::{Input, Trimming};
use super::picture::Framing;
use super::render::Look;
use super::terminal::write_result;
use super::tracing::Tracing;
use lrvis::{
    Device, Field, Figure, LookupKind, Points, ProbeOptions, RenderOptions, Result, Sampling,
    Scene, TraceOptions, View,
};
use serde_json::{Map, Value, json};
use std::io::Write;
use std::time::Instant;

const POINTS: usize = 1_000_000;
const FOREST_SIZES: [u32; 3] = [8, 64, 256];

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Work {
    /// A frame with the options given.
    Frame,
    /// A frame by the paper's method: element-sized steps, and no skipping.
    Paper,
    /// Values at a million random points.
    Points,
    /// The same at their positions in space.
    Positions,
    /// Streamlines, if the field is a velocity.
    Lines,
    /// Pathlines through ten time steps over --max-time, which are two copies of the field in turn.
    Paths,
}

#[derive(clap::Args)]
pub struct Arguments {
    /// Write JSON.
    #[arg(long)]
    json: bool,
    /// What to time.
    #[arg(long, value_delimiter = ',', default_value = "frame,paper,points,lines")]
    work: Vec<Work>,
    /// Time only the look-up of --lookup and --blocks.
    #[arg(long)]
    one_lookup: bool,
    /// Runs of each; the quickest counts.
    #[arg(long, value_name = "N", default_value_t = 2, value_parser = clap::value_parser!(u32).range(1..))]
    repeat: u32,
    #[command(flatten)]
    tracing: Tracing,
    #[command(flatten)]
    look: Look,
    #[command(flatten)]
    framing: Framing,
    #[command(flatten)]
    trimming: Trimming,
    #[command(flatten)]
    input: Input,
}

/// What each look-up is timed on.
struct Jobs {
    device: Device,
    view: View,
    look: RenderOptions,
    points: (Vec<[f64; 3]>, Vec<u32>),
    positions: Vec<[f64; 3]>,
    lines: Option<(Vec<[f64; 3]>, TraceOptions)>,
    /// The second copy of the field.
    twin: Option<Field>,
}

fn timed<T>(work: impl FnOnce() -> Result<T>) -> Result<(T, f64)> {
    let start = Instant::now();
    Ok((work()?, start.elapsed().as_secs_f64()))
}

fn name_of(kind: LookupKind) -> String {
    match kind {
        LookupKind::ForestOf(blocks) => format!("forest {blocks}"),
        other => format!("{other:?}").to_lowercase(),
    }
}

/// Parameters spread at random over the patches, and the number of each one's patch.
fn random_points(field: &Field) -> (Vec<[f64; 3]>, Vec<u32>) {
    let mut random = fastrand::Rng::with_seed(1);
    let patches: Vec<_> = field.patches().collect();
    let point = |i: usize| {
        let patch = &patches[i % patches.len()];
        let (low, high) = (patch.domain.low, patch.domain.high);
        loop {
            let [u, v, w] = [0, 1, 2].map(|a| low[a] + random.f64() * (high[a] - low[a]));
            let is_beyond = patch.figure == Figure::Wedge && u + v > 1.0
                || patch.figure == Figure::Tetrahedron && u + v + w > 1.0;
            if !is_beyond {
                return ([u, v, w], patch.number);
            }
        }
    };
    (0..POINTS).map(point).unzip()
}

impl Arguments {
    pub fn run(self) -> Result<()> {
        let (model, read) = timed(|| self.input.model())?;
        let (field, convert) = timed(|| self.input.field(&model))?;
        let (device, open) = timed(|| self.input.device())?;
        let mut look = self.look.options(&field, (&model, self.input.time_step))?;
        look.trim = self.trimming.load()?;
        let (view, frame) =
            timed(|| self.framing.composition().view(&Scene::of_field(&field, &look), &field))?;
        let mut speck = view;
        speck.size = [1, 1];
        let draw = |look: &RenderOptions| {
            timed(|| device.render(&Scene::of_field(&field, look), &speck)).map(|(_, time)| time)
        };
        let (prepare, mut edited) = (frame + draw(&look)?, look.clone());
        let transfer =
            look.transfer.clone().map_or_else(|| field.default_transfer(look.scalar), Ok)?;
        edited.transfer = Some(
            transfer.rescaled(transfer.range().map(|end| 1.01 * end), transfer.is_logarithmic())?,
        );
        let seconds = json!({ "read": read, "convert": convert, "open_device": open, "prepare": prepare, "edit_transfer": draw(&edited)? });

        let is_vector = field.components() == 3 || field.components() == 2 && field.is_surface();
        let has_paths = self.work.contains(&Work::Paths);
        let is_velocity =
            is_vector && !field.is_geometry() && (has_paths || self.work.contains(&Work::Lines));
        let twin = has_paths.then(|| self.input.field(&self.input.model()?)).transpose()?;
        let lines = is_velocity
            .then(|| self.tracing.seeds_and_options(&field, look.trim.clone()))
            .transpose()?;
        let points = if self.work.iter().any(|work| matches!(work, Work::Points | Work::Positions))
        {
            random_points(&field)
        } else {
            Default::default()
        };
        let mut positions = Vec::new();
        if self.work.contains(&Work::Positions) {
            positions = field.positions(&points.0, &points.1);
            fastrand::Rng::with_seed(2).shuffle(&mut positions);
        }
        let jobs = Jobs { device, view, look, points, positions, lines, twin };
        let mut kinds = vec![self.input.chosen_lookup()];
        if !self.one_lookup {
            kinds = self.input.lookups().into();
            kinds.extend(FOREST_SIZES.map(LookupKind::ForestOf));
        }
        let rows =
            kinds.into_iter().map(|kind| Ok((name_of(kind), self.row(&field, kind, &jobs)?)));
        let report = json!({
            "file": self.input.file.to_string_lossy(),
            "field": field.name(),
            "elements": field.element_count(),
            "device": jobs.device.name(),
            "size": view.size,
            "points": jobs.points.0.len(),
            "seeds": jobs.lines.as_ref().map_or(0, |(seeds, _)| seeds.len()),
            "seconds": seconds,
            "lookups": rows.collect::<Result<Map<_, _>>>()?,
        });
        write_result(None, |out| {
            if self.json { Ok(writeln!(out, "{report:#}")?) } else { write_text(out, &report) }
        })
    }

    fn row(&self, field: &Field, kind: LookupKind, jobs: &Jobs) -> Result<Value> {
        let (mut row, field) = describe_lookup(field, kind)?;
        let Some(field) = field else { return Ok(row) };
        let Jobs { device, view, look, points, positions, lines, twin } = jobs;
        let mut paper = look.clone();
        (paper.sampling, paper.skipping) = (Sampling::ElementSize, false);
        let once = |work: Work| match work {
            Work::Frame => device.render(&Scene::of_field(&field, look), view).map(drop),
            Work::Paper => device.render(&Scene::of_field(&field, &paper), view).map(drop),
            Work::Points => device
                .probe(
                    &field,
                    Points::Parameters(&points.0, Some(&points.1)),
                    ProbeOptions::default(),
                )
                .map(drop),
            Work::Positions => device
                .probe(&field, Points::Positions(positions), ProbeOptions::default())
                .map(drop),
            Work::Lines => lines
                .iter()
                .try_for_each(|(seeds, options)| device.trace(&field, seeds, options).map(drop)),
            Work::Paths => lines.iter().zip(twin).try_for_each(|((seeds, options), twin)| {
                let span = options.max_time.unwrap_or(1.0);
                let times: Vec<f64> = (0..10).map(|step| span * f64::from(step) / 9.0).collect();
                let fields_at = |step: usize| Ok(vec![[&field, twin][step % 2].clone()]);
                device.trace_paths(&times, fields_at, seeds, options).map(drop)
            }),
        };
        for (work, name) in [
            (Work::Frame, "frame"),
            (Work::Paper, "paper"),
            (Work::Points, "points"),
            (Work::Positions, "positions"),
            (Work::Lines, "lines"),
            (Work::Paths, "paths"),
        ] {
            if self.work.contains(&work)
                && (!matches!(work, Work::Lines | Work::Paths) || lines.is_some())
            {
                let times: Vec<_> =
                    (0..self.repeat).map(|_| timed(|| once(work))).collect::<Result<_>>()?;
                row["seconds"][name] =
                    times.iter().map(|((), time)| *time).fold(f64::INFINITY, f64::min).into();
            }
        }
        Ok(row)
    }
}

fn write_text(out: &mut dyn Write, report: &Value) -> Result<()> {
    let text = |key: &str| super::info::plain(&report[key]);
    let milliseconds =
        |time: &Value| time.as_f64().map_or("-".into(), |time| format!("{:.1}", 1e3 * time));
    writeln!(
        out,
        "{}: {} elements of {}, on {}",
        text("file"),
        text("elements"),
        text("field"),
        text("device")
    )?;
    writeln!(
        out,
        "frames of {}, {} points, {} seeds; times in ms\n",
        text("size").replace(", ", "x"),
        text("points"),
        text("seeds")
    )?;
    for (stage, time) in report["seconds"].as_object().into_iter().flatten() {
        writeln!(out, "{:<14}{:>9}", stage.replace('_', " "), milliseconds(time))?;
    }
    let columns = ["frame", "paper", "points", "positions", "lines", "paths"];
    writeln!(
        out,
        "\n{:<12}{LOOKUP_HEAD}{}",
        "look-up",
        columns.map(|name| format!("{name:>10}")).concat()
    )?;
    for (name, row) in report["lookups"].as_object().into_iter().flatten() {
        let times =
            columns.map(|work| format!("{:>10}", milliseconds(&row["seconds"][work]))).concat();
        writeln!(
            out,
            "{name:<12}{}{}",
            lookup_columns(row),
            if row["applies"] == true { &times } else { "" }
        )?;
    }
    Ok(())
}
