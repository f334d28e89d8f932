//! The self part of the van Hove function, on logarithmic rings.

use std::f64::consts::PI;

use super::{Axis, Observable, Snapshot};

/// The rings run from 10⁻⁴σ to 10^1.5 σ, ten a decade.
const INNERMOST: f64 = -4.0;
const PER_DECADE: f64 = 10.0;
const RINGS: usize = 55;

pub(super) const OBSERVABLE: Observable = Observable {
    axis: Some(Axis {
        name: "r",
        points: |_| (0..RINGS).map(|ring| radius(ring as f64 + 0.5)).collect(),
        bin: Some(area),
    }),
    ..Observable::mean("van_hove", "G_s(r, t), the density of u per unit area at |u| = r", measure)
};

fn radius(ring: f64) -> f64 {
    libm::pow(10.0, INNERMOST + ring / PER_DECADE)
}

/// The area of the ring around the radius `r`.
fn area(r: f64) -> f64 {
    let ratio = libm::pow(10.0, 1.0 / PER_DECADE);
    PI * r * r * (ratio - 1.0 / ratio)
}

fn measure(snapshot: &Snapshot, out: &mut Vec<f64>) {
    let mut counts = [0.0; RINGS];
    for square in snapshot.square_displacements() {
        let ring = (square.log10() / 2.0 - INNERMOST) * PER_DECADE;
        if (0.0..RINGS as f64).contains(&ring) {
            counts[ring as usize] += 1.0;
        }
    }
    out.extend(
        counts.iter().enumerate().map(|(ring, count)| count / (snapshot.sites() * area(radius(ring as f64 + 0.5)))),
    );
}
