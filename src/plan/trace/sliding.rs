//! Faces of elements that the flow runs into from both sides. A line cannot leave one.

use super::{TracePlan, WALL_SLACK};
use crate::Field;
use crate::model::{Locator, Motion, Patch, Site};
use glam::DVec3;

/// The element beyond a face is sought this many diagonals from it.
const NUDGE: f64 = 1e-8;
/// A flow of less than this share of the greatest is rounding.
const LEAST_FLOW: f64 = 1e-9;
/// A line is at a face if it gets there in so many of its steps.
const STEPS: f64 = 2.0;

impl TracePlan<'_> {
    /// The point of such a face that a line at `position` has come to, with steps of `span`.
    pub(super) fn trap(&self, position: DVec3, time: f64, span: f64, sign: f64) -> Option<DVec3> {
        let share = self.blend.as_ref().map_or(0.0, |blend| blend.share_at(time));
        let next = self.blend.as_ref().map(|blend| (blend.next, &blend.locator, share));
        let steps = || [(self.field, &self.locator, 1.0 - share)].into_iter().chain(next);
        let diagonal = self.field.shape.bounds.diagonal();
        let traps = |&(point, normal): &(DVec3, DVec3)| {
            let flow = |side: f64| {
                let offset = side * NUDGE * diagonal * normal;
                let parts = steps().map(|(field, locator, share)| {
                    Some(share * value_beside(field, locator, point, offset)?.dot(normal))
                });
                parts.sum::<Option<f64>>().map_or(0.0, |sum| -side * sign * sum / self.speed_unit)
            };
            // A solver stays with a patch a little way past its face.
            let slack = if self.is_box { 0.0 } else { 2.0 * WALL_SLACK };
            let gap = ((point - position).dot(normal) / diagonal - slack) / (STEPS * span);
            gap <= 1.0 && {
                let [inner, outer] = [-1.0, 1.0].map(flow);
                inner.min(outer) > LEAST_FLOW && gap <= inner.max(outer)
            }
        };
        // The faces of a moving geometry do not wait for the flow.
        let still = steps().filter(|_| self.blend_if(Motion::Moving).is_none());
        let sites =
            still.filter_map(|(field, locator, _)| Some((field, locator.locate_one(position)?)));
        sites.flat_map(|(field, site)| faces(field, site)).find(traps).map(|(point, _)| point)
    }
}

/// For each face of the element at `site`, a point of it near there and the outward normal.
fn faces(field: &Field, site: Site) -> impl Iterator<Item = (DVec3, DVec3)> {
    let Patch { blocks, lookup } = &field.values.patches[site.patch];
    let domain = blocks.mesh.domain();
    let own = domain.fractions(&blocks.mesh.element(lookup.find(domain.at(site.fraction))));
    // A face is where the product of a direction and the fractions has a level.
    let axes = (0..3 - usize::from(field.is_surface()))
        .flat_map(move |a| [(-DVec3::AXES[a], -own.low[a]), (DVec3::AXES[a], own.high[a])]);
    let slant = Some((blocks.figure.slant(), 1.0)).filter(|(slant, _)| *slant != DVec3::ZERO);
    axes.chain(slant).filter_map(move |(outwards, level)| {
        let gradient = site.from_space.transpose() * outwards;
        let way = gradient * (level - outwards.dot(site.fraction)) / gradient.length_squared();
        let normal = gradient.try_normalize()?;
        Some((
            field.shape.evaluate_one(site.patch, site.fraction + site.from_space * way).0,
            normal,
        ))
    })
}

/// The value at `point` of the element that is at `offset` from it.
fn value_beside(field: &Field, locator: &Locator, point: DVec3, offset: DVec3) -> Option<DVec3> {
    let site = locator.locate_one(point + offset)?;
    let (Patch { blocks, lookup }, mut jets) = (&field.values.patches[site.patch], [[0.0; 4]; 4]);
    let domain = blocks.mesh.domain();
    let back = domain.at(site.fraction - site.from_space * offset);
    blocks.evaluate_one(lookup.find(domain.at(site.fraction)), back, &mut jets);
    Some(DVec3::new(jets[0][0], jets[1][0], jets[2][0]))
}
