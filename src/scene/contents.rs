//! What one picture holds.

use super::{Lic, RenderOptions, TubeOptions, Tubes};
use crate::Field;

/// What one picture holds. The default is empty.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Scene<'a> {
    /// A field, and how it is drawn.
    pub field: Option<(&'a Field, &'a RenderOptions)>,
    /// Opaque tubes, and how they are drawn.
    pub tubes: Option<(&'a Tubes, &'a TubeOptions)>,
    /// Per pixel the depth of what the caller has drawn already, as in [`Frame`](super::Frame).
    /// Rays end there.
    pub depth: Option<&'a [f32]>,
}

impl<'a> Scene<'a> {
    /// A scene of one field.
    pub fn of_field(field: &'a Field, options: &'a RenderOptions) -> Self {
        Self { field: Some((field, options)), ..Self::default() }
    }

    pub(crate) fn lic(&self) -> Option<&'a Lic> {
        self.field?.1.lic.as_ref()
    }

    /// A scene of tubes.
    pub fn of_tubes(tubes: &'a Tubes, options: &'a TubeOptions) -> Self {
        Self { tubes: Some((tubes, options)), ..Self::default() }
    }
}
