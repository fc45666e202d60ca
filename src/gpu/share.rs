//! Images and semaphores that Vulkan exports for OpenGL. `src/gl/share.rs` is the other half.
//!
//! Between frames OpenGL owns the images, in the general layout. A frame acquires them from the
//! external queue family, and releases them to it again.
#![allow(unsafe_code)]

use super::context::{adapters, descriptor, is_software, may_have_hardware};
use super::table::texture_descriptor;
use super::targets::{COLOUR_FORMAT, DEPTH_FORMAT, USAGE};
use super::{Gpu, Targets};
use crate::base::runtime::Progress;
use crate::plan::FramePlan;
use crate::{Frame, Result};
use ash::{khr, vk};
use std::os::fd::{FromRawFd, OwnedFd};
use wgpu::TextureUses;
use wgpu::hal::{self, api::Vulkan};

const MEMORY_HANDLE: vk::ExternalMemoryHandleTypeFlags =
    vk::ExternalMemoryHandleTypeFlags::OPAQUE_FD;
const SEMAPHORE_HANDLE: vk::ExternalSemaphoreHandleTypeFlags =
    vk::ExternalSemaphoreHandleTypeFlags::OPAQUE_FD;

/// The UUIDs of a device and of its driver. Memory can be shared only where both are equal.
pub(crate) type Identity = [[u8; 16]; 2];

/// The dedicated memory of an image with optimal tiling.
pub(crate) struct Memory {
    pub file: OwnedFd,
    pub bytes: u64,
}

/// The host's depth, and the colour and depth that are drawn.
pub(crate) struct SharedImages {
    device: wgpu::Device,
    limit: wgpu::Texture,
    targets: Targets,
}

/// One that OpenGL signals when it hands the images over, and one that Vulkan signals.
pub(crate) struct Semaphores {
    device: wgpu::Device,
    handles: [vk::Semaphore; 2],
}

fn failure(cause: impl std::fmt::Display) -> crate::Error {
    error!(Device, "Vulkan cannot export an image: {cause}")
}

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

