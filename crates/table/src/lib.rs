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

mod apart;
mod blocks;
mod branches;
mod cell;
mod columns;
mod gathered;
mod groups;
mod labels;
mod layout;
mod line;
mod logs;
mod marks;
mod names;
mod query;
mod reader;
mod replicas;
mod rows;
mod scale;
mod sections;
mod sink;
mod sites;
mod state;
mod table;
mod text;
mod units;
mod writer;

pub use apart::Divider;
pub use cell::{Cell, parse_number};
use columns::Column;
pub use groups::Group;
pub use line::split_names;
pub use reader::Reader;
pub use state::{STATE_COLUMNS, default_cell, state_cells};
pub use table::Table;
pub use writer::Writer;

/// What facil's own crates share. It can change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::columns::{Column, Columns};
    pub use crate::query::{Data, Formula, QueryError, alike, points_meeting, rows_meeting, table_of, tokens};
    pub use crate::sink::{Sink, send_table};
    pub use crate::sites::{Quantity as SiteQuantity, SiteValues};
    pub use crate::state::{common_columns, is_unlimited, own_word};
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
