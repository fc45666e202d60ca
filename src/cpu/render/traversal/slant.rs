//! The slanted face of a wedge or a tetrahedron, which rays meet besides the faces of its box.

use super::chord::exit_between;
use super::map::blur_of;
use crate::Figure;
use crate::base::lanes::{Lanes, Simd, Triple, Vec3, each};

/// One along the axes whose fractions add up to one on the face, and zero along the others.
#[derive(Clone, Copy)]
pub(super) struct Slant<V>(pub Vec3<V>);

impl<V: Lanes> Slant<V> {
    #[inline(always)]
    pub fn of(simd: Simd<V>, figure: Figure) -> Self {
        Self(simd.splat3_f64(figure.slant()))
    }

    /// How far `fraction` is beyond the face.
    #[inline(always)]
    pub fn excess(self, fraction: Vec3<V>) -> V {
        self.0.dot(fraction) - 1.0
    }

    /// The gradient of that in space, from those of the fractions.
    #[inline(always)]
    pub fn normal(self, gradients: Triple<V>) -> Vec3<V> {
        gradients.blend(self.0)
    }

    /// The rounding noise of the excess.
    #[inline(always)]
    pub fn blur(self, gradients: Triple<V>) -> V {
        blur_of(self.normal(gradients).length())
    }

    /// The `t` at which the excess of `point + t * tangent + t^2 * bend` comes to `margin`.
    #[inline(always)]
    pub fn exit(self, margin: V, point: Vec3<V>, tangent: Vec3<V>, bend: Vec3<V>) -> V {
        // The curve leaves the box before it comes to the lower end.
        exit_between(
            [margin - 2.0, margin],
            self.excess(point),
            self.0.dot(tangent),
            self.0.dot(bend),
        )
    }

    /// Twin: [`Figure::confine`].
    #[inline(always)]
    pub fn confine(self, fraction: Vec3<V>) -> Vec3<V> {
        let (axes, loss) = (self.0, -self.0.dot(fraction).max(1.0).recip() + 1.0);
        each!(fraction, axes => fraction - fraction * axes * loss)
    }
}
