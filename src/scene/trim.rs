//! Closed triangle meshes that cut a volume.

use crate::base::cache::Cache;
use crate::base::runtime;
use crate::lookup::Bvh;
use crate::{Bounds, Result};
use glam::{DVec2, DVec3, Vec3};
use rayon::prelude::*;
use std::sync::Arc;

/// Corners in increasing order. Two triangles thus compute their common edge alike, bit for bit,
/// and no ray slips between them or meets both.
pub(crate) type Triangle = [[f32; 3]; 3];

/// A closed surface. A point is inside if a ray from it crosses the surface an odd number of times.
#[derive(Debug)]
pub struct TrimMesh {
    pub(crate) bounds: Bounds,
    /// Relative to the centre of the bounds, in units of their diagonal.
    pub(crate) triangles: Bvh<Triangle>,
    pub(crate) cache: Cache,
}

/// A mesh, and the side of it that is kept.
#[derive(Clone, Debug)]
pub struct Trim {
    /// The closed surface.
    pub mesh: Arc<TrimMesh>,
    /// Keeps the outside rather than the inside.
    pub outside: bool,
}

impl TrimMesh {
    /// A mesh from the corners of its triangles, whose orientation does not matter. It is refused
    /// if an edge belongs to an odd number of them.
    pub fn new(triangles: &[[[f64; 3]; 3]]) -> Result<Self> {
        ensure!(!triangles.is_empty(), Malformed, "the trim mesh has no triangles");
        ensure!(triangles.len() < 1 << 28, Limit, "the trim mesh has more than 2^28 triangles");
        let corners = triangles.as_flattened();
        let finite = corners.as_flattened().iter().all(|x| x.is_finite());
        ensure!(finite, Malformed, "the trim mesh has a coordinate that is not a finite number");
        let bounds = Bounds::around(corners.iter().map(|&corner| corner.into()));
        ensure!(bounds.diagonal().is_normal(), Malformed, "the trim mesh has no extent");
        runtime::run(|_| {
            let mut welded = Err(0);
            // Writers that compute a shared corner twice may round it differently.
            for bits in [40, 24, 20, 17] {
                let snapped = snap(triangles, &bounds, bits);
                welded = match open_edges(&snapped) {
                    0 => Ok(snapped),
                    count => Err(count),
                };
                if welded.is_ok() {
                    break;
                }
            }
            let welded = welded.map_err(|count| {
                error!(
                    Malformed,
                    "the trim mesh is open: {count} edges have a triangle on one side only"
                )
            })?;
            let hull =
                |triangle: &Triangle| Bounds::around(triangle.map(|c| Vec3::from(c).as_dvec3()));
            Ok(Self { bounds, triangles: Bvh::new(welded, 4, hull), cache: Cache::default() })
        })
    }

    /// The number of triangles that have an area.
    pub fn triangle_count(&self) -> usize {
        self.triangles.items.len()
    }

    /// Where the line `from + t * step` crosses the surface with `t` in `(0, reach)`, in no order.
    pub(crate) fn for_each_crossing(
        &self,
        from: DVec3,
        step: DVec3,
        reach: f64,
        mut visit: impl FnMut(f64),
    ) {
        let (from, step) =
            ((from - self.bounds.centre()) / self.bounds.diagonal(), step / self.bounds.diagonal());
        let Some(along) = step.try_normalize() else { return };
        let (across, inverse) =
            (along.any_orthonormal_pair(), step.map(|d| if d == 0.0 { 1e300 } else { 1.0 / d }));
        let meets = |low: DVec3, high: DVec3| {
            let (a, b) = ((low - from) * inverse, (high - from) * inverse);
            a.min(b).max_element().max(0.0) <= a.max(b).min_element().min(reach)
        };
        self.triangles.search(meets, |triangle| {
            let [a, b, c] = triangle.map(|corner| Vec3::from(corner).as_dvec3() - from);
            // A corner exactly on the line is moved off it, so that just one of its triangles is met.
            let seen = |p: DVec3| DVec2::new(p.dot(across.0) + 1.3e-30, p.dot(across.1) + 0.7e-30);
            let side = |p: DVec3, q: DVec3| seen(p).perp_dot(seen(q));
            let (ab, bc, ac) = (side(a, b), side(b, c), side(a, c));
            if (ab >= 0.0) == (bc >= 0.0) && (ab >= 0.0) != (ac >= 0.0) {
                let t = (bc * a - ac * b + ab * c).dot(along) / ((bc - ac + ab) * step.length());
                (t > 0.0 && t < reach).then(|| visit(t));
            }
            None::<()>
        });
    }
}

impl Trim {
    /// Whether `position` is on the side that is kept.
    pub(crate) fn keeps(&self, position: DVec3) -> bool {
        let (mut inside, oblique) = (false, DVec3::new(0.5377, 0.6137, 0.5781));
        self.mesh.for_each_crossing(position, oblique, f64::INFINITY, |_| inside = !inside);
        inside != self.outside
    }
}

/// The triangles in the mesh's units, on a grid of `2^-bits`, less those with equal corners.
fn snap(triangles: &[[[f64; 3]; 3]], bounds: &Bounds, bits: i32) -> Vec<Triangle> {
    let (centre, grid) = (bounds.centre(), 2f64.powi(bits));
    let scale = grid / bounds.diagonal();
    // Adding zero turns -0 into 0.
    let corner = |c: [f64; 3]| {
        (((DVec3::from(c) - centre) * scale).round() / grid + 0.0).as_vec3().to_array()
    };
    let sorted = triangles.par_iter().map(|triangle| {
        let mut corners = triangle.map(corner);
        corners.sort_unstable_by_key(|corner| corner.map(f32::to_bits));
        corners
    });
    sorted.filter(|[a, b, c]| a != b && b != c).collect()
}

fn open_edges(triangles: &[Triangle]) -> usize {
    let mix = |hash: u64, x: &f32| {
        let product = (hash ^ u64::from(x.to_bits())).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        product ^ product >> 29
    };
    let edges = |[a, b, c]: &Triangle| {
        [(a, b), (b, c), (a, c)].map(|(p, q)| p.iter().chain(q).fold(1, mix))
    };
    let mut hashes: Vec<u64> = triangles.par_iter().flat_map_iter(edges).collect();
    hashes.par_sort_unstable();
    hashes.chunk_by(u64::eq).filter(|equal| equal.len() % 2 == 1).count()
}
