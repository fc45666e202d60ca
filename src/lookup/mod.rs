//! From a point to its element: k-d forest, k-d tree, octree and texture.
//!
//! All four search integer [`Keys`]. The forest is the general case: a tree is a forest of one
//! block, and a texture is a forest whose blocks need no tree.

mod batch;
mod bvh;
mod forest;
mod grid;
mod keys;
mod octree;
pub(crate) mod order;

pub(crate) use batch::{BATCH, Boxes, Search};
pub(crate) use bvh::{Bvh, BvhNode};
pub(crate) use grid::GridAxis;
pub(crate) use keys::Keys;

use crate::base::cache::Cache;
use crate::spline::{AXES, Mesh};
use crate::{Bounds, Result};
use glam::DVec3;
use std::ops::{Add, Mul, Shr};
use std::sync::Arc;

/// The top bit of a word marks a leaf, whose other bits are the element.
const LEAF: u32 = 1 << 31;
/// The two bits below [`LEAF`] are the axis of a split.
const AXIS_SHIFT: u32 = 29;
const INDEX: u32 = (1 << AXIS_SHIFT) - 1;
/// The most words that a look-up may have.
const MAX_WORDS: usize = 1 << 27;

/// How the element of a point is found.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum LookupKind {
    /// A grid of k-d trees, its resolution chosen per axis from the mesh.
    #[default]
    Forest,
    /// A forest with this many blocks per axis, from 1 to 512.
    ForestOf(u32),
    /// One k-d tree.
    Tree,
    /// An octree. All knots must be dyadic.
    Octree,
    /// A grid of element numbers. All knots must lie on one regular grid that fits in memory.
    Texture,
}

/// The size and shape of a look-up. Depths count the splits above a leaf, over all leaves.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct LookupStatistics {
    /// Blocks along each axis; the greatest over the patches.
    pub blocks: [u32; 3],
    /// Memory in bytes.
    pub bytes: usize,
    /// The depth of the shallowest leaf.
    pub least_depth: u32,
    /// The depth of the deepest leaf.
    pub greatest_depth: u32,
    /// The mean depth.
    pub mean_depth: f64,
    /// The variance of the depth.
    pub depth_variance: f64,
}

/// A split or a leaf of a k-d tree. The lower child is at the word's index, the upper one next.
#[derive(Clone, Copy, Debug, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub(crate) struct Node {
    pub word: u32,
    pub split: u32,
}

impl Node {
    /// The leaf that this is, or the index of the child that holds a key. It takes no branch.
    #[inline(always)]
    fn next(self, key: impl FnOnce(usize) -> u32) -> u32 {
        let upper = key((self.word >> AXIS_SHIFT & 3).min(2) as usize) >= self.split;
        (self.word & (LEAF | INDEX)) + u32::from(upper & (self.word & LEAF == 0))
    }
}

/// A search structure over the elements of one mesh.
#[derive(Debug)]
pub(crate) struct Lookup {
    pub mesh: Arc<Mesh>,
    pub kind: LookupKind,
    pub keys: Keys,
    pub grid: [GridAxis; 3],
    /// Per block a leaf or the index of a root in `nodes`; or all words of an octree.
    pub words: Vec<u32>,
    pub nodes: Vec<Node>,
    cache: Cache,
}

impl Lookup {
    pub fn new(mesh: Arc<Mesh>, kind: LookupKind) -> Result<Self> {
        if mesh.len() > 1 {
            log::info!("building the look-up of {} elements", mesh.len());
        }
        let keys = Keys::new(&mesh);
        let cells: Vec<_> = mesh.cells.iter().map(|cell| keys.of_cell(cell)).collect();
        let grid = match kind {
            LookupKind::Forest => grid::fitted(&keys, &cells),
            LookupKind::ForestOf(blocks) => grid::uniform(&keys, blocks)?,
            LookupKind::Tree | LookupKind::Octree => grid::uniform(&keys, 1)?,
            LookupKind::Texture => grid::of_knots(&keys)?,
        };
        let (mut words, nodes) = if kind == LookupKind::Octree {
            for (spans, axis) in keys.regular_spans.iter().zip(AXES) {
                let dyadic = spans.is_some_and(u32::is_power_of_two);
                ensure!(
                    dyadic,
                    Unsupported,
                    "an octree does not apply: the {axis} knots are not dyadic"
                );
            }
            (octree::build(&cells)?, Vec::new())
        } else {
            forest::build(&grid, &keys, &cells)?
        };
        crate::base::memory::move_to_huge_pages(&mut words);
        Ok(Self { mesh, kind, keys, grid, words, nodes, cache: Cache::default() })
    }

