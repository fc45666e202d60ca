//! One piece of a grid: which arrays it has, and the cells and fields that they make.

use super::array::Array;
use super::numbers::Target;
use super::store::Store;
use crate::cells::{EMPTY_CELL, Survey};
use crate::limits::MAX_COMPONENTS;
use crate::model::GEOMETRY;
use crate::spline::SplineList;
use crate::{CellArrays, CellMesh, FieldInfo, LoadOptions, Result};
use rustc_hash::FxHashMap;

pub(super) const DEGREES: &str = "HigherOrderDegrees";
/// The arrays that mark ghosts, today and before VTK 6.3, and the bits that leave a cell out. Those of
/// today say that another piece owns it, that finer cells replace it, and that it is hidden.
pub(super) const GHOST_MARKS: [(&str, u8); 2] =
    [("vtkGhostType", 1 | 8 | 32), ("vtkGhostLevels", u8::MAX)];
/// MFEM makes this number of a cell's region the active scalar of every file.
const MFEM_REGION: &str = "attribute";

pub(super) struct Piece {
    /// Its place in the file, from 0.
    pub number: usize,
    pub point_count: usize,
    pub cell_count: usize,
    pub points: Array,
    pub types: Array,
    pub connections: Connections,
    pub on_points: Arrays,
    pub on_cells: Arrays,
    /// A position among the arrays on the points.
    pub weights: Option<usize>,
    /// A position among the arrays on the cells.
    pub degrees: Option<usize>,
    pub has_old_hexahedra: bool,
}

/// The points of each cell.
pub(super) enum Connections {
    /// With the end of each cell, and the start of the first if `has_first`.
    Offsets { offsets: Array, has_first: bool, connectivity: Array },
    /// Each cell as its number of points and then those, `length` numbers in all.
    Counted { list: Array, length: usize },
}

/// Those on the points or on the cells.
#[derive(Default)]
pub(super) struct Arrays {
    pub list: Vec<Array>,
    /// The positions of the active ones.
    pub scalars: Option<usize>,
    pub vectors: Option<usize>,
}

impl Arrays {
    pub fn position(&self, name: &str) -> Option<usize> {
        self.list.iter().position(|array| array.name == name)
    }
}

impl Piece {
    pub fn arrays(&self) -> impl Iterator<Item = &Array> {
        let connections = match &self.connections {
            Connections::Offsets { offsets, connectivity, .. } => vec![offsets, connectivity],
            Connections::Counted { list, .. } => vec![list],
        };
        let fields = self.on_points.list.iter().chain(&self.on_cells.list);
        fields.chain([&self.points, &self.types]).chain(connections)
    }

    /// Its arrays under names that differ, the best default first.
    pub fn fields(&self) -> Vec<(FieldInfo, &Array)> {
        ranked_fields([(&self.on_points, self.weights), (&self.on_cells, self.degrees)])
    }

    pub fn mesh(&self, file: &Store, options: &LoadOptions) -> Result<CellMesh> {
        let mut types: Vec<u8> = read_tuples(&self.types, file, self.cell_count, 1)?;
        for (name, bits) in GHOST_MARKS {
            let Some(index) = self.on_cells.position(name) else { continue };
            let marks: Vec<u8> = read_tuples(&self.on_cells.list[index], file, self.cell_count, 1)?;
            let ghosts = types.iter_mut().zip(marks).filter(|(_, mark)| mark & bits != 0);
            ghosts.for_each(|(kind, _)| *kind = EMPTY_CELL);
        }
        // Cells that have no use for degrees may hold anything there.
        let degrees = self.degrees.map(|index| &self.on_cells.list[index]);
        let degrees = degrees.map(|array| read_tuples::<f64>(array, file, self.cell_count, 3));
        let degrees = degrees.transpose()?.unwrap_or_default();
        let degrees = degrees.as_chunks().0.iter().map(|three: &[f64; 3]| three.map(|p| p as u8));
        let (offsets, connectivity) = self.connections.read(file, self.cell_count)?;
        CellMesh::new(CellArrays {
            point_count: self.point_count,
            types,
            offsets,
            connectivity,
            degrees: degrees.collect(),
            spacing: options.nodes,
            surfaces: options.surfaces,
            has_old_hexahedra: self.has_old_hexahedra,
        })
    }

    pub fn geometry(
        &self,
        file: &Store,
        options: &LoadOptions,
    ) -> Result<(CellMesh, SplineList, Survey)> {
        let points = || read_tuples(&self.points, file, self.point_count, 3);
        let (mesh, points) = rayon::join(|| self.mesh(file, options), points);
        let (points, mesh) = (points?, mesh?);
        let geometry = mesh.geometry(&points, self.read_weights(file)?.as_deref())?;
        let survey = Survey::of(&mesh, &points);
        Ok((mesh, geometry, survey))
    }

