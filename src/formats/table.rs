//! Tables of points, as spreadsheets, scripts and ParaView write them.

use super::input::{decode_text, parse_file};
use super::tokens::{Tokens, parse_real, quote};
use crate::Result;
use std::path::Path;

/// Lines of titles and notes that may precede the header or the first point.
const MAX_TITLE_LINES: usize = 32;
const MAX_COLUMNS: usize = 1 << 16;

const PARAMETERS: [&str; 3] = ["u", "v", "w"];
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
    parse_file(path, parse)
}

pub(super) fn parse(bytes: &[u8]) -> Result<PointTable> {
    let text = decode_text(bytes)?;
    let mut lines = Tokens::new(&text);
    read_table(&mut lines).map_err(|error| lines.locate(error))
}

fn read_table(lines: &mut Tokens) -> Result<PointTable> {
    let Some(layout) = find_layout(lines)? else {
        return Ok(PointTable::default());
    };
    let (mut points, mut patches, mut cells) = (Vec::new(), Vec::new(), Vec::new());
    let mut decimal_mark = None;
    while let Some(line) = lines.whole_line() {
        layout.separator.split(line, &mut cells)?;
        if is_comment(line) || cells.is_empty() {
            continue;
        }
        layout.check_width(cells.len())?;
        let mut number = |column: usize| cell_number(cells[column], &mut decimal_mark);
        let [a, b, c] = layout.point;
        points.try_reserve(1)?;
        points.push([number(a)?, number(b)?, number(c)?]);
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

/// Which cells of a row hold what.
struct Layout {
    separator: Separator,
    columns: usize,
    point: [usize; 3],
    parameters: bool,
    patch: Option<usize>,
}

impl Layout {
    /// The layout that the header `cells` give, if they name a point.
    fn named(separator: Separator, cells: &[&[u8]]) -> Result<Option<Self>> {
        let names: Vec<String> = cells.iter().map(|cell| column_name(cell)).collect();
        let column = |name: &str| names.iter().position(|found| found == name);
        let triple = |[a, b, c]: [&str; 3]| Some([column(a)?, column(b)?, column(c)?]);
        let (positions, patch) = (POSITIONS.into_iter().find_map(triple), column("patch"));
        let (point, parameters) = match (positions, triple(PARAMETERS)) {
            (None, None) => return Ok(None),
            (Some(point), None) => (point, false),
            (None, Some(point)) => (point, true),
            (Some(_), Some(point)) if patch.is_some() => {
                log::warn!("the table has positions too; reading patch,u,v,w as parameters");
                (point, true)
            }
            (Some(point), Some(_)) => {
                log::warn!("the table has u,v,w too, but no patch column; reading the positions");
                (point, false)
            }
        };
        let patch = patch.filter(|_| parameters);
        for name in point.into_iter().chain(patch).map(|column| &names[column]) {
            let once = names.iter().filter(|found| *found == name).count() == 1;
            ensure!(once, Malformed, "more than one column is named {name}");
        }
        // Lined-up columns may be several tabs apart, and then differently so in each row.
        let gaps = separator == Separator::Byte(b'\t') && cells[1..].iter().any(|c| c.is_empty());
        if gaps {
            return Ok(None);
        }
        Ok(Some(Self { separator, columns: cells.len(), point, parameters, patch }))
    }

    fn check_width(&self, found: usize) -> Result<()> {
        let (needed, columns) = (self.point.into_iter().chain(self.patch).max(), self.columns);
        let hint = match self.separator {
            Separator::Byte(b',') if found > columns => {
                "; decimal commas need semicolons between cells"
            }
            _ => "",
        };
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
fn find_layout(lines: &mut Tokens) -> Result<Option<Layout>> {
    let (mut cells, mut titles, mut last_title) = (Vec::new(), 0, None);
    let mut in_comment = None;
    loop {
        let before = lines.clone();
        let Some(line) = lines.whole_line() else { break };
        // NumPy and gnuplot put the header in a comment; the last such one counts.
        let comment = is_comment(line);
        let content = if comment { &line.trim_ascii_start()[1..] } else { line };
        for separator in Separator::ALL {
            separator.split(content, &mut cells)?;
            match Layout::named(separator, &cells)? {
                Some(layout) if !comment => return Ok(Some(layout)),
                Some(layout) => {
                    in_comment = Some(layout);
                    break;
                }
                None => {}
            }
        }
        if comment {
            continue;
        }
        if let Some((separator, columns)) = numeric_row(line)? {
            let layout = match in_comment.take().filter(|layout| layout.columns == columns) {
                Some(named) => Layout { separator, ..named },
                None => {
                    if let Some(title) =
                        last_title.filter(|&title| looks_like_header(title, separator, columns))
                    {
                        return Err(no_columns(title));
                    }
                    ensure!(
                        columns == 3,
                        Malformed,
                        "the row has {columns} numbers, but without a header that names x,y,z or \
                         u,v,w there must be three; decimal commas need semicolons between cells"
                    );
                    Layout { separator, columns, point: [0, 1, 2], parameters: false, patch: None }
                }
            };
            *lines = before;
            return Ok(Some(layout));
        }
        (titles, last_title) = (titles + 1, Some(line));
        if titles > MAX_TITLE_LINES {
            break;
        }
    }
    last_title.map_or(Ok(in_comment), |title| Err(no_columns(title)))
}

fn no_columns(line: &[u8]) -> crate::Error {
    error!(Malformed, "found no columns x,y,z or u,v,w, and no three numbers, in {}", quote(line))
}

/// Whether `title` has a cell per column or starts with a number, so that skipping it could lose
/// the meaning of the columns or a damaged first point. A title between blanks is just words.
fn looks_like_header(title: &[u8], separator: Separator, columns: usize) -> bool {
    let mut cells = Vec::new();
    let split = separator.split(title, &mut cells).is_ok();
    let is_number = |cell: &&[u8]| real_with_either_mark(cell).is_some();
    let short = cells.iter().all(|cell| cell.len() <= 2);
    let names = cells.len() == columns && (separator != Separator::Blanks || short);
    split && (names || cells.first().is_some_and(is_number))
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
    matches!(line.trim_ascii_start(), [b'#' | b'%', ..])
}

/// The name in a header cell, in lower case and without a unit such as `[m]` or `(mm)`.
fn column_name(cell: &[u8]) -> String {
    let name = cell.split(|byte| matches!(byte, b'[' | b'(')).next().unwrap_or(cell).trim_ascii();
    String::from_utf8_lossy(&name[..name.len().min(64)]).to_lowercase()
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
