//! Transfer functions.

use super::ffi::{In, Out, choose, guard};
use super::field::{lrv_field, scalar_of};
use super::library::lrv_status;
use crate::{ColourPoint, ColourSpace, OpacityPoint, Result, TransferFunction};
use std::ffi::c_char;

/// Colour and opacity as functions of a field's value; constant beyond the ends.
pub struct lrv_transfer(pub(super) TransferFunction);

/// Colour space: red, green and blue as given.
pub const LRV_COLOURS_RGB: i32 = 0;
/// Colour space: HSV, the hue never passing red.
pub const LRV_COLOURS_HSV: i32 = 1;
/// Colour space: HSV, the hue going the shorter way round.
pub const LRV_COLOURS_HSV_WRAPPED: i32 = 2;
/// Colour space: CIELAB.
pub const LRV_COLOURS_LAB: i32 = 3;
/// Colour space: diverging, through white.
pub const LRV_COLOURS_DIVERGING: i32 = 4;
/// Colour space: the colour of the next point, without blending.
pub const LRV_COLOURS_STEP: i32 = 5;

fn opacity_points(count: i64, opacities: In<f64>) -> Result<Vec<OpacityPoint>> {
    let point = |&[value, opacity, midpoint, sharpness]: &[f64; 4]| OpacityPoint {
        value,
        opacity,
        midpoint,
        sharpness,
    };
    Ok(opacities.rows(count, "opacities")?.iter().map(point).collect())
}

/// A transfer function laid out as in ParaView's presets: `colours[colour_count][4]` is value, red,
/// green and blue; `opacities[opacity_count][4]` is value, opacity, midpoint (0.5) and sharpness (0).
/// `space` is `LRV_COLOURS_*`. If `logarithmic`, points are joined in the logarithm of the value.
/// Free `*transfer` with `lrv_transfer_free`.
#[unsafe(no_mangle)]
pub extern "C" fn lrv_transfer_create(
    colour_count: i64,
    colours: In<f64>,
    opacity_count: i64,
    opacities: In<f64>,
    space: i32,
    logarithmic: i32,
    transfer: Out<Out<lrv_transfer>>,
) -> lrv_status {
    transfer.create(|| {
        let spaces = [
            (LRV_COLOURS_RGB, ColourSpace::Rgb),
            (LRV_COLOURS_HSV, ColourSpace::Hsv),
            (LRV_COLOURS_HSV_WRAPPED, ColourSpace::HsvWrapped),
            (LRV_COLOURS_LAB, ColourSpace::Lab),
            (LRV_COLOURS_DIVERGING, ColourSpace::Diverging),
            (LRV_COLOURS_STEP, ColourSpace::Step),
        ];
        let point = |&[value, r, g, b]: &[f64; 4]| ColourPoint { value, colour: [r, g, b] };
        let colours = colours.rows(colour_count, "colours")?.iter().map(point).collect();
        let made = TransferFunction::new(
            colours,
            opacity_points(opacity_count, opacities)?,
            choose(space, &spaces, "colour space")?,
        )?;
        made.with_logarithmic(logarithmic != 0).map(lrv_transfer)
    })
}

/// Reads a ParaView preset (JSON). Free `*transfer` with `lrv_transfer_free`.
#[unsafe(no_mangle)]
pub extern "C" fn lrv_transfer_open(
    path: In<c_char>,
    transfer: Out<Out<lrv_transfer>>,
) -> lrv_status {
    transfer.create(|| TransferFunction::open(path.path()?).map(lrv_transfer))
}

/// The one that a scene without a transfer function uses for `scalar` of `field`.
/// Free `*transfer` with `lrv_transfer_free`.
#[unsafe(no_mangle)]
pub extern "C" fn lrv_transfer_default(
    field: In<lrv_field>,
    scalar: i32,
    transfer: Out<Out<lrv_transfer>>,
) -> lrv_status {
    transfer
        .create(|| field.get("field")?.field.default_transfer(scalar_of(scalar)?).map(lrv_transfer))
}

/// The same opacities with a named colour map over the same range: "viridis", "inferno",
/// "cool-to-warm", "rainbow" or "grey". Free `*result` with `lrv_transfer_free`.
#[unsafe(no_mangle)]
pub extern "C" fn lrv_transfer_with_colour_map(
    transfer: In<lrv_transfer>,
    name: In<c_char>,
    result: Out<Out<lrv_transfer>>,
) -> lrv_status {
    result.create(|| {
        transfer.get("transfer")?.0.with_colour_map(name.text("name")?).map(lrv_transfer)
    })
}

/// The same function stretched to run from `low` to `high`, on a logarithmic scale or not.
/// Free `*result` with `lrv_transfer_free`.
#[unsafe(no_mangle)]
pub extern "C" fn lrv_transfer_rescaled(
    transfer: In<lrv_transfer>,
    low: f64,
    high: f64,
    logarithmic: i32,
    result: Out<Out<lrv_transfer>>,
) -> lrv_status {
    result.create(|| {
        transfer.get("transfer")?.0.rescaled([low, high], logarithmic != 0).map(lrv_transfer)
    })
}

/// Writes the values of the first and the last colour point to `range[2]`.
#[unsafe(no_mangle)]
pub extern "C" fn lrv_transfer_get_range(
    transfer: In<lrv_transfer>,
    range: Out<f64>,
) -> lrv_status {
    guard(|| {
        range.require("range")?;
        transfer.get("transfer").map(|transfer| range.fill(transfer.0.range()))
    })
}

/// Writes red, green, blue and opacity at `values[count]` to `looks[count][4]`.
#[unsafe(no_mangle)]
pub extern "C" fn lrv_transfer_evaluate(
    transfer: In<lrv_transfer>,
    count: i64,
    values: In<f64>,
    looks: Out<f64>,
) -> lrv_status {
    guard(|| {
        let (transfer, values) = (&transfer.get("transfer")?.0, values.slice(count, "values")?);
        looks.require("looks")?;
        looks.fill(values.iter().flat_map(|&value| transfer.at(value)));
        Ok(())
    })
}

/// Frees a transfer function.
#[unsafe(no_mangle)]
pub extern "C" fn lrv_transfer_free(transfer: Out<lrv_transfer>) {
    transfer.free();
}
