//! Patches, geometry, named fields and time steps.

mod cell_locator;
mod cells;
mod check;
mod division;
mod field;
mod gradient;
mod layer;
mod locate;
mod motion;
mod neighbours;
mod net;
mod newton;
mod parts;
mod piece;
mod range;
mod scalar;
mod shape;
mod source;
mod surface;
#[cfg(test)]
mod tests;

pub(crate) use cell_locator::CellLocator;
pub use check::Soundness;
pub use field::{Field, PatchInfo};
pub(crate) use layer::{Layer, Patch};
pub(crate) use locate::{Locator, OFF_CENTRE, Site};
pub(crate) use motion::Motion;
pub(crate) use parts::{Part, Parts, SINGULAR_RANK};
pub use scalar::Scalar;
pub(crate) use scalar::{Channels, ROUNDING};
pub(crate) use shape::Shape;
pub use source::FieldInfo;
pub(crate) use source::{Contents, FieldSplines, GEOMETRY, PatchSplines, Source};

use crate::base::runtime::{self, Progress};
use crate::spline::SplineList;
use crate::{Bounds, LookupKind, Result, Spline};
use parking_lot::Mutex;
use std::sync::Arc;

/// A list of patches with an optional geometry and named fields, each over the same time steps.
///
/// A model is immutable and serves many threads at once. It converts a field when that is first
/// asked for, and keeps the latest step of each.
pub struct Model {
    format: &'static str,
    /// The file, for messages.
    origin: Option<String>,
    fields: Vec<FieldInfo>,
    /// Per field its source, and its index there.
    sources: Vec<(Arc<dyn Source>, usize)>,
    /// Takes the place of the geometry that the sources give.
    geometry: Option<SplineList>,
    times: Vec<f64>,
    patch_count: usize,
    lookup: LookupKind,
    /// Whether each field is stretched onto the parameter box of its geometry.
    maps_parameters: bool,
    /// Whether it is a geometry only by the number of its components.
    pub(crate) is_guess: bool,
    /// The box of space, if this is a piece of a model.
    pub(crate) region: Option<Bounds>,
    loaded: Mutex<Vec<Loaded>>,
}

#[derive(Clone)]
struct Loaded {
    /// `None` if it came from another model, and is here only to lend its look-ups and blocks.
    step: Option<usize>,
    field: Field,
}

impl Model {
    /// A model of one field over its parameter boxes, a spline per patch.
    pub fn from_field(name: &str, patches: Vec<Spline>) -> Result<Self> {
        Self::empty(patches.len()).with_field(name, patches)
    }

    /// A model of a geometry, a spline of three components per patch. A surface of two lies in z = 0.
    pub fn from_geometry(patches: Vec<Spline>) -> Result<Self> {
        Self::empty(patches.len()).with_geometry(patches)
    }

    /// The model of a source. `region` is its box of space if it is a piece.
    pub(crate) fn of_contents(contents: Contents, region: Option<Bounds>) -> Self {
        let Contents { fields, times, patch_count, source, .. } = contents;
        let sources = (0..fields.len()).map(|index| (source.clone(), index)).collect();
        Self { fields, sources, times, region, ..Self::empty(patch_count) }
    }

    /// This model, known to come from `file`.
    pub(crate) fn read_from(self, format: &'static str, file: &str) -> Self {
        Self { format, origin: Some(file.into()), ..self }
    }

    pub(crate) fn empty(patch_count: usize) -> Self {
        Self {
            format: "arrays",
            origin: None,
            fields: Vec::new(),
            sources: Vec::new(),
            geometry: None,
            times: vec![0.0],
            patch_count,
            lookup: LookupKind::default(),
            maps_parameters: false,
            is_guess: false,
            region: None,
            loaded: Mutex::default(),
        }
    }

    /// This model with the field `name` added or replaced. Where a patch's basis is a clone of one
    /// already in use, its look-up is kept; so this is the way to hand over a new time step.
    pub fn with_field(&self, name: &str, patches: Vec<Spline>) -> Result<Self> {
        self.with_field_list(name, patches.into())
    }

    pub(crate) fn with_field_list(&self, name: &str, patches: SplineList) -> Result<Self> {
        let is_geometry = self.fields.iter().any(|field| field.name == name && field.is_geometry);
        if is_geometry {
            return self.with_geometry_list(patches);
        }
        let per_element = patches.examples().all(|(_, patch)| patch.basis.degree == [0; 3]);
        self.with_entry(FieldInfo { per_element, ..FieldInfo::new(name, 0) }, patches)
    }

    /// This model with all fields on the geometry `patches`. The fields keep their blocks and
    /// look-ups, and so does the geometry its look-ups if its mesh is unchanged.
    pub fn with_geometry(&self, patches: Vec<Spline>) -> Result<Self> {
        self.with_geometry_list(patches.into())
    }

