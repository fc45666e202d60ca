//! The choice of back end, and the entry points to both.

mod lic;
mod paths;
mod probe;
mod render;
mod trace;

pub use paths::PathTracer;

use crate::base::runtime::Progress;
use crate::gpu::Gpu;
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

/// A back end. It serves many threads at once, though a GPU takes their calls in turn.
pub struct Device {
    gpu: Option<Gpu>,
    may_fall_back: bool,
    fallen_back: AtomicBool,
    warned_of_precision: AtomicBool,
}

impl Device {
    /// Opens a back end.
    pub fn new(kind: DeviceKind) -> Result<Self> {
        let gpu = match kind {
            DeviceKind::Cpu => None,
            DeviceKind::Auto => Gpu::best(false).unwrap_or_else(|error| {
                log::warn!("{error}; using the CPU");
                None
            }),
            DeviceKind::Gpu => Some(Gpu::best(true)?.ok_or_else(|| {
                error!(Device, "no GPU was found: install a Vulkan driver, or use the CPU")
            })?),
        };
        Ok(Self::with_gpu(gpu, kind))
    }

    pub(crate) fn with_gpu(gpu: Option<Gpu>, kind: DeviceKind) -> Self {
        Self {
            gpu,
            may_fall_back: kind == DeviceKind::Auto,
            fallen_back: false.into(),
            warned_of_precision: false.into(),
        }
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
        let Some(gpu) = self.gpu() else { return Ok(None) };
        match gpu.exclusively(|progress| work(gpu, progress)) {
            Err(error) if error.kind() == ErrorKind::Device && self.may_fall_back => {
                log::warn!("{error}; the CPU takes over");
                self.fallen_back.store(true, Relaxed);
                Ok(None)
            }
            result => result.map(Some),
        }
    }
}

impl std::fmt::Debug for Device {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_tuple("Device").field(&self.name()).finish()
    }
}
