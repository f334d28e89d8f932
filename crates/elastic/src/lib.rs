//! The displacement u and the rotation θ that excitations cause (Eqs. 5.14 and 5.15), the
//! correlation functions that are means of them, the stress h, the shear strain, and sums over pairs of sites.

mod convolution;
mod fft;
mod fields;
mod grid;
mod means;
mod medium;
mod pairs;
mod response;
mod running;
mod shear;
mod spare;
mod stress;
mod superposition;

pub use fields::Fields;
pub use means::{bond_order, self_scattering};
pub use medium::Medium;
#[doc(hidden)]
pub use {
    medium::LastFields, pairs::Pairs, pairs::Separation, response::OnAllThreads, running::RunningStress, shear::Shear,
    stress::LastStress, stress::Stress,
};
