//! Our own snapshot of some fields at one time step, for handing a model to another process.
//! `docs/formats.md` has the layout. Every later release must read version 1.

use super::Parsed;
use crate::model::{Contents, PatchSplines, Source};
use crate::spline::{BSplines, Cell, Functions, Mesh};
use crate::{Basis, Bounds, FieldInfo, Model, Result, Spline, runtime};
use rustc_hash::FxHashMap;
use std::sync::Arc;

const MAGIC: &[u8] = b"LRVISPAK";
const VERSION: u64 = 1;
const NONE: u64 = u64::MAX;
const _: () = assert!(cfg!(target_endian = "little"), "packs are little-endian");

const BERNSTEIN: u64 = 0;
const TENSOR: u64 = 1;
const LOCAL: u64 = 2;

/// Bases and splines are written once and referred to by number, so that what was shared stays so.
#[derive(Default)]
struct Writer {
    bytes: Vec<u8>,
    bases: FxHashMap<[usize; 2], u64>,
    splines: FxHashMap<usize, u64>,
}

impl Writer {
    fn number(&mut self, number: impl TryInto<u64>) {
        self.bytes.extend(number.try_into().unwrap_or(NONE).to_le_bytes());
    }

    fn list<T: bytemuck::Pod>(&mut self, items: &[T]) {
        self.number(items.len());
        self.bytes.extend(bytemuck::cast_slice::<T, u8>(items));
    }

    fn spline(&mut self, spline: &Spline) {
        let next = self.splines.len() as u64;
        let number = *self.splines.entry(Arc::as_ptr(&spline.coefficients).addr()).or_insert(next);
        self.number(number);
        if number == next {
            self.basis(&spline.basis);
            self.list(spline.basis.weights().unwrap_or_default());
            self.number(spline.components);
            self.list(spline.coefficients());
        }
    }

    fn basis(&mut self, basis: &Basis) {
        let (next, mesh) = (self.bases.len() as u64, &basis.mesh);
        let number = *self
            .bases
            .entry([Arc::as_ptr(mesh).addr(), Arc::as_ptr(&basis.functions).addr()])
            .or_insert(next);
        self.number(number);
        if number != next {
            return;
        }
        basis.degree.into_iter().for_each(|degree| self.number(degree));
        match &*basis.functions {
            Functions::BSplines { tensor: Some(knots), .. } => {
                self.number(TENSOR);
                return knots.iter().for_each(|knots| self.list(knots));
            }
            Functions::BSplines { list, .. } => {
                self.number(LOCAL);
                list.windows.iter().for_each(|windows| self.list(windows));
                self.list(&list.functions);
                self.list(&list.scales);
            }
            Functions::Bernstein => self.number(BERNSTEIN),
        }
        mesh.knots.iter().for_each(|knots| self.list(knots));
        self.list(&mesh.given_cells().iter().map(|cell| [cell.low, cell.high]).collect::<Vec<_>>());
        self.number(mesh.precision.to_bits());
    }
}

impl Model {
    /// The named fields and their geometry at `step`, as bytes that [`Model::from_bytes`] reads.
    /// No names stand for all fields.
    pub fn pack(&self, names: &[&str], step: usize) -> Result<Vec<u8>> {
        let mut indices: Vec<usize> =
            names.iter().map(|name| self.field_index(Some(name))).collect::<Result<_>>()?;
        indices.extend((0..self.fields().len()).filter(|_| names.is_empty()));
        // All stay alive while they are written, as they are told apart by address.
        let loaded: Vec<_> = runtime::run(|_| {
            indices.iter().map(|&index| self.load(index, step)).collect::<Result<_>>()
        })?;
        let mut out = Writer { bytes: MAGIC.to_vec(), ..Writer::default() };
        [VERSION, self.times()[step].to_bits(), self.patch_count() as u64, indices.len() as u64]
            .into_iter()
            .for_each(|n| out.number(n));
        out.list(self.region.map(|region| [region.low, region.high]).as_slice());
        for (&index, patches) in indices.iter().zip(&loaded) {
            let info = &self.fields()[index];
            out.list(info.name.as_bytes());
            out.number(u64::from(info.is_geometry) | u64::from(info.per_element) << 1);
            out.number(patches.len());
            for PatchSplines { number, parts, geometry } in patches {
                [*number as usize, parts.len(), geometry.iter().len()]
                    .into_iter()
                    .for_each(|n| out.number(n));
                parts.iter().chain(geometry).for_each(|spline| out.spline(spline));
            }
        }
        Ok(out.bytes)
    }
}

struct Reader<'a> {
    rest: &'a [u8],
    bases: Vec<Basis>,
    splines: Vec<Spline>,
}

