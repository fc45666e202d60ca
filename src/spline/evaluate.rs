//! Values and derivatives of Bezier blocks in f64.
//!
//! The coefficients of one row along u are contiguous, so the sums over v and w, which are nearly
//! all the work, run on whole SIMD vectors whatever the number of components.

use super::Blocks;
use super::bernstein::{MAX_ORDER, Row};
use crate::base::simd::members;
use fearless_simd::{Simd, f64x4, prelude::*};
use glam::DVec3;

/// A value, then its derivatives along u, v and w.
pub(crate) type Jet = [f64; 4];

/// Points of one patch, axis by axis, so that SIMD can work across them.
pub(crate) struct Spots<const N: usize> {
    pub elements: [u32; N],
    /// The fraction of the element, and the rate at which it changes with the parameter.
    pub local: [[f64; N]; 3],
    pub rates: [[f64; N]; 3],
}

impl<const N: usize> Spots<N> {
    pub const ZERO: Self = Self { elements: [0; N], local: [[0.0; N]; 3], rates: [[0.0; N]; 3] };
}

#[derive(Clone, Copy)]
struct Layout {
    orders: [usize; 3],
    components: usize,
    rational: bool,
}

impl Blocks {
    /// Evaluates the polynomial of `element` at `point`, which may lie outside it. `out` has room
    /// for every channel and gets a jet per component; without `DERIVATIVES` only values count.
    #[inline(always)]
    pub fn evaluate<S: Simd, const DERIVATIVES: bool>(
        &self,
        simd: S,
        element: usize,
        point: DVec3,
        out: &mut [Jet],
    ) {
        let bounds = self.mesh.element(element);
        let rates = bounds.size().recip();
        let spots = Spots {
            elements: [element as u32],
            local: ((point - bounds.min()) * rates).to_array().map(|at| [at]),
            rates: rates.to_array().map(|rate| [rate]),
        };
        self.evaluate_each::<S, DERIVATIVES, 1>(simd, &spots, 1, out, |_, _| ());
    }

    /// [`Self::evaluate`] at the `spots` whose bits are set in `chosen`. `take` gets the index and
    /// the jets of each.
    #[inline(always)]
    pub fn evaluate_each<S: Simd, const DERIVATIVES: bool, const N: usize>(
        &self,
        simd: S,
        spots: &Spots<N>,
        chosen: u64,
        out: &mut [Jet],
        mut take: impl FnMut(usize, &[Jet]),
    ) {
        // Common sizes are made constants, so that the loops unroll.
        macro_rules! run {
            ($orders:expr, $components:expr, $rational:expr) => {{
                let layout =
                    Layout { orders: $orders, components: $components, rational: $rational };
                let coefficients = &self.coefficients[..];
                for index in members(chosen) {
                    layout.evaluate::<S, DERIVATIVES, N>(simd, coefficients, spots, index % N, out);
                    take(index, &out[..layout.components]);
                }
            }};
        }
        match (self.orders, self.components, self.rational) {
            ([3, 3, 3], 1, false) => run!([3; 3], 1, false),
            ([4, 4, 4], 1, false) => run!([4; 3], 1, false),
            ([3, 3, 3], 3, false) => run!([3; 3], 3, false),
            ([4, 4, 4], 3, false) => run!([4; 3], 3, false),
            (orders, components, rational) => run!(orders, components, rational),
        }
    }

    /// The values of [`Self::evaluate`] outside of a SIMD loop.
    pub fn evaluate_one(&self, element: usize, point: DVec3, out: &mut [Jet]) {
        with_simd!(simd => self.evaluate::<_, false>(simd, element, point, out));
    }
}

impl Layout {
    #[inline(always)]
    fn evaluate<S: Simd, const DERIVATIVES: bool, const N: usize>(
        self,
        simd: S,
        coefficients: &[f64],
        spots: &Spots<N>,
        index: usize,
        out: &mut [Jet],
    ) {
        let (orders, channels) = (self.orders, self.components + usize::from(self.rational));
        let stride = orders[0] * orders[1] * orders[2] * channels;
        let block = &coefficients[spots.elements[index] as usize * stride..];
        let at = |[u, v, w]: &[[f64; N]; 3]| DVec3::new(u[index], v[index], w[index]);
        let (local, rates) = (at(&spots.local), at(&spots.rates));
        if let 3..=4 = channels {
            contract_vector::<S, DERIVATIVES>(simd, orders, channels, block, local, rates, out);
        } else {
            contract::<S, DERIVATIVES>(simd, orders, channels, block, local, rates, out);
        }
        if self.rational {
            let weight = out[self.components];
            for jet in &mut out[..self.components] {
                jet[0] /= weight[0];
                for i in 1..4 {
                    jet[i] = (jet[i] - jet[0] * weight[i]) / weight[0];
                }
            }
        }
    }
}

