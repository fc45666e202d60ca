//! Tables of points, as spreadsheets, scripts and ParaView write them.

mod values;

pub(super) use values::read_samples;

use super::csv::PARAMETERS;
use super::input::{decode_text, parse_file};
use super::tokens::{Tokens, parse_real, quote};
use crate::{Error, Field, Result};
use std::path::Path;

/// Lines of titles and notes that may precede the header or the first point.
const MAX_TITLE_LINES: usize = 32;
const MAX_COLUMNS: usize = 1 << 16;

/// Names of the columns of a position; the first set that is complete counts.
const POSITIONS: [[&str; 3]; 3] =
    [["x", "y", "z"], ["points:0", "points:1", "points:2"], ["points_0", "points_1", "points_2"]];

/// The points of a table, in its order.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct PointTable {
    /// Parameters if there are [`patches`](Self::patches), else positions in space.
    pub points: Vec<[f64; 3]>,
    /// If the columns are `u,v,w`, the patch of each point: 0 without a `patch` column.
    pub patches: Option<Vec<u32>>,
}

/// Reads a table of points, gzipped or not.
///
/// Columns are found by name, in any case, and others are ignored: `x,y,z` or ParaView's
/// `Points:0` and so on are positions, and `u,v,w` with an optional `patch` are parameters. Where
/// both are present, `u,v,w` count only beside `patch`, since they often name a velocity. A table
/// without a header must have exactly three columns, which are positions.
///
/// Cells are separated by commas, semicolons, tabs or spaces. Where commas do not separate, they
/// may be decimal commas. Title lines, blank lines and lines that start with `#` are skipped.
pub fn read_points(path: &Path) -> Result<PointTable> {
    parse_file(path, |bytes| parse(bytes, 3))
}

/// [`read_points`] for `field`. If that is on a surface, `u,v` are parameters; and `x,y`, or two columns
/// without a header, are positions in z = 0.
pub fn read_points_for(path: &Path, field: &Field) -> Result<PointTable> {
    parse_file(path, |bytes| parse(bytes, if field.is_surface() { 2 } else { 3 }))
}

/// `axes` is the number of parameters, and the least number of coordinates.
fn parse(bytes: &[u8], axes: usize) -> Result<PointTable> {
    let table = Tokens::read(&decode_text(bytes)?, |lines| read_table(lines, axes))?;
    if table.points.is_empty() {
        log::warn!("the table has no points");
    }
    Ok(table)
}

fn read_table(lines: &mut Tokens, axes: usize) -> Result<PointTable> {
    let Some(layout) = find_layout(lines, Wanted { axes, has_values: false })? else {
        return Ok(PointTable::default());
    };
    let (mut points, mut patches, mut cells) = (Vec::new(), Vec::new(), Vec::new());
    let mut decimal_mark = None;
    while let Some(line) = lines.whole_line() {
        layout.separator.split(line, &mut cells)?;
        if cells.is_empty() || is_comment(line) {
            continue;
        }
        layout.check_width(cells.len())?;
        if points.is_empty() && layout.point.iter().all(|&column| is_unit(cells[column])) {
            continue;
        }
        let mut number = |column: usize| cell_number(cells[column], &mut decimal_mark);
        let mut point = [0.0; 3];
        for (coordinate, &column) in point.iter_mut().zip(&layout.point) {
            *coordinate = number(column)?;
        }
        points.try_reserve(1)?;
        points.push(point);
        if layout.parameters {
            let patch = layout.patch.map_or(Ok(0.0), number)?;
            let whole = f64::from(patch as u32) == patch;
            ensure!(whole, Malformed, "the patch {patch} is not a whole number from 0");
            patches.try_reserve(1)?;
            patches.push(patch as u32);
        }
    }
    Ok(PointTable { points, patches: layout.parameters.then_some(patches) })
}

#[derive(Clone, Copy, PartialEq)]
enum Separator {
    Byte(u8),
    /// Any run of spaces and tabs.
    Blanks,
}

