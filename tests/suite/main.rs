//! Tests of the public API and the command line, in one binary so that it links once.

mod arrays;
mod cases;
mod command_line;
mod corpus;
mod curved;
mod lines;
mod pieces;
mod shapes;
mod support;
mod surfaces;
mod trimming;
mod volumes;
