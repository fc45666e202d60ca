//! Symmetric tensors as a mean and a deviator, and their principal values.
//! Twin: `shaders/render/shading/tensor.wgsl`.

use crate::base::lanes::{Lanes, Mask};

const ROOT_3: f64 = 1.732_050_807_568_877_2;

/// How fast a principal value can change with the length of the deviator.
pub(crate) const PRINCIPAL_RATE: f64 = 2.0 / 3.0;

/// Five numbers whose length is the von Mises value, as sums of xx, yy, zz, xy, yz and xz.
pub(crate) const DEVIATOR: [[f64; 6]; 5] = [
    [0.5 * ROOT_3, -0.5 * ROOT_3, 0.0, 0.0, 0.0, 0.0],
    [0.5, 0.5, -1.0, 0.0, 0.0, 0.0],
    [0.0, 0.0, 0.0, ROOT_3, 0.0, 0.0],
    [0.0, 0.0, 0.0, 0.0, ROOT_3, 0.0],
    [0.0, 0.0, 0.0, 0.0, 0.0, ROOT_3],
];
pub(crate) const TRACE: [f64; 6] = [1.0, 1.0, 1.0, 0.0, 0.0, 0.0];

/// One of the three principal values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Rank {
    Greatest,
    Middle,
    Least,
}

/// A principal value of `deviator`, and its derivatives by the five numbers.
///
/// The usual formula by an arc cosine loses half its digits where two values meet, as under any
/// uniaxial load. So only the value that stands apart comes from the cubic. The other two come from
/// what is left of the deviator once that one's part is taken away.
#[inline(always)]
pub(crate) fn principal<V: Lanes>(deviator: [V; 5], rank: Rank) -> (V, [V; 5]) {
    let (size, mut unit) = (dot(deviator, deviator).sqrt(), deviator);
    let simd = size.simd();
    let (third, per_size) = (simd.splat_f64(1.0 / 3.0), size.gt(0.0).select(size.recip(), 0.0));
    for part in &mut unit {
        *part = *part * per_size;
    }
    let square = deviator_of_square(unit);

    // The cosine of three times the Lode angle, and by Newton's method that of the angle itself.
    let triple = dot(square, unit) * 3.0;
    let mut cosine = triple.abs() * 0.134 + 0.866;
    for _ in 0..3 {
        let squared = cosine * cosine;
        cosine = (squared * cosine * 8.0 + triple.abs()) / (squared * 12.0 - 3.0);
    }
    let sign = triple.lt(0.0).select(-1.0, 1.0);
    let apart = sign * cosine * third * 2.0;

    // The projector on the direction of that value, by Cayley and Hamilton.
    let (mut projector, mut rest) = (unit, unit);
    let factor = (apart * apart * 3.0 - third).recip();
    for i in 0..5 {
        projector[i] = unit[i].mul_add(apart, square[i]) * factor;
        rest[i] = unit[i] - projector[i] * apart * 1.5;
    }
    let rest_size = dot(rest, rest).sqrt();

    let (is_apart, side) = match rank {
        Rank::Greatest => (triple.ge(0.0), simd.splat(1.0)),
        Rank::Middle => (simd.no_lanes(), sign),
        Rank::Least => (triple.lt(0.0), simd.splat(-1.0)),
    };
    let share = is_apart.select(1.0, -0.5);
    let side = is_apart.select(0.0, side * simd.splat_f64(1.0 / ROOT_3));
    // Where the two meet there is no derivative, and this gives the mean of theirs.
    let (turn, mut slopes) = (side / (rest_size + 1e-5), rest);
    for i in 0..5 {
        slopes[i] = rest[i].mul_add(turn, projector[i] * share * third * 2.0);
    }
    (size * apart.mul_add(share, side * rest_size), slopes)
}

#[inline(always)]
fn deviator_of_square<V: Lanes>([a, b, c, d, e]: [V; 5]) -> [V; 5] {
    let (third, per_root) = (a.simd().splat_f64(1.0 / 3.0), a.simd().splat_f64(1.0 / ROOT_3));
    [
        a * b * third * 2.0 + (e * e - d * d) * per_root * 0.5,
        (a * a - b * b + c * c - (d * d + e * e) * 0.5) * third,
        c * b * third * 2.0 + d * e * per_root,
        (c * e - d * a) * per_root - d * b * third,
        (c * d + e * a) * per_root - e * b * third,
    ]
}

#[inline(always)]
fn dot<V: Lanes>(a: [V; 5], b: [V; 5]) -> V {
    let mut sum = a[0] * b[0];
    for i in 1..5 {
        sum = a[i].mul_add(b[i], sum);
    }
    sum
}
