//! A velocity that is linear in time between two steps, on a geometry that may move.
//!
//! Where it moves, the solvers work in the space of the step that they come from: they follow the point
//! of that geometry which the particle is at. So the domain stands still for them.

use super::{TracePlan, WALL_SLACK};
use crate::model::{Locator, Motion, Site};
use crate::{Field, Result};
use glam::{DMat3, DVec3};

/// Newton's steps for the site of a position in a moving geometry.
const MAX_STEPS: usize = 40;
/// One of this many diagonals has come to an end.
const SETTLED: f64 = 1e-13;

/// The way to the next time step.
#[derive(Clone, Copy)]
pub(crate) struct Interval<'a> {
    pub next: &'a Field,
    pub motion: Motion,
    /// The share of the way that has been gone already.
    pub share: f64,
    /// Of all the way, in the model's time.
    pub duration: f64,
}

pub(crate) struct Blend<'a> {
    pub next: &'a Field,
    /// As in the plan, for `next`.
    pub locator: Locator<'a>,
    pub lenient: Locator<'a>,
    pub motion: Motion,
    /// The share of `next` where the solver's time is 0, and its growth with that.
    pub share: f64,
    pub rate: f64,
    /// Whether a position can be in both geometries, as it cannot on a shell that moves. Wherever it is
    /// not, the values of both steps go with the moving points.
    pub overlaps: bool,
}

/// A point of a moving geometry.
pub(crate) struct Moved {
    pub position: DVec3,
    /// Where it is at the two steps.
    pub ends: [DVec3; 2],
    /// Its site at the next step.
    pub next: Site,
    /// From a step in space to one of the fractions, and to one in the first geometry.
    pub from_space: DMat3,
    pub to_first: DMat3,
}

/// Where and when a solver starts, in its own space and time.
#[derive(Clone, Copy)]
pub(crate) struct Start {
    pub position: DVec3,
    pub site: Site,
    pub time: f64,
}

impl<'a> Blend<'a> {
    pub(super) fn new(field: &Field, interval: Interval<'a>, time_unit: f64) -> Result<Self> {
        let Interval { next, motion, share, duration } = interval;
        let (from, to) = (&field.shape, &next.shape);
        let is_coplanar = from.plane_normal.zip(to.plane_normal).is_some_and(|(a, b)| {
            let height = a.dot(from.to_scene_units(to.bounds.centre()));
            a.distance(b) + height.abs() < WALL_SLACK
        });
        Ok(Self {
            next,
            locator: to.locator()?,
            lenient: to.locator()?.with_slack(WALL_SLACK),
            motion,
            share,
            rate: time_unit / duration,
            overlaps: !field.is_surface() || is_coplanar,
        })
    }

    #[inline(always)]
    pub fn share_at(&self, time: f64) -> f64 {
        self.share + self.rate * time
    }
}

