//! The clusters of sites that have had an event.

use super::{Alone, Column, Estimator, Needs, Observable, Rank};

pub(super) fn mean_size() -> Observable {
    let about = "the mean size Σs²/Σs of the cluster of visited sites that a visited site is in";
    let column = Column {
        is_logarithmic: true,
        rank: Rank::Second,
        estimator: Estimator { alone: Alone::Undefined, ..Estimator::RATIO },
        ..Column::new("cluster_size", "mean cluster size", about)
    };
    Observable::new(column, Needs::WHOLE_LATTICE, |snapshot, out| {
        let sum = |power| snapshot.cluster_sizes().iter().map(|&size| f64::from(size).powi(power)).sum::<f64>();
        out.extend([sum(2), sum(1)]);
    })
}

pub(super) fn largest() -> Observable {
    let about = "the share of all sites in the largest such cluster";
    let column = Column { rank: Rank::Second, ..Column::new("largest_cluster", "share in the largest cluster", about) };
    Observable::new(column, Needs::WHOLE_LATTICE, |snapshot, out| {
        out.push(f64::from(snapshot.cluster_sizes().iter().copied().max().unwrap_or(0)) / snapshot.sites());
    })
}
