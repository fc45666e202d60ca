//! A transfer function as linear sections, each with the longest step that it allows.
//!
//! A step of length `h` takes two Gauss samples. If the integrand's slope is at most `L`, whatever
//! its kinks, the error is a small multiple of `L h^2`. `L` is the slope of the transfer function
//! times that of the field, so a section can give `h` in advance, up to the field's slope.

use super::OPAQUE;
use super::packed::Normalisation;
use crate::TransferFunction;
use crate::base::lanes::Lanes;
use glam::DVec4;

/// The Gauss rule's greatest error on a kink, per change of slope and squared step.
const KINK_ERROR: f64 = 0.022;
/// Its greatest error on a jump, per height and step.
const JUMP_ERROR: f64 = 0.29;
/// Normalised values are well within this.
const LIMIT: f64 = 4.0;
/// How many ranges of visible values an element is tested against.
const VISIBLE_RANGES: usize = 4;

/// Matches `Section` in `shaders/render/shading/transfer.wgsl`.
#[derive(Clone, Copy, Debug, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub(crate) struct Section {
    pub start: f32,
    pub end: f32,
    /// The longest step, times the square root of the field's slope.
    pub reach: f32,
    /// The longest step, times the square root of the rate at which the lighting changes.
    pub lit_reach: f32,
    /// Colour and opacity at the start, and their change up to the end.
    pub base: [f32; 4],
    pub change: [f32; 4],
    /// One over the width.
    pub rate: f32,
    padding: [f32; 3],
}

impl Section {
    /// Fills a slot: it changes nothing, and no value reaches it.
    pub const UNUSED: Self = Self {
        start: 1e9,
        end: 1e9,
        reach: 1e15,
        lit_reach: 1e15,
        base: [0.0; 4],
        change: [0.0; 4],
        rate: 0.0,
        padding: [0.0; 3],
    };
}

pub(crate) struct Ramp {
    /// They join up, and cover all values.
    pub sections: Vec<Section>,
    /// The lower and the upper ends of ranges outside which the opacity is 0.
    pub visible: [[f32; VISIBLE_RANGES]; 2],
    /// A step this short is within the tolerance even across a jump.
    pub least_step: f64,
}

type Knot = (f32, DVec4);

impl Ramp {
    /// `density` is unit distances per unit of length, and `tolerance` the error allowed a step.
    pub fn new(
        transfer: &TransferFunction,
        normalisation: &Normalisation,
        density: f64,
        tolerance: f64,
    ) -> Self {
        let at = |x: f64| DVec4::from(transfer.at(normalisation.offset + x * normalisation.scale));
        let inner =
            transfer.breaks().map(|value| normalisation.apply(value)).filter(|x| x.abs() < LIMIT);
        let mut breaks: Vec<f64> = inner.chain([-LIMIT, LIMIT]).collect();
        breaks.sort_by(f64::total_cmp);
        breaks.dedup();

        let error = |miss: DVec4, opacity: f64| {
            let allowed_opacity = (opacity * (1.0 - opacity)).max(1.0 / density.max(1.0)).max(1e-6);
            miss.truncate().abs().max_element().max(miss.w.abs() / allowed_opacity)
                / tolerance.clamp(2e-5, 1e-2)
        };
        let mut knots = Vec::new();
        for pair in breaks.windows(2) {
            // Each side of a break is sampled on its own, as the function may jump there.
            let inset = 1e-9 * (pair[1] - pair[0]).min(pair[0].abs().max(pair[1].abs()));
            let ends = [(pair[0], at(pair[0] + inset)), (pair[1], at(pair[1] - inset))];
            push(&mut knots, ends[0]);
            refine(&at, &error, ends, 40, &mut knots);
        }
        let sections: Vec<Section> = simplified(&knots, &error)
            .windows(2)
            .map(|pair| section(pair[0], pair[1], density, tolerance))
            .collect();
        let greatest =
            knots.iter().map(|knot| extinction(knot.1.w)).fold(1e-20, f64::max) * density;
        Self {
            visible: visible(&sections),
            sections,
            least_step: tolerance / (JUMP_ERROR * greatest),
        }
    }

    /// [`Self::shows`] per lane.
    #[inline(always)]
    pub fn shows_each<V: Lanes>(&self, low: V, high: V) -> V::Mask {
        let ([starts, ends], mut any) = (&self.visible, low.simd().no_lanes());
        for i in 0..VISIBLE_RANGES {
            any = any | (high.gt(starts[i]) & low.lt(ends[i]));
        }
        any
    }

    /// Whether any value from `low` to `high` may have an opacity.
    #[inline(always)]
    pub fn shows(&self, low: f32, high: f32) -> bool {
        let [starts, ends] = &self.visible;
        (0..VISIBLE_RANGES).fold(false, |any, i| any | ((starts[i] < high) & (low < ends[i])))
    }
}

