//! Curved geometry against closed forms.

use crate::shapes::*;
use crate::support::*;
use glam::{DVec3, dvec3};
use lrvis::*;

const EYE: DVec3 = dvec3(3.1, -4.3, 2.2);
const SLOPE: DVec3 = dvec3(0.3, -0.5, 0.2);

fn ramp_on(patches: Vec<Spline>) -> Field {
    model_on(patches, |p| [p.dot(SLOPE)]).field(None, 0).unwrap()
}

#[track_caller]
fn assert_probes(field: &Field, points: &[[f64; 3]], is_inside: impl Fn(DVec3) -> bool) {
    // The promised accuracy of values and of gradients, as shares of the largest in the unit ball.
    for (device, shares) in [(&*CPU, [1e-11, 1e-8]), (&*GPU, [1e-4, 1e-3])] {
        let allowed = shares.map(|share| share * SLOPE.length());
        let samples = device.probe(field, Points::Positions(points), with_gradients()).unwrap();
        for (i, point) in points.iter().map(|&point| DVec3::from(point)).enumerate() {
            let (value, gradient) =
                (samples.values[i], DVec3::from_slice(&samples.gradients[3 * i..]));
            assert_eq!(
                (samples.locations[i].is_some(), !value.is_nan()),
                (is_inside(point), is_inside(point)),
                "{point}"
            );
            assert!(
                !is_inside(point)
                    || (value - point.dot(SLOPE)).abs() < allowed[0]
                        && gradient.distance(SLOPE) < allowed[1],
                "{device:?} at {point}: {value}, {gradient}"
            );
        }
    }
}

#[test]
fn a_ball_is_probed_on_its_axis_poles_and_surface() {
    let ball = ramp_on(vec![ball()]);
    let check =
        |points: &[[f64; 3]]| assert_probes(&ball, points, |point| point.length() < 1.0 + 1e-12);
    for_all(20, points_in(&CUBE, 100), |mut points| {
        points.extend_from_within(..10);
        points[..10]
            .iter_mut()
            .for_each(|point| *point = DVec3::from(*point).normalize_or(DVec3::X).into());
        check(&points);
    });
    check(&[-1.0, -0.3, 0.0, 0.7, 1.0, 1.00001].map(|z| [0.0, 0.0, z]));
    check(&[1e-9, 1e-7, 1e-5, 1e-4, 2e-4, 1e-3, 1e-2].map(|x| [x, x, 0.3]));
}

#[test]
fn a_ball_has_a_round_outline() {
    let solid = Model::from_geometry(vec![ball()]).unwrap().field(None, 0).unwrap();
    crate::surfaces::assert_round_at_any_zoom(&solid, &RenderOptions::default(), 1.0);
}

#[test]
fn rays_pass_the_axis_of_a_ball() {
    for eye in [EYE, dvec3(0.0, -4.0, 0.0), dvec3(0.1, 0.2, 0.3)] {
        assert_lengths(
            &ramp_on(vec![ball()]),
            &haze(1.0),
            &perspective(eye, DVec3::ZERO, 16.0),
            4e-3,
            |ray| common_length(&[ray.in_round(1.0, DVec3::ONE)]),
        );
    }
}

#[test]
fn no_ray_is_lost_within_rounding_of_the_axis_or_the_centre() {
    for target in [DVec3::ZERO, dvec3(0.0, 0.0, 0.5)] {
        let mut view = view(target + EYE, target, Projection::Parallel { scale: 2e-4 });
        view.camera.up = [0.13, 0.2, 1.0];
        assert_lengths(&ramp_on(vec![ball()]), &haze(1.0), &view, 2e-3, |ray| {
            common_length(&[ray.in_round(1.0, DVec3::ONE)])
        });
    }
}

#[test]
fn the_eye_may_be_on_the_axis_or_in_the_centre() {
    for (eye, target) in [
        (DVec3::ZERO, EYE),
        (dvec3(0.0, 0.0, 0.5), EYE),
        (dvec3(0.0, 0.0, 0.5), dvec3(0.01, 0.0, -1.0)),
    ] {
        assert_lengths(
            &ramp_on(vec![ball()]),
            &haze(1.0),
            &perspective(eye, target, 80.0),
            2e-3,
            |ray| common_length(&[ray.in_round(1.0, DVec3::ONE)]),
        );
    }
}

