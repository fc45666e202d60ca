//! Integrals of fields over their volume or surface, by Gauss quadrature.

use super::meshing::{Job, Lattice, Wanted, Zone};
use crate::base::runtime;
use crate::spline::Blocks;
use crate::{Bounds, Clip, DataArray, Field, Figure, Result};
use glam::{DMat3, DVec3};
use rayon::prelude::*;
use std::array::from_fn;
use std::sync::LazyLock;

/// The most Gauss points along an axis. It is enough for polynomials of the greatest degree.
const MOST_POINTS: usize = 32;
/// For what is no polynomial, points are added until the sums change by less than this share.
const ACCURACY: f64 = 1e-11;
/// The tolerance of the mesh by which an element is cut.
const CUT_TOLERANCE: f64 = 1e-4;
/// Its tetrahedra get two Gauss points along an axis, and this many more if they are as wide as the element.
const MORE_POINTS_IN_CUT: f64 = 6.0;

/// The size of a domain, and the integrals of fields over it.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Integrals {
    /// The volume, or the area of a surface.
    pub size: f64,
    /// The integral of the position, which is the size times the centre of mass.
    pub moment: [f64; 3],
    /// Per field the integral of each component, over the patches that have it.
    pub arrays: Vec<DataArray>,
}

impl Integrals {
    /// Those of `fields` on the patches and the geometry of the first, or on what `clip` keeps of that. A geometry
    /// among them adds no array. They are exact for polynomials, and else good to ten digits; but a clip
    /// is followed to 1e-4 of the diagonal. It runs on the CPU.
    pub fn of(fields: &[Field], clip: Option<Clip>) -> Result<Self> {
        runtime::run(|progress| {
            let mut job = Job::new(fields, Wanted::Solid, CUT_TOLERANCE, progress)?;
            let cutter = clip.map(|clip| job.cutter(clip)).transpose()?;
            job.level = cutter.as_ref().and_then(|cutter| cutter.level.clone());
            let width =
                4 + job.fields.iter().map(|carried| carried.field.components()).sum::<usize>();
            let patches = job.first.numbers.len();
            progress.expect(patches);
            let sums = sum_over(patches, width, |patch, sums| {
                add(sums, &of_patch(&job, cutter.as_ref(), patch, width)?, 1.0);
                progress.advance(1)
            })?;
            let mut rest = &sums[4..];
            let arrays = job.fields.iter().map(|carried| {
                let (name, components) = (carried.field.name(), carried.field.components());
                DataArray::new(
                    name,
                    components,
                    rest.split_off(..components).unwrap_or_default().to_vec(),
                )
            });
            Ok(Self {
                size: sums[0],
                moment: [sums[1], sums[2], sums[3]],
                arrays: arrays.collect(),
            })
        })
    }
}

fn add(sums: &mut [f64], terms: &[f64], factor: f64) {
    sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += factor * term);
}

/// The sum of what `term` adds for each index, in an order that does not depend on the threads.
fn sum_over(
    count: usize,
    width: usize,
    term: impl Fn(usize, &mut [f64]) -> Result<()> + Sync,
) -> Result<Vec<f64>> {
    let run = count.div_ceil(4096).max(1);
    let of_run = |first: usize| {
        let mut sums = vec![0.0; width];
        (first..count.min(first + run)).try_for_each(|index| term(index, &mut sums)).map(|()| sums)
    };
    let runs: Vec<Vec<f64>> =
        (0..count).into_par_iter().step_by(run).map(of_run).collect::<Result<_>>()?;
    let mut sums = vec![0.0; width];
    runs.iter().for_each(|run| add(&mut sums, run, 1.0));
    Ok(sums)
}

