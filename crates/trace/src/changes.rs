//! What a thinned trace stores in place of a stretch of events.

use facil_model::internal::{ORIENTATIONS, orientation_at, step_of};
use facil_model::{Event, Orientation};

/// A site, and the excitation that it holds.
pub type SiteState = (u32, Option<Orientation>);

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

fn put_number(bytes: &mut Vec<u8>, mut number: u64) {
    while number >= 0x80 {
        bytes.push(number as u8 | 0x80);
        number >>= 7;
    }
    bytes.push(number as u8);
}

fn put_sites(bytes: &mut Vec<u8>, sites: &[SiteState]) {
    put_number(bytes, sites.len() as u64);
    let mut next = 0;
    for &(site, excitation) in sites {
        put_number(bytes, u64::from(site - next) << 1 | u64::from(excitation.is_some()));
        if let Some(orientation) = excitation {
            bytes.extend(step_of(orientation).to_le_bytes());
        }
        next = site + 1;
    }
}

/// The bytes that are still to be read.
struct Rest<'a>(&'a [u8]);

impl Rest<'_> {
    fn take<const N: usize>(&mut self) -> Option<[u8; N]> {
        let (taken, rest) = self.0.split_first_chunk()?;
        self.0 = rest;
        Some(*taken)
    }

    fn real(&mut self) -> Option<f64> {
        self.take().map(f64::from_le_bytes).filter(|value| value.is_finite())
    }

    fn number(&mut self) -> Option<u64> {
        let mut number = 0;
        for shift in (0..63).step_by(7) {
            let [byte] = self.take()?;
            number |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return Some(number);
            }
        }
        None
    }

    fn orientation(&mut self) -> Option<Orientation> {
        self.take().map(u16::from_le_bytes).filter(|&step| step < ORIENTATIONS).map(orientation_at)
    }

    fn sites(&mut self, all: usize) -> Option<Vec<SiteState>> {
        let count = self.number()?;
        let mut sites = Vec::with_capacity((count as usize).min(self.0.len()));
        let mut next = 0;
        for _ in 0..count {
            let code = self.number()?;
            let site = Some(next + (code >> 1)).filter(|&site| site < all as u64)?;
            let excitation = if code & 1 == 1 { Some(self.orientation()?) } else { None };
            sites.push((site as u32, excitation));
            next = site + 1;
        }
        Some(sites)
    }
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