/// Per unit distance.
pub(super) fn extinction(opacity: f64) -> f64 {
    -(-opacity.min(OPAQUE.into())).ln_1p()
}

/// Appends a knot. A jump becomes the steepest slope that f32 can hold.
fn push(knots: &mut Vec<Knot>, (x, mut value): (f64, DVec4)) {
    value.w = if value.w < 1e-8 { 0.0 } else { value.w };
    match knots.last() {
        Some(&(last, before)) if last >= x as f32 => {
            if !before.abs_diff_eq(value, 1e-7) {
                knots.push(((last + 1e-18).next_up().next_up(), value));
            }
        }
        _ => knots.push((x as f32, value)),
    }
}

/// Appends knots up to the second of `ends`, until lines between them follow the function.
fn refine(
    at: &impl Fn(f64) -> DVec4,
    error: &impl Fn(DVec4, f64) -> f64,
    ends: [(f64, DVec4); 2],
    depth: u32,
    knots: &mut Vec<Knot>,
) {
    let [(a, from), (b, to)] = ends;
    let strays = [0.1, 0.3, 0.5, 0.7, 0.9].into_iter().any(|t| {
        let exact = at(a + t * (b - a));
        error(exact - from.lerp(to, t), exact.w) > 0.25
    });
    if depth == 0 || (a as f32).next_up() >= b as f32 || !(strays || steepens(from.w, to.w)) {
        return push(knots, ends[1]);
    }
    let middle = (a.midpoint(b), at(a.midpoint(b)));
    refine(at, error, [ends[0], middle], depth - 1, knots);
    refine(at, error, [middle, ends[1]], depth - 1, knots);
}

/// Whether the slope of the extinction differs so much between two opacities that one section would
/// force short steps on both.
fn steepens(a: f64, b: f64) -> bool {
    let (clearer, denser) = (1.0 - a.min(b), 1.0 - a.max(b));
    clearer > 0.02 && clearer > 4.0 * denser
}

/// Drops the knots that a line through their neighbours passes near, as in maps of 256 points.
fn simplified(knots: &[Knot], error: &impl Fn(DVec4, f64) -> f64) -> Vec<Knot> {
    const LONGEST_RUN: usize = 256;
    let spans = |run: &[Knot]| {
        let ((a, from), (b, to)) = (run[0], run[run.len() - 1]);
        let near = |&(x, exact): &Knot| {
            let line = from.lerp(to, f64::from(x - a) / f64::from(b - a));
            error(exact - line, exact.w) <= 0.25 && (exact.w == 0.0) == (line.w == 0.0)
        };
        !steepens(from.w, to.w) && run.iter().all(near)
    };
    let (mut kept, mut first) = (vec![knots[0]], 0);
    while first + 1 < knots.len() {
        let longer = (first + 2..knots.len()).take(LONGEST_RUN);
        first = longer.take_while(|&last| spans(&knots[first..=last])).last().unwrap_or(first + 1);
        kept.push(knots[first]);
    }
    kept
}

fn section((start, from): Knot, (end, to): Knot, density: f64, tolerance: f64) -> Section {
    let (change, greatest) = (to - from, density * extinction(from.w.max(to.w)));
    let extinction_change = density * change.w.abs() / (1.0 - from.w.max(to.w)).max(0.005);
    let slope = (extinction_change + greatest * change.truncate().abs().max_element())
        / f64::from(end - start);
    let reach = |slope: f64| (tolerance / (KINK_ERROR * slope)).sqrt().min(1e15) as f32;
    Section {
        start,
        end,
        reach: reach(slope),
        lit_reach: reach(greatest),
        base: from.as_vec4().into(),
        change: change.as_vec4().into(),
        rate: 1.0 / (end - start),
        padding: [0.0; 3],
    }
}

/// The ranges of values with any opacity, joined across the narrowest gaps until they are few.
fn visible(sections: &[Section]) -> [[f32; VISIBLE_RANGES]; 2] {
    let shown = sections.iter().filter(|section| section.base[3] > 0.0 || section.change[3] > 0.0);
    let mut ranges: Vec<[f32; 2]> = shown.map(|section| [section.start, section.end]).collect();
    let mut gaps: Vec<f32> = ranges.windows(2).map(|pair| pair[1][0] - pair[0][1]).collect();
    gaps.sort_by(|a, b| b.total_cmp(a));
    let bridged = gaps.get(VISIBLE_RANGES - 1).copied().unwrap_or(0.0);
    ranges.dedup_by(|next, kept| {
        let joins = next[0] - kept[1] <= bridged;
        kept[1] = if joins { next[1] } else { kept[1] };
        joins
    });
    [0, 1].map(|end| {
        std::array::from_fn(|i| ranges.get(i).map_or(2.0 * LIMIT as f32, |range| range[end]))
    })
}