fn of_patch(job: &Job, cutter: Option<&Job>, patch: usize, width: usize) -> Result<Vec<f64>> {
    let whole = job.zone(patch);
    let (mesh, parents) = job.elements(&whole)?;
    let cutter = cutter.map(|cutter| (cutter, Lattice::new(&mesh)));
    sum_over(mesh.len(), width, |element, sums| {
        let span = mesh.domain().fractions(&mesh.element(element));
        let [low, high] = job.level.as_ref().map_or([1.0; 2], |level| {
            level.hull(patch, level.layer.patches[patch].blocks.block(parents[element] as usize))
        });
        if high <= 0.0 || !job.owns(&whole, &span) {
            return Ok(());
        }
        let integrand =
            Integrand { job, zone: Zone { span, is_element: true, ..whole.clone() }, width };
        match cutter.as_ref().filter(|_| low <= 0.0) {
            Some((cutter, lattice)) => {
                let simplices =
                    cutter.simplices(patch, lattice, &mesh.cells[element], parents[element])?;
                simplices.into_iter().for_each(|corners| integrand.add_simplex(corners, sums));
            }
            None => add(sums, &integrand.over_element(), 1.0),
        }
        job.progress.advance(0)
    })
}

/// One, the position and all components, times the size of the Jacobian, in one element.
struct Integrand<'a> {
    job: &'a Job<'a>,
    zone: Zone<'a>,
    width: usize,
}

impl Integrand<'_> {
    fn parts(&self) -> impl Iterator<Item = &Blocks> {
        let map = &self.zone.shape.map.patches[self.zone.patch];
        self.zone.fields.iter().flatten().copied().chain([map]).map(|part| &part.blocks)
    }

    /// Its degree along each axis, if it is a polynomial; else a guess.
    fn degrees(&self) -> [usize; 3] {
        let (shape, patch) = (self.zone.shape, self.zone.patch);
        let factors = if shape.is_surface { 2 } else { 3 };
        from_fn(|axis| {
            let own = self.parts().map(|part| part.orders[axis] - 1).max().unwrap_or(0);
            let map = shape.map.patches[patch].blocks.orders[axis] - 1;
            own + if shape.affine(patch).is_some() { 0 } else { (factors * map).saturating_sub(1) }
        })
    }

    fn over_element(&self) -> Vec<f64> {
        let (zone, mut counts) = (&self.zone, self.degrees().map(|degree| degree / 2 + 1));
        let sum = |counts: [usize; 3]| {
            let mut sums = vec![0.0; self.width];
            for (point, weight) in rule(zone.figure, counts) {
                self.add_at(
                    zone.span.at(point),
                    weight * zone.span.size().element_product(),
                    &mut sums,
                );
            }
            sums
        };
        let is_curved_surface = zone.shape.is_surface && zone.shape.plane_normal.is_none();
        let mut sums = sum(counts);
        while (is_curved_surface || self.parts().any(|part| part.rational))
            && counts[0].max(counts[1]).max(counts[2]) < MOST_POINTS
        {
            counts = counts.map(|count| (count + 1 + count / 4).min(MOST_POINTS));
            counts[2] = if zone.shape.is_surface { 1 } else { counts[2] };
            let coarse = std::mem::replace(&mut sums, sum(counts));
            let change = |i: usize| (sums[i] - coarse[i]).abs();
            let scales = self.scales();
            if (0..self.width)
                .all(|i| change(i) <= ACCURACY * (sums[i].abs() + sums[0] * scales[i]))
            {
                break;
            }
        }
        sums
    }

    /// How large each factor of the Jacobian gets, since its integral may vanish.
    fn scales(&self) -> Vec<f64> {
        let mut scales = vec![0.0; self.width];
        for corner in Bounds::UNIT.corners() {
            let (at, mut terms) = (
                self.zone.span.at(self.zone.figure.collapse(0.2 + 0.5 * corner)),
                vec![0.0; self.width],
            );
            self.add_at(at, 1.0, &mut terms);
            scales
                .iter_mut()
                .zip(&terms)
                .for_each(|(scale, term)| *scale = (term / terms[0]).abs().max(*scale));
        }
        scales
    }

    /// Adds the integral over a tetrahedron, or on a surface a triangle.
    fn add_simplex(&self, [a, b, c, d]: [DVec3; 4], sums: &mut [f64]) {
        let is_surface = self.zone.shape.is_surface;
        let edges = DMat3::from_cols(b - a, c - a, if is_surface { DVec3::Z } else { d - a });
        // Where one is inside out, its neighbours cover too much by as much.
        let size = edges.determinant();
        let exact = self.degrees().iter().sum::<usize>() / 2 + 1;
        let share = (Bounds::around([a, b, c, d]).size() / self.zone.span.size()).max_element();
        // In a small one the higher powers are small.
        let count = exact.min(2 + (MORE_POINTS_IN_CUT * share) as usize);
        let points = match is_surface {
            true => rule(Figure::Wedge, [count, count, 1]),
            false => rule(Figure::Tetrahedron, [count; 3]),
        };
        for (point, weight) in points.filter(|_| size != 0.0) {
            self.add_at(a + edges * point, weight * size, sums);
        }
    }

    fn add_at(&self, at: DVec3, weight: f64, mut sums: &mut [f64]) {
        let (position, jacobian) = self.zone.map(at);
        let area = jacobian.x_axis.cross(jacobian.y_axis);
        let weight = weight
            * if self.zone.shape.is_surface {
                area.length()
            } else {
                area.dot(jacobian.z_axis).abs()
            };
        add(
            sums.split_off_mut(..4).unwrap_or_default(),
            &[1.0, position.x, position.y, position.z],
            weight,
        );
        for (carried, part) in self.job.fields.iter().zip(&self.zone.fields) {
            let own = sums.split_off_mut(..carried.field.components()).unwrap_or_default();
            if let Some(part) = part {
                self.zone.with_jets(part, at, |jets| {
                    own.iter_mut().zip(jets).for_each(|(sum, jet)| *sum += weight * jet[0])
                });
            }
        }
    }
}

