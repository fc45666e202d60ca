//! The choice of back end, and the entry points to both.

use crate::gpu::Gpu;
use crate::plan::FramePlan;
use crate::probe::Resolver;
use crate::runtime::{self, Progress};
use crate::trace::{LineBuilder, TracePlan};
use crate::{
    ErrorKind, Field, Frame, Lines, Points, ProbeOptions, Result, Samples, Scene, TraceOptions,
    View, cpu,
};
use rayon::prelude::*;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// Seeds that are traced together.
const SEED_BATCH: usize = 1 << 14;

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

    /// The values of `field` at `points`: exact to f64 on the CPU, and to f32 on a GPU. On a face
    /// between elements, the element on the upper side counts.
    pub fn probe(&self, field: &Field, points: Points, options: ProbeOptions) -> Result<Samples> {
        let resolver = Resolver::new(field, points)?;
        let mut samples = Samples::new(points.coordinates().len(), field.components(), options)?;
        if self
            .on_gpu(|gpu, progress| gpu.probe(field, &resolver, &mut samples, progress))?
            .is_none()
        {
            cpu::probe(field, &resolver, &mut samples)?;
        }
        resolver.mend_gradients(&mut samples)?;
        Ok(samples)
    }

    /// Draws `scene`. A view so close that f32 cannot place its surfaces is drawn in f64 on the CPU,
    /// with a warning if this is a GPU.
    pub fn render(&self, scene: &Scene, view: &View) -> Result<Frame> {
        view.check()?;
        let mut passes =
            view.passes().map(|pass| self.draw(&FramePlan::new(scene, &pass)?, scene.depth));
        let mut mean = passes.next().unwrap_or_else(|| Frame::clear(view.size))?;
        for (pass, count) in passes.zip(1..) {
            mean.average_with(count, &pass?);
        }
        Ok(mean)
    }

    pub(crate) fn draw(&self, plan: &FramePlan, depth: Option<&[f32]>) -> Result<Frame> {
        if self.gpu_can_draw(plan)
            && let Some(frame) = self.on_gpu(|gpu, progress| gpu.render(plan, depth, progress))?
        {
            return Ok(frame);
        }
        runtime::run(|progress| cpu::render(plan, depth, progress))
    }

    pub(crate) fn gpu_can_draw(&self, plan: &FramePlan) -> bool {
        let precise = plan.field.as_ref().is_some_and(|field| field.precise);
        if precise && self.is_gpu() && !self.warned_of_precision.swap(true, Relaxed) {
            log::warn!("this view needs double precision, so the CPU draws it");
        }
        !precise
    }

    /// The streamlines of a field of three components, one per seed.
    pub fn trace(
        &self,
        field: &Field,
        seeds: &[[f64; 3]],
        options: &TraceOptions,
    ) -> Result<Lines> {
        let plan = &TracePlan::new(field, options)?;
        let trace_with = |solve: &(dyn Fn(&mut [LineBuilder]) -> Result<()> + Sync),
                          progress: &Progress| {
            let mut finished = Vec::new();
            progress.expect(seeds.len() * plan.signs().len());
            for batch in seeds.chunks(SEED_BATCH) {
                let halves = batch.par_iter().flat_map_iter(|&seed| {
                    plan.signs().iter().map(move |&sign| LineBuilder::new(plan, seed.into(), sign))
                });
                let mut halves: Vec<_> = halves.collect();
                solve(&mut halves)?;
                finished.extend(halves.into_iter().map(LineBuilder::into_half));
            }
            Lines::new(plan, finished)
        };
        match self.on_gpu(|gpu, progress| {
            trace_with(&|lines| gpu.trace(plan, lines, progress), progress)
        })? {
            Some(lines) => Ok(lines),
            None => runtime::run(|progress| {
                trace_with(&|lines| cpu::trace(plan, lines, progress), progress)
            }),
        }
    }
}

impl std::fmt::Debug for Device {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_tuple("Device").field(&self.name()).finish()
    }
}
