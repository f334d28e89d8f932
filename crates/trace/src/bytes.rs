//! Numbers and lists of sites, as blocks of format 2 hold them.

use facil_model::Orientation;
use facil_model::internal::{ORIENTATIONS, orientation_at, step_of};

/// A site, and the excitation that it holds.
pub type SiteState = (u32, Option<Orientation>);

pub(crate) fn put_number(bytes: &mut Vec<u8>, mut number: u64) {
    while number >= 0x80 {
        bytes.push(number as u8 | 0x80);
        number >>= 7;
    }
    bytes.push(number as u8);
}

pub(crate) fn put_sites(bytes: &mut Vec<u8>, sites: &[SiteState]) {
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
pub(crate) struct Rest<'a>(pub &'a [u8]);

impl Rest<'_> {
    pub fn take<const N: usize>(&mut self) -> Option<[u8; N]> {
        let (taken, rest) = self.0.split_first_chunk()?;
        self.0 = rest;
        Some(*taken)
    }

    pub fn real(&mut self) -> Option<f64> {
        self.take().map(f64::from_le_bytes).filter(|value| value.is_finite())
    }

    pub fn number(&mut self) -> Option<u64> {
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

    pub fn orientation(&mut self) -> Option<Orientation> {
        self.take().map(u16::from_le_bytes).filter(|&step| step < ORIENTATIONS).map(orientation_at)
    }

    pub fn sites(&mut self, all: usize) -> Option<Vec<SiteState>> {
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
