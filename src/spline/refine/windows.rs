//! The knots and the univariate B-splines of one axis.

use rustc_hash::FxHashMap;
use std::sync::Arc;

/// Where the knots of one axis may lie. Knots go by their numbers, `0..=last()`.
#[derive(Clone, Debug)]
pub(crate) enum Ruler {
    /// At these values, which increase.
    Marks(Arc<[f64]>),
    /// At the ends of `steps` equal steps.
    Even { low: f64, high: f64, steps: u32 },
}

impl Ruler {
    /// The value of a knot, exact at both ends.
    #[inline]
    pub fn at(&self, knot: u32) -> f64 {
        match *self {
            Self::Marks(ref marks) => marks[knot as usize],
            Self::Even { high, steps, .. } if knot == steps => high,
            Self::Even { low, high, steps } => {
                low + (high - low) * (f64::from(knot) / f64::from(steps))
            }
        }
    }

    /// The number of the last knot.
    #[inline]
    pub fn last(&self) -> u32 {
        match self {
            Self::Marks(marks) => marks.len() as u32 - 1,
            Self::Even { steps, .. } => *steps,
        }
    }
}

/// The knot at which a span is halved, unless it is too short.
#[inline]
pub(super) fn middle(low: u32, high: u32) -> Option<u32> {
    (high - low > 1).then_some(low + (high - low) / 2)
}

/// The spans of a window that can be halved: the position of each, and its middle.
#[inline]
pub(super) fn middles(window: &[u32]) -> impl Iterator<Item = (usize, u32)> {
    window.windows(2).enumerate().filter_map(|(i, span)| Some((i, middle(span[0], span[1])?)))
}

/// Some spans of a window, a bit for each.
pub(super) type Spans = u8;

/// The distinct local knot vectors of one axis.
#[derive(Clone)]
pub(super) struct Windows {
    degree: usize,
    knots: Vec<u32>,
    ids: FxHashMap<Box<[u32]>, u32>,
    /// What [`Self::halve`] found, since many functions share a window.
    halved: FxHashMap<(u32, Spans), Vec<(u32, f64)>>,
}

impl Windows {
    /// The `degree + 1` windows of one clamped span from 0 to `last`.
    pub fn new(degree: usize, last: u32) -> Self {
        let (ids, halved) = Default::default();
        let mut windows = Self { degree, knots: Vec::new(), ids, halved };
        for window in [vec![0; degree + 1], vec![last; degree + 1]].concat().windows(degree + 2) {
            windows.intern(window);
        }
        windows
    }

    #[inline]
    pub fn get(&self, id: u32) -> &[u32] {
        &self.knots[id as usize * (self.degree + 2)..][..self.degree + 2]
    }

    pub fn count(&self) -> usize {
        self.ids.len()
    }

    fn intern(&mut self, window: &[u32]) -> u32 {
        if let Some(&id) = self.ids.get(window) {
            return id;
        }
        let id = self.count() as u32;
        self.ids.insert(window.into(), id);
        self.knots.extend(window);
        id
    }

    /// The B-spline `id` as a weighted sum of those that have the middles of `spans` as knots too.
    pub fn halve(&mut self, id: u32, spans: Spans, ruler: &Ruler, parts: &mut Vec<(u32, f64)>) {
        if let Some(known) = self.halved.get(&(id, spans)) {
            return parts.clone_from(known);
        }
        let (mut knots, mut weights) = (self.get(id).to_vec(), vec![1.0]);
        for (_, knot) in middles(self.get(id)).filter(|(span, _)| spans >> span & 1 == 1) {
            insert_knot(knot, ruler, &mut knots, &mut weights);
        }
        parts.clear();
        parts.extend(knots.windows(self.degree + 2).map(|part| self.intern(part)).zip(weights));
        self.halved.insert((id, spans), parts.clone());
    }
}

/// Boehm's insertion of `knot` into the spline that has `weights` on the B-splines of `knots`.
fn insert_knot(knot: u32, ruler: &Ruler, knots: &mut Vec<u32>, weights: &mut Vec<f64>) {
    let degree = knots.len() - weights.len() - 1;
    weights.push(0.0);
    let mut before = 0.0;
    for (weight, run) in weights.iter_mut().zip(knots.windows(degree + 1)) {
        let [low, at, high] = [run[0], knot, run[degree]].map(|knot| ruler.at(knot));
        let own = *weight;
        if at <= low {
            *weight = before;
        } else if at < high {
            *weight = ((at - low) * own + (high - at) * before) / (high - low);
        }
        before = own;
    }
    knots.insert(knots.partition_point(|&other| other < knot), knot);
}
