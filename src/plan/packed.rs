//! The blocks of a layer as one flat array, in the form that rays and shaders evaluate.
//!
//! A block becomes a polynomial in powers of coordinates that run from -1 to 1 over the element.
//! That is the cheapest form to evaluate, and its differences are taken here in f64, so gradients
//! keep their precision on tiny elements.

use crate::base::lanes::Real;
use crate::base::memory::prefetch;
use crate::model::{Channels, Layer, Patch, Shape};
use crate::spline::Blocks;
use crate::spline::bernstein::{Conversion, convert};
use crate::{Figure, Result};
use rayon::prelude::*;
use std::array::from_fn;
use std::sync::Arc;

/// Numbers before an element's coefficients, which start with its [`Header`].
pub(crate) const HEADER: usize = size_of::<Header>() / size_of::<f32>();

/// What is known of an element without its coefficients.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub(crate) struct Header {
    /// The keys of its lower corner.
    pub low: [i32; 3],
    /// No normalised value on it is less.
    pub least: f32,
    /// The keys of its upper corner.
    pub high: [i32; 3],
    /// No normalised value on it is greater.
    pub greatest: f32,
}

impl Header {
    /// For a kernel that computes in `R`.
    pub(super) fn of<R: Real>(
        patch: &Patch,
        element: usize,
        channels: Channels,
        normalisation: Normalisation,
    ) -> Self {
        let keys = patch.lookup.keys.of_cell(&patch.blocks.mesh.cells[element]);
        let [least, greatest] = channels
            .hull(&patch.blocks, patch.blocks.block(element))
            .map(|end| normalisation.apply(end));
        // A kernel in f64 must find its values within the bounds too.
        let rounded =
            |value: f64, away: f64| (value + away * f64::from(f32::EPSILON) * value.abs()) as f32;
        let away = f64::from(R::EPSILON < f32::EPSILON);
        let (low, high) = (keys.low.map(u32::cast_signed), keys.high.map(u32::cast_signed));
        Self { low, least: rounded(least, -away), high, greatest: rounded(greatest, away) }
    }
}

/// Takes values into `[-1, 1]`. The offset is the value nearest to zero, which keeps both a small
/// variation on a large constant and a small background under a large peak.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Normalisation {
    pub offset: f64,
    pub scale: f64,
}

impl Normalisation {
    pub fn of(layer: &Layer, channels: Channels) -> Result<Self> {
        let [low, high] = layer.hull(channels)?;
        let offset = if channels == Channels::All { 0.0 } else { 0f64.clamp(low, high) };
        // The rounding noise of a constant field must not be blown up into a signal.
        let least = (1e-7 * offset.abs()).max(layer.resolution(channels)?);
        let scale = (high - offset).max(offset - low).max(least);
        Ok(Self { offset, scale: if scale > 0.0 { scale } else { 1.0 } })
    }

    /// The rounding that normalised values carry from f64, however small they are.
    pub fn noise(&self) -> f64 {
        1e-14 * (1.0 + self.offset.abs() / self.scale)
    }

    pub fn apply(&self, value: f64) -> f64 {
        (value - self.offset) / self.scale
    }
}

/// Per element a header, then the coefficients of each channel, u fastest, padded to fours.
/// Matches `shaders/layer.wgsl`.
pub(crate) struct Packed<R> {
    /// The highest of all patches; lower ones are filled with zeros.
    pub orders: [usize; 3],
    pub components: usize,
    /// If so, the weight is one more channel.
    pub rational: bool,
    /// What the components were divided by.
    pub scale: f64,
    /// Per patch the number of its first element.
    pub first_element: Vec<usize>,
    /// Numbers per element.
    pub stride: usize,
    pub numbers: Vec<R>,
}

impl<R: Real> Packed<R> {
    /// The values of a field.
    pub fn of_values(layer: &Layer, channels: Channels) -> Result<Arc<Self>> {
        layer.cache.get(channels.key(), || Self::of_values_uncached(layer, channels))
    }

