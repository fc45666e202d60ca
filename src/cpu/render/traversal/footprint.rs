//! The packets of a tile whose rays may meet a box.

use super::chord::Corners;
use crate::base::lanes::{Lanes, Mask, Vec3, Words, each};
use crate::cpu::render::canvas::{Canvas, packet_size};
use crate::plan::Plan;
use glam::{DMat3, DVec3, DVec4};

/// Boxes grow by this many diagonals, which is more than rounding moves a ray or a corner.
const PADDING: f64 = 2e-6;

/// A linear function of the coordinates of a chord.
#[derive(Clone, Copy)]
struct Linear {
    slopes: [f32; 3],
    constant: f32,
}

impl Linear {
    fn of(function: DVec4) -> Self {
        Self { slopes: function.truncate().as_vec3().into(), constant: function.w as f32 }
    }

    /// The value at the centre of a box, and how far it strays from that within `half` of there.
    #[inline(always)]
    fn over<V: Lanes>(&self, centre: Vec3<V>, half: Vec3<V>) -> (V, V) {
        let slopes = centre.x.simd().splat3(self.slopes);
        (slopes.dot(centre) + self.constant, each!(slopes => slopes.abs()).dot(half))
    }
}

/// Per lane, the first and the last column and row of packets.
#[derive(Clone, Copy)]
pub(super) struct Footprints<V: Lanes> {
    /// Those that have any.
    pub lanes: V::Mask,
    first: [V::Words; 2],
    last: [V::Words; 2],
}

#[derive(Clone, Copy)]
pub(super) struct Rectangle {
    pub first: [usize; 2],
    pub last: [usize; 2],
}

impl<V: Lanes> Footprints<V> {
    #[inline(always)]
    pub fn of_lane(&self, lane: usize) -> Rectangle {
        Rectangle {
            first: [self.first[0].word(lane) as usize, self.first[1].word(lane) as usize],
            last: [self.last[0].word(lane) as usize, self.last[1].word(lane) as usize],
        }
    }
}

/// The rays of one tile, as a pyramid.
pub(super) struct Frustum {
    /// A pixel of the tile is `across / divisor`, with the centre of the first at zero.
    across: [Linear; 2],
    divisor: Linear,
    /// The `t` of the plan's rays.
    depth: Linear,
    /// Each is positive within the tile.
    sides: [Linear; 4],
    last_pixel: [f32; 2],
    padding: [f32; 3],
    /// The least and the greatest `t` that any ray needs.
    pub depths: [f32; 2],
}

impl Frustum {
    /// `offset` and `from_space` are those of the plan's straight path.
    pub fn new(plan: &Plan, offset: DVec3, from_space: DMat3, canvas: &Canvas) -> Self {
        let (rays, projector) = (&plan.rays, plan.rays.projector());
        let to_picture = projector.to_picture * from_space.inverse();
        let at_anchor = -(to_picture * offset + projector.to_picture * rays.origin.centre);
        let [x, y, depth] = [0, 1, 2].map(|row| to_picture.row(row).extend(at_anchor[row]));
        let divisor = projector.divisor.x * DVec4::W + projector.divisor.y * depth;
        let first = [0, 1].map(|a| canvas.corner[a] as f64 + 0.5 - 0.5 * f64::from(rays.size[a]));
        let across = [x - first[0] * divisor, y - first[1] * divisor];
        let before_end = |a: usize| canvas.size[a] as f64 * divisor - across[a];
        let sides = [across[0] + divisor, across[1] + divisor, before_end(0), before_end(1)];
        Self {
            across: across.map(Linear::of),
            divisor: Linear::of(divisor),
            depth: Linear::of(depth),
            sides: sides.map(Linear::of),
            last_pixel: canvas.size.map(|side| side as f32 - 1.0),
            padding: (PADDING * (from_space.abs() * DVec3::ONE + offset.abs())).as_vec3().into(),
            depths: [f32::NEG_INFINITY, f32::INFINITY],
        }
    }

    #[inline(always)]
    pub fn footprints<V: Lanes>(&self, Corners { low, high }: Corners<V>) -> Footprints<V> {
        let (simd, one_half) = (low.x.simd(), low.x.simd().splat(0.5));
        let (centre, half) =
            ((low + high) * one_half, simd.splat3(self.padding).along(high - low, one_half));
        let (depth, spread) = self.depth.over(centre, half);
        let mut lanes = (depth + spread).ge(self.depths[0]) & (depth - spread).le(self.depths[1]);

        let (divisor, spread) = self.divisor.over(centre, half);
        let (per_divisor, per_least) = (divisor.recip(), (divisor - spread).recip());
        // The picture of a box that reaches the eye, or nearly, is no guide. The sides of the tile are.
        let is_clear_of_eye = (spread * 2.0).lt(divisor);
        if (lanes & !is_clear_of_eye).any() {
            for side in &self.sides {
                let (value, spread) = side.over(centre, half);
                lanes = lanes & (value + spread).ge(0.0);
            }
        }
        let (mut first, mut last) =
            ([V::Words::splat_word(simd, 0); 2], [V::Words::splat_word(simd, 0); 2]);
        for a in 0..2 {
            // A point of the box is this far from the pixel of its centre at most.
            let (slopes, towards) =
                (simd.splat3(self.across[a].slopes), simd.splat3(self.divisor.slopes));
            let middle = (slopes.dot(centre) + self.across[a].constant) * per_divisor;
            let reach =
                each!(slopes, towards => (slopes - middle * towards).abs()).dot(half) * per_least;
            let start = is_clear_of_eye.select((middle - reach).max(0.0).ceil(), 0.0);
            let end = is_clear_of_eye.select(middle + reach, f32::MAX).min(self.last_pixel[a]);
            lanes = lanes & start.le(end);
            let bits = packet_size::<V>()[a].ilog2();
            (first[a], last[a]) =
                (V::Words::truncate(start) >> bits, V::Words::truncate(end) >> bits);
        }
        Footprints { lanes, first, last }
    }
}
