//! The cells of one patch, each with points of its own.

use super::gauge::{Gauge, GridError};
use crate::model::OFF_CENTRE;
use crate::spline::{Blocks, Mesh, overlay};
use crate::{Bounds, Field, Figure, Result, Scalar};
use glam::DVec3;
use rayon::prelude::*;
use std::sync::Arc;

/// How elements become cells.
pub(super) struct Recipe {
    pub bezier: bool,
    pub keeps_figures: bool,
    /// If the error is to be measured: what that of the geometry, and of each smooth field, is a share of.
    pub scales: Option<Vec<f64>>,
    /// The error to which linear cells are refined.
    pub tolerance: Option<f64>,
}

/// Each point is its position, its values, and its weight.
pub(super) struct PatchCells {
    pub mesh: Arc<Mesh>,
    pub figure: Figure,
    pub orders: [usize; 3],
    pub points: Vec<f64>,
    pub cell_values: Vec<Vec<f64>>,
    pub mirrored: bool,
    /// The cells that are this piece's to give.
    pub owned: Vec<Owned>,
    pub element_count: usize,
    pub error: GridError,
}

pub(super) struct Owned {
    pub cell: usize,
    /// The element that it is a part of, and the size of that.
    pub element: usize,
    pub size: f64,
}

impl PatchCells {
    pub fn new(
        first: &Field,
        index: usize,
        smooth: &[Option<&Blocks>],
        constant: &[Option<&Blocks>],
        recipe: &Recipe,
    ) -> Result<Self> {
        let map = &first.shape.map.patches[index].blocks;
        let given = || [map].into_iter().chain(smooth.iter().flatten().copied());
        let is_kept = recipe.keeps_figures && given().all(|part| part.figure == map.figure);
        let figure = if is_kept { map.figure } else { Figure::Box };
        let shaped: Vec<Blocks> =
            given().map(if is_kept { Blocks::clone } else { Blocks::on_box }).collect();
        let (parts, constant): (Vec<&Blocks>, Vec<&Blocks>) =
            (shaped.iter().collect(), constant.iter().flatten().copied().collect());
        let (elements, element_parents) =
            overlay(&parts.iter().chain(&constant).map(|part| &part.mesh).collect::<Vec<_>>())?;
        let sizes = owned_sizes(first, index, &elements)?;

        let stacked = recipe.bezier.then(|| Blocks::stacked(&parts)).transpose()?;
        let mut orders =
            stacked.as_ref().map_or([2; 3], |all| all.orders.map(|order| order.max(2)));
        // VTK takes any wedge of 21 points for one of degree 2 with bubbles.
        orders[2] += usize::from(figure == Figure::Wedge && figure.size(orders) == 21);
        if first.is_surface() {
            orders[2] = 1;
        }

        let gauge = recipe.scales.as_ref().map(|scales| {
            let present = [true].into_iter().chain(smooth.iter().map(Option::is_some));
            let scales = scales.iter().zip(present).filter(|(_, is)| *is).map(|(scale, _)| *scale);
            Gauge { parts: &parts, parents: &element_parents, scales: scales.collect() }
        });
        let (mesh, sources) = match gauge.as_ref().zip(recipe.tolerance) {
            Some((gauge, tolerance)) => {
                let is_curved = first.shape.affine(index).is_none();
                gauge.refined(
                    &elements,
                    |element| sizes[element].is_some(),
                    tolerance,
                    is_curved,
                )?
            }
            None => (elements.clone(), (0..elements.len() as u32).collect()),
        };
        let of_cells =
            |list: &Vec<u32>| sources.iter().map(|&element| list[element as usize]).collect();
        let parents: Vec<Vec<u32>> = element_parents.iter().map(of_cells).collect();

        let points: Vec<f64> = match &stacked {
            Some(all) => {
                let meshes =
                    [all].into_iter().chain(constant.iter().copied()).map(|part| &part.mesh);
                let own = &overlay(&meshes.collect::<Vec<_>>())?.1[0];
                let block =
                    |cell: usize| all.restricted(own[cell] as usize, &mesh.element(cell), orders);
                (0..mesh.len())
                    .into_par_iter()
                    .flat_map_iter(|cell| control_points(all, &block(cell)))
                    .collect()
            }
            None => (0..mesh.len())
                .into_par_iter()
                .flat_map_iter(|cell| corner_values(figure, orders, &parts, &parents, &mesh, cell))
                .collect(),
        };
        let values_of = |cell: usize| {
            let blocks = constant.iter().zip(&parents[parts.len()..]);
            let values = blocks
                .flat_map(|(part, parents)| &part.block(parents[cell] as usize)[..part.components]);
            values.copied().collect()
        };
        let cell_values =
            (0..if constant.is_empty() { 0 } else { mesh.len() }).map(values_of).collect();
        // VTK wants cells of positive volume.
        let inside = map.figure.collapse(DVec3::splat(OFF_CENTRE));
        let mirrored = first.shape.evaluate_one(index, inside).1.determinant() < 0.0;
        let own = |(cell, &element): (usize, &u32)| {
            Some(Owned { cell, element: element as usize, size: sizes[element as usize]? })
        };
        let mut owned: Vec<Owned> = sources.iter().enumerate().filter_map(own).collect();
        owned.sort_by_key(|owned| owned.element);
        let error = gauge.map_or(GridError::default(), |gauge| {
            let size = points.len() / mesh.len();
            let of_cell = |&Owned { cell, element, .. }: &Owned| {
                gauge.of_cell(element, &mesh.element(cell), orders, &points[cell * size..][..size])
            };
            owned.par_iter().map(of_cell).reduce(GridError::default, GridError::joined)
        });
        Ok(Self {
            points,
            mesh,
            figure,
            orders,
            cell_values,
            mirrored,
            owned,
            element_count: elements.len(),
            error,
        })
    }
}

