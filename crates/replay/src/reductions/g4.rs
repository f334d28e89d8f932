//! The spatial correlation of a quantity Q: G(d) = ⟨Qᵢ·Qⱼ⟩ − ⟨Q⟩², over the pairs of sites with xⱼ − xᵢ = d.
//!
//! There are three observables: G itself in the plane, its mean over a ring, and its cos 4θ part in a ring. ⟨Q⟩ is the mean over
//! all sites and replicas, so each replica gives its ⟨Qᵢ·Qⱼ⟩ at every point, and then once its mean of Q, which all points share.

use facil_elastic::Separation;
use facil_model::{Lattice, Parameters};
use num_complex::Complex64;

use super::observable::Observable;
use crate::column::{Alone, Axis, Column, Estimator, Points};
use crate::quantities::{Needs, Quantity, Snapshot};

static DISTANCE: Axis = Axis {
    name: "distance",
    symbol: "distance",
    unit: "σ",
    is_logarithmic: false,
    is_dense: false,
    points: Points::Fixed(distances),
};

static SEPARATION: Axis = Axis {
    name: "dx",
    symbol: "dx",
    unit: "σ",
    is_logarithmic: false,
    is_dense: false,
    points: Points::Plane { second_name: "dy", points: separations },
};

/// ⟨Qᵢ·Qⱼ⟩ − ⟨Q⟩², from those two means.
const COVARIANCE: Estimator = Estimator {
    shared_moments: 1,
    value: |means, _| means[0] - means[1] * means[1],
    alone: Alone::Covariance,
    ..Estimator::MEAN
};
/// With the weight w = 2·cos 4θ, this is ⟨w·Qᵢ·Qⱼ⟩ − (⟨w⟩·⟨Q⟩)·⟨Q⟩, from those three numbers.
const WEIGHTED_COVARIANCE: Estimator =
    Estimator { moments: 2, value: |means, _| means[0] - means[1] * means[2], ..COVARIANCE };

/// The observable of a `column`. `moments` appends a snapshot's moments for each point of the axis in turn.
fn observable(quantity: &Quantity, column: Column, moments: fn(&Quantity, &Snapshot, &mut Vec<f64>)) -> Observable {
    let estimator = Estimator { gap: quantity.column.estimator.gap, ..column.estimator };
    let column = Column { unit: quantity.column.unit_of_variance(), estimator, ..column };
    let own = quantity.clone();
    Observable::new(column, Needs { whole_lattice: true, pairs: true, ..quantity.needs }, move |snapshot, out| {
        moments(&own, snapshot, out);
        out.push(own.mean(snapshot));
    })
}

pub(super) fn in_rings(quantity: &Quantity) -> Observable {
    let Column { name, symbol, .. } = &quantity.column;
    let about = format!("G₄, the correlation of {name} between sites at each distance");
    let column = Column::new(&format!("g4_{name}"), &format!("G_{{4}} of {symbol}"), &about);
    observable(
        quantity,
        Column { axis: Some(&DISTANCE), estimator: COVARIANCE, ..column },
        |quantity, snapshot, out| {
            out.extend(rings(quantity, snapshot).iter().map(|ring| ring.products / ring.pairs));
        },
    )
}

pub(super) fn fourfold_part(quantity: &Quantity) -> Observable {
    let Column { name, symbol, .. } = &quantity.column;
    let about = format!("the amplitude of cos 4θ in the correlation of {name}, at each distance");
    let column = Column::new(&format!("g4cos4_{name}"), &format!("cos 4θ part of G_{{4}} of {symbol}"), &about);
    let column = Column { axis: Some(&DISTANCE), estimator: WEIGHTED_COVARIANCE, ..column };
    observable(quantity, column, |quantity, snapshot, out| {
        let mean = quantity.mean(snapshot);
        for ring in rings(quantity, snapshot) {
            // On an open lattice some directions have more pairs than others, so the cosines do not add up to 0.
            out.extend([ring.products_with_cosine, ring.cosines * mean].map(|sum| 2.0 * sum / ring.pairs));
        }
    })
}

pub(super) fn in_plane(quantity: &Quantity) -> Observable {
    let Column { name, symbol, .. } = &quantity.column;
    let about = format!("the correlation of {name} between sites at each separation dx, dy");
    let column = Column::new(&format!("g4xy_{name}"), &format!("G_{{4}} of {symbol}"), &about);
    observable(
        quantity,
        Column { axis: Some(&SEPARATION), estimator: COVARIANCE, ..column },
        |quantity, snapshot, out| {
            let lattice = snapshot.parameters().lattice();
            let sums = quantity.pair_sums(snapshot);
            let upper_half = sums.iter().zip(&snapshot.pairs().separations);
            let means = upper_half.map(|(sum, separation)| sum / separation.pairs(lattice) as f64);
            // G(−d) = G(d).
            out.extend(means.clone().skip(1).rev().chain(means));
        },
    )
}

/// All separations below the limit, in σ, in order of dy and then of dx.
fn separations(point: &Parameters) -> Vec<Complex64> {
    let upper_half = Separation::upper_half(point.lattice());
    let upper_half = upper_half.iter().map(|separation| separation.vector() * point.spacing);
    upper_half.clone().skip(1).rev().map(|step| Complex64::ZERO - step).chain(upper_half).collect()
}

/// Ring k holds the distances that round to k spacings, and counts only if all of those are below the limit.
fn ring_count(lattice: Lattice) -> usize {
    ((Separation::limit(lattice) + 0.5) as usize).max(1)
}

fn distances(point: &Parameters) -> Vec<f64> {
    (0..ring_count(point.lattice())).map(|ring| ring as f64 * point.spacing).collect()
}

/// Sums over the pairs of one ring. Opposite separations add the same, so each sum is over one half of the ring.
#[derive(Clone, Copy, Default)]
struct Ring {
    pairs: f64,
    products: f64,
    cosines: f64,
    products_with_cosine: f64,
}

fn rings(quantity: &Quantity, snapshot: &Snapshot) -> Vec<Ring> {
    let lattice = snapshot.parameters().lattice();
    let mut rings = vec![Ring::default(); ring_count(lattice)];
    for (separation, products) in snapshot.pairs().separations.iter().zip(quantity.pair_sums(snapshot).iter()) {
        let step = separation.vector();
        let square = step.norm_sqr();
        let Some(ring) = rings.get_mut((square.sqrt() + 0.5) as usize) else { continue };
        let pairs = separation.pairs(lattice) as f64;
        // cos 4θ = 1 − 8·sin²θ·cos²θ. A site has no direction from itself.
        let cosine = if square == 0.0 { 0.0 } else { 1.0 - 8.0 * (step.re * step.im / square).powi(2) };
        ring.pairs += pairs;
        ring.products += products;
        ring.cosines += pairs * cosine;
        ring.products_with_cosine += products * cosine;
    }
    rings
}
