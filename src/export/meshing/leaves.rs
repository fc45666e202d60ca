//! Divides elements into *leaves*: boxes in each of which a level is one gently curved sheet.

use super::exterior::Exterior;
use super::lattice::Lattice;
use super::level::HeightNet;
use super::sheet::check_size;
use super::zone::{Faces, SLANTED, SURFACE};
use super::{Job, LevelSet, Wanted, Zone};
use crate::spline::Cell;
use crate::{Bounds, Result};
use glam::DVec3;
use rayon::prelude::*;
use std::array::from_fn;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// The gradient of the height may vary by this share of itself in a leaf. Below one it has no zero there.
const GREATEST_TURN: f64 = 0.9;
/// A clip must bulge less, since it moves into the polygons that it bounds as it is refined.
const GREATEST_TURN_OF_CLIP: f64 = 0.3;
/// Along an axis of less than this share of the tolerances, nothing is worth resolving.
const NEGLIGIBLE: f64 = 0.25;
/// The edges of a solid's leaf may sag by this share of its thickness, and all be in sight of its centre.
const GREATEST_SAG: f64 = 0.15;

#[derive(Clone, Copy)]
pub(super) struct Element {
    pub cell: Cell,
    /// The element of the level that holds it.
    pub parent: u32,
    pub is_owned: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Leaf {
    pub cell: Cell,
    pub is_owned: bool,
    /// If not, all of it is kept.
    pub may_be_cut: bool,
    /// Its faces that belong to the mesh's surface.
    pub shown: Faces,
    /// A bit per corner whose height is sure to be positive, and one per corner where it is sure not to be.
    pub corner_signs: [u8; 2],
}

/// The faces of `cell` that lie in those of `hull`.
pub(super) fn outer_faces(cell: &Cell, hull: &Cell) -> Faces {
    let sides = |a: usize| {
        u8::from(cell.low[a] == hull.low[a]) | u8::from(cell.high[a] == hull.high[a]) << 1
    };
    (0..3).map(|axis| sides(axis) << (2 * axis)).sum()
}

pub(super) fn each_face(faces: Faces) -> impl Iterator<Item = usize> {
    (0..=SLANTED).filter(move |face| faces >> face & 1 == 1)
}

pub(super) struct Divider<'a> {
    job: &'a Job<'a>,
    zone: &'a Zone<'a>,
    lattice: &'a Lattice,
    hull: Cell,
    exterior: &'a Exterior<'a>,
    /// How much the height at a node may differ from what a net says.
    margin: f64,
    count: AtomicUsize,
}

impl<'a> Divider<'a> {
    /// `step` is the greatest step in height between two elements.
    pub fn new(
        job: &'a Job,
        zone: &'a Zone,
        lattice: &'a Lattice,
        hull: Cell,
        step: f64,
        exterior: &'a Exterior,
    ) -> Self {
        let margin = job.level.as_ref().map_or(0.0, |level| 0.5 * level.zero) + 4.0 * step;
        Self { job, zone, lattice, hull, exterior, margin, count: AtomicUsize::new(0) }
    }

    /// Those that add to the mesh, in the order of `elements`.
    pub fn leaves(&self, elements: &[Element]) -> Result<Vec<Leaf>> {
        let of_run = |run: &[Element]| {
            let mut leaves = Vec::new();
            for element in run.iter().filter(|element| self.may_keep(element)) {
                let net = self.job.level.as_ref().map(|level| {
                    level.net(
                        self.zone.patch,
                        element.parent as usize,
                        &self.lattice.span(&element.cell),
                    )
                });
                self.divide(element.cell, net, element.is_owned, &mut leaves)?;
            }
            Ok(leaves)
        };
        Ok(elements.par_chunks(64).map(of_run).collect::<Result<Vec<_>>>()?.concat())
    }

    /// Most elements are ruled out so, before they cost a net.
    fn may_keep(&self, element: &Element) -> bool {
        let Some(level) = &self.job.level else { return true };
        let block = level.layer.patches[self.zone.patch].blocks.block(element.parent as usize);
        let [low, high] = level.hull(self.zone.patch, block);
        high > level.zero - self.margin
            && (self.job.wanted != Wanted::Level || low <= level.zero + self.margin)
    }

