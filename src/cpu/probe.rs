//! Values and gradients at points, in f64.

use crate::lookup::Search;
use crate::memory::prefetch;
use crate::model::Patch;
use crate::probe::{Query, Resolver, Rows};
use crate::spline::Jet;
use crate::{Field, Result, Samples, runtime};
use fearless_simd::Simd;
use glam::DMat3;
use rayon::prelude::*;

/// Points per task. Fewer than this are probed on the caller's thread.
const RUN: usize = 2048;
/// Points that pass each stage together, so that their cache misses overlap.
const BATCH: usize = 128;
/// How many points ahead an element is fetched from memory.
const AHEAD: usize = 6;

pub(crate) fn probe(field: &Field, resolver: &Resolver, samples: &mut Samples) -> Result<()> {
    let fill = |rows: &mut Rows| {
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
    let (patches, components) = (&field.values.patches, field.components());
    let mut jets: Vec<Jet> = vec![[0.0; 4]; components + 1];
    let mut queries: [Option<(Query, Search)>; BATCH] = [None; BATCH];
    let mut chains = [DMat3::IDENTITY; BATCH];
    for first in (0..rows.count).step_by(BATCH) {
        let queries = &mut queries[..BATCH.min(rows.count - first)];
        for (i, slot) in queries.iter_mut().enumerate() {
            *slot = resolver
                .resolve(simd, rows, first + i, &mut chains[i])
                .map(|query| (query, Search::default()));
        }
        find_elements(patches, queries);
        queries.iter().take(AHEAD).for_each(|slot| prefetch_element(patches, slot));
        for (i, slot) in queries.iter().enumerate() {
            prefetch_element(patches, queries.get(i + AHEAD).unwrap_or(&None));
            let Some((query, search)) = slot else {
                rows.set_outside(first + i);
                continue;
            };
            let (Patch { blocks, lookup }, point) = (&patches[query.patch], query.parameters);
            let (element, bounds) = lookup.confirm(search.element(), point);
            let rates = bounds.size().recip();
            blocks.evaluate_local::<S, GRADIENTS>(
                simd,
                element,
                (point - bounds.min()) * rates,
                rates,
                &mut jets,
            );
            let chain = resolver.needs_chain_rule().then_some(&chains[i]);
            for (component, jet) in jets[..components].iter().enumerate() {
                rows.set(first + i, component, *jet, chain);
            }
        }
    }
}

#[inline(always)]
fn prefetch_element(patches: &[Patch], slot: &Option<(Query, Search)>) {
    if let Some((query, search)) = slot {
        let (blocks, element) = (&patches[query.patch].blocks, search.element());
        prefetch(&blocks.mesh.cells[element..=element]);
        prefetch(blocks.block(element));
    }
}

/// Takes all searches down a level at a time, so that none waits on a branch of another.
#[inline(always)]
fn find_elements(patches: &[Patch], queries: &mut [Option<(Query, Search)>]) {
    for (query, search) in queries.iter_mut().flatten() {
        let lookup = &patches[query.patch].lookup;
        *search = lookup.start(lookup.keys.nearest(query.parameters));
    }
    let (mut open, mut count): ([usize; BATCH], _) = (std::array::from_fn(|i| i), queries.len());
    while count > 0 {
        // In a loop of its own: a load may have to wait until the address of each earlier store is known.
        for place in 0..std::mem::take(&mut count) {
            let goes_on = queries[open[place]].is_some_and(|(_, search)| !search.is_done());
            (open[count], count) = (open[place], count + usize::from(goes_on));
        }
        for &index in &open[..count] {
            if let Some((query, search)) = &mut queries[index] {
                patches[query.patch].lookup.advance(search);
            }
        }
    }
}
