//! What happens when a GPU fails.

use super::adapters::candidates;
use super::context::descriptor;
use super::{Gpu, Ranking};
use crate::*;

fn scene() -> (Field, RenderOptions, View) {
    let field = Model::open("tests/data/corpus/g2lr_scalar.g2", &LoadOptions::default())
        .unwrap()
        .field(None, 0)
        .unwrap();
    let camera = Camera::framing(&field.bounds(), [40, 30], [0.0, 0.0, 1.0], Projection::default());
    (field, RenderOptions::default(), View::new(camera, [40, 30]))
}

fn best() -> Gpu {
    Gpu::first_of(&mut Ranking::new(None, true).unwrap()).unwrap().unwrap()
}

fn device(gpu: Option<Gpu>, kind: DeviceKind) -> Device {
    Device::with_gpu(gpu, &DeviceOptions { kind, ..Default::default() }, String::new())
}

fn lost() -> Gpu {
    let gpu = best();
    gpu.device.destroy();
    gpu
}

/// Its textures cannot hold the blocks of the scene.
fn small() -> Gpu {
    let candidate = &candidates()[0];
    let adapter = &candidate.handle;
    let mut wishes = descriptor(adapter);
    wishes.required_limits.max_texture_dimension_2d = 64;
    let (device, queue) = pollster::block_on(adapter.request_device(&wishes)).unwrap();
    Gpu::new(candidate, device, queue)
}

#[test]
fn a_failure_is_an_error_unless_the_cpu_may_take_over() {
    let (field, options, view) = scene();
    let scene = Scene::of_field(&field, &options);
    let expected = Device::new(DeviceKind::Cpu).unwrap().render(&scene, &view).unwrap();
    for failing in [lost, small] {
        let strict = device(Some(failing()), DeviceKind::Gpu);
        for _ in 0..2 {
            assert_eq!(strict.render(&scene, &view).unwrap_err().kind(), ErrorKind::Device);
        }
        let lenient = device(Some(failing()), DeviceKind::Auto);
        assert!(lenient.render(&scene, &view).unwrap() == expected && !lenient.is_gpu());
    }
}

#[test]
fn a_dispatch_whose_loops_are_cut_off_is_repeated() {
    let (field, mut options, mut view) = scene();
    (options.sampling, options.step, options.skipping) =
        (Sampling::Uniform, Some(2e-5 * field.bounds().diagonal()), false);
    view.size = [1, 1];
    let mut reckless = best();
    reckless.budget = 3_000_000;
    let [expected, found] = [None, Some(reckless)].map(|gpu| {
        device(gpu, DeviceKind::Gpu)
            .render(&Scene::of_field(&field, &options), &view)
            .unwrap()
            .colour[0]
    });
    assert!(
        expected[3] > 0.01 && (0..4).all(|i| (found[i] - expected[i]).abs() < 3e-3),
        "{found:?}, not {expected:?}"
    );
}

#[test]
fn rays_that_pause_or_find_no_place_give_the_same_picture() {
    let (field, mut options, _) = scene();
    let [low, high] = field.range(Scalar::Magnitude).unwrap();
    options.isosurfaces = vec![Isosurface { value: 0.5 * (low + high), opacity: 0.5 }];
    options.volume = Some(true);
    // More pixels than there are places, and all of them on the field.
    let (size, bounds) = ([640, 480], field.bounds());
    let mut camera = Camera::framing(&bounds, size, [0.0, 0.0, 1.0], Projection::default());
    camera.projection = Projection::Perspective { fov: 6.0 };
    let mut frugal = best();
    frugal.budget = 30;
    let [expected, found] = [best(), frugal].map(|gpu| {
        let scene = Scene::of_field(&field, &options);
        device(Some(gpu), DeviceKind::Gpu).render(&scene, &View::new(camera, size)).unwrap()
    });
    assert!(expected.colour.iter().all(|colour| colour[3] > 0.0));
    let differs =
        |(a, b): &(&[f32; 4], &[f32; 4])| (0..4).any(|i| (a[i] - b[i]).abs() > 2.0 / 255.0);
    assert_eq!(expected.colour.iter().zip(&found.colour).filter(differs).count(), 0);
}
