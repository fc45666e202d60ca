//! From a job to the arrays of a mesh.

use super::exterior::Exterior;
use super::seams::Places;
use super::sheet::{NONE, Sheet, check_size};
use super::{Job, SimplexMesh, Wanted};
use crate::{DataArray, Result};
use glam::DVec3;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

/// Vertices at one place become one unless a value differs by this share of its tolerance.
const LEAST_JUMP: f64 = 0.02;

impl<'a> Job<'a> {
    pub(super) fn empty_mesh(&self) -> SimplexMesh {
        let arrays = |on_cells: bool| {
            let own = self.fields.iter().filter(|carried| carried.is_on_cells == on_cells);
            own.map(|carried| {
                DataArray::new(carried.field.name(), carried.field.components(), Vec::new())
            })
            .collect()
        };
        let corners = match self.wanted {
            Wanted::Level if self.first.is_surface() => 2,
            Wanted::Solid => 4,
            _ => 3,
        };
        SimplexMesh {
            corners,
            point_arrays: arrays(false),
            cell_arrays: arrays(true),
            ..SimplexMesh::default()
        }
    }

    pub(super) fn append_to(&self, mesh: &mut SimplexMesh) -> Result<()> {
        let exterior = match self.wanted {
            Wanted::Boundary => Exterior::of(&self.first.shape)?,
            _ => Exterior::unknown(),
        };
        let mut sheet = self.sheet(&exterior)?;
        self.orient(&mut sheet);
        let places = sheet.close_seams(self)?;
        let cells: Vec<u32> = match mesh.corners {
            2 => sheet.segments.as_flattened().to_vec(),
            3 => sheet.triangles.iter().flat_map(|triangle| triangle.corners).collect(),
            _ => sheet.tetrahedra().flatten().collect(),
        };
        let cells: Vec<&[u32]> =
            cells.chunks_exact(mesh.corners).filter(|cell| places.are_distinct(cell)).collect();
        check_size(mesh.patches.len() + cells.len())?;
        self.append_points(&sheet, &places, &cells, mesh);

        let mut values = vec![0.0; mesh.cell_arrays.iter().map(|array| array.components).sum()];
        for cell in cells {
            let (zone, first) = (sheet.zone_of(cell[0]), sheet.vertex(cell[0]));
            mesh.patches.push(self.first.numbers[zone.patch] as i32);
            if !values.is_empty() {
                // The triangles that fill a slit have corners in two zones.
                let own = || {
                    cell.iter().map(|&corner| sheet.vertex(corner)).filter(|v| v.zone == first.zone)
                };
                let centre = own().map(|vertex| vertex.at).sum::<DVec3>() / own().count() as f64;
                self.values_at(zone, centre, true, &mut values);
                spread(&mut mesh.cell_arrays, &values);
            }
        }
        Ok(())
    }

    /// Turns all that is counterclockwise in the fractions so that it is in space.
    fn orient(&self, sheet: &mut Sheet) {
        let is_reversed = self.level.as_ref().is_some_and(|level| level.is_reversed);
        let turns: Vec<bool> =
            sheet.zones.par_iter().map(|zone| zone.is_mirrored() != is_reversed).collect();
        for triangle in &mut sheet.triangles {
            if turns[sheet.vertices[triangle.corners[0] as usize].zone as usize] {
                triangle.corners.swap(1, 2);
            }
        }
    }

    /// Adds the vertices that `cells` use, and the connectivity.
    fn append_points(
        &self,
        sheet: &Sheet,
        places: &Places,
        cells: &[&[u32]],
        mesh: &mut SimplexMesh,
    ) {
        let on_points = self.fields.iter().filter(|carried| !carried.is_on_cells);
        let least: Vec<f64> =
            on_points.flat_map(|c| vec![LEAST_JUMP * c.allowed; c.field.components()]).collect();
        let values = |vertex: u32| sheet.values_of(vertex, least.len());
        let agree = |a: u32, b: u32| {
            let mut pairs = values(a).iter().zip(values(b)).zip(&least);
            a == b
                || pairs.all(|((a, b), &least)| (a - b).abs() <= least || a.is_nan() && b.is_nan())
        };
        let (mut numbers, mut used) = (vec![NONE; sheet.vertices.len()], Vec::new());
        let mut other_sides: FxHashMap<u32, Vec<u32>> = FxHashMap::default();
        for &corner in cells.iter().copied().flatten() {
            let mut vertex = places.of(corner);
            if !agree(vertex, corner) {
                let sides = other_sides.entry(vertex).or_default();
                let known = sides.iter().copied().find(|&side| agree(side, corner));
                sides.extend(known.is_none().then_some(corner));
                vertex = known.unwrap_or(corner);
            }
            if numbers[vertex as usize] == NONE {
                numbers[vertex as usize] = (mesh.points.len() + used.len()) as u32;
                used.push(vertex);
            }
            mesh.connectivity.push(numbers[vertex as usize].into());
        }
        for &vertex in &used {
            mesh.points.push(sheet.vertex(places.of(vertex)).position.into());
            spread(&mut mesh.point_arrays, values(vertex));
        }
        let has_normals = self.wanted == Wanted::Level && mesh.corners == 3;
        if let Some(level) = self.level.as_ref().filter(|level| has_normals && !level.is_distance) {
            mesh.normals.par_extend(used.par_iter().map(|&vertex| {
                let (zone, at) = (sheet.zone_of(vertex), sheet.vertex(vertex).at);
                let (jacobian, height) =
                    (zone.map(at).1, if level.is_reversed { -1.0 } else { 1.0 });
                let downhill = zone
                    .freedom(&jacobian, 0)
                    .step_down(height * level.allowed, zone.height(level, at).1);
                (jacobian * downhill.unwrap_or_default()).normalize_or_zero().to_array()
            }));
        }
    }
}

fn spread(arrays: &mut [DataArray], mut values: &[f64]) {
    for array in arrays {
        array.values.extend(values.split_off(..array.components).unwrap_or_default());
    }
}
