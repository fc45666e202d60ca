//! Element order on random meshes, cameras and options, against fine uniform steps along each ray. Those
//! find their elements by the look-up, and share neither the order nor the table.

use crate::common::for_all;
use crate::shapes::*;
use crate::support::*;
use glam::{DVec3, dvec3};
use lrvis::*;
use proptest::collection::vec;
use proptest::prelude::*;
use std::sync::Arc;

/// More than a tile each way, and no multiple of a packet. Even, so that no ray lies in a face where the
/// field jumps.
const SIZE: [u32; 2] = [74, 66];

/// Each cut divides one box into five that no plane separates, or into eight.
fn partition(cuts: &[(usize, usize, f64)]) -> Vec<Bounds> {
    let mut boxes = grid(&CUBE, [2, 1, 1]);
    for &(target, axis, inner) in cuts {
        let whole = boxes.swap_remove(target % boxes.len());
        if axis == 3 {
            boxes.extend(grid(&whole, [2; 3]));
            continue;
        }
        let (a, b) = (inner, 1.0 - 0.8 * inner);
        let wheel =
            [[0.0, 0.0, b, a], [b, 0.0, 1.0, b], [a, b, 1.0, 1.0], [0.0, a, a, 1.0], [a, a, b, b]];
        boxes.extend(wheel.map(|[left, bottom, right, top]| {
            let [low, high] = [[0.0, left, bottom], [1.0, right, top]].map(|mut corner| {
                corner.rotate_right(axis);
                at(&whole, corner.into()).into()
            });
            Bounds { low, high }
        }));
    }
    boxes
}

fn meshes() -> impl Strategy<Value = Vec<Bounds>> {
    vec((0..1000usize, 0..4usize, 0.2..0.45), 0..40).prop_map(|cuts| partition(&cuts))
}

fn vectors(reach: f64) -> impl Strategy<Value = DVec3> {
    [-reach..reach, -reach..reach, -reach..reach].prop_map(DVec3::from)
}

/// From outside, from inside, and along an axis; in perspective and in parallel.
fn views() -> impl Strategy<Value = View> {
    let eyes = prop_oneof![vectors(5.0), vectors(0.9), Just(dvec3(0.0, -4.0, 0.0))];
    let projections = prop_oneof![
        (20.0..130.0).prop_map(|fov| Projection::Perspective { fov }),
        (0.3..2.0).prop_map(|scale| Projection::Parallel { scale }),
    ];
    let eyes = eyes.prop_filter("the eye is at the target", |eye| eye.truncate().length() > 0.01);
    (eyes, projections).prop_map(|(eye, projection)| {
        let mut view = view(eye, DVec3::ZERO, projection);
        view.size = SIZE;
        view
    })
}

/// Smooth or steep, thin or dense.
fn looks() -> impl Strategy<Value = RenderOptions> {
    let maps = prop::sample::select(&COLOUR_MAPS[..]);
    (maps, vec((-1.0..1.5, 0.0..0.9), 1..6), 0.1..2.0).prop_map(|(map, opacities, unit)| {
        let mut options = haze(unit);
        options.transfer = Some(greys([-1.0, 1.5], &opacities).with_colour_map(map).unwrap());
        options
    })
}

fn waves(p: DVec3, shift: DVec3) -> f64 {
    (2.0 * p.x + shift.x).sin() * (3.0 * p.y + shift.y).cos() + 0.5 * (p.z + shift.z).powi(2)
}

#[track_caller]
fn assert_like_fine_steps(
    field: &Field,
    options: &RenderOptions,
    view: &View,
    depth: Option<&[f32]>,
) {
    let mut fine = options.clone();
    (fine.sampling, fine.step, fine.supersampling) = (Sampling::Uniform, Some(2e-3), 4);
    let [found, expected] = [options, &fine].map(|options| {
        let mut scene = Scene::of_field(field, options);
        scene.depth = depth;
        CPU.render(&scene, view).unwrap()
    });
    let [picture, reference] = [&found, &expected].map(on_black);
    if reference.iter().any(|pixel| *pixel != reference[0]) {
        assert_same_picture(&picture, &reference, "element order");
    }
    for pixel in 0..picture.len() {
        assert!((found.colour[pixel][3] - expected.colour[pixel][3]).abs() < 2.0 / 255.0);
        // Behind an all but opaque volume, one may have stopped short of a surface.
        let (a, b) = (found.depth[pixel], expected.depth[pixel]);
        assert!(
            a == b || (a - b).abs() < 1e-3 || expected.colour[pixel][3] > 0.99 && a.max(b) > 1e9,
            "{a}, not {b}"
        );
    }
}