#[test]
fn rays_leave_and_enter_a_pipe_again() {
    let pipes = ramp_on(vec![pipe([-1.0, 0.2]), pipe([0.2, 1.0])]);
    let within = |ray: &Ray, radius| {
        common_length(&[ray.in_round(radius, dvec3(1.0, 1.0, 0.0)), ray.in_box(&CUBE)])
    };
    assert_lengths(&pipes, &haze(1.0), &perspective(EYE, DVec3::ZERO, 30.0), 0.01, |ray| {
        within(ray, 1.0) - within(ray, 0.5)
    });
}

#[test]
fn two_hundred_patches_have_no_cracks() {
    let cube = ramp_on(warped_patches([8, 5, 5]));
    let wider = Bounds { low: [-1.1; 3], high: [1.1; 3] };
    for_all(20, points_in(&wider, 100), |points| {
        assert_probes(&cube, &points, |point| point.abs().max_element() <= 1.0);
    });
    let view = perspective(EYE, DVec3::ZERO, 18.0);
    assert_lengths(&cube, &haze(1.0), &view, 2e-3, |ray| common_length(&[ray.in_box(&CUBE)]));

    let (plain, mut options) = (field(1, &[CUBE], |p| [p.dot(SLOPE)]), haze(2.0));
    options.isosurfaces = vec![Isosurface { value: 0.4, opacity: 0.5 }];
    options.slices = vec![Plane { origin: [0.0; 3], normal: [0.1, 0.2, 1.0] }];
    options.trim =
        Some(Trim { mesh: TrimMesh::new(&box_mesh(&UNIT, 1)).unwrap().into(), outside: true });
    (options.volume, options.lighting) = (Some(true), true);
    for device in devices() {
        assert_same_picture(
            &on_black(&draw(device, &cube, &options, &view)),
            &on_black(&draw(&CPU, &plain, &options, &view)),
            device.name(),
        );
    }
}

#[test]
fn a_field_has_its_own_mesh_and_degree() {
    let radius_cubed =
        spline([3, 0, 1], &graded(&UNIT, dvec3(0.6, 0.3, 0.1), 3), |u| [u.x.powi(3)]);
    let field = Model::from_geometry(vec![ball()])
        .unwrap()
        .with_field("f", vec![radius_cubed])
        .unwrap()
        .field(None, 0)
        .unwrap();
    let point = dvec3(0.3, 0.4, 0.2);
    let samples = CPU.probe(&field, Points::Positions(&[point.into()]), with_gradients()).unwrap();
    assert!((samples.values[0] - point.length().powi(3)).abs() < 1e-12);
    assert!(DVec3::from_slice(&samples.gradients).distance(3.0 * point.length() * point) < 1e-11);
    let mut options = RenderOptions::default();
    options.isosurfaces = vec![Isosurface { value: 0.343, opacity: 1.0 }];
    for device in devices() {
        let view = perspective(EYE, DVec3::ZERO, 8.0);
        for (ray, depth) in rays(&view).iter().zip(draw(device, &field, &options, &view).depth) {
            assert!((ray.at(f64::from(depth) / ray.depth_rate).length() - 0.7).abs() < 3e-4);
        }
    }
}

#[test]
fn a_displacement_moves_the_geometry() {
    let model = model_on(vec![ball()], |_| [0.0])
        .with_field("d", vec![spline([1; 3], &grid(&UNIT, [2, 3, 1]), |_| [0.2, 0.0, -0.1])])
        .unwrap();
    let moved = model
        .field(Some("f"), 0)
        .unwrap()
        .deformed(&model.field(Some("d"), 0).unwrap(), 3.0)
        .unwrap();
    let centre = dvec3(0.6, 0.0, -0.3);
    assert_lengths(&moved, &haze(1.0), &perspective(EYE, centre, 12.0), 2e-3, |ray| {
        common_length(&[Ray { origin: ray.origin - centre, ..*ray }.in_round(1.0, DVec3::ONE)])
    });
}

#[test]
fn a_sheared_box_is_drawn_as_one() {
    let sheared = ramp_on(vec![spline([2, 1, 1], &grid(&UNIT, [2, 1, 3]), |u| {
        (2.0 * u - 1.0 + DVec3::X * (u.z - 0.5)).into()
    })]);
    let straighten = |p: DVec3| p - DVec3::X * 0.5 * p.z;
    assert_lengths(&sheared, &haze(1.0), &perspective(EYE, DVec3::ZERO, 30.0), 1e-4, |ray| {
        common_length(&[Ray {
            origin: straighten(ray.origin),
            direction: straighten(ray.direction),
            ..*ray
        }
        .in_box(&CUBE)])
    });
}

