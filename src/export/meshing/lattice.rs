//! Integer coordinates in a patch, so that boxes which touch agree exactly on where.

use crate::Bounds;
use crate::spline::{Cell, Mesh};
use glam::DVec3;
use std::array::from_fn;

/// The corner of a leaf. Its high bits count the knots, and its low bits divide the span after that evenly.
pub(super) type Node = [u32; 3];

pub(in crate::export) struct Lattice {
    /// In fractions.
    knots: [Vec<f64>; 3],
    low_bits: [u32; 3],
}

impl Lattice {
    pub fn new(mesh: &Mesh) -> Self {
        let domain = mesh.domain();
        let fraction = |a: usize, knot: f64| (knot - domain.low[a]) / domain.size()[a];
        Self {
            knots: from_fn(|a| mesh.knots[a].iter().map(|&knot| fraction(a, knot)).collect()),
            low_bits: from_fn(|a| 30 - mesh.knots[a].len().ilog2()),
        }
    }

    /// The box of an element of the mesh.
    pub fn cell(&self, element: &Cell) -> Cell {
        let node = |knots: [u32; 3]| from_fn(|a| knots[a] << self.low_bits[a]);
        Cell { low: node(element.low), high: node(element.high) }
    }

    pub fn fraction(&self, node: Node) -> DVec3 {
        DVec3::from(from_fn(|axis| self.along(axis, node[axis])))
    }

    pub fn span(&self, cell: &Cell) -> Bounds {
        Bounds::new(self.fraction(cell.low), self.fraction(cell.high))
    }

    fn along(&self, axis: usize, coordinate: u32) -> f64 {
        let (knots, steps) = (&self.knots[axis], 1 << self.low_bits[axis]);
        let (knot, rest) = ((coordinate >> self.low_bits[axis]) as usize, coordinate & (steps - 1));
        match rest {
            0 => knots[knot],
            _ => knots[knot] + f64::from(rest) / f64::from(steps) * (knots[knot + 1] - knots[knot]),
        }
    }

    /// Two parts of `cell` and the share of the first, unless it is too thin. The cut is the roundest coordinate
    /// near the middle, which neighbours are likely to take too.
    pub fn split(&self, cell: &Cell, axis: usize) -> Option<([Cell; 2], f64)> {
        let (mut low, mut high) = (cell.low[axis], cell.high[axis]);
        let (start, end) = (self.along(axis, low), self.along(axis, high));
        while high - low > 1 {
            let cut = (high - 1) & (u32::MAX << (low ^ (high - 1)).ilog2());
            match (self.along(axis, cut) - start) / (end - start) {
                share @ 0.3..=0.7 => {
                    let mut parts = [*cell; 2];
                    (parts[0].high[axis], parts[1].low[axis]) = (cut, cut);
                    return Some((parts, share));
                }
                ..0.3 => low = cut,
                _ => high = cut,
            }
        }
        None
    }
}
