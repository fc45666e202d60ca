//! Pathlines and streaklines against closed forms.

use crate::shapes::*;
use crate::support::*;
use glam::{DMat3, DVec3, dvec3};
use lrvis::*;

/// The accuracy that is promised, on [`CUBE`].
const ALLOWED: f64 = 1e-4 * 3.46;

fn trace(
    device: &Device,
    times: &[f64],
    at_step: impl Fn(usize, f64) -> Field,
    seeds: &[DVec3],
    change: impl FnOnce(&mut TraceOptions),
) -> Lines {
    let mut options = TraceOptions::default();
    change(&mut options);
    let seeds: Vec<_> = seeds.iter().map(DVec3::to_array).collect();
    let fields_at = |step: usize| Ok(vec![at_step(step, times[step])]);
    device.trace_paths(times, fields_at, &seeds, &options).unwrap()
}

#[track_caller]
fn assert_on(
    lines: &Lines,
    allowed: f64,
    expected: impl Fn(f64) -> DVec3,
    what: impl std::fmt::Debug,
) {
    assert!(lines.points.len() > 1, "{what:?}");
    for (&point, &time) in lines.points.iter().zip(&lines.times) {
        let miss = expected(time).distance(point.into());
        assert!(miss <= allowed, "{what:?}: {point:?} at {time} is off by {miss}");
    }
}

fn spin(rate: f64) -> impl Fn(DVec3) -> [f64; 3] {
    move |p| [-rate * p.y, rate * p.x, 0.0]
}

fn turned(seed: DVec3, angle: f64) -> DVec3 {
    DMat3::from_rotation_z(angle) * seed
}

/// Another mesh at each step.
fn adaptive(step: usize) -> Vec<Bounds> {
    let coarse = grid(&CUBE, [1 + step % 3, 2, 1]);
    let focus = turned(dvec3(0.6, 0.0, 0.1), step as f64);
    coarse.iter().flat_map(|part| graded(part, focus, 2 * step)).collect()
}

#[test]
fn a_rotation_that_speeds_up_is_followed_both_ways_by_all_methods() {
    let (times, seed) = ([0.0, 0.5, 1.25, 2.0], dvec3(0.6, 0.0, 0.1));
    let flow = |step: usize, time: f64| field(1, &adaptive(step), spin(time));
    for (&method, device) in Method::ALL.iter().flat_map(|m| devices().map(|device| (m, device))) {
        for (direction, start) in [(Direction::Forward, 0.0), (Direction::Backward, 2.0)] {
            let lines = trace(device, &times, flow, &[seed], |options| {
                (options.method, options.direction) = (method, direction);
            });
            let allowed = if method == Method::Rk1 { 10.0 * ALLOWED } else { ALLOWED };
            let expected = |t: f64| turned(seed, 0.5 * (t * t - start * start));
            assert_on(&lines, allowed, expected, (method, device, direction));
            // So no step of the solver straddles one of them.
            assert!(times.iter().all(|time| lines.times.contains(time)));
            assert!(lines.times.is_sorted_by(|a, b| (a - start).abs() < (b - start).abs()));
            assert_eq!(lines.endings, [Ending::Time]);
            for (index, &time) in lines.times.iter().enumerate() {
                let velocity = spin(time)(lines.points[index].into());
                assert!(DVec3::from(velocity).distance(lines.velocities[index].into()) < 1e-11);
                assert!((lines.vorticities[index][2] - 2.0 * time).abs() < 1e-9);
            }
        }
    }
}

#[test]
fn each_method_keeps_its_order_in_time() {
    // x' = -t x^2 and y' = t x / 2
    let flow = |_, time: f64| field(2, &[CUBE], |p| [-time * p.x * p.x, 0.5 * time * p.x, 0.0]);
    for &method in Method::ALL {
        let error = |device: &Device, steps: f64| {
            let lines = trace(device, &[0.0, 1.0, 2.0], flow, &[dvec3(0.9, 0.0, 0.0)], |options| {
                (options.method, options.step) = (method, Some(2.0 / steps));
            });
            DVec3::from(*lines.points.last().unwrap()) - dvec3(0.9 / 2.8, 0.5 * 2.8f64.ln(), 0.0)
        };
        let order = (error(&CPU, 64.0).length() / error(&CPU, 128.0).length()).log2();
        assert!(order > f64::from(method.order()) - 0.3, "{method:?} has order {order}");
        assert!((error(&GPU, 8.0) - error(&CPU, 8.0)).length() < 2e-5, "{method:?} on the GPU");
    }
}

const DRIFT: DVec3 = dvec3(0.1, 0.0, 0.0);

