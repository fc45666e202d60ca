//! The quick way from many positions to their cells, in a grid that has no overlaps.
//!
//! Each position tries just the two cells whose boxes it is deepest in, by Newton's method without any safeguard.
//! That finds most. The others are left to [`Locator::locate`](super::Locator::locate).

use super::newton::Solver;
use super::{Part, Parts, Site};
use crate::base::memory::prefetch;
use fearless_simd::Simd;
use glam::{DVec3, Vec3};
use std::hint::select_unpredictable;

/// From a guess, three or four are enough.
const TURNS: usize = 6;

/// A step this short leaves only rounding, and does not change the Jacobian.
const LAST_STEP: f64 = 1e-11;

/// So many positions ahead, the block of a cell is fetched.
const LEAD: usize = 4;

pub(crate) struct CellLocator<'a> {
    solver: Solver<'a>,
    parts: &'a Parts,
    lists: [Vec<[u32; 2]>; 2],
}

impl<'a> CellLocator<'a> {
    /// The most positions at a time.
    pub const BATCH: usize = 64;

    pub(super) fn new(solver: Solver<'a>, parts: &'a Parts) -> Self {
        Self { solver, parts, lists: Default::default() }
    }

    /// Fills `sites` for the first of `positions`.
    pub fn locate(&mut self, positions: &[[f64; 3]], sites: &mut [Option<Site>]) {
        let (shape, positions) =
            (self.solver.shape, &positions[..positions.len().min(Self::BATCH)]);
        let (mut points, mut best) = ([Vec3::ZERO; Self::BATCH], [[(0.0, None); 2]; Self::BATCH]);
        for (point, &position) in points.iter_mut().zip(positions) {
            *point = shape.to_scene_units(position.into()).as_vec3();
        }
        self.parts.bvh.search_all(&points[..positions.len()], &mut self.lists, |index, part| {
            let (own, [first, second]) = (
                (if part.is_sound() { part.depth(points[index]) } else { 0.0 }, Some(part)),
                best[index],
            );
            let next = select_unpredictable(own.0 > second.0, own, second);
            best[index] = select_unpredictable(own.0 > first.0, [own, first], [first, next]);
        });
        for part in best.iter().filter_map(|best| best[0].1) {
            prefetch(&shape.map.patches, part.patch as usize, 1);
        }
        with_simd!(simd => for index in 0..positions.len() + LEAD {
            if let Some([(_, Some(upcoming)), _]) = best.get(index) {
                shape.map.patches[upcoming.patch as usize].blocks.prefetch(0);
            }
            let Some(index) = index.checked_sub(LEAD) else { continue };
            for (_, part) in best[index] {
                sites[index] = self.solve(simd, positions[index].into(), part);
                if sites[index].is_some() {
                    break;
                }
            }
        });
    }

    #[inline(always)]
    fn solve<S: Simd>(&self, simd: S, target: DVec3, part: Option<&Part>) -> Option<Site> {
        let (Solver { shape, noise, .. }, patch) = (self.solver, part?.patch as usize);
        let mut fraction = part?.guess(shape.to_scene_units(target))?;
        for _ in 0..TURNS {
            let (position, jacobian) = shape.evaluate(simd, patch, Some(0), fraction);
            let (from_space, miss) = (jacobian.inverse(), target - position);
            let step = from_space * miss;
            fraction += step;
            if step.length_squared() < LAST_STEP * LAST_STEP
                || miss.length_squared() < noise * noise
            {
                // The map is known to have an inverse only on the part.
                let is_inside = part?.span().holds(fraction)
                    && shape.map.patches[patch].blocks.figure.slant().dot(fraction) <= 1.0;
                return is_inside.then_some(Site { patch, fraction, from_space });
            }
        }
        None
    }
}
