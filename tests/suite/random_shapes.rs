//! Shapes with doubled points, collapsed edges, folds and seams. Probes must find every point that the map
//! gives, pictures must agree with probes along the ray of each pixel, and streamlines must reach the boundary.

use crate::common::runner;
use crate::grids::*;
use crate::shapes::*;
use crate::support::*;
use glam::{DQuat, DVec3, dvec3};
use lrvis::*;
use proptest::prelude::*;
use proptest::strategy::ValueTree;
use std::f64::consts::{PI, TAU};

/// Probes along a ray, across the ball round the shape.
const SAMPLES: usize = 500;
/// Nearer to the boundary than this many diagonals, a pixel may go either way.
const FRINGE: f64 = 2e-4;

const WIND: DVec3 = dvec3(0.48, -0.6, 0.64);

#[derive(Clone, Copy, Debug)]
enum Form {
    Block,
    /// A face is an edge, or a point.
    Wedge,
    Pyramid,
    /// Closed on itself; without a hole; and bent too.
    Ring,
    Rod,
    Elbow,
    /// Two tangents are parallel along four edges, or along all twelve.
    Disc,
    Ball,
}

impl Form {
    fn at(self, u: DVec3) -> DVec3 {
        let (p, (sin, cos)) = (2.0 * u - 1.0, (TAU * (u.y % 1.0)).sin_cos());
        let rounded = |p: DVec3| p.normalize_or_zero() * p.abs().max_element();
        match self {
            Self::Block => p + 0.3 * dvec3(p.y * p.y, p.x * p.z, 0.0),
            Self::Wedge => dvec3(p.x, p.y * u.x, p.z + 0.3 * p.x * p.x),
            Self::Pyramid => dvec3(p.x, p.y * u.x, p.z * u.x),
            Self::Ring => dvec3((0.5 + 0.5 * u.x) * cos, (0.5 + 0.5 * u.x) * sin, p.z),
            Self::Rod => dvec3(u.x * cos, u.x * sin, p.z),
            Self::Elbow => {
                DQuat::from_rotation_y(0.5 * PI * u.z)
                    * dvec3(1.0 + 0.5 * u.x * cos, 0.5 * u.x * sin, 0.0)
            }
            Self::Disc => rounded(p.with_z(0.0)).with_z(p.z),
            Self::Ball => rounded(p),
        }
    }
}

#[derive(Clone, Debug)]
struct Recipe {
    form: Form,
    degree: [usize; 3],
    spans: [usize; 3],
    /// Along an axis, a layer of control points goes this share of the way to the next: all of it to double
    /// them, and a little more to fold the map.
    shift: Option<(usize, usize, f64)>,
    /// Of the ripple in the weights; 0 for none.
    weights: f64,
    is_smooth: bool,
    has_many_patches: bool,
    turn: [f64; 3],
}

fn recipes() -> impl Strategy<Value = Recipe> {
    use Form::*;
    let forms = prop::sample::select(&[Block, Wedge, Pyramid, Ring, Rod, Elbow, Disc, Ball][..]);
    let shift =
        prop::option::weighted(0.7, (0..3usize, 0..9usize, prop_oneof![Just(1.0), 1.0..1.1]));
    let sizes = ([1..4usize, 1..4usize, 1..4usize], [1..4usize, 1..4usize, 1..4usize]);
    let turn = prop_oneof![Just([0.0; 3]), [-2.0..2.0, -2.0..2.0, -2.0..2.0]];
    (forms, sizes, shift, prop_oneof![Just(0.0), 0.1..0.5], any::<[bool; 2]>(), turn).prop_map(
        |(form, (degree, mut spans), shift, weights, [is_smooth, has_many_patches], turn)| {
            spans[1] += if matches!(form, Ring | Rod | Elbow) { 3 } else { 0 };
            Recipe { form, degree, spans, shift, weights, is_smooth, has_many_patches, turn }
        },
    )
}

