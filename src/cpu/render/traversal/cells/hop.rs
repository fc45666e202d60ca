//! Rays that hop from cell to cell. In one turn a cell serves all the lanes that are in it.
//!
//! A ray leaves a cell a margin past its face, and so is sure to be within the margin of the next. Where it
//! is not, it goes on through the face that it is beyond. Wherever that fails or is in doubt, the ray stops
//! and is left to its chords, so no neighbour can mislead it.

use super::super::Ray;
use super::{ADAPTIVE, CLEAR, Cell, Hops, OPEN, depth_at_centre, faces, inward};
use crate::Figure;
use crate::base::lanes::{Lanes, Mask, Vec3, Words};
use crate::base::memory::prefetch;
use crate::cpu::render::Tables;
use crate::cpu::render::shading::{
    Block, FAR, Gradients, Line, Passage, Pixel, Segment, Shader, dither, keeps_bracket,
    may_hold_isovalue,
};
use crate::plan::{GAP, Header, Packed, Path, Plan, Record};

/// A ray that passes more cells than this on one spot is not near a corner, but in a gap.
const MOST_STALLS: f32 = 12.0;

pub(in crate::cpu::render::traversal) struct Hopper<'a, V: Lanes> {
    plan: &'a Plan,
    hops: &'a Hops,
    values: &'a Packed<V::Real>,
    /// For the errors of a cell.
    tolerances: [f32; 2],
}

/// How long rays stay in a cell, and where they go then.
struct Exit<V> {
    after: V,
    neighbour: V,
    /// How much sooner they leave the shape, if they do.
    overshoot: V,
}

impl<'a, V: Lanes> Hopper<'a, V> {
    #[inline(always)]
    pub fn new(tables: &'a Tables<V::Real>) -> Option<Self> {
        let (plan, hops) = (tables.plan, tables.hops.as_ref()?);
        let Path::Curved { tolerance, turn } = plan.path else { return None };
        // An error within this leaves the gradients about as good as those of a chord.
        let tolerances = [tolerance as f32, (turn * turn / 10.0) as f32];
        Some(Self { plan, hops, values: &tables.values, tolerances })
    }

    /// Isosurfaces are left to chords, whose ends meet exactly, so that none is found twice or missed.
    #[inline(always)]
    fn may_have_surface(&self, number: usize, lanes: V::Mask, pixel: &mut Pixel<V>) -> bool {
        if self.plan.isosurfaces.is_empty() {
            return false;
        }
        let &Header { least, greatest, .. } = self.values.records(0).get(number).header;
        may_hold_isovalue(self.plan, [least, greatest])
            || !keeps_bracket(self.plan, [least, greatest], lanes, pixel)
    }

