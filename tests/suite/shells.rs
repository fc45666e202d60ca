//! Spline surfaces against closed forms: pictures, probes and streamlines on both back ends.

use crate::support::*;
use glam::{DQuat, DVec3};
use lrvis::*;
use proptest::prelude::*;
use std::f64::consts::{FRAC_1_SQRT_2, FRAC_PI_2};

const RECTANGLE: Bounds = Bounds { low: [-1.0, -1.0, 0.0], high: [1.0, 1.0, 0.0] };
const METHODS: [Method; 2] = [Method::Rk4, Method::Rkf45];
/// Uneven, with a kink allowed at one knot.
const KNOTS: [f64; 11] = [-1.0, -1.0, -1.0, -0.7, -0.1, 0.3, 0.3, 0.55, 1.0, 1.0, 1.0];

/// The unit sphere round `centre`, in so many patches round the z axis. It has two poles.
pub fn sphere(centre: DVec3, patches: usize) -> Vec<Spline> {
    let arc = |quarters: usize, first: usize| {
        let corner = |i: usize| {
            let weight = if i.is_multiple_of(2) { 1.0 } else { FRAC_1_SQRT_2 };
            let (y, x) = (0.5 * FRAC_PI_2 * (i + 2 * first) as f64).sin_cos();
            ((x / weight).round(), (y / weight).round(), weight)
        };
        let inner = (0..=quarters).flat_map(|knot| [knot as f64; 2]);
        let knots: Vec<f64> = [0.0].into_iter().chain(inner).chain([quarters as f64]).collect();
        ((0..=2 * quarters).map(corner).collect::<Vec<_>>(), knots)
    };
    let patch = |index: usize| {
        let ((round, u), (upward, v)) = (arc(4 / patches, index * 4 / patches), arc(2, 3));
        let (mut points, mut weights) = (Vec::new(), Vec::new());
        for &(radius, z, outer) in &upward {
            for &(x, y, inner) in &round {
                points.extend((centre + DVec3::new(radius * x, radius * y, z)).to_array());
                weights.push(inner * outer);
            }
        }
        let basis = Basis::tensor_surface([2, 2], [&u, &v]).unwrap().with_weights(weights).unwrap();
        Spline::new(basis, 3, points).unwrap()
    };
    (0..patches).map(patch).collect()
}

/// A model of `geometry` with the field `f`, which must be an affine function of the position.
fn affine_on<const N: usize>(geometry: Vec<Spline>, f: impl Fn(DVec3) -> [f64; N]) -> Model {
    let of_patch = |map: &Spline| {
        let values = map.coefficients().chunks(3).flat_map(|point| f(DVec3::from_slice(point)));
        Spline::new(map.basis().clone(), N, values.collect()).unwrap()
    };
    let values = geometry.iter().map(of_patch).collect();
    Model::from_geometry(geometry).unwrap().with_field("f", values).unwrap()
}

/// The field that is `f` of the terms x, y, x^2, y^2 and xy on the [`RECTANGLE`], which is linear in them.
fn quadratic<const N: usize>(f: impl Fn([f64; 5]) -> [f64; N]) -> Spline {
    let blossoms =
        || KNOTS[1..10].windows(2).map(|pair| (pair[0].midpoint(pair[1]), pair[0] * pair[1]));
    let terms = blossoms().flat_map(|(y, yy)| blossoms().map(move |(x, xx)| [x, y, xx, yy, x * y]));
    let basis = Basis::tensor_surface([2, 2], [&KNOTS; 2]).unwrap();
    Spline::new(basis, N, terms.flat_map(f).collect()).unwrap()
}

fn plane_field(spline: Spline) -> Field {
    Model::from_field("f", vec![spline]).unwrap().field(None, 0).unwrap()
}

fn grey(range: [f64; 2]) -> RenderOptions {
    let mut options = RenderOptions::default();
    options.transfer = Some(greys(range, &[(0.0, 0.5)]));
    options
}

