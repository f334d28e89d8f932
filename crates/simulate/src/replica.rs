//! One replica's way to a goal: first along its stored events, then by drawing new ones.

use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use facil_model::Event;
use facil_trace::{Track, Writer};

use crate::Error;
use crate::chain::{Chain, Goal, History, Status};
use crate::engine::Blueprint;
use crate::monitor::Watch;

/// Events are written when this many have gathered, or after [`PATIENCE`].
const BLOCK: usize = 8192;
pub(crate) const PATIENCE: Duration = Duration::from_secs(1);
/// Between goals, fewer events than this wait for more, so that frames take little of the trace.
const WORTH_A_BLOCK: usize = 256;
/// No machine finishes a replica of more events than this.
pub(crate) const MAX_EVENTS: f64 = 1e15;
/// The clock's pace is judged over this many events.
const PACE_WINDOW: u64 = 1 << 24;

/// What the replicas of a run work with.
pub(crate) struct Workshop<'a> {
    pub blueprint: &'a Blueprint,
    pub seed: u64,
    pub writer: Mutex<Writer>,
    pub watch: &'a Watch<'a>,
}

/// Events from an earlier run that the history has not yet taken in.
struct Stored {
    track: Track,
    block: Vec<Event>,
}

pub(crate) struct Replica {
    index: u32,
    pub history: History,
    pub frozen: bool,
    stored: Option<Stored>,
    chain: Option<Chain>,
    /// The time up to which the history is known.
    reached: f64,
    /// The events and the time that the output holds.
    written: (u64, f64),
    unwritten: Vec<Event>,
}

impl Replica {
    /// `own` is what the output already holds of it; `borrowed` is the same replica in another trace.
    pub fn new(blueprint: &Blueprint, index: u32, own: Option<Track>, borrowed: Option<Track>) -> Self {
        let written = own.as_ref().map_or((0, 0.0), |track| (track.progress().events, track.progress().reached));
        let extent = |track: &Track| (track.progress().events, track.progress().reached);
        let longest = borrowed.filter(|track| extent(track) > written).or(own);
        Self {
            index,
            history: History::new(blueprint),
            frozen: false,
            stored: longest.map(|track| Stored { track, block: Vec::new() }),
            chain: None,
            reached: 0.0,
            written,
            unwritten: Vec::new(),
        }
    }

    /// Goes on to `goal`, or until the monitor says stop.
    pub fn advance(&mut self, workshop: &Workshop, goal: Goal) -> Result<(), Error> {
        let (mut wrote, mut pace) = (Instant::now(), (self.history.events, self.history.clock.time()));
        while !workshop.watch.is_stopped() {
            let before = self.history.events;
            let status = match self.follow_stored(goal)? {
                Some(status) => status,
                None => self.draw(workshop, goal)?,
            };
            workshop.watch.add_events(self.history.events - before);
            let now = self.history.clock.time();
            self.reached =
                if status != Status::Going && goal.time.is_finite() { goal.time } else { self.reached.max(now) };
            if status != Status::Going {
                self.frozen = status == Status::Frozen;
                break;
            }
            if self.unwritten.len() >= BLOCK || wrote.elapsed() > PATIENCE {
                self.write(workshop)?;
                wrote = Instant::now();
            }
            if goal.time.is_finite() && self.history.events - pace.0 >= PACE_WINDOW {
                if (goal.time - now) * PACE_WINDOW as f64 > MAX_EVENTS * (now - pace.1) {
                    return Err(Error::Endless(format!(
                        "at t = {now:.3e}, replica {} has so many events per unit time that t = {:.3e} lies over \
                         {MAX_EVENTS:e} events away",
                        self.index, goal.time
                    )));
                }
                pace = (self.history.events, now);
            }
        }
        if self.unwritten.len() >= WORTH_A_BLOCK { self.write(workshop) } else { Ok(()) }
    }

    /// Takes in a block of stored events. `None` if they have run out short of the goal.
    fn follow_stored(&mut self, goal: Goal) -> Result<Option<Status>, Error> {
        let Some(stored) = &mut self.stored else { return Ok(None) };
        if stored.block.is_empty() {
            let Some(block) = stored.track.next_events()? else {
                let is_short = stored.track.progress().reached < goal.time && self.history.events < goal.events;
                if is_short {
                    self.stored = None;
                }
                return Ok(Some(if is_short { Status::Going } else { Status::Arrived }));
            };
            stored.block = block;
        }
        let known = self.written.0.saturating_sub(self.history.events) as usize;
        let taken = self.history.follow(&stored.block, goal).ok_or(Error::Diverged(self.index))?;
        self.unwritten.extend(stored.block.drain(..taken).skip(known));
        Ok(Some(if stored.block.is_empty() { Status::Going } else { Status::Arrived }))
    }

    fn draw(&mut self, workshop: &Workshop, goal: Goal) -> Result<Status, Error> {
        if self.chain.is_none() {
            self.chain = Chain::after(&self.history, workshop.blueprint, workshop.seed, self.index);
        }
        let chain = self.chain.as_mut().ok_or(Error::Diverged(self.index))?;
        Ok(chain.extend(&mut self.history, workshop.blueprint, goal, &mut self.unwritten))
    }

    /// Frees the engine, which can be rebuilt from the history.
    pub fn rest(&mut self) {
        self.chain = None;
    }

    /// Writes all that is known and not yet in the output.
    pub fn write(&mut self, workshop: &Workshop) -> Result<(), Error> {
        if !self.unwritten.is_empty() || self.reached > self.written.1 {
            let reached = self.reached.max(self.written.1);
            let mut writer = workshop.writer.lock().unwrap_or_else(PoisonError::into_inner);
            writer.append(self.index, self.written.0, &self.unwritten, reached)?;
            self.written = (self.written.0 + self.unwritten.len() as u64, reached);
            self.unwritten = Vec::new();
        }
        Ok(())
    }
}
