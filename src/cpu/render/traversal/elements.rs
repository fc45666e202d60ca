//! Element order: the elements of a box come from front to back, and each serves all the rays of a tile
//! that cross it. No ray looks an element up, and no lane has coefficients of its own.

use super::chord::Chord;
use super::footprint::Frustum;
use super::ray::Run;
use super::sweep::{Course, Sweeper};
use super::tile::Tile;
use super::{Ray, RayWalk};
use crate::base::lanes::{Lanes, Mask, Simd, Vec3, each};
use crate::base::simd::members;
use crate::cpu::render::Tables;
use crate::cpu::render::canvas::{Canvas, packet_size};
use crate::cpu::render::shading::{Beam, FAR};
use crate::plan::{Ordered, Path, Plan, Table};
use glam::{DMat3, DVec3};

/// A packet that has rays in the box.
struct Packet<V: Lanes> {
    number: usize,
    ray: Ray<V>,
    /// The line in fractions of the parameter box, and where it leaves that.
    origin: Vec3<V>,
    direction: Vec3<V>,
    end: V,
    run: Run<V>,
}

/// The state of one thread.
pub(in crate::cpu::render) struct ElementOrder<'a, V: Lanes> {
    simd: Simd<V>,
    plan: &'a Plan,
    /// The `offset` and `from_space` of the plan's path.
    placement: (DVec3, DMat3),
    /// Draws the slices and the boundary, which each ray meets at one point.
    walk: RayWalk<'a, V>,
    sweeper: Sweeper<'a, V>,
    packets: Vec<Packet<V>>,
    tile: Tile<V>,
}

impl<'a, V: Lanes<Real = f32>> ElementOrder<'a, V> {
    /// `None` unless the plan's path is straight.
    #[inline(always)]
    pub fn new(
        simd: Simd<V>,
        tables: &'a Tables<f32>,
        ordered: &'a Ordered,
        table: Option<&'a Table>,
    ) -> Option<Self> {
        let Path::Straight { anchor, offset, from_space } = tables.plan.path else { return None };
        let sweeper = Sweeper::new(simd, tables, ordered, table, anchor, &from_space);
        let (walk, tile) = (RayWalk::new(simd, tables), Tile::new(simd, sweeper.least_light()));
        Some(Self {
            simd,
            plan: tables.plan,
            placement: (offset, from_space),
            walk,
            sweeper,
            packets: Vec::new(),
            tile,
        })
    }

    /// Draws a canvas no larger than a tile, one run of each ray at a time.
    #[inline(always)]
    pub fn draw(&mut self, canvas: &mut Canvas) {
        let (plan, simd, [width, height]) = (self.plan, self.simd, packet_size::<V>());
        let first_pixel = |number: usize| {
            [number % Tile::<V>::COLUMNS * width, number / Tile::<V>::COLUMNS * height]
        };
        self.packets.clear();
        for row in 0..canvas.size[1].div_ceil(height) {
            for number in
                (0..canvas.size[0].div_ceil(width)).map(|column| row * Tile::<V>::COLUMNS + column)
            {
                let Some(mut ray) = canvas.rays(simd, plan, first_pixel(number)) else { continue };
                let Chord { origin, direction, end, .. } = Chord::first(plan, &mut ray);
                ray.clip(plan);
                if self.walk.is_alive(&ray).any() {
                    let run = Run {
                        lanes: simd.no_lanes(),
                        end,
                        sliced: simd.no_lanes(),
                        normal: direction,
                    };
                    self.packets.push(Packet { number, ray, origin, direction, end, run });
                }
            }
        }
        let mut frustum = Frustum::new(plan, self.placement.0, self.placement.1, canvas);
        while let Some(octants) = self.start_runs(&mut frustum) {
            for octant in members(octants) {
                let course =
                    Course { frustum: &frustum, octant, lengths: self.open_octant(octant) };
                simd.outlined(
                    #[inline(always)]
                    || self.sweeper.sweep(&mut self.tile, &course),
                );
            }
            self.finish_runs();
        }
        for packet in &self.packets {
            canvas.store(plan, first_pixel(packet.number), &packet.ray);
        }
    }

