//! Colour and opacity as functions of a field's value.

use super::{ColourSpace, maps};
use crate::Result;
use glam::DVec3;

/// The colour at one value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ColourPoint {
    /// The field's value.
    pub value: f64,
    /// Red, green and blue from 0 to 1.
    pub colour: [f64; 3],
}

/// The opacity at one value, and the shape of the curve to the next point, as in ParaView.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct OpacityPoint {
    /// The field's value.
    pub value: f64,
    /// The opacity of a slab one unit distance thick, from 0 to 1.
    pub opacity: f64,
    /// How far along the way to the next point the curve is half-way; 0.5 is even.
    pub midpoint: f64,
    /// From 0 for a line to 1 for a step.
    pub sharpness: f64,
}

impl OpacityPoint {
    /// A point from which the opacity goes straight to the next.
    pub fn new(value: f64, opacity: f64) -> Self {
        Self { value, opacity, midpoint: 0.5, sharpness: 0.0 }
    }

    /// How far the opacity has gone towards the next point's, at fraction `t` of the way.
    fn ease(&self, t: f64) -> f64 {
        let middle = self.midpoint.clamp(1e-5, 1.0 - 1e-5);
        let t =
            if t < middle { 0.5 * t / middle } else { 0.5 + 0.5 * (t - middle) / (1.0 - middle) };
        if self.sharpness < 0.01 {
            return t;
        }
        if self.sharpness > 0.99 {
            return f64::from(t >= 0.5);
        }
        let steepened = |t: f64| 0.5 * (2.0 * t).powf(1.0 + 10.0 * self.sharpness);
        let t = if t < 0.5 { steepened(t) } else { 1.0 - steepened(1.0 - t) };
        // A cubic Hermite curve whose end slopes fall as the sharpness rises.
        t * t * (3.0 - 2.0 * t) + (1.0 - self.sharpness) * t * (1.0 - t) * (1.0 - 2.0 * t)
    }
}

/// A transfer function. It is constant beyond its ends, and two points at one value make a step.
#[derive(Clone, Debug, PartialEq)]
pub struct TransferFunction {
    colours: Vec<ColourPoint>,
    opacities: Vec<OpacityPoint>,
    space: ColourSpace,
    logarithmic: bool,
}

impl TransferFunction {
    /// Points may come in any order. Without colours all is white, and without opacities all is clear.
    pub fn new(
        mut colours: Vec<ColourPoint>,
        mut opacities: Vec<OpacityPoint>,
        space: ColourSpace,
    ) -> Result<Self> {
        let unit = |x: &f64| (-1e-6..=1.0 + 1e-6).contains(x);
        for ColourPoint { value, colour } in &colours {
            ensure!(value.is_finite(), Argument, "a colour point lies at {value}");
            ensure!(
                colour.iter().all(unit),
                Argument,
                "the colour {colour:?} at {value} is not within 0 to 1"
            );
        }
        for &OpacityPoint { value, opacity, midpoint, sharpness } in &opacities {
            ensure!(value.is_finite(), Argument, "an opacity point lies at {value}");
            let sound = [opacity, midpoint, sharpness].iter().all(unit);
            ensure!(
                sound,
                Argument,
                "at {value}, opacity {opacity}, midpoint {midpoint} or sharpness {sharpness} is not within 0 to 1"
            );
        }
        colours.sort_by(|a, b| a.value.total_cmp(&b.value));
        opacities.sort_by(|a, b| a.value.total_cmp(&b.value));
        Ok(Self { colours, opacities, space, logarithmic: false })
    }

    /// One of [`COLOUR_MAPS`](super::COLOUR_MAPS) from 0 to 1, with an opacity that rises from 0 to 1.
    pub fn named(name: &str) -> Result<Self> {
        let (colours, space) = maps::points(name)?;
        Self::new(colours, vec![OpacityPoint::new(0.0, 0.0), OpacityPoint::new(1.0, 1.0)], space)
    }

    /// The same opacities, with one of [`COLOUR_MAPS`](super::COLOUR_MAPS) over the same range.
    pub fn with_colour_map(&self, name: &str) -> Result<Self> {
        self.with_colours_of(&Self::named(name)?)
    }

    /// The same opacities, with the colours of `other` over the same range.
    pub fn with_colours_of(&self, other: &Self) -> Result<Self> {
        other.rescaled(self.range(), self.logarithmic)?.with_opacities(self.opacities.clone())
    }

