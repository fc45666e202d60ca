//! One field at one time step, on its geometry.

use super::{FieldInfo, FieldSplines, Layer, Patch, Shape};
use crate::base::runtime::{self, Progress};
use crate::lookup::Lookup;
use crate::spline::{Blocks, SplineList};
use crate::{Bounds, Figure, LookupKind, LookupStatistics, Result};
use parking_lot::Mutex;
use rayon::prelude::*;
use std::sync::Arc;

/// How far the parameter boxes of one patch may differ, relative to their size: six digits.
const DOMAIN_TOLERANCE: f64 = 2e-5;

/// A field on one patch.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct PatchInfo {
    /// The patch's number in the model. A field may be missing on some patches.
    pub number: u32,
    /// The polynomial degree along u, v and w.
    pub degree: [usize; 3],
    /// The number of elements.
    pub elements: usize,
    /// Whether the field is rational.
    pub rational: bool,
    /// The parameter box. That of a surface runs from 0 to 1 along w, on which nothing depends.
    pub domain: Bounds,
    /// The part of that which the patch fills.
    pub figure: Figure,
}

/// A field at one time step, converted to Bezier blocks. It is immutable, and clones are cheap.
#[derive(Clone, Debug)]
pub struct Field {
    name: Arc<str>,
    is_geometry: bool,
    pub(crate) numbers: Arc<[u32]>,
    pub(crate) values: Arc<Layer>,
    pub(crate) shape: Arc<Shape>,
    /// What is drawn of it, if it is of a piece of a model.
    pub(crate) region: Option<Bounds>,
}

/// The look-ups of the last deformation of a shape. If the displacement has a mesh of its own, they
/// are on the overlay of the two meshes, which no other layer has.
#[derive(Default)]
struct DeformedLookups(Mutex<Vec<Arc<Lookup>>>);

impl Field {
    pub(super) fn new(
        info: &FieldInfo,
        FieldSplines { numbers, values, geometry }: FieldSplines,
        kind: LookupKind,
        earlier: &[Self],
        progress: &Progress,
    ) -> Result<Self> {
        let is_surface = values.is_surface();
        // All other patches are like the one before them.
        let lists = || [&values].into_iter().chain(&geometry);
        for (index, _) in lists().flat_map(|list| list.examples()) {
            let parts = || lists().flat_map(|list| list.like(index));
            if parts().any(|part| part.basis.is_surface != is_surface) {
                let number = numbers[index];
                return Err(error!(Argument, "surfaces and volumes are mixed, on patch {number}"));
            }
            let domain = |part: &crate::Spline| (part.basis.domain(), part.basis.figure);
            let mut domains = parts().map(domain);
            let first = domains.next().unwrap_or((Bounds::UNIT, Figure::Box));
            domains.try_for_each(|other| check_same_domain(first, other, numbers[index]))?;
            ensure!(
                geometry.is_some() || first.1 == Figure::Box,
                Argument,
                "a field on cells needs a geometry"
            );
        }
        // A shape takes a map that does not depend on w for a surface.
        let has_depth = |maps: &SplineList| maps.examples().all(|(_, map)| map.basis.degree[2] > 0);
        let is_sound = is_surface || geometry.as_ref().is_none_or(has_depth);
        ensure!(is_sound, Malformed, "the geometry has no volume");
        let mut layers: Vec<_> =
            earlier.iter().flat_map(|field| [&field.values, &field.shape.map]).collect();
        let values = Layer::extract(values, kind, &layers, progress)?;
        layers.push(&values);
        let fits = |shape: &&Arc<Shape>| match &geometry {
            Some(maps) => shape.map.is_made_of(maps),
            None => {
                shape.is_parameter_box
                    && shape.is_surface == is_surface
                    && shape.map.domains().eq(values.domains())
            }
        };
        let shape = match (earlier.iter().map(|field| &field.shape).find(fits), geometry) {
            (Some(shape), _) => shape.clone(),
            (None, None) => Arc::new(Shape::of_parameter_boxes(&values, is_surface)?),
            (None, Some(maps)) => {
                Arc::new(Shape::new(Layer::extract(maps, LookupKind::Forest, &layers, progress)?)?)
            }
        };
        Ok(Self {
            name: info.name.as_str().into(),
            is_geometry: info.is_geometry,
            numbers,
            values,
            shape,
            region: None,
        })
    }

