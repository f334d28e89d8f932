//! The self part of the van Hove function, on logarithmic rings.

use std::f64::consts::PI;

use super::{Axis, Column, Needs, Observable, Points, Snapshot};

/// The rings run from 10⁻⁴σ to 10^1.5 σ, ten a decade.
const INNERMOST: f64 = -4.0;
const PER_DECADE: f64 = 10.0;
const RINGS: usize = 55;

static DISPLACEMENT: Axis = Axis {
    name: "r",
    symbol: "r",
    unit: "σ",
    is_logarithmic: true,
    is_dense: true,
    points: Points::FixedBins { centres: |_| (0..RINGS).map(|ring| radius(ring as f64 + 0.5)).collect(), size: area },
};

pub(super) fn observable() -> Observable {
    let column = Column {
        unit: "1/σ^{2}".into(),
        axis: Some(&DISPLACEMENT),
        // The density in ln r.
        drawn_as: Some("2*pi*r^2*van_hove"),
        ..Column::new("van_hove", "G_{s}", "G_s(r, t), the density of u per unit area at |u| = r")
    };
    Observable::new(column, Needs::NOTHING, measure)
}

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
