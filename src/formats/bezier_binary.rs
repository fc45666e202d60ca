//! GoTools Bezier binaries (`.bb`): boxes, and Bernstein coefficients in single precision.

use super::SplineFile;
use super::input::try_with_capacity;
use super::patches::{checked_components, degree_of_order};
use crate::spline::rectangles::Budget;
use crate::{Basis, Bounds, Result, Spline};
use glam::DVec3;

/// Positions in the file, in words of four bytes.
const AXES_AT: usize = 1;
const COMPONENTS_AT: usize = 2;
const ORDERS_AT: usize = 3;
const COUNT_AT: usize = 6;
const DOMAIN_AT: usize = 7;
/// The head, without the ranges whose size depends on the components.
const FIXED_WORDS: usize = 15;

/// Whether `bytes` start with version 3, in either byte order.
pub(super) fn recognises(bytes: &[u8]) -> bool {
    matches!(bytes, [3, 0, 0, 0, ..] | [0, 0, 0, 3, ..])
}

struct Words<'a> {
    words: &'a [[u8; 4]],
    big_endian: bool,
}

impl Words<'_> {
    fn bits(&self, at: usize) -> u32 {
        let word = self.words[at];
        if self.big_endian { u32::from_be_bytes(word) } else { u32::from_le_bytes(word) }
    }

    fn integer(&self, at: usize, check: impl FnOnce(usize) -> Result<usize>) -> Result<usize> {
        check(self.bits(at) as usize).map_err(|error| error.at(format_args!("offset {}", 4 * at)))
    }

    fn real(&self, at: usize) -> Result<f64> {
        let value = f32::from_bits(self.bits(at));
        ensure!(value.is_finite(), Malformed, "offset {}: {value} is not finite", 4 * at);
        Ok(value.into())
    }

    fn bounds(&self, at: usize) -> Result<Bounds> {
        let point = |at| -> Result<DVec3> {
            Ok(DVec3::new(self.real(at)?, self.real(at + 1)?, self.real(at + 2)?))
        };
        let (low, high) = (point(at)?, point(at + 3)?);
        let proper = low.cmplt(high).all();
        ensure!(proper, Malformed, "offset {}: the box from {low} to {high} has no volume", 4 * at);
        Ok(Bounds::new(low, high))
    }
}

pub(super) fn read(bytes: &[u8]) -> Result<SplineFile> {
    let size = bytes.len();
    ensure!(size >= 4 * FIXED_WORDS, Malformed, "offset {size}: the file ends inside its head");
    let file = Words { words: bytes.as_chunks().0, big_endian: bytes[0] == 0 };
    file.integer(AXES_AT, |axes| {
        ensure!(axes == 3, Unsupported, "this is a {axes}D spline, not a volume");
        Ok(axes)
    })?;
    let components = file.integer(COMPONENTS_AT, checked_components)?;
    let degree = |axis: usize| file.integer(ORDERS_AT + axis, degree_of_order);
    let degree = [degree(0)?, degree(1)?, degree(2)?];
    let block = components * degree.iter().map(|p| p + 1).product::<usize>();
    let boxes_at = FIXED_WORDS + 2 * (components + 1);
    let count = file.integer(COUNT_AT, |count| {
        let needed = 4 * (boxes_at as u64 + count as u64 * (6 + block as u64));
        ensure!(
            needed == size as u64,
            Malformed,
            "{count} boxes need {needed} bytes, but the file has {size}: it is cut short, or the \
             head is wrong"
        );
        Budget::default().take_elements(count)?;
        Ok(count)
    })?;

    let domain = file.bounds(DOMAIN_AT)?;
    let mut boxes = try_with_capacity(count)?;
    for index in 0..count {
        let unit = file.bounds(boxes_at + 6 * index)?;
        boxes.push(Bounds::new(domain.at(unit.min()), domain.at(unit.max())));
    }
    let mut coefficients = try_with_capacity(count * block)?;
    for at in boxes_at + 6 * count..file.words.len() {
        coefficients.push(file.real(at)?);
    }
    let basis = Basis::bezier_of_precision(degree, &boxes, f32::EPSILON.into())
        .map_err(|error| error.at(format_args!("in the boxes from offset {}", 4 * boxes_at)))?;
    let patches = vec![Spline::new(basis, components, coefficients)?];
    Ok(SplineFile { format: "bb", patches, never_geometry: true })
}

#[cfg(test)]
mod tests {
    use crate::formats::testing::*;

    /// Two linear elements that halve `[1, 5] x [0, 1] x [0, 2]` along u.
    fn two_boxes(bytes: fn(u32) -> [u8; 4]) -> Vec<u8> {
        let head = [1., 0., 0., 5., 1., 2., 1.5, 1.5, 0., 0., 15., 15.];
        let boxes = [0., 0., 0., 0.5, 1., 1., 0.5, 0., 0., 1., 1., 1.];
        let reals = head.into_iter().chain(boxes).chain((0..16u8).map(f32::from));
        [3, 3, 1, 2, 2, 2, 2].into_iter().chain(reals.map(f32::to_bits)).flat_map(bytes).collect()
    }

    #[test]
    fn boxes_are_scaled_to_the_domain_in_either_byte_order() {
        for bytes in [u32::to_le_bytes, u32::to_be_bytes] {
            let blocks = &extract(two_boxes(bytes)).unwrap()[0];
            assert_eq!(blocks.mesh.knots, [vec![1.0, 3.0, 5.0], vec![0.0, 1.0], vec![0.0, 2.0]]);
            assert_eq!(blocks.block(1), [8.0, 9.0, 10.0, 11.0, 12.0, 13.0, 14.0, 15.0]);
        }
        let spline = &read(corpus_file("bezier_vector.bb")).unwrap().patches[0];
        assert_eq!((spline.basis().degree(), spline.basis().element_count()), ([2, 3, 2], 94));
    }

    #[test]
    fn broken_files_are_refused_with_offset_and_cause() {
        let clean = two_boxes(u32::to_le_bytes);
        for (offset, word, message) in [
            (4, 2, "offset 4: this is a 2D spline"),
            (8, u32::MAX, "offset 8: 4294967295 components are past the limit"),
            (16, 40, "offset 16: degree 39 is past the limit"),
            (24, u32::MAX, "offset 24: 4294967295 boxes need"),
            (88, 0, "offset 76: the box from"),
            (88, 0.75f32.to_bits(), "elements overlap"),
            (128, f32::NAN.to_bits(), "offset 128: NaN is not finite"),
        ] {
            let mut broken = clean.clone();
            broken[offset..][..4].copy_from_slice(&word.to_le_bytes());
            assert_refused(read(broken), message);
        }
        (4..clean.len()).for_each(|length| assert_refused(read(&clean[..length]), "offset"));
    }

    #[test]
    fn mutated_files_do_not_panic() {
        survives_mutation(&two_boxes(u32::to_le_bytes), |bytes| extract(bytes));
    }
}
