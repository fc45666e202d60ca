//! Tubes as capsules, with what it takes to bound them on the picture.

use super::rays::{Projector, Rays};
use crate::{Result, TransferFunction, TubeOptions, Tubes, View};
use glam::DVec3;
use std::hash::BuildHasher;
use std::sync::Arc;

pub(crate) const PALETTE_SIZE: usize = 256;

/// Both ends in the tubes' scene units, each followed by its place in the palette from 0 to 1.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub(crate) struct Capsule {
    pub start: [f32; 4],
    pub end: [f32; 4],
}

impl Capsule {
    pub fn ends(&self) -> [[f32; 4]; 2] {
        [self.start, self.end]
    }
}

pub(crate) struct TubePlan<'a> {
    pub tubes: &'a Tubes,
    pub rays: Rays,
    pub radius: f64,
    pub palette: [[f32; 4]; PALETTE_SIZE],
    /// Stands for the scale of the colours, which is part of the capsules.
    pub key: u64,
    transfer: TransferFunction,
    pub projector: Projector,
}

impl<'a> TubePlan<'a> {
    pub fn new(tubes: &'a Tubes, options: &TubeOptions, view: &View) -> Result<Self> {
        let radius = options.radius.map_or(1.0 / 400.0, |radius| radius / tubes.bounds.diagonal());
        ensure!(
            radius > 0.0 && radius < 1e9,
            Argument,
            "the radius of the tubes is not a positive length"
        );
        let rays = Rays::new(view, &tubes.bounds, false)?;
        let transfer = options.transfer.clone().map_or_else(|| tubes.default_transfer(), Ok)?;
        let colour = |i: usize| {
            transfer.at(transfer.value_at(i as f64 / (PALETTE_SIZE - 1) as f64)).map(|c| c as f32)
        };
        Ok(Self {
            tubes,
            rays,
            radius,
            palette: std::array::from_fn(colour),
            key: rustc_hash::FxBuildHasher
                .hash_one((transfer.range().map(f64::to_bits), transfer.is_logarithmic())),
            transfer,
            projector: rays.projector(),
        })
    }

    pub fn capsules(&self) -> Result<Arc<Vec<Capsule>>> {
        let (tubes, range) = (self.tubes, self.transfer.range());
        let end = |i: usize| {
            let value =
                tubes.values.get(i).map_or(f64::NAN, |value| value.clamp(range[0], range[1]));
            let place = if value.is_nan() { 0.5 } else { self.transfer.fraction(range, value) };
            ((DVec3::from(tubes.points[i]) - tubes.bounds.centre()) / tubes.bounds.diagonal())
                .extend(place)
                .as_vec4()
                .to_array()
        };
        // A line of one point is a ball.
        let of_line = |pair: &[usize]| {
            let (first, count) = (pair[0], pair[1] - pair[0]);
            (count.min(2) / 2..count).map(move |i| Capsule {
                start: end(first + i.saturating_sub(1)),
                end: end(first + i),
            })
        };
        tubes.cache.get(self.key, || Ok(tubes.offsets.windows(2).flat_map(of_line).collect()))
    }
}
