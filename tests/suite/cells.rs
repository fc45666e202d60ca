//! Grids of cells that make up a quadratic map and quadratic fields exactly, against those formulas and
//! against the one spline that is the same.

use crate::grids::*;
use crate::shapes::*;
use crate::support::*;
use glam::{DMat3, DVec3, dvec3};
use lrvis::*;

const WIND: DVec3 = dvec3(0.48, -0.6, 0.64);
/// Cubes along each axis: so few that a cell needs several chords, and so many that it needs none.
const COUNTS: [[usize; 3]; 2] = [[2, 1, 2], [8, 7, 9]];

fn bent(fraction: DVec3) -> DVec3 {
    let p = 2.0 * fraction - 1.0;
    p + 0.15 * dvec3(p.y * p.y, p.x * p.z, p.x * p.y - p.z * p.z)
}

fn heat(DVec3 { x, y, z }: DVec3) -> [f64; 1] {
    [2.0 * x * y - 1.5 * z * z + x * z + 0.5 * y]
}

fn swirl(DVec3 { x, y, z }: DVec3) -> [f64; 3] {
    [0.6 - y, x - 0.5 + 0.4 * z * y, 0.1 + 0.3 * x * x]
}

fn of_cells(split: Split, counts: [usize; 3], map: fn(DVec3) -> DVec3) -> Model {
    let grid = Grid::new(split, counts, false);
    let mesh = grid.mesh();
    let model = Model::from_cells(&mesh, &grid.values(|node| map(node).into()), None).unwrap();
    let model =
        model.with_point_field(&mesh, "heat", 1, grid.values(heat).as_flattened(), None).unwrap();
    let model =
        model.with_point_field(&mesh, "swirl", 3, grid.values(swirl).as_flattened(), None).unwrap();
    model.with_cell_field(&mesh, "wind", 3, &WIND.to_array().repeat(mesh.cell_count())).unwrap()
}

fn of_one_spline(map: fn(DVec3) -> DVec3) -> Model {
    let model = Model::from_geometry(vec![spline([2; 3], &[UNIT], |p| map(p).to_array())]).unwrap();
    let model = model.with_field("heat", vec![spline([2; 3], &[UNIT], heat)]).unwrap();
    let model = model.with_field("swirl", vec![spline([2; 3], &[UNIT], swirl)]).unwrap();
    model.with_field("wind", vec![spline([0; 3], &[UNIT], |_| WIND.to_array())]).unwrap()
}

fn named(model: &Model, name: &str) -> Field {
    model.field(Some(name), 0).unwrap()
}

fn all_grids() -> impl Iterator<Item = (String, Model)> {
    let pairs = QUADRATIC_SPLITS.into_iter().flat_map(|split| COUNTS.map(|counts| (split, counts)));
    pairs.map(|(split, counts)| (format!("{split:?} {counts:?}"), of_cells(split, counts, bent)))
}

/// By central differences, which are exact for quadratics.
fn derivatives(formula: impl Fn(DVec3) -> DVec3, at: DVec3) -> DMat3 {
    let [u, v, w] = DVec3::AXES.map(|axis| 0.5 * (formula(at + axis) - formula(at - axis)));
    DMat3::from_cols(u, v, w)
}

#[test]
fn probes_give_the_formula_inside_and_nothing_outside() {
    let mut random = fastrand::Rng::with_seed(3);
    let mut fractions: Vec<DVec3> =
        (0..2000).map(|_| 1.1 * DVec3::from([(); 3].map(|()| random.f64())) - 0.05).collect();
    // Corners, edges and faces of cells, slanted ones too.
    fractions.extend((0..125).map(|i| position(i, [5; 3]) / 4.0));
    let points: Vec<[f64; 3]> = fractions.iter().map(|&fraction| bent(fraction).into()).collect();
    for (name, model) in all_grids() {
        for (device, allowed) in devices().into_iter().zip([1e-11, 1e-4]) {
            let found = device
                .probe(&named(&model, "swirl"), Points::Positions(&points), with_gradients())
                .unwrap();
            for (i, &fraction) in fractions.iter().enumerate() {
                let value = DVec3::from_slice(&found.values[3 * i..]);
                if fraction.clamp(DVec3::ZERO, DVec3::ONE) != fraction {
                    assert!(value.is_nan(), "{name}: {value} at {fraction}");
                    continue;
                }
                let gradient = derivatives(|p| swirl(p).into(), fraction)
                    * derivatives(bent, fraction).inverse();
                let rows = DMat3::from_cols_slice(&found.gradients[9 * i..]);
                assert!(
                    value.abs_diff_eq(swirl(fraction).into(), allowed),
                    "{name}: {value} at {fraction}"
                );
                assert!(
                    rows.transpose().abs_diff_eq(gradient, 10.0 * allowed),
                    "{name}: {rows} at {fraction}"
                );
            }
        }
    }
}