impl TracePlan<'_> {
    #[inline(always)]
    pub fn blend_if(&self, motion: Motion) -> Option<&Blend<'_>> {
        self.blend.as_ref().filter(|blend| blend.motion == motion)
    }

    /// What has become of `site` at the solver's `time`.
    pub fn moved(&self, blend: &Blend, site: &Site, time: f64) -> Moved {
        let (share, is_surface) = (blend.share_at(time), self.field.is_surface());
        let [(start, before), (end, after)] = [self.field, blend.next]
            .map(|field| field.shape.evaluate_one(site.patch, site.fraction));
        let mut jacobian = before + (after - before) * share;
        if is_surface {
            jacobian.z_axis = jacobian.x_axis.cross(jacobian.y_axis).normalize_or_zero();
        }
        let tangent = DMat3::from_diagonal(DVec3::new(1.0, 1.0, f64::from(!is_surface)));
        let from_space = tangent * jacobian.inverse();
        Moved {
            position: start.lerp(end, share),
            ends: [start, end],
            next: Site { from_space: after.inverse(), ..*site },
            from_space,
            to_first: if from_space.is_finite() { before * from_space } else { DMat3::IDENTITY },
        }
    }

    /// For a particle that is at `position` in space at the solver's `time`; `None` outside.
    pub fn start(&self, position: DVec3, time: f64) -> Option<Start> {
        let Some(blend) = self.blend_if(Motion::Moving) else {
            return self.start_near(position, time, None);
        };
        let in_steps =
            [&self.lenient, &blend.lenient].map(|step| move || step.locate_one(position));
        let guesses = in_steps.into_iter().filter_map(|locate| locate());
        let nearest = std::iter::once_with(|| self.nearest_centre(blend, position, time));
        guesses.chain(nearest.flatten()).find_map(|site| self.settle(blend, site, position, time))
    }

    /// The same for a position in the solver's space. With `near`, it may be a little off a surface.
    pub fn start_near(&self, position: DVec3, time: f64, near: Option<&Start>) -> Option<Start> {
        let near = near.map(|start| (start.position, start.site));
        let (foot, site) = self.lenient.foot(position, near.as_ref())?;
        Some(Start { position: if self.field.is_surface() { foot } else { position }, site, time })
    }

    /// Where each step holds the values for a `position` that one of them lacks.
    pub fn places(&self, blend: &Blend, position: DVec3, time: f64) -> [DVec3; 2] {
        let start = (blend.motion == Motion::Moving).then(|| self.start(position, time)).flatten();
        match start {
            Some(start) => self.moved(blend, &start.site, time).ends,
            None => [&self.lenient, &blend.lenient].map(|step| step.nearest_on_boundary(position)),
        }
    }

    /// Of all elements of the geometry, for a position that neither step holds.
    fn nearest_centre(&self, blend: &Blend, position: DVec3, time: f64) -> Option<Site> {
        let patches = self.field.shape.map.patches.iter().enumerate();
        let centres = patches.flat_map(|(patch, own)| {
            let (mesh, centre) = (&own.blocks.mesh, own.blocks.figure.centre());
            (0..mesh.len()).map(move |element| Site {
                patch,
                fraction: mesh.domain().fraction(mesh.element(element).at(centre)),
                from_space: DMat3::ZERO,
            })
        });
        let reach = self.field.shape.bounds.union(blend.next.shape.bounds);
        let is_in_reach = reach.padded(DVec3::splat(WALL_SLACK * reach.diagonal())).holds(position);
        let distance =
            |site: Site| (self.moved(blend, &site, time).position.distance(position), site);
        let all = centres.take_while(|_| is_in_reach).map(distance);
        all.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, site)| site)
    }

    /// Newton's method from `site`. A step into another patch is found through the first geometry.
    fn settle(&self, blend: &Blend, mut site: Site, position: DVec3, time: f64) -> Option<Start> {
        let shape = &self.field.shape;
        let (diagonal, mut moved) = (shape.bounds.diagonal(), self.moved(blend, &site, time));
        for _ in 0..MAX_STEPS {
            let (miss, before) = (position - moved.position, moved.position);
            site.from_space = shape.evaluate_one(site.patch, site.fraction).1.inverse();
            if miss.length() <= SETTLED * diagonal || !moved.from_space.is_finite() {
                break;
            }
            let (near, aim) = ((moved.ends[0], site), moved.ends[0] + moved.to_first * miss);
            site = self.locator.foot(aim, Some(&near)).map_or_else(
                || {
                    let step = site.fraction + moved.from_space * miss;
                    let figure = shape.map.patches[site.patch].blocks.figure;
                    Site { fraction: figure.confine(step.clamp(DVec3::ZERO, DVec3::ONE)), ..site }
                },
                |(_, found)| found,
            );
            moved = self.moved(blend, &site, time);
            if moved.position.distance(before) <= SETTLED * diagonal {
                break;
            }
        }
        let is_there = moved.position.distance(position) <= 2.0 * WALL_SLACK * diagonal;
        is_there.then_some(Start { position: moved.ends[0], site, time })
    }
}
