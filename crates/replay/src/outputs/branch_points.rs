//! The state of every replica at one moment, for other runs to start from.

use std::collections::BTreeMap;

use facil_model::Parameters;
use facil_model::internal::{Fingerprint, Initial, Lineage, Moment, has_own_barriers};
use facil_trace::internal::Roots;
use facil_trace::{Archive, Track};
use rayon::prelude::*;

use crate::follow::{Barriers, Follower, Mark, State, Visitor};
use crate::plan::{Ensemble, Plan, Schedule};
use crate::{Error, Options, Times};

/// The replicas of one state point at one moment.
#[derive(Clone, Debug)]
pub struct BranchPoint {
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

/// The visitor that keeps the state at the first mark.
struct FirstState(Option<State>);

impl Visitor for FirstState {
    fn at_mark(&mut self, _: Mark, state: State) {
        self.0 = Some(state);
    }

    fn is_satisfied(&self) -> bool {
        self.0.is_some()
    }
}

/// A replica's state at the `time`, or else at its end. With no `time`, the number is the time of its last event.
fn state_of(mut track: Track, time: Option<f64>) -> Result<(Initial, f64), Error> {
    let schedule = [Schedule::at(time.into_iter().collect())];
    let mut follower = Follower::of_track(&track, &schedule)?;
    let mut first = FirstState(None);
    follower.follow_track(&mut track, &schedule, &mut first)?;
    // If no event came after the time, nothing has changed since.
    let state = first.0.unwrap_or(follower.state);
    let barriers = if let Barriers::Own(barriers) = state.barriers { Some(barriers) } else { None };
    Ok((Initial { excitations: state.configuration, barriers }, follower.clock.time()))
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

impl BranchPoint {
    /// That of an `ensemble`, given the tracks of `all` replicas.
    fn of(ensemble: &Ensemble, all: &[Track], time: Option<f64>, lowest_barrier: Option<f64>) -> Result<Self, Error> {
        // In a thinned trace, the ensemble has the kept time that was meant.
        let time = time.and(ensemble.times.first().copied());
        let tracks: Vec<&Track> = ensemble.places.iter().map(|&place| &all[place]).collect();
        let found = tracks.par_iter().map(|&track| state_of(track.clone(), time)).collect::<Result<Vec<_>, _>>()?;
        let (states, last_events): (Vec<_>, Vec<_>) = found.into_iter().unzip();
        let replicas: BTreeMap<_, _> = tracks.iter().map(|track| track.progress().index).zip(states).collect();
        if replicas.len() < tracks.len() {
            let cause = "several seeds have replicas of the same index; start from one seed at a time";
            return Err(Error::Request(format!("{}: {cause}", ensemble.name)));
        }
        let moment = time.map_or_else(|| describe_end(&tracks, &last_events), Moment::Time);
        let roots: Option<BTreeMap<_, _>> =
            tracks.iter().map(|track| Some((track.progress().index, root(track)?))).collect();
        Ok(Self { parameters: ensemble.parameters, moment, replicas, roots: roots.map(Roots::new), lowest_barrier })
    }
}

/// One for each of the `chosen` state points: at the `time`, or else where each replica ended. `replica` is the index of the
/// only replica to take.
pub fn branch_points(
    archive: Archive,
    chosen: &[bool],
    time: Option<f64>,
    replica: Option<u32>,
) -> Result<Vec<BranchPoint>, Error> {
    let options = Options { times: Some(Times::new([time.unwrap_or(0.0)])?), ..Options::default() };
    let ledger = archive.ledger();
    let ensembles = Ensemble::all(ledger, chosen, &Plan::new(&options, replica)?, &mut Vec::new())?;
    let bytes = ensembles.iter().map(|Ensemble { parameters, places, .. }| {
        let each_site = size_of::<u16>() + if has_own_barriers(parameters) { size_of::<f64>() } else { 0 };
        places.len() * parameters.lattice().sites() * each_site
    });
    facil_memory::require(bytes.sum())
        .map_err(|shortage| Error::Request(format!("holding these starts {shortage}")))?;
    let lowest_barriers: Vec<_> =
        ensembles.iter().map(|ensemble| ledger.lowest_barrier(&ensemble.parameters)).collect();
    let tracks = archive.into_tracks();
    ensembles
        .iter()
        .zip(lowest_barriers)
        .map(|(ensemble, lowest)| BranchPoint::of(ensemble, &tracks, time, lowest))
        .collect()
}
