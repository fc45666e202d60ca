//! Streamlines and tubes against closed forms.

use crate::shapes::*;
use crate::support::*;
use glam::{DVec3, dvec3};
use lrvis::*;
use std::f64::consts::TAU;

fn helix(rise: f64) -> impl Fn(DVec3) -> [f64; 3] {
    move |p| [-p.y, p.x, rise]
}

fn until(time: f64) -> TraceOptions {
    let mut options = TraceOptions::default();
    options.max_time = Some(time);
    options
}

fn end(
    device: &Device,
    field: &Field,
    seed: DVec3,
    options: &TraceOptions,
) -> (DVec3, f64, Ending) {
    let lines = device.trace(field, &[seed.into()], options).unwrap();
    (DVec3::from(*lines.points.last().unwrap()), *lines.times.last().unwrap(), lines.endings[0])
}

#[test]
fn each_method_converges_at_its_order() {
    // Nonlinear, so that no method gains an order by luck: x' = -x^2 and y' = -x y.
    let flow =
        field(2, &[Bounds { low: [0.0; 3], high: [4.0; 3] }], |p| [-p.x * p.x, -p.x * p.y, 0.0]);
    for &method in Method::ALL {
        let error = |device: &Device, steps: f64| {
            let mut options = until(2.0);
            (options.method, options.step) = (method, Some(2.0 / steps));
            end(device, &flow, dvec3(1.0, 0.5, 1.0), &options).0 - dvec3(1.0 / 3.0, 0.5 / 3.0, 1.0)
        };
        let order = (error(&CPU, 64.0).length() / error(&CPU, 128.0).length()).log2();
        assert!(order.round() == f64::from(method.order()), "{method:?} has order {order}");
        assert!(
            error(&GPU, 6.0).distance(error(&CPU, 6.0)) < 2e-5,
            "{method:?} differs on the GPU"
        );
    }
}

#[test]
fn a_circle_closes_as_tightly_as_asked() {
    let (flow, seed) =
        (field(1, &graded(&CUBE, dvec3(0.0, 0.7, 0.1), 8), helix(0.0)), dvec3(0.7, 0.0, 0.1));
    for &method in Method::ALL {
        let mut options = until(TAU);
        options.method = method;
        for device in devices() {
            let (last, time, ending) = end(device, &flow, seed, &options);
            // All meet what is promised of the default, but for Euler's method. That spirals outwards by
            // pi steps a turn, and a step is at most a tenth of the diagonal over 2 * 128 here.
            let share = if method == Method::Rk1 { 0.5 * TAU * 0.1 / 256.0 } else { 1e-4 };
            assert!(
                last.distance(seed) < share * flow.bounds().diagonal(),
                "{method:?} on {device:?}: {last}"
            );
            assert_eq!((time, ending), (TAU, Ending::Time));
        }
    }
    for tolerance in [1e-6, 1e-8, 1e-10, 1e-12] {
        let mut options = until(TAU);
        options.tolerance = tolerance;
        assert!(end(&CPU, &flow, seed, &options).0.distance(seed) < 100.0 * tolerance);
    }
}

#[test]
fn single_precision_stalls_where_mixed_converges() {
    let centre = dvec3(0.625, 0.625, 0.625);
    let flow = field(1, &graded(&UNIT, centre, 20), |p| helix(0.0)(p - centre));
    let (radius, mut options) = (2f64.powi(-19), until(TAU));
    (options.method, options.step) = (Method::Rk4, Some(TAU / 2000.0));
    let seed = centre + dvec3(radius, 0.0, 0.0);
    let mut quarter_turn_error = |precision| {
        (options.precision, options.max_time) = (precision, Some(TAU / 4.0));
        end(&GPU, &flow, seed, &options).0.distance(centre + dvec3(0.0, radius, 0.0)) / radius
    };
    assert!(quarter_turn_error(Precision::Single) > 0.5);
    assert!(quarter_turn_error(Precision::Mixed) < 1e-4);
    assert!(quarter_turn_error(Precision::Compensated) < 1e-4);
}