/// Where a ray meets a surface: how far along, the normal, and the grey of the field there.
type Hit = Option<(f64, DVec3, f64)>;

/// Holds each pixel of both back ends to `hit`, unless a ray `blur` beside it meets something else.
#[track_caller]
fn assert_hits(
    field: &Field,
    options: &RenderOptions,
    view: &View,
    blur: f64,
    hit: impl Fn(&Ray) -> Hit,
) {
    let colour = |ray: &Ray| {
        hit(ray).map_or([0.0; 2], |(_, normal, grey)| {
            [grey.clamp(0.0, 1.0) * normal.normalize().dot(ray.direction).abs().max(0.4), 1.0]
        })
    };
    let is_sure = |ray: &Ray| {
        let (a, b) = ray.direction.any_orthonormal_pair();
        [a, -a, b, -b].iter().all(|side| {
            let [own, other] =
                [*ray, Ray { origin: ray.origin + blur * side, ..*ray }].map(|ray| colour(&ray));
            (own[0] - other[0]).abs() < 1e-3 && own[1] == other[1]
        })
    };
    let rays = rays(view);
    assert!(
        rays.iter().filter(|ray| is_sure(ray) && hit(ray).is_some()).count() > 20,
        "the view shows nothing"
    );
    for device in devices() {
        let frame = draw(device, field, options, view);
        for (pixel, ray) in rays.iter().enumerate().filter(|(_, ray)| is_sure(ray)) {
            let ([grey, _, _, opacity], expected) =
                (frame.colour[pixel].map(f64::from), colour(ray));
            let is_right = (grey - expected[0]).abs() < 2e-3 && opacity == expected[1];
            assert!(is_right, "{device:?}, pixel {pixel}: {grey}, {opacity}, not {expected:?}");
            if let Some((t, ..)) = hit(ray) {
                let (found, depth) = (f64::from(frame.depth[pixel]), t * ray.depth_rate);
                assert!(
                    (found - depth).abs() < 2e-3,
                    "{device:?}, pixel {pixel}: depth {found}, not {depth}"
                );
            }
        }
    }
}

fn slope(point: DVec3) -> f64 {
    point.dot(DVec3::new(0.3, -0.5, 0.8))
}

/// The first point of the unit sphere round `centre` that `is_kept`, with the [`slope`] over -1 to 1.
fn on_sphere(ray: &Ray, centre: DVec3, is_kept: impl Fn(DVec3) -> bool) -> Hit {
    let ray = Ray { origin: ray.origin - centre, ..*ray };
    let ends = Some(ray.in_round(1.0, DVec3::ONE)).filter(|ends| ends[0] < ends[1])?;
    let t = ends.into_iter().find(|&t| t > 0.0 && is_kept(ray.at(t)))?;
    Some((t, ray.at(t), 0.5 + 0.5 * slope(ray.at(t))))
}

#[test]
fn a_sphere_has_its_true_outline_at_any_zoom() {
    for (centre, patches) in [(DVec3::ZERO, 1), (DVec3::new(6e5, 6e6, 40.0), 4)] {
        let field =
            affine_on(sphere(centre, patches), |at| [slope(at - centre)]).field(None, 0).unwrap();
        let (options, hit) = (grey([-1.0, 1.0]), |ray: &Ray| on_sphere(ray, centre, |_| true));
        // The last two look at a pole and out from within.
        for eye in
            [DVec3::new(3.0, -2.5, 1.5), DVec3::new(0.01, 0.02, 4.0), DVec3::new(0.3, 0.1, 0.2)]
        {
            assert_hits(&field, &options, &perspective(centre + eye, centre, 35.0), 1e-5, hit);
        }
        let rim = centre + DVec3::new(0.6, 0.0, 0.8);
        for scale in [1e-2, 1e-4, 1e-6] {
            let close = view(rim - 3.0 * DVec3::Y, rim, Projection::Parallel { scale });
            assert_hits(&field, &options, &close, (0.01 * scale).min(1e-5), hit);
        }
    }
}

