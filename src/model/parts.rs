//! Parts of a geometry's blocks that are nearly flat, so that Newton's method converges on them
//! and their hulls are tight.

use crate::Bounds;
use crate::spline::Blocks;
use glam::DVec3;

/// How far a row of control points may stray from even spacing on its chord, relative to its length.
const BEND: f64 = 0.04;
/// Halvings of one element along one axis, at most.
const MAX_HALVINGS: i32 = 5;

/// Part of one element of a geometry, with its control points in space.
pub(super) struct Part {
    pub patch: usize,
    pub element: usize,
    /// In parameters.
    pub span: Bounds,
    pub orders: [usize; 3],
    pub points: Vec<DVec3>,
}

impl Part {
    pub fn whole(blocks: &Blocks, patch: usize, element: usize) -> Self {
        Self::new(blocks, patch, element, blocks.mesh.element(element))
    }

    /// `span` may be flat along an axis, which gives a face.
    pub fn new(blocks: &Blocks, patch: usize, element: usize, span: Bounds) -> Self {
        let block = blocks.restricted(element, &span, blocks.orders);
        let point = |c: &[f64]| DVec3::from_slice(c) / c.get(3).unwrap_or(&1.0);
        let points = block.chunks_exact(blocks.channels()).map(point).collect();
        Self { patch, element, span, orders: blocks.orders, points }
    }

    pub fn hull(&self) -> Bounds {
        Bounds::around(self.points.iter().copied())
    }

    pub fn corner(&self, upper: [bool; 3]) -> DVec3 {
        let index = |a: usize| usize::from(upper[a]) * (self.orders[a] - 1) * self.stride(a);
        self.points[index(0) + index(1) + index(2)]
    }

    fn stride(&self, axis: usize) -> usize {
        self.orders[..axis].iter().product()
    }

    /// The steps from one control point to the next along `axis`, on the lower face across `flat`.
    pub fn edges(&self, axis: usize, flat: usize) -> Vec<DVec3> {
        let starts = (0..self.points.len()).filter(|&index| {
            let at = crate::base::grid_position(index, self.orders);
            at[flat] == 0 && at[axis] + 1 < self.orders[axis]
        });
        starts.map(|index| self.points[index + self.stride(axis)] - self.points[index]).collect()
    }

    /// Whether the rows of control points along `axis` are far from straight and even.
    pub fn bends_along(&self, axis: usize) -> bool {
        let (last, stride) = (self.orders[axis].max(2) - 1, self.stride(axis));
        let (mut stray, mut length) = (0f64, 1e-9 * self.hull().diagonal());
        for (index, &point) in self.points.iter().enumerate().filter(|_| last > 1) {
            let at = index / stride % self.orders[axis];
            let [start, end] = [0, last].map(|i| self.points[index - at * stride + i * stride]);
            stray = stray.max(point.distance(start.lerp(end, at as f64 / last as f64)));
            length = length.max(start.distance(end));
        }
        // A control polygon strays about twice as far as its curve.
        stray > 2.0 * BEND * length
    }

    /// Halves the part along an axis for which `needs` holds, and so on, until none does.
    pub fn divided(self, blocks: &Blocks, needs: impl Fn(&Self, usize) -> bool) -> Vec<Self> {
        let least = blocks.mesh.element(self.element).size() * 1.5 * 0.5f64.powi(MAX_HALVINGS);
        let (mut open, mut done) = (vec![self], Vec::new());
        while let Some(part) = open.pop() {
            let shares = part.span.size() / least;
            let axes = (0..3).filter(|&a| shares[a] > 1.0 && needs(&part, a));
            let Some(axis) = axes.max_by(|&a, &b| shares[a].total_cmp(&shares[b])) else {
                done.push(part);
                continue;
            };
            let (mut lower, mut upper, middle) = (part.span, part.span, part.span.centre()[axis]);
            (lower.high[axis], upper.low[axis]) = (middle, middle);
            open.extend(
                [lower, upper].map(|span| Self::new(blocks, part.patch, part.element, span)),
            );
        }
        done
    }

    pub fn straightened(self, blocks: &Blocks) -> Vec<Self> {
        self.divided(blocks, Self::bends_along)
    }
}
