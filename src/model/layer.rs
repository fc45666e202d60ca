//! One function over all patches, as Bezier blocks with their look-ups.

use crate::base::cache::Cache;
use crate::base::runtime::Progress;
use crate::lookup::Lookup;
use crate::spline::{Blocks, Mesh};
use crate::{LookupKind, Result, Spline};
use rayon::prelude::*;
use std::sync::Arc;

#[derive(Clone, Debug)]
pub(crate) struct Patch {
    pub blocks: Arc<Blocks>,
    pub lookup: Arc<Lookup>,
}

/// A field's values, or a geometry map.
#[derive(Debug)]
pub(crate) struct Layer {
    pub patches: Vec<Patch>,
    pub cache: Cache,
    /// What it was extracted from, to know it again; empty if it was derived.
    splines: Vec<Vec<Spline>>,
}

impl Layer {
    /// The layer of `splines`, a list of parts per patch. It is one of `earlier` if that was made
    /// from the same splines, and else shares their look-ups where it can.
    pub fn extract(
        splines: Vec<Vec<Spline>>,
        kind: LookupKind,
        earlier: &[&Arc<Self>],
        progress: &Progress,
    ) -> Result<Arc<Self>> {
        if let Some(&same) = earlier.iter().find(|layer| layer.is_made_of(&splines)) {
            return same.with_lookup(kind);
        }
        let elements = splines.iter().flatten().map(|part| part.basis.element_count()).sum();
        log::info!("extracting {elements} elements");
        progress.expect(elements);
        let extract = |(index, parts): (usize, &Vec<Spline>)| {
            let blocks: Result<Vec<Blocks>> =
                parts.iter().map(|part| part.extract(progress)).collect();
            let blocks = blocks.and_then(|mut blocks| match blocks.len() {
                1 => Ok(blocks.swap_remove(0)),
                _ => Blocks::stacked(&blocks.iter().collect::<Vec<_>>()),
            });
            blocks.map(Arc::new).map_err(|error| error.at(format_args!("patch {index}")))
        };
        let blocks = splines.par_iter().enumerate().map(extract).collect::<Result<_>>()?;
        Ok(Arc::new(Self { splines, ..Self::new(blocks, kind, earlier)? }))
    }

    pub fn new(blocks: Vec<Arc<Blocks>>, kind: LookupKind, earlier: &[&Arc<Self>]) -> Result<Self> {
        let equal = |a: &Arc<Mesh>, b: &Arc<Mesh>| Arc::ptr_eq(a, b) || a == b;
        let lookup = |index: usize, mesh: &Arc<Mesh>| {
            let mut known = earlier.iter().filter_map(|layer| layer.patches.get(index));
            match known.find(|patch| patch.lookup.kind == kind && equal(&patch.lookup.mesh, mesh)) {
                Some(patch) => Ok(patch.lookup.clone()),
                None => Lookup::new(mesh.clone(), kind).map(Arc::new),
            }
        };
        let numbered: Vec<_> = blocks.into_iter().enumerate().collect();
        let runs = numbered.par_chunk_by(|a, b| equal(&a.1.mesh, &b.1.mesh)).map(|run| {
            let lookup = lookup(run[0].0, &run[0].1.mesh)?;
            let patch = |(_, blocks): &(usize, Arc<Blocks>)| Patch {
                blocks: blocks.clone(),
                lookup: lookup.clone(),
            };
            Ok(run.iter().map(patch).collect())
        });
        let patches = runs.collect::<Result<Vec<Vec<Patch>>>>()?.concat();
        Ok(Self { patches, cache: Cache::default(), splines: Vec::new() })
    }

    pub fn with_lookup(self: &Arc<Self>, kind: LookupKind) -> Result<Arc<Self>> {
        if self.patches[0].lookup.kind == kind {
            return Ok(self.clone());
        }
        let blocks = self.patches.iter().map(|patch| patch.blocks.clone()).collect();
        Ok(Arc::new(Self { splines: self.splines.clone(), ..Self::new(blocks, kind, &[])? }))
    }

    pub fn is_made_of(&self, splines: &[Vec<Spline>]) -> bool {
        let same = |(ours, theirs): (&Vec<Spline>, &Vec<Spline>)| {
            ours.len() == theirs.len() && ours.iter().zip(theirs).all(|(a, b)| a.is(b))
        };
        self.splines.len() == splines.len() && self.splines.iter().zip(splines).all(same)
    }

    pub fn components(&self) -> usize {
        self.patches[0].blocks.components
    }
}
