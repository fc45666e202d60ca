//! The command line: arguments in, one call to the library, results out. The Python package has it as a
//! module, which is why paths in this folder start with `super`.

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
use lrvis::{Error, ErrorKind, Result};
use std::ffi::OsString;
use std::path::Path;
use std::process::ExitCode;

/// Draws and queries spline volumes and high-order VTK meshes as they are, without tessellating or
/// resampling them.
#[derive(Parser)]
#[command(name = "lrvis", version)]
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
    /// Print the path of the Python plugin for ParaView.
    ParaviewPlugin,
}

/// Ends the program as clap does on wrong usage.
fn wrong_usage(message: impl std::fmt::Display) -> ! {
    Command::command().error(clap::error::ErrorKind::ValueValidation, message).exit()
}

fn print_path(plugin: Option<&Path>) -> Result<()> {
    let missing =
        "that plugin comes with the Python package: install it with pip, and run its lrvis";
    let path = plugin.ok_or(Error::new(ErrorKind::Unsupported, missing))?;
    terminal::write_result(None, |out| Ok(writeln!(out, "{}", path.display())?))
}

fn main() -> ExitCode {
    ExitCode::from(run(std::env::args_os(), None))
}

/// Returns the exit code. Only the Python package has a `paraview_plugin`.
pub fn run(arguments: impl IntoIterator<Item = OsString>, paraview_plugin: Option<&Path>) -> u8 {
    let command = Command::parse_from(arguments);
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
        Command::ParaviewPlugin => print_path(paraview_plugin),
    };
    terminal.finish(result)
}