fn identity(adapter: &hal::vulkan::Adapter) -> Option<Identity> {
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

impl Gpu {
    /// The device with `wanted` as its identity, or `None`; a software driver counts only if `software`.
    pub fn with_identity(wanted: Identity, software: bool) -> Result<Option<Self>> {
        if !software && !may_have_hardware() {
            return Ok(None);
        }
        for adapter in adapters().into_iter().filter(|adapter| software || !is_software(adapter)) {
            // SAFETY: nothing is destroyed through it.
            let Some(raw) =
                unsafe { adapter.as_hal::<Vulkan>() }.filter(|raw| identity(raw) == Some(wanted))
            else {
                continue;
            };
            let (wishes, extension) = (descriptor(&adapter), khr::external_semaphore_fd::NAME);
            let has_semaphores = raw.physical_device_capabilities().supports_extension(extension);
            let add: Box<hal::vulkan::CreateDeviceCallback> = Box::new(|arguments| {
                arguments.extensions.extend(
                    (has_semaphores && !arguments.extensions.contains(&extension))
                        .then_some(extension),
                );
            });
            // SAFETY: the features and limits are the adapter's own, and it has the extension.
            let (device, queue) = unsafe {
                let opened = raw.open_with_callback(
                    wishes.required_features,
                    &wishes.required_limits,
                    &wishes.memory_hints,
                    Some(add),
                );
                adapter
                    .create_device_from_hal(opened.map_err(failure)?, &wishes)
                    .map_err(failure)?
            };
            return Ok(Some(Self::new(&adapter, device, queue)));
        }
        Ok(None)
    }

    fn raw(&self) -> Result<impl std::ops::Deref<Target = hal::vulkan::Device>> {
        // SAFETY: nothing of wgpu's is destroyed through it.
        unsafe { self.device.as_hal::<Vulkan>() }
            .ok_or_else(|| failure("this is not a Vulkan device"))
    }

    /// A pair with its descriptors, if the driver can export them.
    pub fn export_semaphores(&self) -> Result<Option<(Semaphores, [OwnedFd; 2])>> {
        let raw = self.raw()?;
        let (instance, device) = (raw.shared_instance().raw_instance(), raw.raw_device());
        let (query, mut answer) = (
            vk::PhysicalDeviceExternalSemaphoreInfo::default().handle_type(SEMAPHORE_HANDLE),
            Default::default(),
        );
        // SAFETY: `with_identity` saw Vulkan 1.1.
        unsafe {
            instance.get_physical_device_external_semaphore_properties(
                raw.raw_physical_device(),
                &query,
                &mut answer,
            )
        };
        let exportable = answer
            .external_semaphore_features
            .contains(vk::ExternalSemaphoreFeatureFlags::EXPORTABLE);
        if !exportable
            || !raw.enabled_device_extensions().contains(&khr::external_semaphore_fd::NAME)
        {
            return Ok(None);
        }
        let mut semaphores =
            Semaphores { device: self.device.clone(), handles: Default::default() };
        // SAFETY: the extension is enabled, and each descriptor is new and ours.
        let [first, second] = semaphores.handles.each_mut().map(|handle| unsafe {
            let mut export =
                vk::ExportSemaphoreCreateInfo::default().handle_types(SEMAPHORE_HANDLE);
            *handle = device.create_semaphore(
                &vk::SemaphoreCreateInfo::default().push_next(&mut export),
                None,
            )?;
            let wanted = vk::SemaphoreGetFdInfoKHR::default()
                .semaphore(*handle)
                .handle_type(SEMAPHORE_HANDLE);
            khr::external_semaphore_fd::Device::new(instance, device)
                .get_semaphore_fd(&wanted)
                .map(|fd| OwnedFd::from_raw_fd(fd))
        });
        Ok(Some((semaphores, [first.map_err(failure)?, second.map_err(failure)?])))
    }

    /// New images, already handed over, and the memory of the limit, the colour and the depth.
    pub fn export_images(
        &self,
        size: [u32; 2],
        semaphores: Option<&Semaphores>,
    ) -> Result<(SharedImages, [Memory; 3])> {
        self.check_size(size)?;
        let [limit, colour, depth] = [DEPTH_FORMAT, COLOUR_FORMAT, DEPTH_FORMAT]
            .map(|format| self.export_image(size, format));
        let (limit, colour, depth) = (limit?, colour?, depth?);
        let images = SharedImages {
            device: self.device.clone(),
            limit: limit.0,
            targets: Targets { colour: colour.0, depth: depth.0 },
        };
        self.release(&images, semaphores)?;
        Ok((images, [limit.1, colour.1, depth.1]))
    }

    fn export_image(
        &self,
        size: [u32; 2],
        format: wgpu::TextureFormat,
    ) -> Result<(wgpu::Texture, Memory)> {
        use vk::ImageUsageFlags as Usage;
        let (raw, described) = (self.raw()?, texture_descriptor(size, format, USAGE));
        ensure!(
            raw.enabled_device_extensions().contains(&khr::external_memory_fd::NAME),
            Device,
            "{} cannot export memory",
            self.name()
        );
        let (instance, device) = (raw.shared_instance().raw_instance(), raw.raw_device());
        let mut external = vk::ExternalMemoryImageCreateInfo::default().handle_types(MEMORY_HANDLE);
        let info = vk::ImageCreateInfo::default()
            .image_type(vk::ImageType::TYPE_2D)
            .format(if format == COLOUR_FORMAT {
                vk::Format::R32G32B32A32_SFLOAT
            } else {
                vk::Format::R32_SFLOAT
            })
            .extent(vk::Extent3D { width: size[0], height: size[1], depth: 1 })
            .mip_levels(1)
            .array_layers(1)
            .samples(vk::SampleCountFlags::TYPE_1)
            .tiling(vk::ImageTiling::OPTIMAL)
            .usage(
                Usage::STORAGE
                    | Usage::COLOR_ATTACHMENT
                    | Usage::SAMPLED
                    | Usage::TRANSFER_SRC
                    | Usage::TRANSFER_DST,
            )
            .push_next(&mut external);
        let as_raw = hal::TextureDescriptor {
            label: None,
            size: described.size,
            mip_level_count: 1,
            sample_count: 1,
            dimension: described.dimension,
            format,
            usage: TextureUses::STORAGE_WRITE_ONLY
                | TextureUses::COLOR_TARGET
                | TextureUses::RESOURCE
                | TextureUses::COPY_SRC
                | TextureUses::COPY_DST,
            memory_flags: hal::MemoryFlags::empty(),
            texture_binding_view_dimension: None,
            view_formats: Vec::new(),
        };
        // SAFETY: the image is made as both descriptions say, and wgpu takes it over with its memory.
        // Each frame writes every pixel before it reads one, so there is nothing to clear.
        unsafe {
            let image = device.create_image(&info, None).map_err(failure)?;
            let (memory, bytes) =
                allocate(&raw, image).inspect_err(|_| device.destroy_image(image, None))?;
            let wrapped = raw.texture_from_raw(
                image,
                &as_raw,
                None,
                hal::vulkan::TextureMemory::Dedicated(memory),
            );
            let bound = device.bind_image_memory(image, memory, 0);
            let texture = self.device.create_texture_from_hal::<Vulkan>(
                wrapped,
                &described,
                TextureUses::UNINITIALIZED,
                true,
            );
            let wanted =
                vk::MemoryGetFdInfoKHR::default().memory(memory).handle_type(MEMORY_HANDLE);
            let fd = bound
                .and_then(|()| {
                    khr::external_memory_fd::Device::new(instance, device).get_memory_fd(&wanted)
                })
                .map_err(failure)?;
            Ok((texture, Memory { file: OwnedFd::from_raw_fd(fd), bytes }))
        }
    }

    /// Draws a frame that is not empty. OpenGL must have handed the images over.
    pub fn draw_shared(
        &self,
        plan: &FramePlan,
        images: &SharedImages,
        semaphores: Option<&Semaphores>,
        progress: &Progress,
    ) -> Result<()> {
        let behind = Targets {
            colour: self.texture([1, 1], COLOUR_FORMAT, wgpu::TextureUsages::empty()),
            depth: images.limit.clone(),
        };
        self.holding(images, semaphores, || self.draw(plan, &behind, &images.targets, progress))
    }

    /// Writes `pattern` for OpenGL to check, and returns the limit that OpenGL wrote.
    pub fn exchange(
        &self,
        pattern: &Frame,
        images: &SharedImages,
        semaphores: Option<&Semaphores>,
    ) -> Result<Vec<f32>> {
        self.holding(images, semaphores, || {
            let mut limit = vec![0.0; pattern.depth.len()];
            self.write_texture(&images.targets.colour, bytemuck::cast_slice(&pattern.colour))?;
            self.write_texture(&images.targets.depth, bytemuck::cast_slice(&pattern.depth))?;
            self.read_texture(&images.limit, bytemuck::cast_slice_mut(&mut limit)).map(|()| limit)
        })
    }

    /// The images go back to OpenGL also if `work` fails or is cancelled.
    fn holding<T>(
        &self,
        images: &SharedImages,
        semaphores: Option<&Semaphores>,
        work: impl FnOnce() -> Result<T>,
    ) -> Result<T> {
        // SAFETY: the semaphore outlives the submission, and OpenGL has signalled it.
        if let (Some(semaphores), Some(queue)) =
            (semaphores, unsafe { self.queue.as_hal::<Vulkan>() })
        {
            queue.add_wait_semaphore(
                semaphores.handles[0],
                None,
                vk::PipelineStageFlags::ALL_COMMANDS,
            );
        }
        self.transfer(images, false)?;
        let result = work();
        self.release(images, semaphores).and(result)
    }

    fn release(&self, images: &SharedImages, semaphores: Option<&Semaphores>) -> Result<()> {
        // To wgpu this is the general layout, in which it will find the images next time.
        let general = |texture| wgpu::TextureTransition {
            texture,
            selector: None,
            state: TextureUses::STORAGE_WRITE_ONLY,
        };
        self.submit(|encoder| {
            encoder.transition_resources(std::iter::empty(), images.all().into_iter().map(general))
        });
        // SAFETY: the semaphore outlives the submission, and OpenGL will wait for it.
        if let (Some(semaphores), Some(queue)) =
            (semaphores, unsafe { self.queue.as_hal::<Vulkan>() })
        {
            queue.add_signal_semaphore(semaphores.handles[1], None);
        }
        self.transfer(images, true)?;
        if semaphores.is_some() { self.check() } else { self.wait() }
    }

    /// Submits the transfer of ownership to or from OpenGL.
    fn transfer(&self, images: &SharedImages, outwards: bool) -> Result<()> {
        let (raw, any_access) =
            (self.raw()?, vk::AccessFlags::MEMORY_READ | vk::AccessFlags::MEMORY_WRITE);
        let mut sides = [
            (vk::QUEUE_FAMILY_EXTERNAL, vk::AccessFlags::empty()),
            (raw.queue_family_index(), any_access),
        ];
        sides.rotate_left(outwards.into());
        let whole = vk::ImageSubresourceRange::default()
            .aspect_mask(vk::ImageAspectFlags::COLOR)
            .level_count(1)
            .layer_count(1);
        let barrier = vk::ImageMemoryBarrier::default()
            .old_layout(vk::ImageLayout::GENERAL)
            .new_layout(vk::ImageLayout::GENERAL)
            .src_queue_family_index(sides[0].0)
            .src_access_mask(sides[0].1)
            .dst_queue_family_index(sides[1].0)
            .dst_access_mask(sides[1].1)
            .subresource_range(whole);
        // SAFETY: the command buffer is recording, and `SharedImages` waits for it before it is dropped.
        self.submit(|encoder| unsafe {
            let images = images.all().into_iter().filter_map(|texture| texture.as_hal::<Vulkan>());
            let (barriers, stage): (Vec<_>, _) = (
                images.map(|image| barrier.image(image.raw_handle())).collect(),
                vk::PipelineStageFlags::ALL_COMMANDS,
            );
            encoder.as_hal_mut::<Vulkan, _, _>(|commands| {
                commands.map(|commands| {
                    raw.raw_device().cmd_pipeline_barrier(
                        commands.raw_handle(),
                        stage,
                        stage,
                        Default::default(),
                        &[],
                        &[],
                        &barriers,
                    )
                })
            });
        });
        Ok(())
    }
}

/// Exportable memory for `image` alone, on the device if there is such.
///
/// # Safety
/// The image is of this device.
unsafe fn allocate(raw: &hal::vulkan::Device, image: vk::Image) -> Result<(vk::DeviceMemory, u64)> {
    // SAFETY: the caller's promise.
    unsafe {
        let needs = raw.raw_device().get_image_memory_requirements(image);
        let kinds = raw
            .shared_instance()
            .raw_instance()
            .get_physical_device_memory_properties(raw.raw_physical_device());
        let is_remote = |&kind: &u32| {
            !kinds.memory_types[kind as usize]
                .property_flags
                .contains(vk::MemoryPropertyFlags::DEVICE_LOCAL)
        };
        let kind = (0..kinds.memory_type_count)
            .filter(|kind| needs.memory_type_bits >> kind & 1 == 1)
            .min_by_key(is_remote);
        let (mut export, mut dedicated) = (
            vk::ExportMemoryAllocateInfo::default().handle_types(MEMORY_HANDLE),
            vk::MemoryDedicatedAllocateInfo::default().image(image),
        );
        let info = vk::MemoryAllocateInfo::default()
            .allocation_size(needs.size)
            .memory_type_index(kind.unwrap_or(0));
        let memory = raw
            .raw_device()
            .allocate_memory(&info.push_next(&mut export).push_next(&mut dedicated), None);
        Ok((memory.map_err(failure)?, needs.size))
    }
}

impl SharedImages {
    fn all(&self) -> [&wgpu::Texture; 3] {
        [&self.limit, &self.targets.colour, &self.targets.depth]
    }
}

impl Drop for SharedImages {
    fn drop(&mut self) {
        // wgpu does not know of the barriers that were submitted past it.
        let _ = self.device.poll(wgpu::PollType::wait_indefinitely());
    }
}

impl Drop for Semaphores {
    fn drop(&mut self) {
        let _ = self.device.poll(wgpu::PollType::wait_indefinitely());
        // SAFETY: no submission uses them any more, and a null handle is allowed.
        unsafe {
            if let Some(raw) = self.device.as_hal::<Vulkan>() {
                self.handles
                    .iter()
                    .for_each(|&handle| raw.raw_device().destroy_semaphore(handle, None));
            }
        }
    }
}
