#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(table) = lrvis_fuzz::through_file(bytes, lrvis::formats::read_points) {
        assert!(table.points.as_flattened().iter().all(|x| x.is_finite()));
        assert!(table.patches.is_none_or(|patches| patches.len() == table.points.len()));
    }
});
