//! From rays to segments, each inside one element.
//!
//! Two sequences of intervals lie along a ray: those that clip planes and the trim mesh *keep*, and
//! *chords* on which it is a straight line in the parameters of one patch. It is drawn on the *runs*
//! where they overlap.

mod chord;
mod curved;
mod entry;
mod finder;
mod ray;
mod trim;
mod walk;

pub(super) use ray::Ray;
pub(super) use walk::RayWalk;
