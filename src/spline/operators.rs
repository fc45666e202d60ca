//! Bezier extraction operators with connectivity, as T-spline and U-spline codes hold a basis.

use super::{Basis, Spline};
use crate::limits::{MAX_COEFFICIENTS, MAX_PATCHES};
use crate::{Bounds, Result};

/// Elements that have no common parameter box. Each becomes a patch of its own on the unit cube, so
/// such splines need a geometry on the same elements.
#[derive(Clone, Debug)]
pub struct Extraction {
    element: Basis,
    function_count: usize,
    offsets: Vec<usize>,
    connectivity: Vec<usize>,
    operators: Vec<f64>,
}

impl Extraction {
    /// `offsets` holds where each element starts in `connectivity`, and then the length of that.
    /// For each function listed there, `operators` holds its Bernstein coefficients on that element,
    /// u fastest.
    pub fn new(
        degree: [usize; 3],
        function_count: usize,
        offsets: Vec<usize>,
        connectivity: Vec<usize>,
        operators: Vec<f64>,
    ) -> Result<Self> {
        let (element, elements, entries) = (
            Basis::bezier(degree, &[Bounds::UNIT])?,
            offsets.len().saturating_sub(1),
            connectivity.len(),
        );
        ensure!(elements > 0, Malformed, "there are no elements");
        ensure!(
            elements <= MAX_PATCHES,
            Limit,
            "{elements} elements without boxes are past the limit of {MAX_PATCHES}"
        );
        ensure!(
            function_count <= MAX_COEFFICIENTS / 8,
            Limit,
            "{function_count} functions are past the limit"
        );
        let ordered =
            offsets.is_sorted_by(|a, b| a < b) && offsets[0] == 0 && offsets[elements] == entries;
        ensure!(
            ordered,
            Malformed,
            "the offsets do not increase from the first to the last of the {entries} entries"
        );
        if let Some(entry) = connectivity.iter().position(|&function| function >= function_count) {
            return Err(error!(
                Malformed,
                "entry {entry} of the connectivity is none of the {function_count} functions"
            ));
        }
        let (found, size) = (operators.len(), element.block_size());
        ensure!(
            found == entries * size,
            Malformed,
            "{found} numbers do not fit {entries} rows of {size} of the operators"
        );
        Ok(Self { element, function_count, offsets, connectivity, operators })
    }

    /// The number of functions.
    pub fn function_count(&self) -> usize {
        self.function_count
    }

    /// The number of elements.
    pub fn element_count(&self) -> usize {
        self.offsets.len() - 1
    }

    /// A patch per element. `coefficients` holds `components` numbers per function, not multiplied
    /// by its weight.
    pub fn splines(
        &self,
        components: usize,
        coefficients: &[f64],
        weights: Option<&[f64]>,
    ) -> Result<Vec<Spline>> {
        let (count, size, channels) = (
            self.function_count,
            self.element.block_size(),
            components + usize::from(weights.is_some()),
        );
        super::basis::check_coefficients(count, components, coefficients)?;
        weights.map_or(Ok(()), |weights| super::basis::check_weights(count, weights))?;
        let element = |(index, ends): (usize, &[usize])| {
            let mut block = vec![0.0; size * channels];
            for entry in ends[0]..ends[1] {
                let function = self.connectivity[entry];
                let (control, weight) = (
                    &coefficients[function * components..][..components],
                    weights.map_or(1.0, |all| all[function]),
                );
                for (point, share) in
                    block.chunks_exact_mut(channels).zip(&self.operators[entry * size..])
                {
                    point
                        .iter_mut()
                        .zip(control.iter().chain([&1.0]))
                        .for_each(|(sum, x)| *sum += share * weight * x);
                }
            }
            let spline = match weights {
                Some(_) => Spline::from_homogeneous(self.element.clone(), channels, &block),
                None => Spline::new(self.element.clone(), components, block),
            };
            spline.map_err(|error| error.at(format_args!("element {index}")))
        };
        self.offsets.windows(2).enumerate().map(element).collect()
    }
}