    /// The splines of one of [`Self::fields`].
    pub fn values(
        &self,
        file: &Store,
        mesh: &CellMesh,
        field: &(FieldInfo, &Array),
    ) -> Result<SplineList> {
        let (FieldInfo { per_element, components, .. }, array) = field;
        if *per_element {
            return mesh.of_cell_values(*components, &array.read(file, self.cell_count)?);
        }
        let values = array.read(file, self.point_count)?;
        mesh.of_point_values(*components, &values, self.read_weights(file)?.as_deref())
    }

    fn read_weights(&self, file: &Store) -> Result<Option<Vec<f64>>> {
        let weights = self.weights.map(|index| &self.on_points.list[index]);
        weights.map(|array| read_tuples(array, file, self.point_count, 1)).transpose()
    }
}

/// Of the arrays on the points and on the cells, each with the position of one that has a special role.
pub(super) fn ranked_fields(groups: [(&Arrays, Option<usize>); 2]) -> Vec<(FieldInfo, &Array)> {
    let (mut fields, mut uses) = (Vec::new(), FxHashMap::from_iter([(GEOMETRY.to_owned(), 1)]));
    for (owner, (arrays, special)) in ["points", "cells"].into_iter().zip(groups) {
        let per_element = owner == "cells";
        for (index, array) in arrays.list.iter().enumerate() {
            let own = Some(array.name.trim()).filter(|name| !name.is_empty());
            let name = unused_name(own.unwrap_or("unnamed"), owner, &mut uses);
            let is_bookkeeping = Some(index) == special || is_bookkeeping(&array.name);
            let is_active = arrays.scalars == Some(index) && array.name != MFEM_REGION;
            let rank = (is_bookkeeping, !is_active, per_element, arrays.vectors != Some(index));
            let info = FieldInfo::new(name, array.components);
            fields.push((rank, (FieldInfo { per_element, is_bookkeeping, ..info }, array)));
        }
    }
    fields.sort_by_key(|(rank, _)| *rank);
    let fields = fields.into_iter().map(|(_, field)| field);
    fields.filter(|(info, _)| info.components <= MAX_COMPONENTS).collect()
}

/// `name`, or else `owner/name`, or else that with a number. `uses` counts who asked for each name.
fn unused_name(name: &str, owner: &str, uses: &mut FxHashMap<String, usize>) -> String {
    let mut ask =
        |name: &str| *uses.entry(name.into()).and_modify(|count| *count += 1).or_insert(1);
    let mut name = if ask(name) == 1 { return name.into() } else { format!("{owner}/{name}") };
    loop {
        match ask(&name) {
            1 => return name,
            count => name = format!("{name} {count}"),
        }
    }
}

/// VTK starts the names of its own arrays with "vtk".
fn is_bookkeeping(name: &str) -> bool {
    name.strip_prefix("vtk").is_some_and(|rest| rest.starts_with(char::is_uppercase))
        || [DEGREES, "RationalWeights"].contains(&name)
}

/// The numbers of an array whose role sets its `components`.
pub(super) fn read_tuples<T: Target>(
    array: &Array,
    file: &Store,
    tuples: usize,
    components: usize,
) -> Result<Vec<T>> {
    let found = array.components;
    if found != components {
        let error = error!(Malformed, "it has {found} components, but needs {components}");
        return Err(array.locate(file, error));
    }
    array.read(file, tuples)
}

impl Connections {
    /// Where each cell starts and the last ends, and the points.
    pub fn read(&self, file: &Store, cells: usize) -> Result<(Vec<usize>, Vec<u32>)> {
        match self {
            Self::Offsets { offsets, has_first, connectivity } => {
                let given: Vec<u32> =
                    read_tuples(offsets, file, cells + usize::from(*has_first), 1)?;
                let length = given.last().map_or(0, |&end| end as usize);
                let offsets = (!has_first).then_some(0).into_iter().chain(given);
                let offsets = offsets.map(|offset| offset as usize).collect();
                Ok((offsets, read_tuples(connectivity, file, length, 1)?))
            }
            Self::Counted { list, length } => {
                let mut numbers = list.read(file, *length)?;
                let offsets = remove_counts(&mut numbers, cells);
                Ok((offsets.map_err(|error| list.locate(file, error))?, numbers))
            }
        }
    }
}

/// Leaves only the points in a list of counted cells, and gives the offsets.
fn remove_counts(numbers: &mut Vec<u32>, cells: usize) -> Result<Vec<usize>> {
    let (mut offsets, mut kept) = (vec![0], 0);
    for cell in 0..cells {
        let start = kept + cell + 1;
        let end = numbers.get(start - 1).map(|&count| start + count as usize);
        let end = (end.filter(|&end| end <= numbers.len()))
            .ok_or_else(|| error!(Malformed, "cell {cell} runs past the end of the list"))?;
        numbers.copy_within(start..end, kept);
        kept += end - start;
        offsets.push(kept);
    }
    let left = numbers.len() - kept - cells;
    ensure!(left == 0, Malformed, "{left} numbers follow the last cell");
    numbers.truncate(kept);
    Ok(offsets)
}
