//! The union of the mesh rectangles in one knot plane.

use super::windows::middle;

/// From one knot to a later one.
pub(super) type Interval = [u32; 2];

/// A binary tree that halves the plane into rows, each with the intervals that cross all of it.
/// A rectangle is kept in the few largest rows that make it up, however fine its neighbours are.
#[derive(Clone)]
pub(super) struct Plane {
    whole: Interval,
    /// The root comes first.
    rows: Vec<Row>,
}

#[derive(Clone, Default)]
struct Row {
    /// In order, with a gap between any two.
    intervals: Vec<Interval>,
    /// Where its two halves are; 0 for one that holds nothing.
    halves: [u32; 2],
}

impl Plane {
    /// An empty plane whose rows lie between the knots 0 and `last`.
    pub fn new(last: u32) -> Self {
        Self { whole: [0, last], rows: vec![Row::default()] }
    }

    /// Adds a rectangle, given by its extent across the rows and along them.
    pub fn insert(&mut self, [across, along]: [Interval; 2]) {
        self.insert_in(0, self.whole, across, along);
    }

    fn insert_in(&mut self, row: usize, extent: Interval, across: Interval, along: Interval) {
        let intervals = &mut self.rows[row].intervals;
        let first = intervals.partition_point(|&[_, high]| high < along[0]);
        if intervals.get(first).is_some_and(|&interval| holds(interval, along)) {
            return;
        }
        if holds(across, extent) {
            let end = intervals.partition_point(|&[low, _]| low <= along[1]);
            let merged = intervals[first..end].iter().copied().fold(along, hull);
            intervals.splice(first..end, [merged]);
            return;
        }
        for (side, half) in halves(extent).into_iter().flatten().enumerate() {
            if overlap(half, across) {
                if self.rows[row].halves[side] == 0 {
                    self.rows[row].halves[side] = self.rows.len() as u32;
                    self.rows.push(Row::default());
                }
                self.insert_in(self.rows[row].halves[side] as usize, half, across, along);
            }
        }
    }

    /// Whether the union holds all of a rectangle.
    pub fn covers(&self, [across, along]: [Interval; 2]) -> bool {
        self.covers_in(&self.rows[0], self.whole, across, along)
    }

    fn covers_in(&self, row: &Row, extent: Interval, across: Interval, along: Interval) -> bool {
        // What the row's own intervals leave open is up to its halves.
        let is_filled = |gap: Interval| {
            halves(extent).is_some_and(|halves| {
                (0..2).all(|side| {
                    let (half, index) = (halves[side], row.halves[side] as usize);
                    !overlap(half, across)
                        || index != 0 && self.covers_in(&self.rows[index], half, across, gap)
                })
            })
        };
        let [mut from, to] = along;
        let first = row.intervals.partition_point(|&[_, high]| high <= from);
        for &[low, high] in row.intervals[first..].iter().take_while(|&&[low, _]| low < to) {
            if from < low && !is_filled([from, low]) {
                return false;
            }
            from = high;
        }
        from >= to || is_filled([from, to])
    }

    /// Rectangles with the same union. Those of one row neither overlap nor touch.
    pub fn rectangles(&self) -> Vec<[Interval; 2]> {
        let (mut found, mut pending) = (Vec::new(), vec![(0, self.whole)]);
        while let Some((index, extent)) = pending.pop() {
            let row = &self.rows[index as usize];
            found.extend(row.intervals.iter().map(|&along| [extent, along]));
            let below = row.halves.into_iter().zip(halves(extent).into_iter().flatten());
            pending.extend(below.filter(|&(index, _)| index != 0));
        }
        found
    }
}

fn halves([low, high]: Interval) -> Option<[Interval; 2]> {
    middle(low, high).map(|middle| [[low, middle], [middle, high]])
}

fn holds(outer: Interval, inner: Interval) -> bool {
    outer[0] <= inner[0] && inner[1] <= outer[1]
}

pub(super) fn overlap(a: Interval, b: Interval) -> bool {
    a[0] < b[1] && b[0] < a[1]
}

pub(super) fn hull(a: Interval, b: Interval) -> Interval {
    [a[0].min(b[0]), a[1].max(b[1])]
}