/// Points of `figure` with their weights, from Gauss's rules with `counts` points on the cube that collapses onto it.
fn rule(figure: Figure, mut counts: [usize; 3]) -> impl Iterator<Item = (DVec3, f64)> {
    static RULES: LazyLock<Vec<Vec<[f64; 2]>>> =
        LazyLock::new(|| (0..=MOST_POINTS).map(gauss).collect());
    // The collapse adds to the degree.
    (1..figure.slanted_axes()).for_each(|axis| counts[axis] = (counts[axis] + 1).min(MOST_POINTS));
    (0..counts.iter().product()).map(move |index| {
        let place = crate::base::grid_position(index, counts);
        let [u, v, w] = from_fn(|axis| RULES[counts[axis]][place[axis]]);
        let point = DVec3::new(u[0], v[0], w[0]);
        let shrinkage: f64 =
            (1..figure.slanted_axes()).map(|axis| (1.0 - point[axis]).powi(axis as i32)).product();
        (figure.collapse(point), u[1] * v[1] * w[1] * shrinkage)
    })
}

/// The points and weights of Gauss's rule on the unit interval: Newton's method on the Legendre polynomial.
fn gauss(count: usize) -> Vec<[f64; 2]> {
    let n = count as f64;
    let node = |index: usize| {
        let (mut x, mut slope) =
            ((std::f64::consts::PI * (index as f64 + 0.75) / (n + 0.5)).cos(), 1.0);
        for _ in 0..8 {
            let (lower, value) =
                (1..count).map(|k| k as f64).fold((1.0, x), |(lower, value), k| {
                    (value, ((2.0 * k + 1.0) * x * value - k * lower) / (k + 1.0))
                });
            slope = n * (lower - x * value) / (1.0 - x * x);
            x -= value / slope;
        }
        [0.5 - 0.5 * x, ((1.0 - x * x) * slope * slope).recip()]
    };
    (0..count).map(node).collect()
}
