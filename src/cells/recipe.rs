//! The change of basis from the nodes of one kind of cell to a Bezier block.

use super::kind::{Family, Kind};
use super::{NodeSpacing, order};
use crate::{Basis, Figure, Result};
use glam::{DVec3, DVec4};

/// A factor that is smaller than this is the rounding of a zero.
const NOISE: f64 = 1e-14;

/// Row by row.
pub(crate) struct Matrix(pub Vec<Vec<f64>>);

/// A sparse matrix.
#[derive(Debug, Default)]
struct Stage {
    /// An input and its factor each, row after row.
    terms: Vec<(u32, f64)>,
    lengths: Vec<u32>,
}

#[derive(Debug)]
pub(super) struct Recipe {
    pub kind: Kind,
    pub basis: Basis,
    /// That of one value for the whole cell.
    pub constant: Basis,
    pub takes_weights: bool,
    /// The node that each input of the first stage is.
    inputs: Vec<usize>,
    stages: Vec<Stage>,
}

#[derive(Default)]
pub(super) struct Scratch([Vec<DVec4>; 2]);

impl Recipe {
    pub fn new(kind: Kind, spacing: NodeSpacing, has_old_hexahedra: bool) -> Result<Self> {
        let (Kind { figure, degree, family }, orders) = (kind, kind.orders());
        let is_surface = degree[2] == 0;
        let (mut inputs, mut stages) = ((0..figure.size(orders)).collect::<Vec<_>>(), Vec::new());
        match family {
            Family::Voxel => {}
            Family::Special(special) => {
                let even = |powers| NodeSpacing::Even.node(figure, degree, powers);
                let lattice: Vec<_> = figure.lattice(orders).map(even).collect();
                stages.push(Stage::of(&special.interpolation(&lattice), 1, 1));
                inputs = (0..special.point_count()).collect();
            }
            Family::Classic | Family::Lagrange | Family::Bezier => {
                let mut nodes = order::nodes(figure, degree);
                if has_old_hexahedra
                    && !is_surface
                    && figure == Figure::Box
                    && family != Family::Classic
                {
                    order::swap_last_edges(&mut nodes, degree);
                }
                for (node, powers) in nodes.into_iter().enumerate() {
                    inputs[figure.index(orders, powers)] = node;
                }
            }
        }
        if family != Family::Bezier {
            let spacing = if family == Family::Lagrange { spacing } else { NodeSpacing::Even };
            stages.extend(from_lattice(figure, degree, spacing, 0.0));
        }
        let of_degree =
            |degree| Basis::of_cell(figure, degree).map(|basis| basis.surface_if(is_surface));
        let (basis, constant) = (of_degree(degree)?, of_degree([0; 3])?);
        Ok(Self { kind, basis, constant, takes_weights: family == Family::Bezier, inputs, stages })
    }

    /// The points of a cell along its edge on the u axis, if its nodes are a lattice.
    pub fn first_edge(&self, points: &[u32]) -> impl Iterator<Item = usize> {
        self.inputs[..=self.kind.degree[0]].iter().map(|&node| points[node] as usize)
    }

    /// Fills `block` from the `values` of the `points` of one cell.
    pub fn convert(
        &self,
        points: &[u32],
        components: usize,
        values: &[f64],
        block: &mut [f64],
        scratch: &mut Scratch,
    ) {
        for first in (0..components).step_by(4) {
            let convert = match components - first {
                1 => Self::convert_some::<1>,
                2 => Self::convert_some::<2>,
                3 => Self::convert_some::<3>,
                _ => Self::convert_some::<4>,
            };
            convert(self, points, components, &values[first..], &mut block[first..], scratch);
        }
    }

    /// The same for the first `COUNT` components.
    fn convert_some<const COUNT: usize>(
        &self,
        points: &[u32],
        components: usize,
        values: &[f64],
        block: &mut [f64],
        Scratch([known, next]): &mut Scratch,
    ) {
        let load = |&node: &usize| {
            let own = &values[points[node] as usize * components..][..COUNT];
            DVec4::from([0, 1, 2, 3].map(|i| if i < COUNT { own[i] } else { 0.0 }))
        };
        // Differences keep a constant exact, and the digits of a small cell far from the origin.
        let base = if self.stages.is_empty() { DVec4::ZERO } else { load(&0) };
        known.clear();
        known.extend(self.inputs.iter().map(|node| load(node) - base));
        for stage in &self.stages {
            stage.apply(known, next);
            std::mem::swap(known, next);
        }
        for (out, coefficient) in block.chunks_mut(components).zip(&*known) {
            out[..COUNT].copy_from_slice(&(coefficient + base).to_array()[..COUNT]);
        }
    }
}

