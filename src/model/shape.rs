//! Where the patches lie in space.

use super::net::Net;
use super::surface::{Terrain, plane_normal};
use super::{Layer, Patch};
use crate::base::cache::Cache;
use crate::spline::Blocks;
use crate::{Bounds, Error, Figure, LookupKind, Result};
use fearless_simd::Simd;
use glam::{DAffine3, DMat3, DVec3};
use rayon::prelude::*;
use std::sync::Arc;

/// The maps from the unit cube of each patch to space.
///
/// Code that needs f32 works in *scene units*: space moved to the centre of the bounds, and divided
/// by their diagonal.
#[derive(Debug)]
pub(crate) struct Shape {
    /// Tells shapes apart in caches.
    pub id: u64,
    pub map: Arc<Layer>,
    /// Per patch its map, if that is affine. It is empty for a surface and for a large grid of cells.
    affine: Vec<Option<Box<DAffine3>>>,
    pub is_parameter_box: bool,
    /// If so, the maps do not depend on w, and the third column of their Jacobian is a normal.
    pub is_surface: bool,
    /// Of a surface that lies in one plane.
    pub plane_normal: Option<DVec3>,
    pub terrain: Option<Terrain>,
    pub bounds: Bounds,
    pub cache: Cache,
}

impl Shape {
    pub fn new(map: Arc<Layer>) -> Result<Self> {
        /// With more patches than this, their maps would take more memory than they save time.
        const MOST_AFFINE: usize = 1 << 12;
        let is_surface = map.patches[0].blocks.orders[2] == 1;
        let is_large = map.is_grid() && map.patches.len() > MOST_AFFINE;
        let tried = if is_surface || is_large { &[] } else { &map.patches[..] };
        let affine =
            tried.par_iter().map(|patch| as_affine(&patch.blocks, None).map(Box::new)).collect();
        let bounds = tight_bounds(&map);
        let plane_normal = is_surface.then(|| plane_normal(&map, &bounds)).flatten();
        let (id, cache) = (crate::base::unique_id(), Cache::default());
        let shape = Self {
            id,
            map,
            affine,
            is_parameter_box: false,
            is_surface,
            plane_normal,
            terrain: None,
            bounds,
            cache,
        };
        if shape.slenderness() > 0.0 { Ok(shape) } else { Err(shape.no_extent()) }
    }

    /// The least side of the bounds over their diagonal; for a surface, the least but one.
    pub fn slenderness(&self) -> f64 {
        let mut sides = self.bounds.size().to_array();
        sides.sort_by(f64::total_cmp);
        sides[usize::from(self.is_surface)] / self.bounds.diagonal()
    }

    pub(super) fn no_extent(&self) -> Error {
        error!(Malformed, "the geometry has no {}", if self.is_surface { "area" } else { "volume" })
    }

    /// The shape of a field without a geometry.
    pub fn of_parameter_boxes(values: &Layer, is_surface: bool) -> Result<Self> {
        let identity = |patch: &Patch| Blocks::identity(&patch.blocks.mesh.domain(), is_surface);
        let domains = || values.patches.iter().map(|patch| patch.blocks.mesh.domain());
        if domains().zip(domains().skip(1)).any(|(a, b)| a.overlaps(&b)) {
            log::warn!(
                "the parameter boxes of the patches overlap, so only the first shows there; give a geometry to place them"
            );
        }
        let blocks = values.patches.iter().map(identity).collect::<Result<_>>()?;
        let map = Arc::new(Layer::new(blocks, LookupKind::Forest, &[])?);
        Ok(Self { is_parameter_box: true, ..Self::new(map)? })
    }

    /// The map of `patch`, if that is known to be affine.
    #[inline(always)]
    pub fn affine(&self, patch: usize) -> Option<&DAffine3> {
        self.affine.get(patch)?.as_deref()
    }

    /// The map, if the shape is one affine patch. Rays are then straight in parameters too.
    pub fn as_single_box(&self) -> Option<DAffine3> {
        if let [Some(only)] = &self.affine[..] { Some(**only) } else { None }
    }

    pub fn to_scene_units(&self, position: DVec3) -> DVec3 {
        (position - self.bounds.centre()) / self.bounds.diagonal()
    }

