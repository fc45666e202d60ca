//! Images and semaphores that Vulkan exports for OpenGL. `src/gl/share.rs` is the other half.
//!
//! Between frames OpenGL owns the images, in the general layout. A frame acquires them from the
//! external queue family, and releases them to it again.
#![allow(unsafe_code)]

use super::table::texture_descriptor;
use super::targets::{COLOUR_FORMAT, DEPTH_FORMAT, USAGE};
use super::vulkan::wait_idle;
use super::{Gpu, Targets};
use crate::base::runtime::Progress;
use crate::plan::FramePlan;
use crate::{Frame, Result};
use ash::{khr, vk};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use wgpu::TextureUses;
use wgpu::hal::{self, api::Vulkan};

const MEMORY_HANDLE: vk::ExternalMemoryHandleTypeFlags =
    vk::ExternalMemoryHandleTypeFlags::OPAQUE_FD;
const SEMAPHORE_HANDLE: vk::ExternalSemaphoreHandleTypeFlags =
    vk::ExternalSemaphoreHandleTypeFlags::OPAQUE_FD;

/// A file descriptor that is closed unless it is handed on. Only Unix has extensions that give one.
pub(crate) struct Descriptor(i32);

impl Descriptor {
    pub fn into_raw(self) -> i32 {
        std::mem::ManuallyDrop::new(self).0
    }
}

impl Drop for Descriptor {
    fn drop(&mut self) {
        // SAFETY: it is open, and ours.
        unsafe { libc::close(self.0) };
    }
}

/// The dedicated memory of an image with optimal tiling.
pub(crate) struct Memory {
    pub file: Descriptor,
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
    signalled: AtomicBool,
}

impl Semaphores {
    /// Whether Vulkan has been given its signal since this was last asked. Only then may OpenGL wait.
    pub fn take_signal(&self) -> bool {
        self.signalled.swap(false, Relaxed)
    }
}

fn failure(cause: impl std::fmt::Display) -> crate::Error {
    error!(Device, "Vulkan cannot export an image: {cause}")
}

impl Gpu {
    fn raw(&self) -> Result<impl std::ops::Deref<Target = hal::vulkan::Device>> {
        // SAFETY: nothing of wgpu's is destroyed through it.
        unsafe { self.device.as_hal::<Vulkan>() }
            .ok_or_else(|| failure("this is not a Vulkan device"))
    }

    /// A pair with its descriptors, if the driver can export them.
    pub fn export_semaphores(&self) -> Result<Option<(Semaphores, [Descriptor; 2])>> {
        let raw = self.raw()?;
        let (instance, device) = (raw.shared_instance().raw_instance(), raw.raw_device());
        let (query, mut answer) = (
            vk::PhysicalDeviceExternalSemaphoreInfo::default().handle_type(SEMAPHORE_HANDLE),
            Default::default(),
        );
        // SAFETY: a device with an identity has Vulkan 1.1.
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
        let mut semaphores = Semaphores {
            device: self.device.clone(),
            handles: Default::default(),
            signalled: false.into(),
        };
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
                .map(Descriptor)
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
            // OpenGL lays the memory out for every use that the format has, and for views in other formats.
            .flags(vk::ImageCreateFlags::MUTABLE_FORMAT)
            .usage(
                Usage::STORAGE
                    | Usage::INPUT_ATTACHMENT
                    | Usage::COLOR_ATTACHMENT
                    | Usage::SAMPLED
                    | Usage::TRANSFER_SRC
                    | Usage::TRANSFER_DST,
            )
            .push_next(&mut external);
        ensure!(is_exportable(&raw, &info), Device, "{} cannot export {format:?}", self.name());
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
            Ok((texture, Memory { file: Descriptor(fd), bytes }))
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
        self.holding(images, semaphores, || {
            self.draw(plan, &behind, &images.targets, progress, &|| ())
        })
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
            let download = self.download_texture(&images.limit);
            self.wait()?;
            download.copy_to(&mut limit).map(|()| limit)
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
        let Some(semaphores) = semaphores else { return self.wait() };
        semaphores.signalled.store(!self.is_lost(), Relaxed);
        self.check()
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

fn is_exportable(raw: &hal::vulkan::Device, image: &vk::ImageCreateInfo) -> bool {
    let mut handle =
        vk::PhysicalDeviceExternalImageFormatInfo::default().handle_type(MEMORY_HANDLE);
    let query = vk::PhysicalDeviceImageFormatInfo2::default()
        .format(image.format)
        .ty(image.image_type)
        .tiling(image.tiling)
        .usage(image.usage)
        .flags(image.flags)
        .push_next(&mut handle);
    let mut external = vk::ExternalImageFormatProperties::default();
    let mut answer = vk::ImageFormatProperties2::default().push_next(&mut external);
    let (instance, adapter) = (raw.shared_instance().raw_instance(), raw.raw_physical_device());
    // SAFETY: a device with an identity has Vulkan 1.1.
    let asked = unsafe {
        instance.get_physical_device_image_format_properties2(adapter, &query, &mut answer)
    };
    let features = external.external_memory_properties.external_memory_features;
    asked.is_ok() && features.contains(vk::ExternalMemoryFeatureFlags::EXPORTABLE)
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
        let _ = wait_idle(&self.device);
    }
}

impl Drop for Semaphores {
    fn drop(&mut self) {
        let _ = wait_idle(&self.device);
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
