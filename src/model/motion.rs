//! What becomes of a field's geometry from one time step to the next.

use super::{Field, Patch, Shape};
use crate::base::even_sequence;
use glam::DVec3;
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// Points less than this many diagonals apart are at one place.
const SAME_PLACE: f64 = 1e-10;
/// Corners that were at one place may be this many diagonals apart in the next step: six printed digits.
const TEAR: f64 = 1e-5;
/// Halfway, the volume round a point is at least this share of its least at either step.
const LEAST_VOLUME: f64 = 0.1;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Motion {
    /// Parameters keep their positions.
    Still,
    /// Each point of a patch moves along a line.
    Moving,
    /// The patches of one step are not those of the other.
    Remeshed,
}

impl Field {
    pub(crate) fn motion_to(&self, next: &Self) -> Motion {
        let (from, to) = (&self.shape, &next.shape);
        if self.numbers != next.numbers || self.check_same_patches(next).is_err() {
            return Motion::Remeshed;
        }
        if Arc::ptr_eq(from, to) {
            return Motion::Still;
        }
        let of_point = |patch: usize, fraction: DVec3| {
            let [(start, before), (end, after)] =
                [from, to].map(|shape| shape.evaluate_one(patch, fraction));
            let [first, halfway, last] =
                [before, (before + after) * 0.5, after].map(|jacobian| jacobian.determinant());
            let least = LEAST_VOLUME * first.abs().min(last.abs());
            (start.distance(end), first * last < 0.0 || halfway * first.signum() < least)
        };
        let of_patch = |patch: usize| {
            [from, to].into_par_iter().flat_map(move |shape| {
                let Patch { blocks, .. } = &shape.map.patches[patch];
                (0..blocks.mesh.len()).into_par_iter().map(move |element| {
                    let local = blocks.figure.spread(even_sequence(element + 1));
                    let point = blocks.mesh.element(element).at(local);
                    of_point(patch, blocks.mesh.domain().fraction(point))
                })
            })
        };
        let points = (0..self.numbers.len()).into_par_iter().flat_map(of_patch);
        let (distance, collapses) =
            points.reduce(|| (0.0, false), |a, b| (a.0.max(b.0), a.1 || b.1));
        if distance <= SAME_PLACE * from.bounds.diagonal() {
            Motion::Still
        } else if collapses || tears(from, to) {
            Motion::Remeshed
        } else {
            Motion::Moving
        }
    }
}

/// Whether patches that share a corner no longer do, as when cells are numbered anew.
fn tears(from: &Shape, to: &Shape) -> bool {
    let mut ends = FxHashMap::default();
    let mut corners = (0..from.map.patches.len())
        .flat_map(|patch| crate::Bounds::UNIT.corners().map(|corner| (patch, corner)));
    corners.any(|(patch, corner)| {
        let place = (from.to_scene_units(from.at_cube(patch, corner)) / SAME_PLACE).round();
        let end = to.at_cube(patch, corner);
        ends.entry(place.as_i64vec3()).or_insert(end).distance(end) > TEAR * to.bounds.diagonal()
    })
}
