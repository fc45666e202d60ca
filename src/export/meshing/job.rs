//! What one mesh is to be, and the zones that it is made in.

use super::exterior::Exterior;
use super::lattice::Lattice;
use super::leaves::{Divider, Element};
use super::sheet::Sheet;
use super::{Clip, LevelSet, Zone, facets};
use crate::base::runtime::Progress;
use crate::model::Patch;
use crate::spline::{Cell, Mesh, overlay};
use crate::{Bounds, Field, Result, Scalar};
use glam::DVec3;
use rayon::prelude::*;
use std::sync::Arc;

const TOLERANCES: std::ops::RangeInclusive<f64> = 1e-8..=1.0;
/// Values may stray by this many times the tolerance.
const VALUE_FACTOR: f64 = 5.0;
/// A step between two elements of less than this share of the range is the rounding of single precision.
const LEAST_JUMP: f64 = 1e-5;

#[derive(Clone, Copy, PartialEq)]
pub(in crate::export) enum Wanted {
    Level,
    Boundary,
    Solid,
}

/// A field whose values the mesh gets.
pub(in crate::export) struct Carried<'a> {
    pub field: &'a Field,
    /// Whether it is constant on each element.
    pub is_on_cells: bool,
    /// The error that interpolation may have.
    pub(super) allowed: f64,
}

impl Carried<'_> {
    /// Whether its error is the height over `level`.
    pub(super) fn is(&self, level: &LevelSet) -> bool {
        self.field.components() == 1 && Arc::ptr_eq(&level.layer, &self.field.values)
    }
}

pub(in crate::export) struct Job<'a> {
    pub first: &'a Field,
    pub fields: Vec<Carried<'a>>,
    pub level: Option<LevelSet>,
    pub(super) wanted: Wanted,
    /// How far triangles may stray, and values as a share of their range.
    pub(super) distance: f64,
    pub(super) value_share: f64,
    /// Whether the tolerance holds on the faces of zones too, and not only on the level.
    pub(super) follows_faces: bool,
    pub progress: &'a Progress,
}

