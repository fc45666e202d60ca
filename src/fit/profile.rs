//! The B-splines of one variable that the functions are products of.

use crate::limits::MAX_FIT_DEGREE;
use crate::spline::Refinable;

const ORDER: usize = MAX_FIT_DEGREE + 1;
/// The parts of each span in which errors are summed to tell whether halving it would help.
pub(super) const BINS_PER_SPAN: usize = 4;
pub(super) const BINS: usize = ORDER * BINS_PER_SPAN;

type Polynomial = [f64; ORDER];

/// What a B-spline is at one place.
#[derive(Clone, Copy)]
pub(super) struct Tap {
    pub weight: f64,
    pub bin: u8,
}

/// A B-spline as a polynomial per span.
pub(super) struct Profile {
    degree: usize,
    knots: [f64; ORDER + 1],
    /// In powers of the fraction of the span.
    pieces: [Polynomial; ORDER],
    inverse_widths: [f64; ORDER],
    last_span: usize,
    /// It holds a place from the first up to, but not with, the second. So two that only touch share none.
    pub extent: [f64; 2],
    pub peak: f64,
}

impl Profile {
    pub fn new(spline: &Refinable, axis: usize, id: u32) -> Self {
        let (window, ruler, degree) =
            (spline.window(axis, id), &spline.rulers[axis], spline.degree[axis]);
        let knots = std::array::from_fn(|i| ruler.at(window[i.min(degree + 1)]));
        let is_span = |&span: &usize| knots[span] < knots[span + 1];
        let (mut pieces, mut inverse_widths) = ([[0.0; ORDER]; ORDER], [0.0; ORDER]);
        for span in (0..=degree).filter(is_span) {
            pieces[span] = piece(&knots[..degree + 2], span);
            inverse_widths[span] = 1.0 / (knots[span + 1] - knots[span]);
        }
        let end =
            if window[degree + 1] == ruler.last() { f64::INFINITY } else { knots[degree + 1] };
        let heights = |piece| (0..=4).map(move |i| value(piece, degree, f64::from(i) / 4.0));
        Self {
            degree,
            knots,
            inverse_widths,
            last_span: (0..=degree).rfind(is_span).unwrap_or(0),
            extent: [knots[0], end],
            peak: pieces.iter().flat_map(heights).fold(0.0, f64::max),
            pieces,
        }
    }

    /// At a place within its extent.
    #[inline]
    pub fn at(&self, x: f64) -> Tap {
        let span = self.knots[1..=self.last_span].iter().filter(|&&knot| knot <= x).count();
        let fraction = (x - self.knots[span]) * self.inverse_widths[span];
        let part = ((fraction * BINS_PER_SPAN as f64) as usize).min(BINS_PER_SPAN - 1);
        Tap {
            weight: value(&self.pieces[span], self.degree, fraction),
            bin: (span * BINS_PER_SPAN + part) as u8,
        }
    }
}

#[inline]
fn value(polynomial: &Polynomial, degree: usize, t: f64) -> f64 {
    polynomial[..degree].iter().rev().fold(polynomial[degree], |sum, factor| sum * t + factor)
}

/// The recurrence of Cox and de Boor, on polynomials.
fn piece(knots: &[f64], span: usize) -> Polynomial {
    let (start, width) = (knots[span], knots[span + 1] - knots[span]);
    let mut lower = [[0.0; ORDER]; ORDER];
    lower[span][0] = 1.0;
    for degree in 1..knots.len() - 1 {
        for first in 0..knots.len() - 1 - degree {
            let rising = (lower[first], knots[first], knots[first + degree]);
            let falling = (lower[first + 1], knots[first + degree + 1], knots[first + 1]);
            let mut sum = [0.0; ORDER];
            for (part, zero, one) in
                [rising, falling].into_iter().filter(|(_, zero, one)| zero != one)
            {
                for power in 0..degree {
                    sum[power] += part[power] * ((start - zero) / (one - zero));
                    sum[power + 1] += part[power] * (width / (one - zero));
                }
            }
            lower[first] = sum;
        }
    }
    lower[0]
}
