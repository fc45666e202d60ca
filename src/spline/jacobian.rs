//! The signs that the Jacobian determinant of a geometry takes on an element, by bounds.
//!
//! Most elements pass a cheap test on their control points. For the rest the determinant is formed
//! as a polynomial in Bernstein form, which lies between its coefficients and equals those at the
//! corners, and is halved until one or the other settles the matter.

use super::Blocks;
use super::bernstein::{binomial, halves};
use crate::base::grid_position;
use glam::{DMat4, DVec3, DVec4};
use std::array::from_fn;
use std::collections::BinaryHeap;

/// The error of a control point, relative to its distance from the origin: that of 15 digits.
const ROUNDING: f64 = 2e-14;
/// Coefficients that the search for one sign may halve. Only a determinant that comes close to zero
/// along a whole slanted curve or surface takes that many.
const BUDGET: usize = 1 << 22;
/// Halvings that it may make however high the degree.
const LEAST_HALVINGS: usize = 256;

/// The signs that a determinant takes, beyond rounding.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Signs {
    pub negative: bool,
    pub positive: bool,
    /// Whether a sign that was not found could not be ruled out either.
    pub undecided: bool,
}

impl Blocks {
    /// The signs of the Jacobian determinant on `element`. There must be three components.
    pub fn jacobian_signs(&self, element: usize) -> Signs {
        let Some(matrix) = Matrix::of(self, element) else { return Signs::default() };
        if let Some(positive) = matrix.evident_sign() {
            return Signs { negative: !positive, positive, undecided: false };
        }
        let (determinant, noise) = (matrix.determinant(), matrix.noise());
        let found = [determinant.clone(), determinant.negated()].map(|p| p.falls_below(-noise));
        let [negative, positive] = found.map(|found| found == Some(true));
        Signs { negative, positive, undecided: found.contains(&None) }
    }
}

/// A polynomial in Bernstein form, u fastest.
#[derive(Clone)]
struct Net<T> {
    orders: [usize; 3],
    values: Vec<T>,
}

impl<T> Net<T> {
    fn stride(&self, axis: usize) -> usize {
        self.orders[..axis].iter().product()
    }

    /// Slabs that each hold whole rows along `axis`.
    fn slabs(&self, axis: usize) -> impl Iterator<Item = &[T]> {
        self.values.chunks_exact(self.stride(axis) * self.orders[axis])
    }
}

impl Net<DVec4> {
    fn derivative(&self, axis: usize) -> Self {
        let (stride, mut orders) = (self.stride(axis), self.orders);
        orders[axis] -= 1;
        let mut values = Vec::with_capacity(orders.iter().product());
        for slab in self.slabs(axis) {
            let steps = slab.iter().zip(&slab[stride..]).map(|(from, to)| to - from);
            values.extend(steps.map(|step| step * orders[axis] as f64));
        }
        Self { orders, values }
    }
}

/// The derivatives of the homogeneous map along u, v and w, and then the map itself. The determinant
/// of these columns is that of the Jacobian times the fourth power of the weight.
struct Matrix {
    columns: [Net<DVec4>; 4],
    rational: bool,
    /// The error of a coefficient of the map.
    rounding: f64,
}

impl Matrix {
    /// Of the element moved to the origin and brought to unit size; `None` if it is plainly flat.
    fn of(blocks: &Blocks, element: usize) -> Option<Self> {
        let mut values = blocks.weighted_points(&blocks.collapsed(blocks.block(element)));
        let bounds = crate::Bounds::around(values.iter().map(|c| c.truncate() / c.w));
        let (centre, size) = (bounds.centre(), bounds.size().max_element());
        if blocks.orders.contains(&1) || size == 0.0 {
            return None;
        }
        let heaviest = values.iter().map(|c| c.w).fold(0.0, f64::max);
        let scale = DVec3::splat(size.recip()).extend(1.0) / heaviest;
        values.iter_mut().for_each(|c| *c = (*c - (centre * c.w).extend(0.0)) * scale);
        let map = Net { orders: blocks.orders, values };
        Some(Self {
            columns: [map.derivative(0), map.derivative(1), map.derivative(2), map],
            rational: blocks.rational,
            rounding: ROUNDING * (1.0 + centre.abs().max_element() / size),
        })
    }

    /// How far rounding of the control points can move the determinant, to first order.
    fn noise(&self) -> f64 {
        let longest = |net: &Net<DVec4>| {
            net.values.iter().map(|c| c.length_squared()).fold(0.0, f64::max).sqrt()
        };
        let lengths = self.columns.each_ref().map(longest);
        let of_column = |i: usize| {
            let gain = if i < 3 { 2 * self.columns[i].orders[i] } else { 1 };
            gain as f64 * (1..4).map(|other| lengths[(i + other) % 4]).product::<f64>()
        };
        self.rounding * (0..4).map(of_column).sum::<f64>()
    }

    /// Whether the determinant is positive, if all coefficients are diagonally dominant once the mean
    /// matrix is divided out. Their convex combinations are so too, which fixes the sign.
    fn evident_sign(&self) -> Option<bool> {
        /// Room for the rounding of this test itself.
        const MARGIN: f64 = 0.99;
        /// The map strays by about a half along each axis, and its weight has to outdo all three.
        const ROW_SCALES: DVec4 = DVec4::new(1.0, 1.0, 1.0, 3.0);
        let mean = |net: &Net<DVec4>| net.values.iter().sum::<DVec4>() / net.values.len() as f64;
        let [u, v, w, map] = self.columns.each_ref().map(mean);
        let mean = DMat4::from_cols(u, v, w, map);
        let determinant = mean.determinant();
        if determinant.abs() * (1.0 - MARGIN) <= self.noise() {
            return None;
        }
        let inverse = DMat4::from_diagonal(ROW_SCALES) * mean.inverse();
        let dominates = |i: usize| {
            let mut columns = self.columns[i].values.iter().map(|c| inverse * *c);
            columns.all(|c| c.abs().element_sum() <= (1.0 + MARGIN) * c[i])
        };
        (0..3 + usize::from(self.rational)).all(dominates).then_some(determinant > 0.0)
    }

