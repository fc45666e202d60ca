//! Fits, held to their samples and to the formulas behind those.

use crate::support::*;
use glam::DVec3;
use lrvis::*;

fn options(tolerance: f64, degree: usize) -> FitOptions {
    let mut options = FitOptions::default();
    (options.tolerance, options.degree) = (Some(tolerance), degree);
    options
}

fn scatter(seed: u64, count: usize, size: DVec3) -> Vec<[f64; 3]> {
    let mut random = fastrand::Rng::with_seed(seed);
    (0..count).map(|_| (DVec3::from([(); 3].map(|()| random.f64())) * size).into()).collect()
}

fn even(count: usize) -> Vec<f64> {
    (0..count).map(|i| i as f64 / (count - 1) as f64).collect()
}

fn lattice([x, y, z]: [&[f64]; 3]) -> Vec<[f64; 3]> {
    let row = move |y: f64, z: f64| x.iter().map(move |&x| [x, y, z]);
    z.iter().flat_map(|&z| y.iter().flat_map(move |&y| row(y, z))).collect()
}

fn sample(points: &[[f64; 3]], formula: impl Fn(DVec3) -> f64) -> Vec<f64> {
    points.iter().map(|&point| formula(point.into())).collect()
}

fn on_cube(side: usize, formula: impl Fn(DVec3) -> f64) -> SampleSet {
    let axis = &even(side)[..];
    SampleSet::on_grid("f", [axis; 3], 1, sample(&lattice([axis; 3]), formula)).unwrap()
}

/// From the Bezier blocks, which share no code with the fit.
fn values(fit: &Fit, points: &[[f64; 3]]) -> Vec<f64> {
    let field = fit.model().unwrap().field(None, 0).unwrap();
    CPU.probe(&field, Points::Positions(points), Default::default()).unwrap().values
}

/// The distance of the spline from each sample, which the fit must have told truly.
#[track_caller]
fn true_errors(fit: &Fit, points: &[[f64; 3]], given: &[f64]) -> Vec<f64> {
    let (found, n) = (values(fit, points), given.len() / points.len());
    let distance = |(a, b): (&[f64], &[f64])| {
        a.iter().zip(b).map(|(a, b)| (a - b).powi(2)).sum::<f64>().sqrt()
    };
    let errors: Vec<f64> = found.chunks(n).zip(given.chunks(n)).map(distance).collect();
    for (error, told) in errors.iter().zip(&fit.errors) {
        assert!((error - told).abs() < 1e-8 || error.is_nan() && told.is_nan(), "{error}, {told}");
    }
    assert_eq!(errors.iter().filter(|&&error| error > fit.tolerance).count(), fit.miss_count);
    errors
}

#[track_caller]
fn assert_near(fit: &Fit, points: &[[f64; 3]], formula: impl Fn(DVec3) -> f64, allowed: f64) {
    for (found, &point) in values(fit, points).iter().zip(points) {
        assert!((found - formula(point.into())).abs() <= allowed, "{found} at {point:?}");
    }
}

fn peak(at: DVec3) -> f64 {
    0.3 * (2.0 * at.x + at.y * at.z).sin() + (-(at - 0.4).length_squared() / 0.02).exp()
}

