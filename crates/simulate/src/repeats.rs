//! Noticing that a seed draws the very pins or disorder that its table of barriers already holds.
//!
//! That happens when the table was taken from a run with the same seed. Each test here gives the logarithm of a ratio of
//! likelihoods, which independent draws take above x with a chance of about e^{−x}.

use facil_advice::flags::{DISORDER, PIN, SEED};
use facil_trace::Header;

use crate::preparation::{Draws, Preparation};

/// The chance of a false alarm in a whole run.
const FALSE_ALARM: f64 = 1e-4;

/// The evidence that the sites drawn to be pinned are those that were pinned already.
fn of_pins(barriers: &[f64], pins: &[bool]) -> f64 {
    let mut counts = [[0.0; 2]; 2];
    for (barrier, &is_drawn) in barriers.iter().zip(pins) {
        counts[usize::from(barrier.is_infinite())][usize::from(is_drawn)] += 1.0;
    }
    let expected =
        |a: usize, b: usize| (counts[a][0] + counts[a][1]) * (counts[0][b] + counts[1][b]) / pins.len() as f64;
    let term = |(a, b): (usize, usize)| {
        if counts[a][b] > 0.0 { counts[a][b] * (counts[a][b] / expected(a, b)).ln() } else { 0.0 }
    };
    if counts[1][1] > expected(1, 1) { [(0, 0), (0, 1), (1, 0), (1, 1)].map(term).iter().sum() } else { 0.0 }
}

/// The evidence that the drawn `shifts` go with the finite barriers.
fn of_disorder(barriers: &[f64], shifts: &[f64]) -> f64 {
    let pairs = || barriers.iter().zip(shifts).filter(|(barrier, _)| barrier.is_finite()).map(|(&a, &b)| [a, b]);
    let Some(first) = pairs().next() else { return 0.0 };
    let count = pairs().count() as f64;
    let means = [0, 1].map(|i| first[i] + pairs().map(|pair| pair[i] - first[i]).sum::<f64>() / count);
    let product = |i: usize, j: usize| pairs().map(|pair| (pair[i] - means[i]) * (pair[j] - means[j])).sum::<f64>();
    let correlation = product(0, 1) / (product(0, 0) * product(1, 1)).sqrt();
    if correlation > 0.0 { -(count - 2.0) / 2.0 * (1.0 - correlation * correlation).max(1e-30).ln() } else { 0.0 }
}

/// A warning, if the replica with this index repeats such a draw.
pub(crate) fn warning(preparation: &Preparation, header: &Header, index: u32) -> Option<String> {
    let Draws { disorder, pins } = preparation.draws(header, index);
    let barriers = (disorder.is_some() || pins.is_some()).then(|| preparation.given(header, index))??.barriers?;
    let least = (header.replicas.len() as f64 / FALSE_ALARM).ln();
    let repeat = if pins.is_some_and(|pins| of_pins(&barriers, &pins) > least) {
        format!("the pins that its barriers have already, so {PIN} adds too few")
    } else if disorder.is_some_and(|shifts| of_disorder(&barriers, &shifts) > least) {
        format!("the disorder that its barriers have already, so {DISORDER} adds to it in step")
    } else {
        return None;
    };
    Some(format!("replica {index} of seed {} draws {repeat}; take another {SEED}", header.seed))
}
