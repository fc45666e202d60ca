//! The elements of a box in order of depth, with what is known of the field on each.

use super::{Channels, Packed, Plan, Record};
use crate::Result;
use crate::lookup::order::{Branch, CLUSTER, DepthOrder};
use crate::model::Layer;
use glam::{DVec3, Vec3};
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
    /// About how far its gradient turns: from 0, to 1 where that may vanish.
    pub turn: [f32; CLUSTER],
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
            let mesh = &layer.patches[0].blocks.mesh;
            let of_node = |branch: &Branch| match branch {
                Branch::Split { .. } => Summary { range: [0.0; 2], leaves: None },
                Branch::Cluster(cluster) => {
                    let elements =
                        cluster.elements[..cluster.count].iter().map(|&element| element as usize);
                    let sized = elements.map(|element| (element, mesh.element(element).size()));
                    let (range, leaves) = summarise(sized, values, channels, &weights);
                    Summary { range, leaves: Some(Box::new(leaves)) }
                }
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

/// The same bounds for a layer whose patches are one element each, a cluster of them at a time.
pub(crate) struct CellBounds {
    pub range: [f32; 2],
    pub clusters: Vec<Leaves>,
}

impl CellBounds {
    /// `values` are those of `plan`, and `size` gives the proportions of each cell in space.
    pub fn of(
        plan: &Plan,
        values: &Packed<f32>,
        size: impl Fn(usize) -> DVec3 + Sync,
    ) -> Result<Arc<Self>> {
        let (layer, channels) = (&plan.layer, plan.channels);
        layer.cache.get(plan.field.shape.id << 16 | channels.key(), || {
            let (weights, count) = (weights(values.orders), layer.patches.len());
            let of_cluster = |first: usize| {
                let cells = (first..count).take(CLUSTER).map(|cell| (cell, size(cell)));
                summarise(cells, values, channels, &weights)
            };
            let (ranges, clusters): (Vec<_>, _) =
                (0..count).into_par_iter().step_by(CLUSTER).map(of_cluster).unzip();
            let range = ranges.into_iter().reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]);
            Ok(Self { range: range.unwrap_or_default(), clusters })
        })
    }
}

/// What a coefficient of a block adds, per unit of its size.
struct Weight {
    /// To the two defects, and to how far the field strays from the middle. Along a segment, no product of
    /// centred coordinates adds more than a power of `s`.
    defects: Vec3,
    /// To the derivatives in the middle, and to how far those stray.
    slopes: Vec3,
    strays: Vec3,
}

fn weights(orders: [usize; 3]) -> Vec<Weight> {
    let of_term = |term: usize| {
        let powers = Vec3::from(crate::base::grid_position(term, orders).map(|power| power as f32));
        let reaches = |degree: f32| f32::from(powers.element_sum() >= degree);
        Weight {
            defects: Vec3::new(
                reaches(2.0) * MIDPOINT_DEFECT,
                reaches(4.0) * GAUSS_DEFECT,
                reaches(1.0),
            ),
            slopes: powers * (1.0 - reaches(2.0)),
            strays: powers * reaches(2.0),
        }
    };
    (0..orders.iter().product()).map(of_term).collect()
}

/// The two defects of the length of a straight vector that strays by `spread` and is no shorter than
/// `least`. They run from those of a kink, at zero, to the first terms of the root's series.
fn defects_of_length(spread: f32, least: f32) -> [f32; 2] {
    let nearness = |rate: f32| spread / (spread + rate * least.max(0.0) + f32::MIN_POSITIVE);
    [0.5 * spread * nearness(3.0), 0.088 * spread * nearness(2.0).powi(3)]
}

/// The range and the leaves of some `elements`, each with its size.
fn summarise(
    elements: impl Iterator<Item = (usize, DVec3)>,
    values: &Packed<f32>,
    channels: Channels,
    weights: &[Weight],
) -> ([f32; 2], Leaves) {
    let (mut leaves, mut range) = (Leaves::default(), [f32::INFINITY, f32::NEG_INFINITY]);
    let (is_length, root) = (channels == Channels::All, |squares: Vec3| squares.map(f32::sqrt));
    for (leaf, (element, size)) in elements.enumerate() {
        let Record { header, coefficients } = values.records(0).get(element);
        // Squares summed over the channels, and the derivatives of half the squared length.
        let ([mut defects, mut slopes, mut strays, mut along], mut middle) = ([Vec3::ZERO; 4], 0.0);
        for channel in coefficients.chunks(values.channel_size()) {
            let mut own = [Vec3::ZERO; 3];
            for (&c, weight) in channel.iter().zip(weights) {
                own = [
                    own[0] + c.abs() * weight.defects,
                    own[1] + c * weight.slopes,
                    own[2] + c.abs() * weight.strays,
                ];
            }
            [defects, slopes, strays] =
                [defects + own[0] * own[0], slopes + own[1] * own[1], strays + own[2] * own[2]];
            (along, middle) = (along + channel[0] * own[1], middle + channel[0] * channel[0]);
        }
        let ([mut midpoint, mut gauss, spread], mut slopes, mut strays) =
            (root(defects).to_array(), root(slopes), root(strays));
        if is_length {
            let (own, length) =
                (defects_of_length(spread, header.least), middle.sqrt() + f32::MIN_POSITIVE);
            (midpoint, gauss) = (midpoint + own[0], gauss + own[1]);
            (slopes, strays) = (along / length, strays + slopes * (spread / length).min(1.0));
        }
        let [slope, stray] =
            [slopes, strays].map(|v| (v * (size.min_element() / size).as_vec3()).length());
        leaves.turn[leaf] = stray / (slope + stray + f32::MIN_POSITIVE);
        (leaves.midpoint_defect[leaf], leaves.gauss_defect[leaf]) = (midpoint, gauss);
        (leaves.least[leaf], leaves.greatest[leaf]) = (header.least, header.greatest);
        range = [range[0].min(header.least), range[1].max(header.greatest)];
    }
    (range, leaves)
}