    fn divide(
        &self,
        cell: Cell,
        net: Option<HeightNet>,
        is_owned: bool,
        leaves: &mut Vec<Leaf>,
    ) -> Result<()> {
        let zero = self.job.level.as_ref().map_or(0.0, |level| level.zero);
        let [low, high] = net.as_ref().map_or([f64::INFINITY; 2], HeightNet::hull);
        if high <= zero - self.margin {
            return Ok(());
        }
        let net = net.filter(|_| low <= zero + self.margin);
        let (outer, mut shown) = (outer_faces(&cell, &self.hull), 0);
        let mut axis = net.as_ref().and_then(|net| self.rough_axis(&cell, net, outer));
        if axis.is_none() {
            (shown, axis) = match self.job.wanted {
                Wanted::Level => (0, None),
                Wanted::Boundary if self.zone.shape.is_surface => (SURFACE, None),
                Wanted::Boundary => self.open_faces(&cell, outer),
                Wanted::Solid => (outer, self.bent_axis(&cell)),
            };
        }
        if let Some((axis, (parts, share))) =
            axis.and_then(|axis| Some((axis, self.lattice.split(&cell, axis)?)))
        {
            let nets = net.map_or([None, None], |net| net.split(axis, share).map(Some));
            return parts
                .into_iter()
                .zip(nets)
                .try_for_each(|(part, net)| self.divide(part, net, is_owned, leaves));
        }
        if net.is_some() || shown != 0 || self.job.wanted == Wanted::Solid {
            let mut corner_signs = [0; 2];
            for (corner, height) in
                net.iter().flat_map(|net| (0..8).map(|corner| (corner, net.at_corner(corner))))
            {
                corner_signs[0] |= u8::from(height > zero + self.margin) << corner;
                corner_signs[1] |= u8::from(height < -self.margin) << corner;
            }
            leaves.push(Leaf { cell, is_owned, may_be_cut: net.is_some(), shown, corner_signs });
            if leaves.len().is_multiple_of(1024) {
                check_size(self.count.fetch_add(1024, Relaxed))?;
                self.job.progress.advance(0)?;
            }
        }
        Ok(())
    }

    /// The edges of `span` in space, as they are at its centre.
    fn edges(&self, span: &Bounds) -> [DVec3; 3] {
        let at = |share: DVec3| self.zone.figure.collapse(span.at(share + 0.5));
        let jacobian = self.zone.map(at(DVec3::ZERO)).1;
        DVec3::AXES.map(|axis| jacobian * (at(0.5 * axis) - at(-0.5 * axis)))
    }

    /// The axis to split, unless the level is gentle in `cell`. It must be so within the `outer` faces and their
    /// edges too, where it ends or meets that of another zone.
    fn rough_axis(&self, cell: &Cell, net: &HeightNet, outer: Faces) -> Option<usize> {
        let (level, is_surface) = (self.job.level.as_ref()?, self.zone.shape.is_surface);
        let is_simplex = self.zone.figure.slanted_axes() == if is_surface { 2 } else { 3 };
        if is_simplex && net.is_linear() {
            return None;
        }
        let edges = self.edges(&self.lattice.span(cell));
        let is_short = edges.map(|edge| edge.length() <= NEGLIGIBLE * self.job.distance);
        let rough = |net: &HeightNet| self.roughest(level, net, is_short);
        let outer = if is_surface { outer & 0b1111 } else { outer };
        rough(net).or_else(|| {
            each_face(outer).find_map(|face| {
                let side = net.on_face(face);
                let mut others = each_face(outer).filter(|other| other / 2 > face / 2);
                rough(&side).or_else(|| others.find_map(|other| rough(&side.on_face(other))))
            })
        })
    }

