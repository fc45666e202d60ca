//! An order of functions in which threads never touch one sample, and that does not depend on them.

use crate::spline::Refinable;

/// The cuts from the whole list down to one task.
const DEPTH: usize = 5;
const LEAST_TASK: usize = 64;

pub(super) enum Schedule {
    InTurn(Vec<u32>),
    /// Those on either side of a plane, side by side, and then those that cross it.
    Split(Box<[Schedule; 3]>),
}

impl Schedule {
    /// Each task keeps the order that `functions` have.
    pub fn new(spline: &Refinable, functions: Vec<u32>) -> Self {
        Self::split(spline, functions, DEPTH)
    }

    fn split(spline: &Refinable, functions: Vec<u32>, depth: usize) -> Self {
        if depth == 0 || functions.len() < LEAST_TASK {
            return Self::InTurn(functions);
        }
        let extent = |function: u32, axis: usize| {
            let window = spline.window(axis, spline.functions[function as usize][axis]);
            [window[0], window[window.len() - 1]]
        };
        let side = |[low, high]: [u32; 2], knot| {
            if high <= knot { 0 } else { 1 + usize::from(low < knot) }
        };
        let some = || functions.iter().copied().step_by(functions.len().div_ceil(256));
        let plane = |axis: usize| {
            let mut middles: Vec<u32> =
                some().map(|f| extent(f, axis)).map(|[a, b]| a.midpoint(b)).collect();
            middles.sort_unstable();
            let (knot, mut counts) = (middles[middles.len() / 2], [0; 3]);
            some().for_each(|function| counts[side(extent(function, axis), knot)] += 1);
            (counts[0].min(counts[1]), axis, knot)
        };
        let Some((1.., axis, knot)) = (0..3).map(plane).max() else {
            return Self::InTurn(functions);
        };
        let mut sides: [Vec<u32>; 3] = Default::default();
        functions
            .iter()
            .for_each(|&function| sides[side(extent(function, axis), knot)].push(function));
        let ([low, high, across], further) = (sides, |list| Self::split(spline, list, depth - 1));
        let (low, high) = rayon::join(|| further(low), || further(high));
        Self::Split(Box::new([low, high, further(across)]))
    }

    /// Gives each task to `work`, and sums what that counts.
    pub fn run(
        &self,
        work: &(impl Fn(&[u32]) -> crate::Result<usize> + Sync),
    ) -> crate::Result<usize> {
        match self {
            Self::InTurn(functions) => work(functions),
            Self::Split(parts) => {
                let (low, high) = rayon::join(|| parts[0].run(work), || parts[1].run(work));
                Ok(low? + high? + parts[2].run(work)?)
            }
        }
    }
}
