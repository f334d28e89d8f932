//! The mean square displacement (Eq. 25).

use super::{Quantity, Snapshot};
use crate::column::{Column, Rank};

pub(super) fn quantity() -> Quantity {
    let column = Column {
        unit: "σ^{2}".into(),
        is_logarithmic: true,
        rank: Rank::First,
        ..Column::new("msd", "MSD", "the mean of |u|², in σ²")
    };
    Quantity { quick_mean: Some(mean), ..Quantity::new(column, |snapshot| snapshot.square_displacements().collect()) }
}

fn mean(snapshot: &Snapshot) -> f64 {
    let fields = snapshot.fields();
    (sum_of_squares(&fields.ux) + sum_of_squares(&fields.uy)) / snapshot.sites()
}

/// Eight sums side by side do not wait for each other.
fn sum_of_squares(values: &[f64]) -> f64 {
    let (chunks, rest) = values.as_chunks::<8>();
    let sums = chunks.iter().fold([0.0; 8], |sums, chunk| std::array::from_fn(|i| sums[i] + chunk[i] * chunk[i]));
    sums.iter().sum::<f64>() + rest.iter().map(|value| value * value).sum::<f64>()
}