    fn roughest(&self, level: &LevelSet, net: &HeightNet, is_short: [bool; 3]) -> Option<usize> {
        let [low, high] = net.hull();
        if low > level.zero + self.margin || high <= level.zero - self.margin {
            return None;
        }
        let slopes: [[f64; 2]; 3] = from_fn(|axis| net.slopes(axis));
        let steepness: f64 = slopes.iter().map(|[low, high]| (low + high).abs()).sum();
        let turns = DVec3::from(from_fn(|axis| {
            let [low, high] = slopes[axis];
            let is_negligible = is_short[axis] && high.max(-low) <= NEGLIGIBLE * level.allowed;
            if is_negligible { 0.0 } else { high - low }
        }));
        let allowed =
            if self.job.wanted == Wanted::Level { GREATEST_TURN } else { GREATEST_TURN_OF_CLIP };
        (turns.element_sum() > allowed * steepness + 8.0 * self.margin)
            .then(|| turns.max_position())
    }

    /// The axis to split, unless `cell` is nearly a parallelepiped.
    fn bent_axis(&self, cell: &Cell) -> Option<usize> {
        if self.zone.shape.affine(self.zone.patch).is_some() {
            return None;
        }
        let span = self.lattice.span(cell);
        let corners = span.corners().map(|corner| self.zone.figure.collapse(corner));
        let positions = corners.map(|corner| self.zone.map(corner).0);
        let sag = |a: usize, b: usize| {
            self.zone
                .map(corners[a].midpoint(corners[b]))
                .0
                .distance(positions[a].midpoint(positions[b]))
        };
        let sags = DVec3::from(from_fn(|axis| {
            (0..8).filter(|i| i >> axis & 1 == 0).map(|i| sag(i, i | 1 << axis)).fold(0.0, f64::max)
        }));
        let [u, v, w] = self.edges(&span);
        let height = |a: DVec3, b: DVec3, c: DVec3| {
            a.dot(b.normalize().cross(c.normalize()).normalize()).abs()
        };
        let thickness = height(u, v, w).min(height(v, w, u)).min(height(w, u, v));
        let allowed = (GREATEST_SAG * thickness).max(NEGLIGIBLE * self.job.distance);
        (sags.max_element() > allowed).then(|| sags.max_position())
    }

    /// Those of the `outer` faces that are boundary, and an axis to split if one is so only in part.
    fn open_faces(&self, cell: &Cell, outer: Faces) -> (Faces, Option<usize>) {
        /// Samples keep this share of the tolerance, or of their face if that is less, from its rim.
        const INSETS: [f64; 2] = [0.3, 0.04];
        let (span, mut open, mut rough) = (self.lattice.span(cell), 0, None);
        let slanted = self.zone.figure.slanted_axes();
        let is_collapsed = |face: usize| face % 2 == 1 && (1..slanted).contains(&(face / 2));
        for face in each_face(outer)
            .filter(|&face| !self.exterior.is_shared(self.zone.patch, face) && !is_collapsed(face))
        {
            let (axes, edges) = ([1, 2].map(|turn| (face / 2 + turn) % 3), self.edges(&span));
            let sides = axes.map(|axis| edges[axis].length());
            let insets = sides.map(|side| (INSETS[0] * self.job.distance / side).min(INSETS[1]));
            let is_open = |shares: [f64; 2]| {
                let mut share = DVec3::splat((face % 2) as f64);
                (share[axes[0]], share[axes[1]]) = shares.into();
                let offset = (insets[0] * sides[0]).min(insets[1] * sides[1]) / 8.0;
                let own = if face == 1 && slanted > 0 { SLANTED } else { face };
                self.exterior.is_open(
                    self.zone,
                    self.zone.figure.collapse(span.at(share)),
                    own,
                    offset,
                )
            };
            let centre = is_open([0.5; 2]);
            open |= u8::from(centre) << face;
            let corners = [0, 1, 2, 3].map(|i| {
                is_open(from_fn(|k| if i >> k & 1 == 0 { insets[k] } else { 1.0 - insets[k] }))
            });
            let varies = |k: usize| {
                (0..4).any(|i| corners[i] != corners[i ^ 1 << k]) || corners == [!centre; 4]
            };
            let worth = (0..2).filter(|&k| varies(k) && sides[k] > 0.5 * self.job.distance);
            rough = rough.or(worth.max_by(|&a, &b| sides[a].total_cmp(&sides[b])).map(|k| axes[k]));
        }
        (open, rough)
    }
}
