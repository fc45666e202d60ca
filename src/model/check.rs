//! What may be wrong with a field although it can be read.

use super::{Field, Model, Patch};
use crate::base::grid_position;
use crate::base::runtime::{self, Progress};
use crate::spline::Functions;
use crate::{Result, Spline};
use glam::DVec3;
use rayon::prelude::*;

/// A jump below this share of the largest value is rounding.
const JUMP_NOISE: f64 = 1e-9;

/// The findings of [`Model::check`].
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Soundness {
    /// A bound on how far the scaled B-splines are from summing to one. `None` if no basis of the
    /// field is meant to: rational, hierarchical and Bezier ones are not.
    pub unity_error: Option<f64>,
    /// The greatest jump of a component across a face within a patch, at nine points of each face.
    pub greatest_jump: f64,
    /// The elements with a jump, beyond rounding, on one of their upper faces.
    pub jumping_elements: usize,
    /// The elements of the geometry where the Jacobian, at one of 27 points, has the opposite sign of
    /// most of its patch.
    pub inverted_elements: usize,
    /// The patches whose Jacobian is mostly negative. They are drawn and probed like any other.
    pub left_handed_patches: usize,
}

impl Model {
    /// Checks a field, and its geometry, at one time step. See [`Self::field_index`].
    pub fn check(&self, name: Option<&str>, step: usize) -> Result<Soundness> {
        let field = self.field(name, step)?;
        runtime::run(|progress| {
            let mut found = Soundness::default();
            for part in
                self.load(self.field_index(name)?, step)?.iter().flat_map(|patch| &patch.parts)
            {
                found.unity_error = unity_error(part, progress)?
                    .into_iter()
                    .chain(found.unity_error)
                    .reduce(f64::max);
            }
            for (index, patch) in field.values.patches.iter().enumerate() {
                let jumps = jumps(patch);
                let noise = JUMP_NOISE.max(10.0 * patch.blocks.mesh.precision)
                    * (0..jumps.len())
                        .map(|i| patch.blocks.greatest_magnitude(patch.blocks.block(i)))
                        .fold(0.0, f64::max);
                found.greatest_jump = jumps.iter().copied().fold(found.greatest_jump, f64::max);
                found.jumping_elements += jumps.iter().filter(|&&jump| jump > noise).count();
                let signs = signs(&field, index);
                let left_handed =
                    signs.iter().map(|[negative, positive]| negative - positive).sum::<i64>() > 0;
                found.inverted_elements +=
                    signs.iter().filter(|counts| counts[usize::from(left_handed)] > 0).count();
                found.left_handed_patches += usize::from(left_handed);
            }
            Ok(found)
        })
    }
}

fn unity_error(spline: &Spline, progress: &Progress) -> Result<Option<f64>> {
    let basis = &spline.basis;
    if basis.weights.is_some()
        || !matches!(&*basis.functions, Functions::BSplines { list, .. } if !list.hierarchical)
    {
        return Ok(None);
    }
    progress.expect(basis.element_count());
    let sum =
        Spline::new(basis.clone(), 1, vec![1.0; basis.function_count()])?.extract(progress)?;
    Ok((0..sum.mesh.len())
        .flat_map(|element| sum.block(element))
        .map(|c| (c - 1.0).abs())
        .reduce(f64::max))
}

/// 27 points within the unit cube.
fn spot(index: usize) -> DVec3 {
    DVec3::from(grid_position(index, [3; 3]).map(|at| [0.02, 0.47, 0.98][at]))
}

/// Per element the greatest jump on its upper faces.
fn jumps(Patch { blocks, lookup }: &Patch) -> Vec<f64> {
    let jets = || [(); 2].map(|()| vec![[0.0; 4]; blocks.channels()]);
    let of_element = |[ours, theirs]: &mut [Vec<_>; 2], element: usize| {
        let (bounds, mut greatest) = (blocks.mesh.element(element), 0f64);
        for axis in (0..3).filter(|&axis| bounds.high[axis] < blocks.mesh.domain().high[axis]) {
            for mut point in
                (0..27).map(spot).filter(|spot| spot[axis] > 0.9).map(|spot| bounds.at(spot))
            {
                point[axis] = bounds.high[axis];
                blocks.evaluate_one(element, point, ours);
                blocks.evaluate_one(lookup.find(point), point, theirs);
                greatest = (0..blocks.components)
                    .map(|i| (ours[i][0] - theirs[i][0]).abs())
                    .fold(greatest, f64::max);
            }
        }
        greatest
    };
    (0..blocks.mesh.len()).into_par_iter().map_init(jets, of_element).collect()
}

/// Per element of the geometry the points with a negative and with a positive Jacobian.
fn signs(field: &Field, patch: usize) -> Vec<[i64; 2]> {
    let mesh = &field.shape.map.patches[patch].blocks.mesh;
    let of_element = |element: usize| {
        let determinant = |i| {
            field
                .shape
                .evaluate_one(patch, mesh.domain().fraction(mesh.element(element).at(spot(i))))
                .1
                .determinant()
        };
        (0..27).map(determinant).fold([0; 2], |[negative, positive], d| {
            [negative + i64::from(d < 0.0), positive + i64::from(d > 0.0)]
        })
    };
    (0..mesh.len()).into_par_iter().map(of_element).collect()
}
