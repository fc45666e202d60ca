//! Trimming by closed meshes.

use crate::shapes::*;
use crate::support::*;
use glam::{DVec3, dvec3};
use lrvis::*;
use std::sync::Arc;

fn cube(half: f64) -> Bounds {
    Bounds { low: [-half; 3], high: [half; 3] }
}

/// The mesh is boxes within each other, so a ray enters and leaves it many times.
fn assert_nested(halves: &[f64], squares: usize) {
    let triangles: Vec<_> =
        halves.iter().flat_map(|&half| box_mesh(&cube(half), squares)).collect();
    let (mesh, slab) =
        (Arc::new(TrimMesh::new(&triangles).unwrap()), field(1, &grid(&CUBE, [2; 3]), |_| [0.0]));
    assert_eq!(mesh.triangle_count(), triangles.len());
    let within =
        |ray: &Ray, half: f64| common_length(&[ray.in_box(&cube(half)), ray.in_box(&CUBE)]);
    // The first view has rays exactly through edges and corners of triangles.
    for view in [
        perspective(dvec3(0.0, -4.0, 0.0), DVec3::ZERO, 35.0),
        perspective(dvec3(0.13, 0.05, -0.21), DVec3::ONE, 100.0),
    ] {
        for outside in [false, true] {
            let mut options = haze(0.5);
            options.trim = Some(Trim { mesh: mesh.clone(), outside });
            assert_lengths(&slab, &options, &view, 5e-4, |ray| {
                let inside = halves.iter().fold(0.0, |inner, &half| within(ray, half) - inner);
                if outside { within(ray, 1.0) - inside } else { inside }
            });
        }
    }
}

#[test]
fn a_ray_enters_a_mesh_any_number_of_times() {
    assert_nested(&(1..=22).map(|i| 0.051 * f64::from(i)).collect::<Vec<_>>(), 2);
}

#[test]
fn a_mesh_may_have_millions_of_triangles() {
    assert_nested(&[0.4, 0.9], 317);
}

#[test]
fn an_open_mesh_is_refused() {
    let error = TrimMesh::new(&box_mesh(&CUBE, 2)[1..]).unwrap_err();
    assert!(error.to_string().contains("open: 3 edges"), "{error}");
}