/// The unit cube, or nearly, as one cubic along x with these control values.
fn uneven_cube(values: [f64; 4]) -> Spline {
    let points = (0..16).flat_map(|i| [values[i % 4], (i / 4 % 2) as f64, (i / 8) as f64]);
    Spline::new(Basis::bezier([3, 1, 1], &[UNIT]).unwrap(), 3, points.collect()).unwrap()
}

fn parallel(eye: DVec3, target: DVec3, scale: f64, side: u32) -> View {
    let mut view = view(eye, target, Projection::Parallel { scale });
    view.size = [side; 2];
    view
}

#[test]
fn a_doubled_control_point_or_a_folded_rim_loses_no_ray() {
    let view = parallel(dvec3(3.5, -2.1, 2.4), DVec3::splat(0.5), 0.9, 120);
    for third in [1.0, 1.02] {
        let x =
            |u: f64| 1.2 * u * (1.0 - u) * (1.0 - u) + 3.0 * third * u * u * (1.0 - u) + u * u * u;
        let end = (0..=10_000).map(|i| x(f64::from(i) / 1e4)).fold(0.0, f64::max);
        let block = Bounds { low: [0.0; 3], high: [end, 1.0, 1.0] };
        let cube = ramp_on(vec![uneven_cube([0.0, 0.4, third, 1.0])]);
        assert_lengths(&cube, &haze(0.5), &view, 1e-3, |ray| common_length(&[ray.in_box(&block)]));
    }
}

#[test]
fn a_flat_face_of_many_patches_has_one_shade() {
    let tile = |part: &Bounds| spline([1; 3], &[UNIT], |u| at(part, u).into());
    let model = Model::from_geometry(grid(&UNIT, [16, 16, 1]).iter().map(tile).collect()).unwrap();
    let view = parallel(dvec3(4.37, -1.63, 3.11), dvec3(0.5, 0.5, 1.0), 0.15, 500);
    for device in devices() {
        let frame = draw(device, &model.field(None, 0).unwrap(), &RenderOptions::default(), &view);
        let picture = on_black(&frame);
        assert!(
            picture[0] != [0; 3]
                && picture.iter().all(|pixel| pixel[1].abs_diff(picture[0][1]) <= 1)
        );
    }
}

#[test]
fn a_slice_has_no_holes_between_patches() {
    let layers = (0..16).map(|i| pipe([i, i + 1].map(|end| f64::from(end) / 8.0 - 1.0))).collect();
    let (field, normal, mut options) = (ramp_on(layers), dvec3(1.0, 0.3, 0.6), haze(1.0));
    options.slices = vec![Plane { origin: [0.0; 3], normal: normal.into() }];
    let view = parallel(EYE, DVec3::ZERO, 1.2, 400);
    for device in devices() {
        for (ray, pixel) in rays(&view).iter().zip(draw(device, &field, &options, &view).colour) {
            let point = ray.at(-ray.origin.dot(normal) / ray.direction.dot(normal));
            let depth = (0.25 - (point.truncate().length() - 0.75).abs()).min(1.0 - point.z.abs());
            assert!(
                depth.abs() < 2e-5 || (pixel[3] == 1.0) == (depth > 0.0),
                "{device:?} at {point}"
            );
        }
    }
}

#[test]
fn where_patches_overlap_the_first_counts() {
    // They share four planes, and the ray may come to either first.
    let boxes = [[-1.0, 0.4], [-0.3, 1.0]]
        .map(|[low, high]| Bounds { low: [low, -1.0, -1.0], high: [high, 1.0, 1.0] });
    let geometry =
        boxes.iter().map(|part| spline([1; 3], &[UNIT], |u| at(part, u).into())).collect();
    let values = [-0.6, 0.8].map(|value| spline([1; 3], &[UNIT], |_| [value])).into();
    let model = Model::from_geometry(geometry).unwrap().with_field("f", values).unwrap();
    let (overlapping, halves) =
        (model.field(None, 0).unwrap(), [boxes[0], Bounds { low: [0.4, -1.0, -1.0], ..boxes[1] }]);
    let blocks = Spline::new(Basis::bezier([0; 3], &halves).unwrap(), 1, vec![-0.6, 0.8]).unwrap();
    let plain = Model::from_field("f", vec![blocks]).unwrap().field(None, 0).unwrap();
    let found = CPU.probe(
        &overlapping,
        Points::Positions(&[[0.3, 0.1, 0.2], [-0.2, 0.9, 0.0]]),
        ProbeOptions::default(),
    );
    assert!(found.unwrap().values.iter().all(|value| (value + 0.6).abs() < 1e-12));
    for (device, eye, boundary) in devices()
        .into_iter()
        .flat_map(|device| [(device, EYE, false), (device, -EYE, false), (device, EYE, true)])
    {
        let (view, mut options) = (perspective(eye, DVec3::ZERO, 30.0), haze(1.0));
        options.boundary = boundary;
        let [found, expected] =
            [&overlapping, &plain].map(|field| on_black(&draw(device, field, &options, &view)));
        assert_same_picture(&found, &expected, device.name());
    }
}

