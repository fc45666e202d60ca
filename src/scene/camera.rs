//! Cameras, with VTK's conventions.

use crate::limits::{MAX_PICTURE_SIDE, MAX_PIXELS};
use crate::{Bounds, Result};
use glam::{DAffine3, DMat4, DQuat, DVec3};

/// How rays spread over the picture.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Projection {
    /// Rays from the eye.
    Perspective {
        /// The vertical angle in degrees.
        fov: f64,
    },
    /// Parallel rays, from the plane of the eye.
    Parallel {
        /// Half the height of the picture, in space: VTK's parallel scale.
        scale: f64,
    },
}

impl Default for Projection {
    fn default() -> Self {
        Self::Perspective { fov: 30.0 }
    }
}

/// Where a picture is taken from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Camera {
    /// The position of the eye.
    pub eye: [f64; 3],
    /// The point in the middle of the picture. Rays are most precise near it.
    pub target: [f64; 3],
    /// Points up in the picture; it need not be at right angles to the view.
    pub up: [f64; 3],
    /// Perspective or parallel.
    pub projection: Projection,
}

impl Camera {
    /// A camera that fills a picture of `size` with `bounds`, from an angle that shows three sides.
    /// The scale of a parallel `projection` is replaced.
    pub fn framing(bounds: &Bounds, size: [u32; 2], up: [f64; 3], projection: Projection) -> Self {
        let vertical = DVec3::from(up).normalize_or(DVec3::Z);
        let backward =
            DQuat::from_rotation_arc(DVec3::Z, vertical) * DVec3::new(0.55, -0.7, 0.45).normalize();
        Self::facing(bounds, backward.into(), size, up, projection)
    }

    /// The same from the side that `normal` points to, as for a [plane domain](crate::Field::plane_normal).
    /// If that is along `up`, y is up in the picture.
    pub fn facing(
        bounds: &Bounds,
        normal: [f64; 3],
        size: [u32; 2],
        up: [f64; 3],
        projection: Projection,
    ) -> Self {
        const MARGIN: f64 = 1.06;
        let backward = DVec3::from(normal).normalize_or(DVec3::Z);
        let right = right_of(-backward, up);
        let aspect = f64::from(size[0].max(1)) / f64::from(size[1].max(1));
        let corners = bounds.corners().map(|corner| corner - bounds.centre());
        let height = |c: DVec3| {
            MARGIN * (c.dot(right).abs() / aspect).max(c.dot(backward.cross(right)).abs())
        };
        let greatest = |of: &dyn Fn(DVec3) -> f64| corners.into_iter().map(of).fold(0.0, f64::max);
        let (distance, projection) = match projection {
            Projection::Perspective { fov } => (
                greatest(&|c| c.dot(backward) + height(c) / (0.5 * fov.to_radians()).tan()),
                projection,
            ),
            Projection::Parallel { .. } => {
                (2.0 * bounds.diagonal(), Projection::Parallel { scale: greatest(&height) })
            }
        };
        let target = bounds.centre();
        Self { eye: (target + distance * backward).into(), target: target.into(), up, projection }
    }

    /// The camera moved, but not turned, until `points` take the shares `fill` of the width and the
    /// height of a picture of `size`, whichever comes first.
    pub(crate) fn fitted(&self, points: &[DVec3], size: [u32; 2], fill: [f64; 2]) -> Self {
        let Ok([right, up, forward]) = self.axes() else { return *self };
        let bounds = Bounds::around(points.iter().copied());
        let aspect = f64::from(size[0].max(1)) / f64::from(size[1].max(1));
        let growth = match self.projection {
            Projection::Perspective { fov } => (0.5 * fov.to_radians()).tan(),
            Projection::Parallel { .. } => 0.0,
        };
        // Two opposite sides of the view are pushed against the points. Half the gap between them, in
        // the plane of the centre, gives half the height of the picture there.
        let (mut target, mut half_height) = (bounds.centre(), 0f64);
        for (axis, share) in [(right, fill[0] * aspect), (up, fill[1])] {
            let [first, second] = [axis, -axis].map(|side| {
                let normal = side - growth * share * forward;
                points
                    .iter()
                    .map(|&point| normal.dot(point - bounds.centre()))
                    .fold(f64::MIN, f64::max)
            });
            target += 0.5 * (first - second) * axis;
            half_height = half_height.max(0.5 * (first + second) / share);
        }
        half_height = half_height.max(1e-3 * bounds.diagonal());
        let (distance, projection) = match self.projection {
            Projection::Perspective { .. } => (half_height / growth, self.projection),
            Projection::Parallel { .. } => {
                (2.0 * bounds.diagonal(), Projection::Parallel { scale: half_height })
            }
        };
        Self {
            eye: (target - distance * forward).into(),
            target: target.into(),
            projection,
            ..*self
        }
    }

    /// The height of the picture, in space, at the distance of `point`.
    pub(crate) fn height_at(&self, point: DVec3) -> f64 {
        match self.projection {
            Projection::Perspective { fov } => {
                2.0 * (0.5 * fov.to_radians()).tan() * point.distance(self.eye.into())
            }
            Projection::Parallel { scale } => 2.0 * scale,
        }
    }

    /// The camera moved by `turns` of a full circle round `up` through the target.
    pub fn orbited(&self, turns: f64) -> Self {
        let axis = DVec3::from(self.up).normalize_or(DVec3::Z);
        let offset = DVec3::from(self.eye) - DVec3::from(self.target);
        let turned = DQuat::from_axis_angle(axis, turns * std::f64::consts::TAU) * offset;
        Self { eye: (DVec3::from(self.target) + turned).into(), ..*self }
    }

