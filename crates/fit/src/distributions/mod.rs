//! The exponent and the cutoff of a distribution of sizes.
//!
//! **In:** a table with a row for each sample. **Out:** the power law with a cutoff that is most likely to have given them.
//!
//! `power_law.rs` is the form and its fit, `fitted.rs` gives the errors and tests the form, and `distribution.rs` makes the rows.

pub(crate) mod distribution;
mod fitted;
mod power_law;
