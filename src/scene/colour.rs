//! Blending two colours in the colour spaces of ParaView's presets.

use glam::{DMat3, DVec3};
use std::f64::consts::{FRAC_PI_3, PI};

/// The space in which colours are interpolated.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ColourSpace {
    /// Red, green and blue as given.
    #[default]
    Rgb,
    /// Hue, saturation and value; the hue never passes red.
    Hsv,
    /// The same, with the hue going the shorter way round.
    HsvWrapped,
    /// CIELAB.
    Lab,
    /// Moreland's diverging maps, which pass through white between two distinct hues.
    Diverging,
    /// The colour of the next point, without blending.
    Step,
}

impl ColourSpace {
    /// The colour a fraction `t` of the way from `a` to `b`.
    pub(super) fn blend(self, a: DVec3, b: DVec3, t: f64) -> DVec3 {
        let colour = match self {
            Self::Rgb => a.lerp(b, t),
            Self::Hsv | Self::HsvWrapped => {
                let (a, mut b) = (to_hsv(a), to_hsv(b));
                if self == Self::HsvWrapped && (b.x - a.x).abs() > 0.5 {
                    b.x -= (b.x - a.x).signum();
                }
                from_hsv(a.lerp(b, t))
            }
            Self::Lab => from_lab(to_lab(a).lerp(to_lab(b), t)),
            Self::Diverging => {
                from_lab(from_polar(diverge(to_polar(to_lab(a)), to_polar(to_lab(b)), t)))
            }
            Self::Step => b,
        };
        colour.clamp(DVec3::ZERO, DVec3::ONE)
    }
}

fn to_hsv(rgb: DVec3) -> DVec3 {
    let (value, chroma) = (rgb.max_element(), rgb.max_element() - rgb.min_element());
    if chroma == 0.0 {
        return DVec3::new(0.0, 0.0, value);
    }
    let top = rgb.max_position();
    let sixths = 2.0 * top as f64 + (rgb[(top + 1) % 3] - rgb[(top + 2) % 3]) / chroma;
    DVec3::new((sixths / 6.0).rem_euclid(1.0), chroma / value, value)
}

fn from_hsv(hsv: DVec3) -> DVec3 {
    DVec3::new(5.0, 3.0, 1.0).map(|offset| {
        let sixths = (offset + 6.0 * hsv.x).rem_euclid(6.0);
        hsv.z * (1.0 - hsv.y * sixths.min(4.0 - sixths).clamp(0.0, 1.0))
    })
}

/// Linear sRGB to CIE XYZ.
const TO_XYZ: DMat3 = DMat3::from_cols_array(&[
    0.4124, 0.2126, 0.0193, 0.3576, 0.7152, 0.1192, 0.1805, 0.0722, 0.9505,
]);
const WHITE: DVec3 = DVec3::new(0.9505, 1.0, 1.089);

fn to_lab(rgb: DVec3) -> DVec3 {
    let linear = rgb.map(|c| if c > 0.04045 { ((c + 0.055) / 1.055).powf(2.4) } else { c / 12.92 });
    let f = (TO_XYZ * linear / WHITE)
        .map(|c| if c > 0.008856 { c.cbrt() } else { 7.787 * c + 16.0 / 116.0 });
    DVec3::new(116.0 * f.y - 16.0, 500.0 * (f.x - f.y), 200.0 * (f.y - f.z))
}

fn from_lab(lab: DVec3) -> DVec3 {
    let y = (lab.x + 16.0) / 116.0;
    let f = DVec3::new(y + lab.y / 500.0, y, y - lab.z / 200.0);
    let xyz = WHITE
        * f.map(|c| if c.powi(3) > 0.008856 { c.powi(3) } else { (c - 16.0 / 116.0) / 7.787 });
    let rgb = (TO_XYZ.inverse() * xyz)
        .map(|c| if c > 0.0031308 { 1.055 * c.powf(1.0 / 2.4) - 0.055 } else { 12.92 * c });
    rgb / rgb.max_element().max(1.0)
}

/// Magnitude, saturation angle and hue.
fn to_polar(lab: DVec3) -> DVec3 {
    let magnitude = lab.length();
    let saturation = if magnitude > 0.001 { (lab.x / magnitude).min(1.0).acos() } else { 0.0 };
    DVec3::new(magnitude, saturation, if saturation > 0.001 { lab.z.atan2(lab.y) } else { 0.0 })
}

fn from_polar(msh: DVec3) -> DVec3 {
    msh.x * DVec3::new(msh.y.cos(), msh.y.sin() * msh.z.cos(), msh.y.sin() * msh.z.sin())
}

/// Moreland, "Diverging Color Maps for Scientific Visualization" (2009).
fn diverge(a: DVec3, b: DVec3, t: f64) -> DVec3 {
    let hue_towards_grey = |coloured: DVec3, grey: DVec3| {
        let rise = (grey.x * grey.x - coloured.x * coloured.x).max(0.0).sqrt();
        let spin = coloured.y * rise / (coloured.x * coloured.y.sin());
        grey.with_z(coloured.z + if coloured.z > -FRAC_PI_3 { spin } else { -spin })
    };
    let hues_apart = PI - (PI - (a.z - b.z).abs()).abs();
    match (a.y > 0.05, b.y > 0.05) {
        (true, true) if hues_apart > FRAC_PI_3 => {
            let white = DVec3::new(a.x.max(b.x).max(88.0), 0.0, 0.0);
            if t < 0.5 { diverge(a, white, 2.0 * t) } else { diverge(white, b, 2.0 * t - 1.0) }
        }
        (true, false) => a.lerp(hue_towards_grey(a, b), t),
        (false, true) => hue_towards_grey(b, a).lerp(b, t),
        _ => a.lerp(b, t),
    }
}
