//! From rows to curves, before any form is fitted.
//!
//! **In:** a table. **Out:** one curve for each group of rows, with its errors and its resamples, and what it shows of itself.

pub(crate) mod crossing;
pub(crate) mod curve;
pub(crate) mod grouping;
pub(crate) mod samples;
pub(crate) mod signs;