#[test]
fn any_samples_keep_the_tolerance() {
    for seed in 0..40 {
        let mut random = fastrand::Rng::with_seed(seed);
        let (degree, components) = (random.usize(1..=3), random.usize(1..=3));
        let (is_surface, is_grid) = (random.bool(), random.bool());
        let (noise, tolerance) = ([0.0, 0.1][random.usize(..2)], 0.1f64.powf(1.0 + random.f64()));
        let size = DVec3::new(1.0, 1.0, f64::from(!is_surface));
        let (origin, scale) = (DVec3::new(6e6 * f64::from(random.bool()), -3.0, 0.0), 250.0);
        let axes = [0, 1, 2].map(|axis| {
            let (count, bend) = (random.usize(2..12), 1.0 + random.f64());
            let places = even(count).into_iter().take(if size[axis] > 0.0 { count } else { 1 });
            places.map(|x| origin[axis] + scale * x.powf(bend)).collect::<Vec<_>>()
        });
        let axes = axes.each_ref().map(Vec::as_slice);
        let points = match is_grid {
            true => lattice(axes),
            false => scatter(seed, random.usize(4..300), scale * size)
                .into_iter()
                .map(|point| (origin + DVec3::from(point)).into())
                .collect(),
        };
        let value = |index: usize| {
            let at = (DVec3::from(points[index / components]) - origin) / scale;
            let is_missing = index >= components && random.u8(..50) == 0;
            let value = peak(at + 0.1 * (index % components) as f64) + noise * random.f64();
            if is_missing { f64::NAN } else { value }
        };
        let given: Vec<f64> = (0..points.len() * components).map(value).collect();
        let samples = match is_grid {
            true => SampleSet::on_grid("f", axes, components, given.clone()),
            false => SampleSet::at_points("f", points.clone(), components, given.clone()),
        };
        let fit = Fit::new(&samples.unwrap(), &options(tolerance, degree)).unwrap();
        true_errors(&fit, &points, &given);
        assert_eq!(fit.miss_count, 0, "seed {seed}");
        assert_eq!(fit.spline.basis().degree()[2] == 0, is_surface);
    }
}

#[test]
fn a_polynomial_takes_one_element() {
    let points = scatter(1, 2000, DVec3::ONE);
    for degree in 1..=5 {
        let formula = |at: DVec3| (at.x * at.y - 0.5).powi(degree as i32) + at.z;
        let samples = SampleSet::at_points("f", points.clone(), 1, sample(&points, formula));
        let fit = Fit::new(&samples.unwrap(), &options(1e-6, degree)).unwrap();
        assert_eq!(fit.spline.basis().element_count(), 1, "degree {degree}");
        assert_near(&fit, &scatter(2, 100, DVec3::ONE * 0.9)[1..], formula, 1e-5);
    }
}

#[test]
fn between_samples_the_error_stays_near_the_tolerance() {
    let inner: Vec<[f64; 3]> =
        scatter(2, 20_000, DVec3::splat(0.98)).iter().map(|at| at.map(|x| x + 0.01)).collect();
    let points = scatter(1, 40_000, DVec3::ONE);
    let scattered = SampleSet::at_points("f", points.clone(), 1, sample(&points, peak)).unwrap();
    for samples in [on_cube(35, peak), scattered] {
        let fit = Fit::new(&samples, &options(2e-3, 2)).unwrap();
        assert!(fit.compression() > 5.0, "{}", fit.compression());
        assert_near(&fit, &inner, peak, 1e-2);
    }
}

#[test]
fn only_the_place_and_the_direction_that_need_it_are_refined() {
    let count = |formula: &dyn Fn(DVec3) -> f64| {
        let fit = Fit::new(&on_cube(65, formula), &options(1e-2, 2)).unwrap();
        fit.spline.basis().function_count()
    };
    // 3 x 65 x 3 functions would interpolate the front.
    assert!(count(&|at| (40.0 * (at.y - 0.3)).tanh()) < 9 * 65);
    assert!(count(&|at| (-(at - 0.3).length_squared() / 0.002).exp()) < 65usize.pow(3) / 50);
}

#[test]
fn a_hole_is_bridged_within_the_range_of_the_values() {
    let is_in_hole = |at: DVec3| (at - 0.5).length() < 0.3;
    let wave = |at: DVec3| (9.0 * at.x).sin() * (7.0 * at.y + 5.0 * at.z).cos();
    let mut points = scatter(1, 20_000, DVec3::ONE);
    let mut hole = points.clone();
    points.retain(|&at| !is_in_hole(at.into()));
    hole.retain(|&at| is_in_hole(at.into()));
    let scattered = SampleSet::at_points("f", points.clone(), 1, sample(&points, wave)).unwrap();
    for samples in [on_cube(30, |at| if is_in_hole(at) { f64::NAN } else { wave(at) }), scattered] {
        let fit = Fit::new(&samples, &options(5e-3, 2)).unwrap();
        assert_eq!(fit.miss_count, 0);
        assert_near(&fit, &hole, |_| 0.0, 1.5);
    }
}

