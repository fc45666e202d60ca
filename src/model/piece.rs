//! Dividing a model among processes, in boxes of space that can be drawn one behind the other.

use super::net::Net;
use super::{Field, Layer, Model, PatchSplines, Shape};
use crate::base::runtime::{self, Progress};
use crate::spline::Mesh;
use crate::{Bounds, Figure, LookupKind, Result, Spline};
use glam::DVec3;

/// Points per piece, at least, by which the cuts are placed.
const LEAST_POINTS: usize = 64;
const MAX_PIECES: usize = 1 << 20;

impl Model {
    /// Piece `index` of `count`: boxes that fill space, with about equally many elements of the default
    /// field in each. Its fields convert, keep and draw only what is in its box, which
    /// [`Field::bounds`](crate::Field::bounds) gives; its grids have the cells whose centres are.
    pub fn piece(&self, index: usize, count: usize) -> Result<Self> {
        check_piece(self.region, index, count)?;
        let region = runtime::run(|progress| {
            let patches = self.load(self.field_index(None)?, 0)?;
            let mut points = element_points(&patches, LEAST_POINTS * count, progress)?;
            let mesh = patches[0].geometry.is_none().then(|| &*patches[0].parts[0].basis.mesh);
            Ok(region_of(&mut points, mesh, index, count))
        })?;
        self.within(region)
    }

    /// The piece in the box `region`. Its fields have their values in all of that, for the cost of the elements
    /// that reach it.
    pub fn within(&self, region: Bounds) -> Result<Self> {
        check_piece(self.region, 0, 1)?;
        let Bounds { low, high } = region;
        ensure!(
            region.min().cmple(region.max()).all(),
            Argument,
            "there is no box from {low:?} to {high:?}"
        );
        Ok(Self { region: Some(region), loaded: Default::default(), ..self.successor() })
    }
}

impl Field {
    /// Piece `index` of `count`, as of a [model](Model::piece), but by where the elements are now. This is how to
    /// divide the drawing of a deformed field. Each piece keeps all the elements.
    pub fn piece(&self, index: usize, count: usize) -> Result<Self> {
        check_piece(self.region, index, count)?;
        let meshes =
            self.values.patches.iter().map(|patch| (&*patch.blocks.mesh, patch.blocks.figure));
        let place = |patch: usize, mesh: &Mesh, point| {
            self.shape.evaluate_one(patch, mesh.domain().fraction(point)).0
        };
        let mut points = spread_points(meshes, LEAST_POINTS * count, place);
        let mut piece = self.clone();
        piece.region = Some(region_of(&mut points, None, index, count));
        Ok(piece)
    }
}

fn check_piece(region: Option<Bounds>, index: usize, count: usize) -> Result<()> {
    ensure!(index < count && count <= MAX_PIECES, Argument, "there is no piece {index} of {count}");
    ensure!(region.is_none(), Argument, "a piece cannot be divided again");
    Ok(())
}

fn shape_of(patches: &[PatchSplines], progress: &Progress) -> Result<Option<Shape>> {
    let maps = super::source::geometry_of(patches);
    maps.map(|maps| Shape::new(Layer::extract(maps, LookupKind::Forest, &[], progress)?))
        .transpose()
}

fn element_points(
    patches: &[PatchSplines],
    least: usize,
    progress: &Progress,
) -> Result<Vec<DVec3>> {
    let shape = shape_of(patches, progress)?;
    let place = |patch: usize, mesh: &Mesh, point: DVec3| match &shape {
        Some(shape) => shape.evaluate_one(patch, mesh.domain().fraction(point)).0,
        None if patches[patch].parts[0].basis.is_surface => point.with_z(0.0),
        None => point,
    };
    let bases = patches.iter().map(|patch| &patch.parts[0].basis);
    Ok(spread_points(bases.map(|basis| (&*basis.mesh, basis.figure)), least, place))
}

/// Equally many points in each element, and `least` or more in all. `place` takes those of a patch to space.
fn spread_points<'a>(
    meshes: impl Iterator<Item = (&'a Mesh, Figure)> + Clone,
    least: usize,
    place: impl Fn(usize, &Mesh, DVec3) -> DVec3,
) -> Vec<DVec3> {
    let (each, mut points) =
        (least.div_ceil(meshes.clone().map(|(mesh, _)| mesh.len()).sum()), Vec::new());
    for (patch, (mesh, figure)) in meshes.enumerate() {
        let point =
            |i: usize| mesh.element(i / each).at(figure.spread(crate::base::even_sequence(i)));
        points.extend((0..mesh.len() * each).map(|i| place(patch, mesh, point(i))));
    }
    points
}

