//! What a picture shows.

use super::ffi::{In, Out, choose, entry, guard, natural, read_sized, sized, write_sized};
use super::field::{LRV_SCALAR_MAGNITUDE, corners_of, lrv_field, scalar_of};
use super::library::lrv_status;
use super::lines::lrv_tubes;
use super::transfer::lrv_transfer;
use crate::{
    Isosurface, Lic, Plane, RenderOptions, Result, Sampling, Scene, Trim, TrimMesh, TubeOptions,
};
use std::ffi::c_char;
use std::sync::Arc;

/// A closed triangle mesh that cuts volumes and streamlines.
pub struct lrv_trim(Arc<TrimMesh>);

pub(super) fn trim_of(trim: In<lrv_trim>, outside: i32) -> Option<Trim> {
    trim.optional().map(|mesh| Trim { mesh: mesh.0.clone(), outside: outside != 0 })
}

/// Sampling: steps from a bound on their error.
pub const LRV_SAMPLING_AUTO: i32 = 0;
/// Sampling: the element's shortest side over two to the degree.
pub const LRV_SAMPLING_ELEMENT_SIZE: i32 = 1;
/// Sampling: steps of one length.
pub const LRV_SAMPLING_UNIFORM: i32 = 2;

/// What a picture shows. The defaults give a legible picture once `field` or `tubes` is set.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct lrv_scene {
    /// Set by `lrv_scene_init`.
    pub size: i64,
    /// The field to draw. Default: null.
    pub field: In<lrv_field>,
    /// Default: null, which fits one to the field; a geometry then draws as a plain solid.
    pub transfer: In<lrv_transfer>,
    /// A component from 0, or `LRV_SCALAR_*`. Default: the magnitude.
    pub scalar: i32,
    /// Whether the inside emits and absorbs: 1, 0, or -1 for only if no surface is drawn. Default: -1.
    pub volume: i32,
    /// The thickness that opacities are given for. Default: 0, for a twentieth of the diagonal.
    pub unit_distance: f64,
    /// Shades the volume by its gradient, and slices by their angle. Default: 0.
    pub lighting: i32,
    /// `LRV_SAMPLING_*`. Default: auto.
    pub sampling: i32,
    /// Divides every step; from 0.01 to 100. Default: 1.
    pub quality: f64,
    /// The length of a uniform step. Default: 0, for a five-hundredth of the diagonal.
    pub step: f64,
    /// Look-ups of the transfer function per uniform or element-sized step. Default: 4.
    pub supersampling: i32,
    /// Passes over clear elements, and stops a ray once it is opaque. Default: 1.
    pub skipping: i32,
    /// At most 16. Default: 0.
    pub isosurface_count: i64,
    /// `[isosurface_count][2]`: value and opacity. The colour is the transfer function's.
    pub isosurfaces: In<f64>,
    /// At most 16. Default: 0.
    pub slice_count: i64,
    /// `[slice_count][6]`: origin and normal of cuts.
    pub slices: In<f64>,
    /// At most 16. Default: 0.
    pub clip_count: i64,
    /// `[clip_count][6]`: origin and normal. Each removes the side that its normal points to.
    pub clips: In<f64>,
    /// Keeps only what is inside this mesh. Default: null.
    pub trim: In<lrv_trim>,
    /// Keeps the outside of `trim` instead. Default: 0.
    pub trim_outside: i32,
    /// Draws the boundary, cut faces included, and lights it. Default: 0.
    pub boundary: i32,
    /// The width in pixels of element edges on slices and the boundary. Default: 0, for none.
    pub edge_width: f64,
    /// Red, green and blue of the edges. Default: 0.1 each.
    pub edge_colour: [f64; 3],
    /// Opaque tubes, alone or within the field. Default: null.
    pub tubes: In<lrv_tubes>,
    /// The colours of their values. Default: null, for viridis over their range.
    pub tube_transfer: In<lrv_transfer>,
    /// Default: 0, for a four-hundredth of the diagonal of their bounds.
    pub tube_radius: f64,
    /// The opacity of slices, of the boundary where it faces the eye, and of a surface, with their edges.
    /// Default: 1.
    pub face_opacity: f64,
    /// Vectors on the patches of `field`, whose line integral convolution textures the surfaces; with none
    /// of those, the boundary. Default: null.
    pub lic_field: In<lrv_field>,
    /// The length of its streaks in pixels, from 2 to 400. Default: 40.
    pub lic_length: f64,
    /// Their width in pixels, from 1 to 32. Default: 2.
    pub lic_grain: f64,
}

