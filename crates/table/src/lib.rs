//! Tables: one forgiving reader for everything users bring, and one strict CSV writer.
//!
//! ```
//! let text = "My run\r\nT;CB\r\n0,5;0,25\r\n";
//! let mut reader = facil_table::Reader::default();
//! reader.add("run.csv", text.as_bytes())?;
//! let (table, _warnings) = reader.finish()?;
//! assert_eq!(table.number(0, table.require("cb")?)?, Some(0.25));
//! # Ok::<(), facil_table::Error>(())
//! ```

mod cell;
mod columns;
mod dividing;
mod headers;
mod query;
mod read;
mod samples;
mod sites;
mod state;
mod table;
mod write;

pub use cell::{Cell, parse_number};
use columns::Column;
pub use dividing::apart::Divider;
pub use dividing::groups::Group;
pub use read::line::split_names;
pub use read::reader::Reader;
pub use state::{STATE_COLUMNS, default_cell, state_cells};
pub use table::Table;
pub use write::writer::Writer;

/// What facil's own crates share. It can change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::columns::{Column, Columns};
    pub use crate::query::{Data, Formula, QueryError, alike, points_meeting, rows_meeting, table_of, tokens};
    pub use crate::samples::{Bin, Samples, sample_groups};
    pub use crate::sites::{Quantity as SiteQuantity, SiteValues};
    pub use crate::state::{columns_of_runs, common_columns, is_unlimited, own_word};
    pub use crate::write::sink::{Sink, send_table};
}

/// Input that cannot be used, with the place and the cause.
#[derive(Debug, thiserror::Error)]
#[error("{place}: {cause}")]
#[non_exhaustive]
pub struct Error {
    /// The file, and the line where there is one.
    pub place: String,
    /// What is wrong, and what to do.
    pub cause: String,
}

impl Error {
    fn new(place: impl Into<String>, cause: impl Into<String>) -> Self {
        Self { place: place.into(), cause: cause.into() }
    }
}

fn require_memory(bytes: usize) -> Result<(), String> {
    facil_memory::require(bytes).map_err(|shortage| format!("reading it {shortage}; ask for fewer times or replicas"))
}
