//! Elements that LRSplines left unsplit, and fields whose parameter box is not their geometry's.

use crate::shapes::*;
use crate::support::*;
use glam::{DVec3, dvec3};
use lrvis::*;
use std::io::Read;

fn unsplit_text() -> String {
    let file = std::fs::File::open(repository("tests/data/faults/unsplit.lr.gz")).unwrap();
    let mut text = String::new();
    flate2::read::GzDecoder::new(file).read_to_string(&mut text).unwrap();
    text
}

fn model_of(bytes: impl AsRef<[u8]>) -> Model {
    Model::from_bytes(bytes.as_ref(), "f", &LoadOptions::default()).unwrap()
}

/// The numbers between each pair of `marks` in `line`.
fn numbers_between(line: &str, marks: [char; 2]) -> Vec<f64> {
    let groups = line.split(marks).skip(1).step_by(2);
    groups.flat_map(|group| group.split([' ', ','])).filter_map(|word| word.parse().ok()).collect()
}

fn reference_points() -> Vec<[f64; 3]> {
    let rows = read_rows(repository("tests/data/faults/unsplit.ref.csv"));
    rows.iter().map(|row| [row[1], row[2], row[3]]).collect()
}

#[track_caller]
fn assert_is_the_sum_of_the_functions(model: &Model) {
    let (field, points) = (model.field(None, 0).unwrap(), reference_points());
    let rows = read_rows(repository("tests/data/faults/unsplit.ref.csv"));
    for (device, limits) in [(&*CPU, [1e-11, 1e-8]), (&*GPU, [1e-4, 1e-3])] {
        let found = device.probe(&field, Points::Positions(&points), with_gradients()).unwrap();
        for ((row, value), gradient) in rows.iter().zip(found.values).zip(found.gradients.chunks(3))
        {
            assert!((value - row[4]).abs() <= limits[0], "{device:?}: {value}, not {row:?}");
            assert!(
                DVec3::from_slice(gradient).abs_diff_eq(DVec3::from_slice(&row[5..]), limits[1])
            );
        }
    }
}

#[test]
fn unsplit_elements_are_read_packed_and_saved() {
    let (model, folder) = (model_of(unsplit_text()), tempfile::tempdir().unwrap());
    assert_is_the_sum_of_the_functions(&model);
    assert_is_the_sum_of_the_functions(&model_of(model.pack(&[], 0).unwrap()));
    let elements = model.field(None, 0).unwrap().element_count();
    assert!(elements > 505);
    for name in ["saved.lr", "saved.g2"] {
        model.save(folder.path().join(name), None, 0).unwrap();
        let saved = open(folder.path().join(name), Reading::Field);
        assert_is_the_sum_of_the_functions(&saved);
        assert_eq!(saved.splines(None, 0).unwrap()[0].basis().element_count(), elements);
    }
}

#[test]
fn the_same_functions_from_arrays_give_the_same_spline() {
    let (text, read) = (unsplit_text(), model_of(unsplit_text()).splines(None, 0).unwrap());
    let lines: Vec<_> = text.lines().filter(|line| line.contains(": [")).collect();
    let knots: Vec<f64> = lines.iter().flat_map(|line| numbers_between(line, ['[', ']'])).collect();
    let scales: Vec<f64> =
        lines.iter().flat_map(|line| numbers_between(line, ['(', ')'])).collect();
    let basis = Basis::local([2; 3], &knots, Some(&scales)).unwrap();
    let spline = Spline::new(basis, 1, read[0].coefficients().into()).unwrap();
    assert_is_the_sum_of_the_functions(&Model::from_field("f", vec![spline]).unwrap());
}

#[test]
fn pieces_of_a_mesh_with_unsplit_elements_agree_with_the_whole() {
    let (model, points) = (model_of(unsplit_text()), reference_points());
    let values = |model: &Model| {
        let field = model.field(None, 0).unwrap();
        CPU.probe(&field, Points::Positions(&points), ProbeOptions::default()).unwrap().values
    };
    let pieces: Vec<_> = (0..3).map(|index| values(&model.piece(index, 3).unwrap())).collect();
    for (index, whole) in values(&model).into_iter().enumerate() {
        assert!(pieces.iter().any(|piece| (piece[index] - whole).abs() < 1e-12));
    }
}

