//! The distribution of the sizes of clusters, in bins that double in width.

use facil_model::Parameters;

use super::{Axis, Observable, Snapshot};

pub(super) const OBSERVABLE: Observable = Observable {
    axis: Some(Axis { name: "s", points: least_sizes, bin: None }),
    joins_sites: true,
    ..Observable::mean(
        "cluster_density",
        "the clusters of visited sites, for each site and unit of their size s",
        measure,
    )
};

/// A bin is as wide as its least size.
fn least_sizes(point: &Parameters) -> Vec<f64> {
    (0..=point.lattice().sites().ilog2()).map(|bin| f64::from(1 << bin)).collect()
}

fn measure(snapshot: &Snapshot, out: &mut Vec<f64>) {
    let widths = least_sizes(snapshot.parameters());
    let mut counts = vec![0.0; widths.len()];
    for size in snapshot.cluster_sizes() {
        counts[size.ilog2() as usize] += 1.0;
    }
    out.extend(counts.iter().zip(widths).map(|(count, width)| count / (width * snapshot.sites())));
}
