//! A box of a patch in which nothing jumps, and all that is evaluated there.

use super::LevelSet;
use crate::model::{OFF_CENTRE, Patch, Shape};
use crate::spline::Jet;
use crate::{Bounds, Figure};
use glam::{DMat3, DVec3};

/// A set of faces: bit `2 * axis` is the lower along an axis, the next bit the upper, and the last is [`SLANTED`].
pub(super) type Faces = u8;
pub(super) const SLANTED: usize = 6;
/// The face that a surface is: the lower along w.
pub(super) const SURFACE: Faces = 1 << 4;

thread_local! {
    /// A guess that is checked, and mostly right.
    static LAST_ELEMENT: std::cell::Cell<usize> = const { std::cell::Cell::new(0) };
}

/// A whole patch, or one element if a field jumps within the patch. Points are fractions of the patch.
#[derive(Clone)]
pub(in crate::export) struct Zone<'a> {
    pub shape: &'a Shape,
    pub patch: usize,
    pub figure: Figure,
    pub span: Bounds,
    pub is_element: bool,
    /// Per field of the job its part, if it has one here.
    pub fields: Vec<Option<&'a Patch>>,
}

/// The directions in which a point may move, and their lengths in space.
#[derive(Clone, Copy)]
pub(super) struct Freedom {
    /// Columns past the number of directions are zero.
    directions: DMat3,
    /// Their images, in diagonals.
    tangents: DMat3,
    inverse_metric: DMat3,
    diagonal: f64,
}

