//! The picture with no options: its subject, its outline and its smoothing.

use crate::shapes::*;
use crate::support::*;
use glam::{DVec3, dvec3};
use lrvis::*;

const SPIKE: &str = "tests/data/faults/spike.g2";

fn rendered(arguments: &str) -> Vec<[u8; 3]> {
    let out = tempfile::Builder::new().suffix(".png").tempfile().unwrap();
    succeed(lrvis(&format!("render {arguments} --size 200x150 --device cpu -o")).arg(out.path()));
    read_png(out.path())
}

#[test]
fn a_narrow_peak_fills_the_picture() {
    let picture = rendered(&format!("{SPIKE} --bare --background 0,0,0"));
    let lit = |row: &&[[u8; 3]]| row.iter().any(|pixel| pixel.iter().any(|&c| c >= 64));
    assert!(picture.chunks(200).filter(lit).count() > 75);
    assert!(picture[75 * 200 + 100].iter().any(|&c| c > 100));
}

#[test]
fn the_subject_is_the_dense_part_or_the_isosurface() {
    let focus = dvec3(0.5, -0.25, 0.25);
    let ball = field(2, &graded(&CUBE, focus, 5), |p| [p.distance_squared(focus)]);
    let (mut dense, mut surface) = (haze(1.0), haze(1.0));
    dense.transfer = Some(greys([0.0, 1.0], &[(0.0025, 0.5), (0.0025, 0.0)]));
    surface.isosurfaces = vec![Isosurface { value: 0.0025, opacity: 1.0 }];
    for options in [dense, surface] {
        let subject = Scene::of_field(&ball, &options).subject().unwrap();
        for corner in [subject.bounds.low, subject.bounds.high] {
            assert!(
                (DVec3::from(corner) - focus).abs().abs_diff_eq(DVec3::splat(0.05), 0.02),
                "{corner:?}"
            );
        }
    }
}

#[test]
fn a_solid_touches_its_frame_and_stays_inside() {
    let (pipe, options) = (
        open(repository("samples/pipe.g2"), Reading::Geometry).field(None, 0).unwrap(),
        RenderOptions::default(),
    );
    let subject = Scene::of_field(&pipe, &options).subject().unwrap();
    for projection in [Projection::default(), Projection::Parallel { scale: 1.0 }] {
        let view = View::new(subject.camera([200, 100], [0.0, 0.0, 1.0], projection), [200, 100]);
        let frame = draw(&CPU, &pipe, &options, &view);
        let rows: Vec<bool> =
            frame.depth.chunks(200).map(|row| row.iter().any(|d| d.is_finite())).collect();
        assert!(!rows[3] && rows[6] && rows[93] && !rows[96], "{rows:?}");
    }
}

#[test]
fn a_camera_or_a_transfer_function_turns_the_dressing_off() {
    let knot = "samples/knot.lr.gz";
    for given in [
        "--eye 3,-7,15",
        "--target 0,0,1",
        "--transfer tests/data/cases/picture-plain/transfer.json",
    ] {
        let plain = rendered(&format!("{knot} {given}"));
        assert_eq!(plain, rendered(&format!("{knot} {given} --bare --antialias=1")));
        for more in ["--outline", "--colour-bar", "--antialias"] {
            assert_ne!(plain, rendered(&format!("{knot} {given} {more}")), "{more}");
        }
    }
    assert_eq!(
        rendered(knot),
        rendered(&format!("{knot} --bare --outline --colour-bar --antialias=2"))
    );
}

#[test]
fn antialiasing_gives_the_share_of_each_pixel_that_is_covered() {
    let (bowl, mut options) = (field(2, &[CUBE], |p| [p.length_squared()]), haze(1.0));
    options.isosurfaces = vec![Isosurface { value: 0.64, opacity: 1.0 }];
    let coarse = view(dvec3(3.1, -4.3, 2.2), DVec3::ZERO, Projection::Parallel { scale: 1.0 });
    let (mut smooth, mut fine) = (coarse, coarse);
    (smooth.antialias, fine.size) = (32, coarse.size.map(|side| 16 * side));
    let mut covered = vec![0.0; 37 * 29];
    for (index, ray) in rays(&fine).iter().enumerate() {
        let hits = ray.in_round(0.8, DVec3::ONE)[1] > 0.0;
        covered[index / (16 * 37) / 16 * 37 + index % (16 * 37) / 16] += f32::from(hits) / 256.0;
    }
    for device in devices() {
        for (colour, share) in draw(device, &bowl, &options, &smooth).colour.iter().zip(&covered) {
            assert!((colour[3] - share).abs() < 0.1, "{device:?}: {colour:?}, not {share}");
        }
    }
}

#[test]
fn the_outline_lies_on_the_edges_of_the_domain() {
    let (cube, eye) = (field(1, &[CUBE], |_| [0.0]), dvec3(3.1, -4.3, 2.2));
    let mut view = view(eye, DVec3::ZERO, Projection::Parallel { scale: 2.0 });
    view.size = [80, 80];
    let mut frame = CPU.render(&Scene::default(), &view).unwrap();
    frame.add_outline(&cube, &view).unwrap();
    let on_edges = (0..12 * 201).map(|index| {
        let mut point = [
            f64::from(index / 12 - 100) / 100.0,
            f64::from(index % 2 * 2 - 1),
            f64::from(index / 2 % 2 * 2 - 1),
        ];
        point.rotate_right(index as usize % 12 / 4);
        DVec3::from(point)
    });
    for (ray, colour) in rays(&view).iter().zip(&frame.colour) {
        let apart =
            on_edges.clone().map(|point| (point - ray.origin).cross(ray.direction).length());
        let pixels = apart.fold(f64::MAX, f64::min) / 0.05;
        assert!(pixels > 0.5 || colour[3] > 0.1, "a gap at {pixels} pixels from an edge");
        assert!(pixels < 1.1 || colour[3] == 0.0, "a mark at {pixels} pixels from an edge");
    }
}
