//! The engines. Each draws the next event from the current state and carries it out. They know no traces, files or
//! threads. This crate serves facil's own stages, and is not for other programs.
//!
//! The modules are listed from the bottom up, and each imports only those before it.

// Vectors and random draws.
mod vectors;

mod random;

mod step;

// Where sites and their images are.
mod geometry;

// The field h.
mod field;

#[cfg(test)]
mod testing;

// From h to weights.
mod weights;

// The four engines.
mod active;
mod dense;
mod plain;
mod tree;

// The choice among them.
mod algorithm;

mod sampler;

pub use algorithm::{Algorithm, Costs, Shortcut};
pub use random::Random;
pub use sampler::{EngineSetup, Sampler};
pub use vectors::InstructionSet;
