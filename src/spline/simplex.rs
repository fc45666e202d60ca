//! Blocks on wedges and tetrahedra: their values, and two ways to see them as blocks on a box.

use super::bernstein::{MAX_ORDER, Row, basis, binomial};
use super::{Blocks, Figure, Jet};
use fearless_simd::{Simd, f64x4, prelude::*};
use glam::DVec3;
use std::borrow::Cow;
use std::sync::OnceLock;

impl Blocks {
    /// The same polynomial on the whole box. Beyond the figure it may be wild.
    pub fn extended<'a>(&self, block: &'a [f64]) -> Cow<'a, [f64]> {
        /// Per figure and order: how much of each coefficient of a triangle or a tetrahedron goes to each of the box.
        static MATRICES: [[OnceLock<Vec<f64>>; MAX_ORDER]; 2] =
            [const { [const { OnceLock::new() }; MAX_ORDER] }; 2];
        let (axes, order, channels) = (self.figure.slanted_axes(), self.orders[0], self.channels());
        if axes == 0 {
            return block.into();
        }
        let orders = [order, order, if axes == 3 { order } else { 1 }];
        let size = self.figure.size(orders);
        let matrix = MATRICES[axes - 2][order - 1].get_or_init(|| {
            let identity: Vec<f64> =
                (0..size * size).map(|i| f64::from(i % (size + 1) == 0)).collect();
            Self { orders, components: size, rational: false, ..self.clone() }
                .extended_by_differences(&identity)
        });
        let mut net = vec![0.0; Figure::Box.size(self.orders) * channels];
        for (layer, out) in block
            .chunks_exact(size * channels)
            .zip(net.chunks_exact_mut(matrix.len() / size * channels))
        {
            match channels {
                1 => combine(matrix, 1, layer, out),
                3 => combine(matrix, 3, layer, out),
                _ => combine(matrix, channels, layer, out),
            }
        }
        net.into()
    }

    fn extended_by_differences(&self, block: &[f64]) -> Vec<f64> {
        let (axes, degree, channels) =
            (self.figure.slanted_axes(), self.orders[0] - 1, self.channels());
        // On either figure, forward differences are the factors of the powers, up to binomials.
        let mut net = self.in_box(block);
        self.for_each_row(&mut net, |row, stride| {
            for level in 1..=degree {
                (level * stride..row.len()).rev().for_each(|i| row[i] -= row[i - stride]);
            }
        });
        let mut points = net.chunks_exact_mut(channels);
        for (powers, point) in Figure::Box.lattice(self.orders).zip(&mut points) {
            let (mut left, mut share) = (degree, 1.0);
            for &power in &powers[..axes] {
                share *= binomial(left, power) / binomial(degree, power);
                left = left.saturating_sub(power);
            }
            point.iter_mut().for_each(|difference| *difference *= share);
        }
        self.for_each_row(&mut net, |row, stride| {
            for level in (1..=degree).rev() {
                (level * stride..row.len()).for_each(|i| row[i] += row[i - stride]);
            }
        });
        net
    }

    /// The function on the cube that [`Figure::collapse`] takes to the figure. It has the same values
    /// and no others, but is singular where the cube collapses.
    pub fn collapsed<'a>(&self, block: &'a [f64]) -> Cow<'a, [f64]> {
        let (axes, order) = (self.figure.slanted_axes(), self.orders[0]);
        if axes == 0 {
            return block.into();
        }
        // Each row, and then each layer, is raised from the degree that is left to it.
        let (mut net, mut stride) = (self.in_box(block), self.channels());
        for axis in 0..axes - 1 {
            for (number, row) in net.chunks_exact_mut(stride * order).enumerate() {
                let later = [number % order, number / order];
                let taken: usize = later[..axes - 1 - axis].iter().sum();
                for raised in order.saturating_sub(taken).max(1)..order {
                    for i in (stride..(raised + 1) * stride).rev() {
                        let share = (i / stride) as f64 / raised as f64;
                        row[i] = share * row[i - stride] + (1.0 - share) * row[i];
                    }
                }
            }
            stride *= order;
        }
        net.into()
    }

    /// All blocks [collapsed](Self::collapsed).
    pub fn on_box(&self) -> Self {
        if self.figure == Figure::Box {
            return self.clone();
        }
        let coefficients = Self::padded(self.collapsed(self.block(0)).into_owned()).into();
        Self { figure: Figure::Box, coefficients, ..self.clone() }
    }

    /// Each coefficient in the place that its powers have in a box, with zeros in between.
    fn in_box(&self, block: &[f64]) -> Vec<f64> {
        let channels = self.channels();
        let mut net = vec![0.0; Figure::Box.size(self.orders) * channels];
        for (powers, point) in self.figure.lattice(self.orders).zip(block.chunks_exact(channels)) {
            net[Figure::Box.index(self.orders, powers) * channels..][..channels]
                .copy_from_slice(point);
        }
        net
    }

    /// Gives `change` the rows along each slanted axis in turn, with the stride between their entries.
    fn for_each_row(&self, net: &mut [f64], change: impl Fn(&mut [f64], usize)) {
        let mut stride = self.channels();
        for order in &self.orders[..self.figure.slanted_axes()] {
            net.chunks_exact_mut(stride * order).for_each(|row| change(row, stride));
            stride *= order;
        }
    }
}