    /// The full name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Numbers per point.
    pub fn components(&self) -> usize {
        self.values.components()
    }

    /// Whether the field is the position in space.
    pub fn is_geometry(&self) -> bool {
        self.is_geometry
    }

    /// Whether it lives on a surface, and so has only the parameters u and v.
    pub fn is_surface(&self) -> bool {
        self.shape.is_surface
    }

    /// The unit normal, if it lives on a surface that lies in one plane. Its greatest coordinate is positive.
    pub fn plane_normal(&self) -> Option<[f64; 3]> {
        self.shape.plane_normal.map(Into::into)
    }

    /// A box round the field in space: exact for a flat shape, a little wide for a curved one.
    pub fn bounds(&self) -> Bounds {
        self.region.map_or(self.shape.bounds, |region| region.intersection(&self.shape.bounds))
    }

    /// The patches that have this field.
    pub fn patches(&self) -> impl ExactSizeIterator<Item = PatchInfo> {
        (0..self.numbers.len()).map(|index| self.describe(index))
    }

    /// Entry `index` of [`Self::patches`].
    pub(crate) fn patch(&self, index: usize) -> Option<PatchInfo> {
        (index < self.numbers.len()).then(|| self.describe(index))
    }

    fn describe(&self, index: usize) -> PatchInfo {
        let blocks = &self.values.patches[index].blocks;
        PatchInfo {
            number: self.numbers[index],
            degree: blocks.orders.map(|order| order - 1),
            elements: blocks.mesh.len(),
            rational: blocks.rational,
            domain: blocks.mesh.domain(),
            figure: blocks.figure,
        }
    }

    /// The number of elements on all patches.
    pub fn element_count(&self) -> usize {
        self.values.element_count
    }

    /// The positions in space of `parameters`, each on the patch with its number in `patches`; NaN
    /// outside the domain.
    pub fn positions(&self, parameters: &[[f64; 3]], patches: &[u32]) -> Vec<[f64; 3]> {
        let position = |(&point, &number): (&[f64; 3], &u32)| {
            let index = self.patch_index(number)?;
            let patch = &self.values.patches[index];
            let fraction = patch.blocks.mesh.domain().fraction(patch.admit(point.into())?);
            Some(self.shape.evaluate_one(index, fraction).0.into())
        };
        parameters.iter().zip(patches).map(|pair| position(pair).unwrap_or([f64::NAN; 3])).collect()
    }

    /// The same field with another look-up, or the reason why that one does not apply.
    pub fn with_lookup(&self, kind: LookupKind) -> Result<Self> {
        Ok(Self { values: runtime::run(|_| self.values.with_lookup(kind))?, ..self.clone() })
    }

    /// The size and shape of the look-up.
    pub fn lookup_statistics(&self) -> LookupStatistics {
        LookupStatistics::of(self.values.patches.iter().map(|patch| &*patch.lookup))
    }

    /// The same field on its geometry moved by `factor` times `displacement`. On a surface that may have
    /// two components, x and y.
    pub fn deformed(&self, displacement: &Self, factor: f64) -> Result<Self> {
        let shape =
            self.moved(&displacement.as_vector("displacement")?, factor, Blocks::displaced)?;
        Ok(self.on_shape(shape))
    }

    /// Another field on this shape, with `blocks` per patch.
    pub(crate) fn with_blocks(&self, name: &str, blocks: Vec<Blocks>) -> Result<Self> {
        let values = Arc::new(Layer::new(blocks, LookupKind::Forest, &[&self.values])?);
        Ok(Self { name: name.into(), is_geometry: false, values, ..self.clone() })
    }

