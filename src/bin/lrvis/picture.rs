//! The options of every picture: camera, background and frames.

use crate::parse;
use lrvis::{Bounds, Camera, Device, Picture, Projection, Result, Scene, View};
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
    /// The vertical angle of the view.
    #[arg(long, value_name = "DEG", default_value = "30", value_parser = parse::angle)]
    fov: f64,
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
    /// Turn the camera once round `up` in N pictures, OUT.0000.png and onward.
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=100_000))]
    frames: Option<u32>,
}

impl Framing {
    /// Without an eye or a target it frames what `scene` shows; with one, the other is that of `domain`.
    fn camera(&self, scene: &Scene, domain: &Bounds) -> Result<Camera> {
        let is_free = self.eye.is_none() && self.target.is_none() && scene.tubes.is_none();
        let bounds = &if is_free { scene.bounds()? } else { *domain };
        let projection = match self.parallel_scale.or(self.parallel.then_some(1.0)) {
            Some(scale) => Projection::Parallel { scale },
            None => Projection::Perspective { fov: self.fov },
        };
        let framed = Camera::framing(bounds, self.size, self.up, projection);
        Ok(Camera {
            eye: self.eye.unwrap_or(framed.eye),
            target: self.target.unwrap_or(framed.target),
            projection: if self.parallel_scale.is_some() { projection } else { framed.projection },
            ..framed
        })
    }

    pub fn view(&self, scene: &Scene, domain: &Bounds) -> Result<View> {
        Ok(View::new(self.camera(scene, domain)?, self.size))
    }

    pub fn save(
        &self,
        device: &Device,
        scene: &Scene,
        bounds: &Bounds,
        output: &Path,
    ) -> Result<()> {
        let (camera, frames) = (self.camera(scene, bounds)?, self.frames.unwrap_or(1));
        let background =
            (!self.transparent).then_some(self.background.unwrap_or(Picture::DEFAULT_BACKGROUND));
        for frame in 0..frames {
            let camera = if frame == 0 {
                camera
            } else {
                camera.orbited(f64::from(frame) / f64::from(frames))
            };
            let mut picture =
                device.render(scene, &View::new(camera, self.size))?.to_picture(background);
            if self.colour_bar {
                picture.add_legend(scene)?;
            }
            match self.frames {
                Some(_) => picture.save_png(output.with_extension(format!("{frame:04}.png"))),
                None => picture.save_png(output),
            }?;
        }
        Ok(())
    }
}
