//! Values at places, as a caller gives them.

use crate::base::grid_position;
use crate::limits::{MAX_ARRAY_VALUES, MAX_COMPONENTS};
use crate::{Bounds, Result};
use glam::DVec3;
use std::array::from_fn;

/// An axis along which the samples spread less than this share of their diagonal is flat.
const FLAT: f64 = 1e-12;
/// Squares of greater values would overflow.
const MAX_MAGNITUDE: f64 = 1e140;

/// Values on a grid or at scattered points, to [fit](crate::Fit::new) a spline to.
///
/// A sample with a component that is not finite is left out. Samples with one and the same z give a
/// surface over x and y; in a plane of one x or y, its parameters are the other two coordinates.
#[derive(Clone, Debug)]
pub struct SampleSet {
    name: String,
    /// With a flat axis last, and at 0.
    pub(super) places: Places,
    pub(super) components: usize,
    /// All components of a sample that is left out are NaN.
    pub(super) values: Vec<f64>,
    extremes: Vec<[f64; 2]>,
    is_surface: bool,
}

#[derive(Clone, Debug)]
pub(super) enum Places {
    /// Rising coordinates along each axis.
    Grid([Vec<f64>; 3]),
    Points(Vec<[f64; 3]>),
}

impl SampleSet {
    /// `values` are `[z][y][x][component]`, at the coordinates that `axes` list. Steps need not be even.
    pub fn on_grid(
        name: &str,
        axes: [&[f64]; 3],
        components: usize,
        values: Vec<f64>,
    ) -> Result<Self> {
        let counts = axes.map(<[f64]>::len);
        let count = counts.iter().fold(1, |product: usize, &n| product.saturating_mul(n));
        check_values(count, components, &values)?;
        let is_finite = axes.iter().copied().flatten().all(|x| x.abs() < MAX_MAGNITUDE);
        ensure!(is_finite, Argument, "a coordinate of the grid is not finite, or too great");
        let box_of = |pick: fn(&[f64]) -> f64| DVec3::from(axes.map(pick));
        let bounds = Bounds::new(box_of(|axis| axis[0]), box_of(|axis| axis[axis.len() - 1]));
        let is_plain =
            |axis: &&[f64]| axis.is_sorted_by(|a, b| b - a > FLAT * bounds.diagonal().max(a.abs()));
        if !axes.iter().all(is_plain) {
            let point = |index| {
                let at = grid_position(index, counts);
                from_fn(|axis| axes[axis][at[axis]])
            };
            return Self::at_points(name, (0..count).map(point).collect(), components, values);
        }
        let kept = spread_axes(&bounds)?;
        let axes = from_fn(|axis| kept.get(axis).map_or(vec![0.0], |&own| axes[own].to_vec()));
        Self::new(name, Places::Grid(axes), kept.len() == 2, components, values)
    }

    /// `values` are `[point][component]`. Points may repeat.
    pub fn at_points(
        name: &str,
        mut points: Vec<[f64; 3]>,
        components: usize,
        values: Vec<f64>,
    ) -> Result<Self> {
        check_values(points.len(), components, &values)?;
        let is_wrong = |point: &[f64; 3]| !point.iter().all(|x| x.abs() < MAX_MAGNITUDE);
        if let Some(index) = points.iter().position(is_wrong) {
            return Err(error!(Argument, "point {index} is not finite, or too far out"));
        }
        let kept = spread_axes(&Bounds::around(points.iter().copied().map(DVec3::from)))?;
        for point in points.iter_mut().filter(|_| kept.len() == 2) {
            *point = [point[kept[0]], point[kept[1]], 0.0];
        }
        Self::new(name, Places::Points(points), kept.len() == 2, components, values)
    }

    /// The z of `points` as a function of their x and y.
    pub fn of_heights(name: &str, points: &[[f64; 3]]) -> Result<Self> {
        let (places, heights) = points.iter().map(|&[x, y, z]| ([x, y, 0.0], z)).unzip();
        Self::at_points(name, places, 1, heights)
    }

    fn new(
        name: &str,
        places: Places,
        is_surface: bool,
        components: usize,
        mut values: Vec<f64>,
    ) -> Result<Self> {
        let mut extremes = vec![[f64::INFINITY, f64::NEG_INFINITY]; components];
        for sample in values.chunks_exact_mut(components) {
            if !sample.iter().all(|value| value.is_finite()) {
                sample.fill(f64::NAN);
            }
            for ([low, high], &value) in extremes.iter_mut().zip(&*sample) {
                (*low, *high) = (low.min(value), high.max(value));
            }
        }
        ensure!(
            extremes[0][0].is_finite(),
            Argument,
            "every sample of {name} is masked or not finite"
        );
        ensure!(
            extremes.as_flattened().iter().all(|value| value.abs() < MAX_MAGNITUDE),
            Limit,
            "values of {name} are past the limit of {MAX_MAGNITUDE:e}; mark missing ones as NaN"
        );
        Ok(Self { name: name.into(), places, components, values, extremes, is_surface })
    }

    /// The name of the values.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Numbers per sample.
    pub fn components(&self) -> usize {
        self.components
    }

    /// Whether the samples lie in a plane, and so give a surface.
    pub fn is_surface(&self) -> bool {
        self.is_surface
    }

    /// The least and the greatest value of each component.
    pub(super) fn extremes(&self) -> &[[f64; 2]] {
        &self.extremes
    }

    /// The diagonal of the box round the values.
    pub(super) fn range(&self) -> f64 {
        super::cloud::length(self.extremes.iter().map(|[low, high]| high - low))
    }
}

fn check_values(count: usize, components: usize, values: &[f64]) -> Result<()> {
    ensure!(
        (1..=MAX_COMPONENTS).contains(&components),
        Argument,
        "a sample has from 1 to {MAX_COMPONENTS} components, not {components}"
    );
    ensure!(count > 0, Argument, "there are no samples");
    let (found, needed) = (values.len(), count.saturating_mul(components));
    ensure!(needed <= MAX_ARRAY_VALUES, Limit, "values are past the limit of {MAX_ARRAY_VALUES}");
    ensure!(found == needed, Argument, "{count} samples need {needed} values, not {found}");
    Ok(())
}

/// The two or three axes that are not flat.
fn spread_axes(bounds: &Bounds) -> Result<Vec<usize>> {
    let least = |axis: usize| FLAT * bounds.diagonal().max(bounds.low[axis].abs());
    let kept: Vec<usize> = (0..3).filter(|&axis| bounds.size()[axis] > least(axis)).collect();
    ensure!(
        kept.len() >= 2,
        Argument,
        "the samples lie at one point or along one axis, but a fit needs an area or a volume"
    );
    if let [first, 2] = kept[..] {
        log::warn!("the samples lie in a plane; its {} and z become x and y", ["x", "y"][first]);
    }
    Ok(kept)
}
