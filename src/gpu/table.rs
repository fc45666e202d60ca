//! Read-only arrays for the shaders, in a buffer or in a texture.
//!
//! A texture holds far more than the 128 MiB that some drivers allow a storage binding, and
//! software drivers read it several times faster.
//!
//! The WGSL that decodes a record from its texels is written here, from the offsets of the Rust
//! struct. It sets each field by name, so one that WGSL lacks or gives another type fails to compile.

use super::Gpu;
use super::download::STAGING_BYTES;
use super::layout::{Member, Shared};
use crate::Result;
use crate::lookup::Bvh;
use std::borrow::Cow;
use wgpu::{TextureFormat, TextureUsages};

/// Texels per row are a power of two, up to two to this.
const ROW_BITS: u32 = 13;

/// An array of records, each a whole number of texels.
pub(super) struct Table {
    /// Words per texel: 1, 2 or 4.
    words: usize,
    /// The WGSL that reads a record, with `$` for the table's name.
    decoder: String,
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
    /// The variable, and these WGSL functions of an index: `name` gives a record, `name_texel` a texel
    /// and `name_rest` the index of the first texel after a record.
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
        let decoder = self.decoder.replace('$', name);
        format!("{variable};\nfn {name}_texel(i: u32) -> {entry} {{ return {read}; }}\n{decoder}")
    }
}

/// Words per texel in a table of `T`.
const fn texel_words<T>() -> usize {
    let size = size_of::<T>();
    assert!(size == 4 || size == 8 || size.is_multiple_of(16), "a record must be whole texels");
    if size < 16 { size / 4 } else { 4 }
}

/// The WGSL that reads a `T` from every `stride` bytes. Compilers drop the texels that go unused.
fn decoder<T: Shared>(stride: usize) -> String {
    let (wgsl, texel) = (T::wgsl(), 4 * const { texel_words::<T>() });
    let (length, stride) = (size_of::<T>() / texel, stride / texel);
    let read = |wgsl: &str, offset: usize, size: usize| {
        // A texel of one word is no vector.
        let part = &"xyzw"[offset % texel / 4..][..size / 4];
        let swizzle = if size == texel { String::new() } else { format!(".{part}") };
        format!("bitcast<{wgsl}>(texel_{}{swizzle})", offset / texel)
    };
    let mut body: Vec<String> =
        (0..length).map(|n| format!("let texel_{n} = $_texel({stride}u * i + {n}u);")).collect();
    match &T::members()[..] {
        [] => body.push(format!("let record = {};", read(&wgsl, 0, size_of::<T>()))),
        members => {
            body.push(format!("var record: {wgsl};"));
            body.extend(members.iter().map(|Member { name, wgsl, offset, size }| {
                format!("record.{name} = {};", read(wgsl, *offset, *size))
            }));
        }
    }
    format!(
        "fn $(i: u32) -> {wgsl} {{\n{}\nreturn record;\n}}\n\
         fn $_rest(i: u32) -> u32 {{ return {stride}u * i + {length}u; }}",
        body.join("\n")
    )
}

impl Gpu {
    pub(super) fn table<T: Shared>(&self, records: &[T]) -> Result<Table> {
        self.strided_table::<T>(bytemuck::cast_slice(records), size_of::<T>())
    }

    /// A table with a `T` at the start of every `stride` bytes.
    pub(super) fn strided_table<T: Shared>(&self, bytes: &[u8], stride: usize) -> Result<Table> {
        let (words, decoder) = (texel_words::<T>(), decoder::<T>(stride));
        let (limits, entry) = (self.device.limits(), 4 * words);
        let bytes = if bytes.is_empty() { &[0; 16] } else { bytes };
        if self.as_hardware && bytes.len() as u64 <= limits.max_storage_buffer_binding_size {
            let storage = Storage::Buffer(self.storage_of(bytes));
            return self.check().map(|()| Table { words, decoder, storage });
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
        Ok(Table {
            words,
            decoder,
            storage: Storage::Texture(texture.create_view(&Default::default())),
        })
    }

    /// `item` turns an item into its record.
    pub(super) fn bvh_tables<T, P: Shared>(
        &self,
        bvh: &Bvh<T>,
        item: impl Fn(&T) -> P,
    ) -> Result<BvhTables> {
        let items: Vec<P> = bvh.items.iter().map(item).collect();
        Ok(BvhTables { nodes: self.table(&bvh.nodes)?, items: self.table(&items)? })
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
        let row = row_bytes(texture);
        // In parts, so that the staging memory stays small.
        let rows_at_once = STAGING_BYTES / row;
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
            if rows == rows_at_once {
                self.queue.submit([]);
                self.wait()?;
            }
        }
        self.check()
    }
}

pub(super) fn row_bytes(texture: &wgpu::Texture) -> usize {
    (texture.width() * texture.format().block_copy_size(None).unwrap_or(4)) as usize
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
