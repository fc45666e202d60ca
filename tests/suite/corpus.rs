//! Values from the programs that define the formats.

use crate::shapes::{UNIT, at};
use crate::support::*;
use glam::{DMat3, DVec3};
use lrvis::*;
use proptest::strategy::{Strategy, ValueTree};
use std::path::PathBuf;

struct Reference {
    table: PathBuf,
    file: PathBuf,
    field: Option<String>,
}

/// `NAME.ref.csv` belongs to `NAME.*`, and `NAME.LEVEL.BASIS.FIELD.ref.csv` to one field of it.
fn references() -> Vec<Reference> {
    let folders =
        [corpus(), corpus().join("public")].into_iter().filter_map(|folder| folder.read_dir().ok());
    let files: Vec<PathBuf> = folders.flatten().map(|entry| entry.unwrap().path()).collect();
    let name = |path: &PathBuf| path.file_name().unwrap().to_str().unwrap().to_owned();
    let reference = |table: &PathBuf| {
        let parts: Vec<String> =
            name(table).strip_suffix(".ref.csv")?.split('.').map(String::from).collect();
        let file = files.iter().find(|file| {
            name(file).starts_with(&format!("{}.", parts[0])) && !name(file).ends_with(".csv")
        });
        Some(Reference {
            table: table.clone(),
            file: file.unwrap().clone(),
            field: parts.get(2..4).map(|path| path.join("/")),
        })
    };
    let all: Vec<_> = files.iter().filter_map(reference).collect();
    assert!(all.len() >= 15);
    all
}

impl Reference {
    fn field(&self) -> Field {
        Model::open(&self.file, &LoadOptions::default())
            .unwrap()
            .field(self.field.as_deref(), 0)
            .unwrap()
    }
}

#[test]
fn values_and_derivatives_meet_the_references() {
    for reference in references() {
        let (field, rows) = (reference.field(), read_rows(&reference.table));
        let (patches, points): (Vec<u32>, Vec<[f64; 3]>) =
            rows.iter().map(|row| (row[0] as u32, [row[1], row[2], row[3]])).unzip();
        let (n, single) = (field.components(), reference.file.extension().unwrap() == "bb");
        let largest = |group: usize| {
            rows.iter().flat_map(|row| &row[4 + group * n..][..n]).fold(0f64, |a, b| a.max(b.abs()))
        };
        for (device, limits) in
            [(&*CPU, if single { [1e-6, 1e-3] } else { [1e-11, 1e-8] }), (&*GPU, [1e-4, 1e-3])]
        {
            let samples = device
                .probe(&field, Points::Parameters(&points, Some(&patches)), with_gradients())
                .unwrap();
            for group in 0..4 {
                let is_constant = largest(group) < 1e-9 * largest(0);
                let allowed = limits[group.min(1)] * largest(if is_constant { 0 } else { group });
                for i in 0..rows.len() * n {
                    let found = if group == 0 {
                        samples.values[i]
                    } else {
                        samples.gradients[3 * i + group - 1]
                    };
                    let expected = rows[i / n][4 + group * n + i % n];
                    let fits = expected.is_nan() || (found - expected).abs() <= allowed;
                    assert!(
                        fits,
                        "{:?} on {device:?}, row {}, group {group}: {found}, not {expected}",
                        reference.table,
                        i / n
                    );
                }
            }
        }
    }
}

#[test]
fn positions_lead_back_to_their_parameters() {
    // Three components of noise are read as a geometry too, but fold over themselves.
    const NOISE: [&str; 3] = ["lr_deg2.lr", "lr_nonunit_domain.lr", "tensor_unclamped.g2"];
    // Not shrunk, as it takes many points to tell a fold.
    let fractions = points_in(&UNIT, 10_000).new_tree(&mut runner(1)).unwrap().current();
    let mut checked = 0;
    for (reference, field) in
        references().iter().map(|r| (r, r.field())).filter(|(_, field)| field.is_geometry())
    {
        let patches: Vec<_> = field.patches().collect();
        let chosen = patches.iter().cycle().zip(&fractions);
        let (numbers, parameters): (Vec<_>, Vec<_>) = chosen
            .map(|(patch, &fraction)| (patch.number, at(&patch.domain, fraction.into()).to_array()))
            .unzip();
        let there = CPU
            .probe(&field, Points::Parameters(&parameters, Some(&numbers)), with_gradients())
            .unwrap();
        let jacobians: Vec<_> = there.gradients.chunks(9).map(DMat3::from_cols_slice).collect();
        let folds = |patch: usize| {
            jacobians[patch..]
                .iter()
                .step_by(patches.len())
                .any(|j| j.determinant() * jacobians[patch].determinant() < 0.0)
        };
        let is_noise = NOISE.iter().any(|name| reference.file.ends_with(name));
        assert_eq!((0..patches.len()).any(folds), is_noise, "whether {:?} folds", reference.file);
        if is_noise {
            continue;
        }
        let back = CPU
            .probe(&field, Points::Positions(there.values.as_chunks().0), with_gradients())
            .unwrap();
        let mut compared = 0;
        for (i, location) in back.locations.iter().enumerate() {
            let location = location
                .unwrap_or_else(|| panic!("{:?}: {:?} is lost", reference.file, parameters[i]));
            let apart = DVec3::from_slice(&back.values[3 * i..])
                .distance(DVec3::from_slice(&there.values[3 * i..]));
            assert!(
                apart <= 1e-10 * field.bounds().diagonal(),
                "{:?}: {apart} off in space",
                reference.file
            );
            // Where patches overlap, either may answer.
            let (domain, j) = (patches[i % patches.len()].domain, jacobians[i]);
            let regular = j.determinant().abs()
                * (DVec3::from(domain.high) - DVec3::from(domain.low)).element_product()
                > 1e-4 * field.bounds().diagonal().powi(3);
            let apart = DVec3::from(location.parameters).distance(parameters[i].into());
            if regular && location.patch == numbers[i] {
                assert!(
                    apart <= 1e-10 * domain.diagonal(),
                    "{:?}: {apart} off at {:?}",
                    reference.file,
                    parameters[i]
                );
                compared += 1;
            }
        }
        assert!(
            2 * compared > fractions.len(),
            "{:?}: only {compared} points count",
            reference.file
        );
        checked += 1;
    }
    assert!(checked >= 4, "only {checked} geometries were checked");
}

#[test]
fn one_tree_is_balanced() {
    let scan = corpus().join("standin_scan.g2.gz");
    let file = if scan.exists() { scan } else { repository("samples/knot.lr.gz") };
    let tree = open(file, Reading::Field).with_lookup(LookupKind::Tree).field(None, 0).unwrap();
    let least = tree.element_count().ilog2();
    assert!((least..=least + 8).contains(&tree.lookup_statistics().greatest_depth));
}