#[test]
fn lines_say_why_they_end() {
    let (wind, sink) =
        (field(1, &grid(&CUBE, [3; 3]), |_| [2.0, 0.0, 0.0]), field(1, &[CUBE], |p| (-p).into()));
    let (seed, along) = (dvec3(-0.5, 0.1, 0.2), |x: f64| dvec3(x, 0.1, 0.2));
    let wall = Bounds { low: [0.25, -2.0, -2.0], high: [0.2501, 2.0, 2.0] };
    for device in devices() {
        let check =
            |field: &Field, change: &dyn Fn(&mut TraceOptions), place: DVec3, ending: Ending| {
                let mut options = TraceOptions::default();
                change(&mut options);
                let found = end(device, field, seed, &options);
                assert!(
                    found.2 == ending && found.0.distance(place) < 2e-6,
                    "{device:?}: {found:?}, not {ending:?} at {place}"
                );
            };
        check(&wind, &|_| {}, along(1.0), Ending::Boundary);
        check(&wind, &|o| o.direction = Direction::Backward, along(-1.0), Ending::Boundary);
        check(&wind, &|o| o.max_time = Some(0.3), along(0.1), Ending::Time);
        check(&wind, &|o| o.max_length = Some(0.7), along(0.2), Ending::Length);
        check(&wind, &|o| (o.max_points, o.step) = (4, Some(0.01)), along(-0.44), Ending::Points);
        check(
            &wind,
            &|o| {
                o.trim = Some(Trim {
                    mesh: TrimMesh::new(&box_mesh(&wall, 1)).unwrap().into(),
                    outside: true,
                })
            },
            along(0.25),
            Ending::Trim,
        );
        check(&sink, &|_| {}, DVec3::ZERO, Ending::Stagnation);

        let mut both = TraceOptions::default();
        both.direction = Direction::Both;
        let lines =
            device.trace(&wind, &[[3.0, 0.0, 0.0], seed.into(), [f64::NAN; 3]], &both).unwrap();
        assert_eq!(lines.endings, [Ending::SeedOutside, Ending::Boundary, Ending::SeedOutside]);
        assert_eq!(lines.offsets, [0, 0, lines.points.len(), lines.points.len()]);
        assert!(lines.times.is_sorted_by(|a, b| a < b) && lines.times.contains(&0.0));
        assert_eq!([lines.points[0][0], lines.points.last().unwrap()[0]], [-1.0, 1.0]);
        assert_eq!(device.trace(&wind, &[], &both).unwrap().offsets, [0]);
    }
}

#[test]
fn lines_cross_patches_and_carry_exact_attributes() {
    let model = model_on(vec![pipe([0.0, 0.4]), pipe([0.4, 1.0])], helix(0.1));
    let mut options = TraceOptions::default();
    (options.fields, options.max_length) =
        (vec![model.field(Some("geometry"), 0).unwrap()], Some(100.0));
    for device in devices() {
        let lines =
            device.trace(&model.field(None, 0).unwrap(), &[[0.7, 0.0, 0.0]], &options).unwrap();
        assert!(
            (lines.times.last().unwrap() - 10.0).abs() < 1e-4
                && lines.endings == [Ending::Boundary],
            "{:?}",
            lines.times.last()
        );
        for (i, (&point, &t)) in lines.points.iter().zip(&lines.times).enumerate() {
            assert!(
                DVec3::from(point).distance(dvec3(0.7 * t.cos(), 0.7 * t.sin(), 0.1 * t)) < 1e-4
            );
            assert!(
                DVec3::from(lines.velocities[i]).distance(helix(0.1)(point.into()).into()) < 1e-9
            );
            assert!(DVec3::from(lines.vorticities[i]).distance(2.0 * DVec3::Z) < 1e-9);
            assert!(
                DVec3::from_slice(&lines.arrays[0].values[3 * i..]).distance(point.into()) < 1e-9
            );
        }
    }
}

