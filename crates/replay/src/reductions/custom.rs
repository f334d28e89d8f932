//! Observables that another program defines.

use std::fmt;

use facil_table::STATE_COLUMNS;

use super::observable::Observable;
use crate::column::{Column, Estimator};
use crate::quantities::{Needs, Quantity, Snapshot};

/// Beside those of the state point, the columns by which `fit` and `plot` divide rows.
const LABELS: [&str; 7] = ["family", "kt", "law", "omega", "q", "r", "site"];

/// A user's function may read anything.
const NEEDS: Needs = Needs { barriers: true, stress: true, whole_lattice: false };

#[derive(Clone)]
pub(super) enum Function {
    Number(Observable),
    Quantity(Quantity),
}

/// A column of your own: the mean over replicas of what a function gives for each [`Snapshot`], with its standard error.
///
/// Its name has small letters, digits and underscores. The function must depend on the snapshot alone, as it runs on several
/// threads, and in no fixed order.
///
/// ```
/// # use facil_replay::{internal::example_trace, *};
/// let count = CustomObservable::new("count", |snapshot| snapshot.configuration().count() as f64);
/// let mut options = Options::default();
/// options.times = Some(Times::new([2.5])?);
/// let means = measure_with([example_trace()], &options, &[], &[count], None)?.means().table;
/// // One replica has two excitations by then, and the other has one.
/// assert_eq!([means.numbers("count")?, means.numbers("count_err")?], [[Some(1.5)], [Some(0.5)]]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct CustomObservable {
    pub(super) name: &'static str,
    pub(super) function: Function,
}

impl CustomObservable {
    /// From a function that gives one number for a snapshot.
    pub fn new(name: &'static str, measure: impl Fn(&Snapshot) -> f64 + Send + Sync + 'static) -> Self {
        let estimator = Estimator { gap: || "they are not finite".into(), ..Estimator::MEAN };
        let column = Column { estimator, is_users_number: true, ..Column::new(name, name, "") };
        let observable = Observable::new(column, NEEDS, move |snapshot, out| {
            out.push(if snapshot.sites() == 0.0 { f64::NAN } else { measure(snapshot) });
        });
        Self { name, function: Function::Number(observable) }
    }

    /// From a function that gives one value for each site of a snapshot, in order. The column `name` is their mean.
    ///
    /// For their χ₄ or S₄, ask for the observable `chi4_<name>` or `s4_<name>`. The mean is then given only if `name` is
    /// asked for too.
    pub fn quantity(name: &'static str, values: impl Fn(&Snapshot) -> Vec<f64> + Send + Sync + 'static) -> Self {
        let gap = || "the function does not give one finite value for each site".into();
        let column = Column { estimator: Estimator { gap, ..Estimator::MEAN }, ..Column::new(name, name, "") };
        let checked = move |snapshot: &Snapshot| {
            let sites = snapshot.visited().len();
            let found = if sites == 0 { Vec::new() } else { values(snapshot) };
            if found.len() == sites { found } else { vec![f64::NAN; sites] }
        };
        Self { name, function: Function::Quantity(Quantity { needs: NEEDS, ..Quantity::new(column, checked) }) }
    }

    /// A warning if the other stages would take its column for one that tells curves apart. Older programs may use such a
    /// name, so it is not refused.
    pub(crate) fn doubt_about_name(&self) -> Option<String> {
        let name = self.name;
        (STATE_COLUMNS.contains(&name) || LABELS.contains(&name)).then(|| {
            format!("fit and plot take the column {name} for a label, and split curves by it; give the observable a new name")
        })
    }
}

impl fmt::Debug for CustomObservable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("CustomObservable").field(&self.name).finish()
    }
}
