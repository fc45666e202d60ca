//! Measures how far an edge or a triangle is from the truth, and where to split it.

use super::sheet::{Sheet, Vertex};
use super::zone::{Freedom, SURFACE};
use super::{Job, LevelSet};
use glam::DVec3;

/// Where along an edge its error is measured.
const SAMPLES: [f64; 3] = [0.5, 0.21, 0.79];

/// What is to be done about an edge or a triangle.
pub(super) enum Verdict {
    Keep,
    Split(Vertex),
    /// It misses the tolerance, but no point of the level was found to split it at.
    Miss,
}

pub(super) struct Gauge<'a> {
    sheet: &'a Sheet<'a>,
    job: &'a Job<'a>,
    width: usize,
    /// How much of the tolerance may be used.
    share: f64,
    /// That of every point off the faces, if the shape is one affine patch.
    everywhere: Option<Freedom>,
    /// Whether only the level counts, and has so low a degree that the middle of an edge says nearly all.
    is_simple: bool,
}

impl<'a> Gauge<'a> {
    pub fn new(sheet: &'a Sheet<'a>, job: &'a Job<'a>, share: f64) -> Self {
        let map = job.first.shape.as_single_box();
        let everywhere =
            map.zip(sheet.zones.first()).map(|(map, zone)| zone.freedom(&map.matrix3, 0));
        let is_simple = job.level.as_ref().filter(|_| map.is_some()).is_some_and(|level| {
            let blocks = &level.layer.patches[0].blocks;
            let is_cubic = blocks.components == 1
                && !blocks.rational
                && blocks.orders.iter().all(|&order| order <= 4);
            is_cubic && job.fields.iter().all(|carried| carried.is_on_cells || carried.is(level))
        });
        Self { sheet, job, width: job.width(), share, everywhere, is_simple }
    }

    /// Whether an edge is far within the tolerance, by the cubic that has its height and slope in the middle.
    fn is_plainly_fine(&self, [a, b]: [&Vertex; 2], level: &LevelSet, freedom: &Freedom) -> bool {
        /// The greatest value of such a cubic with no height there and a slope of one.
        const PER_SLOPE: f64 = 0.1925;
        let (height, gradient) =
            self.sheet.zones[a.zone as usize].height(level, a.at.midpoint(b.at));
        let greatest = height.abs() + PER_SLOPE * gradient.dot(b.at - a.at).abs();
        greatest <= self.share * level.allowed.min(self.job.distance * freedom.steepness(gradient))
    }

    pub fn verdict<const N: usize>(&self, corners: [u32; N]) -> Verdict {
        let (sheet, vertices) = (self.sheet, corners.map(|corner| *self.sheet.vertex(corner)));
        let level =
            self.job.level.as_ref().filter(|_| vertices.iter().all(|vertex| vertex.is_on_level));
        if level.is_none() && !self.job.follows_faces {
            return Verdict::Keep;
        }
        let (faces, even) = (sheet.common_faces(&corners), [1.0 / N as f64; N]);
        if let (Some(level), Some(freedom), [a, b], 0) =
            (level.filter(|_| self.is_simple), &self.everywhere, &vertices[..], faces)
            && self.is_plainly_fine([a, b], level, freedom)
        {
            return Verdict::Keep;
        }
        let is_fine = match N {
            2 => SAMPLES.iter().all(|&t| {
                self.error(corners, std::array::from_fn(|i| [1.0 - t, t][i]), level, faces)
                    <= self.share
            }),
            _ => self.error(corners, even, level, faces) <= self.share,
        };
        if is_fine {
            return Verdict::Keep;
        }
        let (zone, middle) =
            (sheet.zone_of(corners[0]), blend(vertices.map(|vertex| vertex.at), even));
        let vertex = |at| self.job.vertex(&sheet.zones, vertices[0].zone, at, level.is_some());
        let Some(level) = level else { return Verdict::Split(vertex(middle)) };
        // A point that is further off lies on another sheet of the level.
        let centre = zone.map(middle).0;
        let reach =
            vertices.iter().map(|vertex| vertex.position.distance(centre)).fold(0.0, f64::max);
        let on = |faces: u8| {
            zone.project(level, middle, faces)
                .map(vertex)
                .filter(|new| new.position.distance(centre) <= 1.2 * reach)
        };
        let creases = self.creases(level, &vertices, middle) & !faces;
        let on_crease = if creases == 0 { None } else { on(faces | creases) };
        on_crease.or_else(|| on(faces)).map_or(Verdict::Miss, Verdict::Split)
    }

