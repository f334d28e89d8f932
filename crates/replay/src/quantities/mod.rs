//! Step 3: compute quantities on a replica's sites.
//!
//! **In:** the [`State`](crate::follow::State) of one replica at one time.
//! **Out:** a [`Snapshot`], which gives the fields u, θ, h and the strain on request, and from it a [`Quantity`]'s value on each site.
//!
//! A new quantity is a file here with a function `quantity`, and its line in the list below. It then has every
//! reduction, such as a mean, a χ₄ and a G₄.

mod detached;
mod media;
mod quantity;
mod snapshot;
mod whole_lattice;

pub use detached::DetachedSnapshot;
pub(crate) use media::{Media, elastic_part, require_room_for_fields, stress_bytes};
pub(crate) use quantity::Quantity;
pub(crate) use snapshot::Needs;
pub use snapshot::Snapshot;
pub(crate) use whole_lattice::{FieldCache, WholeLattice};

/// Declares each file as a module, and lists its quantity.
macro_rules! list {
    ($($file:ident,)+) => {
        $(mod $file;)+

        /// Every built-in quantity.
        pub(crate) fn all() -> Vec<Quantity> {
            vec![$($file::quantity()),+]
        }
    };
}

list! {
    cb,
    fs,
    msd,
    persistence,
    density,
    strain,
    plastic_strain,
    shear_stress,
}

#[cfg(test)]
mod tests {
    use crate::{CustomObservable, Options, example::example_trace, measure_with};

    #[test]
    fn each_quick_mean_is_the_mean_of_the_values() {
        for quantity in super::all() {
            let gap = CustomObservable::new("gap", move |snapshot| {
                let values = quantity.on_lattice(snapshot);
                (values.iter().sum::<f64>() / values.len() as f64 - quantity.mean(snapshot)).abs()
            });
            let found = measure_with([example_trace()], &Options::default(), &[], &[gap], None).unwrap();
            assert!(found.means().table.numbers("gap").unwrap().iter().all(|gap| gap.unwrap() < 1e-12));
        }
    }
}
