//! The distribution of the sizes of clusters, in bins that double in width.

use facil_model::Parameters;

use super::{Axis, Column, Needs, Observable, Points, Snapshot};

static SIZE: Axis = Axis {
    name: "s",
    symbol: "s",
    unit: "",
    is_logarithmic: true,
    is_dense: false,
    points: Points::Fixed(least_sizes),
};

pub(super) fn observable() -> Observable {
    let about = "the clusters of visited sites, for each site and unit of their size s";
    let column = Column {
        is_logarithmic: true,
        axis: Some(&SIZE),
        ..Column::new("cluster_density", "clusters per site and size", about)
    };
    Observable::new(column, Needs::WHOLE_LATTICE, measure)
}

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
