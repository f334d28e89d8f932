//! The trace: a versioned stream of checksummed blocks of events. `docs/trace-format.md` gives
//! every byte.
//!
//! [`Writer`] appends to a file or a pipe, [`Reader`] goes through either once, and [`Archive`]
//! indexes a trace so that each replica can be read on its own.

mod archive;
mod backing;
mod block;
mod changes;
mod engine;
mod error;
mod fields;
mod header;
mod keep;
mod ledger;
mod lock;
mod reader;
mod repair;
mod runs;
mod slots;
mod source;
mod sync;
mod until;
mod writer;

pub use archive::{Archive, Track};
pub use block::Events;
pub use changes::{Changes, SiteState};
pub use engine::Engine;
#[doc(hidden)]
pub use error::shell_word;
pub use error::{Error, Problem};
pub use header::Header;
pub use keep::Keep;
pub use ledger::{Ledger, Progress};
pub use reader::{Piece, ReadMonitor, Reader};
#[doc(hidden)]
pub use sync::sync;
pub use until::Until;
pub use writer::Writer;