/// A vortex of unit rate whose centre moves from the origin.
fn vortex(_: usize, time: f64) -> Field {
    field(1, &grid(&CUBE, [3, 3, 1]), |p| spin(1.0)(p - time * DRIFT))
}

/// Where a particle is at `time` that was at `seed` at `release`. It circles a point beside the centre.
fn in_vortex(seed: DVec3, release: f64, time: f64) -> DVec3 {
    let pivot = |time: f64| time * DRIFT - dvec3(0.0, DRIFT.x, 0.0);
    pivot(time) + turned(seed - pivot(release), time - release)
}

#[test]
fn the_three_kinds_of_line_differ_in_a_translating_vortex() {
    let (times, seed) = ([0.0, 1.0, 2.5, 4.0], dvec3(0.1, 0.3, 0.2));
    for device in devices() {
        let path = trace(device, &times, vortex, &[seed], |_| ());
        assert_on(&path, ALLOWED, |time| in_vortex(seed, 0.0, time), device);
        for (direction, end) in [(Direction::Forward, 4.0), (Direction::Backward, 0.0)] {
            let streak = trace(device, &times, vortex, &[seed], |options| {
                (options.streak, options.direction) = (true, direction)
            });
            assert_on(&streak, ALLOWED, |release| in_vortex(seed, release, end), device);
            assert_eq!((streak.times[0], streak.times.last()), (4.0 - end, Some(&end)));
            assert_eq!(streak.seeds, [0]);
        }
        let mut options = TraceOptions::default();
        options.max_time = Some(4.0);
        let stream = device.trace(&vortex(0, 0.0), &[seed.into()], &options).unwrap();
        let middles = [in_vortex(seed, 0.0, 2.0), in_vortex(seed, 2.0, 4.0)];
        for middle in middles {
            assert!(stream.points.iter().all(|&point| middle.distance(point.into()) > 0.02));
        }
        assert!(path.points.iter().all(|&point| middles[1].distance(point.into()) > 0.02));
    }
}

#[test]
fn lines_start_and_end_between_steps() {
    let (times, seed) = ([0.0, 1.0, 2.5, 4.0, 5.0, 6.0], dvec3(0.1, 0.3, 0.2));
    for (direction, span) in [
        (Direction::Forward, [2.75, 4.25]),
        (Direction::Backward, [2.75, 1.25]),
        (Direction::Both, [1.25, 4.25]),
    ] {
        let only_those_passed = |step: usize, time: f64| {
            assert!((1..=4).contains(&step));
            vortex(step, time)
        };
        let lines = trace(&CPU, &times, only_those_passed, &[seed], |options| {
            (options.start_time, options.max_time) = (Some(2.75), Some(1.5));
            options.direction = direction;
        });
        assert_on(&lines, 1e-6, |time| in_vortex(seed, 2.75, time), direction);
        assert_eq!([lines.times[0], lines.times[lines.times.len() - 1]], span);
    }
}

#[test]
fn a_streakline_is_refined_where_it_is_stretched() {
    // The seed is carried along y while the flow pulls apart along x.
    let times: Vec<f64> = (0..=10).map(|step| 0.5 * f64::from(step)).collect();
    let flow = |_, _| field(1, &[CUBE], |p| [p.x, 0.3, 0.0]);
    let seed = dvec3(0.005, -0.9, 0.0);
    for device in devices() {
        let lines = trace(device, &times, flow, &[seed], |options| options.streak = true);
        let expected =
            |release: f64| dvec3(seed.x * (5.0 - release).exp(), 0.6 - 0.3 * release, 0.0);
        assert_on(&lines, ALLOWED, expected, device);
        let gap = |pair: &[[f64; 3]]| DVec3::from(pair[0]).distance(pair[1].into());
        assert!(lines.points.windows(2).all(|pair| gap(pair) <= 0.01 * 12f64.sqrt()));
    }
}

#[test]
fn a_streakline_is_broken_where_particles_have_left() {
    // A gust along y comes and goes, and takes out those released while the way up was long enough.
    let (times, gusts) = ([0.0, 1.0, 2.0, 3.0, 4.0], [-0.4, -0.4, 0.4, 0.4, -1.2]);
    let flow = |step: usize, _| field(1, &[CUBE], |_| [0.3, gusts[step], 0.0]);
    let seeds = [dvec3(0.0, 5.0, 0.0), dvec3(-0.9, 0.6, 0.0)];
    let lines = trace(&CPU, &times, flow, &seeds, |options| options.streak = true);
    assert_eq!(lines.seeds, [0, 1, 1]);
    assert_eq!(lines.endings, [Ending::SeedOutside, Ending::Boundary, Ending::Time]);
    // The flow rises by 0.55 from time 1.5 to 3.25, and the ceiling is 0.4 above the seed.
    let gap = [lines.times[lines.offsets[2] - 1], lines.times[lines.offsets[2]]];
    assert!((gap[0] - 0.875).abs() < 0.02 && (gap[1] - 2.125).abs() < 0.02, "{gap:?}");
}

