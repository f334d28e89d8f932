//! The harmonic vibrations' share of the MSD, F_s and C_b (Eqs. 30 to 36), in Lennard-Jones units.

mod solid;
mod totals;

pub use solid::{Material, Parts, Solid};
pub use totals::{Units, add_phonons};
