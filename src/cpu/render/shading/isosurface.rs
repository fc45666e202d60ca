//! Isosurfaces by root finding along the ray.
//!
//! A bound on the second derivative gives the longest step that cannot pass a root. Such steps
//! converge on the first root as fast as Newton's, and do not miss one that the ray only grazes.
//!
//! A ray remembers its *bracket*, the two isovalues that its field lies between, so a root on a face
//! between elements or patches is found exactly once. A ray that starts on an isovalue has a bracket of
//! no width, and leaves it without drawing: rounding must not decide whether such a wall is seen.

use super::{Beam, Crossing, FAR, Pixel, Profile, Segment};
use crate::base::lanes::{Lanes, Mask, Real, Simd, TINY};
use crate::plan::{BRACKET_LIMIT, Channels, MARCHING_STEP, Plan, RESOLUTION, WALL_MARGIN};

/// Where the field first leaves its bracket, or else `s = 1`.
pub(super) struct Root<V: Lanes> {
    pub s: V,
    /// Those that leave it.
    pub lanes: V::Mask,
    /// The isovalue that they pass, or [`FAR`] if they started on it.
    level: V,
}

impl<V: Lanes> Root<V> {
    #[inline(always)]
    pub fn none(simd: Simd<V>) -> Self {
        Self { s: simd.splat(1.0), lanes: simd.no_lanes(), level: simd.zero() }
    }
}

/// Where a search ended, the lanes whose field leaves its bracket there, and those that leave upwards.
struct Exit<V: Lanes> {
    s: V,
    lanes: V::Mask,
    upwards: V::Mask,
}

/// How far rounding may move a value of up to `size`.
#[inline(always)]
fn rounding<R: Real>(plan: &Plan, size: f32) -> f64 {
    f64::from(size * 2.0 * R::EPSILON) + plan.noise
}

/// Whether an isovalue is within `range`, or so near that a ray could start on it.
#[inline(always)]
pub(in crate::cpu::render) fn may_hold_isovalue(plan: &Plan, [least, greatest]: [f32; 2]) -> bool {
    let margin =
        2.0 * f64::from(WALL_MARGIN) * rounding::<f32>(plan, least.abs().max(greatest.abs()));
    let near = f64::from(least) - margin..=f64::from(greatest) + margin;
    plan.isosurfaces.iter().any(|(level, _)| near.contains(level))
}

/// Takes `crossings` into a box whose `range` holds no isovalue. Returns false if the field of a ray jumps
/// over an isovalue on the way in, so that there is a surface to draw.
#[inline(always)]
pub(in crate::cpu::render) fn is_without_surface<V: Lanes>(
    plan: &Plan,
    range: [f32; 2],
    crossings: &[Crossing<V>],
    beams: &mut [Beam<V>],
) -> bool {
    for crossing in crossings {
        if !keeps_bracket(plan, range, crossing.length.gt(0.0), &mut beams[crossing.beam].pixel) {
            return false;
        }
    }
    true
}

/// [`is_without_surface`] for `lanes` of one packet.
#[inline(always)]
pub(in crate::cpu::render) fn keeps_bracket<V: Lanes>(
    plan: &Plan,
    range: [f32; 2],
    lanes: V::Mask,
    pixel: &mut Pixel<V>,
) -> bool {
    let bracket = &mut pixel.bracket;
    let strays = lanes & (bracket[0].gt(range[0]) | bracket[1].lt(range[1]));
    if strays.any() {
        if (strays & bracket[0].le(bracket[1])).any() {
            return false;
        }
        set_bracket(plan, strays, bracket[0].simd().splat(range[0]), None, bracket);
    }
    true
}

/// The first root after `s`. `bracket` becomes the one beyond it.
#[inline(always)]
pub(super) fn next_root<V: Lanes>(
    plan: &Plan,
    profile: &Profile<V>,
    lanes: V::Mask,
    s: V,
    segment: &Segment<V>,
    bracket: &mut [V; 2],
) -> Root<V> {
    let (simd, size) = (s.simd(), segment.size());
    let rounding = simd.splat_f64(rounding::<V::Real>(plan, size));
    let margin = rounding * WALL_MARGIN;
    let unknown = lanes & bracket[1].lt(bracket[0]);
    if unknown.any() {
        set_bracket(plan, unknown, profile.value(s), Some(margin), bracket);
    }
    let ([low, high], last) = (*bracket, profile.value(simd.splat(1.0)));
    let on_wall = low.eq(high) | (last - low).abs().min((last - high).abs()).le(margin);

    // The margin decides whether there is a root. A second search then places it without.
    let (mut noise, mut searching) = (on_wall.select(margin, rounding), lanes);
    let mut exit = Exit { s, lanes: simd.no_lanes(), upwards: simd.no_lanes() };
    while searching.any() {
        let found = match plan.channels {
            Channels::Principal(_) => {
                march(profile, searching, s, size, [low - noise, high + noise])
            }
            _ => approach(profile, searching, s, [low, high], noise),
        };
        exit.s.set(searching, found.s);
        exit.lanes = exit.lanes | found.lanes;
        exit.upwards = exit.upwards & !searching | found.upwards & searching;
        searching = found.lanes & rounding.lt(noise) & low.lt(high);
        noise.set(searching, rounding);
    }
    if exit.lanes.any() {
        // Rounding may disagree with the search, but the bracket must change.
        let value = profile.value(exit.s);
        let beyond = exit.upwards.select(value.max(high + noise), value.min(low - noise));
        set_bracket(plan, exit.lanes, beyond, None, bracket);
    }
    Root {
        s: exit.s,
        lanes: exit.lanes,
        level: low.lt(high).select(exit.upwards.select(high, low), FAR),
    }
}

