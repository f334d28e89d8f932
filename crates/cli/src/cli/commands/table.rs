use crate::Result;
use crate::cli::arguments::{Selection, Tables, inputs, names};
use crate::cli::output::Output;
use crate::cli::{Caller, Product, readable};

/// Print a table as facil reads it: as clean CSV, or rounded for a person to read
///
/// fit, phonon, plot and calibrate read their input in the same way, so this shows what they will see.
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  facil table liquid.csv --where 'T<500'\n  facil table liquid.csv --show T,tau")]
pub struct Table {
    #[command(flatten)]
    tables: Tables,
    #[command(flatten)]
    selection: Selection,
    /// Print only these columns, as aligned text and not as CSV. Each number is rounded, and has its error beside it
    #[arg(long, value_name = "COLUMNS")]
    show: Vec<String>,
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
        if !self.show.is_empty() {
            return self.output.bytes(caller, &["txt"], readable::text(&table, &names(&self.show))?.into_bytes());
        }
        self.output.table(caller, table, &[])
    }
}
