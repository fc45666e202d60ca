//! What one picture holds.

use crate::{Field, RenderOptions};

/// What one picture holds.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Scene<'a> {
    /// x
    pub field: &'a Field,
    /// x
    pub options: &'a RenderOptions,
    /// x
    pub depth: Option<&'a [f32]>,
}
impl<'a> Scene<'a> {
    /// x
    pub fn of_field(field: &'a Field, options: &'a RenderOptions) -> Self {
        Self { field, options, depth: None }
    }
}
