//! The options of lines: seeds and solver.

use super::parse;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use lrvis::{
    Bounds, Direction, Field, Method, Precision, Result, Seeds, TraceOptions, Trim, formats,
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
pub struct Tracing {
    #[command(flatten)]
    seeding: Seeding,
    #[command(flatten)]
    solver: Solver,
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
    /// [default: forward; for streamlines from the default seeds, both].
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
            let table = formats::read_points_for(path, field)?;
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

impl Tracing {
    /// Those of pathlines, which go forward from any seeds.
    pub fn path_options(&self) -> TraceOptions {
        self.solver.options(DirectionName::Forward)
    }

    pub fn seeds_and_options(
        &self,
        field: &Field,
        trim: Option<Trim>,
    ) -> Result<(Vec<[f64; 3]>, TraceOptions)> {
        let given = self.seeding.given(field)?;
        let mut options = self.solver.options(if given.is_some() {
            DirectionName::Forward
        } else {
            DirectionName::Both
        });
        options.trim = trim;
        Ok((
            given.map_or_else(|| Seeds::Spread(field, self.seeding.seed_count).points(), Ok)?,
            options,
        ))
    }
}
