//! Streamlines and tubes.

use super::device::lrv_device;
use super::export::{array_info, lrv_array_info};
use super::ffi::{
    In, Out, c_string, choose, entry, guard, natural, read_sized, sized, write_sized,
};
use super::field::{bounds_of, fields_of, lrv_field};
use super::library::lrv_status;
use super::scene::{lrv_trim, trim_of, unless_zero};
use crate::{Direction, Ending, Lines, Method, Precision, Result, Seeds, TraceOptions, Tubes};
use std::ffi::{CString, c_char};

/// Streamlines, pathlines or streaklines.
pub struct lrv_lines {
    lines: Lines,
    offsets: Vec<i64>,
    endings: [Vec<i32>; 2],
    names: Vec<CString>,
    seeds: Vec<i64>,
}

impl From<Lines> for lrv_lines {
    fn from(lines: Lines) -> Self {
        Self {
            offsets: lines.offsets.iter().map(|&offset| offset as i64).collect(),
            endings: [&lines.endings, &lines.backward_endings]
                .map(|all| all.iter().map(|ending| ending.code()).collect()),
            names: lines.arrays.iter().map(|array| c_string(&array.name)).collect(),
            seeds: (0..lines.endings.len()).map(|line| lines.seed_of(line) as i64).collect(),
            lines,
        }
    }
}

/// Polylines with a value per point, ready to be drawn.
pub struct lrv_tubes(pub(super) Tubes);

/// Method: Euler's.
pub const LRV_METHOD_RK1: i32 = 0;
/// Method: the midpoint rule.
pub const LRV_METHOD_RK2: i32 = 1;
/// Method: Kutta's third order.
pub const LRV_METHOD_RK3: i32 = 2;
/// Method: the classic fourth order.
pub const LRV_METHOD_RK4: i32 = 3;
/// Method: the 3/8 rule.
pub const LRV_METHOD_RK38: i32 = 4;
/// Method: Fehlberg's fifth order.
pub const LRV_METHOD_RKF5: i32 = 5;
/// Method: Heun-Euler, with error control.
pub const LRV_METHOD_HE: i32 = 6;
/// Method: Bogacki-Shampine, with error control.
pub const LRV_METHOD_BS: i32 = 7;
/// Method: Fehlberg 4(5), with error control.
pub const LRV_METHOD_RKF45: i32 = 8;

/// Direction: with the flow.
pub const LRV_DIRECTION_FORWARD: i32 = 0;
/// Direction: against the flow; times are negative.
pub const LRV_DIRECTION_BACKWARD: i32 = 1;
/// Direction: one line from the backward end through the seed to the forward end.
pub const LRV_DIRECTION_BOTH: i32 = 2;

/// Precision on a GPU: position and time in f64 if the device has it, else compensated.
pub const LRV_PRECISION_MIXED: i32 = 0;
/// Precision on a GPU: position and time as the sum of two f32.
pub const LRV_PRECISION_COMPENSATED: i32 = 1;
/// Precision on a GPU: all in f32.
pub const LRV_PRECISION_SINGLE: i32 = 2;

/// Ending: on the boundary of the domain.
pub const LRV_END_BOUNDARY: i32 = 1;
/// Ending: on the trim mesh.
pub const LRV_END_TRIM: i32 = 2;
/// Ending: at the greatest time.
pub const LRV_END_TIME: i32 = 3;
/// Ending: at the greatest length.
pub const LRV_END_LENGTH: i32 = 4;
/// Ending: at the greatest number of points.
pub const LRV_END_POINTS: i32 = 5;
/// Ending: the flow has come to rest.
pub const LRV_END_STAGNATION: i32 = 6;
/// Ending: the seed is outside or trimmed away, so the line has no points.
pub const LRV_END_SEED_OUTSIDE: i32 = 7;
/// Ending: at a jump in the field that the flow runs into from both sides.
pub const LRV_END_SLIDING: i32 = 8;

const _: () = assert!(
    Ending::Boundary.code() == LRV_END_BOUNDARY
        && Ending::Trim.code() == LRV_END_TRIM
        && Ending::Time.code() == LRV_END_TIME
        && Ending::Length.code() == LRV_END_LENGTH
        && Ending::Points.code() == LRV_END_POINTS
        && Ending::Stagnation.code() == LRV_END_STAGNATION
        && Ending::SeedOutside.code() == LRV_END_SEED_OUTSIDE
        && Ending::Sliding.code() == LRV_END_SLIDING
);

