//! The named colour maps.

use super::{ColourPoint, ColourSpace};
use crate::Result;

/// The names that [`TransferFunction::named`](super::TransferFunction::named) knows.
pub const COLOUR_MAPS: [&str; 5] = ["viridis", "inferno", "cool-to-warm", "rainbow", "grey"];

/// The points of a map, evenly spaced from 0 to 1.
pub(super) fn points(name: &str) -> Result<(Vec<ColourPoint>, ColourSpace)> {
    // Viridis and inferno are nine samples each of the CC0 maps by Smith, van der Walt and Firing.
    let (colours, space): (&[u32], _) = match name
        .to_ascii_lowercase()
        .replace([' ', '_'], "-")
        .as_str()
    {
        "viridis" => (
            &[
                0x440154, 0x472d7b, 0x3b528b, 0x2c728e, 0x21918c, 0x28ae80, 0x5ec962, 0xaddc30,
                0xfde725,
            ],
            ColourSpace::Rgb,
        ),
        "inferno" => (
            &[
                0x000004, 0x210c4a, 0x57106e, 0x8a226a, 0xbc3754, 0xe45a31, 0xf98e09, 0xf9cb35,
                0xfcffa4,
            ],
            ColourSpace::Rgb,
        ),
        "cool-to-warm" => (&[0x3b4cc0, 0xb40426], ColourSpace::Diverging),
        "rainbow" => (&[0x0000ff, 0xff0000], ColourSpace::Hsv),
        "grey" | "gray" => (&[0x000000, 0xffffff], ColourSpace::Rgb),
        _ => {
            let known = COLOUR_MAPS.join(", ");
            return Err(error!(Argument, "no colour map is named '{name}'; there are: {known}"));
        }
    };
    let point = |(i, code): (usize, &u32)| ColourPoint {
        value: i as f64 / (colours.len() - 1) as f64,
        colour: [16, 8, 0].map(|shift| f64::from(code >> shift & 255) / 255.0),
    };
    Ok((colours.iter().enumerate().map(point).collect(), space))
}
