//! Follows the names in `.pvd` and `.pvtu` files to the grids and splines of one time.

use super::grid::Grid;
use super::store::Stamp;
use super::{Body, Entry, VtkFile, in_parallel};
use crate::formats::{Parsed, Request, parse_open_file};
use crate::limits::{MAX_LIST_DEPTH, MAX_LISTED_FILES, MAX_PATCHES};
use crate::model::FieldSplines;
use crate::{FieldInfo, LoadOptions, Model, Result};
use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// One file's share of a time step.
pub(super) struct Part {
    /// The names that lead to the file, for messages.
    pub place: Vec<String>,
    /// The time that the file itself states.
    pub time: Option<f64>,
    pub content: Content,
}

pub(super) enum Content {
    Grid(Grid),
    /// A file of another format, and the step of it that counts.
    Splines(Model, usize),
}

impl Part {
    pub fn patch_count(&self) -> usize {
        match &self.content {
            Content::Grid(grid) => grid.patch_count(),
            Content::Splines(model, _) => model.patch_count(),
        }
    }

    /// In a grid of several pieces, each piece's in turn.
    pub fn fields(&self) -> Vec<FieldInfo> {
        match &self.content {
            Content::Grid(grid) => super::fields_of(grid.pieces()),
            Content::Splines(model, _) => model.fields().to_vec(),
        }
    }

    /// Nothing if the file lacks the field.
    pub fn load(&self, field: &FieldInfo) -> Result<Option<FieldSplines>> {
        let found = match &self.content {
            Content::Grid(grid) => Some(grid.load(field)),
            Content::Splines(model, step) => {
                let find =
                    |is_it: &dyn Fn(&FieldInfo) -> bool| model.fields().iter().position(is_it);
                let index =
                    find(&|own| own.name == field.name && own.is_geometry == field.is_geometry)
                        .or_else(|| find(&|own| own.is_geometry && field.is_geometry));
                index.map(|index| model.load_lists(index, *step))
            }
        };
        let found = found.transpose().map_err(|error| self.locate(error))?;
        Ok(found.filter(|splines| !splines.numbers.is_empty()))
    }

    pub fn locate(&self, error: crate::Error) -> crate::Error {
        self.place.iter().rfold(error, |error, name| error.at(name))
    }
}

/// The content of a `.pvd` or `.pvtu`.
pub(super) struct List {
    /// The list itself, after those that led to it, with links resolved.
    pub chain: Vec<PathBuf>,
    folder: PathBuf,
    /// By time, and else as they were listed.
    entries: Vec<Entry>,
}

/// The reading of one time step.
pub(super) struct Visit<'a> {
    options: &'a LoadOptions,
    /// For a field that has none: the names of the files change from step to step.
    field_name: &'a str,
    time: f64,
    files: AtomicUsize,
    patches: AtomicUsize,
}

impl<'a> Visit<'a> {
    pub fn new(options: &'a LoadOptions, field_name: &'a str, time: f64) -> Self {
        Self { options, field_name, time, files: 0.into(), patches: 0.into() }
    }
}

impl List {
    /// Of the file at `path`, which the lists in `chain` have led to.
    pub fn new(path: &Path, mut entries: Vec<Entry>, chain: &[PathBuf]) -> Result<Self> {
        let resolved = path.canonicalize().unwrap_or_else(|_| path.into());
        ensure!(!chain.contains(&resolved), Malformed, "the file lists itself");
        ensure!(
            chain.len() < MAX_LIST_DEPTH,
            Limit,
            "lists nest past the limit of {MAX_LIST_DEPTH}"
        );
        // Adding zero makes -0 and 0 one time.
        entries.sort_by(|a, b| (a.time + 0.0).total_cmp(&(b.time + 0.0)));
        // The program may change its working directory before a step is asked for.
        let folder = std::path::absolute(path)?.with_file_name("");
        Ok(Self { chain: [chain, &[resolved]].concat(), folder, entries })
    }

    pub fn times(&self) -> Vec<f64> {
        self.steps().map(|step| step[0].time).collect()
    }

    fn steps(&self) -> impl Iterator<Item = &[Entry]> {
        self.entries.chunk_by(|a, b| a.time == b.time)
    }

    pub fn entries_at(&self, time: f64) -> &[Entry] {
        self.steps().nth(step_at(&self.times(), time)).unwrap_or_default()
    }

    pub fn parts(&self, visit: &Visit) -> Result<Vec<Part>> {
        let of_entry = |_, entry: &Entry| {
            let mut parts = self.open(entry, visit).map_err(|error| error.at(&entry.name))?;
            parts.iter_mut().for_each(|part| part.place.insert(0, entry.name.clone()));
            Ok(parts)
        };
        let entries = self.entries_at(visit.time);
        let files = visit.files.fetch_add(entries.len(), Relaxed) + entries.len();
        ensure!(
            files <= MAX_LISTED_FILES,
            Limit,
            "the files of a time step are past the limit of {MAX_LISTED_FILES}"
        );
        Ok(in_parallel(entries, of_entry)?.into_iter().flatten().collect())
    }

    /// The fields that the first grid at `time` names, without a look at its arrays.
    pub fn glance(&self, time: f64) -> Option<Vec<FieldInfo>> {
        let path = self.path_of(self.entries_at(time).first()?).ok()?;
        let store = super::open_if_plain(&File::open(&path).ok()?).ok()??;
        match VtkFile::read(store).ok()?.body {
            Body::Pieces(pieces) => Some(super::fields_of(&pieces)),
            Body::List(entries) => Self::new(&path, entries, &self.chain).ok()?.glance(time),
        }
    }

    pub fn path_of(&self, entry: &Entry) -> Result<PathBuf> {
        let mut path = self.folder.join(&entry.name);
        if !path.exists() {
            // The list may have been written on Windows.
            path = self.folder.join(entry.name.replace('\\', "/"));
        }
        // A pipe or a device might never end.
        ensure!(path.metadata()?.is_file(), Io, "this is not a plain file");
        Ok(path)
    }

    fn open(&self, entry: &Entry, visit: &Visit) -> Result<Vec<Part>> {
        let path = self.path_of(entry)?;
        let file = File::open(&path)?;
        let stamp = Stamp::of(&file)?;
        let request =
            Request { field_name: visit.field_name, path: Some(&path), options: visit.options };
        let (time, content) = match parse_open_file(file, &request)? {
            Parsed::Vtk(VtkFile { body: Body::List(entries), .. }) => {
                return Self::new(&path, entries, &self.chain)?.parts(visit);
            }
            Parsed::Vtk(VtkFile { body: Body::Pieces(pieces), store, time, .. }) => {
                let grid = Grid::new(store, pieces, visit.options)?;
                (time, Content::Grid(grid.closed(path, stamp)))
            }
            parsed => {
                let model = Model::of_parsed(parsed, &request)?.1;
                let step = step_at(model.times(), visit.time);
                (None, Content::Splines(model, step))
            }
        };
        let part = Part { place: Vec::new(), time, content };
        check_patch_count(
            visit.patches.fetch_add(part.patch_count(), Relaxed) + part.patch_count(),
        )?;
        Ok(vec![part])
    }
}

/// The last of `times` that is not after `time`, or else the first.
fn step_at(times: &[f64], time: f64) -> usize {
    times.iter().rposition(|&own| own <= time).unwrap_or(0)
}

pub(super) fn check_patch_count(count: usize) -> Result<()> {
    ensure!(
        count <= MAX_PATCHES,
        Limit,
        "the cells and patches are past the limit of {MAX_PATCHES}"
    );
    Ok(())
}
