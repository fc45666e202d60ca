//! Models from a solver's arrays, against the sum of B-splines as it is defined.

use crate::shapes::*;
use crate::support::*;
use glam::DVec3;
use lrvis::*;
use proptest::collection::vec;
use proptest::prelude::*;

/// The recurrence of Cox and de Boor.
fn b_spline(knots: &[f64], x: f64) -> f64 {
    let last = knots.len() - 1;
    if last == 1 {
        return f64::from(knots[0] <= x && x < knots[1]);
    }
    let ramp = |zero: f64, one: f64| if zero == one { 0.0 } else { (x - zero) / (one - zero) };
    ramp(knots[0], knots[last - 1]) * b_spline(&knots[..last], x)
        + ramp(knots[last], knots[1]) * b_spline(&knots[1..], x)
}

/// The knots of a B-spline of degree `p`, anywhere among the sixths, with repeats.
fn any_knots(p: usize) -> impl Strategy<Value = Vec<f64>> {
    vec(0..=6u8, p + 2).prop_map(move |mut sixths| {
        sixths.sort_unstable();
        if sixths[0] == sixths[p + 1] {
            (sixths[0], sixths[p + 1]) = (0, 6);
        }
        sixths.into_iter().map(|sixth| f64::from(sixth) / 6.0).collect()
    })
}

#[test]
fn blocks_agree_with_the_sum_of_any_local_b_splines() {
    let functions = prop::array::uniform3(1..=7usize)
        .prop_flat_map(|degree| vec(degree.map(any_knots), 1..=16));
    let inputs = (functions, vec(0.1..1.1, 16), vec(0.1..1.1, 16), points_in(&UNIT, 50));
    for_all(32, inputs, |(mut functions, mut scales, mut values, points)| {
        // One function over everything, so that the domain is the unit cube.
        for knots in &mut functions[0] {
            (knots[0], *knots.last_mut().unwrap()) = (0.0, 1.0);
        }
        let degree = functions[0].each_ref().map(|knots| knots.len() - 2);
        scales.truncate(functions.len());
        values.truncate(functions.len());
        let basis = Basis::local(degree, &functions.concat().concat(), Some(&scales)).unwrap();
        let field = Model::from_field("f", vec![Spline::new(basis, 1, values.clone()).unwrap()])
            .unwrap()
            .field(None, 0)
            .unwrap();

        for (point, found) in points
            .iter()
            .zip(CPU.probe(&field, Points::Positions(&points), with_gradients()).unwrap().values)
        {
            let term = |i: usize| {
                scales[i]
                    * values[i]
                    * (0..3).map(|a| b_spline(&functions[i][a], point[a])).product::<f64>()
            };
            assert!((found - (0..functions.len()).map(term).sum::<f64>()).abs() < 1e-13);
        }
    });
}

#[test]
fn the_elements_of_an_lr_file_follow_from_its_functions() {
    let text = std::fs::read_to_string(repository("tests/data/corpus/lr_deg2.lr")).unwrap();
    let lists = text
        .lines()
        .filter(|line| {
            line.matches("] x [").count() == 2 && line.contains(':') && !line.contains(',')
        })
        .flat_map(|line| line.split(['[', ']']).skip(1).step_by(2));
    let knots: Vec<f64> =
        lists.flat_map(str::split_whitespace).map(|knot| knot.parse().unwrap()).collect();
    let basis = Basis::local([2; 3], &knots, None).unwrap();
    assert_eq!((basis.function_count(), basis.element_count()), (461, 687));
}

#[test]
fn extraction_operators_give_the_spline_of_their_knots() {
    // Quadratic B-splines on 0, 0, 0, 1, 2, 2, 2 along u, and linear along v and w.
    const ALONG_U: [[[f64; 3]; 3]; 2] = [
        [[1.0, 0.0, 0.0], [0.0, 1.0, 0.5], [0.0, 0.0, 0.5]],
        [[0.5, 0.0, 0.0], [0.5, 1.0, 0.0], [0.0, 0.0, 1.0]],
    ];
    let (mut connectivity, mut operators) = (Vec::new(), Vec::new());
    for (element, row, i) in (0..24).map(|entry| (entry / 12, entry / 3 % 4, entry % 3)) {
        connectivity.push(4 * row + element + i);
        operators
            .extend((0..12).map(|k| if k / 3 == row { ALONG_U[element][i][k % 3] } else { 0.0 }));
    }
    let extraction =
        Extraction::new([2, 1, 1], 16, vec![0, 12, 24], connectivity, operators).unwrap();
    let linear = [0.0, 0.0, 1.0, 1.0];
    let knots = [&[0.0, 0.0, 0.0, 1.0, 2.0, 2.0, 2.0][..], &linear, &linear];
    let inner = Bounds { low: [0.3; 3], high: [2.9, 0.9, 0.9] };
    let inputs = (vec(0.0..0.2, 48), vec(0.8..1.2, 16), vec(0.8..1.2, 16), points_in(&inner, 100));
    for_all(8, inputs, |(shifts, weights, values, positions)| {
        let corners = (0..16).flat_map(|i| [i % 4, i / 4 % 2, i / 8]);
        let points: Vec<f64> = corners.zip(shifts).map(|(n, shift)| f64::from(n) + shift).collect();
        let tensor =
            Basis::tensor([2, 1, 1], knots).unwrap().with_weights(weights.clone()).unwrap();
        let probe = |splines: &dyn Fn(usize, &[f64]) -> Vec<Spline>| {
            let model = Model::from_geometry(splines(3, &points))
                .unwrap()
                .with_field("f", splines(1, &values))
                .unwrap();
            CPU.probe(
                &model.field(None, 0).unwrap(),
                Points::Positions(&positions),
                with_gradients(),
            )
            .unwrap()
            .values
        };
        let by_operators = probe(&|components, values| {
            extraction.splines(components, values, Some(&weights)).unwrap()
        });
        let by_knots = probe(&|components, values| {
            vec![Spline::new(tensor.clone(), components, values.to_vec()).unwrap()]
        });
        assert!(by_operators.iter().zip(by_knots).all(|(a, b)| (a - b).abs() < 1e-10));
    });
}

#[test]
fn new_coefficients_replace_the_old_ones() {
    let mut model = model_on(vec![pipe([0.0, 1.0])], |_| [0.0]);
    for time in [1.0, 2.0] {
        let before = model.field(None, 0).unwrap();
        model = model
            .with_field("f", vec![affine_on(&pipe([0.0, 1.0]), |p| [time * p.dot(DVec3::Z)])])
            .unwrap();
        let value = |field: &Field| {
            CPU.probe(field, Points::Positions(&[[0.7, 0.0, 0.5]]), with_gradients())
                .unwrap()
                .values[0]
        };
        assert!(
            (value(&model.field(None, 0).unwrap()) - 0.5 * time).abs() < 1e-12
                && (value(&before) - 0.5 * (time - 1.0)).abs() < 1e-12
        );
    }
}
