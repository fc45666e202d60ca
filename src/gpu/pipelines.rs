//! Compiles each variant of a shader once, on a thread of its own, so that a caller need not wait.
#![allow(unsafe_code)]

use super::Gpu;
use super::disk_cache::DiskCache;
use super::dispatch::Pace;
use crate::Result;
use crate::base::runtime::Progress;
use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::{Duration, Instant};

/// How long a hurried call waits for a shader that it has asked for itself: enough for one from a cache.
const PATIENCE: Duration = Duration::from_millis(100);

pub(super) enum Pipeline {
    Compute(wgpu::ComputePipeline, Pace),
    Render(wgpu::RenderPipeline),
}

/// What a pipeline is made of.
pub(super) struct Parts<'a> {
    pub device: &'a wgpu::Device,
    pub label: Option<&'a str>,
    pub module: &'a wgpu::ShaderModule,
    pub layout: Option<&'a wgpu::PipelineLayout>,
    pub cache: Option<&'a wgpu::PipelineCache>,
}

pub(super) struct Recipe {
    pub name: &'static str,
    pub source: String,
    pub resources: wgpu::BindGroupLayout,
    pub create: fn(Parts) -> Pipeline,
}

enum Variant {
    /// Nothing is sent if it fails.
    Compiling(Receiver<Pipeline>),
    Ready(Arc<Pipeline>),
}

/// Calls take turns on a device, so nobody waits for the locks in here.
pub(super) struct Pipelines {
    variants: Mutex<FxHashMap<String, Variant>>,
    compilers: Mutex<Vec<std::thread::JoinHandle<()>>>,
    disk: Option<Arc<DiskCache>>,
    /// Whether each loop gets wgpu's counter. It costs two registers, but without it Mesa 22's lavapipe
    /// loses what a lane has read from a buffer in a loop that the lane leaves early.
    counts_loops: bool,
    is_hurried: AtomicBool,
    gave_up: AtomicBool,
}

impl Pipelines {
    pub fn new(device: &wgpu::Device, info: &wgpu::AdapterInfo, is_software: bool) -> Self {
        Self {
            variants: Mutex::default(),
            compilers: Mutex::default(),
            disk: DiskCache::open(device, info, is_software).map(Arc::new),
            counts_loops: info.driver == "llvmpipe",
            is_hurried: false.into(),
            gave_up: false.into(),
        }
    }

    pub fn start_call(&self, is_hurried: bool) {
        self.is_hurried.store(is_hurried, Relaxed);
        self.gave_up.store(false, Relaxed);
    }

    /// Whether the current call has failed only because it could not wait.
    pub fn gave_up(&self) -> bool {
        self.gave_up.load(Relaxed)
    }

    /// Waits for the compilers, which must not outlive the driver.
    pub fn finish(&self) {
        self.compilers.lock().drain(..).for_each(|compiler| drop(compiler.join()));
    }
}

impl Recipe {
    fn compile(
        self,
        device: &wgpu::Device,
        disk: Option<&DiskCache>,
        force_loop_bounding: bool,
    ) -> Pipeline {
        let (label, source) = (Some(self.name), wgpu::ShaderSource::Wgsl(self.source.into()));
        let checks = wgpu::ShaderRuntimeChecks { force_loop_bounding, ..Default::default() };
        // SAFETY: our loops end.
        let module = &unsafe {
            device.create_shader_module_trusted(
                wgpu::ShaderModuleDescriptor { label, source },
                checks,
            )
        };
        for remark in pollster::block_on(module.get_compilation_info()).messages {
            log::warn!("shader {}: {}", self.name, remark.message);
        }
        let layout = device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
            label,
            bind_group_layouts: &[Some(&self.resources)],
            immediate_size: 0,
        });
        let cache = disk.map(|disk| &disk.cache);
        (self.create)(Parts { device, label, module, layout: Some(&layout), cache })
    }
}

impl Gpu {
    /// The pipeline called `key`, from `recipe` if it is new.
    pub(super) fn pipeline(
        &self,
        key: String,
        recipe: impl FnOnce() -> Recipe,
        progress: &Progress,
    ) -> Result<Arc<Pipeline>> {
        let (own, mut variants) = (&self.pipelines, self.pipelines.variants.lock());
        let (is_hurried, is_new) = (own.is_hurried.load(Relaxed), !variants.contains_key(&key));
        if is_new {
            variants.insert(key.clone(), Variant::Compiling(self.start_compiler(recipe())?));
        }
        let receiver = match &variants[&key] {
            Variant::Ready(pipeline) => return Ok(pipeline.clone()),
            Variant::Compiling(receiver) => receiver,
        };
        let patience = if is_hurried && !is_new { Duration::ZERO } else { PATIENCE };
        loop {
            match receiver.recv_timeout(patience) {
                Ok(pipeline) => {
                    let pipeline = Arc::new(pipeline);
                    variants.insert(key, Variant::Ready(pipeline.clone()));
                    return Ok(pipeline);
                }
                Err(RecvTimeoutError::Timeout) if is_hurried => {
                    own.gave_up.store(true, Relaxed);
                    log::info!("the CPU draws while a shader is compiled");
                    return Err(error!(Cancelled, "a shader is being compiled"));
                }
                Err(RecvTimeoutError::Timeout) => progress.advance(0)?,
                Err(RecvTimeoutError::Disconnected) => {
                    variants.remove(&key);
                    return self.check().and(Err(error!(Device, "a shader did not compile")));
                }
            }
        }
    }

    fn start_compiler(&self, recipe: Recipe) -> Result<Receiver<Pipeline>> {
        let (sender, receiver) = channel();
        let (device, health) = (self.device.clone(), self.health.clone());
        let (disk, counts_loops) = (self.pipelines.disk.clone(), self.pipelines.counts_loops);
        let compile = move || {
            let (name, start) = (recipe.name, Instant::now());
            let pipeline = recipe.compile(&device, disk.as_deref(), counts_loops);
            if health.is_sound() {
                log::info!("compiled {name} in {:.2} s", start.elapsed().as_secs_f64());
                drop(sender.send(pipeline));
                disk.inspect(|disk| disk.save());
            }
        };
        let thread = std::thread::Builder::new().name("lrvis-compiler".into()).stack_size(16 << 20);
        let compiler = thread
            .spawn(compile)
            .map_err(|cause| error!(Limit, "cannot start a thread for the compiler: {cause}"))?;
        let mut compilers = self.pipelines.compilers.lock();
        compilers.retain(|compiler| !compiler.is_finished());
        compilers.push(compiler);
        Ok(receiver)
    }
}