    fn determinant(&self) -> Net<f64> {
        // With the binomials multiplied in, a product of polynomials is a convolution.
        let entries = self.columns.each_ref().map(|Net { orders, values }| {
            let factors = binomials(*orders);
            from_fn::<_, 4, _>(|row| Net {
                orders: *orders,
                values: values.iter().zip(&factors).map(|(c, factor)| c[row] * factor).collect(),
            })
        });
        let minor = |column: usize, [i, j]: [usize; 2]| {
            let (left, right) = (&entries[column], &entries[column + 1]);
            sum_of_products(&[(&left[i], &right[j]), (&left[j].negated(), &right[i])])
        };
        // Laplace's expansion by the first two columns. Each list of rows is an even permutation.
        let terms: Vec<_> = match self.rational {
            true => {
                [[0, 1, 2, 3], [2, 0, 1, 3], [0, 3, 1, 2], [1, 2, 0, 3], [3, 1, 0, 2], [2, 3, 0, 1]]
                    .map(|[i, j, k, l]| (minor(0, [i, j]), minor(2, [k, l])))
                    .into()
            }
            false => [[0, 1, 2], [1, 2, 0], [2, 0, 1]]
                .map(|[i, j, k]| (minor(0, [i, j]), entries[2][k].clone()))
                .into(),
        };
        let mut sum = sum_of_products(&terms.iter().map(|(a, b)| (b, a)).collect::<Vec<_>>());
        sum.values.iter_mut().zip(binomials(sum.orders)).for_each(|(c, factor)| *c /= factor);
        sum
    }
}

/// The binomial factor of each Bernstein polynomial.
fn binomials(orders: [usize; 3]) -> Vec<f64> {
    let [u, v, w] = orders.map(|n| (0..n).map(|k| binomial(n - 1, k)).collect::<Vec<_>>());
    let rows = w.iter().flat_map(|w| v.iter().map(move |v| v * w));
    rows.flat_map(|row| u.iter().map(move |u| u * row)).collect()
}

/// The sum of the convolutions of `pairs`, which must all give the same orders.
fn sum_of_products(pairs: &[(&Net<f64>, &Net<f64>)]) -> Net<f64> {
    let orders: [usize; 3] = from_fn(|a| pairs[0].0.orders[a] + pairs[0].1.orders[a] - 1);
    let mut values = vec![0.0; orders.iter().product()];
    let row_starts = |net: &Net<f64>| -> Vec<usize> {
        let [_, v, w] = net.orders;
        (0..w).flat_map(|k| (0..v).map(move |j| (k * orders[1] + j) * orders[0])).collect()
    };
    for (a, b) in pairs {
        let starts = row_starts(b);
        for (factors, offset) in a.slabs(0).zip(row_starts(a)) {
            for (row, start) in b.slabs(0).zip(&starts) {
                for (i, factor) in factors.iter().enumerate() {
                    let sums = values[offset + start + i..].iter_mut();
                    sums.zip(row).for_each(|(sum, x)| *sum += factor * x);
                }
            }
        }
    }
    Net { orders, values }
}

impl Net<f64> {
    fn negated(&self) -> Self {
        Self { orders: self.orders, values: self.values.iter().map(|c| -c).collect() }
    }

    /// Whether some value is less than `level`, which is not positive; `None` if the budget ran out.
    fn falls_below(self, level: f64) -> Option<bool> {
        let halvings = (BUDGET / self.values.len()).max(LEAST_HALVINGS);
        let (mut fresh, mut parts, mut open) = (vec![self], Vec::new(), BinaryHeap::new());
        for _ in 0..halvings {
            for part in fresh.drain(..) {
                if part.corners().any(|value| value < level) {
                    return Some(true);
                }
                let least = part.values.iter().copied().fold(0.0, f64::min);
                if least < level {
                    // The bits of negative numbers grow with their size, so the lowest comes first.
                    open.push((least.to_bits(), parts.len()));
                    parts.push(Some(part));
                }
            }
            let Some((_, lowest)) = open.pop() else { return Some(false) };
            fresh.extend(parts[lowest].take().into_iter().flat_map(Self::halves));
        }
        None
    }

    fn corners(&self) -> impl Iterator<Item = f64> {
        (0..8).map(|corner| {
            let upper = grid_position(corner, [2; 3]);
            self.values
                [(0..3).map(|a| upper[a] * (self.orders[a] - 1) * self.stride(a)).sum::<usize>()]
        })
    }

    /// A measure of how far the coefficients are from the values, for their bending along `axis`.
    fn slack(&self, axis: usize) -> f64 {
        let stride = self.stride(axis);
        let bends = self.slabs(axis).flat_map(|slab| {
            (2 * stride..slab.len())
                .map(move |i| (slab[i] - 2.0 * slab[i - stride] + slab[i - 2 * stride]).abs())
        });
        bends.fold(0.0, f64::max) * self.orders[axis] as f64
    }

    /// Along the axis where that gains most.
    fn halves(self) -> [Self; 2] {
        let axis = DVec3::from(from_fn(|a| self.slack(a))).max_position();
        let (stride, orders) = (self.stride(axis), self.orders);
        halves(self.values, stride, orders[axis]).map(|values| Self { orders, values })
    }
}
