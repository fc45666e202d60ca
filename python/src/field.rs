//! Fields, and their values at points.

use crate::arrays::{Array, Numbers, triples};
use crate::call::call;
use crate::device::device;
use crate::keywords::Keywords;
use lrvis::{DeviceKind, Location, Points, ProbeOptions, Seeds};
use numpy::{IntoPyArray, PyReadonlyArray1};
use pyo3::prelude::*;
use pyo3::types::PyDict;

#[pyclass(frozen, module = "lrvis._lrvis")]
pub struct Field(pub lrvis::Field);

pub fn unwrapped(fields: Vec<Py<Field>>) -> Vec<lrvis::Field> {
    fields.iter().map(|field| field.get().0.clone()).collect()
}

#[pymethods]
impl Field {
    /// The name, the components, the elements, whether it is on a surface, and the bounds.
    fn summary(&self) -> (&str, usize, usize, bool, [[f64; 3]; 2]) {
        let (field, bounds) = (&self.0, self.0.bounds());
        let corners = [bounds.low, bounds.high];
        (field.name(), field.components(), field.element_count(), field.is_surface(), corners)
    }

    fn range(&self, py: Python, options: Bound<PyDict>) -> PyResult<[f64; 2]> {
        let scalar = Keywords::read(options, Keywords::scalar)?;
        call(py, || self.0.range(scalar))
    }

    fn deformed(&self, py: Python, by: &Self, factor: f64) -> PyResult<Self> {
        call(py, || self.0.deformed(&by.0, factor).map(Self))
    }

    fn default_height_factor(&self, py: Python) -> PyResult<f64> {
        call(py, || self.0.default_height_factor())
    }

    fn lifted(&self, py: Python, by: &Self, factor: f64) -> PyResult<Self> {
        call(py, || self.0.lifted(&by.0, factor).map(Self))
    }

    /// The values or the gradients. With `patches`, which may be empty, the points are parameters.
    fn probe<'py>(
        &self,
        points: Numbers<'py>,
        patches: Option<PyReadonlyArray1<u32>>,
        gradients: bool,
        options: Bound<PyDict>,
    ) -> PyResult<Array<'py>> {
        let py = points.py();
        let device = Keywords::read(options, |given| device(py, given, DeviceKind::Cpu))?;
        let points = match &patches {
            Some(patches) => {
                let numbers = Some(patches.as_slice()?).filter(|all| !all.is_empty());
                Points::Parameters(triples(&points)?, numbers)
            }
            None => Points::Positions(triples(&points)?),
        };
        let mut wanted = ProbeOptions::default();
        wanted.gradients = gradients;
        let samples = call(py, || device.probe(&self.0, points, wanted))?;
        Ok(if gradients { samples.gradients } else { samples.values }.into_pyarray(py))
    }

    /// Per position its patch or -1, and its parameters.
    fn locate<'py>(&self, points: Numbers<'py>) -> PyResult<(Array<'py, i64>, Array<'py>)> {
        let (py, points, mut wanted) = (points.py(), triples(&points)?, ProbeOptions::default());
        wanted.locations = true;
        let probe = || {
            lrvis::Device::new(DeviceKind::Cpu)?.probe(&self.0, Points::Positions(points), wanted)
        };
        let row = |found: Option<Location>| {
            found.map_or((-1, [f64::NAN; 3]), |at| (i64::from(at.patch), at.parameters))
        };
        let (patches, parameters): (Vec<_>, Vec<_>) =
            call(py, probe)?.locations.into_iter().map(row).unzip();
        Ok((patches.into_pyarray(py), parameters.into_flattened().into_pyarray(py)))
    }

    fn spread<'py>(&self, py: Python<'py>, count: usize) -> PyResult<Array<'py>> {
        Ok(call(py, || Seeds::Spread(&self.0, count).points())?.into_flattened().into_pyarray(py))
    }
}
