//! The ray walk: a packet of rays goes from element to element, and looks each one up.

use super::Ray;
use super::cells::Hopper;
use super::chord::{Chord, Corners, Heading};
use super::curved::{Cursor, Tracker};
use super::finder::{Finder, Visit, Wanted, first_alike};
use super::map::noise;
use super::ray::Run;
use super::slant::Slant;
use crate::base::lanes::{Lanes, Mask, Simd, Vec3, each};
use crate::cpu::render::Tables;
use crate::cpu::render::shading::{Block, Segment, Shader, Spot};
use crate::plan::{PAST_SLICE, PAST_SURFACE, Plan, SLIVER, TIE};

/// The state of one thread.
pub(in crate::cpu::render) struct RayWalk<'a, V: Lanes> {
    plan: &'a Plan,
    /// Present if rays are curved in parameters.
    tracker: Option<Tracker<'a, V>>,
    /// Present if they may hop from cell to cell.
    hopper: Option<Hopper<'a, V>>,
    finder: Finder<'a, V>,
    block: Block<'a, V>,
    shader: Shader<'a, V>,
}

/// What is drawn of a surface besides its edges.
#[derive(Clone, Copy, PartialEq)]
enum Face {
    Hidden,
    Flat,
    Lit,
}

impl<'a, V: Lanes> RayWalk<'a, V> {
    #[inline(always)]
    pub fn new(simd: Simd<V>, tables: &'a Tables<'a, V::Real>) -> Self {
        let (plan, values) = (tables.plan, &*tables.values);
        Self {
            plan,
            tracker: Tracker::new(simd, tables),
            hopper: Hopper::new(tables),
            finder: Finder::new(plan, &plan.layer, values),
            block: Block::new(simd, values, plan.channels),
            shader: Shader::new(simd, plan, values),
        }
    }

    /// Follows the rays to their ends. Returns whether any met the field.
    #[inline(always)]
    pub fn cast(&mut self, ray: &mut Ray<V>) -> bool {
        let (plan, simd) = (self.plan, ray.t.simd());
        let (mut chord, mut cursor, mut met) = (Chord::first(plan, ray), Cursor::new(simd), false);
        ray.clip(plan);
        if plan.field.is_surface() {
            return simd.outlined(
                #[inline(always)]
                || self.cast_at_surface(ray),
            );
        }
        while self.is_alive(ray).any() {
            let past = self.is_alive(ray) & chord.end.le(ray.t);
            if let Some(tracker) = self.tracker.as_ref().filter(|_| past.any()) {
                let entered = simd.outlined(
                    #[inline(always)]
                    || tracker.next_chord(past, ray, &mut cursor, &mut chord),
                );
                if entered.any() {
                    met = true;
                    simd.outlined(
                        #[inline(always)]
                        || self.hop(entered, ray, &mut cursor, chord.patch),
                    );
                    continue;
                }
            }
            let run = ray.next_run(plan, self.is_alive(ray), chord.end);
            if run.lanes.any() {
                met = true;
                self.start_run(&run, ray, &chord);
                if plan.volume || !plan.isosurfaces.is_empty() {
                    simd.outlined(
                        #[inline(always)]
                        || self.walk(run.lanes, run.end, ray, &chord),
                    );
                }
                self.finish_run(&run, ray, &chord);
            }
        }
        met
    }

    /// A surface is all boundary, so a ray only goes from one entry to the next.
    #[inline(always)]
    fn cast_at_surface(&mut self, ray: &mut Ray<V>) -> bool {
        let mut met = false;
        while let Some(tracker) = self.tracker.as_ref().filter(|_| self.is_alive(ray).any()) {
            let run = ray.next_run(self.plan, self.is_alive(ray), ray.far);
            let (lanes, chord) = tracker.meet_surface(&run, ray);
            ray.t.set(run.lanes, lanes.select(chord.end, run.end));
            if lanes.any() {
                met = true;
                self.draw_surface(lanes, chord.gradients.at_start.z, Face::Lit, ray, &chord);
                ray.go_past(lanes, PAST_SURFACE);
            }
        }
        met
    }

