//! Frames that never leave the GPU. `src/gpu/share.rs` is the other half.
//!
//! Every `unsafe` block here relies on the context being current, with its state saved.

use super::external::{Imported, MemoryObjects, SemaphoreObjects};
use super::image::Image;
use crate::base::runtime::Progress;
use crate::gpu::{Gpu, Semaphores, SharedImages};
use crate::{Device, Frame, Result};
use glow::HasContext;

/// Odd, and past one tile of common tilings.
const PATTERN_SIZE: [u32; 2] = [131, 67];

pub(super) struct Sharing {
    memory: MemoryObjects,
    /// Without them, each side finishes its work before the other starts.
    signals: Option<Signals>,
    images: Option<Images>,
}

struct Signals {
    functions: SemaphoreObjects,
    exported: Semaphores,
    imported: [u32; 2],
}

struct Images {
    size: [u32; 2],
    exported: SharedImages,
    /// The host's depth, then the colour and the depth that are drawn.
    imported: [Imported; 3],
}

impl Sharing {
    /// Fails unless a pattern gets through in both directions.
    pub fn new(
        gl: &glow::Context,
        device: &Device,
        memory: MemoryObjects,
        semaphores: Option<SemaphoreObjects>,
    ) -> Result<Self> {
        let exported = device
            .gpu()
            .filter(|_| semaphores.is_some())
            .map(Gpu::export_semaphores)
            .transpose()?
            .flatten();
        let signals = semaphores.zip(exported).map(|(functions, (exported, files))| Signals {
            imported: files.map(|file| functions.import(file)),
            functions,
            exported,
        });
        let mut sharing = Self { memory, signals, images: None };
        if let Err(error) = sharing.check_pattern(gl, device) {
            sharing.delete(gl);
            // What failed here is no concern of the host's.
            (0..16).find(|_| unsafe { gl.get_error() } == glow::NO_ERROR);
            return Err(error);
        }
        Ok(sharing)
    }

    fn check_pattern(&mut self, gl: &glow::Context, device: &Device) -> Result<()> {
        let mut pattern = Frame::clear(PATTERN_SIZE)?;
        let limit: Vec<f32> = (0..pattern.depth.len()).map(|i| i as f32).collect();
        pattern.depth = limit.iter().map(|x| -x).collect();
        pattern.colour = limit.iter().map(|&x| [x, x + 0.25, x + 0.5, x + 0.75]).collect();
        let found = self.frame(
            gl,
            device,
            PATTERN_SIZE,
            |image| image.overwrite(gl, PATTERN_SIZE, &limit),
            |gpu, images, semaphores, _| gpu.exchange(&pattern, images, semaphores),
        )?;
        let arrived = found.is_some_and(|(seen, [colour, depth])| {
            seen == limit
                && colour.download(gl, limit.len(), 4) == pattern.colour.as_flattened()
                && depth.download(gl, limit.len(), 1) == pattern.depth
        });
        ensure!(arrived, Device, "a test pattern did not arrive");
        Ok(())
    }

    /// Has OpenGL `fill` the limit, and Vulkan `draw`; then gives the colour and the depth.
    /// It is `None` if the CPU has taken over.
    pub fn frame<T: Send>(
        &mut self,
        gl: &glow::Context,
        device: &Device,
        size: [u32; 2],
        fill: impl FnOnce(&Image),
        draw: impl FnOnce(&Gpu, &SharedImages, Option<&Semaphores>, &Progress) -> Result<T> + Send,
    ) -> Result<Option<(T, [&Image; 2])>> {
        if self.images.as_ref().is_none_or(|images| images.size != size) {
            self.resize(gl, device, size)?;
        }
        let Some(Images { exported, imported, .. }) = &self.images else { return Ok(None) };
        fill(&imported[0].image);
        match &self.signals {
            Some(signals) => {
                signals.functions.signal(signals.imported[0], imported);
                unsafe { gl.flush() }
            }
            None => unsafe { gl.finish() },
        }
        let semaphores = self.semaphores();
        let drawn = device.on_gpu(|gpu, progress| draw(gpu, exported, semaphores, progress));
        self.take_back(imported, device);
        Ok(drawn?.map(|result| (result, [&imported[1].image, &imported[2].image])))
    }

    fn semaphores(&self) -> Option<&Semaphores> {
        self.signals.as_ref().map(|signals| &signals.exported)
    }

    /// A device that has failed will signal nothing.
    fn take_back(&self, images: &[Imported; 3], device: &Device) {
        if let Some(signals) = self.signals.as_ref().filter(|_| device.is_gpu()) {
            signals.functions.wait(signals.imported[1], images);
        }
    }

    fn resize(&mut self, gl: &glow::Context, device: &Device, size: [u32; 2]) -> Result<()> {
        self.delete_images(gl);
        let semaphores = self.semaphores();
        let Some((exported, [limit, colour, depth])) =
            device.on_gpu(|gpu, _| gpu.export_images(size, semaphores))?
        else {
            return Ok(());
        };
        let import = |memory, format| self.memory.import(gl, memory, size, format);
        let imported = [
            import(limit, glow::R32F)?,
            import(colour, glow::RGBA32F)?,
            import(depth, glow::R32F)?,
        ];
        self.take_back(&imported, device);
        self.images = Some(Images { size, exported, imported });
        Ok(())
    }

    fn delete_images(&mut self, gl: &glow::Context) {
        if let Some(images) = self.images.take() {
            images.imported.iter().for_each(|imported| self.memory.delete(gl, imported));
            unsafe { gl.finish() };
        }
    }

    pub fn delete(&mut self, gl: &glow::Context) {
        self.delete_images(gl);
        if let Some(signals) = self.signals.take() {
            signals.imported.into_iter().for_each(|semaphore| signals.functions.delete(semaphore));
        }
    }
}
