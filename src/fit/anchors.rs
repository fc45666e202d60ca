//! Values in the gaps between scattered samples.
//!
//! Refinement spills over into places with few samples. The functions there can meet those and still swing
//! between them. So each gets one more sample at its middle, from a quadratic through the nearest ones.

use super::cloud::{Cloud, Layout, length};
use super::residuals::Residuals;
use super::tree::Tree;
use crate::cells::Matrix;
use crate::spline::Refinable;
use glam::DVec3;
use rayon::prelude::*;
use std::array::from_fn;

/// A function is held by its samples if their squared weights add up to so many at its peak.
const FIRM: f64 = 6.0;
/// Samples per coefficient of the quadratic.
const SAMPLES_PER_TERM: usize = 4;
/// The quadratic counts if so many times its standard error is within the tolerance.
const CONFIDENCE: f64 = 2.0;

/// The samples of `residuals` with the anchors; `None` if there are none.
pub(super) fn anchored(
    residuals: &Residuals,
    spline: &Refinable,
    tolerance: f64,
) -> Option<Cloud<'static>> {
    let cloud = residuals.cloud;
    let Layout::Tree(tree) = &cloud.layout else { return None };
    let anchor = |room: &mut Vec<_>, &windows: &[u32; 3]| {
        let mut hold = 0.0;
        residuals.reach(windows, room).each(|_, weight, _| hold += weight * weight);
        let middle = from_fn(|axis| {
            let degree = spline.degree[axis];
            let knots = spline.window(axis, windows[axis])[1..=degree].iter();
            knots.map(|&knot| spline.rulers[axis].at(knot)).sum::<f64>() / degree.max(1) as f64
        });
        let middle = DVec3::from(middle).clamp(cloud.bounds.min(), cloud.bounds.max());
        let is_loose = hold < FIRM * residuals.peak(windows).powi(2);
        Some((middle, is_loose.then(|| estimate(cloud, tree, middle, tolerance))??))
    };
    let anchors: Vec<_> =
        spline.functions.par_iter().map_init(Vec::new, anchor).flatten().collect();
    (!anchors.is_empty()).then(|| {
        let places = tree.points.iter().copied().chain(anchors.iter().map(|(at, _)| at.to_array()));
        let values = cloud.values.iter().chain(anchors.iter().flat_map(|(_, value)| value));
        Cloud::scattered(places, &Vec::from_iter(values.copied()), cloud.components, cloud.bounds).0
    })
}

/// The value at `place` of the least-squares quadratic, if that is good to `tolerance`.
fn estimate(cloud: &Cloud, tree: &Tree, place: DVec3, tolerance: f64) -> Option<Vec<f64>> {
    let (n, size) = (cloud.components, if cloud.is_surface() { 6 } else { 10 });
    let near = nearest(cloud, tree, place, SAMPLES_PER_TERM * size)?;
    let radius = near.iter().map(|(_, offset)| offset.length()).fold(0.0, f64::max);
    let terms = |&(_, offset): &(usize, DVec3)| {
        let DVec3 { x, y, z } = offset / radius;
        [1.0, x, y, x * x, x * y, y * y, z, x * z, y * z, z * z]
    };
    let rows: Vec<[f64; 10]> = near.iter().map(terms).collect();
    let product = |i: usize, j: usize| rows.iter().map(|row| row[i] * row[j]).sum();
    let Matrix(inverse) =
        Matrix((0..size).map(|i| (0..size).map(|j| product(i, j)).collect()).collect()).inverse();
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let (mut value, mut misses) = (Vec::new(), Vec::new());
    for component in 0..n {
        let given = || rows.iter().zip(near.iter().map(|(at, _)| cloud.values[at * n + component]));
        let sides: Vec<f64> = (0..size).map(|i| given().map(|(row, f)| row[i] * f).sum()).collect();
        let factors: Vec<f64> = inverse.iter().map(|row| dot(row, &sides)).collect();
        misses.extend(given().map(|(row, f)| f - dot(row, &factors)));
        value.push(factors[0]);
    }
    // Far from the samples, as in a hole, the first entry of the inverse is large.
    let spread =
        length(misses.into_iter()) * ((1.0 + inverse[0][0]) / (rows.len() - size) as f64).sqrt();
    (CONFIDENCE * spread <= tolerance && (0.0..10.0).contains(&inverse[0][0])).then_some(value)
}

/// The `count` nearest samples, each with its offset in fractions of the box.
fn nearest(cloud: &Cloud, tree: &Tree, place: DVec3, count: usize) -> Option<Vec<(usize, DVec3)>> {
    let size =
        DVec3::select(cloud.bounds.size().cmpgt(DVec3::ZERO), cloud.bounds.size(), DVec3::ONE);
    let dimension = if cloud.is_surface() { 2.0 } else { 3.0 };
    let (mut radius, mut near) =
        (0.1 * (count as f64 / cloud.len() as f64).powf(1.0 / dimension), Vec::new());
    while near.len() < count && radius < 2.0 {
        near.clear();
        radius *= 1.5;
        let reach = from_fn(|axis| [-radius, radius].map(|way| place[axis] + way * size[axis]));
        tree.within(&reach, &mut |sample, point| {
            let offset = (DVec3::from(*point) - place) / size;
            near.extend((offset.length() <= radius).then_some((sample, offset)));
        });
    }
    near.sort_by(|a, b| a.1.length_squared().total_cmp(&b.1.length_squared()));
    near.get(..count).map(<[_]>::to_vec)
}
