//! What models share, between their patches and with the models that they are made from.

use super::{Field, Layer, Model};
use crate::base::grid_position;
use crate::{Basis, Extraction, Spline};
use std::sync::Arc;

/// Makes the splines of a formula of the position, on one trilinear basis with three elements.
type Maker = Box<dyn Fn(usize, &dyn Fn([f64; 3]) -> Vec<f64>) -> Vec<Spline>>;

fn values(counts: [usize; 3], formula: &dyn Fn([f64; 3]) -> Vec<f64>) -> Vec<f64> {
    let points = (0..counts.iter().product()).map(|i| grid_position(i, counts).map(|n| n as f64));
    points.flat_map(formula).collect()
}

fn by_knots() -> Maker {
    let ends = [0.0, 0.0, 1.0, 1.0];
    let basis = Basis::tensor([1; 3], [&[0.0, 0.0, 1.0, 2.0, 3.0, 3.0], &ends, &ends]).unwrap();
    Box::new(move |components, formula| {
        vec![Spline::new(basis.clone(), components, values([4, 2, 2], formula)).unwrap()]
    })
}

fn by_operators(weights: Option<Vec<f64>>) -> Maker {
    let connectivity = (0..24).map(|i| i / 8 + i % 2 + 4 * (i / 2 % 4)).collect();
    let identities = (0..3 * 64).map(|i| f64::from(i % 64 % 9 == 0)).collect();
    let all = Extraction::new([1; 3], 16, vec![0, 8, 16, 24], connectivity, identities).unwrap();
    Box::new(move |components, formula| {
        all.splines(components, &values([4, 2, 2], formula), weights.as_deref()).unwrap()
    })
}

fn makers() -> [Maker; 3] {
    [by_knots(), by_operators(None), by_operators(Some((10..26).map(f64::from).collect()))]
}

fn model_of(make: &Maker) -> Model {
    let model = Model::from_geometry(make(3, &|p| p.to_vec())).unwrap();
    model.with_field("f", make(1, &|p| vec![p[0]])).unwrap()
}

fn field(model: &Model, name: &str) -> Field {
    model.field(Some(name), 0).unwrap()
}

fn share_lookups(a: &Layer, b: &Layer) -> bool {
    a.patches.iter().zip(&b.patches).all(|(a, b)| Arc::ptr_eq(&a.lookup, &b.lookup))
}

#[test]
fn new_coefficients_keep_the_shape_and_the_lookups() {
    let unplaced = Model::from_field("f", by_knots()(1, &|p| vec![p[0]])).unwrap();
    let placed = makers().map(|make| (model_of(&make), make));
    for (model, make) in placed.into_iter().chain([(unplaced, by_knots())]) {
        let before = field(&model, "f");
        let after = field(&model.with_field("f", make(1, &|p| vec![p[1]])).unwrap(), "f");
        assert!(Arc::ptr_eq(&before.shape, &after.shape));
        assert!(share_lookups(&before.values, &after.values));
        let ranges = [before, after].map(|field| field.range(Default::default()).unwrap());
        assert_eq!(ranges, [[0.0, 3.0], [0.0, 1.0]]);
    }
}

#[test]
fn a_field_on_another_parameter_box_gets_another_shape() {
    let model = Model::from_field("f", by_knots()(1, &|p| vec![p[0]])).unwrap();
    assert_eq!(field(&model, "f").bounds().high[0], 3.0);
    let cube = by_operators(None)(1, &|p| vec![p[0]])[..1].to_vec();
    assert_eq!(field(&model.with_field("f", cube).unwrap(), "f").bounds().high[0], 1.0);
}

#[test]
fn a_new_geometry_or_displacement_keeps_the_values_and_the_lookups() {
    for make in makers() {
        let model = model_of(&make).with_field("d", make(3, &|p| vec![0.0, p[1], 0.0])).unwrap();
        let before = field(&model, "f");
        let replaced = model.with_geometry(make(3, &|[x, y, z]| vec![x, 3.0 * y, z])).unwrap();
        for after in [field(&replaced, "f"), before.deformed(&field(&model, "d"), 2.0).unwrap()] {
            assert!(Arc::ptr_eq(&before.values, &after.values));
            assert!(share_lookups(&before.shape.map, &after.shape.map));
            assert!((after.bounds().high[1] - 3.0).abs() < 1e-12);
        }
    }
}

#[test]
fn displacements_on_a_mesh_of_their_own_share_the_lookup_of_the_overlay() {
    let (model, ends) = (model_of(&by_knots()), [0.0, 0.0, 1.0, 1.0]);
    let knots = [&[0.0, 0.0, 3.0, 3.0][..], &[0.0, 0.0, 0.5, 1.0, 1.0], &ends];
    let (before, basis) = (field(&model, "f"), Basis::tensor([1; 3], knots).unwrap());
    let [first, second] = [0.1, 0.2].map(|shift| {
        let by = vec![Spline::new(basis.clone(), 3, vec![shift; 36]).unwrap()];
        before.deformed(&field(&model.with_field("d", by).unwrap(), "d"), 1.0).unwrap()
    });
    assert_eq!(first.shape.map.patches[0].lookup.mesh.len(), 6);
    assert!(share_lookups(&first.shape.map, &second.shape.map));
}

#[test]
fn elements_share_one_lookup_and_the_array_of_their_splines() {
    let model = model_of(&by_operators(None));
    let (found, splines) = (field(&model, "f"), model.splines(Some("f"), 0).unwrap());
    assert_eq!(model.load_lists(1, 0).unwrap().values.examples().count(), 1);
    for (element, patch) in found.values.patches.iter().enumerate() {
        let start = splines[0].coefficients().as_ptr().wrapping_add(8 * element);
        assert_eq!(patch.blocks.block(0).as_ptr(), start);
        assert!(Arc::ptr_eq(&patch.lookup, &found.shape.map.patches[0].lookup));
    }
}

#[test]
fn elements_keep_the_order_that_they_are_given_in_also_through_a_pack() {
    let splines = by_operators(None)(1, &|p| vec![p[0]]);
    let mut model = Model::from_field("f", splines.clone()).unwrap();
    for order in [[0, 1, 2], [1, 2, 0], [0, 1, 1], [0, 2, 1]] {
        model = model.with_field("f", order.map(|i| splines[i].clone()).into()).unwrap();
        let bytes = model.pack(&[], 0).unwrap();
        for model in [&model, &Model::from_bytes(&bytes, "pack", &Default::default()).unwrap()] {
            let values = field(model, "f").values;
            let firsts = values.patches.iter().map(|patch| patch.blocks.block(0)[0]);
            assert_eq!(firsts.collect::<Vec<_>>(), order.map(|i| i as f64));
        }
    }
}
