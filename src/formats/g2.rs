//! GoTools `.g2`: LR volumes (class 793) and tensor-product volumes (class 700).

use super::SplineFile;
use super::input::try_with_capacity;
use super::patches::{check_function_count, checked_components, degree_of_order, push_patch};
use super::tokens::Tokens;
use crate::limits::MAX_ELEMENTS;
use crate::spline::rectangles::{self, Budget, Rectangle};
use crate::spline::{AXES, BSplines, Mesh};
use crate::{Basis, Result, Spline};
use std::collections::BTreeSet;

const CURVE: usize = 100;
const SURFACE: usize = 200;
const TENSOR_VOLUME: usize = 700;
const LR_VOLUME: usize = 793;

/// Whether `text` starts with a class number and a version.
pub(super) fn recognises(text: &[u8]) -> bool {
    let mut tokens = Tokens::new(text);
    let class = tokens.integer("").unwrap_or(0);
    (100..1000).contains(&class) && (tokens.at_end() || tokens.integer("").is_ok())
}

pub(super) fn read(tokens: &mut Tokens) -> Result<SplineFile> {
    let mut file = SplineFile { format: "g2", patches: Vec::new(), never_geometry: false };
    let (mut budget, mut skipped) = (Budget::default(), BTreeSet::new());
    while !tokens.at_end() {
        let class = read_head(tokens)?;
        let patch = match class {
            TENSOR_VOLUME => read_tensor_volume(tokens, &mut budget)?,
            LR_VOLUME => read_lr_volume(tokens, &mut budget)?,
            _ => {
                skip_object(tokens, class)?;
                skipped.insert(class);
                continue;
            }
        };
        file.never_geometry |= class == LR_VOLUME;
        push_patch(&mut file.patches, patch)?;
    }
    let skipped = skipped.into_iter().map(describe).collect::<Vec<_>>().join(", ");
    ensure!(!file.patches.is_empty(), Unsupported, "the file has no volume, only: {skipped}");
    if !skipped.is_empty() {
        log::warn!("skipped objects that are not volumes: {skipped}");
    }
    Ok(file)
}

fn describe(class: usize) -> String {
    let name = match class {
        CURVE => "spline curve",
        101..SURFACE => "curve",
        SURFACE => "2D spline surface",
        210 => "trimmed surface",
        293 => "2D LR surface",
        201..300 => "surface",
        400 => "point cloud",
        410 => "line cloud",
        710 => "trimmed volume",
        720..=724 => "elementary solid",
        _ => "unknown object",
    };
    format!("{name} (class {class})")
}

/// Takes the head of an object, and returns its class.
fn read_head(tokens: &mut Tokens) -> Result<usize> {
    let class = tokens.integer("the class number of an object")?;
    let [major, minor] = [tokens.integer("a version")?, tokens.integer("a version")?];
    ensure!(
        [major, minor] == [1, 0],
        Malformed,
        "expected the head of an object, such as '700 1 0', found '{class} {major} {minor}'"
    );
    for _ in 0..tokens.integer("the number of colour values")? {
        tokens.real("a colour value")?;
    }
    Ok(class)
}

fn skip_object(tokens: &mut Tokens, class: usize) -> Result<()> {
    match class {
        CURVE | SURFACE => {
            let head = TensorHead::read(tokens, class / 100)?;
            for _ in 0..head.numbers {
                tokens.real("a coefficient")?;
            }
        }
        // Objects carry no length, so go on to the next line that is the head of a volume.
        101..300 | 400 | 410 => {
            let starts_volume = |line| {
                let mut line = Tokens::new(line);
                line.rest().starts_with(b"7")
                    && matches!(read_head(&mut line), Ok(700..800))
                    && line.at_end()
            };
            while !tokens.at_end() && !starts_volume(tokens.clone().line()) {
                tokens.line();
            }
        }
        _ => {
            let object = describe(class);
            return Err(error!(Unsupported, "{object}: only classes 700 and 793 can be read"));
        }
    }
    Ok(())
}

