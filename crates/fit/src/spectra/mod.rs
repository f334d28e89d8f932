//! From time to frequency.
//!
//! **In:** falling curves. **Out:** their loss spectra.

pub(crate) mod fourier;
pub(crate) mod spectrum;
