//! What a picture of a field shows.

use super::{TransferFunction, Trim};
use crate::limits::MAX_SURFACES;
use crate::{Bounds, Field, Model, Result, Scalar};

/// How steps along a ray are chosen. No step crosses the face of an element.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Sampling {
    /// From a bound on the error of each step.
    #[default]
    Auto,
    /// The element's shortest side over two to the degree.
    ElementSize,
    /// Steps of [`RenderOptions::step`].
    Uniform,
}

/// The surface on which the field has one value. Its colour is the transfer function's.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Isosurface {
    /// The field's value.
    pub value: f64,
    /// From 0 to 1.
    pub opacity: f64,
}

/// A plane in space.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Plane {
    /// A point on it.
    pub origin: [f64; 3],
    /// Of any length but zero.
    pub normal: [f64; 3],
}

/// Line integral convolution: a texture of streaks along a vector field, on the first surface of each pixel.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Lic {
    /// The vectors, on the patches of the field that is drawn. Their part along the surface counts.
    pub field: Field,
    /// That of a streak in pixels, from 2 to 400. Default: 40.
    pub length: f64,
    /// The width of a streak in pixels, from 1 to 32. Default: 2.
    pub grain: f64,
}

impl Lic {
    pub(crate) const LENGTH: f64 = 40.0;
    pub(crate) const GRAIN: f64 = 2.0;

    /// With the default length and grain.
    pub fn new(field: Field) -> Self {
        Self { field, length: Self::LENGTH, grain: Self::GRAIN }
    }

    /// Along `shown` if that is a flow, and else along the first vector field of its `model` at `step`.
    pub fn default_for(shown: &Field, model: &Model, step: usize) -> Result<Self> {
        let is_vector = shown.components() == 3 || shown.components() == 2 && shown.is_surface();
        if is_vector && !shown.is_geometry() {
            return Ok(Self::new(shown.clone()));
        }
        model.field(Some(&model.first_vector_field()?.name), step).map(Self::new)
    }

    fn check(&self) -> Result<()> {
        for (name, pixels, least, most) in
            [("length", self.length, 2.0, 400.0), ("grain", self.grain, 1.0, 32.0)]
        {
            ensure!(
                (least..=most).contains(&pixels),
                Argument,
                "the {name} of the texture, {pixels}, is not within {least} to {most} pixels"
            );
        }
        Ok(())
    }
}

/// What a picture of a field shows. The default is a legible picture of any field.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RenderOptions {
    /// The number that is shown.
    pub scalar: Scalar,
    /// `None` fits one to the field; a geometry then draws as a plain solid.
    pub transfer: Option<TransferFunction>,
    /// The thickness that opacities are given for; `None` is a twentieth of the diagonal.
    pub unit_distance: Option<f64>,
    /// Whether the inside emits and absorbs; `None` means only if no surface is drawn.
    pub volume: Option<bool>,
    /// Shades the volume by its gradient, and slices by their angle.
    pub lighting: bool,
    /// How steps are chosen.
    pub sampling: Sampling,
    /// Divides every step: 2 takes up to twice the time, for about a quarter of the error.
    pub quality: f64,
    /// The length of a uniform step; `None` is a five-hundredth of the diagonal.
    pub step: Option<f64>,
    /// Look-ups of the transfer function per uniform or element-sized step.
    pub supersampling: u32,
    /// Passes over clear elements, and stops a ray once it is opaque.
    pub skipping: bool,
    /// Lit surfaces of constant value. On a surface they are lines, in the colour of the edges.
    pub isosurfaces: Vec<Isosurface>,
    /// Cuts through a volume.
    pub slices: Vec<Plane>,
    /// Each removes the side that its normal points to.
    pub clips: Vec<Plane>,
    /// Draws the boundary, cut faces included, and lights it. A surface is always drawn so.
    pub boundary: bool,
    /// The opacity of slices, of the boundary where it faces the eye, and of a surface, with their edges.
    pub face_opacity: f64,
    /// The width in pixels of element edges on slices and the boundary; 0 draws none.
    pub edge_width: f64,
    /// Red, green and blue of the edges.
    pub edge_colour: [f64; 3],
    /// Keeps only what is inside or outside a closed mesh.
    pub trim: Option<Trim>,
    /// Textures slices, isosurfaces, the boundary and surfaces. With none of those, the boundary is drawn.
    pub lic: Option<Lic>,
}

