//! Back ends, and probing.

use super::ffi::{In, Out, c_string, choose, entry, guard, read_sized, sized, write_sized};
use super::field::lrv_field;
use super::library::lrv_status;
use crate::{AdapterKind, Device, DeviceKind, DeviceOptions, Points, ProbeOptions, Result};
use std::ffi::{CString, c_char};
use std::sync::LazyLock;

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

pub(super) fn device_options(kind: i32, adapter: In<c_char>) -> Result<DeviceOptions> {
    let adapter = adapter.optional_text("adapter")?.map(str::to_owned);
    Ok(DeviceOptions { kind: device_kind(kind)?, adapter, interactive: false })
}

fn device_kind(kind: i32) -> Result<DeviceKind> {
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

/// How to open a back end.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct lrv_device_options {
    /// Set by `lrv_device_options_init`.
    pub size: i64,
    /// The index of an adapter in decimal, or part of its name; a software driver is taken too. Default:
    /// null, for the one in `LRVIS_ADAPTER`, or else the best. MPI ranks spread over those that are
    /// equally good.
    pub adapter: In<c_char>,
    /// `LRV_DEVICE_*`. Default: auto.
    pub kind: i32,
    /// Under `LRV_DEVICE_AUTO`, 1 lets the CPU draw while a new shader is compiled. Default: 0.
    pub interactive: i32,
}

impl Default for lrv_device_options {
    fn default() -> Self {
        Self { size: 0, adapter: In::NULL, kind: LRV_DEVICE_AUTO, interactive: 0 }
    }
}

/// Adapter: a card with memory of its own.
pub const LRV_ADAPTER_DISCRETE: i32 = 0;
/// Adapter: a GPU that is part of the processor.
pub const LRV_ADAPTER_INTEGRATED: i32 = 1;
/// Adapter: a virtual GPU, or one that does not say.
pub const LRV_ADAPTER_OTHER: i32 = 2;
/// Adapter: a driver that runs on the CPU.
pub const LRV_ADAPTER_SOFTWARE: i32 = 3;

/// A GPU, or a software driver that stands in for one. The texts stay valid.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct lrv_adapter_info {
    /// The size that was passed.
    pub size: i64,
    /// What its driver calls it.
    pub name: In<c_char>,
    /// The graphics interface, the driver and its version.
    pub driver: In<c_char>,
    /// `LRV_ADAPTER_*`.
    pub kind: i32,
    /// 0.
    pub reserved: i32,
}

sized!(lrv_device_info = 24, lrv_device_options = 24, lrv_adapter_info = 32);

/// The name, the driver and the kind of each.
static ADAPTERS: LazyLock<Vec<(CString, CString, i32)>> = LazyLock::new(|| {
    let kind = |kind| match kind {
        AdapterKind::Discrete => LRV_ADAPTER_DISCRETE,
        AdapterKind::Integrated => LRV_ADAPTER_INTEGRATED,
        AdapterKind::Other => LRV_ADAPTER_OTHER,
        AdapterKind::Software => LRV_ADAPTER_SOFTWARE,
    };
    let adapters = Device::adapters().into_iter();
    adapters.map(|one| (c_string(&one.name), c_string(&one.driver), kind(one.kind))).collect()
});

/// Counts the adapters of this machine, which are numbered from the best. It loads Vulkan.
#[unsafe(no_mangle)]
pub extern "C" fn lrv_adapter_count(count: Out<i64>) -> lrv_status {
    guard(|| count.set(ADAPTERS.len() as i64, "count"))
}

/// Describes an adapter. `size` is `sizeof(*info)`.
#[unsafe(no_mangle)]
pub extern "C" fn lrv_adapter_get_info(
    index: i64,
    info: Out<lrv_adapter_info>,
    size: i64,
) -> lrv_status {
    guard(|| {
        let (name, driver, kind) = entry(&ADAPTERS, index, "adapter")?;
        let (name, driver) = (In::of(name), In::of(driver));
        write_sized(info, size, lrv_adapter_info { size, name, driver, kind: *kind, reserved: 0 })
    })
}

fn open(options: &DeviceOptions) -> Result<lrv_device> {
    Device::open(options).map(|device| lrv_device { name: c_string(device.name()), device })
}

/// Opens a back end (`LRV_DEVICE_*`) with the default options. Free `*device` with `lrv_device_free`.
#[unsafe(no_mangle)]
pub extern "C" fn lrv_device_create(kind: i32, device: Out<Out<lrv_device>>) -> lrv_status {
    device.create(|| open(&device_options(kind, In::NULL)?))
}

/// Sets the defaults. `size` is `sizeof(*options)`.
#[unsafe(no_mangle)]
pub extern "C" fn lrv_device_options_init(
    options: Out<lrv_device_options>,
    size: i64,
) -> lrv_status {
    guard(|| write_sized(options, size, Default::default()))
}

/// Opens a back end. If an adapter does not open, the next is tried. Free `*device` with `lrv_device_free`.
#[unsafe(no_mangle)]
pub extern "C" fn lrv_device_open(
    options: In<lrv_device_options>,
    device: Out<Out<lrv_device>>,
) -> lrv_status {
    device.create(|| {
        let lrv_device_options { kind, adapter, interactive, .. } = read_sized(options)?;
        open(&DeviceOptions { interactive: interactive != 0, ..device_options(kind, adapter)? })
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
