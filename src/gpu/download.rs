//! Reading back. A copy is ordered first and taken after the next wait, so that many share one wait.

use super::Gpu;
use crate::Result;
use bytemuck::Pod;

/// The most that one staging buffer holds, as drivers limit their size.
pub(super) const STAGING_BYTES: usize = 1 << 25;

/// Rows on their way to the host.
pub(super) struct Download {
    parts: Vec<wgpu::Buffer>,
    /// The bytes of a row, and from the start of one to that of the next.
    row: usize,
    stride: usize,
}

impl Download {
    /// Fills `out`, which has the size of the source.
    pub fn copy_to<T: Pod>(&self, out: &mut [T]) -> Result<()> {
        let mut rows = bytemuck::cast_slice_mut::<T, u8>(out).chunks_mut(self.row);
        for part in &self.parts {
            let mapped = part
                .get_mapped_range(..)
                .map_err(|cause| error!(Device, "the GPU was lost or is out of memory: {cause}"))?;
            for (from, to) in mapped.chunks(self.stride).zip(&mut rows) {
                to.copy_from_slice(&from[..self.row]);
            }
        }
        Ok(())
    }

    /// The contents of a buffer.
    pub fn to_vec<T: Pod>(&self) -> Result<Vec<T>> {
        let mut items = vec![T::zeroed(); self.row / size_of::<T>()];
        self.copy_to(&mut items).map(|()| items)
    }
}

impl Gpu {
    fn staged(
        &self,
        bytes: usize,
        copy: impl FnOnce(&mut wgpu::CommandEncoder, &wgpu::Buffer),
    ) -> wgpu::Buffer {
        let staging = self.buffer(bytes, wgpu::BufferUsages::MAP_READ);
        self.submit(|encoder| copy(encoder, &staging));
        staging.map_async(wgpu::MapMode::Read, .., drop);
        staging
    }

    /// `first` records what fills the buffer, into the same submission.
    pub(super) fn download_after(
        &self,
        first: impl FnOnce(&mut wgpu::CommandEncoder),
        buffer: &wgpu::Buffer,
    ) -> Download {
        let bytes = buffer.size() as usize;
        let part = self.staged(bytes, |encoder, staging| {
            first(encoder);
            encoder.copy_buffer_to_buffer(buffer, 0, staging, 0, buffer.size())
        });
        Download { parts: vec![part], row: bytes, stride: bytes }
    }

    pub(super) fn download(&self, buffer: &wgpu::Buffer) -> Download {
        self.download_after(|_| (), buffer)
    }

    pub(super) fn download_texture(&self, texture: &wgpu::Texture) -> Download {
        let row = super::table::row_bytes(texture);
        let stride = row.next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT as usize);
        let rows_at_once = STAGING_BYTES / stride;
        let part = |top: u32| {
            let height = (texture.height() - top).min(rows_at_once as u32);
            let origin = wgpu::Origin3d { x: 0, y: top, z: 0 };
            let layout = wgpu::TexelCopyBufferLayout {
                offset: 0,
                bytes_per_row: Some(stride as u32),
                rows_per_image: None,
            };
            self.staged(height as usize * stride, |encoder, buffer| {
                encoder.copy_texture_to_buffer(
                    wgpu::TexelCopyTextureInfo { origin, ..texture.as_image_copy() },
                    wgpu::TexelCopyBufferInfo { buffer, layout },
                    wgpu::Extent3d { height, ..texture.size() },
                )
            })
        };
        Download {
            parts: (0..texture.height()).step_by(rows_at_once).map(part).collect(),
            row,
            stride,
        }
    }
}
