//! Observables that another program defines.

use std::fmt;
use std::sync::Arc;

use facil_table::STATE_COLUMNS;
use facil_table::internal::common_columns;

use crate::observables::{Observable, observables};
use crate::{Error, Snapshot};

/// The names of the first so many built-in observables are refused. Later ones may be in use in older programs.
const RESERVED: usize = 12;

/// Beside those of the state point, the columns by which `fit` and `plot` divide rows.
const LABELS: [&str; 7] = ["family", "kt", "law", "omega", "q", "r", "site"];

/// A column of your own: the mean over replicas of one number from each [`Snapshot`], with its standard error.
#[derive(Clone)]
pub struct CustomObservable {
    pub(crate) name: &'static str,
    pub(crate) measure: Arc<dyn Fn(&Snapshot) -> f64 + Send + Sync>,
}

impl CustomObservable {
    /// `name` has small letters, digits and underscores. `measure` must depend on the snapshot alone, as it
    /// runs on several threads, and in no fixed order.
    pub fn new(name: &'static str, measure: impl Fn(&Snapshot) -> f64 + Send + Sync + 'static) -> Self {
        Self { name, measure: Arc::new(measure) }
    }

    /// A warning if the other stages would take its column for one that tells curves apart. Such names were once free, so
    /// they are not refused.
    pub(crate) fn doubt_about_name(&self) -> Option<String> {
        let name = self.name;
        (STATE_COLUMNS.contains(&name) || LABELS.contains(&name)).then(|| {
            format!("fit and plot take the column {name} for a label, and split curves by it; give the observable a new name")
        })
    }

    /// Its entry after the `earlier` ones. The entry measures nothing, as the closure runs after the built-in ones.
    pub(crate) fn column(&self, earlier: &[Observable]) -> Result<Observable, Error> {
        let name = self.name;
        let mut taken = observables()
            .map(|(name, _)| name)
            .take(RESERVED)
            .chain(earlier.iter().map(|other| other.name))
            .chain(common_columns().iter().copied())
            .chain(["t", "replica", "replicas", "seed"]);
        let is_plain = name.starts_with(|c: char| c.is_ascii_lowercase())
            && name.chars().all(|c| c.is_ascii_lowercase() || c.is_ascii_digit() || c == '_');
        let cause = if !is_plain {
            format!("the name {name:?} must start with a small letter, and go on with those, digits and underscores")
        } else if name.ends_with("_err") || taken.any(|other| other == name) {
            format!("{name} is the name of another column; choose a new one")
        } else {
            let usual = Observable::mean(name, "", |_, _| {});
            let gap = || "they are not finite".into();
            let column = Observable { sees_barriers: true, sees_stress: true, is_custom: true, gap, ..usual };
            return column.require_rows_of(earlier).map(|()| column);
        };
        Err(Error::Request(cause))
    }
}

impl fmt::Debug for CustomObservable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("CustomObservable").field(&self.name).finish()
    }
}