    /// Unit vectors to the right, up and forward.
    pub(crate) fn axes(&self) -> Result<[DVec3; 3]> {
        let finite = [self.eye, self.target, self.up].iter().flatten().all(|x| x.is_finite());
        ensure!(finite, Argument, "the camera has a coordinate that is not a finite number");
        let forward = (DVec3::from(self.target) - DVec3::from(self.eye)).try_normalize();
        let forward = forward
            .ok_or_else(|| error!(Argument, "the camera's eye and target are the same point"))?;
        let right = right_of(forward, self.up);
        Ok([right, right.cross(forward), forward])
    }
}

/// Looking along `up` is what a top view with the default `up` does: y is then up.
fn right_of(forward: DVec3, up: [f64; 3]) -> DVec3 {
    let ups = [DVec3::from(up).normalize_or_zero(), DVec3::Y, DVec3::Z];
    let right = ups.into_iter().map(|up| forward.cross(up)).find(|right| right.length() > 1e-9);
    right.unwrap_or(DVec3::X).normalize()
}

/// A camera and the picture it takes.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct View {
    /// The camera.
    pub camera: Camera,
    /// Width and height in pixels.
    pub size: [u32; 2],
    /// Shifts the picture off the camera's axis, in half widths and half heights, as for the tiles
    /// of a large picture: VTK's window centre.
    pub window_centre: [f64; 2],
    /// The width of a pixel over its height.
    pub pixel_aspect: f64,
    /// Nothing nearer than this depth is drawn.
    pub near: f64,
    /// The rows of an affine map that places the model before the camera. Lengths, planes and trim
    /// meshes are those of the model.
    pub model_transform: [[f64; 4]; 3],
    /// Rays per pixel, up to 64, which smooth outlines, edges and tubes; each takes the time of a
    /// frame. The default is one, through the centre.
    pub antialias: u32,
}

impl View {
    /// A centred view with square pixels.
    pub fn new(camera: Camera, size: [u32; 2]) -> Self {
        let model_transform = [[1.0, 0.0, 0.0, 0.0], [0.0, 1.0, 0.0, 0.0], [0.0, 0.0, 1.0, 0.0]];
        Self {
            camera,
            size,
            window_centre: [0.0; 2],
            pixel_aspect: 1.0,
            near: 0.0,
            model_transform,
            antialias: 1,
        }
    }

    /// The views of one ray per pixel whose mean is this one. Their rays make a Hammersley set, so no
    /// two share a row or a column of the pixel.
    pub(crate) fn passes(&self) -> impl Iterator<Item = Self> {
        let count = f64::from(self.antialias);
        let mirrored = |index: u32| f64::from(index.reverse_bits()) / 2f64.powi(32);
        let mean = (0..self.antialias).map(mirrored).sum::<f64>() / count;
        (0..self.antialias).map(move |index| {
            let shift = [(f64::from(index) + 0.5) / count - 0.5, mirrored(index) - mean];
            let moved = |a: usize| self.window_centre[a] + 2.0 * shift[a] / f64::from(self.size[a]);
            Self { window_centre: [moved(0), moved(1)], antialias: 1, ..*self }
        })
    }

    /// The same pixels, with `margin` more on each side.
    pub(crate) fn widened(&self, margin: u32) -> Self {
        let mut wide = Self { size: self.size.map(|side| side + 2 * margin), ..*self };
        let growth = [0, 1].map(|a| f64::from(wide.size[a]) / f64::from(self.size[a]));
        wide.window_centre = [0, 1].map(|a| self.window_centre[a] / growth[a]);
        match &mut wide.camera.projection {
            Projection::Perspective { fov } => {
                *fov = 2.0 * (growth[1] * (0.5 * fov.to_radians()).tan()).atan().to_degrees()
            }
            Projection::Parallel { scale } => *scale *= growth[1],
        }
        wide
    }

    pub(crate) fn pixels(&self) -> usize {
        self.size[0] as usize * self.size[1] as usize
    }

    pub(crate) fn model_to_world(&self) -> DAffine3 {
        let [x, y, z] = self.model_transform;
        DAffine3::from_mat4(DMat4::from_cols_array_2d(&[x, y, z, [0.0, 0.0, 0.0, 1.0]]).transpose())
    }

    pub(crate) fn check(&self) -> Result<()> {
        let [width, height] = self.size.map(|side| side as usize);
        ensure!(width > 0 && height > 0, Argument, "a picture of {width} x {height} has no pixels");
        ensure!(
            width.max(height) <= MAX_PICTURE_SIDE && self.pixels() <= MAX_PIXELS,
            Limit,
            "a picture of {width} x {height} is past the limit of {MAX_PICTURE_SIDE} a side and {MAX_PIXELS} pixels"
        );
        match self.camera.projection {
            Projection::Perspective { fov } => {
                ensure!(
                    fov > 0.0 && fov < 180.0,
                    Argument,
                    "the field of view, {fov}, is not between 0 and 180 degrees"
                );
            }
            Projection::Parallel { scale } => {
                ensure!(
                    scale > 0.0 && scale.is_finite(),
                    Argument,
                    "the parallel scale, {scale}, is not positive"
                );
            }
        }
        let rays = self.antialias;
        ensure!((1..=64).contains(&rays), Argument, "{rays} rays per pixel are not within 1 to 64");
        let [x, y] = self.window_centre;
        let sound = (x + y + self.near + self.pixel_aspect).is_finite() && self.pixel_aspect > 0.0;
        ensure!(
            sound,
            Argument,
            "the window centre, near depth and pixel aspect must be finite, the last positive"
        );
        ensure!(
            self.model_to_world().inverse().is_finite(),
            Argument,
            "the model transform has no inverse"
        );
        Ok(())
    }
}
