//! What is left of a run that traces already hold a part of.

use std::collections::BTreeMap;

use facil_elastic::Medium;
use facil_model::internal::{EQUILIBRIUM, Initial, Lineage, label, time_counts_events};
use facil_model::{Amplitude, Configuration, Parameters};
use facil_trace::{Header, Track, Until};

use super::whole::{Forecast, TRIAL_REPLICAS, foresee};
use crate::preparation::{ByReplica, Preparation};
use crate::relaxation::{RELAXED, mean_bond_order};
use crate::{Error, Simulation, Sweep};

impl Sweep {
    /// What is left to do at each state point.
    #[doc(hidden)]
    pub fn forecast(self) -> Result<Vec<Forecast>, Error> {
        let mut handed_on = None;
        self.0.into_iter().map(|simulation| rest(simulation, &mut handed_on)).collect()
    }
}

/// A replica's start, and its excitations at its end.
fn first_and_last(track: &mut Track) -> Result<(Initial, Configuration), Error> {
    let lattice = track.header().parameters.lattice();
    let start = track.initial()?.unwrap_or_else(|| Initial::usual(lattice));
    let mut state = start.excitations.clone();
    while let Some(changes) = track.next_changes()? {
        changes.touched.iter().for_each(|&(site, excitation)| state.set(site as usize, excitation));
    }
    while let Some(events) = track.next_events()? {
        for event in events {
            state.apply(event);
        }
    }
    Ok((start, state))
}

/// The time at which all the `tracks` of a finished run end, if they have relaxed by then.
fn relaxed_end(header: &Header, tracks: &mut [Track]) -> Result<Option<f64>, Error> {
    let Some(end) = tracks.first().map(|track| track.progress().reached) else { return Ok(None) };
    if tracks.iter().any(|track| !track.progress().whole || track.progress().reached != end) {
        return Ok(None);
    }
    let states = tracks.iter_mut().map(first_and_last).collect::<Result<Vec<_>, _>>()?;
    let medium = Medium::new(&header.parameters, Amplitude::Eigenstrain);
    let states: Vec<_> = states.iter().map(|(start, end)| (&start.excitations, end)).collect();
    Ok((mean_bond_order(&medium, &states) < RELAXED).then_some(end))
}

/// What to try out in a run's place, if anything. A later step of a chain starts from what was `handed_on`. Under a clock
/// that counts events any start has as many, so equilibrium can stand for it.
fn stand_in(simulation: &Simulation, handed_on: Option<Preparation>) -> Result<Option<(Header, Preparation)>, Error> {
    let mut header = simulation.header.clone();
    let mut preparation = simulation.preparation.clone();
    let first = header.replicas.start;
    if Lineage(&header.parameters).is_later_step() && !time_counts_events(&header.parameters) {
        return Ok(handed_on.map(|preparation| (header, preparation)));
    } else if Lineage(&header.parameters).is_later_step() || preparation.initial(&header, first).is_none() {
        let stored = simulation.own.get(&first).map(Track::initial).transpose()?.flatten();
        header.parameters.chain_step = 0;
        if let Some(initial) = stored.filter(|_| preparation.initial(&header, first).is_none()) {
            header.parameters.start = label("stored");
            preparation = Preparation::after(header.parameters, ByReplica::Same(initial));
        } else {
            header.parameters.start = EQUILIBRIUM;
            preparation.parent = None;
            if preparation.barriers.is_none() {
                header.parameters.barriers = Parameters::default().barriers;
            }
        }
    }
    Ok(Some((header, preparation)))
}

/// The start of a trial of the next step, from the `tracks` of a step that is done.
fn after_stored(header: &Header, mut tracks: impl FnMut(u32) -> Option<Track>) -> Result<Preparation, Error> {
    let mut states = BTreeMap::new();
    for index in header.replicas.clone().take(TRIAL_REPLICAS.next_multiple_of(rayon::current_num_threads())) {
        if let Some((start, excitations)) = tracks(index).as_mut().map(first_and_last).transpose()? {
            states.insert(index, Initial { excitations, ..start });
        }
    }
    Ok(Preparation::after(header.parameters, ByReplica::Each(states)))
}

/// What a run has yet to simulate, beside what its own trace and those that it reuses hold. `handed_on` carries the start
/// of a trial from one step of a chain to the next.
fn rest(simulation: Simulation, handed_on: &mut Option<Preparation>) -> Result<Forecast, Error> {
    let mut until = simulation.likely_end();
    let stand_in = stand_in(&simulation, handed_on.take())?;
    let Simulation { header, own, borrowed, .. } = simulation;
    let held = |index: u32| {
        let progress = own.get(&index).into_iter().chain(borrowed.get(&index)).map(Track::progress);
        progress
            .fold((0.0, 0), |(time, events), held| (held.reached.max(time), held.events.max(held.saved).max(events)))
    };
    let held: Vec<(f64, u64)> = header.replicas.clone().map(held).collect();
    if until == Until::Relaxed {
        until = relaxed_end(&header, &mut own.values().cloned().collect::<Vec<_>>())?.map_or(until, Until::Time);
    }
    let is_done = |&(reached, events): &(f64, u64)| match until {
        Until::Time(time) => reached >= time,
        Until::Events(end) => events >= end,
        _ => false,
    };
    if held.iter().all(is_done) {
        let furthest = |index| {
            let tracks = own.get(&index).into_iter().chain(borrowed.get(&index));
            tracks.max_by(|a, b| a.progress().reached.total_cmp(&b.progress().reached)).cloned()
        };
        *handed_on =
            (Lineage(&header.parameters).step_time().is_some()).then(|| after_stored(&header, furthest)).transpose()?;
        return Ok(Forecast { events: Some(0.0), bytes: Some(0.0), seconds: Some(0.0), warning: None });
    }
    let Some((stand_in, preparation)) = stand_in else {
        return Ok(Forecast::unknown("its events depend on its start, and a short trial did not get as far as that"));
    };
    let (whole, next) = foresee(&stand_in, &preparation, until)?;
    *handed_on = next;
    let each = whole.events.unwrap_or(f64::INFINITY) / held.len() as f64;
    // A replica that has outrun its forecast still has a little to do.
    let shares = held.iter().filter(|held| !is_done(held)).map(|held| (1.0 - held.1 as f64 / each).max(0.01));
    Ok(whole.scaled(shares.sum::<f64>() / held.len() as f64))
}
