//! ParaView's colour map presets (JSON).

use super::{decode_text, read_file, unpack};
use crate::{ColourPoint, ColourSpace, OpacityPoint, Result, TransferFunction};
use serde_json::Value;
use std::path::Path;

impl TransferFunction {
    /// Reads the first preset of a file. Without `Points`, opacity rises from 0 to 1 over its range.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        read_file(path)
            .and_then(|bytes| Self::from_preset(&bytes))
            .map_err(|error| error.at(path.display()))
    }

    /// The same for the content of a file.
    pub fn from_preset(bytes: &[u8]) -> Result<Self> {
        let unpacked = unpack(bytes)?;
        let text = decode_text(&unpacked)?;
        // Only names hold anything but ASCII, so an unknown code page does no harm.
        let json: Value = serde_json::from_str(&String::from_utf8_lossy(&text))
            .map_err(|cause| error!(Malformed, "not a JSON preset: {cause}"))?;
        let preset = json.get(0).unwrap_or(&json);
        if json.get(1).is_some() {
            log::warn!("the file holds several presets; using the first, {}", preset["Name"]);
        }
        let colours = rows(preset, "RGBPoints")?
            .ok_or_else(|| error!(Malformed, "the preset has no RGBPoints"))?;
        let colours =
            colours.into_iter().map(|[value, r, g, b]| ColourPoint { value, colour: [r, g, b] });
        let transfer = Self::new(colours.collect(), Vec::new(), colour_space(preset)?)?;
        let [low, high] = transfer.range();
        let opacities =
            rows(preset, "Points")?.unwrap_or(vec![[low, 0.0, 0.5, 0.0], [high, 1.0, 0.5, 0.0]]);
        let point = |[value, opacity, midpoint, sharpness]: [f64; 4]| OpacityPoint {
            value,
            opacity,
            midpoint,
            sharpness,
        };
        transfer.with_opacities(opacities.into_iter().map(point).collect())
    }
}

fn colour_space(preset: &Value) -> Result<ColourSpace> {
    let wraps = preset["HSVWrap"].as_bool().unwrap_or(preset["HSVWrap"] == 1);
    Ok(match preset["ColorSpace"].as_str().unwrap_or("RGB").to_ascii_uppercase().as_str() {
        "RGB" => ColourSpace::Rgb,
        "HSV" if !wraps => ColourSpace::Hsv,
        "HSV" | "WRAPPED" => ColourSpace::HsvWrapped,
        "LAB" | "CIELAB" => ColourSpace::Lab,
        "CIEDE2000" | "LAB/CIEDE2000" | "LAB_CIEDE2000" => {
            log::warn!("the colour space CIEDE2000 is drawn as Lab");
            ColourSpace::Lab
        }
        "DIVERGING" => ColourSpace::Diverging,
        "STEP" => ColourSpace::Step,
        other => return Err(error!(Unsupported, "the colour space {other} is not known")),
    })
}

/// The flat list `key`, in rows of four.
fn rows(preset: &Value, key: &str) -> Result<Option<Vec<[f64; 4]>>> {
    let Some(list) = preset.get(key) else { return Ok(None) };
    let list = list.as_array().ok_or_else(|| error!(Malformed, "{key} is not a list"))?;
    let number = |(index, entry): (usize, &Value)| {
        entry.as_f64().ok_or_else(|| error!(Malformed, "entry {index} of {key} is not a number"))
    };
    let numbers: Vec<f64> = list.iter().enumerate().map(number).collect::<Result<_>>()?;
    let (rows, rest) = numbers.as_chunks();
    ensure!(
        rest.is_empty(),
        Malformed,
        "{key} has {} numbers, which is not a multiple of four",
        numbers.len()
    );
    Ok(Some(rows.to_vec()))
}