impl<'a> Job<'a> {
    /// One whose fields have no tolerance yet.
    pub fn new(
        fields: &'a [Field],
        wanted: Wanted,
        tolerance: f64,
        progress: &'a Progress,
    ) -> Result<Self> {
        let first =
            fields.first().ok_or_else(|| error!(Argument, "a field or a geometry is needed"))?;
        check_tolerance(tolerance)?;
        ensure!(
            wanted != Wanted::Boundary || first.region.is_none() || first.is_surface(),
            Unsupported,
            "a piece of a model has no boundary of its own"
        );
        let value_share = VALUE_FACTOR * tolerance;
        let carried = |field: &'a Field| {
            first.check_same_patches(field)?;
            Ok(Carried { field, is_on_cells: field.is_per_element(), allowed: f64::INFINITY })
        };
        Ok(Self {
            first,
            fields: fields
                .iter()
                .filter(|field| !field.is_geometry())
                .map(carried)
                .collect::<Result<_>>()?,
            level: None,
            // The solid of a surface is its triangles.
            wanted: if first.is_surface() && wanted == Wanted::Solid {
                Wanted::Boundary
            } else {
                wanted
            },
            distance: tolerance * first.shape.bounds.diagonal(),
            value_share,
            follows_faces: true,
            progress,
        })
    }

    pub(super) fn with_value_tolerances(mut self) -> Result<Self> {
        for carried in self.fields.iter_mut().filter(|carried| !carried.is_on_cells) {
            carried.allowed = allowed_error(carried.field, self.value_share)?;
        }
        Ok(self)
    }

    /// One for [`Self::simplices`], which has only to follow `clip` in space.
    pub fn cutter(&self, clip: Clip) -> Result<Self> {
        let bare = Self {
            fields: Vec::new(),
            level: None,
            value_share: 1.0,
            follows_faces: false,
            ..*self
        };
        Ok(Self { level: Some(LevelSet::of_clip(&bare, clip)?), ..bare })
    }

    /// All of `patch`.
    pub fn zone(&self, patch: usize) -> Zone<'a> {
        let (shape, number) = (&*self.first.shape, self.first.numbers[patch]);
        let part = |carried: &Carried<'a>| {
            Some(&carried.field.values.patches[carried.field.patch_index(number)?])
        };
        Zone {
            shape,
            patch,
            figure: shape.map.patches[patch].blocks.figure,
            span: Bounds::UNIT,
            is_element: false,
            fields: self.fields.iter().map(part).collect(),
        }
    }

    /// The meshes of `zone` cut by each other, and per element that of the level which holds it.
    pub fn elements(&self, zone: &Zone) -> Result<(Arc<Mesh>, Vec<u32>)> {
        let level = self.level.as_ref().map(|level| &level.layer.patches[zone.patch]);
        let parts = level.into_iter().chain([&zone.shape.map.patches[zone.patch]]);
        let parts = parts.chain(zone.fields.iter().flatten().copied());
        let (mesh, mut parents) =
            overlay(&parts.map(|part| &part.blocks.mesh).collect::<Vec<_>>())?;
        Ok((mesh, parents.swap_remove(0)))
    }

    /// Whether an element with `span` is this piece's to give.
    pub fn owns(&self, zone: &Zone, span: &Bounds) -> bool {
        self.first
            .region
            .is_none_or(|region| region.holds(zone.map(span.at(zone.figure.centre())).0))
    }

    /// The mesh of all patches, refined but with open seams.
    pub(super) fn sheet(&self, exterior: &Exterior) -> Result<Sheet<'a>> {
        let patches = self.first.numbers.len();
        self.progress.expect(self.first.element_count());
        let mut sheet = (0..patches)
            .into_par_iter()
            .map(|patch| self.of_patch(patch, exterior))
            .try_reduce(Sheet::default, |a, b| Ok(a.joined(b)))?;
        sheet.refine(self)?;
        Ok(sheet)
    }

    /// The tetrahedra of what is kept of `element`, or on a surface the triangles with the last corner
    /// twice. They are right-handed in the fractions.
    pub fn simplices(
        &self,
        patch: usize,
        lattice: &Lattice,
        element: &Cell,
        parent: u32,
    ) -> Result<Vec<[DVec3; 4]>> {
        let element = Element { cell: lattice.cell(element), parent, is_owned: true };
        let zone = Zone { span: lattice.span(&element.cell), is_element: true, ..self.zone(patch) };
        let mut sheet = self.of_zone(zone, lattice, &[element], 0.0, &Exterior::unknown())?;
        sheet.refine(self)?;
        let at = |vertex: u32| sheet.vertices[vertex as usize].at;
        Ok(match self.wanted {
            Wanted::Solid => sheet.tetrahedra().map(|corners| corners.map(at)).collect(),
            _ => sheet.triangles.iter().map(|t| [0, 1, 2, 2].map(|i| at(t.corners[i]))).collect(),
        })
    }

    fn of_patch(&self, patch: usize, exterior: &Exterior) -> Result<Sheet<'a>> {
        let own = &self.first.values.patches[patch].blocks.mesh;
        if own.len() == 1 && self.passes_over(patch, exterior) {
            self.progress.advance(1)?;
            return Ok(Sheet::default());
        }
        let zone = self.zone(patch);
        let (mesh, parents) = self.elements(&zone)?;
        let lattice = Lattice::new(&mesh);
        let element = |(cell, &parent): (&Cell, &u32)| {
            let cell = lattice.cell(cell);
            Element { cell, parent, is_owned: self.owns(&zone, &lattice.span(&cell)) }
        };
        let elements: Vec<Element> = mesh.cells.par_iter().zip(&parents).map(element).collect();
        let sheet = match self.rounding_step(&zone)? {
            Some(step) => self.of_zone(zone, &lattice, &elements, step, exterior),
            None => {
                let alone = |element: &Element| {
                    let zone = Zone {
                        span: lattice.span(&element.cell),
                        is_element: true,
                        ..zone.clone()
                    };
                    self.of_zone(zone, &lattice, &[*element], 0.0, exterior)
                };
                elements.par_iter().map(alone).try_reduce(Sheet::default, |a, b| Ok(a.joined(b)))
            }
        };
        self.progress.advance(own.len())?;
        sheet
    }

    /// Whether it is plain that `patch` adds nothing, as most cells of a grid do.
    fn passes_over(&self, patch: usize, exterior: &Exterior) -> bool {
        let [low, high] = self.level.as_ref().map_or([f64::INFINITY; 2], |level| {
            let blocks = &level.layer.patches[patch].blocks;
            let whole = &blocks.coefficients[..blocks.mesh.len() * blocks.stride()];
            let [low, high] = level.hull(patch, whole);
            [low - 2.0 * level.zero, high]
        });
        let shows_uncut = self.wanted == Wanted::Solid
            || self.wanted == Wanted::Boundary && !exterior.is_enclosed(patch);
        high < 0.0 || low > 0.0 && !shows_uncut
    }

    fn of_zone(
        &self,
        zone: Zone<'a>,
        lattice: &Lattice,
        elements: &[Element],
        step: f64,
        exterior: &Exterior,
    ) -> Result<Sheet<'a>> {
        let hull = Cell::hull(elements.iter().map(|element| element.cell));
        let leaves = Divider::new(self, &zone, lattice, hull, step, exterior).leaves(elements)?;
        if leaves.is_empty() {
            return Ok(Sheet::default());
        }
        let polygons = facets::polygons(self, &zone, lattice, hull, &leaves)?;
        Ok(Sheet::of_polygons(self, zone, lattice, &leaves, &polygons))
    }

    /// The greatest step in height between two elements of `zone`; `None` if anything truly jumps.
    fn rounding_step(&self, zone: &Zone) -> Result<Option<f64>> {
        let step = |is_continuous: bool, part: &Patch| {
            if is_continuous { 0.0 } else { part.greatest_jump() }
        };
        let map = &zone.shape.map;
        let mut jumps = step(map.is_continuous(), &map.patches[zone.patch])
            > LEAST_JUMP * zone.shape.bounds.diagonal();
        for (carried, part) in self.fields.iter().zip(&zone.fields).filter(|(c, _)| !c.is_on_cells)
        {
            let least = LEAST_JUMP / self.value_share * carried.allowed;
            jumps |=
                part.is_some_and(|part| step(carried.field.values.is_continuous(), part) > least);
        }
        let own = self.level.as_ref().map_or(0.0, |level| {
            let own = step(level.is_continuous, &level.layer.patches[zone.patch]);
            jumps |= own > LEAST_JUMP * level.spread + level.zero;
            own
        });
        self.progress.advance(0)?;
        Ok((!jumps).then_some(own))
    }
}

pub(in crate::export) fn check_tolerance(tolerance: f64) -> Result<()> {
    let (least, greatest) = (TOLERANCES.start(), TOLERANCES.end());
    ensure!(
        TOLERANCES.contains(&tolerance),
        Argument,
        "the tolerance is {tolerance}, but must be from {least:e} to {greatest}"
    );
    Ok(())
}

/// `share` of the range of `field`. That of a vector is the lesser of its magnitude's and its widest component's.
pub(in crate::export) fn allowed_error(field: &Field, share: f64) -> Result<f64> {
    /// No mesh could follow a magnitude that is as good as constant.
    const LEAST_MAGNITUDE_RANGE: f64 = 0.2;
    let width = |scalar| field.range(scalar).map(|[low, high]| high - low);
    let mut widest: f64 = 0.0;
    for component in 0..field.components() {
        widest = widest.max(width(Scalar::Component(component))?);
    }
    let [low, high] = field.range(Scalar::Magnitude)?;
    let range = (high - low).max(LEAST_MAGNITUDE_RANGE * widest).min(widest);
    Ok(share * range + 1e-11 * low.abs().max(high.abs()) + f64::MIN_POSITIVE)
}
