//! A spline as Bezier blocks: all that the look-ups and the back ends know of it.

use super::bernstein::{Conversion, convert};
use super::{Figure, Mesh, Numbers};
use crate::Bounds;
use crate::base::memory::prefetch;
use std::array::from_fn;
use std::sync::Arc;

/// The Bernstein coefficients of every element of a mesh. Clones are cheap.
#[derive(Clone, Debug)]
pub(crate) struct Blocks {
    pub mesh: Arc<Mesh>,
    pub figure: Figure,
    /// Degree plus one, per axis.
    pub orders: [usize; 3],
    pub components: usize,
    /// If so, components are multiplied by the weight, which follows them as one more channel.
    pub rational: bool,
    /// `[element][w][v][u][channel]`, then [`Blocks::PADDING`] numbers that mean nothing.
    pub coefficients: Numbers,
}

impl Blocks {
    /// Lets a vector load start at any coefficient.
    pub const PADDING: usize = 3;

    /// `coefficients` with the padding, and no room to spare.
    pub(super) fn padded(mut coefficients: Vec<f64>) -> Vec<f64> {
        coefficients.reserve_exact(Self::PADDING);
        coefficients.extend([0.0; Self::PADDING]);
        coefficients.shrink_to_fit();
        coefficients
    }

    /// Of a `block` of three components: each position times its weight, and then the weight.
    pub fn weighted_points(&self, block: &[f64]) -> Vec<glam::DVec4> {
        let point = |c: &[f64]| glam::DVec3::from_slice(c).extend(*c.get(3).unwrap_or(&1.0));
        block.chunks_exact(self.channels()).map(point).collect()
    }

    /// The position of one `coefficient` of three components.
    #[inline]
    pub fn position(&self, coefficient: &[f64]) -> glam::DVec3 {
        let point = glam::DVec3::from_slice(coefficient);
        if self.rational { point / coefficient[3] } else { point }
    }

    /// The control points of `element` of a geometry, which lies in their hull.
    pub fn control_points(&self, element: usize) -> impl Iterator<Item = glam::DVec3> + Clone {
        self.block(element)
            .chunks_exact(self.channels())
            .map(|coefficient| self.position(coefficient))
    }

    pub fn channels(&self) -> usize {
        self.components + usize::from(self.rational)
    }

    /// Numbers per element.
    #[inline(always)]
    pub fn stride(&self) -> usize {
        self.figure.size(self.orders) * self.channels()
    }

    pub fn block(&self, element: usize) -> &[f64] {
        &self.coefficients[element * self.stride()..][..self.stride()]
    }

    /// Starts to fetch a block from memory.
    #[inline(always)]
    pub fn prefetch(&self, element: usize) {
        prefetch_block(&self.coefficients, self.stride(), element);
    }

    /// The block of `element` on `part` of its box, raised to `orders`. Only a box has parts.
    pub fn restricted(&self, element: usize, part: &Bounds, orders: [usize; 3]) -> Vec<f64> {
        let whole = self.mesh.element(element);
        let mut block = self.block(element).to_vec();
        if self.figure != Figure::Box && orders != self.orders {
            let one = from_fn(|axis| orders[axis] + 1 - self.orders[axis]);
            block = self.times(&block, self.channels(), one, |_| 1.0);
        } else if self.figure == Figure::Box && (*part != whole || orders != self.orders) {
            let (a, b) = (whole.fraction(part.min()), whole.fraction(part.max()));
            let conversions =
                from_fn(|i| Conversion::to_interval(self.orders[i], orders[i], a[i], b[i]));
            convert(&conversions, self.channels(), &mut block, &mut Vec::new());
        }
        block
    }

    /// `block`, filled up to `channels` with ones, times a polynomial of `orders` with the coefficients `by`.
    pub(super) fn times(
        &self,
        block: &[f64],
        channels: usize,
        orders: [usize; 3],
        by: impl Fn(usize) -> f64,
    ) -> Vec<f64> {
        let size = self.figure.size(from_fn(|axis| self.orders[axis] + orders[axis] - 1));
        let mut product = vec![0.0; size * channels];
        for ([i, j, at], share) in self.figure.product_terms(self.orders, orders) {
            let point = &block[i * self.channels()..][..self.channels()];
            for channel in 0..channels {
                product[at * channels + channel] +=
                    by(j) * share * point.get(channel).unwrap_or(&1.0);
            }
        }
        product
    }

    /// See [`Figure::corners`].
    pub fn corners<'a>(&self, block: &'a [f64]) -> [&'a [f64]; 8] {
        self.figure.corners(self.orders, self.channels(), block)
    }

    /// The least and greatest control value of `component` in `block`; its values lie between.
    pub fn hull(&self, block: &[f64], component: usize) -> [f64; 2] {
        block.chunks_exact(self.channels()).fold([f64::INFINITY, f64::NEG_INFINITY], |[a, b], c| {
            let value =
                if self.rational { c[component] / c[self.components] } else { c[component] };
            [if value < a { value } else { a }, if value > b { value } else { b }]
        })
    }

    /// Bounds on the length of the vector of all components in `block`.
    pub fn magnitude_hull(&self, block: &[f64]) -> [f64; 2] {
        let gap = |component| {
            let [low, high] = self.hull(block, component);
            0f64.clamp(low, high).powi(2)
        };
        [(0..self.components).map(gap).sum::<f64>().sqrt(), self.greatest_magnitude(block)]
    }

    /// The upper of those bounds.
    #[inline]
    pub fn greatest_magnitude(&self, block: &[f64]) -> f64 {
        let squared = |c: &[f64]| {
            let sum = c[..self.components].iter().map(|x| x * x).sum::<f64>();
            if self.rational { sum / c[self.components].powi(2) } else { sum }
        };
        block
            .chunks_exact(self.channels())
            .map(squared)
            .fold(0.0, |a, b| if b > a { b } else { a })
            .sqrt()
    }
}

/// [`Blocks::prefetch`] for a caller that may know `stride` as a constant.
#[inline(always)]
pub(super) fn prefetch_block(coefficients: &[f64], stride: usize, element: usize) {
    /// Numbers in a cache line.
    const LINE: usize = 8;
    /// After this many numbers the processor sees the rest of a block coming.
    const LONGEST: usize = 12 * LINE;
    // A vector load may reach into the next block.
    let (first, last) = (element * stride, stride.min(LONGEST));
    for line in 0..last.div_ceil(LINE) {
        prefetch(coefficients, first + line * LINE, 0);
    }
    prefetch(coefficients, first + last, 0);
}
