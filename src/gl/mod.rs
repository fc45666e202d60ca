//! Drawing into a host's OpenGL framebuffer, behind and in front of what is already there.
#![allow(unsafe_code)]

mod covered;
mod external;
mod image;
mod passes;
mod share;
mod state;

use crate::gpu::{Gpu, Ranking};
use crate::plan::FramePlan;
use crate::{Device, DeviceKind, DeviceOptions, Projection, Result, Scene, View};
use covered::Covered;
use external::{MemoryObjects, SemaphoreObjects};
use glow::HasContext;
use image::Image;
use passes::Passes;
use share::Sharing;
use state::{SavedState, Target};
use std::ffi::{CStr, c_void};

/// How the host's projection turns depth from the eye into the values of its depth buffer.
#[derive(Clone, Copy)]
struct DepthRange {
    near: f64,
    far: f64,
    perspective: bool,
}

impl DepthRange {
    /// `(a, b, c, d)` such that the depth is `(a + b * stored) / (c + d * stored)`.
    fn coefficients(self) -> [f64; 4] {
        let Self { near, far, perspective } = self;
        if perspective { [near, 0.0, 1.0, near / far - 1.0] } else { [near, far - near, 1.0, 0.0] }
    }

    fn depth(self, stored: f32) -> f32 {
        let ([a, b, c, d], x) = (self.coefficients(), f64::from(stored));
        if stored < 1.0 { ((a + b * x) / (c + d * x)) as f32 } else { f32::INFINITY }
    }
}

/// How frames get to OpenGL.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Transport {
    /// Shared where that works.
    Auto,
    Shared,
    Copy,
}

/// The link to one OpenGL context. All its methods need that context to be current.
pub(crate) struct GlHost {
    gl: glow::Context,
    passes: Passes,
    copies: [Image; 2],
    sharing: Option<Sharing>,
    transport: Transport,
    pub device: Device,
    /// Whether the last frame was shared, or the first will be.
    pub shares: bool,
}

impl GlHost {
    /// # Safety
    /// A context is current, and `load` returns its functions.
    pub unsafe fn new(
        mut load: impl FnMut(&CStr) -> *const c_void,
        options: &DeviceOptions,
        transport: Transport,
    ) -> Result<Self> {
        let get_string = load(c"glGetString");
        ensure!(!get_string.is_null(), Argument, "the loader does not know glGetString");
        // SAFETY: the caller vouches for the loader, and this is the function's signature.
        let get_string: extern "system" fn(u32) -> *const u8 =
            unsafe { std::mem::transmute(get_string) };
        ensure!(!get_string(glow::VERSION).is_null(), Argument, "no OpenGL context is current");
        // SAFETY: as above.
        let gl = unsafe { glow::Context::from_loader_function_cstr(&mut load) };
        let version = gl.version();
        ensure!(
            !version.is_embedded && (version.major, version.minor) >= (3, 2),
            Unsupported,
            "OpenGL 3.2 or later is needed"
        );
        let saved = SavedState::take(&gl);
        let (device, sharing) = open(&gl, &mut load, options, transport)?;
        let (passes, copies) = (Passes::new(&gl)?, [Image::new(&gl)?, Image::new(&gl)?]);
        drop(saved);
        Ok(Self { gl, passes, copies, shares: sharing.is_some(), sharing, transport, device })
    }

