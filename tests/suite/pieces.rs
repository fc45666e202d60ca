//! Pieces of a model, and packs.

use crate::shapes::*;
use crate::support::*;
use glam::{DVec3, dvec3};
use lrvis::*;

fn models() -> [Model; 4] {
    let own = |name: &str| open(repository("tests/data").join(name), Reading::Field);
    [
        own("cases/picture-plain/field.lr"),
        own("corpus/bezier_vector.bb"),
        own("corpus/g2lr_rational.g2"),
        model_on(vec![pipe([0.0, 0.4]), pipe([0.4, 1.0])], |p| [p.x + p.z]),
    ]
}

fn repacked(model: &Model) -> Model {
    Model::from_bytes(&model.pack(&[], 0).unwrap(), "pack", &LoadOptions::default()).unwrap()
}

/// How `pieces`, laid over each other, differ from the `whole`.
fn fault_of_pieces(
    whole: &Field,
    pieces: impl Iterator<Item = Field>,
    edge_width: f64,
    device: &Device,
) -> Option<String> {
    let (bounds, mut options) = (whole.bounds(), RenderOptions::default());
    options.transfer = Some(whole.default_transfer(Scalar::Magnitude).unwrap());
    (options.unit_distance, options.edge_width) = (Some(0.1 * bounds.diagonal()), edge_width);
    let centre = at(&bounds, DVec3::splat(0.5));
    let view = perspective(centre + dvec3(1.1, -1.3, 0.9) * bounds.diagonal(), centre, 28.0);
    let piece = |field: Field| (field.bounds(), draw(device, &field, &options, &view).colour);
    let mut pieces: Vec<_> = pieces.map(piece).collect();
    let expected = draw(device, whole, &options, &view);
    let mut laid = expected.clone();
    for (pixel, ray) in rays(&view).iter().enumerate() {
        pieces.sort_by(|a, b| ray.in_box(&b.0)[0].total_cmp(&ray.in_box(&a.0)[0]));
        let over = |behind: [f32; 4], front: [f32; 4]| {
            std::array::from_fn(|i| front[i] + (1.0 - front[3]) * behind[i])
        };
        laid.colour[pixel] = pieces.iter().map(|(_, colour)| colour[pixel]).fold([0.0; 4], over);
    }
    picture_fault(&on_black(&laid), &on_black(&expected))
}

/// Calls `check` with each model, number of pieces and device to try.
fn for_each_division(check: impl Fn(&Model, usize, &Device)) {
    for (model, count) in models().iter().flat_map(|model| [2, 3, 4].map(|count| (model, count))) {
        for device in devices().into_iter().take(if count == 3 { 2 } else { 1 }) {
            check(model, count, device);
        }
    }
}

#[test]
fn pieces_laid_over_each_other_make_the_whole() {
    for_each_division(|model, count, device| {
        for width in [0.0, 0.3] {
            let piece =
                |index| repacked(&model.piece(index, count).unwrap()).field(None, 0).unwrap();
            let fault = fault_of_pieces(
                &model.field(None, 0).unwrap(),
                (0..count).map(piece),
                width,
                device,
            );
            assert_eq!(fault, None, "{} in {count}, edges of {width}, {device:?}", model.format());
        }
    });
}

#[test]
fn pieces_of_a_deformed_field_make_the_whole() {
    let boxes = grid(&CUBE, [3, 4, 2]);
    let by = field(2, &boxes, |p| [0.3 * p.y * p.y, 2.0 + 0.2 * p.z, 0.0]);
    let whole = field(2, &boxes, |p| [p.length_squared()]).deformed(&by, 1.0).unwrap();
    let pieces = [0, 1, 2].map(|index| whole.piece(index, 3).unwrap());
    let size = |field: &Field| {
        (DVec3::from(field.bounds().high) - DVec3::from(field.bounds().low)).element_product()
    };
    assert!(pieces.iter().all(|piece| size(piece) < 0.5 * size(&whole)));
    for device in devices() {
        assert_eq!(fault_of_pieces(&whole, pieces.iter().cloned(), 0.3, device), None);
    }
}

#[test]
fn a_model_within_a_box_has_its_values_there_from_few_elements() {
    let (model, region) = (
        open(repository("samples/knot.lr.gz"), Reading::Field),
        Bounds { low: [0.2; 3], high: [1.0, 0.9, 0.2] },
    );
    let fields =
        [&model, &model.within(region).unwrap()].map(|model| model.field(None, 0).unwrap());
    assert!(8 * fields[1].element_count() < fields[0].element_count());
    let points: Vec<_> =
        (0..25).map(|i| at(&region, position(i, [5, 5, 1]) / 4.0).into()).collect();
    let [whole, part] = fields.map(|field| {
        CPU.probe(&field, Points::Positions(&points), ProbeOptions::default()).unwrap().values
    });
    assert!(whole.iter().zip(&part).all(|(a, b)| (a - b).abs() < 1e-12), "{whole:?} {part:?}");
}

#[test]
fn each_piece_keeps_about_its_share() {
    let model = open(repository("samples/knot.lr.gz"), Reading::Field);
    let whole = model.field(None, 0).unwrap().element_count() as f64;
    for index in 0..4 {
        let share =
            model.piece(index, 4).unwrap().field(None, 0).unwrap().element_count() as f64 / whole;
        assert!((0.18..0.33).contains(&share), "{share}");
    }
}

#[test]
fn each_curved_cell_belongs_to_one_piece() {
    let model = model_on(warped_patches([4, 3, 2]), |p| [p.x]);
    let cells = |index| {
        CellGrid::new(&[model.piece(index, 3).unwrap().field(None, 0).unwrap()], CellKind::Bezier)
            .unwrap()
            .patches
    };
    let mut all: Vec<i32> = (0..3).flat_map(cells).collect();
    all.sort_unstable();
    assert_eq!(all, (0..24).collect::<Vec<_>>());
}

#[test]
fn a_pack_gives_the_same_values() {
    for model in models() {
        let fields = [&model, &repacked(&model)].map(|model| model.field(None, 0).unwrap());
        let domain = fields[0].patches().next().unwrap().domain;
        for_all(10, points_in(&domain, 20), |points| {
            let [before, after] = fields.each_ref().map(|field| {
                CPU.probe(field, Points::Parameters(&points, None), with_gradients())
                    .unwrap()
                    .values
            });
            assert_eq!(before, after);
        });
    }
}
