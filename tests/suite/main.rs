//! Tests of the public API and the command line, in one binary so that it links once.

mod arrays;
mod cases;
mod cell_files;
mod cell_grids;
mod cells;
mod command_line;
#[path = "../common/mod.rs"]
mod common;
mod corpus;
mod curved;
mod element_order;
mod extracts;
mod first_picture;
mod fits;
mod gradients;
mod grids;
mod jacobian;
mod lic;
mod lines;
mod meshes;
mod paths;
mod pieces;
mod random_shapes;
mod shapes;
mod shells;
mod support;
mod surfaces;
mod tensors;
mod translucency;
mod trimming;
mod volumes;