fn looks() -> Vec<(&'static str, &'static str, RenderOptions)> {
    let mut plain = RenderOptions::default();
    let opacities = [(-1.0, 0.6), (-0.2, 0.0), (0.1, 0.0), (0.5, 0.4), (2.0, 0.8)]
        .map(|(at, a)| OpacityPoint::new(at, a));
    let colours = TransferFunction::named("viridis").unwrap().rescaled([-1.0, 2.0], false).unwrap();
    (plain.transfer, plain.unit_distance) =
        (Some(colours.with_opacities(opacities.into()).unwrap()), Some(0.5));
    let with = |change: &dyn Fn(&mut RenderOptions)| {
        let mut options = plain.clone();
        change(&mut options);
        options
    };
    let plane = Plane { origin: [0.1, 0.0, 0.2], normal: [0.5, -0.7, 0.3] };
    let isosurfaces = [-0.3, 0.7].map(|value| Isosurface { value, opacity: 0.6 });
    vec![
        ("volume", "heat", plain.clone()),
        ("magnitude", "swirl", plain.clone()),
        ("lit", "heat", with(&|options| options.lighting = true)),
        ("isosurfaces", "heat", with(&|options| options.isosurfaces = isosurfaces.into())),
        (
            "slice",
            "heat",
            with(&|options| (options.slices, options.volume) = (vec![plane], Some(true))),
        ),
        ("clipped volume", "heat", with(&|options| options.clips = vec![plane])),
        (
            "boundary",
            "heat",
            with(&|options| (options.clips, options.boundary) = (vec![plane], true)),
        ),
    ]
}

fn views() -> [View; 2] {
    [
        perspective(dvec3(3.1, -3.9, 2.3), DVec3::ZERO, 35.0),
        perspective(dvec3(0.3, 0.2, -0.1), dvec3(-1.0, 0.4, 0.3), 80.0),
    ]
}

/// `found` on both back ends must have each of the looks of `expected`.
fn assert_same_looks(name: &str, found: &dyn Fn(&str) -> Field, expected: &dyn Fn(&str) -> Field) {
    for (look, field, options) in looks() {
        let mut fine = options.clone();
        fine.quality = 6.0;
        // From inside there is no boundary to see.
        for view in views().into_iter().take(if options.boundary { 1 } else { 2 }) {
            let reference = on_black(&draw(&CPU, &expected(field), &fine, &view));
            for device in devices() {
                let picture = on_black(&draw(device, &found(field), &options, &view));
                assert_same_picture(
                    &picture,
                    &reference,
                    &format!("{name}, {look}, {}", device.name()),
                );
            }
        }
    }
}

#[test]
fn cells_look_like_the_spline_that_they_make_up() {
    let whole = of_one_spline(bent);
    for (name, model) in all_grids() {
        assert_same_looks(&name, &|field| named(&model, field), &|field| named(&whole, field));
    }
}

#[test]
fn displaced_cells_look_like_the_displaced_spline() {
    let (model, whole) = (of_cells(Split::Mixed, [4, 3, 4], bent), of_one_spline(bent));
    let moved = |model: &Model, field: &str| {
        named(model, field).deformed(&named(model, "swirl"), 0.4).unwrap()
    };
    assert_same_looks("displaced", &|field| moved(&model, field), &|field| moved(&whole, field));
}

#[test]
fn rays_have_their_whole_length_in_straight_cells_also_along_faces() {
    // An odd number of pixels puts rays on the planes between cubes, and on their diagonals.
    let along_faces =
        view(dvec3(0.0, -3.0, 0.0), DVec3::ZERO, Projection::Parallel { scale: 0.725 });
    for split in [Split::Pyramids].into_iter().chain(QUADRATIC_SPLITS) {
        let field = named(&of_cells(split, [4; 3], |fraction| 2.0 * fraction - 1.0), "heat");
        for view in views().iter().chain([&along_faces]) {
            assert_lengths(&field, &haze(1.0), view, 5e-4, |ray| {
                common_length(&[ray.in_box(&CUBE)])
            });
        }
    }
}

#[test]
fn streamlines_end_where_those_of_the_spline_do() {
    let (whole, options) = (of_one_spline(bent), TraceOptions::default());
    let seeds: Vec<[f64; 3]> =
        (0..27).map(|i| bent(0.13 + 0.35 * position(i, [3; 3])).into()).collect();
    let ends = |device: &Device, model: &Model, name: &str| -> Vec<DVec3> {
        let lines = device.trace(&named(model, name), &seeds, &options).unwrap();
        assert!(
            lines.endings.iter().all(|&ending| ending == Ending::Boundary),
            "{:?}",
            lines.endings
        );
        lines.ranges().map(|line| lines.points[line.end - 1].into()).collect()
    };
    for (name, model) in all_grids() {
        for (field, device) in
            ["swirl", "wind"].into_iter().flat_map(|field| devices().map(|device| (field, device)))
        {
            for (found, expected) in
                ends(device, &model, field).into_iter().zip(ends(&CPU, &whole, field))
            {
                assert!(
                    found.distance(expected) < 3e-4,
                    "{name}, {field}, {}: {found}, not {expected}",
                    device.name()
                );
            }
        }
    }
}

