#![no_main]

use lrvis::{Fit, FitOptions, SampleSet};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    lrvis::set_thread_limit(1);
    if let Ok(samples) = lrvis_fuzz::through_file(bytes, |path| SampleSet::open(path, None)) {
        let mut options = FitOptions::default();
        options.max_functions = Some(100);
        let fit = Fit::new(&samples, &options).expect("samples that were read can be fitted");
        assert!(fit.greatest_error.is_finite());
    }
});
