//! Fits.

use crate::arrays::{Numbers, triples};
use crate::call::call;
use crate::keywords::Keywords;
use crate::model::Model;
use lrvis::{Fit, FitOptions, SampleSet};
use numpy::IntoPyArray;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use std::path::PathBuf;

/// Each has the name of the field, and those with values the number of components.
#[derive(FromPyObject)]
pub enum Source<'py> {
    Points(String, Numbers<'py>, usize, Numbers<'py>),
    Grid(String, [Vec<f64>; 3], usize, Numbers<'py>),
    File(Option<String>, PathBuf),
}

#[pyfunction]
pub fn fit<'py>(
    source: Source,
    options: Bound<'py, PyDict>,
) -> PyResult<(Model, Bound<'py, PyDict>)> {
    let (py, mut wanted) = (options.py(), FitOptions::default());
    Keywords::read(options, |given| {
        given.set("tolerance", &mut wanted.tolerance)?;
        given.set("degree", &mut wanted.degree)?;
        given.set("max_functions", &mut wanted.max_functions)
    })?;
    let samples = match source {
        Source::Points(name, points, components, values) => {
            let (points, values) = (triples(&points)?.to_vec(), values.as_slice()?.to_vec());
            call(py, || SampleSet::at_points(&name, points, components, values))
        }
        Source::Grid(name, [x, y, z], components, values) => {
            let values = values.as_slice()?.to_vec();
            call(py, || SampleSet::on_grid(&name, [&x, &y, &z], components, values))
        }
        Source::File(name, path) => call(py, || SampleSet::open(path, name.as_deref())),
    }?;
    let (model, fit) =
        call(py, || Fit::new(&samples, &wanted).and_then(|fit| Ok((fit.model()?, fit))))?;
    let report = PyDict::new(py);
    report.set_item("samples", fit.sample_count)?;
    report.set_item("functions", fit.spline.basis().function_count())?;
    report.set_item("compression", fit.compression())?;
    report.set_item("tolerance", fit.tolerance)?;
    report.set_item("greatest_error", fit.greatest_error)?;
    report.set_item("mean_error", fit.mean_error)?;
    report.set_item("misses", fit.miss_count)?;
    report.set_item("errors", fit.errors.into_pyarray(py))?;
    Ok((Model(model), report))
}
