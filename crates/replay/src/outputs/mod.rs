//! The results that are not tables of observables.
//!
//! **In:** traces and [`Options`](crate::Options), as for a table of observables.
//! **Out:** every site's fields at some times, the probe, the waiting times, the avalanches, or the states that other
//! runs branch from.
//!
//! Each takes its ensembles from step 1, and is a [`Visitor`](crate::follow::Visitor) of step 2.

mod avalanches;
mod branch_points;
mod cycles;
mod frames;
mod gsd;
mod probe;
mod probe_path;
mod waiting_times;

pub use avalanches::Avalanches;
pub use branch_points::{BranchPoint, branch_points};
pub use frames::Frames;
pub use gsd::GsdLayout;
pub use probe::probe_msd;
pub use probe_path::probe_path;
pub use waiting_times::waiting_times;

#[cfg(test)]
mod tests {
    use super::*;
    use crate::example::{example_archive, example_trace};
    use crate::{Options, Times};

    #[test]
    fn a_branch_point_has_the_events_up_to_its_very_time() {
        let counts = |time| {
            let point = branch_points(example_archive().unwrap(), &[true], time, None).unwrap().remove(0);
            point.replicas.values().map(|start| start.excitations.count()).collect::<Vec<_>>()
        };
        assert_eq!([counts(Some(1.5)), counts(Some(2.0)), counts(None)], [[1, 0], [2, 1], [1, 1]]);
    }

    #[test]
    fn three_of_eight_first_waits_end_in_the_first_bin() {
        let options = Options { times: Times::new([0.5, 2.0]).ok(), ..Options::default() };
        let density = waiting_times([example_trace()], &options).unwrap().table.numbers("p_persistence").unwrap();
        assert_eq!(density, [Some(3.0 / 8.0 / 4.0_f64.ln())]);
    }

    #[test]
    fn the_probes_first_cycle_ends_with_the_event_on_the_centre() {
        let path = probe_path(example_archive().unwrap(), &Options::default()).unwrap().table;
        assert_eq!(path.numbers("t").unwrap(), [Some(0.0), Some(2.0)]);
    }
}
