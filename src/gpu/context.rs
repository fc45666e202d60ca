//! A GPU device, with its errors turned into results.

use super::adapters::{Adapter, AdapterKind, Candidate, Ranking};
use super::pipelines::Pipelines;
use super::vulkan::{self, Identity};
use crate::Result;
use crate::base::cache::Cache;
use crate::base::runtime::{self, Progress};
use parking_lot::Mutex;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, OnceLock};
use wgpu::BufferUsages;

pub(crate) struct Gpu {
    /// Tells devices apart in the caches of fields.
    pub(super) id: u64,
    pub(super) device: wgpu::Device,
    pub(super) queue: wgpu::Queue,
    pub adapter: Adapter,
    /// Whether shaders and tables are made for hardware. Software drivers read textures faster than
    /// buffers, and have no registers to run out of.
    pub(super) as_hardware: bool,
    /// The work that an invocation may do in one dispatch, until a shader's pace is known.
    pub(super) budget: i32,
    pub(super) pipelines: Pipelines,
    /// Buffers and textures that the next frame of the same size uses again.
    pub(super) scratch: Cache,
    pub(super) health: Arc<Health>,
    turn: Mutex<()>,
}

#[derive(Default)]
pub(super) struct Health {
    /// The first error since it was last taken. Holding `turn` makes it that of the current call.
    error: Mutex<Option<String>>,
    /// Why the device can do no more.
    loss: OnceLock<String>,
}

impl Health {
    pub fn is_sound(&self) -> bool {
        self.loss.get().is_none() && self.error.lock().is_none()
    }

    fn lose(&self, cause: impl std::fmt::Display) {
        self.loss.get_or_init(|| format!("the GPU was lost: {cause}"));
    }
}

pub(super) fn descriptor(adapter: &wgpu::Adapter) -> wgpu::DeviceDescriptor<'static> {
    let wanted = wgpu::Features::SHADER_F64 | wgpu::Features::PIPELINE_CACHE;
    wgpu::DeviceDescriptor {
        label: Some("lrvis"),
        required_features: adapter.features() & wanted,
        required_limits: adapter.limits(),
        memory_hints: wgpu::MemoryHints::MemoryUsage,
        ..Default::default()
    }
}

/// wgpu reports some losses of the device, and some lack of memory, by a panic.
fn caught<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("it does not answer").into()
    })
}

impl Gpu {
    /// The first of `ranking` that opens, or `None` if it is empty. Failures go into its reason.
    pub fn first_of(ranking: &mut Ranking) -> Result<Option<Self>> {
        let mut failure = None;
        for candidate in &ranking.candidates {
            if let Some(error) = failure {
                log::warn!("{error}; trying {}", candidate.adapter.name);
                ranking.reason = format!("it is the next best; {error}");
            }
            let open = |wishes: &_| {
                pollster::block_on(candidate.handle.request_device(wishes))
                    .map_err(|cause| cause.to_string())
            };
            match Self::open(candidate, open) {
                Ok(gpu) => return Ok(Some(gpu)),
                Err(error) => failure = Some(error),
            }
        }
        failure.map_or(Ok(None), Err)
    }

    /// The device of `ranking` with `identity`, if there is one. Unless `at_any_cost`, no better one may
    /// be passed over for it.
    pub fn sharing(
        ranking: &Ranking,
        identity: Identity,
        at_any_cost: bool,
    ) -> Result<Option<Self>> {
        let count = if at_any_cost { ranking.candidates.len() } else { ranking.equals };
        let is_same =
            |candidate: &&Candidate| vulkan::identity(&candidate.handle) == Some(identity);
        let Some(candidate) = ranking.candidates[..count].iter().find(is_same) else {
            return Ok(None);
        };
        Self::open(candidate, |wishes| vulkan::open_for_sharing(&candidate.handle, wishes))
            .map(Some)
    }

    fn open(
        candidate: &Candidate,
        open: impl FnOnce(
            &wgpu::DeviceDescriptor<'static>,
        ) -> Result<(wgpu::Device, wgpu::Queue), String>,
    ) -> Result<Self> {
        let whole = || {
            open(&descriptor(&candidate.handle))
                .map(|(device, queue)| Self::new(candidate, device, queue))
        };
        caught(whole)
            .flatten()
            .map_err(|cause| error!(Device, "cannot open {}: {cause}", candidate.adapter.name))
    }

    pub(super) fn new(candidate: &Candidate, device: wgpu::Device, queue: wgpu::Queue) -> Self {
        let health = Arc::new(Health::default());
        let (on_error, on_loss) = (health.clone(), health.clone());
        // wgpu's own handler would panic.
        device.on_uncaptured_error(Arc::new(move |cause| {
            on_error.error.lock().get_or_insert(match cause {
                wgpu::Error::OutOfMemory { .. } => "the GPU is out of memory".to_owned(),
                other => format!("the GPU failed: {other}"),
            });
        }));
        device.set_device_lost_callback(move |_, cause| on_loss.lose(cause));
        let software = candidate.adapter.kind == AdapterKind::Software;
        Self {
            id: crate::base::unique_id(),
            pipelines: Pipelines::new(&device, &candidate.handle.get_info(), software),
            device,
            queue,
            adapter: candidate.adapter.clone(),
            as_hardware: std::env::var("LRVIS_GPU_TABLES")
                .map_or(!software, |kind| kind == "buffers"),
            budget: if software { 24_000 } else { 16_000 },
            scratch: Cache::default(),
            health,
            turn: Mutex::new(()),
        }
    }

    pub fn name(&self) -> &str {
        &self.adapter.name
    }

    pub fn is_lost(&self) -> bool {
        self.health.loss.get().is_some()
    }

    /// Runs one call on the thread pool, with the device to itself. If it `is_hurried`, it gives up with
    /// `None` where it would have to wait for the compiler.
    pub fn exclusively<T: Send>(
        &self,
        is_hurried: bool,
        work: impl FnOnce(&Progress) -> Result<T> + Send,
    ) -> Result<Option<T>> {
        // Taken outside the pool: a worker that held it could steal a job that waits for it.
        let _turn = self.turn.lock();
        self.check()?;
        self.pipelines.start_call(is_hurried);
        let result = runtime::run(|progress| {
            caught(|| work(progress)).unwrap_or_else(|cause| {
                self.health.lose(&cause);
                Err(error!(Device, "{cause}"))
            })
        });
        self.check()?;
        if self.pipelines.gave_up() { Ok(None) } else { result.map(Some) }
    }

    /// Fails if the device has reported an error. Call it before keeping what was just made.
    pub(super) fn check(&self) -> Result<()> {
        let error = self.health.error.lock().take();
        let message = self.health.loss.get().or(error.as_ref());
        message.map_or(Ok(()), |message| Err(error!(Device, "{message}")))
    }

    /// Waits for all that was submitted, and maps the buffers that wait for it.
    pub(super) fn wait(&self) -> Result<()> {
        let poll = || self.device.poll(wgpu::PollType::wait_indefinitely());
        if !self.is_lost() {
            match vulkan::wait_idle(&self.device).map(|()| caught(poll)) {
                Ok(Ok(Ok(_))) => {}
                Ok(Ok(Err(cause))) => self.health.lose(cause),
                Ok(Err(cause)) => self.health.lose(cause),
                Err(cause) => self.health.lose(cause),
            }
        }
        self.check()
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
}

impl Drop for Gpu {
    fn drop(&mut self) {
        self.pipelines.finish();
        // wgpu may abort the process if it drops a queue that it cannot wait for.
        if self.wait().is_err() && self.is_lost() {
            std::mem::forget(self.queue.clone());
        }
    }
}
