//! The function whose zeros are an isosurface or a slice, and its control nets.

use super::{Clip, Job};
use crate::model::{Channels, Layer, Patch};
use crate::spline::{Blocks, Jet};
use crate::{Bounds, Figure, LookupKind, Plane, Result, Scalar};
use glam::DVec3;
use rayon::prelude::*;
use std::sync::Arc;

/// A value this near a level, as a share of the range, is on it and counts as below. So rounding cannot break
/// up a level that lies in a face.
const ON_LEVEL: f64 = 1e-11;

/// A surface through a volume, or a curve on a surface.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Level {
    /// Where this number of the first field has this value.
    Value(Scalar, f64),
    /// A plane in space.
    Plane(Plane),
    /// A sphere or a cylinder in space. Its inside is below it.
    Round(Round),
}

/// The points at one distance from a centre, or from an axis through it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Round {
    centre: DVec3,
    axis: Option<DVec3>,
    radius: f64,
}

impl Round {
    /// A sphere.
    pub fn sphere(centre: [f64; 3], radius: f64) -> Self {
        Self { centre: centre.into(), axis: None, radius }
    }

    /// An endless cylinder whose `axis` goes through `centre`.
    pub fn cylinder(centre: [f64; 3], axis: [f64; 3], radius: f64) -> Self {
        Self { axis: Some(axis.into()), ..Self::sphere(centre, radius) }
    }

    /// Per patch of `map` the way to each position from the centre, or from the axis.
    fn offsets(&self, map: &Layer) -> Result<Vec<Blocks>> {
        let Self { centre, axis, radius } = *self;
        let is_sound = centre.is_finite() && radius > 0.0 && radius.is_finite();
        ensure!(
            is_sound,
            Argument,
            "a sphere or a cylinder needs a finite centre, and a positive radius"
        );
        let axis = axis
            .map_or(Some(DVec3::ZERO), unit)
            .ok_or_else(|| error!(Argument, "the axis of a cylinder is zero"))?;
        let of_patch = |Patch { blocks, .. }: &Patch| {
            blocks.derive(&blocks.mesh, blocks.orders, 3, blocks.rational, |element| {
                let points = blocks.weighted_points(blocks.block(element)).into_iter();
                let moved = points.map(|point| {
                    let offset = point.truncate() - point.w * centre;
                    (offset - offset.dot(axis) * axis).extend(point.w)
                });
                moved
                    .flat_map(|point| point.to_array().into_iter().take(blocks.channels()))
                    .collect()
            })
        };
        Ok(map.patches.par_iter().map(of_patch).collect())
    }
}

fn unit(direction: DVec3) -> Option<DVec3> {
    (direction / direction.abs().max_element()).try_normalize()
}

/// The *height* over a level: positive on the side that is kept, and that triangles face away from.
#[derive(Clone)]
pub(in crate::export) struct LevelSet {
    pub layer: Arc<Layer>,
    channels: Channels,
    value: f64,
    sign: f64,
    /// Whether the height is a distance in space.
    pub is_distance: bool,
    /// Whether it is known to have no jump within a patch.
    pub is_continuous: bool,
    /// Whether heights have the opposite sign of what was asked for.
    pub is_reversed: bool,
    /// Only a greater height counts as positive.
    pub zero: f64,
    /// The height that a triangle may have.
    pub allowed: f64,
    /// The difference of the greatest and the least height.
    pub spread: f64,
    /// The least value.
    least: f64,
}

