//! The replicas that share rows, and the times of those rows.

use std::sync::Arc;

use facil_advice::Causes;
use facil_advice::flags::{INFO, TIMES, UNTIL, WHERE};
use facil_model::Parameters;
use facil_table::{Cell, state_cells};
use facil_trace::{Ledger, ReplicaProgress};

use super::Plan;
use super::ends::{cut_short, left_out, too_late, unresolved};
use super::schedule::{Reach, Schedule};
use crate::Error;

/// The replicas of one state point, seen from one origin.
#[derive(Clone)]
pub(crate) struct Ensemble {
    pub parameters: Parameters,
    /// The replicas' places in the ledger, in order of seed and index.
    pub places: Vec<usize>,
    /// The schedules of all origins.
    pub schedules: Arc<[Schedule]>,
    /// The index of its own origin among those.
    pub origin: usize,
    /// The times to report, counted from the origin.
    pub times: Vec<f64>,
    /// The cells that start each of its rows.
    pub key: Vec<(&'static str, Cell)>,
    /// What messages call its state point.
    pub name: String,
}

/// The places in the `ledger` of the replicas to use, in order of state point, seed and index. `chosen` says of each state
/// point whether it is wanted. Replicas that have not started are left out, with a warning.
fn places_to_use(
    ledger: &Ledger,
    chosen: &[bool],
    plan: &Plan,
    warnings: &mut Vec<String>,
) -> Result<Vec<usize>, Error> {
    if !chosen.is_empty() && !chosen.contains(&true) {
        return Err(Error::Request(format!("no state point meets the conditions of {WHERE}; {INFO} lists them")));
    }
    let replicas = ledger.replicas();
    let mut started = Vec::new();
    let mut idle = Vec::new();
    for (place, replica) in replicas.iter().enumerate() {
        if !chosen[replica.state_point] || !plan.choice.has(replica) {
            continue;
        }
        if replica.reached > 0.0 {
            started.push(place);
        } else {
            idle.push(replica);
        }
    }
    let wanted = started.len() + idle.len();
    if let (Some(index), 0) = (plan.choice.replica, wanted) {
        return Err(Error::Request(format!("there is no replica {index}; {INFO} lists them")));
    }
    warnings.extend(left_out(&idle, wanted)?);
    started.sort_by_key(|&place| (replicas[place].state_point, replicas[place].seed, replicas[place].index));
    Ok(started)
}

/// The replicas of one state point, whose times are yet to be settled.
struct Members<'a> {
    ledger: &'a Ledger,
    replicas: Vec<&'a ReplicaProgress>,
    parameters: Parameters,
    name: String,
}

impl<'a> Members<'a> {
    fn new(ledger: &'a Ledger, places: &[usize]) -> Self {
        let replicas: Vec<_> = places.iter().map(|&place| &ledger.replicas()[place]).collect();
        let parameters = ledger.state_points()[replicas[0].state_point];
        let settings: Vec<_> = state_cells(&parameters).iter().map(|(name, cell)| format!("{name} {cell}")).collect();
        Self { ledger, replicas, parameters, name: settings.join(", ") }
    }

    /// The times of a `schedule` that all replicas have reached. It is an error if an asked time is not among them, or if
    /// a thinned run has not kept one. A thinned run also holds the times at which it once ended or was tested, and `other_times` has
    /// those by run.
    fn times(&self, schedule: &Schedule, other_times: &[Vec<f64>]) -> Result<Vec<f64>, Error> {
        let mut is_thinned = false;
        for replicas in self.replicas.chunk_by(|a, b| a.run == b.run) {
            let run = replicas[0].run;
            schedule.require_kept(&self.ledger.runs()[run], &other_times[run], Reach::of(replicas))?;
            is_thinned |= self.ledger.runs()[run].keep.is_some();
        }
        let reach = Reach::of(&self.replicas);
        schedule.settle(reach, is_thinned).map_err(|asked| {
            let error = too_late(asked, reach.least, &self.parameters, &self.name);
            if schedule.has_later_times() {
                Error::Request(format!("each time t needs 2t as well, and {error}"))
            } else if let Some(formula) = schedule.asked().and_then(|asked| asked.last_formula.as_ref()) {
                Error::Request(format!("the time {formula} is too late: {error}, or simulate with a later {UNTIL}"))
            } else {
                error
            }
        })
    }

