//! Ray casting with packets of neighbouring rays in SIMD lanes.
//! The files here have twins in `shaders/render/`.

mod curved;
mod entry;
mod isosurface;
mod polynomial;
mod ray;
mod surface;
mod transfer;
mod trim;
mod visit;
mod volume;
mod walk;

use crate::base::lanes::{Double, Lanes, Packet, Vec3};
use crate::base::runtime::Progress;
use crate::lookup::Bvh;
use crate::model::Facet;
use crate::plan::{Packed, Path, PixelLinear, Plan, Real};
use crate::{Frame, Result};
use ray::{Caster, Ray};
use rayon::prelude::*;
use std::sync::Arc;

/// The height of the tallest packet.
const PACKET_ROWS: usize = 4;

/// What the kernel reads.
struct Tables<'a, R> {
    plan: &'a Plan,
    values: Arc<Packed<R>>,
    geometry: Option<Geometry<R>>,
}

struct Geometry<R> {
    maps: Arc<Packed<R>>,
    facets: Arc<Bvh<Facet>>,
}

/// Draws the field of `plan` over `frame`, each ray ending at the depth that is there.
pub(super) fn cast_rays(plan: &Plan, frame: &mut Frame, progress: &Progress) -> Result<()> {
    if plan.precise {
        let tables = Tables::<f64>::new(plan)?;
        return for_each_band(frame, progress, |band| draw(Double(0.0), &tables, band));
    }
    let tables = Tables::<f32>::new(plan)?;
    for_each_band(
        frame,
        progress,
        |band| with_simd!(simd => draw(Packet::zero(simd), &tables, band)),
    )
}

impl<'a, R: Real> Tables<'a, R> {
    fn new(plan: &'a Plan) -> Result<Self> {
        let shape = &plan.field.shape;
        let geometry = match plan.path {
            Path::Straight { .. } => None,
            Path::Curved { .. } => {
                Some(Geometry { maps: Packed::of_shape(shape)?, facets: shape.facets()? })
            }
        };
        Ok(Self { plan, values: Packed::of_values(&plan.layer, plan.channels)?, geometry })
    }
}

struct Band<'a> {
    top: usize,
    colour: &'a mut [[f32; 4]],
    depth: &'a mut [f32],
}

fn for_each_band(frame: &mut Frame, progress: &Progress, draw: impl Fn(Band) + Sync) -> Result<()> {
    // In a tall band, packets find their elements in the cache; but each thread needs several bands.
    let rows = PACKET_ROWS
        * (frame.size[1] as usize / (12 * PACKET_ROWS * rayon::current_num_threads())).clamp(1, 4);
    let pixels = rows * frame.size[0] as usize;
    let bands = frame.colour.par_chunks_mut(pixels).zip(frame.depth.par_chunks_mut(pixels));
    progress.expect(bands.len());
    bands.enumerate().with_max_len(1).try_for_each(|(index, (colour, depth))| {
        draw(Band { top: index * rows, colour, depth });
        progress.advance(1)
    })
}

#[inline(always)]
fn draw<V: Lanes>(zero: V, tables: &Tables<V::Real>, band: Band) {
    let rays = &tables.plan.rays;
    let [width, height] = rays.size.map(|side| side as usize);
    let (rows, packet_height) = (band.depth.len() / width, 1 << (V::COUNT.ilog2() / 2));
    let packet_width = V::COUNT / packet_height;
    let mut caster = Caster::new(zero, tables);
    let across = zero.per_lane(|lane| ((lane % packet_width) as f32).into());
    let down = zero.per_lane(|lane| ((lane / packet_width) as f32).into());
    for left in (0..width).step_by(packet_width) {
        for top in (0..rows).step_by(packet_height) {
            let [first, last] = tables.plan.windows.at(left, band.top + top);
            if first > last {
                continue;
            }
            let pixel = |lane: usize| {
                let (x, y) = (left + lane % packet_width, top + lane / packet_width);
                (x < width && y < rows).then_some(y * width + x)
            };
            let limit = zero
                .per_lane(|lane| pixel(lane).map_or(f32::NEG_INFINITY, |at| band.depth[at]).into());
            let x = across + (left as f32 + 0.5 - 0.5 * width as f32);
            let y = down + ((band.top + top) as f32 + 0.5 - 0.5 * height as f32);
            let far =
                (limit - zero.rounded(rays.depth_at_zero)) * zero.rounded(1.0 / rays.depth_rate);
            let mut ray = Ray::new(
                at_pixel(&rays.origin, x, y),
                at_pixel(&rays.direction, x, y),
                zero.rounded(rays.near).max(zero + first),
                far.min(zero + last),
            );
            if !caster.cast(&mut ray) {
                continue;
            }
            let (colour, opacity) = ray.result(tables.plan.cutoff);
            let depth = (ray.surface + ray.moved)
                .mul_add(zero.rounded(rays.depth_rate), zero.rounded(rays.depth_at_zero));
            for (lane, at) in (0..V::COUNT).filter_map(|lane| Some((lane, pixel(lane)?))) {
                let of = |value: V| value.lane(lane).into() as f32;
                let (own, behind) =
                    ([colour.x, colour.y, colour.z, opacity].map(of), band.colour[at]);
                band.colour[at] = std::array::from_fn(|i| own[i] + (1.0 - own[3]) * behind[i]);
                band.depth[at] = band.depth[at].min(of(depth));
            }
        }
    }
}

#[inline(always)]
fn at_pixel<V: Lanes>(linear: &PixelLinear, x: V, y: V) -> Vec3<V> {
    x.vector(linear.centre).along(x.vector(linear.right), x).along(x.vector(linear.down), y)
}