impl Zone<'_> {
    /// Gives `visit` the components of `part` at a point, with their derivatives by the fractions.
    pub fn with_jets<R>(&self, part: &Patch, at: DVec3, visit: impl FnOnce(&[Jet]) -> R) -> R {
        let (mut few, mut many, channels) = ([[0.0; 4]; 4], Vec::new(), part.blocks.channels());
        if channels > few.len() {
            many.resize(channels, [0.0; 4]);
        }
        let jets = if many.is_empty() { &mut few[..] } else { &mut many };
        self.evaluate(part, at, jets);
        visit(&jets[..part.blocks.components])
    }

    #[inline(never)]
    fn evaluate(&self, Patch { blocks, lookup }: &Patch, at: DVec3, jets: &mut [Jet]) {
        let domain = blocks.mesh.domain();
        let inside = domain.at(if self.is_element { self.span.centre() } else { at });
        let mut element = LAST_ELEMENT.get().min(blocks.mesh.len() - 1);
        if blocks.mesh.len() > 1 && !blocks.mesh.element(element).holds(inside) {
            element = lookup.find(inside);
            LAST_ELEMENT.set(element);
        }
        with_simd!(simd => blocks.evaluate::<_, true>(simd, element, domain.at(at), jets));
        for jet in &mut jets[..blocks.components] {
            (0..3).for_each(|axis| jet[axis + 1] *= domain.size()[axis]);
        }
    }

    /// The position and its derivatives. On a surface the third of those is zero.
    pub fn map(&self, at: DVec3) -> (DVec3, DMat3) {
        if let Some(map) = self.shape.affine(self.patch) {
            return (map.transform_point3(at), map.matrix3);
        }
        self.with_jets(&self.shape.map.patches[self.patch], at, |jets| {
            let column = |i: usize| DVec3::new(jets[0][i], jets[1][i], jets[2][i]);
            (column(0), DMat3::from_cols(column(1), column(2), column(3)))
        })
    }

    /// The height over `level`, and its derivatives.
    pub(super) fn height(&self, level: &LevelSet, at: DVec3) -> (f64, DVec3) {
        self.with_jets(&level.layer.patches[self.patch], at, |jets| level.height(jets))
    }

    /// Whether the map is left-handed.
    pub(super) fn is_mirrored(&self) -> bool {
        let jacobian = self.map(self.figure.collapse(self.span.at(DVec3::splat(OFF_CENTRE)))).1;
        (jacobian / self.shape.bounds.diagonal()).determinant() < 0.0
    }

    /// The faces that a point lies on. Those of a surface all lie on the lower face along w.
    pub(super) fn faces_at(&self, at: DVec3) -> Faces {
        const ROUNDING: f64 = 1e-14;
        let [lower, upper] = [at - self.span.min(), self.span.max() - at];
        let sides = (0..3).map(|axis| {
            (u8::from(lower[axis] <= ROUNDING) | u8::from(upper[axis] <= ROUNDING) << 1)
                << (2 * axis)
        });
        sides.sum::<u8>() | u8::from(self.figure.slant().dot(at) >= 1.0 - ROUNDING) << SLANTED
    }

    pub(super) fn confine(&self, at: DVec3) -> DVec3 {
        self.figure.confine(at.max(self.span.min()).min(self.span.max()))
    }

    /// How a point with `jacobian` can move and stay on `faces`.
    pub(super) fn freedom(&self, jacobian: &DMat3, faces: Faces) -> Freedom {
        let is_free = |axis: usize| faces >> (2 * axis) & 3 == 0;
        let slanted = if faces >> SLANTED & 1 == 1 { self.figure.slanted_axes() } else { 0 };
        // On the slanted face, the last free axis makes up for the others.
        let last = (0..slanted).rfind(|&axis| is_free(axis));
        let [u, v, w] = [0, 1, 2].map(|axis| match last {
            _ if !is_free(axis) => DVec3::ZERO,
            Some(last) if axis <= last => DVec3::AXES[axis] - DVec3::AXES[last],
            _ => DVec3::AXES[axis],
        });
        let (directions, diagonal) = (DMat3::from_cols(u, v, w), self.shape.bounds.diagonal());
        let tangents = *jacobian * directions / diagonal;
        let metric = tangents.transpose() * tangents;
        // This keeps the inverse finite at a pole.
        let damping = 1e-13 * (metric.x_axis.x + metric.y_axis.y + metric.z_axis.z) + 1e-40;
        let inverse_metric = (metric + DMat3::from_diagonal(DVec3::splat(damping))).inverse();
        Freedom { directions, tangents, inverse_metric, diagonal }
    }

    /// The point of `level` near `start` on the same `faces`, if Newton's method finds one.
    pub(super) fn project(
        &self,
        level: &LevelSet,
        start: DVec3,
        mut faces: Faces,
    ) -> Option<DVec3> {
        const MOST_STEPS: usize = 30;
        let (mut at, mut freedom) = (start, self.freedom(&self.map(start).1, faces));
        for _ in 0..MOST_STEPS {
            let (height, gradient) = self.height(level, at);
            if height.abs() <= 0.1 * level.zero {
                return Some(at);
            }
            let step = freedom.step_down(height, gradient)?;
            if step.abs().max_element() <= 4.0 * f64::EPSILON {
                return Some(at);
            }
            at = self.confine(at + step);
            if self.faces_at(at) & !faces != 0 {
                faces |= self.faces_at(at);
                freedom = self.freedom(&self.map(at).1, faces);
            }
        }
        None
    }

    /// The zero of the height between a point where it is positive and one where it is not.
    pub(super) fn root(&self, level: &LevelSet, [above, below]: [(DVec3, f64); 2]) -> DVec3 {
        const MOST_STEPS: usize = 80;
        if below.1 >= -level.zero {
            return below.0;
        }
        let (line, mut bracket) = (below.0 - above.0, [0.0, 1.0]);
        let mut share = above.1 / (above.1 - below.1);
        for count in 0..MOST_STEPS {
            let (height, gradient) = self.height(level, above.0 + share * line);
            if height.abs() <= 0.1 * level.zero || bracket[1] - bracket[0] < 1e-15 {
                break;
            }
            bracket[usize::from(height < 0.0)] = share;
            let next = share - height / gradient.dot(line);
            let is_trusted = bracket[0] < next && next < bracket[1] && count < MOST_STEPS / 4;
            share = if is_trusted { next } else { bracket[0].midpoint(bracket[1]) };
        }
        above.0 + share * line
    }
}

impl Freedom {
    /// The step in fractions that comes nearest to `offset` in space.
    pub fn step_by(&self, offset: DVec3) -> DVec3 {
        self.directions
            * (self.inverse_metric * (self.tangents.transpose() * (offset / self.diagonal)))
    }

    /// The length in space of `gradient`.
    pub fn steepness(&self, gradient: DVec3) -> f64 {
        let own = self.directions.transpose() * gradient;
        own.dot(self.inverse_metric * own).sqrt() / self.diagonal
    }

    /// The shortest step that would take `height` to zero, if it were linear.
    pub fn step_down(&self, height: f64, gradient: DVec3) -> Option<DVec3> {
        let scale = gradient.abs().max_element().recip();
        let uphill = self.directions
            * (self.inverse_metric * (self.directions.transpose() * (gradient * scale)));
        Some(uphill * (-height / gradient.dot(uphill))).filter(|step| step.is_finite())
    }
}
