//! The lattice form of Vogel and Glotzer's mobility transfer function.
//!
//! Of the free sites that are not visited by t, some touch a visited one. It is their share among the sites that are first
//! visited between t and 2t, over their share among all.

use super::{Column, Estimator, Measure, Needs, Observable, Snapshot};

pub(super) fn observable() -> Observable {
    let about = "how strongly the sites that move between t and 2t favour those that moved by t";
    let estimator = Estimator {
        moments: 4,
        value: |means, _| (means[0] / means[1]) / (means[2] / means[3]),
        gap: || "too few sites are first visited before t, or between t and 2t".into(),
        ..Estimator::RATIO
    };
    Observable {
        column: Column { estimator, ..Column::new("mobility_transfer", "mobility transfer", about) },
        measure: Measure::TwoTimes(measure),
        needs: Needs { barriers: true, ..Needs::WHOLE_LATTICE },
    }
}

fn measure(early: &Snapshot, late: &Snapshot, out: &mut Vec<f64>) {
    let lattice = early.parameters().lattice();
    let visited = early.visited();
    let mut counts = [0_u32; 4];
    for site in (0..lattice.sites()).filter(|&site| !visited[site] && early.barrier(site).is_finite()) {
        let touches = lattice.neighbours(site).into_iter().flatten().any(|other| visited[other]);
        let is_new = late.visited()[site];
        for (count, holds) in counts.iter_mut().zip([is_new && touches, is_new, touches, true]) {
            *count += u32::from(holds);
        }
    }
    out.extend(counts.map(f64::from));
}
