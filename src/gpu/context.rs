//! A GPU device, with its errors turned into results.

use super::pass::Pipeline;
use crate::Result;
use crate::base::cache::Cache;
use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use std::sync::Arc;
use wgpu::{BufferUsages, DeviceType};

pub(crate) struct Gpu {
    /// Tells devices apart in the caches of fields.
    pub(super) id: u64,
    pub(super) device: wgpu::Device,
    pub(super) queue: wgpu::Queue,
    pub(super) info: wgpu::AdapterInfo,
    /// Whether tables go into buffers where they fit. Software drivers read textures faster.
    pub(super) prefers_buffers: bool,
    /// The loop iterations that an invocation may spend in one dispatch.
    pub(super) budget: i32,
    pub(super) pipelines: Mutex<FxHashMap<String, Arc<Pipeline>>>,
    /// Buffers and textures that the next frame of the same size uses again.
    pub(super) scratch: Cache,
    /// The first error since it was last taken. Holding `turn` makes it that of the current call.
    error: Arc<Mutex<Option<String>>>,
    turn: Mutex<()>,
}

/// The adapters of this machine, best first.
pub(super) fn adapters() -> Vec<wgpu::Adapter> {
    let backends = wgpu::Backends::PRIMARY;
    // The validation layer is the user's to turn on, also in a debug build.
    let flags = wgpu::InstanceFlags::empty().with_env();
    let descriptor = wgpu::InstanceDescriptor {
        backends,
        flags,
        ..wgpu::InstanceDescriptor::new_without_display_handle()
    };
    let instance =
        super::share::windowless_instance(flags).unwrap_or_else(|| wgpu::Instance::new(descriptor));
    let mut adapters = pollster::block_on(instance.enumerate_adapters(backends));
    adapters.sort_by_key(|adapter| match adapter.get_info().device_type {
        DeviceType::DiscreteGpu => 0,
        DeviceType::IntegratedGpu => 1,
        DeviceType::Cpu => 3,
        _ => 2,
    });
    adapters
}

/// On Linux a GPU has a device file. Without one, there is no need to load Vulkan, whose drivers are
/// slow to start and may print.
pub(super) fn may_have_hardware() -> bool {
    let files = ["/dev/dri", "/dev/nvidiactl", "/dev/dxg", "/dev/mali0", "/dev/kgsl-3d0"];
    !cfg!(target_os = "linux") || files.iter().any(|file| std::path::Path::new(file).exists())
}

pub(super) fn is_software(adapter: &wgpu::Adapter) -> bool {
    adapter.get_info().device_type == DeviceType::Cpu
}

pub(super) fn descriptor(adapter: &wgpu::Adapter) -> wgpu::DeviceDescriptor<'static> {
    wgpu::DeviceDescriptor {
        label: Some("lrvis"),
        required_features: adapter.features() & wgpu::Features::SHADER_F64,
        required_limits: adapter.limits(),
        memory_hints: wgpu::MemoryHints::MemoryUsage,
        ..Default::default()
    }
}

impl Gpu {
    /// The best device, or `None` if there is none; software drivers count only if `software`.
    pub fn best(software: bool) -> Result<Option<Self>> {
        if !software && !may_have_hardware() {
            return Ok(None);
        }
        let Some(adapter) =
            adapters().into_iter().find(|adapter| software || !is_software(adapter))
        else {
            return Ok(None);
        };
        let opened = pollster::block_on(adapter.request_device(&descriptor(&adapter)));
        let (device, queue) = opened
            .map_err(|cause| error!(Device, "cannot open {}: {cause}", adapter.get_info().name))?;
        Ok(Some(Self::new(&adapter, device, queue)))
    }

