//! Fits of a mean square displacement.
//!
//! **In:** curves of `msd`. **Out:** their exponents and the diffusion constant. `diffusion.rs` puts the other files together.

pub(crate) mod approach;
pub(crate) mod diffusion;
pub(crate) mod straight;
