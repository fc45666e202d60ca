//! Von Mises, trace and principal values against tensors built from known principal values.

use crate::shapes::*;
use crate::support::*;
use glam::{DMat3, DQuat, DVec3, dvec3};
use lrvis::*;

const EYE: DVec3 = dvec3(3.1, -4.3, 2.2);
const SCALARS: [Scalar; 5] = [
    Scalar::VonMises,
    Scalar::Trace,
    Scalar::GreatestPrincipal,
    Scalar::MiddlePrincipal,
    Scalar::LeastPrincipal,
];

/// The tensor with the principal values `values` along tilted axes, and `twist` of it not symmetric.
fn nine(values: DVec3, twist: f64) -> [f64; 9] {
    let axes = DMat3::from_quat(DQuat::from_scaled_axis(dvec3(0.4, -0.9, 0.6)));
    let skew = DMat3::from_cols_array(&[0.0, 1.0, -2.0, -1.0, 0.0, 3.0, 2.0, -3.0, 0.0]) * twist;
    (axes * DMat3::from_diagonal(values) * axes.transpose() + skew).to_cols_array()
}

fn six(values: DVec3) -> [f64; 6] {
    [0, 4, 8, 1, 5, 2].map(|index| nine(values, 0.0)[index])
}

fn expected(scalar: Scalar, values: DVec3) -> f64 {
    let differences = values - dvec3(values.y, values.z, values.x);
    match scalar {
        Scalar::VonMises => (0.5 * differences.length_squared()).sqrt(),
        Scalar::Trace => values.element_sum(),
        Scalar::GreatestPrincipal => values.max_element(),
        Scalar::LeastPrincipal => values.min_element(),
        _ => values.element_sum() - values.max_element() - values.min_element(),
    }
}

/// They cross each other, so each principal value has kinks.
fn crossing_values(p: DVec3) -> DVec3 {
    dvec3(p.x + 0.2, p.y * p.z - 0.3, 0.5 * p.x * p.x - p.y)
}

fn assert_slice_shows(
    field: &Field,
    scalar: Scalar,
    range: [f64; 2],
    formula: impl Fn(DVec3) -> f64,
) {
    let (mut options, view) = (haze(1.0), perspective(EYE, DVec3::ZERO, 12.0));
    (options.scalar, options.transfer) = (scalar, Some(greys(range, &[])));
    options.slices = vec![Plane { origin: [0.0; 3], normal: EYE.into() }];
    for device in devices() {
        for (ray, colour) in rays(&view).iter().zip(draw(device, field, &options, &view).colour) {
            let point = ray.at(-ray.origin.dot(EYE) / ray.direction.dot(EYE));
            let grey = (formula(point) - range[0]) / (range[1] - range[0]);
            assert!(
                (f64::from(colour[0]) - grey).abs() < 1e-4,
                "{scalar:?} on {device:?}: {colour:?}, not {grey}"
            );
        }
    }
}

#[test]
fn slices_and_ranges_show_the_invariants_of_six_and_nine_components() {
    let boxes = grid(&CUBE, [2; 3]);
    let fields = [
        field(2, &boxes, |p| six(crossing_values(p))),
        field(2, &boxes, |p| nine(crossing_values(p), p.z)),
    ];
    for (field, scalar) in fields.iter().flat_map(|field| SCALARS.map(|scalar| (field, scalar))) {
        let formula = |p| expected(scalar, crossing_values(p));
        assert_slice_shows(field, scalar, [-3.0, 4.0], formula);
        let on_grid = || {
            grid(&CUBE, [40; 3])
                .into_iter()
                .flat_map(|b| [b.low, b.high])
                .map(|p| formula(p.into()))
        };
        let [low, high] = field.range(scalar).unwrap();
        let [least, greatest] = [f64::min, f64::max].map(|pick| on_grid().reduce(pick).unwrap());
        // The grid misses the extremes by up to its spacing times the slope.
        let is_near = |beyond: f64| (-1e-3 * (high - low)..0.1).contains(&beyond);
        assert!(is_near(least - low) && is_near(high - greatest), "{scalar:?}: {low} to {high}");
    }
}

#[test]
fn small_principal_values_stay_exact_beside_a_large_one() {
    let values = |p: DVec3| dvec3(1.0, 0.01 * p.x, 0.01 * p.y);
    let stress = field(1, &[CUBE], |p| six(values(p)));
    for scalar in [Scalar::MiddlePrincipal, Scalar::LeastPrincipal] {
        assert_slice_shows(&stress, scalar, [-0.01, 0.01], |p| expected(scalar, values(p)));
    }
}

#[test]
fn a_principal_value_draws_as_the_scalar_field_that_it_equals() {
    let bowl = |p: DVec3| p.length_squared() - 1.0;
    let boxes = grid(&CUBE, [2, 3, 2]);
    let (scalar, view) = (field(2, &boxes, |p| [bowl(p)]), perspective(EYE, DVec3::ZERO, 30.0));
    // The bowl is the middle value, which is the one of the nearer pair on either side.
    let stress = field(2, &boxes, |p| six(dvec3(bowl(p), 3.0 + 0.9 * p.x, -2.5 + p.y)));
    let mut options = haze(1.0);
    (options.transfer, options.lighting) =
        (Some(greys([-1.0, 1.0], &[(-1.0, 0.8), (0.5, 0.0)])), true);
    (options.volume, options.isosurfaces) =
        (Some(true), vec![Isosurface { value: -0.36, opacity: 0.5 }]);
    let plain = on_black(&draw(&CPU, &scalar, &options, &view));
    options.scalar = Scalar::MiddlePrincipal;
    for device in devices() {
        assert_same_picture(
            &on_black(&draw(device, &stress, &options, &view)),
            &plain,
            device.name(),
        );
    }
}

#[test]
fn only_six_or_nine_components_make_a_tensor() {
    let error = field(1, &[CUBE], |p| p.to_array()).range(Scalar::VonMises).unwrap_err();
    assert_eq!(error.to_string(), "a tensor has 6 or 9 components, but f has 3");
}

#[test]
fn a_small_variation_on_a_large_constant_is_drawn() {
    let (boxes, view) = (grid(&CUBE, [2; 3]), perspective(EYE, DVec3::ZERO, 30.0));
    let wave = |p: DVec3| p.x * p.y + 0.5 * p.z;
    let default_picture = |device, field: &Field, scalar| {
        let mut options = RenderOptions::default();
        options.scalar = scalar;
        on_black(&draw(device, field, &options, &view))
    };
    let plain = default_picture(&*CPU, &field(1, &boxes, |p| [wave(p)]), Scalar::Magnitude);
    let raised = [
        (field(1, &boxes, |p| [1e9 + wave(p)]), Scalar::Magnitude),
        (
            field(1, &boxes, |p| [0.6 * (1e9 + wave(p)), p.x, 0.8 * (1e9 + wave(p))]),
            Scalar::Magnitude,
        ),
        (field(1, &boxes, |p| six(dvec3(1e9 + wave(p), 0.0, 0.0))), Scalar::VonMises),
        (
            field(1, &boxes, |p| six(dvec3(1e9 + wave(p), 1e9 - 3.0, 1e9 - 4.0))),
            Scalar::GreatestPrincipal,
        ),
    ];
    for (device, (field, scalar)) in
        devices().into_iter().flat_map(|d| raised.iter().map(move |case| (d, case)))
    {
        assert_same_picture(
            &default_picture(device, field, *scalar),
            &plain,
            &format!("{scalar:?}"),
        );
    }
}
