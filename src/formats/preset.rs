//! ParaView's colour map presets (JSON).

use super::tokens::{parse_real, quote};
use super::{decode_text, read_file, unpack};
use crate::limits::MAX_PRESET_BYTES;
use crate::{ColourPoint, ColourSpace, OpacityPoint, Result, TransferFunction};
use serde_json::Value;
use std::path::Path;

/// Differences of such numbers are finite too.
const MAX_NUMBER: f64 = 1e300;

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
        let size = text.len();
        ensure!(
            size <= MAX_PRESET_BYTES,
            Limit,
            "{size} bytes are past the limit of {MAX_PRESET_BYTES} for presets"
        );
        ensure!(!text.trim_ascii().is_empty(), Malformed, "the file is empty");
        // Only names hold anything but ASCII, so most code pages do no harm.
        let hint = if str::from_utf8(&text).is_ok() { "" } else { "; save it as UTF-8" };
        let json: Value =
            serde_json::from_str(&String::from_utf8_lossy(&with_json_numbers(&text)?))
                .map_err(|cause| error!(Malformed, "not a JSON preset: {cause}{hint}"))?;
        let preset = json.get(0).unwrap_or(&json);
        if json.get(1).is_some() {
            log::warn!("the file holds several presets; using the first, {}", preset["Name"]);
        }
        let categories = preset.get("IndexedColors").is_some() && preset.get("RGBPoints").is_none();
        ensure!(
            !categories,
            Unsupported,
            "the preset has colours for categories, but no RGBPoints"
        );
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

/// `text` with each number spelt as JSON demands: a program may have printed `+1.0D-03` or `.5`.
fn with_json_numbers(text: &[u8]) -> Result<Vec<u8>> {
    let in_word = |byte: &u8| byte.is_ascii_alphanumeric() || b"+-.".contains(byte);
    let (mut json, mut in_string, mut escaped) = (Vec::new(), false, false);
    for piece in text.chunk_by(|a, b| in_word(a) && in_word(b)) {
        match parse_real(piece).filter(|_| !in_string) {
            Some(number) if number.abs() <= MAX_NUMBER => {
                json.extend(format!("{number:?}").bytes())
            }
            Some(_) => {
                let line = json.split(|&byte| byte == b'\n').count();
                return Err(error!(
                    Malformed,
                    "line {line}: {} is not a finite number below {MAX_NUMBER:e}",
                    quote(piece)
                ));
            }
            // The end-of-file mark of DOS.
            None if piece == b"\x1a" => {}
            None => json.extend(piece),
        }
        in_string ^= piece == b"\"" && !escaped;
        escaped = piece == b"\\" && !escaped;
    }
    Ok(json)
}

fn colour_space(preset: &Value) -> Result<ColourSpace> {
    let name = &preset["ColorSpace"];
    ensure!(name.is_null() || name.is_string(), Malformed, "ColorSpace is not a name");
    let wraps = preset["HSVWrap"].as_bool().unwrap_or(preset["HSVWrap"] == 1.0);
    Ok(match name.as_str().unwrap_or("RGB").trim().to_ascii_uppercase().as_str() {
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formats::testing::{assert_refused, survives_mutation, text_variants};

    const PRESET: &str = r#"[{"Name": "blå \"+1\\", "ColorSpace": "RGB",
        "RGBPoints": [0, 0, 0, 1, 2, 1, 0.5, 0],
        "Points": [0, 0, 0.5, 0, 2, 0.25, 0.5, 0]}]
        "#;

    fn read(bytes: impl AsRef<[u8]>) -> Result<TransferFunction> {
        TransferFunction::from_preset(bytes.as_ref())
    }

    #[test]
    fn ordinary_variants_give_the_clean_result() {
        let clean = read(PRESET).unwrap();
        assert_eq!(clean.at(1.0), [0.5, 0.25, 0.5, 0.125]);
        let bare = PRESET.replace("[{", "{").replace("}]", "}\x1a");
        let fortran =
            PRESET.replace("0.25", "+2.5D-01").replace("0.5", ".5").replace(" 2,", "\t2.,");
        let latin: Vec<u8> = PRESET.chars().map(|character| character as u8).collect();
        for variant in text_variants(PRESET).into_iter().chain([bare.into(), fortran.into(), latin])
        {
            assert_eq!(read(variant).unwrap(), clean);
        }
    }

    #[test]
    fn missing_parts_have_defined_results() {
        assert_eq!(read(PRESET.replace("\"Points", "\"Other")).unwrap().at(1.0)[3], 0.5);
        assert_eq!(
            read(r#"{"RGBPoints": [], "Points": []}"#).unwrap().at(1.0),
            [1.0, 1.0, 1.0, 0.0]
        );
    }

    #[test]
    fn broken_presets_are_refused_with_their_cause() {
        for (from, to, message) in [
            (PRESET, " ", "the file is empty"),
            (PRESET, &*"[".repeat(100_000), "recursion limit"),
            (PRESET, &*" ".repeat(MAX_PRESET_BYTES + 1), "past the limit"),
            ("]}]", "", "line 4"),
            ("0.25", "NaN", "line 3: 'NaN' is not a finite number"),
            ("0.25", "-1.7e308", "line 3: '-1.7e308' is not a finite number below"),
            ("0.25", "0,25", "Points has 9 numbers"),
            ("0.25", "null", "entry 5 of Points is not a number"),
            ("0.25", "25", "opacity 25"),
            ("1, 0.5", "255, 128", "is not within 0 to 1"),
            ("RGBPoints", "IndexedColors", "colours for categories"),
            ("\"RGB\"", "3", "ColorSpace is not a name"),
            ("\"RGB\"", "\"CMYK\"", "CMYK is not known"),
        ] {
            assert_refused(read(PRESET.replace(from, to)), message);
        }
        // In Shift JIS the second byte of a character may be a backslash.
        assert_refused(read(b"{\"Name\": \"\x95\\ \"}"), "save it as UTF-8");
    }

    #[test]
    fn mutated_presets_do_not_panic() {
        survives_mutation(PRESET.as_bytes(), |bytes| read(bytes).map(|transfer| transfer.at(1.0)));
    }
}
