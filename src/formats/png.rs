//! Pictures as PNG files.

use crate::{Picture, Result};
use std::path::Path;

impl Picture {
    /// Writes a PNG file, with an opacity channel only if some pixel needs one.
    pub fn save_png(&self, path: impl AsRef<Path>) -> Result<()> {
        super::write_file(path.as_ref(), |out| self.write_png(out))
    }

    /// Writes the bytes of that file.
    pub fn write_png(&self, out: &mut dyn std::io::Write) -> Result<()> {
        let opaque = self.pixels.iter().all(|pixel| pixel[3] == 255);
        let (colour, channels) =
            if opaque { (png::ColorType::Rgb, 3) } else { (png::ColorType::Rgba, 4) };
        let bytes: Vec<u8> =
            self.pixels.iter().flat_map(|pixel| &pixel[..channels]).copied().collect();
        let mut encoder = png::Encoder::new(out, self.size[0], self.size[1]);
        encoder.set_color(colour);
        let written = encoder.write_header().and_then(|mut writer| {
            writer.write_image_data(&bytes)?;
            writer.finish()
        });
        written.map_err(|cause| error!(Io, "{cause}"))
    }
}
