//! The edges of a domain, as fine lines on a finished frame.

use crate::base::runtime;
use crate::plan::Rays;
use crate::{Field, Frame, Result, View};
use glam::{DVec2, DVec3, Vec4};
use rustc_hash::FxHashMap;

/// Grey and opacity of the outline, of its small copy in the corner, and of the mark in that.
const FAINT: [f32; 2] = [0.7, 0.24];
const PLAIN: [f32; 2] = [0.6, 0.6];
const MARK: [f32; 2] = [0.6, 1.0];
/// A domain that is this many pictures high gets the small copy.
const FAR_LARGER: f64 = 3.0;

impl Frame {
    /// Draws a faint outline of the domain of `field`, as `view` sees it. If that is mostly outside
    /// the picture, a small copy in the lower left corner marks the part that is shown.
    pub fn add_outline(&mut self, field: &Field, view: &View) -> Result<()> {
        let (found, expected) = (self.size, view.size);
        ensure!(
            found == expected,
            Argument,
            "a frame of {found:?} is not of a view of {expected:?}"
        );
        let (shape, lines) = (&field.shape, field.shape.outline());
        let (locator, pen) = (runtime::run(|_| shape.locator())?, Pen::new(view, field)?);
        let (to_model, camera) = (view.model_to_world().inverse(), &view.camera);
        let [eye, target] =
            [camera.eye, camera.target].map(|at| to_model.transform_point3(at.into()));
        // A line with none of the domain before it goes over the volume, and any other under.
        let (near, far): (Vec<_>, Vec<_>) = segments(&lines).partition(|&[a, b]| {
            let middle = a.midpoint(b);
            let step = 1e-3 * shape.bounds.diagonal() * (eye - middle).normalize_or_zero();
            locator.locate_one(middle + step).is_none()
        });
        let mut marks = pen.marks(far);
        marks.values_mut().for_each(|mark| mark.depth = f32::INFINITY);
        pen.marks(near)
            .into_iter()
            .for_each(|(pixel, mark)| keep_stronger(&mut marks, pixel, mark));
        self.paint(&marks, [0, 0], FAINT, true);

        let height = camera.height_at(camera.target.into()) * eye.distance(target)
            / DVec3::from(camera.eye).distance(camera.target.into());
        if shape.bounds.diagonal() > FAR_LARGER * height {
            self.add_overview(field, &lines, view)?;
        }
        Ok(())
    }

    fn add_overview(&mut self, field: &Field, lines: &[Vec<DVec3>], view: &View) -> Result<()> {
        let (side, to_world) = (view.size[0].min(view.size[1]).div_ceil(4), view.model_to_world());
        let points: Vec<_> =
            lines.concat().into_iter().map(|at| to_world.transform_point3(at)).collect();
        let camera = view.camera.fitted(&points, [side; 2], [0.8; 2]);
        let small = View { model_transform: view.model_transform, ..View::new(camera, [side; 2]) };
        let (pen, corner) = (Pen::new(&small, field)?, [0, view.size[1] - side]);
        self.paint(&pen.marks(segments(lines)), corner, PLAIN, false);

        // The picture's own rectangle, but no smaller than a few pixels.
        let (target, [right, up, _]) = (DVec3::from(view.camera.target), view.camera.axes()?);
        let least = 3.0 * camera.height_at(target) / f64::from(side);
        let half = 0.5 * view.camera.height_at(target).max(least);
        let across = right * f64::from(view.size[0]) / f64::from(view.size[1]);
        let rectangle = [across + up, across - up, -across - up, up - across, across + up]
            .map(|towards| to_world.inverse().transform_point3(target + half * towards));
        self.paint(&pen.marks(segments(&[rectangle.into()])), corner, MARK, false);
        Ok(())
    }

    fn paint(
        &mut self,
        marks: &Marks,
        corner: [u32; 2],
        [grey, opacity]: [f32; 2],
        in_depth: bool,
    ) {
        for ([x, y], mark) in marks {
            let at = (y + corner[1]) as usize * self.size[0] as usize + (x + corner[0]) as usize;
            let line = Vec4::new(grey, grey, grey, 1.0) * opacity * mark.cover;
            let drawn = Vec4::from(self.colour[at]);
            let is_hidden = in_depth && (mark.depth.is_infinite() || self.depth[at] < mark.depth);
            let (over, under) = if is_hidden { (drawn, line) } else { (line, drawn) };
            self.colour[at] = (over + (1.0 - over.w) * under).into();
        }
    }
}

