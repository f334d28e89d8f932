//! Step 4: reduce a replica at one time to a few numbers.
//!
//! **In:** a [`Snapshot`](crate::Snapshot), and the [`Observable`]s of the plan.
//! **Out:** their *moments*: the numbers whose means over replicas give each observable. Those of one replica from one origin,
//! at all its times, are a *series*.
//!
//! A *reduction* makes an observable of any quantity. They are in `mean.rs`, `chi4.rs`, `s4.rs` and `g4.rs`. The observables of
//! other kinds are in `others`, and `catalogue.rs` lists them all. The [`Reducer`] takes the replicas of a pass through steps
//! 2 to 4.

mod batches;
mod catalogue;
mod chi4;
mod custom;
mod event_sums;
mod g4;
pub(crate) mod histogram;
mod mean;
mod observable;
mod others;
mod reducer;
mod s4;

pub(crate) use catalogue::choose;
pub use catalogue::{column, columns, observables, users_reduction};
pub use custom::{CustomObservable, Returned};
pub(crate) use observable::Observable;
pub(crate) use reducer::{Reduced, Reducer};

#[cfg(test)]
mod tests {
    use crate::example::example_trace;
    use crate::{CustomObservable, Options, Times, measure_with};

    /// A column at t = 2.5, when replica 0 has two excitations and replica 1 has one.
    fn column(name: &str, custom: &[CustomObservable]) -> Vec<Option<f64>> {
        let options = Options { times: Times::new([2.5]).ok(), ..Options::default() };
        let found = measure_with([example_trace()], &options, &[name.into()], custom, None).unwrap();
        found.means().table.numbers(name).unwrap()
    }

    #[test]
    fn the_mean_and_the_variances_of_a_quantity() {
        let chi4 = 4.0 * (0.5_f64 - 0.25).powi(2) / 2.0;
        assert_eq!(column("density", &[]), [Some(0.375)]);
        assert_eq!(column("chi4_density", &[]), [Some(chi4)]);
        assert_eq!(column("s4_density", &[])[0], Some(chi4));
    }

    #[test]
    fn a_users_quantity_is_reduced_like_a_built_in_one() {
        let own = [CustomObservable::quantity("moved", |snapshot| {
            snapshot.visited().iter().map(|&is| f64::from(is)).collect()
        })];
        assert_eq!(column("chi4_moved", &own), column("chi4_persistence", &[]));
        assert_eq!(column("s4_moved", &own), column("s4", &[]));
    }

    #[test]
    fn a_users_quantity_with_too_few_values_gives_empty_cells() {
        assert_eq!(column("s4_short", &[CustomObservable::quantity("short", |_| vec![1.0])]), [None, None]);
    }

    #[test]
    fn a_function_that_reads_the_time_is_called_for_equal_states_too() {
        let options = Options { times: Times::new([0.25, 0.5]).ok(), ..Options::default() };
        let clock = CustomObservable::new("clock", |snapshot| snapshot.time() + f64::from(snapshot.replica()));
        let found = measure_with([example_trace()], &options, &[], &[clock], None).unwrap();
        assert_eq!(found.means().table.numbers("clock").unwrap(), [Some(0.75), Some(1.0)]);
    }

    #[test]
    fn every_observable_declares_what_it_needs() {
        for (name, _) in super::observables() {
            let options = Options { origin: 1.5, times: Times::new([1.0]).ok(), ..Options::default() };
            let found = measure_with([example_trace()], &options, &[name.into()], &[], None).unwrap();
            assert!(found.means().table.numbers(name).unwrap().iter().any(Option::is_some), "{name}");
        }
    }

    #[test]
    fn no_two_columns_or_axes_have_one_name() {
        for (place, column) in super::columns().enumerate() {
            for other in super::columns().skip(place + 1) {
                assert_ne!(column.name, other.name);
                assert!(
                    column.axis == other.axis || column.axis.map(|axis| axis.name) != other.axis.map(|axis| axis.name)
                );
            }
        }
    }
}
