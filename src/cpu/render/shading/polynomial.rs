//! One channel of a packed block at a point, and along a line or a parabola.

use crate::base::lanes::{Lanes, Simd, Vec3};
use crate::plan::BEND_TERMS;
use crate::spline::bernstein::MAX_ORDER;

/// Calls `$function` with the orders as constants where they are common, so that its loops unroll.
macro_rules! specialised {
    ($orders:expr, $function:ident($($argument:expr),*)) => {
        match $orders {
            [2, 2, 2] => $function([2; 3], $($argument),*),
            [3, 3, 3] => $function([3; 3], $($argument),*),
            [4, 4, 4] => $function([4; 3], $($argument),*),
            orders => $function(orders, $($argument),*),
        }
    };
}

pub(super) use specialised;

/// A loop whose first turns are written out. The compiler finds its body too long to do that, and
/// would keep the arrays that it indexes in memory.
macro_rules! unrolled {
    ($index:ident in $count:expr => $body:block) => {
        unrolled!(@first $index, $count, $body, 0 1 2);
        for $index in 3..$count $body
    };
    (@first $index:ident, $count:expr, $body:block, $($turn:literal)+) => {$(
        let $index: usize = $turn;
        if $index < $count $body
    )+};
}

/// Coefficients of a block's polynomial along a segment.
#[inline(always)]
pub(super) fn term_count(orders: [usize; 3], is_bent: bool) -> usize {
    orders[0] + orders[1] + orders[2] - 2 + if is_bent { BEND_TERMS } else { 0 }
}

/// Coefficients: those of one element for all lanes, or each lane's own.
pub(super) trait Coefficients<V: Lanes>: Copy {
    /// `length` of them from `start` on.
    fn part(self, start: usize, length: usize) -> Self;
    fn at(self, simd: Simd<V>, index: usize) -> V;
}

#[derive(Clone, Copy)]
pub(super) struct Shared<'a, R>(pub &'a [R]);

impl<V: Lanes> Coefficients<V> for Shared<'_, V::Real> {
    #[inline(always)]
    fn part(self, start: usize, length: usize) -> Self {
        Self(&self.0[start..][..length])
    }
    #[inline(always)]
    fn at(self, simd: Simd<V>, index: usize) -> V {
        V::splat(simd, self.0[index])
    }
}

impl<V: Lanes> Coefficients<V> for &[V] {
    #[inline(always)]
    fn part(self, start: usize, length: usize) -> Self {
        &self[start..][..length]
    }
    #[inline(always)]
    fn at(self, _: Simd<V>, index: usize) -> V {
        self[index]
    }
}

/// One channel at two points, by Horner's rule on each axis. They share the loads of the coefficients.
#[inline(always)]
pub(super) fn values_at<V: Lanes>(
    orders: [usize; 3],
    coefficients: impl Coefficients<V>,
    points: [Vec3<V>; 2],
) -> [V; 2] {
    let ([a, b], [nu, nv, nw]) = (points, orders);
    let (simd, coefficients) = (a.x.simd(), coefficients.part(0, nu * nv * nw));
    let mut values = [simd.zero(); 2];
    for k in (0..nw).rev() {
        let mut layers = [simd.zero(); 2];
        for j in (0..nv).rev() {
            let first = (k * nv + j) * nu;
            let mut rows = [coefficients.at(simd, first + nu - 1); 2];
            for i in (0..nu - 1).rev() {
                rows = mul_add_each(rows, [a.x, b.x], [coefficients.at(simd, first + i); 2]);
            }
            layers = if j + 1 == nv { rows } else { mul_add_each(layers, [a.y, b.y], rows) };
        }
        values = if k + 1 == nw { layers } else { mul_add_each(values, [a.z, b.z], layers) };
    }
    values
}

#[inline(always)]
pub(super) fn mul_add_each<V: Lanes>([a, b]: [V; 2], factors: [V; 2], terms: [V; 2]) -> [V; 2] {
    [a.mul_add(factors[0], terms[0]), b.mul_add(factors[1], terms[1])]
}

/// One channel and its gradient at `point`, by Horner's rule on each axis.
#[inline(always)]
pub(super) fn evaluate<V: Lanes>(
    orders: [usize; 3],
    coefficients: impl Coefficients<V>,
    point: Vec3<V>,
) -> (V, Vec3<V>) {
    let (simd, [nu, nv, nw]) = (point.x.simd(), orders);
    let zero = simd.zero();
    let coefficients = coefficients.part(0, nu * nv * nw);
    let (mut value, mut gradient) = (zero, Vec3::all(zero));
    for k in (0..nw).rev() {
        let (mut layer, mut layer_du, mut layer_dv) = (zero, zero, zero);
        for j in (0..nv).rev() {
            let first = (k * nv + j) * nu;
            let (mut row, mut row_du) = (coefficients.at(simd, first + nu - 1), zero);
            for i in (0..nu - 1).rev() {
                row_du = if i + 2 == nu { row } else { row_du.mul_add(point.x, row) };
                row = row.mul_add(point.x, coefficients.at(simd, first + i));
            }
            (layer, layer_du, layer_dv) = match j + 1 == nv {
                true => (row, row_du, zero),
                false => (
                    layer.mul_add(point.y, row),
                    layer_du.mul_add(point.y, row_du),
                    layer_dv.mul_add(point.y, layer),
                ),
            };
        }
        (value, gradient) = match k + 1 == nw {
            true => (layer, Vec3::new(layer_du, layer_dv, zero)),
            false => (
                value.mul_add(point.z, layer),
                Vec3::new(layer_du, layer_dv, value).along(gradient, point.z),
            ),
        };
    }
    (value, gradient)
}

