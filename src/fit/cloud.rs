//! The samples as the fit works on them: on a grid where they form one, and without contradictions.

use super::grid::Grid;
use super::reconcile::Reconciled;
use super::samples::{Places, SampleSet};
use super::tree::Tree;
use crate::base::grid_position;
use crate::spline::Ruler;
use crate::{Bounds, Result};
use glam::DVec3;
use rayon::prelude::*;
use std::array::from_fn;
use std::borrow::Cow;

/// Scattered points can be told apart down to this share of their box.
pub(super) const STEPS: u32 = 1 << 24;

pub(super) enum Layout {
    Grid(Grid),
    Tree(Tree),
}

pub(super) struct Cloud<'a> {
    pub layout: Layout,
    pub bounds: Bounds,
    pub components: usize,
    /// `[sample][component]`; NaN in the gaps of a grid.
    pub values: Cow<'a, [f64]>,
}

/// For each given sample the one of the cloud that is at its place, unless they are the same.
pub(super) struct Origins(Option<Vec<u32>>);

pub(super) fn length(vector: impl Iterator<Item = f64>) -> f64 {
    vector.map(|x| x * x).sum::<f64>().sqrt()
}

impl<'a> Cloud<'a> {
    pub fn of(samples: &'a SampleSet, tolerance: f64) -> Result<(Self, Origins)> {
        let components = samples.components;
        let points = match &samples.places {
            Places::Grid(axes) => {
                let grid = Grid { axes: axes.clone() };
                return Ok((
                    Self::on_grid(grid, components, Cow::from(&samples.values)),
                    Origins(None),
                ));
            }
            Places::Points(points) => points,
        };
        if let Some((grid, places)) = Grid::under(points)
            && let Some(values) = spread_over(&grid, &places, samples)?
        {
            return Ok((Self::on_grid(grid, components, values.into()), Origins(Some(places))));
        }
        let bounds = Bounds::around(points.iter().copied().map(DVec3::from));
        let Reconciled { places, values, origins } =
            Reconciled::new(points, &bounds, samples, tolerance);
        let (cloud, order) = Cloud::scattered(places.into_iter(), &values, components, bounds);
        let mut numbers = vec![0; order.len()];
        order.iter().zip(0..).for_each(|(&before, now)| numbers[before as usize] = now);
        Ok((
            cloud,
            Origins(Some(origins.into_iter().map(|before| numbers[before as usize]).collect())),
        ))
    }

    /// With the number that each of its samples had in `places`.
    pub fn scattered(
        places: impl Iterator<Item = [f64; 3]>,
        values: &[f64],
        components: usize,
        bounds: Bounds,
    ) -> (Self, Vec<u32>) {
        let (tree, order) = Tree::new(places);
        let values = picked(values, components, &order).into();
        (Self { layout: Layout::Tree(tree), bounds, components, values }, order)
    }

    fn on_grid(grid: Grid, components: usize, values: Cow<'a, [f64]>) -> Self {
        let low = from_fn(|axis| grid.axes[axis][0]);
        let high = from_fn(|axis| grid.axes[axis][grid.axes[axis].len() - 1]);
        Self { layout: Layout::Grid(grid), bounds: Bounds { low, high }, components, values }
    }

    pub fn grid(&self) -> Option<&Grid> {
        match &self.layout {
            Layout::Grid(grid) => Some(grid),
            Layout::Tree(_) => None,
        }
    }

    pub fn len(&self) -> usize {
        self.values.len() / self.components
    }

    pub fn is_surface(&self) -> bool {
        self.bounds.size().z == 0.0
    }

    pub fn position(&self, sample: usize) -> [f64; 3] {
        match &self.layout {
            Layout::Grid(grid) => {
                let at = grid_position(sample, grid.counts());
                from_fn(|axis| grid.axes[axis][at[axis]])
            }
            Layout::Tree(tree) => tree.points[sample],
        }
    }

    /// The places that knots may take along `axis`.
    pub fn ruler(&self, axis: usize, degree: usize) -> Ruler {
        let (low, high) = (self.bounds.low[axis], self.bounds.high[axis]);
        match &self.layout {
            _ if degree == 0 => Ruler::Marks([0.0, 1.0].into()),
            Layout::Grid(grid) => grid.ruler(axis, degree),
            Layout::Tree(_) => {
                // Far from the origin, rounding leaves fewer places.
                let room = (high - low) / (1e-12 * low.abs().max(high.abs()));
                Ruler::Even { low, high, steps: 1 << (room as u32).clamp(1, STEPS).ilog2() }
            }
        }
    }

    /// The same at half the resolution.
    pub fn thinned(&self) -> Cloud<'static> {
        let (layout, kept) = match &self.layout {
            Layout::Grid(grid) => {
                let (grid, kept) = grid.thinned();
                (Layout::Grid(grid), kept)
            }
            Layout::Tree(tree) => {
                let (tree, kept) = tree.thinned(if self.is_surface() { 4 } else { 8 });
                (Layout::Tree(tree), kept)
            }
        };
        let values = picked(&self.values, self.components, &kept).into();
        Cloud { layout, bounds: self.bounds, components: self.components, values }
    }
}

fn picked(values: &[f64], components: usize, samples: &[u32]) -> Vec<f64> {
    samples
        .iter()
        .flat_map(|&sample| &values[sample as usize * components..][..components])
        .copied()
        .collect()
}

/// The values at each place of `grid`, unless two at one place differ.
fn spread_over(grid: &Grid, places: &[u32], samples: &SampleSet) -> Result<Option<Vec<f64>>> {
    let n = samples.components;
    let mut values =
        crate::base::try_zeroed(grid.counts().iter().product::<usize>() * n, "a grid")?;
    values.fill(f64::NAN);
    for (&place, given) in places.iter().zip(samples.values.chunks_exact(n)) {
        let held = &mut values[place as usize * n..][..n];
        if held[0].is_nan() {
            held.copy_from_slice(given);
        } else if held != given && !given[0].is_nan() {
            return Ok(None);
        }
    }
    Ok(Some(values))
}

impl Origins {
    /// The errors of the given samples, from the `residuals` of the cloud's.
    pub fn errors(&self, samples: &SampleSet, cloud: &Cloud, residuals: &[f64]) -> Vec<f64> {
        let n = samples.components;
        let error = |(sample, given): (usize, &[f64])| {
            let start = n * self.0.as_ref().map_or(sample, |origins| origins[sample] as usize);
            length((0..n).map(|c| given[c] - cloud.values[start + c] + residuals[start + c]))
        };
        samples.values.par_chunks_exact(n).enumerate().map(error).collect()
    }
}