#[test]
fn two_values_at_one_point_miss_by_half_their_difference() {
    let mut points = scatter(3, 300, DVec3::ONE);
    let mut given = sample(&points, peak);
    points.extend([points[0], points[1]]);
    given.extend([given[0] + 1.0, given[1] + 0.015]);
    let samples = SampleSet::at_points("f", points.clone(), 1, given.clone()).unwrap();
    let fit = Fit::new(&samples, &options(1e-2, 2)).unwrap();
    let errors = true_errors(&fit, &points, &given);
    assert_eq!(fit.miss_count, 2);
    assert!((errors[0] - 0.5).abs() <= 1e-2 && (errors[300] - 0.5).abs() <= 1e-2);
}

#[test]
fn more_functions_give_less_error() {
    let (samples, points) = (on_cube(33, peak), lattice([&even(33)[..]; 3]));
    let errors = [27, 300, 3000].map(|most| {
        let mut options = options(1e-5, 2);
        options.max_functions = Some(most);
        let fit = Fit::new(&samples, &options).unwrap();
        assert!((most * 3 / 4..=most).contains(&fit.spline.basis().function_count()));
        true_errors(&fit, &points, &sample(&points, peak));
        assert!(fit.miss_count > 0);
        fit.greatest_error
    });
    assert!(errors.is_sorted_by(|a, b| *a > 3.0 * b), "{errors:?}");
}

#[test]
fn bad_input_names_its_cause() {
    let square = vec![[0.0; 3], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]];
    let at = |points: &[[f64; 3]], values: &[f64]| {
        SampleSet::at_points("f", points.to_vec(), 1, values.to_vec())
    };
    let good = at(&square, &[1.0, 2.0, 3.0]).unwrap();
    let mut few = FitOptions::default();
    few.max_functions = Some(8);
    for (error, cause) in [
        (at(&[], &[]).err(), "no samples"),
        (at(&square, &[1.0]).err(), "need 3 values"),
        (at(&square, &[f64::NAN; 3]).err(), "masked or not finite"),
        (at(&square[..2], &[1.0, 2.0]).err(), "along one axis"),
        (at(&[[f64::NAN; 3]], &[1.0]).err(), "point 0"),
        (Fit::new(&good, &options(-1.0, 2)).err(), "tolerance"),
        (Fit::new(&good, &options(1.0, 0)).err(), "degree"),
        (Fit::new(&good, &few).err(), "needs 9 functions"),
    ] {
        let message = error.unwrap().to_string();
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn the_command_writes_one_file_on_any_number_of_threads() {
    let folder = tempfile::tempdir().unwrap();
    let (table, points) = (folder.path().join("peak.csv"), scatter(4, 20_000, DVec3::ONE));
    let row = |&[x, y, z]: &[f64; 3]| format!("{x},{y},{z},{}\n", peak(DVec3::new(x, y, z)));
    let rows: String = points.iter().map(row).collect();
    std::fs::write(&table, format!("x,y,z,heat\n{rows}")).unwrap();
    for extension in ["lr", "g2"] {
        let out = folder.path().join("fit").with_extension(extension);
        let [one, three] = [1, 3].map(|threads| {
            let mut command = lrvis(&format!("fit --tolerance 3e-3 --threads {threads} -o"));
            let report = succeed(command.arg(&out).arg(&table)).stdout;
            assert!(String::from_utf8(report).unwrap().contains("misses:         0"));
            std::fs::read(&out).unwrap()
        });
        assert!(one == three);
        let field = open(&out, Reading::Field).field(None, 0).unwrap();
        let found = CPU.probe(&field, Points::Positions(&points), Default::default()).unwrap();
        let mut pairs = found.values.iter().zip(sample(&points, peak));
        assert!(pairs.all(|(found, given)| (found - given).abs() <= 3e-3));
    }
}
