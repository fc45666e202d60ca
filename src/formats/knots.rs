//! Knot vectors whose repeated knots were printed with different last digits.

/// Fewer digits than this in a file mean round numbers, not coarse printing.
const LEAST_DIGITS: usize = 6;
/// How small a sliver is beside the spans next to it. A graded mesh has no such leap.
const SLIVER: f64 = 0.01;

/// Makes knots equal that differ by one in the last digit of the longest knot, if the spans around
/// them are far longer, and they are not too many for one knot of `degree`.
pub(super) fn close_slivers(knots: &mut [f64], degree: usize) {
    let Some(size) = knots.last().map(|last| last - knots[0]) else { return };
    let near = |a: f64, b: f64, digits: usize| {
        let unit = 10f64.powf(a.abs().max(b.abs()).log10().floor() + 1.0 - digits as f64);
        (a - b).abs() <= (1.5 * unit).max(2e-14 * size)
    };
    if !knots.windows(2).any(|pair| pair[0] != pair[1] && near(pair[0], pair[1], LEAST_DIGITS)) {
        return;
    }
    let digits = knots.iter().map(|&knot| significant_digits(knot)).fold(LEAST_DIGITS, usize::max);
    let mut start = 0;
    while let Some(&first) = knots.get(start) {
        let end = start
            + 1
            + knots[start + 1..].iter().take_while(|&&knot| near(first, knot, digits)).count();
        let spread = knots[start..end].iter().map(|knot| (knot - first).abs()).fold(0.0, f64::max);
        let mut neighbours = knots[..start].last().into_iter().chain(knots.get(end));
        if end - start <= degree + 1
            && neighbours.all(|other| spread <= SLIVER * (other - first).abs())
        {
            if spread > 2e-14 * size.max(first.abs()) {
                log::warn!("knots that differ from {first} in the last digit are read as {first}");
            }
            knots[start..end].fill(first);
        }
        start = end;
    }
}

fn significant_digits(value: f64) -> usize {
    format!("{value:e}").bytes().take_while(|&byte| byte != b'e').filter(u8::is_ascii_digit).count()
}

#[cfg(test)]
mod tests {
    use super::close_slivers;

    fn closed<const N: usize>(mut knots: [f64; N]) -> [f64; N] {
        close_slivers(&mut knots, 1);
        knots
    }

    #[test]
    fn a_last_digit_makes_no_sliver() {
        assert_eq!(closed([0.0, 1e-17, 0.5, 1.0, 1.0]), [0.0, 0.0, 0.5, 1.0, 1.0]);
        assert_eq!(
            closed([0.0, 0.333334, 0.333333, 1.0, 0.999999]),
            [0.0, 0.333334, 0.333334, 1.0, 1.0]
        );
        assert_eq!(
            closed([0.0, 0.3333333333, 0.3333333334, 1.0]),
            [0.0, 0.3333333333, 0.3333333333, 1.0]
        );
    }

    #[test]
    fn short_spans_that_are_meant_stay() {
        for knots in [
            [0.0, 0.5, 0.500001, 0.500003, 1.0],
            [0.0, 0.123456789, 0.5, 0.500001, 1.0],
            [0.0, 0.5, 0.5, 0.500001, 1.0],
            [6e6, 6e6, 6000001.0, 6000002.0, 6000002.0],
        ] {
            assert_eq!(closed(knots), knots);
        }
    }
}
