//! The density of excitations.

use super::Observable;

pub(super) const OBSERVABLE: Observable =
    Observable::mean("density", "the share of sites that hold an excitation", |snapshot, out| {
        out.push(snapshot.configuration().count() as f64 / snapshot.sites());
    });
