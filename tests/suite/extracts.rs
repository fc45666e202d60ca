//! Extracted meshes and integrals against closed forms.

use crate::shapes::*;
use crate::support::*;
use glam::{DMat3, DVec3};
use lrvis::*;
use proptest::prelude::*;
use std::collections::HashMap;
use std::f64::consts::PI;

fn extract(field: &Field, feature: Feature, tolerance: f64) -> SimplexMesh {
    let mut options = MeshOptions::default();
    options.tolerance = tolerance;
    SimplexMesh::extract(std::slice::from_ref(field), &feature, &options).unwrap()
}

fn iso(value: f64) -> Level {
    Level::Value(Scalar::Magnitude, value)
}

fn plane(origin: DVec3, normal: DVec3) -> Level {
    Level::Plane(Plane { origin: origin.into(), normal: normal.into() })
}

fn cells<const N: usize>(mesh: &SimplexMesh) -> impl Iterator<Item = [DVec3; N]> {
    assert_eq!(mesh.corners, N);
    let corners = |cell: &[i64]| std::array::from_fn(|i| mesh.points[cell[i] as usize].into());
    mesh.connectivity.chunks(N).map(corners)
}

/// The middles of the edges that no triangle has the other way round. Points count by their positions.
fn open_edges(mesh: &SimplexMesh) -> Vec<DVec3> {
    let mut counts = HashMap::new();
    for corners in cells::<3>(mesh) {
        for [a, b] in [[0, 1], [1, 2], [2, 0]].map(|ends| ends.map(|i| corners[i])) {
            let [from, to] = [a, b].map(|end| end.to_array().map(f64::to_bits));
            counts.entry((from.min(to), from.max(to))).or_insert((0, a.midpoint(b))).0 +=
                if from < to { 1 } else { -1 };
        }
    }
    counts.into_values().filter(|&(count, _)| count != 0).map(|(_, middle)| middle).collect()
}

fn area(mesh: &SimplexMesh) -> f64 {
    cells(mesh).map(|[a, b, c]| 0.5 * (b - a).cross(c - a).length()).sum()
}

/// Of tetrahedra, or within triangles.
fn volume(mesh: &SimplexMesh) -> f64 {
    let size = |a, b, c| DMat3::from_cols(a, b, c).determinant() / 6.0;
    match mesh.corners {
        3 => cells(mesh).map(|[a, b, c]| size(a, b, c)).sum(),
        _ => cells(mesh).map(|[a, b, c, d]| size(b - a, c - a, d - a)).sum(),
    }
}

/// Holds vertices to `distance` from the surface and to `formula`, and points between them to the tolerance.
#[track_caller]
fn assert_true(
    mesh: &SimplexMesh,
    field: &Field,
    tolerance: f64,
    distance: impl Fn(DVec3) -> f64,
    formula: impl Fn(DVec3) -> f64,
) {
    let (values, [low, high]) =
        (&mesh.point_arrays[0].values, field.range(Scalar::Magnitude).unwrap());
    assert!(!mesh.patches.is_empty());
    for (&point, value) in mesh.points.iter().zip(values) {
        assert!(
            distance(point.into()).abs() < 1e-9 && (formula(point.into()) - value).abs() < 1e-9,
            "{point:?}"
        );
    }
    for cell in mesh.connectivity.chunks(mesh.corners) {
        for weights in
            [[1.0, 1.0, 1.0], [1.0, 1.0, 0.0], [0.0, 2.0, 1.0], [2.0, 0.0, 3.0], [4.0, 1.0, 1.0]]
        {
            let total: f64 = weights[..cell.len()].iter().sum();
            let shares =
                || cell.iter().zip(weights).map(|(&i, weight)| (i as usize, weight / total));
            let point: DVec3 = shares().map(|(i, share)| share * DVec3::from(mesh.points[i])).sum();
            let value: f64 = shares().map(|(i, share)| share * values[i]).sum();
            assert!(distance(point).abs() <= tolerance * field.bounds().diagonal(), "{point}");
            assert!((formula(point) - value).abs() <= 5.0 * tolerance * (high - low), "{point}");
        }
    }
}

#[track_caller]
fn assert_near(found: f64, expected: f64, share: f64) {
    assert!((found - expected).abs() <= share * expected.abs(), "{found}, not {expected}");
}

fn vectors(reach: f64) -> impl Strategy<Value = DVec3> {
    prop::array::uniform3(-reach..reach).prop_map(DVec3::from)
}

