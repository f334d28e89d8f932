//! The clusters of sites that have had an event.

use super::{Measure, Observable};

pub(super) const MEAN_SIZE: Observable = Observable {
    is_pooled: true,
    joins_sites: true,
    ..Observable::ratio(
        "cluster_size",
        "the mean size Σs²/Σs of the cluster of visited sites that a visited site is in",
        Measure::State(|snapshot, out| {
            let sum = |power| snapshot.cluster_sizes().iter().map(|&size| f64::from(size).powi(power)).sum::<f64>();
            out.extend([sum(2), sum(1)]);
        }),
    )
};

pub(super) const LARGEST: Observable = Observable {
    joins_sites: true,
    ..Observable::mean("largest_cluster", "the share of all sites in the largest such cluster", |snapshot, out| {
        out.push(f64::from(snapshot.cluster_sizes().iter().copied().max().unwrap_or(0)) / snapshot.sites());
    })
};
