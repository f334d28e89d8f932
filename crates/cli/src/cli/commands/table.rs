use crate::Result;
use crate::cli::arguments::{Selection, Tables, inputs};
use crate::cli::output::Output;
use crate::cli::{Caller, Product};

/// Show what facil understands by a table, as clean CSV
///
/// fit, phonon, plot and calibrate read their input in the same way.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  facil table liquid.csv --where 'T<500'")]
pub struct Table {
    #[command(flatten)]
    tables: Tables,
    #[command(flatten)]
    selection: Selection,
    #[command(flatten)]
    output: Output,
}

impl Table {
    pub fn run(self, caller: Caller) -> Result<Product> {
        self.output.protect(inputs(&self.tables.files))?;
        let mut table = self.tables.select(caller, &self.selection)?;
        let by = self.selection.by();
        if !by.is_empty() {
            let rows: Vec<usize> = table.groups(&by)?.into_iter().flat_map(|group| group.rows).collect();
            table = table.select(&rows);
        }
        self.output.table(caller, table, &[])
    }
}