#[test]
fn clips_trims_and_the_depth_of_a_host_open_a_shell() {
    let field = affine_on(sphere(DVec3::ZERO, 2), |at| [slope(at)]).field(None, 0).unwrap();
    let (mut options, view) =
        (grey([-1.0, 1.0]), perspective(DVec3::new(3.0, -2.5, 1.5), DVec3::ZERO, 32.0));
    options.clips = vec![Plane { origin: [0.4, 0.0, 0.0], normal: [1.0, 0.0, 0.0] }];
    assert_hits(&field, &options, &view, 1e-5, |ray| on_sphere(ray, DVec3::ZERO, |at| at.x < 0.4));

    let corners = [[0.2, -3.0, -3.0], [0.2, -3.0, 3.0], [0.2, 3.0, 0.0], [-3.0, -0.5, 0.0]];
    let faces = [[0, 1, 2], [0, 1, 3], [0, 2, 3], [1, 2, 3]];
    let is_inside = |at: DVec3| {
        faces.iter().all(|face| {
            let [a, b, c] = face.map(|i| DVec3::from(corners[i]));
            let (normal, other) = ((b - a).cross(c - a), corners[6 - face.iter().sum::<usize>()]);
            normal.dot(at - a) * normal.dot(DVec3::from(other) - a) > 0.0
        })
    };
    let mesh =
        std::sync::Arc::new(TrimMesh::new(&faces.map(|face| face.map(|i| corners[i]))).unwrap());
    for outside in [false, true] {
        options.trim = Some(Trim { mesh: mesh.clone(), outside });
        let is_kept = |at: DVec3| at.x < 0.4 && is_inside(at) != outside;
        assert_hits(&field, &options, &view, 1e-5, |ray| on_sphere(ray, DVec3::ZERO, is_kept));
    }

    let (options, depths) = (grey([-1.0, 1.0]), vec![3.4; 37 * 29]);
    let mut scene = Scene::of_field(&field, &options);
    scene.depth = Some(&depths);
    for device in devices() {
        for (ray, found) in rays(&view).iter().zip(device.render(&scene, &view).unwrap().colour) {
            let depth =
                on_sphere(ray, DVec3::ZERO, |_| true).map_or(9.0, |hit| hit.0 * ray.depth_rate);
            assert!((depth - 3.4).abs() < 1e-4 || (found[3] == 1.0) == (depth < 3.4));
        }
    }
}

#[test]
fn terrain_is_the_graph_of_its_height() {
    let shapes = (prop::array::uniform3(-0.8..0.8), 0.0..6.3, -0.5..1.2);
    for_all(6, shapes, |([a, b, c], turn, rise): ([f64; 3], f64, f64)| {
        let field = plane_field(quadratic(|[_, _, xx, yy, xy]| [a * xx + b * yy + c * xy]));
        let form = |p: DVec3, q: DVec3| {
            0.7 * (a * p.x * q.x + b * p.y * q.y + 0.5 * c * (p.x * q.y + p.y * q.x))
        };
        let hit = |ray: &Ray, last_x: f64| {
            let (o, d) = (ray.origin, ray.direction);
            let [square, linear, constant] = [form(d, d), 2.0 * form(o, d) - d.z, form(o, o) - o.z];
            let half = -0.5
                * (linear + (linear * linear - 4.0 * square * constant).sqrt().copysign(linear));
            let roots = [half / square, constant / half].into_iter();
            let t = roots
                .filter(|&t| {
                    t > 0.0
                        && ray.at(t).x < last_x
                        && ray.at(t).truncate().abs().max_element() < 1.0
                })
                .reduce(f64::min)?;
            let at = ray.at(t);
            Some((
                t,
                DVec3::new(2.0 * form(at, DVec3::X), 2.0 * form(at, DVec3::Y), -1.0),
                0.5 + at.z / 2.8,
            ))
        };
        let eye = 4.0 * DVec3::new(turn.cos(), turn.sin(), rise);
        let (mut options, view) = (grey([-2.0, 2.0]), perspective(eye, DVec3::ZERO, 28.0));
        // There is a quicker way to the first than to the second, which is the same shape.
        let rise =
            plane_field(quadratic(|[_, _, xx, yy, xy]| [0.0, 0.0, a * xx + b * yy + c * xy]));
        for terrain in [field.lifted(&field, 0.7).unwrap(), field.deformed(&rise, 0.7).unwrap()] {
            options.clips.clear();
            assert_hits(&terrain, &options, &view, 1e-5, |ray| hit(ray, 1.0));
            options.clips = vec![Plane { origin: [0.2, 0.0, 0.0], normal: [1.0, 0.0, 0.0] }];
            assert_hits(&terrain, &options, &view, 1e-5, |ray| hit(ray, 0.2));
        }
    });
}

