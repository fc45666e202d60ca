//! A field and a scene, worked out in f64 into the tables and numbers that both back ends run on.

mod constants;
mod defaults;
pub(crate) mod lic;
mod ordered;
mod packed;
mod probe;
mod ramp;
mod rays;
mod subject;
mod table;
mod terrain;
pub(crate) mod trace;
mod tubes;
mod windows;

pub(crate) use crate::model::Channels;
pub(crate) use constants::*;
pub(crate) use defaults::legend;
pub(crate) use ordered::{CellBounds, Leaves, Ordered};
pub(crate) use packed::{HEADER, Header, Normalisation, Packed, Record, channel_size};
pub(crate) use probe::{Query, Resolver, Rows};
pub(crate) use ramp::{Ramp, Section};
pub(crate) use rays::{PixelLinear, Rays};
pub use subject::Subject;
pub(crate) use table::{ENTRIES, PART, PARTS, Roughness, Table};
pub(crate) use terrain::Terrain;
pub(crate) use tubes::{Capsule, PALETTE_SIZE, TubePlan};
pub(crate) use windows::{SLABS, WINDOW_TILE, Window, Windows};

use crate::model::Layer;
use crate::{Bounds, Field, Plane, RenderOptions, Result, Sampling, Scene, Trim, View};
use glam::{DMat3, DVec3, DVec4};
use std::sync::Arc;

/// What one step may add to the error of a pixel, as a fraction of white, at quality 1.
const STEP_TOLERANCE: f64 = 1e-3;
/// A ray stops when less than this much light gets through.
const CUTOFF: f64 = 2e-3;
/// Below this width of a pixel, in scene units, f32 cannot place a surface to a tenth of it.
const LEAST_F32_PIXEL: f64 = 1e-5;

/// Zooming in makes chords no finer than this, or their number would grow without bound.
const LEAST_CHORD_TOLERANCE: f64 = 1e-6;
/// With no more change of the gradients along a chord than this, it cannot have crossed an axis or a fold.
const TURN: f64 = 0.5;
/// With no more than this, they are linear along it to a fraction of 1/255.
const LIT_TURN: f64 = 0.12;

/// One frame: tubes first, then the field over and in front of them.
pub(crate) struct FramePlan<'a> {
    pub size: [u32; 2],
    pub tubes: Option<TubePlan<'a>>,
    pub field: Option<Plan>,
}

impl<'a> FramePlan<'a> {
    pub fn new(scene: &Scene<'a>, view: &View) -> Result<Self> {
        view.check()?;
        let (found, pixels) = (scene.depth.map_or(view.pixels(), <[f32]>::len), view.pixels());
        ensure!(found == pixels, Argument, "{found} depths do not fit {pixels} pixels");
        crate::base::runtime::run(|_| {
            let tubes = scene
                .tubes
                .map(|(tubes, options)| TubePlan::new(tubes, options, view))
                .transpose()?;
            let field =
                scene.field.map(|(field, options)| Plan::new(field, options, view)).transpose()?;
            Ok(Self { size: view.size, tubes, field })
        })
    }

    pub fn is_empty(&self) -> bool {
        self.tubes.is_none() && self.field.is_none()
    }

    /// Whether anything in it writes depth.
    pub fn has_surfaces(&self) -> bool {
        let has_any =
            |plan: &Plan| plan.boundary || !plan.isosurfaces.is_empty() || !plan.slices.is_empty();
        self.tubes.is_some() || self.field.as_ref().is_some_and(has_any)
    }
}

/// How rays get from space to parameters.
#[derive(Clone, Copy)]
pub(crate) enum Path {
    /// One affine patch: a ray is a line, `offset + from_space * position` from the key `anchor`,
    /// in fractions of the parameter box.
    Straight { anchor: [i32; 3], offset: DVec3, from_space: DMat3 },
    /// A ray is followed by chords that miss it by `tolerance` at most. Along one, the gradients of the
    /// parameters change by no more than the share `turn`.
    Curved { tolerance: f64, turn: f64 },
}

/// A trim, and the map `offset + scale * position` to the units of its mesh.
pub(crate) struct PlacedTrim {
    pub trim: Trim,
    pub offset: DVec3,
    pub scale: f64,
}

