//! What a table cannot give, and why.

use facil_advice::flags::PER_REPLICA;
use facil_table::Table;

use crate::column::{Alone, Column};
use crate::pooling::{Pooled, Section};
use crate::reductions::{column, users_reduction};

/// Where a user's function first gave no finite number for the `column` with this index.
fn first_failure(pooled: &Pooled, section: &Section, column: usize) -> Option<String> {
    let ensemble = &section.pool.ensemble;
    let mut values = Vec::new();
    for (mark, t) in ensemble.times.iter().enumerate() {
        for &place in &ensemble.places {
            pooled.own_values(section, place, mark, &mut values);
            if !values[column].is_finite() {
                let (name, value) = (&pooled.columns[column].name, values[column]);
                let replica = pooled.ledger.replicas()[place].index;
                return Some(format!(
                    "the function for {name} gives {value} for replica {replica} at t = {t}, which is not finite"
                ));
            }
        }
    }
    None
}

/// Why a `section` has empty cells under this `heading`, which is that of an observable or of its error.
pub(super) fn reason_for_gap(pooled: &Pooled, section: &Section, heading: &str) -> String {
    let index = pooled.columns.iter().position(|column| column.name == heading.trim_end_matches("_err")).unwrap_or(0);
    let Column { name, estimator, is_users_number, .. } = &pooled.columns[index];
    if *is_users_number && let Some(failure) = first_failure(pooled, section, index) {
        return failure;
    }
    let is_variance = estimator.spread.is_some();
    if is_variance && section.pool.family_count() == 2 {
        "the error of a variance needs at least three independent replicas".into()
    } else if name == heading && !is_variance {
        (estimator.gap)()
    } else {
        section.pool.reason_for_no_error(&(estimator.gap)())
    }
}

/// A warning if the mean of the column `name` over these `rows` of single replicas is not the observable of that name.
pub fn doubt_about_mean(table: &Table, rows: &[usize], name: &str) -> Option<String> {
    let cause = match column(name).cloned().or_else(|| users_reduction(name))?.estimator.alone {
        Alone::Ratio => "a ratio of sums over all replicas, and the mean of each replica's own ratio",
        Alone::Covariance => {
            "a covariance about the mean of all replicas, and the mean of each replica's own covariance"
        }
        Alone::Term | Alone::Undefined => return None,
    };
    (table.is_of_model() && table.has_several_replicas(rows))
        .then(|| format!("{name} is {cause} is not the same; replay it without {PER_REPLICA}"))
}
