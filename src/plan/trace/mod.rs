//! Lines: a field and the options, in the units that the solvers work in.
//!
//! A back end only takes solver steps. A [`LineBuilder`] makes them a line: smoothed, and cut at the
//! boundary, the trim mesh or a limit.

mod blend;
mod builder;
mod sliding;

pub(crate) use blend::{Blend, Interval, Start};
pub(crate) use builder::{Half, LineBuilder, Step};

use crate::model::{Locator, Motion};
use crate::plan::{Channels, Normalisation};
use crate::scene::Tableau;
use crate::{Direction, Field, Result, TraceOptions};
use glam::{DAffine3, DMat3, DVec3};

/// Diagonals after which a line ends if nothing else would end it.
const DEFAULT_LENGTH: f64 = 5.0;

/// How many diagonals a solver may stray through a curved wall; more than f32 does by rounding.
const WALL_SLACK: f64 = 1e-6;

/// The solvers' times lie between these, so that f32 holds them.
const LEAST_TIME: f64 = 1e-30;
const GREATEST_TIME: f64 = 1e30;

/// The share of the field's greatest speed at which a line has come to rest.
const RESTING_SPEED: f64 = 1e-6;
/// The same if a time is given, which ends a slow line anyway.
const TIMED_RESTING_SPEED: f64 = 1e-12;

/// The solvers' positions are of order one: keys over 2^30 in a box, else scene units. Their time is
/// such that the field's greatest speed covers a diagonal in one unit.
pub(crate) struct TracePlan<'a> {
    pub field: &'a Field,
    /// Of pathlines, whose `field` is that of the time step they come from.
    pub blend: Option<Blend<'a>>,
    pub options: &'a TraceOptions,
    pub locator: Locator<'a>,
    /// For the solver, whose stages along a curved wall fall just outside it.
    pub lenient: Locator<'a>,
    pub tableau: &'static Tableau,
    pub is_box: bool,
    pub to_space: DAffine3,
    /// From a velocity over `speed_unit` to the solver's.
    pub from_velocity: DMat3,
    pub speed_unit: f64,
    pub time_unit: f64,
    /// A fixed step, or 0.
    pub fixed_step: f64,
    /// The factor on the time to cross an element's shortest side.
    pub element_factor: f64,
    pub controls_error: bool,
    pub max_time: f64,
    /// Negative if lines go on through rest.
    pub min_speed: f64,
    /// Whether the velocity may jump between elements or patches.
    pub may_jump: bool,
    /// In space.
    pub max_length: f64,
}

impl<'a> TracePlan<'a> {
    /// `field` has three components.
    pub fn new(field: &'a Field, options: &'a TraceOptions) -> Result<Self> {
        Self::of(field, None, options)
    }

    /// The plan for part of the `interval` after `field`, which lasts for the options' greatest time.
    pub fn between(
        field: &'a Field,
        interval: Interval<'a>,
        options: &'a TraceOptions,
    ) -> Result<Self> {
        Self::of(field, Some(interval), options)
    }

    fn of(
        field: &'a Field,
        interval: Option<Interval<'a>>,
        options: &'a TraceOptions,
    ) -> Result<Self> {
        options.check()?;
        let fields = || [field].into_iter().chain(interval.map(|interval| interval.next));
        let is_still = interval.is_none_or(|interval| interval.motion == Motion::Still);
        let (bounds, single_box) =
            (field.shape.bounds, field.shape.as_single_box().filter(|_| is_still));
        let to_space = match single_box {
            Some(map) => {
                map * DAffine3::from_scale(field.values.patches[0].lookup.keys.fraction_per_unit())
            }
            None => {
                DAffine3::from_translation(bounds.centre())
                    * DAffine3::from_scale(DVec3::splat(bounds.diagonal()))
            }
        };
        let speed_unit = crate::base::runtime::run(|_| {
            fields().try_fold(0.0, |unit: f64, field| Ok(unit.max(speed_scale(field)?)))
        })?;
        let (time_unit, tableau) = (bounds.diagonal() / speed_unit, options.method.tableau());
        let degree =
            fields().flat_map(Field::patches).flat_map(|patch| patch.degree).max().unwrap_or(0);
        let timed = options.max_time.is_some_and(f64::is_finite);
        Ok(Self {
            field,
            blend: interval.map(|interval| Blend::new(field, interval, time_unit)).transpose()?,
            options,
            locator: field.shape.locator()?,
            lenient: field.shape.locator()?.with_slack(WALL_SLACK),
            tableau,
            is_box: single_box.is_some(),
            to_space,
            from_velocity: to_space.matrix3.inverse() * bounds.diagonal(),
            speed_unit,
            time_unit,
            fixed_step: options.step.map_or(0.0, |step| (step / time_unit).max(LEAST_TIME)),
            element_factor: options.step_factor * tableau.step_factor * 0.5f64.powi(degree as i32),
            controls_error: options.method.controls_error() && options.step.is_none(),
            max_time: options
                .max_time
                .map_or(f64::INFINITY, |time| time / time_unit)
                .min(GREATEST_TIME),
            min_speed: match options.min_speed {
                Some(speed) => speed / speed_unit,
                None if interval.is_some() => -1.0,
                None if timed => TIMED_RESTING_SPEED,
                None => RESTING_SPEED,
            },
            may_jump: fields()
                .any(|field| field.numbers.len() > 1 || !field.values.is_continuous()),
            max_length: options.max_length.unwrap_or(if timed {
                f64::INFINITY
            } else {
                DEFAULT_LENGTH * bounds.diagonal()
            }),
        })
    }

    /// The sign of time on each half of a line.
    pub fn signs(&self) -> &'static [f64] {
        match self.options.direction {
            Direction::Forward => &[1.0],
            Direction::Backward => &[-1.0],
            Direction::Both => &[-1.0, 1.0],
        }
    }

    pub fn in_solver_units(&self, position: DVec3) -> DVec3 {
        self.to_space.matrix3.inverse() * (position - self.to_space.translation)
    }
}

/// What the packed blocks of a velocity are divided by.
pub(crate) fn speed_scale(field: &Field) -> Result<f64> {
    Ok(Normalisation::of(&field.values, Channels::All)?.scale)
}