/// `matrix`, whose rows add up to one, times `points`. Inlined so that a constant `channels` unrolls.
#[inline(always)]
fn combine(matrix: &[f64], channels: usize, points: &[f64], out: &mut [f64]) {
    let (first, others) = points.split_at(channels);
    for (row, out) in
        matrix.chunks_exact(points.len() / channels).zip(out.chunks_exact_mut(channels))
    {
        // Differences keep a constant exact, and the digits of a small cell far from the origin.
        for (factor, point) in row[1..].iter().zip(others.chunks_exact(channels)) {
            for channel in 0..channels {
                out[channel] += factor * (point[channel] - first[channel]);
            }
        }
        for channel in 0..channels {
            out[channel] += first[channel];
        }
    }
}

/// The powers of `x`, each over its factorial; and the derivative of each, which is the one before.
#[inline(always)]
fn scaled_powers(order: usize, x: f64) -> (Row, Row) {
    let (mut values, mut slopes) = ([1.0; MAX_ORDER], [0.0; MAX_ORDER]);
    for power in 1..order {
        (values[power], slopes[power]) =
            (values[power - 1] * x * RECIPROCALS[power], values[power - 1]);
    }
    (values, slopes)
}

const RECIPROCALS: Row = {
    let (mut all, mut n) = ([0.0; MAX_ORDER], 1);
    while n < MAX_ORDER {
        (all[n], n) = (1.0 / n as f64, n + 1);
    }
    all
};

