//! Averages noise along the directions of a picture. Twin: `shaders/lic.wgsl`.

use crate::Result;
use crate::base::runtime::Progress;
use crate::plan::lic::Convolution;
use crate::plan::{ALIKE_SAMPLES, LEAST_ALIGNMENT};
use glam::Vec4;
use rayon::prelude::*;
use std::array::from_fn;

/// Neighbouring pixels that are followed together, so that each hides the waits of the others.
const GROUP: usize = 8;
/// Each goes both ways.
const WALKERS: usize = 2 * GROUP;

type Each = [f32; WALKERS];

/// Per pixel within the margin a number with a mean of 0 and a variance of about 1; 0 without a direction.
pub(crate) fn convolve(job: &Convolution, progress: &Progress) -> Result<Vec<f32>> {
    let [width, height] = job.size.map(|side| side - 2 * job.margin);
    let mut shades = crate::base::try_zeroed(width * height, "the texture")?;
    progress.expect(height);
    shades.par_chunks_mut(width).enumerate().try_for_each(|(y, row)| {
        with_simd!(_simd => for (index, group) in row.chunks_mut(GROUP).enumerate() {
            follow(job, [job.margin + index * GROUP, job.margin + y], group);
        });
        progress.advance(1)
    })?;
    Ok(shades)
}

#[inline(always)]
fn follow(job: &Convolution, [left, top]: [usize; 2], shades: &mut [f32]) {
    let (width, count) = (job.size[0], shades.len());
    let column = |walker: usize| left + (walker % GROUP).min(count - 1);
    let centres: [_; WALKERS] = from_fn(|walker| job.texels[top * width + column(walker)]);
    if centres.iter().all(|centre| centre[3] != 0.0) {
        return;
    }
    let signs: Each = from_fn(|walker| if walker < GROUP { 1.0 } else { -1.0 });
    let mut alive: Each = from_fn(|walker| 1.0 - centres[walker][3]);
    // Places count from the pixel, so that their rounding does not depend on where in a picture that is.
    let mut places = [[0.0; WALKERS]; 2];
    let mut directions: [Each; 2] = from_fn(|axis| from_fn(|i| signs[i] * centres[i][axis]));
    let (mut before, mut sums, mut squares) = (directions, [0.0; WALKERS], [0.0; WALKERS]);
    let starts: [[i32; WALKERS]; 2] = [from_fn(|i| column(i) as i32), [top as i32; WALKERS]];
    for sample in 1..=job.samples {
        let (mut corners, mut shares) = ([[0; WALKERS]; 2], [[0.0; WALKERS]; 2]);
        for axis in 0..2 {
            let last = job.size[axis].saturating_sub(2) as i32;
            for i in 0..WALKERS {
                // The method of Adams and Bashforth, which is of second order with one look per step.
                let direction = 1.5 * directions[axis][i] - 0.5 * before[axis][i];
                places[axis][i] += job.step * alive[i] * direction;
                let whole: f32 = places[axis][i].floor();
                shares[axis][i] = places[axis][i] - whole;
                corners[axis][i] = (starts[axis][i] + small_integer(whole)).max(0).min(last);
            }
        }
        let mut found = [[0.0; WALKERS]; 4];
        for i in 0..WALKERS {
            let first = corners[1][i] as usize * width + corners[0][i] as usize;
            let rows = &job.texels[first..first + width + 2];
            let along = |at: usize| Vec4::from(rows[at]).lerp(rows[at + 1].into(), shares[0][i]);
            [found[0][i], found[1][i], found[2][i], found[3][i]] =
                along(0).lerp(along(width), shares[1][i]).into();
        }
        let weight = 1.0 - (sample as f32 / (job.samples + 1) as f32).powi(2);
        before = directions;
        for i in 0..WALKERS {
            let (x, y) = (signs[i] * found[0][i], signs[i] * found[1][i]);
            let alignment = x * directions[0][i] + y * directions[1][i];
            alive[i] *= if (found[3][i] < 0.5) & (alignment > LEAST_ALIGNMENT) { 1.0 } else { 0.0 };
            let scale = alive[i] / (x * x + y * y + f32::MIN_POSITIVE).sqrt();
            (directions[0][i], directions[1][i]) = (x * scale, y * scale);
            sums[i] += alive[i] * weight * found[2][i];
            squares[i] += alive[i] * weight * weight;
        }
    }
    for (i, shade) in shades.iter_mut().enumerate() {
        // A short streak has as much contrast as a long one.
        let total: f32 = 1.0 + squares[i] + squares[i + GROUP];
        let sum = centres[i][2] + sums[i] + sums[i + GROUP];
        *shade = sum / (total * total.min(ALIKE_SAMPLES)).sqrt();
    }
}

/// A `whole` number of less than 2^22 in size. Unlike a cast, this has no cases, and so runs in SIMD.
#[inline(always)]
fn small_integer(whole: f32) -> i32 {
    const SHIFT: f32 = (3 << 22) as f32;
    (whole + SHIFT).to_bits() as i32 - SHIFT.to_bits() as i32
}