/// How lines are traced. Limits hold for each direction on its own.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct lrv_trace_options {
    /// Set by `lrv_trace_options_init`.
    pub size: i64,
    /// `LRV_METHOD_*`. Default: Fehlberg 4(5).
    pub method: i32,
    /// `LRV_DIRECTION_*`. Default: forward.
    pub direction: i32,
    /// A fixed step in time. Default: 0, for error control if the method has it, else element-sized steps.
    pub step: f64,
    /// Multiplies element-sized steps. Default: 1.
    pub step_factor: f64,
    /// The error that a controlled step may make, relative to the size of the domain. Default: 1e-8.
    pub tolerance: f64,
    /// Ends a line after this time. Default: 0, for none.
    pub max_time: f64,
    /// Ends a line after this length. Default: 0, for none; or five diagonals if there is no time either.
    pub max_length: f64,
    /// Ends a line at this many points. Default: 1000000.
    pub max_points: i64,
    /// Ends a line at this speed. Default: 0, for 1e-6 of the greatest; 1e-12 if there is a time.
    pub min_speed: f64,
    /// Ends a line where it leaves the inside of this mesh. Default: null.
    pub trim: In<lrv_trim>,
    /// Keeps the outside of `trim` instead. Default: 0.
    pub trim_outside: i32,
    /// `LRV_PRECISION_*`; the CPU always works in f64. Default: mixed.
    pub precision: i32,
    /// The number of further fields to evaluate at each point. Default: 0.
    pub field_count: i64,
    /// `[field_count]`.
    pub fields: In<In<lrv_field>>,
    /// The model's time at which pathlines start, if `has_start_time`; else at their first step.
    pub start_time: f64,
    /// Default: 0.
    pub has_start_time: i32,
    /// Gives streaklines instead of pathlines. Default: 0.
    pub streak: i32,
    /// The greatest distance between the particles of a streakline, in diagonals. Default: 0.01.
    pub streak_spacing: f64,
}

/// The arrays of streamlines, valid as long as those are.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct lrv_lines_info {
    /// The size that was passed.
    pub size: i64,
    /// The number of seeds, or more if streaklines are broken.
    pub line_count: i64,
    /// `[line_count + 1]`: where each line starts among the points.
    pub offsets: In<i64>,
    /// `[line_count]`: `LRV_END_*` at the last point.
    pub endings: In<i32>,
    /// `[line_count]`: `LRV_END_*` at the first point if lines go both ways; else null.
    pub backward_endings: In<i32>,
    /// The number of points.
    pub point_count: i64,
    /// `[point_count][3]`.
    pub points: In<f64>,
    /// `[point_count]`: 0 at the seed of a streamline; the model's time on a pathline; that of each particle's
    /// release on a streakline.
    pub times: In<f64>,
    /// `[point_count][3]`.
    pub velocities: In<f64>,
    /// `[point_count]`.
    pub speeds: In<f64>,
    /// `[point_count][3]`.
    pub vorticities: In<f64>,
    /// The number of further fields.
    pub array_count: i64,
    /// `[line_count]`: the number of each line's seed.
    pub seeds: In<i64>,
}

sized!(lrv_trace_options = 104, lrv_lines_info = 96);

impl Default for lrv_trace_options {
    fn default() -> Self {
        let TraceOptions { step_factor, tolerance, max_points, streak_spacing, .. } =
            TraceOptions::default();
        Self {
            size: 0,
            method: LRV_METHOD_RKF45,
            direction: LRV_DIRECTION_FORWARD,
            step: 0.0,
            step_factor,
            tolerance,
            max_time: 0.0,
            max_length: 0.0,
            max_points: max_points as i64,
            min_speed: 0.0,
            trim: In::NULL,
            trim_outside: 0,
            precision: LRV_PRECISION_MIXED,
            field_count: 0,
            fields: In::NULL,
            start_time: 0.0,
            has_start_time: 0,
            streak: 0,
            streak_spacing,
        }
    }
}

