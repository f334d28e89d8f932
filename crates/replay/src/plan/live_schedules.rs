//! Keeping the schedules up to date during a single pass over traces.
//!
//! A state point's default times are those that all of its thinned runs keep. A pipe names its runs only as they come, so
//! each new run can change the schedules. That is allowed as long as no replica has passed a time that changes.

use facil_trace::{KeptTimes, Ledger, ReplicaProgress, Until};

use super::schedule::Schedule;
use super::timing::Timing;
use crate::Error;
use crate::sparse::SparseList;

/// A run's kept times and its end, or `None` for a run that holds every event. Resuming can change both in mid-trace.
type Keeping = Option<(KeptTimes, Option<Until>)>;

/// The schedules of one state point.
#[derive(Default)]
struct Current {
    /// One for each origin.
    schedules: Vec<Schedule>,
    /// What the run kept that last caused them to be made. Another run that keeps the same needs no new ones.
    made_for: Keeping,
    /// The latest time that any replica has been followed to.
    passed: f64,
}

#[derive(Default)]
pub(crate) struct LiveSchedules {
    by_state_point: SparseList<Current>,
    /// For each run, what it kept when its last piece came.
    by_run: SparseList<Keeping>,
    /// It grows whenever any schedule changes.
    version: u64,
}

impl LiveSchedules {
    /// The schedules for the piece that has just taken a replica to its `progress`, and their version.
    pub fn for_piece(
        &mut self,
        ledger: &Ledger,
        progress: &ReplicaProgress,
        timing: &Timing,
    ) -> Result<(&[Schedule], u64), Error> {
        let run = &ledger.runs()[progress.run];
        let current = self.by_state_point.get_or_make(progress.state_point, Current::default);
        let keeping: Keeping = run.keep.clone().map(|keep| (keep, run.until));
        let is_outdated = match self.by_run.get(progress.run) {
            Some(earlier) => *earlier != keeping,
            None => current.schedules.is_empty() || current.made_for != keeping,
        };
        if is_outdated {
            let schedules = Schedule::of(ledger, &run.parameters, timing)?;
            for (schedule, earlier) in schedules.iter().zip(&current.schedules) {
                schedule.require_same_past(earlier, current.passed)?;
            }
            current.schedules = schedules;
            current.made_for.clone_from(&keeping);
            self.version += 1;
        }
        if is_outdated || self.by_run.get(progress.run).is_none() {
            self.by_run.insert(progress.run, keeping);
        }
        if progress.reached > current.passed {
            // A pipe can take hours to end, so a time that it has passed over is refused at once.
            if run.keep.is_some() && timing.thinned_runs.runs_at(&run.parameters).next().is_none() {
                for schedule in &current.schedules {
                    schedule.require_kept_between(run, current.passed, progress.reached)?;
                }
            }
            current.passed = progress.reached;
        }
        Ok((&current.schedules, self.version))
    }
}
