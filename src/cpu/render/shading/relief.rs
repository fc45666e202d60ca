//! The search for the first point at which a straight ray meets a polynomial terrain, along a segment.

use super::Block;
use super::isosurface::safe_step;
use super::polynomial::{along_curve, horner, term_count};
use crate::base::lanes::{Lanes, Mask, Real, Simd, TINY, Vec3};
use crate::plan::RESOLUTION;

pub(in crate::cpu::render) struct Relief<V: Lanes> {
    orders: [usize; 3],
    /// How high the terrain is over the ray: the factors of the powers of `s`.
    terms: Vec<V>,
    /// No second derivative of that is greater.
    bend: V,
    /// One for a ray over the terrain, and minus one for a ray under it.
    sign: V,
    /// How far each ray has come, from -1 to 1.
    pub s: V,
    pub seeking: V::Mask,
    pub met: V::Mask,
}

impl<V: Lanes> Relief<V> {
    #[inline(always)]
    pub fn new(simd: Simd<V>, orders: [usize; 3]) -> Self {
        let (zero, none) = (simd.zero(), simd.no_lanes());
        let terms = vec![zero; term_count(orders, false)];
        Self { orders, terms, bend: zero, sign: zero, s: zero, seeking: none, met: none }
    }

    /// For the heights of `block` along `line`, under a ray at `height`. Both are the powers of `s`. Returns
    /// the lanes that start over the terrain.
    #[inline(always)]
    pub fn restrict(&mut self, block: &Block<V>, line: [Vec3<V>; 2], height: [V; 2]) -> V::Mask {
        let (simd, coefficients, terms) =
            (self.s.simd(), &block.coefficients[..], &mut self.terms[..]);
        match self.orders {
            [3, 3, 1] => along_curve([3, 3, 1], coefficients, line, terms),
            orders => simd.outlined(
                #[inline(always)]
                || along_curve(orders, coefficients, line, terms),
            ),
        }
        (terms[0], terms[1]) = (terms[0] - height[0], terms[1] - height[1]);
        let (mut bend, mut power) = (simd.splat(TINY), simd.splat(1.0));
        for term in &terms[2..] {
            (bend, power) = (term.abs().mul_add(power.mul_add(power, power), bend), power + 1.0);
        }
        self.bend = bend;
        horner(terms, simd.splat(-1.0)).lt(0.0)
    }

    #[inline(always)]
    pub fn start(&mut self, lanes: V::Mask, is_above: V::Mask) {
        let simd = self.s.simd();
        (self.sign, self.s) = (is_above.select(1.0, -1.0), simd.splat(-1.0));
        (self.seeking, self.met) = (lanes, simd.no_lanes());
    }

    /// Takes a step that cannot pass a root. A ray has met the terrain once it is within `noise` of it.
    #[inline(always)]
    pub fn step(&mut self, noise: f32) {
        let Self { bend, sign, s, seeking, .. } = *self;
        let (mut value, mut slope) = (s.simd().zero(), s.simd().zero());
        for &term in self.terms.iter().rev() {
            (value, slope) = (value.mul_add(s, term), slope.mul_add(s, value));
        }
        let room = -value * sign;
        let goes_on = seeking & room.gt(noise);
        let step = safe_step(room, slope * sign, bend).max(RESOLUTION * V::Real::EPSILON);
        self.s = s + goes_on.select(step, 0.0);
        (self.met, self.seeking) = (self.met | seeking & room.le(noise), goes_on & self.s.le(1.0));
    }
}
