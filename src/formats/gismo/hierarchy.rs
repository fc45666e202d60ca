//! Hierarchical B-splines from their boxes. Only cells that exist are visited, never a whole level.

use super::levels::Axis;
use crate::formats::input::try_with_capacity;
use crate::limits::MAX_ELEMENTS;
use crate::spline::{BSplines, Cell, Mesh};
use crate::{Basis, Bounds, Result, Spline};
use rustc_hash::FxHashMap;
use std::array::from_fn;
use std::ops::Range;

/// Thin boxes make elements but no functions, so a small file could imply a huge mesh.
const ELEMENTS_PER_FUNCTION: usize = 32;
const FREE_ELEMENTS: usize = 1 << 16;
/// Comparisons and look-ups allowed per element.
const STEPS_PER_ELEMENT: usize = 512;

/// A position along each axis, at some level.
type Place = [u32; 3];

/// A box, in the places of `level`, that is refined to that level at least. As in G+Smo, every
/// cell of a coarser level that it meets is refined whole.
#[derive(Clone, Copy)]
pub(super) struct Region {
    pub level: usize,
    pub cells: Cell,
}

impl Region {
    /// Whether this meets `block`, which is in the places of a lower `level`.
    fn meets(&self, block: &Cell, level: usize) -> bool {
        let finer = |corner: Place| corner.map(|at| at << (self.level - level));
        self.cells.overlaps(&Cell { low: finer(block.low), high: finer(block.high) })
    }
}

/// What may be spent on the patches of one file.
pub(super) struct Allowance {
    elements: usize,
    steps: usize,
}

impl Default for Allowance {
    fn default() -> Self {
        Self { elements: FREE_ELEMENTS, steps: STEPS_PER_ELEMENT * FREE_ELEMENTS }
    }
}

impl Allowance {
    fn grant(&mut self, functions: usize) {
        let more = functions.saturating_mul(ELEMENTS_PER_FUNCTION).min(MAX_ELEMENTS);
        self.elements = (self.elements + more).min(MAX_ELEMENTS);
        self.steps = self.steps.saturating_add(more.saturating_mul(STEPS_PER_ELEMENT));
    }

    fn spend(&mut self, elements: usize, steps: usize) -> Result<()> {
        ensure!(
            elements <= self.elements && steps <= self.steps,
            Limit,
            "the boxes make a mesh that is past the limit for so few coefficients"
        );
        (self.elements, self.steps) = (self.elements - elements, self.steps - steps);
        Ok(())
    }
}

pub(super) struct Hierarchy<'a> {
    axes: [Axis; 3],
    /// Per level the cells that are refined to it, each with the least level that all of it has.
    depths: Vec<FxHashMap<Place, u8>>,
    elements: Vec<Bounds>,
    allowance: &'a mut Allowance,
}

impl<'a> Hierarchy<'a> {
    /// `functions` is how many the file has coefficients for.
    pub fn new(
        axes: [Axis; 3],
        regions: &[Region],
        functions: usize,
        allowance: &'a mut Allowance,
    ) -> Result<Self> {
        allowance.grant(functions);
        // One box alone may show at once that the mesh is too large.
        let cells = |&Region { level, cells }: &Region| {
            let at = |a: usize, corner: Place| axes[a].break_at(level, corner[a]) as usize;
            (0..3).map(|a| at(a, cells.high) - at(a, cells.low)).fold(1, usize::saturating_mul)
        };
        Allowance { ..*allowance }.spend(regions.iter().map(cells).max().unwrap_or(0), 0)?;
        let levels = 1 + regions.iter().map(|region| region.level).max().unwrap_or(0);
        let whole = Cell { low: [0; 3], high: axes.each_ref().map(Axis::spans) };
        let mut hierarchy = Self {
            axes,
            depths: vec![FxHashMap::default(); levels],
            elements: Vec::new(),
            allowance,
        };
        hierarchy.divide(whole, 0, regions)?;
        Ok(hierarchy)
    }

    pub fn element_count(&self) -> usize {
        self.elements.len()
    }

    /// Finds the elements in `block`, which is refined to `level` at least, and returns the least
    /// level to which all of it is refined.
    fn divide(&mut self, block: Cell, level: usize, regions: &[Region]) -> Result<usize> {
        self.allowance.spend(0, 1 + regions.len())?;
        let placed = |corner: Place| from_fn(|a| self.axes[a].place(level, corner[a]));
        let extent = Cell { low: placed(block.low), high: placed(block.high) };
        let refines = |region: &&Region| region.level > level && region.meets(&extent, level);
        let finer: Vec<Region> = regions.iter().filter(refines).copied().collect();
        let longest = (0..3).max_by_key(|&a| block.high[a] - block.low[a]).unwrap_or(0);
        let middle = block.low[longest].midpoint(block.high[longest]);
        if middle > block.low[longest] {
            let (mut lower, mut upper) = (block, block);
            (lower.high[longest], upper.low[longest]) = (middle, middle);
            return Ok(self.divide(lower, level, &finer)?.min(self.divide(upper, level, &finer)?));
        }
        let mut depth = level;
        if finer.is_empty() {
            self.allowance.spend(1, 0)?;
            let corner = |at: Place| from_fn(|a| self.axes[a].value(level, at[a]));
            let element = Bounds { low: corner(block.low), high: corner(block.high) };
            self.elements.try_reserve(1)?;
            self.elements.push(element);
        } else {
            let below = |at: Place| from_fn(|a| self.axes[a].break_at(level + 1, 2 * at[a]));
            let children = Cell { low: below(extent.low), high: below(extent.high) };
            depth = self.divide(children, level + 1, &finer)?;
        }
        self.depths[level].try_reserve(1)?;
        self.depths[level].insert(block.low, depth as u8);
        Ok(depth)
    }