    /// Draws `lanes` from `ray.t` on towards `end`, as far as they come. At `t` they are in the cells with
    /// `numbers`. Returns the `t` from which to look for them again.
    #[inline(always)]
    pub fn hop(
        &self,
        (mut lanes, mut numbers): (V::Mask, V),
        [mut t, end]: [V; 2],
        ray: &mut Ray<V>,
        (shader, block): (&mut Shader<V>, &mut Block<V>),
    ) -> V {
        let (cells, records, mut stalls) =
            (&self.hops.cells.all[..], self.values.records(0), t.simd().zero());
        loop {
            lanes = lanes & t.lt(end) & numbers.gt(OPEN) & stalls.lt(MOST_STALLS);
            if !lanes.any() {
                return t.min(end);
            }
            // The others wait for the last, which may come into their cells.
            let least = V::splat(t.simd(), lanes.select(t, FAR).reduce_min());
            let words = V::Words::truncate(numbers);
            let number = words.word((lanes & t.le(least)).first()) as usize;
            let (cell, mut inside) = (&cells[number], lanes & words.equals(number as u32));
            records.prefetch(number);
            let is_precise =
                cell.errors[0] <= self.tolerances[0] && cell.errors[1] <= self.tolerances[1];
            if !is_precise || self.may_have_surface(number, inside, &mut ray.pixel) {
                lanes = lanes & !inside;
                continue;
            }
            let curve = cell.inverse.along(ray.line.at(t), ray.line.direction);
            let mut exit = match cell.figure {
                Figure::Box => Exit::of(cell, Figure::Box, &curve),
                Figure::Wedge => Exit::of(cell, Figure::Wedge, &curve),
                Figure::Tetrahedron => Exit::of(cell, Figure::Tetrahedron, &curve),
            };
            if cell.has_open_face {
                let doubtful = inside
                    & exit.at_open_faces(
                        cell,
                        &curve,
                        ray.line.speed * (GAP * 0.5 * self.tolerances[0]).recip(),
                    );
                (lanes, inside) = (lanes & !doubtful, inside & !doubtful);
            }
            let (start, next) = (t, t + exit.after);
            t.set(inside, next);
            numbers.set(inside, exit.neighbour);
            stalls.set(inside, start.lt(next).select(0.0, stalls + 1.0));
            prefetch(
                cells,
                V::Words::truncate(exit.neighbour.max(0.0)).word(inside.first()) as usize,
                1,
            );

            // Asked only now, so that the processor can start the next turn while it still shades this one.
            lanes = lanes & shader.is_translucent(&ray.pixel);
            let stop = (next - exit.overshoot).min(end);
            let drawn = inside & lanes & start.lt(next) & ray.t.lt(stop);
            let (from, duration) = (ray.t - start, drawn.select(stop - ray.t, 0.0));
            // Not `set`, which would become a masked store, and those are very slow on AMD's processors.
            ray.t = ray.t.max(drawn.select(stop, -FAR));
            let steps = self.hops.steps.as_ref().map_or(ADAPTIVE, |(_, steps)| steps[number]);
            if steps == CLEAR || !self.plan.volume {
                continue;
            }
            let record = records.get(number);
            let passage = Passage {
                coefficients: record.coefficients,
                dither: dither(number as u32),
                curve,
                from,
                duration,
            };
            match &self.hops.steps {
                Some((table, _)) if steps != ADAPTIVE => match self.plan.lighting {
                    false => {
                        passage.shade((table, steps), self.values, None, &ray.line, &mut ray.pixel)
                    }
                    true => t.simd().outlined(
                        #[inline(always)]
                        || {
                            let gradients = Gradients {
                                start: t.simd().zero(),
                                ..gradients_in(cell, &ray.line, start)
                            };
                            passage.shade(
                                (table, steps),
                                self.values,
                                Some(&gradients),
                                &ray.line,
                                &mut ray.pixel,
                            )
                        },
                    ),
                },
                _ if drawn.any()
                    && (!self.plan.skipping
                        || self.plan.ramp.shows(record.header.least, record.header.greatest)) =>
                {
                    t.simd().outlined(
                        #[inline(always)]
                        || shade_by_profile((cell, record), &passage, start, ray, (shader, block)),
                    )
                }
                _ => {}
            }
        }
    }
}

/// The depth below `face` along `curve`, as the factors of 1, `t` and `t^2`.
#[inline(always)]
fn depth_along<V: Lanes>(
    figure: Figure,
    face: usize,
    [start, tangent, bend]: &[Vec3<V>; 3],
) -> [V; 3] {
    let depth = inward(figure, face, start.to_array()) + depth_at_centre(figure, face);
    [depth, inward(figure, face, tangent.to_array()), inward(figure, face, bend.to_array())]
}