impl Separator {
    /// In the order they are tried: a comma last but for blanks, as it may be a decimal comma.
    const ALL: [Self; 4] = [Self::Byte(b';'), Self::Byte(b'\t'), Self::Byte(b','), Self::Blanks];

    /// Advice to add to a message about the number of cells.
    fn hint(self, too_many: bool) -> &'static str {
        match self {
            Self::Byte(b',') if too_many => "; decimal commas need semicolons between cells",
            _ => "",
        }
    }

    /// Splits `line` into `cells`, without quotes and padding, and without empty cells at the end.
    fn split<'a>(self, line: &'a [u8], cells: &mut Vec<&'a [u8]>) -> Result<()> {
        let mut quoted = false;
        let separates = |&byte: &u8| {
            quoted ^= byte == b'"';
            !quoted
                && match self {
                    Self::Byte(separator) => byte == separator,
                    Self::Blanks => byte.is_ascii_whitespace(),
                }
        };
        cells.clear();
        for cell in line.split(separates).filter(|cell| self != Self::Blanks || !cell.is_empty()) {
            ensure!(
                cells.len() < MAX_COLUMNS,
                Limit,
                "columns are past the limit of {MAX_COLUMNS}"
            );
            cells.push(match cell.trim_ascii() {
                [b'"', inner @ .., b'"'] | [b'\'', inner @ .., b'\''] => inner.trim_ascii(),
                cell => cell,
            });
        }
        while cells.pop_if(|cell| cell.is_empty()).is_some() {}
        Ok(())
    }
}

/// What a table is read for.
#[derive(Clone, Copy)]
struct Wanted {
    /// The number of parameters, and the least number of coordinates.
    axes: usize,
    /// Whether the points are positions, and the other columns values there.
    has_values: bool,
}

/// Which cells of a row hold what.
struct Layout {
    separator: Separator,
    columns: usize,
    /// None without a header.
    names: Vec<String>,
    point: Vec<usize>,
    parameters: bool,
    patch: Option<usize>,
}

impl Layout {
    /// The layout that `line` gives, if it is a header that names a point.
    fn of_header(line: &[u8], wanted: Wanted) -> Result<Option<Self>> {
        let mut cells = Vec::new();
        for separator in Separator::ALL {
            separator.split(line, &mut cells)?;
            if let Some(layout) = Self::named(separator, &cells, wanted)? {
                return Ok(Some(layout));
            }
        }
        Ok(None)
    }

    /// The layout of a table that has no header, unless one stood in a comment.
    fn of_first_row(
        separator: Separator,
        columns: usize,
        comment: Option<Self>,
        wanted: Wanted,
    ) -> Result<Self> {
        if let Some(named) = comment.filter(|named| named.columns == columns || named.parameters) {
            return Ok(Self { separator, ..named });
        }
        let Wanted { axes, has_values } = wanted;
        ensure!(
            has_values || (axes..=3).contains(&columns),
            Malformed,
            "the row has {columns} numbers, but without a header that names x,y,z or {} there \
             must be {}three{}",
            PARAMETERS[..axes].join(","),
            if axes == 2 { "two or " } else { "" },
            separator.hint(columns > 3)
        );
        Ok(Self {
            separator,
            columns,
            names: Vec::new(),
            point: (0..columns.min(3)).collect(),
            parameters: false,
            patch: None,
        })
    }

