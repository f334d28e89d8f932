//! The memory of the stress: ⟨Re(h̄(origin)·h(t))⟩/⟨|h(origin)|²⟩.

use facil_advice::flags::{ORIGIN, START};

use super::{Measure, Observable, Snapshot};

const ABOUT: &str = "the correlation of the stress h with that at the origin";

pub(super) const OBSERVABLE: Observable = Observable {
    sees_stress: true,
    gap: || {
        format!(
            "there is no stress at the origin; give a later {ORIGIN}, or simulate with {}",
            START.says("equilibrium")
        )
    },
    ..Observable::ratio("stress_correlation", ABOUT, Measure::State(measure))
};

fn measure(snapshot: &Snapshot, out: &mut Vec<f64>) {
    let before = snapshot.stress_at_origin();
    out.push(before.iter().zip(snapshot.stress()).map(|(before, now)| (before.conj() * now).re).sum());
    out.push(before.iter().map(|before| (before.conj() * before).re).sum());
}
