//! What `.vtu`, `.pvtu` and `.pvd` files hold.

use super::array::{Array, Data};
use super::binary::{Compressor, Framing};
use super::markup::{APPENDED, Element};
use super::numbers::NumberType;
use super::piece::{Arrays, Connections, DEGREES, Piece};
use super::store::Store;
use super::{Body, Entry, TIME_NAMES};
use crate::Result;
use crate::formats::tokens::{parse_real, quote};

/// The first version with the node order of VTK 9, and in which an attribute names the degrees.
const PRESENT_VERSION: (u32, u32) = (2, 1);

pub(super) fn format_of(root: &Element) -> Result<&'static str> {
    match root.word("type") {
        "UnstructuredGrid" => Ok("vtu"),
        "PUnstructuredGrid" => Ok("pvtu"),
        "Collection" => Ok("pvd"),
        "" => Err(error!(Unsupported, "<VTKFile> has no type")),
        other => Err(super::other_data_set(other.as_bytes())),
    }
}

/// The format, the content, and the array with the time if there is one.
pub(super) fn read(file: &Store) -> Result<(&'static str, Body, Option<Array>)> {
    let root = Element::root(file)?;
    let format = format_of(&root)?;
    let reader = Reader::new(file, &root)?;
    let data_set = reader.at(&root, || root.child(root.word("type")))?;
    let body = match format {
        "vtu" => Body::Pieces(reader.pieces(data_set)?),
        "pvtu" => Body::List(reader.entries(data_set, "Piece", "Source")?),
        _ => Body::List(reader.entries(data_set, "DataSet", "file")?),
    };
    let mut facts = data_set.all("FieldData").flat_map(|all| &all.children);
    let time = facts.find(|array| TIME_NAMES.contains(&array.word("Name")));
    Ok((format, body, time.map(|time| reader.array(time)).transpose()?.flatten()))
}

pub(super) struct Reader<'a> {
    file: &'a Store,
    framing: Framing,
    is_old: bool,
    /// Where the appended data starts, and whether it is base64.
    appended: Option<(usize, bool)>,
}

impl<'a> Reader<'a> {
    pub fn new(file: &'a Store, root: &Element) -> Result<Self> {
        let in_root = |error| file.locate(root.tag.start, error);
        let (major, minor) =
            root.word("version").split_once('.').unwrap_or((root.word("version"), ""));
        let is_old = (major.parse().unwrap_or(0), minor.parse().unwrap_or(0)) < PRESENT_VERSION;
        let appended = root.all(APPENDED).next().map(|element| {
            appended_data(file, element).map_err(|error| file.locate(element.tag.start, error))
        });
        let (framing, appended) = (framing(root).map_err(in_root)?, appended.transpose()?);
        Ok(Self { file, framing, is_old, appended })
    }

    /// Runs `read`, and puts the line of `element` in front of its error.
    pub fn at<T>(&self, element: &Element, read: impl FnOnce() -> Result<T>) -> Result<T> {
        read().map_err(|error| self.file.locate(element.tag.start, error))
    }

    pub fn entries(&self, list: &Element, tag: &str, attribute: &str) -> Result<Vec<Entry>> {
        let entry = |element: &Element| {
            let (name, time) = (element.word(attribute), element.word("timestep").as_bytes());
            ensure!(!name.is_empty(), Malformed, "<{tag}> has no {attribute}");
            let parsed = if time.is_empty() { Some(0.0) } else { parse_real(time) };
            let time = (parsed.filter(|time| time.is_finite()))
                .ok_or_else(|| error!(Malformed, "the timestep cannot be {}", quote(time)))?;
            Ok(Entry { time, name: name.into() })
        };
        self.at(list, || list.child(tag))?;
        list.all(tag).map(|element| self.at(element, || entry(element))).collect()
    }

    fn pieces(&self, grid: &Element) -> Result<Vec<Piece>> {
        let pieces = grid.all("Piece").enumerate();
        let pieces = pieces.filter_map(|(number, piece)| self.piece(number, piece).transpose());
        let pieces: Vec<Piece> = pieces.collect::<Result<_>>()?;
        // No closing tag tells that appended data is whole, and its last array may never be asked for.
        let last = pieces.iter().flat_map(Piece::arrays).max_by_key(|array| array.start());
        last.map_or(Ok(()), |array| array.check_is_whole(self.file))?;
        Ok(pieces)
    }

