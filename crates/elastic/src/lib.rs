//! The displacement u and the rotation θ that excitations cause (Eqs. 5.14 and 5.15), the
//! correlation functions that are means of them, and the stress h.

mod convolution;
mod fft;
mod fields;
mod means;
mod medium;
mod response;
mod running;
mod spare;
mod stress;
mod superposition;

pub use fields::Fields;
pub use means::{bond_order, self_scattering};
pub use medium::Medium;
#[doc(hidden)]
pub use {medium::LastFields, response::OnAllThreads, running::RunningStress, stress::LastStress, stress::Stress};
