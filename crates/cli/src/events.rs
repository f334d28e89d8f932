//! The events of a trace, replica by replica.

use std::sync::Arc;

use facil_advice::flags::INFO;
use facil_elastic::{RunningStress, Stress};
use facil_model::internal::{Initial, activation};
use facil_model::{Clock, Event};
use facil_table::internal::{Sink, table_of};
use facil_trace::{ReplicaProgress, Track};

use crate::choice::{chosen_places, require_one};
use crate::{Cell, Complex64, Error, Kind, Parameters, Result, Table, Traces};

/// The events of one replica in order of time, with one entry in each column for each event.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Events {
    /// The site's number: its row times L, plus its column.
    pub site: Vec<u32>,
    /// Whether an excitation appears or goes.
    pub kind: Vec<Kind>,
    /// Its orientation ψ, from 0 to π.
    pub psi: Vec<f64>,
    /// The time, in 1/ν₀.
    pub t: Vec<f64>,
    /// The stress h on its site. This and the next are empty unless they come from [`Traces::events_with_stress`].
    pub h: Vec<Complex64>,
    /// The energy that it has to cross, in J and before any ceiling.
    pub activation: Vec<f64>,
}

/// Replicas whose events have been checked, in order of state point and index.
pub(crate) struct Listing {
    points: Vec<Parameters>,
    tracks: Vec<Track>,
    has_stress: bool,
}

/// The events of one replica, which are read as they are handed on.
pub struct StoredReplica {
    track: Track,
    stress: Option<Arc<Stress>>,
    /// Events that have been read, and are still to be handed on.
    block: std::vec::IntoIter<Event>,
    remaining: usize,
    clock: Clock,
    /// The excitations and the barriers, and h from those. They are followed only if there is a `stress`.
    state: Initial,
    running: RunningStress,
    /// Those of the call that opened it.
    threads: usize,
}

/// h on an event's site, and its activation.
pub type Stressed = (Complex64, f64);

/// What gives the stress at a state point, if that `is_wanted`.
fn stress_of(point: &Parameters, is_wanted: bool) -> Result<Option<Arc<Stress>>> {
    let bytes = Stress::bytes(point.lattice(), 1) + RunningStress::BYTES_A_SITE * point.lattice().sites();
    facil_memory::require(usize::from(is_wanted) * bytes)
        .map_err(|shortage| Error::Request(format!("following the stress {shortage}")))?;
    Ok(is_wanted.then(|| Arc::new(Stress::new(point))))
}

impl StoredReplica {
    fn new(track: Track, stress: Option<Arc<Stress>>) -> Result<Self> {
        let point = track.header().parameters;
        Ok(Self {
            stress,
            block: Vec::new().into_iter(),
            remaining: track.progress().events as usize,
            clock: Clock::new(&point),
            state: track.initial()?.unwrap_or_else(|| Initial::usual(point.lattice())),
            running: RunningStress::default(),
            threads: rayon::current_num_threads(),
            track,
        })
    }

    /// Whether its events come with their stress.
    pub fn has_stress(&self) -> bool {
        self.stress.is_some()
    }

    /// How many events come next, if at `most` so many are wanted. It is an error if the memory cannot hold so many bytes for
    /// each of them, beside those of any stress.
    pub fn next_count(&self, most: usize, bytes_an_event: usize) -> Result<usize> {
        let count = self.remaining.min(most);
        facil_memory::require((bytes_an_event + usize::from(self.has_stress()) * size_of::<Stressed>()) * count)
            .map_err(|shortage| Error::Request(format!("holding these events {shortage}")))?;
        Ok(count)
    }

    /// Hands on each of the next `count` events, with its time.
    fn each(&mut self, count: usize, mut take: impl FnMut(Event, f64, Option<Stressed>) -> Result<()>) -> Result<()> {
        let point = self.track.header().parameters;
        let last = self.remaining.saturating_sub(count);
        while self.remaining > last {
            if self.block.len() == 0 {
                let Some(events) = self.track.next_events()? else { break };
                self.block = events.into_iter();
            }
            for event in self.block.by_ref().take(self.remaining - last) {
                self.remaining -= 1;
                self.clock = self.clock.after(event);
                let stressed = self.stress.as_ref().map(|stress| {
                    let h = self.running.at(stress, &self.state.excitations, event.site());
                    let barrier = self.state.barriers.as_ref().map_or(1.0, |barriers| barriers[event.site()]);
                    self.running.note(point.lattice(), event);
                    self.state.excitations.apply(event);
                    (h, activation(&point, barrier, h, event.kind(), event.orientation()))
                });
                take(event, self.clock.time(), stressed)?;
            }
        }
        Ok(())
    }

    /// The same for a caller that is outside the threads of the call which opened it. It gets as many again.
    pub fn each_on_own_threads(
        &mut self,
        count: usize,
        take: impl FnMut(Event, f64, Option<Stressed>) -> Result<()> + Send,
    ) -> Result<()> {
        if !self.has_stress() {
            return self.each(count, take);
        }
        let pool = rayon::ThreadPoolBuilder::new().num_threads(self.threads).build().map_err(Error::request)?;
        pool.install(|| self.each(count, take))
    }
}

