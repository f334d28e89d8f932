//! Short texts that stand in a state point for what it cannot hold, such as an array.

use std::collections::BTreeSet;
use std::fmt;
use std::sync::{Mutex, PoisonError};

/// A longer text is cut, and ends in a fingerprint of the whole.
const MAX_CHARS: usize = 120;
/// This marks the cut.
pub(crate) const CUT: &str = "...";

/// Each distinct text is stored once, for as long as the program runs.
static TEXTS: Mutex<BTreeSet<&'static str>> = Mutex::new(BTreeSet::new());

/// A description of a run's start, barriers or chain. Runs are pooled only if their labels are equal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Label(pub(crate) &'static str);

/// The label `start` of a run from the empty lattice.
pub const EMPTY: Label = Label("empty");
/// The label `start` of a run from equilibrium.
pub const EQUILIBRIUM: Label = Label("equilibrium");

impl Label {
    /// Its text, as tables show it.
    pub fn as_str(self) -> &'static str {
        self.0
    }
}

/// The label with this text.
pub fn label(text: &str) -> Label {
    let text = if text.chars().count() <= MAX_CHARS {
        text.to_owned()
    } else {
        let start: String = text.chars().take(MAX_CHARS - 20).collect();
        format!("{start}{CUT} ({})", Fingerprint::of(text.bytes()))
    };
    let mut texts = TEXTS.lock().unwrap_or_else(PoisonError::into_inner);
    let stored = texts.get(text.as_str()).copied().unwrap_or_else(|| text.leak());
    texts.insert(stored);
    Label(stored)
}

impl fmt::Display for Label {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.0)
    }
}

/// The 64-bit FNV-1a hash. Labels and seeds are made from it, so it can never change.
#[derive(Clone, Copy, Debug)]
pub struct Fingerprint(pub u64);

impl Fingerprint {
    /// That of these bytes.
    pub fn of(bytes: impl IntoIterator<Item = u8>) -> Self {
        let step = |hash: u64, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
        Self(bytes.into_iter().fold(0xcbf2_9ce4_8422_2325, step))
    }
}

impl fmt::Display for Fingerprint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:08x}", (self.0 >> 32) as u32 ^ self.0 as u32)
    }
}
