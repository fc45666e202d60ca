//! Vorticity, divergence and the Q-criterion against closed forms.

use crate::shapes::*;
use crate::support::*;
use glam::{DVec3, dvec3};
use lrvis::*;

const SCALARS: [Scalar; 3] = [Scalar::Vorticity, Scalar::Divergence, Scalar::QCriterion];

fn velocity(p: DVec3) -> [f64; 3] {
    [p.x * p.x - p.y * p.z, p.x * p.z + p.y, p.y * p.y]
}

fn expected(scalar: Scalar, p: DVec3) -> f64 {
    match scalar {
        Scalar::Vorticity => dvec3(2.0 * p.y - p.x, -p.y, 2.0 * p.z).length(),
        Scalar::Divergence => 2.0 * p.x + 1.0,
        _ => -2.0 * p.x * p.x - 0.5 + p.z * p.z - 2.0 * p.x * p.y,
    }
}

/// The velocity, exactly, on a box and on patches that are not affine.
fn fields() -> [Field; 2] {
    let place = |part: Bounds| {
        move |u: DVec3| {
            let p = at(&part, u);
            p + dvec3(0.15 * (1.0 - p.x * p.x) * p.y, 0.1 * (1.0 - p.y * p.y) * p.z, 0.0)
        }
    };
    let parts = grid(&CUBE, [2, 1, 1]);
    let maps = parts.iter().map(|&part| spline([2; 3], &[UNIT], |u| place(part)(u).into()));
    let mesh = grid(&UNIT, [1, 2, 2]);
    let values = parts.iter().map(|&part| spline([4; 3], &mesh, |u| velocity(place(part)(u))));
    let model = Model::from_geometry(maps.collect()).unwrap().with_field("f", values.collect());
    [
        field(2, &graded(&CUBE, DVec3::splat(0.3), 2), velocity),
        model.unwrap().field(Some("f"), 0).unwrap(),
    ]
}

#[test]
fn isosurfaces_lie_where_the_formulas_say() {
    for (flow, allowed) in fields().iter().zip([1e-9, 1e-3]) {
        for (scalar, value) in SCALARS.into_iter().zip([1.1, 1.4, -0.7]) {
            let feature = Feature::Levels(vec![Level::Value(scalar, value)]);
            let mesh =
                SimplexMesh::extract(std::slice::from_ref(flow), &feature, &Default::default());
            let points = mesh.unwrap().points;
            assert!(points.len() > 3);
            for point in points {
                let found = expected(scalar, point.into());
                assert!((found - value).abs() < allowed, "{scalar:?} is {found} at {point:?}");
            }
        }
    }
}

#[test]
fn pictures_are_those_of_the_formulas() {
    let view = perspective(dvec3(4.0, -3.0, 2.5), DVec3::ZERO, 35.0);
    for scalar in SCALARS {
        let curl = |p: DVec3| [2.0 * p.y - p.x, -p.y, 2.0 * p.z];
        let plain = match scalar {
            Scalar::Vorticity => field(1, &[CUBE], curl),
            _ => field(2, &[CUBE], |p| [expected(scalar, p)]),
        };
        let range = plain.range(Scalar::Magnitude).unwrap();
        let mut options = RenderOptions::default();
        options.transfer = Some(greys(range, &[(range[0], 0.0), (range[1], 0.2)]));
        let wanted = on_black(&draw(&CPU, &plain, &options, &view));
        options.scalar = scalar;
        for (flow, device) in
            fields().iter().flat_map(|flow| devices().map(|device| (flow, device)))
        {
            let found = on_black(&draw(device, flow, &options, &view));
            assert_same_picture(&found, &wanted, &format!("{scalar:?} on {device:?}"));
        }
    }
}

#[test]
fn a_rigid_rotation_gives_constants_without_noise_also_at_poles() {
    for shape in [pipe([0.0, 1.0]), ball()] {
        let flow =
            model_on(vec![shape], |p| [-0.7 * p.y, 0.7 * p.x, 3.0]).field(Some("f"), 0).unwrap();
        for (scalar, value) in SCALARS.into_iter().zip([1.4, 0.0, 0.49]) {
            let [low, high] = flow.range(scalar).unwrap();
            assert!(low == high && (low - value).abs() < 1e-9, "{scalar:?}: {low} to {high}");
        }
    }
}

#[test]
fn a_scalar_has_none_of_them() {
    let message = field(1, &[CUBE], |p| [p.x]).range(Scalar::Vorticity).unwrap_err().to_string();
    assert!(message.contains("a velocity has 3 components"), "{message}");
}
