//! Tables of points with values.

use super::{Layout, Wanted, cell_number, find_layout, is_comment, is_unit, real_with_either_mark};
use crate::formats::samples::{HEIGHT, MASK, no_such_field};
use crate::formats::tokens::Tokens;
use crate::{Result, SampleSet};

/// Columns that number things, and are values only by name.
const BOOKKEEPING: [&str; 6] = ["", "id", "index", "patch", "point id", "block name"];

/// `field` is the name of a column, the stem of several such as `v_x` and `v_y`, or a list with commas.
pub(in crate::formats) fn read_samples(text: &[u8], field: Option<&str>) -> Result<SampleSet> {
    let table = Tokens::read(text, |lines| read_rows(lines, field))?;
    let Table { name, points, columns, values } = table;
    match columns.len() {
        0 => SampleSet::of_heights(&name, &points),
        components => SampleSet::at_points(&name, points, components, values),
    }
}

#[derive(Default)]
struct Table {
    name: String,
    /// Those of the values; none for heights.
    columns: Vec<usize>,
    points: Vec<[f64; 3]>,
    values: Vec<f64>,
}

fn read_rows(lines: &mut Tokens, field: Option<&str>) -> Result<Table> {
    let mut table = Table::default();
    let Some(layout) = find_layout(lines, Wanted { axes: 2, has_values: true })? else {
        return Ok(table);
    };
    let mask = layout.names.iter().position(|name| name == MASK);
    let (mut cells, mut decimal_mark) = (Vec::new(), None);
    while let Some(line) = lines.whole_line() {
        layout.separator.split(line, &mut cells)?;
        if cells.is_empty() || is_comment(line) {
            continue;
        }
        // Empty cells at the end of a row are gone, and may be missing heights.
        if layout.separator != super::Separator::Blanks
            && cells.len() >= 2
            && cells.len() < layout.columns
        {
            cells.resize(layout.columns, b"");
        }
        layout.check_width(cells.len())?;
        if table.points.is_empty() {
            if layout.point.iter().all(|&column| is_unit(cells[column])) {
                continue;
            }
            (table.name, table.columns) = choose(&layout, &cells, field)?;
        }
        let mut number = |column: usize, may_lack: bool| match cells[column] {
            cell if may_lack && is_missing(cell) => Ok(f64::NAN),
            cell => cell_number(cell, &mut decimal_mark),
        };
        let is_masked = mask.map(|column| number(column, true)).transpose()? == Some(0.0);
        let mut point = [0.0; 3];
        for (axis, &column) in layout.point.iter().enumerate() {
            point[axis] = number(column, axis == 2 && table.columns.is_empty())?;
        }
        table.points.try_reserve(1)?;
        table.points.push(point);
        table.values.try_reserve(table.columns.len())?;
        for &column in &table.columns {
            table.values.push(if is_masked { f64::NAN } else { number(column, true)? });
        }
    }
    Ok(table)
}

fn is_missing(cell: &[u8]) -> bool {
    let words = ["", "-", "--", "na", "n/a", "#n/a", "null", "none"];
    match real_with_either_mark(cell) {
        Some(value) => !value.is_finite(),
        None => words.iter().any(|word| cell.eq_ignore_ascii_case(word.as_bytes())),
    }
}

/// The name and the columns of the values, with the `first` row to tell numbers from notes.
fn choose(layout: &Layout, first: &[&[u8]], field: Option<&str>) -> Result<(String, Vec<usize>)> {
    let name_of = |column: usize| {
        layout.names.get(column).cloned().unwrap_or_else(|| format!("{}", column + 1))
    };
    let others = (0..layout.columns).filter(|column| !layout.point.contains(column));
    let others: Vec<(usize, String)> = others.map(|column| (column, name_of(column))).collect();
    let those = |is_it: &dyn Fn(usize, &str) -> bool| {
        others
            .iter()
            .filter(|(column, name)| is_it(*column, name))
            .map(|other| other.0)
            .collect::<Vec<_>>()
    };
    let has_heights = layout.point.len() == 3;
    let Some(field) = field else {
        let columns = those(&|column, name| {
            let is_number =
                is_missing(first[column]) || real_with_either_mark(first[column]).is_some();
            is_number && !name.starts_with("vtk") && !BOOKKEEPING.contains(&&*name.to_lowercase())
        });
        ensure!(
            has_heights || !columns.is_empty(),
            Malformed,
            "the table has neither z nor values"
        );
        let name = match columns[..] {
            [] => HEIGHT.into(),
            [column] if !layout.names.is_empty() => name_of(column),
            _ => "values".into(),
        };
        return Ok((name, columns));
    };
    let named = |wanted: &str| {
        let is_part = |_, name: &str| {
            let rest =
                name.strip_prefix(wanted).unwrap_or("").trim_start_matches([':', '_', '.', ' ']);
            matches!(rest, "x" | "y" | "z" | "X" | "Y" | "Z") || rest.parse::<u16>().is_ok()
        };
        let ways = [
            those(&|_, name| name == wanted),
            those(&|_, name| name.eq_ignore_ascii_case(wanted)),
            those(&is_part),
        ];
        ways.into_iter().find(|columns| !columns.is_empty())
    };
    match named(field).or_else(|| {
        field
            .split(',')
            .map(|part| named(part.trim()))
            .collect::<Option<Vec<_>>>()
            .map(|all| all.concat())
    }) {
        Some(columns) => Ok((field.into(), columns)),
        None if has_heights && field.eq_ignore_ascii_case(HEIGHT) => {
            Ok((HEIGHT.into(), Vec::new()))
        }
        None => Err(no_such_field(field, others.iter().map(|other| &*other.1))),
    }
}
