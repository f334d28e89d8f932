//! The events of a trace, replica by replica.

use facil_advice::flags::INFO;
use facil_model::{Clock, Event};
use facil_table::internal::{Sink, table_of};
use facil_trace::{ReplicaProgress, Track};

use crate::choice::{chosen_places, require_one};
use crate::{Cell, Error, Kind, Parameters, Result, Table, Traces};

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
}

/// Replicas whose events have been checked, in order of state point and index.
pub(crate) struct Listing {
    points: Vec<Parameters>,
    tracks: Vec<Track>,
}

/// The events of one replica, which are read as they are handed on.
pub struct StoredReplica(Track);

impl StoredReplica {
    /// The number of events.
    pub fn count(&self) -> usize {
        self.0.progress().events as usize
    }

    /// Hands on each event with its time.
    pub fn each(mut self, mut take: impl FnMut(Event, f64) -> Result<()>) -> Result<()> {
        let mut clock = Clock::new(&self.0.header().parameters);
        while let Some(events) = self.0.next_events()? {
            for event in events {
                clock = clock.after(event);
                take(event, clock.time())?;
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
        sink.put_header(&names.chain(["replica", "event", "site", "kind", "psi", "t"]).collect::<Vec<_>>())?;
        let [create, delete] = ["create", "delete"].map(Cell::from);
        for track in self.tracks {
            let point = track.progress().state_point;
            let replica = u64::from(track.progress().index);
            let mut number = 0;
            StoredReplica(track).each(|event, time| {
                let key = (0..keys.columns().len()).map(|column| keys.cell(point, column));
                let counts = [replica, number, event.site() as u64].map(Cell::from);
                let kind = if event.kind() == Kind::Create { &create } else { &delete };
                let reals = [event.orientation().psi(), time].map(Cell::from);
                number += 1;
                Ok(sink.put_row(key.chain(&counts).chain([kind]).chain(&reals))?)
            })?;
        }
        Ok(())
    }

    /// Its one replica, if the memory can hold so many bytes for each event.
    pub fn into_replica(self, bytes_an_event: usize) -> Result<StoredReplica> {
        let points = self.tracks.chunk_by(|a, b| a.progress().state_point == b.progress().state_point);
        require_one(&points.map(|tracks| tracks[0].header().parameters).collect::<Vec<_>>())?;
        let [track] = <[Track; 1]>::try_from(self.tracks).map_err(|tracks| {
            Error::Request(format!("there are {} replicas; choose one by its index", tracks.len()))
        })?;
        let replica = StoredReplica(track);
        facil_memory::require(bytes_an_event * replica.count())
            .map_err(|shortage| Error::Request(format!("holding these events {shortage}")))?;
        Ok(replica)
    }
}

impl Traces {
    /// The events of the replica with this index. In a sweep, `conditions` such as `beta_j=3` choose the state point.
    pub fn events(&self, replica: u32, conditions: &[String]) -> Result<Events> {
        let bytes_an_event = size_of::<u32>() + size_of::<Kind>() + 2 * size_of::<f64>();
        let replica = self.listing(Some(replica), conditions)?.into_replica(bytes_an_event)?;
        let count = replica.count();
        let mut events = Events {
            site: Vec::with_capacity(count),
            kind: Vec::with_capacity(count),
            psi: Vec::with_capacity(count),
            t: Vec::with_capacity(count),
        };
        replica.each(|event, time| {
            events.site.push(event.site() as u32);
            events.kind.push(event.kind());
            events.psi.push(event.orientation().psi());
            events.t.push(time);
            Ok(())
        })?;
        Ok(events)
    }

    pub(crate) fn listing(&self, replica: Option<u32>, conditions: &[String]) -> Result<Listing> {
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
        Ok(Listing { points, tracks })
    }
}
