//! Streamlines as `.vtp` and as a table.

use super::csv::write_numbers;
use super::vtk::Document;
use crate::{DataArray, Lines, Result};
use std::io::Write;
use std::path::Path;

impl Lines {
    /// Writes a `.csv` file if the path ends so, and else a `.vtp` file.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        match path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("csv")) {
            true => super::write_file(path, |out| self.write_csv(out)),
            false => self.save_vtp(path),
        }
    }

    /// Writes a row per point: `line,t,x,y,z`, the velocity, the speed, the vorticity, the other
    /// fields, and `end`, which is 0 except on an end of a line.
    pub fn write_csv(&self, out: &mut dyn Write) -> Result<()> {
        let columns = |array: &DataArray| -> String {
            let name = |i| {
                if array.components == 1 {
                    array.name.clone()
                } else {
                    format!("{}:{i}", array.name)
                }
            };
            (0..array.components).map(|i| format!(",{}", quoted(&name(i)))).collect()
        };
        let extra: String = self.arrays.iter().map(columns).collect();
        writeln!(
            out,
            "line,t,x,y,z,vx,vy,vz,speed,vorticity_x,vorticity_y,vorticity_z{extra},end"
        )?;
        for (line, range) in self.ranges().enumerate() {
            for i in range.clone() {
                let own = [
                    &[self.seed_of(line) as f64, self.times[i]][..],
                    &self.points[i],
                    &self.velocities[i],
                    &[self.speeds[i]],
                    &self.vorticities[i],
                ];
                let extra = self
                    .arrays
                    .iter()
                    .flat_map(|array| &array.values[i * array.components..][..array.components]);
                let first = self.backward_endings.get(line).filter(|_| i == range.start);
                let ending = if i + 1 == range.end { Some(&self.endings[line]) } else { first };
                write_numbers(
                    out,
                    own.into_iter()
                        .flatten()
                        .chain(extra)
                        .copied()
                        .chain([ending.map_or(0.0, |&ending| ending.code().into())]),
                )?;
            }
        }
        Ok(())
    }

    /// Lines of fewer than two points are left out, as VTK has no such polylines.
    fn save_vtp(&self, path: &Path) -> Result<()> {
        let kept: Vec<_> = self.ranges().enumerate().filter(|(_, range)| range.len() > 1).collect();
        let (mut file, points, lines) = (Document::default(), self.points.len(), kept.len());
        file.line(&format!(
            "<PolyData>\n<Piece NumberOfPoints=\"{points}\" NumberOfLines=\"{lines}\">"
        ));
        file.line(r#"<PointData Scalars="Speed" Vectors="Velocity">"#);
        file.array("Velocity", 3, self.velocities.as_flattened());
        file.array("Speed", 1, &self.speeds);
        file.array("IntegrationTime", 1, &self.times);
        file.array("Vorticity", 3, self.vorticities.as_flattened());
        self.arrays
            .iter()
            .for_each(|array| file.array(&array.name, array.components, &array.values));
        file.line("</PointData>\n<CellData>");
        let per_line = |value: &dyn Fn(usize) -> i32| {
            kept.iter().map(|(line, _)| value(*line)).collect::<Vec<_>>()
        };
        file.array("SeedIds", 1, per_line(&|line| self.seed_of(line) as i32));
        file.array("ReasonForTermination", 1, per_line(&|line| self.endings[line].vtk_reason()));
        file.array("Ending", 1, per_line(&|line| self.endings[line].code()));
        if !self.backward_endings.is_empty() {
            file.array("BackwardEnding", 1, per_line(&|line| self.backward_endings[line].code()));
        }
        file.line("</CellData>");
        file.points(&self.points);
        file.line("<Lines>");
        file.array(
            "connectivity",
            1,
            kept.iter().flat_map(|(_, range)| range.clone()).map(|i| i as i64).collect::<Vec<_>>(),
        );
        let ends = kept.iter().scan(0, |end, (_, range)| {
            *end += range.len() as i64;
            Some(*end)
        });
        file.array("offsets", 1, ends.collect::<Vec<_>>());
        file.line("</Lines>");
        file.save(path, "PolyData")
    }
}

/// A name as one cell of a table, which a spreadsheet will not take for a formula.
fn quoted(name: &str) -> String {
    let name = name.replace(char::is_control, " ");
    let name = if name.starts_with(['=', '+', '-', '@']) { format!("'{name}") } else { name };
    if name.contains([',', ';', '"']) { format!("\"{}\"", name.replace('"', "\"\"")) } else { name }
}
