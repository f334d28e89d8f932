//! The four-point structure factor of persistence.
//!
//! S₄(q) is the variance over replicas of Σⱼ pⱼ·e^{iq·xⱼ}, over N, averaged over q along x and y.
//! Taking the variance removes the mean pattern that open boundaries leave.

use std::f64::consts::TAU;

use facil_model::{Lattice, Parameters};
use num_complex::Complex64;

use super::{Axis, Observable, Snapshot};

pub(super) const OBSERVABLE: Observable = Observable {
    axis: Some(Axis { name: "q", points: wavenumbers, bin: None }),
    moments: 5,
    spread: Some(|means| means[4] - means[..4].iter().map(|mean| mean * mean).sum::<f64>()),
    estimate: |_, sample| sample.variance / (2.0 * sample.sites),
    is_pooled: true,
    joins_sites: true,
    ..Observable::mean("s4", "S₄(q, t), the structure factor of persistence; χ₄ at q = 0", measure)
};

/// Whole numbers of waves across the box, up to the lattice's limit: each at first, then thinning out.
fn wavenumbers(parameters: &Parameters) -> Vec<f64> {
    let waves = std::iter::successors(Some(0), |waves| Some(waves + 1 + waves / 8));
    let unit = TAU / (f64::from(parameters.size) * parameters.spacing);
    waves.take_while(|&waves| waves <= parameters.size / 2).map(|waves| f64::from(waves) * unit).collect()
}

fn measure(snapshot: &Snapshot, out: &mut Vec<f64>) {
    let lattice = snapshot.parameters().lattice();
    let spacing = snapshot.parameters().spacing;
    let mut by_half_column = vec![0.0; 2 * lattice.columns()];
    let mut by_row = vec![0.0; lattice.rows()];
    for site in (0..lattice.sites()).filter(|&site| snapshot.visited()[site]) {
        let (row, column) = lattice.locate(site);
        by_half_column[2 * column + row % 2] += 1.0;
        by_row[row] += 1.0;
    }
    for q in wavenumbers(snapshot.parameters()) {
        let mode = |counts: &[f64], step: f64| {
            let turn = Complex64::cis(q * spacing * step);
            counts.iter().rfold(Complex64::ZERO, |sum, count| sum * turn + count)
        };
        // A periodic box is not quite square, and a wave along y has to fit it too.
        let row_step =
            if lattice.is_periodic() { lattice.columns() as f64 / lattice.rows() as f64 } else { Lattice::ROW_HEIGHT };
        let x = mode(&by_half_column, 0.5);
        let y = mode(&by_row, row_step);
        out.extend([x.re, x.im, y.re, y.im, x.norm_sqr() + y.norm_sqr()]);
    }
}