impl LevelSet {
    pub fn new(job: &Job, level: Level) -> Result<Self> {
        let (layer, channels, value, sign, allowed) = match level {
            Level::Value(scalar, value) => {
                ensure!(value.is_finite(), Argument, "the isovalue is {value}");
                let (layer, channels) = job.first.select(scalar)?;
                let [low, high] = job.first.range(scalar)?;
                (layer, channels, value, 1.0, job.value_share * (high - low))
            }
            Level::Plane(Plane { origin, normal }) => {
                let normal = unit(normal.into()).filter(|_| DVec3::from(origin).is_finite());
                let normal = normal.ok_or_else(|| {
                    error!(Argument, "a plane needs a finite origin, and a normal that is not zero")
                })?;
                let (map, rows) = (&job.first.shape.map, [normal.to_array().to_vec()]);
                let blocks = map.patches.par_iter().map(|patch| patch.blocks.mixed(&rows));
                let layer = Arc::new(Layer::new(blocks.collect(), LookupKind::Forest, &[map])?);
                (layer, Channels::One(0), normal.dot(origin.into()), -1.0, job.distance)
            }
            Level::Round(round) => {
                let map = &job.first.shape.map;
                let layer = Arc::new(Layer::new(round.offsets(map)?, LookupKind::Forest, &[map])?);
                (layer, Channels::All, round.radius, -1.0, job.distance)
            }
        };
        let [low, high] = layer.hull(channels)?;
        let zero = ON_LEVEL * (high - low) + 1e-14 * low.abs().max(high.abs());
        Ok(Self {
            layer,
            channels,
            value,
            sign,
            is_distance: !matches!(level, Level::Value(..)),
            is_continuous: match level {
                Level::Plane(_) | Level::Round(_) => job.first.shape.map.is_continuous(),
                Level::Value(scalar, _) => !scalar.is_broken() && job.first.values.is_continuous(),
            },
            is_reversed: false,
            zero,
            allowed: allowed.max(100.0 * zero),
            spread: high - low,
            least: low,
        })
    }

    pub fn of_clip(job: &Job, clip: Clip) -> Result<Self> {
        let (level, sign) = match clip {
            Clip::Below(level) => (level, -1.0),
            Clip::Above(level) => (level, 1.0),
        };
        Ok(Self { sign, ..Self::new(job, level)? })
    }

    pub(super) fn may_be_reached(&self) -> bool {
        (-self.zero..=self.spread + self.zero).contains(&(self.value - self.least))
    }

    pub(super) fn reversed(self) -> Self {
        Self { sign: -self.sign, is_reversed: true, ..self }
    }

    /// The height and its gradient, from the `jets` of the components.
    pub(super) fn height(&self, jets: &[Jet]) -> (f64, DVec3) {
        let slopes = |jet: &Jet| DVec3::from_slice(&jet[1..]);
        let (value, gradient) = match self.channels {
            Channels::One(component) => (jets[component][0], slopes(&jets[component])),
            Channels::All => {
                let length = jets.iter().map(|jet| jet[0] * jet[0]).sum::<f64>().sqrt();
                let sum: DVec3 = jets.iter().map(|jet| jet[0] * slopes(jet)).sum();
                (length, sum / (length + f64::MIN_POSITIVE))
            }
            Channels::Principal(_) => {
                let step = 1e-7 * self.spread + f64::MIN_POSITIVE;
                let moved = |which: usize| {
                    let part = |i: usize| jets[i][0] + if i == which { step } else { 0.0 };
                    self.channels.value(&std::array::from_fn::<_, 6, _>(part))
                };
                let value = moved(usize::MAX);
                (value, (0..6).map(|i| (moved(i) - value) / step * slopes(&jets[i])).sum())
            }
        };
        (self.sign * (value - self.value), self.sign * gradient)
    }

    /// Bounds on the height in a `block` of `patch`.
    pub fn hull(&self, patch: usize, block: &[f64]) -> [f64; 2] {
        let hull = self.channels.hull(&self.layer.patches[patch].blocks, block);
        let [a, b] = hull.map(|end| self.sign * (end - self.value));
        [a.min(b), a.max(b)]
    }

    /// The net over `span`, in fractions of the cube of `patch`, which lies in `element`.
    pub(super) fn net(&self, patch: usize, element: usize, span: &Bounds) -> HeightNet<'_> {
        let blocks = &self.layer.patches[patch].blocks;
        let domain = blocks.mesh.domain();
        let is_whole = domain.fractions(&blocks.mesh.element(element)) == *span;
        let block = if blocks.figure != Figure::Box || is_whole {
            blocks.collapsed(blocks.block(element)).into_owned()
        } else {
            let part = Bounds::new(domain.at(span.min()), domain.at(span.max()));
            blocks.restricted(element, &part, blocks.orders)
        };
        let numbers = match self.channels {
            Channels::One(component) => self.weighted_heights(blocks, &block, component),
            _ => block,
        };
        HeightNet { level: self, patch, orders: blocks.orders, numbers }
    }

    /// The height times the weight has the same zeros, and is a polynomial.
    fn weighted_heights(&self, blocks: &Blocks, block: &[f64], component: usize) -> Vec<f64> {
        let (points, weight) = (block.chunks_exact(blocks.channels()), |c: &[f64]| {
            *c.get(blocks.components).unwrap_or(&1.0)
        });
        let scale = self.sign / points.clone().map(weight).fold(0.0, f64::max);
        points.map(|c| scale * (c[component] - self.value * weight(c))).collect()
    }
}

