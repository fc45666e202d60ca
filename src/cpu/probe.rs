//! Values and gradients at points, in f64.

use crate::lookup::Search;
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
const BATCH: usize = 64;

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
        // One load per cache line stands in for a prefetch, which safe Rust lacks.
        let mut touched = 0;
        for (query, search) in queries.iter().flatten() {
            let blocks = &patches[query.patch].blocks;
            touched ^= u64::from(blocks.mesh.cells[search.element()].low[0]);
            touched = blocks
                .block(search.element())
                .iter()
                .step_by(8)
                .fold(touched, |all, c| all ^ c.to_bits());
        }
        std::hint::black_box(touched);
        for (i, slot) in queries.iter().enumerate() {
            let Some((query, search)) = slot else {
                rows.set_outside(first + i);
                continue;
            };
            let patch = &patches[query.patch];
            let element = patch.lookup.confirm(search.element(), query.parameters);
            patch.blocks.evaluate::<S, GRADIENTS>(simd, element, query.parameters, &mut jets);
            let chain = resolver.needs_chain_rule().then_some(&chains[i]);
            for (component, jet) in jets[..components].iter().enumerate() {
                rows.set(first + i, component, *jet, chain);
            }
        }
    }
}

/// Takes all searches down a level at a time, so that none waits on a branch of another.
#[inline(always)]
fn find_elements(patches: &[Patch], queries: &mut [Option<(Query, Search)>]) {
    let (mut open, mut count) = ([0; BATCH], 0);
    for (i, slot) in queries.iter_mut().enumerate() {
        if let Some((query, search)) = slot {
            let lookup = &patches[query.patch].lookup;
            *search = lookup.start(lookup.keys.nearest(query.parameters));
            (open[count], count) = (i, count + usize::from(!search.is_done()));
        }
    }
    while count > 0 {
        for place in 0..std::mem::take(&mut count) {
            if let Some((query, search)) = &mut queries[open[place]] {
                patches[query.patch].lookup.advance(search);
                (open[count], count) = (open[place], count + usize::from(!search.is_done()));
            }
        }
    }
}
