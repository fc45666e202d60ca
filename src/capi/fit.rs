//! Fitting splines to samples.

use super::ffi::{In, Out, guard, natural, read_sized, sized, write_sized};
use super::library::lrv_status;
use super::model::lrv_model;
use crate::limits::{MAX_ARRAY_VALUES, MAX_COMPONENTS};
use crate::{Fit, FitOptions, Result, SampleSet};
use std::ffi::c_char;

/// Values on a grid or at scattered points. A sample with a component that is not finite is left out.
/// Samples with one and the same z give a surface over x and y.
pub struct lrv_sample_set(SampleSet);

/// An LR spline whose parameters are positions in space, and how close it is to its samples.
pub struct lrv_fit(Fit);

/// What a fit aims at.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct lrv_fit_options {
    /// Set by `lrv_fit_options_init`.
    pub size: i64,
    /// The greatest error at any sample, in the units of the values; of a vector, the length of the difference.
    /// Default: -1, for 1% of the range of the values.
    pub tolerance: f64,
    /// The most functions to use. They go to the greatest errors first. Default: 0, for no limit.
    pub max_functions: i64,
    /// From 1 to 5. Default: 2.
    pub degree: i32,
    /// 0.
    pub reserved: i32,
}

/// The size and the errors of a fit.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct lrv_fit_info {
    /// The size that was passed.
    pub size: i64,
    /// The number of functions.
    pub function_count: i64,
    /// The number of samples that were not left out.
    pub sample_count: i64,
    /// The number of samples whose error is past the tolerance.
    pub miss_count: i64,
    /// The tolerance that was aimed at.
    pub tolerance: f64,
    /// The greatest of the errors.
    pub greatest_error: f64,
    /// The mean of the errors.
    pub mean_error: f64,
    /// Samples per function.
    pub compression: f64,
    /// The number of samples that were given.
    pub error_count: i64,
    /// `[error_count]`: the distance of the spline from each sample, or NaN. Valid as long as the fit is.
    pub errors: In<f64>,
}

sized!(lrv_fit_options = 32, lrv_fit_info = 80);

impl Default for lrv_fit_options {
    fn default() -> Self {
        Self {
            size: 0,
            tolerance: -1.0,
            max_functions: 0,
            degree: FitOptions::default().degree as i32,
            reserved: 0,
        }
    }
}

/// The components, and a copy of the values of as many samples as `counts` make together.
fn values_of(counts: &[i64], components: i32, values: In<f64>) -> Result<(usize, Vec<f64>)> {
    let components = natural(components, "components")?;
    ensure!(
        components <= MAX_COMPONENTS,
        Limit,
        "components are past the limit of {MAX_COMPONENTS}"
    );
    let times = |product: usize, &count: &i64| {
        natural(count, "a count").map(|count| product.saturating_mul(count))
    };
    let count = counts.iter().try_fold(components, times)?;
    ensure!(count <= MAX_ARRAY_VALUES, Limit, "values are past the limit of {MAX_ARRAY_VALUES}");
    let (given, mut copy) =
        (values.slice(count as i64, "values")?, crate::base::try_zeroed(count, "values")?);
    copy.copy_from_slice(given);
    Ok((components, copy))
}

/// Copies `values[z_count][y_count][x_count][components]` at the coordinates `x[x_count]`, `y[y_count]` and
/// `z[z_count]`, whose steps need not be even. Free `*samples` with `lrv_sample_set_free`.
#[unsafe(no_mangle)]
pub extern "C" fn lrv_sample_set_on_grid(
    name: In<c_char>,
    x_count: i64,
    x: In<f64>,
    y_count: i64,
    y: In<f64>,
    z_count: i64,
    z: In<f64>,
    components: i32,
    values: In<f64>,
    samples: Out<Out<lrv_sample_set>>,
) -> lrv_status {
    samples.create(|| {
        let axes = [x.slice(x_count, "x")?, y.slice(y_count, "y")?, z.slice(z_count, "z")?];
        let (components, values) = values_of(&[x_count, y_count, z_count], components, values)?;
        SampleSet::on_grid(name.text("name")?, axes, components, values).map(lrv_sample_set)
    })
}