impl Recipe {
    /// Its form as cells, which are rational if it has weights.
    fn cells(&self, split: Split) -> Model {
        let grid = Grid::new(split, self.spans, self.weights > 0.0);
        let points = grid
            .values(|node| (DQuat::from_scaled_axis(self.turn.into()) * self.form.at(node)).into());
        let (mesh, weights) = (grid.mesh(), grid.values(|node| [self.weight(node)]));
        let model = Model::from_cells(&mesh, &points, Some(weights.as_flattened())).unwrap();
        model.with_cell_field(&mesh, "wind", 3, &WIND.to_array().repeat(mesh.cell_count())).unwrap()
    }

    fn weight(&self, fraction: DVec3) -> f64 {
        1.0 + self.weights * (fraction * dvec3(4.0, TAU, 5.0)).element_sum().sin()
    }

    fn patches(&self) -> Vec<Spline> {
        let Self { degree, spans, .. } = *self;
        let last = DVec3::from([0, 1, 2].map(|a| (degree[a] * spans[a]) as f64));
        let control = |index: DVec3| {
            let place = |index: DVec3| {
                DQuat::from_scaled_axis(self.turn.into()) * self.form.at(index / last)
            };
            let mut point = place(index);
            if let Some((axis, layer, share)) = self.shift
                && last[axis] > 1.0
                && index[axis] == layer as f64 % last[axis]
            {
                point = point.lerp(place(index + DVec3::AXES[axis]), share);
            }
            (point, self.weight(index / last))
        };
        let patch = |first: DVec3, spans: [usize; 3]| {
            let counts = [0, 1, 2].map(|a| degree[a] * spans[a] + 1);
            let knots = [0, 1, 2].map(|a| {
                let repeats = if self.is_smooth { 1 } else { degree[a] };
                let parts = (counts[a] - degree[a] - 1) / repeats + 1;
                let knot =
                    |i: usize| i.saturating_sub(degree[a]).div_ceil(repeats).min(parts) as f64;
                (0..=counts[a] + degree[a]).map(|i| knot(i) / parts as f64).collect::<Vec<_>>()
            });
            let (points, weights): (Vec<DVec3>, Vec<f64>) =
                (0..counts.iter().product()).map(|i| control(first + position(i, counts))).unzip();
            let mut basis = Basis::tensor(degree, knots.each_ref().map(Vec::as_slice)).unwrap();
            if self.weights > 0.0 {
                basis = basis.with_weights(weights).unwrap();
            }
            Spline::new(basis, 3, points.iter().flat_map(DVec3::to_array).collect()).unwrap()
        };
        if !self.has_many_patches {
            return vec![patch(DVec3::ZERO, spans)];
        }
        let size = DVec3::from(degree.map(|p| p as f64));
        (0..spans.iter().product()).map(|i| patch(position(i, spans) * size, [1; 3])).collect()
    }
}

/// A geometry, whose field is its own position: that is the same on every sheet of a fold.
struct Subject {
    field: Field,
    /// [`WIND`] on the same shape.
    flow: Field,
    centre: DVec3,
    diagonal: f64,
}

impl Subject {
    fn new(model: &Model) -> Self {
        let field = model.field(Some("geometry"), 0).unwrap();
        let steady =
            field.patches().map(|patch| spline([1; 3], &[patch.domain], |_| WIND.to_array()));
        Self::with_wind(&model.with_field("wind", steady.collect()).unwrap())
    }

    fn with_wind(model: &Model) -> Self {
        let field = model.field(Some("geometry"), 0).unwrap();
        Self {
            flow: model.field(Some("wind"), 0).unwrap(),
            centre: at(&field.bounds(), DVec3::splat(0.5)),
            diagonal: field.bounds().diagonal(),
            field,
        }
    }

    fn holds(&self, points: impl Iterator<Item = DVec3>) -> Vec<bool> {
        let points: Vec<[f64; 3]> = points.map(Into::into).collect();
        let found =
            CPU.probe(&self.field, Points::Positions(&points), ProbeOptions::default()).unwrap();
        found.values.chunks(3).map(|value| !value[0].is_nan()).collect()
    }

