//! Understanding a header.
//!
//! **In:** its cells, and any names that the user gives. **Out:** each column's name in the table, and the unit or the scale that
//! its numbers are converted from. `meaning.rs` puts the other files together.

pub(crate) mod meaning;
pub(crate) mod names;
pub(crate) mod scale;
pub(crate) mod units;
