//! What `shaders/render/` keeps of a ray between dispatches.
//!
//! The host only makes room for these. The WGSL structs say what the fields mean.

use super::layout::{Matrix, shared_structs};

shared_structs! {
    pub(super) struct SavedStraight as SavedStraight in "render/" {
        pixel: Pixel,
        ray: Ray,
    }

    pub(super) struct SavedCurved as SavedCurved in "render/" {
        pixel: Pixel,
        ray: Ray,
        cursor: Cursor,
        chord: Chord,
    }

    struct Pixel as Pixel in "render/" {
        colour: [f32; 3],
        light: f32,
        bracket: [f32; 2],
        surface: f32,
        padding: u32,
    }

    struct Ray as Ray in "render/" {
        normal: [f32; 3],
        entering: u32,
        t: f32,
        far: f32,
        kept_end: f32,
        side: f32,
    }

    struct Cursor as Cursor in "render/" {
        gradients: Matrix,
        fraction: [f32; 3],
        t: f32,
        step: f32,
        limit: f32,
        element: u32,
        stage: u32,
    }

    struct Chord as Chord in "render/" {
        origin: [f32; 3],
        patch_index: u32,
        direction: [f32; 3],
        end: f32,
        bend: [f32; 3],
        padding: u32,
        gradients: Gradients,
    }

    struct Gradients as Gradients in "render/" {
        at_start: Matrix,
        rates: Matrix,
        start: f32,
        padding: [u32; 3],
    }
}
