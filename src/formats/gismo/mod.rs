//! G+Smo XML: tensor-product, NURBS and hierarchical volumes.

mod hierarchy;
mod levels;
#[cfg(test)]
mod tests;

use super::SplineFile;
use super::input::try_with_capacity;
use super::knots::close_slivers;
use super::patches::{checked_components, degree_of_order, push_patch, tensor_basis};
use super::tokens::quote;
use super::xml::{self, at, child, children, locate};
use crate::limits::MAX_LEVEL;
use crate::spline::rectangles::Budget;
use crate::spline::{AXES, Cell, tidy_knot_vector};
use crate::{Result, Spline};
use hierarchy::{Allowance, Hierarchy, Region};
use levels::Axis;
use roxmltree::Node;
use std::collections::{BTreeSet, HashMap};

pub(super) fn check_root(name: &str) -> Result<()> {
    let quoted = quote(name.as_bytes());
    ensure!(name == "xml", Unsupported, "this is XML, but not G+Smo's: its root is {quoted}");
    Ok(())
}

pub(super) fn read(root: Node) -> Result<SplineFile> {
    check_root(root.tag_name().name())?;
    let (mut patches, mut skipped) = (Vec::new(), BTreeSet::new());
    let (mut budget, mut allowance) = (Budget::default(), Allowance::default());
    for geometry in chosen_geometries(root)? {
        let kind = geometry.attribute("type").unwrap_or_default();
        if let Some(shape) = other_shape(kind) {
            skipped.insert(format!("{shape} ({})", quote(kind.as_bytes())));
            continue;
        }
        let patch = read_volume(geometry, kind, &mut budget, &mut allowance)?;
        push_patch(&mut patches, patch)?;
    }
    ensure!(!patches.is_empty() || !skipped.is_empty(), Unsupported, "the file has no <Geometry>");
    let skipped = skipped.into_iter().take(8).collect::<Vec<_>>().join(", ");
    ensure!(!patches.is_empty(), Unsupported, "the file has no volume, only: {skipped}");
    if !skipped.is_empty() {
        log::warn!("skipped geometries that are not volumes: {skipped}");
    }
    Ok(SplineFile { format: "gismo", patches, never_geometry: false })
}

/// What a type of geometry is, if it is known to be no volume.
fn other_shape(kind: &str) -> Option<&'static str> {
    match kind {
        "BSpline" | "Nurbs" => Some("spline curve"),
        _ if kind.ends_with('1') => Some("spline curve"),
        _ if kind.ends_with('2') => Some("2D spline surface"),
        _ if kind.ends_with('4') => Some("4D spline"),
        _ => None,
    }
}

/// The patches of the first `MultiPatch` of volumes in its order; without one, every geometry.
fn chosen_geometries<'a, 'text>(root: Node<'a, 'text>) -> Result<Vec<Node<'a, 'text>>> {
    let of_volumes = |set: &Node| set.attribute("parDim").is_none_or(|axes| axes.trim() == "3");
    let mut sets = children(root, "MultiPatch").filter(of_volumes);
    let Some(set) = sets.next() else { return Ok(children(root, "Geometry").collect()) };
    let list = child(set, "patches")?;
    let ids = xml::integers(list)?;
    let mut unused = HashMap::new();
    for geometry in children(root, "Geometry").filter(|geometry| geometry.has_attribute("id")) {
        let id = xml::integer(geometry, "id")?;
        if unused.insert(id, geometry).is_some() {
            return Err(locate(geometry, error!(Malformed, "two geometries have the id {id}")));
        }
    }
    let mut take = |id| {
        unused
            .remove(&id)
            .ok_or_else(|| error!(Malformed, "no geometry has the id {id}, or it is listed twice"))
    };
    let chosen: Vec<Node> = at(list, || match (list.attribute("type"), &ids[..]) {
        (Some("id_range"), &[first, last]) if first <= last => {
            (first..=last).map(&mut take).collect()
        }
        (Some("id_index"), [_, ..]) => ids.iter().copied().map(&mut take).collect(),
        _ => Err(error!(Malformed, "<patches> is neither an id_range of two ids nor an id_index")),
    })?;
    let left = children(root, "Geometry").count() - chosen.len();
    if left > 0 {
        log::warn!("skipped {left} geometries that are not in the first MultiPatch");
    }
    Ok(chosen)
}

fn read_volume(
    geometry: Node,
    kind: &str,
    budget: &mut Budget,
    allowance: &mut Allowance,
) -> Result<Spline> {
    at(geometry, || {
        let known = ["TensorBSpline3", "TensorNurbs3", "HBSpline3", "THBSpline3"].contains(&kind);
        ensure!(known, Unsupported, "the type of geometry {} is not known", quote(kind.as_bytes()));
        let moved = children(geometry, "transform").next().is_some();
        ensure!(!moved, Unsupported, "a <transform> cannot be read; let G+Smo write the file anew");
        Ok(())
    })?;
    let (basis, coefs) = (child(geometry, "Basis")?, child(geometry, "coefs")?);
    let (components, coefficients) = read_coefficients(coefs)?;
    let rows = coefficients.len() / components;
    let tensor = if kind == "TensorBSpline3" { basis } else { child(basis, "Basis")? };
    let (degree, knots) = read_knots(tensor, rows)?;
    if kind.contains("HB") {
        let axes = at(basis, || hierarchical_axes(basis, degree, &knots))?;
        let regions: Vec<Region> =
            children(basis, "box").map(|node| read_region(node, &axes)).collect::<Result<_>>()?;
        let hierarchy = at(basis, || Hierarchy::new(axes, &regions, rows, allowance))?;
        at(basis, || budget.take_elements(hierarchy.element_count()))?;
        return at(coefs, || hierarchy.spline(components, coefficients, kind == "THBSpline3"));
    }
    let counts = (0..3).map(|a| knots[a].len() - degree[a] - 1);
    at(coefs, || check_rows(rows, counts.fold(1, usize::saturating_mul)))?;
    let mut functions = at(tensor, || tensor_basis(degree, &knots, budget))?;
    if kind == "TensorNurbs3" {
        let node = child(basis, "weights")?;
        let weights = read_reals(node)?;
        functions = at(node, || functions.with_weights(weights))?;
    }
    at(coefs, || Spline::new(functions, components, coefficients))
}

