//! Polylines that are drawn as lit tubes.

use super::TransferFunction;
use crate::base::cache::Cache;
use crate::{Bounds, Lines, Result};
use glam::DVec3;

/// Polylines with a value per point, ready to be drawn many times.
#[derive(Debug)]
pub struct Tubes {
    pub(crate) bounds: Bounds,
    pub(crate) points: Vec<[f64; 3]>,
    pub(crate) offsets: Vec<usize>,
    pub(crate) values: Vec<f64>,
    pub(crate) title: &'static str,
    pub(crate) cache: Cache,
}

/// How tubes are drawn.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct TubeOptions {
    /// `None` is a four-hundredth of the diagonal of the lines' bounds.
    pub radius: Option<f64>,
    /// The colours of the values; opacities are ignored. `None` is viridis over their range.
    pub transfer: Option<TransferFunction>,
}

impl Tubes {
    /// `offsets` holds where each line starts among `points`, and then their number. `values` holds
    /// one per point, or none.
    pub fn new(points: Vec<[f64; 3]>, offsets: Vec<usize>, values: Vec<f64>) -> Result<Self> {
        let count = points.len();
        ensure!(
            offsets.is_sorted() && offsets.last().is_none_or(|&end| end <= count),
            Argument,
            "the offsets do not increase within the {count} points"
        );
        ensure!(
            values.is_empty() || values.len() == count,
            Argument,
            "{} values do not fit {count} points",
            values.len()
        );
        ensure!(
            points.as_flattened().iter().all(|x| x.is_finite()),
            Argument,
            "a point of a line is not finite"
        );
        let mut bounds = if count == 0 {
            Bounds::UNIT
        } else {
            Bounds::around(points.iter().map(|&point| point.into()))
        };
        if !bounds.diagonal().is_normal() {
            bounds = bounds.padded(DVec3::splat(1f64.max(1e-6 * bounds.min().length())));
        }
        Ok(Self { bounds, points, offsets, values, title: "", cache: Cache::default() })
    }

    /// Streamlines, with their speed as the value.
    pub fn of_lines(lines: &Lines) -> Result<Self> {
        Ok(Self {
            title: "speed",
            ..Self::new(lines.points.clone(), lines.offsets.clone(), lines.speeds.clone())?
        })
    }

    /// The colours that [`TubeOptions::transfer`] stands for when it is `None`.
    pub fn default_transfer(&self) -> Result<TransferFunction> {
        let range = self.cache.get(0, || {
            let finite = || self.values.iter().copied().filter(|value| value.is_finite());
            let [low, high] = [f64::min, f64::max].map(|pick| finite().reduce(pick).unwrap_or(0.0));
            let margin = if high - low > crate::model::ROUNDING * high.abs() {
                0.0
            } else {
                (0.5 * high.abs()).max(1e-300)
            };
            Ok([low - margin, high + margin])
        })?;
        TransferFunction::named("viridis")?.rescaled(*range, false)
    }
}
