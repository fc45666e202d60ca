//! The `<transform>` of a geometry: translations, rotations and scalings, in the order written.

use super::arrays;
use super::markup::{check, choice};
use crate::Result;
use crate::formats::tokens::parse_real;
use crate::formats::xml::{self, at};
use glam::{DAffine3, DVec3};
use roxmltree::Node;

/// The map that `transform` describes, and whether G+Smo's own reader applies all of it.
pub(super) fn read(transform: Node) -> Result<(DAffine3, bool)> {
    check(transform, &["dim"], &["translation", "rotation", "scale"])?;
    choice(transform, "dim", &["3"])?;
    // G+Smo looks for the numbers of a step here, rather than in the step.
    let outer = xml::reals(transform)?;
    let (mut map, mut as_gismo, mut outer_used) = (DAffine3::IDENTITY, true, outer.is_empty());
    for step in transform.children().filter(Node::is_element) {
        let (name, own) = (step.tag_name().name(), numbers(step)?);
        outer_used |= own.is_empty();
        as_gismo &= own.is_empty() && name == "rotation";
        map = at(step, || step_map(name, if own.is_empty() { &outer } else { &own }))? * map;
    }
    at(transform, || {
        ensure!(outer_used, Malformed, "the numbers in <transform> belong to none of its steps");
        Ok((map, as_gismo))
    })
}

/// G+Smo's description of the element has commas between the numbers of a translation.
fn numbers(step: Node) -> Result<Vec<f64>> {
    let listed = step.text().filter(|text| text.contains(',') && step.children().count() == 1);
    let number = |word: &str| parse_real(word.trim().as_bytes()).filter(|x| x.is_finite());
    match listed.and_then(|text| text.split(',').map(number).collect()) {
        Some(numbers) => check(step, &[], &[]).map(|()| numbers),
        None => arrays::reals(step, &[]),
    }
}

fn step_map(name: &str, numbers: &[f64]) -> Result<DAffine3> {
    match (name, numbers) {
        ("translation", &[x, y, z]) => Ok(DAffine3::from_translation(DVec3::new(x, y, z))),
        ("scale", &[x, y, z]) => Ok(DAffine3::from_scale(DVec3::new(x, y, z))),
        ("rotation", &[x, y, z, radians]) => match DVec3::new(x, y, z).try_normalize() {
            Some(axis) => Ok(DAffine3::from_axis_angle(axis, radians)),
            None => Err(error!(Malformed, "the axis of the <rotation> has no direction")),
        },
        _ => {
            let needed = if name == "rotation" { "x y z angle" } else { "x y z" };
            Err(error!(Malformed, "<{name}> has {} numbers, but needs {needed}", numbers.len()))
        }
    }
}

/// Moves control points of `components` coordinates.
pub(super) fn apply(map: DAffine3, components: usize, points: &mut [f64]) -> Result<()> {
    ensure!(
        components == 3 || map == DAffine3::IDENTITY,
        Unsupported,
        "a <transform> needs points of 3 coordinates, not {components}"
    );
    for point in points.as_chunks_mut::<3>().0 {
        *point = map.transform_point3((*point).into()).into();
    }
    Ok(())
}
