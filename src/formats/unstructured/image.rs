//! The pieces of a `.vti`, which only a fit reads.

use super::markup::Element;
use super::piece::Arrays;
use super::xml::Reader;
use crate::Result;
use crate::base::grid_position;
use crate::formats::tokens::{parse_real, quote};
use crate::limits::MAX_ARRAY_VALUES;
use glam::{DMat3, DVec3};

pub(super) struct Image {
    pub on_points: Arrays,
    pub on_cells: Arrays,
    first: [f64; 3],
    point_counts: [usize; 3],
    origin: DVec3,
    /// From indices to space.
    steps: DMat3,
}

impl Image {
    /// Those that have points.
    pub fn pieces(reader: &Reader, whole: &Element) -> Result<Vec<Self>> {
        let (origin, steps) = reader.at(whole, || {
            let turn = numbers(whole, "Direction", Some(DMat3::IDENTITY.to_cols_array()))?;
            let spacing = DMat3::from_diagonal(numbers(whole, "Spacing", Some([1.0; 3]))?.into());
            Ok((
                numbers(whole, "Origin", Some([0.0; 3]))?.into(),
                DMat3::from_cols_array(&turn).transpose() * spacing,
            ))
        })?;
        let mut pieces = Vec::new();
        for piece in whole.all("Piece") {
            let extent: [f64; 6] = reader.at(piece, || numbers(piece, "Extent", None))?;
            let point_counts = [0, 2, 4].map(|i| (extent[i + 1] - extent[i] + 1.0) as usize);
            let count = point_counts.iter().fold(1, |product: usize, &n| product.saturating_mul(n));
            ensure!(
                count <= MAX_ARRAY_VALUES,
                Limit,
                "points are past the limit of {MAX_ARRAY_VALUES}"
            );
            let [on_points, on_cells] =
                ["PointData", "CellData"].map(|tag| reader.data(piece, tag, "").map(|all| all.0));
            let first = [0, 2, 4].map(|i| extent[i]);
            let image = Self {
                on_points: on_points?,
                on_cells: on_cells?,
                first,
                point_counts,
                origin,
                steps,
            };
            pieces.extend((count > 0).then_some(image));
        }
        Ok(pieces)
    }

    /// The points or the cells along each axis.
    pub fn counts(&self, of_cells: bool) -> [usize; 3] {
        self.point_counts.map(|count| if of_cells { count.max(2) - 1 } else { count })
    }

    fn position(&self, indices: [usize; 3], of_cell: bool) -> [f64; 3] {
        let centre = self.point_counts.map(|count| if of_cell && count > 1 { 0.5 } else { 0.0 });
        let indices =
            DVec3::from(indices.map(|i| i as f64)) + DVec3::from(self.first) + DVec3::from(centre);
        (self.origin + self.steps * indices).into()
    }

    /// The coordinates along each axis, unless the image is turned.
    pub fn axes(&self, of_cells: bool) -> Option<[Vec<f64>; 3]> {
        let is_upright = (0..3).all(|a| (0..3).all(|b| a == b || self.steps.col(a)[b] == 0.0));
        let axis = |axis: usize| {
            (0..self.counts(of_cells)[axis])
                .map(|i| self.position([i; 3], of_cells)[axis])
                .collect()
        };
        is_upright.then(|| [0, 1, 2].map(axis))
    }

    pub fn points(&self, of_cells: bool) -> Vec<[f64; 3]> {
        let counts = self.counts(of_cells);
        (0..counts.iter().product())
            .map(|index| self.position(grid_position(index, counts), of_cells))
            .collect()
    }
}

fn numbers<const N: usize>(
    element: &Element,
    name: &str,
    default: Option<[f64; N]>,
) -> Result<[f64; N]> {
    let Some(text) = element.attribute(name) else {
        return default.ok_or_else(|| element.lacks(name));
    };
    let parsed =
        text.split_whitespace().map(|word| parse_real(word.as_bytes()).filter(|x| x.is_finite()));
    let parsed = parsed.collect::<Option<Vec<f64>>>().and_then(|all| all.try_into().ok());
    parsed.ok_or_else(|| {
        error!(Malformed, "the {name} needs {N} numbers, but is {}", quote(text.as_bytes()))
    })
}
