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

#[test]
fn pieces_laid_over_each_other_make_the_whole() {
    for (model, count) in models().iter().flat_map(|model| [2, 3, 4].map(|count| (model, count))) {
        let whole = model.field(None, 0).unwrap();
        let (bounds, mut options) = (whole.bounds(), RenderOptions::default());
        (options.transfer, options.unit_distance, options.edge_width) = (
            Some(whole.default_transfer(Scalar::Magnitude).unwrap()),
            Some(0.1 * bounds.diagonal()),
            // The cuts must get no edges. Those that split an element do show on the boundary.
            if model.format() == "lr" { 0.3 } else { 0.0 },
        );
        let centre = at(&bounds, DVec3::splat(0.5));
        let view = perspective(centre + dvec3(1.1, -1.3, 0.9) * bounds.diagonal(), centre, 28.0);
        let pieces: Vec<_> = (0..count)
            .map(|index| repacked(&model.piece(index, count).unwrap()).field(None, 0).unwrap())
            .collect();
        for device in devices().into_iter().take(if count == 3 { 2 } else { 1 }) {
            let (expected, frames): (_, Vec<_>) = (
                draw(device, &whole, &options, &view),
                pieces.iter().map(|piece| draw(device, piece, &options, &view)).collect(),
            );
            let mut laid = expected.clone();
            for (pixel, ray) in rays(&view).iter().enumerate() {
                let mut order: Vec<_> = (0..count).collect();
                order.sort_by(|&a, &b| {
                    ray.in_box(&pieces[b].bounds())[0]
                        .total_cmp(&ray.in_box(&pieces[a].bounds())[0])
                });
                let over = |behind: [f32; 4], index: &usize| {
                    std::array::from_fn(|i| {
                        frames[*index].colour[pixel][i]
                            + (1.0 - frames[*index].colour[pixel][3]) * behind[i]
                    })
                };
                laid.colour[pixel] = order.iter().fold([0.0; 4], over);
            }
            assert_same_picture(
                &on_black(&laid),
                &on_black(&expected),
                &format!("{} in {count} on {device:?}", whole.name()),
            );
        }
    }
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
    let mut random = fastrand::Rng::with_seed(3);
    for model in models() {
        let fields = [&model, &repacked(&model)].map(|model| model.field(None, 0).unwrap());
        let points: Vec<_> = (0..200)
            .map(|_| random_point(&mut random, &fields[0].patches().next().unwrap().domain))
            .collect();
        let [before, after] = fields.map(|field| {
            CPU.probe(&field, Points::Parameters(&points, None), with_gradients()).unwrap().values
        });
        assert_eq!(before, after);
    }
}