    /// Whether points within the fringe of `point` are on both sides of the boundary.
    fn is_on_fringe(&self, point: DVec3) -> bool {
        let steps = (0..343).map(|i| (position(i, [7; 3]) - 3.0) * (FRINGE / 3.0 * self.diagonal));
        let inside = self.holds(steps.map(|step| point + step));
        inside.contains(&true) && inside.contains(&false)
    }

    /// The points of each patch that a probe misses, its faces and edges included.
    fn points_lost(&self) -> Vec<[f64; 3]> {
        let side = (3e4 / self.field.patches().len() as f64).cbrt().max(4.0) as usize;
        let mut random = fastrand::Rng::with_seed(1);
        let (mut parameters, mut numbers) = (Vec::new(), Vec::new());
        for patch in self.field.patches() {
            for i in 0..side * side * side {
                // One that is crowded towards the faces, and one anywhere.
                let even = position(i, [side; 3]) / (side - 1) as f64;
                let crowded = even.map(|x| x.powi(3) / (x.powi(3) + (1.0 - x).powi(3)));
                let random = DVec3::from([(); 3].map(|()| random.f64()));
                parameters.extend(
                    [crowded, random].map(|fraction| {
                        at(&patch.domain, within(patch.figure, fraction)).to_array()
                    }),
                );
                numbers.extend([patch.number; 2]);
            }
        }
        let points = self.field.positions(&parameters, &numbers);
        let found =
            CPU.probe(&self.field, Points::Positions(&points), ProbeOptions::default()).unwrap();
        let misses = points
            .iter()
            .zip(found.values.chunks(3))
            .map(|(&point, value)| DVec3::from_slice(value).distance(point.into()));
        let lost = misses
            .zip(parameters)
            .filter(|(miss, _)| miss.is_nan() || *miss > 1e-8 * self.diagonal);
        lost.map(|(_, parameters)| parameters).collect()
    }

    /// The intervals of `ray` that probes find inside.
    fn intervals(&self, ray: &Ray, samples: usize) -> Vec<[f64; 2]> {
        let first = ((self.centre - ray.origin).dot(ray.direction) - 0.51 * self.diagonal).max(0.0);
        let t = |i: usize| first + 1.02 * self.diagonal * i as f64 / samples as f64;
        let inside = self.holds((0..=samples).map(|i| ray.at(t(i))));
        let mut ends = if inside[0] { vec![first] } else { Vec::new() };
        for i in (0..samples).filter(|&i| inside[i] != inside[i + 1]) {
            let mut pair = [t(i), t(i + 1)];
            for _ in 0..12 {
                let middle = pair[0].midpoint(pair[1]);
                pair[usize::from(self.holds([ray.at(middle)].into_iter())[0] != inside[i])] =
                    middle;
            }
            ends.push(pair[0]);
        }
        ends.as_chunks().0.to_vec()
    }

    /// The straight streamlines that end before the boundary, on either back end.
    fn lines_lost(&self) -> Vec<String> {
        let (patches, mut random): (Vec<_>, _) =
            (self.field.patches().collect(), fastrand::Rng::with_seed(2));
        let site = |_| {
            let patch = &patches[random.usize(..patches.len())];
            (
                at(&patch.domain, within(patch.figure, [(); 3].map(|()| random.f64()).into()))
                    .to_array(),
                patch.number,
            )
        };
        let (parameters, numbers): (Vec<_>, Vec<_>) = (0..40).map(site).unzip();
        let (seeds, mut faults) = (self.field.positions(&parameters, &numbers), Vec::new());
        for device in devices() {
            let lines = device.trace(&self.flow, &seeds, &TraceOptions::default()).unwrap();
            for (line, &seed) in seeds.iter().enumerate() {
                let end = lines.points[lines.offsets[line]..lines.offsets[line + 1]]
                    .last()
                    .map_or(DVec3::NAN, |&end| end.into());
                // It may have stepped over a narrow gap, but the way on must be out.
                let ahead =
                    (0..=1000).map(|i| end + WIND * (f64::from(i) * 1e-2 * FRINGE * self.diagonal));
                if lines.endings[line] != Ending::Boundary || !self.holds(ahead).contains(&false) {
                    faults.push(format!(
                        "{}: the line from {seed:?} ends at {end} by {:?}",
                        device.name(),
                        lines.endings[line]
                    ));
                }
            }
        }
        faults
    }

