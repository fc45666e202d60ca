//! `lrvis render`.

use super::input::{Input, Trimming};
use super::parse;
use super::picture::Framing;
use super::scalar::ScalarChoice;
use lrvis::{
    COLOUR_MAPS, Field, Isosurface, Lic, Model, Plane, RenderOptions, Result, Sampling, Scalar,
    Scene, TransferFunction,
};
use std::path::PathBuf;

#[derive(Clone, Copy, clap::ValueEnum)]
enum SamplingName {
    /// Steps from a bound on their error.
    Auto,
    /// The element's shortest side over two to the degree.
    ElementSize,
    /// Steps of --step-length.
    Uniform,
}

#[derive(clap::Args)]
pub struct Arguments {
    /// The picture to write.
    #[arg(short, long, value_name = "OUT.png")]
    output: PathBuf,
    #[command(flatten)]
    look: Look,
    #[command(flatten)]
    framing: Framing,
    #[command(flatten)]
    trimming: Trimming,
    #[command(flatten)]
    input: Input,
}

/// How a field is drawn.
#[derive(clap::Args)]
#[command(next_help_heading = "Look")]
pub struct Look {
    /// Colour and opacity, as a ParaView preset [default: fitted to the field].
    #[arg(long, value_name = "T.json")]
    pub transfer: Option<PathBuf>,
    /// Replace the colours.
    #[arg(long, alias = "color-map", value_name = "NAME", value_parser = COLOUR_MAPS)]
    colour_map: Option<String>,
    /// Stretch the transfer function over this range.
    #[arg(long, value_name = "LOW,HIGH", value_parser = parse::range, allow_hyphen_values = true)]
    range: Option<[f64; 2]>,
    /// Spread the transfer function over its range on a logarithmic scale.
    #[arg(long)]
    log: bool,
    #[command(flatten)]
    scalar: ScalarChoice,
    /// Show the size of the elements.
    #[arg(long, conflicts_with_all = ["component", "tensor", "derived"])]
    element_size: bool,
    /// The thickness that opacities are given for [default: a twentieth of the diagonal of the subject;
    /// with a transfer function or a camera, of the domain].
    #[arg(long, value_name = "D", value_parser = parse::positive)]
    unit_distance: Option<f64>,
    /// Shade the volume by its gradient.
    #[arg(long)]
    lighting: bool,
    /// Draw isosurfaces, or on a surface isolines; may be repeated.
    #[arg(long, value_name = "VALUE[:OPACITY],...", value_delimiter = ',', value_parser = parse::isosurface, allow_hyphen_values = true)]
    iso: Vec<Isosurface>,
    /// Draw a slice through a point, with a normal; may be repeated.
    #[arg(long, value_name = "X,Y,Z,NX,NY,NZ", value_parser = parse::plane, allow_hyphen_values = true)]
    slice: Vec<Plane>,
    /// Remove the side of a plane that its normal points to; may be repeated.
    #[arg(long, value_name = "X,Y,Z,NX,NY,NZ", value_parser = parse::plane, allow_hyphen_values = true)]
    clip: Vec<Plane>,
    /// Draw the boundary, lit.
    #[arg(long)]
    boundary: bool,
    /// Texture the surfaces with streaks along a vector field [default without a name: the one shown, or
    /// else the first]. With no surface, a slice through the middle is drawn.
    #[arg(long, value_name = "NAME", num_args = 0..=1)]
    lic: Option<Option<String>>,
    /// The length of the streaks in pixels [default: 40].
    #[arg(long, value_name = "L", value_parser = parse::positive, requires = "lic")]
    lic_length: Option<f64>,
    /// Their width in pixels [default: 2].
    #[arg(long, value_name = "W", value_parser = parse::positive, requires = "lic")]
    lic_grain: Option<f64>,
    /// The opacity of slices, the boundary and surfaces.
    #[arg(long, value_name = "A", default_value_t = 1.0)]
    face_opacity: f64,
    /// Draw the volume together with surfaces or streamlines.
    #[arg(long)]
    pub volume: bool,
    /// Draw the edges of the elements on slices, the boundary and surfaces.
    #[arg(long)]
    edges: bool,
    /// The width of the edges in pixels.
    #[arg(long, value_name = "W", default_value = "1", value_parser = parse::positive, requires = "edges")]
    edge_width: f64,
    /// The colour of the edges and of isolines [default: nearly black].
    #[arg(long, alias = "edge-color", value_name = "R,G,B", value_parser = parse::colour)]
    edge_colour: Option<[f64; 3]>,
    /// How steps along a ray are chosen.
    #[arg(long, default_value = "auto")]
    sampling: SamplingName,
    /// Divide every step: 2 takes up to twice the time, for about a quarter of the error.
    #[arg(long, value_name = "Q", default_value = "1", value_parser = parse::positive)]
    quality: f64,
    /// The length of a uniform step [default: a five-hundredth of the diagonal].
    #[arg(long, value_name = "D", value_parser = parse::positive)]
    step_length: Option<f64>,
    /// Look-ups of the transfer function per uniform or element-sized step.
    #[arg(long, value_name = "N", default_value_t = RenderOptions::default().supersampling)]
    supersampling: u32,
    /// Integrate clear elements too, and follow every ray to its end.
    #[arg(long)]
    no_skipping: bool,
}

