//! Drawing into a host's OpenGL framebuffer, behind and in front of what is already there.
#![allow(unsafe_code)]

mod passes;
mod state;

use crate::{Device, DeviceKind, Projection, Result, Scene, View};
use glow::HasContext;
use passes::{Image, Passes};
use state::SavedState;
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

/// The link to one OpenGL context. All its methods need that context to be current.
pub(crate) struct GlHost {
    gl: glow::Context,
    passes: Passes,
    copies: [Image; 2],
    pub device: Device,
}

impl GlHost {
    /// # Safety
    /// A context is current, and `load` returns its functions.
    pub unsafe fn new(
        mut load: impl FnMut(&CStr) -> *const c_void,
        kind: DeviceKind,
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
        let device = Device::new(kind)?;
        let saved = SavedState::take(&gl);
        let (passes, copies) = (Passes::new(&gl)?, [Image::new(&gl)?, Image::new(&gl)?]);
        drop(saved);
        Ok(Self { gl, passes, copies, device })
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
        let saved = SavedState::take(&self.gl);
        let target = saved.target();
        if target.viewport[2] <= 0 || target.viewport[3] <= 0 {
            return Ok(());
        }

        let depth = self.passes.read_depth(&self.gl, &target).map(|stored| {
            let ([width, height], [.., columns, rows]) =
                (view.size.map(|n| n as usize), target.viewport.map(|n| n as usize));
            let row = |y: usize| {
                &stored[(rows - 1 - (2 * y + 1) * rows / (2 * height)) * columns..][..columns]
            };
            let row = |y: usize| {
                (0..width).map(move |x| range.depth(row(y)[(2 * x + 1) * columns / (2 * width)]))
            };
            (0..height).flat_map(row).collect::<Vec<f32>>()
        });
        let frame = self.device.render(&Scene { depth: depth.as_deref(), ..*scene }, view)?;
        let has_surfaces = depth.as_ref().is_some_and(|limits| *limits != frame.depth);
        let [colour, surfaces] = &self.copies;
        colour.upload(&self.gl, view.size, frame.colour.as_flattened());
        if has_surfaces {
            surfaces.upload(&self.gl, view.size, &frame.depth);
        }
        self.passes.composite(&self.gl, &target, colour, has_surfaces.then_some(surfaces), range);
        Ok(())
    }
}

impl Drop for GlHost {
    fn drop(&mut self) {
        self.copies.iter().for_each(|image| image.delete(&self.gl));
        self.passes.delete(&self.gl);
    }
}