    pub(super) fn new(adapter: &wgpu::Adapter, device: wgpu::Device, queue: wgpu::Queue) -> Self {
        let error = Arc::new(Mutex::new(None));
        let (on_error, on_loss) = (error.clone(), error.clone());
        // wgpu's own handler would panic.
        device.on_uncaptured_error(Arc::new(move |cause| {
            on_error.lock().get_or_insert(match cause {
                wgpu::Error::OutOfMemory { .. } => "the GPU is out of memory".to_owned(),
                other => format!("the GPU failed: {other}"),
            });
        }));
        device.set_device_lost_callback(move |_, cause| {
            *on_loss.lock() = Some(format!("the GPU was lost: {cause}"))
        });
        let software = is_software(adapter);
        Self {
            id: crate::base::unique_id(),
            device,
            queue,
            info: adapter.get_info(),
            prefers_buffers: std::env::var("LRVIS_GPU_TABLES")
                .map_or(!software, |kind| kind == "buffers"),
            budget: if software { 24_000 } else { 8_000 },
            pipelines: Mutex::default(),
            scratch: Cache::default(),
            error,
            turn: Mutex::new(()),
        }
    }

    pub fn name(&self) -> &str {
        &self.info.name
    }

    /// Runs one call on the thread pool, with the device to itself.
    pub fn exclusively<T: Send>(
        &self,
        work: impl FnOnce(&crate::base::runtime::Progress) -> Result<T> + Send,
    ) -> Result<T> {
        // Taken outside the pool: a worker that held it could steal a job that waits for it.
        let _turn = self.turn.lock();
        let result = crate::base::runtime::run(work);
        self.check().and(result)
    }

    /// Fails if the device has reported an error. Call it before keeping what was just made.
    pub(super) fn check(&self) -> Result<()> {
        self.error.lock().take().map_or(Ok(()), |message| Err(error!(Device, "{message}")))
    }

    pub(super) fn wait(&self) -> Result<()> {
        let polled = self.device.poll(wgpu::PollType::wait_indefinitely());
        self.check()?;
        polled.map(drop).map_err(|cause| error!(Device, "the GPU does not answer: {cause}"))
    }

    pub(super) fn submit(&self, record: impl FnOnce(&mut wgpu::CommandEncoder)) {
        let mut encoder = self.device.create_command_encoder(&Default::default());
        record(&mut encoder);
        self.queue.submit([encoder.finish()]);
    }

    /// A zeroed buffer.
    pub(super) fn buffer(&self, bytes: usize, usage: BufferUsages) -> wgpu::Buffer {
        let usage = usage | BufferUsages::COPY_DST;
        self.device.create_buffer(&wgpu::BufferDescriptor {
            label: None,
            size: bytes as u64,
            usage,
            mapped_at_creation: false,
        })
    }

    /// A zeroed storage buffer that can be read back.
    pub(super) fn storage(&self, bytes: usize) -> wgpu::Buffer {
        self.buffer(bytes, BufferUsages::STORAGE | BufferUsages::COPY_SRC)
    }

    pub(super) fn storage_of<T: bytemuck::Pod>(&self, items: &[T]) -> wgpu::Buffer {
        let buffer = self.storage(size_of_val(items));
        self.queue.write_buffer(&buffer, 0, bytemuck::cast_slice(items));
        buffer
    }

    pub(super) fn uniform<T: bytemuck::Pod>(&self, value: &T) -> wgpu::Buffer {
        let buffer = self.buffer(size_of::<T>(), BufferUsages::UNIFORM);
        self.queue.write_buffer(&buffer, 0, bytemuck::bytes_of(value));
        buffer
    }

    /// Hands `bytes` that `copy` puts into a staging buffer to `take`.
    pub(super) fn download<T>(
        &self,
        bytes: usize,
        copy: impl FnOnce(&mut wgpu::CommandEncoder, &wgpu::Buffer),
        take: impl FnOnce(&[u8]) -> T,
    ) -> Result<T> {
        let staging = self.buffer(bytes, BufferUsages::MAP_READ);
        self.submit(|encoder| copy(encoder, &staging));
        staging.map_async(wgpu::MapMode::Read, .., drop);
        self.wait()?;
        let mapped = staging
            .get_mapped_range(..)
            .map_err(|cause| error!(Device, "the GPU was lost or is out of memory: {cause}"))?;
        Ok(take(&mapped))
    }

    pub(super) fn read<T: bytemuck::Pod>(&self, buffer: &wgpu::Buffer) -> Result<Vec<T>> {
        let copy = |encoder: &mut wgpu::CommandEncoder, staging: &_| {
            encoder.copy_buffer_to_buffer(buffer, 0, staging, 0, buffer.size())
        };
        self.download(buffer.size() as usize, copy, bytemuck::pod_collect_to_vec)
    }
}