    /// What is wrong with the pixels of a volume, a slice and the boundary, on either back end.
    fn faults(&self, view: &View) -> Vec<String> {
        let (rays, unit, mut faults) = (rays(view), 0.4 * self.diagonal, Vec::new());
        let intervals: Vec<_> = rays.iter().map(|ray| self.intervals(ray, SAMPLES)).collect();
        // Grey runs from black to white along x.
        let range = [-0.5, 0.5].map(|side| self.centre.x + side * self.diagonal);
        let grey = |point: DVec3| (point.x - range[0]) / self.diagonal;
        let haze_along = |ray: &Ray, intervals: &[[f64; 2]]| {
            let (mut light, mut colour) = (1.0, 0.0);
            for ([from, to], step) in
                intervals.iter().flat_map(|&ends| (0..50).map(move |step| (ends, step)))
            {
                let (length, before) = ((to - from) / 50.0, light);
                light *= 0.5f64.powf(length / unit);
                colour += (before - light) * grey(ray.at(from + (f64::from(step) + 0.5) * length));
            }
            [colour, 1.0 - light]
        };
        let mut volume = haze(unit);
        (volume.scalar, volume.transfer) =
            (Scalar::Component(0), Some(greys(range, &[(0.0, 0.5)])));
        let (mut slice, mut boundary, normal) =
            (volume.clone(), volume.clone(), dvec3(0.4, -0.3, 0.8));
        slice.slices = vec![Plane { origin: self.centre.into(), normal: normal.into() }];
        (volume.volume, boundary.boundary) = (Some(true), true);
        for device in devices() {
            let [volume, slice, boundary] =
                [&volume, &slice, &boundary].map(|look| draw(device, &self.field, look, view));
            for (pixel, (ray, intervals)) in rays.iter().zip(&intervals).enumerate() {
                let mut fault =
                    |what: String| faults.push(format!("{}, pixel {pixel}: {what}", device.name()));
                let found = [0, 3].map(|channel| f64::from(volume.colour[pixel][channel]));
                let agrees = |expected: [f64; 2]| {
                    (0..2).all(|i| (found[i] - expected[i]).abs() < 2.0 / 255.0)
                };
                // Few samples may pass over a thin wall.
                if !agrees(haze_along(ray, intervals)) {
                    let expected = haze_along(ray, &self.intervals(ray, 100 * SAMPLES));
                    if !agrees(expected) {
                        fault(format!("the volume is {found:.4?}, not {expected:.4?}"));
                    }
                }

                let t = (self.centre - ray.origin).dot(normal) / ray.direction.dot(normal);
                let (point, [red, _, _, opacity]) = (ray.at(t), slice.colour[pixel].map(f64::from));
                let is_cut = t > 0.0 && self.holds([point].into_iter())[0];
                if is_cut != (opacity == 1.0) && !self.is_on_fringe(point)
                    || is_cut && opacity == 1.0 && (red - grey(point)).abs() > 1e-3
                {
                    fault(format!("the slice is {red} of {opacity} at {point}"));
                }

                // Samples may pass over a thin corner, so the boundary may come sooner, if it is there.
                let found = f64::from(boundary.depth[pixel]) / ray.depth_rate;
                let expected = intervals
                    .iter()
                    .map(|ends| ends[0])
                    .find(|&t| t > 0.0)
                    .unwrap_or(f64::INFINITY);
                if found > expected + 10.0 * FRINGE * self.diagonal
                    || found < expected - FRINGE * self.diagonal
                        && !self.is_on_fringe(ray.at(found))
                {
                    fault(format!("the boundary is at {found}, not {expected}"));
                }
            }
        }
        assert!(intervals.iter().any(|intervals| !intervals.is_empty()), "the view shows nothing");
        faults
    }

