//! VTK's legacy files: lines with a keyword, each followed by numbers as text or big-endian bytes.

use super::TIME_NAMES;
use super::array::{Array, Data};
use super::numbers::NumberType;
use super::piece::{Arrays, Connections, DEGREES, Piece};
use super::store::Store;
use super::words::Words;
use crate::formats::tokens::{parse_real, quote, unexpected};
use crate::{Error, Result};

const SIGNATURE: &[u8] = b"# vtk DataFile";
/// The first version with the node order of VTK 9.
const PRESENT_VERSION: (u32, u32) = (5, 1);

pub(super) fn recognises(text: &[u8]) -> bool {
    let start = text.trim_ascii_start().get(..SIGNATURE.len());
    start.is_some_and(|start| start.eq_ignore_ascii_case(SIGNATURE))
}

/// Fails unless the start of a file is that of an unstructured grid.
pub(super) fn check_head(start: &Store) -> Result<()> {
    Reader::new(start).locating(Reader::head)
}

/// The grid unless it has no cells, and the array with the time if there is one.
pub(super) fn read(file: &Store) -> Result<(Option<Piece>, Option<Array>)> {
    Reader::new(file).locating(|reader| {
        reader.head()?;
        let mut found = Sections::default();
        while reader.section(&mut found)? {}
        let time =
            found.facts.list.iter().find(|array| TIME_NAMES.contains(&&*array.name)).cloned();
        Ok((found.into_piece(reader.version < PRESENT_VERSION)?, time))
    })
}

#[derive(Default)]
struct Sections {
    points: Option<(usize, Array)>,
    cells: Option<(usize, Connections)>,
    types: Option<Array>,
    /// The arrays of the grid as a whole.
    facts: Arrays,
    on_points: Arrays,
    on_cells: Arrays,
    /// Whether arrays now belong to the cells or to the points, and how many those are.
    owner: Option<(bool, usize)>,
}

impl Sections {
    fn arrays(&mut self) -> &mut Arrays {
        match self.owner {
            None => &mut self.facts,
            Some((true, _)) => &mut self.on_cells,
            Some((false, _)) => &mut self.on_points,
        }
    }

    fn into_piece(self, has_old_hexahedra: bool) -> Result<Option<Piece>> {
        let lacks = |what: &str| error!(Malformed, "the file ends without {what}");
        let (point_count, points) = self.points.ok_or_else(|| lacks("POINTS"))?;
        if point_count == 0 || matches!(self.cells, Some((0, _))) {
            return Ok(None);
        }
        let (cell_count, connections) = self.cells.ok_or_else(|| lacks("CELLS"))?;
        Ok(Some(Piece {
            number: 0,
            point_count,
            cell_count,
            points,
            types: self.types.ok_or_else(|| lacks("CELL_TYPES"))?,
            connections,
            degrees: self.on_cells.position(DEGREES),
            weights: None,
            on_points: self.on_points,
            on_cells: self.on_cells,
            has_old_hexahedra,
        }))
    }
}

struct Reader<'a> {
    file: &'a Store,
    words: Words<'a>,
    version: (u32, u32),
    is_binary: bool,
}

impl<'a> Reader<'a> {
    fn new(file: &'a Store) -> Self {
        Self { file, words: Words::new(file, 0..file.len()), version: (0, 0), is_binary: false }
    }

    fn locating<T>(mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        read(&mut self).map_err(|error| match self.is_binary {
            true => error.at(format_args!("offset {}", self.words.latest)),
            false => self.file.locate(self.words.latest, error),
        })
    }

    fn head(&mut self) -> Result<()> {
        self.words.word()?;
        let first = String::from_utf8_lossy(&self.words.line()?).into_owned();
        let mut numbers = first.rsplit(' ').take(1).flat_map(|version| version.split('.'));
        let mut number = || numbers.next().and_then(|number| number.parse().ok()).unwrap_or(0);
        self.version = (number(), number());
        let _title = self.words.line()?;
        self.is_binary = self.words.accept("BINARY");
        if !self.is_binary && !self.words.accept("ASCII") {
            return Err(self.unexpected("ASCII or BINARY"));
        }
        self.expect("DATASET")?;
        let kind = self.text("the type of the data set")?;
        match kind.eq_ignore_ascii_case("UNSTRUCTURED_GRID") {
            true => Ok(()),
            false => Err(super::other_data_set(kind.as_bytes())),
        }
    }

