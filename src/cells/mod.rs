//! The cells of VTK's unstructured grids, turned into Bezier elements by a change of basis.

mod kind;
mod nodes;
mod order;
mod recipe;
mod shapes;
mod survey;

pub use nodes::NodeSpacing;
pub(crate) use order::nodes as node_order;
pub(crate) use recipe::{Interpolation, Matrix};
pub(crate) use survey::{Survey, Warned};

use crate::base::memory::prefetch;
use crate::base::{runtime, try_zeroed};
use crate::limits::{MAX_COEFFICIENTS, MAX_COMPONENTS, MAX_PATCHES};
use crate::spline::{Blocks, ElementRun, SplineList};
use crate::{Basis, Result};
use kind::Kind;
use rayon::prelude::*;
use recipe::Recipe;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use std::collections::hash_map::Entry;

/// The type of a cell that is left out without a word, such as a ghost.
pub(crate) const EMPTY_CELL: u8 = 0;
/// Cells that one task converts.
const TASK_SIZE: usize = 1024;

/// The cells of an unstructured grid, in VTK's conventions.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct CellArrays {
    /// The number of points.
    pub point_count: usize,
    /// Per cell its VTK type. Give 0 to those that are to be left out, such as ghosts.
    pub types: Vec<u8>,
    /// Where each cell starts in `connectivity`, and then the length of that.
    pub offsets: Vec<usize>,
    /// The points of each cell, in the order of VTK 9.
    pub connectivity: Vec<u32>,
    /// Per cell its degree along each axis, or none at all. Without, or where they are zero, they
    /// follow from the number of points. Only Lagrange and Bezier hexahedra, wedges and quadrilaterals have any.
    pub degrees: Vec<[u8; 3]>,
    /// Where the nodes of Lagrange cells lie.
    pub spacing: NodeSpacing,
    /// Takes the surface cells, though there are volume cells too. Without any of those, they are taken anyway.
    pub surfaces: bool,
    /// Whether Lagrange and Bezier hexahedra are in the order of VTK 8.
    pub(crate) has_old_hexahedra: bool,
}

/// Checked cells, which put points and values into a [`Model`](crate::Model). Each cell of a type
/// that lrvis knows becomes a patch, with VTK's parametric coordinates; the others are left out.
#[derive(Debug)]
pub struct CellMesh {
    arrays: CellArrays,
    recipes: Vec<Recipe>,
    cells: Vec<Cell>,
    /// How many were left out, by what they are.
    left_out: BTreeMap<String, usize>,
}

#[derive(Clone, Copy, Debug)]
struct Cell {
    /// Its place in the arrays.
    number: u32,
    recipe: u32,
}

impl CellMesh {
    /// Checks `arrays`, and finds the basis of each cell.
    pub fn new(arrays: CellArrays) -> Result<Self> {
        arrays.check()?;
        let (mut recipes, mut cells, mut left_out) = (Vec::new(), Vec::new(), BTreeMap::new());
        let mut known: FxHashMap<_, Result<u32, String>> = FxHashMap::default();
        let is_surface = arrays.surfaces || !arrays.types.iter().any(|&kind| Kind::is_volume(kind));
        let is_wanted = |kind: u8| kind != EMPTY_CELL && !(is_surface && Kind::is_volume(kind));
        for (number, &kind) in arrays.types.iter().enumerate().filter(|(_, kind)| is_wanted(**kind))
        {
            let (points, degree) = (arrays.points_of(number).len(), arrays.degrees.get(number));
            let degree = degree.filter(|_| Kind::takes_degrees(kind));
            let key = (kind, points, degree.copied().unwrap_or_default());
            if let Entry::Vacant(unknown) = known.entry(key) {
                let kind = match is_surface || !Kind::is_surface(kind) {
                    true => Kind::of(key.0, key.1, key.2.map(usize::from)),
                    false => Ok(Err(kind::describe(kind))),
                };
                let found = match kind.map_err(|error| error.at(format_args!("cell {number}")))? {
                    Ok(kind) => {
                        recipes.push(Recipe::new(kind, arrays.spacing, arrays.has_old_hexahedra)?);
                        Ok(recipes.len() as u32 - 1)
                    }
                    Err(what) => Err(what),
                };
                unknown.insert(found);
            }
            match &known[&key] {
                &Ok(recipe) => cells.push(Cell { number: number as u32, recipe }),
                Err(what) => *left_out.entry(what.clone()).or_default() += 1,
            }
            ensure!(
                cells.len() <= MAX_PATCHES,
                Limit,
                "the cells are past the limit of {MAX_PATCHES}"
            );
        }
        Ok(Self { arrays, recipes, cells, left_out })
    }