impl Arguments {
    pub fn run(self) -> Result<()> {
        parse::extension(&self.output, &["png"]);
        let model = self.input.model()?;
        let field = self.input.field(&model)?;
        let mut options = self.look.options(&field, (&model, self.input.time_step))?;
        // Only the field need stay in memory.
        drop(model);
        options.trim = self.trimming.load()?;
        self.framing.save(
            &self.input.device()?,
            &Scene::of_field(&field, &options),
            &field,
            self.look.transfer.is_some(),
            &self.output,
        )
    }
}

impl Look {
    /// Whether the field itself is asked for, besides any streamlines.
    pub fn shows_field(&self) -> bool {
        let has_surface = self.boundary || !self.iso.is_empty() || !self.slice.is_empty();
        self.volume || has_surface || self.lic.is_some()
    }

    fn lic(&self, field: &Field, (model, step): (&Model, usize)) -> Result<Option<Lic>> {
        let Some(name) = &self.lic else { return Ok(None) };
        let mut lic = match name {
            Some(name) => Lic::new(model.field(Some(name), step)?),
            None => Lic::default_for(field, model, step)?,
        };
        lic.length = self.lic_length.unwrap_or(lic.length);
        lic.grain = self.lic_grain.unwrap_or(lic.grain);
        Ok(Some(lic))
    }

    /// The transfer function that the options ask for, if they touch the default.
    pub fn transfer(
        &self,
        default: impl FnOnce() -> Result<TransferFunction>,
    ) -> Result<Option<TransferFunction>> {
        let mut transfer = match &self.transfer {
            Some(path) => TransferFunction::open(path)?,
            None if self.colour_map.is_some() || self.range.is_some() || self.log => default()?,
            None => return Ok(None),
        };
        if let Some(name) = &self.colour_map {
            transfer = transfer.with_colour_map(name)?;
        }
        transfer.stretched(self.range, self.log).map(Some)
    }

    /// `field` is of a `step` of a model.
    pub fn options(&self, field: &Field, step: (&Model, usize)) -> Result<RenderOptions> {
        let mut options = RenderOptions::default();
        options.scalar = if self.element_size { Scalar::ElementSize } else { self.scalar.chosen() };
        options.transfer = self.transfer(|| field.default_transfer(options.scalar))?;
        options.sampling = match self.sampling {
            SamplingName::Auto => Sampling::Auto,
            SamplingName::ElementSize => Sampling::ElementSize,
            SamplingName::Uniform => Sampling::Uniform,
        };
        (options.unit_distance, options.lighting, options.volume) =
            (self.unit_distance, self.lighting, self.volume.then_some(true));
        (options.isosurfaces, options.slices, options.clips) =
            (self.iso.clone(), self.slice.clone(), self.clip.clone());
        (options.boundary, options.edge_width) =
            (self.boundary, if self.edges { self.edge_width } else { 0.0 });
        options.face_opacity = self.face_opacity;
        options.edge_colour = self.edge_colour.unwrap_or(options.edge_colour);
        (options.quality, options.step) = (self.quality, self.step_length);
        (options.supersampling, options.skipping) = (self.supersampling, !self.no_skipping);
        if let Some(lic) = self.lic(field, step)? {
            options.add_lic(lic, field);
        }
        Ok(options)
    }
}