    /// Takes a keyword and what belongs to it, unless the file has ended.
    fn section(&mut self, found: &mut Sections) -> Result<bool> {
        let keyword = String::from_utf8_lossy(self.words.word()?).to_ascii_uppercase();
        match (&*keyword, found.owner) {
            ("", _) => return Ok(false),
            ("POINTS", _) => {
                let count = self.count("the number of points")?;
                found.points = Some((count, self.numbers(&keyword, 3, count)?));
            }
            ("CELLS", _) => found.cells = Some(self.cells()?),
            ("CELL_TYPES", _) => {
                let count = self.count("the number of cells")?;
                self.words.line()?;
                found.types = Some(self.data(keyword, NumberType::Int32, 1, count)?);
            }
            ("POINT_DATA" | "CELL_DATA", _) => {
                found.owner = Some((keyword == "CELL_DATA", self.count("the number of values")?));
            }
            ("FIELD", _) => self.field(found.arrays())?,
            ("LOOKUP_TABLE", _) => {
                let (name, count) = (self.name()?, self.count("the number of colours")?);
                self.words.line()?;
                self.data(name, NumberType::Colour, 4, count)?;
            }
            (_, Some((_, tuples))) => self.attribute(&keyword, tuples, found.arrays())?,
            (_, None) => return Err(unknown_keyword(&keyword)),
        }
        Ok(true)
    }

    fn cells(&mut self) -> Result<(usize, Connections)> {
        let (count, length) = (self.count("the number of cells")?, self.count("their size")?);
        self.words.line()?;
        // Version 5 brought offsets, but some writers state it without.
        if !self.words.accept("OFFSETS") {
            let list = self.data("CELLS".into(), NumberType::Int32, 1, length)?;
            return Ok((count, Connections::Counted { list, length }));
        }
        let offsets = self.numbers("OFFSETS", 1, count)?;
        self.expect("CONNECTIVITY")?;
        let connectivity = self.numbers("CONNECTIVITY", 1, length)?;
        Ok((
            count.saturating_sub(1),
            Connections::Offsets { offsets, has_first: true, connectivity },
        ))
    }

    /// An array that has a role, such as VECTORS.
    fn attribute(&mut self, keyword: &str, tuples: usize, arrays: &mut Arrays) -> Result<()> {
        let fixed = match keyword {
            "SCALARS" | "COLOR_SCALARS" | "TEXTURE_COORDINATES" => None,
            "GLOBAL_IDS" | "PEDIGREE_IDS" | "EDGE_FLAGS" => Some(1),
            "VECTORS" | "NORMALS" => Some(3),
            "TENSORS6" => Some(6),
            "TENSORS" => Some(9),
            _ => return Err(unknown_keyword(keyword)),
        };
        let name = self.name()?;
        let array = if keyword == "SCALARS" {
            let (kind, rest) = (self.text("a type")?, self.words.line()?);
            let components = if rest.is_empty() { Some(1) } else { parse_count(&rest) };
            let wrong = || error!(Malformed, "expected the components, found {}", quote(&rest));
            let components = components.ok_or_else(wrong)?;
            if self.words.accept("LOOKUP_TABLE") {
                self.words.line()?;
            }
            self.data_of_type(name, &kind, components, tuples)?
        } else {
            let components = fixed.map_or_else(|| self.count("the components"), Ok)?;
            if keyword == "COLOR_SCALARS" {
                self.words.line()?;
                Some(self.data(name, NumberType::Colour, components, tuples)?)
            } else {
                self.typed(name, components, tuples)?
            }
        };
        let position = array.as_ref().map(|_| arrays.list.len());
        arrays.list.extend(array);
        match keyword {
            "SCALARS" => arrays.scalars = arrays.scalars.or(position),
            "VECTORS" => arrays.vectors = arrays.vectors.or(position),
            _ => {}
        }
        Ok(())
    }

    fn field(&mut self, arrays: &mut Arrays) -> Result<()> {
        self.name()?;
        for _ in 0..self.count("the number of arrays")? {
            let name = self.name()?;
            if name != "NULL_ARRAY" {
                let (components, tuples) =
                    (self.count("the components")?, self.count("the tuples")?);
                arrays.list.extend(self.typed(name, components, tuples)?);
            }
        }
        Ok(())
    }

    /// The same as [`Self::typed`], where strings will not do.
    fn numbers(&mut self, name: &str, components: usize, tuples: usize) -> Result<Array> {
        let array = self.typed(name.into(), components, tuples)?;
        array.ok_or_else(|| error!(Malformed, "the {name} are not numbers"))
    }

    /// Takes a type at the end of a line, and the array after it.
    fn typed(&mut self, name: String, components: usize, tuples: usize) -> Result<Option<Array>> {
        let kind = self.text("a type")?;
        self.words.line()?;
        self.data_of_type(name, &kind, components, tuples)
    }