    /// The layout that the header `cells` give, if they name a point.
    fn named(separator: Separator, cells: &[&[u8]], wanted: Wanted) -> Result<Option<Self>> {
        let Wanted { axes, has_values } = wanted;
        let written: Vec<String> = cells.iter().map(|cell| column_name(cell)).collect();
        let names: Vec<String> = written.iter().map(|name| name.to_lowercase()).collect();
        let column = |name: &str| names.iter().position(|found| found == name);
        let all =
            |names: &[&str]| names.iter().map(|name| column(name)).collect::<Option<Vec<_>>>();
        let of_length = |count: usize| POSITIONS.iter().find_map(|names| all(&names[..count]));
        let (positions, patch) = ((axes..=3).rev().find_map(of_length), column("patch"));
        let (spelt, given) = (PARAMETERS[..axes].join(","), all(&PARAMETERS[..axes]));
        let (point, parameters) = match (positions, given.filter(|_| !has_values)) {
            (None, None) => return Ok(None),
            (Some(point), None) => (point, false),
            (None, Some(point)) => (point, true),
            (Some(_), Some(point)) if patch.is_some() => {
                log::warn!("the table has positions too; reading patch,{spelt} as parameters");
                (point, true)
            }
            (Some(point), Some(_)) => {
                log::warn!("the table has {spelt} too, but no patch column; reading the positions");
                (point, false)
            }
        };
        let patch = patch.filter(|_| parameters);
        for name in point.iter().copied().chain(patch).map(|column| &names[column]) {
            let once = names.iter().filter(|found| *found == name).count() == 1;
            ensure!(once, Malformed, "more than one column is named {name}");
        }
        // Lined-up columns may be several tabs apart, and then differently so in each row.
        let gaps = separator == Separator::Byte(b'\t') && cells[1..].iter().any(|c| c.is_empty());
        if gaps {
            return Ok(None);
        }
        Ok(Some(Self { separator, columns: cells.len(), names: written, point, parameters, patch }))
    }

    fn check_width(&self, found: usize) -> Result<()> {
        let (needed, columns) = (self.point.iter().copied().chain(self.patch).max(), self.columns);
        let hint = self.separator.hint(found > columns);
        // Between blanks an empty cell cannot be seen, and would shift the others.
        let enough = if self.separator == Separator::Blanks {
            found == columns
        } else {
            Some(found) > needed
        };
        ensure!(
            enough && found <= columns,
            Malformed,
            "the row has {found} cells, but the table has {columns} columns{hint}"
        );
        Ok(())
    }
}

/// Skips titles and the header, and stops before the first point. Nothing if the table is empty.
fn find_layout(lines: &mut Tokens, wanted: Wanted) -> Result<Option<Layout>> {
    // NumPy and gnuplot put the header in a comment; the last such one counts.
    let (mut titles, mut in_comment) = (Vec::new(), None);
    while titles.len() <= MAX_TITLE_LINES {
        let before = lines.clone();
        let Some(line) = lines.whole_line() else { break };
        if is_comment(line) {
            in_comment = Layout::of_header(&line.trim_ascii_start()[1..], wanted)?.or(in_comment);
        } else if let Some(layout) = Layout::of_header(line, wanted)? {
            // The words of a title may hold x, y and z too.
            let next = lines.clone().whole_line().filter(|&next| !is_comment(next));
            if Layout::of_header(next.unwrap_or_default(), wanted)?.is_none() {
                return Ok(Some(layout));
            }
            titles.push(line);
        } else if let Some((separator, columns)) = numeric_row(line)? {
            if let Some(title) = titles.iter().find(|title| fits_table(title, separator, columns)) {
                return Err(no_columns(title));
            }
            let layout = Layout::of_first_row(separator, columns, in_comment, wanted)?;
            *lines = before;
            return Ok(Some(layout));
        } else {
            titles.push(line);
        }
    }
    titles.first().map_or(Ok(in_comment), |title| Err(no_columns(title)))
}

fn no_columns(line: &[u8]) -> Error {
    error!(Malformed, "found neither columns x,y,z or u,v,w nor three numbers in {}", quote(line))
}

/// Whether `title` may be a header of other names or a damaged first point, which must not be
/// skipped. Between blanks, three long words are just a title.
fn fits_table(title: &[u8], separator: Separator, columns: usize) -> bool {
    let mut cells = Vec::new();
    let split = separator.split(title, &mut cells).is_ok();
    let numbers = cells.iter().filter_map(|cell| real_with_either_mark(cell)).count();
    let short = cells.iter().all(|cell| cell.len() <= 2);
    let names = cells.len() == columns && (separator != Separator::Blanks || short);
    split && (names || numbers > 1 && numbers + 1 >= cells.len())
}

