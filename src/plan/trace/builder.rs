//! From solver steps to the points of half a line.

use super::{Start, TracePlan};
use crate::Ending;
use crate::model::{Motion, Site};
use glam::{DVec3, DVec4};

/// The greatest turn, in radians, from one point to the next.
const MAX_TURN: f64 = 0.07;
/// The greatest distance from one point to the next, in diagonals.
const MAX_SPACING: f64 = 0.02;
/// The ever shorter steps with which a solver nears the boundary are dropped within this many
/// diagonals of it.
const APPROACH: f64 = 1e-4;
/// Points less than this many diagonals apart count as one: a chord between them has no direction.
const LEAST_SPACING: f64 = 1e-9;
/// A step is cut into at most this many parts, which bounds the points at a kink.
const MAX_PARTS: f64 = 128.0;
/// The trim mesh is sought this share of a chord past its end, so that a crossing exactly at a point
/// is not lost between two chords.
const TRIM_OVERLAP: f64 = 1e-9;
/// The boundary is first sought this many diagonals from where a solver stopped: the rounding of f32.
const FIRST_REACH: f64 = 1e-7;
/// Then twice as far each time, in all this often, which ends near a thousandth of the diagonal.
const REACHES: u32 = 14;
/// Bisection finds the boundary to this many diagonals.
const BOUNDARY_TOLERANCE: f64 = 1e-11;
/// A step may have met a jump if it is further from smooth than this share of its change in velocity,
const SURPRISE: f64 = 0.2;
/// and than this share of the velocity.
const LEAST_JUMP: f64 = 1e-4;
/// Most streamlines have fewer points than this. The room left over is given back at the end.
const USUAL_POINTS: usize = 2048;

/// Where a solver step ends, in the solver's units. Its time runs forward whatever the direction.
#[derive(Clone, Copy)]
pub(crate) struct Step {
    pub position: DVec3,
    pub velocity: DVec3,
    pub time: f64,
}

/// A line from its seed to one end.
pub(crate) struct Half {
    /// Positions in space, each with its time.
    pub points: Vec<DVec4>,
    pub ending: Ending,
    pub length: f64,
}

pub(crate) struct LineBuilder<'a> {
    plan: &'a TracePlan<'a>,
    /// The sign of time.
    pub sign: f64,
    /// Where and when the solver starts.
    pub seed: DVec3,
    pub start_time: f64,
    points: Vec<DVec4>,
    /// `None` while the line goes on.
    pub ending: Option<Ending>,
    /// The last step, with position and velocity in space.
    last: Option<Step>,
    /// Over the last step.
    acceleration: DVec3,
    /// On a surface or a moving geometry, the solver's last point and its site.
    foot: Option<(DVec3, Site)>,
    length: f64,
    max_points: usize,
    diagonal: f64,
}

impl<'a> LineBuilder<'a> {
    /// A streamline.
    pub fn new(plan: &'a TracePlan<'a>, seed: DVec3, sign: f64) -> Self {
        let start = plan.locator.foot(seed, None).map(|(foot, site)| Start {
            position: if plan.field.is_surface() { foot } else { seed },
            site,
            time: 0.0,
        });
        Self::from_start(plan, start, sign)
    }

    /// Without a start, the seed is outside.
    pub fn from_start(plan: &'a TracePlan<'a>, start: Option<Start>, sign: f64) -> Self {
        let mut line = Self {
            plan,
            sign,
            seed: DVec3::ZERO,
            start_time: 0.0,
            points: Vec::new(),
            ending: Some(Ending::SeedOutside),
            last: None,
            acceleration: DVec3::ZERO,
            foot: None,
            length: 0.0,
            max_points: plan.options.max_points,
            diagonal: plan.field.shape.bounds.diagonal(),
        };
        let Some(Start { position, site, time }) = start else { return line };
        let moving = plan.blend_if(Motion::Moving);
        let first = moving.map_or(position, |blend| plan.moved(blend, &site, time).position);
        if plan.options.trim.as_ref().is_none_or(|trim| trim.keeps(first)) {
            (line.seed, line.start_time) = (position, time);
            line.foot = (plan.field.is_surface() || moving.is_some()).then_some((position, site));
            line.points.push(first.extend(time * plan.time_unit * sign + 0.0));
            line.ending = (line.max_points == 1).then_some(Ending::Points);
        }
        line
    }

