//! Keeping the schedules up to date during a single pass over traces.
//!
//! A state point's default times are those that all of its thinned runs keep. A pipe names its runs only as they come, so
//! each new run can change the schedules. That is allowed as long as no replica has passed a time that changes.

use facil_trace::{KeptTimes, Ledger, ReplicaProgress};

use crate::pass::entry;
use crate::schedule::Schedule;
use crate::{Error, Options};

struct Plan {
    /// One for each origin.
    schedules: Vec<Schedule>,
    /// The latest time that any replica has been followed to.
    passed: f64,
    /// The kept times of the run that last caused the schedules to be made. Another run with the same needs no new ones.
    made_for: Option<Seen>,
}

/// A run's kept times, or `None` for a run that holds every event. Resuming can add to them in mid-trace.
struct Seen(Option<KeptTimes>);

#[derive(Default)]
pub(crate) struct Plans {
    by_point: Vec<Option<Plan>>,
    /// For each run, its kept times as they were at its last piece.
    seen: Vec<Option<Seen>>,
    changes: u64,
}

impl Plans {
    /// The schedules for the piece that has just taken a replica to its `progress`, and a count that grows whenever
    /// any schedule changes.
    pub fn schedules_for(
        &mut self,
        ledger: &Ledger,
        progress: &ReplicaProgress,
        options: &Options,
    ) -> Result<(&[Schedule], u64), Error> {
        let run = &ledger.runs()[progress.run];
        let plan = entry(&mut self.by_point, progress.state_point, || Plan {
            schedules: Vec::new(),
            passed: 0.0,
            made_for: None,
        });
        let is_unlike = |seen: &Seen| seen.0 != run.keep;
        let seen = self.seen.get(progress.run).and_then(Option::as_ref);
        if seen.is_none_or(is_unlike) {
            if seen.is_some() || plan.made_for.as_ref().is_none_or(is_unlike) {
                let schedules = Schedule::of(ledger, &run.parameters, options)?;
                for (schedule, earlier) in schedules.iter().zip(&plan.schedules) {
                    schedule.require_same_past(earlier, plan.passed)?;
                }
                plan.schedules = schedules;
                self.changes += 1;
                plan.made_for = Some(Seen(run.keep.clone()));
            }
            entry(&mut self.seen, progress.run, || Seen(None)).0.clone_from(&run.keep);
        }
        if progress.reached > plan.passed {
            // A pipe can take hours to end, so a time that it has passed over is refused at once.
            if run.keep.is_some() && options.foreseen.runs_at(&run.parameters).next().is_none() {
                for schedule in &plan.schedules {
                    schedule.require_kept_between(run, plan.passed, progress.reached)?;
                }
            }
            plan.passed = progress.reached;
        }
        Ok((&plan.schedules, self.changes))
    }
}
