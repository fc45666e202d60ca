//! LRSplines `.lr` volumes.

use super::SplineFile;
use super::input::try_with_capacity;
use super::patches::{check_function_count, checked_components, degree_of_order, push_patch};
use super::tokens::Tokens;
use crate::spline::rectangles::Budget;
use crate::spline::{BSplines, Mesh};
use crate::{Basis, Bounds, Result, Spline};

/// Whether `text` starts with the usual comment or, as comments are optional, has a head of
/// numbers followed by function 0.
pub(super) fn recognises(text: &[u8]) -> bool {
    let mut tokens = Tokens::new(text);
    let numbers = (0..10).take_while(|_| tokens.integer("").is_ok()).count();
    text.trim_ascii_start().starts_with(b"# LRSPLINE") || numbers > 7 && tokens.accept(b':')
}

pub(super) fn read(tokens: &mut Tokens) -> Result<SplineFile> {
    let (mut patches, mut budget) = (Vec::new(), Budget::default());
    while patches.is_empty() || !tokens.at_end() {
        push_patch(&mut patches, read_patch(tokens, &mut budget)?)?;
    }
    Ok(SplineFile { format: "lr", patches, never_geometry: false })
}

fn read_patch(tokens: &mut Tokens, budget: &mut Budget) -> Result<Spline> {
    let mut head = [0; 8];
    for number in &mut head {
        *number = tokens.integer("a number of the head")?;
    }
    // The head of a surface is one number short, so its first function has begun.
    ensure!(!tokens.clone().accept(b':'), Unsupported, "this is a 2D LR surface, not a volume");
    let [order_u, order_v, order_w, functions, rectangles, elements, components, rational] = head;
    ensure!(
        rational == 0,
        Unsupported,
        "the volume is marked rational, but LRSplines does not store weights, so its shape is lost"
    );
    let degree = [degree_of_order(order_u)?, degree_of_order(order_v)?, degree_of_order(order_w)?];
    let components = checked_components(components)?;
    tokens.check_room(functions, order_u + order_v + order_w + components + 5, "functions")?;
    tokens.check_room(rectangles, 7, "mesh rectangles")?;
    tokens.check_room(elements, 8, "elements")?;
    check_function_count(functions)?;
    budget.take_elements(elements)?;

    let mut list = BSplines::new(degree)?;
    list.reserve(functions)?;
    let mut coefficients = try_with_capacity(functions * components)?;
    let mut knots = degree.map(|p| vec![0.0; p + 2]);
    for function in 0..functions {
        let id = tokens.integer("the number of a function")?;
        ensure!(id == function, Malformed, "expected function {function}, found function {id}");
        for (local, opening) in knots.iter_mut().zip([":[", "x[", "x["]) {
            tokens.expect(opening)?;
            read_local_knots(tokens, local)?;
        }
        for _ in 0..components {
            coefficients.push(tokens.real("a coefficient")?);
        }
        tokens.expect("(")?;
        list.push(knots.each_ref().map(Vec::as_slice), tokens.real("a scaling factor")?)?;
        tokens.expect(")")?;
    }
    for _ in 0..rectangles {
        skip_rectangle(tokens)?;
    }
    let mut boxes = try_with_capacity(elements)?;
    for _ in 0..elements {
        boxes.push(read_element(tokens, functions)?);
    }
    let mesh = Mesh::from_boxes(&boxes).map_err(|error| error.at("in the patch that ends here"))?;
    Spline::new(Basis::on_mesh(mesh, list)?, components, coefficients)
}

fn read_local_knots(tokens: &mut Tokens, knots: &mut [f64]) -> Result<()> {
    for knot in knots.iter_mut() {
        *knot = tokens.real("a knot")?;
    }
    // A repeated knot may step back in the last of six digits.
    let support = knots[knots.len() - 1] - knots[0];
    for i in 1..knots.len() {
        if knots[i - 1] - knots[i] <= (2e-5 * knots[i].abs()).min(0.01 * support) {
            knots[i] = knots[i].max(knots[i - 1]);
        }
    }
    tokens.expect("]")
}

fn skip_rectangle(tokens: &mut Tokens) -> Result<()> {
    for marks in ["[", ",", "]x[", ",", "]x[", ",", "]("] {
        tokens.expect(marks)?;
        tokens.real("a number of a mesh rectangle")?;
    }
    tokens.expect(")")
}

fn read_element(tokens: &mut Tokens, functions: usize) -> Result<Bounds> {
    tokens.integer("the number of an element")?;
    let mut corners = [[0.0; 3]; 2];
    for (corner, opening) in corners.iter_mut().zip(["[3]:(", ")x("]) {
        for (value, marks) in corner.iter_mut().zip([opening, ",", ","]) {
            tokens.expect(marks)?;
            *value = tokens.real("a corner of an element")?;
        }
    }
    let [low, high] = corners;
    let proper = (0..3).all(|axis| low[axis] < high[axis]);
    ensure!(proper, Malformed, "the element from {low:?} to {high:?} has no volume");
    // Extraction finds the functions of an element from their knots, so the list is only checked.
    tokens.expect("){")?;
    while !tokens.accept(b'}') {
        tokens.index(functions, "a function of an element")?;
        tokens.accept(b',');
    }
    Ok(Bounds { low, high })
}
