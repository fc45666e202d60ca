//! Frames that never leave the GPU. `src/gpu/share.rs` is the other half.
//!
//! Every `unsafe` block here relies on the context being current, with its state saved.

use super::external::{Imported, MemoryObjects, SemaphoreObjects, forget_errors};
use super::image::Image;
use crate::base::runtime::Progress;
use crate::gpu::{Gpu, Semaphores, SharedImages};
use crate::{Device, Frame, Result};
use glow::HasContext;

/// Odd, and past one tile of common tilings.
const PATTERN_SIZE: [u32; 2] = [131, 67];
/// Sizes whose images are kept: several props of one window may each draw at their own.
const KEPT_SIZES: usize = 3;

pub(super) struct Sharing {
    memory: MemoryObjects,
    /// Without them, each side finishes its work before the other starts.
    signals: Option<Signals>,
    /// The last are those of the last frame.
    images: Vec<Images>,
    /// Whether a hand-over has failed, after which nobody knows who holds the images.
    pub is_spoilt: bool,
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
        let mut sharing = Self { memory, signals, images: Vec::new(), is_spoilt: false };
        if let Err(error) = sharing.check_pattern(gl, device) {
            sharing.delete(gl);
            forget_errors(gl);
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
        let arrived = found.zip(self.drawn()).is_some_and(|(seen, [colour, depth])| {
            seen == limit
                && colour.download(gl, limit.len(), 4) == pattern.colour.as_flattened()
                && depth.download(gl, limit.len(), 1) == pattern.depth
        });
        ensure!(arrived && !self.is_spoilt, Device, "a test pattern did not arrive");
        Ok(())
    }

    /// Has OpenGL `fill` the limit, and Vulkan `draw`. It is `None` if the CPU is to draw instead.
    pub fn frame<T: Send>(
        &mut self,
        gl: &glow::Context,
        device: &Device,
        size: [u32; 2],
        fill: impl FnOnce(&Image),
        draw: impl FnOnce(&Gpu, &SharedImages, Option<&Semaphores>, &Progress) -> Result<T> + Send,
    ) -> Result<Option<T>> {
        self.is_spoilt = true;
        let Some(images) = self.take_images(gl, device, size)? else { return Ok(None) };
        fill(&images.imported[0].image);
        match &self.signals {
            Some(signals) => {
                signals.functions.signal(signals.imported[0], &images.imported);
                unsafe { gl.flush() }
            }
            None => unsafe { gl.finish() },
        }
        let (exported, semaphores) = (&images.exported, self.semaphores());
        let drawn =
            device.picture_on_gpu(|gpu, progress| draw(gpu, exported, semaphores, progress));
        self.is_spoilt = !self.take_back(&images.imported, device);
        self.images.push(images);
        drawn
    }

    /// The colour and the depth of the last frame.
    pub fn drawn(&self) -> Option<[&Image; 2]> {
        self.images.last().map(|images| [&images.imported[1].image, &images.imported[2].image])
    }

    fn semaphores(&self) -> Option<&Semaphores> {
        self.signals.as_ref().map(|signals| &signals.exported)
    }

    /// Whether OpenGL has the images again. It must not wait for a signal that may never come.
    fn take_back(&self, images: &[Imported; 3], device: &Device) -> bool {
        let is_sound = device.gpu().is_some_and(|gpu| !gpu.is_lost());
        let Some(signals) = self.signals.as_ref().filter(|_| is_sound) else { return is_sound };
        let is_signalled = signals.exported.take_signal();
        if is_signalled {
            signals.functions.wait(signals.imported[1], images);
        }
        is_signalled
    }

    /// Images of `size`, which OpenGL holds.
    fn take_images(
        &mut self,
        gl: &glow::Context,
        device: &Device,
        size: [u32; 2],
    ) -> Result<Option<Images>> {
        if let Some(index) = self.images.iter().position(|images| images.size == size) {
            return Ok(Some(self.images.remove(index)));
        }
        self.keep_images(gl, KEPT_SIZES - 1);
        let semaphores = self.semaphores();
        let Some((exported, memories)) =
            device.on_gpu(|gpu, _| gpu.export_images(size, semaphores))?
        else {
            return Ok(None);
        };
        let imported =
            self.memory.import(gl, memories, size, [glow::R32F, glow::RGBA32F, glow::R32F])?;
        let is_held = self.take_back(&imported, device);
        self.images.push(Images { size, exported, imported });
        Ok(self.images.pop_if(|_| is_held))
    }

    /// Deletes all but the last `count`.
    fn keep_images(&mut self, gl: &glow::Context, count: usize) {
        for images in self.images.drain(..self.images.len().saturating_sub(count)) {
            images.imported.iter().for_each(|imported| self.memory.delete(gl, imported));
            unsafe { gl.finish() };
        }
    }

    pub fn delete(&mut self, gl: &glow::Context) {
        self.keep_images(gl, 0);
        if let Some(signals) = self.signals.take() {
            signals.imported.into_iter().for_each(|semaphore| signals.functions.delete(semaphore));
        }
    }
}
