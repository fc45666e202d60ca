//! Gives the polygons of a zone their vertices, and cuts them into triangles.

use super::facets::{Key, Polygons, Role};
use super::lattice::Lattice;
use super::leaves::{Leaf, outer_faces};
use super::sheet::{NONE, Sheet, Triangle, Vertex};
use super::{Job, Wanted, Zone};
use crate::spline::Cell;
use glam::DVec3;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

/// Cuts triangles off `ring`, the one with the cheapest diagonal first, until it is used up or all diagonals have
/// no `cost`.
pub(super) fn clip_ears<T: Copy>(
    ring: &mut Vec<T>,
    cost: impl Fn(T, T) -> Option<f64>,
    mut take: impl FnMut([T; 3]),
) {
    while ring.len() > 3 {
        let ear = |i: usize| [0, 1, 2].map(|k| ring[(i + k) % ring.len()]);
        let costs = (0..ring.len()).filter_map(|i| Some((cost(ear(i)[0], ear(i)[2])?, i)));
        let Some((_, best)) = costs.min_by(|a, b| a.0.total_cmp(&b.0)) else { return };
        take(ear(best));
        ring.remove((best + 1) % ring.len());
    }
    if let [a, b, c] = ring[..] {
        take([a, b, c]);
    }
    ring.clear();
}

impl<'a> Sheet<'a> {
    pub fn of_polygons(
        job: &Job,
        zone: Zone<'a>,
        lattice: &Lattice,
        leaves: &[Leaf],
        polygons: &[Polygons],
    ) -> Self {
        // Most vertices are shared by four leaves.
        let expected = polygons.iter().map(|run| run.keys.len()).sum::<usize>() / 4;
        let mut numbers = FxHashMap::with_capacity_and_hasher(expected, Default::default());
        let mut distinct = Vec::with_capacity(expected);
        let mut number = |key: &Key| {
            *numbers.entry(*key).or_insert_with(|| {
                distinct.push(*key);
                distinct.len() as u32 - 1
            })
        };
        let mut corners = Vec::with_capacity(4 * expected);
        polygons.iter().for_each(|run| corners.extend(run.keys.iter().map(&mut number)));
        let place = |key: &Key| {
            let ends = key.map(|node| zone.figure.collapse(lattice.fraction(node)));
            let level = job.level.as_ref().filter(|_| key[0] != key[1]);
            let at = level.map_or(ends[0], |level| {
                zone.root(level, ends.map(|end| (end, zone.height(level, end).0)))
            });
            Vertex { zone: 0, is_on_level: level.is_some(), at, position: zone.map(at).0 }
        };
        let vertices = distinct.par_iter().with_min_len(256).map(place).collect();
        let mut sheet = Self { zones: vec![zone], vertices, ..Self::default() };

        let each = || {
            let heads = polygons.iter().flat_map(|run| &run.heads);
            heads.scan(&corners[..], |rest, &(role, leaf, count)| {
                Some((role, leaf as usize, rest.split_off(..count as usize)?))
            })
        };
        let apexes = if job.wanted == Wanted::Solid {
            sheet.add_apexes(job, leaves, each())
        } else {
            Vec::new()
        };
        let apex = |leaf: usize| apexes.get(leaf).copied().unwrap_or(NONE);
        for (role, leaf, ring) in each() {
            let other = if let Role::Inner(other) = role { apex(other as usize) } else { NONE };
            let like = Triangle {
                corners: [0; 3],
                apexes: [apex(leaf), other],
                is_passive: matches!(role, Role::Inner(_)),
            };
            match role {
                _ if !leaves[leaf].is_owned && other == NONE => {}
                Role::Segment => sheet.segments.push([ring[0], ring[1]]),
                Role::Loop => {
                    let faces =
                        |corner: u32| faces_of(&distinct[corner as usize], &leaves[leaf].cell);
                    sheet.add_loop(
                        job,
                        ring.iter().map(|&corner| (corner, faces(corner))).collect(),
                        like,
                    );
                }
                _ => {
                    // The diagonal of a solid's outer face might not be that of the patch behind it.
                    let may_halve = like.is_passive || job.wanted != Wanted::Solid;
                    sheet.add_flat(job, ring, may_halve, like);
                }
            }
        }
        sheet
    }

