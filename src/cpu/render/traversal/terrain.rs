//! The quick way to [`Terrain`].
//!
//! Each ray passes the cells of the pyramid that it is clear of, and seeks a root in the element that it
//! then comes to. It remembers which side of the terrain it is on, so it cannot slip through between two.
//!
//! Every step waits for memory, and for the step before. So a flock of packets take each stage of it in turn,
//! which lets the waits overlap.

use super::chord::Chord;
use super::finder::{Finder, Places};
use super::ray::Run;
use super::walk::exit;
use super::{Ray, RayWalk};
use crate::base::lanes::{Lanes, Mask, Simd, Triple, Vec3, Words};
use crate::base::simd::members;
use crate::cpu::render::Tables;
use crate::cpu::render::canvas::{Canvas, packet_size};
use crate::cpu::render::shading::{Block, FAR, Gradients, Relief};
use crate::plan::{Channels, HEIGHT_STEPS, PAST_SURFACE, Packed, Plan, Terrain};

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
    /// One for each flight.
    reliefs: Vec<Relief<V>>,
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
    /// The elements that they are in, and where they leave those.
    places: Places,
    exit: V,
    met: V::Mask,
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
    /// The side of the level that each is at.
    side: V,
    /// Its cell there: the column and the row, the index of the word, and the word.
    cell: [V; 2],
    index: V::Words,
    word: V::Words,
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
            reliefs: (0..FLOCK).map(|_| Relief::new(simd, heights.orders)).collect(),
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
            for flight in flights.iter_mut() {
                let (run, ray) = (&flight.run, &mut flock[flight.packet].1);
                ray.t.set(run.lanes, flight.met.select(flight.glide.t, run.end));
                if flight.met.any() {
                    drawn |= 1 << flight.packet;
                    self.simd.outlined(
                        #[inline(always)]
                        || self.land(flight, ray),
                    );
                }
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
            cell: origin,
            index: V::Words::splat_word(simd, 0),
            word: V::Words::splat_word(simd, 0),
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
            places: Places::default(),
            exit: end,
        }
    }

    /// Moves each ray to the terrain, or to its end. Sets of flights are bits, as a list would cost a branch
    /// for each.
    #[inline(always)]
    fn fly(&mut self, flights: &mut [Flight<V>]) {
        let (pyramid, noise) = (&*self.terrain.pyramid, self.terrain.noise());
        let (words, finest, stride) =
            (&pyramid.words[..], pyramid.side as f32, pyramid.stride as f32);
        let mut flying = (1 << flights.len()) - 1;
        while flying != 0 {
            let mut seeking = flying;
            while seeking != 0 {
                for index in members(seeking) {
                    flights[index].glide.find_cell(stride);
                }
                for index in members(seeking) {
                    let glide = &mut flights[index].glide;
                    glide.word = glide.index.gather(words);
                }
                for index in members(seeking) {
                    let glide = &mut flights[index].glide;
                    glide.pass_cell(finest);
                    seeking ^= u64::from(!glide.seeking.any()) << index;
                }
            }
            for index in members(flying) {
                let Flight { glide, chord, places, .. } = &mut flights[index];
                glide.lanes = glide.lanes & glide.t.lt(glide.end);
                flying ^= u64::from(!glide.lanes.any()) << index;
                *places = self.finder.find_each(glide.lanes, chord.heading(glide.t));
            }
            for index in members(flying) {
                self.enter_element(index, &mut flights[index]);
            }
            let mut seeking = flying;
            while seeking != 0 {
                for index in members(seeking) {
                    self.reliefs[index].step(noise);
                    seeking ^= u64::from(!self.reliefs[index].seeking.any()) << index;
                }
            }
            for index in members(flying) {
                flights[index].leave_element(&self.reliefs[index]);
                flying ^= u64::from(!flights[index].glide.lanes.any()) << index;
            }
        }
    }

    /// Starts the search for a root in the elements of the flight with `index`.
    #[inline(always)]
    fn enter_element(&mut self, index: usize, flight: &mut Flight<V>) {
        let &mut Flight { ref mut glide, ref chord, ref places, inverse, height, .. } = flight;
        let (t, heading, relief) = (glide.t, chord.heading(glide.t), &mut self.reliefs[index]);
        let corners = self.finder.gather(self.simd, places, &mut self.block);
        flight.exit = exit(chord, inverse, &corners, &heading, [t, glide.end]);
        let (start, half_t) = (corners.centred(heading.point), (flight.exit - t) * 0.5);
        let half = (corners.centred(chord.at(flight.exit)) - start) * self.simd.splat(0.5);
        let height = [height[1].mul_add(t + half_t, height[0]), height[1] * half_t];
        let starts_above = relief.restrict(&self.block, [start + half, half], height);
        glide.above = glide.above | !glide.below & starts_above;
        glide.below = !glide.above;
        relief.start(glide.lanes, glide.above);
    }

    /// Draws the terrain that `flight` has met.
    #[inline(always)]
    fn land(&mut self, flight: &mut Flight<V>, ray: &mut Ray<V>) {
        let Flight { chord, places, met, .. } = flight;
        *places = self.finder.find_each(*met, chord.heading(ray.t));
        let corners = self.finder.gather(self.simd, places, &mut self.block);
        let slopes = self.block.scalar_at(corners.centred(chord.at(ray.t))).1 * corners.scale();
        let gradients = &mut chord.gradients.at_start;
        gradients.z = gradients.blend(Vec3::new(-slopes.x, -slopes.y, self.simd.splat(1.0)));
        self.walk.draw_terrain(*met, ray, chord);
        ray.go_past(*met, PAST_SURFACE);
    }
}

impl<V: Lanes> Flight<V> {
    /// Moves each ray to the root that `relief` found, or else out of its element.
    #[inline(always)]
    fn leave_element(&mut self, relief: &Relief<V>) {
        let (half_t, glide) = ((self.exit - self.glide.t) * 0.5, &mut self.glide);
        let reached = relief.met.select(half_t.mul_add(relief.s + 1.0, glide.t), self.exit);
        glide.t = glide.t.max(glide.lanes.select(reached, -FAR));
        glide.lanes = glide.lanes & !relief.met & glide.t.lt(glide.end);
        (glide.seeking, self.met) = (glide.lanes, self.met | relief.met);
    }
}

impl<V: Lanes> Glide<V> {
    #[inline(always)]
    fn find_cell(&mut self, stride: f32) {
        let Self { pushed, direction, t, side, .. } = *self;
        let x = (direction[0].mul_add(t, pushed[0]) * side).floor().max(0.0).min(side - 1.0);
        let y = (direction[1].mul_add(t, pushed[1]) * side).floor().max(0.0).min(side - 1.0);
        self.cell = [x, y];
        self.index = V::Words::truncate(self.seeking.select(y.mul_add(stride, side + x), 0.0));
    }

    /// Moves each seeking ray as far as it is clear of its cell, and to the level that it tries next.
    #[inline(always)]
    fn pass_cell(&mut self, finest: f32) {
        let Self { origin, inverse, level, rise, t, end, side, word, seeking, .. } = *self;
        let ([x, y], width) = (self.cell, side.recip());
        let (least, greatest) = (((word * (1 << 16)) >> 16).past(0), (word >> 16).past(0));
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
        self.side = side * descends.select(2.0, climbs.select(0.5, 1.0));
        self.seeking = passes & self.t.lt(end) | descends;
    }
}
