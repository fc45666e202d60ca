//! A k-d tree that puts elements in order from front to back, for any ray.
//!
//! A ray passes the two sides of a split in an order that only the sign of its direction decides. So
//! all rays of one *octant* of directions share one order of the leaves. Splits avoid cutting
//! elements; where boxes interlock, an element is cut and each part is a leaf.

use super::{Keys, Lookup};
use crate::Result;
use crate::base::join_if;
use crate::spline::Cell;
use std::array::from_fn;
use std::sync::Arc;

/// The most leaves of a cluster: whole vectors of any SIMD width, and a `u64` of four bits each.
pub(crate) const CLUSTER: usize = 16;
/// Fewer elements than this are not worth a task of their own.
const LEAST_PARALLEL: usize = 4096;
/// A cut element costs as much as this many more on the fuller side of a split.
const CUT_COST: usize = 32;

/// The leaves of a small subtree, laid out for SIMD.
pub(crate) struct Cluster {
    /// The keys of each leaf's corners, axis by axis.
    pub low: [[u32; CLUSTER]; 3],
    pub high: [[u32; CLUSTER]; 3],
    pub elements: [u32; CLUSTER],
    /// Per octant the leaves from front to back, four bits each. Bit `a` of an octant is set if its rays
    /// run backwards along axis `a`.
    pub orders: [u64; 8],
    pub count: usize,
}

pub(crate) enum Branch {
    /// The lower side is the next node, and the upper one is `skip` nodes on.
    Split {
        axis: usize,
        skip: usize,
    },
    Cluster(Box<Cluster>),
}

pub(crate) struct Node {
    /// In keys.
    pub cell: Cell,
    pub branch: Branch,
}

/// The root comes first.
pub(crate) struct DepthOrder(pub Vec<Node>);

impl Lookup {
    /// Builds it on first use. Call it on the library's pool.
    pub fn depth_order(&self) -> Result<Arc<DepthOrder>> {
        self.cache.get(0, || {
            let mut parts: Vec<Part> = self.mesh.cells.iter().copied().zip(0..).collect();
            let (region, mut nodes) = (Cell::hull(self.mesh.cells.iter().copied()), Vec::new());
            Builder::new(&self.keys).grow(region, &mut parts, &mut nodes);
            Ok(DepthOrder(nodes))
        })
    }
}

/// An element or a part of one, in positions among the knots, and its number.
type Part = (Cell, u32);

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Split {
    cost: usize,
    axis: usize,
    knot: u32,
    cuts: usize,
}

struct Builder<'a> {
    keys: &'a Keys,
    /// The knots that a split may lie on, and per knot the parts that start there, and that end there or
    /// since the knot before.
    knots: Vec<u32>,
    counts: Vec<[usize; 2]>,
}

impl<'a> Builder<'a> {
    fn new(keys: &'a Keys) -> Self {
        Self { keys, knots: Vec::new(), counts: Vec::new() }
    }

    /// Appends the tree of `parts`, which fill `region`.
    fn grow(&mut self, region: Cell, parts: &mut [Part], nodes: &mut Vec<Node>) {
        let cell = self.keys.of_cell(&region);
        if let Some(cluster) = self.cluster(region, parts) {
            return nodes.push(Node { cell, branch: Branch::Cluster(cluster) });
        }
        let (split, index, mut spare) = (self.best_split(&region, parts), nodes.len(), Vec::new());
        let is_large = parts.len() >= LEAST_PARALLEL;
        let [(below, lower), (above, upper)] = divide(region, parts, split, &mut spare);
        nodes.push(Node { cell, branch: Branch::Split { axis: split.axis, skip: 0 } });
        let mut later = Vec::new();
        let keys = self.keys;
        join_if(
            is_large,
            || self.grow(below, lower, nodes),
            || Self::new(keys).grow(above, upper, &mut later),
        );
        nodes[index].branch = Branch::Split { axis: split.axis, skip: nodes.len() - index };
        nodes.append(&mut later);
    }

    /// `None` if there are too many leaves.
    fn cluster(&mut self, region: Cell, parts: &mut [Part]) -> Option<Box<Cluster>> {
        if parts.len() > CLUSTER {
            return None;
        }
        let (low, high) = ([[0; CLUSTER]; 3], [[0; CLUSTER]; 3]);
        let mut cluster =
            Box::new(Cluster { low, high, elements: [0; CLUSTER], orders: [0; 8], count: 0 });
        cluster.orders = self.add_leaves(region, parts, &mut cluster)?;
        Some(cluster)
    }

