//! Which cells seem to share a face. That is a hint for rays, which check it, and never a reason to be right.

use super::{Patch, Shape};
use crate::limits::MAX_PATCHES;
use glam::DVec3;
use rayon::prelude::*;
use std::hash::BuildHasher;

/// The low bits of a key, which hold the number of a face.
const NUMBER_BITS: u32 = (6 * MAX_PATCHES).ilog2() + 1;

/// The middles of faces are rounded to this many steps per diagonal: far more than the rounding of f32.
const STEPS: f64 = 65536.0;

impl Shape {
    /// Gives `link` each patch, face and patch behind that, where just two faces have their corners round one
    /// middle. Each patch must be one element. The faces are those of the cube that collapses onto its figure:
    /// the lower and the upper along each axis.
    pub fn link_faces(&self, mut link: impl FnMut(usize, usize, usize)) {
        let mut keys = vec![u64::MAX; 6 * self.map.patches.len()];
        keys.par_chunks_mut(6).zip(&self.map.patches).enumerate().for_each(
            |(patch, (keys, Patch { blocks, .. }))| {
                let corners = blocks.corners(blocks.block(0)).map(|corner| blocks.position(corner));
                for (face, key) in keys.iter_mut().enumerate() {
                    if let Some(middle) = middle_of(&corners, face) {
                        // The shift keeps the planes of a symmetric mesh away from the steps.
                        let place = ((self.to_scene_units(middle) + 1.0) * STEPS + 0.37).as_uvec3();
                        *key = rustc_hash::FxBuildHasher.hash_one(place) << NUMBER_BITS
                            | (6 * patch + face) as u64;
                    }
                }
            },
        );
        keys.par_sort_unstable();
        let known = &keys[..keys.partition_point(|&key| key < u64::MAX)];
        for same in known.chunk_by(|a, b| a >> NUMBER_BITS == b >> NUMBER_BITS) {
            if let &[a, b] = same {
                let [a, b] = [a, b].map(|key| (key % (1 << NUMBER_BITS)) as usize);
                link(a / 6, a % 6, b / 6);
                link(b / 6, b % 6, a / 6);
            }
        }
    }
}

/// The mean of the distinct corners of a face, unless it has collapsed.
fn middle_of(corners: &[DVec3; 8], face: usize) -> Option<DVec3> {
    const FACES: [[usize; 4]; 6] =
        [[0, 2, 4, 6], [1, 3, 5, 7], [0, 1, 4, 5], [2, 3, 6, 7], [0, 1, 2, 3], [4, 5, 6, 7]];
    let own = FACES[face].map(|corner| corners[corner]);
    let distinct = (0..4).filter(|&i| !own[..i].contains(&own[i]));
    let (sum, count) =
        distinct.fold((DVec3::ZERO, 0.0), |(sum, count), i| (sum + own[i], count + 1.0));
    (count > 2.0).then(|| sum / count)
}
