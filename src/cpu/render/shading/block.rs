//! The coefficients of each lane's element, and the field at a point of it.

use super::polynomial::{Coefficients, Shared, evaluate, specialised, values_at};
use crate::base::lanes::{Lanes, Simd, TINY, Triple, Vec3, each};
use crate::plan::{Channels, Packed, channel_size};
use crate::spline::tensor::principal;

/// Per lane the coefficients of its element.
pub(in crate::cpu::render) struct Block<'a, V: Lanes> {
    values: &'a Packed<V::Real>,
    channels: Channels,
    pub(super) coefficients: Vec<V>,
}

impl<'a, V: Lanes> Block<'a, V> {
    #[inline(always)]
    pub fn new(simd: Simd<V>, values: &'a Packed<V::Real>, channels: Channels) -> Self {
        Self {
            values,
            channels,
            coefficients: vec![simd.zero(); values.channels() * values.channel_size()],
        }
    }

    /// Gives each of `elements`, of which there must be one, to its lanes. Neighbouring rays are in few
    /// distinct elements, so this broadcast is much cheaper than a gather.
    #[inline(always)]
    pub fn load(&mut self, elements: &[(&[V::Real], V::Mask)]) {
        // The longest runs that fit in registers.
        match self.coefficients.len() {
            length if length % 28 == 0 && V::COUNT == 16 => {
                blend::<V, 28>(elements, &mut self.coefficients)
            }
            length if length % 14 == 0 => blend::<V, 14>(elements, &mut self.coefficients),
            length if length % 8 == 0 => blend::<V, 8>(elements, &mut self.coefficients),
            _ => blend::<V, 4>(elements, &mut self.coefficients),
        }
    }

    /// The same where nearly every lane has an element of its own. Those of a lane start at its place in
    /// `numbers`.
    #[inline(always)]
    pub fn gather(&mut self, numbers: &[V::Real], places: &[usize]) {
        let simd = self.coefficients[0].simd();
        for (index, out) in self.coefficients.as_chunks_mut::<4>().0.iter_mut().enumerate() {
            let numbers = &numbers[4 * index..];
            *out = V::transposed(
                simd,
                #[inline(always)]
                |lane| numbers[places[lane]..places[lane] + 4].as_chunks().0[0],
            );
        }
    }

    /// The positions that a geometry gives two points.
    #[inline(always)]
    pub fn positions_at(&self, points: [Vec3<V>; 2]) -> [Vec3<V>; 2] {
        let (values, mut channels) = (self.values, [[points[0].x.simd().splat(1.0); 2]; 4]);
        for (channel, coefficients) in
            channels.iter_mut().zip(self.coefficients.chunks(values.channel_size()))
        {
            *channel = specialised!(values.orders, values_at(coefficients, points));
        }
        let [x, y, z, weight] = channels;
        [
            Vec3::new(x[0], y[0], z[0]) * weight[0].recip(),
            Vec3::new(x[1], y[1], z[1]) * weight[1].recip(),
        ]
    }

    /// The scalar at `point`, in centred coordinates, and its gradient.
    #[inline(always)]
    pub fn scalar_at(&self, point: Vec3<V>) -> (V, Vec3<V>) {
        let (values, coefficients) = (self.values, &self.coefficients[..]);
        let (mut value, mut gradient) = channel_at(values, coefficients, 0, point);
        match self.channels {
            Channels::One(_) => {}
            Channels::All => {
                (value, gradient) = (value * value, gradient * value);
                for channel in 1..values.components {
                    let (component, slopes) = channel_at(values, coefficients, channel, point);
                    (value, gradient) =
                        (component.mul_add(component, value), gradient.along(slopes, component));
                }
                value = value.sqrt();
                gradient = gradient * (value + TINY).recip();
            }
            Channels::Principal(rank) => value.simd().outlined(
                #[inline(always)]
                || {
                    let (mut deviator, mut gradients) = ([value; 5], [gradient; 5]);
                    for i in 0..5 {
                        (deviator[i], gradients[i]) =
                            channel_at(values, coefficients, i + 1, point);
                    }
                    let (excess, slopes) = principal(deviator, rank);
                    value = value + excess;
                    for i in 0..5 {
                        gradient = gradient.along(gradients[i], slopes[i]);
                    }
                },
            ),
        }
        if values.rational {
            let (weight, slopes) = channel_at(values, coefficients, values.components, point);
            value = value / weight;
            gradient = gradient.along(slopes, -value) * weight.recip();
        }
        (value, gradient)
    }
}

