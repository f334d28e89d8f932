//! The frame around every block, and the payload of events.

use facil_model::Event;

use crate::header::PAYLOAD_BYTES;

pub(crate) const MAGIC: [u8; 8] = *b"\x89FACIL\r\n";
pub(crate) const VERSION: u32 = 2;
pub(crate) const FRAME_BYTES: usize = 32;
pub(crate) const MAX_EVENTS: usize = 1 << 16;
pub(crate) const MAX_PAYLOAD: usize = 8 * MAX_EVENTS;
/// The kinds of block from format 2 on can hold a whole lattice.
const MAX_LONG_PAYLOAD: u64 = 1 << 28;

/// The 32 bytes before each payload.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Frame {
    Start {
        version: u32,
    },
    Events {
        replica: u32,
        first: u64,
        reached: f64,
    },
    /// Covers the remains of a torn block, so that a file never has to shrink.
    Padding,
    End,
    /// The rest of the start block before it.
    Fields,
    Changes {
        replica: u32,
    },
    /// What a replica starts from.
    Initial {
        replica: u32,
    },
    /// The blocks that follow belong to this one of the open runs.
    Switch {
        run: u32,
    },
    /// Saved work, which is written over. Its frame holds no checksum of it.
    Slot,
    /// A kind that a later facil writes. It may be skipped if its letter is small.
    Later(u8),
}

/// Whether `bytes` begin a start block, as far as they go.
pub(crate) fn begins_like_a_trace(bytes: &[u8]) -> bool {
    MAGIC.iter().zip(bytes).all(|(a, b)| a == b)
}

fn field<const N: usize>(frame: &[u8; FRAME_BYTES], at: usize) -> [u8; N] {
    std::array::from_fn(|i| frame[at + i])
}

/// The payload's length and checksum, as its frame states them.
pub(crate) struct PayloadCheck {
    pub length: usize,
    pub checksum: u32,
}

impl Frame {
    pub fn encode(self, payload: &[u8]) -> [u8; FRAME_BYTES] {
        let mut bytes = [0; FRAME_BYTES];
        let mut put = |at: usize, value: &[u8]| bytes[at..at + value.len()].copy_from_slice(value);
        let tagged = |tag: u8| (u32::from(tag) | (payload.len() as u32) << 8).to_le_bytes();
        let long = |tag: u8, number: u32| {
            [u64::from(tag) | u64::from(number) << 32, payload.len() as u64].map(u64::to_le_bytes)
        };
        match self {
            Self::Start { version } => {
                put(0, &MAGIC);
                put(8, &version.to_le_bytes());
            }
            Self::Events { replica, first, reached } => {
                put(0, &tagged(b'E'));
                put(4, &replica.to_le_bytes());
                put(8, &first.to_le_bytes());
                put(16, &reached.to_le_bytes());
            }
            Self::Padding => put(0, &tagged(b'P')),
            Self::End => put(0, &tagged(b'Z')),
            Self::Fields => put(0, long(b'F', 0).as_flattened()),
            Self::Changes { replica } => put(0, long(b'C', replica).as_flattened()),
            Self::Initial { replica } => put(0, long(b'I', replica).as_flattened()),
            Self::Switch { run } => put(0, long(b'R', run).as_flattened()),
            Self::Slot => put(0, long(b's', 0).as_flattened()),
            Self::Later(tag) => put(0, long(tag, 0).as_flattened()),
        }
        if self != Self::Slot {
            put(24, &crc32fast::hash(payload).to_le_bytes());
        }
        let checksum = crc32fast::hash(&bytes[..28]);
        bytes[28..].copy_from_slice(&checksum.to_le_bytes());
        bytes
    }

    pub fn decode(bytes: &[u8; FRAME_BYTES]) -> Result<(Self, PayloadCheck), &'static str> {
        let word = |at| u32::from_le_bytes(field(bytes, at));
        if crc32fast::hash(&bytes[..28]) != word(28) {
            return Err("a block's frame fails its checksum");
        }
        let length = (word(0) >> 8) as usize;
        let (frame, length) = match bytes[0] {
            _ if begins_like_a_trace(bytes) => (Self::Start { version: word(8) }, PAYLOAD_BYTES),
            _ if length > MAX_PAYLOAD => return Err("a block is longer than the format allows"),
            b'E' if length.is_multiple_of(8) => {
                let first = u64::from_le_bytes(field(bytes, 8));
                let reached = f64::from_le_bytes(field(bytes, 16));
                (Self::Events { replica: word(4), first, reached }, length)
            }
            b'P' => (Self::Padding, length),
            b'Z' if length == 0 => (Self::End, 0),
            tag if tag.is_ascii_alphabetic() && length == 0 => {
                let length = u64::from_le_bytes(field(bytes, 8));
                let frame = match tag {
                    _ if length > MAX_LONG_PAYLOAD => return Err("a block is longer than the format allows"),
                    b'F' => Self::Fields,
                    b'C' => Self::Changes { replica: word(4) },
                    b'I' => Self::Initial { replica: word(4) },
                    b'R' => Self::Switch { run: word(4) },
                    b's' => Self::Slot,
                    _ => Self::Later(tag),
                };
                (frame, length as usize)
            }
            _ => return Err("a block is of no known kind"),
        };
        Ok((frame, PayloadCheck { length, checksum: word(24) }))
    }
}

/// Consecutive events of one replica, checked and borrowed from a [`Reader`](crate::Reader).
#[derive(Clone, Copy)]
pub struct Events<'a> {
    pub(crate) track: usize,
    pub(crate) bytes: &'a [u8],
}

impl<'a> Events<'a> {
    /// The replica's place in [`Ledger::replicas`](crate::Ledger::replicas).
    pub fn replica(&self) -> usize {
        self.track
    }

    /// The events in order.
    #[inline]
    pub fn events(&self) -> impl ExactSizeIterator<Item = Event> + use<'a> {
        unpack(self.bytes)
    }
}

#[inline]
pub(crate) fn unpack(bytes: &[u8]) -> impl ExactSizeIterator<Item = Event> {
    bytes.as_chunks().0.iter().map(|word| Event::from_bits(u64::from_le_bytes(*word)))
}

/// Whether every event is on the lattice and has a finite wait. Free of branches, so it vectorises.
pub(crate) fn in_range(bytes: &[u8], sites: usize) -> bool {
    let last_site = sites as u64 - 1;
    let last_wait = (255 << 16) - 1_u64;
    let signs = unpack(bytes).fold(0, |signs, event| {
        signs | last_site.wrapping_sub(event.site() as u64) | last_wait.wrapping_sub(event.to_bits() >> 40)
    });
    signs >> 63 == 0
}
