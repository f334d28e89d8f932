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
    /// The number of events.
    pub fn count(&self) -> usize {
        self.track.progress().events as usize
    }

    /// Whether its events come with their stress.
    pub fn has_stress(&self) -> bool {
        self.stress.is_some()
    }

    /// Hands on each event with its time.
    pub fn each(mut self, mut take: impl FnMut(Event, f64, Option<Stressed>) -> Result<()>) -> Result<()> {
        let point = self.track.header().parameters;
        let lattice = point.lattice();
        let mut clock = Clock::new(&point);
        let mut running = RunningStress::default();
        let mut state = self.track.initial()?.unwrap_or_else(|| Initial::usual(lattice));
        while let Some(events) = self.track.next_events()? {
            for event in events {
                clock = clock.after(event);
                let stressed = self.stress.as_ref().map(|stress| {
                    let h = running.at(stress, &state.excitations, event.site());
                    let barrier = state.barriers.as_ref().map_or(1.0, |barriers| barriers[event.site()]);
                    running.note(lattice, event);
                    state.excitations.apply(event);
                    (h, activation(&point, barrier, h, event.kind(), event.orientation()))
                });
                take(event, clock.time(), stressed)?;
            }
        }
        Ok(())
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
                StoredReplica { track: track.clone(), stress: stress.clone() }.each(|event, time, stressed| {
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

    /// Its one replica, if the memory can hold so many bytes for each event, beside those of any stress.
    pub fn into_replica(self, bytes_an_event: usize) -> Result<StoredReplica> {
        let points = self.tracks.chunk_by(|a, b| a.progress().state_point == b.progress().state_point);
        require_one(&points.map(|tracks| tracks[0].header().parameters).collect::<Vec<_>>())?;
        let [track] = <[Track; 1]>::try_from(self.tracks).map_err(|tracks| {
            Error::Request(format!("there are {} replicas; choose one by its index", tracks.len()))
        })?;
        let replica = StoredReplica { stress: stress_of(&track.header().parameters, self.has_stress)?, track };
        facil_memory::require(
            (bytes_an_event + usize::from(self.has_stress) * size_of::<Stressed>()) * replica.count(),
        )
        .map_err(|shortage| Error::Request(format!("holding these events {shortage}")))?;
        Ok(replica)
    }

    fn into_events(self) -> Result<Events> {
        let replica = self.into_replica(size_of::<u32>() + size_of::<Kind>() + 2 * size_of::<f64>())?;
        let count = replica.count();
        let stressed = if replica.has_stress() { count } else { 0 };
        let mut events = Events {
            site: Vec::with_capacity(count),
            kind: Vec::with_capacity(count),
            psi: Vec::with_capacity(count),
            t: Vec::with_capacity(count),
            h: Vec::with_capacity(stressed),
            activation: Vec::with_capacity(stressed),
        };
        replica.each(|event, time, stressed| {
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
