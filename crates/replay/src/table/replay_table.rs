//! A whole table in memory.

use facil_advice::Causes;
use facil_table::{Cell, Table};

use crate::plan::Ensemble;
use crate::pooling::Pool;

/// A table, and warnings about what is missing from it.
///
/// ```
/// # use facil_replay::{internal::example_trace, *};
/// let ReplayTable { table, warnings, .. } = measure([example_trace()], &Options::default(), &[], Some(0))?.means();
/// assert_eq!(table.numbers("cb_err")?[0], None);
/// assert!(warnings[0].contains("errors need at least two replicas"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReplayTable {
    /// The table.
    pub table: Table,
    /// One line for each warning.
    pub warnings: Vec<String>,
    causes: Causes,
}

impl ReplayTable {
    pub(crate) fn warn(&mut self, ensemble: &Ensemble, text: &str) {
        self.causes.warn(&mut self.warnings, &ensemble.name, "", text);
    }

    /// Adds a row of an `ensemble`, with its key before the `cells`.
    pub(super) fn push_row<'a>(&mut self, ensemble: &'a Ensemble, cells: impl Iterator<Item = (&'a str, Cell)>) {
        self.table.push_named(ensemble.key.iter().map(|(name, cell)| (*name, cell.clone())).chain(cells));
    }

    /// Adds a row of a `pool`. Values that are not finite are left empty, with one warning that gives the `reason`.
    pub(crate) fn push(&mut self, pool: &Pool, values: &[(&str, f64)], reason: &str) {
        if values.iter().any(|(_, value)| !value.is_finite()) {
            self.warn(&pool.ensemble, &format!("some cells are empty, as {}", pool.reason_for_no_error(reason)));
        }
        self.push_row(&pool.ensemble, values.iter().map(|&(name, value)| (name, value.into())));
    }
}
