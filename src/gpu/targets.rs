//! The images that a pass draws into.

use super::Gpu;
use crate::Result;
use std::sync::Arc;
use wgpu::{TextureFormat, TextureUsages};

pub(super) const COLOUR_FORMAT: TextureFormat = TextureFormat::Rgba32Float;
pub(super) const DEPTH_FORMAT: TextureFormat = TextureFormat::R32Float;
pub(super) const USAGE: TextureUsages =
    TextureUsages::STORAGE_BINDING.union(TextureUsages::RENDER_ATTACHMENT);

/// A frame on the GPU. As what lies behind a pass, an image of one pixel stands for all.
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
        // A driver need not keep an infinity.
        let finite: Vec<_> =
            depth.unwrap_or(&[f32::MAX]).iter().map(|x| x.clamp(f32::MIN, f32::MAX)).collect();
        self.write_texture(&texture, bytemuck::cast_slice(&finite))?;
        Ok(Targets { colour, depth: texture })
    }
}
