//! The field along a segment: a polynomial in `s` per channel.

use super::Segment;
use super::polynomial::{along_curve, horner, specialised, term_count};
use crate::base::lanes::{Lanes, Simd, TINY, Vec3};
use crate::plan::{Channels, LEAST_WEIGHT, Packed, channel_size};
use crate::spline::tensor::{PRINCIPAL_RATE, principal};

/// A value, and its first two derivatives by `s`; or bounds on the sizes of those.
#[derive(Clone, Copy)]
pub(super) struct Curve<V> {
    pub value: V,
    pub slope: V,
    pub bend: V,
}

pub(super) struct Profile<'a, V: Lanes> {
    values: &'a Packed<V::Real>,
    channels: Channels,
    /// Per channel the factors of the powers of `s`.
    terms: Vec<V>,
    term_count: usize,
    /// Per channel, bounds from -1 to 1.
    bounds: Vec<Curve<V>>,
}

impl<'a, V: Lanes> Profile<'a, V> {
    #[inline(always)]
    pub fn new(
        simd: Simd<V>,
        values: &'a Packed<V::Real>,
        channels: Channels,
        is_bent: bool,
    ) -> Self {
        let (zero, count) = (simd.zero(), values.channels());
        let bounds = vec![Curve { value: zero, slope: zero, bend: zero }; count];
        let term_count = term_count(values.orders, is_bent);
        Self { values, channels, terms: vec![zero; count * term_count], term_count, bounds }
    }

    /// Makes this the profile along `segment`.
    #[inline(always)]
    pub fn restrict(&mut self, segment: &Segment<V>) {
        let (&Segment { middle, half, .. }, coefficients) =
            (segment, &segment.block.coefficients[..]);
        let (orders, terms, bounds) =
            (self.values.orders, &mut self.terms[..], &mut self.bounds[..]);
        match segment.bend {
            None => specialised!(orders, restrict_all(coefficients, [middle, half], terms, bounds)),
            Some(bend) => half.x.simd().outlined(
                #[inline(always)]
                || {
                    specialised!(
                        orders,
                        restrict_all(coefficients, [middle, half, bend], terms, bounds)
                    )
                },
            ),
        }
    }

    #[inline(always)]
    fn channel(&self, channel: usize) -> &[V] {
        &self.terms[channel * self.term_count..][..self.term_count]
    }

    /// The scalar at `s`.
    #[inline(always)]
    pub fn value(&self, s: V) -> V {
        if self.bounds.len() == 1 {
            return horner(&self.terms, s);
        }
        let (values, mut value) = (self.values, horner(self.channel(0), s));
        match self.channels {
            Channels::One(_) => {}
            Channels::All => {
                value = value * value;
                for channel in 1..values.components {
                    let component = horner(self.channel(channel), s);
                    value = component.mul_add(component, value);
                }
                value = value.sqrt();
            }
            Channels::Principal(rank) => {
                value = value
                    + s.simd().outlined(
                        #[inline(always)]
                        || {
                            let mut deviator = [s; 5];
                            for i in 0..5 {
                                deviator[i] = horner(self.channel(i + 1), s);
                            }
                            principal(deviator, rank).0
                        },
                    );
            }
        }
        if values.rational { value / horner(self.channel(values.components), s) } else { value }
    }

    /// A bound on the derivative of the scalar by `s`, given one on its size.
    #[inline(always)]
    pub fn slope_bound(&self, size: f32) -> V {
        let (values, mut slope) = (self.values, self.bounds[0].slope);
        if values.components > 1 {
            let mut others = slope.simd().zero();
            for bounds in &self.bounds[1..values.components] {
                others = bounds.slope.mul_add(bounds.slope, others);
            }
            slope = match self.channels {
                Channels::All => slope.mul_add(slope, others).sqrt() + TINY,
                _ => others.sqrt().mul_add(PRINCIPAL_RATE as f32, slope),
            };
        }
        if values.rational {
            let (middle, weight) =
                (self.channel(values.components)[0], self.bounds[values.components]);
            slope = weight.slope.mul_add(size, slope)
                / (middle * 2.0 - weight.value).max(middle * LEAST_WEIGHT);
        }
        slope
    }

    /// The scalar at `s` as a quotient of two polynomials, each with its value, its slope and a bound on
    /// its bend. For a magnitude both are squared.
    #[inline(always)]
    pub fn quotient(&self, s: V) -> [Curve<V>; 2] {
        let zero = s.simd().zero();
        let mut above = Curve { value: zero, slope: zero, bend: zero };
        let mut below = Curve { value: s.simd().splat(1.0), ..above };
        for (channel, bounds) in self.bounds.iter().enumerate() {
            let (mut value, mut slope, mut bend) = (zero, zero, bounds.bend);
            for &term in self.channel(channel).iter().rev() {
                (value, slope) = (value.mul_add(s, term), slope.mul_add(s, value));
            }
            if self.channels == Channels::All {
                bend = bounds.slope.mul_add(bounds.slope, bounds.value * bend) * 2.0;
                (value, slope) = (value * value, value * slope * 2.0);
            }
            match channel < self.values.components {
                true => {
                    above = Curve {
                        value: above.value + value,
                        slope: above.slope + slope,
                        bend: above.bend + bend,
                    }
                }
                false => below = Curve { value, slope, bend },
            }
        }
        [above, below]
    }

    /// What [`Self::quotient`] comes to where the scalar is `value`.
    #[inline(always)]
    pub fn in_quotient(&self, value: V) -> V {
        if self.channels == Channels::All { value * value.abs() } else { value }
    }
}

#[inline(always)]
fn restrict_all<V: Lanes, const N: usize>(
    orders: [usize; 3],
    coefficients: &[V],
    curve: [Vec3<V>; N],
    terms: &mut [V],
    bounds: &mut [Curve<V>],
) {
    let count = term_count(orders, N > 2);
    for (channel, bounds) in bounds.iter_mut().enumerate() {
        let terms = &mut terms[channel * count..][..count];
        along_curve(orders, &coefficients[channel * channel_size(orders)..], curve, terms);
        let tiny = curve[0].x.simd().splat(TINY);
        let mut sums = Curve { value: terms[0].abs(), slope: tiny, bend: tiny };
        for power in 1..count {
            let size = terms[power].abs();
            sums.value = sums.value + size;
            sums.slope = size.mul_add(power as f32, sums.slope);
            sums.bend = size.mul_add((power * (power - 1)) as f32, sums.bend);
        }
        *bounds = sums;
    }
}
