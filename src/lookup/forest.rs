//! Building a grid of balanced k-d trees.

use super::{AXIS_SHIFT, GridAxis, INDEX, Keys, LEAF, MAX_WORDS, Node, grid};
use crate::Result;
use crate::spline::Cell;
use rayon::prelude::*;
use std::array::from_fn;

/// The word of each block, and the nodes of all trees.
pub(super) fn build(
    grid: &[GridAxis; 3],
    keys: &Keys,
    cells: &[Cell],
) -> Result<(Vec<u32>, Vec<Node>)> {
    let mut words: Vec<u32> = crate::base::try_zeroed(grid::total(grid) as usize, "the look-up")?;
    let starts: [Vec<u32>; 3] = from_fn(|a| {
        (0..=grid[a].count).map(|block| grid[a].start(block, keys.extent[a])).collect()
    });
    let mut shared = scatter(grid, &starts, cells, &mut words)?;
    shared.par_sort_unstable();

    let groups: Vec<&[[u32; 2]]> = shared.chunk_by(|a, b| a[0] == b[0]).collect();
    let grow_all = |groups: &[&[[u32; 2]]]| {
        let mut builder = Builder { cells, nodes: Vec::new(), lows: Vec::new(), highs: Vec::new() };
        let mut roots = Vec::with_capacity(groups.len());
        for group in groups {
            let (block, root) = (group[0][0] as usize, builder.nodes.len());
            let at = crate::base::grid_position(block, grid.map(|axis| axis.count as usize));
            let [low, high] = [0, 1].map(|side| from_fn(|a| starts[a][at[a] + side]));
            builder.nodes.push(Node::default());
            builder.grow(root, Cell { low, high }, group.iter().map(|pair| pair[1]).collect())?;
            roots.push((block, root as u32));
        }
        Ok((roots, builder.nodes))
    };
    let batches: Vec<_> = groups.par_chunks(256).map(grow_all).collect::<Result<_>>()?;

    let mut nodes = Vec::new();
    for (roots, batch) in batches {
        check_size(nodes.len() + batch.len())?;
        let offset = nodes.len() as u32;
        roots.into_iter().for_each(|(block, root)| words[block] = root + offset);
        nodes.extend(batch.into_iter().map(|node| match node.word & LEAF {
            0 => Node { word: node.word + offset, ..node },
            _ => node,
        }));
    }
    Ok((words, nodes))
}

fn check_size(entries: usize) -> Result<()> {
    ensure!(entries <= MAX_WORDS / 2, Limit, "the look-up is too large; use fewer blocks");
    Ok(())
}

/// Writes a leaf for each block inside one element, and lists (block, element) for the others.
fn scatter(
    grid: &[GridAxis; 3],
    starts: &[Vec<u32>; 3],
    cells: &[Cell],
    words: &mut [u32],
) -> Result<Vec<[u32; 2]>> {
    let mut shared = Vec::new();
    for (cell, element) in cells.iter().zip(0..) {
        let reach = |a: usize| grid[a].block(cell.low[a])..=grid[a].block(cell.high[a] - 1);
        let covers = |a: usize, block: u32| {
            cell.low[a] <= starts[a][block as usize]
                && starts[a][block as usize + 1] <= cell.high[a]
        };
        for k in reach(2) {
            for j in reach(1) {
                let (row, whole) =
                    ((k * grid[1].count + j) * grid[0].count, covers(2, k) && covers(1, j));
                for i in reach(0) {
                    if whole && covers(0, i) {
                        words[(row + i) as usize] = LEAF | element;
                    } else {
                        shared.push([row + i, element]);
                    }
                }
            }
        }
        check_size(shared.len())?;
    }
    Ok(shared)
}

struct Builder<'a> {
    cells: &'a [Cell],
    nodes: Vec<Node>,
    lows: Vec<u32>,
    highs: Vec<u32>,
}

impl Builder<'_> {
    /// Makes `node` the root of a tree over `members`, the elements that meet `region`.
    fn grow(&mut self, node: usize, region: Cell, members: Vec<u32>) -> Result<()> {
        if let [only] = members[..] {
            self.nodes[node].word = LEAF | only;
            return Ok(());
        }
        let best = (0..3).filter_map(|axis| self.best_split(axis, &region, &members)).min();
        let (_, axis, split) = best.ok_or_else(|| error!(Malformed, "elements overlap"))?;
        let child = self.nodes.len();
        check_size(child)?;
        self.nodes.extend([Node::default(); 2]);
        self.nodes[node] = Node { word: (axis as u32) << AXIS_SHIFT | child as u32, split };
        // An element that the plane cuts goes to both sides.
        let (mut lower, mut upper) = (region, region);
        (lower.high[axis], upper.low[axis]) = (split, split);
        for (child, part) in [(child, lower), (child + 1, upper)] {
            let meets = |member: &u32| self.cells[*member as usize].overlaps(&part);
            self.grow(child, part, members.iter().copied().filter(meets).collect())?;
        }
        Ok(())
    }

    /// The face along `axis` that leaves fewest elements on its fuller side, as (cost, axis, key).
    fn best_split(
        &mut self,
        axis: usize,
        region: &Cell,
        members: &[u32],
    ) -> Option<(usize, usize, u32)> {
        let cells = members.iter().map(|&member| &self.cells[member as usize]);
        self.lows.clear();
        self.lows.extend(cells.clone().map(|cell| cell.low[axis]));
        self.lows.sort_unstable();
        self.highs.clear();
        self.highs.extend(cells.map(|cell| cell.high[axis]));
        self.highs.sort_unstable();

        let (mut below, mut ended) = (0, 0);
        let costs = self.lows.chunk_by(u32::eq).filter_map(|equal| {
            let (split, lower) = (equal[0], below);
            below += equal.len();
            ended += self.highs[ended..].partition_point(|&high| high <= split);
            let upper = members.len() - ended;
            let cut = lower + upper - members.len();
            (split > region.low[axis]).then_some((2 * lower.max(upper) + cut, axis, split))
        });
        costs.min()
    }
}

pub(super) fn for_each_leaf(nodes: &[Node], node: u32, depth: u32, visit: &mut impl FnMut(u32)) {
    let word = nodes[node as usize].word;
    if word & LEAF != 0 {
        return visit(depth);
    }
    (0..2).for_each(|side| for_each_leaf(nodes, (word & INDEX) + side, depth + 1, visit));
}
