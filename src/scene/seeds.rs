//! Patterns of starting points.

use crate::base::even_sequence;
use crate::{Bounds, Field, Result};
use glam::DVec3;

const MAX_SEEDS: usize = 1 << 26;

/// A pattern of seeds. Each gives the same points every time.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Seeds<'a> {
    /// Evenly spaced from one point to another, both included.
    Line([f64; 3], [f64; 3], usize),
    /// Spread evenly through the ball with this centre and radius.
    Sphere([f64; 3], f64, usize),
    /// The points of a regular grid over a box; a single one along an axis lies in its middle.
    Grid(Bounds, [usize; 3]),
    /// Spread through a field: half of them evenly, and half where it is refined.
    Spread(&'a Field, usize),
}

impl Seeds<'_> {
    /// The positions.
    pub fn points(&self) -> Result<Vec<[f64; 3]>> {
        let count = match *self {
            Self::Line(.., count) | Self::Sphere(.., count) | Self::Spread(_, count) => count,
            Self::Grid(_, [nx, ny, nz]) => nx.saturating_mul(ny).saturating_mul(nz),
        };
        ensure!(count <= MAX_SEEDS, Limit, "{count} seeds are past the limit of {MAX_SEEDS}");
        let along =
            |i: usize, count: usize| if count > 1 { i as f64 / (count - 1) as f64 } else { 0.5 };
        let point = |i: usize| match *self {
            Self::Line(from, to, _) => DVec3::from(from).lerp(to.into(), along(i, count)),
            Self::Sphere(centre, radius, _) => {
                let [volume, height, turn] = even_sequence(i).to_array();
                let (z, (y, x)) = (2.0 * height - 1.0, (std::f64::consts::TAU * turn).sin_cos());
                DVec3::from(centre)
                    + radius
                        * volume.cbrt()
                        * (DVec3::new(x, y, 0.0) * (1.0 - z * z).sqrt()).with_z(z)
            }
            Self::Grid(bounds, counts) => {
                let at = crate::base::grid_position(i, counts);
                bounds.at(DVec3::from([0, 1, 2].map(|axis| along(at[axis], counts[axis]))))
            }
            Self::Spread(field, _) => {
                // Irrational strides, so that no pattern in the patches or elements is met in step.
                let pick =
                    |stride: f64, of: usize| ((i as f64 * stride).fract() * of as f64) as usize;
                let patch = pick(0.618_033_988_75, field.values.patches.len());
                let blocks = &field.values.patches[patch].blocks;
                let (mesh, spot) =
                    (&blocks.mesh, blocks.figure.spread(0.03 + 0.94 * even_sequence(i + 1)));
                let refined = || {
                    mesh.domain()
                        .fraction(mesh.element(pick(0.414_213_562_37, mesh.len())).at(spot))
                };
                field
                    .shape
                    .evaluate_one(patch, if i.is_multiple_of(2) { spot } else { refined() })
                    .0
            }
        };
        let points: Vec<_> = (0..count).map(|i| point(i).to_array()).collect();
        ensure!(
            points.as_flattened().iter().all(|x| x.is_finite()),
            Argument,
            "the pattern of seeds has a number that is not finite"
        );
        Ok(points)
    }
}