// A scene may end before its tubes.
sized!(lrv_scene = 168);

impl Default for lrv_scene {
    fn default() -> Self {
        let options = RenderOptions::default();
        Self {
            size: 0,
            field: In::NULL,
            transfer: In::NULL,
            scalar: LRV_SCALAR_MAGNITUDE,
            volume: -1,
            unit_distance: 0.0,
            lighting: options.lighting.into(),
            sampling: LRV_SAMPLING_AUTO,
            quality: options.quality,
            step: 0.0,
            supersampling: options.supersampling as i32,
            skipping: options.skipping.into(),
            isosurface_count: 0,
            isosurfaces: In::NULL,
            slice_count: 0,
            slices: In::NULL,
            clip_count: 0,
            clips: In::NULL,
            trim: In::NULL,
            trim_outside: 0,
            boundary: options.boundary.into(),
            edge_width: options.edge_width,
            edge_colour: options.edge_colour,
            tubes: In::NULL,
            tube_transfer: In::NULL,
            tube_radius: 0.0,
            face_opacity: options.face_opacity,
            lic_field: In::NULL,
            lic_length: Lic::LENGTH,
            lic_grain: Lic::GRAIN,
        }
    }
}

/// `None` for 0, which stands for a default.
pub(super) fn unless_zero(value: f64) -> Option<f64> {
    (value != 0.0).then_some(value)
}

pub(super) fn planes(planes: In<f64>, count: i64, name: &str) -> Result<Vec<Plane>> {
    let plane = |&[x, y, z, a, b, c]: &[f64; 6]| Plane { origin: [x, y, z], normal: [a, b, c] };
    Ok(planes.rows(count, name)?.iter().map(plane).collect())
}

fn render_options(scene: &lrv_scene) -> Result<RenderOptions> {
    let isosurfaces = scene.isosurfaces.rows(scene.isosurface_count, "isosurfaces")?;
    let samplings = [
        (LRV_SAMPLING_AUTO, Sampling::Auto),
        (LRV_SAMPLING_ELEMENT_SIZE, Sampling::ElementSize),
        (LRV_SAMPLING_UNIFORM, Sampling::Uniform),
    ];
    Ok(RenderOptions {
        scalar: scalar_of(scene.scalar)?,
        transfer: scene.transfer.optional().map(|transfer| transfer.0.clone()),
        unit_distance: unless_zero(scene.unit_distance),
        volume: choose(
            scene.volume,
            &[(-1, None), (0, Some(false)), (1, Some(true))],
            "value of volume",
        )?,
        lighting: scene.lighting != 0,
        sampling: choose(scene.sampling, &samplings, "sampling")?,
        quality: scene.quality,
        step: unless_zero(scene.step),
        supersampling: natural(scene.supersampling, "supersampling")? as u32,
        skipping: scene.skipping != 0,
        isosurfaces: isosurfaces
            .iter()
            .map(|&[value, opacity]| Isosurface { value, opacity })
            .collect(),
        slices: planes(scene.slices, scene.slice_count, "slices")?,
        clips: planes(scene.clips, scene.clip_count, "clips")?,
        boundary: scene.boundary != 0,
        face_opacity: scene.face_opacity,
        edge_width: scene.edge_width,
        edge_colour: scene.edge_colour,
        trim: trim_of(scene.trim, scene.trim_outside),
        lic: scene.lic_field.optional().map(|vectors| Lic {
            field: vectors.field.clone(),
            length: scene.lic_length,
            grain: scene.lic_grain,
        }),
    })
}