    pub(super) fn on_shape(&self, shape: Shape) -> Self {
        Self { shape: Arc::new(shape), ..self.clone() }
    }

    /// The shape that `move_map` makes of each patch's map and `displacement`.
    pub(super) fn moved(
        &self,
        displacement: &Self,
        factor: f64,
        move_map: impl Fn(&Blocks, &Blocks, f64) -> Result<Blocks> + Sync,
    ) -> Result<Shape> {
        let name = displacement.name();
        ensure!(self.region.is_none(), Unsupported, "a piece of a model cannot be deformed");
        ensure!(factor.is_finite(), Argument, "the displacement factor is {factor}");
        let moved = |(patch, &number): (&Patch, &u32)| {
            let by = displacement
                .patch_index(number)
                .map(|index| &displacement.values.patches[index].blocks);
            let by = by.ok_or_else(|| error!(Argument, "{name} is missing on patch {number}"))?;
            move_map(&patch.blocks, by, factor)
        };
        runtime::run(|_| {
            self.check_same_patches(displacement)?;
            let blocks = self
                .shape
                .map
                .patches
                .par_iter()
                .zip(&*self.numbers)
                .map(moved)
                .collect::<Result<_>>()?;
            let kept = self.shape.cache.get(0, || Ok(DeformedLookups::default()))?;
            let last = std::mem::take(&mut *kept.0.lock());
            let map = Layer::with_known_lookups(blocks, LookupKind::Forest, |index| {
                let layers = [&self.shape.map, &displacement.values].into_iter();
                let patches = layers.filter_map(move |layer| layer.patches.get(index));
                patches.map(|patch| &patch.lookup).chain(last.get(index))
            })?;
            *kept.0.lock() = map.patches.iter().map(|patch| patch.lookup.clone()).collect();
            Shape::new(Arc::new(map))
        })
    }

    /// Whether it is constant on each element.
    pub(crate) fn is_per_element(&self) -> bool {
        self.values.patches.iter().all(|patch| patch.blocks.orders == [1; 3])
    }

    /// Fails unless `other` has the parameters of this field on all patches that both have.
    pub(crate) fn check_same_patches(&self, other: &Self) -> Result<()> {
        let (name, is_alike) = (other.name(), other.is_surface() == self.is_surface());
        ensure!(is_alike, Argument, "of {} and {name}, only one is on a surface", self.name);
        let outline = |patch: &Patch| (patch.blocks.mesh.domain(), patch.blocks.figure);
        self.values.patches.par_iter().zip(&*self.numbers).try_for_each(|(own, &number)| {
            let theirs = other.patch_index(number).map(|index| &other.values.patches[index]);
            theirs.map_or(Ok(()), |theirs| check_same_domain(outline(own), outline(theirs), number))
        })
    }

    /// Where the patch with `number` stands in the layers.
    #[inline]
    pub(crate) fn patch_index(&self, number: u32) -> Option<usize> {
        self.numbers.binary_search(&number).ok()
    }
}

fn check_same_domain(
    (a, first): (Bounds, Figure),
    (b, second): (Bounds, Figure),
    patch: u32,
) -> Result<()> {
    ensure!(
        first == second,
        Argument,
        "on patch {patch} the figures differ: {first:?} and {second:?}"
    );
    let apart = (a.min() - b.min()).abs().max((a.max() - b.max()).abs());
    ensure!(
        (apart / a.size()).max_element() <= DOMAIN_TOLERANCE,
        Argument,
        "on patch {patch} the parameter boxes differ: {:?} to {:?}, and {:?} to {:?}; to stretch \
         the field's onto the geometry's, map the parameters (--map-parameters)",
        a.low,
        a.high,
        b.low,
        b.high
    );
    Ok(())
}
