//! Emission and absorption against closed forms.

use crate::shapes::*;
use crate::support::*;
use glam::{DVec3, dvec3};
use lrvis::*;

const EYE: DVec3 = dvec3(3.1, -4.3, 2.2);

#[test]
fn a_constant_slab_has_the_opacity_of_its_thickness() {
    let slab = field(2, &graded(&CUBE, dvec3(0.3, 0.1, -0.2), 4), |_| [0.25]);
    let views = [
        perspective(EYE, DVec3::ZERO, 40.0),
        perspective(dvec3(0.1, 0.2, 0.3), EYE, 120.0),
        view(EYE, DVec3::ZERO, Projection::Parallel { scale: 1.6 }),
        view(dvec3(0.0, -3.0, 0.0), DVec3::ZERO, Projection::Parallel { scale: 1.3 }),
    ];
    for (sampling, view) in [Sampling::Auto, Sampling::ElementSize, Sampling::Uniform]
        .into_iter()
        .flat_map(|s| views.map(|view| (s, view)))
    {
        let mut options = haze(1.0);
        options.sampling = sampling;
        assert_lengths(&slab, &options, &view, 2e-4, |ray| common_length(&[ray.in_box(&CUBE)]));
    }
}

#[test]
fn far_and_thin_domains_keep_their_precision() {
    for (low, size) in [
        (dvec3(5e5, 6.6e6, 100.0), DVec3::splat(3.0)),
        (DVec3::ZERO, dvec3(1e4, 1e4, 1e-4)),
        (dvec3(1.0, 1.0, 1.0), DVec3::splat(1e-9)),
    ] {
        let bounds = Bounds { low: low.into(), high: (low + size).into() };
        let (slab, centre) = (field(1, &grid(&bounds, [3, 2, 4]), |_| [0.5]), low + 0.5 * size);
        let view = perspective(centre + EYE * 0.3 * size.x, centre, 35.0);
        assert_lengths(&slab, &haze(2.0 * size.z), &view, 1e-3, |ray| {
            common_length(&[ray.in_box(&bounds)])
        });
    }
}

/// Very many steps, which Mesa's cap on loops would cut short.
#[test]
fn long_rays_are_followed_to_their_end() {
    let (slab, mut options) = (field(1, &grid(&CUBE, [24, 1, 1]), |p| [p.x]), haze(1.0));
    (options.sampling, options.step, options.supersampling) = (Sampling::Uniform, Some(5e-5), 1);
    let mut view = perspective(dvec3(5.0, 0.1, 0.2), DVec3::ZERO, 10.0);
    view.size = [3, 3];
    assert_lengths(&slab, &options, &view, 3e-3, |ray| common_length(&[ray.in_box(&CUBE)]));
}

/// The midpoint rule on the formula itself.
fn integrate(ray: &Ray, options: &RenderOptions, scalar: impl Fn(DVec3) -> f64) -> [u8; 3] {
    let ([start, end], steps) = (ray.in_box(&CUBE), 1500);
    let (step, mut light, mut colour) =
        ((end - start).max(0.0) / f64::from(steps), 1.0, DVec3::ZERO);
    for point in (0..steps).map(|i| ray.at(start + (f64::from(i) + 0.5) * step)) {
        let look = options.transfer.as_ref().unwrap().at(scalar(point));
        let slope = || {
            DVec3::from(
                DVec3::AXES.map(|axis| scalar(point + 1e-6 * axis) - scalar(point - 1e-6 * axis)),
            )
        };
        let shade = if options.lighting {
            slope().normalize().dot(ray.direction).abs().max(0.4)
        } else {
            1.0
        };
        let left = light * (1.0 - look[3]).powf(step / options.unit_distance.unwrap());
        (colour, light) = (colour + (light - left) * shade * DVec3::from_slice(&look), left);
    }
    colour.to_array().map(|c| (255.0 * c).round() as u8)
}

#[track_caller]
fn assert_integral(field: &Field, options: &RenderOptions, scalar: impl Fn(DVec3) -> f64) {
    let view = perspective(EYE, DVec3::ZERO, 32.0);
    let expected: Vec<_> = rays(&view).iter().map(|ray| integrate(ray, options, &scalar)).collect();
    devices().iter().for_each(|device| {
        assert_same_picture(
            &on_black(&draw(device, field, options, &view)),
            &expected,
            device.name(),
        )
    });
}

