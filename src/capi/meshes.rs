//! Extracted meshes and integrals.

use super::export::{array_at, lrv_array_info, names_of};
use super::ffi::{In, Out, choose, guard, read_sized, sized, write_sized};
use super::field::{LRV_SCALAR_MAGNITUDE, fields_of, lrv_field, scalar_of};
use super::library::lrv_status;
use super::scene::planes;
use crate::{Clip, Feature, Integrals, Level, MeshOptions, Result, Round, SimplexMesh};
use std::ffi::{CString, c_char};

/// Lines, triangles or tetrahedra whose vertices lie on the spline and carry its values.
pub struct lrv_mesh {
    mesh: SimplexMesh,
    names: Vec<CString>,
}

/// Feature: isosurfaces and slices, as triangles; on a surface they are lines.
pub const LRV_FEATURE_LEVELS: i32 = 0;
/// Feature: the boundary of a volume, or a surface itself, as triangles.
pub const LRV_FEATURE_BOUNDARY: i32 = 1;
/// Feature: a volume as tetrahedra, or a surface as triangles. The tolerance holds on the boundary.
pub const LRV_FEATURE_SOLID: i32 = 2;

/// The levels of a mesh, which are isovalues, planes, spheres and cylinders, and how fine it is. A boundary, a solid and an integral
/// take at most one level, which clips them.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct lrv_mesh_options {
    /// Set by `lrv_mesh_options_init`.
    pub size: i64,
    /// The number of isovalues.
    pub value_count: i64,
    /// `[value_count]`.
    pub values: In<f64>,
    /// The number of planes.
    pub plane_count: i64,
    /// `[plane_count][6]`: a point and a normal.
    pub planes: In<f64>,
    /// What the isovalues are of: a component of the first field, or `LRV_SCALAR_*`. Default: the magnitude.
    pub scalar: i32,
    /// 1 if a clip keeps greater values, or the side that the normal points to. Default: 0, for the other side.
    pub keep_above: i32,
    /// How far triangles may stray, as a share of the diagonal; values by five times this share of their range.
    /// Default: 1e-3.
    pub tolerance: f64,
    /// The number of spheres and cylinders. Their inside is below them.
    pub round_count: i64,
    /// `[round_count][7]`: a centre, an axis that is zero for a sphere, and a radius.
    pub rounds: In<f64>,
}

/// The arrays of a mesh, valid as long as it is.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct lrv_mesh_info {
    /// The size that was passed.
    pub size: i64,
    /// Points per cell: 2, 3 or 4.
    pub corners: i64,
    /// The number of points.
    pub point_count: i64,
    /// `[point_count][3]`.
    pub points: In<f64>,
    /// `[point_count][3]` exact unit normals if all cells are triangles of isosurfaces, or else null.
    pub normals: In<f64>,
    /// The number of cells.
    pub cell_count: i64,
    /// `[cell_count][corners]`, from 0.
    pub connectivity: In<i64>,
    /// `[cell_count]`: the number of each cell's patch.
    pub patches: In<i32>,
    /// The number of data arrays.
    pub array_count: i64,
}

sized!(lrv_mesh_options = 56, lrv_mesh_info = 72);

impl Default for lrv_mesh_options {
    fn default() -> Self {
        Self {
            size: 0,
            value_count: 0,
            values: In::NULL,
            plane_count: 0,
            planes: In::NULL,
            scalar: LRV_SCALAR_MAGNITUDE,
            keep_above: 0,
            tolerance: MeshOptions::default().tolerance,
            round_count: 0,
            rounds: In::NULL,
        }
    }
}

fn levels(options: &lrv_mesh_options) -> Result<Vec<Level>> {
    let (scalar, values) =
        (scalar_of(options.scalar)?, options.values.slice(options.value_count, "values")?);
    let planes =
        planes(options.planes, options.plane_count, "planes")?.into_iter().map(Level::Plane);
    let round = |&[x, y, z, a, b, c, radius]: &[f64; 7]| match [a, b, c] {
        [0.0, 0.0, 0.0] => Level::Round(Round::sphere([x, y, z], radius)),
        axis => Level::Round(Round::cylinder([x, y, z], axis, radius)),
    };
    let rounds = options.rounds.rows(options.round_count, "rounds")?.iter().map(round);
    Ok(values
        .iter()
        .map(|&value| Level::Value(scalar, value))
        .chain(planes)
        .chain(rounds)
        .collect())
}

fn clip(options: &lrv_mesh_options) -> Result<Option<Clip>> {
    let levels = levels(options)?;
    ensure!(levels.len() <= 1, Argument, "a clip has one level, not {}", levels.len());
    Ok(levels.first().copied().map(if options.keep_above != 0 { Clip::Above } else { Clip::Below }))
}

