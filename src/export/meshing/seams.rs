//! Closes the mesh where zones meet, be their elements and parameters ever so unlike.
//!
//! Both sides of a seam have vertices on the same true curve. Those that coincide become one *place*, and each
//! of the others is put into the edge that passes it. A slit that is left, where the two sides resolved a
//! detail below the tolerance differently, is filled.

use super::exterior::Exterior;
use super::leaves::each_face;
use super::polygons::clip_ears;
use super::sheet::{NONE, Sheet, Triangle, Vertex, edge_key};
use super::zone::SURFACE;
use super::{Job, Wanted};
use crate::lookup::Bvh;
use crate::{Bounds, Result};
use glam::{DVec3, I64Vec3};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

/// The ends of an edge are one place within this many diagonals.
const ROUNDING: f64 = 1e-11;
/// The same across a seam, whose sides may have been printed with six digits.
const SEAM_NOISE: f64 = 2e-6;
/// A longer loop is no slit.
const LONGEST_SLIT: usize = 256;

/// Per vertex one that comes no later and is at the same place; the first there stands for all.
pub(super) struct Places(Vec<u32>);

impl Places {
    pub fn of(&self, mut vertex: u32) -> u32 {
        while self.0[vertex as usize] != vertex {
            vertex = self.0[vertex as usize];
        }
        vertex
    }

    fn unite(&mut self, a: u32, b: u32) {
        let (first, second) = (self.of(a), self.of(b));
        for vertex in [a, b, first, second] {
            self.0[vertex as usize] = first.min(second);
        }
    }

    pub fn are_distinct(&self, corners: &[u32]) -> bool {
        (1..corners.len())
            .all(|i| corners[..i].iter().all(|&other| self.of(other) != self.of(corners[i])))
    }
}

struct Stitcher<'s, 'a> {
    sheet: &'s mut Sheet<'a>,
    job: &'s Job<'a>,
    places: Places,
    noise: f64,
}

impl<'a> Sheet<'a> {
    pub fn close_seams(&mut self, job: &Job<'a>) -> Result<Places> {
        let (shape, places) = (&job.first.shape, Places((0..self.vertices.len() as u32).collect()));
        let noise = (SEAM_NOISE * shape.bounds.diagonal()).min(0.02 * job.distance);
        let has_seams = self.zones.len() > 1 || shape.as_single_box().is_none();
        let mut stitcher = Stitcher { sheet: self, job, places, noise };
        stitcher.collapse_edges();
        if has_seams && (job.wanted == Wanted::Solid || stitcher.sheet.triangles.is_empty()) {
            let (sheet, inside) = (&stitcher.sheet, if shape.is_surface { SURFACE } else { 0 });
            let outer = (0..sheet.vertices.len() as u32)
                .filter(|&vertex| sheet.common_faces(&[vertex]) != inside);
            stitcher.weld(outer.collect());
        } else if has_seams {
            stitcher.weld(stitcher.open_edges().into_flattened());
            stitcher.insert_passing(&stitcher.open_edges());
            if !shape.is_surface {
                stitcher.fill_slits(&stitcher.open_edges())?;
            }
        }
        let places = stitcher.places;
        self.evaluate(job);
        Ok(places)
    }
}

impl Stitcher<'_, '_> {
    fn position(&self, vertex: u32) -> DVec3 {
        self.sheet.vertex(vertex).position
    }

    /// Edges have no length at poles, on the collapsed faces of simplices, and where a level meets a node.
    fn collapse_edges(&mut self) {
        let bounds = &self.job.first.shape.bounds;
        let least = ROUNDING * bounds.diagonal() + 1e-15 * bounds.centre().length();
        let edges = self
            .sheet
            .triangles
            .par_iter()
            .flat_map_iter(Triangle::edges)
            .chain(self.sheet.segments.par_iter().copied());
        let short: Vec<_> =
            edges.filter(|&[a, b]| self.position(a).distance(self.position(b)) <= least).collect();
        short.into_iter().for_each(|[a, b]| self.places.unite(a, b));
    }

    /// The edges that only one triangle has.
    fn open_edges(&self) -> Vec<[u32; 2]> {
        let proper = self
            .sheet
            .triangles
            .par_iter()
            .filter(|triangle| self.places.are_distinct(&triangle.corners));
        let keyed = |ends: [u32; 2]| (edge_key(ends.map(|end| self.places.of(end))), ends);
        let mut edges: Vec<_> = proper.flat_map_iter(Triangle::edges).map(keyed).collect();
        edges.par_sort_unstable();
        edges
            .chunk_by(|a, b| a.0 == b.0)
            .filter(|same| same.len() == 1)
            .map(|same| same[0].1)
            .collect()
    }