/// The separator and number of cells, if `line` is a row of several numbers.
fn numeric_row(line: &[u8]) -> Result<Option<(Separator, usize)>> {
    let mut cells = Vec::new();
    for separator in Separator::ALL {
        separator.split(line, &mut cells)?;
        if cells.len() > 1 && cells.iter().all(|cell| real_with_either_mark(cell).is_some()) {
            let blanks = separator == Separator::Byte(b'\t');
            return Ok(Some((if blanks { Separator::Blanks } else { separator }, cells.len())));
        }
    }
    Ok(None)
}

fn is_comment(line: &[u8]) -> bool {
    // A row whose first formula failed must be refused, not dropped.
    const SPREADSHEET_ERRORS: [&str; 6] =
        ["#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?"];
    let line = line.trim_ascii_start();
    matches!(line, [b'#' | b'%', ..])
        && !SPREADSHEET_ERRORS.iter().any(|error| line.starts_with(error.as_bytes()))
}

/// Whether `cell` belongs to a row of units under the header. Other words may be missing values.
fn is_unit(cell: &[u8]) -> bool {
    match cell {
        [b'[', inner @ .., b']'] | [b'(', inner @ .., b')'] => {
            !inner.iter().any(u8::is_ascii_digit)
        }
        _ => matches!(cell, b"m" | b"mm" | b"cm" | b"km" | b"in" | b"ft"),
    }
}

/// The name in a header cell, without a unit such as `[m]` or `(mm)`.
fn column_name(cell: &[u8]) -> String {
    let name = cell.split(|byte| matches!(byte, b'[' | b'(')).next().unwrap_or(cell).trim_ascii();
    String::from_utf8_lossy(&name[..name.len().min(64)]).into_owned()
}

fn real_with_either_mark(cell: &[u8]) -> Option<f64> {
    parse_real(cell).or_else(|| {
        let comma = cell.iter().position(|&byte| byte == b',')?;
        parse_real(&[&cell[..comma], b".", &cell[comma + 1..]].concat())
    })
}

/// The finite number in `cell`. With both decimal marks in one table, one may group thousands.
fn cell_number(cell: &[u8], decimal_mark: &mut Option<u8>) -> Result<f64> {
    let value = real_with_either_mark(cell)
        .ok_or_else(|| error!(Malformed, "expected a number, found {}", quote(cell)))?;
    ensure!(value.is_finite(), Malformed, "a number is not finite: {}", quote(cell));
    if let Some(&mark) = cell.iter().find(|byte| matches!(byte, b'.' | b',')) {
        ensure!(
            *decimal_mark.get_or_insert(mark) == mark,
            Malformed,
            "{} is ambiguous: the table has both decimal points and decimal commas",
            quote(cell)
        );
    }
    Ok(value)
}

#[cfg(test)]
mod tests {
    fn parse(bytes: &[u8]) -> Result<PointTable> {
        super::parse(bytes, 3)
    }

    use super::*;
    use crate::formats::testing::{assert_refused, survives_mutation, text_variants};

    const POINTS: [[f64; 3]; 2] = [[1.5, -2.0, 0.003], [4.0, 5.25, 6.0]];

