//! The mean square displacement (Eq. 25).

use super::Observable;

pub(super) const OBSERVABLE: Observable = Observable::mean("msd", "the mean of |u|², in σ²", |snapshot, out| {
    out.push(snapshot.square_displacements().sum::<f64>() / snapshot.sites());
});
