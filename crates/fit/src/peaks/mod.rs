//! Fits of a maximum.
//!
//! **In:** curves such as χ₄(t). **Out:** the height and the time of each peak.

pub(crate) mod peak;
pub(crate) mod summit;
