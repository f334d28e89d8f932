//! Fits of a falling curve.
//!
//! **In:** curves such as `cb` and `fs`. **Out:** threshold times and stretched exponentials, with a warning where one does not fit.
//! `relaxation.rs` puts the other files together.

pub(crate) mod last_step;
pub(crate) mod overlay;
pub(crate) mod relaxation;
pub(crate) mod shape;
pub(crate) mod stretched;
pub(crate) mod verdict;
