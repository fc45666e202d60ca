use super::*;
use crate::common::for_all;
use LookupKind::*;
use proptest::collection::{SizeRange, vec};
use proptest::prelude::*;

/// Divides one box in two or, if `pinwheel`, in five that no plane separates.
#[derive(Clone, Debug)]
struct Cut {
    /// The index of the box, modulo their number.
    target: usize,
    axis: usize,
    /// Two fractions of the box, at which the new faces lie.
    inner: [f64; 2],
    pinwheel: bool,
}

fn cuts(count: impl Into<SizeRange>, dyadic: bool) -> impl Strategy<Value = Vec<Cut>> {
    let parts = (0..1usize << 16, 0..3usize, [0.2..0.4, 0.6..0.8], prop::bool::weighted(0.25));
    let cut = move |(target, axis, inner, pinwheel)| Cut {
        target,
        axis,
        inner: if dyadic { [0.25, 0.5] } else { inner },
        pinwheel,
    };
    vec(parts.prop_map(cut), count)
}

fn partition(domain: Bounds, cuts: &[Cut]) -> Vec<Bounds> {
    let mut boxes = vec![domain];
    for &Cut { target, axis, inner, pinwheel } in cuts {
        let whole = boxes.swap_remove(target % boxes.len());
        let (a, b) = (axis, (axis + 1) % 3);
        let stops = [0.0, inner[0], inner[1], 1.0].map(|t| whole.at(DVec3::splat(t)));
        let parts: &[[usize; 4]] = match pinwheel {
            true => &[[0, 2, 0, 1], [2, 3, 0, 2], [1, 3, 2, 3], [0, 1, 1, 3], [1, 2, 1, 2]],
            false => &[[0, 2, 0, 3], [2, 3, 0, 3]],
        };
        boxes.extend(parts.iter().map(|part| {
            let mut piece = whole;
            [piece.low[a], piece.high[a]] = [stops[part[0]][a], stops[part[1]][a]];
            [piece.low[b], piece.high[b]] = [stops[part[2]][b], stops[part[3]][b]];
            piece
        }));
    }
    boxes
}

/// Where in each box to look, and the length of a batch that is not full.
fn searches() -> impl Strategy<Value = ([f64; 3], usize)> {
    ([0.0..1.0, 0.0..1.0, 0.0..1.0], 1..BATCH)
}

fn assert_agrees_with_linear_search(
    boxes: &[Bounds],
    kind: LookupKind,
    (fraction, short): ([f64; 3], usize),
) {
    let mesh = Arc::new(Mesh::from_boxes(boxes).unwrap());
    let lookup = Lookup::new(mesh.clone(), kind).unwrap();
    let (top, mut points) = (mesh.domain().max(), Vec::new());
    for (index, bounds) in boxes.iter().enumerate() {
        let inside = bounds.at((DVec3::from(fraction) + crate::base::even_sequence(index)).fract());
        for point in [inside, bounds.min(), bounds.max(), bounds.max().map(f64::next_down)] {
            let holds = |b: &Bounds| {
                (point.cmpge(b.min()) & (point.cmplt(b.max()) | b.max().cmpeq(top))).all()
            };
            let found = mesh.given_index[lookup.find(point)] as usize;
            assert_eq!(Some(found), boxes.iter().position(holds), "{kind:?} at {point}");
            points.push(point.to_array());
        }
    }
    let odd = [top.map(f64::next_up), 2.0 * top + 1.0, top.with_y(f64::NAN), DVec3::NEG_INFINITY];
    points.extend(odd.map(|point| point.to_array()));
    // A batch must mix elements, and points inside with those outside.
    points.sort_by_key(|point| {
        std::hash::BuildHasher::hash_one(&rustc_hash::FxBuildHasher, point.map(f64::to_bits))
    });
    for batch in points.chunks(BATCH).chain(points.chunks(short)) {
        assert_agrees_with_single_searches(&lookup, batch);
    }
}

fn assert_agrees_with_single_searches(lookup: &Lookup, batch: &[[f64; 3]]) {
    let (mut search, mut boxes) = (Search::EMPTY, Boxes::ZERO);
    with_simd!(simd => {
        search.begin(simd, lookup, batch);
        search.descend(simd, lookup);
        search.settle(simd, lookup, &mut boxes);
    });
    let Search { inside, spots, .. } = search;
    for index in 0..BATCH {
        let admitted = batch.get(index).and_then(|&point| lookup.keys.admit(point.into()));
        assert_eq!(inside >> index & 1 == 1, admitted.is_some(), "{:?}", batch.get(index));
        if let Some(point) = admitted {
            let element = lookup.find(point);
            assert_eq!(spots.elements[index] as usize, element, "at {point}");
            let local = DVec3::from(spots.local.map(|axis| axis[index]));
            assert!(local.abs_diff_eq(lookup.mesh.element(element).fraction(point), 1e-15));
        }
    }
}

