//! A bounding-volume hierarchy, for what is not a partition: triangles and the parts of a geometry.

use crate::Bounds;
use crate::base::memory::{prefetch, table_with_room};
use glam::{DVec3, Vec3, Vec4};

/// Covers the rounding of f32 rays and of the corners themselves.
const MARGIN: f32 = 2e-6;

/// The root is node 1, and the children of node `i` are `2i` and `2i + 1`. Matches `shaders/common.wgsl`.
#[derive(Clone, Copy, Debug, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub(crate) struct BvhNode {
    pub low: [f32; 3],
    /// The second child lies further along this axis than the first.
    pub axis: u32,
    pub high: [f32; 3],
    /// For a leaf, its first item times eight plus their number; else 0.
    pub items: u32,
}

/// Items, reordered so that each leaf holds a run of them. Coordinates should be of order one.
#[derive(Debug)]
pub(crate) struct Bvh<T> {
    pub nodes: Vec<BvhNode>,
    pub items: Vec<T>,
}

/// A search from near to far that needs no stack. Twin: `Descent` in `shaders/common.wgsl`.
pub(crate) struct Descent {
    /// 0 at the end.
    node: usize,
    /// A bit per level, from the node's own up: whether its sibling is still to come.
    pending: usize,
    /// A bit per axis: whether the search runs backwards along it.
    octant: usize,
}

struct Entry {
    low: Vec3,
    high: Vec3,
    item: u32,
}

impl<T: Copy> Bvh<T> {
    /// `hulls` are the corners of a box round each item. A leaf has at most `leaf_size` (below 8) of them.
    pub fn of_hulls(mut items: Vec<T>, hulls: Vec<[Vec3; 2]>, leaf_size: usize) -> Self {
        let entry = |([low, high], item): ([Vec3; 2], u32)| Entry {
            low: low - MARGIN,
            high: high + MARGIN,
            item,
        };
        let mut entries: Vec<Entry> = hulls.into_iter().zip(0..).map(entry).collect();
        let count = 2 * items.len().div_ceil(leaf_size);
        let mut nodes = table_with_room(count);
        nodes.resize(count, BvhNode::default());
        if !items.is_empty() {
            sort(&mut entries, leaf_size);
            fill(&mut nodes, 1, &entries, 0, leaf_size);
        }
        // In place, cycle by cycle: the items may be much of the memory in use.
        for start in 0..items.len() {
            let (mut place, first) = (start, items[start]);
            loop {
                let source = std::mem::replace(&mut entries[place].item, place as u32) as usize;
                items[place] = if source == start { first } else { items[source] };
                if source == start {
                    break;
                }
                place = source;
            }
        }
        Self { nodes, items }
    }

    pub fn new(items: Vec<T>, leaf_size: usize, bounds: impl Fn(&T) -> Bounds) -> Self {
        let hulls =
            items.iter().map(bounds).map(|b| [b.min().as_vec3(), b.max().as_vec3()]).collect();
        Self::of_hulls(items, hulls, leaf_size)
    }

    /// `octant` has a bit per axis that the search runs backwards along.
    #[inline(always)]
    pub fn descent(&self, octant: usize) -> Descent {
        Descent { node: usize::from(!self.items.is_empty()), pending: 0, octant }
    }

    /// The node that `descent` is at, unless it has ended.
    #[inline(always)]
    pub fn node(&self, descent: &Descent) -> Option<&BvhNode> {
        self.nodes.get(descent.node).filter(|_| descent.node != 0)
    }

    /// Moves on from `node`: into it if it `is_met`, and else past it. Gives the items that this meets.
    #[inline(always)]
    pub fn advance(
        &self,
        descent: &mut Descent,
        node: &BvhNode,
        is_met: bool,
    ) -> std::ops::Range<usize> {
        let Descent { node: index, pending, octant } = *descent;
        (descent.node, descent.pending) = if is_met && node.items == 0 {
            (2 * index + (octant >> node.axis & 1), 2 * pending + 1)
        } else if pending == 0 {
            (0, 0)
        } else {
            ((index >> pending.trailing_zeros()) ^ 1, (pending >> pending.trailing_zeros()) ^ 1)
        };
        let items = if is_met { node.items as usize } else { 0 };
        items >> 3..(items >> 3) + (items & 7)
    }

    /// Offers the items under all boxes that `meets` accepts, until `visit` returns something.
    #[inline(always)]
    pub fn search<R>(
        &self,
        meets: impl Fn(DVec3, DVec3) -> bool,
        mut visit: impl FnMut(&T) -> Option<R>,
    ) -> Option<R> {
        let mut descent = self.descent(0);
        while let Some(node) = self.node(&descent) {
            let is_met = meets(Vec3::from(node.low).as_dvec3(), Vec3::from(node.high).as_dvec3());
            if let Some(found) =
                self.items[self.advance(&mut descent, node, is_met)].iter().find_map(&mut visit)
            {
                return Some(found);
            }
        }
        None
    }

    /// [`Self::search`] among the boxes that hold `point`.
    #[inline(always)]
    pub fn search_at<R>(&self, point: DVec3, visit: impl FnMut(&T) -> Option<R>) -> Option<R> {
        self.search(|low, high| point.cmpge(low).all() & point.cmple(high).all(), visit)
    }

