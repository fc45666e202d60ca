//! The quadratic inverse of each cell by least squares, with a cell in each lane, and its error.

use super::super::map::blur_of;
use super::quadratic::{Quadratic, upper};
use super::{Cell, Cells, OPEN, faces, inward};
use crate::base::lanes::{Lanes, Mask, Packet, Simd, Triple, Vec3, each};
use crate::base::memory::table_with_room;
use crate::cpu::render::shading::{Block, FAR};
use crate::lookup::order::CLUSTER;
use crate::model::Shape;
use crate::plan::{Channels, EXIT_AIM, LEAST_VOLUME, Packed};
use crate::{Figure, NodeSpacing};
use glam::DVec3;
use rayon::prelude::*;

const TASK_SIZE: usize = 1024;
/// Quadratic polynomials in three variables.
const TERMS: usize = 10;
/// Between the points at which it is measured, the error is less than this times the greatest.
const SAFETY: f32 = 1.5;
/// A cell whose margin is more than this is too small for f32, and is left to chords.
const GREATEST_MARGIN: f32 = 0.05;

pub(super) fn cells(shape: &Shape, maps: &Packed<f32>) -> Cells {
    let (patches, mut all) = (&shape.map.patches, table_with_room(shape.map.patches.len()));
    all.par_extend(patches.par_iter().map(|patch| Cell {
        inverse: Quadratic::default(),
        margins: [0.0; 6],
        neighbours: [OPEN; 6],
        errors: [FAR; 2],
        figure: patch.blocks.figure,
        has_open_face: true,
    }));
    shape.link_faces(|cell, face, neighbour| all[cell].neighbours[face] = neighbour as f32);

    let mut lengths = vec![0.0; patches.len().next_multiple_of(CLUSTER)];
    let points = [Figure::Box, Figure::Wedge, Figure::Tetrahedron]
        .map(|figure| (figure, points(figure, maps.orders)));
    let tasks = all.par_chunks_mut(TASK_SIZE).zip(lengths.par_chunks_mut(TASK_SIZE)).enumerate();
    tasks.for_each(|(task, (cells, lengths))| {
        for (figure, points) in &points {
            let fitter = Fitter { maps, figure: *figure, points, first: task * TASK_SIZE };
            with_simd!(level => fitter.fit_all(Packet::on(level), cells, lengths));
        }
    });
    Cells { all, lengths }
}

/// An even number of centred coordinates: enough to show every power of the map, and the cubic ones of
/// its inverse, about where their error is greatest.
fn points(figure: Figure, orders: [usize; 3]) -> Vec<[f32; 3]> {
    let degree = [orders.into_iter().fold(3, usize::max); 3];
    let nodes = figure
        .lattice(degree.map(|p| p + 1))
        .map(|at| NodeSpacing::GaussLobatto.node(figure, degree, at));
    let mut all: Vec<_> = nodes.chain([figure.centre()]).map(centred).collect();
    all.truncate(all.len() / 2 * 2);
    all
}

fn centred(fraction: DVec3) -> [f32; 3] {
    (2.0 * fraction - 1.0).as_vec3().into()
}

struct Fitter<'a> {
    maps: &'a Packed<f32>,
    figure: Figure,
    points: &'a [[f32; 3]],
    /// The number of the first cell.
    first: usize,
}

