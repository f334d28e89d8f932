//! The displacement u and the rotation θ that excitations cause (Eqs. 5.14 and 5.15), and the
//! correlation functions that are means of them.

mod convolution;
mod fft;
mod fields;
mod means;
mod medium;
mod response;
mod spare;
mod superposition;

pub use fields::Fields;
pub use means::{bond_order, self_scattering};
pub use medium::Medium;
#[doc(hidden)]
pub use {medium::LastFields, response::OnAllThreads};
