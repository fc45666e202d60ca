//! A rectangle of a frame: the rays of its pixels go out, and their light comes back.

use super::shading::Line;
use super::traversal::Ray;
use crate::Frame;
use crate::base::lanes::{Lanes, Simd, Vec3};
use crate::plan::{PixelLinear, Plan};
use glam::Vec4;

pub(super) const MOST_LANES: usize = 16;

/// The width and the height of a packet's pixels: as square as they can be.
#[inline(always)]
pub(super) const fn packet_size<V: Lanes>() -> [usize; 2] {
    let height = 1 << (V::COUNT.ilog2() / 2);
    [V::COUNT / height, height]
}

pub(super) struct Canvas<'a> {
    /// The pixel of the frame in its upper left corner.
    pub corner: [usize; 2],
    pub size: [usize; 2],
    /// The colours and depths of each row.
    rows: Vec<(&'a mut [[f32; 4]], &'a mut [f32])>,
}

impl<'a> Canvas<'a> {
    /// Rectangles of at most `size` that cover `frame`.
    pub fn divide(frame: &'a mut Frame, size: [usize; 2]) -> Vec<Self> {
        let (width, mut all) = (frame.size[0] as usize, Vec::<Self>::new());
        let rows = frame.colour.chunks_mut(width).zip(frame.depth.chunks_mut(width));
        for (y, (colours, depths)) in rows.enumerate() {
            for (column, row) in
                colours.chunks_mut(size[0]).zip(depths.chunks_mut(size[0])).enumerate()
            {
                if y % size[1] == 0 {
                    let rows = Vec::with_capacity(size[1]);
                    all.push(Self { corner: [column * size[0], y], size: [row.1.len(), 0], rows });
                }
                let canvas = &mut all[y / size[1] * width.div_ceil(size[0]) + column];
                canvas.rows.push(row);
                canvas.size[1] += 1;
            }
        }
        all
    }

    /// The rays of the packet that starts at the pixel `first`; `None` if they meet nothing that shows.
    #[inline(always)]
    pub fn rays<V: Lanes>(&self, simd: Simd<V>, plan: &Plan, first: [usize; 2]) -> Option<Ray<V>> {
        let (rays, width) = (&plan.rays, packet_size::<V>()[0]);
        let (left, top) = (self.corner[0] + first[0], self.corner[1] + first[1]);
        let window = plan.windows.at(left, top);
        if window.opens > window.closes {
            return None;
        }
        // Lanes past the edge get no ray.
        let mut depths = [V::Real::from(f32::NEG_INFINITY); MOST_LANES];
        for (lanes, (_, row)) in
            depths.chunks_mut(width).take(V::COUNT / width).zip(&self.rows[first[1]..])
        {
            lanes.iter_mut().zip(&row[first[0]..]).for_each(|(lane, &depth)| *lane = depth.into());
        }
        let depth = V::load(simd, &depths);
        let x = V::from_fn(simd, |lane| ((lane % width) as f32).into())
            + (left as f32 + 0.5 - 0.5 * rays.size[0] as f32);
        let y = V::from_fn(simd, |lane| ((lane / width) as f32).into())
            + (top as f32 + 0.5 - 0.5 * rays.size[1] as f32);
        let far =
            (depth - simd.splat_f64(rays.depth_at_zero)) * simd.splat_f64(1.0 / rays.depth_rate);
        let line = Line::new(at_pixel(&rays.origin, x, y), at_pixel(&rays.direction, x, y));
        Some(Ray::new(line, window, simd.splat_f64(rays.near), far))
    }

    /// Lays the light of a packet over what is there.
    #[inline(always)]
    pub fn store<V: Lanes>(&mut self, plan: &Plan, first: [usize; 2], ray: &Ray<V>) {
        let (simd, rays) = (ray.t.simd(), &plan.rays);
        let (colour, opacity) = ray.pixel.result(plan.cutoff);
        let depth = (ray.pixel.surface + ray.line.moved)
            .mul_add(simd.splat_f64(rays.depth_rate), simd.splat_f64(rays.depth_at_zero));
        let (mut parts, width) = ([[V::Real::from(0.0); MOST_LANES]; 5], packet_size::<V>()[0]);
        for (part, lanes) in parts.iter_mut().zip([colour.x, colour.y, colour.z, opacity, depth]) {
            lanes.store(part);
        }
        for (y, (colours, depths)) in
            self.rows[first[1]..].iter_mut().take(V::COUNT / width).enumerate()
        {
            let pixels = colours[first[0]..].iter_mut().zip(&mut depths[first[0]..]);
            for (x, (colour, depth)) in pixels.take(width).enumerate() {
                let of = |part: usize| parts[part][(y * width + x) % MOST_LANES].into() as f32;
                let own = Vec4::new(of(0), of(1), of(2), of(3));
                (*colour, *depth) =
                    ((own + (1.0 - of(3)) * Vec4::from(*colour)).into(), depth.min(of(4)));
            }
        }
    }
}

#[inline(always)]
fn at_pixel<V: Lanes>(linear: &PixelLinear, x: V, y: V) -> Vec3<V> {
    let simd = x.simd();
    simd.splat3_f64(linear.centre)
        .along(simd.splat3_f64(linear.right), x)
        .along(simd.splat3_f64(linear.down), y)
}