/// Copies `values[count][components]` at `points[count][3]`, which may repeat. Free `*samples` with
/// `lrv_sample_set_free`.
#[unsafe(no_mangle)]
pub extern "C" fn lrv_sample_set_at_points(
    name: In<c_char>,
    count: i64,
    points: In<f64>,
    components: i32,
    values: In<f64>,
    samples: Out<Out<lrv_sample_set>>,
) -> lrv_status {
    samples.create(|| {
        let (components, values) = values_of(&[count], components, values)?;
        let points = points.rows(count, "points")?.to_vec();
        SampleSet::at_points(name.text("name")?, points, components, values).map(lrv_sample_set)
    })
}

/// Reads an array of a `.vti` or a VTK file of cells, or columns of a table. `field` may be null, for the active
/// array or all columns. Free `*samples` with `lrv_sample_set_free`.
#[unsafe(no_mangle)]
pub extern "C" fn lrv_sample_set_open(
    path: In<c_char>,
    field: In<c_char>,
    samples: Out<Out<lrv_sample_set>>,
) -> lrv_status {
    samples
        .create(|| SampleSet::open(path.path()?, field.optional_text("field")?).map(lrv_sample_set))
}

/// Frees samples; null is fine. A fit does not need them to stay.
#[unsafe(no_mangle)]
pub extern "C" fn lrv_sample_set_free(samples: Out<lrv_sample_set>) {
    samples.free();
}

/// Sets the defaults. `size` is `sizeof(*options)`.
#[unsafe(no_mangle)]
pub extern "C" fn lrv_fit_options_init(options: Out<lrv_fit_options>, size: i64) -> lrv_status {
    guard(|| write_sized(options, size, Default::default()))
}

/// Fits a spline on the CPU. Where the tolerance cannot be kept, this succeeds with the best spline found, and logs
/// a warning. Free `*fit` with `lrv_fit_free`.
#[unsafe(no_mangle)]
pub extern "C" fn lrv_fit_create(
    samples: In<lrv_sample_set>,
    options: In<lrv_fit_options>,
    fit: Out<Out<lrv_fit>>,
) -> lrv_status {
    fit.create(|| {
        let options = read_sized(options)?;
        let options = FitOptions {
            tolerance: Some(options.tolerance).filter(|&tolerance| tolerance != -1.0),
            degree: natural(options.degree, "degree")?,
            max_functions: Some(natural(options.max_functions, "max_functions")?)
                .filter(|&most| most > 0),
        };
        Fit::new(&samples.get("samples")?.0, &options).map(lrv_fit)
    })
}

/// Fills `*info`. `size` is `sizeof(*info)`.
#[unsafe(no_mangle)]
pub extern "C" fn lrv_fit_get_info(
    fit: In<lrv_fit>,
    info: Out<lrv_fit_info>,
    size: i64,
) -> lrv_status {
    guard(|| {
        let fit = &fit.get("fit")?.0;
        let filled = lrv_fit_info {
            size,
            function_count: fit.spline.basis().function_count() as i64,
            sample_count: fit.sample_count as i64,
            miss_count: fit.miss_count as i64,
            tolerance: fit.tolerance,
            greatest_error: fit.greatest_error,
            mean_error: fit.mean_error,
            compression: fit.compression(),
            error_count: fit.errors.len() as i64,
            errors: In::to(&fit.errors),
        };
        write_sized(info, size, filled)
    })
}

/// A model with the spline as its one field, to be drawn, probed or saved. Free `*model` with `lrv_model_free`.
#[unsafe(no_mangle)]
pub extern "C" fn lrv_fit_model(fit: In<lrv_fit>, model: Out<Out<lrv_model>>) -> lrv_status {
    model.create(|| fit.get("fit")?.0.model().map(lrv_model::from))
}

/// Frees a fit; null is fine.
#[unsafe(no_mangle)]
pub extern "C" fn lrv_fit_free(fit: Out<lrv_fit>) {
    fit.free();
}
