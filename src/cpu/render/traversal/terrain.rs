//! The quick way to [`Terrain`].
//!
//! Each ray passes the cells of the pyramid that it is clear of, and seeks a root in the element that it
//! then comes to. It remembers which side of the terrain it is on, so it cannot slip through between two.
//!
//! Every step waits for memory, and for the step before. So a flock of packets take theirs in turn, which
//! lets the waits overlap.

use super::chord::Chord;
use super::finder::{Finder, Wanted};
use super::ray::Run;
use super::walk::exit;
use super::{Ray, RayWalk};
use crate::base::lanes::{Lanes, Mask, Simd, Triple, Vec3, Words};
use crate::base::simd::members;
use crate::cpu::render::Tables;
use crate::cpu::render::canvas::{Canvas, packet_size};
use crate::cpu::render::shading::{Block, FAR, Gradients, Relief};
use crate::plan::{Channels, HEIGHT_STEPS, Packed, Plan, Terrain};

/// The packets of a flock, which fit in the first cache.
const FLOCK: usize = 16;

/// The state of one thread.
pub(in crate::cpu::render) struct Climber<'a, V: Lanes> {
    simd: Simd<V>,
    plan: &'a Plan,
    terrain: &'a Terrain,
    span: [f32; 2],
    walk: RayWalk<'a, V>,
    finder: Finder<'a, V>,
    block: Block<'a, V>,
    relief: Relief<'a, V>,
}

/// The rays of one packet on one run, over the parameters.
struct Flight<V: Lanes> {
    glide: Glide<V>,
    /// The number of the packet in its flock.
    packet: usize,
    run: Run<V>,
    chord: Chord<V>,
    inverse: Vec3<V>,
    /// The normalised height at `t = 0`, and its rate.
    height: [V; 2],
    /// Those that have met the terrain, and there the derivatives of the height by the fractions.
    met: V::Mask,
    slopes: Vec3<V>,
}

/// The same rays in the pyramid: in shares of its square, and in its steps of height.
struct Glide<V: Lanes> {
    origin: [V; 2],
    /// The origin, moved on by more than the rounding of any point.
    pushed: [V; 2],
    direction: [V; 2],
    inverse: [V; 2],
    level: V,
    rise: V,
    per_rise: V,
    t: V,
    end: V,
    /// The side of the level that each is at, and the index of its first word.
    side: V,
    first: V,
    /// Those that are under way, and of them those that have not yet come to a cell of the finest level.
    lanes: V::Mask,
    seeking: V::Mask,
    /// Neither, until it is known.
    above: V::Mask,
    below: V::Mask,
}

impl<'a, V: Lanes<Real = f32>> Climber<'a, V> {
    #[inline(always)]
    pub fn new(
        simd: Simd<V>,
        tables: &'a Tables<f32>,
        terrain: &'a Terrain,
        heights: &'a Packed<f32>,
    ) -> Self {
        Self {
            simd,
            plan: tables.plan,
            terrain,
            span: terrain.span(),
            walk: RayWalk::new(simd, tables),
            finder: Finder::new(tables.plan, &terrain.heights, heights),
            block: Block::new(simd, heights, Channels::One(0)),
            relief: Relief::new(simd, heights),
        }
    }

    #[inline(always)]
    pub fn draw(&mut self, mut canvas: Canvas) {
        let ([width, height], [columns, rows]) = (packet_size::<V>(), canvas.size);
        let mut corners = (0..columns)
            .step_by(width)
            .flat_map(|x| (0..rows).step_by(height).map(move |y| [x, y]));
        let (mut flock, mut flights) = (Vec::with_capacity(FLOCK), Vec::with_capacity(FLOCK));
        loop {
            flock.clear();
            while flock.len() < FLOCK
                && let Some(corner) = corners.next()
            {
                if let Some(mut ray) = canvas.rays(self.simd, self.plan, corner) {
                    Chord::first(self.plan, &mut ray);
                    ray.clip(self.plan);
                    flock.push((corner, ray));
                }
            }
            if flock.is_empty() {
                return;
            }
            for packet in members(self.cast(&mut flock, &mut flights)) {
                canvas.store(self.plan, flock[packet].0, &flock[packet].1);
            }
        }
    }