impl Reader<'_> {
    fn take(&mut self, length: usize) -> Result<&[u8]> {
        self.rest.split_off(..length).ok_or_else(|| error!(Malformed, "the data ends too soon"))
    }

    fn number(&mut self) -> Result<u64> {
        self.take(8).map(bytemuck::pod_read_unaligned)
    }

    fn count(&mut self) -> Result<usize> {
        Ok(self.number()?.try_into().unwrap_or(usize::MAX))
    }

    fn list<T: bytemuck::Pod>(&mut self) -> Result<Vec<T>> {
        let length = self.count()?.saturating_mul(size_of::<T>());
        self.take(length).map(bytemuck::pod_collect_to_vec)
    }

    fn three_lists(&mut self) -> Result<[Vec<f64>; 3]> {
        Ok([self.list()?, self.list()?, self.list()?])
    }

    fn spline(&mut self) -> Result<Spline> {
        let number = self.count()?;
        if number == self.splines.len() {
            let (basis, weights): (_, Vec<f64>) = (self.basis()?, self.list()?);
            let basis = if weights.is_empty() { basis } else { basis.with_weights(weights)? };
            let spline = Spline::new(basis, self.count()?, self.list()?)?;
            self.splines.push(spline);
        }
        self.splines
            .get(number)
            .cloned()
            .ok_or_else(|| error!(Malformed, "there is no spline {number}"))
    }

    fn basis(&mut self) -> Result<Basis> {
        let number = self.count()?;
        if number == self.bases.len() {
            let degree = [self.count()?, self.count()?, self.count()?];
            let basis = match self.number()? {
                BERNSTEIN => Basis::bernstein(self.mesh()?, degree),
                TENSOR => Basis::tensor(degree, self.three_lists()?.each_ref().map(Vec::as_slice)),
                LOCAL => self.b_splines(degree).and_then(|list| Basis::on_mesh(self.mesh()?, list)),
                kind => Err(error!(Malformed, "there is no kind of basis {kind}")),
            }?;
            self.bases.push(basis);
        }
        self.bases
            .get(number)
            .cloned()
            .ok_or_else(|| error!(Malformed, "there is no basis {number}"))
    }

    fn b_splines(&mut self, degree: [usize; 3]) -> Result<BSplines> {
        let (mut list, windows) = (BSplines::new(degree)?, self.three_lists()?);
        let (functions, scales): (Vec<[u32; 3]>, Vec<f64>) = (self.list()?, self.list()?);
        ensure!(
            functions.len() == scales.len(),
            Malformed,
            "the scaling factors do not fit the functions"
        );
        for (ids, scale) in functions.into_iter().zip(scales) {
            list.push(
                [0, 1, 2].map(|a| {
                    windows[a].chunks(degree[a] + 2).nth(ids[a] as usize).unwrap_or_default()
                }),
                scale,
            )?;
        }
        Ok(list)
    }

    fn mesh(&mut self) -> Result<Mesh> {
        let (knots, corners): (_, Vec<[[u32; 3]; 2]>) = (self.three_lists()?, self.list()?);
        let mesh =
            Mesh::new(knots, corners.into_iter().map(|[low, high]| Cell { low, high }).collect())?;
        Ok(Mesh { precision: f64::from_bits(self.number()?).max(mesh.precision).min(1e-6), ..mesh })
    }

    fn field(&mut self) -> Result<(FieldInfo, Vec<PatchSplines>)> {
        let (name, flags) = (String::from_utf8_lossy(&self.list()?).into_owned(), self.number()?);
        let mut patches: Vec<PatchSplines> = Vec::new();
        for _ in 0..self.count()? {
            let (number, parts, mapped) =
                (self.number()? as u32, self.count()?, self.number()? != 0);
            let parts: Vec<Spline> = (0..parts).map(|_| self.spline()).collect::<Result<_>>()?;
            patches.push(PatchSplines {
                number,
                parts,
                geometry: mapped.then(|| self.spline()).transpose()?,
            });
        }
        let width =
            |patch: &PatchSplines| patch.parts.iter().map(Spline::components).sum::<usize>();
        let components = patches.first().map_or(0, width);
        let fits = |patch: &PatchSplines| {
            width(patch) == components
                && patch.geometry.as_ref().is_none_or(|map| map.components == 3)
        };
        let sound =
            (1..=crate::limits::MAX_COMPONENTS).contains(&components) && patches.iter().all(fits);
        ensure!(
            sound && patches.is_sorted_by(|a, b| a.number < b.number),
            Malformed,
            "the patches of {name} do not fit together"
        );
        Ok((
            FieldInfo {
                is_geometry: flags & 1 != 0,
                per_element: flags & 2 != 0,
                ..FieldInfo::new(name, components)
            },
            patches,
        ))
    }

    fn contents(&mut self) -> Result<Parsed> {
        let version = self.number()?;
        ensure!(
            version == VERSION,
            Unsupported,
            "this is a pack of version {version}, from a later release of lrvis"
        );
        let (times, patch_count) = (vec![f64::from_bits(self.number()?)], self.count()?);
        let (field_count, region) = (
            self.count()?,
            self.list::<[[f64; 3]; 2]>()?.first().map(|&[low, high]| Bounds { low, high }),
        );
        ensure!(
            region.is_none_or(|region| region.overlaps(&region)),
            Malformed,
            "the box of the piece is empty"
        );
        let (fields, patches): (Vec<_>, Vec<_>) =
            (0..field_count).map(|_| self.field()).collect::<Result<_>>()?;
        ensure!(!fields.is_empty(), Malformed, "the pack holds no field");
        Ok(Parsed::Pack(
            Contents {
                format: "pack",
                fields,
                times,
                patch_count,
                source: Arc::new(Unpacked(patches)),
            },
            region,
        ))
    }
}

struct Unpacked(Vec<Vec<PatchSplines>>);

impl Source for Unpacked {
    fn load(&self, field: usize, _: usize) -> Result<Vec<PatchSplines>> {
        Ok(self.0[field].clone())
    }
}

pub(super) fn recognises(bytes: &[u8]) -> bool {
    bytes.starts_with(MAGIC)
}

pub(super) fn read(bytes: &[u8]) -> Result<Parsed> {
    let mut reader = Reader { rest: &bytes[MAGIC.len()..], bases: Vec::new(), splines: Vec::new() };
    reader
        .contents()
        .map_err(|error| error.at(format_args!("offset {}", bytes.len() - reader.rest.len())))
}
