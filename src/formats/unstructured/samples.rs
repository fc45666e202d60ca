//! One array of a VTK file as samples.

use super::image::Image;
use super::listing::List;
use super::markup::Element;
use super::piece::{Arrays, GHOST_MARKS, Piece, ranked_fields, read_tuples};
use super::store::Store;
use super::{Body, Entry, VtkFile, legacy, xml};
use crate::formats::samples::{HEIGHT, MASK, no_such_field};
use crate::limits::MAX_LISTED_FILES;
use crate::{FieldInfo, Result, SampleSet};
use glam::DVec3;
use std::fs::File;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

const BEZIER_CELLS: RangeInclusive<u8> = 76..=80;
/// The bit of a point's ghost mark that hides it.
const HIDDEN_POINT: u8 = 2;

pub(in crate::formats) enum Sampled {
    Values(SampleSet),
    /// The array of this name belongs to Bezier cells, so its numbers are not values at their points.
    ControlValues(String),
}

/// What the pieces read so far have given.
#[derive(Default)]
struct Gathered {
    /// The field asked for, or else the first piece's best.
    name: Option<String>,
    /// 0 for heights.
    components: Option<usize>,
    values: Vec<f64>,
    images: Vec<(Image, bool)>,
    points: Vec<[f64; 3]>,
    has_control_values: bool,
    files: usize,
}

pub(in crate::formats) fn read_samples(
    text: Vec<u8>,
    path: &Path,
    field: Option<&str>,
) -> Result<Sampled> {
    let mut all = Gathered { name: field.map(String::from), ..Gathered::default() };
    all.add_file(Store::Memory(text), path, &[])?;
    let name = all.name.take().unwrap_or(HEIGHT.into());
    if all.has_control_values {
        return Ok(Sampled::ControlValues(name));
    }
    if let ([(image, of_cells)], [], Some(components @ 1..)) =
        (&all.images[..], &all.points[..], all.components)
        && let Some(axes) = image.axes(*of_cells)
    {
        return SampleSet::on_grid(
            &name,
            axes.each_ref().map(Vec::as_slice),
            components,
            all.values,
        )
        .map(Sampled::Values);
    }
    all.list_image_points();
    match all.components {
        Some(components @ 1..) => SampleSet::at_points(&name, all.points, components, all.values),
        _ => SampleSet::of_heights(&name, &all.points),
    }
    .map(Sampled::Values)
}

impl Gathered {
    fn add_file(&mut self, store: Store, path: &Path, chain: &[PathBuf]) -> Result<()> {
        if !legacy::recognises(&store.window(0..store.len())?) {
            let root = Element::root(&store)?;
            if let kind @ ("ImageData" | "PImageData") = root.word("type") {
                let reader = xml::Reader::new(&store, &root)?;
                let whole = reader.at(&root, || root.child(kind))?;
                if kind == "PImageData" {
                    return self.add_listed(reader.entries(whole, "Piece", "Source")?, path, chain);
                }
                return Image::pieces(&reader, whole)?
                    .into_iter()
                    .try_for_each(|image| self.add_image(image, &store));
            }
        }
        match VtkFile::read(store)? {
            VtkFile { body: Body::List(entries), .. } => self.add_listed(entries, path, chain),
            VtkFile { body: Body::Pieces(pieces), store, .. } => {
                pieces.iter().try_for_each(|piece| self.add_cells(piece, &store))
            }
        }
    }

    fn add_listed(&mut self, entries: Vec<Entry>, path: &Path, chain: &[PathBuf]) -> Result<()> {
        let list = List::new(path, entries, chain)?;
        for entry in list.entries_at(list.times()[0]) {
            self.files += 1;
            ensure!(
                self.files <= MAX_LISTED_FILES,
                Limit,
                "files are past the limit of {MAX_LISTED_FILES}"
            );
            let added = list.path_of(entry).and_then(|path| {
                self.add_file(super::reopen(File::open(&path)?)?, &path, &list.chain)
            });
            added.map_err(|error| error.at(&entry.name))?;
        }
        Ok(())
    }

