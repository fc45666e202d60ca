//! `lrvis fit`.

use super::input::Threads;
use super::parse;
use super::terminal::write_result;
use lrvis::{Fit, FitOptions, Result, SampleSet};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    /// A .vti, a VTK file of cells, or a table with x,y,z and value columns. Without values, z is a height.
    samples: PathBuf,
    /// The file to write, which may end in .gz.
    #[arg(short, long, value_name = "OUT.{lr,g2}")]
    output: PathBuf,
    /// The array to fit; or columns, as a name, a stem or A,B,C [default: the active array, or all columns].
    #[arg(long, value_name = "NAME")]
    field: Option<String>,
    /// The greatest error at any sample, in the field's units [default: 1% of its range].
    #[arg(long, value_name = "E", value_parser = parse::not_negative)]
    tolerance: Option<f64>,
    /// The degree along each axis.
    #[arg(long, value_name = "P", default_value_t = FitOptions::default().degree as u64, value_parser = clap::value_parser!(u64).range(1..=lrvis::limits::MAX_FIT_DEGREE as u64))]
    degree: u64,
    /// Use no more functions than this, even if the tolerance is then missed.
    #[arg(long, value_name = "N")]
    max_functions: Option<usize>,
    /// Taken as by the other commands, but a fit always runs on the CPU.
    #[arg(long, value_parser = ["auto", "cpu"], hide = true)]
    device: Option<String>,
    #[command(flatten)]
    threads: Threads,
}

impl Arguments {
    pub fn run(self) -> Result<()> {
        let is_zipped = parse::extension(&self.output, &["lr", "g2", "gz"]) == "gz";
        let plain = if is_zipped { self.output.with_extension("") } else { self.output.clone() };
        parse::extension(&plain, &["lr", "g2"]);
        self.threads.apply();
        let mut options = FitOptions::default();
        (options.tolerance, options.degree) = (self.tolerance, self.degree as usize);
        options.max_functions = self.max_functions;
        let fit = Fit::new(&SampleSet::open(&self.samples, self.field.as_deref())?, &options)?;
        fit.model()?.save(&self.output, None, 0)?;
        write_result(None, |out| {
            let basis = fit.spline.basis();
            writeln!(out, "samples:        {}", fit.sample_count)?;
            writeln!(out, "functions:      {}", basis.function_count())?;
            writeln!(out, "elements:       {}", basis.element_count())?;
            writeln!(out, "compression:    {:.2}", fit.compression())?;
            writeln!(out, "tolerance:      {:.6e}", fit.tolerance)?;
            writeln!(out, "greatest error: {:.6e}", fit.greatest_error)?;
            writeln!(out, "mean error:     {:.6e}", fit.mean_error)?;
            Ok(writeln!(out, "misses:         {}", fit.miss_count)?)
        })
    }
}
