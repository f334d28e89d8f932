//! The trace: a versioned stream of checksummed blocks of events. `docs/trace-format.md` gives
//! every byte.
//!
//! [`Writer`] appends to a file or a pipe, [`Reader`] goes through either once, and [`Archive`]
//! indexes a trace so that each replica can be read on its own.

mod archive;
mod block;
mod engine;
mod error;
mod header;
mod ledger;
mod reader;
mod source;
mod sync;
mod writer;

pub use archive::{Archive, Track};
pub use block::Events;
pub use engine::Engine;
pub use error::{Error, Problem};
pub use header::Header;
pub use ledger::{Ledger, Progress};
pub use reader::Reader;
pub use writer::Writer;