/// What precedes the coefficients of a tensor-product curve, surface or volume.
struct TensorHead {
    rational: bool,
    /// Numbers per control point, with the weight.
    channels: usize,
    /// Numbers in all control points.
    numbers: usize,
    degree: [usize; 3],
    knots: [Vec<f64>; 3],
}

impl TensorHead {
    fn read(tokens: &mut Tokens, axes: usize) -> Result<Self> {
        let components = checked_components(tokens.integer("the number of components")?)?;
        let rational = tokens.flag("the rational flag")?;
        let channels = components + usize::from(rational);
        let (mut degree, mut knots, mut functions) = ([0; 3], <[Vec<f64>; 3]>::default(), 1usize);
        for axis in 0..axes {
            let count = tokens.integer("a number of control points")?;
            degree[axis] = degree_of_order(tokens.integer("an order")?)?;
            functions = functions.saturating_mul(count);
            tokens.check_room(functions, channels, "control points")?;
            check_function_count(functions)?;
            knots[axis] = tokens.knots(check_knot_count(count + degree[axis] + 1)?)?;
        }
        Ok(Self { rational, channels, numbers: functions * channels, degree, knots })
    }
}

fn check_knot_count(count: usize) -> Result<usize> {
    const MAX_KNOTS: usize = MAX_ELEMENTS / 8;
    ensure!(
        count <= MAX_KNOTS,
        Limit,
        "{count} knots on one axis are past the limit of {MAX_KNOTS}"
    );
    Ok(count)
}

fn read_tensor_volume(tokens: &mut Tokens, budget: &mut Budget) -> Result<Spline> {
    let TensorHead { rational, channels, numbers, degree, knots } = TensorHead::read(tokens, 3)?;
    let basis = Basis::tensor(degree, knots.each_ref().map(Vec::as_slice))?;
    budget.take_elements(basis.element_count())?;
    if !rational {
        return Spline::new(basis, channels, tokens.reals(numbers, "a coefficient")?);
    }
    let mut points = try_with_capacity(numbers)?;
    for _ in 0..numbers / channels {
        for _ in 1..channels {
            points.push(tokens.real("a coefficient")?);
        }
        points.push(positive(tokens.real("a weight")?, "weight")?);
    }
    Spline::from_homogeneous(basis, channels, &points)
}

fn positive(value: f64, name: &str) -> Result<f64> {
    ensure!(value > 0.0, Malformed, "the {name} {value} is not positive");
    Ok(value)
}

fn read_lr_volume(tokens: &mut Tokens, budget: &mut Budget) -> Result<Spline> {
    let rational = tokens.flag("the rational flag")?;
    tokens.real("the knot tolerance")?;
    let mut knots: [Vec<f64>; 3] = Default::default();
    for (list, name) in knots.iter_mut().zip(AXES) {
        let count = check_knot_count(tokens.integer("a number of knots")?)?;
        ensure!(count > 1, Malformed, "{count} distinct {name} knots are too few for a volume");
        *list = tokens.knots(count)?;
        if let Some(&[knot, _]) = list.windows(2).find(|pair| pair[0] == pair[1]) {
            return Err(error!(Malformed, "the distinct {name} knots hold {knot} twice"));
        }
    }
    let mut planes: [Vec<Vec<Rectangle>>; 3] = Default::default();
    for axis in 0..3 {
        planes[axis] = read_planes(tokens, axis, knots.each_ref().map(Vec::len))?;
    }
    let (large, mesh_knots) = (planes.iter().flatten().flatten().count() > 1000, knots.clone());
    let (functions, mesh) = crate::join_if(
        large,
        || LrFunctions::read(tokens, &knots, rational),
        || Mesh::new(mesh_knots, rectangles::elements(planes, budget)?),
    );
    let LrFunctions { list, components, coefficients, weights } = functions?;
    let mesh = mesh.map_err(|error| error.at("in the mesh of the patch that ends here"))?;
    let basis = Basis::on_mesh(mesh, list)?;
    let basis = if rational { basis.with_weights(weights)? } else { basis };
    Spline::new(basis, components, coefficients)
}