impl Listing {
    /// Rows start with their state point if the traces have several.
    pub fn send(self, sink: &mut impl Sink) -> Result<()> {
        let keys = if self.points.len() > 1 { table_of(&self.points) } else { Table::default() };
        let names = keys.columns().iter().map(String::as_str);
        let of_stress = ["hx", "hy", "activation"].into_iter().filter(|_| self.has_stress);
        sink.put_header(
            &names.chain(["replica", "event", "site", "kind", "psi", "t"]).chain(of_stress).collect::<Vec<_>>(),
        )?;
        let [create, delete] = ["create", "delete"].map(Cell::from);
        for tracks in self.tracks.chunk_by(|a, b| a.progress().state_point == b.progress().state_point) {
            let point = tracks[0].progress().state_point;
            let stress = stress_of(&self.points[point], self.has_stress)?;
            for track in tracks {
                let replica = u64::from(track.progress().index);
                let mut number = 0;
                StoredReplica::new(track.clone(), stress.clone())?.each(usize::MAX, |event, time, stressed| {
                    let key = (0..keys.columns().len()).map(|column| keys.cell(point, column));
                    let counts = [replica, number, event.site() as u64].map(Cell::from);
                    let kind = if event.kind() == Kind::Create { &create } else { &delete };
                    let reals = [event.orientation().psi(), time].map(Cell::from);
                    let stressed = stressed.map(|(h, activation)| [h.re, h.im, activation].map(Cell::from));
                    number += 1;
                    Ok(sink.put_row(key.chain(&counts).chain([kind]).chain(&reals).chain(stressed.iter().flatten()))?)
                })?;
            }
        }
        Ok(())
    }

    /// Its one replica.
    pub fn into_replica(self) -> Result<StoredReplica> {
        let points = self.tracks.chunk_by(|a, b| a.progress().state_point == b.progress().state_point);
        require_one(&points.map(|tracks| tracks[0].header().parameters).collect::<Vec<_>>())?;
        let [track] = <[Track; 1]>::try_from(self.tracks).map_err(|tracks| {
            Error::Request(format!("there are {} replicas; choose one by its index", tracks.len()))
        })?;
        let stress = stress_of(&track.header().parameters, self.has_stress)?;
        StoredReplica::new(track, stress)
    }

    fn into_events(self) -> Result<Events> {
        let mut replica = self.into_replica()?;
        let count = replica.next_count(usize::MAX, size_of::<u32>() + size_of::<Kind>() + 2 * size_of::<f64>())?;
        let stressed = if replica.has_stress() { count } else { 0 };
        let mut events = Events {
            site: Vec::with_capacity(count),
            kind: Vec::with_capacity(count),
            psi: Vec::with_capacity(count),
            t: Vec::with_capacity(count),
            h: Vec::with_capacity(stressed),
            activation: Vec::with_capacity(stressed),
        };
        replica.each(count, |event, time, stressed| {
            events.site.push(event.site() as u32);
            events.kind.push(event.kind());
            events.psi.push(event.orientation().psi());
            events.t.push(time);
            events.h.extend(stressed.map(|(h, _)| h));
            events.activation.extend(stressed.map(|(_, activation)| activation));
            Ok(())
        })?;
        Ok(events)
    }
}

impl Traces {
    /// The events of the replica with this index. In a sweep, `conditions` such as `beta_j=3` choose the state point.
    pub fn events(&self, replica: u32, conditions: &[String]) -> Result<Events> {
        self.listing(Some(replica), conditions, false)?.into_events()
    }

    /// The same, with the stress on each event's site and the event's activation.
    pub fn events_with_stress(&self, replica: u32, conditions: &[String]) -> Result<Events> {
        self.listing(Some(replica), conditions, true)?.into_events()
    }

    pub(crate) fn listing(&self, replica: Option<u32>, conditions: &[String], has_stress: bool) -> Result<Listing> {
        let archive = self.archive()?;
        let points = archive.ledger().state_points().to_vec();
        let chosen = chosen_places(&points, conditions)?;
        let mut tracks = archive.into_tracks();
        tracks.retain(|track| chosen.binary_search(&track.progress().state_point).is_ok());
        tracks.iter().try_for_each(Track::require_events)?;
        tracks.sort_by_key(|track| (track.progress().state_point, track.progress().index));
        let is_mixed = |[a, b]: [&ReplicaProgress; 2]| a.state_point == b.state_point && a.seed != b.seed;
        ensure!(
            !tracks.windows(2).any(|pair| is_mixed([pair[0].progress(), pair[1].progress()])),
            "the events of several seeds cannot be told apart in one list; dump them one at a time"
        );
        if let Some(index) = replica {
            tracks.retain(|track| track.progress().index == index);
            ensure!(!tracks.is_empty(), "there is no replica {index}; {INFO} lists them");
        }
        Ok(Listing { points, tracks, has_stress })
    }
}
