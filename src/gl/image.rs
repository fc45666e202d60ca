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

    /// `values` holds one or four per pixel.
    pub fn upload(&self, gl: &glow::Context, size: [u32; 2], values: &[f32]) {
        let single = values.len() == size[0] as usize * size[1] as usize;
        let format = if single {
            [glow::R32F, glow::RED, glow::FLOAT]
        } else {
            [glow::RGBA32F, glow::RGBA, glow::FLOAT]
        };
        self.allocate(gl, size.map(|side| side as i32), format, Some(bytemuck::cast_slice(values)));
    }

    pub fn delete(&self, gl: &glow::Context) {
        unsafe { gl.delete_texture(self.0) }
    }
}