    pub(crate) fn with_geometry_list(&self, patches: SplineList) -> Result<Self> {
        if let Some((_, patch)) = patches.examples().find(|(_, patch)| !patch.can_be_geometry()) {
            let (found, or) = (patch.components, if patch.basis.is_surface { "2 or " } else { "" });
            return Err(error!(Argument, "a geometry has {or}3 components, not {found}"));
        }
        let patches = patches.in_space()?;
        if let Some(patch) = patches.first_missing() {
            return Err(error!(Malformed, "patch {patch} has a point that is not finite"));
        }
        let geometry = Some(patches.clone());
        Ok(Self { geometry, ..self.with_entry(FieldInfo::geometry(GEOMETRY), patches)? })
    }

    /// This model with another look-up for its fields.
    pub fn with_lookup(&self, lookup: LookupKind) -> Self {
        Self { lookup, ..self.successor() }
    }

    /// This model with the parameter box of each field stretched onto that of its geometry, patch by
    /// patch. Without this, boxes that differ are an error.
    pub fn with_mapped_parameters(&self) -> Self {
        Self { maps_parameters: true, ..self.successor() }
    }

    /// Lets this model take over the look-ups of `earlier` where their meshes are equal, as they
    /// often are in a series of files.
    pub fn reuse_lookups_of(&self, earlier: &Self) {
        let lent = earlier.successor().loaded.into_inner();
        let mut loaded = self.loaded.lock();
        if loaded.is_empty() {
            // What `earlier` itself only borrowed would pile up along the series.
            *loaded = lent.into_iter().rev().take(self.fields.len()).collect();
        }
    }

    fn with_entry(&self, mut info: FieldInfo, patches: SplineList) -> Result<Self> {
        let (name, found, expected) = (&info.name, patches.len(), self.patch_count);
        ensure!(
            found == expected,
            Argument,
            "{name} has {found} patches, but the model has {expected}"
        );
        let source;
        (source, info.components) = source::fixed(patches)?;
        let mut model = self.successor();
        match model.fields.iter().position(|field| field.name == info.name) {
            Some(index) => (model.fields[index], model.sources[index]) = (info, (source, 0)),
            None => {
                model.fields.push(info);
                model.sources.push((source, 0));
            }
        }
        Ok(model)
    }

    /// A copy that converts its fields anew, but can borrow from what this one has converted.
    fn successor(&self) -> Self {
        let lent = |loaded: &Loaded| Loaded { step: None, field: loaded.field.clone() };
        Self {
            origin: self.origin.clone(),
            fields: self.fields.clone(),
            sources: self.sources.clone(),
            geometry: self.geometry.clone(),
            times: self.times.clone(),
            loaded: Mutex::new(self.loaded.lock().iter().map(lent).collect()),
            ..*self
        }
    }

