//! Numbered points of a grid, and of a cube.

/// Where entry `index` of a grid with `counts` entries per axis lies, the first axis fastest.
pub(crate) fn grid_position(index: usize, counts: [usize; 3]) -> [usize; 3] {
    [index % counts[0], index / counts[0] % counts[1], index / counts[0] / counts[1]]
}

/// Point `index` of a sequence that fills the unit cube evenly, however many are taken.
pub(crate) fn even_sequence(index: usize) -> glam::DVec3 {
    // The inverse powers of the root of x^4 = x + 1.
    (0.5 + glam::DVec3::new(0.819_172_513_4, 0.671_043_606_7, 0.549_700_477_9) * index as f64)
        .fract()
}
