//! What every fit is made with: least squares, resampling, and the test of a form against its data.
//!
//! **In:** residuals or estimates as plain numbers. **Out:** parameters, their errors, and whether the form misses.

pub(crate) mod goodness;
pub(crate) mod noise;
pub(crate) mod solve;
