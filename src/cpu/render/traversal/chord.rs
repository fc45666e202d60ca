//! A ray as a line or a parabola in the parameters of a patch, and the boxes of the elements on it.

use super::Ray;
use crate::base::lanes::{Lanes, Mask, Real, Simd, TINY, Triple, Vec3, Words, each};
use crate::cpu::render::shading::{FAR, Gradients, Line};
use crate::lookup::Keys;
use crate::plan::{FURTHEST_RESTART, Header, LEAST_PUSH, Path, Plan, ROUNDING};

/// A ray up to `end`, in fractions of a patch's parameter box from the plan's anchor. It is `origin +
/// t * direction + t^2 * bend`, with `t` counted from the start of the gradients.
pub(super) struct Chord<V> {
    pub patch: V,
    pub origin: Vec3<V>,
    pub direction: Vec3<V>,
    /// `None` where the map is affine.
    pub bend: Option<Vec3<V>>,
    pub end: V,
    pub gradients: Gradients<V>,
}

/// A point of a chord.
#[derive(Clone, Copy)]
pub(super) struct Heading<V> {
    pub point: Vec3<V>,
    pub tangent: Vec3<V>,
    /// More than the rounding error of `point`.
    pub rounding: Vec3<V>,
}

impl<V: Lanes> Heading<V> {
    /// The point, moved on so far that it is beyond a face that it was on. So a ray always has some way to
    /// go in the element that is found there.
    #[inline(always)]
    pub fn pushed(self) -> Vec3<V> {
        let Self { point, tangent, rounding } = self;
        each!(point, tangent, rounding => point + tangent.lt(0.0).select(-rounding, rounding))
    }
}

/// The corners of an element per lane, in the coordinates of a chord.
#[derive(Clone, Copy)]
pub(super) struct Corners<V> {
    pub low: Vec3<V>,
    pub high: Vec3<V>,
}

impl<V: Lanes> Corners<V> {
    /// The same box in all lanes.
    #[inline(always)]
    pub fn of_keys(
        simd: Simd<V>,
        [low, high]: [[i32; 3]; 2],
        anchor: [i32; 3],
        keys: &Keys,
    ) -> Self {
        let (low, high, anchor) = (Vec3::of(low), Vec3::of(high), Vec3::of(anchor));
        let per_key = simd.splat3_f64(keys.fraction_per_key);
        Self {
            low: each!(low, anchor => V::Words::splat_word(simd, low as u32).past(anchor))
                * per_key,
            high: each!(high, anchor => V::Words::splat_word(simd, high as u32).past(anchor))
                * per_key,
        }
    }

    /// The box of an element of the geometry, where there is no anchor.
    #[inline(always)]
    pub fn of_header(simd: Simd<V>, header: &Header, keys: &Keys) -> Self {
        Self::of_keys(simd, [header.low, header.high], [0; 3], keys)
    }

    #[inline(always)]
    pub fn widened(&self, margin: Vec3<V>) -> Self {
        Self { low: self.low - margin, high: self.high + margin }
    }

    /// The `t` at which `point + t * tangent + t^2 * bend` leaves the box. A face that `point` is beyond
    /// already does not count.
    #[inline(always)]
    pub fn exit(&self, point: Vec3<V>, tangent: Vec3<V>, bend: Vec3<V>) -> V {
        let Self { low, high } = *self;
        each!(point, tangent, bend, low, high => exit_between([low, high], point, tangent, bend))
            .least()
    }

    /// Centred coordinates per fraction of the parameter box.
    #[inline(always)]
    pub fn scale(&self) -> Vec3<V> {
        let size = self.high - self.low;
        each!(size => size.simd().splat(2.0) / size)
    }

    /// `point` in centred coordinates; rounding must not take it out of the element.
    #[inline(always)]
    pub fn centred(&self, point: Vec3<V>) -> Vec3<V> {
        let scaled = (point - self.low) * self.scale();
        each!(scaled => (scaled - 1.0).clamp(-1.0, 1.0))
    }
}

