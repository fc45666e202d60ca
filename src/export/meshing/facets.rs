//! Turns leaves into polygons that fit together.
//!
//! A *facet* is the rectangle in which two leaves touch. Its ring has a node wherever any leaf begins or ends,
//! so both see the same signs and draw the same segments on it. A leaf then links its segments into loops.

use super::lattice::{Lattice, Node};
use super::leaves::{Leaf, each_face, outer_faces};
use super::zone::SURFACE;
use super::{Job, Wanted, Zone};
use crate::Result;
use crate::spline::Cell;
use std::array::from_fn;
use std::ops::Range;

/// A vertex before it has a place: a node, twice; or the zero between a positive node and its neighbour.
pub(super) type Key = [Node; 2];

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    /// A loop on the level.
    Loop,
    /// On a surface, a line on the level.
    Segment,
    /// What is kept of a face of the zone.
    Outer,
    /// What is kept of the facet before this leaf.
    Inner(u32),
}

/// Polygons that run counterclockwise as seen from outside what is kept of their leaf.
#[derive(Default)]
pub(super) struct Polygons {
    pub keys: Vec<Key>,
    /// The role, the leaf and the number of keys of each.
    pub heads: Vec<(Role, u32, u32)>,
}

impl Polygons {
    fn push(&mut self, role: Role, leaf: usize, keys: impl IntoIterator<Item = Key>) {
        let before = self.keys.len();
        self.keys.extend(keys);
        self.heads.push((role, leaf as u32, (self.keys.len() - before) as u32));
    }
}

pub(super) fn polygons(
    job: &Job,
    zone: &Zone,
    lattice: &Lattice,
    hull: Cell,
    leaves: &[Leaf],
) -> Result<Vec<Polygons>> {
    let all: Vec<_> = leaves.iter().map(|leaf| leaf.cell).zip(0..).collect();
    Scope { job, zone, lattice, hull, leaves }.of_range(0..leaves.len(), &all)
}

struct Scope<'a> {
    job: &'a Job<'a>,
    zone: &'a Zone<'a>,
    lattice: &'a Lattice,
    hull: Cell,
    leaves: &'a [Leaf],
}

/// Room for the work on one leaf.
#[derive(Default)]
struct Bench {
    touching: Vec<(Cell, u32)>,
    /// Per axis where those begin or end beside the leaf.
    inner_ends: [Vec<(u32, Cell)>; 3],
    signs: Vec<(Node, bool)>,
    ring: Vec<(Node, bool)>,
    cuts: Vec<u32>,
    /// The positive runs of the ring, each from the zero before it to the one after it.
    runs: Vec<Range<usize>>,
    kept: Vec<Key>,
    segments: Vec<[Key; 2]>,
}

fn touch(a: &Cell, b: &Cell) -> bool {
    (0..3).fold(true, |all, i| all & (a.low[i] <= b.high[i]) & (b.low[i] <= a.high[i]))
}

fn halves(range: &Range<usize>) -> [Range<usize>; 2] {
    let middle = range.start.midpoint(range.end);
    [range.start..middle, middle..range.end]
}

