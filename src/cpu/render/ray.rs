//! A ray from start to end.
//!
//! Two sequences of intervals lie along it: *spans* that clip planes and the trim mesh keep, and
//! *chords* on which it is a straight line in the parameters of one patch. It is drawn where they
//! overlap.

use super::Tables;
use super::curved::Cursor;
use crate::base::lanes::{Lanes, Mask, Triple, Vec3, each};
use crate::plan::{COINCIDENT, Path, Real};
use glam::DVec4;

/// Beyond every `t` of interest, yet safe to compute with.
pub(super) const FAR: f32 = 1e18;

pub(super) struct Ray<V: Lanes> {
    pub origin: Vec3<V>,
    pub direction: Vec3<V>,
    /// The length of `direction`.
    pub speed: V,
    /// How far `origin` was moved along the ray.
    pub moved: V,
    /// Everything before this is drawn.
    pub t: V,
    pub far: V,
    pub span_end: V,
    pub colour: Vec3<V>,
    /// The share of light that still gets through.
    pub light: V,
    /// The `t` of the first surface.
    pub surface: V,
    /// Whether the ray has just come out of the open, through a face with `normal`.
    pub entering: V::Mask,
    pub normal: Vec3<V>,
    /// The isosurface values next below and above the field; crossed until the field is known.
    pub band: [V; 2],
}

/// The line `origin + t * direction` in fractions of a patch's parameter box, up to `end`.
pub(super) struct Chord<V> {
    pub patch: V,
    pub origin: Vec3<V>,
    pub direction: Vec3<V>,
    pub end: V,
    /// The gradients of those fractions in space at `start`, and their change with `t`.
    pub start: V,
    pub gradients: Triple<V>,
    pub gradient_rates: Triple<V>,
}

/// The state of one thread.
pub(super) struct Caster<'a, V: Lanes> {
    pub zero: V,
    pub tables: &'a Tables<'a, V::Real>,
    /// Less light than this stops a ray.
    least_light: V,
    /// The key that chords are relative to.
    pub anchor: [i32; 3],
    /// The coefficients of the elements that the last visit wanted, each with its lanes.
    pub wanted: Vec<(&'a [V::Real], V::Mask)>,
    /// Per lane the coefficients of its element.
    pub block: Vec<V>,
    /// Per channel the polynomial along the ray, and a bound on its first two derivatives.
    pub terms: Vec<V>,
    pub bounds: Vec<[V; 3]>,
    /// The piece of the transfer function that was used last.
    pub piece: usize,
}

impl<V: Lanes> Ray<V> {
    #[inline(always)]
    pub fn new(origin: Vec3<V>, direction: Vec3<V>, near: V, far: V) -> Self {
        let (zero, speed) = (near.constant(0.0), direction.length());
        Self {
            origin,
            direction,
            speed,
            moved: zero,
            t: near,
            far: far.min(zero + FAR),
            span_end: zero - FAR,
            colour: Vec3::all(zero),
            light: zero + 1.0,
            surface: zero + f32::INFINITY,
            entering: zero.mask(0),
            normal: direction,
            band: [zero + FAR, zero - FAR],
        }
    }

    /// Passes over the open up to `t`, where it meets a face with `normal`.
    #[inline(always)]
    pub fn enter(&mut self, lanes: V::Mask, t: V, normal: Vec3<V>) {
        self.t.set(lanes, t);
        self.normal.set(lanes, normal);
        self.entering = self.entering | lanes;
        self.band[0].set(lanes, t.constant(FAR));
    }

    /// Adds a layer that lets the share `transparency` through.
    #[inline(always)]
    pub fn composite(&mut self, lanes: V::Mask, colour: Vec3<V>, transparency: V) {
        let left = (self.light * transparency).or_else(lanes, self.light);
        self.colour.set(lanes, self.colour.along(colour, self.light - left));
        self.light = left;
    }

    /// The brightness of a surface with `normal`, lit from the eye.
    #[inline(always)]
    pub fn shade(&self, normal: Vec3<V>) -> V {
        let facing = normal.dot(self.direction).abs() / (normal.length() * self.speed + 1e-30);
        facing.clamp(0.4, 1.0)
    }

