use super::*;
use fastrand::Rng;
use rustc_hash::FxHashSet;

const DEGREES: [[usize; 3]; 8] =
    [[1, 1, 0], [2, 2, 0], [3, 3, 0], [5, 2, 0], [1, 1, 1], [2, 2, 2], [3, 3, 3], [1, 3, 2]];

/// Two components on the unit cube, with uneven marks along v.
fn start(degree: [usize; 3], steps: u32) -> Refinable {
    let even = Ruler::Even { low: 0.0, high: 1.0, steps };
    let uneven = Ruler::Marks((0..=steps).map(|knot| even.at(knot).powi(2)).collect());
    let w = if degree[2] == 0 { Ruler::Marks([0.0, 1.0].into()) } else { even.clone() };
    Refinable::new(degree, [even, uneven, w], &[1.0, -2.0])
}

fn windows(spline: &Refinable, function: usize) -> [&[u32]; 3] {
    from_fn(|axis| spline.window(axis, spline.functions[function][axis]))
}

fn all_cuts(spline: &Refinable) -> Vec<Cut> {
    let pairs = (0..spline.functions.len()).flat_map(|f| (0..3).map(move |axis| (f, axis)));
    let cuts = pairs.flat_map(|(function, axis)| {
        middles(windows(spline, function)[axis]).map(move |(_, knot)| Cut { function, axis, knot })
    });
    cuts.collect()
}

fn random_cuts(spline: &Refinable, count: usize, rng: &mut Rng) -> Vec<Cut> {
    let all = all_cuts(spline);
    (0..count).filter_map(|_| rng.choice(&all).copied()).collect()
}

fn refine(spline: &mut Refinable, cuts: &[Cut]) {
    spline.refine(cuts, &Progress::default()).unwrap();
}

fn cox_de_boor(knots: &[f64], x: f64) -> f64 {
    let n = knots.len() - 1;
    if x < knots[0] || x >= knots[n] {
        return 0.0;
    }
    if n == 1 {
        return 1.0;
    }
    let ratio = |a: f64, b: f64| if b > 0.0 { a / b } else { 0.0 };
    ratio(x - knots[0], knots[n - 1] - knots[0]) * cox_de_boor(&knots[..n], x)
        + ratio(knots[n] - x, knots[n] - knots[1]) * cox_de_boor(&knots[1..], x)
}

/// Both components, and the sum of the scaled functions.
fn evaluate(spline: &Refinable, point: [f64; 3]) -> [f64; 3] {
    (0..spline.functions.len()).fold([0.0; 3], |sums, f| {
        let factor = |a: usize| {
            let knots = windows(spline, f)[a].iter().map(|&knot| spline.rulers[a].at(knot));
            cox_de_boor(&knots.collect::<Vec<_>>(), point[a])
        };
        let value: f64 = (0..3).map(factor).product();
        let terms = [spline.coefficients[2 * f], spline.coefficients[2 * f + 1], spline.gammas[f]];
        from_fn(|i| sums[i] + terms[i] * value)
    })
}

/// The unit squares of a plane within a support, each as its normal and lowest corner.
fn squares(windows: [&[u32]; 3], axis: usize, knot: u32) -> Vec<(usize, [u32; 3])> {
    let range = |a: usize| match windows[a] {
        _ if a == axis => knot..knot + 1,
        window => window[0]..window[window.len() - 1],
    };
    let columns = range(0).flat_map(|u| range(1).map(move |v| (u, v)));
    columns.flat_map(|(u, v)| range(2).map(move |w| (axis, [u, v, w]))).collect()
}