    /// The position of `fraction` of the parameter box, and its derivatives by that fraction. The
    /// `element` is looked up unless it is given.
    #[inline(always)]
    pub fn evaluate<S: Simd>(
        &self,
        simd: S,
        patch: usize,
        element: Option<usize>,
        fraction: DVec3,
    ) -> (DVec3, DMat3) {
        if let Some(map) = self.affine(patch) {
            return (map.transform_point3(fraction), map.matrix3);
        }
        let Patch { blocks, lookup } = &self.map.patches[patch];
        let domain = blocks.mesh.domain();
        let point = domain.at(fraction);
        let mut jets = [[0.0; 4]; 4];
        blocks.evaluate::<S, true>(
            simd,
            element.unwrap_or_else(|| lookup.guess(point)),
            point,
            &mut jets,
        );
        let column = |i: usize| DVec3::new(jets[0][i], jets[1][i], jets[2][i]);
        let size = domain.size();
        let (along_u, along_v) = (column(1) * size.x, column(2) * size.y);
        if self.is_surface {
            // About as long as the tangents, so that the matrix is no worse than they make it.
            let across = along_u.cross(along_v);
            let normal = across / (across.length() + f64::MIN_POSITIVE).sqrt();
            return (column(0), DMat3::from_cols(along_u, along_v, normal));
        }
        (column(0), DMat3::from_cols(along_u, along_v, column(3) * size.z))
    }

    /// [`Self::evaluate`] outside of a SIMD loop.
    pub fn evaluate_one(&self, patch: usize, fraction: DVec3) -> (DVec3, DMat3) {
        with_simd!(simd => self.evaluate(simd, patch, None, fraction))
    }

    /// The position of a point of the unit cube, as that collapses onto the figure of `patch`.
    pub(super) fn at_cube(&self, patch: usize, point: DVec3) -> DVec3 {
        self.evaluate_one(patch, self.map.patches[patch].blocks.figure.collapse(point)).0
    }

    /// The twelve edges of each patch as polylines, or those of the bounds if the patches are many.
    pub fn outline(&self) -> Vec<Vec<DVec3>> {
        const MAX_PATCHES: usize = 64;
        const CURVED_SEGMENTS: usize = 96;
        let edges = |segments: usize, place: &dyn Fn(DVec3) -> DVec3| {
            let edge = |index: usize| {
                let point = |step: usize| {
                    let mut fraction = [
                        step as f64 / segments as f64,
                        (index & 1) as f64,
                        (index >> 1 & 1) as f64,
                    ];
                    fraction.rotate_right(index / 4);
                    place(fraction.into())
                };
                (0..=segments).map(point).collect()
            };
            (0..12).map(edge).collect::<Vec<_>>()
        };
        if self.map.patches.len() > MAX_PATCHES {
            return edges(1, &|fraction| self.bounds.at(fraction));
        }
        let of_patch = |patch: usize| {
            let segments = if self.affine(patch).is_some() { 1 } else { CURVED_SEGMENTS };
            edges(segments, &|share| self.at_cube(patch, share))
        };
        (0..self.map.patches.len()).flat_map(of_patch).collect()
    }

    /// Points on the faces of the patches, corners included. Of very many, some stand for all.
    pub fn boundary_points(&self) -> Vec<DVec3> {
        const MOST_PATCHES: usize = 1 << 14;
        let side = ((4096 / self.map.patches.len()) as f64).sqrt().clamp(2.0, 24.0) as usize;
        let grid = (0..side.pow(3)).map(|index| crate::base::grid_position(index, [side; 3]));
        let on_faces = grid.filter(|at| at.iter().any(|&i| i == 0 || i + 1 == side));
        let fractions: Vec<_> =
            on_faces.map(|at| DVec3::from(at.map(|i| i as f64 / (side - 1) as f64))).collect();
        let of_patch = |patch| fractions.iter().map(move |&at| self.at_cube(patch, at));
        (0..self.map.patches.len())
            .step_by(self.map.patches.len().div_ceil(MOST_PATCHES))
            .flat_map(of_patch)
            .collect()
    }

