//! What is left of a run that traces already hold a part of.

use facil_elastic::Medium;
use facil_model::{Amplitude, Configuration};
use facil_trace::{Header, Track, Until};

use super::whole::{Forecast, foresee};
use crate::relaxation::{RELAXED, mean_bond_order};
use crate::{Error, Simulation, Sweep};

impl Sweep {
    /// What is left to do at each state point.
    #[doc(hidden)]
    pub fn forecast(self) -> Result<Vec<Forecast>, Error> {
        self.0.into_iter().map(rest).collect()
    }
}

/// The excitations at the end of a replica.
fn last_state(track: &mut Track) -> Result<Configuration, Error> {
    let mut state = Configuration::empty(track.header().parameters.lattice());
    while let Some(changes) = track.next_changes()? {
        changes.touched.iter().for_each(|&(site, excitation)| state.set(site as usize, excitation));
    }
    while let Some(events) = track.next_events()? {
        for event in events {
            state.apply(event);
        }
    }
    Ok(state)
}

/// The time at which all the `tracks` of a finished run end, if they have relaxed by then.
fn relaxed_end(header: &Header, tracks: &mut [Track]) -> Result<Option<f64>, Error> {
    let Some(end) = tracks.first().map(|track| track.progress().reached) else { return Ok(None) };
    if tracks.iter().any(|track| !track.progress().whole || track.progress().reached != end) {
        return Ok(None);
    }
    let states = tracks.iter_mut().map(last_state).collect::<Result<Vec<_>, _>>()?;
    let medium = Medium::new(&header.parameters, Amplitude::Eigenstrain);
    let empty = Configuration::empty(header.parameters.lattice());
    Ok((mean_bond_order(&medium, &empty, &states.iter().collect::<Vec<_>>()) < RELAXED).then_some(end))
}

/// What a run has yet to simulate, beside what its own trace and those that it reuses hold.
fn rest(simulation: Simulation) -> Result<Forecast, Error> {
    let mut until = simulation.likely_end();
    let Simulation { header, own, borrowed, .. } = simulation;
    let held = |index: u32| {
        let progress = own.get(&index).into_iter().chain(borrowed.get(&index)).map(Track::progress);
        progress
            .fold((0.0, 0), |(time, events), held| (held.reached.max(time), held.events.max(held.saved).max(events)))
    };
    let held: Vec<(f64, u64)> = header.replicas.clone().map(held).collect();
    if until == Until::Relaxed {
        until = relaxed_end(&header, &mut own.into_values().collect::<Vec<_>>())?.map_or(until, Until::Time);
    }
    let is_done = |&(reached, events): &(f64, u64)| match until {
        Until::Time(time) => reached >= time,
        Until::Events(end) => events >= end,
        _ => false,
    };
    if held.iter().all(is_done) {
        return Ok(Forecast { events: Some(0.0), bytes: Some(0.0), seconds: Some(0.0), warning: None });
    }
    let whole = foresee(&header, until)?;
    let each = whole.events.unwrap_or(f64::INFINITY) / held.len() as f64;
    // A replica that has outrun its forecast still has a little to do.
    let shares = held.iter().filter(|held| !is_done(held)).map(|held| (1.0 - held.1 as f64 / each).max(0.01));
    Ok(whole.scaled(shares.sum::<f64>() / held.len() as f64))
}