    /// The format that was read: `g2`, `lr`, `bb`, `ifem`, `gismo`, `geopdes`, `mfem`, `bext`, `vtu`, `pvtu`, `pvd`, `vtk`, `pack`, or `arrays` for no file.
    pub fn format(&self) -> &'static str {
        self.format
    }

    /// The number of patches; in the first step, if the mesh changes.
    pub fn patch_count(&self) -> usize {
        self.patch_count
    }

    /// Whether there is a geometry map; without one, the parameter boxes are space.
    pub fn has_geometry(&self) -> bool {
        self.fields.iter().any(|field| field.is_geometry)
    }

    /// Whether its patches are surfaces. It may have to read a field to tell.
    pub fn is_surface(&self) -> bool {
        let index = self.fields.iter().position(|field| field.is_geometry).unwrap_or(0);
        runtime::run(|_| self.load_lists(index, 0)).is_ok_and(|found| found.values.is_surface())
    }

    /// All fields, the geometry among them.
    pub fn fields(&self) -> &[FieldInfo] {
        &self.fields
    }

    /// The time of each step. A model without time has one step, at 0.
    pub fn times(&self) -> &[f64] {
        &self.times
    }

    /// The position in [`Self::fields`] of `name`, which may leave out a `BASIS/` that it does not
    /// need. `None` asks for the first field that is neither a geometry nor bookkeeping, or else the geometry.
    pub fn field_index(&self, name: Option<&str>) -> Result<usize> {
        let Some(name) = name else {
            return Ok(self.fields.iter().position(FieldInfo::is_result).unwrap_or(0));
        };
        if let Some(index) = self.fields.iter().position(|field| field.name == name) {
            return Ok(index);
        }
        let all = 0..self.fields.len();
        let short =
            |&i: &usize| self.fields[i].name.split_once('/').is_some_and(|(_, end)| end == name);
        let matching: Vec<usize> = all.clone().filter(short).collect();
        let list = |indices: &[usize]| {
            indices.iter().map(|&i| &*self.fields[i].name).collect::<Vec<_>>().join(", ")
        };
        match matching[..] {
            [] => Err(error!(
                Argument,
                "no field is named '{name}'; there are: {}",
                list(&all.collect::<Vec<_>>())
            )),
            // All bases of a result carry the same geometry.
            [first, ..] if matching.len() == 1 || self.fields[first].is_geometry => Ok(first),
            _ => Err(error!(Argument, "the name '{name}' is ambiguous: {}", list(&matching))),
        }
    }

    /// The first field of three components that is not a geometry: what streamlines follow unless
    /// told otherwise. On a surface that has none, two components will do.
    pub fn first_vector_field(&self) -> Result<&FieldInfo> {
        let of =
            |count| self.fields.iter().find(|field| field.components == count && field.is_result());
        let found = of(3).or_else(|| of(2).filter(|_| self.is_surface()));
        found.ok_or_else(|| match self.fields.iter().all(|field| field.is_geometry) {
            true => error!(
                Argument,
                "the file was read as a geometry; read it as a field (--as field) to follow its vectors"
            ),
            false => error!(Argument, "no field has the three components of a velocity"),
        })
    }

    /// The splines of a field as they were read or given, a patch each.
    pub fn splines(&self, name: Option<&str>, step: usize) -> Result<Vec<Spline>> {
        let index = self.field_index(name)?;
        let patches = runtime::run(|_| self.load(index, step))?;
        let single = patches.iter().all(|patch| patch.parts.len() == 1);
        ensure!(
            single,
            Unsupported,
            "{} is put together from several splines",
            self.fields[index].name
        );
        Ok(patches.into_iter().flat_map(|patch| patch.parts).collect())
    }

    /// A field at one time step, ready to be probed, drawn or traced. See [`Self::field_index`].
    pub fn field(&self, name: Option<&str>, step: usize) -> Result<Field> {
        let index = self.field_index(name)?;
        let name = &self.fields[index].name;
        let earlier = self.loaded.lock().clone();
        if let Some(known) = earlier.iter().find(|l| l.step == Some(step) && l.field.name() == name)
        {
            return Ok(known.field.clone());
        }
        let earlier: Vec<Field> = earlier.into_iter().map(|loaded| loaded.field).collect();
        let field = runtime::run(|progress| self.convert(index, step, &earlier, progress));
        let field = field.map_err(|error| match &self.origin {
            Some(file) => error.at(file),
            None => error,
        })?;
        if self.is_guess && field.is_geometry() && field.shape.seems_folded() {
            log::warn!(
                "read as a geometry, the spline folds over itself; if it is a vector field, read it as one \
                 (--as field, or ReadAs in ParaView)"
            );
        }
        let mut loaded = self.loaded.lock();
        loaded.retain(|loaded| loaded.field.name() != name);
        loaded.push(Loaded { step: Some(step), field: field.clone() });
        Ok(field)
    }

    fn check_step(&self, step: usize) -> Result<()> {
        let steps = self.times.len();
        ensure!(
            step < steps,
            Argument,
            "there is no time step {step}; the steps are 0 to {}",
            steps - 1
        );
        Ok(())
    }

    /// [`Self::load`], with no memory per patch for splines that can be taken as they were given.
    pub(crate) fn load_lists(&self, index: usize, step: usize) -> Result<FieldSplines> {
        self.check_step(step)?;
        if self.maps_parameters || self.region.is_some() {
            return Ok(FieldSplines::of(&self.load(index, step)?));
        }
        let (source, index_there) = &self.sources[index];
        let mut lists = source.load(*index_there, step)?;
        let Some(&last) = lists.numbers.last() else { return Err(self.no_values(index, step)) };
        if let Some(geometry) = &self.geometry {
            lists.geometry =
                ((last as usize) < geometry.len()).then(|| geometry.only(&lists.numbers));
        }
        Ok(lists)
    }

    fn no_values(&self, index: usize, step: usize) -> crate::Error {
        let place = if self.region.is_some() { " in this piece" } else { "" };
        error!(Argument, "{} has no values{place} at time step {step}", self.fields[index].name)
    }

    pub(crate) fn load(&self, index: usize, step: usize) -> Result<Vec<PatchSplines>> {
        self.check_step(step)?;
        let (source, index_there) = &self.sources[index];
        let mut patches = source.load(*index_there, step)?.patches();
        if let Some(geometry) = &self.geometry {
            for patch in &mut patches {
                let number = Some(patch.number as usize).filter(|&number| number < geometry.len());
                patch.geometry = number.and_then(|number| geometry.parts(number).next());
            }
        }
        if self.maps_parameters {
            patches.iter_mut().try_for_each(PatchSplines::map_onto_geometry)?;
        }
        if let Some(region) = self.region.filter(|_| !patches.is_empty()) {
            patches = piece::within(patches, &region)?;
        }
        if patches.is_empty() { Err(self.no_values(index, step)) } else { Ok(patches) }
    }

    fn convert(
        &self,
        index: usize,
        step: usize,
        earlier: &[Field],
        progress: &Progress,
    ) -> Result<Field> {
        let mut field = Field::new(
            &self.fields[index],
            self.load_lists(index, step)?,
            self.lookup,
            earlier,
            progress,
        )?;
        field.region = self.region;
        Ok(field)
    }
}

impl std::fmt::Debug for Model {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let mut model = formatter.debug_struct("Model");
        model.field("format", &self.format).field("fields", &self.fields).finish_non_exhaustive()
    }
}
