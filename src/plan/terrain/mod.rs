//! The graph of a height over a parallelogram, in whose parameters rays are straight.

mod pyramid;

use super::{Channels, Normalisation, Rays, Windows};
use crate::model::{Layer, Shape};
use crate::{Bounds, Result};
use glam::{DAffine3, DVec3};
pub(crate) use pyramid::Pyramid;
use std::sync::Arc;

/// Rays start this far over and under the terrain, in scene units: far more than rounding.
const MARGIN: f64 = 2e-5;
/// With heights of fewer scene units, those of a ray would be too large for f32.
const LEAST_SCALE: f64 = 1e-6;
/// The windows are those of the level of the pyramid with this side. A finer one costs more to project
/// than it saves.
const PROJECTED_SIDE: usize = 128;

pub(crate) struct Terrain {
    pub heights: Arc<Layer>,
    pub pyramid: Arc<Pyramid>,
    /// Takes a position to two fractions and a normalised height.
    pub from_space: DAffine3,
    /// A normalised height of one in scene units.
    scale: f64,
}

impl Terrain {
    /// `None` unless `shape` is one.
    pub fn of(shape: &Shape, rays: &Rays) -> Result<Option<Self>> {
        let Some(terrain) = &shape.terrain else { return Ok(None) };
        let (heights, diagonal) = (terrain.heights.clone(), shape.bounds.diagonal());
        let normalisation = Normalisation::of(&heights, Channels::One(0))?;
        let place = DAffine3::from_scale(DVec3::splat(diagonal.recip()))
            * DAffine3::from_translation(-rays.anchor)
            * terrain.place
            * DAffine3::from_translation(normalisation.offset * DVec3::Z)
            * DAffine3::from_scale(DVec3::ONE.with_z(normalisation.scale));
        let scale = place.matrix3.z_axis.length();
        if scale < LEAST_SCALE {
            return Ok(None);
        }
        let pyramid =
            heights.cache.get(0, || Ok(Pyramid::new(&heights.patches[0], normalisation)))?;
        Ok(Some(Self { heights, pyramid, from_space: place.inverse(), scale }))
    }

    /// Rays are followed between these two normalised heights.
    pub fn span(&self) -> [f32; 2] {
        let all = self.pyramid.boxes(1).fold(Bounds::EMPTY, Bounds::union);
        [all.low[2] - MARGIN / self.scale, all.high[2] + MARGIN / self.scale].map(|end| end as f32)
    }

    /// A ray that comes this near in normalised height has met the terrain.
    pub fn noise(&self) -> f32 {
        2.0 * f32::EPSILON * (1.0 + self.scale.recip() as f32)
    }

    /// The side of the level of the pyramid that rays start at, which their windows bring them near to.
    pub fn first_side(&self) -> usize {
        self.pyramid.side.min(4 * PROJECTED_SIDE)
    }

    pub fn windows(&self, rays: &Rays) -> Windows {
        let (place, rows) = (self.from_space.inverse(), self.from_space.matrix3.transpose());
        let margin = MARGIN * DVec3::from([0, 1, 2].map(|axis| rows.col(axis).length()));
        let boxes = self.pyramid.boxes(self.pyramid.side.min(PROJECTED_SIDE));
        Windows::round(boxes.map(|cell| cell.padded(margin)).collect(), place, rays)
    }
}
