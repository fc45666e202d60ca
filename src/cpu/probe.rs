//! Values and gradients at points, in f64.

use crate::base::memory::prefetch;
use crate::base::runtime;
use crate::base::simd::members;
use crate::lookup::{BATCH, Boxes, Lookup, Search};
use crate::model::Patch;
use crate::plan::{Resolver, Rows};
use crate::{Field, Result, Samples};
use fearless_simd::Simd;
use glam::DMat3;
use rayon::prelude::*;
use std::borrow::Cow;
use std::ops::Range;

/// Points per task. Fewer than this are probed on the caller's thread.
const RUN: usize = 2048;
/// Coefficients are fetched this many points before they are used: time enough to come from memory,
/// and too few to push each other out of the first cache.
const LEAD: usize = 16;

pub(crate) fn probe(field: &Field, resolver: &Resolver, samples: &mut Samples) -> Result<()> {
    let fill = |rows: &mut Rows| {
        if field.values.is_grid() && resolver.as_given(rows).is_none() {
            return fill_from_cells(field, &Sorted::new(resolver, rows), rows);
        }
        with_simd!(simd => match rows.wants_gradients() {
            true => fill::<_, true>(simd, field, resolver, rows),
            false => fill::<_, false>(simd, field, resolver, rows),
        });
    };
    match &mut samples.runs(field.components(), RUN)[..] {
        [] => {}
        [only] => fill(only),
        runs => runtime::run(|progress| {
            progress.expect(runs.len());
            runs.par_iter_mut().try_for_each(|rows| {
                fill(rows);
                progress.advance(1)
            })
        })?,
    }
    Ok(())
}

#[inline(always)]
fn fill<S: Simd, const GRADIENTS: bool>(
    simd: S,
    field: &Field,
    resolver: &Resolver,
    rows: &mut Rows,
) {
    let Sorted { patches, points, order, chains } = match resolver.as_given(rows) {
        Some((patch, points)) => Sorted {
            patches: vec![(patch, 0..points.len())],
            points: points.into(),
            order: Vec::new(),
            chains: Vec::new(),
        },
        None => Sorted::new(resolver, rows),
    };
    let row_of = |point: usize| order.get(point).copied().unwrap_or(point);
    let mut jets = vec![[0.0; 4]; field.components() + 1];
    let (mut searches, mut boxes) = ([Search::EMPTY; 3], Boxes::ZERO);
    let [mut now, mut next, mut later] = searches.each_mut();
    for (patch, range) in patches {
        let Patch { blocks, lookup } = &field.values.patches[patch];
        let (lookup, points): (&Lookup, _) = (lookup, &points[range.clone()]);
        // Three batches are under way, each at another stage. With each point of the oldest that is
        // evaluated, memory is fetched for a point of the others, so arithmetic hides the waits.
        let mut batches = points.chunks(BATCH);
        for turn in 0..batches.len() + 2 {
            (now, next, later) = (next, later, now);
            later.begin(simd, lookup, batches.next().unwrap_or_default());
            if turn == 0 {
                continue;
            }
            next.descend(simd, lookup);
            if turn == 1 {
                continue;
            }
            now.settle(simd, lookup, &mut boxes);
            let mut upcoming = [0; BATCH];
            upcoming[..BATCH - LEAD].copy_from_slice(&now.spots.elements[LEAD..]);
            upcoming[BATCH - LEAD..].copy_from_slice(&next.spots.elements[..LEAD]);
            let first = range.start + (turn - 2) * BATCH;
            blocks.evaluate_each::<S, GRADIENTS, BATCH>(
                simd,
                &now.spots,
                now.inside,
                &upcoming,
                &mut jets,
                #[inline(always)]
                |index, jets| {
                    prefetch(points, (turn + 1) * BATCH + index, 0);
                    later.prefetch_word(lookup, index);
                    next.prefetch_cell(lookup, index);
                    let row = row_of(first + index);
                    rows.set_values(row, jets);
                    if GRADIENTS {
                        rows.set_gradients(row, jets, chains.get(row));
                    }
                },
            );
            for index in members(!now.inside).take_while(|&index| first + index < range.end) {
                rows.set_outside(row_of(first + index));
            }
        }
    }
}

/// Few points share a cell and none needs a look-up, so batches would only cost time.
fn fill_from_cells(
    field: &Field,
    Sorted { patches, points, order, chains }: &Sorted,
    rows: &mut Rows,
) {
    let (cells, mut jets) = (&field.values.patches[..], vec![[0.0; 4]; field.components() + 1]);
    with_simd!(simd => for (index, (cell, range)) in patches.iter().enumerate() {
        if let Some(upcoming) = patches.get(index + LEAD) {
            prefetch(cells, upcoming.0, 1);
            cells[patches[index + LEAD / 2].0].blocks.prefetch(0);
        }
        for (&point, &row) in points[range.clone()].iter().zip(&order[range.clone()]) {
            cells[*cell].blocks.evaluate::<_, true>(simd, 0, point.into(), &mut jets);
            rows.set_values(row, &jets[..field.components()]);
            if rows.wants_gradients() {
                rows.set_gradients(row, &jets[..field.components()], chains.get(row));
            }
        }
    });
}

/// The parameters of a run of points, patch by patch.
struct Sorted<'a> {
    /// Each patch with its part of `points`.
    patches: Vec<(usize, Range<usize>)>,
    points: Cow<'a, [[f64; 3]]>,
    /// The row of each point; empty if they are in order.
    order: Vec<usize>,
    /// Per row the matrix of the chain rule; empty if none is needed.
    chains: Vec<DMat3>,
}

impl Sorted<'_> {
    /// Rows that are on no patch are filled here.
    fn new(resolver: &Resolver, rows: &mut Rows) -> Self {
        let keeps_chains = resolver.needs_chain_rule() && rows.wants_gradients();
        let (mut queries, mut chains) = (Vec::with_capacity(rows.count), Vec::new());
        resolver.resolve_all(rows, |rows, row, query, chain| {
            match query {
                Some(query) => queries.push((query, row)),
                None => rows.set_outside(row),
            }
            chains.extend(keeps_chains.then_some(*chain));
        });
        queries.sort_unstable_by_key(|&(query, row)| (query.patch, row));
        let mut end = 0;
        let patches = queries.chunk_by(|a, b| a.0.patch == b.0.patch).map(|same| {
            end += same.len();
            (same[0].0.patch, end - same.len()..end)
        });
        Self {
            patches: patches.collect(),
            points: queries.iter().map(|(query, _)| query.parameters.into()).collect(),
            order: queries.iter().map(|&(_, row)| row).collect(),
            chains,
        }
    }
}
