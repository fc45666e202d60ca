//! The transfer function, without gathers: each section in reach is broadcast to all lanes.

use crate::base::lanes::{Lanes, Mask, Vec3};
use crate::plan::{Ramp, Section};

/// More sections than this are worth narrowing down to those that the lanes are on.
const FEW: usize = 4;

pub(super) struct Classifier<'a> {
    all: &'a [Section],
    /// Where the last search ended; the next is likely to end nearby.
    last_found: usize,
}

impl<'a> Classifier<'a> {
    #[inline(always)]
    pub fn new(ramp: &'a Ramp) -> Self {
        Self { all: &ramp.sections, last_found: 0 }
    }

    /// The sections that cover the values from `low` to `high`.
    #[inline(always)]
    pub fn sections(&mut self, [low, high]: [f32; 2]) -> &'a [Section] {
        let (all, mut first) = (self.all, self.last_found);
        while first > 0 && low < all[first].start {
            first -= 1;
        }
        while first + 1 < all.len() && all[first].end < low {
            first += 1;
        }
        let mut last = first;
        while last + 1 < all.len() && all[last].end < high {
            last += 1;
        }
        self.last_found = first;
        &all[first..=last]
    }

    /// Colour and opacity at each of `values`, which `sections` cover.
    #[inline(always)]
    pub fn classify<V: Lanes, const N: usize>(
        &mut self,
        lanes: V::Mask,
        values: [V; N],
        mut sections: &'a [Section],
    ) -> [(Vec3<V>, V); N] {
        if sections.len() > FEW {
            let (mut low, mut high) = (values[0], values[0]);
            for &value in &values[1..] {
                (low, high) = (low.min(value), high.max(value));
            }
            let low = lanes.select(low, f32::INFINITY).reduce_min();
            let high = lanes.select(high, f32::NEG_INFINITY).reduce_max();
            sections = self.sections([low.into() as f32, high.into() as f32]);
        }
        let (simd, [r, g, b, a]) = (values[0].simd(), sections[0].base);
        let mut looks = [(simd.splat3([r, g, b]), simd.splat(a)); N];
        for section in sections {
            let [r, g, b, a] = section.change;
            for (value, (colour, opacity)) in values.into_iter().zip(&mut looks) {
                let share = ((value - section.start) * section.rate).clamp(0.0, 1.0);
                (*colour, *opacity) =
                    (colour.along(simd.splat3([r, g, b]), share), share.mul_add(a, *opacity));
            }
        }
        looks
    }
}