/// Per element of `mesh` the size of that of `first` which holds it, if it is this piece's to give.
fn owned_sizes(first: &Field, index: usize, mesh: &Mesh) -> Result<Vec<Option<f64>>> {
    let sizes = &first.select(Scalar::ElementSize)?.0.patches[index];
    let size = |element: usize| {
        let centre = mesh.element(element).at(sizes.blocks.figure.centre());
        let holds = |region: Bounds| {
            region.holds(first.shape.evaluate_one(index, mesh.domain().fraction(centre)).0)
        };
        first.region.is_none_or(holds).then(|| sizes.blocks.block(sizes.lookup.guess(centre))[0])
    };
    Ok((0..mesh.len()).into_par_iter().map(size).collect())
}

fn control_points(blocks: &Blocks, block: &[f64]) -> Vec<f64> {
    let points = block.chunks_exact(blocks.channels()).flat_map(|point| {
        let weight = point.get(blocks.components).copied().unwrap_or(1.0);
        point[..blocks.components].iter().map(move |x| x / weight).chain([weight])
    });
    points.collect()
}

fn corner_values(
    figure: Figure,
    orders: [usize; 3],
    parts: &[&Blocks],
    parents: &[Vec<u32>],
    mesh: &Mesh,
    element: usize,
) -> Vec<f64> {
    let mut jets = vec![[0.0; 4]; parts.iter().map(|part| part.channels()).max().unwrap_or(0)];
    let mut values = Vec::with_capacity(8 * (4 + jets.len()));
    let corners = Figure::Box.lattice(orders).zip(mesh.element(element).corners());
    let is_own = |powers: &[usize; 3]| powers[..figure.slanted_axes()].iter().sum::<usize>() < 2;
    for (_, corner) in corners.filter(|(powers, _)| is_own(powers)) {
        for (part, parents) in parts.iter().zip(parents) {
            part.evaluate_one(parents[element] as usize, corner, &mut jets);
            values.extend(jets[..part.components].iter().map(|jet| jet[0]));
        }
        values.push(1.0);
    }
    values
}
