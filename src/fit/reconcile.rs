//! Several values at one place, which no refinement could tell apart.

use super::cloud::{STEPS, length};
use super::samples::SampleSet;
use crate::Bounds;
use rayon::prelude::*;

/// Samples that a spline can meet. Those at one place have given way to the middle of their values; or, if
/// that keeps the tolerance, to two extremes, so that the fit keeps it too.
pub(super) struct Reconciled {
    pub places: Vec<[f64; 3]>,
    pub values: Vec<f64>,
    /// For each given sample, one of these at its place.
    pub origins: Vec<u32>,
}

impl Reconciled {
    pub fn new(points: &[[f64; 3]], bounds: &Bounds, samples: &SampleSet, tolerance: f64) -> Self {
        let n = samples.components;
        let is_kept = |sample: &usize| !samples.values[sample * n].is_nan();
        let key = |sample: usize| {
            let cell = (bounds.fraction(points[sample].into()) * f64::from(STEPS / 2)).round();
            (cell.as_uvec3().to_array(), points[sample].map(|x| (x + 0.0).to_bits()), sample)
        };
        let mut order: Vec<_> =
            (0..points.len()).into_par_iter().filter(is_kept).map(key).collect();
        order.par_sort_unstable();
        let mut this =
            Self { places: Vec::new(), values: Vec::new(), origins: vec![0; points.len()] };
        for near in order.chunk_by(|a, b| a.0 == b.0) {
            let all = Spread::of(samples, near.iter().map(|entry| entry.2));
            for same in near.chunk_by(|a, b| a.1 == b.1) {
                same.iter().for_each(|entry| this.origins[entry.2] = this.places.len() as u32);
                if near.len() == 1 || all.radius >= tolerance {
                    this.values.extend(&all.middle);
                } else {
                    let own = Spread::of(samples, same.iter().map(|entry| entry.2));
                    let opposite = own.farthest.iter().zip(&own.middle).map(|(a, b)| 2.0 * b - a);
                    this.values.extend(
                        own.farthest.iter().copied().chain(opposite.filter(|_| own.radius > 0.0)),
                    );
                }
                this.places.resize(this.values.len() / n, points[same[0].2]);
            }
        }
        this
    }
}

/// How the values of some samples lie.
struct Spread<'a> {
    middle: Vec<f64>,
    farthest: &'a [f64],
    radius: f64,
}

impl<'a> Spread<'a> {
    fn of(samples: &'a SampleSet, some: impl Iterator<Item = usize> + Clone) -> Self {
        let n = samples.components;
        let values = some.map(|sample| &samples.values[sample * n..][..n]);
        let middle = |component: usize| {
            let all = || values.clone().map(|value| value[component]);
            all().fold(f64::INFINITY, f64::min).midpoint(all().fold(f64::NEG_INFINITY, f64::max))
        };
        let middle: Vec<f64> = (0..n).map(middle).collect();
        let measured =
            values.map(|value| (length(value.iter().zip(&middle).map(|(a, b)| a - b)), value));
        let (radius, farthest) = measured.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default();
        Self { middle, farthest, radius }
    }
}