    /// The element that holds `key`, which must be less than the extent on each axis.
    #[inline(always)]
    pub fn element_at(&self, key: [u32; 3]) -> usize {
        let mut word = match self.kind {
            LookupKind::Octree => octree::find(&self.words, key),
            _ => self.words[self.block(key) as usize],
        };
        while word & LEAF == 0 {
            word = self.nodes[word as usize].next(|axis| key[axis]);
        }
        (word & INDEX) as usize
    }

    /// The block of one key, or of a SIMD vector of keys.
    #[inline(always)]
    pub fn block<K>(&self, [x, y, z]: [K; 3]) -> K
    where
        K: Add<Output = K> + Mul<u32, Output = K> + Shr<u32, Output = K>,
    {
        let [u, v, w] = &self.grid;
        (w.block(z) * v.count + v.block(y)) * u.count + u.block(x)
    }

    /// The element of a block's word, if the block meets only one.
    #[inline(always)]
    pub fn leaf(word: u32) -> Option<usize> {
        (word & LEAF != 0).then_some((word & INDEX) as usize)
    }

    /// The element that holds `point`, which must be in the domain. On a face it is the upper one.
    #[inline(always)]
    pub fn find(&self, point: DVec3) -> usize {
        self.confirm(self.guess(point), point).0
    }

    /// The element of `point`, or a neighbour if the point is within a key of a face.
    #[inline(always)]
    pub fn guess(&self, point: DVec3) -> usize {
        self.element_at(self.keys.nearest(point))
    }

    /// Settles in f64 what [`Self::guess`] found, and gives that element's box.
    #[inline(always)]
    pub fn confirm(&self, guess: usize, point: DVec3) -> (usize, Bounds) {
        let bounds = self.mesh.element(guess);
        if bounds.holds(point) {
            return (guess, bounds);
        }
        let element = self.element_at(self.keys.of_span_holding(&self.mesh, point));
        (element, self.mesh.element(element))
    }

    /// Calls `visit` with the depth of every leaf.
    fn for_each_leaf(&self, visit: &mut impl FnMut(u32)) {
        if self.kind == LookupKind::Octree {
            return octree::for_each_leaf(&self.words, 0, 0, visit);
        }
        for &word in &self.words {
            match word & LEAF {
                0 => forest::for_each_leaf(&self.nodes, word, 0, visit),
                _ => visit(0),
            }
        }
    }
}

impl LookupStatistics {
    pub(crate) fn of<'a>(lookups: impl Iterator<Item = &'a Lookup>) -> Self {
        let (mut blocks, mut bytes) = ([0; 3], 0);
        let (mut least_depth, mut greatest_depth, mut moments) = (u32::MAX, 0, [0.0; 3]);
        for lookup in lookups {
            blocks = std::array::from_fn(|a| lookup.grid[a].count.max(blocks[a]));
            bytes += size_of_val(&lookup.words[..]) + size_of_val(&lookup.nodes[..]);
            lookup.for_each_leaf(&mut |depth| {
                (least_depth, greatest_depth) = (least_depth.min(depth), greatest_depth.max(depth));
                let depth = f64::from(depth);
                moments = [moments[0] + 1.0, moments[1] + depth, moments[2] + depth * depth];
            });
        }
        let mean_depth = moments[1] / moments[0];
        let depth_variance = (moments[2] / moments[0] - mean_depth * mean_depth).max(0.0);
        Self { blocks, bytes, least_depth, greatest_depth, mean_depth, depth_variance }
    }
}

#[cfg(test)]
mod tests;
