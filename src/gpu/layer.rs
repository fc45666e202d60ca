//! A layer on the GPU: its packed blocks and its look-ups. The shader side is `shaders/layer.wgsl`.

use super::Gpu;
use super::pass::Pass;
use super::records::PatchRecord;
use super::table::Table;
use crate::model::{Layer, Shape};
use crate::plan::{Channels, Header, Packed};
use crate::{LookupKind, Result};
use std::sync::Arc;

/// Blocks of up to this many numbers are held in registers, with their loops written out.
const SMALL_BLOCK: usize = 256;
/// The same for one channel and for several on hardware, where a thread has 256 registers for all its
/// layers and its work. `scripts/test shaders` checks that they suffice.
const SMALL_ON_HARDWARE: [usize; 2] = [64, 48];

pub(super) struct LayerTables {
    /// Per element its header, then its block.
    elements: Table,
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

    fn maps(&self, shape: &Shape) -> Result<Arc<LayerTables>> {
        shape.cache.get(self.id, || self.upload(&shape.map, &*Packed::of_shape(shape)?))
    }

    /// Gives `pass` what `shaders/map.wgsl` and `shaders/parts.wgsl` read, with `prefix` on the names.
    pub(super) fn bind_shape(&self, pass: &mut Pass, prefix: &str, shape: &Shape) -> Result<()> {
        let parts = shape.parts()?;
        let tables = shape.cache.get(self.id, || self.bvh_tables(&parts.bvh, |part| *part))?;
        pass.layer(&format!("{prefix}maps"), &*self.maps(shape)?)
            .bvh(&format!("{prefix}parts"), &tables)
            .define("OVERLAP", parts.overlap);
        Ok(())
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
            let first_element = packed.first_element[index];
            patches.push(PatchRecord::new(patch, firsts[0], firsts[1], first_element));
        }
        let block = packed.channels() * packed.channel_size() * size_of::<f32>();
        let bytes = bytemuck::cast_slice(&packed.numbers);
        Ok(LayerTables {
            elements: self.strided_table::<Header>(bytes, size_of::<Header>() + block)?,
            words: self.table(&words)?,
            nodes: self.table(&nodes)?,
            patches: self.table(&patches)?,
            constants: constants(packed, layer, !nodes.is_empty(), self.as_hardware),
            orders: packed.orders,
            scale: packed.scale,
        })
    }
}

fn constants(
    packed: &Packed<f32>,
    layer: &Layer,
    has_trees: bool,
    as_hardware: bool,
) -> Vec<(&'static str, usize)> {
    let ([nu, nv, nw], channels) = (packed.orders, packed.channels());
    let limit =
        if as_hardware { SMALL_ON_HARDWARE[usize::from(channels > 1)] } else { SMALL_BLOCK };
    let small = channels * packed.channel_size() <= limit && channels <= 9;
    // On hardware the budget stands for time. A software driver counts only the loops that are left.
    let is_free = small && !as_hardware;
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
        ("on_hardware", as_hardware.into()),
        // Loop iterations for one evaluation, and for one pass over the channels.
        ("cost", if is_free { 0 } else { channels * (2 + nw * (nv + 2)) }),
        ("loops", if is_free { 0 } else { channels + 1 }),
        ("octree", (layer.patches[0].lookup.kind == LookupKind::Octree).into()),
        ("has_trees", has_trees.into()),
        ("has_slants", layer.has_slants.into()),
    ]
}

impl Pass {
    pub fn layer(&mut self, name: &str, tables: &LayerTables) -> &mut Self {
        for (constant, value) in &tables.constants {
            self.define(format!("{name}_{constant}"), *value);
        }
        let parts = [
            ("elements", &tables.elements),
            ("words", &tables.words),
            ("nodes", &tables.nodes),
            ("patches", &tables.patches),
        ];
        parts
            .into_iter()
            .fold(self, |pass, (part, table)| pass.table(&format!("{name}_{part}"), table))
    }
}
