//! Noise that is fixed in space, at any scale.

use glam::{DMat3, DVec3, Vec4};

/// A rotation that leaves no slice along the axes in a plane of the lattice.
const TURN: DMat3 = DMat3::from_cols_array(&[0.36, 0.48, -0.8, -0.8, 0.6, 0.0, 0.48, 0.64, 0.6]);
/// Odd numbers with no pattern in their bits: for the three axes, the octave, and mixing.
const FACTORS: [u64; 5] = [
    0x9e37_79b9_7f4a_7c15,
    0xc2b2_ae3d_27d4_eb4f,
    0x1656_67b1_9e37_79f9,
    0x27d4_eb2f_1656_67c5,
    0xd6e8_feb8_6659_fd93,
];

/// With features of about `size`, a mean of 0 and a variance of 1. It fades from one power of two to the
/// next, so that it stays the same as the size changes a little.
#[inline(always)]
pub(super) fn at(position: DVec3, size: f64) -> f32 {
    let (turned, level) = (TURN * position, (size.log2()).clamp(-1000.0, 1000.0));
    let (octave, coarse) = (level.floor() as i64, (level - level.floor()) as f32);
    let fine = 1.0 - coarse;
    (fine * of_octave(turned, octave) + coarse * of_octave(turned, octave + 1))
        / (fine * fine + coarse * coarse).sqrt()
}

/// Random values at the corners of cubes with a side of two to the `octave`, interpolated.
#[inline(always)]
fn of_octave(position: DVec3, octave: i64) -> f32 {
    let scaled = position * f64::from_bits(((1023 - octave) as u64) << 52);
    let (cube, [x, y, z, level, mixer]) = (scaled.floor(), FACTORS);
    let terms = cube.as_i64vec3().extend(octave).to_array().into_iter().zip([x, y, z, level]);
    let first = terms.fold(0, |sum: u64, (a, b)| sum.wrapping_add((a as u64).wrapping_mul(b)));
    let face = |start: u64| {
        Vec4::from([0, x, y, x.wrapping_add(y)].map(|step| {
            let mix = |bits: u64| (bits ^ bits >> 32).wrapping_mul(mixer);
            (mix(mix(start.wrapping_add(step))) >> 32) as i32 as f32
        }))
    };
    let (high, low) = ((scaled - cube).as_vec3(), (cube + 1.0 - scaled).as_vec3());
    let across = Vec4::new(low.x * low.y, high.x * low.y, low.x * high.y, high.x * high.y);
    let value = across.dot(face(first) * low.z + face(first.wrapping_add(z)) * high.z);
    // Interpolating lowers the variance between the corners, which would show as bands.
    let variance = (low * low + high * high).element_product() / 3.0;
    value / (i32::MAX as f32 * variance.sqrt())
}
