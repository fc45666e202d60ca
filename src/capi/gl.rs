//! Drawing into a host's OpenGL context.

use super::device::{LRV_DEVICE_AUTO, LRV_DEVICE_CPU, LRV_DEVICE_GPU, device_options};
use super::ffi::{In, Out, c_string, choose, guard, read_sized, sized, write_sized};
use super::library::lrv_status;
use super::scene::{lrv_scene, with_scene};
use super::view::{lrv_view, view_of};
use crate::gl::{GlHost, Transport};
use parking_lot::Mutex;
use std::ffi::{CString, c_char, c_void};

/// The link to one OpenGL context (3.2 or later), with a device of its own. Every call on it, the
/// one that frees it included, needs that context to be current on the calling thread.
pub struct lrv_gl {
    host: Mutex<GlHost>,
    device_name: CString,
}

/// Returns the address of an OpenGL function, as `glXGetProcAddress` or `eglGetProcAddress` does.
pub type lrv_gl_loader = Option<extern "C" fn(user: *mut c_void, name: In<c_char>) -> *mut c_void>;

/// Transport: shared memory where it works, else copying.
pub const LRV_TRANSPORT_AUTO: i32 = 0;
/// Transport: Vulkan images that OpenGL imports. It is an error if they cannot be had. With
/// `LRV_DEVICE_AUTO` it takes a software driver too.
pub const LRV_TRANSPORT_SHARED: i32 = 1;
/// Transport: through host memory.
pub const LRV_TRANSPORT_COPY: i32 = 2;

/// How to link to OpenGL.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct lrv_gl_options {
    /// Set by `lrv_gl_options_init`.
    pub size: i64,
    /// `LRV_DEVICE_*`. Default: auto.
    pub device: i32,
    /// `LRV_TRANSPORT_*`. Default: auto.
    pub transport: i32,
    /// As in `lrv_device_options`. Default: null.
    pub adapter: In<c_char>,
}

/// What a link to OpenGL uses.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct lrv_gl_info {
    /// The size that was passed.
    pub size: i64,
    /// The name of the GPU, or "CPU"; valid as long as the link.
    pub device_name: In<c_char>,
    /// `LRV_DEVICE_CPU` or `LRV_DEVICE_GPU`.
    pub device: i32,
    /// `LRV_TRANSPORT_SHARED` or `LRV_TRANSPORT_COPY`: that of the last frame, or else of the first.
    pub transport: i32,
}

sized!(lrv_gl_options = 16, lrv_gl_info = 24);

impl Default for lrv_gl_options {
    fn default() -> Self {
        Self { size: 0, device: LRV_DEVICE_AUTO, transport: LRV_TRANSPORT_AUTO, adapter: In::NULL }
    }
}

/// Sets the defaults. `size` is `sizeof(*options)`.
#[unsafe(no_mangle)]
pub extern "C" fn lrv_gl_options_init(options: Out<lrv_gl_options>, size: i64) -> lrv_status {
    guard(|| write_sized(options, size, Default::default()))
}

/// Links to the current context. `loader` is used during this call only. Free `*gl` with `lrv_gl_free`.
#[unsafe(no_mangle)]
pub extern "C" fn lrv_gl_create(
    loader: lrv_gl_loader,
    user: *mut c_void,
    options: In<lrv_gl_options>,
    gl: Out<Out<lrv_gl>>,
) -> lrv_status {
    gl.create(|| {
        let (loader, options) =
            (loader.ok_or_else(|| error!(Argument, "loader is null"))?, read_sized(options)?);
        let transports = [
            (LRV_TRANSPORT_AUTO, Transport::Auto),
            (LRV_TRANSPORT_SHARED, Transport::Shared),
            (LRV_TRANSPORT_COPY, Transport::Copy),
        ];
        let transport = choose(options.transport, &transports, "transport")?;
        let device = device_options(options.device, options.adapter)?;
        // SAFETY: the caller vouches for the context and the loader.
        let host = unsafe { GlHost::new(|name| loader(user, In::of(name)), &device, transport) }?;
        Ok(lrv_gl { device_name: c_string(host.device.name()), host: Mutex::new(host) })
    })
}

/// Draws over the viewport of the bound draw framebuffer: rays end at its depth, the colour is blended
/// over it, and surfaces write depth. `near_depth` and `far_depth` are the clipping range of the host's
/// projection. The view may have fewer pixels than the viewport, to save time. OpenGL's state is left
/// as it was found. Under `LRV_DEVICE_AUTO` the CPU draws while a new shader is compiled, unless
/// `LRV_TRANSPORT_SHARED` was asked for.
#[unsafe(no_mangle)]
pub extern "C" fn lrv_gl_draw(
    gl: In<lrv_gl>,
    scene: In<lrv_scene>,
    view: In<lrv_view>,
    near_depth: f64,
    far_depth: f64,
) -> lrv_status {
    guard(|| {
        with_scene(scene, |scene| {
            gl.get("gl")?.host.lock().draw(&scene, &view_of(view)?, [near_depth, far_depth])
        })
    })
}

/// Describes a link. `size` is `sizeof(*info)`.
#[unsafe(no_mangle)]
pub extern "C" fn lrv_gl_get_info(gl: In<lrv_gl>, info: Out<lrv_gl_info>, size: i64) -> lrv_status {
    guard(|| {
        let lrv_gl { host, device_name } = gl.get("gl")?;
        let host = host.lock();
        let (name, device) = if host.device.is_gpu() {
            (&**device_name, LRV_DEVICE_GPU)
        } else {
            (c"CPU", LRV_DEVICE_CPU)
        };
        write_sized(
            info,
            size,
            lrv_gl_info {
                size,
                device_name: In::of(name),
                device,
                transport: if host.shares { LRV_TRANSPORT_SHARED } else { LRV_TRANSPORT_COPY },
            },
        )
    })
}

/// Frees a link, and what it made in the context.
#[unsafe(no_mangle)]
pub extern "C" fn lrv_gl_free(gl: Out<lrv_gl>) {
    gl.free();
}
