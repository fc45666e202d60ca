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

    /// Colour and opacity at `value`, which `sections` cover.
    #[inline(always)]
    pub fn classify<V: Lanes>(
        &mut self,
        lanes: V::Mask,
        value: V,
        mut sections: &'a [Section],
    ) -> (Vec3<V>, V) {
        if sections.len() > FEW {
            let low = lanes.select(value, f32::INFINITY).reduce_min();
            let high = lanes.select(value, f32::NEG_INFINITY).reduce_max();
            sections = self.sections([low.into() as f32, high.into() as f32]);
        }
        let (simd, [r, g, b, a]) = (value.simd(), sections[0].base);
        let (mut colour, mut opacity) = (simd.splat3([r, g, b]), simd.splat(a));
        for section in sections {
            let [r, g, b, a] = section.change;
            let share = ((value - section.start) * section.rate).clamp(0.0, 1.0);
            colour = colour.along(simd.splat3([r, g, b]), share);
            opacity = share.mul_add(a, opacity);
        }
        (colour, opacity)
    }
}
