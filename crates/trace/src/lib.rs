//! The trace: a versioned stream of checksummed blocks of events. `docs/trace-format.md` gives
//! every byte.
//!
//! [`Writer`] appends to a file or a pipe, [`Reader`] goes through either once, and [`Archive`]
//! indexes a trace so that each replica can be read on its own.

mod archive;
mod backing;
mod block;
mod bytes;
mod changes;
mod engine;
mod error;
mod fields;
mod header;
mod keep;
mod ledger;
mod lock;
mod mapping;
mod reader;
mod relabel;
mod repair;
mod roots;
mod runs;
mod slots;
mod source;
mod start;
mod sync;
mod until;
mod writer;

pub use archive::{Archive, Track};
pub use block::Events;
use changes::Changes;
pub use engine::Engine;
pub use error::{Error, Problem};
pub use header::Header;
pub use keep::KeptTimes;
pub use ledger::{Ledger, ReplicaProgress};
pub use reader::Reader;
use sync::sync;
pub use until::Until;
pub use writer::Writer;

/// Another name for [`KeptTimes`].
pub type Keep = KeptTimes;
/// Another name for [`ReplicaProgress`].
pub type Progress = ReplicaProgress;

/// What facil's own crates share. It can change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::bytes::SiteState;
    pub use crate::changes::Changes;
    pub use crate::keep::is_same_time;
    pub use crate::reader::{Piece, ReadMonitor};
    pub use crate::roots::Roots;
    pub use crate::start::StoredStart;
    pub use crate::sync::sync;
}