    /// Nothing for an array of strings.
    fn data_of_type(
        &mut self,
        name: String,
        kind: &str,
        components: usize,
        tuples: usize,
    ) -> Result<Option<Array>> {
        if let Some(number_type) = NumberType::named(kind) {
            return self.data(name, number_type, components, tuples).map(Some);
        }
        let is_counted = match &*kind.to_ascii_lowercase() {
            "string" | "utf8_string" => self.is_binary,
            "variant" => false,
            _ => return Err(error!(Malformed, "the type {} is unknown", quote(kind.as_bytes()))),
        };
        for _ in 0..components.saturating_mul(tuples) {
            ensure!(!self.words.rest.is_empty(), Malformed, "the file ends within the strings");
            if is_counted { self.skip_counted_string()? } else { drop(self.words.line()?) }
        }
        self.skip_metadata(components).map(|()| None)
    }

    /// The two highest bits say whether the length takes 8, 4, 2 or 1 bytes.
    fn skip_counted_string(&mut self) -> Result<()> {
        let first = self.words.byte()?;
        let mut length = usize::from(first & 0x3f);
        for _ in 1..8 >> (first >> 6) {
            length = length.saturating_mul(256).saturating_add(self.words.byte()?.into());
        }
        self.words.skip(length).map(drop)
    }

    /// Passes over the numbers that start here, and notes their place.
    fn data(
        &mut self,
        name: String,
        number_type: NumberType,
        components: usize,
        tuples: usize,
    ) -> Result<Array> {
        let blame = |error: Error| error.at(format_args!("array {}", quote(name.as_bytes())));
        ensure!(components > 0, Malformed, "an array needs at least one component");
        let (count, start) = (components.saturating_mul(tuples), self.words.rest.start);
        let data = if self.is_binary {
            Data::Bare(self.words.skip(number_type.size_of(count)).map_err(blame)?)
        } else {
            for taken in 0..count {
                // Only "nan" and "inf" start with a letter, so any other word is the next keyword.
                let word = self.words.word().map_err(blame)?;
                let is_letter = word.first().is_none_or(u8::is_ascii_alphabetic);
                if is_letter && parse_real(word).is_none() {
                    let found =
                        if word.is_empty() { "the end of the file".into() } else { quote(word) };
                    let error = error!(Malformed, "found {found} after {taken} of {count} values");
                    return Err(blame(error));
                }
            }
            Data::Text(std::iter::once(start..self.words.rest.start).collect())
        };
        self.skip_metadata(components)?;
        Ok(Array { name, number_type, components, data })
    }

    /// It ends with an empty line, but the name of a component may be one too.
    fn skip_metadata(&mut self, components: usize) -> Result<()> {
        if !self.words.accept("METADATA") {
            return Ok(());
        }
        self.words.line()?;
        loop {
            let line = self.words.line()?;
            if line.is_empty() {
                return Ok(());
            } else if line.eq_ignore_ascii_case(b"COMPONENT_NAMES") {
                let lines = components.min(self.words.rest.len());
                (0..lines).try_for_each(|_| self.words.line().map(drop))?;
            }
        }
    }

    fn expect(&mut self, keyword: &str) -> Result<()> {
        if self.words.accept(keyword) { Ok(()) } else { Err(self.unexpected(keyword)) }
    }

    fn unexpected(&mut self, what: &str) -> Error {
        self.words.word().map_or_else(|error| error, |word| unexpected(what, word))
    }

    fn text(&mut self, what: &str) -> Result<String> {
        match self.words.word()? {
            [] => Err(unexpected(what, b"")),
            word => Ok(String::from_utf8_lossy(word).into_owned()),
        }
    }

    fn count(&mut self, what: &str) -> Result<usize> {
        let word = self.words.word()?;
        parse_count(word).ok_or_else(|| unexpected(what, word))
    }

    /// Blanks and other bytes of a name are written as in `%20`.
    fn name(&mut self) -> Result<String> {
        let (text, mut name) = (self.text("a name")?, Vec::new());
        let mut rest = text.as_bytes();
        while let Some(&first) = rest.split_off_first() {
            let digit = |index: usize| char::from(*rest.get(index)?).to_digit(16);
            match (first, digit(0), digit(1)) {
                (b'%', Some(high), Some(low)) => {
                    name.push((16 * high + low) as u8);
                    rest = &rest[2..];
                }
                _ => name.push(first),
            }
        }
        Ok(String::from_utf8_lossy(&name).into_owned())
    }
}

fn parse_count(word: &[u8]) -> Option<usize> {
    std::str::from_utf8(word).ok()?.parse().ok()
}

fn unknown_keyword(keyword: &str) -> Error {
    unexpected("a keyword", keyword.as_bytes())
}
