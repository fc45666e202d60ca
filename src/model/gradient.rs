//! Layers of what the gradient of a velocity gives: its vorticity, divergence and Q-criterion.
//!
//! Each element interpolates the exact gradient. On an affine patch without weights that is the very
//! polynomial; elsewhere the degree rises until the two agree.

use super::{Field, Layer};
use crate::base::even_sequence;
use crate::cells::Interpolation;
use crate::limits::{MAX_ARRAY_VALUES, MAX_DEGREE};
use crate::spline::{Blocks, Mesh, overlay};
use crate::{Figure, LookupKind, Result};
use glam::{DMat3, DVec3};
use rayon::prelude::*;
use std::sync::Arc;

/// The error that is aimed at, as a share of the range.
const TOLERANCE: f64 = 2e-4;
/// Differences below this share of the size of the gradient are its rounding.
const NOISE: f64 = 1e-9;
/// What is added to the degree, in turn.
const RAISES: [usize; 6] = [0, 1, 2, 4, 6, 8];
/// The degree is not raised for more coefficients than this.
const MOST_RAISED: usize = 1 << 26;
/// The points at which the error is measured, or two per element if those are more.
const CHECKS: usize = 4096;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum OfGradient {
    Curl,
    Divergence,
    Q,
}

impl OfGradient {
    /// The columns of `gradient` are the derivatives by x, y and z. A scalar comes first.
    fn of(self, gradient: DMat3) -> DVec3 {
        let DMat3 { x_axis: x, y_axis: y, z_axis: z } = gradient;
        let trace =
            |matrix: DMat3| DVec3::X * (matrix.x_axis.x + matrix.y_axis.y + matrix.z_axis.z);
        match self {
            Self::Curl => DVec3::new(y.z - z.y, z.x - x.z, x.y - y.x),
            Self::Divergence => trace(gradient),
            Self::Q => -0.5 * trace(gradient * gradient),
        }
    }

    fn components(self) -> usize {
        if self == Self::Curl { 3 } else { 1 }
    }

    /// Its degree in the gradient.
    fn power(self) -> usize {
        if self == Self::Q { 2 } else { 1 }
    }
}

/// A patch, cut so that neither the velocity nor the geometry has a kink within an element.
struct Smooth<'a> {
    field: &'a Field,
    index: usize,
    blocks: &'a Blocks,
    mesh: Arc<Mesh>,
    /// Per element that of the velocity; and that of the map, unless it is affine.
    parents: Vec<Vec<u32>>,
}

/// The true value at a point of an element.
struct Check {
    patch: usize,
    element: usize,
    point: DVec3,
    value: DVec3,
    /// That of the gradient.
    size: f64,
}

impl<'a> Smooth<'a> {
    fn new(field: &'a Field, index: usize) -> Result<Self> {
        let blocks = &field.values.patches[index].blocks;
        let meshes = [&blocks.mesh, &field.shape.map.patches[index].blocks.mesh];
        let count = if field.shape.affine(index).is_some() { 1 } else { 2 };
        let (mesh, parents) = overlay(&meshes[..count])?;
        Ok(Self { field, index, blocks, mesh, parents })
    }

    /// In space, and zero where the geometry is singular.
    fn gradient(&self, element: usize, point: DVec3) -> DMat3 {
        let (domain, mut jets) = (self.mesh.domain(), [[0.0; 4]; 4]);
        let own = self.parents[0][element] as usize;
        let of_map = self.parents.get(1).map(|parents| parents[element] as usize);
        let (_, jacobian) = with_simd!(simd => {
            self.blocks.evaluate::<_, true>(simd, own, point, &mut jets);
            self.field.shape.evaluate(simd, self.index, of_map, domain.fraction(point))
        });
        let column = |a: usize| DVec3::from([0, 1, 2].map(|c| jets[c][a + 1])) * domain.size()[a];
        let gradient = DMat3::from_cols(column(0), column(1), column(2)) * jacobian.inverse();
        if gradient.is_finite() { gradient } else { DMat3::ZERO }
    }

    fn checks(&self, what: OfGradient, each: usize) -> impl ParallelIterator<Item = Check> {
        (0..each * self.mesh.len()).into_par_iter().map(move |number| {
            let local = self.blocks.figure.spread(even_sequence(self.index * each + number + 1));
            let (element, patch) = (number / each, self.index);
            let point = self.mesh.element(element).at(local);
            let gradient = self.gradient(element, point);
            let size = gradient.abs().to_cols_array().into_iter().sum();
            Check { patch, element, point, value: what.of(gradient), size }
        })
    }

    fn kind(&self, what: OfGradient, raise: usize) -> (Figure, [usize; 3]) {
        let raised = |order: usize| (what.power() * (order - 1) + raise).clamp(1, MAX_DEGREE);
        let mut degree = self.blocks.orders.map(raised);
        degree[2] *= usize::from(!self.field.is_surface());
        (self.blocks.figure, degree)
    }
}