    /// This as the rest of a line that has `length` and `points` before its start.
    pub fn after(self, length: f64, points: usize) -> Self {
        Self { length, max_points: self.max_points.saturating_sub(points), ..self }
    }

    /// Makes room for a line of the usual length, so that its points need not be moved as it grows.
    pub fn reserve(&mut self) {
        self.points.reserve(if self.plan.blend.is_some() { 0 } else { USUAL_POINTS });
    }

    /// Takes the next step; the first is the seed itself.
    #[inline(always)]
    pub fn push(&mut self, step: Step) {
        let to_space = &self.plan.to_space;
        let (position, velocity) =
            (to_space.transform_point3(step.position), to_space.matrix3 * step.velocity);
        let to = Step { position, velocity, time: step.time };
        let Some(from) = self.last.replace(to).filter(|from| from.time < to.time) else { return };
        let chord = to.position - from.position;
        // Most steps are short and straight, which takes no root or angle to see.
        let squared = chord.length_squared();
        let is_straight = |v: DVec3| {
            let along = v.dot(chord);
            along * along.abs() >= (1.0 - 0.25 * MAX_TURN * MAX_TURN) * squared * v.length_squared()
        };
        if squared > (MAX_SPACING * self.diagonal).powi(2)
            || !(is_straight(from.velocity) && is_straight(to.velocity))
        {
            // A copy for this rare call lets the steps stay in registers otherwise.
            self.smooth(&[from, to]);
        }
        self.append(to.position.extend(to.time));
        if self.plan.may_jump {
            self.end_if_sliding(&[from, to]);
        }
    }

    #[inline(never)]
    fn end_if_sliding(&mut self, [from, to]: &[Step; 2]) {
        let (span, change) = (to.time - from.time, to.velocity - from.velocity);
        let mean = (to.position - from.position) / span;
        let expected = span * std::mem::replace(&mut self.acceleration, change / span);
        // In a smooth field the mean of a step is near that of its ends, and its change near that of the last.
        let middle = from.velocity.midpoint(to.velocity);
        let surprise = mean.distance(middle).max(0.25 * change.distance(expected));
        if surprise > (SURPRISE * change.length()).max(LEAST_JUMP * to.velocity.length())
            && self.ending.is_none()
            && let Some(face) = self.plan.trap(to.position, to.time, span, self.sign)
            && let Some(last) = self.points.last_mut()
        {
            (*last, self.ending) = (face.extend(last.w), Some(Ending::Sliding));
        }
    }

    /// Appends points between two steps.
    #[inline(never)]
    fn smooth(&mut self, [from, to]: &[Step; 2]) {
        let chord = to.position - from.position;
        let turn = |v: DVec3| v.cross(chord).length().atan2(v.dot(chord));
        let length = chord.length() / self.diagonal;
        if length > LEAST_SPACING {
            let parts = ((turn(from.velocity) + turn(to.velocity)) / MAX_TURN)
                .max(length / MAX_SPACING)
                .ceil()
                .min(MAX_PARTS);
            (1..parts as usize)
                .for_each(|part| self.append(hermite(from, to, part as f64 / parts)));
        }
    }

    /// `point` has the solver's time.
    #[inline(always)]
    fn append(&mut self, point: DVec4) {
        let (None, Some(&last)) = (self.ending, self.points.last()) else { return };
        let mut position = point.truncate();
        if self.foot.is_some() {
            let Some(placed) = self.in_space(position, point.w) else { return };
            position = placed;
        }
        let point = position.extend(point.w * self.plan.time_unit * self.sign);
        let length = (point - last).truncate().length();
        if length < self.plan.max_length - self.length && self.plan.options.trim.is_none() {
            self.points.push(point);
        } else {
            self.append_cut(&[last, point], length);
        }
        self.length += length;
        if self.points.len() >= self.max_points {
            self.ending.get_or_insert(Ending::Points);
        }
    }

    /// Where the solver's `position` is at its `time`. Points between steps, and steps in f32, are a little
    /// off a surface, so their feet count.
    #[inline(never)]
    fn in_space(&mut self, position: DVec3, time: f64) -> Option<DVec3> {
        let (plan, near) = (self.plan, self.foot.as_ref());
        let (foot, site) = *self.foot.insert(plan.lenient.foot(position, near)?);
        let moving = plan.blend_if(Motion::Moving);
        Some(moving.map_or(foot, |blend| plan.moved(blend, &site, time).position))
    }