#[test]
fn the_edges_of_slanted_faces_are_drawn() {
    let mut options = haze(1.0);
    (options.boundary, options.edge_width, options.edge_colour) = (true, 2.0, [1.0, 0.0, 0.0]);
    // From above, both splits show a square with its diagonal.
    let mut view = view(dvec3(0.0, 0.0, 3.0), DVec3::ZERO, Projection::Parallel { scale: 1.0 });
    (view.size, view.camera.up) = ([40, 40], [0.0, 1.0, 0.0]);
    for split in [Split::Wedges, Split::Tetrahedra] {
        // Mirrored, other faces of the cells lie on top.
        let maps: [fn(DVec3) -> DVec3; 2] =
            [|fraction| 2.0 * fraction - 1.0, |fraction| 1.0 - 2.0 * fraction];
        for (map, device) in maps.into_iter().flat_map(|map| devices().map(|device| (map, device)))
        {
            let frame =
                draw(device, &named(&of_cells(split, [1; 3], map), "heat"), &options, &view);
            for (Ray { origin, .. }, [red, green, ..]) in rays(&view).into_iter().zip(frame.colour)
            {
                let distance = (1.0 - origin.truncate().abs().max_element())
                    .min((origin.x - origin.y).abs() / 2f64.sqrt());
                let covered = (1.5 - 20.0 * distance).clamp(0.0, 1.0);
                assert!(
                    (f64::from(red - green) - covered).abs() < 1e-3,
                    "{split:?}, {device:?} at {origin}"
                );
            }
        }
    }
}

#[test]
fn flat_cells_and_cells_without_values_are_passed_over() {
    let mut grid = Grid::new(Split::Tetrahedra, [2; 3], false);
    let first = grid.nodes.len() as u32;
    grid.nodes.extend(
        [[0.1, 0.1], [0.9, 0.2], [0.2, 0.8], [0.7, 0.7]].map(|[x, y]| dvec3(x, y, 0.2 + 0.3 * x)),
    );
    grid.arrays.connectivity.extend(first..first + 4);
    grid.arrays.offsets.push(grid.nodes.len());
    grid.arrays.types.push(10);
    grid.arrays.point_count += 4;
    let mesh = grid.mesh();
    let model =
        Model::from_cells(&mesh, &grid.values(|node| (2.0 * node - 1.0).into()), None).unwrap();
    // The upper four cubes have none.
    let values: Vec<f64> =
        (0..49).map(|cell| if (24..48).contains(&cell) { f64::NAN } else { 0.5 }).collect();
    let field = named(&model.with_cell_field(&mesh, "lower", 1, &values).unwrap(), "lower");
    let lower = Bounds { low: [-1.0; 3], high: [1.0, 1.0, 0.0] };
    assert_lengths(&field, &haze(1.0), &views()[0], 5e-4, |ray| {
        common_length(&[ray.in_box(&lower)])
    });
}

/// Six straight tetrahedra round the diagonal of a cube from corner 0, with these weights.
fn weighted(weight: impl Fn(DVec3) -> f64) -> Field {
    let grid = Grid::new(Split::Tetrahedra, [1; 3], true);
    let (mesh, weights) = (grid.mesh(), grid.values(|node| [weight(node)]));
    let (points, weights) =
        (grid.values(|node| (2.0 * node - 1.0).into()), Some(weights.as_flattened()));
    let model = Model::from_cells(&mesh, &points, weights).unwrap();
    let wind = grid.values(|_| WIND.into());
    named(&model.with_point_field(&mesh, "wind", 3, wind.as_flattened(), weights).unwrap(), "wind")
}

#[test]
fn weights_may_turn_negative_beyond_a_tetrahedron() {
    let mut options = haze(1.0);
    options.transfer = Some(greys([0.0, 1.0], &[(0.0, 0.0), (0.9, 0.5)]));
    // In the middle of the box of parameters the weight is then zero, or less.
    for on_edges in [5.0 / 3.0, 2.0] {
        let field = weighted(|node| if node.max_element() == 0.5 { on_edges } else { 1.0 });
        assert_lengths(&field, &options, &views()[0], 5e-4, |ray| {
            common_length(&[ray.in_box(&CUBE)])
        });
    }
}

#[test]
fn weights_that_nearly_vanish_on_a_slanted_face_are_refused() {
    let field = weighted(|node| if node.max_element() == 1.0 { 1e-4 } else { 1.0 });
    let error =
        CPU.probe(&field, Points::Positions(&[[0.0; 3]]), ProbeOptions::default()).unwrap_err();
    assert!(error.to_string().contains("weights vary too much"), "{error}");
}

#[test]
fn thousands_of_pyramids_keep_their_isosurfaces() {
    let straight = |fraction: DVec3| 2.0 * fraction - 1.0;
    let (.., mut options) = looks().into_iter().find(|(look, ..)| *look == "isosurfaces").unwrap();
    options.scalar = Scalar::Component(0);
    let [found, expected] = [of_cells(Split::Pyramids, [12; 3], straight), of_one_spline(straight)]
        .map(|model| on_black(&draw(&CPU, &named(&model, "geometry"), &options, &views()[0])));
    assert_same_picture(&found, &expected, "pyramids");
}
