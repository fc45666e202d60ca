//! The images that a pass draws into, and their way to and from the host.

use super::Gpu;
use crate::{Frame, Result};
use std::sync::Arc;
use wgpu::{TextureFormat, TextureUsages};

pub(super) const COLOUR_FORMAT: TextureFormat = TextureFormat::Rgba32Float;
pub(super) const DEPTH_FORMAT: TextureFormat = TextureFormat::R32Float;
pub(super) const USAGE: TextureUsages =
    TextureUsages::STORAGE_BINDING.union(TextureUsages::RENDER_ATTACHMENT);

/// A [`Frame`] on the GPU. As what lies behind a pass, an image of one pixel stands for all.
#[derive(Clone)]
pub(crate) struct Targets {
    pub(super) colour: wgpu::Texture,
    pub(super) depth: wgpu::Texture,
}

/// Images of one size are told apart by their part in a frame.
#[derive(Clone, Copy)]
pub(super) enum Role {
    Result,
    Behind,
}

impl Gpu {
    pub(super) fn check_size(&self, size: [u32; 2]) -> Result<()> {
        let most = self.device.limits().max_texture_dimension_2d;
        ensure!(
            size[0].max(size[1]) <= most,
            Device,
            "this GPU draws at most {most} pixels a side"
        );
        Ok(())
    }

    pub(super) fn targets(&self, size: [u32; 2], role: Role) -> Result<Arc<Targets>> {
        self.check_size(size)?;
        self.scratch.get(u64::from(size[0]) << 40 | u64::from(size[1]) << 8 | role as u64, || {
            let [colour, depth] =
                [COLOUR_FORMAT, DEPTH_FORMAT].map(|format| self.texture(size, format, USAGE));
            self.check().map(|()| Targets { colour, depth })
        })
    }

    /// Nothing but `depth`, if that is given.
    pub(super) fn backdrop(&self, size: [u32; 2], depth: Option<&[f32]>) -> Result<Targets> {
        let size = if depth.is_some() { size } else { [1, 1] };
        let colour = self.texture([1, 1], COLOUR_FORMAT, TextureUsages::empty());
        let texture = self.texture(size, DEPTH_FORMAT, TextureUsages::empty());
        self.write_texture(&texture, bytemuck::cast_slice(depth.unwrap_or(&[f32::INFINITY])))?;
        Ok(Targets { colour, depth: texture })
    }

    pub(super) fn read_frame(&self, targets: &Targets) -> Result<Frame> {
        let mut frame = Frame::clear([targets.colour.width(), targets.colour.height()])?;
        self.read_texture(&targets.colour, bytemuck::cast_slice_mut(&mut frame.colour))?;
        self.read_texture(&targets.depth, bytemuck::cast_slice_mut(&mut frame.depth))?;
        Ok(frame)
    }

    pub(super) fn read_texture(&self, texture: &wgpu::Texture, out: &mut [u8]) -> Result<()> {
        let row = out.len() / texture.height() as usize;
        let padded = row.next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT as usize);
        let rows_at_once = (1 << 25) / padded;
        for (index, part) in out.chunks_mut(rows_at_once * row).enumerate() {
            let rows = part.len() / row;
            let copy = |encoder: &mut wgpu::CommandEncoder, buffer: &wgpu::Buffer| {
                let origin = wgpu::Origin3d { x: 0, y: (index * rows_at_once) as u32, z: 0 };
                let layout = wgpu::TexelCopyBufferLayout {
                    offset: 0,
                    bytes_per_row: Some(padded as u32),
                    rows_per_image: None,
                };
                let (source, size) = (
                    wgpu::TexelCopyTextureInfo { origin, ..texture.as_image_copy() },
                    wgpu::Extent3d { height: rows as u32, ..texture.size() },
                );
                encoder.copy_texture_to_buffer(
                    source,
                    wgpu::TexelCopyBufferInfo { buffer, layout },
                    size,
                );
            };
            self.download(rows * padded, copy, |bytes| {
                part.chunks_mut(row)
                    .zip(bytes.chunks(padded))
                    .for_each(|(to, from)| to.copy_from_slice(&from[..row]));
            })?;
        }
        Ok(())
    }
}
