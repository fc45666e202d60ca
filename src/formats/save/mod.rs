//! Writing splines as `.g2` and `.lr`.

mod layout;
#[cfg(test)]
mod tests;

use super::tokens::Real;
use super::write_file;
use crate::base::runtime;
use crate::spline::{BSplines, Functions};
use crate::{Model, Result, Spline};
use flate2::{Compression, write::GzEncoder};
use layout::Layout;
use rayon::prelude::*;
use std::ffi::OsStr;
use std::fmt::Display;
use std::io::{BufWriter, Write};
use std::path::Path;

/// The lines that one task formats, and the tasks whose text is in memory at once.
const LINES_PER_TASK: usize = 1024;
const TASKS_AT_ONCE: usize = 64;

type PatchWriter = fn(&mut dyn Write, &Spline) -> Result<()>;

impl Model {
    /// Writes the patches of one of [`Self::fields`] at `step`, as `.g2` or `.lr` by the extension
    /// of `path`, which `.gz` may follow. The file appears whole or not at all.
    ///
    /// Both formats take tensor-product and LR B-splines, and only `.g2` takes weights. Neither
    /// has room for a field's geometry: save that to a file of its own.
    pub fn save(&self, path: impl AsRef<Path>, name: Option<&str>, step: usize) -> Result<()> {
        let field = self.field_index(name)?;
        let (name, all) = (&self.fields()[field].name, self.patch_count());
        let patches = self.splines(Some(name), step)?;
        if patches.len() < all {
            log::warn!(
                "{name} is on {} of {all} patches; the file numbers them anew",
                patches.len()
            );
        }
        write_splines(path.as_ref(), &patches)
    }
}

/// Writes `patches` in the format that the extension of `path` names.
pub(crate) fn write_splines(path: &Path, patches: &[Spline]) -> Result<()> {
    let extension =
        |path: &Path| path.extension().and_then(OsStr::to_str).map(str::to_ascii_lowercase);
    let zipped = extension(path).as_deref() == Some("gz");
    let write_patch: PatchWriter =
        match extension(&if zipped { path.with_extension("") } else { path.into() }).as_deref() {
            Some("g2") => write_g2,
            Some("lr") => write_lr,
            _ => {
                return Err(error!(
                    Argument,
                    "{}: splines are saved as .g2 or .lr",
                    path.display()
                ));
            }
        };
    let write_all = |out: &mut dyn Write| {
        let located = |(index, patch): (usize, &Spline)| {
            let written = tidied(patch).and_then(|patch| write_patch(out, &patch));
            written.map_err(|error| error.at(format_args!("patch {index}")))
        };
        patches.iter().enumerate().try_for_each(located)
    };
    let write = |out: &mut dyn Write| {
        if !zipped {
            return write_all(out);
        }
        let mut packer = BufWriter::new(GzEncoder::new(out, Compression::default()));
        write_all(&mut packer)?;
        packer.into_inner().map_err(|failure| failure.into_error())?.finish()?;
        Ok(())
    };
    runtime::run(|_| write_file(path, write))
}

/// Writes `count` lines in order, which all threads format.
fn write_each(
    out: &mut dyn Write,
    count: usize,
    line: impl Fn(&mut Vec<u8>, usize) -> std::io::Result<()> + Sync,
) -> Result<()> {
    let text_from = |&start: &usize| {
        let mut text = Vec::new();
        (start..count.min(start + LINES_PER_TASK)).try_for_each(|index| line(&mut text, index))?;
        Ok(text)
    };
    for starts in Vec::from_iter((0..count).step_by(LINES_PER_TASK)).chunks(TASKS_AT_ONCE) {
        let texts: Vec<Vec<u8>> = starts.par_iter().map(text_from).collect::<Result<_>>()?;
        texts.iter().try_for_each(|text| out.write_all(text))?;
    }
    Ok(())
}

/// `spline` as the LR libraries need it. The mesh rectangles are recovered from the faces of elements,
/// so no knot may pass through one; and of functions with the same knots they read only one.
fn tidied(spline: &Spline) -> Result<Spline> {
    let spline = Spline { basis: spline.basis.with_split_elements()?, ..spline.clone() };
    spline.without_repeated_functions()
}