fn check_rows(rows: usize, functions: usize) -> Result<()> {
    ensure!(
        rows == functions,
        Malformed,
        "{rows} rows of coefficients do not fit {functions} functions"
    );
    Ok(())
}

fn read_reals(node: Node) -> Result<Vec<f64>> {
    match node.attribute("format").filter(|format| !format.eq_ignore_ascii_case("ascii")) {
        None => xml::reals(node),
        Some(format) => Err(locate(
            node,
            error!(
                Unsupported,
                "numbers in the format {} cannot be read; write them as ASCII",
                quote(format.as_bytes())
            ),
        )),
    }
}

/// The number of components, and the coefficients function by function.
fn read_coefficients(coefs: Node) -> Result<(usize, Vec<f64>)> {
    let (stated, numbers) = (xml::integer(coefs, "geoDim")?, read_reals(coefs)?);
    at(coefs, || {
        let (components, count) = (checked_components(stated)?, numbers.len());
        ensure!(
            count.is_multiple_of(components),
            Malformed,
            "{count} coefficients do not make rows of {components}"
        );
        if coefs.attribute("order") != Some("coordinates") {
            return Ok((components, numbers));
        }
        let mut rows = try_with_capacity(count)?;
        rows.extend(
            (0..count).map(|i| numbers[i % components * (count / components) + i / components]),
        );
        Ok((components, rows))
    })
}

/// The degrees and full knot vectors of a tensor basis. `rows` bounds the functions along an axis.
fn read_knots(tensor: Node, rows: usize) -> Result<([usize; 3], [Vec<f64>; 3])> {
    let axes: Vec<Node> = children(tensor, "Basis").collect();
    let found = axes.len();
    if found != 3 {
        return Err(locate(tensor, error!(Malformed, "the basis has {found} axes, not 3")));
    }
    let (mut degree, mut knots) = ([0; 3], <[Vec<f64>; 3]>::default());
    for (axis, node) in axes.into_iter().enumerate() {
        let vector = child(node, "KnotVector")?;
        let order = xml::integer(vector, "degree")?.saturating_add(1);
        degree[axis] = at(vector, || degree_of_order(order))?;
        knots[axis] = match vector.attribute("mode") {
            Some("uniform") => {
                let count = xml::integer(vector, "csize")?;
                at(vector, || uniform_knots(degree[axis], count, rows))?
            }
            _ => read_reals(vector)?,
        };
        close_slivers(&mut knots[axis], degree[axis]);
        at(vector, || tidy_knot_vector(axis, degree[axis], &mut knots[axis]))?;
    }
    Ok((degree, knots))
}

fn uniform_knots(degree: usize, functions: usize, rows: usize) -> Result<Vec<f64>> {
    let fits = (degree + 1..=rows).contains(&functions);
    ensure!(
        fits,
        Malformed,
        "the csize {functions} does not fit degree {degree} and {rows} rows of coefficients"
    );
    let knot =
        |i: usize| (i.clamp(degree, functions) - degree) as f64 / (functions - degree) as f64;
    Ok((0..=functions + degree).map(knot).collect())
}

fn hierarchical_axes(basis: Node, degree: [usize; 3], knots: &[Vec<f64>; 3]) -> Result<[Axis; 3]> {
    let manual = basis.attribute("manualLevels") == Some("true");
    ensure!(!manual, Unsupported, "manualLevels cannot be read, only levels that halve each span");
    for ((knots, p), name) in knots.iter().zip(degree).zip(AXES) {
        let runs: Vec<usize> = knots.chunk_by(|a, b| a == b).map(<[f64]>::len).collect();
        let clamped = runs[0] == p + 1 && runs[runs.len() - 1] == p + 1;
        let proper = clamped && runs.iter().all(|&run| run <= p + 1);
        ensure!(
            proper,
            Unsupported,
            "the {name} knots of a hierarchy must repeat {} times at each end, and nowhere more",
            p + 1
        );
    }
    Ok([0, 1, 2].map(|a| Axis::new(degree[a], &knots[a])))
}

fn read_region(node: Node, axes: &[Axis; 3]) -> Result<Region> {
    let (level, numbers) = (xml::integer(node, "level")?, xml::integers(node)?);
    at(node, || {
        ensure!(level <= MAX_LEVEL, Limit, "level {level} is past the limit of {MAX_LEVEL}");
        ensure!(
            axes.iter().all(|axis| axis.can_reach(level)),
            Limit,
            "level {level} is past the limit of 2^32 knots along an axis"
        );
        ensure!(numbers.len() == 6, Malformed, "a box has {} numbers, not 6", numbers.len());
        let mut cells = Cell::default();
        for a in 0..3 {
            let (low, high, end) =
                (numbers[a], numbers[3 + a], (axes[a].spans() as usize) << level);
            ensure!(
                low < high && high <= end,
                Malformed,
                "a box runs from {low} to {high} along {}, which has {end} spans at level {level}",
                AXES[a]
            );
            (cells.low[a], cells.high[a]) = (low as u32, high as u32);
        }
        Ok(Region { level, cells })
    })
}