#[test]
fn a_line_runs_along_a_curved_wall() {
    let flow = model_on(vec![pipe([0.0, 1.0])], helix(0.0)).field(None, 0).unwrap();
    for device in devices() {
        let lines = device.trace(&flow, &[[0.6, 0.8, 0.3]], &until(7.0)).unwrap();
        assert_eq!((lines.endings[0], lines.times.last()), (Ending::Time, Some(&7.0)));
        assert!(
            lines.times.len() < 20_000
                && lines.times.windows(2).all(|pair| pair[1] - pair[0] < 0.1),
            "{device:?}"
        );
        let turned =
            DVec3::from(*lines.points.last().unwrap()).truncate().angle_to(glam::dvec2(0.6, 0.8));
        assert!((turned + 7.0 - TAU).abs() < 1e-4);
    }
}

#[test]
fn long_steps_still_give_smooth_lines_and_many_are_not_cut_short() {
    let flow = field(1, &[CUBE], helix(0.0));
    for device in devices() {
        let mut options = until(TAU);
        (options.method, options.step) = (Method::Rkf5, Some(0.8));
        let points = device.trace(&flow, &[[0.1, 0.0, 0.0]], &options).unwrap().points;
        assert!(
            points.windows(2).all(|pair| DVec3::from(pair[0]).angle_between(pair[1].into()) < 0.1)
        );

        options.step = Some(TAU / 30_000.0);
        let lines = device.trace(&flow, &[[0.5, 0.0, 0.0]], &options).unwrap();
        assert!(
            lines.points.len() > 30_000
                && DVec3::from(*lines.points.last().unwrap()).distance(0.5 * DVec3::X) < 1e-5
        );
    }
}

#[test]
fn a_hundred_thousand_seeds_keep_their_order() {
    let (wind, seeds) = (
        field(1, &[CUBE], |_| [0.0, 0.0, 1.0]),
        Seeds::Sphere([0.0; 3], 0.9, 100_000).points().unwrap(),
    );
    for device in devices() {
        let lines = device.trace(&wind, &seeds, &until(0.05)).unwrap();
        assert_eq!(lines.ranges().len(), seeds.len());
        assert!(lines.ranges().zip(&seeds).all(|(range, &seed)| {
            DVec3::from(lines.points[range.end - 1]).distance(DVec3::from(seed) + 0.05 * DVec3::Z)
                < 1e-6
        }));
    }
}

#[test]
fn a_line_does_not_depend_on_the_other_seeds() {
    let on_box = field(1, &graded(&CUBE, dvec3(0.0, 0.7, 0.1), 4), helix(0.3));
    let on_patches = model_on(warped_patches([2, 2, 1]), helix(0.3)).field(None, 0).unwrap();
    // Some are outside, and the others end at all sorts of times.
    let seeds = Seeds::Sphere([0.0; 3], 1.3, 60).points().unwrap();
    for (flow, method) in [(on_box, Method::Rk4), (on_patches, Method::Rkf45)] {
        let mut options = until(3.0);
        options.method = method;
        let all = CPU.trace(&flow, &seeds, &options).unwrap();
        for ending in [Ending::SeedOutside, Ending::Boundary, Ending::Time] {
            assert!(all.endings.contains(&ending));
        }
        for ((range, &ending), &seed) in all.ranges().zip(&all.endings).zip(&seeds) {
            let alone = CPU.trace(&flow, &[seed], &options).unwrap();
            assert_eq!((&all.points[range], ending), (&alone.points[..], alone.endings[0]));
        }
    }
}