pub(super) fn trace_options(options: lrv_trace_options) -> Result<TraceOptions> {
    let methods = [
        (LRV_METHOD_RK1, Method::Rk1),
        (LRV_METHOD_RK2, Method::Rk2),
        (LRV_METHOD_RK3, Method::Rk3),
        (LRV_METHOD_RK4, Method::Rk4),
        (LRV_METHOD_RK38, Method::Rk38),
        (LRV_METHOD_RKF5, Method::Rkf5),
        (LRV_METHOD_HE, Method::He),
        (LRV_METHOD_BS, Method::Bs),
        (LRV_METHOD_RKF45, Method::Rkf45),
    ];
    let directions = [
        (LRV_DIRECTION_FORWARD, Direction::Forward),
        (LRV_DIRECTION_BACKWARD, Direction::Backward),
        (LRV_DIRECTION_BOTH, Direction::Both),
    ];
    let precisions = [
        (LRV_PRECISION_MIXED, Precision::Mixed),
        (LRV_PRECISION_COMPENSATED, Precision::Compensated),
        (LRV_PRECISION_SINGLE, Precision::Single),
    ];
    Ok(TraceOptions {
        method: choose(options.method, &methods, "method")?,
        direction: choose(options.direction, &directions, "direction")?,
        step: unless_zero(options.step),
        step_factor: options.step_factor,
        tolerance: options.tolerance,
        max_time: unless_zero(options.max_time),
        max_length: unless_zero(options.max_length),
        max_points: natural(options.max_points, "max_points")?,
        min_speed: unless_zero(options.min_speed),
        precision: choose(options.precision, &precisions, "precision")?,
        trim: trim_of(options.trim, options.trim_outside),
        fields: fields_of(options.fields, options.field_count)?,
        start_time: (options.has_start_time != 0).then_some(options.start_time),
        streak: options.streak != 0,
        streak_spacing: options.streak_spacing,
    })
}

fn write_seeds<'a>(seeds: Out<f64>, pattern: impl FnOnce() -> Result<Seeds<'a>>) -> lrv_status {
    guard(|| {
        seeds.require("seeds")?;
        pattern()?.points().map(|points| seeds.fill(points.into_flattened()))
    })
}

/// Writes `seeds[count][3]`, evenly spaced from `first[3]` to `last[3]`.
#[unsafe(no_mangle)]
pub extern "C" fn lrv_seeds_on_line(
    first: In<f64>,
    last: In<f64>,
    count: i64,
    seeds: Out<f64>,
) -> lrv_status {
    write_seeds(seeds, || {
        Ok(Seeds::Line(first.array("first")?, last.array("last")?, natural(count, "count")?))
    })
}

/// Writes `seeds[count][3]`, spread evenly through the ball round `centre[3]`.
#[unsafe(no_mangle)]
pub extern "C" fn lrv_seeds_in_sphere(
    centre: In<f64>,
    radius: f64,
    count: i64,
    seeds: Out<f64>,
) -> lrv_status {
    write_seeds(seeds, || {
        Ok(Seeds::Sphere(centre.array("centre")?, radius, natural(count, "count")?))
    })
}

/// Writes `seeds[nz][ny][nx][3]`, a grid of `dimensions[3]` points over `bounds[6]` (the lower corner,
/// then the upper).
#[unsafe(no_mangle)]
pub extern "C" fn lrv_seeds_on_grid(
    bounds: In<f64>,
    dimensions: In<i64>,
    seeds: Out<f64>,
) -> lrv_status {
    write_seeds(seeds, || {
        Ok(Seeds::Grid(bounds_of(bounds)?, super::export::dimensions_of(dimensions)?))
    })
}

/// Writes `seeds[count][3]`, spread through a field: half evenly, and half where it is refined.
#[unsafe(no_mangle)]
pub extern "C" fn lrv_seeds_in_field(
    field: In<lrv_field>,
    count: i64,
    seeds: Out<f64>,
) -> lrv_status {
    write_seeds(seeds, || Ok(Seeds::Spread(&field.get("field")?.field, natural(count, "count")?)))
}

/// Sets the defaults. `size` is `sizeof(*options)`.
#[unsafe(no_mangle)]
pub extern "C" fn lrv_trace_options_init(options: Out<lrv_trace_options>, size: i64) -> lrv_status {
    guard(|| write_sized(options, size, Default::default()))
}

