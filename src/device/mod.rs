//! The choice of back end, and the entry points to both.

mod lic;
mod paths;
mod probe;
mod render;
mod trace;

pub use paths::PathTracer;

use crate::base::runtime::Progress;
use crate::gpu::{self, Adapter, Gpu, Ranking};
use crate::{ErrorKind, Result};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// Which back end to use.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum DeviceKind {
    /// A hardware GPU if there is one, else the CPU. If the GPU fails, the CPU takes over with a
    /// warning.
    #[default]
    Auto,
    /// The CPU. No graphics library is loaded.
    Cpu,
    /// A GPU or a software Vulkan driver. A failure is an error.
    Gpu,
}

/// How to open a [`Device`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct DeviceOptions {
    /// The back end.
    pub kind: DeviceKind,
    /// The index of one of [`Device::adapters`], or part of its name; a software driver is taken too.
    /// By default `LRVIS_ADAPTER` says, or else the best is taken. The ranks of an MPI job spread over
    /// those that are equally good.
    pub adapter: Option<String>,
    /// Under [`DeviceKind::Auto`], let the CPU draw while a new shader is compiled.
    pub interactive: bool,
}

/// A back end. It serves many threads at once, though a GPU takes their calls in turn.
pub struct Device {
    gpu: Option<Gpu>,
    reason: String,
    may_fall_back: bool,
    is_interactive: bool,
    fallen_back: AtomicBool,
    warned_of_precision: AtomicBool,
}

impl Device {
    /// Opens a back end with the default options.
    pub fn new(kind: DeviceKind) -> Result<Self> {
        Self::open(&DeviceOptions { kind, ..Default::default() })
    }

    /// Opens a back end. If an adapter does not open, the next is tried.
    pub fn open(options: &DeviceOptions) -> Result<Self> {
        if options.kind == DeviceKind::Cpu {
            return Ok(Self::with_gpu(None, options, "the CPU was asked for".into()));
        }
        let is_strict = options.kind == DeviceKind::Gpu;
        let mut ranking = Ranking::new(options.adapter.as_deref(), is_strict)?;
        match Gpu::first_of(&mut ranking) {
            Ok(None) if is_strict => {
                Err(error!(Device, "no GPU was found: install a Vulkan driver, or use the CPU"))
            }
            Err(error) if !is_strict => {
                log::warn!("{error}; using the CPU");
                Ok(Self::with_gpu(None, options, error.to_string()))
            }
            gpu => Ok(Self::with_gpu(gpu?, options, ranking.reason)),
        }
    }

    pub(crate) fn with_gpu(gpu: Option<Gpu>, options: &DeviceOptions, reason: String) -> Self {
        let may_fall_back = options.kind == DeviceKind::Auto;
        Self {
            gpu,
            reason,
            may_fall_back,
            is_interactive: may_fall_back && options.interactive,
            fallen_back: false.into(),
            warned_of_precision: false.into(),
        }
    }

    /// The GPUs and software drivers of this machine, best first.
    pub fn adapters() -> Vec<Adapter> {
        gpu::adapters()
    }

    /// The adapter in use, unless that is the CPU.
    pub fn adapter(&self) -> Option<&Adapter> {
        self.gpu().map(|gpu| &gpu.adapter)
    }

    /// Why it was opened on what it was.
    pub fn reason(&self) -> &str {
        &self.reason
    }

    /// Whether the GPU back end is in use.
    pub fn is_gpu(&self) -> bool {
        self.gpu().is_some()
    }

    /// The name of the GPU, or `CPU`.
    pub fn name(&self) -> &str {
        self.gpu().map_or("CPU", Gpu::name)
    }

    pub(crate) fn gpu(&self) -> Option<&Gpu> {
        self.gpu.as_ref().filter(|_| !self.fallen_back.load(Relaxed))
    }

    /// The result of `work` on the GPU, or `None` if the CPU is to do it.
    pub(crate) fn on_gpu<T: Send>(
        &self,
        work: impl FnOnce(&Gpu, &Progress) -> Result<T> + Send,
    ) -> Result<Option<T>> {
        self.attempt(false, work)
    }

    /// The same for a picture, which an interactive device does not keep waiting for a shader.
    pub(crate) fn picture_on_gpu<T: Send>(
        &self,
        work: impl FnOnce(&Gpu, &Progress) -> Result<T> + Send,
    ) -> Result<Option<T>> {
        self.attempt(self.is_interactive, work)
    }

    fn attempt<T: Send>(
        &self,
        is_hurried: bool,
        work: impl FnOnce(&Gpu, &Progress) -> Result<T> + Send,
    ) -> Result<Option<T>> {
        let Some(gpu) = self.gpu() else { return Ok(None) };
        match gpu.exclusively(is_hurried, |progress| work(gpu, progress)) {
            Err(error) if error.kind() == ErrorKind::Device && self.may_fall_back => {
                log::warn!("{error}; the CPU takes over");
                self.fallen_back.store(true, Relaxed);
                Ok(None)
            }
            result => result,
        }
    }
}

impl std::fmt::Debug for Device {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_tuple("Device").field(&self.name()).finish()
    }
}
