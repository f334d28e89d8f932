//! Fits of relaxation times against temperature.
//!
//! **In:** a table of τ(T). **Out:** the parameters of a law, or those of the model for a real liquid.

pub(crate) mod calibration;
pub(crate) mod law;
pub(crate) mod law_fit;
pub(crate) mod liquid;
pub(crate) mod master;
