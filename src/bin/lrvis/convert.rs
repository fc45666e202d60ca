//! `lrvis convert`.

use super::input::Input;
use super::parse;
use lrvis::{CellGrid, CellKind, ImageGrid, Result};
use std::path::PathBuf;

#[derive(Clone, Copy, clap::ValueEnum)]
enum Cells {
    /// Exact.
    Bezier,
    /// Light, and exact at the corners.
    Linear,
}

#[derive(clap::Args)]
pub struct Arguments {
    /// The file to write. A VTK file gets all fields, unless --field names one; a spline file gets
    /// one, and may end in .gz.
    #[arg(short, long, value_name = "OUT.{vtu,vti,g2,lr}")]
    output: PathBuf,
    /// Points of a .vti along each axis [default: 128 along the longest].
    #[arg(long, value_name = "NX,NY,NZ", value_parser = parse::counts::<3>)]
    dimensions: Option<[u32; 3]>,
    /// The cells of a .vtu.
    #[arg(long, default_value = "bezier")]
    cells: Cells,
    /// Give a .vtu linear cells, so many that positions are within this share of the diagonal, and values
    /// within this share of their range.
    #[arg(long, value_name = "E", conflicts_with = "cells")]
    tolerance: Option<f64>,
    #[command(flatten)]
    input: Input,
}

impl Arguments {
    pub fn run(self) -> Result<()> {
        let format = parse::extension(&self.output, &["vtu", "vti", "g2", "lr", "gz"]);
        let model = self.input.model()?;
        if !format.starts_with("vt") {
            return model.save(&self.output, self.input.field.as_deref(), self.input.time_step);
        }
        let fields = self.input.fields(&model)?;
        if format == "vtu" {
            let kind =
                if let Cells::Bezier = self.cells { CellKind::Bezier } else { CellKind::Linear };
            let grid = match self.tolerance {
                Some(tolerance) => CellGrid::refined(&fields, tolerance),
                None => CellGrid::with_figures(&fields, kind),
            };
            return grid?.save_vtu(&self.output);
        }
        let bounds = fields[0].bounds();
        let dimensions = self
            .dimensions
            .map_or(ImageGrid::dimensions_for(&bounds, 128), |counts| counts.map(|n| n as usize));
        ImageGrid::sample(&self.input.device()?, &fields, bounds, dimensions)?
            .save_vti(&self.output)
    }
}