    /// Unites those of `vertices` that coincide.
    fn weld(&mut self, vertices: Vec<u32>) {
        let centre = self.job.first.shape.bounds.centre();
        // The shift keeps the planes of a symmetric shape away from the walls.
        let cell_of = |position: DVec3| {
            ((position - centre) / (32.0 * self.noise) + 0.37).floor().as_i64vec3()
        };
        let mut cells: FxHashMap<I64Vec3, Vec<u32>> = FxHashMap::default();
        for vertex in vertices {
            let position = self.sheet.vertex(vertex).position;
            let mut around = Bounds::new(position, position)
                .padded(DVec3::splat(self.noise))
                .corners()
                .map(cell_of)
                .to_vec();
            around.dedup();
            let near = around.iter().filter_map(|cell| cells.get(cell)).flatten();
            let distances =
                near.map(|&other| (self.sheet.vertex(other).position.distance(position), other));
            match distances.min_by(|a, b| a.0.total_cmp(&b.0)) {
                Some((distance, other)) if distance <= self.noise => {
                    self.places.unite(vertex, other)
                }
                _ => cells.entry(cell_of(position)).or_default().push(vertex),
            }
        }
    }

    /// Puts each end of the `open` edges into the nearest one that passes it, per zone and face.
    fn insert_passing(&mut self, open: &[[u32; 2]]) {
        if open.is_empty() {
            return;
        }
        let shape = &self.job.first.shape;
        let hull = |ends: &[u32; 2]| {
            let reach = self.reach(*ends) / shape.bounds.diagonal() + 1e-6;
            Bounds::around(ends.map(|end| shape.to_scene_units(self.position(end))))
                .padded(DVec3::splat(reach))
        };
        let edges = Bvh::new(open.to_vec(), 4, hull);
        let mut ends = open.as_flattened().to_vec();
        ends.sort_unstable_by_key(|&end| self.places.of(end));
        let at_places: Vec<&[u32]> =
            ends.chunk_by(|&a, &b| self.places.of(a) == self.places.of(b)).collect();
        let mut found: Vec<_> =
            at_places.par_iter().flat_map_iter(|same| self.passing(&edges, same)).collect();
        found.sort_by(|a, b| a.share.total_cmp(&b.share));

        let mut inserted: FxHashMap<[u32; 2], Vec<u32>> = FxHashMap::default();
        for Passage { edge, vertex, place, .. } in found {
            inserted.entry(edge).or_default().push(self.sheet.add(vertex));
            self.places.0.push(place);
        }
        let (mut index, triangles) = (0, &mut self.sheet.triangles);
        while !inserted.is_empty() && index < triangles.len() {
            let triangle = triangles[index];
            let is_proper = self.places.are_distinct(&triangle.corners);
            let side = (0..3)
                .filter(|_| is_proper)
                .find_map(|side| Some((side, inserted.remove(&triangle.edges()[side])?)));
            let Some((side, between)) = side else {
                index += 1;
                continue;
            };
            let [a, b, hub] = [0, 1, 2].map(|k| triangle.corners[(side + k) % 3]);
            triangles[index].corners = [a, between[0], hub];
            let ends = between.iter().zip(between[1..].iter().chain([&b]));
            triangles
                .extend(ends.map(|(&from, &to)| Triangle { corners: [from, to, hub], ..triangle }));
        }
    }

    /// How far the true curve may be from an edge.
    fn reach(&self, [a, b]: [u32; 2]) -> f64 {
        (1.5 * self.job.distance).min(0.6 * self.position(a).distance(self.position(b)))
            + self.noise
    }

    /// The edges that pass the place of the vertices `same`.
    fn passing(&self, edges: &Bvh<[u32; 2]>, same: &[u32]) -> Vec<Passage> {
        let (sheet, place, mut best) =
            (&*self.sheet, self.places.of(same[0]), Vec::<Passage>::new());
        let target = self.position(place);
        edges.search_at(self.job.first.shape.to_scene_units(target), |&edge| {
            let ([a, b], faces) = (edge.map(|end| *sheet.vertex(end)), sheet.common_faces(&edge));
            let line = b.position - a.position;
            let share = (target - a.position).dot(line) / line.length_squared();
            let distance = target.distance(a.position + share * line);
            // The two walls of a thin strip are one side, and must stay apart.
            let is_own = |&vertex: &u32| {
                sheet.vertex(vertex).zone == a.zone
                    && sheet.common_faces(&[vertex]) & faces == faces
            };
            let is_beside = 0.0 < share && share < 1.0 && distance <= self.reach(edge);
            if !is_beside
                || same.iter().any(is_own)
                || !self.places.are_distinct(&[place, edge[0], edge[1]])
            {
                return None;
            }
            let like = Vertex {
                at: a.at + share * (b.at - a.at),
                is_on_level: a.is_on_level && b.is_on_level,
                ..a
            };
            let passage = Passage {
                edge,
                faces,
                share,
                distance,
                place,
                vertex: self.on_curve(like, faces, target)?,
            };
            match best.iter_mut().find(|other| (other.vertex.zone, other.faces) == (a.zone, faces))
            {
                Some(other) if other.distance > distance => *other = passage,
                Some(_) => {}
                None => best.push(passage),
            }
            None::<()>
        });
        best
    }

