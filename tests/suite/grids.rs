//! Unstructured grids of linear and quadratic cells that fill the unit cube, in VTK's order of nodes.

use crate::shapes::position;
use glam::DVec3;
use lrvis::*;

/// The cells that one small cube is made of.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Split {
    Hexahedron,
    Wedges,
    Tetrahedra,
    /// Linear ones, round the centre.
    Pyramids,
    /// Each of the first three in turn, and eight small hexahedra: with hanging nodes.
    Mixed,
}

pub const QUADRATIC_SPLITS: [Split; 4] =
    [Split::Hexahedron, Split::Wedges, Split::Tetrahedra, Split::Mixed];

/// The corners of which each further node of a quadratic cell is the mean.
const HEXAHEDRON: &str =
    "01 12 23 03 45 56 67 47 04 15 26 37 0347 1256 0145 2367 0123 4567 01234567";
const WEDGE: &str = "01 12 02 34 45 35 03 14 25 0134 1245 0235";
const TETRAHEDRON: &str = "01 12 02 03 13 23";

fn digits(words: &str) -> impl Iterator<Item = Vec<usize>> {
    words
        .split_whitespace()
        .map(|word| word.bytes().map(|digit| usize::from(digit - b'0')).collect())
}

/// Cells that share no points.
#[derive(Default)]
pub struct Grid {
    pub arrays: CellArrays,
    /// In the unit cube.
    pub nodes: Vec<DVec3>,
}

impl Grid {
    /// Of `counts` cubes. Some cells are inverted. With `is_bezier`, the nodes are control points.
    pub fn new(split: Split, counts: [usize; 3], is_bezier: bool) -> Self {
        let (mut grid, size) = (Self::default(), DVec3::from(counts.map(|n| n as f64)).recip());
        grid.arrays.offsets.push(0);
        for cube in 0..counts.iter().product() {
            let low = position(cube, counts) * size;
            match (split, cube % 7) {
                (Split::Mixed, 3) => (0..8).for_each(|i| {
                    grid.add(
                        Split::Hexahedron,
                        low + 0.5 * size * position(i, [2; 3]),
                        0.5 * size,
                        is_bezier,
                    )
                }),
                (Split::Mixed, turn) => grid.add(QUADRATIC_SPLITS[turn % 3], low, size, is_bezier),
                _ => grid.add(split, low, size, is_bezier),
            }
        }
        grid.arrays.point_count = grid.nodes.len();
        grid
    }

    fn add(&mut self, split: Split, low: DVec3, size: DVec3, is_bezier: bool) {
        // Corner 8 is the centre.
        let (cells, further, types) = match split {
            Split::Wedges => ("013457 032476", WEDGE, [32, 80]),
            Split::Tetrahedra => ("0137 0157 0237 0267 0457 0467", TETRAHEDRON, [24, 78]),
            Split::Pyramids => ("01328 45768 01548 23768 02648 13758", "", [14, 14]),
            _ => ("01324576", HEXAHEDRON, [29, 79]),
        };
        let corner =
            |i: usize| low + size * if i < 8 { position(i, [2; 3]) } else { DVec3::splat(0.5) };
        for cell in digits(cells) {
            let mean = |of: Vec<usize>| {
                of.iter().map(|&i| corner(cell[i])).sum::<DVec3>() / of.len() as f64
            };
            self.nodes.extend(cell.iter().map(|&i| corner(i)).chain(digits(further).map(mean)));
            self.arrays
                .connectivity
                .extend(self.arrays.connectivity.len() as u32..self.nodes.len() as u32);
            self.arrays.offsets.push(self.nodes.len());
            self.arrays.types.push(types[usize::from(is_bezier)]);
        }
    }

    pub fn mesh(&self) -> CellMesh {
        CellMesh::new(self.arrays.clone()).unwrap()
    }

    pub fn values<const N: usize>(&self, formula: impl Fn(DVec3) -> [f64; N]) -> Vec<[f64; N]> {
        self.nodes.iter().map(|&node| formula(node)).collect()
    }
}

/// A point of `figure` for each of the unit cube, face to face.
pub fn within(figure: Figure, DVec3 { x, y, z }: DVec3) -> DVec3 {
    match figure {
        Figure::Wedge => DVec3::new(x * (1.0 - y), y, z),
        Figure::Tetrahedron => DVec3::new(x * (1.0 - y) * (1.0 - z), y * (1.0 - z), z),
        _ => DVec3::new(x, y, z),
    }
}
