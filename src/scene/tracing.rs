//! How lines are traced.

use super::Method;
use crate::{Field, Result, Trim};

/// Which way in time a line goes from its seed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Direction {
    /// With the flow.
    #[default]
    Forward,
    /// Against the flow; times are negative.
    Backward,
    /// One line through the seed, from its backward end to its forward end. Limits hold per half.
    Both,
}

/// The arithmetic of a GPU; the CPU always works in f64.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Precision {
    /// The spline in f32, and position and time in f64 if the device has it, else as `Compensated`.
    #[default]
    Mixed,
    /// Position and time as the sum of two f32.
    Compensated,
    /// All in f32, which stalls on very fine meshes.
    Single,
}

/// How streamlines, pathlines and streaklines are traced.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TraceOptions {
    /// The solver.
    pub method: Method,
    /// Forward, backward or both.
    pub direction: Direction,
    /// A fixed step in time, for any method. Otherwise a method controls its error if it can, and
    /// else takes steps from the size of the element.
    pub step: Option<f64>,
    /// Multiplies element-sized steps.
    pub step_factor: f64,
    /// The error that a controlled step may make, relative to the size of the domain.
    pub tolerance: f64,
    /// Ends a line after this time.
    pub max_time: Option<f64>,
    /// Ends a line after this length. With no time either, it is five diagonals of the bounds.
    pub max_length: Option<f64>,
    /// Ends a line at this many points.
    pub max_points: usize,
    /// Ends a line at this speed. `None` is a millionth of the field's greatest, or 1e-12 of it if
    /// there is a `max_time`; a pathline then goes on through rest.
    pub min_speed: Option<f64>,
    /// The arithmetic of a GPU.
    pub precision: Precision,
    /// Ends a line where it leaves the kept side of a mesh.
    pub trim: Option<Trim>,
    /// More fields to evaluate at each point of a streamline. Pathlines get theirs with each time step.
    pub fields: Vec<Field>,
    /// The model's time at which pathlines start. `None` is the first, or the last if they go backward.
    pub start_time: Option<f64>,
    /// Gives streaklines instead of pathlines: where all the particles are that have left each seed.
    pub streak: bool,
    /// A streakline gets more particles where two are further apart than this share of the diagonal.
    pub streak_spacing: f64,
}

impl Default for TraceOptions {
    fn default() -> Self {
        Self {
            method: Method::default(),
            direction: Direction::default(),
            step: None,
            step_factor: 1.0,
            tolerance: 1e-8,
            max_time: None,
            max_length: None,
            max_points: 1_000_000,
            min_speed: None,
            precision: Precision::default(),
            trim: None,
            fields: Vec::new(),
            start_time: None,
            streak: false,
            streak_spacing: 0.01,
        }
    }
}

impl TraceOptions {
    pub(crate) fn check(&self) -> Result<()> {
        for (name, value) in [
            ("step", self.step),
            ("step factor", Some(self.step_factor)),
            ("tolerance", Some(self.tolerance)),
            ("spacing of a streakline", Some(self.streak_spacing)),
        ] {
            let value = value.unwrap_or(1.0);
            ensure!(
                value > 0.0 && value.is_finite(),
                Argument,
                "the {name}, {value}, is not positive"
            );
        }
        for (name, value) in [
            ("greatest time", self.max_time),
            ("greatest length", self.max_length),
            ("least speed", self.min_speed),
        ] {
            let value = value.unwrap_or(0.0);
            ensure!(value >= 0.0, Argument, "the {name}, {value}, is not zero or more");
        }
        let start = self.start_time.unwrap_or(0.0);
        ensure!(start.is_finite(), Argument, "the start time is {start}");
        ensure!(self.max_points > 0, Argument, "a line needs room for at least one point");
        Ok(())
    }
}
