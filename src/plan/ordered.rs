//! The elements of a box in order of depth, with what is known of the field on each.

use super::{Channels, Packed, Record};
use crate::Result;
use crate::lookup::order::{Branch, CLUSTER, Cluster, DepthOrder};
use crate::model::Layer;
use glam::Vec2;
use rayon::prelude::*;
use std::sync::Arc;

/// The two-point Gauss rule misses the mean of a power of degree four or more by at most this.
const GAUSS_DEFECT: f32 = 0.11;
/// A midpoint misses the mean of a power of degree two or more by at most this.
const MIDPOINT_DEFECT: f32 = 1.0 / 3.0;

/// Bounds on the normalised field along any segment through each leaf of a cluster.
#[derive(Default)]
pub(crate) struct Leaves {
    pub least: [f32; CLUSTER],
    pub greatest: [f32; CLUSTER],
    /// Its mean, less its value in the middle.
    pub midpoint_defect: [f32; CLUSTER],
    /// Its mean, less that of the two Gauss samples.
    pub gauss_defect: [f32; CLUSTER],
}

/// The field within one node of the tree.
pub(crate) struct Summary {
    pub range: [f32; 2],
    /// Present for a cluster.
    pub leaves: Option<Box<Leaves>>,
}

pub(crate) struct Ordered {
    pub tree: Arc<DepthOrder>,
    /// One per node.
    pub summaries: Vec<Summary>,
}

impl Ordered {
    /// Of the first patch of `layer`, whose packed blocks are `values`.
    pub fn of(layer: &Layer, channels: Channels, values: &Packed<f32>) -> Result<Arc<Self>> {
        layer.cache.get(channels.key(), || {
            let (tree, weights) = (layer.patches[0].lookup.depth_order()?, weights(values.orders));
            let of_node = |branch: &Branch| match branch {
                Branch::Split { .. } => Summary { range: [0.0; 2], leaves: None },
                Branch::Cluster(cluster) => summarise(cluster, values, &weights),
            };
            let mut summaries: Vec<_> =
                tree.0.par_iter().map(|node| of_node(&node.branch)).collect();
            for (index, node) in tree.0.iter().enumerate().rev() {
                if let Branch::Split { skip, .. } = node.branch {
                    let [lower, upper] = [1, skip].map(|child| summaries[index + child].range);
                    summaries[index].range = [lower[0].min(upper[0]), lower[1].max(upper[1])];
                }
            }
            Ok(Self { tree, summaries })
        })
    }
}

/// What each coefficient of a block adds to the two defects, per unit of its size. Along a segment, no
/// product of centred coordinates has larger ones than a power of `s`.
fn weights(orders: [usize; 3]) -> Vec<Vec2> {
    let of_term = |term: usize| {
        let degree: usize = crate::base::grid_position(term, orders).iter().sum();
        Vec2::new(f32::from(degree >= 2) * MIDPOINT_DEFECT, f32::from(degree >= 4) * GAUSS_DEFECT)
    };
    (0..orders.iter().product()).map(of_term).collect()
}

fn summarise(cluster: &Cluster, values: &Packed<f32>, weights: &[Vec2]) -> Summary {
    let (mut leaves, mut range) = (Box::<Leaves>::default(), [f32::INFINITY, f32::NEG_INFINITY]);
    for (leaf, &element) in cluster.elements[..cluster.count].iter().enumerate() {
        let Record { header, coefficients } = values.records(0).get(element as usize);
        let of_channel = |channel: &[f32]| {
            channel.iter().zip(weights).map(|(c, &weight)| c.abs() * weight).sum()
        };
        let squares: Vec2 = coefficients
            .chunks(values.channel_size())
            .map(of_channel)
            .map(|sum: Vec2| sum * sum)
            .sum();
        (leaves.midpoint_defect[leaf], leaves.gauss_defect[leaf]) =
            (squares.x.sqrt(), squares.y.sqrt());
        (leaves.least[leaf], leaves.greatest[leaf]) = (header.least, header.greatest);
        range = [range[0].min(header.least), range[1].max(header.greatest)];
    }
    Summary { range, leaves: Some(leaves) }
}
