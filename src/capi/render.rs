//! Drawing to memory and to PNG files.

use super::device::lrv_device;
use super::ffi::{In, Out, guard, read_sized, sized, write_sized};
use super::library::lrv_status;
use super::scene::{lrv_scene, with_scene};
use super::view::{lrv_view, view_of};
use crate::{Picture, Result, Scene};
use std::ffi::c_char;

/// How a frame becomes a picture of 8 bits per channel.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct lrv_picture_options {
    /// Set by `lrv_picture_options_init`.
    pub size: i64,
    /// Red, green and blue from 0 to 1. Default: a dark grey.
    pub background: [f64; 3],
    /// Leaves the background out, and keeps the opacity. Default: 0.
    pub transparent: i32,
    /// Paints a colour bar along the right edge. Default: 0.
    pub colour_bar: i32,
    /// Draws a faint outline of the domain of the scene's field. Default: 0.
    pub outline: i32,
    /// 0.
    pub reserved: i32,
}

sized!(lrv_picture_options = 40);

impl Default for lrv_picture_options {
    fn default() -> Self {
        Self {
            size: 0,
            background: Picture::DEFAULT_BACKGROUND,
            transparent: 0,
            colour_bar: 0,
            outline: 0,
            reserved: 0,
        }
    }
}

fn picture(
    device: In<lrv_device>,
    scene: In<lrv_scene>,
    view: In<lrv_view>,
    options: In<lrv_picture_options>,
) -> Result<Picture> {
    let (device, view, options) =
        (&device.get("device")?.device, view_of(view)?, read_sized(options)?);
    let background = options.background;
    ensure!(
        background.iter().all(|c| (0.0..=1.0).contains(c)),
        Argument,
        "the background {background:?} is not within 0 to 1"
    );
    with_scene(scene, |scene| {
        let mut frame = device.render(&scene, &view)?;
        if let Some((field, _)) = scene.field.filter(|_| options.outline != 0) {
            frame.add_outline(field, &view)?;
        }
        let mut picture = frame.to_picture((options.transparent == 0).then_some(background));
        if options.colour_bar != 0 {
            picture.add_legend(&scene)?;
        }
        Ok(picture)
    })
}

/// Sets the defaults. `size` is `sizeof(*options)`.
#[unsafe(no_mangle)]
pub extern "C" fn lrv_picture_options_init(
    options: Out<lrv_picture_options>,
    size: i64,
) -> lrv_status {
    guard(|| write_sized(options, size, Default::default()))
}

/// Draws a frame for the caller to composite. Rows run from the top down, and a depth is the distance
/// from the eye along the camera's axis. Each array may be null: rays end at `limits[height][width]`;
/// `colours[height][width][4]` gets red, green and blue times the opacity, then the opacity;
/// `depths[height][width]` gets the first surface, else the limit or infinity.
#[unsafe(no_mangle)]
pub extern "C" fn lrv_render(
    device: In<lrv_device>,
    scene: In<lrv_scene>,
    view: In<lrv_view>,
    limits: In<f32>,
    colours: Out<f32>,
    depths: Out<f32>,
) -> lrv_status {
    guard(|| {
        let (device, view) = (&device.get("device")?.device, view_of(view)?);
        let depth = limits.optional_slice(view.pixels() as i64, "limits")?;
        let frame = with_scene(scene, |scene| device.render(&Scene { depth, ..scene }, &view))?;
        colours.fill(frame.colour.into_flattened());
        depths.fill(frame.depth);
        Ok(())
    })
}

/// Draws a picture into `pixels[height][width][4]`: red, green, blue and opacity, from the top down.
#[unsafe(no_mangle)]
pub extern "C" fn lrv_render_picture(
    device: In<lrv_device>,
    scene: In<lrv_scene>,
    view: In<lrv_view>,
    options: In<lrv_picture_options>,
    pixels: Out<u8>,
) -> lrv_status {
    guard(|| {
        pixels.require("pixels")?;
        picture(device, scene, view, options)
            .map(|picture| pixels.fill(picture.pixels.into_flattened()))
    })
}

/// Draws a picture into a PNG file.
#[unsafe(no_mangle)]
pub extern "C" fn lrv_render_png(
    device: In<lrv_device>,
    scene: In<lrv_scene>,
    view: In<lrv_view>,
    options: In<lrv_picture_options>,
    path: In<c_char>,
) -> lrv_status {
    guard(|| {
        let path = path.path()?;
        picture(device, scene, view, options)?.save_png(path)
    })
}