/// The B-splines of `spline`, and their full knot vectors if they form a tensor product.
fn b_splines(spline: &Spline) -> Result<(&BSplines, Option<&[Vec<f64>; 3]>)> {
    let kind = match &*spline.basis.functions {
        Functions::BSplines { list, tensor } if !list.hierarchical => {
            return Ok((list, tensor.as_ref()));
        }
        Functions::BSplines { .. } => "a hierarchical spline",
        Functions::Bernstein => "a separate polynomial or constant per element",
    };
    Err(error!(
        Unsupported,
        "this is {kind}, but the format holds only tensor-product and LR B-splines"
    ))
}

/// Displays items with a separator between them.
struct Joined<I>(I, &'static str);

impl<I: Iterator<Item: Display> + Clone> Display for Joined<I> {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.0.clone().enumerate().try_for_each(|(index, item)| {
            out.write_str(if index == 0 { "" } else { self.1 })?;
            item.fmt(out)
        })
    }
}

fn reals(values: &[f64]) -> impl Display {
    Joined(values.iter().copied().map(Real), " ")
}

fn axes_of(spline: &Spline) -> usize {
    if spline.basis.is_surface { 2 } else { 3 }
}

fn write_g2(out: &mut dyn Write, spline: &Spline) -> Result<()> {
    match b_splines(spline)? {
        (_, Some(knots)) => write_tensor(out, spline, &knots[..axes_of(spline)]),
        (list, None) => write_gotools_lr(out, spline, &Layout::new(&spline.basis.mesh, list)?),
    }
}

fn write_tensor(out: &mut dyn Write, spline: &Spline, knots: &[Vec<f64>]) -> Result<()> {
    let (components, rational) = (spline.components, usize::from(spline.basis.weights.is_some()));
    let class = if spline.basis.is_surface { 200 } else { 700 };
    writeln!(out, "{class} 1 0 0\n{components} {rational}")?;
    for (knots, p) in knots.iter().zip(spline.basis.degree) {
        writeln!(out, "{} {}\n{}", knots.len() - p - 1, p + 1, reals(knots))?;
    }
    for point in spline.homogeneous_controls().chunks_exact(components + rational) {
        writeln!(out, "{}", reals(point))?;
    }
    Ok(())
}

fn write_gotools_lr(out: &mut dyn Write, spline: &Spline, layout: &Layout) -> Result<()> {
    let (components, weights, knots) =
        (spline.components, spline.basis.weights(), &layout.mesh.knots[..axes_of(spline)]);
    let rational = usize::from(weights.is_some());
    // GoTools takes knots for equal that are closer than this tolerance.
    let spans = knots.iter().flat_map(|knots| knots.windows(2).map(|pair| pair[1] - pair[0]));
    let class = if spline.basis.is_surface { 293 } else { 793 };
    writeln!(out, "{class} 1 0 0\n{rational} {}", Real(spans.fold(1e-8, f64::min) / 100.0))?;
    for knots in knots {
        writeln!(out, "{} {}", knots.len(), reals(knots))?;
    }
    for (axis, knots) in knots.iter().enumerate() {
        writeln!(out, "{}", knots.len())?;
        let write = if spline.basis.is_surface { write_lines } else { write_planes };
        write(out, layout, axis)?;
    }
    writeln!(out, "{}", layout.list.functions.len())?;
    let coefficients = spline.coefficients();
    write_each(out, layout.list.functions.len(), |out, function| {
        let point = &coefficients[function * components..][..components];
        // Gamma goes into the weight, or without weights into the coefficients.
        let gamma = layout.list.scales[function];
        let (factor, weight) =
            weights.map_or((gamma, 1.0), |weights| (1.0, gamma * weights[function]));
        let point = Joined(point.iter().map(|value| Real(value * factor)), " ");
        write!(out, "{components} {rational}  {point}  {}", reals(&[gamma, weight]))?;
        for local in &layout.knots(function)[..knots.len()] {
            write!(out, "  {} {}", local.len(), Joined(local.iter(), " "))?;
        }
        writeln!(out)
    })
}

