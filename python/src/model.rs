//! Models, from files and from arrays.

use crate::arrays::Numbers;
use crate::call::{call, wrong};
use crate::field::Field;
use crate::keywords::Keywords;
use lrvis::{Basis, LoadOptions, LookupKind, NodeSpacing, Reading, Spline};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use std::path::PathBuf;

#[pyclass(frozen, module = "lrvis._lrvis")]
pub struct Model(pub lrvis::Model);

fn load_options(given: &mut Keywords) -> PyResult<LoadOptions> {
    let mut options = LoadOptions::default();
    let readings = [("field", Reading::Field), ("geometry", Reading::Geometry)];
    given.choose("reading", &readings, &mut options.reading)?;
    let spacings = [("even", NodeSpacing::Even), ("gauss-lobatto", NodeSpacing::GaussLobatto)];
    given.choose("nodes", &spacings, &mut options.nodes)?;
    let lookups = [
        ("forest", LookupKind::Forest),
        ("tree", LookupKind::Tree),
        ("octree", LookupKind::Octree),
        ("texture", LookupKind::Texture),
    ];
    given.choose("lookup", &lookups, &mut options.lookup)?;
    given.set("geometry", &mut options.geometry)?;
    given.set("homogeneous", &mut options.homogeneous)?;
    given.set("map_parameters", &mut options.map_parameters)?;
    given.set("surfaces", &mut options.surfaces)?;
    Ok(options)
}

#[pyfunction]
pub fn format_of(py: Python, path: PathBuf) -> Option<&'static str> {
    py.detach(|| lrvis::formats::detect(&path).ok())
}

#[pymethods]
impl Model {
    #[staticmethod]
    fn open(py: Python, path: PathBuf, options: Bound<PyDict>) -> PyResult<Self> {
        let options = Keywords::read(options, load_options)?;
        call(py, || lrvis::Model::open(path, &options).map(Self))
    }

    #[staticmethod]
    fn from_bytes(
        py: Python,
        content: &[u8],
        name: &str,
        options: Bound<PyDict>,
    ) -> PyResult<Self> {
        let options = Keywords::read(options, load_options)?;
        call(py, || lrvis::Model::from_bytes(content, name, &options).map(Self))
    }

    /// A field of that `name`, or without one a geometry. Rational coefficients are homogeneous.
    #[staticmethod]
    fn of_tensor(
        py: Python,
        name: Option<&str>,
        axes: Vec<(usize, Vec<f64>)>,
        components: usize,
        coefficients: Numbers,
        is_rational: bool,
    ) -> PyResult<Self> {
        let basis = match &axes[..] {
            [(p, u), (q, v)] => Basis::tensor_surface([*p, *q], [u, v]),
            [(p, u), (q, v), (r, w)] => Basis::tensor([*p, *q, *r], [u, v, w]),
            _ => {
                return Err(wrong(format!("a spline needs 2 or 3 parameters, not {}", axes.len())));
            }
        };
        let coefficients = coefficients.as_slice()?;
        call(py, || {
            let splines = vec![match is_rational {
                true => Spline::from_homogeneous(basis?, components, coefficients),
                false => Spline::new(basis?, components, coefficients.to_vec()),
            }?];
            match name {
                Some(name) => lrvis::Model::from_field(name, splines).map(Self),
                None => lrvis::Model::from_geometry(splines).map(Self),
            }
        })
    }

    fn with_geometry(&self, py: Python, other: &Self) -> PyResult<Self> {
        call(py, || self.0.with_geometry(other.0.splines(Some("geometry"), 0)?).map(Self))
    }

    /// Per field the name, the components, and whether it is a geometry or bookkeeping.
    fn fields(&self) -> Vec<(&str, usize, bool)> {
        let all = self.0.fields().iter();
        all.map(|one| (&*one.name, one.components, one.is_geometry || one.is_bookkeeping)).collect()
    }

    /// The format, the patches, whether they are surfaces, and the times.
    fn summary(&self) -> (&str, usize, bool, &[f64]) {
        (self.0.format(), self.0.patch_count(), self.0.is_surface(), self.0.times())
    }

    fn first_vector_field(&self, py: Python) -> PyResult<&str> {
        call(py, || Ok(&*self.0.first_vector_field()?.name))
    }

    fn field(&self, py: Python, name: Option<&str>, step: usize) -> PyResult<Field> {
        call(py, || self.0.field(name, step).map(Field))
    }

    fn default_flow(&self, py: Python, shown: &Field, step: usize) -> PyResult<Field> {
        call(py, || lrvis::Lic::default_for(&shown.0, &self.0, step).map(|lic| Field(lic.field)))
    }

    fn pack(&self, py: Python, names: Vec<String>, step: usize) -> PyResult<Vec<u8>> {
        call(py, || self.0.pack(&names.iter().map(String::as_str).collect::<Vec<_>>(), step))
    }

    fn save(&self, py: Python, path: PathBuf, name: &str, step: usize) -> PyResult<()> {
        call(py, || self.0.save(path, Some(name), step))
    }
}
