//! Bytes to splines, and results to bytes: a file per format.