/// The Bernstein polynomials of `order` at `t`, and their derivatives times `rate`.
#[inline(always)]
fn basis(order: usize, t: f64, rate: f64) -> (Row, Row) {
    let (mut values, mut slopes) = ([0.0; MAX_ORDER], [0.0; MAX_ORDER]);
    values[0] = 1.0;
    for degree in 1..order {
        // Adding -0 changes nothing, so the compiler may leave it out; adding 0 turns -0 into 0.
        let (mut carried, mut previous) = (-0.0, -0.0);
        for i in 0..degree {
            let lower = values[i];
            slopes[i] = (previous - lower) * (degree as f64 * rate);
            values[i] = carried + (1.0 - t) * lower;
            (carried, previous) = (t * lower, lower);
        }
        (values[degree], slopes[degree]) = (carried, previous * (degree as f64 * rate));
    }
    (values, slopes)
}

#[inline(always)]
fn contract<S: Simd, const DERIVATIVES: bool>(
    simd: S,
    orders: [usize; 3],
    channels: usize,
    block: &[f64],
    local: DVec3,
    rates: DVec3,
    out: &mut [Jet],
) {
    let (u, du) = basis(orders[0], local.x, rates.x);
    let (v, dv) = basis(orders[1], local.y, rates.y);
    let (w, dw) = basis(orders[2], local.z, rates.z);
    let row = orders[0] * channels;
    let block = &block[..row * orders[1] * orders[2] + Blocks::PADDING];
    let out = &mut out[..channels];
    out.fill([-0.0; 4]);
    let zero = f64x4::splat(simd, -0.0);
    let (mut i, mut channel) = (0, 0);
    for chunk in 0..row.div_ceil(4) {
        let (mut value, mut along_v, mut along_w) = (zero, zero, zero);
        for k in 0..orders[2] {
            let (mut layer, mut layer_along_v) = (zero, zero);
            for j in 0..orders[1] {
                let at = (k * orders[1] + j) * row + 4 * chunk;
                let coefficients = f64x4::from_slice(simd, &block[at..at + 4]);
                layer = coefficients.mul_add(v[j], layer);
                layer_along_v = coefficients.mul_add(dv[j], layer_along_v);
            }
            value = layer.mul_add(w[k], value);
            along_v = layer_along_v.mul_add(w[k], along_v);
            along_w = layer.mul_add(dw[k], along_w);
        }
        for lane in 0..(row - 4 * chunk).min(4) {
            let jet = &mut out[channel];
            jet[0] += u[i] * value[lane];
            if DERIVATIVES {
                jet[1] += du[i] * value[lane];
                jet[2] += u[i] * along_v[lane];
                jet[3] += u[i] * along_w[lane];
            }
            (i, channel) = if channel + 1 == channels { (i + 1, 0) } else { (i, channel + 1) };
        }
    }
}

/// [`contract`] with a lane per channel, for velocities and geometries: nothing is left to sum up.
#[inline(always)]
fn contract_vector<S: Simd, const DERIVATIVES: bool>(
    simd: S,
    orders: [usize; 3],
    channels: usize,
    block: &[f64],
    local: DVec3,
    rates: DVec3,
    out: &mut [Jet],
) {
    let (u, du) = basis(orders[0], local.x, rates.x);
    let (v, dv) = basis(orders[1], local.y, rates.y);
    let (w, dw) = basis(orders[2], local.z, rates.z);
    let block = &block[..channels * orders[0] * orders[1] * orders[2] + Blocks::PADDING];
    let zero = f64x4::splat(simd, -0.0);
    let mut jet = [zero; 4];
    for k in 0..orders[2] {
        let mut layer = [zero; 3];
        for j in 0..orders[1] {
            let (mut row, mut along_u) = (zero, zero);
            for i in 0..orders[0] {
                let at = ((k * orders[1] + j) * orders[0] + i) * channels;
                let point = f64x4::from_slice(simd, &block[at..at + 4]);
                (row, along_u) = (point.mul_add(u[i], row), point.mul_add(du[i], along_u));
            }
            layer = [
                row.mul_add(v[j], layer[0]),
                along_u.mul_add(v[j], layer[1]),
                row.mul_add(dv[j], layer[2]),
            ];
        }
        jet = [
            layer[0].mul_add(w[k], jet[0]),
            layer[1].mul_add(w[k], jet[1]),
            layer[2].mul_add(w[k], jet[2]),
            layer[0].mul_add(dw[k], jet[3]),
        ];
    }
    for (channel, out) in out[..channels].iter_mut().enumerate() {
        *out = match DERIVATIVES {
            true => [jet[0][channel], jet[1][channel], jet[2][channel], jet[3][channel]],
            false => [jet[0][channel], 0.0, 0.0, 0.0],
        };
    }
}