fn coloured(map: &str, range: [f64; 2], opacities: &[(f64, f64)]) -> RenderOptions {
    let mut options = haze(0.3);
    options.transfer = Some(greys(range, opacities).with_colour_map(map).unwrap());
    options
}

#[test]
fn high_and_mixed_degrees_are_lit_by_their_gradient() {
    let formula = |p: DVec3| p.x.powi(7) - 0.8 * p.x * p.y + p.z.powi(4) * p.y;
    let model =
        Model::from_field("f", vec![spline([7, 1, 4], &grid(&CUBE, [2, 1, 2]), |p| [formula(p)])])
            .unwrap();
    let mut options =
        coloured("cool-to-warm", [-1.0, 1.0], &[(-1.0, 0.8), (-0.1, 0.0), (0.1, 0.0), (1.0, 0.8)]);
    options.lighting = true;
    assert_integral(&model.field(None, 0).unwrap(), &options, formula);
}

#[test]
fn a_vector_shows_its_magnitude_or_a_component() {
    let formula = |p: DVec3| dvec3(p.y * p.z, p.x - 0.3, p.z * p.z - p.y);
    let vector = field(2, &grid(&CUBE, [2; 3]), |p| formula(p).into());
    let mut options =
        coloured("viridis", [0.0, 2.0], &[(0.4, 0.9), (0.6, 0.0), (1.5, 0.0), (2.0, 0.5)]);
    assert_integral(&vector, &options, |p| formula(p).length());
    options.scalar = Scalar::Component(2);
    assert_integral(&vector, &options, |p| formula(p).z);
}

fn raised_bowl(p: DVec3) -> f64 {
    p.length_squared() + 1e-3
}

/// A logarithmic scale on which the least value of [`raised_bowl`] has the opacity `greatest`.
fn logarithmic(greatest: f64) -> RenderOptions {
    let mut options = coloured("inferno", [0.0, 1.0], &[(0.0, greatest), (0.9, 0.0)]);
    options.transfer = Some(options.transfer.unwrap().rescaled([1e-3, 3.0], true).unwrap());
    options
}

#[test]
fn a_logarithmic_scale_resolves_small_values() {
    assert_integral(&field(2, &[CUBE], |p| [raised_bowl(p)]), &logarithmic(0.999), raised_bowl);
}

/// The middle ray meets an opacity of 1 at a single point, which lets light through. But a sample
/// within a millionth of 1 ends a ray, however short its step. When that is mended this fails: delete
/// it, and give the test above an opacity of 1.
#[test]
fn known_fault_a_ray_that_touches_full_opacity_ends_there() {
    let (bowl, options) = (field(2, &[CUBE], |p| [raised_bowl(p)]), logarithmic(1.0));
    let view = perspective(EYE, DVec3::ZERO, 32.0);
    let expected: Vec<_> =
        rays(&view).iter().map(|ray| integrate(ray, &options, raised_bowl)).collect();
    for device in devices() {
        let mut found = on_black(&draw(device, &bowl, &options, &view));
        assert!(picture_fault(&found, &expected).is_some(), "it is mended on {device:?}");
        found[expected.len() / 2] = expected[expected.len() / 2];
        assert_same_picture(&found, &expected, device.name());
    }
}

#[test]
fn a_peak_in_the_smallest_element_has_its_full_height() {
    let focus = dvec3(0.3, 0.1, -0.2);
    let boxes = graded(&CUBE, focus, 18);
    let smallest = *boxes.last().unwrap();
    let (centre, side) = (at(&smallest, DVec3::splat(0.5)), smallest.high[0] - smallest.low[0]);
    let peak = field(2, &boxes, |p| [if p.distance(centre) < 0.1 * side { 1.0 } else { 0.0 }]);
    assert_eq!(peak.range(Scalar::Magnitude).unwrap().map(f64::round), [0.0, 1.0]);
    let mut options = haze(0.01 * side);
    options.transfer = Some(greys([0.0, 1.0], &[(0.97, 0.0), (0.98, 0.9)]));
    for device in devices() {
        let frame = draw(device, &peak, &options, &perspective(EYE, centre, 30.0));
        let [grey, .., opacity] = frame.colour[frame.colour.len() / 2];
        assert!(grey > 0.97 && opacity > 0.99, "{device:?}: {grey}, {opacity}");
    }
}