    /// Lets `lanes`, whose cursor has just entered `patches`, hop on as far as they have only the field to draw.
    #[inline(always)]
    fn hop(&mut self, lanes: V::Mask, ray: &mut Ray<V>, cursor: &mut Cursor<V>, patches: V) {
        let Some(hopper) = &self.hopper else { return };
        let run = ray.next_run(self.plan, lanes, ray.far);
        let mut lanes = run.lanes & ray.t.le(cursor.t);
        if self.draws_entries() {
            lanes = lanes & !ray.entering;
        }
        // A slice is drawn at the end of a chord.
        let end = run.sliced.select(run.end - TIE * noise::<V>(), run.end);
        let reached =
            hopper.hop((lanes, patches), [cursor.t, end], ray, (&mut self.shader, &mut self.block));
        let moved = lanes & cursor.t.lt(reached);
        ray.entering = ray.entering & !moved;
        cursor.lose(moved, reached);
    }

    /// Whether anything is drawn where a ray comes out of the open.
    #[inline(always)]
    fn draws_entries(&self) -> bool {
        self.plan.boundary || self.plan.edge_width > 0.0 && self.plan.slices.is_empty()
    }

    #[inline(always)]
    pub(super) fn is_alive(&self, ray: &Ray<V>) -> V::Mask {
        ray.t.lt(ray.far) & self.shader.is_translucent(&ray.pixel)
    }

    /// Draws the boundary, where the run starts on it.
    #[inline(always)]
    pub(super) fn start_run(&mut self, run: &Run<V>, ray: &mut Ray<V>, chord: &Chord<V>) {
        let (plan, entering) = (self.plan, run.lanes & ray.entering);
        if entering.any() && self.draws_entries() {
            let face = if plan.boundary { Face::Lit } else { Face::Hidden };
            self.draw_surface(entering, ray.normal, face, ray, chord);
        }
        ray.entering = ray.entering & !run.lanes;
    }

    /// Moves the rays to the end of the run, and draws the slice that may be there.
    #[inline(always)]
    pub(super) fn finish_run(&mut self, run: &Run<V>, ray: &mut Ray<V>, chord: &Chord<V>) {
        ray.t.set(run.lanes, run.end);
        let sliced = run.sliced & self.shader.is_translucent(&ray.pixel);
        if sliced.any() {
            let face = if self.plan.lighting { Face::Lit } else { Face::Flat };
            self.draw_surface(sliced, run.normal, face, ray, chord);
            ray.go_past(sliced, PAST_SLICE);
        }
    }

    #[inline(always)]
    fn draw_surface(
        &mut self,
        lanes: V::Mask,
        normal: Vec3<V>,
        face: Face,
        ray: &mut Ray<V>,
        chord: &Chord<V>,
    ) {
        ray.t.simd().outlined(
            #[inline(always)]
            || {
                let visit =
                    self.finder.visit(lanes, chord.patch, chord.heading(ray.t), Wanted::All);
                if face != Face::Hidden {
                    visit.load(&mut self.block);
                }
                let Visit { corners, range, .. } = visit;
                self.draw_spot((lanes, normal, face), (corners, range), ray, chord);
            },
        );
    }

    /// Draws a surface on the loaded elements, of which the corners and the range are given.
    #[inline(always)]
    fn draw_spot(
        &mut self,
        (lanes, normal, face): (V::Mask, Vec3<V>, Face),
        (corners, range): (Corners<V>, [f32; 2]),
        ray: &mut Ray<V>,
        chord: &Chord<V>,
    ) {
        let spot = Spot {
            lanes,
            t: ray.t,
            normal,
            point: corners.centred(chord.at(ray.t)),
            scale: corners.scale(),
            gradients: chord.gradients.at(ray.t),
            slant: slants(self.plan, lanes, chord.patch),
            range,
            line: &ray.line,
        };
        if self.plan.edge_width > 0.0 {
            self.shader.shade_edges(&spot, &mut ray.pixel);
        }
        if face != Face::Hidden {
            if self.plan.field.is_surface() && !self.plan.isosurfaces.is_empty() {
                self.shader.shade_isolines(&spot, &self.block, &mut ray.pixel);
            }
            self.shader.shade_face(&spot, &self.block, face == Face::Lit, &mut ray.pixel);
        }
    }

