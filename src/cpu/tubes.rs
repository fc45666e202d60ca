//! Tubes: each pixel of a capsule's rectangle casts a ray at it. Twin: `shaders/tubes.wgsl`.

use crate::base::runtime::Progress;
use crate::plan::{Capsule, PALETTE_SIZE, TubePlan};
use crate::{Frame, Result};
use glam::{DVec2, DVec3, DVec4, Vec4};
use rayon::prelude::*;

/// Rows per task.
const STRIP: usize = 16;

/// Draws into `frame` wherever the tubes are nearer than its depth.
pub(crate) fn draw_tubes(plan: &TubePlan, frame: &mut Frame, progress: &Progress) -> Result<()> {
    let (capsules, rays) = (plan.capsules()?, &plan.rays);
    let [width, height] = frame.size.map(|side| side as usize);
    let rectangles: Vec<[[u32; 2]; 2]> =
        capsules.par_iter().map(|capsule| rectangle(plan, capsule)).collect();
    let mut strips = vec![Vec::new(); height.div_ceil(STRIP)];
    for (index, [low, high]) in rectangles
        .iter()
        .enumerate()
        .filter(|(_, [low, high])| low[0] < high[0] && low[1] < high[1])
    {
        strips[low[1] as usize / STRIP..(high[1] as usize).div_ceil(STRIP)]
            .iter_mut()
            .for_each(|strip| strip.push(index));
    }
    let middle = DVec2::from(frame.size.map(f64::from)) * 0.5;
    let rows =
        frame.colour.par_chunks_mut(STRIP * width).zip(frame.depth.par_chunks_mut(STRIP * width));
    progress.expect(strips.len());
    rows.zip(strips).enumerate().try_for_each(|(strip, ((colours, depths), members))| {
        for index in members {
            let ([low, high], top) =
                (rectangles[index].map(|corner| corner.map(|n| n as usize)), strip * STRIP);
            let ends = capsules[index].ends().map(|end| Vec4::from(end).as_dvec4());
            for y in low[1].max(top)..high[1].min(top + STRIP) {
                for x in low[0]..high[0] {
                    let (pixel, at) =
                        (DVec2::new(x as f64, y as f64) + 0.5 - middle, (y - top) * width + x);
                    let (origin, direction) = (rays.origin.at(pixel), rays.direction.at(pixel));
                    let Some(t) = meet_capsule(origin, direction, ends, plan.radius)
                        .filter(|&t| t >= rays.near)
                    else {
                        continue;
                    };
                    let depth = (rays.depth_at_zero + t * rays.depth_rate) as f32;
                    if depth < depths[at] {
                        (colours[at], depths[at]) =
                            (shade(plan, origin + t * direction, direction, ends), depth);
                    }
                }
            }
        }
        progress.advance(1)
    })
}

/// The first pixel that the capsule may cover, and the one past the last.
fn rectangle(plan: &TubePlan, capsule: &Capsule) -> [[u32; 2]; 2] {
    let reach =
        DVec3::from([0, 1, 2].map(|row| plan.projector.to_picture.row(row).length())) * plan.radius;
    let (mut low, mut high, mut in_front) = (DVec2::INFINITY, DVec2::NEG_INFINITY, false);
    for end in capsule.ends() {
        let centre = plan.projector.to_picture
            * (Vec4::from(end).as_dvec4().truncate() - plan.rays.origin.centre);
        in_front |= centre.z + reach.z >= plan.rays.near;
        for side in [-1.0, 1.0] {
            // A corner behind the eye is taken just in front of it, which throws it far off the picture.
            let w = (plan.projector.divisor.x
                + plan.projector.divisor.y * (centre.z + side * reach.z))
                .max(1e-9);
            (low, high) = (
                low.min((centre - reach).truncate() / w),
                high.max((centre + reach).truncate() / w),
            );
        }
    }
    let size = DVec2::from(plan.rays.size.map(f64::from));
    let pixel =
        |corner: DVec2| (corner + 0.5 * size + 0.5).clamp(DVec2::ZERO, size).as_uvec2().to_array();
    if in_front { [pixel(low), pixel(high)] } else { [[0; 2]; 2] }
}

/// Where the ray enters the capsule: its barrel, or else the ball at one end.
fn meet_capsule(origin: DVec3, direction: DVec3, [a, b]: [DVec4; 2], radius: f64) -> Option<f64> {
    let enter_ball = |offset: DVec3, direction: DVec3| {
        let speed = direction.length_squared();
        let nearest = -offset.dot(direction) / speed;
        let inside = radius * radius - (offset + nearest * direction).length_squared();
        (inside >= 0.0).then(|| nearest - (inside / speed).sqrt())
    };
    let (offset, span) = (origin - a.truncate(), (b - a).truncate());
    let (axis, length) = span.normalize_and_length();
    let across = |v: DVec3| v - v.dot(axis) * axis;
    let mut along = -direction.dot(axis);
    if length > 0.0 && across(direction).length_squared() > 1e-12 {
        let t = enter_ball(across(offset), across(direction))?;
        along = (offset + t * direction).dot(axis);
        if (0.0..=length).contains(&along) {
            return Some(t);
        }
    }
    enter_ball(if along > 0.0 { offset - span } else { offset }, direction)
}

/// Blinn-Phong, with the light at the eye.
fn shade(plan: &TubePlan, point: DVec3, direction: DVec3, [a, b]: [DVec4; 2]) -> [f32; 4] {
    use crate::plan::{TUBE_AMBIENT, TUBE_SHININESS, TUBE_SPECULAR};
    let span = (b - a).truncate();
    let centre = a.lerp(
        b,
        ((point - a.truncate()).dot(span) / span.length_squared().max(1e-30)).clamp(0.0, 1.0),
    );
    let facing =
        -(point - centre.truncate()).normalize().dot(direction.normalize()).min(0.0) as f32;
    let colour = Vec4::from(plan.palette[(centre.w * (PALETTE_SIZE - 1) as f64 + 0.5) as usize]);
    let lit = colour * (TUBE_AMBIENT + (1.0 - TUBE_AMBIENT) * facing)
        + TUBE_SPECULAR * facing.powf(TUBE_SHININESS);
    lit.min(Vec4::ONE).with_w(1.0).into()
}
