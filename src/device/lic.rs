//! Lays a line integral convolution on a finished frame.

use super::Device;
use crate::base::runtime;
use crate::plan::lic::{Sheet, margin};
use crate::plan::{FramePlan, Plan};
use crate::{Frame, Lic, RenderOptions, Result, Scene, View, cpu};
use glam::Vec4;
use rayon::prelude::*;

/// The strongest streaks take a colour this share of the way to black or to white. So the two differ by as
/// much on any colour.
const CONTRAST: f32 = 0.7;

impl Device {
    /// `frame` is that of `scene`, whose field has `lic`.
    pub(super) fn add_lic(
        &self,
        frame: &mut Frame,
        scene: &Scene,
        lic: &Lic,
        view: &View,
    ) -> Result<()> {
        let Some((field, options)) = scene.field else { return Ok(()) };
        let bare = RenderOptions { volume: Some(false), edge_width: 0.0, ..options.clone() };
        let margin = margin(lic, view);
        let wide = view.widened(margin);
        let mut plan = runtime::run(|_| Plan::new(field, &bare, &wide))?;
        let zero = std::mem::take(&mut plan.rays.depth_at_zero);
        let surfaces = FramePlan { size: wide.size, tubes: None, field: Some(plan) };
        let depths = self.draw(&surfaces, None)?.depth;
        let Some(sheet) = surfaces.field.as_ref().map(|plan| Sheet::new(plan, &depths)) else {
            return Ok(());
        };
        let (job, fronts) = runtime::run(|progress| {
            let margin = margin as usize;
            Ok((sheet.convolution(lic, margin, progress)?, sheet.fronts(margin, zero)))
        })?;
        let shades = match self.picture_on_gpu(|gpu, progress| gpu.convolve(&job, progress))? {
            Some(shades) => shades,
            None => runtime::run(|progress| cpu::convolve(&job, progress))?,
        };
        // The light of a volume in front of the surface has no streaks.
        let haze = (options.volume == Some(true) && !field.is_surface())
            .then(|| {
                self.render_plain(&Scene { tubes: None, depth: Some(&fronts), ..*scene }, view)
            })
            .transpose()?;
        runtime::run(|_| {
            let pixels = (&mut frame.colour, &frame.depth, &fronts, &shades).into_par_iter();
            pixels.enumerate().for_each(|(index, (colour, depth, front, shade))| {
                if depth >= front && *shade != 0.0 {
                    let ahead = haze.as_ref().map_or([0.0; 4], |haze| haze.colour[index]);
                    *colour = shaded((*colour).into(), ahead.into(), *shade).into();
                }
            });
            Ok(())
        })
    }
}

/// `colour` is multiplied by its opacity, and holds the light from `ahead` of the surface.
fn shaded(colour: Vec4, ahead: Vec4, shade: f32) -> Vec4 {
    let (own, tone) =
        ((colour - ahead).max(Vec4::ZERO), CONTRAST * shade / (2.0 + shade * shade).sqrt());
    let room = if tone > 0.0 { own.w - own } else { own };
    colour + tone * room.with_w(0.0)
}
