//! The search for folds in a geometry, against closed forms and dense sampling.

use crate::shapes::*;
use crate::support::*;
use glam::{DMat3, DQuat, DVec3};
use lrvis::*;
use proptest::collection::vec;
use std::cell::Cell;

/// The inverted elements and the left-handed patches.
fn findings(patches: Vec<Spline>) -> (usize, usize) {
    let found = Model::from_geometry(patches).unwrap().check(None, 0).unwrap();
    (found.inverted_elements, found.left_handed_patches)
}

fn moved(geometry: &Spline, by: impl Fn(DVec3) -> DVec3) -> Spline {
    affine_on(geometry, |point| by(point).to_array())
}

/// The same shape askew and far from the origin, where rounding blurs every coincidence.
fn askew(geometry: &Spline) -> Spline {
    let turn = DQuat::from_scaled_axis(DVec3::new(0.3, -0.7, 0.5));
    moved(geometry, |point| turn * point + DVec3::new(70.0, -30.0, 10.0))
}

/// A rational image under a projective map, whose Jacobian is positive.
fn in_perspective(geometry: &Spline) -> Spline {
    let points = geometry.coefficients().chunks(3);
    let points: Vec<f64> =
        points.flat_map(|p| [p[0], p[1], p[2], 2.0 + 0.9 * p[0] - 0.7 * p[1] + p[2]]).collect();
    Spline::from_homogeneous(geometry.basis().clone(), 4, &points).unwrap()
}

/// `geometry` is right-handed, and has `folded` elements however it is placed.
#[track_caller]
fn assert_folds(geometry: &Spline, folded: usize) {
    for form in [geometry.clone(), in_perspective(geometry)] {
        assert_eq!(findings(vec![askew(&form)]), (folded, 0));
        assert_eq!(findings(vec![moved(&form, |point| -1e-30 * point)]), (folded, 1));
        assert_eq!(findings(vec![form]), (folded, 0));
    }
}

/// The map whose Jacobian is the squared distance from a point, less `depth`.
fn pocket(depth: f64) -> impl Fn(DVec3) -> [f64; 3] {
    move |u| {
        let d = u - DVec3::new(0.31, 0.62, 0.83);
        [d.x.powi(3) / 3.0 + d.x * (d.y * d.y + d.z * d.z - depth), u.y, u.z]
    }
}

#[test]
fn a_doubled_control_point_is_sound_and_the_least_overshoot_is_not() {
    for (third, folded) in [(0.9, 0), (1.0, 0), (1.0 + 1e-8, 1), (1.02, 1)] {
        let point = |i: usize| [[0.0, 0.4, third, 1.0][i % 4], (i / 4 % 2) as f64, (i / 8) as f64];
        let basis = Basis::bezier([3, 1, 1], &[UNIT]).unwrap();
        assert_folds(&Spline::new(basis, 3, (0..16).flat_map(point).collect()).unwrap(), folded);
    }
}

#[test]
fn a_small_pocket_is_found_in_each_element_that_it_reaches() {
    for (depth, folded) in [(-1e-8, 0), (0.0, 0), (1e-8, 1)] {
        assert_folds(&spline([3, 2, 2], &[UNIT], pocket(depth)), folded);
    }
    // The faces of its element are 0.06, 0.08, 0.12 and more away, and the nearest edge 0.1.
    for (radius, folded) in [(0.059, 1), (0.061, 2), (0.099, 3), (0.101, 4)] {
        assert_folds(&spline([3, 2, 2], &grid(&UNIT, [4; 3]), pocket(radius * radius)), folded);
    }
}

#[test]
fn the_highest_degree_is_decided_too() {
    for (depth, folded) in [(-1e-5, 0), (1e-5, 1)] {
        let geometry = spline([12; 3], &[UNIT], pocket(depth));
        assert_eq!(findings(vec![in_perspective(&geometry), geometry]), (2 * folded, 0));
    }
}

#[test]
fn collapsed_edges_poles_and_sheets_of_zero_are_no_folds() {
    assert_folds(&spline([1; 3], &[UNIT], |u| [u.x, u.x * u.y, u.z]), 0);
    assert_folds(&spline([1; 3], &[UNIT], |u| [u.x, u.x * u.y, u.x * u.y * u.z]), 0);
    assert_eq!(findings(vec![ball(), askew(&ball())]).0, 0);
    assert_eq!(findings(vec![pipe([0.0, 1.0]), askew(&pipe([1.0, 0.0]))]), (0, 1));
    for (depth, folded) in [(0.0, 0), (1e-7, 1)] {
        let slanted = |u: DVec3| {
            let distance = u.x + 0.37 * u.y - 0.71;
            [distance.powi(3) / 3.0 - depth * distance, u.y, u.z]
        };
        assert_folds(&spline([3, 3, 1], &[UNIT], slanted), folded);
    }
}

#[test]
fn a_flat_element_has_no_sign_and_a_mirrored_one_is_inverted() {
    for (slope, inverted) in [(0.0, 0), (-0.5, 1)] {
        let bent = |u: DVec3| [u.x.min(0.75) + slope * (u.x - 0.75).max(0.0), u.y, u.z];
        assert_folds(&spline([1; 3], &grid(&UNIT, [4, 1, 1]), bent), inverted);
    }
}

#[test]
fn bounds_agree_with_dense_samples_on_random_elements() {
    let samples: Vec<_> = grid(&Bounds { low: [0.0; 3], high: [1.04; 3] }, [26; 3])
        .iter()
        .map(|cell| cell.low.map(|x| x.min(1.0)))
        .collect();
    let outcomes = [Cell::new(0), Cell::new(0)];
    let inputs = ([1..=3usize, 1..=3, 1..=3], vec(-1.0..1.0, 4 * 64), 0.1..0.7, 0..2);
    for_all(200, inputs, |(degree, noise, strength, rational)| {
        let cube = spline(degree, &[UNIT], |u| u.to_array());
        let shifts = noise.iter().zip(degree.iter().cycle()).map(|(x, &p)| strength * x / p as f64);
        let points = cube.coefficients().iter().zip(shifts).map(|(x, shift)| x + shift).collect();
        let mut basis = cube.basis().clone();
        if rational == 1 {
            let weights = noise.iter().rev().take(basis.function_count());
            basis = basis.with_weights(weights.map(|x| 1.0 + strength * x).collect()).unwrap();
        }
        let model = Model::from_geometry(vec![Spline::new(basis, 3, points).unwrap()]).unwrap();
        let (field, points) = (model.field(None, 0).unwrap(), Points::Parameters(&samples, None));
        let gradients = CPU.probe(&field, points, with_gradients()).unwrap().gradients;
        let determinants = gradients.chunks(9).map(|j| DMat3::from_cols_slice(j).determinant());
        let least = determinants.fold(f64::INFINITY, f64::min);
        let folded = model.check(None, 0).unwrap().inverted_elements;
        // A shallow fold may lie between the samples.
        assert!(if folded == 1 { least < 0.01 } else { least > 0.0 }, "{folded} at {least}");
        outcomes[folded].update(|count| count + 1);
    });
    assert!(outcomes.iter().all(|count| count.get() > 40), "{outcomes:?}");
}
