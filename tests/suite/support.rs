//! Devices, files, cameras and comparisons.

pub use crate::common::*;
use glam::DVec3;
use lrvis::*;
use proptest::prelude::Strategy;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::sync::LazyLock;

pub static CPU: LazyLock<Device> = LazyLock::new(|| Device::new(DeviceKind::Cpu).unwrap());
pub static GPU: LazyLock<Device> = LazyLock::new(|| Device::new(DeviceKind::Gpu).unwrap());

pub fn devices() -> [&'static Device; 2] {
    [&CPU, &GPU]
}

pub fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// The whole reference corpus if it is there, and else our part of it.
pub fn corpus() -> PathBuf {
    std::env::var_os("LRVIS_CORPUS").map_or(repository("tests/data/corpus"), PathBuf::from)
}

pub fn open(path: impl AsRef<Path>, reading: Reading) -> Model {
    let mut options = LoadOptions::default();
    options.reading = reading;
    Model::open(path, &options).unwrap()
}

pub fn lrvis(arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_lrvis"));
    command.args(arguments.split_whitespace()).current_dir(repository(""));
    command
}

#[track_caller]
pub fn succeed(command: &mut Command) -> Output {
    let output = command.output().unwrap();
    assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    output
}

/// The rows under the head of a table of numbers.
pub fn rows(text: &str) -> Vec<Vec<f64>> {
    text.lines()
        .skip(1)
        .map(|row| row.split(',').map(|x| x.trim().parse().unwrap()).collect())
        .collect()
}

pub fn read_rows(path: impl AsRef<Path>) -> Vec<Vec<f64>> {
    rows(&std::fs::read_to_string(path).unwrap())
}

pub fn read_png(path: impl AsRef<Path>) -> Vec<[u8; 3]> {
    let file = std::io::BufReader::new(std::fs::File::open(path).unwrap());
    let mut reader = png::Decoder::new(file).read_info().unwrap();
    let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
    let channels = reader.next_frame(&mut bytes).unwrap().color_type.samples();
    bytes.chunks(channels).map(|pixel| [pixel[0], pixel[1], pixel[2]]).collect()
}

/// How far `found` misses the accuracy that pictures must have, if it does. That is a mean error of
/// 0.1, with 99% of pixels within 1 and all within 2.
#[track_caller]
pub fn picture_fault(found: &[[u8; 3]], expected: &[[u8; 3]]) -> Option<String> {
    assert_eq!(found.len(), expected.len());
    assert!(expected.iter().any(|pixel| *pixel != expected[0]), "the expected picture is blank");
    let errors: Vec<_> =
        found.iter().zip(expected).map(|(a, b)| [0, 1, 2].map(|i| a[i].abs_diff(b[i]))).collect();
    let mean = errors.as_flattened().iter().map(|&e| f64::from(e)).sum::<f64>()
        / (3 * errors.len()) as f64;
    let [past_one, past_two] =
        [1, 2].map(|limit| errors.iter().filter(|error| error.iter().any(|&e| e > limit)).count());
    (mean > 0.1 || 100 * past_one > errors.len() || past_two > 0)
        .then(|| format!("mean error {mean}, {past_one} pixels past 1, {past_two} past 2"))
}

#[track_caller]
pub fn assert_same_picture(found: &[[u8; 3]], expected: &[[u8; 3]], what: &str) {
    if let Some(fault) = picture_fault(found, expected) {
        panic!("{what}: {fault}");
    }
}

pub fn on_black(frame: &Frame) -> Vec<[u8; 3]> {
    frame.to_picture(Some([0.0; 3])).pixels.iter().map(|&[r, g, b, _]| [r, g, b]).collect()
}

pub fn draw(device: &Device, field: &Field, options: &RenderOptions, view: &View) -> Frame {
    device.render(&Scene::of_field(field, options), view).unwrap()
}

pub fn view(eye: DVec3, target: DVec3, projection: Projection) -> View {
    View::new(
        Camera { eye: eye.into(), target: target.into(), up: [0.0, 0.0, 1.0], projection },
        [37, 29],
    )
}

pub fn perspective(eye: DVec3, target: DVec3, fov: f64) -> View {
    view(eye, target, Projection::Perspective { fov })
}

#[derive(Clone, Copy, Debug)]
pub struct Ray {
    pub origin: DVec3,
    /// Of unit length.
    pub direction: DVec3,
    /// Depth per length.
    pub depth_rate: f64,
}