    /// Nothing for a piece without cells, as an idle process writes it.
    fn piece(&self, number: usize, piece: &Element) -> Result<Option<Piece>> {
        let cell_count = self.at(piece, || piece.count("NumberOfCells"))?;
        if cell_count == 0 {
            return Ok(None);
        }
        let (point_count, points, cells) = self.at(piece, || {
            Ok((piece.count("NumberOfPoints")?, piece.child("Points")?, piece.child("Cells")?))
        })?;
        let needed = |parent: &Element, name: &str| {
            let is_it = |array: &&Element| parent.name == name || array.word("Name") == name;
            let found = data_arrays(parent).find(is_it).map(|array| self.array(array));
            let found = found.transpose()?.flatten().map(|all| Array { name: name.into(), ..all });
            self.at(parent, || found.ok_or_else(|| parent.lacks(&format!("numbers for {name}"))))
        };
        let (on_points, weights) = self.data(piece, "PointData", "RationalWeights")?;
        let (on_cells, degrees) = self.data(piece, "CellData", DEGREES)?;
        Ok(Some(Piece {
            number,
            point_count,
            cell_count,
            points: needed(points, "Points")?,
            types: needed(cells, "types")?,
            connections: Connections::Offsets {
                offsets: needed(cells, "offsets")?,
                has_first: false,
                connectivity: needed(cells, "connectivity")?,
            },
            degrees: degrees.or(on_cells.position(DEGREES).filter(|_| self.is_old)),
            weights,
            on_points,
            on_cells,
            has_old_hexahedra: self.is_old,
        }))
    }

    /// The arrays under `tag`, and the position of the one that its attribute `role` names.
    pub fn data(&self, piece: &Element, tag: &str, role: &str) -> Result<(Arrays, Option<usize>)> {
        let Some(data) = piece.all(tag).next() else { return Ok(Default::default()) };
        let list = data_arrays(data).filter_map(|array| self.array(array).transpose());
        let mut arrays = Arrays { list: list.collect::<Result<_>>()?, ..Arrays::default() };
        let named = |role: &str| arrays.position(data.attribute(role)?);
        let (special, scalars, vectors) = (named(role), named("Scalars"), named("Vectors"));
        (arrays.scalars, arrays.vectors) = (scalars, vectors);
        self.at(data, || match (special, data.word(role)) {
            (None, name) if !name.is_empty() => {
                Err(data.lacks(&format!("array {} for its {role}", quote(name.as_bytes()))))
            }
            _ => Ok((arrays, special)),
        })
    }

    /// Nothing for an array of strings.
    fn array(&self, element: &Element) -> Result<Option<Array>> {
        self.at(element, || {
            let type_name = element.word("type");
            if matches!(type_name, "String" | "Variant") {
                return Ok(None);
            }
            let number_type =
                NumberType::named(type_name).ok_or_else(|| unknown(element, "type"))?;
            let framed =
                |range, is_base64| Data::Framed { range, framing: self.framing, is_base64 };
            let no_text = element.tag.end..element.tag.end;
            let data = match element.word("format") {
                "ascii" if element.text.is_empty() => Data::Text(vec![no_text]),
                "ascii" => Data::Text(element.text.clone()),
                "binary" => framed(element.text.first().cloned().unwrap_or(no_text), true),
                "appended" => {
                    let missing = || error!(Malformed, "the file has no <{APPENDED}>");
                    let (start, is_base64) = self.appended.ok_or_else(missing)?;
                    framed(
                        start.saturating_add(element.count("offset")?)..self.file.len(),
                        is_base64,
                    )
                }
                _ => return Err(unknown(element, "format")),
            };
            let components = element.number("NumberOfComponents")?.unwrap_or(1);
            ensure!(components > 0, Malformed, "an array needs at least one component");
            let name = element.attribute("Name").unwrap_or_default().into();
            Ok(Some(Array { name, number_type, components, data }))
        })
    }
}

/// Those of the first time step, where one file has several.
fn data_arrays(parent: &Element) -> impl Iterator<Item = &Element> {
    let is_first = |array: &Element| {
        array.word("TimeStep").split_whitespace().next().is_none_or(|step| step == "0")
    };
    let is_array = |child: &Element| matches!(&*child.name, "DataArray" | "Array");
    parent.children.iter().filter(move |child| is_array(child) && is_first(child))
}

fn unknown(element: &Element, attribute: &str) -> crate::Error {
    match element.word(attribute) {
        "" => element.lacks(attribute),
        value => error!(Malformed, "the {attribute} {} is unknown", quote(value.as_bytes())),
    }
}

fn framing(root: &Element) -> Result<Framing> {
    let is_big_endian = match root.word("byte_order") {
        "" | "LittleEndian" => false,
        "BigEndian" => true,
        _ => return Err(unknown(root, "byte_order")),
    };
    let header_width = match root.word("header_type") {
        "" | "UInt32" => 4,
        "UInt64" => 8,
        _ => return Err(unknown(root, "header_type")),
    };
    Ok(Framing {
        is_big_endian,
        header_width,
        compressor: Compressor::named(root.word("compressor"))?,
    })
}

fn appended_data(file: &Store, element: &Element) -> Result<(usize, bool)> {
    let is_base64 = match element.word("encoding") {
        "raw" => false,
        "" | "base64" => true,
        _ => return Err(unknown(element, "encoding")),
    };
    let after = file.window(element.tag.end..file.len())?;
    let blanks = after.len() - after.trim_ascii_start().len();
    // A file whose arrays are all inline may end with an empty section.
    let is_marked = matches!(after.get(blanks), Some(b'_' | b'<'));
    ensure!(is_marked, Malformed, "the appended data does not start with '_'");
    Ok((element.tag.end + blanks + 1, is_base64))
}
