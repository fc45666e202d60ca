//! A basis from its B-splines alone, as solvers hold them: the elements follow from their knots.

use super::mesh::check_element_count;
use super::{BSplines, Basis, Cell, Mesh};
use crate::{Result, runtime};
use rustc_hash::FxHashMap;
use std::array::from_fn;

impl Basis {
    /// LR or hierarchical B-splines. Per function, `knots` holds its local knots along u, then v,
    /// then w: the degree plus two of each. `scales` holds a factor per function, or none.
    pub fn local(degree: [usize; 3], knots: &[f64], scales: Option<&[f64]>) -> Result<Self> {
        let mut list = BSplines::new(degree)?;
        let (lengths, found) = (degree.map(|p| p + 2), knots.len());
        let each: usize = lengths.iter().sum();
        ensure!(
            found > 0 && found % each == 0,
            Malformed,
            "{found} knots do not make functions of {each} each"
        );
        let (count, factors) = (found / each, scales.map_or(found / each, <[f64]>::len));
        ensure!(
            factors == count,
            Malformed,
            "{factors} scaling factors do not fit {count} functions"
        );
        list.reserve(count)?;
        for (index, all) in knots.chunks_exact(each).enumerate() {
            let (u, rest) = all.split_at(lengths[0]);
            let (v, w) = rest.split_at(lengths[1]);
            let pushed = list.push([u, v, w], scales.map_or(1.0, |all| all[index]));
            pushed.map_err(|error| error.at(format_args!("function {index}")))?;
        }
        Self::on_mesh(runtime::run(|_| mesh_of(&list))?, list)
    }
}

fn mesh_of(list: &BSplines) -> Result<Mesh> {
    let knots: [Vec<f64>; 3] = from_fn(|axis| super::mesh::distinct(&list.windows[axis]));
    let index = |axis: usize, knot: f64| knots[axis].partition_point(|&k| k <= knot) as u32 - 1;
    let windows =
        from_fn(|axis| list.windows[axis].iter().map(|&knot| index(axis, knot)).collect());
    let whole = Cell { low: [0; 3], high: from_fn(|axis| knots[axis].len() as u32 - 1) };
    let cells = Divider { list, windows }.elements(whole, &list.functions)?;
    Mesh::new(knots, cells)
}

struct Divider<'a> {
    list: &'a BSplines,
    /// The local knot vectors, as positions among the distinct knots.
    windows: [Vec<u32>; 3],
}

impl Divider<'_> {
    fn window(&self, axis: usize, function: &[u32; 3]) -> &[u32] {
        let length = self.list.degree[axis] + 2;
        &self.windows[axis][function[axis] as usize * length..][..length]
    }

    fn support(&self, function: &[u32; 3]) -> Cell {
        Cell {
            low: from_fn(|axis| self.window(axis, function)[0]),
            high: from_fn(|axis| self.window(axis, function)[self.list.degree[axis] + 1]),
        }
    }

    /// Cuts `region` until none of `functions` has a knot inside a part that it reaches.
    fn elements(&self, region: Cell, functions: &[[u32; 3]]) -> Result<Vec<Cell>> {
        let functions: Vec<_> =
            functions.iter().copied().filter(|f| self.support(f).overlaps(&region)).collect();
        let Some((axis, knot)) = self.best_cut(&region, &functions) else {
            return Ok(vec![region]);
        };
        let (mut lower, mut upper) = (region, region);
        (lower.high[axis], upper.low[axis]) = (knot, knot);
        let (lower, upper) = crate::join_if(
            functions.len() > 512,
            || self.elements(lower, &functions),
            || self.elements(upper, &functions),
        );
        let mut cells = lower?;
        cells.extend(upper?);
        check_element_count(cells.len()).map(|()| cells)
    }

    /// A plane that the mesh has right across the region cuts no element in two. That is judged at
    /// nine points of it; among equals, the one nearest the middle wins.
    fn best_cut(&self, region: &Cell, functions: &[[u32; 3]]) -> Option<(usize, u32)> {
        let mut covered: FxHashMap<(usize, u32), u16> = FxHashMap::default();
        for function in functions {
            let support = self.support(function);
            let reached: [u16; 3] = from_fn(|a| {
                let spots =
                    [region.low[a], region.low[a].midpoint(region.high[a] - 1), region.high[a] - 1];
                (0..3)
                    .map(|i| u16::from((support.low[a]..support.high[a]).contains(&spots[i])) << i)
                    .sum()
            });
            for axis in 0..3 {
                let (first, second) = (reached[(axis + 1) % 3], reached[(axis + 2) % 3]);
                let spots: u16 = (0..3).map(|i| (second >> i & 1) * (first << (3 * i))).sum();
                for &knot in self.window(axis, function) {
                    if region.low[axis] < knot && knot < region.high[axis] {
                        *covered.entry((axis, knot)).or_default() |= spots;
                    }
                }
            }
        }
        let room =
            |(axis, knot): (usize, u32)| (knot - region.low[axis]).min(region.high[axis] - knot);
        covered
            .into_iter()
            .max_by_key(|&(cut, spots)| (spots.count_ones(), room(cut), cut))
            .map(|(cut, _)| cut)
    }
}
