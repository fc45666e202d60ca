#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(triangles) = lrvis_fuzz::through_file(bytes, lrvis::formats::read_stl) {
        assert!(triangles.as_flattened().as_flattened().iter().all(|x| x.is_finite()));
    }
});
