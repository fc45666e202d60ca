//! A colour bar with labels, painted on a finished picture.

use crate::{Picture, Result, Scene, TransferFunction};
use font8x8::legacy::BASIC_LEGACY;

const TICKS: usize = 5;
const GLYPH: i64 = 8;

impl Picture {
    /// Paints the colour bar of `scene`, if it colours by anything.
    pub fn add_legend(&mut self, scene: &Scene) -> Result<()> {
        if let Some((transfer, title)) = crate::plan::legend(scene)? {
            self.add_colour_bar(&transfer, &title);
        }
        Ok(())
    }

    /// Paints the colours of `transfer` along the right edge, under `title`.
    pub fn add_colour_bar(&mut self, transfer: &TransferFunction, title: &str) {
        let [width, height] = self.size.map(i64::from);
        let zoom = (height.min(width) / 360).max(1);
        let (right, top, bottom) = (width - 12 * zoom, height / 4, height * 3 / 4);
        let left = right - 12 * zoom;
        let behind =
            self.pixels.get((top * width + left).max(0) as usize).copied().unwrap_or_default();
        let bright = behind[..3].iter().map(|&c| u32::from(c)).sum::<u32>() > 384;
        let ink = if bright { [20, 20, 20, 255] } else { [235, 235, 235, 255] };

        self.fill([left - 1, top - 1, right + 1, bottom + 2], ink);
        for y in top..=bottom {
            let [r, g, b, _] =
                transfer.at(transfer.value_at((bottom - y) as f64 / (bottom - top).max(1) as f64));
            self.fill([left, y, right, y + 1], [r, g, b, 1.0].map(|c| (255.0 * c).round() as u8));
        }
        let fractions: [f64; TICKS] = std::array::from_fn(|tick| tick as f64 / (TICKS - 1) as f64);
        let [low, high] = transfer.range();
        let noise = if transfer.is_logarithmic() { 0.0 } else { 1e-9 * (high - low) };
        let values =
            fractions.map(|f| transfer.value_at(f)).map(|v| if v.abs() > noise { v } else { 0.0 });
        for (fraction, label) in fractions.iter().zip(labels(values)) {
            let y = bottom - (fraction * (bottom - top) as f64) as i64;
            self.fill([left - 3 * zoom, y, left, y + zoom], ink);
            self.write(&label, [left - 5 * zoom, y - GLYPH / 2 * zoom], zoom, ink);
        }
        self.write(title, [right, top - 5 * GLYPH / 2 * zoom], zoom, ink);
    }

    /// Writes `text` with its upper right corner at `corner`.
    fn write(&mut self, text: &str, corner: [i64; 2], zoom: i64, ink: [u8; 4]) {
        for (character, from_end) in text.chars().rev().zip(1..) {
            let glyph =
                BASIC_LEGACY.get(character as usize).unwrap_or(&BASIC_LEGACY[usize::from(b'?')]);
            for (row, column) in (0..GLYPH * GLYPH).map(|i| (i / GLYPH, i % GLYPH)) {
                if glyph[row as usize] >> column & 1 == 1 {
                    let (x, y) =
                        (corner[0] + (column - from_end * GLYPH) * zoom, corner[1] + row * zoom);
                    self.fill([x, y, x + zoom, y + zoom], ink);
                }
            }
        }
    }

    fn fill(&mut self, [left, top, right, bottom]: [i64; 4], colour: [u8; 4]) {
        let [width, height] = self.size.map(i64::from);
        for y in top.max(0)..bottom.min(height) {
            for x in left.max(0)..right.min(width) {
                self.pixels[(y * width + x) as usize] = colour;
            }
        }
    }
}

/// The values with three significant digits, or as many more as tell them apart.
fn labels(values: [f64; TICKS]) -> [String; TICKS] {
    let rounded =
        |digits: usize| values.map(|value| format!("{value:.digits$e}").parse().unwrap_or(value));
    let distinct = (2..15).map(rounded).find(|all| all.windows(2).all(|pair| pair[0] != pair[1]));
    distinct.unwrap_or(rounded(2)).map(|value| match value.abs() {
        0.0 | 1e-3..1e6 => format!("{value}"),
        _ => format!("{value:e}"),
    })
}
