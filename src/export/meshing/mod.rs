//! Isosurfaces, slices, the boundary and clipped solids as meshes that keep a tolerance.
//!
//! Elements become leaves, polygons and then triangles, which get the shape of the mesh right within each zone.
//! Refinement makes it accurate, and last the seams are closed.

mod assemble;
mod exterior;
mod facets;
mod gauge;
mod job;
mod lattice;
mod leaves;
mod level;
mod polygons;
mod refine;
mod seams;
mod sheet;
mod zone;

pub(super) use job::{Job, Wanted, allowed_error, check_tolerance};
pub(super) use lattice::Lattice;
use level::LevelSet;
pub use level::{Level, Round};
pub(super) use zone::Zone;

use crate::base::runtime;
use crate::{DataArray, Field, Result};

/// What a [`SimplexMesh`] is of.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Feature {
    /// Isosurfaces and slices, as triangles; on a surface they are lines.
    Levels(Vec<Level>),
    /// The boundary of a volume, or a surface itself, as triangles. With a clip, that of the part which is kept.
    Boundary(Option<Clip>),
    /// A volume as tetrahedra, or the part of it which is kept; a surface as triangles. The tolerance holds on
    /// the boundary. Inside, the vertices are true but as far apart as the corners of elements.
    Solid(Option<Clip>),
}

/// One side of a [`Level`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Clip {
    /// Keeps lower values, or the side that a plane's normal points away from.
    Below(Level),
    /// Keeps the other side.
    Above(Level),
}

/// How fine a [`SimplexMesh`] is.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct MeshOptions {
    /// No triangle strays from the true surface by more than this times the diagonal of the bounds, nor do its
    /// interpolated values by five times this times the range of their field.
    pub tolerance: f64,
}

impl Default for MeshOptions {
    fn default() -> Self {
        Self { tolerance: 1e-3 }
    }
}

/// Lines, triangles or tetrahedra whose vertices lie on the spline and carry its values.
///
/// Triangles face outwards, towards lower values, or along the normal of a slice. Where a field jumps, each
/// side has vertices of its own, at the same positions.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct SimplexMesh {
    /// Points per cell: 2, 3 or 4.
    pub corners: usize,
    /// Positions.
    pub points: Vec<[f64; 3]>,
    /// Per point the exact unit normal, if all cells are triangles of isosurfaces; else empty.
    pub normals: Vec<[f64; 3]>,
    /// `[cell][corner]`.
    pub connectivity: Vec<i64>,
    /// Per cell the number of its patch.
    pub patches: Vec<i32>,
    /// Fields on the points; NaN on a patch that lacks the field.
    pub point_arrays: Vec<DataArray>,
    /// Fields that are constant on each element.
    pub cell_arrays: Vec<DataArray>,
}

impl SimplexMesh {
    /// The mesh of `feature` with the values of `fields`, on the patches and the geometry of the first. A
    /// geometry among them adds no array. It runs on the CPU.
    pub fn extract(fields: &[Field], feature: &Feature, options: &MeshOptions) -> Result<Self> {
        runtime::run(|progress| {
            let (wanted, clip) = match feature {
                Feature::Levels(_) => (Wanted::Level, None),
                Feature::Boundary(clip) => (Wanted::Boundary, *clip),
                Feature::Solid(clip) => (Wanted::Solid, *clip),
            };
            let mut job =
                Job::new(fields, wanted, options.tolerance, progress)?.with_value_tolerances()?;
            let mut mesh = job.empty_mesh();
            let Feature::Levels(levels) = feature else {
                job.level = clip.map(|clip| LevelSet::of_clip(&job, clip)).transpose()?;
                job.append_to(&mut mesh)?;
                return Ok(mesh);
            };
            for &level in levels {
                let before = mesh.patches.len();
                job.level = Some(LevelSet::new(&job, level)?).filter(LevelSet::may_be_reached);
                if job.level.is_none() {
                    continue;
                }
                job.append_to(&mut mesh)?;
                if mesh.patches.len() == before {
                    // A level that lies in the boundary is seen only from the side that has the volume.
                    job.level = job.level.take().map(LevelSet::reversed);
                    job.append_to(&mut mesh)?;
                }
            }
            if mesh.normals.len() != mesh.points.len() {
                mesh.normals = Vec::new();
            }
            Ok(mesh)
        })
    }
}
