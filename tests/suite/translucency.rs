//! Faces that let light through: each pixel must have the opacity of as many as its ray meets.

use crate::shapes::*;
use crate::support::*;
use glam::{DVec3, dvec3};
use lrvis::*;

/// `count` gives the faces on a ray, and `length` its way through a haze.
#[track_caller]
fn assert_layers(
    field: &Field,
    options: &RenderOptions,
    count: impl Fn(&Ray) -> usize,
    length: impl Fn(&Ray) -> f64,
) {
    let (view, mut options) =
        (perspective(dvec3(3.0, -4.0, 1.7), dvec3(0.03, 0.01, 0.0), 35.0), options.clone());
    options.face_opacity = 0.4;
    let is_sure = |ray: &Ray| {
        let (a, b) = ray.direction.any_orthonormal_pair();
        [a, -a, b, -b]
            .iter()
            .all(|side| count(&Ray { origin: ray.origin + 1e-3 * side, ..*ray }) == count(ray))
    };
    assert!(rays(&view).iter().any(|ray| count(ray) > 1));
    for device in devices() {
        let frame = draw(device, field, &options, &view);
        for (pixel, ray) in rays(&view).iter().enumerate().filter(|(_, ray)| is_sure(ray)) {
            let expected = 1.0 - 0.6f64.powi(count(ray) as i32) * 0.5f64.powf(length(ray));
            let found = f64::from(frame.colour[pixel][3]);
            assert!(
                (found - expected).abs() < 3e-3,
                "{device:?}, pixel {pixel}: {found}, not {expected}"
            );
        }
    }
}

#[test]
fn slices_and_the_boundary_of_a_box_and_of_curved_patches() {
    let fields = [
        field(1, &grid(&CUBE, [3, 2, 2]), |p| [p.x]),
        model_on(warped_patches([2, 2, 1]), |p| [p.x]).field(None, 0).unwrap(),
    ];
    let normals = [DVec3::X, dvec3(0.2, 1.0, 0.3)];
    for (field, has_volume) in fields.iter().flat_map(|field| [(field, false), (field, true)]) {
        let mut options = haze(1.0);
        (options.boundary, options.volume) = (true, Some(has_volume));
        options.slices =
            normals.map(|normal| Plane { origin: [0.0; 3], normal: normal.into() }).into();
        let count = |ray: &Ray| {
            let [entry, exit] = ray.in_box(&CUBE);
            let crossings =
                normals.map(|normal| -normal.dot(ray.origin) / normal.dot(ray.direction));
            usize::from(entry < exit)
                + crossings.iter().filter(|t| (entry..exit).contains(t)).count()
        };
        assert_layers(field, &options, count, |ray| {
            f64::from(has_volume) * common_length(&[ray.in_box(&CUBE)])
        });
    }
}

#[test]
fn both_sides_of_a_sphere() {
    let sphere = Model::from_geometry(crate::shells::sphere(DVec3::ZERO, 2))
        .unwrap()
        .field(None, 0)
        .unwrap();
    let count = |ray: &Ray| 2 * usize::from(common_length(&[ray.in_round(1.0, DVec3::ONE)]) > 0.0);
    assert_layers(&sphere, &RenderOptions::default(), count, |_| 0.0);
}

#[test]
fn terrain_that_a_ray_meets_twice() {
    // The valley z = x^2.
    let knots = [[-1.0, -1.0, -1.0, 0.0, 1.0, 1.0, 1.0].as_slice(), &[-1.0, -1.0, 1.0, 1.0]];
    let heights = Spline::new(
        Basis::tensor_surface([2, 1], knots).unwrap(),
        1,
        [1.0, 0.0, 0.0, 1.0].repeat(2),
    );
    let field = Model::from_field("z", vec![heights.unwrap()]).unwrap().field(None, 0).unwrap();
    let count = |ray: &Ray| {
        let (o, d) = (ray.origin, ray.direction);
        let (middle, product) =
            ((0.5 * d.z - o.x * d.x) / (d.x * d.x), (o.x * o.x - o.z) / (d.x * d.x));
        let roots = [-1.0, 1.0].map(|sign| middle + sign * (middle * middle - product).sqrt());
        roots.iter().filter(|&&t| t > 0.0 && ray.at(t).truncate().abs().max_element() < 1.0).count()
    };
    assert_layers(&field.lifted(&field, 1.0).unwrap(), &RenderOptions::default(), count, |_| 0.0);
}
