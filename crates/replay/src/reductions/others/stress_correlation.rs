//! The memory of the stress: ⟨Re(h̄(origin)·h(t))⟩/⟨|h(origin)|²⟩.

use facil_advice::flags::{ORIGIN, START};

use super::{Column, Estimator, Needs, Observable, Snapshot};

pub(super) fn observable() -> Observable {
    let about = "the correlation of the stress h with that at the origin";
    let estimator = Estimator { gap, ..Estimator::RATIO };
    let column = Column { estimator, ..Column::new("stress_correlation", "stress correlation", about) };
    Observable::new(column, Needs { stress: true, ..Needs::NOTHING }, measure)
}

fn gap() -> String {
    format!("there is no stress at the origin; give a later {ORIGIN}, or simulate with {}", START.says("equilibrium"))
}

fn measure(snapshot: &Snapshot, out: &mut Vec<f64>) {
    let before = snapshot.stress_at_origin();
    out.push(before.iter().zip(snapshot.stress()).map(|(before, now)| (before.conj() * now).re).sum());
    out.push(before.iter().map(|before| (before.conj() * before).re).sum());
}
