//! Asks whether memory is there before it is taken, as a failed allocation would abort the process.
//!
//! This crate serves facil's own stages, and is no part of the released interface.

#![doc(hidden)]

mod system;

use std::fmt;

/// Less than this is not worth the system calls.
const SMALL: usize = 4 << 20;

/// A number of bytes, shown in decimal units.
#[derive(Clone, Copy, Debug)]
pub struct Bytes(pub f64);

impl fmt::Display for Bytes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let step = (self.0.max(1.0).log10() / 3.0).min(5.0) as usize;
        let value = self.0 / 1000_f64.powi(step as i32);
        let unit = ["bytes", "kB", "MB", "GB", "TB", "PB"][step];
        write!(f, "{value:.*} {unit}", usize::from(step > 0 && value < 10.0))
    }
}

/// How much is needed, and how much there is.
#[derive(Debug, thiserror::Error)]
#[error("needs about {needed} of memory, but {}", match .free {
    Some(free) => format!("only {free} is free for it"),
    None => "the system refuses that much".into(),
})]
pub struct Shortage {
    needed: Bytes,
    free: Option<Bytes>,
}

/// Fails unless `bytes` more can be allocated and used.
pub fn require(bytes: usize) -> Result<(), Shortage> {
    if bytes < SMALL {
        return Ok(());
    }
    let free = system::free_bytes();
    // Where the system says nothing of itself, a reservation that is never touched finds the limit.
    if free.map_or_else(|| Vec::<u8>::new().try_reserve_exact(bytes).is_ok(), |free| bytes as u64 <= free) {
        return Ok(());
    }
    Err(Shortage { needed: Bytes(bytes as f64), free: free.map(|free| Bytes(free as f64)) })
}

/// Memory that is taken bit by bit. The system is asked again each time the total grows by a step.
#[derive(Debug, Default)]
pub struct Budget {
    taken: usize,
    granted: usize,
}

impl Budget {
    /// Fails unless `bytes` more can be taken.
    pub fn take(&mut self, bytes: usize) -> Result<(), Shortage> {
        let before = self.taken;
        self.taken = before.saturating_add(bytes);
        if self.taken > self.granted.max(SMALL) {
            let step = bytes.max(before / 4).max(SMALL);
            require(step).map_err(|short| Shortage {
                needed: Bytes(short.needed.0 + before as f64),
                free: short.free.map(|free| Bytes(free.0 + before as f64)),
            })?;
            self.granted = before + step;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_petabyte_is_refused_with_its_figure() {
        assert!(require(SMALL).is_ok());
        let message = Budget::default().take(2_500_000_000_000_000).unwrap_err().to_string();
        assert!(message.starts_with("needs about 2.5 PB of memory"), "{message}");
    }
}