/// `formula` on the [`CUBE`] as patches that have nothing in common: one meets two, and their meshes, hands and
/// speeds differ. It must be quadratic.
fn unlike_patches(formula: impl Fn(DVec3) -> f64) -> Field {
    type Place = fn(DVec3) -> DVec3;
    let patches: [(Place, _); 3] = [
        (|p| DVec3::new(1.1 * p.x - 1.0, 2.0 * p.y - 1.0, 2.0 * p.z - 1.0), grid(&UNIT, [1, 3, 2])),
        (
            |p| DVec3::new(0.1 + 0.9 * p.z, p.y * (1.5 + 0.5 * p.y) - 1.0, 1.2 * p.x - 1.0),
            graded(&UNIT, DVec3::new(0.7, 0.4, 0.0), 3),
        ),
        (
            |p| DVec3::new(1.0 - 0.9 * p.y, 2.0 * p.x - 1.0, 0.2 + p.z * (1.0 - 0.2 * p.z)),
            grid(&UNIT, [5, 1, 1]),
        ),
    ];
    let maps = patches.iter().map(|(place, _)| spline([2; 3], &[UNIT], |p| place(p).into()));
    let values =
        patches.iter().map(|(place, boxes)| spline([4; 3], boxes, |p| [formula(place(p))]));
    let model = Model::from_geometry(maps.collect()).unwrap().with_field("f", values.collect());
    model.unwrap().field(None, 0).unwrap()
}

#[test]
fn a_sphere_is_closed_and_true_over_hanging_nodes_and_unlike_patches() {
    let inputs = (vectors(0.3), 0.05..0.65f64, prop::sample::select(vec![1e-2, 1e-3, 2e-4f64]));
    crate::common::for_all(24, inputs, |(centre, radius, tolerance)| {
        let formula = |p: DVec3| p.distance_squared(centre);
        let focus = centre + radius * DVec3::ONE.normalize();
        for field in [field(2, &graded(&CUBE, focus, 6), |p| [formula(p)]), unlike_patches(formula)]
        {
            let mesh = extract(&field, Feature::Levels(vec![iso(radius * radius)]), tolerance);
            assert_true(&mesh, &field, tolerance, |p| p.distance(centre) - radius, formula);
            assert_eq!(open_edges(&mesh), []);
            // It is one sphere with all its points shared, and faces the lower values within.
            assert_eq!(2 * mesh.points.len(), mesh.patches.len() + 4);
            let least = (radius - tolerance * field.bounds().diagonal()).powi(3);
            assert!((least..radius.powi(3)).contains(&(-0.75 / PI * volume(&mesh))));
            for (&point, &normal) in mesh.points.iter().zip(&mesh.normals) {
                assert!((centre - DVec3::from(point)).normalize().distance(normal.into()) < 1e-7);
            }
        }
    });
}

#[test]
fn slices_and_isosurfaces_are_open_only_at_the_boundary() {
    let formula = |p: DVec3| p.x * p.y - p.z * p.z + 0.3 * p.x;
    let field = unlike_patches(formula);
    crate::common::for_all(24, (vectors(0.5), vectors(1.0)), |(origin, normal)| {
        let slice = extract(&field, Feature::Levels(vec![plane(origin, normal)]), 1e-3);
        assert_true(&slice, &field, 1e-3, |p| (p - origin).dot(normal.normalize()), formula);
        assert!(
            cells(&slice).map(|[a, b, c]| (b - a).cross(c - a)).sum::<DVec3>().dot(normal) > 0.0
        );
        let saddle = extract(&field, Feature::Levels(vec![iso(formula(origin))]), 1e-3);
        for middle in [slice, saddle].iter().flat_map(open_edges) {
            assert!((middle.abs().max_element() - 1.0).abs() < 1e-9, "{middle}");
        }
    });
}

#[test]
fn a_slice_in_a_face_of_elements_of_patches_or_of_the_domain_is_there_once() {
    let fields = [
        field(2, &graded(&CUBE, DVec3::splat(0.1), 3), |p| [p.y * p.z]),
        unlike_patches(|p| p.y * p.z),
    ];
    for (field, x, sign) in fields.iter().flat_map(|f| {
        [-1.0, 0.0, 0.1, 1.0].into_iter().flat_map(move |x| [(f, x, 1.0), (f, x, -1.0)])
    }) {
        let mesh =
            extract(field, Feature::Levels(vec![plane(x * DVec3::X, sign * DVec3::X)]), 1e-3);
        assert_true(&mesh, field, 1e-3, |p| p.x - x, |p| p.y * p.z);
        assert_near(area(&mesh), 4.0, 1e-9);
        assert!(cells(&mesh).all(|[a, b, c]| (b - a).cross(c - a).x * sign > -1e-12));
        assert!(open_edges(&mesh).iter().all(|p| p.y.abs().max(p.z.abs()) > 1.0 - 1e-9));
    }
}