/// Steps that a bound on the second derivative proves safe, until the field is `noise` past `bracket`.
#[inline(always)]
fn approach<V: Lanes>(
    profile: &Profile<V>,
    mut lanes: V::Mask,
    mut s: V,
    bracket: [V; 2],
    noise: V,
) -> Exit<V> {
    let mut passed_ends = [s.simd().no_lanes(); 2];
    while lanes.any() {
        let ([above, below], mut step) = (profile.quotient(s), s.simd().splat(FAR));
        for (end, outwards) in [(0, -1.0), (1, 1.0)] {
            let passed = profile.in_quotient(bracket[end] + noise * outwards);
            let beyond = lanes & ((above.value - passed * below.value) * outwards).gt(0.0);
            (passed_ends[end], lanes) = (passed_ends[end] | beyond, lanes & !beyond);

            let aim = profile.in_quotient(bracket[end] + noise * (2.0 * outwards));
            let gap = ((aim * below.value - above.value) * outwards).max(0.0);
            let closing = (above.slope - aim * below.slope) * outwards;
            let bend = aim.abs().mul_add(below.bend, above.bend);
            step = step.min(safe_step(gap, closing, bend));
        }
        lanes = lanes & s.lt(1.0);
        s.set(lanes, (s + step.max(RESOLUTION * V::Real::EPSILON)).min(1.0));
    }
    Exit { s, lanes: passed_ends[0] | passed_ends[1], upwards: passed_ends[1] }
}

/// The first root of the parabola that bounds a `gap`, in the form that does not cancel.
#[inline(always)]
pub(super) fn safe_step<V: Lanes>(gap: V, closing: V, bend: V) -> V {
    let root = closing.mul_add(closing, bend * gap * 2.0).sqrt();
    let opens = closing.le(0.0);
    opens.select(root - closing, gap * 2.0) / opens.select(bend + TINY, root + closing)
}

/// For a scalar with kinks, of at most `size`: steps from a bound on its slope, then bisection.
#[inline(always)]
fn march<V: Lanes>(
    profile: &Profile<V>,
    mut lanes: V::Mask,
    mut s: V,
    size: f32,
    [low, high]: [V; 2],
) -> Exit<V> {
    let per_value = profile.slope_bound(size).recip();
    let (mut inside, mut left) = (s, s.simd().no_lanes());
    while lanes.any() {
        let value = profile.value(s);
        let gap = (value - low).min(high - value);
        left = left | lanes & gap.lt(0.0);
        lanes = lanes & !left & s.lt(1.0);
        inside.set(lanes, s);
        s.set(lanes, (s + (gap * per_value).max(MARCHING_STEP)).min(1.0));
    }
    while (left & (inside + RESOLUTION * V::Real::EPSILON).lt(s)).any() {
        let middle = (inside + s) * 0.5;
        let value = profile.value(middle);
        let outside = value.lt(low) | value.gt(high);
        s.set(left & outside, middle);
        inside.set(!outside, middle);
    }
    Exit { s, lanes: left, upwards: profile.value(s).gt(high) }
}

/// The bracket round `value`. It has no width if an isovalue is within `margin`.
#[inline(always)]
fn set_bracket<V: Lanes>(
    plan: &Plan,
    lanes: V::Mask,
    value: V,
    margin: Option<V>,
    bracket: &mut [V; 2],
) {
    let simd = value.simd();
    let (mut low, mut high) = (simd.splat(-BRACKET_LIMIT), simd.splat(BRACKET_LIMIT));
    for (level, _) in &plan.isosurfaces {
        let level = simd.splat_f64(*level);
        let is_near = match margin {
            Some(margin) => (value - level).abs().le(margin),
            None => simd.no_lanes(),
        };
        low.set(level.le(value) | is_near, level.min(high));
        high.set(value.lt(level) | is_near, high.min(level));
    }
    bracket[0].set(lanes, low);
    bracket[1].set(lanes, high);
}

#[inline(always)]
pub(super) fn draw<V: Lanes>(
    plan: &Plan,
    lanes: V::Mask,
    root: &Root<V>,
    segment: &Segment<V>,
    pixel: &mut Pixel<V>,
) {
    let simd = root.s.simd();
    let (mut colour, mut opacity) = (simd.splat3([0.0; 3]), simd.zero());
    for (value, look) in &plan.isosurfaces {
        let matches = root.level.eq(simd.splat_f64(*value));
        colour.set(matches, simd.splat3_f64(look.truncate()));
        opacity.set(matches, simd.splat_f64(look.w));
    }
    let first = lanes & opacity.gt(0.0) & pixel.surface.gt(FAR);
    pixel.surface.set(first, root.s.mul_add(segment.half_t, segment.middle_t));
    pixel.composite(lanes, colour * segment.brightness(root.s), -opacity + 1.0);
}