#[test]
fn scalars_and_vectors_of_any_degree_are_integrated_in_order() {
    let degrees = [1..5usize, 1..5usize, 1..5usize];
    let degrees = prop_oneof![(1..4usize).prop_map(|degree| [degree; 3]), degrees];
    let inputs = (meshes(), degrees, vectors(1.0), any::<[bool; 2]>(), looks(), views());
    for_all(48, inputs, |(boxes, degree, shift, [is_vector, lit], mut options, view)| {
        let values = match is_vector {
            true => spline(degree, &boxes, |p| [waves(p, shift), 0.4 * p.y, p.x * p.z]),
            false => spline(degree, &boxes, |p| [waves(p, shift)]),
        };
        options.lighting = lit;
        let field = Model::from_field("f", vec![values]).unwrap().field(None, 0).unwrap();
        assert_like_fine_steps(&field, &options, &view, None);
    });
}

#[test]
fn surfaces_cuts_and_a_hosts_depth_combine() {
    let planes = || {
        let plane = |(origin, normal): (DVec3, DVec3)| Plane {
            origin: origin.into(),
            normal: normal.into(),
        };
        vec((vectors(0.5), vectors(1.0)).prop_map(plane), 0..2)
    };
    let isosurfaces =
        vec((-0.5..1.0, 0.2..1.0).prop_map(|(value, opacity)| Isosurface { value, opacity }), 0..3);
    let inputs = (
        meshes(),
        0..3usize,
        looks(),
        views(),
        [planes(), planes()],
        isosurfaces,
        any::<[bool; 5]>(),
    );
    for_all(
        48,
        inputs,
        |(boxes, degree, mut options, view, [slices, clips], isosurfaces, switches)| {
            let [volume, edges, trimmed, outside, has_depth] = switches;
            // Degree 0 jumps over the isovalues at faces, and the others do at hanging nodes.
            let field = field(degree, &boxes, |p| [waves(p, DVec3::splat(0.3))]);
            (options.slices, options.clips, options.isosurfaces) = (slices, clips, isosurfaces);
            (options.volume, options.edge_width) = (Some(volume), f64::from(edges));
            let shells =
                [0.35, 0.8].map(|half| box_mesh(&Bounds { low: [-half; 3], high: [half; 3] }, 1));
            options.trim = trimmed.then(|| Trim {
                mesh: Arc::new(TrimMesh::new(&shells.concat()).unwrap()),
                outside,
            });
            let distance = DVec3::from(view.camera.eye).length() as f32;
            let wall: Vec<_> = (0..SIZE[0] * SIZE[1])
                .map(|pixel| distance + (pixel % 7) as f32 * 0.2 - 0.5)
                .collect();
            assert_like_fine_steps(&field, &options, &view, has_depth.then_some(&wall));
        },
    );
}

#[test]
fn an_affine_geometry_is_drawn_and_lit_in_space() {
    for_all(8, (meshes(), vectors(0.4), looks(), views()), |(boxes, shear, mut options, view)| {
        let placed = |p: DVec3| dvec3(-1.5 * p.y, p.x, 0.6 * p.z) + shear * p.x;
        let model =
            Model::from_geometry(vec![spline([1; 3], &[CUBE], |p| placed(p).to_array())]).unwrap();
        let model =
            model.with_field("f", vec![spline([2; 3], &boxes, |p| [waves(p, shear)])]).unwrap();
        options.lighting = true;
        assert_like_fine_steps(&model.field(None, 0).unwrap(), &options, &view, None);
    });
}

#[test]
fn rays_that_lie_in_faces_are_drawn_once() {
    let field = field(2, &grid(&CUBE, [4; 3]), |p| [p.x * p.x - p.y * p.z]);
    for_all(8, (looks(), 0.3..4.0f64), |(options, distance)| {
        for projection in
            [Projection::Perspective { fov: 60.0 }, Projection::Parallel { scale: 0.9 }]
        {
            let view = view(dvec3(0.0, -distance, 0.0), DVec3::ZERO, projection);
            assert_like_fine_steps(&field, &options, &view, None);
        }
    });
}
