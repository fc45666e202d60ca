//! What is drawn when the user says nothing.

use super::{Channels, Normalisation, Ramp};
use crate::base::runtime;
use crate::model::Layer;
use crate::{
    Bounds, ColourPoint, ColourSpace, Field, OpacityPoint, RenderOptions, Result, Scalar, Scene,
    TransferFunction,
};

/// Unit distances along the diagonal.
pub(super) const DENSITY: f64 = 20.0;
const SAMPLES: usize = 4096;

/// A geometry has nothing to colour by, unless the options pick something.
pub(super) fn is_plain_solid(field: &Field, options: &RenderOptions) -> bool {
    let unspecific = options.transfer.is_none() && options.scalar == Scalar::Magnitude;
    field.is_geometry()
        && unspecific
        && options.isosurfaces.is_empty()
        && options.volume != Some(true)
}

pub(super) fn shows_boundary(field: &Field, options: &RenderOptions) -> bool {
    field.is_surface()
        || options.has_boundary()
        || (is_plain_solid(field, options) && !options.has_surface())
}

/// Whether nothing is drawn where the transfer function is clear.
pub(super) fn is_volume_alone(field: &Field, options: &RenderOptions) -> bool {
    !(field.is_surface()
        || options.has_surface()
        || options.edge_width > 0.0
        || is_plain_solid(field, options))
}

impl Scene<'_> {
    /// Whether it has no tubes, surfaces or edges, and so few hard outlines.
    pub fn is_volume_alone(&self) -> bool {
        self.tubes.is_none()
            && self.field.is_some_and(|(field, options)| is_volume_alone(field, options))
    }

    /// Whether the boundary of the domain is drawn, as it is for a geometry unless told otherwise.
    pub fn shows_boundary(&self) -> bool {
        self.field.is_some_and(|(field, options)| shows_boundary(field, options))
    }

    /// A box round all that is drawn, to aim a camera at. It leaves out where a volume is clear.
    pub fn bounds(&self) -> Result<Bounds> {
        let mut all = self.tubes.map_or(Bounds::EMPTY, |(tubes, _)| tubes.bounds);
        if let Some((field, options)) = self.field {
            let shown = runtime::run(|_| {
                let (layer, channels) = field.select(options.scalar)?;
                let ramp = Ramp::new(
                    &transfer(field, options)?,
                    &Normalisation::of(&layer, channels)?,
                    DENSITY,
                    1e-3,
                );
                if is_volume_alone(field, options) {
                    super::windows::shown(&layer, channels, &field.shape, &ramp)
                } else {
                    Ok(Vec::new())
                }
            })?;
            all = all.union(shown.into_iter().reduce(Bounds::union).unwrap_or(field.bounds()));
        }
        Ok(if all == Bounds::EMPTY { Bounds::UNIT } else { all })
    }
}

/// The transfer function that is in force.
pub(super) fn transfer(field: &Field, options: &RenderOptions) -> Result<TransferFunction> {
    let steel = ColourPoint { value: 0.0, colour: [0.74, 0.79, 0.86] };
    match &options.transfer {
        Some(transfer) => Ok(transfer.clone()),
        None if is_plain_solid(field, options) => {
            TransferFunction::new(vec![steel], Vec::new(), ColourSpace::Rgb)
        }
        None => field.default_transfer(options.scalar),
    }
}

/// The colours of a scene, and what they stand for.
pub(crate) fn legend(scene: &Scene) -> Result<Option<(TransferFunction, String)>> {
    if let Some((tubes, options)) = scene.tubes {
        let transfer = options.transfer.clone().map_or_else(|| tubes.default_transfer(), Ok)?;
        return Ok(Some((transfer, tubes.title.into())));
    }
    let Some((field, options)) =
        scene.field.filter(|(field, options)| !is_plain_solid(field, options))
    else {
        return Ok(None);
    };
    let title = match options.scalar {
        Scalar::Magnitude if field.components() == 1 => field.name().to_owned(),
        Scalar::Magnitude => format!("|{}|", field.name()),
        Scalar::Component(index) => format!("{}[{index}]", field.name()),
        Scalar::ElementSize => "element size".to_owned(),
        Scalar::VonMises => format!("{} von Mises", field.name()),
        Scalar::Trace => format!("{} trace", field.name()),
        Scalar::GreatestPrincipal => format!("{} principal 1", field.name()),
        Scalar::MiddlePrincipal => format!("{} principal 2", field.name()),
        Scalar::LeastPrincipal => format!("{} principal 3", field.name()),
        Scalar::Vorticity => format!("|curl {}|", field.name()),
        Scalar::Divergence => format!("div {}", field.name()),
        Scalar::QCriterion => format!("Q of {}", field.name()),
    };
    Ok(Some((transfer(field, options)?, title)))
}

struct Quantiles([f64; 3]);

impl Field {
    /// A transfer function that makes `scalar` legible: the typical value is clear, and the opacity
    /// grows with the distance from it. Element sizes get a logarithmic scale.
    pub fn default_transfer(&self, scalar: Scalar) -> Result<TransferFunction> {
        let [low, high] = self.range(scalar)?;
        let (layer, channels) = runtime::run(|_| self.select(scalar))?;
        let resolution = runtime::run(|_| layer.resolution(channels))?;
        if high - low <= resolution {
            let margin =
                if high.abs() > resolution { 0.5 * high.abs() } else { 1f64.max(1e6 * resolution) };
            let colours = TransferFunction::named("viridis")?
                .rescaled([low - margin, high + margin], false)?;
            return colours.with_opacities(vec![OpacityPoint::new(low, 0.15)]);
        }
        if scalar == Scalar::ElementSize {
            let colours = TransferFunction::named("viridis")?.rescaled([low, high], low > 0.0)?;
            let opacities = [(0.0, 0.9), (0.5, 0.15), (1.0, 0.01)]
                .map(|(at, a)| OpacityPoint::new(colours.value_at(at), a));
            return colours.with_opacities(opacities.into());
        }
        let [lower, typical, upper] =
            layer.cache.get(channels.key(), || Ok(quantiles(&layer, channels)))?.0;
        // Full opacity is reached where values are rare, but not so near that noise would show.
        let reach = (upper - typical).max(typical - lower).max(0.25 * (high - low));
        let curve = [(0.08, 0.0), (0.4, 0.1), (1.0, 0.6)];
        let points = curve.iter().flat_map(|&(at, a)| {
            [-1.0, 1.0].map(|side| OpacityPoint::new(typical + side * at * reach, a))
        });
        let two_sided = (typical - low).min(high - typical) > 0.25 * (high - low);
        let colours = TransferFunction::named(if two_sided { "cool-to-warm" } else { "viridis" })?;
        colours.rescaled([low, high], false)?.with_opacities(points.collect())
    }
}

/// The first percentile, the median and the last percentile, over points spread evenly in parameters.
fn quantiles(layer: &Layer, channels: Channels) -> Quantiles {
    let sample = |i: usize| {
        let patch = &layer.patches[i * layer.patches.len() / SAMPLES];
        let point = patch
            .blocks
            .mesh
            .domain()
            .at(patch.blocks.figure.spread(crate::base::even_sequence(i)));
        channels.value_at(&patch.blocks, patch.lookup.find(point), point)
    };
    let mut values: Vec<f64> = (0..SAMPLES).map(sample).collect();
    values.sort_by(f64::total_cmp);
    Quantiles([1, 50, 99].map(|percent| values[SAMPLES * percent / 100]))
}