    /// Colour and opacity. A ray that was stopped early would have gone on with much the same colour.
    #[inline(always)]
    pub fn result(&self, cutoff: f64) -> (Vec3<V>, V) {
        let (opacity, one) = (-self.light + 1.0, self.light.constant(1.0));
        let stopped = self.light.lt(self.light.rounded(cutoff));
        (self.colour * opacity.recip().or_else(stopped, one), one.or_else(stopped, opacity))
    }

    /// Where the ray crosses `plane`, and how fast its distance from it grows.
    #[inline(always)]
    fn crossing(&self, plane: &DVec4) -> (V, V) {
        let normal = self.t.vector(plane.truncate());
        let rate = normal.dot(self.direction);
        (
            -(normal.dot(self.origin) + self.t.rounded(plane.w)) * Vec3::all(rate).safe_recip().x,
            rate,
        )
    }
}

impl<V: Lanes> Chord<V> {
    #[inline(always)]
    pub fn gradients_at(&self, t: V) -> Triple<V> {
        let (gradients, rates, since) = (self.gradients, self.gradient_rates, t - self.start);
        each!(gradients, rates => gradients.along(rates, since))
    }
}

impl<'a, V: Lanes> Caster<'a, V> {
    #[inline(always)]
    pub fn new(zero: V, tables: &'a Tables<'a, V::Real>) -> Self {
        let anchor = match tables.plan.path {
            Path::Straight { anchor, .. } => anchor,
            Path::Curved { .. } => [0; 3],
        };
        let (channels, terms) =
            (tables.values.channels(), super::polynomial::term_count(tables.values.orders));
        Self {
            zero,
            tables,
            least_light: zero.rounded(tables.plan.cutoff.max(f32::MIN_POSITIVE.into())),
            anchor,
            wanted: Vec::with_capacity(V::COUNT),
            block: vec![zero; channels * tables.values.channel_size()],
            terms: vec![zero; channels * terms],
            bounds: vec![[zero; 3]; channels],
            piece: 0,
        }
    }

    /// Follows the rays to their ends. Returns whether any met the field.
    #[inline(always)]
    pub fn cast(&mut self, ray: &mut Ray<V>) -> bool {
        let (plan, zero) = (self.tables.plan, self.zero);
        let mut chord = self.first_chord(ray);
        for (index, plane) in plan.clips.iter().enumerate() {
            let (t, rate) = ray.crossing(plane);
            let approaching = rate.lt(zero.constant(-1e-25));
            ray.enter(approaching & ray.t.lt(t), t, zero.vector(plane.truncate()));
            if index < plan.seam_count {
                ray.entering = ray.entering & !(approaching & ray.t.lt(t + COINCIDENT));
            }
            ray.far.set(!approaching, ray.far.min(t));
        }
        let (mut cursor, mut met) = (Cursor::new(zero), false);
        loop {
            let alive = self.is_alive(ray);
            if !alive.any() {
                return met;
            }
            let past = alive & chord.end.le(ray.t);
            if let Some(geometry) = self.tables.geometry.as_ref().filter(|_| past.any()) {
                zero.outlined(
                    #[inline(always)]
                    || self.next_chord(geometry, past, ray, &mut cursor, &mut chord),
                );
            }
            let past = self.is_alive(ray) & ray.span_end.le(ray.t);
            match &plan.trim {
                Some(trim) if past.any() => zero.outlined(
                    #[inline(always)]
                    || super::trim::next_span(trim, past, ray),
                ),
                _ => ray.span_end.set(past, ray.far),
            }
            let end = ray.span_end.min(chord.end).min(ray.far);
            let lanes = self.is_alive(ray) & ray.t.lt(end);
            if lanes.any() {
                met = true;
                self.draw_run(lanes, end, ray, &chord);
            }
        }
    }

    #[inline(always)]
    fn is_alive(&self, ray: &Ray<V>) -> V::Mask {
        ray.t.lt(ray.far) & self.is_translucent(ray)
    }

    #[inline(always)]
    pub fn is_translucent(&self, ray: &Ray<V>) -> V::Mask {
        self.least_light.le(ray.light)
    }

