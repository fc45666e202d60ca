//! The error of grids of cells, and their refinement, against closed forms.

use crate::shapes::*;
use crate::support::*;
use glam::DVec3;
use lrvis::*;

/// The linear interpolation of `of_point` in each hexahedron of `grid`, at `share`.
fn blend<'a>(
    grid: &'a CellGrid,
    share: DVec3,
    of_point: impl Fn(usize) -> DVec3 + 'a,
) -> impl Iterator<Item = DVec3> + 'a {
    grid.connectivity.chunks(8).map(move |cell| {
        let row = |a: usize, b: usize| {
            of_point(cell[a] as usize).lerp(of_point(cell[b] as usize), share.x)
        };
        row(0, 1).lerp(row(3, 2), share.y).lerp(row(4, 5).lerp(row(7, 6), share.y), share.z)
    })
}

#[test]
fn the_error_of_a_parabola_is_a_quarter_of_the_square_of_the_step() {
    let fields = [field(2, &grid(&CUBE, [4, 2, 1]), |p| [3.0 * p.x * p.x])];
    // The middle control point is as far under it as the chord is over it.
    for kind in [CellKind::Linear, CellKind::Bezier] {
        let error = CellGrid::measured(&fields, kind).unwrap().error.unwrap();
        assert!(
            (error.values - 0.25 * 0.5 * 0.5).abs() < 1e-12 && error.geometry < 1e-14,
            "{error:?}"
        );
    }
    assert_eq!(CellGrid::new(&fields, CellKind::Linear).unwrap().error, None);
}

#[test]
fn a_refined_grid_keeps_its_tolerance_and_splits_only_axes_that_need_it() {
    crate::common::for_all(8, (-0.9..0.9, 2e-3..3e-2), |(shift, tolerance): (f64, f64)| {
        let formula = |p: DVec3| (p.x - shift).powi(3) + p.y * p.y * p.z;
        let fields = [field(3, &graded(&CUBE, DVec3::splat(shift), 2), |p| [formula(p)])];
        let (cells, [low, high]) = (
            CellGrid::refined(&fields, tolerance).unwrap(),
            fields[0].range(Scalar::Magnitude).unwrap(),
        );
        let mut greatest = 0f64;
        for share in [0.1, 0.35, 0.5, 0.6, 0.9].map(|t| DVec3::new(t, 1.0 - t, 0.97)) {
            let values = blend(&cells, share, |i| DVec3::splat(cells.point_arrays[0].values[i]));
            for (point, value) in blend(&cells, share, |i| cells.points[i].into()).zip(values) {
                greatest = greatest.max((formula(point) - value.x).abs() / (high - low));
            }
        }
        assert!(0.2 * tolerance < greatest && greatest <= tolerance, "{greatest}");
        assert!(cells.error.unwrap().values <= tolerance);
        let heights = |grid: &CellGrid| {
            grid.points.iter().map(|p| p[2].to_bits()).collect::<std::collections::BTreeSet<_>>()
        };
        assert_eq!(heights(&cells), heights(&CellGrid::new(&fields, CellKind::Linear).unwrap()));
    });
}

#[test]
fn a_refined_pipe_is_round_and_has_no_hanging_nodes() {
    let fields = [model_on(vec![pipe([0.0, 1.0])], |p| [p.x]).field(None, 0).unwrap()];
    let (cells, diagonal) =
        (CellGrid::refined(&fields, 1e-3).unwrap(), fields[0].bounds().diagonal());
    let radii =
        blend(&cells, DVec3::splat(0.5), |i| cells.points[i].into()).map(|p| p.truncate().length());
    let wanted = blend(&cells, DVec3::splat(0.5), |i| {
        DVec3::from(cells.points[i]).truncate().length() * DVec3::X
    });
    assert!(radii.zip(wanted).all(|(found, wanted)| (found - wanted.x).abs() <= 1e-3 * diagonal));
    // One layer of cells round the pipe, which is cut open at its seam.
    assert_eq!(cells.points.len(), 4 * (cells.patches.len() + 1));
    let error = CellGrid::refined(&fields, 0.0).unwrap_err().to_string();
    assert!(error.contains("the tolerance is 0"), "{error}");
}

#[test]
fn element_numbers_are_those_of_the_cells() {
    let maps = warped_patches([2, 1, 1]);
    let on = |counts| vec![spline([1; 3], &grid(&UNIT, counts), |p| [p.x * p.y]); 2];
    let model = Model::from_geometry(maps).unwrap();
    let model =
        model.with_field("a", on([3, 2, 2])).unwrap().with_field("b", on([2, 3, 1])).unwrap();
    let fields = ["a", "b"].map(|name| model.field(Some(name), 0).unwrap());
    let numbers = CellGrid::element_numbers(&fields).unwrap();
    let cells = CellGrid::refined(&fields, 2e-3).unwrap();
    let centres: Vec<_> =
        blend(&cells, DVec3::splat(0.5), |i| cells.points[i].into()).map(Into::into).collect();
    let found =
        CPU.probe(&numbers, Points::Positions(&centres), ProbeOptions::default()).unwrap().values;
    assert_eq!(found, cells.elements.iter().map(|&element| element as f64).collect::<Vec<_>>());
    let [linear, bezier] =
        [CellKind::Linear, CellKind::Bezier].map(|kind| CellGrid::new(&fields, kind).unwrap());
    assert_eq!(bezier.elements, (0..64).collect::<Vec<_>>());
    let first_point = |grid: &CellGrid, cell: usize| {
        DVec3::from(grid.points[grid.connectivity[grid.offsets[cell] as usize] as usize])
    };
    assert!(
        (0..64).all(|cell| first_point(&linear, cell).distance(first_point(&bezier, cell)) < 1e-12)
    );
}
