//! What a reader has read from its files so far.

use crate::Table;
use crate::headers::names::Renames;

#[derive(Default)]
pub(crate) struct ReadSoFar {
    pub renames: Renames,
    pub table: Table,
    pub warnings: Vec<String>,
    /// How many of the authors' logs have been read. Each is a replica.
    pub logs: u64,
    pub plain_rows: bool,
    /// The columns that will tell curves apart.
    pub by: Vec<String>,
}
