//! Models from a solver's arrays, against the sum of B-splines as it is defined.

use crate::shapes::*;
use crate::support::*;
use glam::DVec3;
use lrvis::*;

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

#[test]
fn blocks_agree_with_the_sum_of_any_local_b_splines() {
    let mut random = fastrand::Rng::with_seed(7);
    for _ in 0..20 {
        let degree = [0; 3].map(|_| random.usize(1..=7));
        // One function over everything, and others with knots anywhere, repeats among them.
        let mut knots_of = |first: bool, p: usize| {
            let mut knots: Vec<f64> =
                (0..p + 2).map(|_| f64::from(random.u8(0..=6)) / 6.0).collect();
            knots.sort_by(f64::total_cmp);
            if first || knots[0] == knots[p + 1] {
                (knots[0], knots[p + 1]) = (0.0, 1.0);
            }
            knots
        };
        let functions: Vec<[Vec<f64>; 3]> =
            (0..12).map(|i| degree.map(|p| knots_of(i == 0, p))).collect();
        let [scales, values] =
            [0, 1].map(|_| functions.iter().map(|_| 0.1 + random.f64()).collect::<Vec<_>>());
        let basis = Basis::local(degree, &functions.concat().concat(), Some(&scales)).unwrap();
        let field = Model::from_field("f", vec![Spline::new(basis, 1, values.clone()).unwrap()])
            .unwrap()
            .field(None, 0)
            .unwrap();
        let points: Vec<_> = (0..50).map(|_| random_point(&mut random, &UNIT)).collect();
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
    }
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
    let mut random = fastrand::Rng::with_seed(8);
    let points: Vec<f64> = (0..16)
        .flat_map(|i| [i % 4, i / 4 % 2, i / 8].map(|n| f64::from(n) + 0.2 * random.f64()))
        .collect();
    let [weights, values] =
        [0, 1].map(|_| (0..16).map(|_| 0.8 + 0.4 * random.f64()).collect::<Vec<_>>());

    let extraction =
        Extraction::new([2, 1, 1], 16, vec![0, 12, 24], connectivity, operators).unwrap();
    let linear = [0.0, 0.0, 1.0, 1.0];
    let tensor = Basis::tensor([2, 1, 1], [&[0.0, 0.0, 0.0, 1.0, 2.0, 2.0, 2.0], &linear, &linear])
        .unwrap()
        .with_weights(weights.clone())
        .unwrap();
    let inner = Bounds { low: [0.3; 3], high: [2.9, 0.9, 0.9] };
    let positions: Vec<_> = (0..100).map(|_| random_point(&mut random, &inner)).collect();
    let probe = |splines: &dyn Fn(usize, &[f64]) -> Vec<Spline>| {
        let model = Model::from_geometry(splines(3, &points))
            .unwrap()
            .with_field("f", splines(1, &values))
            .unwrap();
        CPU.probe(&model.field(None, 0).unwrap(), Points::Positions(&positions), with_gradients())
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
