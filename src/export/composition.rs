//! From a scene and a few wishes to finished pictures: the camera, the opacity and the dressing.

use crate::{Camera, Device, Field, Picture, Projection, RenderOptions, Result, Scene, View};

/// A volume alone has few edges, and needs fewer rays than [`Composition::SMOOTH`].
const SMOOTH_VOLUME: u32 = 2;

/// How a scene becomes a picture, as on the command line.
///
/// With neither a camera nor a transfer function of the user's own, a picture is *fitted*: the camera
/// and the opacity suit its subject, and it gets a colour bar, an outline and smoothing.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Composition {
    /// Width and height in pixels. Default: 1280 by 720.
    pub size: [u32; 2],
    /// `None` frames what is drawn.
    pub eye: Option<[f64; 3]>,
    /// The point in the middle of the picture; `None` is the centre of the field.
    pub target: Option<[f64; 3]>,
    /// What points up. Default: z.
    pub up: [f64; 3],
    /// The vertical angle in degrees; `None` is 30, or parallel rays for a plane domain seen face on.
    pub fov: Option<f64>,
    /// Projects in parallel.
    pub parallel: bool,
    /// Projects in parallel, with this as half the height of the picture.
    pub parallel_scale: Option<f64>,
    /// Red, green and blue; `None` leaves it out. Default: a dark grey.
    pub background: Option<[f64; 3]>,
    /// `None` paints one if the picture is fitted.
    pub colour_bar: Option<bool>,
    /// A faint outline of the domain; `None` draws it if the picture is fitted and has no boundary.
    pub outline: Option<bool>,
    /// Rays per pixel; `None` is 1 unless the picture is fitted.
    pub antialias: Option<u32>,
    /// Turns the camera once round `up` in so many pictures.
    pub frames: Option<u32>,
    /// Whether the opacities of the scene are the user's.
    pub has_own_transfer: bool,
}

impl Default for Composition {
    fn default() -> Self {
        Self {
            size: [1280, 720],
            eye: None,
            target: None,
            up: [0.0, 0.0, 1.0],
            fov: None,
            parallel: false,
            parallel_scale: None,
            background: Some(Picture::DEFAULT_BACKGROUND),
            colour_bar: None,
            outline: None,
            antialias: None,
            frames: None,
            has_own_transfer: false,
        }
    }
}

impl Composition {
    /// Rays per pixel that smooth outlines, edges and tubes.
    pub const SMOOTH: u32 = 8;

    /// The normal of a plane domain, unless the eye is given or turns.
    fn facing(&self, field: &Field) -> Option<[f64; 3]> {
        field.plane_normal().filter(|_| self.eye.is_none() && self.frames.is_none())
    }

    /// Parallel rays light a plane evenly, so that it has the colours of the bar.
    fn projection(&self, field: &Field) -> Projection {
        let is_parallel = self.parallel || self.fov.is_none() && self.facing(field).is_some();
        match self.parallel_scale.or(is_parallel.then_some(1.0)) {
            Some(scale) => Projection::Parallel { scale },
            None => self.fov.map_or(Projection::default(), |fov| Projection::Perspective { fov }),
        }
    }

    /// Without an eye or a target it frames what `scene` shows; with one, the other is that of `field`.
    fn camera(&self, scene: &Scene, field: &Field) -> Result<Camera> {
        let is_free = self.eye.is_none() && self.target.is_none() && scene.tubes.is_none();
        let (bounds, projection) =
            (&if is_free { scene.bounds()? } else { field.bounds() }, self.projection(field));
        let mut framed = Camera::framing(bounds, self.size, self.up, projection);
        if let Some(normal) = self.facing(field) {
            framed = Camera::facing(bounds, normal, self.size, self.up, projection);
            let target = self.target.unwrap_or(framed.target);
            framed.eye = [0, 1, 2].map(|a| framed.eye[a] + (target[a] - framed.target[a]));
        }
        Ok(Camera {
            eye: self.eye.unwrap_or(framed.eye),
            target: self.target.unwrap_or(framed.target),
            projection: if self.parallel_scale.is_some() { projection } else { framed.projection },
            ..framed
        })
    }

    /// The view of `scene` in the domain of `field`, before any fitting.
    pub fn view(&self, scene: &Scene, field: &Field) -> Result<View> {
        let mut view = View::new(self.camera(scene, field)?, self.size);
        view.antialias = self.antialias.unwrap_or(1);
        Ok(view)
    }

    /// Draws `scene` in the domain of `field`, and gives each picture with its number to `take`.
    pub fn draw(
        &self,
        device: &Device,
        scene: &Scene,
        field: &Field,
        take: impl FnMut(u32, Picture) -> Result<()>,
    ) -> Result<()> {
        let mut view = self.view(scene, field)?;
        let has_camera =
            self.eye.is_some() || self.target.is_some() || self.parallel_scale.is_some();
        if self.has_own_transfer || has_camera {
            return self.draw_frames(device, scene, field, view, take);
        }
        // Tubes alone are still framed with their domain, whose outline is drawn.
        let (mut framed, hidden) =
            (*scene, RenderOptions { volume: Some(false), ..Default::default() });
        framed.field.get_or_insert((field, &hidden));
        let subject = framed.subject()?;
        view.camera = match self.frames {
            // A turning camera must keep its subject in the middle.
            Some(_) => Camera::framing(&subject.bounds, self.size, self.up, self.projection(field)),
            None => subject.camera(self.size, self.up, self.projection(field)),
        };
        let mut options = scene.field.map(|(_, options)| options.clone()).unwrap_or_default();
        options.unit_distance.get_or_insert(subject.unit_distance);
        let fitted = Scene { field: scene.field.map(|(field, _)| (field, &options)), ..*scene };
        let smooth = if scene.is_volume_alone() { SMOOTH_VOLUME } else { Self::SMOOTH };
        view.antialias = self.antialias.unwrap_or(smooth);
        let dressed = Self {
            colour_bar: self.colour_bar.or(Some(true)),
            outline: self.outline.or(Some(!scene.shows_boundary())),
            ..*self
        };
        dressed.draw_frames(device, &fitted, field, view, take)
    }

    fn draw_frames(
        &self,
        device: &Device,
        scene: &Scene,
        field: &Field,
        mut view: View,
        mut take: impl FnMut(u32, Picture) -> Result<()>,
    ) -> Result<()> {
        let (camera, frames) = (view.camera, self.frames.unwrap_or(1));
        for frame in 0..frames {
            if frame > 0 {
                view.camera = camera.orbited(f64::from(frame) / f64::from(frames));
            }
            let mut drawn = device.render(scene, &view)?;
            if self.outline == Some(true) {
                drawn.add_outline(field, &view)?;
            }
            let mut picture = drawn.to_picture(self.background);
            if self.colour_bar == Some(true) {
                picture.add_legend(scene)?;
            }
            take(frame, picture)?;
        }
        Ok(())
    }
}
