//! The ray of each pixel, in a form that stays precise in f32.

use crate::{Bounds, Projection, Result, View};
use glam::{DAffine3, DMat3, DVec2, DVec3};

/// A vector that is linear in the pixel: `centre + x * right + y * down`, where `x` and `y` are
/// measured from the middle of the picture.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PixelLinear {
    pub centre: DVec3,
    pub right: DVec3,
    pub down: DVec3,
}

impl PixelLinear {
    pub fn at(&self, pixel: DVec2) -> DVec3 {
        self.centre + pixel.x * self.right + pixel.y * self.down
    }
}

/// Rays `origin + t * direction` in the model, relative to `anchor` and in diagonals of the bounds.
///
/// They start not at the eye but on a plane through the thing looked at, where `t` is 0. So f32 has
/// its finest steps there, however far the eye is and however narrow the view.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Rays {
    pub size: [u32; 2],
    pub anchor: DVec3,
    pub origin: PixelLinear,
    pub direction: PixelLinear,
    /// The `t` before which nothing is drawn.
    pub near: f64,
    /// The depth from the eye is `depth_at_zero + t * depth_rate`.
    pub depth_at_zero: f64,
    pub depth_rate: f64,
}

/// The inverse of [`Rays`].
#[derive(Clone, Copy)]
pub(crate) struct Projector {
    centre: DVec3,
    /// Takes an offset from the middle ray's origin to `(x * w, y * w, t)` of the ray through it,
    /// where `w = divisor.x + divisor.y * t`.
    pub to_picture: DMat3,
    pub divisor: DVec2,
}

impl Projector {
    /// The pixel of `point`, from the middle of the picture, and its `t`. One behind the eye is taken
    /// just in front of it, which throws it far off the picture.
    pub fn project(&self, point: DVec3) -> DVec3 {
        self.divided(self.to_picture * (point - self.centre))
    }

    /// The box round the projected corners of `bounds`, which `place` takes to positions.
    #[inline]
    pub fn round(&self, bounds: Bounds, place: DAffine3) -> Bounds {
        let first = self.to_picture * (place.transform_point3(bounds.min()) - self.centre);
        let edges = self.to_picture * place.matrix3 * DMat3::from_diagonal(bounds.size());
        let (mut least, mut greatest) = (DVec3::INFINITY, DVec3::NEG_INFINITY);
        for layer in [first, first + edges.z_axis] {
            for row in [layer, layer + edges.y_axis] {
                for corner in [self.divided(row), self.divided(row + edges.x_axis)] {
                    (least, greatest) = (least.min(corner), greatest.max(corner));
                }
            }
        }
        Bounds::new(least, greatest)
    }

    #[inline]
    fn divided(&self, seen: DVec3) -> DVec3 {
        (seen.truncate() / (self.divisor.x + self.divisor.y * seen.z).max(1e-30)).extend(seen.z)
    }
}

impl Rays {
    /// The anchor is near the target if `follow_target`, and else the centre of `bounds`.
    pub fn new(view: &View, bounds: &Bounds, follow_target: bool) -> Result<Self> {
        view.check()?;
        let [right, up, forward] = view.camera.axes()?;
        let (eye, to_world) = (DVec3::from(view.camera.eye), view.model_to_world());
        let (to_model, diagonal) = (to_world.inverse(), bounds.diagonal());

        let depths =
            bounds.corners().map(|corner| (to_world.transform_point3(corner) - eye).dot(forward));
        let [nearest, furthest] =
            [f64::min, f64::max].map(|pick| depths.into_iter().fold(depths[0], pick));
        let depth_at_zero =
            (DVec3::from(view.camera.target) - eye).length().clamp(nearest, furthest).max(0.0);
        let depth_rate = diagonal / to_model.transform_vector3(forward).length();

        // Half the height of the picture: at the eye, and its growth per unit of depth.
        let (at_eye, growth) = match view.camera.projection {
            Projection::Perspective { fov } => (0.0, (0.5 * fov.to_radians()).tan()),
            Projection::Parallel { scale } => (scale, 0.0),
        };
        let [width, height] = view.size.map(f64::from);
        let spread = |half_height: f64| {
            let pixel = |axis: DVec3| {
                to_model.transform_vector3(axis) * (2.0 * half_height / height / diagonal)
            };
            let (right, down) = (pixel(right) * view.pixel_aspect, -pixel(up));
            let [x, y] = view.window_centre;
            PixelLinear { centre: 0.5 * (x * width * right - y * height * down), right, down }
        };
        let (mut origin, mut direction) =
            (spread(at_eye + growth * depth_at_zero), spread(growth * depth_rate));
        let on_axis = to_model.transform_point3(eye + depth_at_zero * forward);
        let anchor = if follow_target { on_axis } else { bounds.centre() };
        origin.centre += (on_axis - anchor) / diagonal;
        direction.centre += to_model.transform_vector3(forward).normalize();
        let near = ((view.near.max(0.0) - depth_at_zero) / depth_rate).max(-1e15);
        Ok(Self { size: view.size, anchor, origin, direction, near, depth_at_zero, depth_rate })
    }

    pub fn projector(&self) -> Projector {
        let Self { origin, direction, .. } = *self;
        let (spread, divisor) = match direction.right.length() {
            0.0 => (origin, DVec2::X),
            growth => (direction, DVec2::new(origin.right.length() / growth, 1.0)),
        };
        let to_picture = DMat3::from_cols(spread.right, spread.down, direction.centre).inverse();
        Projector { centre: origin.centre, to_picture, divisor }
    }

    /// The width of a pixel where `t` is 0.
    pub fn pixel_width(&self) -> f64 {
        let width = self.origin.right.length().min(self.origin.down.length());
        // With everything behind the eye nothing is drawn, and nothing needs precision.
        if width > 0.0 { width } else { 1.0 }
    }
}