#[test]
fn tubes_are_round_and_hide_the_volume_behind_them() {
    let corners = [dvec3(-0.6, 0.0, -0.3), dvec3(0.3, 0.2, 0.0), dvec3(0.2, -0.4, 0.6)];
    let tubes = Tubes::new(corners.map(Into::into).into(), vec![0, 3], vec![1.0; 3]).unwrap();
    let distance = |p: DVec3| {
        corners
            .windows(2)
            .map(|s| {
                p.distance(s[0].lerp(
                    s[1],
                    ((p - s[0]).dot(s[1] - s[0]) / s[0].distance_squared(s[1])).clamp(0.0, 1.0),
                ))
            })
            .fold(f64::INFINITY, f64::min)
            - 0.2
    };
    let (mut look, slab, mut dark) =
        (TubeOptions::default(), field(1, &[CUBE], |_| [-1.0]), haze(1.0));
    (look.radius, look.transfer, dark.skipping) = (Some(0.2), Some(greys([0.0, 2.0], &[])), false);
    let eye = dvec3(3.1, -4.3, 2.2);
    for (device, view) in devices().into_iter().flat_map(|device| {
        [
            (device, perspective(eye, DVec3::ZERO, 18.0)),
            (device, view(eye, DVec3::ZERO, Projection::Parallel { scale: 1.0 })),
        ]
    }) {
        let mut scene = Scene::of_tubes(&tubes, &look);
        let alone = device.render(&scene, &view).unwrap();
        scene.field = Some((&slab, &dark));
        let inside = device.render(&scene, &view).unwrap();
        assert!(
            alone.colour.iter().any(|pixel| pixel[0] > 0.51),
            "only a highlight is brighter than the colour"
        );
        for (i, ray) in rays(&view).iter().enumerate() {
            // Sphere tracing on the distance to the polyline.
            let t = (0..3000).fold(0.0, |t: f64, _| (t + distance(ray.at(t))).min(99.0));
            assert!(
                if t < 99.0 {
                    (f64::from(alone.depth[i]) - t * ray.depth_rate).abs() < 1e-3
                } else {
                    alone.depth[i].is_infinite()
                },
                "{device:?}, pixel {i}"
            );
            let through = 0.5f64.powf(common_length(&[ray.in_box(&CUBE), [0.0, t]]));
            assert!(
                (f64::from(inside.colour[i][0]) - through * f64::from(alone.colour[i][0])).abs()
                    < 1e-3
            );
        }
    }
}

#[test]
fn a_line_ends_where_it_would_slide_along_a_jump() {
    // The flow comes to y = 0 from above, and is `below` beneath it.
    let flow = |below: f64, is_one_patch: bool| {
        let halves = grid(&CUBE, [1, 2, 1]);
        let values = [[1.0, below, 0.0], [1.0, -0.5, 0.0]];
        let constant = |boxes: &[Bounds], values: &[[f64; 3]]| {
            Spline::new(Basis::bezier([0; 3], boxes).unwrap(), 3, values.concat()).unwrap()
        };
        let patches = match is_one_patch {
            true => vec![constant(&halves, &values)],
            false => [0, 1].map(|i| constant(&halves[i..=i], &values[i..=i])).into(),
        };
        Model::from_field("f", patches).unwrap().field(None, 0).unwrap()
    };
    let seed = dvec3(-0.9, 0.2, 0.3);
    for (&method, is_one_patch) in Method::ALL.iter().flat_map(|m| [(m, true), (m, false)]) {
        let mut options = TraceOptions::default();
        options.method = method;
        for device in devices() {
            let what = format!("{method:?} on {device:?}, {is_one_patch}");
            for below in [0.02, 1.0] {
                let (last, _, ending) = end(device, &flow(below, is_one_patch), seed, &options);
                assert_eq!(ending, Ending::Sliding, "{what}, {below}");
                assert!(last.y.abs() < 1e-9 && (last.x + 0.5).abs() < 0.25, "{what}: {last}");
            }
            let (last, _, ending) = end(device, &flow(-0.1, is_one_patch), seed, &options);
            assert_eq!(ending, Ending::Boundary, "{what}");
            assert!(last.distance(dvec3(1.0, -0.15, 0.3)) < 0.05, "{what}: {last}");
        }
    }
}