    /// Gives the orders of the leaves that it adds.
    fn add_leaves(
        &mut self,
        region: Cell,
        parts: &mut [Part],
        cluster: &mut Cluster,
    ) -> Option<[u64; 8]> {
        let first = cluster.count;
        if let [(cell, element)] = *parts {
            *cluster.elements.get_mut(first)? = element;
            let keys = self.keys.of_cell(&cell);
            for axis in 0..3 {
                (cluster.low[axis][first], cluster.high[axis][first]) =
                    (keys.low[axis], keys.high[axis]);
            }
            cluster.count += 1;
            return Some([first as u64; 8]);
        }
        let (split, mut spare) = (self.best_split(&region, parts), Vec::new());
        let [(below, lower), (above, upper)] = divide(region, parts, split, &mut spare);
        let (lower, middle) = (self.add_leaves(below, lower, cluster)?, cluster.count);
        let upper = self.add_leaves(above, upper, cluster)?;
        Some(from_fn(|octant| match octant >> split.axis & 1 {
            0 => lower[octant] | upper[octant] << (4 * (middle - first)),
            _ => upper[octant] | lower[octant] << (4 * (cluster.count - middle)),
        }))
    }

    /// Long axes are tried first, which keeps clusters compact, and a clean, fairly even split is taken
    /// at once. Of two or more parts, one starts inside the region along some axis.
    fn best_split(&mut self, region: &Cell, parts: &[Part]) -> Split {
        let mut axes = [0, 1, 2];
        axes.sort_unstable_by_key(|&axis| (region.low[axis].wrapping_sub(region.high[axis]), axis));
        let mut best = Split { cost: usize::MAX, axis: 0, knot: 0, cuts: 0 };
        for axis in axes {
            best = self.best_along(axis, region, parts).map_or(best, |split| split.min(best));
            if best.cuts == 0 && best.cost <= parts.len() * 3 / 4 {
                break;
            }
        }
        best
    }

    fn best_along(&mut self, axis: usize, region: &Cell, parts: &[Part]) -> Option<Split> {
        let (start, end) = (region.low[axis], region.high[axis]);
        // With few knots in the region, counting into all of them is quicker than sorting.
        let is_dense = (end - start) as usize <= 4 * parts.len();
        self.knots.clear();
        if is_dense {
            self.knots.extend(start..end);
        } else {
            self.knots.extend(parts.iter().map(|(cell, _)| cell.low[axis]));
            self.knots.sort_unstable();
            self.knots.dedup();
        }
        self.counts.clear();
        self.counts.resize(self.knots.len() + 1, [0; 2]);
        let place = |knot: u32| {
            if is_dense {
                (knot - start) as usize
            } else {
                self.knots.partition_point(|&k| k < knot)
            }
        };
        for (cell, _) in parts {
            self.counts[place(cell.low[axis])][0] += 1;
            self.counts[place(cell.high[axis])][1] += 1;
        }
        let (mut started, mut ended) = (0, 0);
        let splits = self.knots.iter().zip(&self.counts).filter_map(|(&knot, &[starts, ends])| {
            let below = started;
            (started, ended) = (started + starts, ended + ends);
            let (above, cuts) = (parts.len() - ended, below - ended);
            (starts > 0 && below > 0).then_some(Split {
                cost: below.max(above) + CUT_COST * cuts,
                axis,
                knot,
                cuts,
            })
        });
        splits.min()
    }
}

/// The region and the parts on each side of `split`. `spare` holds them if some are cut in two.
fn divide<'a>(
    region: Cell,
    mut parts: &'a mut [Part],
    split: Split,
    spare: &'a mut Vec<Part>,
) -> [(Cell, &'a mut [Part]); 2] {
    let Split { axis, knot, .. } = split;
    let halves = |mut lower: Cell| {
        let mut upper = lower;
        (lower.high[axis], upper.low[axis]) =
            (lower.high[axis].min(knot), upper.low[axis].max(knot));
        [lower, upper]
    };
    if split.cuts > 0 {
        let sides =
            parts.iter().flat_map(|&(cell, element)| halves(cell).map(|half| (half, element)));
        spare.extend(sides.filter(|(half, _)| half.low[axis] < half.high[axis]));
        parts = spare;
    }
    // Without a branch, which would be taken at random.
    let mut count = 0;
    for index in 0..parts.len() {
        let is_below = parts[index].0.low[axis] < knot;
        parts.swap(count, index);
        count += usize::from(is_below);
    }
    let ([below, above], (lower, upper)) = (halves(region), parts.split_at_mut(count));
    [(below, lower), (above, upper)]
}
