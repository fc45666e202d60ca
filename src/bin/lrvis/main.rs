//! The command line: arguments in, one call to the library, results out.

mod bench;
mod convert;
mod doctor;
mod eval;
mod extract;
mod fit;
mod info;
mod input;
mod integrate;
mod parse;
mod pathlines;
mod picture;
mod render;
mod scalar;
mod streamlines;
mod terminal;
mod tracing;

use clap::{CommandFactory, Parser};
use std::process::ExitCode;

/// Draws and queries spline volumes and high-order VTK meshes as they are, without tessellating or
/// resampling them.
#[derive(Parser)]
#[command(version)]
enum Command {
    /// Describe a file: its patches, fields, time steps and look-ups.
    Info(info::Arguments),
    /// Write values and gradients at points.
    Eval(eval::Arguments),
    /// Draw a picture.
    Render(Box<render::Arguments>),
    /// Trace streamlines, and write or draw them.
    Streamlines(Box<streamlines::Arguments>),
    /// Trace pathlines or streaklines through time steps, and write or draw them.
    Pathlines(Box<pathlines::Arguments>),
    /// Write Bezier cells (.vtu), a resampled image (.vti) or the spline itself (.g2, .lr).
    Convert(convert::Arguments),
    /// Write isosurfaces, slices, the boundary or a clipped solid as a mesh.
    Extract(extract::Arguments),
    /// Write the volume or area, and the integrals of the fields.
    Integrate(integrate::Arguments),
    /// Fit an LR spline to an image, a mesh or a table of points.
    Fit(fit::Arguments),
    /// Time frames, points and streamlines with every look-up.
    Bench(Box<bench::Arguments>),
    /// List the GPUs, check the chosen one against the CPU, and print a report.
    Doctor(doctor::Arguments),
}

/// Ends the program as clap does on wrong usage.
fn wrong_usage(message: impl std::fmt::Display) -> ! {
    Command::command().error(clap::error::ErrorKind::ValueValidation, message).exit()
}

fn main() -> ExitCode {
    let command = Command::parse();
    let terminal = terminal::Terminal::set_up();
    let result = match command {
        Command::Info(arguments) => arguments.run(),
        Command::Eval(arguments) => arguments.run(),
        Command::Render(arguments) => arguments.run(),
        Command::Streamlines(arguments) => arguments.run(),
        Command::Pathlines(arguments) => arguments.run(),
        Command::Convert(arguments) => arguments.run(),
        Command::Extract(arguments) => arguments.run(),
        Command::Integrate(arguments) => arguments.run(),
        Command::Fit(arguments) => arguments.run(),
        Command::Bench(arguments) => arguments.run(),
        Command::Doctor(arguments) => arguments.run(),
    };
    terminal.finish(result)
}