/// Takes the rectangles of each plane across `axis`; `counts` are the numbers of distinct knots.
fn read_planes(
    tokens: &mut Tokens,
    axis: usize,
    counts: [usize; 3],
) -> Result<Vec<Vec<Rectangle>>> {
    let (found, expected, name) = (tokens.integer("a number of planes")?, counts[axis], AXES[axis]);
    ensure!(found == expected, Malformed, "{found} {name} planes do not fit {expected} knots");
    let mut planes = try_with_capacity(expected)?;
    for _ in 0..expected {
        let count = tokens.integer("a number of rectangles")?;
        tokens.check_room(count, 5, "rectangles")?;
        ensure!(count <= MAX_ELEMENTS, Limit, "{count} rectangles in one plane are past the limit");
        let mut rectangles = try_with_capacity(count)?;
        for _ in 0..count {
            let mut index = |along: usize| {
                tokens.index(counts[(axis + along) % 3], "a knot index").map(|index| index as u32)
            };
            let (low, high) = ([index(1)?, index(2)?], [index(1)?, index(2)?]);
            let ordered = low[0] <= high[0] && low[1] <= high[1];
            ensure!(ordered, Malformed, "a rectangle runs backwards, from {low:?} to {high:?}");
            if tokens.integer("a multiplicity")? > 0 {
                rectangles.push(Rectangle { low, high });
            }
        }
        planes.push(rectangles);
    }
    Ok(planes)
}

#[derive(Default)]
struct LrFunctions {
    list: BSplines,
    components: usize,
    coefficients: Vec<f64>,
    weights: Vec<f64>,
}

impl LrFunctions {
    /// The numbers in a function of one component and degree 0.
    const LEAST_NUMBERS: usize = 14;

    fn read(tokens: &mut Tokens, knots: &[Vec<f64>; 3], rational: bool) -> Result<Self> {
        let count = tokens.integer("the number of functions")?;
        tokens.check_room(count, Self::LEAST_NUMBERS, "functions")?;
        check_function_count(count)?;
        let (mut all, mut point, mut local) = (Self::default(), Vec::new(), Default::default());
        for function in 0..count {
            let components = checked_components(tokens.integer("the number of components")?)?;
            let agrees = tokens.flag("the rational flag")? == rational;
            ensure!(agrees, Malformed, "a function and its patch differ in their rational flags");
            point.clear();
            for _ in 0..components {
                point.push(tokens.real("a coefficient")?);
            }
            let (gamma, weight) = (tokens.real("a scaling factor")?, tokens.real("a weight")?);
            // A weight has absorbed gamma; without weights, the coefficients have.
            let scale = if rational { 1.0 } else { positive(gamma, "scaling factor")? };
            if rational {
                all.weights.push(positive(weight, "weight")?);
            }
            read_local_knots(tokens, knots, &mut local)?;
            // The first function is the only place that gives the degree and the components.
            if function == 0 {
                tokens.check_room(count - 1, Self::LEAST_NUMBERS - 1 + components, "functions")?;
                all.list = BSplines::new(local.each_ref().map(|knots| knots.len() - 2))?;
                all.list.reserve(count)?;
                all.components = components;
                all.coefficients = try_with_capacity(count * components)?;
            }
            let first = all.components;
            ensure!(
                components == first,
                Malformed,
                "a function has {components} components, but the first has {first}"
            );
            all.list.push(local.each_ref().map(Vec::as_slice), scale)?;
            all.coefficients.extend(point.iter().map(|value| value / scale));
        }
        Ok(all)
    }
}

fn read_local_knots(
    tokens: &mut Tokens,
    knots: &[Vec<f64>; 3],
    local: &mut [Vec<f64>; 3],
) -> Result<()> {
    for (local, knots) in local.iter_mut().zip(knots) {
        let count = tokens.integer("a number of knots")?;
        ensure!(count > 1, Malformed, "{count} knots are too few for a function");
        degree_of_order(count - 1)?;
        local.clear();
        for _ in 0..count {
            local.push(knots[tokens.index(knots.len(), "a knot index")?]);
        }
    }
    Ok(())
}
