//! `lrvis streamlines`.

use crate::input::{Input, Trimming};
use crate::parse;
use crate::picture::Framing;
use crate::render::Look;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use lrvis::{
    Bounds, Direction, Ending, Field, Lines, Method, Precision, Result, Scene, Seeds, TraceOptions,
    TubeOptions, Tubes, formats,
};
use std::path::PathBuf;

#[derive(Clone, Copy, clap::ValueEnum)]
enum DirectionName {
    Forward,
    Backward,
    Both,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum PrecisionName {
    /// Positions in f64 if the GPU has it, else compensated.
    Mixed,
    /// Positions as the sum of two f32.
    Compensated,
    Single,
}

#[derive(clap::Args)]
pub struct Arguments {
    /// The table, VTK file or picture to write.
    #[arg(short, long, value_name = "OUT.{csv,vtp,png}")]
    output: PathBuf,
    /// The radius of the tubes in a picture [default: a four-hundredth of the diagonal].
    #[arg(long, value_name = "R", value_parser = parse::positive)]
    radius: Option<f64>,
    #[command(flatten)]
    seeding: Seeding,
    #[command(flatten)]
    solver: Solver,
    #[command(flatten)]
    look: Look,
    #[command(flatten)]
    framing: Framing,
    #[command(flatten)]
    trimming: Trimming,
    #[command(flatten)]
    input: Input,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Seeds")]
struct Seeding {
    /// A table of positions [default: a spread through the field].
    #[arg(long, value_name = "S.csv", group = "pattern")]
    seeds: Option<PathBuf>,
    /// Seeds from one point to another.
    #[arg(long, value_name = "X,Y,Z,X,Y,Z", value_parser = parse::numbers::<6>, allow_hyphen_values = true, group = "pattern")]
    seed_line: Option<[f64; 6]>,
    /// Seeds in a ball.
    #[arg(long, value_name = "X,Y,Z,RADIUS", value_parser = parse::numbers::<4>, allow_hyphen_values = true, group = "pattern")]
    seed_sphere: Option<[f64; 4]>,
    /// Seeds on a grid.
    #[arg(long, value_name = "NX,NY,NZ", value_parser = parse::counts::<3>, group = "pattern")]
    seed_grid: Option<[u32; 3]>,
    /// Two corners of that grid [default: the centres of as many cells of the bounds].
    #[arg(long, value_name = "X,Y,Z,X,Y,Z", value_parser = parse::numbers::<6>, allow_hyphen_values = true, requires = "seed_grid")]
    seed_box: Option<[f64; 6]>,
    /// The number of seeds on a line, in a ball or in the spread.
    #[arg(long, value_name = "N", default_value_t = 100)]
    seed_count: usize,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Solver")]
struct Solver {
    /// The Runge-Kutta method; he, bs and rkf45 control their error.
    #[arg(long, value_name = "NAME", default_value = Method::default().name(), value_parser = method_parser())]
    method: Method,
    /// [default: forward, or both from the default seeds].
    #[arg(long)]
    direction: Option<DirectionName>,
    /// End a line after this time.
    #[arg(long, value_name = "T", value_parser = parse::not_negative)]
    max_time: Option<f64>,
    /// End a line after this length [default: five diagonals, unless there is a --max-time].
    #[arg(long, value_name = "L", value_parser = parse::not_negative)]
    max_length: Option<f64>,
    /// End a line at this many points.
    #[arg(long, value_name = "N", default_value_t = TraceOptions::default().max_points)]
    max_points: usize,
    /// End a line at this speed [default: 1e-6 of the greatest; 1e-12 with --max-time].
    #[arg(long, value_name = "S", value_parser = parse::not_negative)]
    min_speed: Option<f64>,
    /// A fixed step in time [default: error control, or steps from the element size].
    #[arg(long, value_name = "DT", value_parser = parse::positive)]
    step: Option<f64>,
    /// Multiply element-sized steps.
    #[arg(long, value_name = "F", default_value = "1", value_parser = parse::positive)]
    step_factor: f64,
    /// The error that a controlled step may make, relative to the domain.
    #[arg(long, value_name = "E", default_value_t = TraceOptions::default().tolerance, value_parser = parse::positive)]
    tolerance: f64,
    /// The arithmetic of a GPU; the CPU always works in f64.
    #[arg(long, default_value = "mixed")]
    precision: PrecisionName,
    /// Evaluate this field on the lines too; may be repeated.
    #[arg(long, value_name = "NAME")]
    carry: Vec<String>,
}

fn method_parser() -> impl TypedValueParser<Value = Method> {
    let names = PossibleValuesParser::new(Method::ALL.iter().map(|method| method.name()));
    names.map(|name| {
        Method::ALL.iter().copied().find(|method| method.name() == name).unwrap_or_default()
    })
}

impl Seeding {
    /// `None` if the user gave no seeds.
    fn given(&self, field: &Field) -> Result<Option<Vec<[f64; 3]>>> {
        if let Some(path) = &self.seeds {
            let table = formats::read_points(path)?;
            return Ok(Some(
                table.patches.as_ref().map_or(table.points.clone(), |patches| {
                    field.positions(&table.points, patches)
                }),
            ));
        }
        let line = self
            .seed_line
            .map(|[a, b, c, x, y, z]| Seeds::Line([a, b, c], [x, y, z], self.seed_count));
        let sphere = self
            .seed_sphere
            .map(|[x, y, z, radius]| Seeds::Sphere([x, y, z], radius, self.seed_count));
        let grid = self.seed_grid.map(|counts| {
            let Bounds { low, high } = field.bounds();
            let inset = |a: usize| 0.5 * (high[a] - low[a]) / f64::from(counts[a]);
            let centres = Bounds {
                low: [0, 1, 2].map(|a| low[a] + inset(a)),
                high: [0, 1, 2].map(|a| high[a] - inset(a)),
            };
            let bounds = self
                .seed_box
                .map_or(centres, |[a, b, c, x, y, z]| Bounds { low: [a, b, c], high: [x, y, z] });
            Seeds::Grid(bounds, counts.map(|n| n as usize))
        });
        line.or(sphere).or(grid).map(|pattern| pattern.points()).transpose()
    }
}

impl Solver {
    fn options(&self, default_direction: DirectionName) -> TraceOptions {
        let mut options = TraceOptions::default();
        options.direction = match self.direction.unwrap_or(default_direction) {
            DirectionName::Forward => Direction::Forward,
            DirectionName::Backward => Direction::Backward,
            DirectionName::Both => Direction::Both,
        };
        options.precision = match self.precision {
            PrecisionName::Mixed => Precision::Mixed,
            PrecisionName::Compensated => Precision::Compensated,
            PrecisionName::Single => Precision::Single,
        };
        (options.method, options.step, options.step_factor, options.tolerance) =
            (self.method, self.step, self.step_factor, self.tolerance);
        (options.max_time, options.max_length, options.max_points, options.min_speed) =
            (self.max_time, self.max_length, self.max_points, self.min_speed);
        options
    }
}

impl Arguments {
    pub fn run(self) -> Result<()> {
        let format = parse::extension(&self.output, &["csv", "vtp", "png"]);
        let (model, device) = (self.input.model()?, self.input.device()?);
        let name = match &self.input.field {
            Some(name) => name,
            None => {
                &model
                    .first_vector_field()
                    .map_err(|error| error.at(self.input.file.display()))?
                    .name
            }
        };
        let field = self.input.named(&model, Some(name))?;
        let given = self.seeding.given(&field)?;
        let mut options = self.solver.options(if given.is_some() {
            DirectionName::Forward
        } else {
            DirectionName::Both
        });
        options.trim = self.trimming.load()?;
        options.fields = self
            .solver
            .carry
            .iter()
            .map(|name| self.input.named(&model, Some(name)))
            .collect::<Result<_>>()?;
        let seeds =
            given.map_or_else(|| Seeds::Spread(&field, self.seeding.seed_count).points(), Ok)?;
        let lines = device.trace(&field, &seeds, &options)?;
        warn_of_endings(&lines);
        if format != "png" {
            return lines.save(&self.output);
        }

        let (tubes, mut tube_options, mut look) =
            (Tubes::of_lines(&lines)?, TubeOptions::default(), self.look.options(&field)?);
        tube_options.radius = self.radius.or(Some(field.bounds().diagonal() / 400.0));
        tube_options.transfer = self.look.transfer(|| tubes.default_transfer())?;
        let mut scene = Scene::of_tubes(&tubes, &tube_options);
        look.trim = options.trim;
        scene.field = self.look.shows_field().then_some((&field, &look));
        self.framing.save(&device, &scene, &field.bounds(), &self.output)
    }
}

fn warn_of_endings(lines: &Lines) {
    let warnings = [
        (Ending::SeedOutside, "are empty, as their seeds are outside"),
        (Ending::Points, "end at --max-points"),
    ];
    for (ending, what) in warnings {
        let ends_so = |&line: &usize| {
            lines.endings[line] == ending || lines.backward_endings.get(line) == Some(&ending)
        };
        let count = (0..lines.endings.len()).filter(ends_so).count();
        if count > 0 {
            log::warn!("{count} of {} lines {what}", lines.endings.len());
        }
    }
}