/// The jet of each channel of a `block` that is no box, and is followed by the padding.
#[inline(always)]
pub(super) fn contract<S: Simd>(
    simd: S,
    figure: Figure,
    [order, _, layers]: [usize; 3],
    block: &[f64],
    point: DVec3,
    out: &mut [Jet],
) {
    let (channels, is_solid) = (out.len(), figure == Figure::Tetrahedron);
    let ((u, du), (v, dv)) = (scaled_powers(order, point.x), scaled_powers(order, point.y));
    let (w, dw) =
        if is_solid { scaled_powers(order, point.z) } else { basis(layers, point.z, 1.0) };
    let (rest, d_rest) = scaled_powers(order, 1.0 - figure.slant().dot(point));
    let (zero, factorial) = (f64x4::splat(simd, 0.0), (1..order).product::<usize>() as f64);
    for (chunk, out) in out.chunks_mut(4).enumerate() {
        // The last is the derivative by what the slanted axes leave of one.
        let (mut jet, mut at) = ([zero; 5], 4 * chunk);
        for k in 0..layers {
            let (mut layer, rows) = ([zero; 4], if is_solid { order - k } else { order });
            for j in 0..rows {
                let mut row = [zero; 3];
                for i in 0..rows - j {
                    let (c, left) = (f64x4::from_slice(simd, &block[at..at + 4]), rows - 1 - j - i);
                    row = [
                        c.mul_add(u[i] * rest[left], row[0]),
                        c.mul_add(du[i] * rest[left], row[1]),
                        c.mul_add(u[i] * d_rest[left], row[2]),
                    ];
                    at += channels;
                }
                layer = [
                    row[0].mul_add(v[j], layer[0]),
                    row[1].mul_add(v[j], layer[1]),
                    row[0].mul_add(dv[j], layer[2]),
                    row[2].mul_add(v[j], layer[3]),
                ];
            }
            let (value, slope) = (factorial * w[k], factorial * dw[k]);
            jet = [
                layer[0].mul_add(value, jet[0]),
                layer[1].mul_add(value, jet[1]),
                layer[2].mul_add(value, jet[2]),
                layer[0].mul_add(slope, jet[3]),
                layer[3].mul_add(value, jet[4]),
            ];
        }
        let jet = [
            jet[0],
            jet[1] - jet[4],
            jet[2] - jet[4],
            if is_solid { jet[3] - jet[4] } else { jet[3] },
        ];
        for (lane, out) in out.iter_mut().enumerate() {
            *out = [jet[0][lane], jet[1][lane], jet[2][lane], jet[3][lane]];
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::even_sequence;
    use crate::base::runtime::Progress;
    use crate::{Basis, Spline};

    /// Against the definition of the polynomials, term by term.
    #[test]
    fn every_form_of_a_block_is_the_same_function() {
        let mut random = fastrand::Rng::with_seed(16);
        let degrees =
            (0..7).flat_map(|p| [(Figure::Tetrahedron, [p; 3]), (Figure::Wedge, [p, p, 6 - p])]);
        for (figure, degree) in degrees {
            let (basis, orders) = (Basis::of_cell(figure, degree).unwrap(), degree.map(|p| p + 1));
            let values: Vec<f64> = (0..5 * basis.function_count()).map(|_| random.f64()).collect();
            let blocks = Spline::new(basis, 5, values.clone())
                .unwrap()
                .extract(&Progress::default())
                .unwrap();
            let sum = |figure: Figure, orders, block: &[f64], point| -> f64 {
                let terms = figure.lattice(orders).map(|powers| {
                    figure.bernstein(orders, powers, point)
                        * block[5 * figure.index(orders, powers) + 4]
                });
                terms.sum()
            };
            let higher = orders.map(|order| order + 2);
            let raised = blocks.restricted(0, &crate::Bounds::UNIT, higher);
            for in_cube in (0..20).map(even_sequence) {
                let (point, mut jets) = (figure.collapse(in_cube), [[0.0; 4]; 5]);
                let exact = |point| sum(figure, orders, &values, point);
                with_simd!(simd => blocks.evaluate::<_, true>(simd, 0, point, &mut jets));
                for found in [
                    jets[4][0],
                    sum(Figure::Box, orders, &blocks.extended(&values), point),
                    sum(Figure::Box, orders, &blocks.collapsed(&values), in_cube),
                    sum(figure, higher, &raised, point),
                ] {
                    assert!((found - exact(point)).abs() < 1e-12, "{figure:?} {degree:?}");
                }
                for (axis, step) in DVec3::AXES.map(|axis| 1e-6 * axis).into_iter().enumerate() {
                    let slope = (exact(point + step) - exact(point - step)) / 2e-6;
                    assert!((jets[4][axis + 1] - slope).abs() < 1e-7, "{figure:?} {degree:?}");
                }
            }
        }
    }
}
