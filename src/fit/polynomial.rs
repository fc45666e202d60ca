//! The best single polynomial, by the normal equations. Sweeps are slowest on just this basis.

use super::residuals::Residuals;
use crate::spline::Refinable;

/// The coefficients of a `spline` of one element, changed by least squares.
pub(super) fn solved(residuals: &Residuals, spline: &Refinable) -> Vec<f64> {
    let (cloud, size, n) = (residuals.cloud, spline.functions.len(), spline.components);
    // Each row of the matrix is followed by its right-hand sides.
    let mut rows = vec![vec![0.0; size + n]; size];
    for sample in (0..cloud.len()).filter(|&sample| !residuals.error(sample).is_nan()) {
        let position = cloud.position(sample);
        let weight = |&windows: &[u32; 3]| {
            residuals
                .profiles(windows)
                .iter()
                .zip(position)
                .map(|(profile, x)| profile.at(x).weight)
                .product()
        };
        let sides = residuals.values[sample * n..][..n].iter().map(|residual| residual.get());
        let terms: Vec<f64> = spline.functions.iter().map(weight).chain(sides).collect();
        for (row, factor) in rows.iter_mut().zip(&terms) {
            row.iter_mut().zip(&terms).for_each(|(entry, term)| *entry += factor * term);
        }
    }
    // Functions that the samples leave undecided keep their coefficients.
    let least_pivot = 1e-13 * (0..size).map(|i| rows[i][i]).fold(0.0, f64::max);
    for pivot in 0..size {
        let scale = if rows[pivot][pivot] > least_pivot { rows[pivot][pivot].recip() } else { 0.0 };
        let unit: Vec<f64> = rows[pivot].iter().map(|entry| entry * scale).collect();
        for row in &mut rows {
            let factor = row[pivot];
            row.iter_mut().zip(&unit).for_each(|(entry, term)| *entry -= factor * term);
        }
        rows[pivot] = unit;
    }
    spline
        .coefficients
        .iter()
        .zip(rows.iter().flat_map(|row| &row[size..]))
        .map(|(old, step)| old + step)
        .collect()
}
