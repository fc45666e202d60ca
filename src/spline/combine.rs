//! Exact arithmetic on splines over one domain whose meshes, degrees or weights differ.

use super::{Blocks, Cell, Figure, Mesh};
use crate::limits::MAX_DEGREE;
use crate::{Bounds, Result};
use rayon::prelude::*;
use std::array::from_fn;
use std::sync::Arc;

/// The elements of `meshes` cut by each other, and for each the element of every mesh that holds it.
pub(crate) fn overlay(meshes: &[&Arc<Mesh>]) -> Result<(Arc<Mesh>, Vec<Vec<u32>>)> {
    let mut mesh = meshes[0].clone();
    let mut parents: Vec<Vec<u32>> = vec![(0..mesh.len() as u32).collect()];
    for &other in &meshes[1..] {
        if Arc::ptr_eq(&mesh, other) || (mesh.knots == other.knots && mesh.cells == other.cells) {
            parents.push((0..mesh.len() as u32).collect());
            continue;
        }
        if other.len() == 1 {
            parents.push(vec![0; mesh.len()]);
            continue;
        }
        if mesh.len() == 1 && mesh.domain() == other.domain() {
            parents.fill(vec![0; other.len()]);
            parents.push((0..other.len() as u32).collect());
            mesh = other.clone();
            continue;
        }
        let (cut, pairs) = intersect(&mesh, other)?;
        let pairs = || cut.given_index.iter().map(|&index| pairs[index as usize]);
        for list in &mut parents {
            *list = pairs().map(|[own, _]| list[own as usize]).collect();
        }
        parents.push(pairs().map(|[_, theirs]| theirs).collect());
        mesh = Arc::new(cut);
    }
    Ok((mesh, parents))
}

fn intersect(first: &Mesh, second: &Mesh) -> Result<(Mesh, Vec<[u32; 2]>)> {
    // The domains agree but for the noise of printing, and the first one's ends hold.
    let moved: [Vec<f64>; 3] = from_fn(|a| {
        let (ends, last) = (first.domain(), second.knots[a].len() - 1);
        let place = |(i, &knot): (usize, &f64)| match i {
            0 => ends.low[a],
            _ if i == last => ends.high[a],
            _ => first.snap(a, knot).clamp(ends.low[a], ends.high[a]),
        };
        second.knots[a].iter().enumerate().map(place).collect()
    });
    let knots: [Vec<f64>; 3] = from_fn(|a| {
        let mut all = [&first.knots[a][..], &moved[a]].concat();
        all.sort_unstable_by(f64::total_cmp);
        all.dedup();
        all
    });
    let renumbered = |cells: &[Cell], own: &[Vec<f64>; 3]| -> Vec<(Cell, u32)> {
        let corner = |old: [u32; 3]| {
            from_fn(|a| knots[a].partition_point(|&k| k < own[a][old[a] as usize]) as u32)
        };
        cells.iter().map(|c| Cell { low: corner(c.low), high: corner(c.high) }).zip(0..).collect()
    };
    let (mut cells, mut pairs) = (Vec::new(), Vec::new());
    let (ours, theirs) =
        (renumbered(&first.cells, &first.knots), renumbered(&second.cells, &moved));
    for_each_overlap(&ours, &theirs, &mut |(a, i), (b, j)| {
        let cell = Cell {
            low: from_fn(|x| a.low[x].max(b.low[x])),
            high: from_fn(|x| a.high[x].min(b.high[x])),
        };
        if cell.overlaps(&cell) {
            cells.push(cell);
            pairs.push([i, j]);
        }
        super::mesh::check_element_count(cells.len().max(1))
    })?;
    Ok((Mesh::new(knots, cells)?, pairs))
}

type Numbered = (Cell, u32);

/// `ours` is in a mesh's order, so its halves are compact and most of `theirs` drops out early.
pub(crate) fn for_each_overlap(
    ours: &[Numbered],
    theirs: &[Numbered],
    visit: &mut impl FnMut(Numbered, Numbered) -> Result<()>,
) -> Result<()> {
    let hull = Cell::hull(ours.iter().map(|(cell, _)| *cell));
    let near: Vec<Numbered> =
        theirs.iter().filter(|(cell, _)| cell.overlaps(&hull)).copied().collect();
    if near.is_empty() {
        return Ok(());
    }
    if let [only] = ours {
        return near.into_iter().try_for_each(|other| visit(*only, other));
    }
    let (lower, upper) = ours.split_at(ours.len() / 2);
    for_each_overlap(lower, &near, visit)?;
    for_each_overlap(upper, &near, visit)
}