    /// Gives `visit` the index of each of `points` with each item whose box holds it. All go down together,
    /// three levels a step, so no test waits for memory or for a branch. `lists` is room to work in.
    pub fn search_all<'a>(
        &'a self,
        points: &[Vec3],
        lists: &mut [Vec<[u32; 2]>; 2],
        mut visit: impl FnMut(usize, &'a T),
    ) {
        /// So many entries of a list ahead, memory is fetched.
        const LEAD: usize = 8;
        let ([open, next], leaves) = (lists, self.nodes.len() / 2);
        let Some(last_full) = leaves.checked_ilog2() else { return };
        // Keeps those of `count` nodes from `first` on that hold the point.
        let keep = |next: &mut Vec<[u32; 2]>,
                    length: &mut usize,
                    point: u32,
                    first: usize,
                    count: usize| {
            if next.len() < *length + count {
                next.resize(2 * (*length + count), [0; 2]);
            }
            let at = points[point as usize].extend(0.0);
            for (i, node) in self.nodes[first..][..count].iter().enumerate() {
                let [low, high] = bytemuck::cast::<_, [[f32; 4]; 2]>(*node).map(Vec4::from);
                next[*length] = [point, (first + i) as u32];
                *length += usize::from((at.cmpge(low) & at.cmple(high)).bitmask() & 7 == 7);
            }
        };
        let (top, mut length) = (1 << (last_full % 3), 0);
        (0..points.len() as u32).for_each(|point| keep(next, &mut length, point, top, top));
        // After the last full level, only some nodes have children.
        for is_last in (0..=last_full / 3).map(|step| step == last_full / 3) {
            std::mem::swap(open, next);
            let open = &open[..std::mem::take(&mut length)];
            for (entry, &[point, node]) in open.iter().enumerate() {
                let (node, upcoming) =
                    (node as usize, open.get(entry + LEAD).map_or(0, |later| later[1] as usize));
                if is_last {
                    prefetch(&self.nodes, 2 * upcoming, 1);
                    let count = 1 + usize::from(node < leaves);
                    keep(next, &mut length, point, count * node, count);
                } else {
                    prefetch(&self.nodes, 8 * upcoming, 8);
                    keep(next, &mut length, point, 8 * node, 8);
                }
            }
        }
        let items = |&[_, node]: &[u32; 2]| self.nodes[node as usize].items as usize;
        for (entry, found) in next[..length].iter().enumerate() {
            prefetch(&self.items, next[..length].get(entry + LEAD).map_or(0, items) >> 3, 1);
            self.items[items(found) >> 3..][..items(found) & 7]
                .iter()
                .for_each(|item| visit(found[0] as usize, item));
        }
    }
}

/// How many of `count` items go to the first child, so that the nodes leave no gaps; `None` for a leaf.
fn first_share(count: usize, leaf_size: usize) -> Option<usize> {
    let leaves = count.div_ceil(leaf_size);
    let full = 1 << leaves.ilog2();
    (leaves > 1).then(|| leaf_size * (leaves - full / 2).min(full))
}

/// Puts the entries of each subtree together, splitting along the axis on which their centres spread most.
fn sort(entries: &mut [Entry], leaf_size: usize) {
    let Some(middle) = first_share(entries.len(), leaf_size) else { return };
    let centres = entries.iter().map(|entry| entry.low + entry.high);
    let (least, greatest) = centres.fold((Vec3::INFINITY, Vec3::NEG_INFINITY), |(a, b), centre| {
        (a.min(centre), b.max(centre))
    });
    let axis = (greatest - least).max_position();
    let centre = |entry: &Entry| entry.low[axis] + entry.high[axis];
    entries.select_nth_unstable_by(middle, |a, b| centre(a).total_cmp(&centre(b)));
    let (lower, upper) = entries.split_at_mut(middle);
    crate::base::join_if(middle > 4096, || sort(lower, leaf_size), || sort(upper, leaf_size));
}

/// Makes node `index` the root of a tree over `entries`, and returns its corners.
fn fill(
    nodes: &mut [BvhNode],
    index: usize,
    entries: &[Entry],
    first: usize,
    leaf_size: usize,
) -> [Vec3; 2] {
    let join = |a: [Vec3; 2], b: [Vec3; 2]| [a[0].min(b[0]), a[1].max(b[1])];
    let ([low, high], axis, items) = match first_share(entries.len(), leaf_size) {
        Some(middle) => {
            let lower = fill(nodes, 2 * index, &entries[..middle], first, leaf_size);
            let upper = fill(nodes, 2 * index + 1, &entries[middle..], first + middle, leaf_size);
            (join(lower, upper), (upper[0] + upper[1] - lower[0] - lower[1]).max_position(), 0)
        }
        None => {
            let hulls = entries.iter().map(|entry| [entry.low, entry.high]);
            (hulls.fold([Vec3::INFINITY, Vec3::NEG_INFINITY], join), 0, first << 3 | entries.len())
        }
    };
    nodes[index] =
        BvhNode { low: low.into(), axis: axis as u32, high: high.into(), items: items as u32 };
    [low, high]
}
