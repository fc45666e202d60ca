//! Values and derivatives of Bezier blocks in f64.
//!
//! The coefficients of one row along u are contiguous, so the sums over v and w, which are nearly
//! all the work, run on whole SIMD vectors whatever the number of components.

use super::bernstein::{MAX_ORDER, Row, basis};
use super::blocks::prefetch_block;
use super::{Blocks, Figure, simplex};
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

    /// The basis along each axis at spot `index`.
    #[inline(always)]
    fn bases(&self, orders: [usize; 3], index: usize) -> impl Fn(usize) -> Basis {
        #[inline(always)]
        move |axis| basis(orders[axis], self.local[axis][index], self.rates[axis][index])
    }
}

/// The Bernstein polynomials of one axis at a point, and their derivatives by the parameter.
type Basis = (Row, Row);

/// One half of each [`Basis`] of many spots: `[axis][polynomial][spot]`.
type Table<const ORDER: usize, const N: usize> = [[[f64; N]; ORDER]; 3];

/// The values or the `SLOPES` of the bases at all `spots`, worked out in SIMD across them.
#[inline(always)]
fn tabulate<const ORDER: usize, const N: usize, const SLOPES: bool>(
    spots: &Spots<N>,
) -> Table<ORDER, N> {
    let mut table = [[[0.0; N]; ORDER]; 3];
    for axis in 0..3 {
        for index in 0..N {
            let (values, slopes) = basis(ORDER, spots.local[axis][index], spots.rates[axis][index]);
            for i in 0..ORDER {
                table[axis][i][index] = if SLOPES { slopes[i] } else { values[i] };
            }
        }
    }
    table
}

/// [`Spots::bases`] from tables.
#[inline(always)]
fn bases_from<const ORDER: usize, const N: usize>(
    values: &Table<ORDER, N>,
    slopes: &Table<ORDER, N>,
    index: usize,
) -> impl Fn(usize) -> Basis {
    #[inline(always)]
    move |axis| {
        let mut basis = ([0.0; MAX_ORDER], [0.0; MAX_ORDER]);
        for i in 0..ORDER {
            (basis.0[i], basis.1[i]) = (values[axis][i][index], slopes[axis][i][index]);
        }
        basis
    }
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
        if self.figure != Figure::Box {
            return self.evaluate_simplex(simd, point, out);
        }
        let bounds = self.mesh.element(element);
        let rates = bounds.size().recip();
        let spots = Spots {
            elements: [element as u32],
            local: ((point - bounds.min()) * rates).to_array().map(|at| [at]),
            rates: rates.to_array().map(|rate| [rate]),
        };
        macro_rules! run {
            ($orders:expr, $components:expr, $rational:expr) => {{
                let layout =
                    Layout { orders: $orders, components: $components, rational: $rational };
                let block = &self.coefficients[element * layout.stride()..];
                layout.evaluate::<S, DERIVATIVES>(simd, block, spots.bases(layout.orders, 0), out)
            }};
        }
        // Common sizes are made constants, so that the loops unroll.
        match (self.orders, self.components, self.rational) {
            ([3, 3, 3], 1, false) => run!([3; 3], 1, false),
            ([4, 4, 4], 1, false) => run!([4; 3], 1, false),
            ([3, 3, 3], 3, false) => run!([3; 3], 3, false),
            ([4, 4, 4], 3, false) => run!([4; 3], 3, false),
            (orders, components, rational) => run!(orders, components, rational),
        }
    }

    /// [`Self::evaluate`] at the `spots` whose bits are set in `chosen`. `take` gets the index and
    /// the jets of each, for which `scratch` has room in every channel. With each spot, the element
    /// at its index in `upcoming`, if there is one, is fetched from memory.
    #[inline(always)]
    pub fn evaluate_each<S: Simd, const DERIVATIVES: bool, const N: usize>(
        &self,
        simd: S,
        spots: &Spots<N>,
        chosen: u64,
        upcoming: &[u32],
        scratch: &mut [Jet],
        mut take: impl FnMut(usize, &[Jet]),
    ) {
        if self.figure != Figure::Box {
            for index in members(chosen).map(|index| index % N) {
                self.evaluate_simplex(
                    simd,
                    DVec3::from([0, 1, 2].map(|axis| spots.local[axis][index])),
                    scratch,
                );
                take(index, &scratch[..self.components]);
            }
            return;
        }
        let coefficients = &self.coefficients[..];
        macro_rules! run {
            ($layout:expr, $jets:expr, |$index:ident| $bases:expr) => {{
                let (layout, jets): (Layout, &mut [Jet]) = ($layout, $jets);
                let stride = layout.stride();
                for index in members(chosen) {
                    let $index = index % N;
                    if let Some(&element) = upcoming.get($index) {
                        prefetch_block(coefficients, stride, element as usize);
                    }
                    let first = spots.elements[$index] as usize * stride;
                    let block = &coefficients[first..first + stride + Self::PADDING];
                    layout.evaluate::<S, DERIVATIVES>(simd, block, $bases, jets);
                    take($index, &jets[..layout.components]);
                }
            }};
        }
        // Common sizes are made constants, so that the loops unroll.
        macro_rules! run_fixed {
            ($order:literal, $components:literal) => {{
                let layout =
                    Layout { orders: [$order; 3], components: $components, rational: false };
                let values = &tabulate::<$order, N, false>(spots);
                // Without derivatives nothing reads the slopes.
                let slopes = if DERIVATIVES { &tabulate::<$order, N, true>(spots) } else { values };
                // Values stay in registers. For whole jets there are too few of those.
                let jets = if DERIVATIVES { scratch } else { &mut [[0.0; 4]; $components] };
                run!(layout, jets, |at| bases_from(values, slopes, at))
            }};
        }
        match (self.orders, self.components, self.rational) {
            ([3, 3, 3], 1, false) => run_fixed!(3, 1),
            ([4, 4, 4], 1, false) => run_fixed!(4, 1),
            ([3, 3, 3], 3, false) => run_fixed!(3, 3),
            ([4, 4, 4], 3, false) => run_fixed!(4, 3),
            (orders, components, rational) => {
                let layout = Layout { orders, components, rational };
                run!(layout, scratch, |index| spots.bases(orders, index))
            }
        }
    }

    /// Not inlined, so that it does not slow the loops over boxes.
    #[inline(never)]
    fn evaluate_simplex<S: Simd>(&self, simd: S, point: DVec3, out: &mut [Jet]) {
        let (block, out) = (&self.coefficients[..], &mut out[..self.channels()]);
        simd.vectorize(
            #[inline(always)]
            || match (self.figure, self.orders) {
                (Figure::Tetrahedron, [2, ..]) => {
                    simplex::contract(simd, Figure::Tetrahedron, [2; 3], block, point, out)
                }
                (Figure::Tetrahedron, [3, ..]) => {
                    simplex::contract(simd, Figure::Tetrahedron, [3; 3], block, point, out)
                }
                (figure, orders) => simplex::contract(simd, figure, orders, block, point, out),
            },
        );
        if self.rational {
            divide_by_weight(out, self.components);
        }
    }

    /// The values of [`Self::evaluate`] outside of a SIMD loop.
    pub fn evaluate_one(&self, element: usize, point: DVec3, out: &mut [Jet]) {
        with_simd!(simd => self.evaluate::<_, false>(simd, element, point, out));
    }
}