/// `patches` moved by `place`, with a velocity that is affine in space.
fn on_moved(
    patches: &[Spline],
    place: impl Fn(DVec3) -> DVec3,
    flow: impl Fn(DVec3) -> [f64; 3],
) -> Field {
    let moved = patches.iter().map(|patch| affine_on(patch, |p| place(p).into()));
    model_on(moved.collect(), flow).field(Some("f"), 0).unwrap()
}

#[test]
fn a_particle_rides_with_a_geometry_that_outruns_itself() {
    let (times, speed, seed) = ([0.0, 1.0, 2.0], dvec3(5.0, 1.0, 0.0), dvec3(0.99, 0.0, 0.5));
    for patches in [vec![pipe([0.0, 1.0])], warped_patches([2, 2, 1])] {
        let flow = |_, time: f64| {
            on_moved(
                &patches,
                |p| p + time * speed,
                |p| (speed + DVec3::from(spin(1.0)(p - time * speed))).into(),
            )
        };
        for (device, start) in
            devices().into_iter().flat_map(|device| [(device, 0.0), (device, 0.5)])
        {
            let seeds = [seed + start * speed];
            let lines = trace(device, &times, flow, &seeds, |o| o.start_time = Some(start));
            assert_on(&lines, ALLOWED, |time| time * speed + turned(seed, time - start), device);
            assert_eq!((lines.endings[0], lines.times.last()), (Ending::Time, Some(&2.0)));
            assert!((DVec3::from(lines.velocities[1]) - speed).length() - 0.99 < 1e-4);
        }
    }
}

#[test]
fn a_wall_that_moves_is_met_where_it_then_is() {
    let (patches, seed) = (warped_patches([2, 1, 2]), dvec3(0.0, 0.2, 0.3));
    let squeezed = |_, time: f64| {
        on_moved(&patches, |p| p * dvec3(1.0 - 0.3 * time, 1.0, 1.0), |_| [0.5, 0.0, 0.0])
    };
    for device in devices() {
        let lines = trace(device, &[0.0, 1.0, 2.0], squeezed, &[seed], |_| ());
        assert_on(&lines, ALLOWED, |time| seed + 0.5 * time * DVec3::X, device);
        assert_eq!(lines.endings, [Ending::Boundary]);
        assert!((lines.times.last().unwrap() - 1.25).abs() < 1e-5, "{:?}", lines.times.last());
    }
}

#[test]
fn the_field_is_linear_in_time_at_each_place_whatever_the_mesh_does() {
    let (times, seed) = ([0.0, 1.0, 2.0], dvec3(0.5, 0.1, 0.2));
    let shifted =
        |_, time: f64| on_moved(&warped_patches([2, 2, 1]), |p| p + 0.1 * time, spin(time));
    let remeshed =
        |step: usize, time: f64| on_moved(&warped_patches([1 + step, 2, 1]), |p| p, spin(time));
    let renumbered = |step: usize, time: f64| {
        let mut patches = warped_patches([3, 2, 1]);
        patches.rotate_left(step);
        on_moved(&patches, |p| p, spin(time))
    };
    let flows: [&dyn Fn(usize, f64) -> Field; 3] = [&shifted, &remeshed, &renumbered];
    for (kind, flow) in flows.into_iter().enumerate() {
        for device in devices() {
            let path = trace(device, &times, flow, &[seed], |_| ());
            assert_on(&path, 0.1 * ALLOWED, |t| turned(seed, 0.5 * t * t), (kind, device));
            assert_eq!(path.times.last(), Some(&2.0));
            let streak = trace(device, &times, flow, &[seed], |options| options.streak = true);
            assert_on(&streak, ALLOWED, |t| turned(seed, 2.0 - 0.5 * t * t), (kind, device));
            assert_eq!((streak.endings.len(), streak.times[0]), (1, 0.0));
        }
    }
}

#[test]
fn lines_stay_on_a_surface_that_moves() {
    let knots = [0.0, 0.0, 1.0, 1.0];
    let corners = [[-1.0, -1.0, 0.0], [1.0, -1.0, 0.0], [-1.0, 1.0, 0.0], [1.0, 1.0, 0.0]];
    let square =
        [Spline::new(Basis::tensor_surface([1; 2], [&knots; 2]).unwrap(), 3, corners.concat())
            .unwrap()];
    let seed = dvec3(0.5, 0.0, 0.0);
    for way in [DVec3::ZERO, 0.1 * DVec3::X, 0.7 * DVec3::Z] {
        let flow = |_, time: f64| on_moved(&square, |p| p + time * way, spin(time));
        for device in devices() {
            let lines = trace(device, &[0.0, 1.0, 2.0], flow, &[seed], |_| ());
            let expected = |t: f64| turned(seed, 0.5 * t * t).with_z(t * way.z);
            assert_on(&lines, ALLOWED, expected, (way, device));
            assert_eq!(lines.times.last(), Some(&2.0));
        }
    }
}