#[test]
fn boundaries_leave_out_seams_poles_and_the_faces_between_patches() {
    let on = |patches| model_on(patches, |p| [p.x + 2.0 * p.z]).field(None, 0).unwrap();
    type Distance = fn(DVec3) -> f64;
    let tube: Distance = |p| ((p.truncate().length() - 0.75).abs() - 0.25).max(p.z.abs() - 1.0);
    let shapes: [(Field, Distance, f64); 4] = [
        (on(vec![ball()]), |p| p.length() - 1.0, 4.0 / 3.0 * PI),
        (on(vec![pipe([-1.0, 0.2]), pipe([0.2, 1.0])]), tube, 1.5 * PI),
        (on(warped_patches([3, 2, 2])), |p| p.abs().max_element() - 1.0, 8.0),
        (unlike_patches(|p| p.x + 2.0 * p.z), |p| p.abs().max_element() - 1.0, 8.0),
    ];
    for (field, distance, size) in shapes {
        let mesh = extract(&field, Feature::Boundary(None), 1e-3);
        assert_true(&mesh, &field, 1e-3, distance, |p| p.x + 2.0 * p.z);
        assert_eq!(open_edges(&mesh), []);
        assert_near(volume(&mesh), size, 0.01);
        assert_near(volume(&extract(&field, Feature::Solid(None), 1e-3)), size, 0.01);
        assert_near(Integrals::of(&[field], None).unwrap().size, size, 1e-10);
    }
}

#[test]
fn a_clipped_ball_is_closed_and_has_the_volume_and_the_centre_of_its_cap() {
    crate::common::for_all(6, (vectors(1.0), -0.8..0.8f64), |(normal, height)| {
        let normal = normal.normalize();
        let field = model_on(vec![ball()], |p| [p.dot(normal)]).field(None, 0).unwrap();
        let size = PI * (1.0 - height) * (1.0 - height) * (2.0 + height) / 3.0;
        let moment = 0.25 * PI * (1.0 - height * height) * (1.0 - height * height);
        for clip in [Clip::Above(iso(height)), Clip::Below(plane(height * normal, -normal))] {
            let skin = extract(&field, Feature::Boundary(Some(clip)), 5e-4);
            let distance = |p: DVec3| (p.length() - 1.0).max(height - p.dot(normal));
            assert_true(&skin, &field, 5e-4, distance, |p| p.dot(normal));
            assert_eq!(open_edges(&skin), []);
            let solid = extract(&field, Feature::Solid(Some(clip)), 5e-4);
            assert!(solid.points.iter().all(|&point| distance(point.into()) < 1e-9));
            let slack = area(&skin) / size * field.bounds().diagonal();
            assert_near(volume(&skin), size, 5e-4 * slack);
            assert_near(volume(&solid), size, 5e-4 * slack);
            let integrals = Integrals::of(std::slice::from_ref(&field), Some(clip)).unwrap();
            assert_near(integrals.size, size, 1e-4 * slack);
            assert_near(integrals.arrays[0].values[0], moment, 1e-4 * slack * size / moment);
            assert_near(
                DVec3::from(integrals.moment).dot(normal),
                integrals.arrays[0].values[0],
                1e-9,
            );
        }
    });
}

#[test]
fn the_tetrahedra_of_a_solid_meet_face_to_face() {
    let field = field(2, &graded(&CUBE, DVec3::splat(0.3), 4), |p| [p.length_squared()]);
    let solid = extract(&field, Feature::Solid(Some(Clip::Below(iso(0.3)))), 2e-3);
    let mut faces = HashMap::new();
    for (cell, left_out) in
        solid.connectivity.chunks(4).flat_map(|cell| (0..4).map(move |i| (cell, i)))
    {
        let mut face = cell.to_vec();
        face.remove(left_out);
        face.sort();
        *faces.entry(face).or_insert(0) += 1;
    }
    for (face, count) in faces {
        let is_outer =
            face.iter().all(|&i| (solid.point_arrays[0].values[i as usize] - 0.3).abs() < 1e-9);
        assert_eq!(count, if is_outer { 1 } else { 2 });
    }
    assert_near(volume(&solid), 4.0 / 3.0 * PI * 0.3f64.powf(1.5), 0.03);
}

