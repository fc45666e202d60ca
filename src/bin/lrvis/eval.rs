//! `lrvis eval`.

use super::input::Input;
use super::terminal::write_result;
use lrvis::{Points, ProbeOptions, Result, formats};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    /// A table with the columns x,y,z (or no header), or u,v,w and an optional patch. A surface needs
    /// no w, and in z = 0 no z.
    #[arg(long, value_name = "P.csv")]
    points: PathBuf,
    /// Add the derivatives.
    #[arg(long)]
    gradient: bool,
    /// Add the patch and the parameters of each position.
    #[arg(long)]
    locate: bool,
    /// The table to write [default: standard output].
    #[arg(short, long, value_name = "OUT.csv")]
    output: Option<PathBuf>,
    #[command(flatten)]
    input: Input,
}

impl Arguments {
    pub fn run(self) -> Result<()> {
        let field = self.input.field(&self.input.model()?)?;
        let table = formats::read_points_for(&self.points, &field)?;
        let points = match &table.patches {
            Some(patches) => Points::Parameters(&table.points, Some(patches)),
            None => Points::Positions(&table.points),
        };
        let mut options = ProbeOptions::default();
        (options.gradients, options.locations) =
            (self.gradient, self.locate && table.patches.is_none());
        let samples = self.input.device()?.probe(&field, points, options)?;
        write_result(self.output.as_deref(), |out| {
            formats::write_samples_for(out, points, options, &field, &samples)
        })
    }
}