/// Traces a field of three components from `seeds[seed_count][3]`. A seed outside gives an empty line.
/// Free `*lines` with `lrv_lines_free`.
#[unsafe(no_mangle)]
pub extern "C" fn lrv_trace(
    device: In<lrv_device>,
    field: In<lrv_field>,
    seed_count: i64,
    seeds: In<f64>,
    options: In<lrv_trace_options>,
    lines: Out<Out<lrv_lines>>,
) -> lrv_status {
    lines.create(|| {
        let (device, field) = (&device.get("device")?.device, &field.get("field")?.field);
        let options = trace_options(read_sized(options)?)?;
        device.trace(field, seeds.rows(seed_count, "seeds")?, &options).map(lrv_lines::from)
    })
}

/// Describes streamlines. `size` is `sizeof(*info)`.
#[unsafe(no_mangle)]
pub extern "C" fn lrv_lines_get_info(
    lines: In<lrv_lines>,
    info: Out<lrv_lines_info>,
    size: i64,
) -> lrv_status {
    guard(|| {
        let lrv_lines { lines, offsets, endings, names, seeds } = lines.get("lines")?;
        let value = lrv_lines_info {
            size,
            line_count: lines.endings.len() as i64,
            offsets: In::to(offsets),
            endings: In::to(&endings[0]),
            backward_endings: In::to(&endings[1]),
            point_count: lines.points.len() as i64,
            points: In::to(lines.points.as_flattened()),
            times: In::to(&lines.times),
            velocities: In::to(lines.velocities.as_flattened()),
            speeds: In::to(&lines.speeds),
            vorticities: In::to(lines.vorticities.as_flattened()),
            array_count: names.len() as i64,
            seeds: In::to(seeds),
        };
        write_sized(info, size, value)
    })
}

/// Describes further field `index` on the points of streamlines. `size` is `sizeof(*array)`.
#[unsafe(no_mangle)]
pub extern "C" fn lrv_lines_get_array(
    lines: In<lrv_lines>,
    index: i64,
    array: Out<lrv_array_info>,
    size: i64,
) -> lrv_status {
    guard(|| {
        let lrv_lines { lines, names, .. } = lines.get("lines")?;
        write_sized(
            array,
            size,
            array_info(entry(&lines.arrays, index, "array")?, entry(names, index, "array")?, false),
        )
    })
}

/// Writes streamlines as a `.csv` file if the path ends so, and else as a `.vtp` file.
#[unsafe(no_mangle)]
pub extern "C" fn lrv_lines_save(lines: In<lrv_lines>, path: In<c_char>) -> lrv_status {
    guard(|| lines.get("lines")?.lines.save(path.path()?))
}

/// Frees streamlines.
#[unsafe(no_mangle)]
pub extern "C" fn lrv_lines_free(lines: Out<lrv_lines>) {
    lines.free();
}

/// Tubes along streamlines, coloured by speed. Free `*tubes` with `lrv_tubes_free`.
#[unsafe(no_mangle)]
pub extern "C" fn lrv_tubes_from_lines(
    lines: In<lrv_lines>,
    tubes: Out<Out<lrv_tubes>>,
) -> lrv_status {
    tubes.create(|| Tubes::of_lines(&lines.get("lines")?.lines).map(lrv_tubes))
}

/// Tubes along any polylines. `offsets[line_count + 1]` holds where each starts in
/// `points[point_count][3]`, and `values[point_count]` is what they are coloured by, or null.
/// Free `*tubes` with `lrv_tubes_free`.
#[unsafe(no_mangle)]
pub extern "C" fn lrv_tubes_create(
    line_count: i64,
    offsets: In<i64>,
    point_count: i64,
    points: In<f64>,
    values: In<f64>,
    tubes: Out<Out<lrv_tubes>>,
) -> lrv_status {
    tubes.create(|| {
        let offsets = offsets
            .slice((natural(line_count, "line_count")? as i64).saturating_add(1), "offsets")?;
        let offsets =
            offsets.iter().map(|&offset| natural(offset, "an offset")).collect::<Result<_>>()?;
        let values = values.optional_slice(point_count, "values")?.unwrap_or_default();
        Tubes::new(points.rows(point_count, "points")?.to_vec(), offsets, values.to_vec())
            .map(lrv_tubes)
    })
}

/// Frees tubes.
#[unsafe(no_mangle)]
pub extern "C" fn lrv_tubes_free(tubes: Out<lrv_tubes>) {
    tubes.free();
}
