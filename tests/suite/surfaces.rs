//! Isosurfaces, slices, clips, the boundary and edges against closed forms.

use crate::shapes::*;
use crate::support::*;
use glam::{DVec3, dvec3};
use lrvis::*;

const EYE: DVec3 = dvec3(3.1, -4.3, 2.2);

/// Looks ever closer at the outline of a sphere round the origin. A ray must hit it if it passes a
/// tenth of a pixel inside, at the right depth, and miss it if it passes as far outside.
pub fn assert_round_at_any_zoom(field: &Field, options: &RenderOptions, radius: f64) {
    let rim = radius * EYE.cross(dvec3(0.2, 0.3, 1.0)).normalize();
    for (device, zoom) in devices()
        .into_iter()
        .flat_map(|device| [1.0, 1e-2, 1e-3, 1e-5, 1e-7].map(|zoom| (device, zoom)))
    {
        let view = view(rim + EYE, rim, Projection::Parallel { scale: zoom });
        let (frame, pixel) =
            (draw(device, field, options, &view), 2.0 * zoom / f64::from(view.size[1]));
        for (ray, &depth) in rays(&view).iter().zip(&frame.depth) {
            let outside = (ray.origin.cross(ray.direction).length() - radius) / pixel;
            assert!(
                outside.abs() < 0.1 || depth.is_finite() == (outside < 0.0),
                "{device:?} at {zoom}: {outside} pixels out has depth {depth}"
            );
            let off = ray.at(depth.into()).length() - radius;
            assert!(
                !depth.is_finite() || off.abs() < 1e-4,
                "{device:?} at {zoom}: a hit is {off} off"
            );
        }
    }
}

#[test]
fn the_isosurface_of_a_squared_distance_is_a_sphere() {
    let mut options = RenderOptions::default();
    options.isosurfaces = vec![Isosurface { value: 0.64, opacity: 1.0 }];
    assert_round_at_any_zoom(&field(2, &[CUBE], |p| [p.length_squared()]), &options, 0.8);
}

#[test]
fn translucent_isosurfaces_are_each_lit_and_counted_once() {
    let (bowl, mut options) =
        (field(2, &graded(&CUBE, dvec3(0.5, -0.5, 0.0), 3), |p| [p.length_squared()]), haze(1.0));
    options.isosurfaces =
        vec![Isosurface { value: 0.81, opacity: 0.25 }, Isosurface { value: 0.25, opacity: 0.5 }];
    let view = perspective(EYE, DVec3::ZERO, 22.0);
    let expected = |ray: &Ray| {
        let hits = [(0.9, 0.25), (0.5, 0.5), (0.5, 0.5), (0.9, 0.25)]
            .into_iter()
            .filter(|(radius, _)| ray.in_round(*radius, DVec3::ONE)[1] > 0.0);
        let (grey, _) = hits.fold((0.0, 1.0), |(grey, light), (radius, opacity)| {
            let facing =
                ray.at(ray.in_round(radius, DVec3::ONE)[0]).dot(ray.direction).abs() / radius;
            (
                grey + light * opacity * facing.max(0.4) * 0.5 * (1.0 + radius * radius),
                light * (1.0 - opacity),
            )
        });
        [(255.0 * grey + 0.5) as u8; 3]
    };
    let expected: Vec<_> = rays(&view).iter().map(expected).collect();
    devices().iter().for_each(|device| {
        assert_same_picture(
            &on_black(&draw(device, &bowl, &options, &view)),
            &expected,
            device.name(),
        )
    });
}

#[test]
fn a_slice_shows_the_values_in_its_plane() {
    let formula = |p: DVec3| p.x * p.y - 0.3 * p.z * p.z;
    let (saddle, mut options, view) = (
        field(2, &grid(&CUBE, [3; 3]), |p| [formula(p)]),
        haze(1.0),
        perspective(EYE, DVec3::ZERO, 30.0),
    );
    let (origin, normal) = (dvec3(0.1, 0.0, 0.2), dvec3(1.0, -2.0, 3.0));
    options.slices = vec![Plane { origin: origin.into(), normal: normal.into() }];
    for device in devices() {
        let frame = draw(device, &saddle, &options, &view);
        for (ray, (colour, depth)) in rays(&view).iter().zip(frame.colour.iter().zip(frame.depth)) {
            let t = (origin - ray.origin).dot(normal) / ray.direction.dot(normal);
            let outside = ray.at(t).abs().max_element() - 1.0;
            if outside.abs() < 1e-4 {
                continue;
            }
            if outside > 0.0 {
                assert_eq!((colour[3], depth), (0.0, f32::INFINITY), "{device:?} at {}", ray.at(t));
                continue;
            }
            assert!(
                (f64::from(colour[0]) - 0.5 * (1.0 + formula(ray.at(t)).max(-1.0))).abs() < 1e-4
            );
            assert!((f64::from(depth) - t * ray.depth_rate).abs() < 1e-4);
        }
    }
}