/// One frame of one field. Lengths are in diagonals of the bounds, positions are relative to the
/// anchor of the rays, and values are normalised as in the packed blocks.
pub(crate) struct Plan {
    pub field: Field,
    pub layer: Arc<Layer>,
    pub channels: Channels,
    pub rays: Rays,
    pub path: Path,
    /// Whether the picture needs f64.
    pub precise: bool,
    /// Present if rays may take the quick way to the shape, which is in f32.
    pub terrain: Option<Terrain>,
    pub ramp: Ramp,
    pub windows: Windows,
    pub volume: bool,
    pub lighting: bool,
    pub sampling: Sampling,
    /// A uniform step, or the factor on the shortest side of an element.
    pub step: f64,
    pub supersampling: u32,
    pub skipping: bool,
    pub cutoff: f64,
    /// What one step may add to the error of a pixel.
    pub tolerance: f64,
    /// Unit distances per unit of length.
    pub density: f64,
    /// By increasing value: value, then colour and opacity. On a surface they are lines.
    pub isosurfaces: Vec<(f64, DVec4)>,
    /// A value must pass an isovalue by this much, besides the rounding of the kernel.
    pub noise: f64,
    /// A unit normal and an offset each: the dot product with `(position, 1)` is the distance.
    pub slices: Vec<DVec4>,
    pub clips: Vec<DVec4>,
    /// So many of the clips, the first, are where other pieces of the model go on; they have no face.
    pub seam_count: usize,
    pub boundary: bool,
    pub face_opacity: f32,
    pub edge_width: f64,
    pub edge_colour: DVec3,
    pub trim: Option<PlacedTrim>,
}