#[test]
fn rough_terrain_is_the_same_by_the_quick_way_and_by_parts() {
    let mut random = fastrand::Rng::with_seed(3);
    // The last has jumps, which rays pass through, so it must not take the quick way.
    for (degree, repeats, size) in [(2, 1, 1.0), (1, 1, 1e-3), (3, 2, 50.0), (2, 3, 1.0)] {
        let mut knots = |count: usize| {
            let mut inner: Vec<f64> =
                (0..count).map(|_| 1e-3 + 0.99 * random.f64().powi(2)).collect();
            inner.sort_by(f64::total_cmp);
            let inner = inner.into_iter().flat_map(|knot| vec![knot; repeats]);
            vec![0.0; degree + 1]
                .into_iter()
                .chain(inner)
                .chain(vec![1.0; degree + 1])
                .collect::<Vec<_>>()
        };
        let basis = Basis::tensor_surface([degree; 2], [&knots(40), &knots(9)]).unwrap();
        let heights: Vec<f64> =
            (0..basis.function_count()).map(|_| size * (7.0 + random.f64())).collect();
        let rises = heights.iter().flat_map(|&z| [0.0, 0.0, z]).collect();
        let [field, rise] = [(1, heights), (3, rises)]
            .map(|(n, values)| plane_field(Spline::new(basis.clone(), n, values).unwrap()));
        let [quick, general] =
            [field.lifted(&field, -0.05 / size), field.deformed(&rise, -0.05 / size)]
                .map(Result::unwrap);
        let (options, centre) = (grey([7.0 * size, 8.0 * size]), DVec3::new(0.5, 0.5, -0.375));
        for offset in [[2.0, 1.0, 1.5], [-1.5, 0.0, 0.1], [0.3, -2.0, -0.8], [0.1, 0.1, 0.01]] {
            let mut view = perspective(centre + DVec3::from(offset), centre, 25.0);
            view.size = [120, 90];
            let expected = draw(&CPU, &general, &options, &view).depth;
            // Parts are wide by their rounding, and take in a ray that just misses a ridge.
            let is_near_miss = |ray: &Ray, depth: f64| {
                let points: Vec<_> = (-200..200)
                    .map(|i| ray.at(depth / ray.depth_rate + 2e-6 * f64::from(i)))
                    .collect();
                let feet: Vec<_> =
                    points.iter().map(|point| point.with_z(0.0).to_array()).collect();
                let heights = CPU.probe(&field, Points::Positions(&feet), ProbeOptions::default());
                let gaps = points.iter().zip(heights.unwrap().values);
                let gaps: Vec<_> =
                    gaps.map(|(point, height)| point.z + 0.05 * height / size).collect();
                !(gaps.iter().any(|&gap| gap > 0.0) && gaps.iter().any(|&gap| gap < 0.0))
            };
            for device in devices() {
                let found = draw(device, &quick, &options, &view).depth;
                let is_apart = |(pixel, ray): &(usize, Ray)| {
                    let [a, b] = [found[*pixel], expected[*pixel]].map(f64::from);
                    a != b && (a - b).abs() > 1e-3 && !(b < a && is_near_miss(ray, b))
                };
                let apart = rays(&view).into_iter().enumerate().filter(is_apart).count();
                let shown = expected.iter().filter(|depth| depth.is_finite()).count();
                // A ray that grazes a ridge may go either way.
                assert!(
                    shown > 500 && apart * 1000 <= shown,
                    "degree {degree}, {offset:?}: {apart} of {shown}"
                );
            }
        }
    }
}