impl Layout {
    #[inline(always)]
    fn channels(self) -> usize {
        self.components + usize::from(self.rational)
    }

    #[inline(always)]
    fn stride(self) -> usize {
        self.orders[0] * self.orders[1] * self.orders[2] * self.channels()
    }

    #[inline(always)]
    fn evaluate<S: Simd, const DERIVATIVES: bool>(
        self,
        simd: S,
        block: &[f64],
        bases: impl Fn(usize) -> Basis,
        out: &mut [Jet],
    ) {
        let (orders, channels) = (self.orders, self.channels());
        if let 3..=4 = channels {
            contract_vector::<S, DERIVATIVES>(simd, orders, channels, block, bases, out);
        } else {
            contract::<S, DERIVATIVES>(simd, orders, channels, block, bases, out);
        }
        if self.rational {
            divide_by_weight(out, self.components);
        }
    }
}

#[inline(always)]
fn divide_by_weight(jets: &mut [Jet], components: usize) {
    let weight = jets[components];
    for jet in &mut jets[..components] {
        jet[0] /= weight[0];
        for i in 1..4 {
            jet[i] = (jet[i] - jet[0] * weight[i]) / weight[0];
        }
    }
}

#[inline(always)]
fn contract<S: Simd, const DERIVATIVES: bool>(
    simd: S,
    orders: [usize; 3],
    channels: usize,
    block: &[f64],
    bases: impl Fn(usize) -> Basis,
    out: &mut [Jet],
) {
    let (u, du) = bases(0);
    let (v, dv) = bases(1);
    let (w, dw) = bases(2);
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
    bases: impl Fn(usize) -> Basis,
    out: &mut [Jet],
) {
    let (u, du) = bases(0);
    let (v, dv) = bases(1);
    let (w, dw) = bases(2);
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
