//! A packed block at a point, and along a line.

use super::ray::Caster;
use super::walk::Crossing;
use crate::base::lanes::{Lanes, Triple, Vec3};
use crate::plan::{Channels, Packed, channel_size};
use crate::spline::bernstein::MAX_ORDER;
use crate::spline::tensor::{PRINCIPAL_RATE, Rank, principal};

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
trait Block<V: Lanes>: Copy {
    /// `length` of them from `start` on.
    fn part(self, start: usize, length: usize) -> Self;
    fn at(self, zero: V, index: usize) -> V;
}

#[derive(Clone, Copy)]
struct Shared<'a, R>(&'a [R]);

impl<V: Lanes> Block<V> for Shared<'_, V::Real> {
    #[inline(always)]
    fn part(self, start: usize, length: usize) -> Self {
        Self(&self.0[start..][..length])
    }
    #[inline(always)]
    fn at(self, zero: V, index: usize) -> V {
        zero.splat(self.0[index])
    }
}

impl<V: Lanes> Block<V> for &[V] {
    #[inline(always)]
    fn part(self, start: usize, length: usize) -> Self {
        &self[start..][..length]
    }
    #[inline(always)]
    fn at(self, _: V, index: usize) -> V {
        self[index]
    }
}

/// One channel and its gradient at `point`, by Horner's rule on each axis.
#[inline(always)]
fn evaluate<V: Lanes>(
    orders: [usize; 3],
    coefficients: impl Block<V>,
    point: Vec3<V>,
) -> (V, Vec3<V>) {
    let (zero, [nu, nv, nw]) = (point.x.constant(0.0), orders);
    let coefficients = coefficients.part(0, nu * nv * nw);
    let (mut value, mut gradient) = (zero, Vec3::all(zero));
    for k in (0..nw).rev() {
        let (mut layer, mut layer_du, mut layer_dv) = (zero, zero, zero);
        for j in (0..nv).rev() {
            let first = (k * nv + j) * nu;
            let (mut row, mut row_du) = (coefficients.at(zero, first + nu - 1), zero);
            for i in (0..nu - 1).rev() {
                row_du = if i + 2 == nu { row } else { row_du.mul_add(point.x, row) };
                row = row.mul_add(point.x, coefficients.at(zero, first + i));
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
        gradient = Vec3::new(layer_du, layer_dv, value).along(gradient, point.z);
        value = value.mul_add(point.z, layer);
    }
    (value, gradient)
}

#[inline(always)]
fn channel_at<V: Lanes>(
    packed: &Packed<V::Real>,
    coefficients: impl Block<V>,
    channel: usize,
    point: Vec3<V>,
) -> (V, Vec3<V>) {
    let coefficients = coefficients.part(channel * packed.channel_size(), packed.channel_size());
    point.x.outlined(
        #[inline(always)]
        || specialised!(packed.orders, evaluate(coefficients, point)),
    )
}

/// The position that a block of a geometry gives `point`, and the columns of its Jacobian.
#[inline(always)]
pub(super) fn map_at<V: Lanes>(
    maps: &Packed<V::Real>,
    coefficients: &[V::Real],
    point: Vec3<V>,
) -> (Vec3<V>, Triple<V>) {
    let coefficients = Shared(coefficients);
    let (x, dx) = channel_at(maps, coefficients, 0, point);
    let (y, dy) = channel_at(maps, coefficients, 1, point);
    let (z, dz) = channel_at(maps, coefficients, 2, point);
    let position = Vec3::new(x, y, z);
    let columns = Vec3::new(
        Vec3::new(dx.x, dy.x, dz.x),
        Vec3::new(dx.y, dy.y, dz.y),
        Vec3::new(dx.z, dy.z, dz.z),
    );
    if !maps.rational {
        return (position, columns);
    }
    let (weight, slopes) = channel_at(maps, coefficients, 3, point);
    let factor = weight.recip();
    let position = position * factor;
    (
        position,
        crate::base::lanes::each!(columns, slopes => columns.along(position, -slopes) * factor),
    )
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
fn along_line<V: Lanes>(
    orders: [usize; 3],
    coefficients: &[V],
    middle: Vec3<V>,
    half: Vec3<V>,
    out: &mut [V],
) {
    let (zero, [nu, nv, nw]) = (middle.x.constant(0.0), orders);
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

/// [`along_line`], and bounds on the size of the result and of its first two derivatives.
#[inline(always)]
fn bounded_along_line<V: Lanes>(
    orders: [usize; 3],
    coefficients: &[V],
    middle: Vec3<V>,
    half: Vec3<V>,
    out: &mut [V],
) -> [V; 3] {
    along_line(orders, coefficients, middle, half, out);
    let mut bounds = [out[0].abs(), middle.x.constant(1e-30), middle.x.constant(1e-30)];
    for power in 1..term_count(orders) {
        let size = out[power].abs();
        bounds[0] = bounds[0] + size;
        bounds[1] = size.mul_add(size.constant(power as f32), bounds[1]);
        bounds[2] = size.mul_add(size.constant((power * (power - 1)) as f32), bounds[2]);
    }
    bounds
}

#[inline(always)]
fn restrict_all<V: Lanes>(
    orders: [usize; 3],
    block: &[V],
    crossing: &Crossing<V>,
    terms: &mut [V],
    bounds: &mut [[V; 3]],
) {
    for (channel, bounds) in bounds.iter_mut().enumerate() {
        let coefficients = &block[channel * channel_size(orders)..];
        let terms = &mut terms[channel * term_count(orders)..];
        *bounds = bounded_along_line(orders, coefficients, crossing.middle, crossing.half, terms);
    }
}

#[inline(always)]
fn horner<V: Lanes>(terms: &[V], s: V) -> V {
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

impl<V: Lanes> Caster<'_, V> {
    #[inline(always)]
    pub fn is_magnitude(&self) -> bool {
        self.tables.plan.channels == Channels::All
    }

    /// The scalar at `point` of the loaded blocks, and its gradient up to a positive factor.
    #[inline(always)]
    pub fn scalar_at(&self, point: Vec3<V>) -> (V, Vec3<V>) {
        let (values, coefficients) = (&*self.tables.values, &self.block[..]);
        let (mut value, mut gradient) = channel_at(values, coefficients, 0, point);
        if self.is_magnitude() {
            (value, gradient) = (value * value, gradient * value);
            for channel in 1..values.components {
                let (component, slopes) = channel_at(values, coefficients, channel, point);
                (value, gradient) =
                    (component.mul_add(component, value), gradient.along(slopes, component));
            }
            value = value.sqrt();
            gradient = gradient * (value + 1e-30).recip();
        } else if let Channels::Principal(rank) = self.tables.plan.channels {
            self.zero.outlined(
                #[inline(always)]
                || {
                    let (mut deviator, mut gradients) = ([value; 5], [gradient; 5]);
                    for i in 0..5 {
                        (deviator[i], gradients[i]) =
                            channel_at(values, coefficients, i + 1, point);
                    }
                    let (excess, slopes) = principal(deviator, rank);
                    value = value + excess;
                    for i in 0..5 {
                        gradient = gradient.along(gradients[i], slopes[i]);
                    }
                },
            );
        }
        if values.rational {
            let (weight, slopes) = channel_at(values, coefficients, values.components, point);
            value = value / weight;
            gradient = gradient.along(slopes, -value);
        }
        (value, gradient)
    }

    /// Makes the loaded blocks a polynomial in `s` per channel, for the methods below.
    #[inline(always)]
    pub fn restrict(&mut self, crossing: &Crossing<V>) {
        let values = &*self.tables.values;
        let (block, terms, bounds) = (&self.block[..], &mut self.terms[..], &mut self.bounds[..]);
        specialised!(values.orders, restrict_all(block, crossing, terms, bounds));
    }

    #[inline(always)]
    fn channel(&self, channel: usize) -> &[V] {
        let count = term_count(self.tables.values.orders);
        &self.terms[channel * count..][..count]
    }

    /// The scalar at `s`.
    #[inline(always)]
    pub fn value(&self, s: V) -> V {
        if self.bounds.len() == 1 {
            return horner(&self.terms, s);
        }
        let values = &*self.tables.values;
        let mut value = horner(self.channel(0), s);
        if self.is_magnitude() {
            value = value * value;
            for channel in 1..values.components {
                let component = horner(self.channel(channel), s);
                value = component.mul_add(component, value);
            }
            value = value.sqrt();
        } else if let Channels::Principal(rank) = self.tables.plan.channels {
            value = value + self.principal_of_deviator(s, rank);
        }
        if values.rational { value / horner(self.channel(values.components), s) } else { value }
    }

    #[inline(always)]
    fn principal_of_deviator(&self, s: V, rank: Rank) -> V {
        s.outlined(
            #[inline(always)]
            || {
                let mut deviator = [s; 5];
                for i in 0..5 {
                    deviator[i] = horner(self.channel(i + 1), s);
                }
                principal(deviator, rank).0
            },
        )
    }

    /// One channel and its derivative at `s`.
    #[inline(always)]
    pub fn channel_with_slope(&self, channel: usize, s: V) -> (V, V) {
        let (mut value, mut slope) = (self.zero, self.zero);
        for &term in self.channel(channel).iter().rev() {
            (value, slope) = (value.mul_add(s, term), slope.mul_add(s, value));
        }
        (value, slope)
    }

    /// A bound on the derivative of the scalar by `s`, given one on its size.
    #[inline(always)]
    pub fn slope_bound(&self, size: V) -> V {
        let values = &*self.tables.values;
        let mut slope = self.bounds[0][1];
        if values.components > 1 {
            let mut others = self.zero;
            for bounds in &self.bounds[1..values.components] {
                others = bounds[1].mul_add(bounds[1], others);
            }
            slope = match self.is_magnitude() {
                true => slope.mul_add(slope, others).sqrt() + 1e-30,
                false => others.sqrt().mul_add(slope.rounded(PRINCIPAL_RATE), slope),
            };
        }
        if values.rational {
            let (middle, [greatest, weight_slope, _]) =
                (self.channel(values.components)[0], self.bounds[values.components]);
            slope = size.mul_add(weight_slope, slope) / (middle * 2.0 - greatest).max(middle * 0.1);
        }
        slope
    }
}
