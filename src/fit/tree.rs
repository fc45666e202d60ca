//! Scattered samples, in a k-d tree.

use crate::Bounds;
use crate::base::runtime::join_if;
use glam::DVec3;
use std::ops::Range;

const LEAF_SIZE: usize = 12;

/// Each node holds a range of the points, and its children the halves of that.
pub(super) struct Tree {
    pub points: Vec<[f64; 3]>,
    /// Per node, parents first and then the whole of the left child.
    boxes: Vec<Bounds>,
}

impl Tree {
    /// The tree, and where in `points` each of its own stood.
    pub fn new(points: impl Iterator<Item = [f64; 3]>) -> (Self, Vec<u32>) {
        let mut entries: Vec<([f64; 3], u32)> = points.zip(0..).collect();
        let leaves = entries.len().div_ceil(LEAF_SIZE).next_power_of_two();
        let mut boxes = vec![Bounds::EMPTY; 2 * leaves - 1];
        build(&mut entries, &mut boxes);
        let (points, order) = entries.into_iter().unzip();
        (Self { points, boxes }, order)
    }

    /// One point in `step`, as evenly as they lie, and the numbers that they have here.
    pub fn thinned(&self, step: usize) -> (Self, Vec<u32>) {
        let (tree, order) = Self::new(self.points.iter().copied().step_by(step));
        (tree, order.into_iter().map(|index| index * step as u32).collect())
    }

    /// Calls `visit` with each point that lies within the half-open `extents`, and its number.
    #[inline]
    pub fn within(&self, extents: &[[f64; 2]; 3], visit: &mut impl FnMut(usize, &[f64; 3])) {
        self.descend(&self.boxes, 0..self.points.len(), extents, visit);
    }

    fn descend(
        &self,
        boxes: &[Bounds],
        range: Range<usize>,
        extents: &[[f64; 2]; 3],
        visit: &mut impl FnMut(usize, &[f64; 3]),
    ) {
        let meets = |low: &[f64; 3], high: &[f64; 3]| {
            (0..3).fold(true, |all, axis| {
                all & (high[axis] >= extents[axis][0]) & (low[axis] < extents[axis][1])
            })
        };
        let Bounds { low, high } = &boxes[0];
        if !meets(low, high) {
            return;
        }
        let is_inside = meets(high, low);
        if boxes.len() == 1 || is_inside {
            let points = range.clone().zip(&self.points[range]);
            return points
                .filter(|(_, point)| meets(point, point))
                .for_each(|(index, point)| visit(index, point));
        }
        let (middle, (left, right)) =
            (range.start + range.len() / 2, boxes[1..].split_at(boxes.len() / 2));
        self.descend(left, range.start..middle, extents, visit);
        self.descend(right, middle..range.end, extents, visit);
    }
}

fn build(entries: &mut [([f64; 3], u32)], boxes: &mut [Bounds]) {
    boxes[0] = Bounds::around(entries.iter().map(|entry| DVec3::from(entry.0)));
    if boxes.len() == 1 {
        return;
    }
    let (axis, middle, half) = (boxes[0].size().max_position(), entries.len() / 2, boxes.len() / 2);
    entries.select_nth_unstable_by(middle, |a, b| a.0[axis].total_cmp(&b.0[axis]));
    let ((low, high), (left, right)) =
        (entries.split_at_mut(middle), boxes[1..].split_at_mut(half));
    join_if(middle > 4096, || build(low, left), || build(high, right));
}