#[test]
fn all_look_ups_give_the_same_picture() {
    let forest =
        field(2, &graded(&CUBE, dvec3(0.3, 0.1, -0.2), 5), |p| [(4.0 * p.x).sin() * p.y + p.z]);
    let (options, view) = (RenderOptions::default(), perspective(EYE, DVec3::ZERO, 30.0));
    for device in devices() {
        let expected = draw(device, &forest, &options, &view);
        assert!(expected.colour.iter().any(|pixel| pixel[3] > 0.5));
        for kind in
            [LookupKind::ForestOf(3), LookupKind::Tree, LookupKind::Octree, LookupKind::Texture]
        {
            assert!(
                draw(device, &forest.with_lookup(kind).unwrap(), &options, &view) == expected,
                "{kind:?} on {device:?}"
            );
        }
    }
}

#[test]
fn the_bounds_of_a_scene_leave_out_what_is_clear() {
    let (slope, mut options) = (field(1, &grid(&CUBE, [4, 1, 1]), |p| [p.x]), haze(1.0));
    options.transfer = Some(greys([-1.0, 1.0], &[(0.6, 0.0), (1.0, 1.0)]));
    assert_eq!(
        Scene::of_field(&slope, &options).bounds().unwrap(),
        Bounds { low: [0.5, -1.0, -1.0], ..CUBE }
    );
    options.boundary = true;
    assert_eq!(Scene::of_field(&slope, &options).bounds().unwrap(), CUBE);
}

#[test]
fn rays_end_at_the_depth_of_the_host() {
    let (slab, options, view) =
        (field(1, &[CUBE], |_| [0.0]), haze(1.0), perspective(EYE, DVec3::ZERO, 40.0));
    let (mut scene, limits) = (Scene::of_field(&slab, &options), vec![5.5; rays(&view).len()]);
    scene.depth = Some(&limits);
    for device in devices() {
        for (ray, colour) in rays(&view).iter().zip(device.render(&scene, &view).unwrap().colour) {
            let length = common_length(&[ray.in_box(&CUBE), [0.0, 5.5 / ray.depth_rate]]);
            assert!((f64::from(colour[3]) - (1.0 - 0.5f64.powf(length))).abs() < 1e-4);
        }
    }
}

#[test]
fn odd_scenes_have_defined_results() {
    let (constant, above) =
        (field(1, &[CUBE], |_| [7.0]), perspective(dvec3(0.0, 0.0, 5.0), DVec3::ZERO, 30.0));
    let mut empty = RenderOptions::default();
    empty.transfer = Some(TransferFunction::new(Vec::new(), Vec::new(), ColourSpace::Rgb).unwrap());
    for device in devices() {
        let shown = draw(device, &constant, &RenderOptions::default(), &above).colour;
        assert!(
            shown.as_flattened().iter().all(|c| c.is_finite()) && shown[shown.len() / 2][3] > 0.5
        );
        assert!(
            draw(device, &constant, &empty, &above).colour.iter().all(|pixel| *pixel == [0.0; 4])
        );
        let error = device
            .render(&Scene::of_field(&constant, &empty), &perspective(EYE, EYE, 30.0))
            .unwrap_err();
        assert!(error.to_string().contains("same point"));
    }
}

#[test]
fn a_frame_can_be_cancelled() {
    let slab = field(1, &[CUBE], |_| [0.0]);
    for device in devices() {
        set_progress_callback(Some(Box::new(|_| false)));
        let result = device
            .render(&Scene::of_field(&slab, &haze(1.0)), &perspective(EYE, DVec3::ZERO, 30.0));
        set_progress_callback(None);
        assert_eq!(result.unwrap_err().kind(), ErrorKind::Cancelled);
    }
}
