//! OpenGL textures. Every `unsafe` block relies on the context being current, with its state saved.

use crate::Result;
use glow::HasContext;

pub(super) fn failure(cause: String) -> crate::Error {
    error!(Device, "OpenGL failed: {cause}")
}

/// A texture.
pub(super) struct Image(pub glow::Texture);

impl Image {
    /// Leaves it bound.
    pub fn new(gl: &glow::Context) -> Result<Self> {
        unsafe {
            let image = Self(gl.create_texture().map_err(failure)?);
            image.bind(gl);
            for filter in [glow::TEXTURE_MIN_FILTER, glow::TEXTURE_MAG_FILTER] {
                gl.tex_parameter_i32(glow::TEXTURE_2D, filter, glow::NEAREST as i32);
            }
            for wrap in [glow::TEXTURE_WRAP_S, glow::TEXTURE_WRAP_T] {
                gl.tex_parameter_i32(glow::TEXTURE_2D, wrap, glow::CLAMP_TO_EDGE as i32);
            }
            Ok(image)
        }
    }

    pub fn bind(&self, gl: &glow::Context) {
        unsafe { gl.bind_texture(glow::TEXTURE_2D, Some(self.0)) }
    }

    pub fn allocate(
        &self,
        gl: &glow::Context,
        [width, height]: [i32; 2],
        [internal, format, kind]: [u32; 3],
        bytes: Option<&[u8]>,
    ) {
        self.bind(gl);
        let data = glow::PixelUnpackData::Slice(bytes);
        unsafe {
            gl.tex_image_2d(
                glow::TEXTURE_2D,
                0,
                internal as i32,
                width,
                height,
                0,
                format,
                kind,
                data,
            )
        }
    }

    /// Fills an image of one channel, and keeps its storage.
    pub fn overwrite(&self, gl: &glow::Context, [width, height]: [u32; 2], values: &[f32]) {
        let data = glow::PixelUnpackData::Slice(Some(bytemuck::cast_slice(values)));
        self.bind(gl);
        unsafe {
            gl.tex_sub_image_2d(
                glow::TEXTURE_2D,
                0,
                0,
                0,
                width as i32,
                height as i32,
                glow::RED,
                glow::FLOAT,
                data,
            )
        }
    }

    /// One or four `channels` of all its `pixels`.
    pub fn download(&self, gl: &glow::Context, pixels: usize, channels: usize) -> Vec<f32> {
        let (mut values, format) =
            (vec![0.0; pixels * channels], if channels == 1 { glow::RED } else { glow::RGBA });
        let data = glow::PixelPackData::Slice(Some(bytemuck::cast_slice_mut(&mut values)));
        self.bind(gl);
        unsafe { gl.get_tex_image(glow::TEXTURE_2D, 0, format, glow::FLOAT, data) };
        values
    }

    /// Each of `pixels` is one f32 or four, and rows start `stride` pixels apart.
    pub fn upload<T: bytemuck::Pod>(
        &self,
        gl: &glow::Context,
        size: [u32; 2],
        stride: u32,
        pixels: &[T],
    ) {
        assert!(pixels.len() >= (size[1] as usize - 1) * stride as usize + size[0] as usize);
        let format = match size_of::<T>() {
            4 => [glow::R32F, glow::RED, glow::FLOAT],
            _ => [glow::RGBA32F, glow::RGBA, glow::FLOAT],
        };
        unsafe { gl.pixel_store_i32(glow::UNPACK_ROW_LENGTH, stride as i32) };
        self.allocate(gl, size.map(|side| side as i32), format, Some(bytemuck::cast_slice(pixels)));
        unsafe { gl.pixel_store_i32(glow::UNPACK_ROW_LENGTH, 0) };
    }

    pub fn delete(&self, gl: &glow::Context) {
        unsafe { gl.delete_texture(self.0) }
    }
}