#[test]
fn a_very_wide_camera_loses_no_ray() {
    let view = perspective(dvec3(0.7, 0.1, 0.2), -EYE, 178.0);
    assert_lengths(&ramp_on(vec![ball()]), &haze(1.0), &view, 2e-3, |ray| {
        common_length(&[ray.in_round(1.0, DVec3::ONE)])
    });
}

#[test]
fn a_smooth_face_shows_no_edges_but_those_of_its_elements() {
    // One element, whose four upright edges lie flat in the side of a cylinder, on the diagonals.
    let point = |i: usize| {
        let p = position(i, [3, 3, 2]) - dvec3(1.0, 1.0, 0.0);
        let weight = if p.x.abs() + p.y.abs() == 1.0 { 0.5f64.sqrt() } else { 1.0 };
        (p.truncate().normalize_or_zero()).extend(p.z * weight).extend(weight).to_array()
    };
    let points: Vec<f64> = (0..18).flat_map(point).collect();
    let cylinder = Spline::from_homogeneous(Basis::bezier([2, 2, 1], &[UNIT]).unwrap(), 4, &points);
    let solid = Model::from_geometry(vec![cylinder.unwrap()]).unwrap().field(None, 0).unwrap();
    let (mut edged, target) = (RenderOptions::default(), dvec3(0.5f64.sqrt(), 0.5f64.sqrt(), 0.5));
    (edged.boundary, edged.edge_width) = (true, 1.0);
    let view = parallel(target + dvec3(3.0, 2.5, 0.7), target, 0.4, 200);
    for device in devices() {
        let [plain, found] = [&RenderOptions::default(), &edged]
            .map(|look| on_black(&draw(device, &solid, look, &view)));
        let changed =
            rays(&view).into_iter().zip(plain.iter().zip(found)).filter(|(_, (a, b))| *a != b);
        let distances = changed.map(|(ray, _)| {
            (ray.at(ray.in_round(1.0, dvec3(1.0, 1.0, 0.0))[0]) - target).truncate().length()
        });
        let pixels: Vec<f64> = distances.map(|distance| distance / 0.004).collect();
        assert!(
            pixels.len() > 200 && pixels.iter().all(|&apart| apart < 2.0),
            "{device:?}: {pixels:.1?}"
        );
    }
}

#[test]
fn a_fold_shows_its_upright_sheet_from_either_side() {
    // The map passes x = 1.05 at this u, and again on its way back at 0.95.
    const UPRIGHT: f32 = 0.6647;
    let model = Model::from_geometry(vec![uneven_cube([0.0, 0.4, 1.5, 1.0])]).unwrap();
    let model = model.with_field("u", vec![spline([1; 3], &[UNIT], |u| [u.x])]).unwrap();
    let (field, target, mut options) =
        (model.field(None, 0).unwrap(), dvec3(1.05, 0.5, 0.5), haze(1.0));
    options.transfer = Some(greys([0.0, 1.0], &[(0.0, 0.5)]));
    options.slices = vec![Plane { origin: target.into(), normal: [1.0, 0.0, 0.0] }];
    for (device, side) in devices().into_iter().flat_map(|device| [(device, 1.0), (device, -1.0)]) {
        let view = parallel(target + side * dvec3(3.0, 0.4, 0.3), target, 0.3, 32);
        for [red, _, _, opacity] in draw(device, &field, &options, &view).colour {
            assert!(
                opacity == 1.0 && (red - UPRIGHT).abs() < 1e-3,
                "{device:?}: {red} of {opacity}"
            );
        }
    }
}