    /// `vertex` moved within `faces` to `target`, if the true curve that it stands for goes through that.
    fn on_curve(&self, mut vertex: Vertex, faces: u8, target: DVec3) -> Option<Vertex> {
        const STEPS: usize = 8;
        let (zone, allowed) = (&self.sheet.zones[vertex.zone as usize], 5.0 * self.noise);
        for _ in 0..STEPS {
            let (position, jacobian) = zone.map(vertex.at);
            vertex.at =
                zone.confine(vertex.at + zone.freedom(&jacobian, faces).step_by(target - position));
        }
        if let Some(level) = self.job.level.as_ref().filter(|_| vertex.is_on_level) {
            vertex.at = zone.project(level, vertex.at, faces)?;
        }
        vertex.position = zone.map(vertex.at).0;
        (vertex.position.distance(target) <= allowed).then_some(vertex)
    }

    /// Fills the loops of `open` edges that are thinner than the tolerance and nowhere on the boundary.
    fn fill_slits(&mut self, open: &[[u32; 2]]) -> Result<()> {
        let mut exterior = None;
        for ring in self.loops(open).into_iter().filter(|ring| ring.len() <= LONGEST_SLIT) {
            let (mut ears, mut starts) =
                (Vec::new(), ring.iter().rev().map(|edge| edge[0]).collect());
            clip_ears(
                &mut starts,
                |a, b| Some(self.position(a).distance(self.position(b))),
                |ear| ears.push(ear),
            );
            let is_thin = |ear: &[u32; 3]| {
                let [a, b, c] = ear.map(|corner| self.position(corner));
                let longest = a.distance(b).max(b.distance(c)).max(c.distance(a));
                (b - a).cross(c - a).length() <= self.job.distance * longest
            };
            if !ears.iter().all(is_thin) {
                continue;
            }
            if self.job.wanted == Wanted::Level {
                let exterior = match &mut exterior {
                    Some(known) => known,
                    unknown => unknown.insert(Exterior::of(&self.job.first.shape)?),
                };
                if ring.iter().any(|edge| self.is_on_boundary(exterior, *edge)) {
                    continue;
                }
            }
            let filler = |corners| Triangle { corners, apexes: [NONE; 2], is_passive: false };
            self.sheet.triangles.extend(ears.into_iter().map(filler));
        }
        Ok(())
    }

    fn is_on_boundary(&self, exterior: &Exterior, edge: [u32; 2]) -> bool {
        let [a, b] = edge.map(|end| self.sheet.vertex(end).at);
        let is_open = |face| {
            exterior.is_open(
                self.sheet.zone_of(edge[0]),
                a.midpoint(b),
                face,
                0.01 * self.job.distance,
            )
        };
        each_face(self.sheet.common_faces(&edge)).any(is_open)
    }

    /// The simple loops of `open` edges.
    fn loops(&self, open: &[[u32; 2]]) -> Vec<Vec<[u32; 2]>> {
        let mut leaving: FxHashMap<u32, Vec<[u32; 2]>> = FxHashMap::default();
        open.iter()
            .for_each(|edge| leaving.entry(self.places.of(edge[0])).or_default().push(*edge));
        let (mut loops, mut path, mut reached) = (Vec::new(), Vec::new(), FxHashMap::default());
        for start in open {
            let mut place = self.places.of(start[0]);
            while let Some(edge) = leaving.get_mut(&place).and_then(Vec::pop) {
                reached.insert(place, path.len());
                path.push(edge);
                place = self.places.of(edge[1]);
                if let Some(&first) = reached.get(&place) {
                    let ring = path.split_off(first);
                    for edge in &ring {
                        reached.remove(&self.places.of(edge[0]));
                    }
                    loops.push(ring);
                }
            }
            for edge in path.drain(..) {
                reached.remove(&self.places.of(edge[0]));
            }
        }
        loops
    }
}

/// Where an open edge passes a place.
struct Passage {
    edge: [u32; 2],
    faces: u8,
    share: f64,
    distance: f64,
    place: u32,
    /// That place in the zone of the edge.
    vertex: Vertex,
}