/// Sets the defaults. `size` is `sizeof(*options)`.
#[unsafe(no_mangle)]
pub extern "C" fn lrv_mesh_options_init(options: Out<lrv_mesh_options>, size: i64) -> lrv_status {
    guard(|| write_sized(options, size, Default::default()))
}

/// The mesh of `feature`, which is `LRV_FEATURE_*`, with the values of `fields[field_count]`. It lies on the patches
/// and the geometry of the first; a geometry among them adds no array. Free `*mesh` with `lrv_mesh_free`.
#[unsafe(no_mangle)]
pub extern "C" fn lrv_mesh_extract(
    field_count: i64,
    fields: In<In<lrv_field>>,
    feature: i32,
    options: In<lrv_mesh_options>,
    mesh: Out<Out<lrv_mesh>>,
) -> lrv_status {
    type Make = fn(&lrv_mesh_options) -> Result<Feature>;
    let features: [(i32, Make); 3] = [
        (LRV_FEATURE_LEVELS, |options| levels(options).map(Feature::Levels)),
        (LRV_FEATURE_BOUNDARY, |options| clip(options).map(Feature::Boundary)),
        (LRV_FEATURE_SOLID, |options| clip(options).map(Feature::Solid)),
    ];
    mesh.create(|| {
        let options = read_sized(options)?;
        let (feature, tolerance) =
            (choose(feature, &features, "feature")?(&options)?, options.tolerance);
        let mesh = SimplexMesh::extract(
            &fields_of(fields, field_count)?,
            &feature,
            &MeshOptions { tolerance },
        )?;
        Ok(lrv_mesh { names: names_of([&mesh.point_arrays, &mesh.cell_arrays]), mesh })
    })
}

/// Describes a mesh. `size` is `sizeof(*info)`.
#[unsafe(no_mangle)]
pub extern "C" fn lrv_mesh_get_info(
    mesh: In<lrv_mesh>,
    info: Out<lrv_mesh_info>,
    size: i64,
) -> lrv_status {
    guard(|| {
        let lrv_mesh { mesh, names } = mesh.get("mesh")?;
        let value = lrv_mesh_info {
            size,
            corners: mesh.corners as i64,
            point_count: mesh.points.len() as i64,
            points: In::to(mesh.points.as_flattened()),
            normals: In::to(mesh.normals.as_flattened()),
            cell_count: mesh.patches.len() as i64,
            connectivity: In::to(&mesh.connectivity),
            patches: In::to(&mesh.patches),
            array_count: names.len() as i64,
        };
        write_sized(info, size, value)
    })
}

/// Describes data array `index` of a mesh. `size` is `sizeof(*array)`.
#[unsafe(no_mangle)]
pub extern "C" fn lrv_mesh_get_array(
    mesh: In<lrv_mesh>,
    index: i64,
    array: Out<lrv_array_info>,
    size: i64,
) -> lrv_status {
    guard(|| {
        let lrv_mesh { mesh, names } = mesh.get("mesh")?;
        write_sized(array, size, array_at([&mesh.point_arrays, &mesh.cell_arrays], names, index)?)
    })
}

/// Writes a mesh as a `.vtp`, `.vtu` or `.stl` file, by the extension.
#[unsafe(no_mangle)]
pub extern "C" fn lrv_mesh_save(mesh: In<lrv_mesh>, path: In<c_char>) -> lrv_status {
    guard(|| mesh.get("mesh")?.mesh.save(path.path()?))
}

/// Frees a mesh.
#[unsafe(no_mangle)]
pub extern "C" fn lrv_mesh_free(mesh: Out<lrv_mesh>) {
    mesh.free();
}

/// Integrates over the patches and the geometry of the first of `fields[field_count]`, or over what the level of
/// `options` keeps of them. `integrals[count]` gets the volume or area, the integrals of x, y and z, and then those of
/// each component of each field; `count` must be that many.
#[unsafe(no_mangle)]
pub extern "C" fn lrv_integrate(
    field_count: i64,
    fields: In<In<lrv_field>>,
    options: In<lrv_mesh_options>,
    count: i64,
    integrals: Out<f64>,
) -> lrv_status {
    guard(|| {
        integrals.require("integrals")?;
        let fields = fields_of(fields, field_count)?;
        let needed = 4 + fields.iter().map(|field| field.components() as i64).sum::<i64>();
        ensure!(count == needed, Argument, "there are {needed} integrals, not {count}");
        let Integrals { size, moment, arrays } =
            Integrals::of(&fields, clip(&read_sized(options)?)?)?;
        let mut arrays = arrays.into_iter().map(|array| array.values);
        let own = fields.iter().filter_map(|field| {
            if field.is_geometry() { Some(moment.to_vec()) } else { arrays.next() }
        });
        integrals.fill([size].into_iter().chain(moment).chain(own.flatten()));
        Ok(())
    })
}