    /// Per leaf that is owned, a vertex amid what is kept of it.
    fn add_apexes<'r>(
        &mut self,
        job: &Job,
        leaves: &[Leaf],
        polygons: impl Iterator<Item = (Role, usize, &'r [u32])>,
    ) -> Vec<u32> {
        let mut sums = vec![glam::DVec4::ZERO; leaves.len()];
        for (role, leaf, ring) in polygons {
            let mean = self.mean(ring).extend(1.0);
            sums[leaf] += mean;
            if let Role::Inner(other) = role {
                sums[other as usize] += mean;
            }
        }
        let apex = |(sum, leaf): (&glam::DVec4, &Leaf)| {
            if leaf.is_owned && sum.w > 0.0 {
                self.add_at(job, sum.truncate() / sum.w, false)
            } else {
                NONE
            }
        };
        sums.iter().zip(leaves).map(apex).collect()
    }

    /// The mean of the fractions, which is exact along an axis where they are equal.
    fn mean(&self, ring: &[u32]) -> DVec3 {
        let first = self.vertex(ring[0]).at;
        first
            + ring.iter().map(|&corner| self.vertex(corner).at - first).sum::<DVec3>()
                / ring.len() as f64
    }

    fn add_at(&mut self, job: &Job, at: DVec3, is_on_level: bool) -> u32 {
        self.add(job.vertex(&self.zones, 0, at, is_on_level))
    }

    fn add_fan(&mut self, ring: &[u32], hub: u32, like: Triangle) {
        let sides = ring.iter().zip(ring.iter().cycle().skip(1));
        self.triangles.extend(sides.map(|(&a, &b)| Triangle { corners: [a, b, hub], ..like }));
    }

    /// A convex polygon in a facet. A diagonal between two zeros would be taken for a part of the level.
    fn add_flat(&mut self, job: &Job, ring: &[u32], may_halve: bool, like: Triangle) {
        let is_plain = ring.iter().all(|&corner| !self.vertex(corner).is_on_level);
        match *ring {
            [a, b, c] => self.triangles.push(Triangle { corners: [a, b, c], ..like }),
            [a, b, c, d] if is_plain && may_halve => {
                self.triangles
                    .extend([[a, b, c], [a, c, d]].map(|corners| Triangle { corners, ..like }));
            }
            _ => {
                let hub = self.add_at(job, self.mean(ring), false);
                self.add_fan(ring, hub, like);
            }
        }
    }

    /// A loop of vertices, each with the faces of the leaf that it lies on. No diagonal should lie in a face,
    /// since the neighbour might have the same.
    fn add_loop(&mut self, job: &Job, mut ring: Vec<(u32, u8)>, like: Triangle) {
        for may_lie_in_face in [false, true] {
            let position = |corner: u32| self.vertices[corner as usize].position;
            let cost = |(a, on_a): (u32, u8), (b, on_b): (u32, u8)| {
                (may_lie_in_face || on_a & on_b == 0)
                    .then(|| position(a).distance_squared(position(b)))
            };
            clip_ears(&mut ring, cost, |ear| {
                self.triangles.push(Triangle { corners: ear.map(|(corner, _)| corner), ..like })
            });
            let (Some(level), false) = (&job.level, ring.is_empty()) else { return };
            let rest: Vec<u32> = ring.iter().map(|&(corner, _)| corner).collect();
            let (zone, mean) = (&self.zones[0], self.mean(&rest));
            let away = |at: DVec3| zone.map(at).0.distance(zone.map(mean).0);
            let radius =
                rest.iter().map(|&corner| away(self.vertex(corner).at)).fold(0.0, f64::max);
            if let Some(at) = zone.project(level, mean, 0).filter(|&at| away(at) <= radius) {
                let hub = self.add_at(job, at, true);
                return self.add_fan(&rest, hub, like);
            }
        }
    }
}

/// The faces of `leaf` that the whole line of `key` lies in.
fn faces_of(key: &Key, leaf: &Cell) -> u8 {
    key.iter().fold(u8::MAX, |all, &node| all & outer_faces(&Cell { low: node, high: node }, leaf))
}