    /// Draws over the viewport of the bound framebuffer. `clipping` is the near and far depth of the
    /// host's projection. The view's size may be less than the viewport's, to save time.
    pub fn draw(&mut self, scene: &Scene, view: &View, clipping: [f64; 2]) -> Result<()> {
        view.check()?;
        let ([near, far], perspective) =
            (clipping, matches!(view.camera.projection, Projection::Perspective { .. }));
        ensure!(
            near < far && far.is_finite() && (near > 0.0 || !perspective),
            Argument,
            "{near} to {far} is not a clipping range"
        );
        let range = DepthRange { near, far, perspective };
        ensure!(
            state::has_usual_origin(&self.gl),
            Unsupported,
            "glClipControl has put the origin at the upper left"
        );
        let saved = SavedState::take(&self.gl);
        let target = saved.target();
        if target.viewport[2] <= 0 || target.viewport[3] <= 0 {
            return Ok(());
        }

        let (plan, gl, passes, device) =
            (FramePlan::new(scene, view)?, &self.gl, &self.passes, &self.device);
        // Frames of several passes are put together on the host.
        let is_one_pass = view.antialias == 1 && scene.lic().is_none();
        let may_share = is_one_pass && device.is_gpu() && device.gpu_can_draw(&plan);
        self.shares = false;
        if let Some(sharing) = self.sharing.as_mut().filter(|_| may_share) {
            let fill = |limit: &Image| passes.copy_depth(gl, &target, range, limit, view.size);
            let drawn =
                sharing.frame(gl, device, view.size, fill, |gpu, images, semaphores, progress| {
                    gpu.draw_shared(&plan, images, semaphores, progress)
                });
            let is_spoilt = sharing.is_spoilt;
            if is_spoilt {
                self.sharing.take().iter_mut().for_each(|sharing| sharing.delete(gl));
            }
            match drawn {
                Err(error) if is_spoilt && self.transport == Transport::Auto => {
                    log::warn!("images are copied from now on: {error}")
                }
                drawn => self.shares = drawn?.is_some() && !is_spoilt,
            }
        }
        let shared = self.sharing.as_ref().filter(|_| self.shares).and_then(Sharing::drawn);
        let [colour, depth] = shared.unwrap_or(self.copies.each_ref());
        let mut window = passes::WHOLE;
        if !self.shares {
            let limits = host_depth(passes, gl, &target, range, view);
            let frame = match is_one_pass {
                true => device.draw(&plan, limits.as_deref()),
                false => device.render(&Scene { depth: limits.as_deref(), ..*scene }, view),
            }?;
            let Some(covered) = Covered::of(&frame) else { return Ok(()) };
            colour.upload(gl, covered.size(), frame.size[0], covered.onwards(&frame.colour));
            if plan.has_surfaces() {
                depth.upload(gl, covered.size(), frame.size[0], covered.onwards(&frame.depth));
            }
            window = covered.window();
        }
        passes.composite(gl, &target, colour, plan.has_surfaces().then_some(depth), window, range);
        Ok(())
    }
}

/// The depth from the eye of what the target holds, at the pixels of `view`; `None` if it is empty.
fn host_depth(
    passes: &Passes,
    gl: &glow::Context,
    target: &Target,
    range: DepthRange,
    view: &View,
) -> Option<Vec<f32>> {
    passes.read_depth(gl, target).filter(|stored| stored.iter().any(|&depth| depth < 1.0)).map(
        |stored| {
            let ([width, height], [.., columns, rows]) =
                (view.size.map(|n| n as usize), target.viewport.map(|n| n as usize));
            let row = |y: usize| {
                &stored[(rows - 1 - (2 * y + 1) * rows / (2 * height)) * columns..][..columns]
            };
            let row = |y: usize| {
                (0..width).map(move |x| range.depth(row(y)[(2 * x + 1) * columns / (2 * width)]))
            };
            (0..height).flat_map(row).collect::<Vec<f32>>()
        },
    )
}

/// The device that OpenGL draws on, with shared images, if none is better; or else the best.
fn open(
    gl: &glow::Context,
    load: external::Loader,
    options: &DeviceOptions,
    transport: Transport,
) -> Result<(Device, Option<Sharing>)> {
    let (kind, must_share) = (options.kind, transport == Transport::Shared);
    let options = &DeviceOptions { interactive: !must_share, ..options.clone() };
    let mut shared = || {
        ensure!(kind != DeviceKind::Cpu, Unsupported, "the CPU back end draws");
        let memory = MemoryObjects::load(gl, load)
            .ok_or_else(|| error!(Unsupported, "OpenGL lacks GL_EXT_memory_object_fd"))?;
        let ranking =
            Ranking::new(options.adapter.as_deref(), kind == DeviceKind::Gpu || must_share)?;
        let gpu = Gpu::sharing(&ranking, memory.identity(), must_share)?;
        ensure!(gpu.is_some(), Unsupported, "OpenGL does not draw on the GPU that is chosen");
        let device = Device::with_gpu(gpu, options, ranking.reason);
        let sharing = Sharing::new(gl, &device, memory, SemaphoreObjects::load(gl, load))?;
        Ok((device, Some(sharing)))
    };
    let copied = || Ok((Device::open(options)?, None));
    match transport {
        Transport::Copy => copied(),
        Transport::Shared => shared().map_err(|error| error.at("images cannot be shared")),
        Transport::Auto => shared().or_else(|error| {
            log::info!("images are copied: {error}");
            copied()
        }),
    }
}

impl Drop for GlHost {
    fn drop(&mut self) {
        self.sharing.iter_mut().for_each(|sharing| sharing.delete(&self.gl));
        self.copies.iter().for_each(|image| image.delete(&self.gl));
        self.passes.delete(&self.gl);
    }
}
