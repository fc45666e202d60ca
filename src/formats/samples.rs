//! Files of samples to fit.

use super::input::{decode_text, read_file, unpack};
use super::unstructured::{self, Sampled};
use crate::base::runtime;
use crate::{Device, DeviceKind, Error, Field, Model, Points, Result, SampleSet};
use std::path::Path;

/// The field that stands for the z of the points, unless the file has one of that name.
pub(super) const HEIGHT: &str = "z";
/// VTK's probing filters set this to 0 where they found nothing.
pub(super) const MASK: &str = "vtkValidPointMask";

impl SampleSet {
    /// Reads a `.vti`, a VTK file of cells, or a table of points with values; gzipped or not.
    ///
    /// Of a VTK file, `field` is an array, by default the active one. Point data are samples at the
    /// points, and cell data at the centres. Ghost marks and `vtkValidPointMask` mask samples. Of a series,
    /// the first step counts.
    ///
    /// A table has the columns that [`read_points`](super::read_points) takes for positions, where z may
    /// lack. Its `field` is a column, the stem of several such as `v_x` and `v_y`, or a list with
    /// commas; by default, all other columns of numbers.
    ///
    /// Without any values, or for the field `z`, the z of the points is a height over x and y.
    pub fn open(path: impl AsRef<Path>, field: Option<&str>) -> Result<Self> {
        let path = path.as_ref();
        let read = || {
            let bytes = read_file(path)?;
            let bytes = unpack(&bytes)?;
            let text = decode_text(&bytes)?;
            match unstructured::recognises(&text) {
                true => unstructured::read_samples(text.into_owned(), path, field),
                false => super::table::read_samples(&text, field).map(Sampled::Values),
            }
        };
        match runtime::run(|_| read()).map_err(|error| error.at(path.display()))? {
            Sampled::Values(samples) => Ok(samples),
            Sampled::ControlValues(name) => {
                at_nodes(&Model::open(path, &Default::default())?.field(Some(&name), 0)?)
            }
        }
    }
}

/// A field of cells, at as many points of each as it has control values.
fn at_nodes(field: &Field) -> Result<SampleSet> {
    let (mut parameters, mut patches) = (Vec::new(), Vec::new());
    for patch in field.patches() {
        let steps = patch.degree.map(|degree| degree.max(1) as f64);
        for node in patch.figure.lattice(patch.degree.map(|degree| degree + 1)) {
            let fraction = std::array::from_fn(|axis| node[axis] as f64 / steps[axis]);
            parameters.push(patch.domain.at(glam::DVec3::from_array(fraction)).to_array());
            patches.push(patch.number);
        }
    }
    let points = Points::Parameters(&parameters, Some(&patches));
    let values = Device::new(DeviceKind::Cpu)?.probe(field, points, Default::default())?.values;
    SampleSet::at_points(
        field.name(),
        field.positions(&parameters, &patches),
        field.components(),
        values,
    )
}

pub(super) fn no_such_field<'a>(field: &str, known: impl Iterator<Item = &'a str>) -> Error {
    let known: Vec<&str> = known.take(32).collect();
    let others =
        if known.is_empty() { "none at all".into() } else { format!("only {}", known.join(", ")) };
    error!(Argument, "there is no field '{field}'; there are {others}")
}

#[cfg(test)]
mod tests {
    use crate::formats::testing::survives_mutation;
    use crate::{Fit, FitOptions, SampleSet};

    #[test]
    fn mutated_samples_do_not_panic() {
        let file = tempfile::NamedTempFile::new().unwrap();
        let fit = |bytes: &[u8]| {
            std::fs::write(&file, bytes).unwrap();
            let options = FitOptions { max_functions: Some(40), ..FitOptions::default() };
            Fit::new(&SampleSet::open(&file, None)?, &options)
        };
        survives_mutation(include_bytes!("../../fuzz/seeds/samples/table.csv"), fit);
        survives_mutation(include_bytes!("../../fuzz/seeds/samples/image.vti"), fit);
    }
}