#[test]
fn edges_and_isolines_lie_where_they_belong_and_have_their_width() {
    // A weight that is the same everywhere changes nothing, but takes the rational way.
    let plain = quadratic(|[_, _, xx, yy, _]| [xx + yy]);
    let weighted = plain.basis().clone().with_weights(vec![3.0; 64]).unwrap();
    let mut options = grey([-2.0, -1.0]);
    (options.edge_colour, options.edge_width) = ([0.0; 3], 1.0);
    options.isosurfaces =
        vec![Isosurface { value: 0.64, opacity: 1.0 }, Isosurface { value: 0.25, opacity: 0.5 }];
    let camera = Camera {
        eye: [0.0, 0.0, 2.0],
        target: [0.0; 3],
        up: [0.0, 1.0, 0.0],
        projection: Projection::Parallel { scale: 0.98 },
    };
    let (view, pixel) = (View::new(camera, [61, 61]), 1.96 / 61.0);
    let light = |ray: &Ray| {
        let (at, clear) = (ray.origin.truncate(), |distance: f64, width: f64| {
            (distance / pixel - 0.5 * width + 0.5).clamp(0.0, 1.0)
        });
        let to_edge = KNOTS.iter().map(|knot| (at - knot).abs().min_element()).fold(9.0, f64::min);
        let line = |iso: &Isosurface| {
            1.0 - iso.opacity
                * (1.0 - clear((at.length_squared() - iso.value).abs() / (2.0 * at.length()), 1.5))
        };
        clear(to_edge, 1.0) * options.isosurfaces.iter().map(line).product::<f64>()
    };
    for spline in [plain.clone(), Spline::new(weighted, 1, plain.coefficients().to_vec()).unwrap()]
    {
        for device in devices() {
            let frame = draw(device, &plane_field(spline.clone()), &options, &view);
            for (ray, found) in rays(&view).iter().zip(frame.colour) {
                assert!(
                    (f64::from(found[0]) - light(ray)).abs() < 2e-3,
                    "{device:?}, {ray:?}: {found:?}, not {}",
                    light(ray)
                );
            }
        }
    }
    // A plateau at the isovalue has no line.
    (options.edge_width, options.isosurfaces[0].value) = (0.0, 0.3);
    for device in devices() {
        let frame = draw(device, &plane_field(quadratic(|_| [0.3])), &options, &view);
        assert!(frame.colour.iter().all(|found| found[0] > 0.99));
    }
}

#[test]
fn a_plane_domain_is_seen_face_on() {
    let turn = DQuat::from_euler(glam::EulerRot::XYZ, 0.4, -0.3, 1.0);
    let tilted = quadratic(|[x, y, _, yy, _]| (turn * DVec3::new(x + 0.2 * yy, y, 0.0)).to_array());
    for (geometry, normal) in
        [(quadratic(|[x, y, ..]| [y, x]), DVec3::Z), (tilted, turn * DVec3::Z)]
    {
        let field = Model::from_geometry(vec![geometry]).unwrap().field(None, 0).unwrap();
        let subject = Scene::of_field(&field, &RenderOptions::default()).subject().unwrap();
        let Camera { eye, target, .. } =
            subject.camera([40, 30], [0.0, 0.0, 1.0], Projection::default());
        assert!((DVec3::from(eye) - DVec3::from(target)).normalize().distance(normal) < 1e-12);
    }
    assert_eq!(
        Model::from_geometry(sphere(DVec3::ZERO, 1))
            .unwrap()
            .field(None, 0)
            .unwrap()
            .plane_normal(),
        None
    );
}

