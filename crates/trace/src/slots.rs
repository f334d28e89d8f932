//! Blocks that a thinned run writes over again and again, to save its work between two kept times.
//!
//! Appending that work would make the trace grow with the time spent on it.

use std::time::{Duration, Instant};

use crate::Changes;

/// A slot is left alone for this long after a newer one, by when that is on the disk.
const GRACE: Duration = Duration::from_secs(3);

/// A run by its place among those that are open, and a replica's index.
pub(crate) type Owner = (u32, u32);

enum Use {
    By(Owner),
    FreeFrom(Instant),
}

struct Slot {
    offset: u64,
    capacity: usize,
    usage: Use,
}

/// The slots that one writer has added to its file.
#[derive(Default)]
pub(crate) struct Slots(Vec<Slot>);

impl Slots {
    /// Notes that the work which `owner` has saved so far is out of date.
    pub fn release(&mut self, owner: Owner) {
        for slot in self.0.iter_mut().filter(|slot| matches!(slot.usage, Use::By(user) if user == owner)) {
            slot.usage = Use::FreeFrom(Instant::now() + GRACE);
        }
    }

    /// Takes a free slot of at least this `length`, and returns its offset in the file.
    pub fn take(&mut self, owner: Owner, length: usize) -> Option<u64> {
        let is_free = |slot: &&mut Slot| matches!(slot.usage, Use::FreeFrom(time) if time <= Instant::now());
        let slot = self.0.iter_mut().filter(is_free).find(|slot| slot.capacity >= length)?;
        slot.usage = Use::By(owner);
        Some(slot.offset)
    }

    pub fn add(&mut self, owner: Owner, offset: u64, capacity: usize) {
        self.0.push(Slot { offset, capacity, usage: Use::By(owner) });
    }
}

/// The contents of a slot, which carry their own checksum.
pub(crate) fn encode((run, replica): Owner, changes: &Changes) -> Vec<u8> {
    let mut body = [run, replica].map(u32::to_le_bytes).concat();
    changes.encode(&mut body);
    [[body.len() as u32, crc32fast::hash(&body)].map(u32::to_le_bytes).as_flattened(), &body].concat()
}

/// The owner of a slot, and the bytes of its changes. `None` if it was caught being written.
pub(crate) fn decode(slot: &[u8]) -> Option<(Owner, Vec<u8>)> {
    let word = |bytes: &[u8], at: usize| Some(u32::from_le_bytes(*bytes.get(at..)?.first_chunk()?));
    // The slot may change under the reader, so it is the copy that is checked.
    let mut body = slot.get(8..8 + word(slot, 0)? as usize)?.to_vec();
    let owner = (word(&body, 0)?, word(&body, 4)?);
    (crc32fast::hash(&body) == word(slot, 4)?).then(|| (owner, body.split_off(8)))
}
