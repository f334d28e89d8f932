//! A replica's start, as a trace stores it.

use facil_model::internal::{Fingerprint, Initial, step_of};
use facil_model::{Configuration, Lattice};

use crate::bytes::{Rest, SiteState, put_number, put_sites};

/// The sites that are occupied at t = 0, and those whose barrier is not 1.
pub struct StoredStart {
    excitations: Vec<SiteState>,
    barriers: Vec<(usize, f64)>,
}

impl StoredStart {
    pub(crate) fn encode(initial: &Initial, bytes: &mut Vec<u8>) {
        let excitations = initial.excitations.excitations().map(|(site, orientation)| (site as u32, Some(orientation)));
        put_sites(bytes, &excitations.collect::<Vec<_>>());
        let own =
            || initial.barriers.iter().flat_map(|all| all.iter().enumerate()).filter(|&(_, &barrier)| barrier != 1.0);
        put_number(bytes, own().count() as u64);
        let mut next = 0;
        for (site, barrier) in own() {
            put_number(bytes, (site - next) as u64);
            bytes.extend(barrier.to_le_bytes());
            next = site + 1;
        }
    }

    /// `None` unless the bytes are a sound start of a lattice of so many `sites`.
    pub(crate) fn decode(bytes: &[u8], sites: usize) -> Option<Self> {
        let mut rest = Rest(bytes);
        let excitations = rest.sites(sites)?;
        let mut barriers = Vec::new();
        let mut next = 0;
        for _ in 0..rest.number()? {
            let site = Some(next + rest.number()?).filter(|&site| site < sites as u64)?;
            barriers.push((site as usize, rest.take().map(f64::from_le_bytes).filter(|&barrier| barrier >= f64::MIN)?));
            next = site + 1;
        }
        rest.0.is_empty().then_some(Self { excitations, barriers })
    }

    /// What tells its excitations from those of other starts.
    pub(crate) fn fingerprint(&self) -> u64 {
        let word = |&(site, excitation): &SiteState| u64::from(site) << 16 | u64::from(excitation.map_or(0, step_of));
        Fingerprint::of(self.excitations.iter().map(word).flat_map(u64::to_le_bytes)).0
    }

    pub(crate) fn lowest_barrier(&self) -> f64 {
        self.barriers.iter().map(|&(_, barrier)| barrier).fold(1.0, f64::min)
    }

    /// The excitations on the whole lattice.
    pub fn excitations(&self, lattice: Lattice) -> Configuration {
        let mut excitations = Configuration::empty(lattice);
        self.excitations.iter().for_each(|&(site, excitation)| excitations.set(site as usize, excitation));
        excitations
    }

    /// The whole start.
    pub fn initial(&self, lattice: Lattice) -> Initial {
        let barriers = (!self.barriers.is_empty()).then(|| {
            let mut all = vec![1.0; lattice.sites()];
            self.barriers.iter().for_each(|&(site, barrier)| all[site] = barrier);
            all.into()
        });
        Initial { excitations: self.excitations(lattice), barriers }
    }
}