#[test]
fn positions_count_within_a_millionth_and_gradients_are_tangent() {
    let field = affine_on(sphere(DVec3::ZERO, 4), |at| [slope(at)]).field(None, 0).unwrap();
    let (diagonal, gradient) = (12f64.sqrt(), DVec3::new(0.3, -0.5, 0.8));
    let cube = Bounds { low: [-1.0; 3], high: [1.0; 3] };
    for_all(3, points_in(&cube, 200), |points| {
        // A pole, a seam, and a point that the neighbouring patch would take within the tolerance.
        let special = [
            DVec3::Z,
            DVec3::new(0.6, 0.0, 0.8),
            DVec3::new(0.6, 3e-7, 0.8),
            DVec3::new(0.6, -3e-7, 0.8),
        ];
        let feet: Vec<DVec3> =
            points.into_iter().map(DVec3::from).chain(special).map(DVec3::normalize).collect();
        for (device, allowed) in [(&*CPU, [1e-11, 1e-8]), (&*GPU, [1e-4, 1e-3])] {
            for height in [0.0, 0.9e-6, -0.9e-6, 1.1e-6, -1e-3] {
                let positions: Vec<_> =
                    feet.iter().map(|foot| (foot * (1.0 + height * diagonal)).to_array()).collect();
                let found =
                    device.probe(&field, Points::Positions(&positions), with_gradients()).unwrap();
                for ((&foot, value), own) in
                    feet.iter().zip(found.values).zip(found.gradients.chunks(3))
                {
                    if f64::abs(height) > 1e-6 {
                        assert!(value.is_nan(), "{foot} at {height}");
                        continue;
                    }
                    assert!(
                        (value - slope(foot)).abs() < allowed[0],
                        "{device:?}, {foot} at {height}: {value}"
                    );
                    // At a pole the gradient is that of a point beside it.
                    let allowed = if foot == DVec3::Z { 1e-3 } else { allowed[1] };
                    assert!(
                        DVec3::from_slice(own).distance(gradient.reject_from(foot)) < allowed,
                        "{device:?}, {foot}: {own:?}"
                    );
                }
            }
        }
    });
}

#[test]
fn a_field_without_a_geometry_lies_on_its_rectangle() {
    let field = plane_field(quadratic(|[x, _, _, yy, _]| [x + yy]));
    assert_eq!((field.is_surface(), field.bounds()), (true, RECTANGLE));
    let points = [[0.3, -0.5, 0.0], [1.0, 1.0, 1e-6], [0.3, -0.5, 0.5], [1.01, 0.0, 0.0]];
    let found = CPU.probe(&field, Points::Positions(&points), with_gradients()).unwrap();
    assert!((found.values[0] - 0.55).abs() < 1e-14 && (found.values[1] - 2.0).abs() < 1e-14);
    assert!(found.values[2].is_nan() && found.values[3].is_nan());
    assert!(DVec3::from_slice(&found.gradients).distance(DVec3::new(1.0, -1.0, 0.0)) < 1e-13);
    assert_eq!(found.locations[0].unwrap().parameters, points[0]);
    let [least, greatest] = field.range(Scalar::ElementSize).unwrap();
    assert!((least - 0.25).abs() < 1e-12 && (greatest - 0.6).abs() < 1e-12);
}