    /// The one chord through a box, or an empty one to start a curved path with.
    #[inline(always)]
    fn first_chord(&self, ray: &mut Ray<V>) -> Chord<V> {
        let (zero, plan) = (self.zero, self.tables.plan);
        let (none, end) = (Vec3::all(zero), zero - FAR);
        let mut chord = Chord {
            patch: zero,
            origin: none,
            direction: none,
            end,
            start: zero,
            gradients: Vec3::all(none),
            gradient_rates: Vec3::all(none),
        };
        let Path::Straight { offset, from_space, .. } = &plan.path else {
            return chord;
        };
        chord.gradients = Triple::rows_of(zero, from_space);
        chord.origin = chord.gradients.dots(ray.origin) + zero.vector(*offset);
        chord.direction = chord.gradients.dots(ray.direction);
        let keys = &plan.layer.patches[0].lookup.keys;
        let (extent, per_key) = (keys.extent, zero.vector(keys.fraction_per_key));
        let [low, high] = [
            self.relative([0; 3]) * per_key,
            self.relative(extent.map(|key| key as i32)) * per_key,
        ];

        // Restart the ray where it meets the box, unless that is on both sides of its origin.
        // Otherwise f32 could not tell the two faces of a very thin box apart.
        let inverse = chord.direction.safe_recip();
        let (entries, exits) = chord.origin.slabs(inverse, low, high);
        let (entry, exit) = (entries.greatest(), exits.least());
        let (ahead, behind) = (zero.lt(entry), exit.is_negative());
        ray.moved = entry.or_else(ahead, exit.or_else(behind, zero)).clamp(-1e3, 1e3);
        let (origin, moved) = (chord.origin.along(chord.direction, ray.moved), ray.moved);
        chord.origin = each!(origin, inverse, entries, exits, low, high => {
            let (first, last) = (high.or_else(inverse.is_negative(), low), low.or_else(inverse.is_negative(), high));
            first.or_else(ahead & entries.eq(moved), last.or_else(behind & exits.eq(moved), origin))
        });
        ray.origin = ray.origin.along(ray.direction, moved);
        (ray.t, ray.far) = (ray.t - moved, ray.far - moved);

        let (entries, exits) = chord.origin.slabs(inverse, low, high);
        let (entry, mut normal) = (entries.greatest(), chord.gradients.x);
        normal.set(entries.y.eq(entry), chord.gradients.y);
        normal.set(entries.z.eq(entry), chord.gradients.z);
        ray.enter(ray.t.lt(entry), entry, normal);
        chord.end = exits.least();
        ray.far = ray.far.min(chord.end);
        chord
    }

    /// Draws from `ray.t` to `end`, or to the first slice on the way.
    #[inline(always)]
    fn draw_run(&mut self, lanes: V::Mask, mut end: V, ray: &mut Ray<V>, chord: &Chord<V>) {
        let (plan, zero) = (self.tables.plan, self.zero);
        // A slice that lies in a face or a clip plane must not flicker.
        let slack = 32.0 * <V::Real as Real>::EPSILON;
        let (mut sliced, mut normal) = (zero.mask(0), ray.normal);
        for plane in &plan.slices {
            let t = ray.crossing(plane).0;
            let hit = lanes & (ray.t - slack).le(t) & t.le(end + slack);
            end.set(hit, t.max(ray.t).min(end));
            normal.set(hit, zero.vector(plane.truncate()));
            sliced = sliced | hit;
        }
        let entering = lanes & ray.entering;
        if entering.any() && (plan.boundary || plan.edge_width > 0.0 && plan.slices.is_empty()) {
            self.draw_surface(entering, ray.normal, plan.boundary, true, ray, chord);
        }
        ray.entering = ray.entering & !lanes;
        if plan.volume || !plan.isosurfaces.is_empty() {
            zero.outlined(
                #[inline(always)]
                || self.walk(lanes, end, ray, chord),
            );
        }
        ray.t.set(lanes, end);
        let sliced = sliced & self.is_translucent(ray);
        if sliced.any() {
            self.draw_surface(sliced, normal, true, plan.lighting, ray, chord);
        }
    }
}
