//! What a thinned trace stores in place of a stretch of events.

use facil_model::Event;

use crate::bytes::{Rest, SiteState, put_number, put_sites};

/// The outcome of a replica's events since its last stored time, and what the engine needs to go on from there.
#[derive(Clone, Debug, PartialEq)]
pub struct Changes {
    /// The time that they lead up to.
    pub time: f64,
    /// The number of the replica's events before them.
    pub first: u64,
    /// The number after them.
    pub events: u64,
    /// The parts of the clock at the last event.
    pub clock: [f64; 2],
    /// Of the events since the engine's last checkpoint.
    pub digest: u64,
    /// Each site that had an event, in order, as it is at `time`.
    pub touched: Vec<SiteState>,
    /// If a checkpoint was passed: the event that led to the last one, and the sites that differed then.
    pub checkpoint: Option<(Event, Vec<SiteState>)>,
}

impl Changes {
    pub(crate) fn encode(&self, bytes: &mut Vec<u8>) {
        bytes.extend(self.time.to_le_bytes());
        put_number(bytes, self.first);
        put_number(bytes, self.events - self.first);
        put_sites(bytes, &self.touched);
        bytes.extend(self.clock.map(f64::to_le_bytes).as_flattened());
        bytes.extend(self.digest.to_le_bytes());
        if let Some((last, sites)) = &self.checkpoint {
            bytes.extend(last.to_bits().to_le_bytes());
            put_sites(bytes, sites);
        }
    }

    /// `None` unless the bytes are sound changes of a lattice of so many `sites`.
    pub(crate) fn decode(bytes: &[u8], sites: usize) -> Option<Self> {
        let mut rest = Rest(bytes);
        let time = rest.real()?;
        let first = rest.number()?;
        let events = Some(first + rest.number()?).filter(|&events| events < 1 << 53)?;
        let touched = rest.sites(sites)?;
        let clock = [rest.real()?, rest.real()?];
        let digest = u64::from_le_bytes(rest.take()?);
        let checkpoint = if rest.0.is_empty() {
            None
        } else {
            let last = Some(Event::from_bits(u64::from_le_bytes(rest.take()?))).filter(|last| last.site() < sites)?;
            Some((last, rest.sites(sites)?))
        };
        let is_sound = rest.0.is_empty() && touched.len() as u64 <= events - first;
        is_sound.then_some(Self { time, first, events, clock, digest, touched, checkpoint })
    }
}
