//! `lrvis doctor`.

use super::input::{BackEnd, Threads};
use super::terminal::write_result;
use lrvis::{
    Basis, Camera, Device, DeviceKind, Error, ErrorKind, Field, Isosurface, Model, Points,
    ProbeOptions, RenderOptions, Result, Scene, Seeds, Spline, TraceOptions, TubeOptions, Tubes,
    View,
};
use std::io::Write;
use std::time::Instant;

const SIZE: [u32; 2] = [320, 240];
/// Elements along each side of the test fields.
const SPANS: usize = 8;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    back_end: BackEnd,
    #[command(flatten)]
    threads: Threads,
}

/// What both back ends compute, and how far apart they may be.
struct Check<'a> {
    name: &'static str,
    limit: f64,
    distance: fn(&[f64], &[f64]) -> f64,
    work: &'a dyn Fn(&Device) -> Result<Vec<f64>>,
}

/// A NaN on one side alone is infinitely far from the other.
fn differences<'a>(a: &'a [f64], b: &'a [f64]) -> impl Iterator<Item = f64> + 'a {
    a.iter().zip(b).map(|(a, b)| match a.is_nan() && b.is_nan() {
        true => 0.0,
        false => f64::INFINITY.min((a - b).abs()),
    })
}

fn greatest(a: &[f64], b: &[f64]) -> f64 {
    differences(a, b).fold(0.0, f64::max)
}

fn mean(a: &[f64], b: &[f64]) -> f64 {
    differences(a, b).sum::<f64>() / a.len() as f64
}

/// A spline on the unit cube whose coefficients are `function` of their place.
fn spline<const N: usize>(
    degree: usize,
    function: impl Fn([f64; 3]) -> [f64; N],
) -> Result<Vec<Spline>> {
    let knot = |i: usize| i.saturating_sub(degree).min(SPANS) as f64 / SPANS as f64;
    let knots: Vec<f64> = (0..=SPANS + 2 * degree).map(knot).collect();
    let place = |i: usize| knots[i + 1..=i + degree].iter().sum::<f64>() / degree as f64;
    let side = SPANS + degree;
    let at = |i: usize| function([i % side, i / side % side, i / side / side].map(place));
    let basis = Basis::tensor([degree; 3], [&knots; 3])?;
    Ok(vec![Spline::new(basis, N, (0..side.pow(3)).flat_map(at).collect())?])
}

fn waves([u, v, w]: [f64; 3]) -> [f64; 1] {
    [0.5 + 0.5 * (7.0 * u).sin() * (5.0 * v).cos() * (6.0 * w).sin()]
}

fn picture(device: &Device, scene: &Scene) -> Result<Vec<f64>> {
    let camera = Camera::framing(&scene.bounds()?, SIZE, [0.0, 0.0, 1.0], Default::default());
    let frame = device.render(scene, &View::new(camera, SIZE))?;
    Ok(frame.colour.as_flattened().iter().map(|&x| f64::from(x)).collect())
}

fn field_of(splines: Vec<Spline>) -> Result<Field> {
    Model::from_field("field", splines)?.field(None, 0)
}

/// The result, and the milliseconds of the first and of a second run.
fn twice(check: &Check, device: &Device) -> Result<(Vec<f64>, [f64; 2])> {
    let timed = || {
        let start = Instant::now();
        (check.work)(device).map(|result| (result, 1e3 * start.elapsed().as_secs_f64()))
    };
    let (first, (result, second)) = (timed()?.1, timed()?);
    Ok((result, [first, second]))
}