#[test]
fn values_per_element_follow_the_elements_of_the_file() {
    let (text, points) = (unsplit_text(), reference_points());
    let lines = text.lines().filter(|line| line.contains("[3] :"));
    let boxes: Vec<_> = lines.map(|line| numbers_between(line, ['(', ')'])).collect();
    let model = open(repository("tests/data/results/unsplit.hdf5"), Reading::Automatic);
    let at_points = |name| {
        let field = model.field(Some(name), 0).unwrap();
        let positions = field.positions(&points, &vec![0; points.len()]);
        CPU.probe(&field, Points::Positions(&positions), ProbeOptions::default()).unwrap().values
    };
    for (&[u, v, w], number) in points.iter().zip(at_points("number")) {
        let holds =
            |b: &Vec<f64>| [u, v, w].iter().zip(0..).all(|(&x, a)| b[a] <= x && x < b[a + 3]);
        assert_eq!(Some(number as usize), boxes.iter().position(holds));
    }
    for (heat, position) in at_points("T").into_iter().zip(at_points("geometry").chunks(3)) {
        assert!((heat - DVec3::from_slice(position).dot(dvec3(1.0, 2.0, 1.0))).abs() < 1e-10);
    }
}

#[test]
fn a_damaged_knot_is_not_taken_for_an_unsplit_element() {
    let clean = std::fs::read_to_string(repository("tests/data/corpus/lr_tiny.lr")).unwrap();
    let knot = "0: [0 0 0 0.3333333333333333 ]";
    for damaged in [
        clean.replacen("1: [0 1 2 ]", "1: [0 1.3 2 ]", 1),
        unsplit_text().replace(knot, "0: [0 0 0 0.3 ]"),
    ] {
        let error = model_of(damaged).field(None, 0).unwrap_err();
        assert!(error.to_string().contains("the elements do not fit the functions"), "{error}");
    }
}

#[test]
fn a_field_is_stretched_onto_its_geometry_only_when_asked() {
    let own = Bounds { low: [10.0, -2.0, 0.0], high: [14.0, 2.0, 0.5] };
    let bent = |p: DVec3| dvec3(p.x, p.y + 0.3 * p.x * p.x, 2.0 * p.z);
    let model =
        Model::from_geometry(vec![spline([2; 3], &grid(&UNIT, [2; 3]), |p| bent(p).to_array())])
            .unwrap();
    let values = spline([2; 3], &grid(&own, [3, 1, 2]), |p| [p.x * p.y + p.z * p.z]);
    let model = model.with_field("f", vec![values]).unwrap();
    assert!(model.field(None, 0).unwrap_err().to_string().contains("--map-parameters"));

    let field = model.with_mapped_parameters().field(None, 0).unwrap();
    for_all(20, [0.0..1.0, 0.0..1.0, 0.0..1.0], |fraction| {
        let fraction = DVec3::from(fraction);
        let (position, p) = ([bent(fraction).into()], at(&own, fraction));
        let found =
            CPU.probe(&field, Points::Positions(&position), ProbeOptions::default()).unwrap();
        assert!((found.values[0] - (p.x * p.y + p.z * p.z)).abs() < 1e-9);
    });
}

#[test]
fn b_splines_keep_their_values_on_another_parameter_box() {
    let mut options = LoadOptions::default();
    let file = repository("tests/data/corpus/lr_nonunit_domain.lr");
    let plain = open(&file, Reading::Field).field(None, 0).unwrap();
    (options.geometry, options.map_parameters) = (Some(repository("samples/pipe.g2")), true);
    let mapped = Model::open(&file, &options).unwrap().field(None, 0).unwrap();
    let [before, after] = [plain, mapped].map(|field| {
        let domain = field.patches().next().unwrap().domain;
        let points =
            [dvec3(0.1, 0.7, 0.4), DVec3::ONE].map(|fraction| at(&domain, fraction).into());
        CPU.probe(&field, Points::Parameters(&points, None), ProbeOptions::default())
            .unwrap()
            .values
    });
    assert!(before.iter().zip(after).all(|(a, b)| (a - b).abs() < 1e-9), "{before:?}");
}
