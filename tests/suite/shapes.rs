//! Splines that equal a formula.

use glam::DVec3;
use lrvis::{Basis, Bounds, Field, Model, Spline};
use std::f64::consts::FRAC_1_SQRT_2;

pub const CUBE: Bounds = Bounds { low: [-1.0; 3], high: [1.0; 3] };
pub const UNIT: Bounds = Bounds { low: [0.0; 3], high: [1.0; 3] };

pub fn at(bounds: &Bounds, fraction: DVec3) -> DVec3 {
    DVec3::from(bounds.low) * (1.0 - fraction) + DVec3::from(bounds.high) * fraction
}

pub fn position(index: usize, counts: [usize; 3]) -> DVec3 {
    DVec3::from(
        [index % counts[0], index / counts[0] % counts[1], index / counts[0] / counts[1]]
            .map(|n| n as f64),
    )
}

pub fn grid(bounds: &Bounds, counts: [usize; 3]) -> Vec<Bounds> {
    let corner = |place: DVec3| at(bounds, place / DVec3::from(counts.map(|n| n as f64))).into();
    let places = (0..counts.iter().product()).map(|index| position(index, counts));
    places.map(|place| Bounds { low: corner(place), high: corner(place + 1.0) }).collect()
}

/// `bounds` halved `levels` times round `focus`.
pub fn graded(bounds: &Bounds, focus: DVec3, levels: usize) -> Vec<Bounds> {
    let mut boxes = vec![*bounds];
    for _ in 0..levels {
        let near =
            |b: &mut Bounds| focus.cmpge(b.low.into()).all() && focus.cmple(b.high.into()).all();
        let split: Vec<_> = boxes.extract_if(.., near).collect();
        boxes.extend(split.iter().flat_map(|b| grid(b, [2; 3])));
    }
    boxes
}

/// Turns values at evenly spaced nodes, `stride` apart, into Bernstein coefficients.
fn interpolate(values: &mut [f64], degree: usize, stride: usize) {
    let binomial = |k: usize| (0..k).fold(1.0, |b, i| b * (degree - i) as f64 / (i + 1) as f64);
    let bernstein =
        |k: usize, t: f64| binomial(k) * t.powi(k as i32) * (1.0 - t).powi((degree - k) as i32);
    let row = |i: usize| {
        (0..=degree)
            .map(|k| bernstein(k, i as f64 / degree.max(1) as f64))
            .chain([values[i * stride]])
            .collect()
    };
    let mut rows: Vec<Vec<f64>> = (0..=degree).map(row).collect();
    for pivot in 0..=degree {
        let unit: Vec<f64> = rows[pivot].iter().map(|x| x / rows[pivot][pivot]).collect();
        for (i, row) in rows.iter_mut().enumerate() {
            let factor = row[pivot] - f64::from(i == pivot);
            row.iter_mut().zip(&unit).for_each(|(x, u)| *x -= factor * u);
        }
    }
    (0..=degree).for_each(|i| values[i * stride] = rows[i][degree + 1]);
}

/// The spline that interpolates `formula` on each of `boxes`; it is exact up to `degree`.
pub fn spline<const N: usize>(
    degree: [usize; 3],
    boxes: &[Bounds],
    formula: impl Fn(DVec3) -> [f64; N],
) -> Spline {
    let (orders, spans) = (degree.map(|p| p + 1), DVec3::from(degree.map(|p| p.max(1) as f64)));
    let block = |bounds: &Bounds| {
        let nodes =
            (0..orders.iter().product()).map(|index| at(bounds, position(index, orders) / spans));
        let (mut values, mut stride): (Vec<f64>, _) = (nodes.flat_map(&formula).collect(), N);
        for order in orders {
            (0..values.len())
                .filter(|i| i / stride % order == 0)
                .for_each(|i| interpolate(&mut values[i..], order - 1, stride));
            stride *= order;
        }
        values
    };
    Spline::new(Basis::bezier(degree, boxes).unwrap(), N, boxes.iter().flat_map(block).collect())
        .unwrap()
}

pub fn field<const N: usize>(
    degree: usize,
    boxes: &[Bounds],
    formula: impl Fn(DVec3) -> [f64; N],
) -> Field {
    Model::from_field("f", vec![spline([degree; 3], boxes, formula)])
        .unwrap()
        .field(None, 0)
        .unwrap()
}