    /// Appends the end of a chord, cut back to the trim mesh or the greatest length.
    #[inline(never)]
    fn append_cut(&mut self, &[last, point]: &[DVec4; 2], length: f64) {
        let (left, mut share) = (self.plan.max_length - self.length, 1.0);
        if length >= left {
            (share, self.ending) = (left / length.max(f64::MIN_POSITIVE), Some(Ending::Length));
        }
        if let Some(trim) = &self.plan.options.trim {
            let (from, step) = (last.truncate(), (point - last).truncate());
            trim.mesh.for_each_crossing(from, step, share + TRIM_OVERLAP, |t| {
                (share, self.ending) = (share.min(t), Some(Ending::Trim))
            });
        }
        if share > 0.0 {
            let mut end = if share < 1.0 { last.lerp(point, share) } else { point };
            if share < 1.0 && self.foot.is_some() && self.plan.blend_if(Motion::Moving).is_none() {
                end = self.in_space(end.truncate(), 0.0).map_or(last, |foot| foot.extend(end.w));
            }
            self.points.push(end);
        }
    }

    /// Ends the line for the solver's reason, unless it has ended already.
    pub fn finish(&mut self, ending: Ending) {
        if self.ending.is_none() && ending == Ending::Boundary {
            self.reach_boundary();
        }
        let time =
            self.plan.options.max_time.filter(|_| self.ending.is_none() && ending == Ending::Time);
        if let (Some(time), Some(last)) = (time, self.points.last_mut()) {
            last.w = time * self.sign + 0.0;
        }
        self.ending.get_or_insert(ending);
        self.points.shrink_to_fit();
    }

    /// The line, once it has ended.
    pub fn into_half(self) -> Half {
        let ending = self.ending.unwrap_or(Ending::SeedOutside);
        Half { points: self.points, ending, length: self.length }
    }

    /// The solver has stopped within rounding of the boundary; this finds it in f64.
    fn reach_boundary(&mut self) {
        let Some(last) = self.last else { return };
        let Some(along) = last.velocity.try_normalize() else { return };
        let (plan, locator) = (self.plan, &self.plan.locator);
        let other = plan.blend_if(Motion::Remeshed).map(|blend| &blend.locator);
        let is_inside = |distance: f64| {
            let mut steps = [locator].into_iter().chain(other);
            steps.all(|step| step.locate_one(last.position + distance * along).is_some())
        };
        // An f32 solver may also have come to rest just outside.
        let outwards = if is_inside(0.0) { 1.0 } else { -1.0 };
        let mut reaches = (0..REACHES)
            .map(|doubling| outwards * FIRST_REACH * self.diagonal * f64::from(1 << doubling));
        let Some(other) = reaches.find(|&distance| is_inside(distance) != (outwards > 0.0)) else {
            return;
        };
        let (mut inner, mut outer) = (other.min(0.0), other.max(0.0));
        while outer - inner > BOUNDARY_TOLERANCE * self.diagonal {
            let middle = inner.midpoint(outer);
            *(if is_inside(middle) { &mut inner } else { &mut outer }) = middle;
        }
        let end = locator.nearest_on_boundary(last.position + inner * along);
        let time =
            (last.time + inner / last.velocity.length()).clamp(self.start_time, plan.max_time);
        let placed =
            if self.foot.is_some() { self.in_space(end, time).unwrap_or(end) } else { end };
        let is_near = |point: &DVec4| point.truncate().distance(placed) < APPROACH * self.diagonal;
        let approach = self.points[1..].iter().rev().take_while(|point| is_near(point)).count();
        self.points.truncate(self.points.len() - approach);
        if self.points.len() > 1 || self.seed.distance(end) > LEAST_SPACING * self.diagonal {
            self.append(end.extend(time));
        }
        self.ending = self.ending.filter(|&ending| ending == Ending::Trim);
    }
}

/// The cubic through two steps, at `t` from 0 to 1, and its time.
fn hermite(from: &Step, to: &Step, t: f64) -> DVec4 {
    let (span, chord) = (to.time - from.time, to.position - from.position);
    let bend = (1.0 - t) * (span * from.velocity - chord) - t * (span * to.velocity - chord);
    (from.position + t * chord + t * (1.0 - t) * bend).extend(from.time + t * span)
}