impl Ray {
    pub fn at(&self, t: f64) -> DVec3 {
        self.origin + t * self.direction
    }

    /// The part of the ray within a box; empty if its end is before its start.
    pub fn in_box(&self, bounds: &Bounds) -> [f64; 2] {
        let [a, b] = [bounds.low, bounds.high]
            .map(|corner| (DVec3::from(corner) - self.origin) / self.direction);
        [a.min(b).max_element().max(0.0), a.max(b).min_element()]
    }

    /// The same for a ball round the origin, or for an upright cylinder if `mask` drops z.
    pub fn in_round(&self, radius: f64, mask: DVec3) -> [f64; 2] {
        let (origin, direction) = (self.origin * mask, self.direction * mask);
        let nearest = -origin.dot(direction) / direction.length_squared();
        let squared = radius * radius - (origin + nearest * direction).length_squared();
        let half = (squared / direction.length_squared()).sqrt();
        if squared < 0.0 { [0.0, -1.0] } else { [(nearest - half).max(0.0), nearest + half] }
    }
}

/// The length that all `spans` have in common.
pub fn common_length(spans: &[[f64; 2]]) -> f64 {
    let [start, end] = spans
        .iter()
        .fold([0.0, f64::INFINITY], |all, span| [span[0].max(all[0]), span[1].min(all[1])]);
    (end - start).max(0.0)
}

/// The ray of each pixel, from the definition of VTK's camera.
pub fn rays(view: &View) -> Vec<Ray> {
    let (eye, [width, height]) = (DVec3::from(view.camera.eye), view.size);
    let forward = (DVec3::from(view.camera.target) - eye).normalize();
    let right = forward.cross(view.camera.up.into()).normalize();
    let ray = |pixel: u32| {
        let [x, y] = [(pixel % width, width), (pixel / width, height)]
            .map(|(at, side)| (f64::from(2 * at + 1) - f64::from(side)) / f64::from(height));
        let across = x * right - y * right.cross(forward);
        let (origin, direction) = match view.camera.projection {
            Projection::Perspective { fov } => {
                (eye, (forward + across * (0.5 * fov.to_radians()).tan()).normalize())
            }
            Projection::Parallel { scale } => (eye + scale * across, forward),
            _ => unreachable!(),
        };
        Ray { origin, direction, depth_rate: direction.dot(forward) }
    };
    (0..width * height).map(ray).collect()
}

/// Black to white over `range`, with these opacities.
pub fn greys(range: [f64; 2], opacities: &[(f64, f64)]) -> TransferFunction {
    let points =
        opacities.iter().map(|&(value, opacity)| OpacityPoint::new(value, opacity)).collect();
    TransferFunction::named("grey")
        .unwrap()
        .rescaled(range, false)
        .unwrap()
        .with_opacities(points)
        .unwrap()
}

/// Every value lets half the light through `unit`.
pub fn haze(unit: f64) -> RenderOptions {
    let mut options = RenderOptions::default();
    (options.transfer, options.unit_distance) =
        (Some(greys([-1.0, 1.0], &[(0.0, 0.5)])), Some(unit));
    options
}

/// Draws a [`haze`] on both back ends; each pixel must have the opacity of the `length` of its ray.
#[track_caller]
pub fn assert_lengths(
    field: &Field,
    options: &RenderOptions,
    view: &View,
    allowed: f64,
    length: impl Fn(&Ray) -> f64,
) {
    let expected: Vec<f64> = rays(view)
        .iter()
        .map(|ray| 1.0 - 0.5f64.powf(length(ray) / options.unit_distance.unwrap()))
        .collect();
    assert!(expected.iter().any(|opacity| (0.1..0.99).contains(opacity)), "the view shows nothing");
    for device in devices() {
        for (pixel, (found, expected)) in
            draw(device, field, options, view).colour.iter().zip(&expected).enumerate()
        {
            assert!(
                (f64::from(found[3]) - expected).abs() <= allowed,
                "{device:?}, pixel {pixel}: {found:?}, not {expected}"
            );
        }
    }
}

pub fn with_gradients() -> ProbeOptions {
    let mut options = ProbeOptions::default();
    (options.gradients, options.locations) = (true, true);
    options
}

pub fn points_in(bounds: &Bounds, count: usize) -> impl Strategy<Value = Vec<[f64; 3]>> + use<> {
    proptest::collection::vec([0, 1, 2].map(|a| bounds.low[a]..bounds.high[a]), count)
}