/// [`Corners::exit`] along one axis.
#[inline(always)]
pub(super) fn exit_between<V: Lanes>([low, high]: [V; 2], point: V, tangent: V, bend: V) -> V {
    let (backwards, speed) = (tangent.lt(0.0), tangent.abs());
    let (ahead, behind) =
        (backwards.select(point - low, high - point), backwards.select(high - point, point - low));
    let pull = backwards.select(-bend, bend) * 4.0;
    // If it turns round before the face ahead, it leaves by the one behind. Neither form cancels.
    let arrives = pull.mul_add(ahead, speed * speed).ge(0.0);
    let sum = speed + pull.mul_add(arrives.select(ahead, -behind), speed * speed).max(0.0).sqrt();
    let exit = arrives.select(ahead, sum) * 2.0 / (arrives.select(sum, -pull) + TINY);
    ahead.gt(0.0).select(exit, FAR)
}

impl<V: Lanes> Chord<V> {
    #[inline(always)]
    pub fn at(&self, t: V) -> Vec3<V> {
        let Some(bend) = self.bend else { return self.origin.along(self.direction, t) };
        let since = t - self.gradients.start;
        self.origin.along(self.direction.along(bend, since), since)
    }

    #[inline(always)]
    pub fn heading(&self, t: V) -> Heading<V> {
        let (origin, tangent) = match self.bend {
            Some(bend) => (
                self.at(t).abs() + self.origin.abs(),
                self.direction.along(bend, (t - self.gradients.start) * 2.0),
            ),
            None => (self.origin.abs(), self.direction),
        };
        let rounding = each!(origin, tangent => (origin + (t * tangent).abs()) * (ROUNDING * V::Real::EPSILON) + LEAST_PUSH);
        Heading { point: self.at(t), tangent, rounding }
    }

    #[inline(always)]
    pub fn straight(origin: Vec3<V>, direction: Vec3<V>, end: V, gradients: &Gradients<V>) -> Self {
        Self { patch: end.simd().zero(), origin, direction, bend: None, end, gradients: *gradients }
    }

    /// The one chord through a box, to which `ray` is shortened; or an empty one to start a curved
    /// path with.
    #[inline(always)]
    pub fn first(plan: &Plan, ray: &mut Ray<V>) -> Self {
        let simd = ray.t.simd();
        let (zero, none) = (simd.zero(), simd.splat3([0.0; 3]));
        let Path::Straight { anchor, offset, from_space } = &plan.path else {
            // A wide camera's ray may start so far out that its points would be coarser than the noise.
            let Line { origin, direction, speed, .. } = ray.line;
            ray.restart(
                origin.dot(origin).gt(1.0).select(-origin.dot(direction) / (speed * speed), 0.0),
            );
            let gradients =
                Gradients { at_start: Vec3::all(none), start: zero, rates: Some(Vec3::all(none)) };
            return Self {
                patch: zero,
                origin: none,
                direction: none,
                bend: Some(none),
                end: simd.splat(-FAR),
                gradients,
            };
        };
        let gradients = Triple::rows_of(simd, from_space);
        let origin = gradients.dots(ray.line.origin) + simd.splat3_f64(*offset);
        let direction = gradients.dots(ray.line.direction);
        let (inverse, keys) = (direction.safe_recip(), &plan.layer.patches[0].lookup.keys);
        let Corners { low, high } =
            Corners::of_keys(simd, [[0; 3], keys.extent.map(u32::cast_signed)], *anchor, keys);

        // Restart the ray where it meets the box, unless that is on both sides of its origin. It is put
        // exactly on the face, where f32 then has its finest steps.
        let (entries, exits) = origin.slabs(inverse, low, high);
        let (entry, exit) = (entries.greatest(), exits.least());
        let (ahead, behind) = (entry.gt(0.0), exit.lt(0.0));
        let moved = ahead
            .select(entry, behind.select(exit, 0.0))
            .clamp(-FURTHEST_RESTART, FURTHEST_RESTART);
        let origin = origin.along(direction, moved);
        let origin = each!(origin, inverse, entries, exits, low, high => {
            let (first, last) = (inverse.lt(0.0).select(high, low), inverse.lt(0.0).select(low, high));
            (ahead & entries.eq(moved)).select(first, (behind & exits.eq(moved)).select(last, origin))
        });
        ray.restart(moved);

        let (entries, exits) = origin.slabs(inverse, low, high);
        let (entry, mut normal) = (entries.greatest(), gradients.x);
        normal.set(entries.y.eq(entry), gradients.y);
        normal.set(entries.z.eq(entry), gradients.z);
        ray.enter(ray.t.lt(entry), entry, normal);
        let end = exits.least();
        ray.far = ray.far.min(end);
        Self {
            patch: zero,
            origin,
            direction,
            bend: None,
            end,
            gradients: Gradients { at_start: gradients, start: zero, rates: None },
        }
    }
}