    /// The function over `range`, or else its own, and on a logarithmic scale if it was or if `logarithmic`.
    /// As in ParaView, such a scale shows four decades of a range that does not start above zero.
    pub fn stretched(&self, range: Option<[f64; 2]>, logarithmic: bool) -> Result<Self> {
        if range.is_none() && !logarithmic {
            return Ok(self.clone());
        }
        let [low, high] = self.range();
        let low = if logarithmic && low <= 0.0 && high > 0.0 { 1e-4 * high } else { low };
        self.rescaled(range.unwrap_or([low, high]), logarithmic || self.logarithmic)
    }

    /// The same colours with other opacities.
    pub fn with_opacities(&self, opacities: Vec<OpacityPoint>) -> Result<Self> {
        Self::new(self.colours.clone(), opacities, self.space)?.with_logarithmic(self.logarithmic)
    }

    /// The same points, interpolated in the logarithm of the value or not.
    pub fn with_logarithmic(self, logarithmic: bool) -> Result<Self> {
        let least = self.colours.first().map_or(1.0, |point| point.value);
        ensure!(
            !logarithmic || least > 0.0,
            Argument,
            "a logarithmic scale needs a positive range, but it starts at {least}"
        );
        Ok(Self { logarithmic, ..self })
    }

    /// The function stretched so that its [`range`](Self::range) becomes `range`, on a linear or a
    /// logarithmic scale.
    pub fn rescaled(&self, range: [f64; 2], logarithmic: bool) -> Result<Self> {
        let [low, high] = range;
        ensure!(
            low <= high && (high - low).is_finite(),
            Argument,
            "{low} to {high} is not a range"
        );
        ensure!(
            !logarithmic || low > 0.0,
            Argument,
            "a logarithmic scale needs a positive range, but it starts at {low}"
        );
        let mut scaled = Self { logarithmic, ..self.clone() };
        let colours = scaled.colours.iter_mut().map(|point| &mut point.value);
        for value in colours.chain(scaled.opacities.iter_mut().map(|point| &mut point.value)) {
            *value = between(range, self.fraction(self.range(), *value), logarithmic);
        }
        Ok(scaled)
    }

    /// The values of the first and the last colour point.
    pub fn range(&self) -> [f64; 2] {
        match &self.colours[..] {
            [] => [0.0, 1.0],
            [first, ..] => [first.value, self.colours[self.colours.len() - 1].value],
        }
    }

    /// Whether points are joined in the logarithm of the value.
    pub fn is_logarithmic(&self) -> bool {
        self.logarithmic
    }

    /// Red, green, blue and opacity at `value`.
    pub fn at(&self, value: f64) -> [f64; 4] {
        let colour = self
            .segment(&self.colours, value, |point| point.value)
            .map_or(DVec3::ONE, |(a, b, t)| self.space.blend(a.colour.into(), b.colour.into(), t));
        let opacity =
            self.segment(&self.opacities, value, |point| point.value).map_or(0.0, |(a, b, t)| {
                a.opacity + (b.opacity - a.opacity) * a.ease(t).clamp(0.0, 1.0)
            });
        colour.extend(opacity.clamp(0.0, 1.0)).into()
    }

    /// The value that lies `fraction` of the way through the range, on the function's scale.
    pub(crate) fn value_at(&self, fraction: f64) -> f64 {
        between(self.range(), fraction, self.logarithmic)
    }

    /// How far through `ends` the value lies, on the function's scale.
    pub(crate) fn fraction(&self, ends: [f64; 2], value: f64) -> f64 {
        let [low, high] = ends;
        match self.logarithmic && low > 0.0 && value > 0.0 {
            _ if low == high => 0.5,
            true => (value / low).ln() / (high / low).ln(),
            false => (value - low) / (high - low),
        }
    }

    /// The values of all points, between which the function is smooth.
    pub(crate) fn breaks(&self) -> impl Iterator<Item = f64> {
        self.colours
            .iter()
            .map(|point| point.value)
            .chain(self.opacities.iter().map(|point| point.value))
    }

    fn segment<'a, P>(
        &self,
        points: &'a [P],
        value: f64,
        value_of: fn(&P) -> f64,
    ) -> Option<(&'a P, &'a P, f64)> {
        let above = points.partition_point(|point| value_of(point) <= value);
        let (a, b) = (points.get(above.saturating_sub(1))?, points.get(above).or(points.last())?);
        Some((a, b, self.fraction([value_of(a), value_of(b)], value)))
    }
}

fn between([low, high]: [f64; 2], fraction: f64, logarithmic: bool) -> f64 {
    if logarithmic { low * (high / low).powf(fraction) } else { low + fraction * (high - low) }
}