impl Blocks {
    /// One spline with the components of all `parts` in turn, over a common denominator.
    pub fn stacked(parts: &[&Blocks]) -> Result<Self> {
        let (mesh, parents) = overlay(&parts.iter().map(|part| &part.mesh).collect::<Vec<_>>())?;
        let orders = from_fn(|a| parts.iter().map(|part| part.orders[a]).max().unwrap_or(1));
        let raised: Vec<Blocks> = std::iter::zip(parts, &parents)
            .map(|(part, parents)| part.on_mesh(&mesh, parents, orders))
            .collect();
        let mut raised = raised.into_iter();
        let first = raised.next().ok_or_else(|| error!(Argument, "nothing to combine"))?;
        raised.try_fold(first, |all, part| all.followed_by(&part))
    }

    /// The same function on a finer mesh, whose elements lie in `parents`, with higher orders.
    pub fn on_mesh(&self, mesh: &Arc<Mesh>, parents: &[u32], orders: [usize; 3]) -> Self {
        self.derive(mesh, orders, self.components, self.rational, |element| {
            self.restricted(parents[element] as usize, &mesh.element(element), orders)
        })
    }

    /// This map plus `factor` times `by`. Both have three components.
    pub fn displaced(&self, by: &Self, factor: f64) -> Result<Self> {
        let alike = Arc::ptr_eq(&self.mesh, &by.mesh) && self.orders == by.orders;
        if alike && !self.rational && !by.rational {
            return Ok(self.derive(&self.mesh, self.orders, 3, false, |element| {
                let pairs = self.block(element).iter().zip(by.block(element));
                pairs.map(|(x, step)| x + factor * step).collect()
            }));
        }
        let both = Self::stacked(&[self, by])?;
        Ok(self.derive(&both.mesh, both.orders, 3, both.rational, |element| {
            let points = both.block(element).chunks_exact(both.channels());
            let moved = points.flat_map(|c| {
                (0..3).map(|i| c[i] + factor * c[3 + i]).chain(c[6..].iter().copied())
            });
            moved.collect()
        }))
    }

    /// The graph of this scalar of a surface: `place` takes two fractions and a value to space. It must have no
    /// weights, and no degree of 0.
    pub fn graph(&self, place: &glam::DAffine3) -> Result<Self> {
        let ([nu, nv, _], domain) = (self.orders, self.mesh.domain());
        let mut points =
            crate::base::try_zeroed(3 * nu * nv * self.mesh.len() + Self::PADDING, "the terrain")?;
        points.par_chunks_exact_mut(3 * nu * nv).enumerate().for_each(|(element, block)| {
            let span = domain.fractions(&self.mesh.element(element));
            for (index, (point, &value)) in
                block.chunks_exact_mut(3).zip(self.block(element)).enumerate()
            {
                let share = [
                    (index % nu) as f64 / (nu - 1) as f64,
                    (index / nu) as f64 / (nv - 1) as f64,
                    0.0,
                ];
                place.transform_point3(span.at(share.into()).with_z(value)).write_to_slice(point);
            }
        });
        Ok(Self { components: 3, coefficients: points.into(), ..self.clone() })
    }

    /// The volume that this map of a surface sweeps as it moves by `step`.
    pub fn extruded(&self, step: glam::DVec3) -> Self {
        self.derive(&self.mesh, [self.orders[0], self.orders[1], 2], 3, self.rational, |element| {
            let lower = self.block(element);
            let upper = self.weighted_points(lower).into_iter().flat_map(|point| {
                (point + point.w * step.extend(0.0)).to_array().into_iter().take(self.channels())
            });
            lower.iter().copied().chain(upper).collect()
        })
    }

    /// A component per row, which holds its factors on these components.
    pub fn mixed(&self, rows: &[Vec<f64>]) -> Self {
        let sum = |row: &[f64], point: &[f64]| {
            let terms = row.iter().zip(point).map(|(factor, x)| factor * x);
            let (sum, size): (f64, f64) = (terms.clone().sum(), terms.map(f64::abs).sum());
            // Terms that cancel leave rounding, which a colour map would stretch into a signal.
            if sum.abs() > 1e-14 * size { sum } else { 0.0 }
        };
        self.derive(&self.mesh, self.orders, rows.len(), self.rational, |element| {
            let points = self.block(element).chunks_exact(self.channels());
            let mixed = points.flat_map(|point| {
                rows.iter()
                    .map(|row| sum(row, point))
                    .chain(point[self.components..].iter().copied())
            });
            mixed.collect()
        })
    }

    /// Whether twice the degree is within the limit.
    pub fn can_be_squared(&self) -> bool {
        self.orders.iter().all(|order| 2 * (order - 1) <= MAX_DEGREE)
    }

