//! The four-point structure factor S₄ of a quantity Q.
//!
//! S₄(q) is the variance over replicas of Σⱼ Qⱼ·e^{iq·xⱼ}, over N, averaged over q along x and y.
//! Taking the variance removes the mean pattern that open boundaries leave.

use std::f64::consts::TAU;

use facil_model::{Lattice, Parameters};
use num_complex::Complex64;

use super::observable::Observable;
use crate::column::{Alone, Axis, Column, Estimator, Points};
use crate::quantities::{Needs, Quantity, Snapshot};

static WAVENUMBER: Axis = Axis {
    name: "q",
    symbol: "q",
    unit: "1/σ",
    is_logarithmic: true,
    is_dense: false,
    points: Points::Fixed(wavenumbers),
};

pub(super) fn of(quantity: &Quantity) -> Observable {
    let Column { name, symbol, estimator, .. } = &quantity.column;
    let about = format!("S₄(q, t), the structure factor of {name}; χ₄ at q = 0");
    let column = Column {
        unit: quantity.column.unit_of_variance(),
        is_logarithmic: true,
        axis: Some(&WAVENUMBER),
        // The moments are the two parts of the sum along x, those along y, and the sum of all four squares.
        estimator: Estimator {
            moments: 5,
            spread: Some(|means| means[4] - means[..4].iter().map(|mean| mean * mean).sum::<f64>()),
            value: |_, sample| sample.variance / (2.0 * sample.sites),
            alone: Alone::Undefined,
            ..*estimator
        },
        ..Column::new(&format!("s4_{name}"), &format!("S_{{4}} of {symbol}"), &about)
    };
    let own = quantity.clone();
    Observable::new(column, Needs { whole_lattice: true, ..quantity.needs }, move |snapshot, out| {
        moments(&own, snapshot, out);
    })
}

/// Whole numbers of waves across the box, up to the lattice's limit: each at first, then thinning out.
fn wavenumbers(parameters: &Parameters) -> Vec<f64> {
    let waves = std::iter::successors(Some(0), |waves| Some(waves + 1 + waves / 8));
    let unit = TAU / (f64::from(parameters.size) * parameters.spacing);
    waves.take_while(|&waves| waves <= parameters.size / 2).map(|waves| f64::from(waves) * unit).collect()
}

fn moments(quantity: &Quantity, snapshot: &Snapshot, out: &mut Vec<f64>) {
    let lattice = snapshot.parameters().lattice();
    let spacing = snapshot.parameters().spacing;
    // A wave along x sees only the sums over sites of equal x. Odd rows are shifted by half a column.
    let mut by_half_column = vec![0.0; 2 * lattice.columns()];
    let mut by_row = vec![0.0; lattice.rows()];
    for (row, values) in quantity.on_lattice(snapshot).chunks(lattice.columns()).enumerate() {
        for (column, value) in values.iter().enumerate() {
            let change = quantity.at_rest - value;
            by_half_column[2 * column + row % 2] += change;
            by_row[row] += change;
        }
    }
    // A periodic box is not quite square, and a wave along y has to fit it too.
    let row_step =
        if lattice.is_periodic() { lattice.columns() as f64 / lattice.rows() as f64 } else { Lattice::ROW_HEIGHT };
    for q in wavenumbers(snapshot.parameters()) {
        let mode = |sums: &[f64], step: f64| {
            let turn = Complex64::cis(q * spacing * step);
            sums.iter().rfold(Complex64::ZERO, |mode, sum| mode * turn + sum)
        };
        let x = mode(&by_half_column, 0.5);
        let y = mode(&by_row, row_step);
        out.extend([x.re, x.im, y.re, y.im, x.norm_sqr() + y.norm_sqr()]);
    }
}
