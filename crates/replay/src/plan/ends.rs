//! What to say of replicas that end too soon, or whose clock cannot tell the times asked for.

use facil_advice::flags::{RESUME, TIMES, UNTIL};
use facil_model::internal::{LONGEST_WAIT, Lineage, SHORTEST_MEAN_WAIT, fastest_pace, has_own_barriers};
use facil_model::{Dynamics, Parameters};
use facil_trace::ReplicaProgress;

use crate::Error;

/// Says that the `idle` ones among so many `announced` replicas have reached no time. It is an error if all are.
pub(crate) fn left_out(idle: &[&ReplicaProgress], announced: usize) -> Result<Option<String>, Error> {
    let are_frozen = idle.iter().all(|replica| replica.whole);
    let frozen =
        format!("as none of their sites can change; give the run an end in time, with simulate's {}", UNTIL.is("T"));
    match (idle.len(), are_frozen) {
        (count, true) if count == announced && count > 0 => {
            Err(Error::Request(format!("the replicas end at t = 0, {frozen}")))
        }
        (count, _) if count == announced => {
            Err(Error::Request(format!("no replica has started yet; continue the run with simulate's {RESUME}")))
        }
        (0, _) => Ok(None),
        (count, true) => Ok(Some(format!("{count} of {announced} replicas end at t = 0, and are left out, {frozen}"))),
        (count, false) => Ok(Some(format!("{count} of {announced} replicas have not started, and are left out"))),
    }
}

/// The error for an `asked` time that lies past the one `reached`. A step of a chain cannot be made longer.
pub(crate) fn too_late(asked: f64, reached: f64, point: &Parameters, name: &str) -> Error {
    let error = Error::TooLate { asked, reached, state_point: name.into() };
    match Lineage(point).step_time() {
        None => error,
        Some(step) if asked > step => Error::Request(format!("{error}, as each step of the chain lasts {step}")),
        _ => Error::Request(format!("{error}, or finish the chain with simulate's {RESUME}")),
    }
}

/// A warning if replicas that end early cut off at least half of the time that most have reached. Those of a run to a
/// number of events end at different times as a rule.
pub(crate) fn cut_short(replicas: &[&ReplicaProgress]) -> Option<String> {
    let mut ends: Vec<f64> = replicas.iter().map(|replica| replica.reached).collect();
    ends.sort_by(f64::total_cmp);
    let usual = ends[ends.len() / 2];
    let short = ends.partition_point(|&end| 2.0 * end <= usual);
    (short > 0 && replicas.iter().any(|replica| replica.events != replicas[0].events)).then(|| {
        format!(
            "the times stop at {}, as {short} of the {} replicas end early, while the others reach {usual}; \
             extend them with simulate's {RESUME}, or give {TIMES}",
            ends[0],
            ends.len()
        )
    })
}

/// A warning if the waits that lead to the times from `first` to `last` may have left the range that events hold.
pub(crate) fn unresolved(
    replicas: &[&ReplicaProgress],
    point: &Parameters,
    lowest_barrier: Option<f64>,
    (first, last): (f64, f64),
) -> Option<String> {
    let shortest = SHORTEST_MEAN_WAIT * point.time_unit();
    let longest = LONGEST_WAIT * point.time_unit();
    let sites = point.lattice().sites() as f64;
    let can_be_fast = libm::exp(fastest_pace(point, lowest_barrier)) * sites * SHORTEST_MEAN_WAIT > 1.0;
    let is_crowded = |replica: &&ReplicaProgress| replica.reached < shortest * replica.events as f64 / 2.0;
    if can_be_fast && (first < shortest * sites || replicas.iter().any(is_crowded)) {
        Some(format!("its earliest times may be wrong, as a trace holds no waits below {shortest:.1e} at this beta_j"))
    } else if last > longest && point.dynamics == Dynamics::Gillespie && has_own_barriers(point) {
        Some(format!("its times past {longest:.1e} may be wrong, as a trace holds no longer waits at this beta_j"))
    } else {
        None
    }
}