    /// The magnitude where it is near `typical`, by one step of Heron's rule from there: the spline
    /// `(|v|^2 + typical^2) / (2 typical)`. Its error is of second order in the distance.
    pub fn magnitude_near(&self, typical: f64) -> Self {
        let terms: Vec<_> = self.figure.product_terms(self.orders, self.orders).collect();
        let (orders, channels) = (self.orders.map(|n| 2 * n - 1), 1 + usize::from(self.rational));
        self.derive(&self.mesh, orders, 1, self.rational, |element| {
            let mut block = vec![0.0; self.figure.size(orders) * channels];
            let point = |i: usize| &self.block(element)[i * self.channels()..][..self.channels()];
            for &([i, j, at], share) in &terms {
                let (a, b, count) = (point(i), point(j), self.components);
                let dot: f64 = (0..count).map(|c| a[c] * b[c]).sum();
                let weight = if self.rational { a[count] * b[count] } else { 1.0 };
                block[at * channels] += share * 0.5 * (dot / typical + typical * weight);
                if self.rational {
                    block[at * channels + 1] += share * weight;
                }
            }
            block
        })
    }

    /// Both on the same mesh. Where the weights differ, each is multiplied by the other's.
    fn followed_by(&self, other: &Self) -> Result<Self> {
        let components = self.components + other.components;
        let rational = self.rational || other.rational;
        let shared = !rational || (self.rational == other.rational && self.has_weights_of(other));
        let orders: [usize; 3] = from_fn(|a| match shared {
            true => self.orders[a].max(other.orders[a]),
            false => self.orders[a] + other.orders[a] - 1,
        });
        ensure!(
            orders.iter().all(|&order| order <= MAX_DEGREE + 1),
            Limit,
            "combining splines with different weights takes a degree past {MAX_DEGREE}"
        );
        Ok(self.derive(&self.mesh, orders, components, rational, |element| {
            let bounds = self.mesh.element(element);
            let [ours, theirs] =
                [(self, other), (other, self)].map(|(part, by)| match shared || !by.rational {
                    true => (part.restricted(element, &bounds, orders), part.channels()),
                    false => part.times_weight_of(by, element),
                });
            let points = ours.0.chunks_exact(ours.1).zip(theirs.0.chunks_exact(theirs.1));
            let joined = points.flat_map(|(a, b)| {
                let (a, weight) = a.split_at(self.components);
                a.iter().chain(&b[..other.components]).chain(weight)
            });
            joined.copied().collect()
        }))
    }

    fn has_weights_of(&self, other: &Self) -> bool {
        fn weights(blocks: &Blocks) -> impl Iterator<Item = &f64> {
            let length = blocks.coefficients.len() - Blocks::PADDING;
            blocks.coefficients[..length].iter().skip(blocks.components).step_by(blocks.channels())
        }
        self.orders == other.orders
            && weights(self).zip(weights(other)).all(|(a, b)| (a - b).abs() <= 1e-13 * a)
    }

    /// The block, with a weight of one if it has none, times the weight of `by`; and its channels.
    fn times_weight_of(&self, by: &Self, element: usize) -> (Vec<f64>, usize) {
        let (channels, theirs) = (self.components + 1, by.block(element));
        let weight = |point: usize| theirs[point * by.channels() + by.components];
        (self.times(self.block(element), channels, by.orders, weight), channels)
    }

    /// The spline of the same figure whose block on each element of `mesh` is what `block` returns for it.
    pub fn derive(
        &self,
        mesh: &Arc<Mesh>,
        orders: [usize; 3],
        components: usize,
        rational: bool,
        block: impl Fn(usize) -> Vec<f64> + Sync,
    ) -> Self {
        let coefficients = match mesh.len() {
            1 => block(0),
            count => (0..count).into_par_iter().flat_map_iter(&block).collect(),
        };
        let coefficients = Self::padded(coefficients).into();
        Self { mesh: mesh.clone(), figure: self.figure, orders, components, rational, coefficients }
    }

    /// The map of `domain` onto itself; for a surface, onto its lower face.
    pub fn identity(domain: &Bounds, is_surface: bool) -> Result<Self> {
        let mesh = Arc::new(Mesh::grid(from_fn(|a| vec![domain.low[a], domain.high[a]]))?);
        let orders = [2, 2, if is_surface { 1 } else { 2 }];
        let corners = domain.corners().into_iter().take(Figure::Box.size(orders));
        let coefficients = Self::padded(corners.flat_map(|c| c.to_array()).collect()).into();
        Ok(Self { mesh, figure: Figure::Box, orders, components: 3, rational: false, coefficients })
    }
}