    /// The number of points.
    pub fn point_count(&self) -> usize {
        self.arrays.point_count
    }

    /// The number of cells that were given.
    pub fn cell_count(&self) -> usize {
        self.arrays.types.len()
    }

    /// Whether the cells that were kept are those of a surface.
    pub fn is_surface(&self) -> bool {
        self.recipes.first().is_some_and(|recipe| recipe.basis.is_surface)
    }

    /// Per patch the number of its cell.
    pub fn patch_cells(&self) -> impl ExactSizeIterator<Item = usize> {
        self.cells.iter().map(|cell| cell.number as usize)
    }

    /// The spline of `points`, three numbers each, which must be finite where a cell uses them.
    pub(crate) fn geometry(&self, points: &[f64], weights: Option<&[f64]>) -> Result<SplineList> {
        let list = self.of_point_values(3, points, weights)?;
        let Some(patch) = list.first_missing() else { return Ok(list) };
        Err(error!(Malformed, "cell {} has a point that is not finite", self.cells[patch].number))
    }

    /// The spline of `components` values per point. It is missing on cells with one that is not
    /// finite. Only Bezier cells use the `weights`, by which the values are not multiplied.
    pub(crate) fn of_point_values(
        &self,
        components: usize,
        values: &[f64],
        weights: Option<&[f64]>,
    ) -> Result<SplineList> {
        check_length(values, components, self.point_count(), "points")?;
        weights.map_or(Ok(()), |weights| check_length(weights, 1, self.point_count(), "points"))?;
        let weights = weights.filter(|all| all.iter().any(|&weight| weight != 1.0));
        let is_rational = |recipe: &Recipe| weights.is_some() && recipe.takes_weights;
        let convert = |components: usize,
                       values: &[f64],
                       is_wanted: &(dyn Fn(&Recipe) -> bool + Sync)| {
            let size =
                |recipe: &Recipe| if is_wanted(recipe) { recipe.basis.block_size() } else { 0 };
            self.blocks(&|recipe| size(recipe) * components, &|recipe, number, block, scratch| {
                // The points of a mesh come in any order, and waiting for them takes most of the time.
                for &point in self.arrays.points_of((number + 1).min(self.cell_count() - 1)) {
                    prefetch(values, point as usize * components, 0);
                }
                recipe.convert(self.arrays.points_of(number), components, values, block, scratch);
            })
        };
        let weights =
            weights.map(|all| self.check_weights(all).and_then(|()| convert(1, all, &is_rational)));
        let (weights, (blocks, is_finite)) =
            (weights.transpose()?, convert(components, values, &|_| true)?);
        let runs = self.runs(&is_finite, |recipe| (&recipe.basis, is_rational(recipe)));
        Ok(SplineList::of_elements(runs, components, blocks, weights.unwrap_or_default().0))
    }

    /// The same for `components` values per cell that was given.
    pub(crate) fn of_cell_values(&self, components: usize, values: &[f64]) -> Result<SplineList> {
        check_length(values, components, self.cell_count(), "cells")?;
        let (blocks, is_finite) = self.blocks(&|_| components, &|_, number, block, _| {
            block.copy_from_slice(&values[number * components..][..components]);
        })?;
        let runs = self.runs(&is_finite, |recipe| (&recipe.constant, false));
        Ok(SplineList::of_elements(runs, components, blocks, Vec::new()))
    }

    fn recipe(&self, cell: &Cell) -> &Recipe {
        &self.recipes[cell.recipe as usize]
    }

    fn check_weights(&self, weights: &[f64]) -> Result<()> {
        for cell in self.cells.iter().filter(|cell| self.recipe(cell).takes_weights) {
            for &point in self.arrays.points_of(cell.number as usize) {
                let weight = weights[point as usize];
                let is_positive = weight > 0.0 && weight.is_finite();
                ensure!(
                    is_positive,
                    Malformed,
                    "the weight {weight} of point {point} is not positive"
                );
            }
        }
        Ok(())
    }