fn write_planes(out: &mut dyn Write, layout: &Layout, axis: usize) -> Result<()> {
    for plane in layout.planes(axis)? {
        write!(out, "{}", plane.len())?;
        for (r, multiplicity) in plane {
            write!(out, "  {} {} {} {} {multiplicity}", r.low[0], r.low[1], r.high[0], r.high[1])?;
        }
        writeln!(out)?;
    }
    Ok(())
}

fn write_lines(out: &mut dyn Write, layout: &Layout, axis: usize) -> Result<()> {
    for line in layout.lines(axis) {
        write!(out, "{}", line.len())?;
        for (start, multiplicity) in line {
            write!(out, "  {start} {multiplicity}")?;
        }
        writeln!(out)?;
    }
    Ok(())
}

fn write_lr(out: &mut dyn Write, spline: &Spline) -> Result<()> {
    ensure!(
        spline.basis.weights.is_none(),
        Unsupported,
        "the spline is rational, but .lr has no weights; save it as .g2"
    );
    let (mesh, list, components) = (&spline.basis.mesh, b_splines(spline)?.0, spline.components);
    let (layout, axes) = (Layout::new(mesh, list)?, axes_of(spline));
    let planes = (0..axes).map(|axis| layout.planes(axis)).collect::<Result<Vec<_>>>()?;
    let orders = list.degree.map(|p| p + 1);
    let counts = [
        list.functions.len(),
        planes.iter().flatten().flatten().count(),
        mesh.len(),
        components,
        0,
    ];
    let (kind, columns, walls) = match axes {
        2 => ("SURFACE", "p1\tp2", "lines"),
        _ => ("VOLUME", "p1\tp2\tp3", "rectangles"),
    };
    writeln!(out, "# LRSPLINE {kind}\n#\t{columns}\tNbasis\tNline\tNel\tdim\trat")?;
    writeln!(out, "\t{}\n# Basis functions:", Joined(orders[..axes].iter().chain(&counts), "\t"))?;
    let coefficients = spline.coefficients();
    write_each(out, list.functions.len(), |out, function| {
        let point = &coefficients[function * components..][..components];
        let knots = (0..axes).map(|axis| reals(list.window(axis, list.functions[function][axis])));
        let (knots, gamma) = (Joined(knots, "] x ["), Real(list.scales[function]));
        writeln!(out, "{function}: [{knots}] {} ({gamma})", reals(point))
    })?;
    let corner = |at: [u32; 3]| [0, 1, 2].map(|axis| Real(mesh.knots[axis][at[axis] as usize]));
    writeln!(out, "# Mesh {walls}:")?;
    for (axis, planes) in planes.iter().enumerate() {
        for (rectangles, plane) in planes.iter().zip(0..) {
            for (rectangle, multiplicity) in rectangles {
                let [[a, b, c], [x, y, z]] =
                    [rectangle.low, rectangle.high].map(|[first, second]| {
                        let mut at = [plane, first, second];
                        at.rotate_right(axis);
                        corner(at)
                    });
                match (axes, axis) {
                    (2, 0) => write!(out, "{a} x [{b}, {y}]")?,
                    (2, _) => write!(out, "[{a}, {x}] x {b}")?,
                    _ => write!(out, "[{a}, {x}] x [{b}, {y}] x [{c}, {z}]")?,
                }
                writeln!(out, " ({multiplicity})")?;
            }
        }
    }
    writeln!(out, "# Elements:")?;
    let (cells, members) = (mesh.given_cells(), layout.members(0..list.functions.len() as u32)?);
    write_each(out, cells.len(), |out, element| {
        let (cell, members) = (cells[element], &members[element]);
        let [low, high] =
            [cell.low, cell.high].map(|at| Joined(corner(at).into_iter().take(axes), ", "));
        let members = Joined(members.iter(), ", ");
        writeln!(out, "{element} [{axes}] : ({low}) x ({high}) {{{members}}}")
    })
}
