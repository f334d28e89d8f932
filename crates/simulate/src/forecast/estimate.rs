//! What a run will take, as far as that is known without running it.

use facil_advice::flags::{COUNT_SLOWED, MAX_RATE};
use facil_advice::together;
use facil_model::internal::{Lineage, RateLaw, has_own_barriers, has_own_initial, time_counts_events};
use facil_model::{Dynamics, Parameters};
use facil_trace::{Header, Until};

use super::run_lengths::look_up;

/// A stored length is trusted for this much more coupling than was measured, which is βJ = 0.6 at κ = 1/2.
pub(crate) const TRUSTED_EXCESS: f64 = 0.5;
/// From this g on, which is βJ = 4 at κ = 1/2, a ceiling of 1000 spares most events of the master equation.
const FLICKERS: f64 = 3.3;

const HEADER_BYTES: f64 = 200.0;
const EVENT_BYTES: f64 = 8.0;
const FRAME_BYTES: f64 = 32.0;
/// A block of changes without its sites, and each site in it.
const CHANGES_BYTES: f64 = 75.0;
const SITE_BYTES: f64 = 2.0;
/// A cold run returns to the same sites: the share that it touches grows as this power of its events.
const SPREAD: f64 = 0.4;

/// The order of a replica's events, for any run. It is exact for equal barriers under a fixed clock, to a given time.
pub(crate) fn scale(p: &Parameters, until: Until) -> f64 {
    let sites = p.lattice().sites() as f64;
    let events = match until {
        Until::Time(time) if !p.count_slowed => time / p.time_unit() * RateLaw::new(p, None).empty_total(),
        Until::Events(events) => events as f64,
        _ => sites,
    };
    if p.revert { events } else { events.min(sites) }
}

/// A replica's events, if they are known within about a factor of two.
pub(crate) fn events(p: &Parameters, until: Until) -> Option<f64> {
    match until {
        Until::Events(_) => Some(scale(p, until)),
        Until::Time(_) => (time_counts_events(p) && !has_own_barriers(p)).then(|| scale(p, until)),
        Until::Relaxed | Until::TimesRelaxed(_) if look_up(p).ok()?.excess <= TRUSTED_EXCESS => rough_events(p, until),
        _ => None,
    }
}

/// The same, also where the stored runs have to be extrapolated far.
pub(crate) fn rough_events(p: &Parameters, until: Until) -> Option<f64> {
    let Some(multiple) = until.relaxation_times() else { return events(p, until) };
    Some(look_up(p).ok()?.events_per_site * p.lattice().sites() as f64 * growth_of_events(p, multiple))
}

/// Until a run relaxes, its events grow as this power of the time.
fn power_of_time(p: &Parameters) -> f64 {
    if p.dynamics == Dynamics::Gillespie { 1.0 + p.coupling() / 2.0 } else { 1.0 }
}

/// The factor by which a run's events grow from the time of its relaxation to this `multiple` of that. The lattice is then in
/// its steady state, so they keep coming at the rate that they have reached.
pub(crate) fn growth_of_events(p: &Parameters, multiple: f64) -> f64 {
    if p.revert { 1.0 + power_of_time(p) * (multiple - 1.0) } else { 1.0 }
}

/// What would shorten a very long run, if a ceiling would.
pub(crate) fn ceiling_advice(p: &Parameters) -> Option<String> {
    let remedy = match p.dynamics {
        _ if !p.revert || p.max_rate.is_some() || p.coupling() < FLICKERS => return None,
        Dynamics::Gillespie => {
            format!(
                "{} spares those, and a result on which both ceilings agree has converged",
                MAX_RATE.list(&[1e3, 1e4])
            )
        }
        Dynamics::Fixed => format!(
            "{} counts those without drawing them, and converges from below as the ceiling rises",
            together(&[MAX_RATE.list(&[1e4, 1e5, 1e6]), COUNT_SLOWED])
        ),
        _ => return None,
    };
    Some(format!("most of its events are far faster than its relaxation; {remedy}"))
}

/// Roughly the bytes of a replica's stored start.
fn start_bytes(p: &Parameters) -> f64 {
    let occupied = if Lineage(p).starts_empty() { 0.0 } else { p.equilibrium_density() };
    let with_barrier = if p.disorder > 0.0 { 1.0 } else { p.pin };
    let each_site = 3.0 * occupied + 9.0 * with_barrier;
    if has_own_initial(p) { FRAME_BYTES + each_site * p.lattice().sites() as f64 } else { 0.0 }
}

/// The bytes of a trace whose replicas have so many `events` each. `None` if its last time is needed, and unknown.
pub(crate) fn bytes(header: &Header, until: Until, events: f64) -> Option<f64> {
    let replicas = header.replicas.len() as f64;
    let start = start_bytes(&header.parameters);
    let Some(keep) = &header.keep else {
        return Some(HEADER_BYTES + replicas * (start + FRAME_BYTES + EVENT_BYTES * events));
    };
    let p = &header.parameters;
    let sites = p.lattice().sites() as f64;
    let relaxed = look_up(p).ok();
    let power = power_of_time(p);
    let end = match until {
        Until::Time(time) => time,
        _ if time_counts_events(p) => events / RateLaw::new(p, None).empty_total() * p.time_unit(),
        Until::TimesRelaxed(multiple) => relaxed?.end * multiple,
        _ => relaxed.map(|relaxed| relaxed.end * (events / sites / relaxed.events_per_site).powf(1.0 / power))?,
    };
    let block = |index: usize| {
        let before = if index == 0 { 0.0 } else { keep.time(index - 1) };
        let per_site = events / sites * ((keep.time(index).min(end) / end).powf(power) - (before / end).powf(power));
        let visits =
            relaxed.map_or(per_site, |relaxed| per_site.min((per_site / relaxed.events_per_site).powf(SPREAD)));
        CHANGES_BYTES - SITE_BYTES * sites * (-visits).exp_m1()
    };
    Some(HEADER_BYTES + replicas * (start + (0..=keep.count_until(end)).map(block).sum::<f64>()))
}
