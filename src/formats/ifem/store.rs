//! The splines of an IFEM result, read when they are asked for.

use super::index::{Index, Key, patch_datasets};
use crate::formats::hdf5::{Dataset, Hdf5};
use crate::formats::patches::checked_components;
use crate::formats::read_splines;
use crate::model::PatchSplines;
use crate::{Basis, Result, Spline};
use parking_lot::Mutex;
use rayon::prelude::*;
use std::collections::HashMap;
use std::hash::{DefaultHasher, Hasher};

/// One array of one basis.
#[derive(Clone)]
pub(super) struct Array {
    pub basis: String,
    pub key: Key,
    pub components: usize,
}

#[derive(Clone)]
struct Parsed {
    written_at: usize,
    text_hash: u64,
    geometry: Spline,
}

pub(super) struct Store {
    pub file: Hdf5,
    pub index: Index,
    /// The latest geometry of each basis and patch, and no older one, so that memory stays flat.
    latest: Mutex<HashMap<(String, u32), Parsed>>,
}

impl Store {
    pub fn new(file: Hdf5) -> Result<Self> {
        file.start_task();
        Ok(Self { index: Index::read(&file)?, file, latest: Mutex::default() })
    }

    /// The control points of `basis` on every patch that it has at `step`.
    pub fn geometries(&self, basis: &str, step: usize) -> Result<Vec<PatchSplines>> {
        let present = self.index.bases[basis]
            .patches
            .par_iter()
            .filter(|(_, texts)| texts.at(step).is_some());
        let patch = |(&number, _)| {
            let geometry = self.geometry(basis, number, step)?;
            Ok(PatchSplines { number, parts: vec![geometry.clone()], geometry: Some(geometry) })
        };
        present.map(patch).collect()
    }

    /// One patch of `basis` at `step`: a clone of the one before, unless its text has changed.
    pub fn geometry(&self, basis: &str, patch: u32, step: usize) -> Result<Spline> {
        let texts = self.index.bases[basis].patches.get(&patch);
        let Some(&(written_at, ref dataset)) = texts.and_then(|texts| texts.at(step)) else {
            return Err(error!(Malformed, "the file has no basis for this patch"));
        };
        // Parsing may run other tasks of the pool, so the lock is not held meanwhile.
        let slot = (basis.to_owned(), patch);
        let known = self.latest.lock().get(&slot).cloned();
        if let Some(known) = known.as_ref().filter(|known| known.written_at == written_at) {
            return Ok(known.geometry.clone());
        }
        let parsed = self.file.text(dataset).and_then(|text| {
            let mut hasher = DefaultHasher::new();
            hasher.write(&text);
            let text_hash = hasher.finish();
            let same = known.filter(|known| known.text_hash == text_hash);
            let geometry = same.map_or_else(|| parse_geometry(&text), |same| Ok(same.geometry))?;
            Ok(Parsed { written_at, text_hash, geometry })
        });
        let parsed =
            parsed.map_err(|error| error.at(self.place(written_at, basis, "basis", patch)))?;
        self.latest.lock().insert(slot, parsed.clone());
        Ok(parsed.geometry)
    }

    /// The components of an array where it first has values; nothing if it never has.
    pub fn components(&self, basis: &str, key: &Key) -> Result<Option<usize>> {
        for (step, group) in &self.index.bases[basis].arrays[key].0 {
            if let Some((patch, dataset)) = patch_datasets(&self.file, group)?.first() {
                let count = self
                    .geometry(basis, *patch, *step)
                    .and_then(|geometry| components_of(dataset, key, &geometry));
                return count
                    .map(Some)
                    .map_err(|error| error.at(self.place(*step, basis, &key.path(), *patch)));
            }
        }
        Ok(None)
    }

    /// `array` as it was last written at or before `step`, on the basis of that time.
    pub fn values(&self, array: &Array, step: usize) -> Result<Vec<PatchSplines>> {
        let Array { basis, key, components } = array;
        let Some(&(step, ref group)) = self.index.bases[basis].arrays[key].at(step) else {
            return Ok(Vec::new());
        };
        let read = |number: u32, dataset: &Dataset| {
            let geometry = self.geometry(basis, number, step)?;
            let found = components_of(dataset, key, &geometry)?;
            ensure!(
                found == *components,
                Malformed,
                "there are {found} components here, but {components} elsewhere"
            );
            let values = Spline::new(basis_of(key, &geometry), found, self.file.reals(dataset)?)?;
            Ok(PatchSplines { number, parts: vec![values], geometry: Some(geometry) })
        };
        let located = |(number, dataset)| {
            read(number, &dataset)
                .map_err(|error| error.at(self.place(step, basis, &key.path(), number)))
        };
        patch_datasets(&self.file, group)?.into_par_iter().map(located).collect()
    }

    /// The path of a dataset, for messages.
    fn place(&self, step: usize, basis: &str, array: &str, patch: u32) -> String {
        format!("/{}/{basis}/{array}/{}", self.index.levels[step].0, patch + 1)
    }
}

fn parse_geometry(text: &[u8]) -> Result<Spline> {
    let patches = read_splines(text)?.patches;
    let [patch] = &patches[..] else {
        return Err(error!(Malformed, "the basis holds {} patches, not one", patches.len()));
    };
    match (patch.components, patch.basis.weights()) {
        (3, _) => Ok(patch.clone()),
        // LRSplines has no weights, so they can only come as a fourth coordinate.
        (4, None) => Spline::from_homogeneous(patch.basis.clone(), 4, patch.coefficients()),
        (found, _) => {
            Err(error!(Unsupported, "the control points have {found} coordinates, not 3"))
        }
    }
}

fn basis_of(key: &Key, geometry: &Spline) -> Basis {
    match key {
        Key::PerElement(_) => geometry.basis.element_constants(),
        _ => geometry.basis.clone(),
    }
}

fn components_of(dataset: &Dataset, key: &Key, geometry: &Spline) -> Result<usize> {
    let (found, each) = (dataset.length()?, basis_of(key, geometry).function_count() as u64);
    let items = if matches!(key, Key::PerElement(_)) { "elements" } else { "functions" };
    ensure!(
        found.is_multiple_of(each),
        Malformed,
        "{found} values do not fit the {each} {items} of the basis"
    );
    checked_components((found / each).try_into().unwrap_or(usize::MAX))
}
