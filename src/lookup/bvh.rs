//! A bounding-volume hierarchy, for what is not a partition: triangles and hulls of curved blocks.

use crate::Bounds;
use glam::{DVec3, Vec3};

/// A node in depth-first order, so that a search needs no stack. Matches `shaders/common.wgsl`.
#[derive(Clone, Copy, Debug, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub(crate) struct BvhNode {
    pub low: [f32; 3],
    /// The node to go on with when this one is missed or done.
    pub next: u32,
    pub high: [f32; 3],
    /// For a leaf, its first item times eight plus their number; else 0.
    pub items: u32,
}

impl BvhNode {
    #[inline(always)]
    pub fn items(&self) -> std::ops::Range<usize> {
        let first = (self.items >> 3) as usize;
        first..first + (self.items & 7) as usize
    }
}

/// Items, reordered so that each leaf holds a run of them. Coordinates should be of order one.
#[derive(Debug)]
pub(crate) struct Bvh<T> {
    pub nodes: Vec<BvhNode>,
    pub items: Vec<T>,
}

struct Entry {
    low: Vec3,
    high: Vec3,
    item: u32,
}

impl<T: Copy> Bvh<T> {
    /// Splits at medians until a leaf has at most `leaf_size` (below 8) items.
    pub fn new(items: &[T], leaf_size: usize, bounds: impl Fn(&T) -> Bounds) -> Self {
        let entry = |(item, index): (&T, u32)| {
            // The margin covers the rounding of f32 rays and of the corners themselves.
            let padded = bounds(item).padded(DVec3::splat(2e-6));
            Entry { low: padded.min().as_vec3(), high: padded.max().as_vec3(), item: index }
        };
        let mut entries: Vec<Entry> = items.iter().zip(0..).map(entry).collect();
        let leaves = items.len().div_ceil(leaf_size);
        let mut nodes = vec![BvhNode::default(); (2 * leaves).saturating_sub(1)];
        if leaves > 0 {
            split(&mut entries, 0, &mut nodes, 0, leaf_size);
        }
        Self { nodes, items: entries.iter().map(|entry| items[entry.item as usize]).collect() }
    }

    /// Offers the items under all boxes that `meets` accepts, until `visit` returns something.
    #[inline(always)]
    pub fn search<R>(
        &self,
        meets: impl Fn(DVec3, DVec3) -> bool,
        mut visit: impl FnMut(&T) -> Option<R>,
    ) -> Option<R> {
        let mut index = 0;
        while let Some(node) = self.nodes.get(index) {
            if !meets(Vec3::from(node.low).as_dvec3(), Vec3::from(node.high).as_dvec3()) {
                index = node.next as usize;
                continue;
            }
            for item in &self.items[node.items()] {
                if let Some(found) = visit(item) {
                    return Some(found);
                }
            }
            index += 1;
        }
        None
    }
}

/// Fills `nodes`, which start at index `first_node`, with the tree over `entries`.
fn split(
    entries: &mut [Entry],
    first_item: usize,
    nodes: &mut [BvhNode],
    first_node: usize,
    leaf_size: usize,
) {
    let hull = |corners: &dyn Fn(&Entry) -> (Vec3, Vec3)| {
        let join = |a: (Vec3, Vec3), b: (Vec3, Vec3)| (a.0.min(b.0), a.1.max(b.1));
        entries.iter().map(corners).fold((Vec3::INFINITY, Vec3::NEG_INFINITY), join)
    };
    let next = (first_node + nodes.len()) as u32;
    if nodes.len() == 1 {
        let (low, high) = hull(&|entry| (entry.low, entry.high));
        let items = (first_item << 3 | entries.len()) as u32;
        nodes[0] = BvhNode { low: low.into(), next, high: high.into(), items };
        return;
    }
    let (least, greatest) = hull(&|entry| (entry.low + entry.high, entry.low + entry.high));
    let axis = (greatest - least).max_position();
    let lower_leaves = nodes.len().div_ceil(2) / 2;
    let (middle, lower_nodes) = (lower_leaves * leaf_size, 2 * lower_leaves - 1);
    let centre = |entry: &Entry| entry.low[axis] + entry.high[axis];
    entries.select_nth_unstable_by(middle, |a, b| centre(a).total_cmp(&centre(b)));
    let (lower, upper) = entries.split_at_mut(middle);
    let (left, right) = nodes[1..].split_at_mut(lower_nodes);
    crate::base::join_if(
        middle > 4096,
        || split(lower, first_item, left, first_node + 1, leaf_size),
        || split(upper, first_item + middle, right, first_node + 1 + lower_nodes, leaf_size),
    );
    let low = Vec3::from(left[0].low).min(right[0].low.into()).into();
    let high = Vec3::from(left[0].high).max(right[0].high.into()).into();
    nodes[0] = BvhNode { low, next, high, items: 0 };
}