#[test]
fn each_side_of_a_jump_keeps_its_values() {
    let boxes = grid(&CUBE, [2, 1, 1]);
    let coefficients =
        [0.0, 10.0].into_iter().flat_map(|base| (0..8).map(move |i| base + f64::from(i >> 2)));
    let jumping =
        Spline::new(Basis::bezier([1; 3], &boxes).unwrap(), 1, coefficients.collect()).unwrap();
    let constant =
        Spline::new(Basis::bezier([0; 3], &grid(&CUBE, [1, 2, 1])).unwrap(), 1, vec![3.0, 4.0])
            .unwrap();
    let model =
        Model::from_field("f", vec![jumping]).unwrap().with_field("c", vec![constant]).unwrap();
    let fields = ["f", "c"].map(|name| model.field(Some(name), 0).unwrap());
    let mesh =
        SimplexMesh::extract(&fields, &Feature::Boundary(None), &MeshOptions::default()).unwrap();
    assert_eq!((open_edges(&mesh), area(&mesh)), (vec![], 24.0));
    for (index, corners) in cells::<3>(&mesh).enumerate() {
        let centre = corners.iter().sum::<DVec3>();
        assert_eq!(mesh.cell_arrays[0].values[index], if centre.y < 0.0 { 3.0 } else { 4.0 });
        for (corner, &point) in corners.iter().zip(&mesh.connectivity[3 * index..]) {
            assert_eq!(
                mesh.point_arrays[0].values[point as usize],
                0.5 * corner.z + if centre.x < 0.0 { 0.5 } else { 10.5 }
            );
        }
    }
    assert_near(
        area(&extract(&fields[0], Feature::Levels(vec![iso(10.3), iso(5.0)]), 1e-3)),
        2.0,
        1e-12,
    );
}

#[test]
fn magnitudes_and_principal_values_have_isosurfaces() {
    let centre = DVec3::new(0.1, -0.2, 0.05);
    let vector = field(1, &[CUBE], |p| (p - centre).to_array());
    let tensor = field(2, &[CUBE], |p| {
        let DVec3 { x, y, z } = p - centre;
        [x * x, y * y, z * z, x * y, y * z, x * z]
    });
    for (field, level) in
        [(vector, iso(0.5)), (tensor, Level::Value(Scalar::GreatestPrincipal, 0.25))]
    {
        let mesh = extract(&field, Feature::Levels(vec![level]), 1e-3);
        assert!(
            mesh.points.iter().all(|&point| (centre.distance(point.into()) - 0.5).abs() < 1e-9)
        );
        assert_eq!(open_edges(&mesh), []);
        assert_near(area(&mesh), PI, 0.01);
    }
}

#[test]
fn on_a_surface_levels_are_lines_and_a_clip_keeps_triangles() {
    let field =
        model_on(crate::shells::sphere(DVec3::ZERO, 2), |p| [p.x + p.z]).field(None, 0).unwrap();
    let height = 0.4 * 0.5f64.sqrt();
    let circle = extract(&field, Feature::Levels(vec![iso(0.4)]), 2e-4);
    assert_true(&circle, &field, 2e-4, |p| p.length() - 1.0, |_| 0.4);
    assert_eq!(circle.points.len(), circle.patches.len());
    assert_near(
        cells(&circle).map(|[a, b]| a.distance(b)).sum(),
        2.0 * PI * (1.0 - height * height).sqrt(),
        1e-3,
    );

    let whole = extract(&field, Feature::Boundary(None), 1e-3);
    assert_true(&whole, &field, 1e-3, |p| p.length() - 1.0, |p| p.x + p.z);
    assert_eq!(open_edges(&whole), []);
    let clip = Some(Clip::Above(iso(0.4)));
    assert_near(
        area(&extract(&field, Feature::Solid(clip), 2e-4)),
        2.0 * PI * (1.0 - height),
        2e-3,
    );
    let fields = [field];
    assert_near(Integrals::of(&fields, clip).unwrap().size, 2.0 * PI * (1.0 - height), 5e-4);
    assert_near(Integrals::of(&fields, None).unwrap().size, 4.0 * PI, 1e-10);
}

#[test]
fn integrals_of_polynomials_are_exact_also_when_a_plane_cuts_a_box() {
    let formula = |p: DVec3| p.x * p.x + p.y * p.z + 1.0;
    assert_near(
        Integrals::of(&[unlike_patches(formula)], None).unwrap().arrays[0].values[0],
        32.0 / 3.0,
        1e-13,
    );
    let fields = [field(2, &grid(&CUBE, [3, 2, 1]), |p| [formula(p)])];
    let half =
        Integrals::of(&fields, Some(Clip::Below(plane(DVec3::ZERO, DVec3::new(0.3, 0.5, -0.7)))))
            .unwrap();
    // The formula is the same at opposite points.
    assert_near(half.size, 4.0, 1e-13);
    assert_near(half.arrays[0].values[0], 16.0 / 3.0, 1e-12);
}