    /// The same, for a back end that keeps a copy of its own.
    pub fn of_values_uncached(layer: &Layer, channels: Channels) -> Result<Self> {
        let normalisation = Normalisation::of(layer, channels)?;
        // Of a tensor, only the mean carries the offset.
        let rest = Normalisation { offset: 0.0, ..normalisation };
        Self::new(layer, channels, &|channel| if channel == 0 { normalisation } else { rest })
    }

    /// The maps of a shape, in scene units.
    pub fn of_shape(shape: &Shape) -> Result<Arc<Self>> {
        let (centre, scale) = (shape.bounds.centre(), shape.bounds.diagonal());
        shape.cache.get(0, || {
            Self::new(&shape.map, Channels::All, &|axis| Normalisation {
                offset: centre[axis],
                scale,
            })
        })
    }

    pub fn orders_of(layer: &Layer) -> [usize; 3] {
        from_fn(|a| layer.patches.iter().map(|patch| patch.blocks.orders[a]).max().unwrap_or(1))
    }

    fn new(
        layer: &Layer,
        channels: Channels,
        normalisation: &(dyn Fn(usize) -> Normalisation + Sync),
    ) -> Result<Self> {
        let taken = match channels {
            Channels::One(component) => component..component + 1,
            Channels::All | Channels::Principal(_) => 0..layer.components(),
        };
        let mut packed = Self {
            orders: Self::orders_of(layer),
            components: taken.len(),
            rational: layer.patches.iter().any(|patch| patch.blocks.rational),
            scale: normalisation(0).scale,
            first_element: Vec::new(),
            stride: 0,
            numbers: Vec::new(),
        };
        let mut elements = 0;
        for patch in &layer.patches {
            packed.first_element.push(elements);
            elements += patch.blocks.mesh.len();
        }
        let stride = HEADER + packed.channels() * packed.channel_size();
        let mut numbers: Vec<R> =
            crate::base::try_zeroed(elements * stride, "the blocks for drawing")?;
        let mut rest = &mut numbers[..];
        let parts: Vec<_> = (layer.patches.iter())
            .filter_map(|patch| rest.split_off_mut(..patch.blocks.mesh.len() * stride))
            .collect();
        let write = |scratch: &mut Scratch, patch: &Patch, element: usize, record: &mut [R]| {
            bytemuck::cast_slice_mut(&mut record[..HEADER])[0] =
                Header::of::<R>(patch, element, channels, normalisation(0));
            Self::load_on_key_box(patch, element, &mut scratch.block);
            let powers = scratch.powers(&patch.blocks, packed.orders);
            packed.write_channels(
                patch,
                powers,
                taken.clone(),
                normalisation,
                &mut record[HEADER..],
            );
        };
        layer.patches.par_iter().zip(parts).for_each_init(
            Scratch::default,
            |scratch, (patch, part)| {
                if part.len() == stride {
                    return write(scratch, patch, 0, part);
                }
                let records = part.par_chunks_mut(stride).enumerate().with_min_len(256);
                records.for_each_init(Scratch::default, |scratch, (element, record)| {
                    write(scratch, patch, element, record)
                });
            },
        );
        Ok(Self { numbers, stride, ..packed })
    }

    /// The block over the box that the element's keys stand for, which rounding may have moved.
    fn load_on_key_box(patch: &Patch, element: usize, block: &mut Vec<f64>) {
        let (blocks, keys) = (&patch.blocks, &patch.lookup.keys);
        let exact = blocks.mesh.element(element);
        let rounded = keys.parameters(&keys.of_cell(&blocks.mesh.cells[element]));
        let moved = ((rounded.min() - exact.min()).abs().max((rounded.max() - exact.max()).abs())
            / exact.size())
        .max_element();
        if (16.0 * f64::from(R::EPSILON)..0.25).contains(&moved) {
            *block = blocks.restricted(element, &rounded, blocks.orders);
        } else {
            block.clear();
            block.extend(&*blocks.extended(blocks.block(element)));
        }
    }

