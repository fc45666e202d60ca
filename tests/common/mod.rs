//! Properties and skips, for the unit tests and for the suite.

use proptest::prelude::*;
use proptest::test_runner::{RngAlgorithm, TestRng, TestRunner};
use std::io::Write;
use std::panic::{AssertUnwindSafe, catch_unwind};

/// Enough to shrink an input to a few parts, and few enough to fail within seconds.
const SHRINKING_STEPS: u32 = 500;

/// It makes the same values in every run, and keeps no files.
pub fn runner(cases: u32) -> TestRunner {
    let config = ProptestConfig { cases, max_shrink_iters: SHRINKING_STEPS, ..Default::default() };
    TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha))
}

/// Gives `property` that many `inputs`. If it panics, fails with the simplest input that does so.
#[track_caller]
pub fn for_all<S: Strategy>(cases: u32, inputs: S, property: impl Fn(S::Value)) {
    let outcome = runner(cases).run(&inputs, |input| {
        catch_unwind(AssertUnwindSafe(|| property(input)))
            .map_err(|_| TestCaseError::fail("see the last panic above"))
    });
    if let Err(failure) = outcome {
        panic!("{failure}");
    }
}

/// Says that this test cannot check `what` here. Rust has no skipping at run time, so this writes
/// past the capture of output, and to the file `LRVIS_SKIPS` for the summary of `scripts/test`.
pub fn report_skipped(what: &str) {
    let line = format!("SKIPPED {}: {what}\n", std::thread::current().name().unwrap_or("a test"));
    std::io::stderr().write_all(line.as_bytes()).unwrap();
    if let Some(path) = std::env::var_os("LRVIS_SKIPS") {
        let file = std::fs::File::options().create(true).append(true).open(path);
        file.unwrap().write_all(line.as_bytes()).unwrap();
    }
}
