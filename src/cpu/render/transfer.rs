//! The transfer function, without gathers: each piece in reach is broadcast to all lanes.

use super::ray::Caster;
use crate::base::lanes::{Lanes, Vec3};
use crate::plan::Piece;

/// More pieces than this are worth narrowing down to those that the lanes are on.
const FEW: usize = 4;

impl<'a, V: Lanes> Caster<'a, V> {
    /// The pieces that cover the values from `low` to `high`.
    #[inline(always)]
    pub fn pieces(&mut self, [low, high]: [V::Real; 2]) -> &'a [Piece] {
        let (all, low, high) =
            (&self.tables.plan.ramp.pieces, low.into() as f32, high.into() as f32);
        let mut first = self.piece;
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
        self.piece = first;
        &all[first..=last]
    }

    /// Colour and opacity at `value`, which `pieces` cover.
    #[inline(always)]
    pub fn classify(&mut self, lanes: V::Mask, value: V, mut pieces: &'a [Piece]) -> (Vec3<V>, V) {
        if pieces.len() > FEW {
            pieces = self
                .pieces([value.least_of(lanes), (-value.splat((-value).least_of(lanes))).lane(0)]);
        }
        let [r, g, b, a] = pieces[0].base;
        let (mut colour, mut opacity) = (value.stored([r, g, b]), value.constant(a));
        for piece in pieces {
            let [r, g, b, a] = piece.change;
            let share = ((value - piece.start) * piece.rate).clamp(0.0, 1.0);
            colour = colour.along(value.stored([r, g, b]), share);
            opacity = share.mul_add(value.constant(a), opacity);
        }
        (colour, opacity)
    }
}