#[inline(always)]
fn blend<V: Lanes, const RUN: usize>(elements: &[(&[V::Real], V::Mask)], out: &mut [V]) {
    let simd = out[0].simd();
    for (index, out) in out.as_chunks_mut::<RUN>().0.iter_mut().enumerate() {
        let (first, mut run) = (&elements[0].0.as_chunks::<RUN>().0[index], [simd.zero(); RUN]);
        for i in 0..RUN {
            run[i] = V::splat(simd, first[i]);
        }
        for (coefficients, lanes) in &elements[1..] {
            let other = &coefficients.as_chunks::<RUN>().0[index];
            for i in 0..RUN {
                run[i].set(*lanes, V::splat(simd, other[i]));
            }
        }
        *out = run;
    }
}

#[inline(always)]
fn channel_at<V: Lanes>(
    packed: &Packed<V::Real>,
    coefficients: &[V],
    channel: usize,
    point: Vec3<V>,
) -> (V, Vec3<V>) {
    let coefficients = coefficients.part(channel * packed.channel_size(), packed.channel_size());
    point.x.simd().outlined(
        #[inline(always)]
        || match packed.orders {
            [3, 3, 1] => evaluate([3, 3, 1], coefficients, point),
            orders => specialised!(orders, evaluate(coefficients, point)),
        },
    )
}

/// The position that a block of a geometry gives `point`, and the columns of its Jacobian.
#[inline(always)]
pub(in crate::cpu::render) fn map_at<V: Lanes>(
    maps: &Packed<V::Real>,
    coefficients: &[V::Real],
    point: Vec3<V>,
) -> (Vec3<V>, Triple<V>) {
    // Shapes are often linear along some axes and quadratic along the others.
    macro_rules! by_orders {
        ($($orders:tt)*) => {
            match maps.orders {
                $($orders => map_of_orders($orders, maps.rational, coefficients, point),)*
                orders => map_of_orders(orders, maps.rational, coefficients, point),
            }
        };
    }
    point.x.simd().outlined(
        #[inline(always)]
        || by_orders!([2, 2, 2] [2, 2, 3] [2, 3, 2] [3, 2, 2] [2, 3, 3] [3, 2, 3] [3, 3, 2] [3, 3, 3] [4, 4, 4] [2, 2, 1] [3, 3, 1] [4, 4, 1]),
    )
}

#[inline(always)]
fn map_of_orders<V: Lanes>(
    orders: [usize; 3],
    rational: bool,
    coefficients: &[V::Real],
    point: Vec3<V>,
) -> (Vec3<V>, Triple<V>) {
    let mut channels = [(point.x, point); 4];
    for (index, channel) in channels[..3 + usize::from(rational)].iter_mut().enumerate() {
        *channel = evaluate(orders, Shared(&coefficients[index * channel_size(orders)..]), point);
    }
    let [(x, dx), (y, dy), (z, dz), (weight, slopes)] = channels;
    let position = Vec3::new(x, y, z);
    let columns = Vec3::new(
        Vec3::new(dx.x, dy.x, dz.x),
        Vec3::new(dx.y, dy.y, dz.y),
        Vec3::new(dx.z, dy.z, dz.z),
    );
    if !rational {
        return (position, columns);
    }
    let factor = weight.recip();
    let position = position * factor;
    (position, each!(columns, slopes => columns.along(position, -slopes) * factor))
}