/// The knots, and the control points with their weights, of `quarters` of the unit circle.
fn arc(quarters: usize) -> (Vec<f64>, Vec<(f64, f64, f64)>) {
    let knots = (0..2 * quarters + 4)
        .map(|i| (i.saturating_sub(1) / 2).min(quarters) as f64 / quarters as f64);
    let point = |i: usize| {
        let ((sin, cos), weight) =
            ((i as f64 * std::f64::consts::FRAC_PI_4).sin_cos(), [1.0, FRAC_1_SQRT_2][i % 2]);
        ((cos / weight).round(), (sin / weight).round(), weight)
    };
    (knots.collect(), (0..=2 * quarters).map(point).collect())
}

/// A solid of revolution round z. Its section is linear in u, and `section` gives each row of it.
fn revolved(v_degree: usize, v_knots: &[f64], section: &[[(f64, f64, f64); 2]]) -> Spline {
    let (w_knots, circle) = arc(4);
    let (mut points, mut weights) = (Vec::new(), Vec::new());
    for (x, y, round) in circle {
        for (radius, height, weight) in section.as_flattened() {
            points.extend([radius * x, radius * y, *height]);
            weights.push(round * weight);
        }
    }
    let basis =
        Basis::tensor([1, v_degree, 2], [&[0.0, 0.0, 1.0, 1.0], v_knots, &w_knots]).unwrap();
    Spline::new(basis.with_weights(weights).unwrap(), 3, points).unwrap()
}

/// The unit ball; u is the radius. It has an axis, two poles and a centre where the map is singular.
pub fn ball() -> Spline {
    let (knots, meridian) = arc(2);
    let rows: Vec<_> =
        meridian.iter().map(|&(z, r, weight)| [(0.0, 0.0, weight), (r, z, weight)]).collect();
    revolved(2, &knots, &rows)
}

/// A left-handed pipe round z with radii 0.5 and 1, between two heights.
pub fn pipe(heights: [f64; 2]) -> Spline {
    revolved(1, &[0.0, 0.0, 1.0, 1.0], &heights.map(|z| [(0.5, z, 1.0), (1.0, z, 1.0)]))
}

/// On the basis of `geometry`, the spline that is an affine `formula` of the position.
pub fn affine_on<const N: usize>(geometry: &Spline, formula: impl Fn(DVec3) -> [f64; N]) -> Spline {
    let values = geometry.coefficients().chunks(3).map(DVec3::from_slice).flat_map(formula);
    Spline::new(geometry.basis().clone(), N, values.collect()).unwrap()
}

/// An affine `formula` of the position, on `patches`.
pub fn model_on<const N: usize>(
    patches: Vec<Spline>,
    formula: impl Fn(DVec3) -> [f64; N],
) -> Model {
    let values = patches.iter().map(|patch| affine_on(patch, &formula)).collect();
    Model::from_geometry(patches).unwrap().with_field("f", values).unwrap()
}

/// [`CUBE`] as patches whose interfaces are curved.
pub fn warped_patches(counts: [usize; 3]) -> Vec<Spline> {
    let warp = |p: DVec3| p + DVec3::new(0.1, -0.12, 0.08) * (1.0 - p * p).element_product();
    grid(&CUBE, counts)
        .iter()
        .map(|part| spline([2; 3], &[UNIT], |u| warp(at(part, u)).into()))
        .collect()
}

/// A closed mesh of a box, with each face cut into `n` by `n` squares.
pub fn box_mesh(bounds: &Bounds, n: usize) -> Vec<[[f64; 3]; 3]> {
    let mut triangles = Vec::new();
    for (face, i, j) in (0..6 * n * n).map(|index| (index / (n * n), index / n % n, index % n)) {
        let corner = |di: usize, dj: usize| {
            let mut fraction =
                [(face % 2) as f64, (i + di) as f64 / n as f64, (j + dj) as f64 / n as f64];
            fraction.rotate_right(face / 2);
            at(bounds, fraction.into()).into()
        };
        triangles.extend([
            [corner(0, 0), corner(1, 0), corner(1, 1)],
            [corner(0, 0), corner(1, 1), corner(0, 1)],
        ]);
    }
    triangles
}