/// Makes a block of values at nodes that lie just inside the figure.
pub(crate) struct Interpolation {
    pub nodes: Vec<DVec3>,
    stages: Vec<Stage>,
}

impl Interpolation {
    pub fn new(figure: Figure, degree: [usize; 3]) -> Self {
        const INSET: f64 = 0.01;
        let spacing = NodeSpacing::GaussLobatto;
        let node = |powers| spacing.node(figure, degree, powers).lerp(figure.centre(), INSET);
        Self {
            nodes: figure.lattice(degree.map(|p| p + 1)).map(node).collect(),
            stages: from_lattice(figure, degree, spacing, INSET),
        }
    }

    pub fn coefficients(&self, mut values: Vec<DVec4>) -> Vec<DVec4> {
        let mut next = Vec::new();
        for stage in &self.stages {
            stage.apply(&values, &mut next);
            std::mem::swap(&mut values, &mut next);
        }
        values
    }
}

/// From values at the nodes of the lattice to coefficients: for the triangle or tetrahedron, if there is
/// one, and then along each other axis. The nodes are drawn towards the centre by the share `inset`.
fn from_lattice(
    figure: Figure,
    degree: [usize; 3],
    spacing: NodeSpacing,
    inset: f64,
) -> Vec<Stage> {
    let (axes, total) = (figure.slanted_axes(), figure.size(degree.map(|p| p + 1)));
    let simplex =
        (axes > 0).then(|| (figure, [0, 1, 2].map(|a| if a < axes { degree[a] } else { 0 })));
    let lines = degree[axes..].iter().map(|&p| (Figure::Box, [p, 0, 0]));
    let (mut stages, mut stride) = (Vec::new(), 1);
    for (figure, degree) in simplex.into_iter().chain(lines) {
        let orders = degree.map(|p| p + 1);
        let at_node = |powers| {
            let node = spacing.node(figure, degree, powers);
            let node = node + inset * (figure.centre() - node);
            figure.lattice(orders).map(|powers| figure.bernstein(orders, powers, node)).collect()
        };
        let size = figure.size(orders);
        if degree[0] > 1 || inset > 0.0 {
            let inverse = Matrix(figure.lattice(orders).map(at_node).collect()).inverse();
            stages.push(Stage::of(&inverse, stride, total / (stride * size)));
        }
        stride *= size;
    }
    stages
}

impl Stage {
    /// `matrix` along one axis of a block, whose entries lie `stride` apart in each of `slabs`.
    fn of(Matrix(rows): &Matrix, stride: usize, slabs: usize) -> Self {
        let mut stage = Self::default();
        for (slab, row) in (0..slabs).flat_map(|slab| rows.iter().map(move |row| (slab, row))) {
            for offset in 0..stride {
                let terms = row.iter().enumerate().filter(|(_, factor)| factor.abs() > NOISE);
                let input = |column: usize| ((slab * row.len() + column) * stride + offset) as u32;
                stage.lengths.push(terms.clone().count() as u32);
                stage.terms.extend(terms.map(|(column, &factor)| (input(column), factor)));
            }
        }
        stage
    }

    fn apply(&self, inputs: &[DVec4], outputs: &mut Vec<DVec4>) {
        let mut terms = &self.terms[..];
        outputs.clear();
        outputs.extend(self.lengths.iter().map(|&length| {
            let row = terms.split_off(..length as usize).unwrap_or_default();
            row.iter().map(|&(input, factor)| inputs[input as usize] * factor).sum::<DVec4>()
        }));
    }
}

impl Matrix {
    pub fn times(&self, Self(other): &Self) -> Self {
        let entry =
            |row: &[f64], column: usize| row.iter().zip(other).map(|(a, b)| a * b[column]).sum();
        Self(
            self.0
                .iter()
                .map(|row| (0..other[0].len()).map(|column| entry(row, column)).collect())
                .collect(),
        )
    }

    /// By Gauss and Jordan. The matrix must be regular.
    pub fn inverse(self) -> Self {
        let (size, mut rows) = (self.0.len(), self.0);
        for (index, row) in rows.iter_mut().enumerate() {
            row.extend((0..size).map(|column| f64::from(column == index)));
        }
        for column in 0..size {
            let best = (column..size)
                .max_by(|&a, &b| rows[a][column].abs().total_cmp(&rows[b][column].abs()));
            rows.swap(column, best.unwrap_or(column));
            let pivot: Vec<f64> = rows[column].iter().map(|x| x / rows[column][column]).collect();
            for row in rows.iter_mut().filter(|row| row[column] != 0.0) {
                let factor = row[column];
                row.iter_mut().zip(&pivot).for_each(|(x, pivot)| *x -= factor * pivot);
            }
            rows[column] = pivot;
        }
        Self(rows.into_iter().map(|mut row| row.split_off(size)).collect())
    }
}
