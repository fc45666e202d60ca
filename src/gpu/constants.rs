//! The numbers that every shader gets from Rust.

use crate::base::lanes::TINY;
use crate::limits::MAX_SURFACES;
use crate::model::SINGULAR_RANK;
use crate::plan::{
    CHORD_TURNS, ENTRY_TURNS, NUDGE, PALETTE_SIZE, SHARED_CONSTANTS, SLABS, WINDOW_TILE,
};
use crate::spline::tensor::PRINCIPAL_RATE;

/// The caller's clip planes, and one for each face of a box.
pub(super) const MAX_CLIPS: usize = MAX_SURFACES + 6;
/// A transfer function with more sections than this is searched in a table.
pub(super) const MAX_SECTION_SLOTS: usize = 16;
/// A solver's step that limits nothing, and can still grow without overflow.
pub(super) const LONGEST_STEP: f32 = 1e30;

/// The constants as WGSL.
pub(super) fn declarations() -> String {
    let counts = [
        ("MAX_SURFACES", MAX_SURFACES),
        ("MAX_CLIPS", MAX_CLIPS),
        ("MAX_SECTION_SLOTS", MAX_SECTION_SLOTS),
        ("CHORD_TURNS", CHORD_TURNS),
        ("ENTRY_TURNS", ENTRY_TURNS[0]),
        ("SINGULAR_RANK", SINGULAR_RANK as usize),
        ("SLABS", SLABS as usize),
        ("PALETTE_SIZE", PALETTE_SIZE),
        ("WINDOW_TILE", WINDOW_TILE),
    ]
    .map(|(name, count)| format!("const {name} = {count};\n"));
    let numbers =
        [("TINY", TINY), ("PRINCIPAL_RATE", PRINCIPAL_RATE as f32), ("LONGEST_STEP", LONGEST_STEP)];
    let numbers = (SHARED_CONSTANTS.iter().chain(&numbers))
        .map(|(name, number)| format!("const {name}: f32 = {number:?};\n"));
    let nudge = format!("const NUDGE = vec2f({:?}, {:?});\n", NUDGE[0], NUDGE[1]);
    counts.into_iter().chain(numbers).chain([nudge]).collect()
}