    #[test]
    fn every_form_gives_the_same_positions() {
        for table in [
            "x,y,z\n1.5,-2,0.003\n4,5.25,6\n",
            "1.5,-2,0.003\n4,5.25,6\n",
            " +1.5   -2 3.0D-03\n4\t\t5.25\t6\n",
            "1,5 -2 0,003\n4 5,25 6\n",
            "1,5;-2;0,003\n4;5,25;6\n",
            "sep=;\nX;Y;Z;\n1,5;-2;3,0E-3;\n;;;\n4;5,25;6;\n",
            "x\ty\tnote\tz\n1,5\t-2\t\t0,003\n4\t5,25\ta b\t6\n",
            "x\t\ty\t\tz\n1.5\t-2\t0.003\n4\t\t5.25\t6\n",
            "\"x\", \"y\", \"z\"\n\"1,5\",\"-2\",\"0,003\"\n4,\"5,25\",6\n",
            "Seeds, run 7\nz,name,y,x\n0.003,\"a, b\",-2,1.5\n6,,5.25,4\n",
            "Seeds in x y z order\nx [m],y [m],z (m)\n1.5,-2,0.003\n4,5.25,6\n",
            "x,y,z\nm,[mm],(-)\n1.5,-2,0.003\n4,5.25,6\n",
            "Inlet seed points\n1.5 -2 0.003\n4 5.25 6\n",
            "\"p\",\"Points:0\",\"Points:1\",\"Points:2\"\nnan,1.5,-2,0.003\n0,4,5.25,6\n",
            ",x,y,z\n0,1.5,-2,0.003\n1,4,5.25,6\n",
            "# z y x\n0.003 -2 1.5\n# a note\n6 5.25 4\n",
            "x,y,z,u,v,w\n1.5,-2,0.003,0,0,0\n4,5.25,6,0,0,0\n",
        ] {
            for variant in text_variants(table) {
                let read = parse(&variant).unwrap_or_else(|error| panic!("{table:?}: {error}"));
                assert_eq!(
                    read,
                    PointTable { points: POINTS.to_vec(), patches: None },
                    "{table:?}"
                );
            }
        }
    }

    #[test]
    fn parameters_come_with_patches() {
        for (table, patches) in [
            ("u,v,w\n1.5,-2,0.003\n4,5.25,6", [0, 0]),
            ("# u,v,w\n1.5,-2,0.003\n4,5.25,6", [0, 0]),
            ("Patch,U,V,W,f0\n2,1.5,-2,0.003,nan\n1.0,4,5.25,6", [2, 1]),
            ("x,y,z,u,v,w,patch\n0,0,0,1.5,-2,0.003,0\n0,0,0,4,5.25,6,3", [0, 3]),
        ] {
            let expected = PointTable { points: POINTS.to_vec(), patches: Some(patches.to_vec()) };
            assert_eq!(parse(table.as_bytes()).unwrap(), expected, "{table:?}");
        }
    }

    #[test]
    fn a_table_may_have_no_rows() {
        for (table, patches) in [("", None), ("x,y,z\n", None), ("u,v,w", Some(Vec::new()))] {
            assert_eq!(parse(table.as_bytes()).unwrap(), PointTable { points: vec![], patches });
        }
    }

    #[test]
    fn broken_and_ambiguous_tables_are_refused() {
        for (table, message) in [
            ("x,y,z\n1,2,3\n\n4,5", "line 4: the row has 2 cells"),
            ("x,y,z\n1,5,2,5,3,5", "decimal commas need semicolons"),
            ("1,5,2,5,3,5", "decimal commas need semicolons"),
            ("1 2\n3 4", "line 1: the row has 2 numbers"),
            ("x y z t\n1 2 3", "line 2: the row has 3 cells"),
            ("x,y,z\nn/a,n/a,n/a\n1,2,3", "line 2: expected a number, found 'n/a'"),
            ("x,y,z\n1,,3", "line 2: expected a number, found ''"),
            ("x,y,z\n#N/A,2,3", "found '#N/A'"),
            ("x,y,z\n1,nan,3", "line 2: a number is not finite"),
            ("x;y;z\n1.000;2,5;3", "both decimal points and decimal commas"),
            ("x,y,z,x\n1,2,3,4", "more than one column is named x"),
            ("lat,lon,height\n1,2,3", "in 'lat,lon,height'"),
            ("1.O 2 3\n4 5 6", "in '1.O 2 3'"),
            ("just words", "neither columns"),
            ("patch,u,v,w\n-1,0,0,0", "line 2: the patch -1"),
            ("patch,u,v,w\n0.5,0,0,0", "line 2: the patch 0.5"),
        ] {
            assert_refused(parse(table.as_bytes()), message);
        }
    }

    #[test]
    fn mutated_tables_do_not_panic() {
        survives_mutation(b"Title\n\"patch\";u;v;w\n0;1,5;2;3\n1;4;5;6\n", parse);
        survives_mutation(b"# x\ty\tz\n1.5\t2\t3\n4\t5\t6\n", parse);
    }
}