/// Halves space, and the pieces, until one piece is left. `mesh` is given if its parameters are space.
fn region_of(
    mut points: &mut [DVec3],
    mesh: Option<&Mesh>,
    mut index: usize,
    mut count: usize,
) -> Bounds {
    let mut region = Bounds::new(DVec3::NEG_INFINITY, DVec3::INFINITY);
    while count > 1 {
        let (axis, lower) =
            (Bounds::around(points.iter().copied()).size().max_position(), count / 2);
        points.sort_unstable_by(|a, b| a[axis].total_cmp(&b[axis]));
        let (even, slack) = (points.len() * lower / count, points.len() / (4 * count));
        let [least, middle, greatest] =
            [even - slack, even, even + slack].map(|at| points[at][axis]);
        let cut = mesh
            .and_then(|mesh| cleanest_knot(mesh, &region, axis, [least, middle, greatest]))
            .unwrap_or(middle);
        let below = points.partition_point(|point| point[axis] < cut).clamp(1, points.len() - 1);
        if index < lower {
            (region.high[axis], points, count) = (cut, &mut points[..below], lower);
        } else {
            (region.low[axis], points, index, count) =
                (cut, &mut points[below..], index - lower, count - lower);
        }
    }
    region
}

/// The knot between `least` and `greatest` that splits fewest elements of `region`, and is nearest `middle`.
fn cleanest_knot(
    mesh: &Mesh,
    region: &Bounds,
    axis: usize,
    [least, middle, greatest]: [f64; 3],
) -> Option<f64> {
    let mut changes = vec![0i64; mesh.knots[axis].len()];
    for element in (0..mesh.len()).filter(|&element| mesh.element(element).overlaps(region)) {
        changes[mesh.cells[element].low[axis] as usize + 1] += 1;
        changes[mesh.cells[element].high[axis] as usize] -= 1;
    }
    let split = changes.iter().scan(0, |split, change| {
        *split += change;
        Some(*split)
    });
    let near = split.zip(&mesh.knots[axis]).filter(|&(_, &knot)| least < knot && knot < greatest);
    near.min_by_key(|&(split, knot)| (split, (knot - middle).abs().to_bits()))
        .map(|(_, &knot)| knot)
}

/// The patches that reach `region`, each cut to the box of parameters that does.
pub(super) fn within(patches: Vec<PatchSplines>, region: &Bounds) -> Result<Vec<PatchSplines>> {
    let shape = shape_of(&patches, &Progress::default())?;
    let mut kept = Vec::new();
    for (index, patch) in patches.iter().enumerate() {
        let span = match &shape {
            Some(shape) => shape.parameters_reaching(index, region),
            None => elements_reaching(&patch.parts[0].basis.mesh, region),
        };
        if span.overlaps(&patch.parts[0].basis.domain()) {
            let cut = |spline: &Spline| spline.cut(&span);
            let (parts, geometry) = (
                patch.parts.iter().map(cut).collect::<Result<_>>()?,
                patch.geometry.as_ref().map(cut).transpose()?,
            );
            kept.push(PatchSplines { number: patch.number, parts, geometry });
        }
    }
    Ok(kept)
}

/// A box round the elements that reach `region`. They stay whole, so that edges and sizes are the model's.
fn elements_reaching(mesh: &Mesh, region: &Bounds) -> Bounds {
    let boxes = (0..mesh.len()).map(|element| mesh.element(element));
    // A region may be flat, and lie in a plane of knots.
    let region =
        &region.padded(1e-9 * mesh.domain().size() * DVec3::from(region.size().cmpeq(DVec3::ZERO)));
    boxes.filter(|bounds| bounds.overlaps(region)).fold(Bounds::EMPTY, Bounds::union)
}

impl Shape {
    /// A box round the elements of a patch that may reach `region`. They stay whole, so that
    /// neighbouring pieces agree on the cells there.
    fn parameters_reaching(&self, patch: usize, region: &Bounds) -> Bounds {
        let (blocks, region) = (
            &self.map.patches[patch].blocks,
            region.padded(DVec3::splat(1e-9 * self.bounds.diagonal())),
        );
        let reaches = |&element: &usize| Net::whole(blocks, element).may_reach(&region, 0);
        (0..blocks.mesh.len())
            .filter(reaches)
            .map(|element| blocks.mesh.element(element))
            .fold(Bounds::EMPTY, Bounds::union)
    }
}
