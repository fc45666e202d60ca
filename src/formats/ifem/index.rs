//! Where things are in an IFEM result, found without reading any array but the times.

use crate::Result;
use crate::formats::hdf5::{Dataset, Group, Hdf5, numbered};
use crate::limits::MAX_PATCHES;
use std::collections::BTreeMap;

const FOREIGN: &str = "this is HDF5, but not an IFEM result: it has no /LEVEL/NAME/basis/PATCH";

/// Fails unless some level has a basis. That is the first, so this is quick.
pub(in crate::formats) fn check_layout(file: &Hdf5) -> Result<()> {
    file.start_task();
    for (name, level) in file.groups(file.root())? {
        let (Ok(_), Ok(level)) = (name.parse::<u32>(), level) else { continue };
        for member in file.groups(&level)?.iter().flat_map(|(_, member)| member) {
            if file.groups(member)?.iter().any(|(name, _)| name == "basis") {
                return Ok(());
            }
        }
    }
    Err(error!(Unsupported, "{FOREIGN}"))
}

/// What was written at some steps, in their order. Each entry holds until the next.
pub(super) struct History<T>(pub Vec<(usize, T)>);

impl<T> History<T> {
    /// The entry that holds at `step`, and the step at which it was written.
    pub fn at(&self, step: usize) -> Option<&(usize, T)> {
        self.0[..self.0.partition_point(|(written, _)| *written <= step)].last()
    }
}

impl<T> Default for History<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

/// Which array of a basis. Arrays sort in the order in which their fields are listed.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Key {
    /// IFEM's unknowns are mostly named by one word, unlike what it derives from them.
    Field {
        derived: bool,
        name: String,
    },
    Eigenmode(u32),
    PerElement(String),
}

impl Key {
    pub fn field(name: String) -> Self {
        Self::Field { derived: !name.chars().all(char::is_alphanumeric), name }
    }

    /// The path from the group of the basis.
    pub fn path(&self) -> String {
        match self {
            Self::Field { name, .. } => format!("fields/{name}"),
            Self::Eigenmode(number) => format!("Eigenmode/{number}"),
            Self::PerElement(name) => format!("knotspan/{name}"),
        }
    }
}

/// All that is stored under the name of one basis.
#[derive(Default)]
pub(super) struct Stored {
    /// The text of each patch, by its number from 0.
    pub patches: BTreeMap<u32, History<Dataset>>,
    /// Groups with a dataset per patch.
    pub arrays: BTreeMap<Key, History<Group>>,
}

#[derive(Default)]
pub(super) struct Index {
    /// The number of each step in the file, and its time if it has one.
    pub levels: Vec<(u32, Option<f64>)>,
    pub bases: BTreeMap<String, Stored>,
}

impl Index {
    pub fn read(file: &Hdf5) -> Result<Self> {
        let mut index = Self::default();
        for (level, group) in numbered(file.groups(file.root())?)? {
            index
                .add_level(file, level, &group)
                .map_err(|error| error.at(format_args!("level {level}")))?;
        }
        index.bases.retain(|name, stored| {
            if stored.patches.is_empty() && !stored.arrays.is_empty() {
                log::warn!("skipped the fields of {name}, for which the file has no basis");
            }
            !stored.patches.is_empty()
        });
        ensure!(!index.bases.is_empty(), Unsupported, "{FOREIGN}");
        Ok(index)
    }

    fn add_level(&mut self, file: &Hdf5, level: u32, group: &Group) -> Result<()> {
        let (step, mut time, mut used) = (self.levels.len(), None, false);
        for (name, member) in file.groups(group)? {
            match name.as_str() {
                "timeinfo" => {
                    if let Some((_, stamp)) =
                        file.datasets(&member?)?.into_iter().find(|(name, _)| name == "level")
                    {
                        time = file.reals(&stamp?)?.first().copied();
                    }
                }
                "nodal" => {}
                _ => used |= self.bases.entry(name).or_default().add(file, step, &member?)?,
            }
        }
        // A run that was stopped may end with a level that holds nothing.
        self.levels.extend(used.then_some((level, time)));
        Ok(())
    }

    /// The time of each step, or else its level: an adaptive run has the same time at all levels.
    pub fn times(&self) -> Vec<f64> {
        let stated: Vec<f64> =
            self.levels.iter().filter_map(|(_, time)| time.filter(|t| t.is_finite())).collect();
        if stated.len() == self.levels.len() && stated.is_sorted_by(|a, b| a < b) {
            return stated;
        }
        if !stated.is_empty() {
            log::warn!("the times are incomplete or do not increase; using the level numbers");
        }
        self.levels.iter().map(|&(level, _)| level.into()).collect()
    }
}

impl Stored {
    /// Notes what `group` holds at `step`, and returns whether that is anything.
    fn add(&mut self, file: &Hdf5, step: usize, group: &Group) -> Result<bool> {
        let mut used = false;
        let named = |group: Group, key: fn(String) -> Key| -> Result<Vec<(Key, Group)>> {
            file.groups(&group)?.into_iter().map(|(name, array)| Ok((key(name), array?))).collect()
        };
        for (name, member) in file.groups(group)? {
            let arrays: Vec<(Key, Group)> = match name.as_str() {
                "basis" => {
                    for (patch, text) in patch_datasets(file, &member?)? {
                        self.patches.entry(patch).or_default().0.push((step, text));
                        used = true;
                    }
                    continue;
                }
                "fields" => named(member?, Key::field)?,
                "knotspan" => named(member?, Key::PerElement)?,
                "Eigenmode" => numbered(file.groups(&member?)?)?
                    .into_iter()
                    .map(|(mode, array)| (Key::Eigenmode(mode), array))
                    .collect(),
                _ => continue,
            };
            for (key, array) in arrays {
                let history = self.arrays.entry(key).or_default();
                // The first entry decides whether the array is offered; later ones fail when read.
                if history.0.is_empty() {
                    numbered(file.broken_links(&array)?)?;
                }
                history.0.push((step, array));
                used = true;
            }
        }
        Ok(used)
    }
}

/// The datasets of `group` by patch number from 0, without the empty ones of inactive patches.
pub(super) fn patch_datasets(file: &Hdf5, group: &Group) -> Result<Vec<(u32, Dataset)>> {
    let mut patches = Vec::new();
    for (number, dataset) in numbered(file.datasets(group)?)? {
        ensure!(number > 0, Malformed, "there is a patch 0, but IFEM counts patches from 1");
        ensure!(
            number as usize <= MAX_PATCHES,
            Limit,
            "patch {number} is past the limit of {MAX_PATCHES}"
        );
        if dataset.length()? > 0 {
            patches.push((number - 1, dataset));
        }
    }
    Ok(patches)
}