/// Runs `draw` on the caller's scene.
pub(super) fn with_scene<T>(
    scene: In<lrv_scene>,
    draw: impl FnOnce(Scene) -> Result<T>,
) -> Result<T> {
    ensure!(!scene.is_null(), Argument, "scene is null");
    let scene = read_sized(scene)?;
    ensure!(
        !(scene.field.is_null() && scene.tubes.is_null()),
        Argument,
        "the scene has neither a field nor tubes"
    );
    let (options, transfer) = (
        render_options(&scene)?,
        scene.tube_transfer.optional().map(|transfer| transfer.0.clone()),
    );
    let tube_options = TubeOptions { radius: unless_zero(scene.tube_radius), transfer };
    let field = scene.field.optional().map(|handle| (&handle.field, &options));
    draw(Scene {
        field,
        tubes: scene.tubes.optional().map(|handle| (&handle.0, &tube_options)),
        depth: None,
    })
}

/// Sets the defaults. `size` is `sizeof(*scene)`.
#[unsafe(no_mangle)]
pub extern "C" fn lrv_scene_init(scene: Out<lrv_scene>, size: i64) -> lrv_status {
    guard(|| write_sized(scene, size, Default::default()))
}

/// Writes `bounds[6]`, the lower corner and then the upper of a box round all that a scene draws, for
/// `lrv_view_frame`. It leaves out where a volume is clear.
#[unsafe(no_mangle)]
pub extern "C" fn lrv_scene_get_bounds(scene: In<lrv_scene>, bounds: Out<f64>) -> lrv_status {
    guard(|| {
        bounds.require("bounds")?;
        with_scene(scene, |scene| scene.bounds()).map(|found| bounds.fill(corners_of(found)))
    })
}

/// Sets the scene's `unit_distance` to suit the size of its subject, which `lrv_view_frame_subject` aims at.
#[unsafe(no_mangle)]
pub extern "C" fn lrv_scene_fit_opacity(scene: Out<lrv_scene>) -> lrv_status {
    guard(|| {
        let unit_distance = with_scene(scene.input(), |scene| scene.subject())?.unit_distance;
        let old = read_sized(scene.input())?;
        write_sized(scene, old.size, lrv_scene { unit_distance, ..old })
    })
}

/// Reads a closed mesh from an ASCII or binary STL file. Free `*trim` with `lrv_trim_free`.
#[unsafe(no_mangle)]
pub extern "C" fn lrv_trim_open(path: In<c_char>, trim: Out<Out<lrv_trim>>) -> lrv_status {
    trim.create(|| Ok(lrv_trim(Arc::new(TrimMesh::open(path.path()?)?))))
}

/// A closed mesh from `points[point_count][3]` and `triangles[triangle_count][3]`, which holds indices
/// that start at `index_base`. An open mesh is refused. Free `*trim` with `lrv_trim_free`.
#[unsafe(no_mangle)]
pub extern "C" fn lrv_trim_create(
    point_count: i64,
    points: In<f64>,
    triangle_count: i64,
    triangles: In<i64>,
    index_base: i32,
    trim: Out<Out<lrv_trim>>,
) -> lrv_status {
    trim.create(|| {
        let points = points.rows::<3>(point_count, "points")?;
        let corner =
            |index: i64| entry(points, index.saturating_sub(index_base.into()), "point").copied();
        let corners = |&[a, b, c]: &[i64; 3]| Ok([corner(a)?, corner(b)?, corner(c)?]);
        let triangles: Vec<_> = triangles
            .rows(triangle_count, "triangles")?
            .iter()
            .map(corners)
            .collect::<Result<_>>()?;
        Ok(lrv_trim(Arc::new(TrimMesh::new(&triangles)?)))
    })
}

/// Frees a trim mesh.
#[unsafe(no_mangle)]
pub extern "C" fn lrv_trim_free(trim: Out<lrv_trim>) {
    trim.free();
}
