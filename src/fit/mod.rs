//! From samples to an LR spline that keeps a tolerance.
//!
//! It is a multilevel approximation (Lee, Wolberg and Shin 1997; on LR splines, Skytt and Dokken): each
//! round fits what the rounds before have left, and then refines where samples still miss. The fitting is
//! damped least squares, one function at a time, so that no matrix is stored.

mod anchors;
mod cloud;
mod cuts;
mod grid;
mod misses;
mod polynomial;
mod profile;
mod reconcile;
mod relax;
mod residuals;
mod rounds;
mod samples;
mod schedule;
mod tree;

pub use samples::SampleSet;

use crate::base::runtime;
use crate::limits::{MAX_FIT_DEGREE, MAX_FIT_FUNCTIONS};
use crate::{Model, Result, Spline};
use cloud::Cloud;

/// The tolerance unless one is given, as a share of the range of the values.
const DEFAULT_SHARE: f64 = 0.01;

/// What a fit aims at.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FitOptions {
    /// The greatest error at any sample, in the units of the values; of a vector, the length of the
    /// difference. Default: `None`, for 1% of the range of the values.
    pub tolerance: Option<f64>,
    /// The degree along each axis, from 1 to 5. Default: 2.
    pub degree: usize,
    /// The most functions to use. They go to the greatest errors first. Default: `None`.
    pub max_functions: Option<usize>,
}

impl Default for FitOptions {
    fn default() -> Self {
        Self { tolerance: None, degree: 2, max_functions: None }
    }
}

/// A fitted spline, and how close it is to its samples.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Fit {
    /// The name of the values.
    pub name: String,
    /// Its parameters are positions in space, and its domain is the box round the samples.
    pub spline: Spline,
    /// The tolerance that was aimed at.
    pub tolerance: f64,
    /// Per sample, in the order given, the distance of the spline from it; NaN if it was left out.
    pub errors: Vec<f64>,
    /// The number of samples that were not left out.
    pub sample_count: usize,
    /// The number of samples whose error is past the tolerance.
    pub miss_count: usize,
    /// The greatest of the errors.
    pub greatest_error: f64,
    /// The mean of the errors.
    pub mean_error: f64,
}

impl Fit {
    /// Fits a spline to `samples`, on the CPU. The result does not depend on the number of threads.
    ///
    /// Where the tolerance cannot be kept, this gives the best spline found, and logs a warning.
    ///
    /// ```
    /// use lrvis::{Fit, FitOptions, SampleSet};
    ///
    /// let axis: Vec<f64> = (0..50).map(|i| f64::from(i) / 10.0).collect();
    /// let heights = axis.iter().flat_map(|y| axis.iter().map(move |x| (x * y).sin())).collect();
    /// let samples = SampleSet::on_grid("height", [&axis, &axis, &[0.0]], 1, heights)?;
    /// let fit = Fit::new(&samples, &FitOptions::default())?;
    /// assert!(fit.greatest_error <= fit.tolerance && fit.compression() > 2.0);
    /// # Ok::<(), lrvis::Error>(())
    /// ```
    pub fn new(samples: &SampleSet, options: &FitOptions) -> Result<Self> {
        let &FitOptions { tolerance, degree, max_functions } = options;
        ensure!(
            (1..=MAX_FIT_DEGREE).contains(&degree),
            Argument,
            "the degree of a fit is from 1 to {MAX_FIT_DEGREE}, not {degree}"
        );
        let tolerance = tolerance.unwrap_or(DEFAULT_SHARE * samples.range());
        ensure!(
            tolerance.is_finite() && tolerance >= 0.0,
            Argument,
            "the tolerance must be finite and not negative, but is {tolerance}"
        );
        let degree = [degree, degree, if samples.is_surface() { 0 } else { degree }];
        let least = degree.iter().map(|p| p + 1).product();
        let most = max_functions.unwrap_or(MAX_FIT_FUNCTIONS).min(MAX_FIT_FUNCTIONS);
        ensure!(most >= least, Argument, "this degree needs {least} functions, not {most}");
        let goal = rounds::Goal { degree, tolerance, most, is_thrifty: max_functions.is_some() };
        let (spline, errors, is_full) = runtime::run(|progress| {
            let (cloud, origins) = Cloud::of(samples, tolerance)?;
            let outcome = rounds::fit(&cloud, samples.extremes(), &goal, progress)?;
            let errors = origins.errors(samples, &cloud, &outcome.residuals);
            Ok((outcome.spline.to_spline()?, errors, outcome.is_full))
        })?;
        let counted = || errors.iter().copied().filter(|error| !error.is_nan());
        let (sample_count, greatest_error) = (counted().count(), counted().fold(0.0, f64::max));
        let miss_count = counted().filter(|&error| error > tolerance).count();
        if miss_count > 0 {
            let cause = match is_full {
                true => format!("it may have only {most} functions"),
                false => "samples at one place differ, or the tolerance is below rounding".into(),
            };
            log::warn!(
                "{miss_count} of {sample_count} samples miss the tolerance of {tolerance:.4e}, with errors up to \
                 {greatest_error:.4e}: {cause}"
            );
        }
        let (name, mean_error) =
            (samples.name().into(), counted().sum::<f64>() / sample_count as f64);
        Ok(Self {
            name,
            spline,
            tolerance,
            errors,
            sample_count,
            miss_count,
            greatest_error,
            mean_error,
        })
    }

    /// Samples per function.
    pub fn compression(&self) -> f64 {
        self.sample_count as f64 / self.spline.basis().function_count() as f64
    }

    /// A model with the spline as its one field, to be drawn, probed or saved.
    pub fn model(&self) -> Result<Model> {
        Model::from_field(&self.name, vec![self.spline.clone()])
    }
}
