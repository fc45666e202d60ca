//! What the LR formats store beside the functions, recovered from the elements.

use crate::Result;
use crate::spline::rectangles::{Budget, Cover, Rectangle};
use crate::spline::{BSplines, Cell, Mesh, for_each_overlap};
use rayon::prelude::*;
use std::array::from_fn;
use std::collections::{BTreeMap, BTreeSet};

/// The groups of neighbouring elements that threads take on.
const TASKS: usize = 16;

/// A rectangle of the mesh, and the multiplicity of its knot.
pub(super) type MeshRectangle = (Rectangle, usize);

/// An LR basis in terms of the distinct knots of its mesh.
pub(super) struct Layout<'a> {
    pub mesh: &'a Mesh,
    pub list: &'a BSplines,
    /// [`BSplines::windows`] as positions among the distinct knots.
    windows: [Vec<u32>; 3],
    /// Per element, in the order given, its functions that repeat an inner knot.
    repeaters: Vec<Vec<u32>>,
}

impl<'a> Layout<'a> {
    pub fn new(mesh: &'a Mesh, list: &'a BSplines) -> Result<Self> {
        let mut windows: [Vec<u32>; 3] = Default::default();
        for (axis, knots) in mesh.knots.iter().enumerate() {
            for &knot in &list.windows[axis] {
                let at = knots.partition_point(|&other| other < knot);
                ensure!(
                    knots.get(at) == Some(&knot),
                    Unsupported,
                    "the knot {knot} is on no face of an element; LR files need clamped knots"
                );
                windows[axis].push(at as u32);
            }
        }
        let mut layout = Self { mesh, list, windows, repeaters: Vec::new() };
        let repeats = |&function: &u32| {
            layout.knots(function as usize).iter().zip(&mesh.knots).any(|(own, all)| {
                let is_inner = |knot: u32| knot > 0 && knot as usize + 1 < all.len();
                own.windows(2).any(|pair| pair[0] == pair[1] && is_inner(pair[0]))
            })
        };
        layout.repeaters = layout.members((0..list.functions.len() as u32).filter(repeats))?;
        Ok(layout)
    }

    /// Per element, in the order given, those of `functions` that it has.
    pub fn members(&self, functions: impl Iterator<Item = u32>) -> Result<Vec<Vec<u32>>> {
        let support = |function: u32| {
            let knots = self.knots(function as usize);
            (Cell { low: knots.map(|k| k[0]), high: knots.map(|k| k[k.len() - 1]) }, function)
        };
        let (mesh, supports) = (self.mesh, Vec::from_iter(functions.map(support)));
        let members_of = |cells: &[Cell]| {
            let mut members = vec![Vec::new(); cells.len()];
            let elements: Vec<_> = cells.iter().copied().zip(0..).collect();
            for_each_overlap(&elements, &supports, &mut |(_, element), (_, function)| {
                members[element as usize].push(function);
                Ok(())
            })?;
            Ok(members)
        };
        let groups = mesh.cells.par_chunks(mesh.len().div_ceil(TASKS)).map(members_of);
        let groups = groups.collect::<Result<Vec<_>>>()?;
        let mut all = vec![Vec::new(); mesh.len()];
        for (members, &element) in groups.into_iter().flatten().zip(&mesh.given_index) {
            all[element as usize] = members;
        }
        Ok(all)
    }

    /// The local knots of a function along each axis.
    pub fn knots(&self, function: usize) -> [&[u32]; 3] {
        from_fn(|axis| {
            let length = self.list.degree[axis] + 2;
            &self.windows[axis][self.list.functions[function][axis] as usize * length..][..length]
        })
    }

    /// The rectangles of each knot plane across `axis`. Each is as large as it can be, since a
    /// library that refines further splits a function only where one rectangle crosses all of it.
    pub fn planes(&self, axis: usize) -> Result<Vec<Vec<MeshRectangle>>> {
        self.faces(axis).par_iter().map(|faces| merged(faces)).collect()
    }

