//! What every fit is made with: least squares, resampling, and the test of a form against its data.

pub(crate) mod goodness;
pub(crate) mod noise;
pub(crate) mod solve;