/// Writes a row per check, and counts those that fail.
fn compare(gpu: &Device, out: &mut dyn Write) -> Result<usize> {
    let (cpu, plain) = (Device::new(DeviceKind::Cpu)?, field_of(spline(2, waves)?)?);
    let bend = |[u, v, w]: [f64; 3]| [(1.0 + u) * v.cos(), (1.0 + u) * v.sin(), w];
    let curved = Model::from_geometry(spline(2, bend)?)?;
    let curved = curved.with_field("field", spline(3, waves)?)?.field(Some("field"), 0)?;
    let flow = field_of(spline(2, |[u, v, w]| [0.5 - v, u - 0.5, 0.1 * (3.0 * (u + w)).cos()])?)?;
    let (volume, mut surface) = (RenderOptions::default(), RenderOptions::default());
    surface.isosurfaces = vec![Isosurface { value: 0.6, opacity: 1.0 }];
    let mut tracing = TraceOptions::default();
    tracing.max_time = Some(4.0);
    let (seeds, points) =
        (Seeds::Spread(&flow, 200).points()?, Seeds::Spread(&curved, 20_000).points()?);
    let (tubes, tube_options) =
        (Tubes::of_lines(&cpu.trace(&flow, &seeds, &tracing)?)?, TubeOptions::default());

    let probe = |device: &Device| {
        Ok(device.probe(&curved, Points::Positions(&points), ProbeOptions::default())?.values)
    };
    let ends = |device: &Device| {
        let lines = device.trace(&flow, &seeds, &tracing)?;
        let last = |range: std::ops::Range<usize>| {
            range.last().map_or([f64::NAN; 3], |at| lines.points[at])
        };
        Ok(lines.ranges().flat_map(last).collect())
    };
    let of_picture = |name, work| Check { name, limit: 0.1 / 255.0, distance: mean, work };
    let draw_volume = |device: &Device| picture(device, &Scene::of_field(&plain, &volume));
    let draw_surface = |device: &Device| picture(device, &Scene::of_field(&curved, &surface));
    let draw_tubes = |device: &Device| picture(device, &Scene::of_tubes(&tubes, &tube_options));
    let checks = [
        of_picture("volume", &draw_volume),
        of_picture("curved isosurface", &draw_surface),
        of_picture("tubes", &draw_tubes),
        Check { name: "probes", limit: 1e-4, distance: greatest, work: &probe },
        Check { name: "ends of streamlines", limit: 1e-4, distance: greatest, work: &ends },
    ];

    writeln!(out, "\n| check | difference | limit | first ms | then ms | CPU ms | result |")?;
    writeln!(out, "|---|---|---|---|---|---|---|")?;
    let mut failures = 0;
    for check @ Check { name, limit, .. } in &checks {
        let (expected, [_, on_cpu]) = twice(check, &cpu)?;
        let row =
            twice(check, gpu).map(|(found, times)| ((check.distance)(&expected, &found), times));
        failures += usize::from(!row.as_ref().is_ok_and(|(distance, _)| distance <= limit));
        match row {
            Ok((distance, [first, then])) => {
                let result = if distance <= *limit { "ok" } else { "WRONG" };
                let times = format!("{first:.0} | {then:.1} | {on_cpu:.1}");
                writeln!(out, "| {name} | {distance:.1e} | {limit:.1e} | {times} | {result} |")
            }
            Err(error) => writeln!(out, "| {name} | | | | | {on_cpu:.1} | FAILED: {error} |"),
        }?;
        out.flush()?;
    }
    Ok(failures)
}

impl Arguments {
    pub fn run(self) -> Result<()> {
        self.threads.apply();
        let mut failures = 0;
        write_result(None, |out| self.report(out).map(|count| failures = count))?;
        let message = format!("{failures} checks failed: use --device cpu, and please report this");
        if failures == 0 { Ok(()) } else { Err(Error::new(ErrorKind::Device, message)) }
    }

    fn report(&self, out: &mut dyn Write) -> Result<usize> {
        use std::env::consts::{ARCH, OS};
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        writeln!(out, "lrvis {} on {OS}, {ARCH}, {cores} cores", env!("CARGO_PKG_VERSION"))?;
        for (name, value) in
            std::env::vars_os().map(|(name, value)| (name.to_string_lossy().into_owned(), value))
        {
            if ["LRVIS_", "VK_", "WGPU_"].iter().any(|prefix| name.starts_with(prefix)) {
                writeln!(out, "{name}={}", value.display())?;
            }
        }
        let adapters = Device::adapters();
        writeln!(out, "\nAdapters:{}", if adapters.is_empty() { " none" } else { "" })?;
        for lrvis::Adapter { index, name, kind, driver, .. } in &adapters {
            writeln!(out, "- {index}: {name} ({kind}; {driver})")?;
        }
        out.flush()?;

        let mut options = self.back_end.options();
        let taken = Device::open(&options)?;
        let index = taken.adapter().map_or(String::new(), |adapter| format!("{}: ", adapter.index));
        writeln!(out, "\nTaken: {index}{} ({})", taken.name(), taken.reason())?;
        if adapters.is_empty() || options.kind == DeviceKind::Cpu {
            return writeln!(out, "There is no GPU to check.").map(|()| 0).map_err(Into::into);
        }
        // Strictly, or the CPU would hide a failure.
        options.kind = DeviceKind::Gpu;
        options.adapter =
            taken.adapter().map(|adapter| adapter.index.to_string()).or(options.adapter);
        drop(taken);
        let gpu = Device::open(&options)?;
        writeln!(out, "Checked against the CPU: {}", gpu.name())?;
        let failures = compare(&gpu, out)?;
        if failures == 0 {
            writeln!(out, "\nAll is well.")?;
        }
        Ok(failures)
    }
}
