use anyhow::Result;

use crate::arguments::{Selection, Tables, inputs};
use crate::output::Output;

/// Show what facil understands by a table, as clean CSV
///
/// fit, phonon, plot and calibrate read their input in the same way.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  facil table liquid.csv --where 'T<0.5'")]
pub struct Table {
    #[command(flatten)]
    tables: Tables,
    #[command(flatten)]
    selection: Selection,
    #[command(flatten)]
    output: Output,
}

impl Table {
    pub fn run(self) -> Result<()> {
        self.output.protect(inputs(&self.tables.files))?;
        let table = self.tables.select(&self.selection)?;
        let by = self.selection.by();
        if by.is_empty() {
            return self.output.table(&table, &[]);
        }
        let rows: Vec<usize> = table.groups(&by)?.into_iter().flat_map(|group| group.rows).collect();
        self.output.table(&table.select(&rows), &[])
    }
}