/// Traces `seeds` for `time` on both back ends. Each point must be at `flow` of its seed and its time.
#[track_caller]
fn assert_flow(
    field: &Field,
    seeds: &[[f64; 3]],
    time: f64,
    methods: &[Method],
    flow: impl Fn(DVec3, f64) -> DVec3,
) -> Vec<Lines> {
    let (mut options, mut all) = (TraceOptions::default(), Vec::new());
    (options.max_time, options.direction) = (Some(time), Direction::Forward);
    for (device, method) in devices().into_iter().flat_map(|d| methods.iter().map(move |&m| (d, m)))
    {
        options.method = method;
        let lines = device.trace(field, seeds, &options).unwrap();
        for (range, &seed) in lines.ranges().zip(seeds) {
            assert!(range.len() > 5, "{device:?}, {method:?}, {seed:?}");
            for at in range {
                let miss = flow(seed.into(), lines.times[at]).distance(lines.points[at].into());
                assert!(
                    miss < 1e-4 * field.bounds().diagonal(),
                    "{device:?}, {method:?}, {seed:?}: {miss}"
                );
            }
        }
        all.push(lines);
    }
    all
}

#[test]
fn streamlines_stay_in_a_shell_and_follow_the_tangent_part() {
    let spin = DVec3::new(0.5, 0.2, 0.8);
    let seeds = [[0.6, 0.0, 0.8], [0.0, -1.0, 0.0], [-0.48, 0.64, -0.6]];
    for patches in [1, 4] {
        let model =
            affine_on(sphere(DVec3::ZERO, patches), |at| (spin.cross(at) + 0.7 * at).to_array());
        let flow = |seed, time| DQuat::from_scaled_axis(spin * time) * seed;
        for lines in assert_flow(&model.field(None, 0).unwrap(), &seeds, 7.0, &METHODS, flow) {
            assert_eq!(lines.endings, [Ending::Time; 3]);
            assert!(lines.points.iter().all(|&at| (DVec3::from(at).length() - 1.0).abs() < 1e-12));
        }
    }
}

#[test]
fn streamlines_go_over_a_fold() {
    // A roof, whose two sides are one patch each. The flow jumps there, which takes error control.
    let side = |sign: f64| quadratic(|[x, y, ..]| [x + sign, y, -0.75 * (sign * x + 1.0)]);
    let model = affine_on(vec![side(-1.0), side(1.0)], |_| [1.0, 0.1, 0.0]);
    let flow = |seed: DVec3, time: f64| {
        let x = seed.x + 0.64 * time;
        DVec3::new(x, seed.y + 0.1 * time, -0.75 * x.abs())
    };
    for lines in assert_flow(
        &model.field(None, 0).unwrap(),
        &[[-1.6, 0.0, -1.2]],
        50.0,
        &[Method::Rkf45],
        flow,
    ) {
        assert_eq!(lines.endings, [Ending::Boundary]);
        assert!((lines.points.last().unwrap()[0] - 2.0).abs() < 1e-12, "{:?}", lines.points.last());
    }
}

#[test]
fn two_components_are_a_velocity_or_a_displacement_in_the_plane() {
    let model = Model::from_field("u", vec![quadratic(|[x, y, ..]| [-y, x])]).unwrap();
    assert_eq!(model.first_vector_field().unwrap().name, "u");
    let field = model.field(None, 0).unwrap();
    let flow = |seed, time| DQuat::from_rotation_z(time) * seed;
    for lines in assert_flow(&field, &[[0.5, 0.1, 0.0], [0.9, -0.7, 0.0]], 6.0, &METHODS, flow) {
        assert_eq!(lines.endings, [Ending::Time, Ending::Boundary]);
        assert!(
            lines
                .vorticities
                .iter()
                .all(|&curl| DVec3::from(curl).distance(2.0 * DVec3::Z) < 1e-10)
        );
    }
    let moved = field.deformed(&field, 0.5).unwrap().positions(&[[0.2, 0.6, 0.0]], &[0]);
    assert!(DVec3::from(moved[0]).distance(DVec3::new(-0.1, 0.7, 0.0)) < 1e-14);
}