impl Scope<'_> {
    /// The leaves are in the order of a mesh, so each half is compact and most `candidates` drop out early.
    fn of_range(&self, range: Range<usize>, candidates: &[(Cell, u32)]) -> Result<Vec<Polygons>> {
        const TASK: usize = 1024;
        if range.len() > TASK {
            let ([lower, upper], near) = (halves(&range), self.near(&range, candidates));
            let (lower, upper) =
                rayon::join(|| self.of_range(lower, &near), || self.of_range(upper, &near));
            let mut all = lower?;
            all.extend(upper?);
            return Ok(all);
        }
        let mut polygons = Polygons::default();
        self.visit(range, candidates, &mut Bench::default(), &mut polygons);
        self.job.progress.advance(0)?;
        Ok(vec![polygons])
    }

    fn near(&self, range: &Range<usize>, candidates: &[(Cell, u32)]) -> Vec<(Cell, u32)> {
        let hull = Cell::hull(self.leaves[range.clone()].iter().map(|leaf| leaf.cell));
        // Without a branch, which would be taken at random.
        let (mut near, mut count) = (candidates.to_vec(), 0);
        for candidate in candidates {
            near[count] = *candidate;
            count += usize::from(touch(&candidate.0, &hull));
        }
        near.truncate(count);
        near
    }

    fn visit(
        &self,
        range: Range<usize>,
        candidates: &[(Cell, u32)],
        bench: &mut Bench,
        polygons: &mut Polygons,
    ) {
        let near = self.near(&range, candidates);
        if range.len() > 4 {
            return halves(&range)
                .into_iter()
                .for_each(|half| self.visit(half, &near, bench, polygons));
        }
        for leaf in range {
            bench.touching = self.near(&(leaf..leaf + 1), &near);
            self.of_leaf(leaf, bench, polygons);
        }
    }

    fn of_leaf(&self, index: usize, bench: &mut Bench, polygons: &mut Polygons) {
        let (leaf, is_surface) = (&self.leaves[index], self.zone.shape.is_surface);
        bench.signs.clear();
        let [positive, negative] = leaf.corner_signs;
        for corner in (0..8).filter(|corner| (positive | negative) >> corner & 1 == 1) {
            let node =
                from_fn(
                    |a| if corner >> a & 1 == 0 { leaf.cell.low[a] } else { leaf.cell.high[a] },
                );
            bench.signs.push((node, positive >> corner & 1 == 1));
        }
        bench.inner_ends.iter_mut().for_each(Vec::clear);
        for (cell, _) in &bench.touching {
            for (axis, ends) in bench.inner_ends.iter_mut().enumerate() {
                for end in [cell.low[axis], cell.high[axis]] {
                    if leaf.cell.low[axis] < end && end < leaf.cell.high[axis] {
                        ends.push((end, *cell));
                    }
                }
            }
        }
        let outer = if is_surface { SURFACE } else { outer_faces(&leaf.cell, &self.hull) };
        for face in each_face(if leaf.may_be_cut { outer } else { leaf.shown }) {
            let (mut facet, axis) = (leaf.cell, face / 2);
            let side = if face % 2 == 0 { facet.low[axis] } else { facet.high[axis] };
            (facet.low[axis], facet.high[axis]) = (side, side);
            let role = (leaf.shown >> face & 1 == 1).then_some(Role::Outer);
            // A surface is seen from the side of its normal.
            self.of_facet(index, &facet, face | usize::from(is_surface), role, bench, polygons);
        }
        let is_solid = self.job.wanted == Wanted::Solid;
        for place in
            0..if !is_surface && (leaf.may_be_cut || is_solid) { bench.touching.len() } else { 0 }
        {
            let (cell, other) = bench.touching[place];
            let facet = Cell {
                low: from_fn(|a| cell.low[a].max(leaf.cell.low[a])),
                high: from_fn(|a| cell.high[a].min(leaf.cell.high[a])),
            };
            let mut flat = (0..3).filter(|&a| facet.low[a] == facet.high[a]);
            if let (Some(axis), None) = (flat.next(), flat.next()) {
                let is_upper = facet.low[axis] == leaf.cell.high[axis];
                let role = (is_solid && is_upper).then_some(Role::Inner(other));
                if role.is_some() || leaf.may_be_cut && self.leaves[other as usize].may_be_cut {
                    self.of_facet(
                        index,
                        &facet,
                        2 * axis + usize::from(is_upper),
                        role,
                        bench,
                        polygons,
                    );
                }
            }
        }
        if !is_surface {
            link_loops(&mut bench.segments, index, polygons);
        }
        for segment in bench.segments.drain(..).filter(|_| self.job.wanted == Wanted::Level) {
            polygons.push(Role::Segment, index, segment);
        }
    }

    /// Adds the segments on `facet`; and with a `role`, the polygons that are kept of it.
    fn of_facet(
        &self,
        leaf: usize,
        facet: &Cell,
        face: usize,
        role: Option<Role>,
        bench: &mut Bench,
        polygons: &mut Polygons,
    ) {
        self.find_ring(facet, face, self.leaves[leaf].may_be_cut, bench);
        let Bench { ring, runs, kept, segments, .. } = bench;
        let Some(first) = ring.iter().position(|&(_, is_positive)| !is_positive) else {
            return role.into_iter().for_each(|role| {
                polygons.push(role, leaf, ring.iter().map(|&(node, _)| [node; 2]))
            });
        };
        ring.rotate_left(first);
        ring.push(ring[0]);
        runs.clear();
        kept.clear();
        let mut start = 0;
        for pair in ring.windows(2) {
            match (pair[0], pair[1]) {
                ((before, false), (node, true)) => {
                    start = kept.len();
                    kept.extend([[node, before], [node; 2]]);
                }
                ((_, true), (node, true)) => kept.push([node; 2]),
                ((node, true), (after, false)) => {
                    kept.push([node, after]);
                    runs.push(start..kept.len());
                }
                _ => {}
            }
        }
        let centre = || self.lattice.span(facet).centre();
        let are_joined = runs.len() > 1 && self.is_positive(centre());
        for (index, run) in runs.iter().enumerate() {
            let next = &runs[(index + usize::from(are_joined)) % runs.len()];
            segments.push([kept[next.start], kept[run.end - 1]]);
        }
        match role {
            Some(role) if are_joined => polygons.push(role, leaf, kept.iter().copied()),
            Some(role) => runs
                .iter()
                .for_each(|run| polygons.push(role, leaf, kept[run.clone()].iter().copied())),
            None => {}
        }
    }

    /// The nodes round `facet` with their signs, counterclockwise as seen from beyond `face`.
    fn find_ring(&self, facet: &Cell, face: usize, may_be_cut: bool, bench: &mut Bench) {
        let Bench { inner_ends, signs, ring, cuts, .. } = bench;
        let turns = if face % 2 == 1 { [1, 2] } else { [2, 1] };
        let (mut node, axes) = (facet.low, turns.map(|turn| (face / 2 + turn) % 3));
        ring.clear();
        for side in 0..4 {
            let (axis, across) = (axes[side % 2], [axes[1 - side % 2], face / 2]);
            let (low, high) = (facet.low[axis], facet.high[axis]);
            cuts.clear();
            for &(end, cell) in &inner_ends[axis] {
                if low < end
                    && end < high
                    && across.iter().all(|&a| (cell.low[a]..=cell.high[a]).contains(&node[a]))
                {
                    cuts.push(end);
                }
            }
            cuts.push(if side < 2 { high } else { low });
            cuts.sort_unstable_by_key(|&cut| if side < 2 { cut } else { !cut });
            cuts.dedup();
            for &cut in cuts.iter() {
                node[axis] = cut;
                let known = signs.iter().find(|(other, _)| *other == node).map(|&(_, sign)| sign);
                let sign = !may_be_cut
                    || known.unwrap_or_else(|| self.is_positive(self.lattice.fraction(node)));
                signs.extend((may_be_cut && known.is_none()).then_some((node, sign)));
                ring.push((node, sign));
            }
        }
    }

    fn is_positive(&self, in_cube: glam::DVec3) -> bool {
        let at = self.zone.figure.collapse(in_cube);
        self.job.level.as_ref().is_none_or(|level| self.zone.height(level, at).0 > level.zero)
    }
}

/// Takes all `segments` of a leaf. Each zero on its faces ends one of them and starts another.
fn link_loops(segments: &mut Vec<[Key; 2]>, leaf: usize, polygons: &mut Polygons) {
    while let Some([first, mut end]) = segments.pop() {
        let others = std::iter::from_fn(|| {
            let [start, next] = segments.swap_remove(
                segments.iter().position(|segment| segment[0] == end && end != first)?,
            );
            end = next;
            Some(start)
        });
        polygons.push(Role::Loop, leaf, [first].into_iter().chain(others));
    }
}
