//! Step 1: choose the replicas and their times.
//!
//! **In:** the user's [`Options`], and the ledger of the traces, which lists their runs and replicas.
//! **Out:** a [`Plan`], a [`Schedule`] of times for each state point, and the [`Ensemble`]s that get rows.
//!
//! The plan is made once, before any trace is read, and steps 2 to 6 never see the options. A pipe names its runs only as they
//! come, so the schedules are kept up to date during the pass by [`LiveSchedules`]. The ensembles are settled after the pass,
//! when it is known how far each replica got.

mod asked;
mod choice;
mod ends;
mod ensemble;
mod formulas;
mod groups;
mod live_schedules;
mod options;
mod schedule;
mod times;
mod timing;
mod view;

pub(crate) use asked::AskedTimes;
pub(crate) use choice::Choice;
pub(crate) use ensemble::Ensemble;
use facil_advice::flags::GROUPS;
pub use formulas::{check_time_formulas, split_times, time_of_formula};
pub use groups::Groups;
pub(crate) use groups::{Partition, Partitions};
pub(crate) use live_schedules::LiveSchedules;
pub use options::{Options, ProbeSite, Rows};
pub(crate) use schedule::{ROUNDING, Schedule};
pub use times::Times;
pub(crate) use timing::Timing;
pub(crate) use view::View;

use crate::reductions::{Observable, choose};
use crate::{CustomObservable, Error};

/// All that is asked for.
pub(crate) struct Plan {
    pub choice: Choice,
    pub timing: Timing,
    pub view: View,
    /// One for each column. The other outputs have none.
    pub observables: Vec<Observable>,
    pub groups: Option<Groups>,
    /// Doubts about the request itself.
    pub warnings: Vec<String>,
}

impl Plan {
    /// The plan of an output that has no observables. `replica` is the index of the only replica to use.
    pub fn new(options: &Options, replica: Option<u32>) -> Result<Self, Error> {
        Ok(Self {
            choice: Choice { conditions: options.conditions.clone(), replica },
            timing: Timing::of(options)?,
            view: View::of(options),
            observables: Vec::new(),
            groups: None,
            warnings: Vec::new(),
        })
    }

    /// The plan of a table of the observables with these `names`, and of the user's own.
    pub fn of_observables(
        options: &Options,
        names: &[String],
        custom: &[CustomObservable],
        replica: Option<u32>,
    ) -> Result<Self, Error> {
        let mut plan = Self::new(options, replica)?;
        plan.observables = choose(names, custom)?;
        plan.timing.needs_double_times = plan.observables.iter().any(Observable::has_two_times);
        plan.warnings.extend(custom.iter().filter_map(CustomObservable::doubt_about_name));
        if let Some(groups) = &options.groups {
            if let Some(whole) = plan.observables.iter().find(|observable| observable.needs.whole_lattice) {
                let name = &whole.column.name;
                return Err(Error::Request(format!(
                    "{name} depends on how the sites lie to each other, so it cannot be split by site groups; leave it out, or leave out {GROUPS}"
                )));
            }
            plan.warnings.extend(groups.doubt_about_labels());
            plan.groups = Some(groups.clone());
        }
        Ok(plan)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::example::example_archive;

    fn ensembles(options: &Options, replica: Option<u32>) -> Result<Vec<Ensemble>, Error> {
        Ensemble::all(example_archive()?.ledger(), &[true], &Plan::new(options, replica)?, &mut Vec::new())
    }

    #[test]
    fn each_origin_gets_the_replicas_and_the_times_that_follow_it() {
        let options = Options { origins: Times::new([0.0, 3.0]).ok(), ..Options::default() };
        let found = ensembles(&options, Some(1)).unwrap();
        assert!(found.len() == 2 && found.iter().all(|ensemble| ensemble.places == [1]));
        assert_eq!([found[0].times.last(), found[1].times.last()], [Some(&4.0), Some(&1.0)]);
    }

    #[test]
    fn a_time_past_the_end_is_refused() {
        let options = Options { origin: 3.0, times: Times::new([2.0]).ok(), ..Options::default() };
        assert!(matches!(ensembles(&options, None), Err(Error::TooLate { asked: 5.0, reached: 4.0, .. })));
    }
}