    /// Why there is no time to report.
    fn too_short(&self) -> String {
        let end = Reach::of(&self.replicas).least;
        format!("a replica ends at t = {end}, before the default times begin; give {TIMES}, or run longer")
    }

    /// A warning if the trace's clock may not resolve these `times` since the `origin`.
    fn doubt_about_clock(&self, origin: f64, times: &[f64]) -> Option<String> {
        let first = times.iter().map(|time| origin + time).find(|&time| time > 0.0).unwrap_or(f64::INFINITY);
        let last = origin + times.last()?;
        unresolved(&self.replicas, &self.parameters, self.ledger.lowest_barrier(&self.parameters), (first, last))
    }
}

impl Ensemble {
    /// One for each origin of each state point that is `chosen`. An origin that has no time to report is left
    /// out with a warning, and it is an error if that leaves none.
    pub fn all(ledger: &Ledger, chosen: &[bool], plan: &Plan, warnings: &mut Vec<String>) -> Result<Vec<Self>, Error> {
        let places = places_to_use(ledger, chosen, plan, warnings)?;
        let state_point = |place: usize| ledger.replicas()[place].state_point;
        let other_times = ledger.other_times();
        let mut causes = Causes::default();
        let mut ensembles = Vec::new();
        let mut first_omission = None;
        for places in places.chunk_by(|&a, &b| state_point(a) == state_point(b)) {
            let members = Members::new(ledger, places);
            // These warnings are about no one column.
            let mut warn = |cause: &str| causes.warn(warnings, &members.name, "", cause);
            let schedules: Arc<[Schedule]> = Schedule::of(ledger, &members.parameters, &plan.timing)?.into();
            for (origin, schedule) in schedules.iter().enumerate() {
                let times = members.times(schedule, &other_times)?;
                let mut doubts = schedule.asked().map_or(Vec::new(), |asked| asked.doubts.clone());
                if times.is_empty() && doubts.is_empty() {
                    doubts.push(members.too_short());
                }
                for doubt in &doubts {
                    warn(doubt);
                }
                if times.is_empty() {
                    first_omission.get_or_insert_with(|| format!("{}: {}", members.name, doubts[0]));
                    continue;
                }
                // Only the default times stop where the first replica ends, and one warning serves for all origins.
                if plan.timing.asked.is_none()
                    && origin == 0
                    && let Some(cause) = cut_short(&members.replicas)
                {
                    warn(&cause);
                }
                if let Some(cause) = members.doubt_about_clock(schedule.origin, &times) {
                    warn(&cause);
                }
                ensembles.push(Self {
                    parameters: members.parameters,
                    places: places.to_vec(),
                    schedules: Arc::clone(&schedules),
                    origin,
                    times,
                    key: state_cells(&members.parameters).into_iter().chain(plan.view.cells(schedule.origin)).collect(),
                    name: members.name.clone(),
                });
            }
        }
        match first_omission {
            Some(cause) if ensembles.is_empty() => Err(Error::Request(cause)),
            _ => Ok(ensembles),
        }
    }

    /// The place of its state point in the `ledger`.
    pub fn state_point(&self, ledger: &Ledger) -> usize {
        ledger.replicas()[self.places[0]].state_point
    }

    /// Whether a replica's index alone does not tell it from the others.
    pub fn has_several_seeds(&self, ledger: &Ledger) -> bool {
        let seed = |place: &usize| ledger.replicas()[*place].seed;
        self.places.first().map(seed) != self.places.last().map(seed)
    }
}
