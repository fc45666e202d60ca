//! A layer on the GPU: its packed blocks and its look-ups. The shader side is `shaders/layer.wgsl`.

use super::Gpu;
use super::pass::Pass;
use super::table::Table;
use crate::lookup::Lookup;
use crate::model::{Layer, Shape};
use crate::plan::{Channels, Packed};
use crate::{LookupKind, Result};
use std::sync::Arc;

/// Blocks of up to this many numbers are held in registers, with their loops written out.
const SMALL_BLOCK: usize = 256;

pub(super) struct LayerTables {
    blocks: Table,
    words: Table,
    nodes: Table,
    patches: Table,
    constants: Vec<(&'static str, usize)>,
    pub orders: [usize; 3],
    /// What the components were divided by.
    pub scale: f64,
}

impl LayerTables {
    pub fn is_small(&self) -> bool {
        self.constants.contains(&("small", 1))
    }
}

impl Gpu {
    pub(super) fn values(&self, layer: &Layer, channels: Channels) -> Result<Arc<LayerTables>> {
        layer.cache.get(self.id << 16 | channels.key(), || {
            self.upload(layer, &Packed::of_values_uncached(layer, channels)?)
        })
    }

    pub(super) fn maps(&self, shape: &Shape) -> Result<Arc<LayerTables>> {
        shape.cache.get(self.id, || self.upload(&shape.map, &*Packed::of_shape(shape)?))
    }

    fn upload(&self, layer: &Layer, packed: &Packed<f32>) -> Result<LayerTables> {
        let (mut words, mut nodes, mut patches) = (Vec::new(), Vec::new(), Vec::new());
        log::info!("uploading {} bytes of blocks", size_of_val(&packed.numbers[..]));
        let mut firsts = [0; 2];
        for (index, patch) in layer.patches.iter().enumerate() {
            if index == 0 || !Arc::ptr_eq(&patch.lookup, &layer.patches[index - 1].lookup) {
                firsts = [words.len(), nodes.len()];
                words.extend_from_slice(&patch.lookup.words);
                nodes.extend_from_slice(&patch.lookup.nodes);
            }
            patches.push(patch_record(
                &patch.lookup,
                [firsts[0], firsts[1], packed.first_element[index]],
            ));
        }
        Ok(LayerTables {
            blocks: self.table(&packed.numbers, 4)?,
            words: self.table(&words, 1)?,
            nodes: self.table(&nodes, 2)?,
            patches: self.table(&patches, 4)?,
            constants: constants(packed, layer.patches[0].lookup.kind, !nodes.is_empty()),
            orders: packed.orders,
            scale: packed.scale,
        })
    }
}

fn patch_record(
    lookup: &Lookup,
    [first_word, first_node, first_element]: [usize; 3],
) -> [[u32; 4]; 5] {
    let row = |[x, y, z]: [u32; 3], w: usize| [x, y, z, w as u32];
    [
        row(lookup.keys.extent, first_word),
        row(lookup.grid.map(|axis| axis.count), first_node),
        row(lookup.grid.map(|axis| axis.drop_bits), first_element),
        row(lookup.grid.map(|axis| axis.factor), 0),
        row(lookup.grid.map(|axis| axis.shift), 0),
    ]
}

fn constants(
    packed: &Packed<f32>,
    kind: LookupKind,
    has_trees: bool,
) -> Vec<(&'static str, usize)> {
    let ([nu, nv, nw], channels) = (packed.orders, packed.channels());
    let small = channels * packed.channel_size() <= SMALL_BLOCK && channels <= 9;
    vec![
        ("nu", nu),
        ("nv", nv),
        ("nw", nw),
        ("components", packed.components),
        ("channels", channels),
        ("rational", packed.rational.into()),
        ("channel_size", packed.channel_size()),
        ("texels", channels * packed.channel_size() / 4),
        ("small", small.into()),
        // Loop iterations for one evaluation, and for one pass over the channels.
        ("cost", if small { 0 } else { channels * (2 + nw * (nv + 2)) }),
        ("loops", if small { 0 } else { channels + 1 }),
        ("octree", (kind == LookupKind::Octree).into()),
        ("has_trees", has_trees.into()),
    ]
}

impl Pass {
    pub fn layer(&mut self, name: &str, tables: &LayerTables) -> &mut Self {
        for (constant, value) in &tables.constants {
            self.define(format!("{name}_{constant}"), *value);
        }
        let parts = [
            ("blocks", &tables.blocks),
            ("words", &tables.words),
            ("nodes", &tables.nodes),
            ("patches", &tables.patches),
        ];
        parts
            .into_iter()
            .fold(self, |pass, (part, table)| pass.table(&format!("{name}_{part}"), table))
    }
}
