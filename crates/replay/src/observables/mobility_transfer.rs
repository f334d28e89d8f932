//! The lattice form of Vogel and Glotzer's mobility transfer function.
//!
//! Of the free sites that are not visited by t, some touch a visited one. It is their share among the sites that are first
//! visited between t and 2t, over their share among all.

use super::{Measure, Observable, Snapshot};

const ABOUT: &str = "how strongly the sites that move between t and 2t favour those that moved by t";

pub(super) const OBSERVABLE: Observable = Observable {
    moments: 4,
    estimate: |means, _| (means[0] / means[1]) / (means[2] / means[3]),
    sees_barriers: true,
    joins_sites: true,
    gap: || "too few sites are first visited before t, or between t and 2t".into(),
    ..Observable::ratio("mobility_transfer", ABOUT, Measure::TwoTimes(measure))
};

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
