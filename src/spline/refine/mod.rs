//! Local refinement, after Dokken, Lyche and Pettersen, "Polynomial splines over locally refined
//! box-partitions" (2013).
//!
//! A B-spline is split at a knot plane that it lacks once the mesh in that plane reaches right across
//! its support. Equal parts are merged, and the scaled functions always sum to one.

mod finish;
mod plane;
#[cfg(test)]
mod tests;
mod windows;

pub(crate) use windows::Ruler;

use crate::Result;
use crate::base::runtime::Progress;
use plane::{Interval, Plane, hull, overlap};
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use std::array::from_fn;
use std::collections::hash_map::Entry;
use windows::{Spans, Windows, middles};

/// Per normal the axes across and along the rows of a plane. With w across, each plane of a surface
/// is a single row of merged lines.
const PLANE_AXES: [[usize; 2]; 3] = [[2, 1], [2, 0], [1, 0]];

/// Cuts or splits between two looks at whether to stop: a few milliseconds of work.
const BATCH: usize = 4096;

/// The fewest functions that are worth handing to another thread.
const GRAIN: usize = 1024;

/// A knot plane right across the support of one function.
///
/// The knot must halve a span `[i, j]` between consecutive knots of the function: it is
/// `i + (j - i) / 2`. So the knots of an axis form one binary tree, the mesh in a plane lies within
/// that of its parent, and only the middle of a span can be the next to split a function.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cut {
    pub function: usize,
    pub axis: usize,
    pub knot: u32,
}

/// The spans that the mesh halves along one axis of a function.
#[derive(Clone, Copy)]
struct Split {
    function: u32,
    axis: u8,
    spans: Spans,
}

/// Per axis and knot, the hull of the rectangles that a plane has just gained.
type Gains = [FxHashMap<u32, [Interval; 2]>; 3];

/// An LR spline that can be refined.
#[derive(Clone)]
pub(crate) struct Refinable {
    pub degree: [usize; 3],
    pub rulers: [Ruler; 3],
    pub components: usize,
    /// Per function the number of its local knot vector (window) along each axis.
    pub functions: Vec<[u32; 3]>,
    /// Per function its components, multiplied by its scaling factor, so that the spline is the plain
    /// sum of coefficient times B-spline. They may be changed between refinements.
    pub coefficients: Vec<f64>,
    /// The scaling factors.
    pub gammas: Vec<f64>,
    /// Where each function stands in `functions`.
    places: FxHashMap<[u32; 3], u32>,
    windows: [Windows; 3],
    /// Per axis the inner planes of the mesh, by knot.
    planes: [FxHashMap<u32, Plane>; 3],
}

impl Refinable {
    /// One element, clamped at both ends, that has the constant `value`. A surface has degree 0 and
    /// the marks 0 and 1 along w; other degrees are 1 to 5.
    pub fn new(degree: [usize; 3], rulers: [Ruler; 3], value: &[f64]) -> Self {
        debug_assert!(degree.iter().all(|&p| p < Spans::BITS as usize));
        let counts = degree.map(|p| p + 1);
        let count = counts.iter().product();
        let functions: Vec<[u32; 3]> =
            (0..count).map(|i| crate::base::grid_position(i, counts).map(|at| at as u32)).collect();
        Self {
            degree,
            components: value.len(),
            coefficients: value.repeat(count),
            gammas: vec![1.0; count],
            places: functions.iter().copied().zip(0..).collect(),
            functions,
            windows: from_fn(|axis| Windows::new(degree[axis], rulers[axis].last())),
            rulers,
            planes: Default::default(),
        }
    }

    /// The `degree + 2` knots of a window. Windows are only ever appended, so numbers stay valid.
    #[inline]
    pub fn window(&self, axis: usize, id: u32) -> &[u32] {
        self.windows[axis].get(id)
    }

    /// The number of windows along `axis`, with those that no function has any more.
    pub fn window_count(&self, axis: usize) -> usize {
        self.windows[axis].count()
    }

    /// Adds the planes, which may overlap or repeat, and splits functions until each has minimal
    /// support. The spline's values stay, but functions may be renumbered. The result does not depend
    /// on the number of threads. After an error the spline is unfit for use.
    pub fn refine(&mut self, cuts: &[Cut], progress: &Progress) -> Result<()> {
        let gains = self.insert(cuts, progress)?;
        let mut splits = self.first_splits(&gains);
        let mut vacant = Vec::new();
        // All threads search, but one splits, which fixes the order of functions and of sums.
        while !splits.is_empty() {
            let mut created = Vec::new();
            for batch in splits.chunks(BATCH) {
                progress.advance(0)?;
                self.split(batch, &mut vacant, &mut created)?;
            }
            let created = created.into_par_iter().with_min_len(GRAIN);
            splits = created
                .filter_map(|function| {
                    (0..3).find_map(|axis| self.find_split(function, axis, |_, _| true))
                })
                .collect();
        }
        self.close_up(vacant);
        Ok(())
    }

    /// The extent of a function's support in the planes normal to `axis`.
    #[inline]
    fn cross_section(&self, function: [u32; 3], axis: usize) -> [Interval; 2] {
        PLANE_AXES[axis].map(|a| {
            let window = self.window(a, function[a]);
            [window[0], window[window.len() - 1]]
        })
    }