impl Field {
    /// A layer of three components for the curl, and else of one.
    pub(super) fn of_gradient(&self, what: OfGradient) -> Result<Arc<Layer>> {
        // Plain ids of shapes are keys of other layers.
        self.values.cache.get(self.shape.id | (what as u64 + 1) << 56, || {
            let velocity = &self.as_vector("velocity")?;
            let patches = (0..self.numbers.len()).into_par_iter();
            let patches: Vec<_> =
                patches.map(|index| Smooth::new(velocity, index)).collect::<Result<_>>()?;
            let speed = velocity.values.hull(super::Channels::All)?[1];
            let blocks = approximate(&patches, what, speed / self.shape.bounds.diagonal())?;
            Layer::new(blocks, LookupKind::Forest, &[&self.values, &self.shape.map])
        })
    }
}

/// `rate` is the size that the gradient would have if the velocity changed by all of itself.
fn approximate(patches: &[Smooth], what: OfGradient, rate: f64) -> Result<Vec<Blocks>> {
    let elements: usize = patches.iter().map(|patch| patch.mesh.len()).sum();
    let each = (CHECKS / elements).max(2);
    let checks: Vec<Check> =
        patches.par_iter().flat_map(|patch| patch.checks(what, each)).collect();
    let values = crate::Bounds::around(checks.iter().map(|check| check.value));
    let size = checks.iter().map(|check| check.size).fold(1e-3 * rate, f64::max);
    let (range, noise) = (values.diagonal(), NOISE * size.powi(what.power() as i32));
    if range <= noise {
        // A colour map would stretch the rounding into a signal.
        let value =
            Some(values.centre()).filter(|value| value.length() > noise).unwrap_or_default();
        let block = |_| value.to_array()[..what.components()].to_vec();
        let constant = |Smooth { blocks, .. }: &Smooth| {
            blocks.derive(&blocks.mesh, [1; 3], what.components(), false, block)
        };
        return Ok(patches.par_iter().map(constant).collect());
    }

    let (mut best, mut misses, mut greatest) = (Vec::new(), usize::MAX, f64::INFINITY);
    for raise in RAISES {
        let sizes = patches.iter().map(|patch| patch.kind(what, raise).1.map(|p| p + 1));
        let block = sizes.map(|orders| orders.iter().product::<usize>()).max().unwrap_or(0);
        let count = elements * block * what.components();
        if misses == 0 || raise > 0 && count > MOST_RAISED {
            break;
        }
        ensure!(count <= MAX_ARRAY_VALUES, Limit, "this scalar takes {count} coefficients");
        let blocks = interpolate(patches, what, raise);
        let error = |check: &Check| {
            let mut jets = [[0.0; 4]; 4];
            blocks[check.patch].evaluate_one(check.element, check.point, &mut jets);
            DVec3::from([0, 1, 2].map(|c| jets[c][0])).distance(check.value) / range
        };
        let errors: Vec<f64> = checks.par_iter().map(error).collect();
        let now = errors.iter().filter(|&&error| error > TOLERANCE).count();
        let worst = errors.into_iter().fold(0.0, f64::max);
        // At a pole or a collapsed edge no degree helps.
        if raise > 2 && now >= misses && worst > 0.5 * greatest {
            break;
        }
        (best, misses, greatest) = (blocks, now, worst);
    }
    if greatest > 10.0 * TOLERANCE {
        let (name, percent) = (patches[0].field.name(), 100.0 * greatest);
        log::warn!(
            "what is shown of the gradient of {name} is off by up to {percent:.1}% of its range; the \
             geometry may be nearly singular"
        );
    }
    Ok(best)
}

fn interpolate(patches: &[Smooth], what: OfGradient, raise: usize) -> Vec<Blocks> {
    let mut known: Vec<(_, Interpolation)> = Vec::new();
    let mut rule_of = |patch: &Smooth| {
        let kind = patch.kind(what, raise);
        known.iter().position(|(other, _)| *other == kind).unwrap_or_else(|| {
            known.push((kind, Interpolation::new(kind.0, kind.1)));
            known.len() - 1
        })
    };
    let rules: Vec<usize> = patches.iter().map(&mut rule_of).collect();
    let of_patch = |(patch, index): (&Smooth, usize)| {
        let (((_, degree), rule), count) = (&known[index], what.components());
        patch.blocks.derive(&patch.mesh, degree.map(|p| p + 1), count, false, |element| {
            let bounds = patch.mesh.element(element);
            let value = |&node| what.of(patch.gradient(element, bounds.at(node))).extend(0.0);
            let block = rule.coefficients(rule.nodes.iter().map(value).collect());
            block.into_iter().flat_map(|point| point.to_array().into_iter().take(count)).collect()
        })
    };
    patches.par_iter().zip(rules).map(of_patch).collect()
}
