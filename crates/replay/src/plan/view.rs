//! How the replicas are looked at.

use facil_model::{Amplitude, OwnSite};
use facil_table::{Cell, default_cell};

use super::options::Options;

#[derive(Clone, Copy)]
pub(crate) struct View {
    /// The prefactor of the elastic fields.
    pub amplitude: Amplitude,
    /// What an excitation adds to u and θ on its own site.
    pub own_site: OwnSite,
    /// That of F_s, in 1/σ.
    pub wavenumber: f64,
}

impl View {
    pub fn of(options: &Options) -> Self {
        Self { amplitude: options.amplitude, own_site: options.own_site, wavenumber: options.wavenumber }
    }

    /// The cells that it adds to the state point of rows from this `origin`. Those at their default are left out.
    pub fn cells(self, origin: f64) -> impl Iterator<Item = (&'static str, Cell)> {
        let cells = [
            ("amplitude", self.amplitude.to_string().as_str().into()),
            ("wavenumber", self.wavenumber.into()),
            ("origin", origin.into()),
            ("own_site", self.own_site.to_string().as_str().into()),
        ];
        cells.into_iter().filter(|(name, cell)| *cell != default_cell(name))
    }
}
