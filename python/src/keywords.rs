//! Keyword arguments. One that is `None` counts as not given.

use crate::call::{exception, wrong};
use lrvis::{Level, Plane, Round, Scalar, Trim, TrimMesh};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use std::path::PathBuf;
use std::sync::Arc;

const SCALARS: [(&str, Scalar); 10] = [
    ("magnitude", Scalar::Magnitude),
    ("element-size", Scalar::ElementSize),
    ("von-mises", Scalar::VonMises),
    ("trace", Scalar::Trace),
    ("principal-1", Scalar::GreatestPrincipal),
    ("principal-2", Scalar::MiddlePrincipal),
    ("principal-3", Scalar::LeastPrincipal),
    ("vorticity", Scalar::Vorticity),
    ("divergence", Scalar::Divergence),
    ("q-criterion", Scalar::QCriterion),
];

pub struct Keywords<'py> {
    given: Bound<'py, PyDict>,
    known: Vec<&'static str>,
}

impl<'py> Keywords<'py> {
    /// What `read` makes of `given`. A keyword that it does not ask for is an error.
    pub fn read<T>(
        given: Bound<'py, PyDict>,
        read: impl FnOnce(&mut Self) -> PyResult<T>,
    ) -> PyResult<T> {
        let mut keywords = Self { given, known: Vec::new() };
        let result = read(&mut keywords)?;
        keywords.known.sort_unstable();
        keywords.known.dedup();
        let mut names = keywords.given.keys().into_iter().map(|name| name.to_string());
        let Some(unknown) = names.find(|name| !keywords.known.contains(&name.as_str())) else {
            return Ok(result);
        };
        let known = keywords.known.join(", ");
        Err(PyTypeError::new_err(format!("unknown keyword '{unknown}'; there are: {known}")))
    }

    fn with<T>(
        &mut self,
        name: &'static str,
        convert: impl FnOnce(&Bound<'py, PyAny>) -> PyResult<T>,
    ) -> PyResult<Option<T>> {
        self.known.push(name);
        let Some(value) = self.given.get_item(name)?.filter(|value| !value.is_none()) else {
            return Ok(None);
        };
        convert(&value).map(Some).map_err(|error| {
            let py = value.py();
            let message = format!("{name}: {}", error.value(py));
            match error.is_instance_of::<PyTypeError>(py) {
                true => PyTypeError::new_err(message),
                false => wrong(message),
            }
        })
    }

    pub fn get<T: FromPyObjectOwned<'py>>(&mut self, name: &'static str) -> PyResult<Option<T>> {
        self.with(name, extract)
    }

    /// Replaces the default in `place`, if the keyword is given.
    pub fn set<T: FromPyObjectOwned<'py>>(
        &mut self,
        name: &'static str,
        place: &mut T,
    ) -> PyResult<()> {
        self.get(name).map(|given| given.into_iter().for_each(|value| *place = value))
    }

    /// The same for one of several names.
    pub fn choose<T: Copy>(
        &mut self,
        name: &'static str,
        choices: &[(&str, T)],
        place: &mut T,
    ) -> PyResult<()> {
        *place = self.with(name, |value| choice(value, choices))?.unwrap_or(*place);
        Ok(())
    }

    /// One number, or several.
    pub fn numbers(&mut self, name: &'static str) -> PyResult<Vec<f64>> {
        self.with(name, flattened).map(Option::unwrap_or_default)
    }

    /// One plane, sphere or cylinder, or several.
    pub fn cuts(&mut self, name: &'static str) -> PyResult<Vec<Level>> {
        let all = |value: &Bound<PyAny>| match flattened(value)?.len() {
            1..8 => Ok(vec![cut(value)?]),
            _ => value.try_iter()?.map(|one| cut(&one?)).collect(),
        };
        self.with(name, all).map(Option::unwrap_or_default)
    }

    pub fn planes(&mut self, name: &'static str) -> PyResult<Vec<Plane>> {
        let plane = |cut| match cut {
            Level::Plane(plane) => Ok(plane),
            _ => Err(wrong(format!("{name}: a picture is cut by planes only"))),
        };
        self.cuts(name)?.into_iter().map(plane).collect()
    }

    pub fn scalar(&mut self) -> PyResult<Scalar> {
        let read = |value: &Bound<PyAny>| {
            extract(value).map(Scalar::Component).or_else(|_| choice(value, &SCALARS))
        };
        self.with("scalar", read).map(Option::unwrap_or_default)
    }

    /// From an STL file, or from the corners of triangles.
    pub fn trim(&mut self) -> PyResult<Option<Trim>> {
        let mesh = |value: &Bound<PyAny>| match extract::<PathBuf>(value) {
            Ok(path) => TrimMesh::open(path).map_err(exception),
            Err(_) => TrimMesh::new(&extract::<Vec<_>>(value)?).map_err(exception),
        };
        match (self.with("trim", mesh)?, self.with("trim_outside", mesh)?) {
            (Some(_), Some(_)) => Err(wrong("give trim or trim_outside, not both")),
            (inner, outer) => {
                let outside = inner.is_none();
                Ok(inner.or(outer).map(|mesh| Trim { mesh: Arc::new(mesh), outside }))
            }
        }
    }
}

fn extract<'py, T: FromPyObjectOwned<'py>>(value: &Bound<'py, PyAny>) -> PyResult<T> {
    value.extract().map_err(Into::into)
}

fn choice<T: Copy>(value: &Bound<PyAny>, choices: &[(&str, T)]) -> PyResult<T> {
    let given = value.to_string();
    choices.iter().find(|(name, _)| *name == given).map(|found| found.1).ok_or_else(|| {
        let names: Vec<_> = choices.iter().map(|choice| choice.0).collect();
        wrong(format!("'{given}' is not one of {}", names.join(", ")))
    })
}

/// The numbers in nested sequences.
fn flattened(value: &Bound<PyAny>) -> PyResult<Vec<f64>> {
    match extract::<Vec<Bound<PyAny>>>(value) {
        Ok(items) => Ok(items.iter().map(flattened).collect::<PyResult<Vec<_>>>()?.concat()),
        Err(_) => Ok(vec![extract(value)?]),
    }
}

fn cut(value: &Bound<PyAny>) -> PyResult<Level> {
    Ok(match flattened(value)?[..] {
        [x, y, z, radius] => Level::Round(Round::sphere([x, y, z], radius)),
        [x, y, z, a, b, c] => Level::Plane(Plane { origin: [x, y, z], normal: [a, b, c] }),
        [x, y, z, a, b, c, radius] => Level::Round(Round::cylinder([x, y, z], [a, b, c], radius)),
        _ => return Err(wrong(format!("{value} is not a Plane, a Sphere or a Cylinder"))),
    })
}
