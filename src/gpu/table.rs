//! Read-only arrays for the shaders, in a buffer or in a texture.
//!
//! A texture holds far more than the 128 MiB that some drivers allow a storage binding, and
//! software drivers read it several times faster.

use super::Gpu;
use crate::Result;
use crate::lookup::Bvh;
use std::borrow::Cow;
use wgpu::{TextureFormat, TextureUsages};

/// Texels per row are a power of two, up to two to this.
const ROW_BITS: u32 = 13;

/// An array of entries of 1, 2 or 4 words.
pub(super) struct Table {
    pub words: usize,
    pub storage: Storage,
}

pub(super) enum Storage {
    Buffer(wgpu::Buffer),
    Texture(wgpu::TextureView),
}

/// The nodes and the items of a hierarchy.
pub(super) struct BvhTables {
    pub nodes: Table,
    pub items: Table,
}

impl Table {
    /// The WGSL function `name(index)`, and the variable that it reads.
    pub fn declaration(&self, name: &str) -> String {
        let (entry, swizzle) = [("u32", "x"), ("vec2u", "xy"), ("vec4u", "xyzw")][self.words / 2];
        let (variable, read) = match self.storage {
            Storage::Buffer(_) => (
                format!("var<storage, read> {name}_data: array<{entry}>"),
                format!("{name}_data[i]"),
            ),
            Storage::Texture(_) => {
                let place = format!("vec2u(i & {}u, i >> {ROW_BITS}u)", (1 << ROW_BITS) - 1);
                (
                    format!("var {name}_data: texture_2d<u32>"),
                    format!("textureLoad({name}_data, {place}, 0).{swizzle}"),
                )
            }
        };
        format!("{variable};\nfn {name}(i: u32) -> {entry} {{ return {read}; }}")
    }
}

impl Gpu {
    pub(super) fn table<T: bytemuck::Pod>(&self, items: &[T], words: usize) -> Result<Table> {
        let (limits, entry) = (self.device.limits(), 4 * words);
        let bytes: &[u8] = if items.is_empty() { &[0; 16] } else { bytemuck::cast_slice(items) };
        if self.prefers_buffers && bytes.len() as u64 <= limits.max_storage_buffer_binding_size {
            let storage = Storage::Buffer(self.storage_of(bytes));
            return self.check().map(|()| Table { words, storage });
        }
        let width = (bytes.len() / entry).min(1 << ROW_BITS);
        let (row, megabytes) = (width * entry, bytes.len() >> 20);
        let height = bytes.len().div_ceil(row);
        ensure!(
            height <= limits.max_texture_dimension_2d as usize,
            Device,
            "{megabytes} MB are more than one texture of this GPU holds"
        );
        let format =
            [TextureFormat::R32Uint, TextureFormat::Rg32Uint, TextureFormat::Rgba32Uint][words / 2];
        let texture = self.texture([width as u32, height as u32], format, TextureUsages::empty());
        self.write_texture(&texture, bytes)?;
        Ok(Table { words, storage: Storage::Texture(texture.create_view(&Default::default())) })
    }

    /// `item` turns an item into whole texels.
    pub(super) fn bvh_tables<T, P: bytemuck::Pod>(
        &self,
        bvh: &Bvh<T>,
        item: impl Fn(&T) -> P,
    ) -> Result<BvhTables> {
        let items: Vec<P> = bvh.items.iter().map(item).collect();
        Ok(BvhTables { nodes: self.table(&bvh.nodes, 4)?, items: self.table(&items, 4)? })
    }

    /// A texture that can be sampled and copied, besides `usage`.
    pub(super) fn texture(
        &self,
        size: [u32; 2],
        format: TextureFormat,
        usage: TextureUsages,
    ) -> wgpu::Texture {
        self.device.create_texture(&texture_descriptor(size, format, usage))
    }

    /// Fills `texture` row by row, with zeros after `bytes`.
    pub(super) fn write_texture(&self, texture: &wgpu::Texture, bytes: &[u8]) -> Result<()> {
        let row = (texture.width() * texture.format().block_copy_size(None).unwrap_or(4)) as usize;
        // In parts, so that the staging memory stays small.
        let rows_at_once = (1 << 25) / row;
        for (index, part) in bytes.chunks(rows_at_once * row).enumerate() {
            let (mut part, rows) = (Cow::from(part), part.len().div_ceil(row));
            if part.len() < rows * row {
                part.to_mut().resize(rows * row, 0);
            }
            let origin = wgpu::Origin3d { x: 0, y: (index * rows_at_once) as u32, z: 0 };
            let layout = wgpu::TexelCopyBufferLayout {
                offset: 0,
                bytes_per_row: Some(row as u32),
                rows_per_image: None,
            };
            let size = wgpu::Extent3d { height: rows as u32, ..texture.size() };
            self.queue.write_texture(
                wgpu::TexelCopyTextureInfo { origin, ..texture.as_image_copy() },
                &part,
                layout,
                size,
            );
            self.queue.submit([]);
            self.wait()?;
        }
        Ok(())
    }
}

pub(super) fn texture_descriptor(
    [width, height]: [u32; 2],
    format: TextureFormat,
    usage: TextureUsages,
) -> wgpu::TextureDescriptor<'static> {
    wgpu::TextureDescriptor {
        label: None,
        size: wgpu::Extent3d { width, height, depth_or_array_layers: 1 },
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format,
        usage: usage
            | TextureUsages::TEXTURE_BINDING
            | TextureUsages::COPY_DST
            | TextureUsages::COPY_SRC,
        view_formats: &[],
        texture_binding_view_dimension: None,
    }
}
