//! The records that shaders read from tables.

use super::layout::share;
use crate::lookup::{BvhNode, Node};
use crate::model::{Part, Patch};
use crate::plan::{Capsule, Header, Section, Window};

share! {
    BvhNode as BvhNode in "common" { low, axis, high, items }
    Node as TreeNode in "common" { word, split }
    Header as Header in "common" { low, least, high, greatest }
    PatchRecord as PatchRecord in "common" {
        extent, first_word, blocks, first_node, drop_bits, first_element, factor, slanted_axes, shift
    }
    Section as Section in "render/" { start, end, reach, lit_reach, base, change, rate }
    Part as Part in "parts" {
        first_axis, second_axis, third_axis, cut, centre, rank, low, patch as patch_index, high, element
    }
    Window as Window in "render/" { opens, closes, slabs }
    Triangle as Triangle in "render/" { a, b, c }
    Capsule as Capsule in "tubes" { start, end }
}

/// A patch's look-up, and where its parts start in the tables of its layer.
#[derive(Clone, Copy, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub(super) struct PatchRecord {
    /// The size of the parameter box in keys.
    extent: [u32; 3],
    first_word: u32,
    /// The number of blocks per axis. That of a key is `(key >> drop_bits) * factor >> shift`.
    blocks: [u32; 3],
    first_node: u32,
    drop_bits: [u32; 3],
    first_element: u32,
    factor: [u32; 3],
    /// So many, the first, add up to one on a slanted face.
    slanted_axes: u32,
    shift: [u32; 3],
    padding: u32,
}

impl PatchRecord {
    pub fn new(
        Patch { blocks, lookup }: &Patch,
        first_word: usize,
        first_node: usize,
        first_element: usize,
    ) -> Self {
        Self {
            extent: lookup.keys.extent,
            blocks: lookup.grid.map(|axis| axis.count),
            drop_bits: lookup.grid.map(|axis| axis.drop_bits),
            factor: lookup.grid.map(|axis| axis.factor),
            shift: lookup.grid.map(|axis| axis.shift),
            slanted_axes: blocks.figure.slanted_axes() as u32,
            first_word: first_word as u32,
            first_node: first_node as u32,
            first_element: first_element as u32,
            ..Self::default()
        }
    }
}

/// A triangle of a trim mesh, with a texel for each corner.
#[derive(Clone, Copy, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub(super) struct Triangle {
    a: [f32; 3],
    padding_after_a: u32,
    b: [f32; 3],
    padding_after_b: u32,
    c: [f32; 3],
    padding: u32,
}

impl Triangle {
    pub fn new(&[a, b, c]: &crate::scene::Triangle) -> Self {
        Self { a, b, c, ..Self::default() }
    }
}
