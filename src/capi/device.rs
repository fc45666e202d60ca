//! Back ends, and probing.

use super::ffi::{In, Out, c_string, choose, guard, sized, write_sized};
use super::field::lrv_field;
use super::library::lrv_status;
use crate::{Device, DeviceKind, Points, ProbeOptions, Result};
use std::ffi::{CString, c_char};

/// A back end. A GPU takes the calls of several threads in turn.
pub struct lrv_device {
    pub(super) device: Device,
    name: CString,
}

/// Device: a hardware GPU if there is one, else the CPU, which also takes over if the GPU fails.
pub const LRV_DEVICE_AUTO: i32 = 0;
/// Device: the CPU. No graphics library is loaded.
pub const LRV_DEVICE_CPU: i32 = 1;
/// Device: a GPU or a software Vulkan driver.
pub const LRV_DEVICE_GPU: i32 = 2;

pub(super) fn device_kind(kind: i32) -> Result<DeviceKind> {
    choose(
        kind,
        &[
            (LRV_DEVICE_AUTO, DeviceKind::Auto),
            (LRV_DEVICE_CPU, DeviceKind::Cpu),
            (LRV_DEVICE_GPU, DeviceKind::Gpu),
        ],
        "kind of device",
    )
}

/// The back end that is in use.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct lrv_device_info {
    /// The size that was passed.
    pub size: i64,
    /// The name of the GPU, or "CPU"; valid as long as the device.
    pub name: In<c_char>,
    /// `LRV_DEVICE_CPU` or `LRV_DEVICE_GPU`.
    pub kind: i32,
    /// 0.
    pub reserved: i32,
}

sized!(lrv_device_info = 24);

/// Opens a back end (`LRV_DEVICE_*`). Free `*device` with `lrv_device_free`.
#[unsafe(no_mangle)]
pub extern "C" fn lrv_device_create(kind: i32, device: Out<Out<lrv_device>>) -> lrv_status {
    device.create(|| {
        Device::new(device_kind(kind)?)
            .map(|device| lrv_device { name: c_string(device.name()), device })
    })
}

/// Frees a device. A GPU's copy of a field is freed with the field.
#[unsafe(no_mangle)]
pub extern "C" fn lrv_device_free(device: Out<lrv_device>) {
    device.free();
}

/// Describes a device. `size` is `sizeof(*info)`.
#[unsafe(no_mangle)]
pub extern "C" fn lrv_device_get_info(
    device: In<lrv_device>,
    info: Out<lrv_device_info>,
    size: i64,
) -> lrv_status {
    guard(|| {
        let lrv_device { device, name } = device.get("device")?;
        let (name, kind) =
            if device.is_gpu() { (&**name, LRV_DEVICE_GPU) } else { (c"CPU", LRV_DEVICE_CPU) };
        write_sized(info, size, lrv_device_info { size, name: In::of(name), kind, reserved: 0 })
    })
}

/// Probes at `positions[count][3]` in space. Each output may be null: `values[count][components]`,
/// `gradients[count][components][3]` by x, y and z, `patches[count]` and `parameters[count][3]`.
/// Outside the domain the numbers are NaN and the patch is -1; the boundary counts as inside.
#[unsafe(no_mangle)]
pub extern "C" fn lrv_probe_positions(
    device: In<lrv_device>,
    field: In<lrv_field>,
    count: i64,
    positions: In<f64>,
    values: Out<f64>,
    gradients: Out<f64>,
    patches: Out<i32>,
    parameters: Out<f64>,
) -> lrv_status {
    guard(|| {
        let options = ProbeOptions {
            gradients: !gradients.is_null(),
            locations: !(patches.is_null() && parameters.is_null()),
        };
        let points = Points::Positions(positions.rows(count, "positions")?);
        let samples =
            device.get("device")?.device.probe(&field.get("field")?.field, points, options)?;
        values.fill(samples.values);
        gradients.fill(samples.gradients);
        patches.fill(samples.locations.iter().map(|found| found.map_or(-1, |at| at.patch as i32)));
        parameters.fill(
            samples
                .locations
                .iter()
                .flat_map(|found| found.map_or([f64::NAN; 3], |at| at.parameters)),
        );
        Ok(())
    })
}

/// Probes at `parameters[count][3]` of `patches[count]`, which is null for patch 0. Each output may be
/// null: `values[count][components]`, and `gradients[count][components][3]` by u, v and w. They are NaN
/// outside the parameter box, and for a patch that lacks the field.
#[unsafe(no_mangle)]
pub extern "C" fn lrv_probe_parameters(
    device: In<lrv_device>,
    field: In<lrv_field>,
    count: i64,
    parameters: In<f64>,
    patches: In<i32>,
    values: Out<f64>,
    gradients: Out<f64>,
) -> lrv_status {
    guard(|| {
        let patches = patches.cast().optional_slice(count, "patches")?;
        let points = Points::Parameters(parameters.rows(count, "parameters")?, patches);
        let options = ProbeOptions { gradients: !gradients.is_null(), locations: false };
        let samples =
            device.get("device")?.device.probe(&field.get("field")?.field, points, options)?;
        values.fill(samples.values);
        gradients.fill(samples.gradients);
        Ok(())
    })
}