/// The Bernstein coefficients that give the height in a box: its own if it has any, or else those of all channels.
pub(super) struct HeightNet<'a> {
    level: &'a LevelSet,
    patch: usize,
    pub orders: [usize; 3],
    numbers: Vec<f64>,
}

impl HeightNet<'_> {
    fn is_plain(&self) -> bool {
        matches!(self.level.channels, Channels::One(_))
    }

    /// Whether it has degree 1 at most, which on a simplex makes the level flat.
    pub fn is_linear(&self) -> bool {
        self.is_plain() && self.orders.iter().all(|&order| order <= 2)
    }

    /// Numbers from one coefficient to the next along `axis`; 0 gives the numbers in one.
    fn stride(&self, axis: usize) -> usize {
        self.numbers.len() / self.orders[axis..].iter().product::<usize>()
    }

    pub fn hull(&self) -> [f64; 2] {
        if !self.is_plain() {
            return self.level.hull(self.patch, &self.numbers);
        }
        self.numbers.iter().fold([f64::INFINITY, f64::NEG_INFINITY], widened)
    }

    /// The least and the greatest slope along `axis`, per side of the box. Only those of a plain net are bounds.
    pub fn slopes(&self, axis: usize) -> [f64; 2] {
        let (order, stride, width) = (self.orders[axis], self.stride(axis), self.stride(0));
        if order == 1 {
            return [0.0; 2];
        }
        let (mut slopes, mut middle) = ([f64::INFINITY, f64::NEG_INFINITY], Vec::new());
        for slab in self.numbers.chunks_exact(order * stride) {
            if self.is_plain() {
                let pairs = slab.iter().zip(&slab[stride..]);
                slopes = pairs.fold(slopes, |slopes, (a, b)| widened(slopes, &(b - a)));
                continue;
            }
            for (a, b) in slab.chunks_exact(width).zip(slab[stride..].chunks_exact(width)) {
                // A magnitude may dip between two coefficients.
                middle.clear();
                middle.extend(a.iter().zip(b).map(|(a, b)| 0.5 * (a + b)));
                let [a, middle, b] = [a, &middle, b].map(|c| self.level.hull(self.patch, c)[0]);
                slopes = [2.0 * (middle - a), 2.0 * (b - middle)].iter().fold(slopes, widened);
            }
        }
        slopes.map(|slope| slope * (order - 1) as f64)
    }

    /// The height at a corner, or the same times a weight of at most one.
    pub fn at_corner(&self, corner: usize) -> f64 {
        let (width, [nu, nv, nw]) = (self.stride(0), self.orders);
        let [i, j, k] =
            [(corner & 1) * (nu - 1), (corner >> 1 & 1) * (nv - 1), (corner >> 2) * (nw - 1)];
        let numbers = &self.numbers[((k * nv + j) * nu + i) * width..][..width];
        if self.is_plain() { numbers[0] } else { self.level.hull(self.patch, numbers)[0] }
    }

    /// The net of `face`, which is numbered as in [`super::Zone::faces_at`].
    pub fn on_face(&self, face: usize) -> Self {
        let (order, stride) = (self.orders[face / 2], self.stride(face / 2));
        let slabs = self.numbers.chunks_exact(order * stride);
        let numbers = slabs.flat_map(|slab| &slab[face % 2 * (order - 1) * stride..][..stride]);
        let mut side = Self { numbers: numbers.copied().collect(), ..*self };
        side.orders[face / 2] = 1;
        side
    }

    /// The parts before and after `share` of `axis`.
    pub fn split(self, axis: usize, share: f64) -> [Self; 2] {
        let (level, patch, orders, stride) =
            (self.level, self.patch, self.orders, self.stride(axis));
        crate::spline::bernstein::parts(self.numbers, stride, orders[axis], |a, b| {
            a + share * (b - a)
        })
        .map(|numbers| Self { level, patch, orders, numbers })
    }
}

fn widened([low, high]: [f64; 2], &x: &f64) -> [f64; 2] {
    [if x < low { x } else { low }, if x > high { x } else { high }]
}
