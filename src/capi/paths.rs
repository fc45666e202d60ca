//! Pathlines and streaklines.

use super::device::lrv_device;
use super::ffi::{In, Out, guard, read_sized};
use super::field::{fields_of, lrv_field};
use super::library::lrv_status;
use super::lines::{lrv_lines, lrv_trace_options, trace_options};
use crate::{PathTracer, Result};
use parking_lot::{Mutex, MutexGuard};

/// Follows particles through a velocity that is linear in time between its steps. It holds only the last two
/// steps. Unlike other handles it changes, and serves one call at a time.
pub struct lrv_path_tracer(Mutex<PathTracer>);

impl lrv_path_tracer {
    fn take(&self) -> Result<MutexGuard<'_, PathTracer>> {
        self.0.try_lock().ok_or_else(|| error!(Argument, "the tracer is in use by another call"))
    }
}

/// A tracer for `seeds[seed_count][3]`. Lines go forward or backward, and their steps must come in that order.
/// The options' `fields` are not used. Free `*tracer` with `lrv_path_tracer_free`.
#[unsafe(no_mangle)]
pub extern "C" fn lrv_path_tracer_create(
    seed_count: i64,
    seeds: In<f64>,
    options: In<lrv_trace_options>,
    tracer: Out<Out<lrv_path_tracer>>,
) -> lrv_status {
    tracer.create(|| {
        let options = trace_options(read_sized(options)?)?;
        Ok(lrv_path_tracer(PathTracer::new(seeds.rows(seed_count, "seeds")?, &options)?.into()))
    })
}

/// Hands over the step at `time`. `fields[field_count]` are the velocity, and then any to evaluate along the
/// lines; they may be freed afterwards. Their meshes and their geometry may differ from those before.
#[unsafe(no_mangle)]
pub extern "C" fn lrv_path_tracer_add_step(
    tracer: In<lrv_path_tracer>,
    device: In<lrv_device>,
    time: f64,
    field_count: i64,
    fields: In<In<lrv_field>>,
) -> lrv_status {
    guard(|| {
        let (device, fields) = (&device.get("device")?.device, fields_of(fields, field_count)?);
        tracer.get("tracer")?.take()?.add_step(device, time, &fields)
    })
}

/// The lines up to the last step. More steps may follow. Free `*lines` with `lrv_lines_free`.
#[unsafe(no_mangle)]
pub extern "C" fn lrv_path_tracer_lines(
    tracer: In<lrv_path_tracer>,
    device: In<lrv_device>,
    lines: Out<Out<lrv_lines>>,
) -> lrv_status {
    lines.create(|| {
        tracer.get("tracer")?.take()?.lines(&device.get("device")?.device).map(lrv_lines::from)
    })
}

/// The same up to `time`, which lies between the last two steps, and not before that of an earlier call.
#[unsafe(no_mangle)]
pub extern "C" fn lrv_path_tracer_lines_at(
    tracer: In<lrv_path_tracer>,
    device: In<lrv_device>,
    time: f64,
    lines: Out<Out<lrv_lines>>,
) -> lrv_status {
    lines.create(|| {
        let device = &device.get("device")?.device;
        tracer.get("tracer")?.take()?.lines_at(device, time).map(lrv_lines::from)
    })
}

/// Frees a tracer; null is fine.
#[unsafe(no_mangle)]
pub extern "C" fn lrv_path_tracer_free(tracer: Out<lrv_path_tracer>) {
    tracer.free();
}
