//! What happens when a GPU fails.

use super::Gpu;
use super::context::{adapters, descriptor};
use crate::*;

fn scene() -> (Field, RenderOptions, View) {
    let field = Model::open("tests/data/corpus/g2lr_scalar.g2", &LoadOptions::default())
        .unwrap()
        .field(None, 0)
        .unwrap();
    let camera = Camera::framing(&field.bounds(), [40, 30], [0.0, 0.0, 1.0], Projection::default());
    (field, RenderOptions::default(), View::new(camera, [40, 30]))
}

fn lost() -> Gpu {
    let gpu = Gpu::best(true).unwrap().unwrap();
    gpu.device.destroy();
    gpu
}

/// Its textures cannot hold the blocks of the scene.
fn small() -> Gpu {
    let adapter = &adapters()[0];
    let mut wishes = descriptor(adapter);
    wishes.required_limits.max_texture_dimension_2d = 64;
    let (device, queue) = pollster::block_on(adapter.request_device(&wishes)).unwrap();
    Gpu::new(adapter, device, queue)
}

#[test]
fn a_failure_is_an_error_unless_the_cpu_may_take_over() {
    let (field, options, view) = scene();
    let scene = Scene::of_field(&field, &options);
    let expected = Device::new(DeviceKind::Cpu).unwrap().render(&scene, &view).unwrap();
    for failing in [lost, small] {
        let strict = Device::with_gpu(Some(failing()), DeviceKind::Gpu);
        for _ in 0..2 {
            assert_eq!(strict.render(&scene, &view).unwrap_err().kind(), ErrorKind::Device);
        }
        let lenient = Device::with_gpu(Some(failing()), DeviceKind::Auto);
        assert!(lenient.render(&scene, &view).unwrap() == expected && !lenient.is_gpu());
    }
}

#[test]
fn a_dispatch_whose_loops_are_cut_off_is_repeated() {
    let (field, mut options, mut view) = scene();
    (options.sampling, options.step, options.skipping) =
        (Sampling::Uniform, Some(2e-5 * field.bounds().diagonal()), false);
    view.size = [1, 1];
    let mut reckless = Gpu::best(true).unwrap().unwrap();
    reckless.budget = 3_000_000;
    let [expected, found] = [None, Some(reckless)].map(|gpu| {
        Device::with_gpu(gpu, DeviceKind::Gpu)
            .render(&Scene::of_field(&field, &options), &view)
            .unwrap()
            .colour[0]
    });
    assert!(
        expected[3] > 0.01 && (0..4).all(|i| (found[i] - expected[i]).abs() < 3e-3),
        "{found:?}, not {expected:?}"
    );
}
