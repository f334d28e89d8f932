//! Handing a table on, row by row.
//!
//! **In:** a header and rows of cells. **Out:** CSV, or a table in memory.

pub(crate) mod sink;
pub(crate) mod writer;