#[test]
fn limits_count_over_all_steps() {
    let (times, seeds) = ([0.0, 1.0, 2.0, 3.0], [dvec3(-0.9, 0.0, 0.0), DVec3::splat(2.0)]);
    let wind = |_, time: f64| field(1, &[CUBE], |_| [time, 0.0, 0.0]);
    for device in devices() {
        let last = |change: &dyn Fn(&mut TraceOptions)| {
            let lines = trace(device, &times, wind, &seeds, change);
            assert_eq!(
                (lines.endings[1], lines.offsets[1]),
                (Ending::SeedOutside, lines.offsets[2])
            );
            (lines.points.last().unwrap()[0], lines.points.len(), lines.endings[0])
        };
        let (x, _, ending) = last(&|_| ());
        assert!((x - 1.0).abs() < 1e-9 && ending == Ending::Boundary);
        let (x, _, ending) = last(&|options| options.max_length = Some(1.2));
        assert!((x - 0.3).abs() < 1e-6 && ending == Ending::Length);
        let (_, count, ending) =
            last(&|options| (options.step, options.max_points) = (Some(0.0625), 20));
        assert_eq!((count, ending), (20, Ending::Points));
    }
}

#[test]
fn a_tracer_takes_steps_one_at_a_time_and_carries_other_fields() {
    let seed = dvec3(0.1, 0.3, 0.2);
    let mut tracer = PathTracer::new(&[seed.into()], &TraceOptions::default()).unwrap();
    let fields = |time: f64| [vortex(0, time), field(1, &[CUBE], |p| [p.x * time])];
    let refusal = |result: Result<Lines>| result.unwrap_err().to_string();
    for time in [0.0, 1.0, 2.0, 3.0] {
        tracer.add_step(&CPU, time, &fields(time)).unwrap();
        if time == 0.0 {
            assert!(refusal(tracer.lines(&CPU)).contains("at least two time steps"));
            continue;
        }
        let lines = tracer.lines_at(&CPU, time - 0.25).unwrap();
        assert_on(&lines, 1e-6, |time| in_vortex(seed, 0.0, time), time);
        assert_eq!(lines.times.last(), Some(&(time - 0.25)));
        for ((point, time), value) in
            lines.points.iter().zip(&lines.times).zip(&lines.arrays[0].values)
        {
            assert!((point[0] * time - value).abs() < 1e-12);
        }
    }
    assert!(refusal(tracer.lines_at(&CPU, 2.5)).contains("not between 2.75"));
    assert!(
        tracer.add_step(&CPU, 3.0, &fields(3.0)).unwrap_err().to_string().contains("not after")
    );
    assert!(
        tracer.add_step(&CPU, 4.0, &fields(4.0)[..1]).unwrap_err().to_string().contains("differ")
    );
    set_progress_callback(Some(Box::new(|_| false)));
    assert_eq!(tracer.lines(&CPU).unwrap_err().kind(), ErrorKind::Cancelled);
    set_progress_callback(None);
    assert_on(&tracer.lines(&CPU).unwrap(), 1e-6, |time| in_vortex(seed, 0.0, time), "at last");
}

#[test]
fn the_command_names_what_is_wrong() {
    let folder = tempfile::tempdir().unwrap();
    let run = |arguments: &str| {
        let mut command = lrvis(&format!("pathlines {arguments} -o"));
        let output = command.arg(folder.path().join("lines.csv")).output().unwrap();
        (output.status.code().unwrap(), String::from_utf8(output.stderr).unwrap())
    };
    let result = "tests/data/results/transient.hdf5";
    for (arguments, code, message) in [
        ("samples/swirl.lr.gz --as field".into(), 1, "at least two time steps"),
        (format!("{result} --start-time 99"), 1, "outside the times of the steps"),
        (format!("{result} --max-time 99"), 0, "the steps run from time"),
        (format!("{result} --end-time -5"), 2, "do not end at -5"),
        (format!("{result} --seed-sphere 9,9,9,1"), 0, "seeds are outside"),
    ] {
        let (found, text) = run(&arguments);
        assert!(found == code && text.contains(message), "{arguments}: {found}, {text}");
    }
}