    fn write_channels(
        &self,
        patch: &Patch,
        powers: &[f64],
        taken: std::ops::Range<usize>,
        normalisation: &dyn Fn(usize) -> Normalisation,
        out: &mut [R],
    ) {
        let (blocks, size) = (&patch.blocks, self.channel_size());
        // Dividing all channels by a weight of the element changes nothing, and keeps them tame. The middle
        // of the box gives none if it is beyond a slanted face.
        let unit = match (blocks.rational, blocks.figure) {
            (false, _) => 1.0,
            (true, Figure::Box) => powers[blocks.components],
            (true, _) => blocks.block(0)[blocks.components],
        };
        let weight = |term: usize, all: &[f64]| {
            if blocks.rational { all[blocks.components] } else { f64::from(term == 0) }
        };
        let terms = || powers.chunks_exact(blocks.channels()).enumerate();
        for (channel, component) in taken.enumerate() {
            let Normalisation { offset, scale } = normalisation(channel);
            // Rounding noise would give a constant field a gradient, and lighting would show it.
            let (noise, factor) = (3e-14 * powers[component].abs(), 1.0 / (scale * unit));
            for (term, all) in terms() {
                let value = all[component] - offset * weight(term, all);
                out[channel * size + term] =
                    R::from_f64(if value.abs() > noise { value * factor } else { 0.0 });
            }
        }
        for (term, all) in terms().filter(|_| self.rational) {
            out[self.components * size + term] = R::from_f64(weight(term, all) / unit);
        }
    }

    pub fn channels(&self) -> usize {
        self.components + usize::from(self.rational)
    }

    /// Numbers per channel.
    pub fn channel_size(&self) -> usize {
        channel_size(self.orders)
    }

    #[inline(always)]
    pub fn records(&self, patch: usize) -> Records<'_, R> {
        let stride = self.stride.max(HEADER);
        Records { numbers: &self.numbers[self.first_element[patch] * stride..], stride }
    }
}

/// What one thread keeps from block to block.
#[derive(Default)]
struct Scratch {
    block: Vec<f64>,
    spare: Vec<f64>,
    /// With the orders that they are from.
    conversions: Option<([usize; 3], [Conversion; 3])>,
}

impl Scratch {
    /// Its block, which is one of `blocks` on a box, in centred powers up to `orders`.
    fn powers(&mut self, blocks: &Blocks, orders: [usize; 3]) -> &[f64] {
        self.conversions.take_if(|(from, _)| *from != blocks.orders);
        let make = || {
            (blocks.orders, from_fn(|a| Conversion::to_centred_powers(blocks.orders[a], orders[a])))
        };
        convert(
            &self.conversions.get_or_insert_with(make).1,
            blocks.channels(),
            &mut self.block,
            &mut self.spare,
        );
        &self.block
    }
}

#[inline(always)]
pub(crate) fn channel_size([nu, nv, nw]: [usize; 3]) -> usize {
    (nu * nv * nw).next_multiple_of(4)
}

/// The records from the first of one patch on.
#[derive(Clone, Copy)]
pub(crate) struct Records<'a, R> {
    numbers: &'a [R],
    stride: usize,
}

/// One element.
#[derive(Clone, Copy)]
pub(crate) struct Record<'a, R> {
    pub header: &'a Header,
    pub coefficients: &'a [R],
}

impl<'a, R: Real> Records<'a, R> {
    #[inline(always)]
    pub fn get(self, element: usize) -> Record<'a, R> {
        let (header, coefficients) =
            self.numbers[element * self.stride..][..self.stride].split_at(HEADER);
        Record { header: &bytemuck::cast_slice(header)[0], coefficients }
    }

    /// Starts to fetch a record, or the first part of a long one.
    #[inline(always)]
    pub fn prefetch(self, element: usize) {
        prefetch(self.numbers, element * self.stride, 128 / size_of::<R>());
    }
}
