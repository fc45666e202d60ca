//! Builds a field from arrays, probes it, traces it and draws it.
//! Usage: cargo run --release --example saddle -- OUT.png

use lrvis::*;

/// The velocity (x, -y, 0.2) is linear, so one trilinear element holds it exactly.
fn saddle() -> Result<Field> {
    let knots = [-1.0, -1.0, 1.0, 1.0];
    let basis = Basis::tensor([1, 1, 1], [&knots; 3])?;
    let corners = (0..8).map(|i| [i % 2, i / 2 % 2].map(|end| knots[2 * end]));
    let velocities = corners.flat_map(|[x, y]| [x, -y, 0.2]).collect();
    let spline = Spline::new(basis, 3, velocities)?;
    Model::from_field("velocity", vec![spline])?.field(None, 0)
}

fn main() -> Result<()> {
    let path = std::env::args().nth(1).unwrap_or("saddle.png".into());
    let (field, device) = (saddle()?, Device::new(DeviceKind::Auto)?);

    let points = Points::Positions(&[[0.5, 0.25, 0.0], [2.0, 0.0, 0.0]]);
    let samples = device.probe(&field, points, ProbeOptions::default())?;
    for velocity in samples.values.chunks(field.components()) {
        println!("velocity {velocity:.6?}");
    }

    let mut tracing = TraceOptions::default();
    tracing.max_time = Some(2.0);
    let lines = device.trace(&field, &[[0.1, 0.9, 0.0], [-0.5, 0.9, 0.0]], &tracing)?;
    for (range, ending) in lines.ranges().zip(&lines.endings) {
        println!("{ending:?} at {:.6?}", lines.points[range.end - 1]);
    }

    let mut options = RenderOptions::default();
    options.isosurfaces = vec![Isosurface { value: 0.6, opacity: 1.0 }];
    let scene = Scene::of_field(&field, &options);
    let (eye, target, up) = ([0.0, -4.5, 2.5], [0.0; 3], [0.0, 0.0, 1.0]);
    let view = View::new(Camera { eye, target, up, projection: Projection::default() }, [320, 320]);
    device.render(&scene, &view)?.to_picture(Some([1.0; 3])).save_png(path)
}