    /// Per knot line of a surface across `axis`, the knots where its multiplicity changes, and to what.
    pub fn lines(&self, axis: usize) -> Vec<Vec<(u32, usize)>> {
        let end = self.mesh.knots[1 - axis].len() as u32 - 1;
        let changes = |faces: Vec<MeshRectangle>| {
            let mut from = BTreeMap::from([(0, 0)]);
            from.extend(faces.iter().map(|(face, _)| (face.high[axis], 0)));
            from.extend(faces.iter().map(|&(face, multiplicity)| (face.low[axis], multiplicity)));
            let mut changes: Vec<_> = from.into_iter().filter(|&(at, _)| at < end).collect();
            changes.dedup_by_key(|&mut (_, multiplicity)| multiplicity);
            changes
        };
        self.faces(axis).into_iter().map(changes).collect()
    }

    /// The faces of elements in each knot plane across `axis`.
    fn faces(&self, axis: usize) -> Vec<Vec<MeshRectangle>> {
        let (order, last) = (self.list.degree[axis] + 1, self.mesh.knots[axis].len() - 1);
        let mut faces = vec![Vec::new(); last + 1];
        let multiplicity = |(cell, members): (&Cell, &Vec<u32>)| {
            let plane = cell.low[axis];
            let repeats = |&function: &u32| {
                self.knots(function as usize)[axis].iter().filter(|&&knot| knot == plane).count()
            };
            if plane == 0 { order } else { members.iter().map(repeats).fold(1, usize::max) }
        };
        let cells = self.mesh.given_cells();
        let multiplicities: Vec<_> =
            cells.par_iter().zip(&self.repeaters).map(multiplicity).collect();
        for (cell, multiplicity) in cells.iter().zip(multiplicities) {
            let [low, high] = [cell.low, cell.high].map(|at| from_fn(|i| at[(axis + 1 + i) % 3]));
            let (face, plane) = (Rectangle { low, high }, cell.low[axis]);
            faces[plane as usize].push((face, multiplicity));
            if cell.high[axis] as usize == last {
                faces[last].push((face, order));
            }
        }
        faces
    }
}

/// The largest rectangles of each multiplicity that `faces` make together.
fn merged(faces: &[MeshRectangle]) -> Result<Vec<MeshRectangle>> {
    let multiplicities: BTreeSet<usize> =
        faces.iter().map(|&(_, multiplicity)| multiplicity).collect();
    let (mut all, mut seen) = (Vec::new(), BTreeSet::new());
    for least in multiplicities.into_iter().rev() {
        let chosen = faces.iter().filter(|&&(_, multiplicity)| multiplicity >= least);
        let largest = largest_rectangles(&Cover::new(
            chosen.map(|&(face, _)| face).collect(),
            &mut Budget::default(),
        )?);
        all.extend(
            largest.into_iter().filter(|r| seen.insert((r.low, r.high))).map(|r| (r, least)),
        );
    }
    Ok(all)
}

/// Every rectangle within a cover that cannot grow.
fn largest_rectangles(Cover { edges, strips }: &Cover) -> Vec<Rectangle> {
    let within = |strip: usize, [low, high]: [u32; 2]| {
        let intervals = strips.get(strip).map_or(&[][..], Vec::as_slice);
        let from = &intervals[intervals.partition_point(|other| other[1] <= low)..];
        from.iter()
            .take_while(move |other| other[0] < high)
            .map(move |other| [other[0].max(low), other[1].min(high)])
    };
    let mut found = Vec::new();
    for (first, strip) in strips.iter().enumerate() {
        let mut growing: Vec<_> = strip.iter().map(|&interval| (first + 1, interval)).collect();
        while let Some((end, interval)) = growing.pop() {
            if first > 0 && within(first - 1, interval).eq([interval]) {
                continue;
            }
            if within(end, interval).ne([interval]) {
                found.push(Rectangle {
                    low: [edges[first], interval[0]],
                    high: [edges[end], interval[1]],
                });
            }
            growing.extend(within(end, interval).map(|narrower| (end + 1, narrower)));
        }
    }
    found
}