    fn insert(&mut self, cuts: &[Cut], progress: &Progress) -> Result<Gains> {
        let mut gains = Gains::default();
        for batch in cuts.chunks(BATCH) {
            progress.advance(0)?;
            for &Cut { function, axis, knot } in batch {
                let function = self.functions[function];
                let halves = middles(self.window(axis, function[axis])).any(|(_, at)| at == knot);
                ensure!(halves, Malformed, "the knot {knot} halves no span of its function");
                let section = self.cross_section(function, axis);
                let last = self.rulers[PLANE_AXES[axis][0]].last();
                self.planes[axis].entry(knot).or_insert_with(|| Plane::new(last)).insert(section);
                let gain = gains[axis].entry(knot).or_insert(section);
                *gain = from_fn(|i| hull(gain[i], section[i]));
            }
        }
        Ok(gains)
    }

    /// The splits of functions that had minimal support before `gains`. Most are ruled out by their
    /// windows alone.
    fn first_splits(&self, gains: &Gains) -> Vec<Split> {
        let touched: [Vec<bool>; 3] = from_fn(|axis| {
            let is_touched =
                |id| middles(self.window(axis, id)).any(|(_, at)| gains[axis].contains_key(&at));
            (0..self.window_count(axis) as u32).map(is_touched).collect()
        });
        let functions = self.functions.par_iter().enumerate().with_min_len(GRAIN);
        let splits = functions.filter_map(|(function, ids)| {
            (0..3).filter(|&axis| touched[axis][ids[axis] as usize]).find_map(|axis| {
                self.find_split(function as u32, axis, |knot, section| {
                    let gain = gains[axis].get(&knot);
                    gain.is_some_and(|gain| (0..2).all(|i| overlap(gain[i], section[i])))
                })
            })
        });
        splits.collect()
    }

    /// Tests the middle planes for which `may_cover` holds, given the knot and the cross-section.
    fn find_split(
        &self,
        function: u32,
        axis: usize,
        may_cover: impl Fn(u32, [Interval; 2]) -> bool,
    ) -> Option<Split> {
        let ids = self.functions[function as usize];
        let section = self.cross_section(ids, axis);
        let covers = |knot| self.planes[axis].get(&knot).is_some_and(|plane| plane.covers(section));
        let spans = middles(self.window(axis, ids[axis]))
            .filter(|&(_, knot)| may_cover(knot, section) && covers(knot))
            .fold(0, |spans: Spans, (span, _)| spans | 1 << span);
        (spans != 0).then_some(Split { function, axis: axis as u8, spans })
    }

    /// Replaces functions by their parts. New ones fill `vacant` places first, and join `created`.
    fn split(
        &mut self,
        splits: &[Split],
        vacant: &mut Vec<u32>,
        created: &mut Vec<u32>,
    ) -> Result<()> {
        let n = self.components;
        let most = splits.iter().map(|split| split.spans.count_ones() as usize + 1).sum();
        self.places.try_reserve(most)?;
        self.functions.try_reserve(most)?;
        self.gammas.try_reserve(most)?;
        self.coefficients.try_reserve(most * n)?;
        let (mut parts, mut value) = (Vec::new(), vec![0.0; n]);
        for &Split { function, axis, spans } in splits {
            let (axis, whole) = (usize::from(axis), function as usize);
            let (mut ids, gamma) = (self.functions[whole], self.gammas[whole]);
            value.copy_from_slice(&self.coefficients[whole * n..][..n]);
            self.places.remove(&ids);
            vacant.push(function);
            self.windows[axis].halve(ids[axis], spans, &self.rulers[axis], &mut parts);
            for &(window, weight) in &parts {
                ids[axis] = window;
                let part = self.place(ids, vacant, created);
                self.gammas[part] += weight * gamma;
                for (sum, x) in self.coefficients[part * n..][..n].iter_mut().zip(&value) {
                    *sum += weight * x;
                }
            }
        }
        Ok(())
    }

    /// Where a function stands. One that is missing is added, with nothing of the spline yet.
    fn place(&mut self, ids: [u32; 3], vacant: &mut Vec<u32>, created: &mut Vec<u32>) -> usize {
        let entry = match self.places.entry(ids) {
            Entry::Occupied(entry) => return *entry.get() as usize,
            Entry::Vacant(entry) => entry,
        };
        let (n, count) = (self.components, self.functions.len());
        let place = *entry.insert(vacant.pop().unwrap_or(count as u32));
        created.push(place);
        let place = place as usize;
        if place == count {
            self.functions.push(ids);
            self.gammas.push(0.0);
            self.coefficients.resize((count + 1) * n, 0.0);
        } else {
            (self.functions[place], self.gammas[place]) = (ids, 0.0);
            self.coefficients[place * n..][..n].fill(0.0);
        }
        place
    }

    /// Moves the last functions into the `vacant` places.
    fn close_up(&mut self, mut vacant: Vec<u32>) {
        vacant.sort_unstable();
        for place in vacant.into_iter().rev() {
            let (n, at, last) = (self.components, place as usize, self.functions.len() - 1);
            self.functions.swap_remove(at);
            self.gammas.swap_remove(at);
            self.coefficients.copy_within(last * n.., at * n);
            self.coefficients.truncate(last * n);
            if let Some(&moved) = self.functions.get(at) {
                self.places.insert(moved, place);
            }
        }
    }
}
