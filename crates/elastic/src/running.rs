//! The stress on the site of each event in turn.
//!
//! h is that of the whole lattice at some earlier event, plus a direct sum over the sites that have changed since. Once those
//! sums have cost as much as the whole lattice would, it is computed afresh. An event then costs about √N, and no error builds up.

use facil_model::{Configuration, Event, Lattice};
use num_complex::Complex64;

use crate::stress::{LastStress, Stress};

/// h of the whole lattice takes as long as this many terms of the direct sum, for each site.
fn terms_a_site(lattice: Lattice) -> usize {
    // The table of a large periodic lattice does not stay in the cache.
    if lattice.is_periodic() && lattice.sites() > 200_000 { 2 } else { 10 }
}

const UNCHANGED: u32 = u32::MAX;

/// Follows one replica. It has to be told of every event.
#[derive(Default)]
pub struct RunningStress {
    /// h of the whole lattice, unless that is due to be computed.
    earlier: Vec<Complex64>,
    last: LastStress,
    /// The sites that have changed since, each with its position and its change of m.
    sites: Vec<u32>,
    positions: Vec<Complex64>,
    changes: Vec<Complex64>,
    /// For each site, its place among those.
    places: Vec<u32>,
    terms: usize,
}

impl RunningStress {
    /// Roughly its memory for each site.
    pub const BYTES_A_SITE: usize = 24;

    /// h on a `site`, now that the lattice holds this `configuration`.
    pub fn at(&mut self, stress: &Stress, configuration: &Configuration, site: usize) -> Complex64 {
        let lattice = stress.interaction.lattice;
        if self.earlier.is_empty() || self.terms > terms_a_site(lattice) * lattice.sites() {
            self.earlier = stress.of(configuration, &mut self.last);
            self.places.resize(lattice.sites(), UNCHANGED);
            self.sites.drain(..).for_each(|site| self.places[site as usize] = UNCHANGED);
            self.positions.clear();
            self.changes.clear();
            self.terms = 0;
        }
        self.terms += self.positions.len();
        let here = lattice.position(site);
        let term = |(there, change): (&Complex64, &Complex64)| stress.interaction.kernel(here - there) * change.conj();
        self.earlier[site] + self.positions.iter().zip(&self.changes).map(term).sum::<Complex64>()
    }

    /// Takes note of the next event. That costs nothing until h has been asked for.
    #[inline]
    pub fn note(&mut self, lattice: Lattice, event: Event) {
        let Some(place) = self.places.get_mut(event.site()) else { return };
        if *place == UNCHANGED {
            *place = self.sites.len() as u32;
            self.sites.push(event.site() as u32);
            self.positions.push(lattice.position(event.site()));
            self.changes.push(Complex64::ZERO);
        }
        self.changes[*place as usize] += event.change();
    }
}
