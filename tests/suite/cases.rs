//! Pictures and streamlines that were computed by brute force from the B-spline sum.

use crate::support::*;
use glam::DVec3;
use lrvis::Reading;
use std::path::PathBuf;

const PICTURES: [&str; 6] = ["plain", "spikes", "lit", "far-inside", "trim", "curved"];

fn folder(case: &str) -> PathBuf {
    repository("tests/data/cases").join(case)
}

fn check_picture(name: &str, more: &str, environment: &[(&str, &str)]) {
    let (folder, out) = (
        folder(&format!("picture-{name}")),
        tempfile::Builder::new().suffix(".png").tempfile().unwrap(),
    );
    let arguments = std::fs::read_to_string(folder.join("args")).unwrap();
    succeed(
        lrvis(&format!("{arguments} {more} -o"))
            .arg(out.path())
            .current_dir(&folder)
            .envs(environment.iter().copied()),
    );
    assert_same_picture(
        &read_png(out.path()),
        &read_png(folder.join("expected.png")),
        &format!("{name} {more}"),
    );
}

/// `LRVIS_SIMD_BITS` can only lower the width, so past the processor's it would repeat a test.
fn check_pictures_on_the_cpu(bits: u32) {
    #[cfg(target_arch = "x86_64")]
    let widest = match fearless_simd::Level::new() {
        level if level.as_avx512().is_some() => 512,
        level if level.as_avx2().is_some() => 256,
        _ => 128,
    };
    #[cfg(not(target_arch = "x86_64"))]
    let widest = 128;
    if bits > widest {
        return report_skipped(&format!("this processor's vectors have {widest} bits"));
    }
    for (name, traversal) in
        PICTURES.into_iter().flat_map(|name| [(name, "elements"), (name, "rays")])
    {
        let environment = [("LRVIS_SIMD_BITS", &*bits.to_string()), ("LRVIS_TRAVERSAL", traversal)];
        check_picture(name, "--device cpu", &environment);
    }
}

#[test]
fn pictures_on_the_cpu_with_128_bits() {
    check_pictures_on_the_cpu(128);
}

#[test]
fn pictures_on_the_cpu_with_256_bits() {
    check_pictures_on_the_cpu(256);
}

#[test]
fn pictures_on_the_cpu_with_512_bits() {
    check_pictures_on_the_cpu(512);
}

#[test]
fn pictures_of_the_splines_as_bezier_cells() {
    let scratch = tempfile::tempdir().unwrap();
    let (cells, out) = (scratch.path().join("cells.vtu"), scratch.path().join("out.png"));
    for name in PICTURES {
        let folder = folder(&format!("picture-{name}"));
        let arguments = std::fs::read_to_string(folder.join("args")).unwrap();
        let (look, geometry) =
            arguments.split_at(arguments.find("--geometry").unwrap_or(arguments.len()));
        succeed(lrvis(&format!("convert field.lr {geometry} -o")).arg(&cells).current_dir(&folder));
        for (device, bits) in [("cpu", "128"), ("cpu", "512"), ("gpu", "512")] {
            let mut render =
                lrvis(&format!("{} --device {device} -o", look.replace("field.lr", "")));
            succeed(render.args([&out, &cells]).current_dir(&folder).env("LRVIS_SIMD_BITS", bits));
            let expected = read_png(folder.join("expected.png"));
            assert_same_picture(&read_png(&out), &expected, &format!("{name} on the {device}"));
        }
    }
}

#[test]
fn pictures_on_the_gpu() {
    PICTURES.iter().for_each(|name| check_picture(name, "--device gpu", &[]));
}

#[test]
fn pictures_with_the_tables_of_a_hardware_gpu() {
    for name in ["lit", "trim", "curved"] {
        check_picture(name, "--device gpu", &[("LRVIS_GPU_TABLES", "buffers")]);
    }
}

#[test]
fn every_sampling_gives_the_picture() {
    for more in ["--sampling element-size --quality 4 --no-skipping", "--sampling uniform"] {
        ["cpu", "gpu"]
            .iter()
            .for_each(|device| check_picture("plain", &format!("--device {device} {more}"), &[]));
    }
}

#[test]
fn streamlines_end_where_they_should() {
    for (case, shape, reading) in [
        ("lines-plain", "field.lr", Reading::Field),
        ("lines-far", "field.lr", Reading::Field),
        ("lines-curved", "pipe.g2", Reading::Geometry),
    ] {
        let (folder, out) =
            (folder(case), tempfile::Builder::new().suffix(".csv").tempfile().unwrap());
        let diagonal =
            open(folder.join(shape), reading).field(None, 0).unwrap().bounds().diagonal();
        let arguments = std::fs::read_to_string(folder.join("args")).unwrap();
        for (more, tables) in [
            ("--device cpu", "textures"),
            ("--device gpu", "textures"),
            ("--device gpu", "buffers"),
            ("--device gpu --precision compensated", "textures"),
            ("--device cpu --method rk4", "textures"),
            ("--device gpu --method bs", "textures"),
        ] {
            let mut command = lrvis(&format!("{arguments} {more} -o"));
            succeed(command.arg(out.path()).current_dir(&folder).env("LRVIS_GPU_TABLES", tables));
            let found = read_rows(out.path());
            for expected in read_rows(folder.join("expected.csv")) {
                let last = found.iter().rfind(|row| row[0] == expected[0]).unwrap();
                let apart = DVec3::from_slice(&last[2..])
                    .distance(DVec3::from_slice(&expected[2..]))
                    / diagonal;
                assert!(
                    apart <= 1e-4 && (last[1] - expected[1]).abs() < 1e-3,
                    "{case} {more}: {last:?}, not {expected:?}"
                );
            }
        }
    }
}