    /// Follows the rays to their ends. Returns a bit for each packet that met the terrain.
    #[inline(always)]
    fn cast(&mut self, flock: &mut [([usize; 2], Ray<V>)], flights: &mut Vec<Flight<V>>) -> u64 {
        let mut drawn = 0;
        loop {
            flights.clear();
            for (packet, (_, ray)) in flock.iter_mut().enumerate() {
                let alive = self.walk.is_alive(ray);
                if alive.any() {
                    let run = ray.next_run(self.plan, alive, ray.far);
                    flights.push(self.take_off(packet, run, ray));
                }
            }
            if flights.is_empty() {
                return drawn;
            }
            self.simd.outlined(
                #[inline(always)]
                || self.fly(flights),
            );
            for Flight { glide, packet, run, chord, met, slopes, .. } in flights.iter_mut() {
                let gradients = &mut chord.gradients.at_start;
                gradients.z =
                    gradients.blend(Vec3::new(-slopes.x, -slopes.y, self.simd.splat(1.0)));
                chord.end = glide.t;
                let is_met = self.walk.finish_surface_run(run, *met, &mut flock[*packet].1, chord);
                drawn |= u64::from(is_met) << *packet;
            }
        }
    }

    /// The part of `run` within the box round the terrain.
    #[inline(always)]
    fn take_off(&self, packet: usize, run: Run<V>, ray: &Ray<V>) -> Flight<V> {
        let (simd, Terrain { from_space, pyramid, .. }) = (self.simd, self.terrain);
        let gradients = Triple::rows_of(simd, &from_space.matrix3);
        let start = gradients.dots(ray.line.origin) + simd.splat3_f64(from_space.translation);
        let along = gradients.dots(ray.line.direction);
        let (low, high) =
            (simd.splat3([0.0, 0.0, self.span[0]]), simd.splat3([1.0, 1.0, self.span[1]]));
        let inverse = along.safe_recip();
        let (entries, exits) = start.slabs(inverse, low, high);
        let (t, end) = (entries.greatest().max(ray.t), exits.least().min(run.end));
        let chord = Chord::straight(
            Vec3 { z: simd.splat(0.5), ..start },
            Vec3 { z: simd.zero(), ..along },
            end,
            &Gradients { at_start: gradients, start: t, rates: None },
        );

        let shares = pyramid.shares.as_vec2();
        let (x, y) = (shares.x, shares.y);
        let rounding = chord.heading(t.abs().max(end.abs())).rounding;
        let (origin, side) = ([start.x * x, start.y * y], self.terrain.first_side() as f32);
        let lanes = run.lanes & t.lt(end);
        let glide = Glide {
            origin,
            pushed: [
                inverse.x.gt(0.0).select(rounding.x, -rounding.x) + origin[0],
                inverse.y.gt(0.0).select(rounding.y, -rounding.y) + origin[1],
            ],
            direction: [along.x * x, along.y * y],
            inverse: [inverse.x * x.recip(), inverse.y * y.recip()],
            level: (start.z + 1.0) * (0.5 * HEIGHT_STEPS),
            rise: along.z * (0.5 * HEIGHT_STEPS),
            per_rise: inverse.z * (2.0 / HEIGHT_STEPS),
            t,
            end,
            side: simd.splat(side),
            first: simd.splat((side * side - 1.0) / 3.0),
            lanes,
            seeking: lanes,
            above: simd.no_lanes(),
            below: simd.no_lanes(),
        };
        Flight {
            glide,
            packet,
            run,
            inverse: Vec3 { z: simd.zero().safe_recip(), ..inverse },
            chord,
            height: [start.z, along.z],
            met: simd.no_lanes(),
            slopes: simd.splat3([0.0; 3]),
        }
    }

    /// Moves each ray to the terrain, or to its end. Sets of flights are bits, as a list would cost a branch
    /// for each.
    #[inline(always)]
    fn fly(&mut self, flights: &mut [Flight<V>]) {
        let (pyramid, mut flying) = (&*self.terrain.pyramid, (1 << flights.len()) - 1);
        while flying != 0 {
            let mut seeking = flying;
            while seeking != 0 {
                for index in members(seeking) {
                    let glide = &mut flights[index].glide;
                    glide.step(&pyramid.words, pyramid.side as f32);
                    seeking ^= u64::from(!glide.seeking.any()) << index;
                }
            }
            for index in members(flying) {
                let Flight { glide, chord, .. } = &mut flights[index];
                glide.lanes = glide.lanes & glide.t.lt(glide.end);
                flying ^= u64::from(!glide.lanes.any()) << index;
                self.finder.prefetch(glide.lanes, chord.heading(glide.t));
            }
            for index in members(flying) {
                self.pass_element(&mut flights[index]);
                flying ^= u64::from(!flights[index].glide.lanes.any()) << index;
            }
        }
    }

