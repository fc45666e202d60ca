//! What wgpu has no call for, and Vulkan has.
#![allow(unsafe_code)]

use ash::{khr, vk};
use wgpu::hal::{self, api::Vulkan};

/// The UUIDs of a device and of its driver. Memory can be shared only where both are equal.
pub(crate) type Identity = [[u8; 16]; 2];

/// Vulkan without Wayland. We make no window, and with it Mesa prints an error on machines that have none.
pub(super) fn windowless_instance(flags: wgpu::InstanceFlags) -> Option<wgpu::Instance> {
    let described = hal::InstanceDescriptor {
        name: "lrvis",
        flags,
        memory_budget_thresholds: Default::default(),
        backend_options: Default::default(),
        telemetry: None,
        display: None,
    };
    let without: Box<hal::vulkan::CreateInstanceCallback> = Box::new(|arguments| {
        arguments.extensions.retain(|&name| name != khr::wayland_surface::NAME)
    });
    // SAFETY: wgpu needs that extension only for surfaces.
    cfg!(target_os = "linux")
        .then(|| unsafe {
            hal::vulkan::Instance::init_with_callback(&described, Some(without))
                .map(|raw| wgpu::Instance::from_hal::<Vulkan>(raw))
        })?
        .ok()
}

pub(super) fn identity(adapter: &wgpu::Adapter) -> Option<Identity> {
    // SAFETY: nothing is destroyed through it.
    let adapter = unsafe { adapter.as_hal::<Vulkan>() }?;
    let (shared, mut ids) = (adapter.shared_instance(), vk::PhysicalDeviceIDProperties::default());
    let versions = [
        shared.instance_api_version(),
        adapter.physical_device_capabilities().properties().api_version,
    ];
    if versions.iter().any(|&version| version < vk::API_VERSION_1_1) {
        return None;
    }
    let mut properties = vk::PhysicalDeviceProperties2::default().push_next(&mut ids);
    // SAFETY: Vulkan 1.1 has this query.
    unsafe {
        shared
            .raw_instance()
            .get_physical_device_properties2(adapter.raw_physical_device(), &mut properties)
    };
    Some([ids.device_uuid, ids.driver_uuid])
}

/// Opens a device that can export semaphores, if its driver can.
pub(super) fn open_for_sharing(
    adapter: &wgpu::Adapter,
    wishes: &wgpu::DeviceDescriptor,
) -> Result<(wgpu::Device, wgpu::Queue), String> {
    // SAFETY: nothing is destroyed through it.
    let raw = unsafe { adapter.as_hal::<Vulkan>() }.ok_or("it is not a Vulkan device")?;
    let extension = khr::external_semaphore_fd::NAME;
    let has_semaphores = raw.physical_device_capabilities().supports_extension(extension);
    let add: Box<hal::vulkan::CreateDeviceCallback> = Box::new(|arguments| {
        let is_missing = has_semaphores && !arguments.extensions.contains(&extension);
        arguments.extensions.extend(is_missing.then_some(extension));
    });
    let (features, limits) = (wishes.required_features, &wishes.required_limits);
    // SAFETY: the features and limits are the adapter's own, and it has the extension.
    unsafe {
        let opened = raw.open_with_callback(features, limits, &wishes.memory_hints, Some(add));
        let opened = opened.map_err(|cause| cause.to_string())?;
        adapter.create_device_from_hal(opened, wishes).map_err(|cause| cause.to_string())
    }
}

/// Waits for all work. wgpu's own wait panics if that fails. No other thread may submit meanwhile.
pub(super) fn wait_idle(device: &wgpu::Device) -> Result<(), vk::Result> {
    // SAFETY: nothing is destroyed, and the queue is the caller's.
    unsafe {
        device
            .as_hal::<Vulkan>()
            .map_or(Ok(()), |raw| raw.raw_device().queue_wait_idle(raw.raw_queue()))
    }
}