    /// From `eye` half diagonals away.
    fn view(&self, eye: DVec3, is_parallel: bool, size: [u32; 2]) -> View {
        let projection = match is_parallel {
            true => Projection::Parallel { scale: 0.36 * self.diagonal },
            false => Projection::Perspective { fov: 2.0 * 0.7f64.atan2(eye.length()).to_degrees() },
        };
        let mut view = view(self.centre + 0.5 * self.diagonal * eye, self.centre, projection);
        (view.size, view.camera.up) = (size, [0.1, 0.2, 1.0]);
        view
    }
}

/// Says how each of `cases` fares, and fails at the end if any lost something. Shrinking would take long.
fn survey(cases: impl Iterator<Item = (String, Subject, View)>) {
    let (mut count, mut failed) = (0, 0);
    for (name, subject, view) in cases {
        let start = std::time::Instant::now();
        let (lost, faults) =
            (subject.points_lost(), [subject.faults(&view), subject.lines_lost()].concat());
        println!(
            "{name}, {:.1?}: {} points lost {:?}, {} faults {:?}",
            start.elapsed(),
            lost.len(),
            lost.first(),
            faults.len(),
            &faults[..faults.len().min(3)]
        );
        (count, failed) = (count + 1, failed + usize::from(lost.len() + faults.len() > 0));
    }
    assert!(count > 0 && failed == 0, "{failed} of {count} shapes fail");
}

/// The first `count` recipes, as `make` turns each and its seed into a subject and a name.
/// `LRVIS_SHAPE_SEEDS=FIRST..END` chooses others.
fn survey_recipes(count: usize, make: impl Fn(&Recipe, usize) -> (Subject, String)) {
    let eyes = [-3.0..3.0, -3.0..3.0, -3.0..3.0]
        .prop_map(DVec3::from)
        .prop_filter("too near", |eye| eye.length() > 0.2);
    let seeds = std::env::var("LRVIS_SHAPE_SEEDS").unwrap_or(format!("0..{count}"));
    let (first, end) = seeds.split_once("..").unwrap();
    let (inputs, mut runner) = ((recipes(), eyes, any::<bool>()), runner(1));
    let all = (0..end.parse().unwrap())
        .map(|seed| (seed, inputs.new_tree(&mut runner).unwrap().current()));
    survey(all.filter(|&(seed, _)| seed >= first.parse().unwrap()).map(
        |(seed, (recipe, eye, is_parallel))| {
            let (subject, name) = make(&recipe, seed);
            let view = subject.view(eye, is_parallel, [28, 22]);
            (format!("{seed}: {name} of {recipe:.2?}"), subject, view)
        },
    ));
}

#[test]
fn no_point_and_no_pixel_is_lost() {
    survey_recipes(24, |recipe, _| {
        (Subject::new(&Model::from_geometry(recipe.patches()).unwrap()), "splines".into())
    });
}

#[test]
fn no_point_and_no_pixel_of_cells_is_lost() {
    survey_recipes(12, |recipe, seed| {
        let split =
            [Split::Tetrahedra, Split::Wedges, Split::Tetrahedra, Split::Pyramids][seed % 4];
        (Subject::with_wind(&recipe.cells(split)), format!("{split:?}"))
    });
}

/// Give a folder of geometries in `LRVIS_SHAPES`.
#[test]
#[ignore = "needs files that are not part of the project"]
fn no_point_and_no_pixel_of_given_files_is_lost() {
    let mut paths: Vec<_> = std::fs::read_dir(std::env::var("LRVIS_SHAPES").unwrap())
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .collect();
    paths.sort();
    survey(paths.iter().map(|path| {
        let subject = Subject::new(&Model::open(path, &LoadOptions::default()).unwrap());
        let view = subject.view(dvec3(1.7, -2.3, 1.4), false, [48, 40]);
        (path.display().to_string(), subject, view)
    }));
}
