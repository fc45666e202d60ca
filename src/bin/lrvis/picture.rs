//! The options of every picture: camera, background and frames.

use super::parse;
use lrvis::{Composition, Device, Field, Result, Scene};
use std::path::Path;

#[derive(clap::Args)]
#[command(next_help_heading = "Picture")]
pub struct Framing {
    /// Width and height in pixels.
    #[arg(long, value_name = "WxH", default_value = "1280x720", value_parser = parse::counts::<2>)]
    size: [u32; 2],
    /// The position of the eye [default: one that frames what is drawn].
    #[arg(long, value_name = "X,Y,Z", value_parser = parse::numbers::<3>, allow_hyphen_values = true)]
    eye: Option<[f64; 3]>,
    /// The point in the middle of the picture [default: the centre of the field].
    #[arg(long, value_name = "X,Y,Z", value_parser = parse::numbers::<3>, allow_hyphen_values = true)]
    target: Option<[f64; 3]>,
    /// What points up in the picture.
    #[arg(long, value_name = "X,Y,Z", default_value = "0,0,1", value_parser = parse::numbers::<3>, allow_hyphen_values = true)]
    up: [f64; 3],
    /// The vertical angle of the view [default: 30; a plane domain that is seen face on has none].
    #[arg(long, value_name = "DEG", value_parser = parse::angle)]
    fov: Option<f64>,
    /// Project in parallel.
    #[arg(long)]
    parallel: bool,
    /// Project in parallel, with this as half the height of the picture.
    #[arg(long, value_name = "S", value_parser = parse::positive)]
    parallel_scale: Option<f64>,
    /// Red, green and blue from 0 to 1 [default: a dark grey].
    #[arg(long, value_name = "R,G,B", value_parser = parse::colour)]
    background: Option<[f64; 3]>,
    /// Leave the background out.
    #[arg(long, conflicts_with = "background")]
    transparent: bool,
    /// Paint a colour bar.
    #[arg(long, alias = "color-bar")]
    colour_bar: bool,
    /// Draw a faint outline of the domain.
    #[arg(long)]
    outline: bool,
    /// Smooth outlines, edges and tubes with this many rays per pixel [default without a number: 8].
    #[arg(long, value_name = "N", num_args = 0..=1, require_equals = true, value_parser = clap::value_parser!(u32).range(1..=64))]
    antialias: Option<Option<u32>>,
    /// No colour bar, outline or smoothing but those asked for. Without this, a picture gets all
    /// three unless a transfer function or a camera is given.
    #[arg(long)]
    bare: bool,
    /// Turn the camera once round `up` in N pictures, OUT.0000.png and onward.
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=100_000))]
    frames: Option<u32>,
}

impl Framing {
    pub fn composition(&self) -> Composition {
        let mut all = Composition::default();
        (all.size, all.eye, all.target, all.up) = (self.size, self.eye, self.target, self.up);
        (all.fov, all.parallel, all.parallel_scale) =
            (self.fov, self.parallel, self.parallel_scale);
        all.background = self.background.or(all.background).filter(|_| !self.transparent);
        all.colour_bar = (self.colour_bar || self.bare).then_some(self.colour_bar);
        all.outline = (self.outline || self.bare).then_some(self.outline);
        all.antialias = self.antialias.map(|rays| rays.unwrap_or(Composition::SMOOTH));
        all.antialias = all.antialias.or(self.bare.then_some(1));
        all.frames = self.frames;
        all
    }

    /// Draws `scene` in the domain of `field`.
    pub fn save(
        &self,
        device: &Device,
        scene: &Scene,
        field: &Field,
        has_transfer: bool,
        output: &Path,
    ) -> Result<()> {
        let mut composition = self.composition();
        composition.has_own_transfer = has_transfer;
        composition.draw(device, scene, field, |frame, picture| match self.frames {
            Some(_) => picture.save_png(output.with_extension(format!("{frame:04}.png"))),
            None => picture.save_png(output),
        })
    }
}