    /// The blocks of all cells in one padded array, and whether each is finite. `fill` gets the
    /// number of a cell, and a block of the `length` of its recipe unless that is zero.
    fn blocks(
        &self,
        length: &(dyn Fn(&Recipe) -> usize + Sync),
        fill: &Fill,
    ) -> Result<(Vec<f64>, Vec<bool>)> {
        let lengths: Vec<usize> = self.recipes.iter().map(length).collect();
        let of_cells =
            |cells: &[Cell]| cells.iter().map(|cell| lengths[cell.recipe as usize]).sum();
        let total: usize = of_cells(&self.cells);
        ensure!(
            total <= MAX_COEFFICIENTS,
            Limit,
            "{total} Bezier coefficients are past the limit of {MAX_COEFFICIENTS}"
        );
        let mut array = try_zeroed(total + Blocks::PADDING, "the Bezier elements")?;
        let (mut is_finite, mut rest) = (vec![true; self.cells.len()], &mut array[..]);
        let tasks: Vec<_> = (self.cells.chunks(TASK_SIZE).zip(is_finite.chunks_mut(TASK_SIZE)))
            .filter_map(|(cells, flags)| {
                Some((cells, flags, rest.split_off_mut(..of_cells(cells))?))
            })
            .collect();
        runtime::run(|progress| {
            progress.expect(tasks.len());
            tasks.into_par_iter().try_for_each(|(cells, flags, mut blocks)| {
                let mut scratch = recipe::Scratch::default();
                for (cell, is_finite) in cells.iter().zip(flags) {
                    let block = blocks.split_off_mut(..lengths[cell.recipe as usize]);
                    if let Some(block) = block.filter(|block| !block.is_empty()) {
                        fill(self.recipe(cell), cell.number as usize, block, &mut scratch);
                        *is_finite = block.iter().fold(true, |all, value| all & value.is_finite());
                    }
                }
                progress.advance(1)
            })
        })?;
        Ok((array, is_finite))
    }

    /// Neighbours that are alike. `describe` gives the basis of a recipe, and whether it has weights.
    fn runs<'a>(
        &'a self,
        is_present: &'a [bool],
        describe: impl Fn(&'a Recipe) -> (&'a Basis, bool),
    ) -> impl Iterator<Item = ElementRun<'a>> {
        let mut flags = is_present;
        self.cells.chunk_by(|a, b| a.recipe == b.recipe).flat_map(move |cells| {
            let (basis, is_rational) = describe(self.recipe(&cells[0]));
            let alike = flags.split_off(..cells.len()).unwrap_or_default().chunk_by(|a, b| a == b);
            alike.map(move |run| ElementRun {
                basis,
                count: run.len(),
                is_rational,
                is_present: run[0],
            })
        })
    }
}

type Fill<'a> = dyn Fn(&Recipe, usize, &mut [f64], &mut recipe::Scratch) + Sync + 'a;

impl CellArrays {
    fn points_of(&self, cell: usize) -> &[u32] {
        &self.connectivity[self.offsets[cell]..self.offsets[cell + 1]]
    }

    fn check(&self) -> Result<()> {
        let (cells, entries, points) =
            (self.types.len(), self.connectivity.len(), self.point_count);
        ensure!(u32::try_from(cells).is_ok(), Limit, "{cells} cells are past the limit");
        let (offsets, degrees) = (&self.offsets, self.degrees.len());
        ensure!(
            offsets.len() == cells + 1,
            Malformed,
            "{} offsets do not fit {cells} cells",
            offsets.len()
        );
        ensure!(
            degrees == 0 || degrees == cells,
            Malformed,
            "{degrees} degrees do not fit {cells} cells"
        );
        if let Some(cell) = offsets.windows(2).position(|pair| pair[1] < pair[0]) {
            return Err(error!(
                Malformed,
                "cell {cell} ends before it starts: the offsets decrease"
            ));
        }
        ensure!(
            offsets[0] == 0 && offsets[cells] == entries,
            Malformed,
            "the offsets run from {} to {}, but the connectivity has {entries} entries",
            offsets[0],
            offsets[cells]
        );
        if self.connectivity.iter().max().is_some_and(|&last| last as usize >= points) {
            let entry =
                self.connectivity.iter().take_while(|&&point| (point as usize) < points).count();
            let (cell, point) =
                (offsets.partition_point(|&start| start <= entry) - 1, self.connectivity[entry]);
            return Err(error!(
                Malformed,
                "cell {cell} has point {point}, but there are {points} points"
            ));
        }
        Ok(())
    }
}

fn check_length(values: &[f64], components: usize, count: usize, what: &str) -> Result<()> {
    ensure!(
        (1..=MAX_COMPONENTS).contains(&components),
        Limit,
        "a field has 1 to {MAX_COMPONENTS} components, not {components}"
    );
    let (found, expected) = (values.len(), count.saturating_mul(components));
    ensure!(
        found == expected,
        Malformed,
        "{found} values do not fit {count} {what} of {components} each"
    );
    Ok(())
}