    /// The segments shaded so far, if debugging messages are on.
    pub fn segments(&self) -> u64 {
        self.sweeper.segments.unwrap_or(0)
    }

    /// Gives each ray its next run, and the tile its beams. Returns the set of octants that the rays run
    /// in, or `None` if all have ended.
    #[inline(always)]
    fn start_runs(&mut self, frustum: &mut Frustum) -> Option<u64> {
        let (mut octants, mut depths) = (None, [self.simd.splat(FAR), self.simd.splat(-FAR)]);
        for Packet { number, ray, origin, direction, end, run } in &mut self.packets {
            let alive = self.walk.is_alive(ray);
            (run.lanes, run.sliced) = (self.simd.no_lanes(), self.simd.no_lanes());
            if !alive.any() {
                continue;
            }
            *run = ray.next_run(self.plan, alive, *end);
            self.walk.start_run(
                run,
                ray,
                &Chord::straight(*origin, *direction, *end, &self.sweeper.gradients),
            );
            let (speed, mut rest) = (ray.line.speed, run.lanes);
            let direction = *direction * speed.recip();
            let inverse = direction.safe_recip();
            let (start, end, pixel, line) =
                (ray.t * speed, self.simd.splat(-FAR), ray.pixel, ray.line);
            self.tile.beams[*number] =
                Beam { start, end, inverse, origin: *origin, direction, pixel, line };
            let octants = octants.get_or_insert(0);
            while rest.any() {
                let backwards =
                    each!(inverse => (inverse.lt(0.0).bits() >> rest.first() & 1) as usize);
                let octant = backwards.x | backwards.y << 1 | backwards.z << 2;
                (*octants, rest) = (*octants | 1 << octant, rest & !in_octant(inverse, octant));
            }
            depths[0] = depths[0].min(run.lanes.select(ray.t + ray.line.moved, FAR));
            depths[1] = depths[1].max(run.lanes.select(run.end + ray.line.moved, -FAR));
        }
        frustum.depths = [depths[0].reduce_min(), depths[1].reduce_max()];
        octants
    }

    /// Lets only the rays of `octant` meet elements. Returns how far one of them goes at most, per fraction
    /// of the parameter box along each axis.
    #[inline(always)]
    fn open_octant(&mut self, octant: usize) -> [f32; 3] {
        let mut lengths = self.simd.splat3([0.0; 3]);
        self.tile.open.fill(0);
        for Packet { number, run, ray, .. } in &self.packets {
            let Beam { inverse, end, .. } = &mut self.tile.beams[*number];
            let lanes = run.lanes & in_octant(*inverse, octant);
            *end = lanes.select(run.end * ray.line.speed, -FAR);
            lengths = each!(lengths, inverse => lengths.max(lanes.select(inverse.abs(), 0.0)));
            self.tile.open[number / Tile::<V>::COLUMNS] |=
                u32::from(lanes.any()) << (number % Tile::<V>::COLUMNS);
        }
        each!(lengths => lengths.reduce_max()).to_array()
    }

    #[inline(always)]
    fn finish_runs(&mut self) {
        for Packet { number, ray, origin, direction, end, run } in &mut self.packets {
            if run.lanes.any() {
                ray.pixel = self.tile.beams[*number].pixel;
                self.tile.beams[*number].end = self.simd.splat(-FAR);
                self.walk.finish_run(
                    run,
                    ray,
                    &Chord::straight(*origin, *direction, *end, &self.sweeper.gradients),
                );
            }
        }
    }
}

#[inline(always)]
fn in_octant<V: Lanes>(inverse: Vec3<V>, octant: usize) -> V::Mask {
    let bit = Vec3::new(1, 2, 4);
    let agrees =
        each!(inverse, bit => if octant & bit != 0 { inverse.lt(0.0) } else { inverse.ge(0.0) });
    agrees.x & agrees.y & agrees.z
}