#[test]
fn random_cuts_keep_the_values_and_leave_minimal_supports() {
    let rng = &mut Rng::with_seed(1);
    for degree in DEGREES {
        let mut spline = start(degree, if degree[2] == 0 { 53 } else { 13 });
        let mut mesh = FxHashSet::default();
        for _ in 0..10 {
            spline.coefficients = spline.gammas.iter().flat_map(|g| [g * rng.f64(), *g]).collect();
            let (before, cuts) = (spline.clone(), random_cuts(&spline, 6, rng));
            for cut in &cuts {
                mesh.extend(squares(windows(&spline, cut.function), cut.axis, cut.knot));
            }
            refine(&mut spline, &cuts);
            for _ in 0..5 {
                let point = from_fn(|_| rng.f64());
                let (found, expected) = (evaluate(&spline, point), evaluate(&before, point));
                assert!((0..2).all(|i| (found[i] - expected[i]).abs() < 1e-13), "{degree:?}");
                assert!((found[2] - 1.0).abs() < 1e-13, "{degree:?}");
            }
            let all: FxHashSet<_> =
                (0..spline.functions.len()).map(|f| windows(&spline, f)).collect();
            assert_eq!(all.len(), spline.functions.len());
            for (own, axis) in all.iter().flat_map(|&own| (0..3).map(move |axis| (own, axis))) {
                for knot in own[axis][0] + 1..own[axis][degree[axis] + 1] {
                    let is_covered = squares(own, axis, knot).iter().all(|s| mesh.contains(s));
                    assert_eq!(is_covered, own[axis].contains(&knot), "{own:?} at {axis}, {knot}");
                }
            }
            // Each element has one unit cube whose three lower faces are in the mesh.
            let counts = spline.rulers.each_ref().map(|ruler| ruler.last() as usize);
            let corners = (0..counts.iter().product())
                .map(|i| crate::base::grid_position(i, counts).map(|at| at as u32))
                .filter(|&at| (0..3).all(|axis| at[axis] == 0 || mesh.contains(&(axis, at))));
            assert_eq!(spline.to_spline().unwrap().basis().element_count(), corners.count());
        }
    }
}

#[test]
fn cutting_every_span_gives_the_tensor_product() {
    for degree in DEGREES {
        let mut spline = start(degree, 64);
        for spans in [2, 4, 8] {
            let cuts = all_cuts(&spline);
            refine(&mut spline, &cuts);
            let count: usize = degree.iter().filter(|&&p| p > 0).map(|p| p + spans).product();
            assert_eq!(spline.functions.len(), count);
            assert!(spline.gammas.iter().all(|gamma| (gamma - 1.0).abs() < 1e-13));
        }
    }
}

#[test]
fn a_cut_in_a_corner_adds_one_element() {
    for (degree, elements, functions) in [([1, 1, 0], 5, 10), ([1, 1, 1], 9, 28)] {
        let mut spline = start(degree, 4);
        let cuts = all_cuts(&spline);
        refine(&mut spline, &cuts);
        let is_corner = |&f: &usize| windows(&spline, f).iter().all(|w| w[w.len() - 2] == 0);
        let function = (0..spline.functions.len()).find(is_corner).unwrap();
        refine(&mut spline, &[Cut { function, axis: 0, knot: 1 }]);
        let finished = spline.to_spline().unwrap();
        let basis = finished.basis();
        assert_eq!((basis.element_count(), basis.function_count()), (elements, functions));
        assert_eq!(basis.is_surface(), degree[2] == 0);
        let mut values = finished.coefficients().iter().zip([1.0, -2.0].iter().cycle());
        assert!(values.all(|(found, expected)| (found - expected).abs() < 1e-14));
    }
}

#[test]
fn a_cut_off_the_middle_is_refused() {
    let cut = Cut { function: 0, axis: 0, knot: 1 };
    assert!(start([2; 3], 8).refine(&[cut], &Progress::default()).is_err());
}

#[test]
fn the_number_of_threads_changes_nothing() {
    let [one, three] = [1, 3].map(|threads| {
        rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| {
            let (mut spline, rng) = (start([2; 3], 64), &mut Rng::with_seed(2));
            while spline.functions.len() < 8 * GRAIN {
                let cuts = random_cuts(&spline, spline.functions.len() / 8, rng);
                refine(&mut spline, &cuts);
                spline.coefficients.iter_mut().for_each(|x| *x += rng.f64());
            }
            (spline.functions, spline.coefficients, spline.gammas)
        })
    });
    assert!(one == three);
}
