//! The volume along many segments through one element, in equal steps.
//!
//! With one element for all lanes, its block is evaluated straight from broadcast coefficients, and a
//! table classifies the values. Samples wait in a queue, and are then evaluated in one loop and
//! composited in another. The turns of each are short and do not depend on each other, so the processor
//! overlaps several.

use super::pixel::brightness;
use super::polynomial::specialised;
use super::tabled::{absorb, entry, jet_at, scalars_at};
use super::{Line, Pixel};
use crate::base::lanes::{Lanes, Offsets, Simd, Triple, Vec3};
use crate::plan::{GAUSS_POINT, Packed, Table};

/// Samples that may wait: few enough to stay in the first cache.
const QUEUE: usize = 64;
/// A packet of rays that are straight in parameters. What one loop reads lies together.
#[repr(C, align(64))]
pub(in crate::cpu::render) struct Beam<V> {
    /// The lengths between which each ray is drawn; none if it goes another way, or has no light left.
    pub start: V,
    pub end: V,
    /// One over `direction`.
    pub inverse: Vec3<V>,
    /// The line in fractions of the parameter box, by its length in space.
    pub origin: Vec3<V>,
    pub direction: Vec3<V>,
    pub pixel: Pixel<V>,
    pub line: Line<V>,
}

/// Where the rays of one beam cross an element.
#[derive(Clone, Copy)]
pub(in crate::cpu::render) struct Crossing<V> {
    /// How far along they enter, and how far they go in it: zero where they miss.
    pub start: V,
    pub length: V,
    pub beam: usize,
}

#[derive(Clone, Copy, Default)]
pub(in crate::cpu::render) struct Element<'a> {
    pub coefficients: &'a [f32],
    /// A fraction of the parameter box times `scale`, plus `shift`, is a centred coordinate.
    pub scale: [f32; 3],
    pub shift: [f32; 3],
    /// See [`dither`](super::dither).
    pub dither: f32,
}

#[derive(Clone, Copy)]
struct Sample<V> {
    /// In centred coordinates.
    point: Vec3<V>,
    /// The length of ray that it stands for.
    length: V,
}

/// The state of one thread.
pub(in crate::cpu::render) struct BundleShader<'a, V: Lanes> {
    pub table: &'a Table,
    values: &'a Packed<f32>,
    /// The gradients of the fractions in space, if the volume is lit.
    lighting: Option<Triple<V>>,
    /// The queue: the first `waiting` of each of these arrays.
    waiting: usize,
    samples: [Sample<V>; QUEUE + 1],
    /// The beam of each sample, and its place in `elements`.
    owners: [(u16, u8); QUEUE],
    entries: [Offsets<V>; QUEUE],
    brightness: [V; QUEUE],
    /// Each stands at the place of its first sample.
    elements: [Element<'a>; QUEUE],
}

impl<'a, V: Lanes<Real = f32>> BundleShader<'a, V> {
    #[inline(always)]
    pub fn new(
        simd: Simd<V>,
        table: &'a Table,
        values: &'a Packed<f32>,
        lighting: Option<Triple<V>>,
    ) -> Self {
        let zero = simd.zero();
        Self {
            table,
            values,
            lighting,
            waiting: 0,
            samples: [Sample { point: Vec3::all(zero), length: zero }; QUEUE + 1],
            owners: [(0, 0); QUEUE],
            entries: [Offsets::of(zero); QUEUE],
            brightness: [zero; QUEUE],
            elements: [Element::default(); QUEUE],
        }
    }

    /// Takes `count` samples on each segment, as [`sample_counts`](super::sample_counts) gives it. The
    /// pixels of `beams` have all of them only after [`Self::flush`].
    #[inline(always)]
    pub fn shade(
        &mut self,
        element: &Element<'a>,
        count: u8,
        crossings: &[Crossing<V>],
        beams: &mut [Beam<V>],
    ) {
        for crossings in crossings.chunks(QUEUE / 2) {
            if count == 1 {
                self.enqueue(element, [0.5], 1.0, crossings, beams);
                continue;
            }
            let share = f32::from(count).recip();
            for step in (0..count / 2).map(f32::from) {
                let places =
                    [(step + GAUSS_POINT) * 2.0 * share, (step + 1.0 - GAUSS_POINT) * 2.0 * share];
                self.enqueue(element, places, share, crossings, beams);
            }
        }
    }