    fn add_image(&mut self, image: Image, store: &Store) -> Result<()> {
        let counts = [false, true].map(|of_cells| image.counts(of_cells).iter().product());
        let owners = [(&image.on_points, None), (&image.on_cells, None)];
        let field = self.add_values(owners, counts, store)?;
        let field = field.ok_or_else(|| error!(Argument, "the image has no such values"))?;
        self.images.push((image, field.per_element));
        Ok(())
    }

    fn add_cells(&mut self, piece: &Piece, store: &Store) -> Result<()> {
        self.list_image_points();
        let owners = [(&piece.on_points, piece.weights), (&piece.on_cells, piece.degrees)];
        let field = self.add_values(owners, [piece.point_count, piece.cell_count], store)?;
        let points: Vec<f64> = read_tuples(&piece.points, store, piece.point_count, 3)?;
        let points: &[[f64; 3]] = points.as_chunks().0;
        if !field.as_ref().is_some_and(|field| field.per_element) {
            let types: Vec<u8> = read_tuples(&piece.types, store, piece.cell_count, 1)?;
            self.has_control_values |= types.iter().any(|kind| BEZIER_CELLS.contains(kind));
            self.points.extend(points);
            return Ok(());
        }
        let (offsets, connectivity) = piece.connections.read(store, piece.cell_count)?;
        let n = self.components.unwrap_or(1);
        for (cell, ends) in offsets.windows(2).enumerate() {
            let point = |&number: &u32| points.get(number as usize).copied().map(DVec3::from);
            let sum = connectivity
                .get(ends[0]..ends[1])
                .and_then(|own| own.iter().map(point).sum::<Option<DVec3>>());
            let sum = sum
                .ok_or_else(|| error!(Malformed, "cell {cell} names points that the file lacks"))?;
            if ends[0] == ends[1] {
                self.values[self.points.len() * n..][..n].fill(f64::NAN);
                self.points.push(points.first().copied().unwrap_or_default());
            } else {
                self.points.push((sum / (ends[1] - ends[0]) as f64).into());
            }
        }
        Ok(())
    }

    /// Gives up the shorter form of images, which holds only while one is alone.
    fn list_image_points(&mut self) {
        self.points
            .extend(self.images.drain(..).flat_map(|(image, of_cells)| image.points(of_cells)));
    }

    /// Reads the field from the points or the cells of a piece, which has `counts` of them. None for heights.
    fn add_values(
        &mut self,
        owners: [(&Arrays, Option<usize>); 2],
        counts: [usize; 2],
        store: &Store,
    ) -> Result<Option<FieldInfo>> {
        let fields = ranked_fields(owners);
        let best = fields.first().filter(|(info, _)| !info.is_bookkeeping);
        let name = self
            .name
            .get_or_insert_with(|| best.map_or(HEIGHT.into(), |(info, _)| info.name.clone()));
        let found = fields.iter().find(|(info, _)| info.name == *name);
        if found.is_none() && name != HEIGHT {
            return Err(no_such_field(name, fields.iter().map(|(info, _)| &*info.name)));
        }
        let components = found.map_or(0, |(info, _)| info.components);
        let is_alike = *self.components.get_or_insert(components) == components;
        ensure!(is_alike, Malformed, "the pieces differ in the components of {name}");
        let Some((info, array)) = found else { return Ok(None) };
        let owner = usize::from(info.per_element);
        let (arrays, count) = (owners[owner].0, counts[owner]);
        let mut values: Vec<f64> = array.read(store, count)?;
        let ghosts =
            if info.per_element { GHOST_MARKS[0] } else { (GHOST_MARKS[0].0, HIDDEN_POINT) };
        for (name, bits) in [ghosts, (MASK, 0)] {
            let Some(index) = arrays.position(name) else { continue };
            let marks: Vec<u8> = read_tuples(&arrays.list[index], store, count, 1)?;
            let is_masked = |mark: u8| if name == MASK { mark == 0 } else { mark & bits != 0 };
            let masked =
                values.chunks_exact_mut(components).zip(marks).filter(|(_, mark)| is_masked(*mark));
            masked.for_each(|(sample, _)| sample.fill(f64::NAN));
        }
        match self.values.is_empty() {
            true => self.values = values,
            false => self.values.extend(values),
        }
        Ok(Some(info.clone()))
    }
}
