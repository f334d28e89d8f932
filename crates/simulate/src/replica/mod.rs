//! One replica's way to a goal, and what is written of it.

mod full;
mod source;
mod start;
mod thinned;

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use facil_model::internal::Initial;
use facil_trace::{Header, Track, Writer};

use crate::Error;
use crate::engines::Setup;
use crate::history::{Goal, History};
use crate::markov::Status;
use crate::monitor::Watch;
use crate::preparation::Preparation;
use full::Full;
use source::EventSource;
pub(crate) use start::Start;
use thinned::Thinned;

/// What a replica has drawn goes to the output after this long at the latest.
pub(crate) const PATIENCE: Duration = Duration::from_secs(1);

/// What the replicas of one state point share.
pub(crate) struct RunContext<'a> {
    pub header: &'a Header,
    pub setup: &'a Setup,
    pub preparation: &'a Preparation,
    /// Whether the output holds the start of every replica already.
    pub are_starts_stored: bool,
    /// Its place in its sweep.
    pub place: usize,
    pub writer: &'a Mutex<Writer>,
    pub watch: &'a Watch<'a>,
    /// The times beside its kept ones that a thinned run holds already, and that new replicas have to hold too.
    pub other_times: Arc<[f64]>,
    pub has_failed: AtomicBool,
}

impl RunContext<'_> {
    pub fn is_stopped(&self) -> bool {
        self.watch.is_stopped() || self.has_failed.load(Relaxed)
    }

    /// Stops this state point's other replicas, and the other state points too if they share the `error`'s cause.
    pub fn fail(&self, error: &Error) {
        self.has_failed.store(true, Relaxed);
        if matches!(error, Error::Trace(_)) {
            self.watch.fail();
        }
    }

    fn write(&self, add: impl FnOnce(&mut Writer) -> Result<(), facil_trace::Error>) -> Result<(), Error> {
        let mut writer = self.writer.lock().unwrap_or_else(PoisonError::into_inner);
        let before = writer.bytes_added();
        writer.switch(self.place as u32)?;
        add(&mut writer)?;
        self.watch.add_bytes(writer.bytes_added() - before);
        Ok(())
    }
}

/// How far a replica's history is known. Extents are ordered by their events first.
#[derive(Clone, Copy, Default, PartialEq, PartialOrd)]
struct Extent {
    events: u64,
    /// The time up to which there are no more.
    time: f64,
}

fn extent(track: &Track) -> Extent {
    Extent { events: track.progress().events, time: track.progress().reached }
}

enum Output {
    Full(Full),
    Thinned(Thinned),
}

pub(crate) struct Replica {
    source: EventSource,
    output: Output,
    /// The most events that any trace holds of it.
    stored_events: u64,
    /// Whether its engine has found that no site can change.
    pub frozen: bool,
}

impl Replica {
    /// `own` is what the output already holds of it; `borrowed` is the same replica in another trace.
    pub fn new(run: &RunContext, index: u32, own: Option<Track>, borrowed: Option<Track>) -> Result<Self, Error> {
        let start = Start::of(run.header, run.preparation, index, own.as_ref(), borrowed.as_ref())?;
        if start.is_unstored && !run.are_starts_stored {
            run.write(|writer| writer.append_start(index, &start.initial))?;
        }
        let written = own.as_ref().map(extent).unwrap_or_default();
        let stored_events = own.iter().chain(&borrowed).map(|track| track.progress().events).max().unwrap_or(0);
        let (thinned, full): (Vec<_>, Vec<_>) =
            own.into_iter().chain(borrowed).partition(|track| track.header().keep.is_some());
        let longest = full.into_iter().reduce(|own, other| if extent(&other) > extent(&own) { other } else { own });
        let output = match &run.header.keep {
            Some(keep) => Output::Thinned(Thinned::new(keep.clone(), written, thinned)),
            None => Output::Full(Full::new(written)),
        };
        Ok(Self {
            source: EventSource::new(run.setup, index, start.initial, longest),
            output,
            stored_events,
            frozen: false,
        })
    }

    /// Its index, and its present state as the start of another run.
    pub fn hand_on(&self) -> (u32, Initial) {
        let History { configuration, initial, .. } = self.history();
        (self.source.index, Initial { excitations: configuration.clone(), barriers: initial.barriers.clone() })
    }

    pub fn history(&self) -> &History {
        &self.source.history
    }

    /// Goes on to `goal`, or until the monitor says stop.
    pub fn advance(&mut self, run: &RunContext, goal: Goal) -> Result<(), Error> {
        let status = match &mut self.output {
            Output::Full(full) => full.advance(&mut self.source, run, goal)?,
            Output::Thinned(thinned) => thinned.advance(&mut self.source, run, goal)?,
        };
        self.frozen = status == Status::Frozen;
        Ok(())
    }

    /// Whether no site can change any more. Stored events do not say so, and where they end the engine is asked.
    pub fn is_frozen(&mut self, run: &RunContext) -> Result<bool, Error> {
        self.frozen = self.frozen || self.history().events >= self.stored_events && self.source.is_frozen(run)?;
        Ok(self.frozen)
    }

    /// Whether its stored events show that they were not written by a run until relaxation, which would have ended a
    /// block at each goal.
    pub fn was_written_to_other_end(&self) -> bool {
        self.source.most_taken_of_split_block >= full::WORTH_A_BLOCK
    }

    /// Frees the engine, which can be rebuilt from the history.
    pub fn rest(&mut self) {
        self.source.rest();
    }

    /// Writes all that is known and not yet in the output.
    pub fn write(&mut self, run: &RunContext) -> Result<(), Error> {
        match &mut self.output {
            Output::Full(full) => full.write(self.source.index, run),
            Output::Thinned(_) => Ok(()),
        }
    }
}