impl<V: Lanes> Exit<V> {
    #[inline(always)]
    fn of(cell: &Cell, figure: Figure, curve: &[Vec3<V>; 3]) -> Self {
        let simd = curve[0].x.simd();
        // One over the time to each face, which is zero if that is not reached. No cell takes longer than one.
        let (mut haste, mut neighbour) = (simd.splat(1.0), simd.splat(OPEN));
        for &face in faces(figure) {
            let [depth, slope, bend] = depth_along(figure, face, curve);
            let (depth, half) = (depth + cell.margins[face], slope * 0.5);
            // The root is NaN if the ray turns round before, and then no comparison holds.
            let own = ((-depth).mul_add(bend, half * half).sqrt() - half) / depth;
            let own = depth.le(0.0).select(-depth.mul_add(FAR, -FAR), own);
            neighbour.set(own.gt(haste), cell.neighbours[face]);
            haste.set(own.gt(haste), own);
        }
        Self { after: haste.lt(FAR).select(haste.recip(), 0.0), neighbour, overshoot: simd.zero() }
    }

    /// Notes how far rays go past a face that may be the boundary. Returns those that meet one at so
    /// flat an angle that its margin lasts longer than one over `least_rate`.
    #[inline(always)]
    fn at_open_faces(&mut self, cell: &Cell, curve: &[Vec3<V>; 3], least_rate: V) -> V::Mask {
        let (after, mut doubtful) = (self.after, least_rate.simd().no_lanes());
        for &face in faces(cell.figure).iter().filter(|&&face| cell.neighbours[face] == OPEN) {
            let ([depth, slope, bend], margin) =
                (depth_along(cell.figure, face, curve), cell.margins[face]);
            let (last, least_slope) =
                (bend.mul_add(after, slope).mul_add(after, depth), least_rate * margin);
            let is_near = (depth.min(last) - bend.max(0.0) * after * after * 0.25).le(margin);
            // The square of the slope on the face.
            let square = (depth * bend).mul_add(-4.0, slope * slope);
            let is_flat =
                square.abs().le(least_slope.mul_add(least_slope, bend.abs() * (4.0 * margin)));
            doubtful = doubtful | is_near & is_flat;
            let leaves = last.lt(0.0) & (bend * after).mul_add(2.0, slope).lt(0.0);
            self.overshoot.set(
                leaves,
                self.overshoot.max(-last / square.max(least_slope * least_slope).sqrt()),
            );
        }
        doubtful
    }
}

/// Those of the centred coordinates of `cell`, from `start` on.
#[inline(always)]
fn gradients_in<V: Lanes>(cell: &Cell, line: &Line<V>, start: V) -> Gradients<V> {
    let [at_start, rates] = cell.inverse.gradients(line.at(start), line.direction);
    Gradients { at_start, start, rates: Some(rates) }
}

/// Shades `passage`, whose `t` counts from `start`, as the ray walk would.
#[inline(always)]
fn shade_by_profile<V: Lanes>(
    (cell, record): (&Cell, Record<V::Real>),
    passage: &Passage<V>,
    start: V,
    ray: &mut Ray<V>,
    (shader, block): (&mut Shader<V>, &mut Block<V>),
) {
    let (simd, &Passage { curve: [first, tangent, bend], from, duration, .. }) =
        (start.simd(), passage);
    let (lanes, half_t, none) = (duration.gt(0.0), duration * 0.5, simd.splat3([0.0; 3]));
    let since = from + half_t;
    // Lanes that are elsewhere must not bring numbers that are not finite.
    let mut curve = [none; 3];
    curve[0].set(lanes, first.along(tangent.along(bend, since), since));
    curve[1].set(lanes, tangent.along(bend, since * 2.0) * half_t);
    curve[2].set(lanes, bend * (half_t * half_t));
    block.load(&[(record.coefficients, lanes)]);
    let segment = Segment {
        lanes,
        middle: curve[0],
        half: curve[1],
        bend: Some(curve[2]),
        middle_t: start + since,
        half_t,
        range: [record.header.least, record.header.greatest],
        scale: simd.splat3([1.0; 3]),
        gradients: &gradients_in(cell, &ray.line, start),
        block,
        line: &ray.line,
    };
    shader.shade(&segment, &mut ray.pixel);
}
