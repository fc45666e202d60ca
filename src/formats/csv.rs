//! Results as tables, with digits that round-trip.

use super::tokens::Real;
use crate::{Points, ProbeOptions, Result, Samples};
use std::io::Write;

/// Writes a line of numbers, each in the shortest form that reads back the same.
pub(super) fn write_numbers(out: &mut dyn Write, numbers: impl Iterator<Item = f64>) -> Result<()> {
    for (column, number) in numbers.enumerate() {
        write!(out, "{}{}", if column == 0 { "" } else { "," }, Real(number))?;
    }
    Ok(writeln!(out)?)
}

/// Writes a row per point: the point, `f0`, `f1` and so on, then what `options` asked the probe for.
pub fn write_samples(
    out: &mut dyn Write,
    points: Points,
    options: ProbeOptions,
    components: usize,
    samples: &Samples,
) -> Result<()> {
    let (mut head, axes) = match points {
        Points::Positions(_) => ("x,y,z".to_owned(), ['x', 'y', 'z']),
        Points::Parameters(..) => ("patch,u,v,w".to_owned(), ['u', 'v', 'w']),
    };
    let axes = &axes[..if options.gradients { 3 } else { 0 }];
    head.extend((0..components).map(|i| format!(",f{i}")));
    head.extend(
        axes.iter().flat_map(|axis| (0..components).map(move |i| format!(",df{i}/d{axis}"))),
    );
    writeln!(out, "{head}{}", if options.locations { ",patch,u,v,w" } else { "" })?;
    for ((row, point), values) in
        points.coordinates().iter().enumerate().zip(samples.values.chunks(components))
    {
        let patch = match points {
            Points::Positions(_) => None,
            Points::Parameters(_, patches) => {
                Some(patches.map_or(0.0, |patches| patches[row].into()))
            }
        };
        let gradients = (0..axes.len()).flat_map(|axis| {
            (0..components).map(move |i| samples.gradients[3 * (row * components + i) + axis])
        });
        let location = samples.locations.get(row).map(|found| match found {
            Some(at) => [at.patch.into(), at.parameters[0], at.parameters[1], at.parameters[2]],
            None => [f64::NAN; 4],
        });
        write_numbers(
            out,
            patch
                .iter()
                .chain(point)
                .chain(values)
                .copied()
                .chain(gradients)
                .chain(location.into_iter().flatten()),
        )?;
    }
    Ok(())
}
