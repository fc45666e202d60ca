//! The cells of one `.vtu` or `.vtk` file. It keeps their geometry, and reads a field when asked.

use super::piece::Piece;
use super::store::{Stamp, Store};
use super::{in_parallel, reopen};
use crate::cells::Survey;
use crate::model::FieldSplines;
use crate::spline::SplineList;
use crate::{CellMesh, FieldInfo, NodeSpacing, Result};
use parking_lot::Mutex;
use std::fs::File;
use std::path::PathBuf;

/// How a grid gets at its file again.
enum Access {
    Open(Store),
    /// A list may name more files than a process can keep open, or than fit in memory.
    Closed(PathBuf, Stamp),
}

pub(super) struct Grid {
    access: Access,
    spacing: NodeSpacing,
    pieces: Vec<Piece>,
    geometry: SplineList,
    /// Per piece the number of its patches.
    patch_counts: Vec<usize>,
    /// Per piece its connectivity, which is large and so is kept for the first field only.
    meshes: Mutex<Vec<CellMesh>>,
    pub survey: Survey,
}

impl Grid {
    pub fn new(file: Store, pieces: Vec<Piece>, spacing: NodeSpacing) -> Result<Self> {
        let (mut geometry, mut survey) = (SplineList::default(), Survey::default());
        let (mut meshes, mut patch_counts) = (Vec::new(), Vec::new());
        for (mesh, own, found) in each(&pieces, |_, piece| piece.geometry(&file, spacing))? {
            geometry.append(&own);
            patch_counts.push(own.len());
            meshes.push(mesh);
            survey = survey.plus(found);
        }
        let (access, meshes) = (Access::Open(file), Mutex::new(meshes));
        Ok(Self { access, spacing, pieces, geometry, patch_counts, meshes, survey })
    }

    /// This grid without its file, which lies at `path` and had `stamp` before it was read.
    pub fn closed(self, path: PathBuf, stamp: Stamp) -> Self {
        Self { access: Access::Closed(path, stamp), ..self }
    }

    /// Takes the geometry of `earlier` if it is the same, so that all that was derived from it is kept.
    pub fn share_geometry(&mut self, earlier: &Self) {
        if self.geometry.has_numbers_of(&earlier.geometry) {
            self.geometry = earlier.geometry.clone();
        }
    }

    pub fn patch_count(&self) -> usize {
        self.geometry.len()
    }

    pub fn pieces(&self) -> &[Piece] {
        &self.pieces
    }

    /// The field on those cells that have it.
    pub fn load(&self, field: &FieldInfo) -> Result<FieldSplines> {
        let meshes = std::mem::take(&mut *self.meshes.lock());
        let values = match &self.access {
            _ if field.is_geometry => self.geometry.clone(),
            Access::Open(file) => {
                file.check_is_unchanged()?;
                self.values(file, &meshes, &field.name)?
            }
            Access::Closed(path, stamp) => {
                let file = File::open(path)?;
                stamp.check(&file)?;
                self.values(&reopen(file)?, &meshes, &field.name)?
            }
        };
        Ok(FieldSplines::on(&values, Some(&self.geometry)))
    }

    fn values(&self, file: &Store, meshes: &[CellMesh], name: &str) -> Result<SplineList> {
        let of_piece = |index: usize, piece: &Piece| {
            let Some(field) = piece.fields().into_iter().find(|(info, _)| info.name == name) else {
                let mut missing = SplineList::default();
                missing.push(&[], self.patch_counts[index]);
                return Ok(missing);
            };
            let values = match meshes.get(index) {
                Some(mesh) => piece.values(file, mesh, &field)?,
                None => piece.values(file, &piece.mesh(file, self.spacing)?, &field)?,
            };
            let is_same = values.len() == self.patch_counts[index];
            ensure!(is_same, Io, "the cells have changed since the file was opened");
            Ok(values)
        };
        let mut values = SplineList::default();
        each(&self.pieces, of_piece)?.iter().for_each(|own| values.append(own));
        Ok(values)
    }
}

/// `work` on every piece. An error says on which, if there are several.
fn each<T: Send>(
    pieces: &[Piece],
    work: impl Fn(usize, &Piece) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    in_parallel(pieces, |index, piece| {
        work(index, piece).map_err(|error| match pieces.len() {
            1 => error,
            _ => error.at(format_args!("piece {}", piece.number)),
        })
    })
}
