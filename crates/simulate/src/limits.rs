//! What a replica's barriers and waits have to keep to.

use facil_advice::flags::{BETA_J, UNTIL};
use facil_model::internal::{Initial, LONGEST_WAIT, RateLaw, SHORTEST_MEAN_WAIT, time_counts_events};
use facil_model::{Clock, Event, Parameters};
use facil_trace::Until;

use crate::Error;

/// No machine finishes a replica of more events than this.
pub(crate) const MAX_EVENTS: f64 = 1e15;
/// A run of more relaxation times than this is a slip of the keyboard.
pub(crate) const MOST_RELAXATION_TIMES: f64 = 1e6;
/// βJ·(b − 1) has to lie in this range on every site that is not pinned, and below `QUICKEST` on one of them. Weights and
/// waits are then exact.
const BARRIER_RANGE: (f64, f64) = (-80.0, 500.0);
const QUICKEST: f64 = 60.0;

/// The mean wait is judged from this many events on.
const ENOUGH_WAITS: u64 = 4;

pub(crate) fn check_events(events: f64) -> Result<(), Error> {
    if events > MAX_EVENTS {
        return Err(Error::Limit(format!(
            "each replica would take {events:.1e} events, but the limit is {MAX_EVENTS:e}; choose an earlier end"
        )));
    }
    Ok(())
}

/// Refuses barriers that make a clock which counts events too slow to reach `until`.
pub(crate) fn check_end(initial: &Initial, p: &Parameters, until: Until) -> Result<(), Error> {
    match until {
        Until::Time(time) if time_counts_events(p) && p.revert => {
            check_events(time / p.time_unit() * RateLaw::new(p, initial.barriers.as_deref()).empty_total())
        }
        _ => Ok(()),
    }
}

/// Refuses waits that events cannot hold. The `latest` of a replica's `events` have taken it to this `clock`.
pub(crate) fn check_waits(latest: &[Event], events: u64, clock: Clock, p: &Parameters) -> Result<(), Error> {
    let waited = clock.parts()[0];
    if waited > LONGEST_WAIT && latest.iter().any(|event| event.wait() > LONGEST_WAIT) {
        return Err(Error::Limit(format!(
            "a replica has to wait longer than {:.1e} for an event, which is more than a trace can hold at this βJ; \
             end the run sooner with {until}",
            LONGEST_WAIT * p.time_unit(),
            until = UNTIL.is("T")
        )));
    } else if events >= ENOUGH_WAITS && waited < SHORTEST_MEAN_WAIT * events as f64 {
        let shortest = SHORTEST_MEAN_WAIT * p.time_unit();
        return Err(Error::Limit(format!(
            "a replica has its events less than {shortest:.1e} apart, which is less than a trace can hold at this βJ; \
             lower {BETA_J}"
        )));
    }
    Ok(())
}

/// Refuses barriers that the engines cannot sample exactly at this state point.
pub(crate) fn check_barriers(initial: &Initial, p: &Parameters) -> Result<(), Error> {
    let (low, high) = BARRIER_RANGE;
    let free =
        initial.barriers.iter().flat_map(|all| all.iter().enumerate()).filter(|(_, barrier)| barrier.is_finite());
    let exponents = free.map(|(site, barrier)| (site, p.beta_j * (barrier - 1.0)));
    if let Some((site, exponent)) = exponents.clone().find(|(_, exponent)| !(low..=high).contains(exponent)) {
        return Err(Error::Limit(format!(
            "βJ·(barrier − 1) is {exponent} on site {site}, but must be from {low} to {high}; a barrier of inf pins a site"
        )));
    }
    match exponents.map(|(_, exponent)| exponent).reduce(f64::min) {
        Some(least) if least > QUICKEST => Err(Error::Limit(format!(
            "βJ·(barrier − 1) is {least} or more on every site, but must be at most {QUICKEST} on one; lower the barriers"
        ))),
        _ => Ok(()),
    }
}
