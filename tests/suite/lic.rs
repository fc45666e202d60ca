//! Line integral convolution: where its streaks point, and that they keep to the surface.

use crate::shapes::*;
use crate::support::*;
use glam::{DVec2, DVec3, dvec2, dvec3};
use lrvis::*;

const SIDE: usize = 160;

/// How much lighter than without a texture each pixel is.
struct Texture(Vec<f64>);

impl Texture {
    fn of(device: &Device, flow: &Field, options: &RenderOptions, view: &View) -> Self {
        let mut textured = options.clone();
        textured.lic = options.lic.clone().or(Some(Lic::new(flow.clone())));
        let mut plain = options.clone();
        plain.lic = None;
        let [with, without] =
            [textured, plain].map(|options| draw(device, flow, &options, view).colour);
        Self(with.iter().zip(without).map(|(a, b)| f64::from(a[1] - b[1])).collect())
    }

    /// The square of 40 pixels round `centre`.
    fn window(&self, centre: DVec2) -> Vec<f64> {
        let [x, y] = centre.round().to_array().map(|at| at as usize - 20);
        (0..1600).map(|i| self.0[(y + i / 40) * SIDE + x + i % 40]).collect()
    }

    fn likeness(&self, centre: DVec2, shift: DVec2) -> f64 {
        correlation(&self.window(centre), &self.window(centre + shift))
    }

    fn contrast(&self, centre: DVec2) -> f64 {
        (self.window(centre).iter().map(|x| x * x).sum::<f64>() / 1600.0).sqrt()
    }

    /// Streaks of the default size run along `direction`, in pixels to the right and down.
    #[track_caller]
    fn assert_runs(&self, centre: DVec2, direction: DVec2, what: impl std::fmt::Debug) {
        let along = direction.normalize();
        let found =
            [5.0 * along, 5.0 * along.perp(), along.perp()].map(|s| self.likeness(centre, s));
        assert!(found[0] > 0.6 && found[1].abs() < 0.4 && found[2] > 0.3, "{what:?}: {found:?}");
        assert!(
            (0.08..0.22).contains(&self.contrast(centre)),
            "{what:?}: {}",
            self.contrast(centre)
        );
    }
}

fn correlation(a: &[f64], b: &[f64]) -> f64 {
    let mean = |all: &[f64]| all.iter().sum::<f64>() / all.len() as f64;
    let product = |a: &[f64], b: &[f64]| {
        a.iter().zip(b).map(|(x, y)| x * y).sum::<f64>() / a.len() as f64 - mean(a) * mean(b)
    };
    product(a, b) / (product(a, a) * product(b, b)).sqrt()
}

fn grey() -> RenderOptions {
    let mut options = RenderOptions::default();
    let colour = ColourPoint { value: 0.0, colour: [0.5; 3] };
    options.transfer = Some(TransferFunction::new(vec![colour], vec![], ColourSpace::Rgb).unwrap());
    options
}

fn sliced() -> RenderOptions {
    let mut options = grey();
    options.slices.push(Plane { origin: [0.0, 0.0, 0.2], normal: [0.0, 0.0, 1.0] });
    options
}

fn from_above(target: DVec3, scale: f64) -> View {
    let (eye, projection) = ((target + 5.0 * DVec3::Z).into(), Projection::Parallel { scale });
    View::new(
        Camera { eye, target: target.into(), up: [0.0, 1.0, 0.0], projection },
        [SIDE as u32; 2],
    )
}

/// Far more of it is across a slice than along it.
fn swirl(p: DVec3) -> [f64; 3] {
    [-p.y, p.x, 5.0]
}

#[test]
fn streaks_follow_the_tangent_part_at_any_zoom() {
    let (flow, target) = (field(1, &grid(&CUBE, [3; 3]), swirl), dvec3(0.4, 0.3, 0.2));
    for (device, scale) in
        devices().into_iter().flat_map(|d| [0.3, 0.011, 3e-4, 1e-7].map(|s| (d, s)))
    {
        let texture = Texture::of(device, &flow, &sliced(), &from_above(target, scale));
        texture.assert_runs(DVec2::splat(80.0), dvec2(-0.3, -0.4), (device, scale));
    }
}

#[test]
fn elements_patches_and_the_back_end_leave_no_trace() {
    let view = from_above(DVec3::ZERO, 0.9);
    let whole = Texture::of(&CPU, &field(1, &[CUBE], swirl), &sliced(), &view);
    let patches = model_on(warped_patches([3, 2, 2]), swirl).field(Some("f"), 0).unwrap();
    for flow in [field(1, &graded(&CUBE, DVec3::splat(0.2), 6), swirl), patches] {
        for device in devices() {
            let found = Texture::of(device, &flow, &sliced(), &view);
            let apart =
                found.0.iter().zip(&whole.0).filter(|(a, b)| (*a - *b).abs() > 0.01).count();
            assert!(apart < 20, "{device:?}: {apart} pixels differ");
        }
    }
}

#[test]
fn tiles_join_without_a_seam() {
    let flow = field(1, &[CUBE], swirl);
    let mut view = perspective(dvec3(1.0, -2.0, 3.0), DVec3::ZERO, 25.0);
    view.size = [SIDE as u32; 2];
    let whole = Texture::of(&CPU, &flow, &sliced(), &view);
    // The right half, and then its lower half.
    let half_angle = (12.5f64.to_radians().tan() / 2.0).atan().to_degrees();
    view.camera.projection = Projection::Perspective { fov: 2.0 * half_angle };
    (view.size, view.window_centre) = ([SIDE as u32 / 2; 2], [1.0, -1.0]);
    let tile = Texture::of(&CPU, &flow, &sliced(), &view);
    assert!(tile.0.iter().any(|&shade| shade > 0.1));
    for (index, shade) in tile.0.iter().enumerate() {
        let (x, y) = (SIDE / 2 + index % (SIDE / 2), SIDE / 2 + index / (SIDE / 2));
        assert!((shade - whole.0[y * SIDE + x]).abs() < 2e-3, "at {x}, {y}");
    }
}