fn segments(lines: &[Vec<DVec3>]) -> impl Iterator<Item = [DVec3; 2]> {
    lines.iter().flat_map(|line| line.windows(2).map(|pair| [pair[0], pair[1]]))
}

/// A line's share of one pixel, and its depth there.
#[derive(Clone, Copy)]
struct Mark {
    cover: f32,
    depth: f32,
}

type Marks = FxHashMap<[u32; 2], Mark>;

/// Where lines meet or coincide, as the edges of two patches do, they must not add up.
fn keep_stronger(marks: &mut Marks, pixel: [u32; 2], mark: Mark) {
    let kept = marks.entry(pixel).or_insert(mark);
    if mark.cover > kept.cover {
        *kept = mark;
    }
}

/// Turns segments in the model into marks on the pixels of a view.
struct Pen {
    rays: Rays,
    diagonal: f64,
}

impl Pen {
    fn new(view: &View, field: &Field) -> Result<Self> {
        let bounds = &field.shape.bounds;
        Ok(Self { rays: Rays::new(view, bounds, false)?, diagonal: bounds.diagonal() })
    }

    fn marks(&self, segments: impl IntoIterator<Item = [DVec3; 2]>) -> Marks {
        let (mut marks, size) = (Marks::default(), DVec2::from(self.rays.size.map(f64::from)));
        let width = (size.min_element() / 720.0).max(1.0);
        for [a, b] in segments.into_iter().filter_map(|ends| self.projected(ends)) {
            let [start, end] = [a, b].map(|end| end.truncate() + 0.5 * size);
            let (length, around) = (start.distance(end).max(1e-9), width.ceil() as i32);
            for step in 0..=length.ceil() as usize {
                let share = (step as f64 / length).min(1.0);
                let depth = (self.rays.depth_at_zero
                    + self.t_between(a.z, b.z, share) * self.rays.depth_rate)
                    as f32;
                let centre = start.lerp(end, share).floor() + 0.5;
                let offsets =
                    (-around..=around).flat_map(|y| (-around..=around).map(move |x| [x, y]));
                for pixel in offsets.map(|offset| centre + DVec2::from(offset.map(f64::from))) {
                    let along =
                        ((pixel - start).dot(end - start) / (length * length)).clamp(0.0, 1.0);
                    let cover =
                        (0.5 * width + 0.5 - pixel.distance(start.lerp(end, along))).min(1.0);
                    if cover > 0.0 && pixel.min_element() > 0.0 && pixel.cmplt(size).all() {
                        keep_stronger(
                            &mut marks,
                            pixel.as_uvec2().into(),
                            Mark { cover: cover as f32, depth },
                        );
                    }
                }
            }
        }
        marks
    }

    /// The `t` at a `share` of the way across the picture from one `t` to another.
    fn t_between(&self, first: f64, last: f64, share: f64) -> f64 {
        let divisor = self.rays.projector().divisor;
        let [a, b] = [(1.0 - share, first), (share, last)]
            .map(|(part, t)| part / (divisor.x + divisor.y * t));
        (a * first + b * last) / (a + b)
    }

    /// The ends of the part of a segment that is in view, as the projector gives them.
    fn projected(&self, ends: [DVec3; 2]) -> Option<[DVec3; 2]> {
        let (projector, [width, height]) = (self.rays.projector(), self.rays.size.map(f64::from));
        let [a, b] = ends.map(|end| (end - self.rays.anchor) / self.diagonal);
        // Each is linear along the segment, and positive in view.
        let margins = |point: DVec3| {
            let seen = projector.to_picture * (point - self.rays.origin.centre);
            let w = projector.divisor.x + projector.divisor.y * seen.z;
            let (x, y) = ((0.5 * width + 2.0) * w, (0.5 * height + 2.0) * w);
            [x - seen.x, x + seen.x, y - seen.y, y + seen.y, seen.z - self.rays.near - 1e-9]
        };
        let (mut first, mut last) = (0f64, 1f64);
        for (at_a, at_b) in margins(a).into_iter().zip(margins(b)) {
            match (at_a < 0.0, at_b < 0.0) {
                (true, true) => return None,
                (true, false) => first = first.max(at_a / (at_a - at_b)),
                (false, true) => last = last.min(at_a / (at_a - at_b)),
                (false, false) => {}
            }
        }
        let ends = [first, last].map(|share| projector.project(a.lerp(b, share)));
        let is_sound = |end: &DVec3| end.truncate().abs().max_element() < width + height + 4.0;
        (first < last && ends.iter().all(is_sound)).then_some(ends)
    }
}
