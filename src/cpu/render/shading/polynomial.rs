//! One channel of a packed block at a point, and along a line.

use crate::base::lanes::{Lanes, Simd, Vec3};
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

/// Coefficients of a block's polynomial along a line.
#[inline(always)]
pub(super) fn term_count(orders: [usize; 3]) -> usize {
    orders[0] + orders[1] + orders[2] - 2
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

/// Multiplies the first `length` of `terms` by `offset + slope * s`, and adds `added`.
#[inline(always)]
fn horner_step<V: Lanes>(terms: &mut [V], length: usize, offset: V, slope: V, added: &[V]) {
    terms[length] = terms[length - 1] * slope;
    for i in (0..length).rev() {
        let kept =
            if i < added.len() { terms[i].mul_add(offset, added[i]) } else { terms[i] * offset };
        terms[i] = if i > 0 { terms[i - 1].mul_add(slope, kept) } else { kept };
    }
}

/// The powers of `s` of one channel along `middle + s * half`: Horner's rule on polynomials.
#[inline(always)]
pub(super) fn along_line<V: Lanes>(
    orders: [usize; 3],
    coefficients: &[V],
    middle: Vec3<V>,
    half: Vec3<V>,
    out: &mut [V],
) {
    let (zero, [nu, nv, nw]) = (middle.x.simd().zero(), orders);
    let (coefficients, out) = (&coefficients[..nu * nv * nw], &mut out[..term_count(orders)]);
    let (mut row, mut layer) = ([zero; MAX_ORDER], [zero; 2 * MAX_ORDER]);
    let layer_length = nu + nv - 1;
    let mut all = [zero; 3 * MAX_ORDER];
    unrolled!(k in nw => {
        for j in 0..nv {
            let last = nu * nv * nw - 1 - (k * nv + j) * nu;
            row[0] = coefficients[last];
            for i in 1..nu {
                horner_step(&mut row, i, middle.x, half.x, &[coefficients[last - i]]);
            }
            match j {
                0 => layer[..nu].copy_from_slice(&row[..nu]),
                _ => horner_step(&mut layer, nu + j - 1, middle.y, half.y, &row[..nu]),
            }
        }
        match k.checked_sub(1) {
            None => all[..layer_length].copy_from_slice(&layer[..layer_length]),
            Some(done) => horner_step(&mut all, layer_length + done, middle.z, half.z, &layer[..layer_length]),
        }
    });
    out.copy_from_slice(&all[..out.len()]);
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
    let mut value = terms[terms.len() - 1];
    for &term in terms[..terms.len() - 1].iter().rev() {
        value = value.mul_add(s, term);
    }
    value
}