impl Fitter<'_> {
    /// Fills in those of `cells` that have its figure, and their `lengths`.
    #[inline(always)]
    fn fit_all<V: Lanes<Real = f32>>(
        &self,
        simd: Simd<V>,
        cells: &mut [Cell],
        lengths: &mut [f32],
    ) {
        let own: Vec<usize> =
            (0..cells.len()).filter(|&i| cells[i].figure == self.figure).collect();
        let (mut block, mut elements, mut positions) =
            (Block::new(simd, self.maps, Channels::All), Vec::new(), Vec::new());
        for members in own.chunks(V::COUNT) {
            elements.clear();
            for (lane, &i) in members.iter().enumerate() {
                elements.push((
                    self.maps.records(0).get(self.first + i).coefficients,
                    simd.only_lane(lane),
                ));
            }
            block.load(&elements);
            positions.clear();
            for &[a, b] in self.points.as_chunks().0 {
                positions.extend(positions_at(simd, &block, a, b));
            }
            let inverse = self.fit(simd, &block, &positions);
            let (margins, errors) = self.measure(simd, &inverse, &positions);
            let length = longest_way(&positions, Vec3::of(inverse.centre));
            for (lane, &i) in members.iter().enumerate() {
                let cell = &mut cells[i];
                cell.inverse = inverse.map(|number| number.lane(lane));
                (cell.margins, cell.errors) =
                    (margins.map(|m| m.lane(lane)), errors.map(|e| e.lane(lane)));
                cell.has_open_face =
                    faces(self.figure).iter().any(|&face| cell.neighbours[face] == OPEN);
                lengths[i] = length.lane(lane);
            }
        }
    }

    #[inline(always)]
    fn fit<V: Lanes<Real = f32>>(
        &self,
        simd: Simd<V>,
        block: &Block<V>,
        positions: &[Vec3<V>],
    ) -> Quadratic<V> {
        // An affine inverse leaves little to fit, so that f32 is enough for the normal equations.
        let (middle, axes) = (self.figure.centre(), Vec3::of(DVec3::AXES));
        let ends = each!(axes => positions_at(simd, block, centred(middle - 0.25 * axes), centred(middle + 0.25 * axes)));
        let centre = (ends.x[0] + ends.x[1]) * simd.splat(0.5);
        let (frame, middle) =
            (each!(ends => ends[1] - ends[0]).inverse(LEAST_VOLUME), simd.splat3(centred(middle)));

        let mut rows = [[simd.zero(); TERMS + 3]; TERMS];
        for (&position, &point) in positions.iter().zip(self.points) {
            let q = frame.dots(position - centre);
            let (Vec3 { x, y, z }, miss) = (q, simd.splat3(point) - middle - q);
            let terms = [
                simd.splat(1.0),
                x,
                y,
                z,
                x * x,
                x * y,
                x * z,
                y * y,
                y * z,
                z * z,
                miss.x,
                miss.y,
                miss.z,
            ];
            for i in 0..TERMS {
                for j in i..TERMS + 3 {
                    rows[i][j] = terms[i].mul_add(terms[j], rows[i][j]);
                }
            }
        }
        let [constant, by_x, by_y, by_z, bends @ ..] = solve(rows);

        // The linear terms go into the frame, and the bends are taken to the new one.
        let unit = Triple::rows_of(simd, &glam::DMat3::IDENTITY);
        let linear = each!(unit, by_x, by_y, by_z => unit + Vec3::new(by_x, by_y, by_z));
        let (Vec3 { x, y, z }, [xx, xy, xz, yy, yz, zz]) = (linear.inverse(LEAST_VOLUME), bends);
        let bends = each!(xx, xy, xz, yy, yz, zz => {
            let old = [xx, xy, xz, yy, yz, zz];
            let (a, b, c) = (upper(&old, x), upper(&old, y), upper(&old, z));
            [x.dot(a), x.dot(b) + y.dot(a), x.dot(c) + z.dot(a), y.dot(b), y.dot(c) + z.dot(b), z.dot(c)]
        });
        Quadratic {
            centre: centre.to_array(),
            frame: each!(linear => frame.blend(linear).to_array()).to_array(),
            offset: (middle + constant).to_array(),
            bends: bends.to_array(),
        }
    }

    /// The margins and the errors of a [`Cell`].
    #[inline(always)]
    fn measure<V: Lanes<Real = f32>>(
        &self,
        simd: Simd<V>,
        inverse: &Quadratic<V>,
        positions: &[Vec3<V>],
    ) -> ([V; 6], [V; 2]) {
        let (mut misses, mut total) = ([simd.zero(); 4], simd.zero());
        let slant = simd.splat3_f64(self.figure.slant());
        for (&position, &point) in positions.iter().zip(self.points) {
            let miss = inverse.along(position, position)[0] - simd.splat3(point);
            for (most, own) in misses.iter_mut().zip([miss.x, miss.y, miss.z, slant.dot(miss)]) {
                *most = most.max(own.abs());
            }
            total = miss.dot_plus(miss, total);
        }
        // The sum keeps a NaN, which a maximum may drop.
        let (mut margins, mut errors) = ([simd.zero(); 6], [total.lt(FAR).select(0.0, FAR); 2]);
        let Vec3 { x, y, z } = inverse.rows(simd);
        for &face in faces(self.figure) {
            let miss = misses[if face == 1 && self.figure != Figure::Box { 3 } else { face / 2 }];
            let steepness = each!(x, y, z => inward(self.figure, face, [x, y, z])).length();
            margins[face] = miss.mul_add(SAFETY, blur_of(steepness * 0.5) * (2.0 * EXIT_AIM));
            errors = [errors[0].max(miss / steepness), errors[1].max(miss * SAFETY)];
            errors[0].set(margins[face].gt(GREATEST_MARGIN), FAR);
        }
        (margins, errors)
    }
}

#[inline(always)]
fn positions_at<V: Lanes>(
    simd: Simd<V>,
    block: &Block<V>,
    a: [f32; 3],
    b: [f32; 3],
) -> [Vec3<V>; 2] {
    simd.outlined(
        #[inline(always)]
        || block.positions_at([simd.splat3(a), simd.splat3(b)]),
    )
}

/// No two of `positions` are further apart.
#[inline(always)]
fn longest_way<V: Lanes>(positions: &[Vec3<V>], centre: Vec3<V>) -> V {
    let (mut low, mut high, mut furthest) = (centre, centre, centre.x.simd().zero());
    for &position in positions {
        (low, high) = (
            each!(low, position => low.min(position)),
            each!(high, position => high.max(position)),
        );
        furthest = furthest.max((position - centre).dot(position - centre));
    }
    (high - low).length().min(furthest.sqrt() * 2.0)
}

/// Of a symmetric, positive definite matrix that is given above its diagonal, followed by three right sides.
#[inline(always)]
fn solve<V: Lanes>(mut rows: [[V; TERMS + 3]; TERMS]) -> [Vec3<V>; TERMS] {
    for pivot in 0..TERMS {
        let (own, rate) = (rows[pivot], rows[pivot][pivot].recip());
        for j in pivot..TERMS + 3 {
            rows[pivot][j] = own[j] * rate;
        }
        for i in pivot + 1..TERMS {
            for j in i..TERMS + 3 {
                rows[i][j] = (-own[i]).mul_add(rows[pivot][j], rows[i][j]);
            }
        }
    }
    let mut solution = [Vec3::all(rows[0][0]); TERMS];
    for i in (0..TERMS).rev() {
        solution[i] = Vec3::new(rows[i][TERMS], rows[i][TERMS + 1], rows[i][TERMS + 2]);
        for j in i + 1..TERMS {
            solution[i] = solution[i].along(solution[j], -rows[i][j]);
        }
    }
    solution
}