#[test]
fn the_pieces_of_a_model_share_out_meshes_and_integrals() {
    let model = open(repository("samples/knot.lr.gz"), Reading::Automatic);
    let measure = |model: &Model| {
        let field = model.field(None, 0).unwrap();
        let slice = extract(
            &field,
            Feature::Levels(vec![plane(DVec3::ZERO, DVec3::new(0.1, 0.2, 1.0))]),
            1e-2,
        );
        [area(&slice), Integrals::of(&[field], None).unwrap().arrays[0].values[0]]
    };
    let (whole, pieces) =
        (measure(&model), [0, 1, 2].map(|index| measure(&model.piece(index, 3).unwrap())));
    (0..2).for_each(|i| assert_near(pieces.iter().map(|piece| piece[i]).sum(), whole[i], 1e-10));
}

#[test]
fn bad_requests_are_refused_by_name() {
    let fields = [field(1, &[CUBE], |p| [p.x]), field(1, &[UNIT], |p| [p.x])];
    let refusal = |fields: &[Field], level, tolerance| {
        let mut options = MeshOptions::default();
        options.tolerance = tolerance;
        SimplexMesh::extract(fields, &Feature::Levels(vec![level]), &options)
            .unwrap_err()
            .to_string()
    };
    assert!(refusal(&[], iso(0.0), 1e-3).contains("a field or a geometry"));
    assert!(refusal(&fields, iso(0.0), 1e-3).contains("parameter boxes differ"));
    assert!(refusal(&fields[..1], iso(0.0), 0.0).contains("tolerance"));
    assert!(refusal(&fields[..1], iso(f64::NAN), 1e-3).contains("isovalue"));
    assert!(refusal(&fields[..1], plane(DVec3::ZERO, DVec3::ZERO), 1e-3).contains("normal"));
    let solid = extract(&fields[0], Feature::Solid(None), 1e-3);
    assert!(solid.save("solid.stl").unwrap_err().to_string().contains("tetrahedra go in .vtu"));
}

#[test]
fn spheres_and_cylinders_cut_curved_patches_and_a_nurbs_ball() {
    let formula = |p: DVec3| p.x + 2.0 * p.z;
    let (centre, axis) = (DVec3::new(0.1, -0.2, 0.05), DVec3::new(0.0, 0.6, 0.8));
    let cube = model_on(warped_patches([2, 1, 2]), |p| [formula(p)]).field(None, 0).unwrap();
    let sphere = Level::Round(Round::sphere(centre.into(), 0.6));
    let mesh = extract(&cube, Feature::Levels(vec![sphere]), 1e-3);
    assert_true(&mesh, &cube, 1e-3, |p| p.distance(centre) - 0.6, formula);
    assert!(open_edges(&mesh).is_empty());
    assert_near(volume(&mesh), 4.0 / 3.0 * PI * 0.216, 0.015);

    let ball = model_on(vec![ball()], |p| [formula(p)]).field(None, 0).unwrap();
    let drill = Level::Round(Round::cylinder([0.0; 3], (3.0 * axis).into(), 0.6));
    let mesh = extract(&ball, Feature::Levels(vec![drill]), 1e-3);
    assert_true(&mesh, &ball, 1e-3, |p| p.cross(axis).length() - 0.6, formula);
    // What is left is a ring of half the height 0.8.
    let ring = Integrals::of(&[ball], Some(Clip::Above(drill))).unwrap();
    assert_near(ring.size, 4.0 / 3.0 * PI * 0.512, 1e-3);
}

#[test]
fn a_clip_of_a_curved_patch_does_not_give_up_beside_its_rim() {
    let file = repository("tests/data/corpus/gismo_thb.xml");
    let output = tempfile::Builder::new().suffix(".vtp").tempfile().unwrap();
    let field = open(&file, Reading::Automatic).field(None, 0).unwrap();
    let whole = Integrals::of(&[field], None).unwrap();
    let [x, y, z] = whole.moment.map(|moment| moment / whole.size);
    let mut command = lrvis(&format!("extract --boundary --clip={x},{y},{z},0.3,0.5,0.8 -o"));
    assert_eq!(succeed(command.arg(output.path()).arg(file)).stderr, b"");
}
