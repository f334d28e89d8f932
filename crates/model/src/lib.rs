//! Hasyim and Mandadapu's model of glassy dynamics (PNAS, 2024), with no I/O.
//!
//! Lengths are in particle diameters σ, energies in the barrier J and times in 1/ν₀.

mod clusters;
mod event;
mod images;
mod lattice;
mod parameters;

pub use clusters::Clusters;
pub use event::{Clock, Event, Kind, Orientation};
pub use images::{Kernels, Separations};
pub use lattice::{Configuration, Lattice};
pub use parameters::{Amplitude, Boundary, Dynamics, Error, Parameters};