#[test]
fn the_texture_keeps_to_the_surface_as_the_camera_moves() {
    let (flow, centre) = (field(1, &[CUBE], swirl), DVec2::splat(80.0));
    let target = dvec3(0.4, 0.3, 0.2);
    let window = |view: &View, shift: DVec2| {
        Texture::of(&CPU, &flow, &sliced(), view).window(centre + shift)
    };
    let first = window(&from_above(target, 0.4), DVec2::ZERO);
    let panned = window(&from_above(target + dvec3(0.1, 0.05, 0.0), 0.4), dvec2(-20.0, 10.0));
    assert!(correlation(&first, &panned) > 0.999);
    let mut turned = from_above(target, 0.405);
    turned.camera.eye[0] += 1.0;
    assert!(correlation(&first, &window(&turned, DVec2::ZERO)) > 0.85);
}

#[test]
fn isosurfaces_and_walls_have_streaks_of_another_field() {
    let round = |p: DVec3| [p.z, 0.0, -p.x];
    let (radii, vectors) =
        (field(2, &[CUBE], |p| [p.length_squared()]), field(1, &grid(&CUBE, [2; 3]), round));
    let ball = model_on(vec![ball()], round).field(Some("f"), 0).unwrap();
    // It is zero on the wall itself.
    let no_slip = field(1, &[CUBE], |p| [1.0 - p.z, 0.0, 0.0]);
    let (mut on_level, mut on_wall) = (grey(), grey());
    on_level.isosurfaces.push(Isosurface { value: 0.8, opacity: 1.0 });
    (on_level.lic, on_wall.boundary) = (Some(Lic::new(vectors)), true);
    for (kind, (flow, options)) in
        [(&radii, &on_level), (&ball, &on_wall), (&no_slip, &on_wall)].iter().enumerate()
    {
        for device in devices() {
            let texture = Texture::of(device, flow, options, &from_above(DVec3::ZERO, 1.1));
            texture.assert_runs(dvec2(80.0, 60.0), DVec2::X, (kind, device));
            assert_eq!(texture.0[0], 0.0);
        }
    }
}

#[test]
fn a_plane_domain_takes_two_components() {
    let knots = [-1.0, -1.0, 1.0, 1.0];
    let wind =
        Spline::new(Basis::tensor_surface([1; 2], [&knots; 2]).unwrap(), 2, [3.0, 4.0].repeat(4));
    let flow = Model::from_field("f", vec![wind.unwrap()]).unwrap().field(None, 0).unwrap();
    for device in devices() {
        let texture = Texture::of(device, &flow, &grey(), &from_above(DVec3::ZERO, 0.8));
        texture.assert_runs(DVec2::splat(80.0), dvec2(3.0, -4.0), device);
    }
}

#[test]
fn length_and_grain_are_in_pixels() {
    let (flow, centre) = (field(1, &[CUBE], |_| [1.0, 0.0, 0.0]), DVec2::splat(80.0));
    let likeness = |length: f64, grain: f64, shift: DVec2| {
        let (mut options, mut lic) = (sliced(), Lic::new(flow.clone()));
        (lic.length, lic.grain) = (length, grain);
        options.lic = Some(lic);
        Texture::of(&CPU, &flow, &options, &from_above(DVec3::ZERO, 0.5)).likeness(centre, shift)
    };
    assert!(
        likeness(8.0, 2.0, 15.0 * DVec2::X) < 0.25 && likeness(120.0, 2.0, 15.0 * DVec2::X) > 0.8
    );
    assert!(
        likeness(40.0, 1.0, 3.0 * DVec2::Y) < 0.25 && likeness(40.0, 12.0, 3.0 * DVec2::Y) > 0.7
    );
}

#[test]
fn what_is_in_front_and_where_nothing_flows_has_no_streaks() {
    let (flow, view) = (field(1, &[CUBE], swirl), from_above(DVec3::ZERO, 0.9));
    let across = field(1, &[CUBE], |_| [0.0, 0.0, 1.0]);
    assert!(Texture::of(&CPU, &across, &sliced(), &view).0.iter().all(|&shade| shade == 0.0));

    // The haze lets half the light of the slice through.
    let mut hazy = sliced();
    let opacities = vec![OpacityPoint::new(0.0, 0.5)];
    hazy.transfer = hazy.transfer.map(|transfer| transfer.with_opacities(opacities).unwrap());
    (hazy.volume, hazy.unit_distance) = (Some(true), Some(0.8));
    let [clear, dim] = [sliced(), hazy].map(|options| Texture::of(&CPU, &flow, &options, &view));
    assert!(clear.0.iter().zip(&dim.0).all(|(a, b)| (0.5 * a - b).abs() < 5e-3));

    let (mut options, host) = (sliced(), vec![4.0; SIDE * SIDE]);
    options.lic = Some(Lic::new(flow.clone()));
    let mut scene = Scene::of_field(&flow, &options);
    scene.depth = Some(&host);
    assert!(CPU.render(&scene, &view).unwrap().colour.iter().all(|colour| *colour == [0.0; 4]));
}
