//! How far a ray has come, and the planes that cut it.

use super::trim;
use crate::base::lanes::{Lanes, Mask, Real, Vec3};
use crate::cpu::render::shading::{FAR, Line, Pixel};
use crate::plan::{COINCIDENT, LEAST_RATE, Plan, SLICE_SLACK, Window};
use glam::DVec4;

pub(in crate::cpu::render) struct Ray<V: Lanes> {
    pub line: Line<V>,
    pub pixel: Pixel<V>,
    /// Everything before this is drawn.
    pub t: V,
    pub far: V,
    window: Window,
    /// The end of the kept interval that the ray is in.
    pub(super) kept_end: V,
    /// Whether the ray has just come out of the open, through a face with `normal`.
    pub(super) entering: V::Mask,
    pub(super) normal: Vec3<V>,
}

/// A stretch of rays, from their `t` on, with nothing but the field on it.
pub(super) struct Run<V: Lanes> {
    pub lanes: V::Mask,
    pub end: V,
    /// Those that end on a slice, and its normal.
    pub sliced: V::Mask,
    pub normal: Vec3<V>,
}

impl<V: Lanes> Ray<V> {
    #[inline(always)]
    pub fn new(line: Line<V>, window: Window, near: V, far: V) -> Self {
        let simd = near.simd();
        Self {
            line,
            pixel: Pixel::new(simd),
            t: near.max(window.opens),
            far: far.min(window.closes),
            window,
            kept_end: simd.splat(-FAR),
            entering: simd.no_lanes(),
            normal: line.direction,
        }
    }

    /// Counts `t` from the point that is now at `moved`.
    #[inline(always)]
    pub(super) fn restart(&mut self, moved: V) {
        (self.line.origin, self.line.moved) = (self.line.at(moved), moved);
        (self.t, self.far) = (self.t - moved, self.far - moved);
    }

    /// Passes over the open up to `t`, where it meets a face with `normal`.
    #[inline(always)]
    pub(super) fn enter(&mut self, lanes: V::Mask, t: V, normal: Vec3<V>) {
        self.t.set(lanes, t);
        self.normal.set(lanes, normal);
        self.entering = self.entering | lanes;
        self.pixel.forget_field(lanes);
    }

    /// Moves `lanes` on from what they have met by so many `spacings` of numbers.
    #[inline(always)]
    pub(super) fn go_past(&mut self, lanes: V::Mask, spacings: f32) {
        self.t.set(lanes, self.t.abs().max(1.0).mul_add(spacings * V::Real::EPSILON, self.t));
    }

    /// Where the ray crosses `plane`, and how fast its distance from it grows.
    #[inline(always)]
    fn crossing(&self, plane: &DVec4) -> (V, V) {
        let simd = self.t.simd();
        let normal = simd.splat3_f64(plane.truncate());
        let rate = normal.dot(self.line.direction);
        (-(normal.dot(self.line.origin) + simd.splat_f64(plane.w)) * rate.safe_recip(), rate)
    }

    /// Shortens the ray to what the clip planes keep.
    #[inline(always)]
    pub(super) fn clip(&mut self, plan: &Plan) {
        for (index, plane) in plan.clips.iter().enumerate() {
            let (t, rate) = self.crossing(plane);
            let approaching = rate.lt(-LEAST_RATE);
            self.enter(approaching & self.t.lt(t), t, t.simd().splat3_f64(plane.truncate()));
            if index < plan.seam_count {
                self.entering = self.entering & !(approaching & self.t.lt(t + COINCIDENT));
            }
            self.far.set(!approaching, self.far.min(t));
        }
    }

    /// Moves `lanes` on to where they may next meet anything that shows.
    #[inline(always)]
    pub(super) fn pass_clear(&mut self, plan: &Plan, lanes: V::Mask) {
        let (simd, mut next) = (self.t.simd(), self.t);
        if !plan.volume && !plan.boundary && plan.isosurfaces.is_empty() && !plan.slices.is_empty()
        {
            next = simd.splat(FAR);
            for plane in &plan.slices {
                let t = self.crossing(plane).0;
                next.set(self.t.le(t + SLICE_SLACK * V::Real::EPSILON), next.min(t));
            }
        } else if self.window.slabs != u32::MAX {
            let (t, window) = (self.t + self.line.moved, self.window);
            next = V::from_fn(simd, |lane| {
                window.past_clear(t.lane(lane).into() as f32).unwrap_or(-FAR).into()
            }) - self.line.moved;
        }
        self.t.set(lanes, self.t.max(next));
    }

    /// The next run of `lanes`, up to `chord_end` at most. It may have no lanes, though some go on.
    #[inline(always)]
    pub(super) fn next_run(&mut self, plan: &Plan, lanes: V::Mask, chord_end: V) -> Run<V> {
        let (simd, past) = (self.t.simd(), lanes & self.kept_end.le(self.t));
        match &plan.trim {
            Some(trim) if past.any() => simd.outlined(
                #[inline(always)]
                || trim::next_kept(trim, past, self),
            ),
            _ => self.kept_end.set(past, self.far),
        }
        let end = self.kept_end.min(chord_end).min(self.far);
        let mut run = Run {
            lanes: lanes & self.t.lt(end),
            end,
            sliced: simd.no_lanes(),
            normal: self.normal,
        };
        let slack = SLICE_SLACK * V::Real::EPSILON;
        for plane in &plan.slices {
            let t = self.crossing(plane).0;
            let hit = run.lanes & (self.t - slack).le(t) & t.le(run.end + slack);
            run.end.set(hit, t.max(self.t).min(run.end));
            run.normal.set(hit, simd.splat3_f64(plane.truncate()));
            run.sliced = run.sliced | hit;
        }
        run
    }
}