impl Default for RenderOptions {
    fn default() -> Self {
        Self {
            scalar: Scalar::default(),
            transfer: None,
            unit_distance: None,
            volume: None,
            lighting: false,
            sampling: Sampling::default(),
            quality: 1.0,
            step: None,
            supersampling: 4,
            skipping: true,
            isosurfaces: Vec::new(),
            slices: Vec::new(),
            clips: Vec::new(),
            boundary: false,
            face_opacity: 1.0,
            edge_width: 0.0,
            edge_colour: [0.1; 3],
            trim: None,
            lic: None,
        }
    }
}

impl RenderOptions {
    /// Textures the surfaces that are drawn of `shown`. A volume with none gets a slice through its middle,
    /// across its shortest side.
    pub fn add_lic(&mut self, lic: Lic, shown: &Field) {
        if !self.has_surface() && !shown.is_surface() {
            let Bounds { low, high } = shown.bounds();
            let side = |axis: &usize| high[*axis] - low[*axis];
            let shortest = (0..3).rev().min_by(|a, b| side(a).total_cmp(&side(b)));
            self.slices.push(Plane {
                origin: [0, 1, 2].map(|axis| low[axis].midpoint(high[axis])),
                normal: [0, 1, 2].map(|axis| f64::from(shortest == Some(axis))),
            });
        }
        self.lic = Some(lic);
    }

    /// Whether an isosurface, a slice or the boundary is drawn.
    pub fn has_surface(&self) -> bool {
        self.has_boundary() || !self.isosurfaces.is_empty() || !self.slices.is_empty()
    }

    pub(crate) fn has_boundary(&self) -> bool {
        self.boundary || self.lic.is_some() && self.isosurfaces.is_empty() && self.slices.is_empty()
    }

    pub(crate) fn check(&self) -> Result<()> {
        for (name, length) in [("unit distance", self.unit_distance), ("step", self.step)] {
            let length = length.unwrap_or(1.0);
            ensure!(
                length > 0.0 && length.is_finite(),
                Argument,
                "the {name}, {length}, is not positive"
            );
        }
        self.lic.as_ref().map_or(Ok(()), Lic::check)?;
        let Self { quality, supersampling, edge_width, edge_colour, .. } = self;
        ensure!(
            (0.01..=100.0).contains(quality),
            Argument,
            "the quality, {quality}, is not within 0.01 to 100"
        );
        ensure!(
            (1..=256).contains(supersampling),
            Argument,
            "supersampling, {supersampling}, is not within 1 to 256"
        );
        ensure!(
            (0.0..=100.0).contains(edge_width),
            Argument,
            "the edge width, {edge_width}, is not within 0 to 100"
        );
        let opacity = self.face_opacity;
        ensure!(
            (0.0..=1.0).contains(&opacity),
            Argument,
            "the opacity of faces, {opacity}, is not within 0 to 1"
        );
        let sound = edge_colour.iter().all(|c| (0.0..=1.0).contains(c));
        ensure!(sound, Argument, "the edge colour {edge_colour:?} is not within 0 to 1");
        let counts = [
            ("isosurfaces", self.isosurfaces.len()),
            ("slices", self.slices.len()),
            ("clip planes", self.clips.len()),
        ];
        for (name, count) in counts {
            ensure!(
                count <= MAX_SURFACES,
                Limit,
                "{count} {name} are past the limit of {MAX_SURFACES}"
            );
        }
        for Isosurface { value, opacity } in &self.isosurfaces {
            let sound = value.is_finite() && (0.0..=1.0).contains(opacity);
            ensure!(
                sound,
                Argument,
                "an isosurface needs a finite value and an opacity from 0 to 1, not {value} and {opacity}"
            );
        }
        for Plane { origin, normal } in self.slices.iter().chain(&self.clips) {
            let sound = origin.iter().chain(normal).all(|x| x.is_finite()) && *normal != [0.0; 3];
            ensure!(sound, Argument, "origin {origin:?} and normal {normal:?} do not make a plane");
        }
        Ok(())
    }
}
