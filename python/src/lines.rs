//! Streamlines, pathlines and streaklines.

use crate::arrays::{Numbers, copied, indices, named, triples};
use crate::call::{call, call_back};
use crate::device::device;
use crate::field::{Field, unwrapped};
use crate::keywords::Keywords;
use lrvis::{Device, DeviceKind, Direction, Ending, Method, Precision, TraceOptions};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use std::path::PathBuf;

#[pyclass(frozen, module = "lrvis._lrvis")]
pub struct Lines(pub lrvis::Lines);

fn solver(py: Python, given: &mut Keywords) -> PyResult<(&'static Device, TraceOptions)> {
    let mut options = TraceOptions::default();
    let methods: Vec<_> = Method::ALL.iter().map(|&method| (method.name(), method)).collect();
    given.choose("method", &methods, &mut options.method)?;
    let directions = [
        ("forward", Direction::Forward),
        ("backward", Direction::Backward),
        ("both", Direction::Both),
    ];
    given.choose("direction", &directions, &mut options.direction)?;
    let precisions = [
        ("mixed", Precision::Mixed),
        ("compensated", Precision::Compensated),
        ("single", Precision::Single),
    ];
    given.choose("precision", &precisions, &mut options.precision)?;
    given.set("max_time", &mut options.max_time)?;
    given.set("max_length", &mut options.max_length)?;
    given.set("max_points", &mut options.max_points)?;
    given.set("min_speed", &mut options.min_speed)?;
    given.set("step", &mut options.step)?;
    given.set("step_factor", &mut options.step_factor)?;
    given.set("tolerance", &mut options.tolerance)?;
    options.trim = given.trim()?;
    Ok((device(py, given, DeviceKind::Auto)?, options))
}

#[pyfunction]
pub fn streamlines(
    field: &Field,
    carried: Vec<Py<Field>>,
    seeds: Numbers,
    options: Bound<PyDict>,
) -> PyResult<Lines> {
    let (py, seeds) = (seeds.py(), triples(&seeds)?);
    let (device, mut options) = Keywords::read(options, |given| solver(py, given))?;
    options.fields = unwrapped(carried);
    call(py, || device.trace(&field.0, seeds, &options).map(Lines))
}

/// `fields_at` gives the velocity of a step, and then the fields to carry.
#[pyfunction]
pub fn pathlines(
    times: Vec<f64>,
    fields_at: Py<PyAny>,
    seeds: Numbers,
    options: Bound<PyDict>,
) -> PyResult<Lines> {
    let (py, seeds) = (seeds.py(), triples(&seeds)?);
    let (device, options) = Keywords::read(options, |given| {
        let (device, mut options) = solver(py, given)?;
        given.set("start_time", &mut options.start_time)?;
        given.set("streak", &mut options.streak)?;
        given.set("streak_spacing", &mut options.streak_spacing)?;
        Ok((device, options))
    })?;
    let step = |step| call_back(|py| fields_at.call1(py, (step,))?.extract(py).map(unwrapped));
    call(py, || device.trace_paths(&times, step, seeds, &options).map(Lines))
}

fn names(endings: &[Ending]) -> Vec<String> {
    let name = |ending: &Ending| match ending {
        Ending::SeedOutside => "seed-outside".into(),
        other => format!("{other:?}").to_lowercase(),
    };
    endings.iter().map(name).collect()
}

#[pymethods]
impl Lines {
    fn arrays<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let (lines, all) = (&self.0, PyDict::new(py));
        all.set_item("points", copied(py, lines.points.as_flattened()))?;
        all.set_item("times", copied(py, &lines.times))?;
        all.set_item("velocities", copied(py, lines.velocities.as_flattened()))?;
        all.set_item("vorticities", copied(py, lines.vorticities.as_flattened()))?;
        all.set_item("offsets", indices(py, lines.offsets.iter().copied()))?;
        all.set_item(
            "seeds",
            indices(py, (0..lines.endings.len()).map(|line| lines.seed_of(line))),
        )?;
        all.set_item("endings", names(&lines.endings))?;
        all.set_item("backward_endings", names(&lines.backward_endings))?;
        all.set_item("point_data", named(py, &lines.arrays)?)?;
        Ok(all)
    }

    fn save(&self, py: Python, path: PathBuf) -> PyResult<()> {
        call(py, || self.0.save(path))
    }
}