    /// Moves each ray to the terrain, or out of its element.
    #[inline(always)]
    fn pass_element(&mut self, flight: &mut Flight<V>) {
        let &mut Flight { ref mut glide, ref chord, inverse, height, .. } = flight;
        let &mut Glide { lanes, t, end, above, below, .. } = glide;
        let (simd, heading) = (t.simd(), chord.heading(t));
        let visit = self.finder.visit(lanes, simd.zero(), heading, Wanted::All);
        visit.load(&mut self.block);
        let exit = exit(chord, inverse, &visit.corners, &heading, [t, end]);
        let (start, half_t) = (visit.corners.centred(heading.point), (exit - t) * 0.5);
        let half = (visit.corners.centred(chord.at(exit)) - start) * simd.splat(0.5);
        self.relief.restrict(
            &self.block,
            [start + half, half],
            [height[1].mul_add(t + half_t, height[0]), height[1] * half_t],
        );

        let is_above = above | !below & self.relief.clearance(simd.splat(-1.0)).gt(0.0);
        let (met, s) = self.relief.first_root(lanes, is_above, self.terrain.noise());
        glide.t.set(lanes, met.select(half_t.mul_add(s + 1.0, t), exit));
        (glide.above, glide.below) = (is_above, !is_above);
        glide.lanes = lanes & !met & glide.t.lt(end);
        glide.seeking = glide.lanes;
        if met.any() {
            let slopes = self.block.scalar_at(start.along(half, s + 1.0)).1 * visit.corners.scale();
            flight.slopes.set(met, slopes);
            flight.met = flight.met | met;
        }
    }
}

impl<V: Lanes> Glide<V> {
    /// Moves each seeking ray as far as it is clear of its cell, and to the level that it tries next.
    #[inline(always)]
    fn step(&mut self, words: &[u32], finest: f32) {
        let Self {
            origin,
            pushed,
            direction,
            inverse,
            level,
            rise,
            t,
            end,
            side,
            first,
            seeking,
            ..
        } = *self;
        let (last, width) = (side - 1.0, side.recip());
        let x = (direction[0].mul_add(t, pushed[0]) * side).floor().max(0.0).min(last);
        let y = (direction[1].mul_add(t, pushed[1]) * side).floor().max(0.0).min(last);
        let words =
            V::Words::truncate(seeking.select(y.mul_add(side, first + x), 0.0)).gather(words);
        let (least, greatest) = (((words * (1 << 16)) >> 16).past(0), (words >> 16).past(0));
        let walls =
            [x + inverse[0].gt(0.0).select(1.0, 0.0), y + inverse[1].gt(0.0).select(1.0, 0.0)];
        let exits = [
            walls[0].mul_add(width, -origin[0]) * inverse[0],
            walls[1].mul_add(width, -origin[1]) * inverse[1],
        ];
        // A ray can be past its exit only at the end of the square.
        let exit = exits[0].min(exits[1]);
        let exit = t.lt(exit).select(exit.min(end), end);

        let (from, to) = (rise.mul_add(t, level), rise.mul_add(exit, level));
        let (starts_over, starts_under) =
            (greatest.lt(from) & !self.below, from.lt(least) & !self.above);
        let passes = seeking & (starts_over & greatest.lt(to) | starts_under & to.lt(least));
        // An empty cell, beyond the domain, tells no side.
        let tells = seeking & least.le(greatest);
        (self.above, self.below) =
            (self.above | tells & starts_over, self.below | tells & starts_under);
        let touch = (starts_over.select(greatest, least) - level) * self.per_rise;
        // Not `set`, which would become a masked store.
        let next = passes.select(exit, touch.min(exit));
        self.t = t.max((seeking & (starts_over | starts_under)).select(next, -FAR));

        // Only a wall of the coarser cell too is worth going up for.
        let half = exits[0].le(exits[1]).select(walls[0], walls[1]) * 0.5;
        let (climbs, descends) =
            (passes & half.floor().eq(half) & side.gt(1.0), seeking & !passes & side.lt(finest));
        self.first = side.mul_add(side * descends.select(1.0, climbs.select(-0.25, 0.0)), first);
        self.side = side * descends.select(2.0, climbs.select(0.5, 1.0));
        self.seeking = passes & self.t.lt(end) | descends;
    }
}
