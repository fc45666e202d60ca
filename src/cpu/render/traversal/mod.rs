//! From rays to segments, each inside one element.
//!
//! Two sequences of intervals lie along a ray: those that clip planes and the trim mesh *keep*, and
//! *chords* on which it is a line or a parabola in the parameters of one patch. It is drawn on the *runs*
//! where they overlap.
//!
//! There are two traversals of a run: the ray walk, and element order. In a grid of small cells
//! the walk has a quicker way than chords, which is in [`cells`]. A surface has no runs
//! to walk: a ray ends at its first entry, or finds [`terrain`] by a quicker way.

mod cells;
mod chord;
mod curved;
mod elements;
mod entry;
mod finder;
mod footprint;
mod map;
mod ray;
mod slant;
mod sweep;
mod terrain;
mod tile;
mod trim;
mod walk;

pub(super) use cells::{Cells, Hops};
pub(super) use elements::ElementOrder;
pub(super) use ray::Ray;
pub(super) use terrain::Climber;
pub(super) use tile::TILE;
pub(super) use walk::RayWalk;
