//! Observables that another program defines.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use facil_table::internal::columns_of_runs;

use super::mean;
use super::observable::Observable;
use crate::column::{Column, Estimator};
use crate::quantities::{Needs, Quantity, Snapshot};

/// Beside those of the state point, the columns by which `fit` and `plot` divide rows.
const LABELS: [&str; 7] = ["family", "kt", "law", "omega", "q", "r", "site"];

/// A user's function may read anything.
const NEEDS: Needs = Needs { barriers: true, stress: true, ..Needs::NOTHING };

/// What a function of another language has given for a snapshot.
pub enum Returned {
    /// One number.
    Number(f64),
    /// A value for each site of the whole lattice.
    Values(Vec<f64>),
    /// The snapshot was one group's, and the function is to be called on the whole lattice instead.
    NeedsWholeLattice,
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
    /// Its own column.
    pub(super) mean: Observable,
    /// What its other columns are reductions of, unless it is known to give just a number.
    pub(super) quantity: Option<Quantity>,
}

/// The quantity of a user's function. An answer of the wrong length becomes NaN, and so an empty cell.
fn checked_quantity(name: &str, values: impl Fn(&Snapshot) -> Vec<f64> + Send + Sync + 'static) -> Quantity {
    let gap = || "the function does not give one finite value for each site".into();
    let column = Column { estimator: Estimator { gap, ..Estimator::MEAN }, ..Column::new(name, name, "") };
    let checked = move |snapshot: &Snapshot| {
        let found = values(snapshot);
        if found.len() == snapshot.len() { found } else { vec![f64::NAN; snapshot.len()] }
    };
    Quantity { needs: NEEDS, ..Quantity::new(column, checked) }
}

impl CustomObservable {
    /// From a function that gives one number for a snapshot.
    pub fn new(name: &'static str, measure: impl Fn(&Snapshot) -> f64 + Send + Sync + 'static) -> Self {
        let estimator = Estimator { gap: || "they are not finite".into(), ..Estimator::MEAN };
        let column = Column { estimator, is_users_number: true, ..Column::new(name, name, "") };
        let observable = Observable::new(column, NEEDS, move |snapshot, out| {
            out.push(if snapshot.sites() == 0.0 { f64::NAN } else { measure(snapshot) });
        });
        Self { name, mean: observable, quantity: None }
    }

    /// From a function that gives one value for each site, in order. Its snapshot is the whole lattice, even with groups.
    ///
    /// The column `name` is the mean of the values. Like a built-in quantity it also has the observables `chi4_<name>`,
    /// `s4_<name>`, `g4_<name>`, `g4cos4_<name>` and `g4xy_<name>`. The mean is left out of a table whose rows have a further
    /// variable, such as a distance.
    pub fn quantity(name: &'static str, values: impl Fn(&Snapshot) -> Vec<f64> + Send + Sync + 'static) -> Self {
        let quantity = checked_quantity(name, values);
        Self { name, mean: mean::of(&quantity), quantity: Some(quantity) }
    }

    /// From a function that shows only by its answers whether it gives a number or a quantity. It is called on each group
    /// until it has given values, and from then on once for the whole lattice.
    #[doc(hidden)]
    pub fn number_or_quantity(
        name: &'static str,
        function: impl Fn(&Snapshot) -> Returned + Send + Sync + 'static,
    ) -> Self {
        let function = Arc::new(function);
        let shared = Arc::clone(&function);
        let quantity = checked_quantity(name, move |snapshot| match shared(snapshot) {
            Returned::Values(values) => values,
            Returned::Number(_) | Returned::NeedsWholeLattice => Vec::new(),
        });
        let of_values = quantity.clone();
        let gives_values = AtomicBool::new(false);
        let number = Self::new(name, move |snapshot| {
            if !gives_values.load(Relaxed) {
                if let Returned::Number(number) = function(snapshot) {
                    return number;
                }
                gives_values.store(true, Relaxed);
            }
            of_values.mean(snapshot)
        });
        Self { quantity: Some(quantity), ..number }
    }

    /// A warning if the other stages would take its column for one that tells curves apart. Older programs may use such a
    /// name, so it is not refused.
    pub(crate) fn doubt_about_name(&self) -> Option<String> {
        let name = self.name;
        (columns_of_runs().contains(&name) || LABELS.contains(&name)).then(|| {
            format!("fit and plot take the column {name} for a label, and split curves by it; give the observable a new name")
        })
    }
}

impl fmt::Debug for CustomObservable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("CustomObservable").field(&self.name).finish()
    }
}