/// `sum` becomes `added` plus `terms` times `factor`, as far as it has room.
#[inline(always)]
fn horner_step<V: Lanes, const N: usize>(sum: &mut [V], terms: &[V], factor: [V; N], added: &[V]) {
    for i in 0..sum.len() {
        sum[i] = if i < added.len() { added[i] } else { factor[0].simd().splat(-0.0) };
    }
    // Loops this short are unrolled, and then all terms stay in registers.
    unrolled!(power in N => {
        for i in 0..terms.len().min(sum.len() - power) {
            sum[i + power] = terms[i].mul_add(factor[power], sum[i + power]);
        }
    });
}

/// The first powers of `s` of one channel, along the curve that has the powers `curve`: Horner's rule on
/// polynomials.
#[inline(always)]
pub(super) fn along_curve<V: Lanes, const N: usize>(
    orders: [usize; 3],
    coefficients: &[V],
    curve: [Vec3<V>; N],
    out: &mut [V],
) {
    let (zero, [nu, nv, nw], count) = (curve[0].x.simd().zero(), orders, term_count(orders, N > 2));
    let (coefficients, out) = (&coefficients[..nu * nv * nw], &mut out[..count]);
    let mut axes = [[zero; N]; 3];
    for power in 0..N {
        [axes[0][power], axes[1][power], axes[2][power]] = curve[power].to_array();
    }
    // The terms of a polynomial of some degree in the coordinates.
    let length = |degree: usize| (degree * (N - 1) + 1).min(count);
    let (row_length, layer_length) = (length(nu - 1), length(nu + nv - 2));
    // Each step reads one of a pair, and writes the other.
    let (mut rows, mut layers, mut alls) =
        ([[zero; 2 * MAX_ORDER]; 2], [[zero; 3 * MAX_ORDER]; 2], [[zero; 3 * MAX_ORDER]; 2]);
    let ([mut row, mut last_row], [mut layer, mut last_layer], [mut all, mut last_all]) =
        (rows.each_mut(), layers.each_mut(), alls.each_mut());
    unrolled!(k in nw => {
        unrolled!(j in nv => {
            let last = nu * nv * nw - 1 - (k * nv + j) * nu;
            row[0] = coefficients[last];
            unrolled!(i in nu - 1 => {
                (row, last_row) = (last_row, row);
                horner_step(&mut row[..length(i + 1)], &last_row[..length(i)], axes[0], &[coefficients[last - i - 1]]);
            });
            (layer, last_layer) = (last_layer, layer);
            match j {
                0 => layer[..row_length].copy_from_slice(&row[..row_length]),
                _ => horner_step(&mut layer[..length(nu + j - 1)], &last_layer[..length(nu + j - 2)], axes[1], &row[..row_length]),
            }
        });
        (all, last_all) = (last_all, all);
        match k {
            0 => all[..layer_length].copy_from_slice(&layer[..layer_length]),
            _ => horner_step(&mut all[..length(nu + nv + k - 2)], &last_all[..length(nu + nv + k - 3)], axes[2], &layer[..layer_length]),
        }
    });
    out.copy_from_slice(&all[..count]);
}

/// The polynomial with `terms`, from the constant on, at `s`.
#[inline(always)]
pub(super) fn horner<V: Lanes>(terms: &[V], s: V) -> V {
    if let &[a, b, c, d, e, f, g] = terms {
        // Triquadratic blocks are the commonest, and Estrin's scheme halves the latency.
        let square = s * s;
        let upper = g.mul_add(square, f.mul_add(s, e));
        return upper.mul_add(square * square, d.mul_add(s, c).mul_add(square, b.mul_add(s, a)));
    }
    if let &[a, b, c, d, e, f, g, h, i] = terms {
        let (square, fourth) = (s * s, s * s * (s * s));
        let upper = i.mul_add(fourth, h.mul_add(s, g).mul_add(square, f.mul_add(s, e)));
        return upper.mul_add(fourth, d.mul_add(s, c).mul_add(square, b.mul_add(s, a)));
    }
    let mut value = terms[terms.len() - 1];
    for &term in terms[..terms.len() - 1].iter().rev() {
        value = value.mul_add(s, term);
    }
    value
}
