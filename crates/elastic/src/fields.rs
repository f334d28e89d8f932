//! The elastic fields on the lattice.

/// u, in σ, and θ, in radians, at every site.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Fields {
    /// The x component of the displacement.
    pub ux: Vec<f64>,
    /// The y component of the displacement.
    pub uy: Vec<f64>,
    /// The rotation ½(∂uₓ/∂y − ∂u_y/∂x).
    pub theta: Vec<f64>,
}