#[test]
fn a_surface_survives_packing_cells_and_pieces() {
    let model = affine_on(sphere(DVec3::ZERO, 2), |at| [slope(at)]);
    let (folder, options) = (tempfile::tempdir().unwrap(), grey([-1.0, 1.0]));
    let (path, view) = (
        folder.path().join("shell.vtu"),
        perspective(DVec3::new(3.0, -2.5, 1.5), DVec3::ZERO, 35.0),
    );
    CellGrid::with_figures(&[model.field(None, 0).unwrap()], CellKind::Bezier)
        .unwrap()
        .save_vtu(&path)
        .unwrap();
    let packed =
        Model::from_bytes(&model.pack(&[], 0).unwrap(), "pack", &LoadOptions::default()).unwrap();
    for copy in [packed, open(&path, Reading::Automatic)] {
        assert_hits(&copy.field(Some("f"), 0).unwrap(), &options, &view, 1e-5, |ray| {
            on_sphere(ray, DVec3::ZERO, |_| true)
        });
    }

    let flat = Model::from_field("f", vec![quadratic(|[x, ..]| [x])]).unwrap();
    for model in [model, flat] {
        let [first, second, third] = [0, 1, 2].map(|index| {
            draw(&CPU, &model.piece(index, 3).unwrap().field(None, 0).unwrap(), &options, &view)
        });
        let whole = draw(&CPU, &model.field(None, 0).unwrap(), &options, &view);
        for (pixel, expected) in whole.colour.iter().enumerate() {
            let nearest = [&first, &second, &third]
                .into_iter()
                .min_by(|a, b| a.depth[pixel].total_cmp(&b.depth[pixel]));
            assert!(
                (nearest.unwrap().colour[pixel][0] - expected[0]).abs() < 1e-3,
                "pixel {pixel}"
            );
        }
    }
}

#[test]
fn a_fold_in_a_plane_domain_is_found() {
    let check = |bend: f64| {
        Model::from_geometry(vec![quadratic(|[x, y, xx, ..]| [x + bend * xx, y])])
            .unwrap()
            .check(None, 0)
            .unwrap()
    };
    // The derivative of x is negative below -0.625, in two columns of elements.
    assert_eq!([0.4, 0.8].map(|bend| check(bend).inverted_elements), [0, 10]);
}

#[test]
fn what_a_surface_cannot_do_is_refused_by_name() {
    let (scalar, vector) =
        (plane_field(quadratic(|[x, ..]| [x])), plane_field(quadratic(|[x, y, ..]| [x, y])));
    let shell = affine_on(sphere(DVec3::ZERO, 1), |at| [at.z]).field(None, 0).unwrap();
    let cube =
        Spline::new(Basis::tensor([1; 3], [&[-1.0, -1.0, 1.0, 1.0]; 3]).unwrap(), 1, vec![1.0; 8])
            .unwrap();
    let mixed = Model::from_field("f", vec![quadratic(|_| [1.0]), cube]).unwrap();
    let line = Model::from_geometry(vec![quadratic(|[x, ..]| [x, 0.0])]).unwrap();
    let mut sliced = RenderOptions::default();
    sliced.slices = vec![Plane { origin: [0.0; 3], normal: [1.0, 0.0, 0.0] }];
    let view = perspective(DVec3::ONE, DVec3::ZERO, 30.0);
    for (error, message) in [
        (
            shell.lifted(&shell, 1.0).err(),
            "only a plane domain can be lifted, but f is on a curved surface",
        ),
        (scalar.lifted(&vector, 1.0).err(), "a height has 1 component, but f has 2"),
        (scalar.deformed(&scalar, 1.0).err(), "a displacement has 2 or 3 components, but f has 1"),
        (mixed.field(None, 0).err(), "surfaces and volumes are mixed, on patch 1"),
        (line.field(None, 0).err(), "the geometry has no area"),
        (
            CPU.render(&Scene::of_field(&scalar, &sliced), &view).err(),
            "a slice of a surface is only a curve",
        ),
    ] {
        let found = error.map(|error| error.to_string()).unwrap_or_default();
        assert!(found.contains(message), "'{found}' lacks '{message}'");
    }
}
