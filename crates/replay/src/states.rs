//! The state of every replica at one moment, for other runs to start from.

use std::collections::BTreeMap;

use facil_model::internal::{Fingerprint, Initial, Lineage, Moment};
use facil_model::{Clock, Parameters};
use facil_trace::internal::{Roots, is_same_time};
use facil_trace::{Archive, Track};
use rayon::prelude::*;

use crate::pool::Pool;
use crate::{Error, Options};

/// The replicas of one state point at one moment.
#[derive(Clone, Debug)]
pub struct States {
    /// The state point.
    pub parameters: Parameters,
    /// When they were taken. Shards of one run have the same.
    pub moment: Moment,
    /// By index.
    pub replicas: BTreeMap<u32, Initial>,
    /// The roots of their families, unless their trace has lost track of them.
    pub roots: Option<Roots>,
    /// The lowest barrier of their table, if that is below 0.
    pub lowest_barrier: Option<f64>,
}

/// A replica's state at the `time` or else at its end, and the time of its last event.
fn state_of(mut track: Track, time: Option<f64>) -> Result<(Initial, f64), Error> {
    let parameters = track.header().parameters;
    let mut state = track.initial()?.unwrap_or_else(|| Initial::usual(parameters.lattice()));
    let mut clock = Clock::new(&parameters);
    let end = time.unwrap_or(f64::INFINITY);
    if track.header().keep.is_some() {
        while let Some(changes) =
            track.next_changes()?.filter(|changes| changes.time <= end || is_same_time(changes.time, end))
        {
            changes.touched.iter().for_each(|&(site, excitation)| state.excitations.set(site as usize, excitation));
            clock = clock.with_parts(changes.clock);
        }
        return Ok((state, clock.time()));
    }
    while let Some(events) = track.next_events()? {
        for event in events {
            if clock.after(event).time() > end {
                return Ok((state, clock.time()));
            } else if !state.excitations.apply(event) {
                return Err(Error::Misfit(track.progress().index));
            }
            clock = clock.after(event);
        }
    }
    Ok((state, clock.time()))
}

fn root(track: &Track) -> Option<u64> {
    let header = track.header();
    let own = (!Lineage(&header.parameters).is_branch()).then_some(header.seed);
    header.roots.as_ref().map_or(own, |roots| roots.of(track.progress().index))
}

/// How the `tracks` ended, given the time of each one's last event.
fn describe_end(tracks: &[&Track], last_events: &[f64]) -> Moment {
    let first = tracks[0].progress();
    let ends = || tracks.iter().map(|track| track.progress());
    if ends().zip(last_events).all(|(end, &last)| end.events == first.events && end.reached == last) {
        Moment::Events(first.events)
    } else if ends().all(|end| end.reached == first.reached) {
        Moment::Time(first.reached)
    } else {
        Moment::Uneven(Fingerprint::of(ends().flat_map(|end| end.reached.to_le_bytes())))
    }
}

/// The states of the `chosen` state points at the `time`, or else where each replica ended.
pub fn states(archive: Archive, chosen: &[bool], time: Option<f64>) -> Result<Vec<States>, Error> {
    let options = Options { times: Some(time.unwrap_or(0.0).to_string().parse()?), ..Options::default() };
    let pools = Pool::all(archive.ledger(), chosen, &options, None, &mut Vec::new())?;
    let bytes = pools.iter().map(|pool| {
        let each_site = if facil_model::internal::has_own_barriers(&pool.parameters) { 10 } else { 2 };
        pool.places.len() * pool.parameters.lattice().sites() * each_site
    });
    facil_memory::require(bytes.sum())
        .map_err(|shortage| Error::Request(format!("holding these starts {shortage}")))?;
    let lowest_barriers: Vec<_> = pools.iter().map(|pool| archive.ledger().lowest_barrier(&pool.parameters)).collect();
    let tracks = archive.into_tracks();
    let of = |(pool, lowest_barrier): (&Pool, Option<f64>)| {
        let tracks: Vec<&Track> = pool.places.iter().map(|&place| &tracks[place]).collect();
        let found = tracks.par_iter().map(|&track| state_of(track.clone(), time)).collect::<Result<Vec<_>, _>>()?;
        let (states, last_events): (Vec<_>, Vec<_>) = found.into_iter().unzip();
        let replicas: BTreeMap<_, _> = tracks.iter().map(|track| track.progress().index).zip(states).collect();
        if replicas.len() < tracks.len() {
            let cause = "several seeds have replicas of the same index; start from one seed at a time";
            return Err(Error::Request(format!("{}: {cause}", pool.name)));
        }
        let moment = time.map_or_else(|| describe_end(&tracks, &last_events), Moment::Time);
        let roots: Option<BTreeMap<_, _>> =
            tracks.iter().map(|track| Some((track.progress().index, root(track)?))).collect();
        Ok(States { parameters: pool.parameters, moment, replicas, roots: roots.map(Roots::new), lowest_barrier })
    };
    pools.iter().zip(lowest_barriers).map(of).collect()
}