    /// The functions of `level` whose support is refined to that level but not all to the next, u
    /// fastest.
    fn active(&mut self, level: usize) -> Result<Vec<Place>> {
        let (depths, mut active) = (&self.depths[level], Vec::new());
        for cell in depths.keys() {
            for function in places(from_fn(|a| self.axes[a].knots_at(level, cell[a]))) {
                let support = places(from_fn(|a| self.axes[a].support(level, function[a])));
                let mut steps = 0;
                let least = support
                    .inspect(|_| steps += 1)
                    .try_fold(u8::MAX, |least, cell| Some(least.min(*depths.get(&cell)?)));
                self.allowance.spend(0, 1 + steps)?;
                if least == Some(level as u8) {
                    active.try_reserve(1)?;
                    active.push(function);
                }
            }
        }
        active.sort_unstable_by_key(|&[u, v, w]| [w, v, u]);
        Ok(active)
    }

    /// The spline with these coefficients, on functions that are `truncated` or not.
    pub fn spline(
        mut self,
        components: usize,
        mut coefficients: Vec<f64>,
        truncated: bool,
    ) -> Result<Spline> {
        let mut functions = Vec::new();
        for level in 0..self.depths.len() {
            let active = self.active(level)?;
            functions.try_reserve(active.len())?;
            functions.extend(active.into_iter().map(|function| (level, function)));
        }
        self.depths = Vec::new();
        super::check_rows(coefficients.len() / components, functions.len())?;
        let mut list = BSplines::new(self.axes.each_ref().map(|axis| axis.degree))?;
        list.hierarchical = true;
        list.reserve(functions.len())?;
        for &(level, function) in &functions {
            let knots: [Vec<f64>; 3] = from_fn(|a| {
                let axis = &self.axes[a];
                (0..axis.degree as u32 + 2).map(|i| axis.knot(level, function[a] + i)).collect()
            });
            list.push(knots.each_ref().map(Vec::as_slice), 1.0)?;
        }
        let basis = Basis::on_mesh(Mesh::from_boxes(&self.elements)?, list)?;
        if truncated {
            coefficients = self.untruncated(&functions, components, coefficients)?;
        }
        Spline::new(basis, components, coefficients)
    }

    /// The coefficients that give the same spline without truncation: each less what the coarser
    /// levels contribute to its function by knot insertion.
    fn untruncated(
        &mut self,
        functions: &[(usize, Place)],
        components: usize,
        given: Vec<f64>,
    ) -> Result<Vec<f64>> {
        let mut plain = try_with_capacity(given.len())?;
        let mut known = Coefficients { rows: FxHashMap::default(), values: given, components };
        known.rows.try_reserve(functions.len())?;
        known.rows.extend(functions.iter().copied().zip(0..));
        for (row, &(level, function)) in functions.iter().enumerate() {
            let inherited = self.inherited(level, function, &mut known)?;
            plain.extend(
                known.row(row).iter().zip(inherited).map(|(own, inherited)| own - inherited),
            );
        }
        Ok(plain)
    }

    /// The coefficient of `function` in the sum of all levels before `level`.
    fn inherited(
        &mut self,
        level: usize,
        function: Place,
        known: &mut Coefficients,
    ) -> Result<Vec<f64>> {
        let mut sum = vec![0.0; known.components];
        if level == 0 {
            return Ok(sum);
        }
        let parents: [_; 3] = from_fn(|a| self.axes[a].parents(level, function[a]));
        for offset in places(from_fn(|a| 0..self.axes[a].degree as u32 + 1)) {
            let share: f64 = (0..3).map(|a| parents[a].1[offset[a] as usize]).product();
            if share == 0.0 {
                continue;
            }
            self.allowance.spend(0, 1 + known.components / 8)?;
            let parent = (level - 1, from_fn(|a| parents[a].0 + offset[a]));
            let row = match known.rows.get(&parent) {
                Some(&row) => row,
                None => {
                    let values = self.inherited(parent.0, parent.1, known)?;
                    known.add(parent, &values)?
                }
            };
            sum.iter_mut().zip(known.row(row)).for_each(|(sum, value)| *sum += share * value);
        }
        Ok(sum)
    }
}

/// Coefficients of the sum of all levels up to a function's own: given if it is active, and else
/// inherited.
struct Coefficients {
    rows: FxHashMap<(usize, Place), usize>,
    values: Vec<f64>,
    components: usize,
}

impl Coefficients {
    fn row(&self, row: usize) -> &[f64] {
        &self.values[row * self.components..][..self.components]
    }

    fn add(&mut self, function: (usize, Place), values: &[f64]) -> Result<usize> {
        let row = self.rows.len();
        self.rows.try_reserve(1)?;
        self.values.try_reserve(values.len())?;
        self.rows.insert(function, row);
        self.values.extend(values);
        Ok(row)
    }
}

/// Every place in the box of these ranges.
fn places(ranges: [Range<u32>; 3]) -> impl Iterator<Item = Place> {
    let counts = ranges.each_ref().map(Range::len);
    (0..counts.iter().product()).map(move |index| {
        let offset = crate::base::grid_position(index, counts);
        from_fn(|a| ranges[a].start + offset[a] as u32)
    })
}
