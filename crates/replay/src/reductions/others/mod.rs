//! The observables that are not a reduction of one quantity. A new one is a file here with a function that returns it, and
//! its line in the list below.

use super::observable::{Measure, Observable};
use crate::column::{Alone, Axis, Column, Estimator, Points, Rank};
use crate::quantities::{Needs, Snapshot};

/// Declares each file as a module, and lists the observables that its functions return.
macro_rules! list {
    ($($file:ident: $($function:ident),+;)+) => {
        $(mod $file;)+

        pub(super) fn all() -> Vec<Observable> {
            vec![$($($file::$function()),+),+]
        }
    };
}

list! {
    alpha2: observable;
    van_hove: observable;
    clusters: mean_size, largest;
    stress_correlation: observable;
    p_activation: observable;
    activity: observable;
    negative: observable;
    mobility_transfer: observable;
    chord: observable;
    cluster_density: observable;
}
