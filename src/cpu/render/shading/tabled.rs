//! Samples of the volume that a table classifies, taken straight from the coefficients of one element.

use super::polynomial::{Shared, evaluate, mul_add_each, specialised, values_at};
use super::{Gradients, Line, Pixel};
use crate::base::lanes::{Lanes, Offsets, TINY, Vec3};
use crate::plan::{ENTRIES, GAUSS_POINT, Packed, Table, channel_size};

/// The factors of `d`, `d^2` and `d^3` in `(1 - exp(-d)) / d`, fitted within 4e-6 up to the greatest
/// optical depth of a sample.
const ABSORPTION: [f32; 3] = [-0.499_840_7, 0.164_683_3, -0.034_525_28];

/// From 0 to 1, and different from one element to the next. It moves the point at which a value is
/// rounded to an entry, so that the rounding does not add up along a ray.
#[inline(always)]
pub(in crate::cpu::render) fn dither(element: u32) -> f32 {
    /// The golden ratio's share of 2^32, whose multiples spread evenly.
    const GOLDEN: u32 = 0x9e37_79b9;
    (element.wrapping_mul(GOLDEN) >> 8) as f32 / (1 << 24) as f32
}

/// The entry of the table for `value`.
#[inline(always)]
pub(super) fn entry<V: Lanes>(value: V, [start, rate]: [f32; 2], dither: f32) -> Offsets<V> {
    Offsets::of(
        value.mul_add(rate, value.simd().splat(dither) - start * rate).clamp(0.0, ENTRIES as f32),
    )
}

/// The one component, or the magnitude of all, at two points.
#[inline(always)]
pub(super) fn scalars_at<V: Lanes>(
    orders: [usize; 3],
    components: usize,
    coefficients: &[V::Real],
    points: [Vec3<V>; 2],
) -> [V; 2] {
    let values = values_at(orders, Shared(coefficients), points);
    if components == 1 {
        return values;
    }
    let mut squares = [values[0] * values[0], values[1] * values[1]];
    for channel in 1..components {
        let parts =
            values_at(orders, Shared(&coefficients[channel * channel_size(orders)..]), points);
        squares = mul_add_each(parts, parts, squares);
    }
    [squares[0].sqrt(), squares[1].sqrt()]
}

/// The same at one point, with its gradient.
#[inline(always)]
pub(super) fn jet_at<V: Lanes>(
    orders: [usize; 3],
    components: usize,
    coefficients: &[V::Real],
    point: Vec3<V>,
) -> (V, Vec3<V>) {
    let (value, gradient) = evaluate(orders, Shared(coefficients), point);
    if components == 1 {
        return (value, gradient);
    }
    let (mut square, mut gradient) = (value * value, gradient * value);
    for channel in 1..components {
        let (part, slopes) =
            evaluate(orders, Shared(&coefficients[channel * channel_size(orders)..]), point);
        (square, gradient) = (part.mul_add(part, square), gradient.along(slopes, part));
    }
    (square.sqrt(), gradient * (square.sqrt() + TINY).recip())
}

/// Adds the light of `length` of a ray that has a row of the table.
#[inline(always)]
pub(super) fn absorb<V: Lanes>(
    pixel: &mut Pixel<V>,
    [r, g, b, density]: [V; 4],
    length: V,
    brightness: Option<V>,
) {
    let depth = density * length;
    let shielding = depth
        .mul_add(ABSORPTION[2], ABSORPTION[1])
        .mul_add(depth * depth, depth.mul_add(ABSORPTION[0], 1.0));
    let weight = pixel.light * length * shielding;
    let lit = match brightness {
        Some(brightness) => weight * brightness,
        None => weight,
    };
    pixel.colour = pixel.colour.along(Vec3::new(r, g, b), lit);
    pixel.light = (-weight).mul_add(density, pixel.light);
}

/// Rays in one element, along `start + t * tangent + t^2 * bend` in its centred coordinates.
pub(in crate::cpu::render) struct Passage<'a, V: Lanes> {
    pub coefficients: &'a [V::Real],
    pub dither: f32,
    pub curve: [Vec3<V>; 3],
    /// The first `t`, and how much it grows: zero for lanes that are elsewhere.
    pub from: V,
    pub duration: V,
}

impl<V: Lanes> Passage<'_, V> {
    /// Adds its volume in so many equal Gauss `steps`. It is lit if there are `gradients`: those of the
    /// centred coordinates, by the `t` of the curve. Lanes that are elsewhere may hold NaN, which
    /// neither an entry nor a brightness passes on.
    #[inline(always)]
    pub fn shade(
        &self,
        (table, steps): (&Table, u8),
        values: &Packed<V::Real>,
        gradients: Option<&Gradients<V>>,
        line: &Line<V>,
        pixel: &mut Pixel<V>,
    ) {
        let ([start, tangent, bend], scale) = (self.curve, [table.start, table.rate]);
        let (mut t, step) = (self.from, self.duration * f32::from(steps).recip());
        let length = step * line.speed * 0.5;
        for _ in 0..steps {
            let [a, b] = [step.mul_add(GAUSS_POINT, t), step.mul_add(1.0 - GAUSS_POINT, t)];
            let points =
                [start.along(tangent.along(bend, a), a), start.along(tangent.along(bend, b), b)];
            if let Some(gradients) = gradients {
                for (t, point) in [(a, points[0]), (b, points[1])] {
                    let (value, gradient) = specialised!(
                        values.orders,
                        jet_at(values.components, self.coefficients, point)
                    );
                    let brightness = line.brightness(gradients.at(t).blend(gradient));
                    absorb(
                        pixel,
                        table.entries.gather(&entry(value, scale, self.dither)),
                        length,
                        Some(brightness),
                    );
                }
            } else {
                let [a, b] = specialised!(
                    values.orders,
                    scalars_at(values.components, self.coefficients, points)
                );
                for entry in &[entry(a, scale, self.dither), entry(b, scale, self.dither)] {
                    absorb(pixel, table.entries.gather(entry), length, None);
                }
            }
            t = t + step;
        }
    }
}