    /// Shades the segments from `ray.t` to `end`. In one turn each ray passes one element.
    #[inline(always)]
    fn walk(&mut self, mut lanes: V::Mask, end: V, ray: &mut Ray<V>, chord: &Chord<V>) {
        let (plan, inverse) = (self.plan, chord.direction.safe_recip());
        lanes = lanes & self.shader.is_translucent(&ray.pixel);
        loop {
            lanes = lanes & ray.t.lt(end);
            if !lanes.any() {
                return;
            }
            let wanted = match plan.volume && !plan.skipping {
                true => Wanted::All,
                false => Wanted::Visible {
                    bracket: (!plan.isosurfaces.is_empty()).then_some(ray.pixel.bracket),
                },
            };
            let heading = chord.heading(ray.t);
            let visit = self.finder.visit(lanes, chord.patch, heading, wanted);
            // Asked only now, so that the processor can start the visit while it still shades the last.
            lanes = lanes & self.shader.is_translucent(&ray.pixel);
            let (shaded, exit) =
                (visit.lanes & lanes, exit(chord, inverse, &visit.corners, &heading, [ray.t, end]));
            if shaded.any() {
                visit.load(&mut self.block);
                let (first, last) =
                    (visit.corners.centred(heading.point), visit.corners.centred(chord.at(exit)));
                let (half, half_t, scale) = (
                    (last - first) * end.simd().splat(0.5),
                    shaded.select((exit - ray.t) * 0.5, 0.0),
                    visit.corners.scale(),
                );
                let mut segment = Segment {
                    lanes: shaded,
                    middle: first + half,
                    half,
                    bend: None,
                    middle_t: ray.t + half_t,
                    half_t,
                    range: visit.range,
                    scale,
                    gradients: &chord.gradients,
                    block: &self.block,
                    line: &ray.line,
                };
                if let Some(bend) = chord.bend {
                    let bend = bend * scale * (half_t * half_t);
                    (segment.middle, segment.bend) = (segment.middle - bend, Some(bend));
                }
                self.shader.shade(&segment, &mut ray.pixel);
            }
            ray.t.set(lanes, exit);
        }
    }
}

impl<V: Lanes<Real = f32>> RayWalk<'_, V> {
    /// Draws terrain where `lanes` have met it.
    #[inline(always)]
    pub(super) fn draw_terrain(&mut self, lanes: V::Mask, ray: &mut Ray<V>, chord: &Chord<V>) {
        let places = self.finder.find_each(lanes, chord.heading(ray.t));
        let corners = self.finder.gather(ray.t.simd(), &places, &mut self.block);
        let range = self.finder.range(ray.t.simd(), lanes, &places);
        self.draw_spot(
            (lanes, chord.gradients.at_start.z, Face::Lit),
            (corners, range),
            ray,
            chord,
        );
    }
}

/// The slant of the patch of each of `lanes`, if edges need any.
#[inline(always)]
fn slants<V: Lanes>(plan: &Plan, mut lanes: V::Mask, patches: V) -> Option<Vec3<V>> {
    if !plan.layer.has_slants || plan.edge_width == 0.0 {
        return None;
    }
    let mut slants = patches.simd().splat3([0.0; 3]);
    while lanes.any() {
        let (patch, alike) = first_alike(lanes, patches);
        slants.set(alike, Slant::of(patches.simd(), plan.layer.patches[patch].blocks.figure).0);
        lanes = lanes & !alike;
    }
    Some(slants)
}

/// Where a ray that is at `heading` at `t` leaves its element, or else `end`. `inverse` is one over the
/// direction of a straight chord.
#[inline(always)]
pub(super) fn exit<V: Lanes>(
    chord: &Chord<V>,
    inverse: Vec3<V>,
    corners: &Corners<V>,
    heading: &Heading<V>,
    [t, end]: [V; 2],
) -> V {
    let Some(bend) = chord.bend else {
        let (Corners { low, high }, origin) = (*corners, chord.origin);
        let exits = each!(origin, inverse, low, high => (inverse.lt(0.0).select(low, high) - origin) * inverse);
        // A ray can be past its exit only at the end of the parameter box.
        return t.lt(exits.least()).select(exits.least().min(end), end);
    };
    let Heading { point, tangent, rounding } = *heading;
    let exit =
        t + corners.widened(rounding + rounding).exit(point, tangent, bend).max(noise::<V>());
    exit.lt(end - SLIVER * noise::<V>()).select(exit, end)
}
