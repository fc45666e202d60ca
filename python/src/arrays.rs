//! Arrays cross as flat runs of numbers, which the package shapes.

use lrvis::DataArray;
use numpy::{Element, IntoPyArray, PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;
use pyo3::types::PyDict;

pub type Numbers<'py> = PyReadonlyArray1<'py, f64>;
pub type Array<'py, T = f64> = Bound<'py, PyArray1<T>>;

pub fn triples<'a>(numbers: &'a Numbers) -> PyResult<&'a [[f64; 3]]> {
    Ok(numbers.as_slice()?.as_chunks().0)
}

pub fn copied<'py, T: Element>(py: Python<'py>, items: &[T]) -> Array<'py, T> {
    PyArray1::from_slice(py, items)
}

pub fn indices<'py>(py: Python<'py>, items: impl Iterator<Item = usize>) -> Array<'py, i64> {
    items.map(|index| index as i64).collect::<Vec<_>>().into_pyarray(py)
}

/// By name, the components and the values.
pub fn named<'py>(py: Python<'py>, arrays: &[DataArray]) -> PyResult<Bound<'py, PyDict>> {
    let all = PyDict::new(py);
    for DataArray { name, components, values, .. } in arrays {
        all.set_item(name, (components, copied(py, values)))?;
    }
    Ok(all)
}
