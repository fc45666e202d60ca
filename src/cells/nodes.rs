//! Where the nodes of a Lagrange cell lie in its parameters.

use crate::Figure;
use glam::DVec3;

/// Where the nodes of Lagrange cells lie. The two differ from degree 3 on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum NodeSpacing {
    /// Equally spaced, as VTK defines them.
    #[default]
    Even,
    /// At the Gauss-Lobatto points, warped and blended on triangles and tetrahedra, as FEniCSx writes
    /// them by default.
    GaussLobatto,
}

impl NodeSpacing {
    /// The parameters of the node at `powers` of the lattice of `degree`.
    pub(crate) fn node(self, figure: Figure, degree: [usize; 3], powers: [usize; 3]) -> DVec3 {
        let even = DVec3::from([0, 1, 2].map(|a| powers[a] as f64 / degree[a].max(1) as f64));
        if self == Self::Even {
            return even;
        }
        // Each edge moves the point along itself, by the less the further away it is: the warp and
        // blend of Hesthaven and Warburton, "Nodal discontinuous Galerkin methods", without its parameter.
        let slanted = figure.slanted_axes();
        DVec3::from([0, 1, 2].map(|axis| {
            let own = even[axis];
            let along = |other: f64| {
                let place = 0.5 * (1.0 + own - other);
                let blend = own * other / (place * (1.0 - place));
                if own * other > 1e-9 { blend * warp(degree[axis], place) } else { 0.0 }
            };
            own + match axis < slanted {
                true => {
                    let others =
                        (0..slanted).filter(|&other| other != axis).map(|other| even[other]);
                    others.chain([1.0 - figure.slant().dot(even)]).map(along).sum()
                }
                false => along(1.0 - own),
            }
        }))
    }
}

/// The polynomial that takes even nodes to the Gauss-Lobatto points, less `x`.
fn warp(degree: usize, x: f64) -> f64 {
    let scaled = x * degree as f64;
    let of_node = |i: usize| {
        let factors =
            (0..=degree).filter(|&j| j != i).map(|j| (scaled - j as f64) / (i as f64 - j as f64));
        (lobatto(degree, i) - i as f64 / degree as f64) * factors.product::<f64>()
    };
    (1..degree).map(of_node).sum()
}

/// Point `index` from 0 to 1: where the Legendre polynomial of `degree` is stationary.
pub(super) fn lobatto(degree: usize, index: usize) -> f64 {
    /// Newton's method starts near enough to need about five.
    const TURNS: usize = 12;
    let mut x = -(std::f64::consts::PI * index as f64 / degree as f64).cos();
    for _ in 0..TURNS {
        let (before, last) = (1..degree).map(|n| n as f64).fold((1.0, x), |(before, last), n| {
            (last, ((2.0 * n + 1.0) * x * last - n * before) / (n + 1.0))
        });
        x -= (x * last - before) / ((degree + 1) as f64 * last);
    }
    0.5 * (x + 1.0)
}