    /// A box round `span` of the parameters of one element.
    pub fn hull(&self, patch: usize, element: usize, span: Bounds) -> Bounds {
        let blocks = &self.map.patches[patch].blocks;
        match span == blocks.mesh.element(element) || blocks.figure != Figure::Box {
            true => Bounds::around(blocks.control_points(element)),
            false => Net::within(blocks, element, &span).hull(),
        }
    }
}

/// A box round all patches, from hulls that are halved while they stand out far beyond the geometry.
fn tight_bounds(map: &Layer) -> Bounds {
    /// As a share of the size along each axis.
    const SLACK: f64 = 2e-3;
    /// Enough for that on any element; more would not end along a ridge.
    const HALVINGS: usize = 12;
    let over_all = |bounds_of: &(dyn Fn(&Blocks, usize) -> Bounds + Sync)| {
        let of_patch = |Patch { blocks, .. }: &Patch| match blocks.mesh.len() {
            1 => bounds_of(blocks, 0),
            count => {
                let each = (0..count).into_par_iter().with_min_len(64);
                each.map(|i| bounds_of(blocks, i)).reduce(|| Bounds::EMPTY, Bounds::union)
            }
        };
        map.patches.par_iter().map(of_patch).reduce(|| Bounds::EMPTY, Bounds::union)
    };
    let of_corners = over_all(&|blocks, element| {
        Bounds::around(blocks.corners(blocks.block(element)).map(|corner| blocks.position(corner)))
    });
    over_all(&|blocks, element| {
        if of_corners.union(Bounds::around(blocks.control_points(element))) == of_corners {
            return of_corners;
        }
        let net = Net::whole(blocks, element);
        let (mut reached, mut all, mut open) = (of_corners, Bounds::EMPTY, vec![(net, 0)]);
        while let Some((net, halvings)) = open.pop() {
            reached = reached.union(Bounds::around(net.corners()));
            let (hull, allowed) = (net.hull(), reached.padded(SLACK * reached.size()));
            if allowed.union(hull) == allowed || halvings == HALVINGS {
                all = all.union(hull);
            } else {
                open.extend(net.halves_in_turn(halvings).map(|half| (half, halvings + 1)));
            }
        }
        all
    })
}

/// The map from the unit cube, if that is the figure and all control points are where an invertible affine map puts them.
/// For a surface, `across` is its third column.
pub(super) fn as_affine(blocks: &Blocks, across: Option<DVec3>) -> Option<DAffine3> {
    let (mesh, domain) = (&blocks.mesh, blocks.mesh.domain());
    let corner = |fraction: DVec3| {
        let point = domain.at(fraction);
        let holds = |&i: &usize| mesh.len() == 1 || mesh.element(i).corners().contains(&point);
        let corners = blocks.corners(blocks.block((0..mesh.len()).find(holds)?));
        Some(blocks.position(corners[fraction.cmpgt(DVec3::ZERO).bitmask() as usize]))
    };
    let origin = corner(DVec3::ZERO).filter(|_| blocks.figure == Figure::Box)?;
    let edge = |axis: usize| corner(DVec3::AXES[axis]).map(|end| end - origin);
    let edges = [edge(0)?, edge(1)?, across.or_else(|| edge(2))?];
    let map = DAffine3::from_cols(edges[0], edges[1], edges[2], origin);
    let volume = map.matrix3.determinant().abs();
    let reach = edges[0].abs() + edges[1].abs() + edges[2].abs();
    let allowed = 1e-13 * reach + 2e-14 * origin.abs();
    let steps = DVec3::from(blocks.orders.map(|order| (order - 1).max(1) as f64));
    let weight = blocks.coefficients[blocks.channels() - 1];
    let follows = |element: usize| {
        let bounds = mesh.element(element);
        let mut weights = blocks.block(element).iter().skip(3).step_by(4);
        (!blocks.rational || weights.all(|w| (w - weight).abs() <= 1e-13 * weight))
            && blocks.control_points(element).enumerate().all(|(i, point)| {
                let at =
                    DVec3::from(crate::base::grid_position(i, blocks.orders).map(|n| n as f64));
                let expected = map.transform_point3(domain.fraction(bounds.at(at / steps)));
                (point - expected).abs().cmple(allowed).all()
            })
    };
    let invertible = volume > 1e-12 * edges.iter().map(|edge| edge.length()).product::<f64>();
    (invertible && (0..mesh.len()).all(follows)).then_some(map)
}
