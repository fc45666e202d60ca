#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(transfer) = lrvis::TransferFunction::from_preset(bytes) {
        let [low, high] = transfer.range();
        for value in [low, 0.7 * low + 0.3 * high, high, 0.0] {
            assert!(transfer.at(value).iter().all(|x| x.is_finite()), "at {value}");
        }
    }
});
