//! What a reader has gathered from its files so far.

use crate::Table;
use crate::names::Renames;

#[derive(Default)]
pub(crate) struct Gathered {
    pub renames: Renames,
    pub table: Table,
    pub warnings: Vec<String>,
    /// How many of the authors' logs have been read. Each is a replica.
    pub logs: u64,
    pub plain_rows: bool,
    /// The column in which a word such as NaN stays text, and is not taken as an empty cell.
    pub strict: Option<&'static str>,
}