#[test]
fn forests_and_trees_agree_with_a_linear_search() {
    let far = Bounds { low: [5e5, 6.6e6, -3.0], high: [5.003e5, 6.6002e6, -2.999] };
    let domains = prop::sample::select(vec![Bounds::UNIT, far]);
    for_all(16, (domains, cuts(0..300, false), searches()), |(domain, cuts, search)| {
        for kind in [Forest, ForestOf(7), ForestOf(32), Tree] {
            assert_agrees_with_linear_search(&partition(domain, &cuts), kind, search);
        }
    });
}

#[test]
fn octrees_and_textures_agree_with_a_linear_search() {
    for_all(32, (cuts(0..=12, true), searches()), |(cuts, search)| {
        for kind in [Octree, Texture] {
            assert_agrees_with_linear_search(&partition(Bounds::UNIT, &cuts), kind, search);
        }
    });
}

#[test]
fn elements_thinner_than_a_key_are_found() {
    let knots = [0.0, 1e-13, 0.3, 0.3 + 1e-12, 0.3 + 2e-12, 1.0 - 1e-12, 1.0];
    let slab = |ends: &[f64]| Bounds { low: [ends[0], 0.0, 0.0], high: [ends[1], 1.0, 1.0] };
    let boxes: Vec<_> = knots.windows(2).map(slab).collect();
    for_all(8, searches(), |search| assert_agrees_with_linear_search(&boxes, Forest, search));
}

#[test]
fn trees_are_balanced() {
    // A record of quality on one mesh, not a property: other meshes get a level deeper.
    let (mut random, mut count) = (fastrand::Rng::with_seed(5), 1);
    let cut = |_| {
        let (target, axis) = (random.usize(..count), random.usize(..3));
        let (inner, pinwheel) =
            ([0.2, 0.6].map(|low| low + 0.2 * random.f64()), random.usize(..4) == 0);
        count += if pinwheel { 4 } else { 1 };
        Cut { target, axis, inner, pinwheel }
    };
    let boxes = partition(Bounds::UNIT, &(0..2000).map(cut).collect::<Vec<_>>());
    let tree = Lookup::new(Arc::new(Mesh::from_boxes(&boxes).unwrap()), Tree).unwrap();
    let statistics = LookupStatistics::of([&tree].into_iter());
    let ideal = (boxes.len() as f64).log2();
    // As deep, for its size, as 32 levels are for 2^18 elements.
    assert!(f64::from(statistics.greatest_depth) <= 32.0 / 18.0 * ideal, "{statistics:?}");
    assert!(statistics.mean_depth < 1.25 * ideal, "{statistics:?}");
}

#[test]
fn three_elements_in_a_row_lie_at_depths_one_two_and_two() {
    let mesh = Mesh::grid([vec![0.0, 1.0, 2.0, 3.0], vec![0.0, 1.0], vec![0.0, 1.0]]).unwrap();
    let found = LookupStatistics::of([&Lookup::new(Arc::new(mesh), Tree).unwrap()].into_iter());
    assert_eq!((found.least_depth, found.greatest_depth), (1, 2));
    assert!((found.mean_depth - 5.0 / 3.0).abs() < 1e-12, "{found:?}");
    assert!((found.depth_variance - 2.0 / 9.0).abs() < 1e-12, "{found:?}");
}

#[test]
fn look_ups_that_do_not_apply_say_why() {
    let mesh = |middle| {
        Arc::new(Mesh::grid([vec![0.0, 1.0], vec![0.0, middle, 1.0], vec![0.0, 1.0]]).unwrap())
    };
    let cause = |middle, kind| Lookup::new(mesh(middle), kind).unwrap_err().to_string();
    assert!(cause(3.0 / 7.0, Octree).contains("v knots are not dyadic"));
    assert!(cause(0.5f64.sqrt(), Texture).contains("v knots lie on no regular grid"));
    assert_eq!(Lookup::new(mesh(3.0 / 7.0), Texture).unwrap().words.len(), 7);
}
