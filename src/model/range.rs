//! The range of a field, by branch and bound on the hulls of its blocks.

use super::{Channels, Layer};
use crate::Figure;
use crate::spline::Blocks;
use crate::spline::bernstein::{Conversion, convert};
use rayon::prelude::*;
use std::array::from_fn;
use std::collections::BinaryHeap;

const TOLERANCE: f64 = 1e-3;
/// Coefficients that the search for one end may subdivide. It ends sooner unless the extreme is
/// taken along a whole surface, and there the best value is found early.
const BUDGET: usize = 400_000;

pub(super) struct Range(pub [f64; 2]);

pub(super) fn find(layer: &Layer, channels: Channels) -> Range {
    let hull = |blocks: &Blocks, block: &[f64]| channels.hull(blocks, block);
    // Corner coefficients are values, and the hull of one coefficient is that value.
    let at_corners = |blocks: &Blocks, corners: [&[f64]; 8]| {
        corners.into_iter().map(|corner| hull(blocks, corner)).fold(EMPTY, join)
    };
    let elements = || {
        let patches = layer.patches.par_iter().map(|patch| &patch.blocks);
        patches.flat_map(|blocks| {
            (0..blocks.mesh.len()).into_par_iter().map(move |i| (blocks, blocks.block(i)))
        })
    };
    let reached = elements()
        .map(|(blocks, block)| at_corners(blocks, blocks.corners(block)))
        .reduce(|| EMPTY, join);

    let search = |end: usize| {
        let sign = [-1.0, 1.0][end];
        let mut reached = reached;
        let beats = |bound: f64, reached: &[f64; 2]| {
            sign * (bound - reached[end]) > 0.5 * TOLERANCE * (reached[1] - reached[0])
        };
        let promise = |blocks, block: &[f64], reached: &[f64; 2]| {
            let bound = hull(blocks, block)[end];
            beats(bound, reached).then_some(sign * bound)
        };
        let of_element = |(blocks, block)| {
            let promise = promise(blocks, block, &reached)?;
            Some(Candidate { promise, blocks, block: blocks.collapsed(block).into_owned() })
        };
        let mut open: BinaryHeap<_> = elements().filter_map(of_element).collect();
        let mut spent = 0;
        while let Some(best) =
            open.pop().filter(|best| spent < BUDGET && beats(sign * best.promise, &reached))
        {
            spent += best.block.len().min(BUDGET / 1000);
            for part in eighths(best.blocks, &best.block) {
                let corners =
                    Figure::Box.corners(best.blocks.orders, best.blocks.channels(), &part);
                reached = join(reached, at_corners(best.blocks, corners));
                open.extend(promise(best.blocks, &part, &reached).map(|promise| Candidate {
                    promise,
                    blocks: best.blocks,
                    block: part,
                }));
            }
        }
        reached[end]
    };
    Range(rayon::join(|| search(0), || search(1)).into())
}

pub(super) const EMPTY: [f64; 2] = [f64::INFINITY, f64::NEG_INFINITY];

pub(super) fn join(a: [f64; 2], b: [f64; 2]) -> [f64; 2] {
    [a[0].min(b[0]), a[1].max(b[1])]
}

fn eighths(blocks: &Blocks, block: &[f64]) -> [Vec<f64>; 8] {
    let halves = blocks
        .orders
        .map(|order| [0.0, 0.5].map(|a| Conversion::to_interval(order, order, a, a + 0.5)));
    from_fn(|i| {
        let mut part = block.to_vec();
        convert(
            &from_fn(|a| halves[a][i >> a & 1].clone()),
            blocks.channels(),
            &mut part,
            &mut Vec::new(),
        );
        part
    })
}

/// Part of a block that may hold a more extreme value, ordered by how extreme.
struct Candidate<'a> {
    promise: f64,
    blocks: &'a Blocks,
    /// On a box, whatever the figure.
    block: Vec<f64>,
}

impl Ord for Candidate<'_> {
    fn cmp(&self, other: &Self) -> std::cmp::Ordering {
        self.promise.total_cmp(&other.promise)
    }
}

impl PartialOrd for Candidate<'_> {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Candidate<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Candidate<'_> {}
