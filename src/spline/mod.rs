//! Splines as files and solvers hold them, and their exact conversion to Bezier blocks.

mod basis;
pub(crate) mod bernstein;
mod blocks;
mod combine;
mod cut;
mod evaluate;
mod extract;
mod figure;
mod jacobian;
mod list;
mod local;
mod mesh;
mod numbers;
mod operators;
pub(crate) mod rectangles;
mod refine;
mod simplex;
mod surface;
pub(crate) mod tensor;

pub(crate) use basis::{BSplines, Functions, tidy_knot_vector};
pub use basis::{Basis, Spline};
pub(crate) use blocks::Blocks;
pub(crate) use combine::{for_each_overlap, overlay};
pub(crate) use evaluate::{Jet, Spots};
pub use figure::Figure;
pub(crate) use jacobian::Signs;
pub(crate) use list::{ElementRun, SplineList};
pub(crate) use mesh::{Cell, Mesh};
use numbers::Numbers;
pub use operators::Extraction;
pub(crate) use refine::{Cut, Refinable, Ruler};
pub(crate) use surface::SURFACE_KNOTS;

/// The names of the parameter axes, for messages.
pub(crate) const AXES: [char; 3] = ['u', 'v', 'w'];
