//! Splits edges until the mesh keeps the tolerance. Whether an edge is split depends on it alone, so no crack opens.

use super::Job;
use super::gauge::{Gauge, Verdict};
use super::sheet::{NONE, Sheet, Triangle, check_size, edge_key};
use crate::Result;
use rayon::prelude::*;

/// The share of the tolerance that an edge may use. A quadratic error is at most 4/3 as great within a triangle.
const EDGE_SHARE: f64 = 0.62;
/// The same at the centre of a triangle, which shows an error that vanishes on all edges.
const CENTRE_SHARE: f64 = 0.8;
const MOST_ROUNDS: usize = 40;
/// Edges or triangles per task.
const RUN: usize = 1024;
/// The edges of a sliver along one that only just passed could fail forever. So from these rounds on they may use
/// all that the 4/3 allows, and then what a sliver allows, whose error is that of its edges.
const LATE_SHARES: [(usize, f64); 2] = [(14, 0.75), (28, 0.95)];

/// A triangle, and a bit for each edge that is known to be fine.
type Pending = (Triangle, u8);

impl Sheet<'_> {
    pub fn refine(&mut self, job: &Job) -> Result<()> {
        let mut triangles: Vec<Pending> =
            self.triangles.drain(..).map(|triangle| (triangle, 0)).collect();
        let (mut segments, mut misses) = (std::mem::take(&mut self.segments), 0);
        for round in 0..MOST_ROUNDS {
            self.evaluate(job);
            if triangles.is_empty() && segments.is_empty() {
                break;
            }
            check_size(
                self.triangles.len() + self.segments.len() + triangles.len() + segments.len(),
            )?;
            let mut edges: Vec<u64> = segments.iter().map(|&ends| edge_key(ends)).collect();
            let active = triangles.par_iter().filter(|(triangle, _)| !triangle.is_passive);
            edges.par_extend(active.flat_map_iter(|&(triangle, fine)| {
                let sides = (0..3).filter(move |side| fine >> side & 1 == 0);
                sides.map(move |side| edge_key(triangle.edges()[side]))
            }));
            edges.par_sort_unstable();
            edges.dedup();
            let ends = |&edge: &u64| [(edge >> 32) as u32, edge as u32];
            let late = LATE_SHARES.iter().rfind(|&&(first, _)| round >= first);
            let [share, centre_share] =
                [EDGE_SHARE, CENTRE_SHARE].map(|own| late.map_or(own, |late| own.max(late.1)));
            let splits = self.judge(job, &edges, ends, share)?;
            let splits: rustc_hash::FxHashMap<u64, u32> =
                splits.into_iter().map(|(index, middle)| (edges[index], middle)).collect();
            let missed = splits.values().filter(|&&middle| middle == NONE).count();
            misses += missed;
            let middle = |ends: [u32; 2]| splits.get(&edge_key(ends)).copied().unwrap_or(NONE);

            for [a, b] in std::mem::take(&mut segments) {
                match middle([a, b]) {
                    NONE => self.segments.push([a, b]),
                    middle => segments.extend([[a, middle], [middle, b]]),
                }
            }
            let divide_run = |run: &[Pending]| {
                let (mut parts, mut whole) = (Vec::new(), Vec::new());
                for &(mut triangle, _) in run {
                    // Edges beside one that is missed would be split without end.
                    let is_missed = |&ends: &[u32; 2]| splits.get(&edge_key(ends)) == Some(&NONE);
                    triangle.is_passive |= missed > 0 && triangle.edges().iter().any(is_missed);
                    match triangle.edges().map(middle) {
                        [NONE, NONE, NONE] => whole.push(triangle),
                        middles => self.divide(triangle, middles, &mut parts),
                    }
                }
                (parts, whole)
            };
            let (parts, whole): (Vec<_>, Vec<_>) =
                triangles.par_chunks(RUN).map(divide_run).unzip();
            triangles = parts.concat();
            let mut whole = whole.concat();
            self.triangles.extend(whole.extract_if(.., |triangle| triangle.is_passive));
            let mut hubs = self
                .judge(job, &whole, |triangle| triangle.corners, centre_share)?
                .into_iter()
                .peekable();
            for (index, triangle) in whole.into_iter().enumerate() {
                match hubs.next_if(|&(at, _)| at == index) {
                    Some((_, NONE)) => {
                        misses += 1;
                        self.triangles.push(triangle);
                    }
                    Some((_, hub)) => triangles.extend(
                        triangle
                            .edges()
                            .map(|[a, b]| (Triangle { corners: [a, b, hub], ..triangle }, 1)),
                    ),
                    None => self.triangles.push(triangle),
                }
            }
        }
        misses += triangles.len() + segments.len();
        self.triangles.extend(triangles.into_iter().map(|(triangle, _)| triangle));
        self.segments.extend(segments);
        self.evaluate(job);
        if misses > 0 {
            log::warn!(
                "the mesh may miss the tolerance in {misses} places, where the field or the geometry is singular"
            );
        }
        Ok(())
    }

    /// Adds a vertex for each of `items` that has to be split, and lists those with it; or with `NONE` for a miss.
    fn judge<T: Sync, const N: usize>(
        &mut self,
        job: &Job,
        items: &[T],
        corners: impl Fn(&T) -> [u32; N] + Sync,
        share: f64,
    ) -> Result<Vec<(usize, u32)>> {
        let gauge = Gauge::new(self, job, share);
        let of_run = |(run, items): (usize, &[T])| {
            job.progress.advance(0)?;
            let verdicts = items.iter().map(|item| gauge.verdict(corners(item)));
            Ok((RUN * run..)
                .zip(verdicts)
                .filter(|(_, verdict)| !matches!(verdict, Verdict::Keep))
                .collect())
        };
        let runs: Vec<Vec<_>> =
            items.par_chunks(RUN).enumerate().map(of_run).collect::<Result<_>>()?;
        let mut splits = Vec::new();
        for (index, verdict) in runs.into_iter().flatten() {
            match verdict {
                Verdict::Split(vertex) => splits.push((index, self.add(vertex))),
                _ => splits.push((index, NONE)),
            }
        }
        Ok(splits)
    }

    /// Splits `triangle` at the `middles` of its edges, the longest first.
    fn divide(&self, triangle: Triangle, middles: [u32; 3], parts: &mut Vec<Pending>) {
        let length = |side: usize| {
            let [a, b] = triangle.edges()[side].map(|corner| self.vertex(corner).position);
            if middles[side] == NONE { -1.0 } else { a.distance_squared(b) }
        };
        let first = (0..3).max_by(|&a, &b| length(a).total_cmp(&length(b))).unwrap_or(0);
        let [a, b, c] = [0, 1, 2].map(|k| triangle.corners[(first + k) % 3]);
        let mut add =
            |corners: [u32; 3], fine: u8| parts.push((Triangle { corners, ..triangle }, fine));
        match [0, 1, 2].map(|k| middles[(first + k) % 3]) {
            // Four like the whole have shorter edges than two halves that are halved.
            [ab, bc, ca] if bc != NONE && ca != NONE => {
                [[a, ab, ca], [ab, b, bc], [ca, bc, c], [ab, bc, ca]]
                    .into_iter()
                    .for_each(|corners| add(corners, 0));
            }
            [ab, bc, ca] => {
                for ([from, to], middle) in [([b, c], bc), ([c, a], ca)] {
                    match middle {
                        NONE => add([from, to, ab], 1),
                        _ => [[from, middle, ab], [middle, to, ab]]
                            .into_iter()
                            .for_each(|corners| add(corners, 0)),
                    }
                }
            }
        }
    }
}