#[test]
fn clips_remove_the_side_that_their_normal_points_to() {
    let mut options = haze(1.0);
    options.clips = vec![
        Plane { origin: [0.2, 0.0, 0.0], normal: [3.0, 0.0, 0.0] },
        Plane { origin: [0.0, 0.0, -0.4], normal: [0.0, 0.0, -1.0] },
    ];
    let kept = Bounds { low: [-1.0, -1.0, -0.4], high: [0.2, 1.0, 1.0] };
    assert_lengths(
        &field(1, &[CUBE], |_| [0.0]),
        &options,
        &perspective(EYE, DVec3::ZERO, 30.0),
        1e-4,
        |ray| common_length(&[ray.in_box(&kept)]),
    );
}

#[test]
fn the_boundary_shows_element_sizes_between_edges() {
    let boxes = graded(&CUBE, dvec3(0.5, -0.9, 0.5), 2);
    let mut options = haze(1.0);
    (options.scalar, options.boundary, options.edge_width, options.edge_colour) =
        (Scalar::ElementSize, true, 2.0, [0.0; 3]);
    let mut view = view(dvec3(0.0, -3.0, 0.0), DVec3::ZERO, Projection::Parallel { scale: 1.0 });
    view.size = [40, 40];
    for device in devices() {
        let frame = draw(device, &field(1, &boxes, |_| [0.0]), &options, &view);
        for (ray, colour) in rays(&view).iter().zip(frame.colour) {
            let point = ray.at(2.01);
            let element = boxes
                .iter()
                .find(|b| point.cmpgt(b.low.into()).all() && point.cmplt(b.high.into()).all())
                .unwrap();
            let to_edge = (point - DVec3::from(element.low))
                .min(DVec3::from(element.high) - point)
                .with_y(1.0)
                .min_element();
            let expected =
                if to_edge < 0.05 { 0.0 } else { 0.5 * (1.0 + element.high[0] - element.low[0]) };
            assert!(
                (f64::from(colour[0]) - expected).abs() < 1e-3,
                "{device:?} at {point}: {colour:?}"
            );
        }
    }
}

#[test]
fn a_wall_that_holds_the_isovalue_is_left_out_whole() {
    let mode = |p: DVec3| (p * (1.0 - p)).element_product() * (p.x - 0.4);
    let on_box = |offset: f64, boxes: &[Bounds]| {
        Model::from_field("f", vec![spline([3, 2, 2], boxes, |p| [offset + mode(p)])]).unwrap()
    };
    let stretched = spline([2; 3], &[UNIT], |p| [p.x, p.y + 1e-9 * p.x * p.x, p.z]);
    let models = [
        (open(repository("tests/data/faults/mode.g2"), Reading::Field), 0.0),
        (on_box(293.15, &graded(&UNIT, dvec3(1.0, 0.0, 0.7), 3)), 293.15),
        (on_box(0.0, &grid(&UNIT, [3; 3])).with_geometry(vec![stretched]).unwrap(), 0.0),
    ];
    let mut view =
        view(dvec3(3.5, -1.1, 1.9), DVec3::splat(0.5), Projection::Parallel { scale: 0.9 });
    view.size = [100, 100];
    for (device, (model, value)) in
        devices().into_iter().flat_map(|d| models.iter().map(move |case| (d, case)))
    {
        let mut options = haze(1.0);
        options.isosurfaces = vec![Isosurface { value: *value, opacity: 1.0 }];
        let frame = draw(device, &model.field(None, 0).unwrap(), &options, &view);
        for (ray, depth) in rays(&view).iter().zip(frame.depth) {
            let t = (0.4 - ray.origin.x) / ray.direction.x;
            let outside = (ray.at(t) - 0.5).abs().max_element() - 0.5;
            let is_right = if outside < 0.0 {
                (f64::from(depth) - t).abs() < 1e-3
            } else {
                depth.is_infinite()
            };
            assert!(
                is_right || outside.abs() < 0.01,
                "{device:?} at {value}: depth {depth} at {}",
                ray.at(t)
            );
        }
    }
}