    /// Adds samples at the shares `places` of each segment, each of which stands for `share` of it.
    #[inline(always)]
    fn enqueue<const N: usize>(
        &mut self,
        element: &Element<'a>,
        places: [f32; N],
        share: f32,
        crossings: &[Crossing<V>],
        beams: &mut [Beam<V>],
    ) {
        if self.waiting + N * crossings.len() > QUEUE {
            self.flush(beams);
        }
        let (simd, first) = (self.brightness[0].simd(), self.waiting % QUEUE);
        let (scale, shift) = (simd.splat3(element.scale), simd.splat3(element.shift));
        self.elements[first] = *element;
        for (index, crossing) in crossings.iter().enumerate() {
            let (Beam { origin, direction, .. }, crossing) = (&beams[crossing.beam], *crossing);
            let (origin, direction) = (*origin, *direction);
            for i in 0..N {
                let fraction =
                    origin.along(direction, crossing.length.mul_add(places[i], crossing.start));
                // Two samples of a beam lie apart, so that compositing one need not wait for the other.
                let slot = (first + i * crossings.len() + index) % QUEUE;
                self.samples[slot] = Sample {
                    point: fraction.mul_add(scale, shift),
                    length: crossing.length * share,
                };
                self.owners[slot] = (crossing.beam as u16, first as u8);
            }
        }
        self.waiting += N * crossings.len();
        if N == 1 {
            // Samples are evaluated in pairs of one element. One of no length makes up an odd number.
            self.samples[self.waiting].length = simd.zero();
            self.waiting = self.waiting.next_multiple_of(2);
        }
    }

    /// Adds the light of the samples that wait, front to back.
    #[inline(always)]
    pub fn flush(&mut self, beams: &mut [Beam<V>]) {
        self.brightness[0].simd().outlined(
            #[inline(always)]
            || {
                let (count, Packed { orders, components, .. }) =
                    (std::mem::take(&mut self.waiting).min(QUEUE), self.values);
                match (self.lighting, *components) {
                    (None, 1) => specialised!(*orders, classify(1, count, self)),
                    (None, components) => specialised!(*orders, classify(components, count, self)),
                    (Some(gradients), 1) => {
                        specialised!(*orders, classify_lit(1, count, &gradients, beams, self))
                    }
                    (Some(gradients), components) => specialised!(
                        *orders,
                        classify_lit(components, count, &gradients, beams, self)
                    ),
                }
                match self.lighting {
                    None => self.composite::<false>(count, beams),
                    Some(_) => self.composite::<true>(count, beams),
                }
            },
        );
    }

    #[inline(always)]
    fn composite<const LIT: bool>(&self, count: usize, beams: &mut [Beam<V>]) {
        let rows = self.table.entries.as_ref();
        for slot in 0..count {
            let (pixel, length) =
                (&mut beams[usize::from(self.owners[slot].0)].pixel, self.samples[slot].length);
            absorb(
                pixel,
                rows.gather(&self.entries[slot]),
                length,
                LIT.then_some(self.brightness[slot]),
            );
        }
    }
}

/// Finds the entries of the first `count` samples.
#[inline(always)]
fn classify<V: Lanes<Real = f32>>(
    orders: [usize; 3],
    components: usize,
    count: usize,
    shader: &mut BundleShader<V>,
) {
    let scale = [shader.table.start, shader.table.rate];
    for slot in (0..count / 2).map(|pair| 2 * pair) {
        let element = &shader.elements[usize::from(shader.owners[slot].1) % QUEUE];
        let points = [shader.samples[slot].point, shader.samples[slot + 1].point];
        let values = scalars_at(orders, components, element.coefficients, points);
        shader.entries[slot] = entry(values[0], scale, element.dither);
        shader.entries[slot + 1] = entry(values[1], scale, element.dither);
    }
}

/// The same with the brightness.
#[inline(always)]
fn classify_lit<V: Lanes<Real = f32>>(
    orders: [usize; 3],
    components: usize,
    count: usize,
    gradients: &Triple<V>,
    beams: &[Beam<V>],
    shader: &mut BundleShader<V>,
) {
    let (simd, scale) = (gradients.x.x.simd(), [shader.table.start, shader.table.rate]);
    for slot in 0..count {
        let (point, element) = (
            shader.samples[slot].point,
            &shader.elements[usize::from(shader.owners[slot].1) % QUEUE],
        );
        let (value, gradient) = jet_at(orders, components, element.coefficients, point);
        // The point has served, and its place takes the gradient.
        shader.samples[slot].point = gradient * simd.splat3(element.scale);
        shader.entries[slot] = entry(value, scale, element.dither);
    }
    for slot in 0..count {
        let (gradient, beam) =
            (shader.samples[slot].point, &beams[usize::from(shader.owners[slot].0)]);
        shader.brightness[slot] =
            brightness(gradient.dot(beam.direction), gradients.blend(gradient).length());
    }
}