impl Plan {
    pub fn new(field: &Field, options: &RenderOptions, view: &View) -> Result<Self> {
        options.check()?;
        let (bounds, diagonal) = (field.shape.bounds, field.shape.bounds.diagonal());
        let single_box = field.shape.as_single_box();
        let rays = Rays::new(view, &bounds, single_box.is_some())?;
        let (layer, channels) = field.select(options.scalar)?;
        let normalisation = Normalisation::of(&layer, channels)?;

        let solid = defaults::is_plain_solid(field, options);
        let transfer = defaults::transfer(field, options)?;
        let has_surface = options.has_surface();
        let is_surface = field.is_surface();
        ensure!(
            !is_surface || options.slices.is_empty(),
            Argument,
            "a slice of a surface is only a curve; clip it instead"
        );
        let volume = !is_surface && options.volume.unwrap_or(!has_surface && !solid);
        let boundary = defaults::shows_boundary(field, options);
        let density = options
            .unit_distance
            .map_or(defaults::DENSITY, |unit| (diagonal / unit).clamp(1e-12, 1e18));
        let tolerance = STEP_TOLERANCE / options.quality.powi(2);

        let pixel = rays.pixel_width();
        let path = match single_box {
            Some(map) => {
                let (inverse, keys) = (map.matrix3.inverse(), &layer.patches[0].lookup.keys);
                let extent = DVec3::from(keys.extent.map(f64::from));
                let fraction = inverse * (rays.anchor - map.translation);
                let anchor = (fraction.clamp(DVec3::ZERO, DVec3::ONE) * extent).round();
                let offset = fraction - anchor / extent;
                Path::Straight {
                    anchor: anchor.as_ivec3().into(),
                    offset,
                    from_space: inverse * diagonal,
                }
            }
            None => {
                let for_integration = if volume { 5e-5 } else { 1e-4 } / options.quality.powi(2);
                let for_pixels =
                    (0.04 * pixel / options.quality.min(1.0)).max(LEAST_CHORD_TOLERANCE);
                let shows_gradients =
                    options.lighting || !options.isosurfaces.is_empty() || options.edge_width > 0.0;
                let turn =
                    if shows_gradients { LIT_TURN / options.quality.max(1.0).sqrt() } else { TURN };
                Path::Curved { tolerance: for_integration.min(for_pixels), turn }
            }
        };
        let precise = match path {
            Path::Straight { .. } => pixel < LEAST_F32_PIXEL && !options.isosurfaces.is_empty(),
            Path::Curved { .. } => {
                pixel < LEAST_F32_PIXEL && boundary || field.shape.slenderness() < 1e-4
            }
        };

        let mut isosurfaces: Vec<_> = (options.isosurfaces.iter())
            .map(|iso| {
                (
                    normalisation.apply(iso.value),
                    DVec4::from(transfer.at(iso.value)).with_w(iso.opacity),
                )
            })
            .filter(|(value, _)| value.abs() < 2.0)
            .collect();
        isosurfaces.sort_by(|a, b| a.0.total_cmp(&b.0));
        let plane = |plane: &Plane| {
            let normal = DVec3::from(plane.normal);
            let normal = (normal / normal.abs().max_element()).normalize();
            normal.extend(normal.dot(rays.anchor - DVec3::from(plane.origin)) / diagonal)
        };
        let place = |trim: &Trim| {
            let (centre, unit) = (trim.mesh.bounds.centre(), trim.mesh.bounds.diagonal());
            PlacedTrim {
                trim: trim.clone(),
                offset: (rays.anchor - centre) / unit,
                scale: diagonal / unit,
            }
        };
        let step = match options.sampling {
            Sampling::Uniform => options.step.map_or(1.0 / 500.0, |step| step / diagonal),
            _ => 0.5f64
                .powi(Packed::<f32>::orders_of(&layer).into_iter().max().unwrap_or(1) as i32 - 1),
        };
        let ramp = Ramp::new(&transfer, &normalisation, density, tolerance);
        let terrain = Terrain::of(&field.shape, &rays)?.filter(|_| !precise);
        let windows = match &terrain {
            _ if !options.skipping => Windows::open(),
            Some(terrain) => terrain.windows(&rays),
            None if defaults::is_volume_alone(field, options) => {
                Windows::new(&layer, channels, &field.shape, &ramp, &rays)?
            }
            None => Windows::open(),
        };
        let seams = field.region.map_or(Vec::new(), |region| faces(&region));
        Ok(Self {
            field: field.clone(),
            channels,
            path,
            precise,
            terrain,
            ramp,
            windows,
            volume,
            lighting: options.lighting,
            sampling: options.sampling,
            step: step / options.quality,
            supersampling: options.supersampling,
            skipping: options.skipping,
            cutoff: if options.skipping {
                (CUTOFF / options.quality.powi(2)).min(0.02)
            } else {
                0.0
            },
            tolerance,
            density,
            isosurfaces,
            noise: normalisation.noise(),
            slices: options.slices.iter().map(plane).collect(),
            clips: seams.iter().chain(&options.clips).map(plane).collect(),
            seam_count: seams.len(),
            boundary,
            face_opacity: options.face_opacity as f32,
            edge_width: options.edge_width,
            edge_colour: options.edge_colour.into(),
            trim: options.trim.as_ref().map(place),
            layer,
            rays,
        })
    }

    /// The side of a cube as large as the median element of the first patch, if that fills the bounds.
    pub fn typical_side(&self) -> f64 {
        const SAMPLES: usize = 63;
        let (mesh, bounds) = (&self.layer.patches[0].blocks.mesh, self.field.shape.bounds);
        let scale = bounds.size() / bounds.diagonal() / mesh.domain().size();
        let volume = |i| (mesh.element(i * mesh.len() / SAMPLES).size() * scale).element_product();
        let mut volumes: [f64; SAMPLES] = std::array::from_fn(volume);
        volumes.select_nth_unstable_by(SAMPLES / 2, f64::total_cmp).1.cbrt()
    }
}

/// The finite faces of a box, with their normals outwards.
fn faces(region: &Bounds) -> Vec<Plane> {
    let ends =
        (0..3).flat_map(|axis| [(axis, region.low[axis], -1.0), (axis, region.high[axis], 1.0)]);
    let plane = |(axis, at, sign): (usize, f64, f64)| Plane {
        origin: (DVec3::AXES[axis] * at).into(),
        normal: (DVec3::AXES[axis] * sign).into(),
    };
    ends.filter(|(_, at, _)| at.is_finite()).map(plane).collect()
}
