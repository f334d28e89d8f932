//! The mean length of an unbroken run of visited sites, along the lattice's three directions.

use super::{Column, Estimator, Needs, Observable, Snapshot};

pub(super) fn observable() -> Observable {
    let gap = || "too few replicas have both visited and unvisited sites by then".into();
    let column = Column {
        unit: "σ".into(),
        is_logarithmic: true,
        estimator: Estimator { gap, ..Estimator::RATIO },
        ..Column::new("chord", "chord", "the mean length of a straight run of visited sites, in σ")
    };
    Observable::new(column, Needs::WHOLE_LATTICE, measure)
}

fn measure(snapshot: &Snapshot, out: &mut Vec<f64>) {
    let point = snapshot.parameters();
    let lattice = point.lattice();
    let visited = snapshot.visited();
    let mut sites = 0;
    let mut runs = 0;
    for site in (0..lattice.sites()).filter(|&site| visited[site]) {
        sites += 1;
        // The last three neighbours are its predecessors.
        runs +=
            lattice.neighbours(site)[3..].iter().filter(|before| before.is_none_or(|other| !visited[other])).count();
    }
    out.extend([3.0 * point.spacing * f64::from(sites), runs as f64]);
}