    /// The planes of constant parameter that hold `vertices`, and in which the level has a kink at `middle`.
    fn creases(&self, level: &LevelSet, vertices: &[Vertex], middle: DVec3) -> u8 {
        let zone = &self.sheet.zones[vertices[0].zone as usize];
        let has_kink = |axis: usize| {
            let [a, b] = [-1e-9, 1e-9]
                .map(|step| zone.height(level, zone.confine(middle + step * DVec3::AXES[axis])).1);
            a.distance(b) > 0.01 * a.length()
        };
        let is_flat = |axis: usize| vertices.iter().all(|vertex| vertex.at[axis] == middle[axis]);
        (0..3).filter(|&axis| is_flat(axis) && has_kink(axis)).map(|axis| 1 << (2 * axis)).sum()
    }

    /// The error at one point between `corners`, over what is allowed.
    fn error<const N: usize>(
        &self,
        corners: [u32; N],
        weights: [f64; N],
        level: Option<&LevelSet>,
        faces: u8,
    ) -> f64 {
        let (sheet, job, zone) = (self.sheet, self.job, self.sheet.zone_of(corners[0]));
        let positions = corners.map(|corner| sheet.vertex(corner).position);
        let (at, flat) = (
            blend(corners.map(|corner| sheet.vertex(corner).at), weights),
            blend(positions, weights),
        );
        let (position, jacobian) = zone.map(at);
        // The flat point has other parameters than `at`, unless the map is affine.
        let offset = flat - position;
        let is_bent = zone.shape.affine(zone.patch).is_none();
        let anywhere = if zone.shape.is_surface { SURFACE } else { 0 };
        let shift =
            if is_bent { zone.freedom(&jacobian, anywhere).step_by(offset) } else { DVec3::ZERO };
        let (mut error, mut distance) = (0f64, offset.length());
        let is_beside_level =
            level.is_none() && corners.iter().any(|&c| sheet.vertex(c).is_on_level);
        if is_beside_level && is_bent {
            // An edge on the level may have passed with a shift along the face, so this must too.
            distance = offset.distance(jacobian * zone.freedom(&jacobian, faces).step_by(offset));
        }
        if let Some(level) = level {
            let (height, gradient) = zone.height(level, at);
            let miss = |faces: u8| {
                if let (Some(freedom), 0) = (&self.everywhere, faces) {
                    return height.abs() / freedom.steepness(gradient);
                }
                let step = zone.freedom(&jacobian, faces).step_down(height, gradient);
                step.map_or(f64::INFINITY, |step| offset.distance(jacobian * step))
            };
            if height.abs() > level.zero {
                // An edge on a face must do no worse than one beside it, or that would be split forever.
                distance = if is_bent && faces != anywhere {
                    miss(faces).max(miss(anywhere))
                } else {
                    miss(faces)
                };
            }
            // Where the gradient vanishes the step says nothing, but the corners are true.
            let nearest = positions
                .iter()
                .map(|corner| corner.distance_squared(flat))
                .fold(f64::INFINITY, f64::min);
            distance = distance.min(nearest.max(offset.length_squared()).sqrt());
            if !level.is_distance {
                error = (height + gradient.dot(shift)).abs() / level.allowed;
            }
        }
        error = error.max(distance / job.distance);

        let mut first = 0;
        for (carried, part) in job.fields.iter().zip(&zone.fields).filter(|(c, _)| !c.is_on_cells) {
            let (start, components) = (first, carried.field.components());
            first += components;
            let is_level = level.is_some_and(|level| carried.is(level));
            let Some(part) = part.filter(|_| !is_level) else { continue };
            let squares = zone.with_jets(part, at, |jets| {
                jets.iter().enumerate().fold([0.0; 2], |[here, there], (i, jet)| {
                    let flat: f64 = (0..N)
                        .map(|k| weights[k] * sheet.values_of(corners[k], self.width)[start + i])
                        .sum();
                    let [miss, change] = [jet[0] - flat, DVec3::from_slice(&jet[1..]).dot(shift)]
                        .map(|x| x / carried.allowed);
                    [here + miss * miss, there + (miss + change).powi(2)]
                })
            });
            error = error.max(squares[0].max(squares[1]).sqrt());
        }
        error
    }
}

/// The weighted mean, which is exact along an axis where `points` are equal.
fn blend<const N: usize>(points: [DVec3; N], weights: [f64; N]) -> DVec3 {
    points[0] + (1..N).map(|i| weights[i] * (points[i] - points[0])).sum::<DVec3>()
}
