//! A replica's events: first those that a trace stores, then new ones.

use facil_advice::flags::{EVENTS, UNTIL};
use facil_model::Event;
use facil_model::internal::{Initial, Lineage};
use facil_trace::internal::Changes;
use facil_trace::{Track, Until};

use super::RunContext;
use crate::Error;
use crate::engines::Setup;
use crate::forecast::estimate::ceiling_advice;
use crate::history::{Goal, History};
use crate::limits::{MAX_EVENTS, check_waits};
use crate::markov::{MarkovChain, Status};
use crate::preparation::own_seed;

/// The clock's pace is judged over this many events.
const PACE_WINDOW: u64 = 1 << 24;

/// Events from an earlier run that the history has not yet taken in.
struct Stored {
    track: Track,
    block: Vec<Event>,
    /// The number of events up to the end of `block`.
    end: u64,
}

pub(super) struct EventSource {
    pub index: u32,
    pub history: History,
    stored: Option<Stored>,
    markov: Option<MarkovChain>,
    /// The events and the time when the pace was last judged.
    pace: (u64, f64),
    /// The most events that one goal has taken from a stored block without using it up.
    pub most_taken_of_split_block: usize,
}

impl EventSource {
    pub fn new(setup: &Setup, index: u32, initial: Initial, stored: Option<Track>) -> Self {
        let stored = stored.map(|track| Stored { track, block: Vec::new(), end: 0 });
        Self {
            index,
            history: History::new(setup, initial),
            stored,
            markov: None,
            pace: (0, 0.0),
            most_taken_of_split_block: 0,
        }
    }

    /// Takes a short stretch of events towards `goal`, and adds them to `out`.
    pub fn step(&mut self, run: &RunContext, goal: Goal, out: &mut Vec<Event>) -> Result<Status, Error> {
        let before = self.history.events;
        if let Some(status) = self.follow_stored(goal, out)? {
            run.watch.add_known(self.history.events - before);
            return Ok(status);
        }
        let start = out.len();
        let status = self.draw(run, goal, out)?;
        run.watch.add_drawn(self.history.events - before);
        check_waits(&out[start..], self.history.events, self.history.clock, &run.header.parameters)?;
        Ok(status)
    }

    fn draw(&mut self, run: &RunContext, goal: Goal, out: &mut Vec<Event>) -> Result<Status, Error> {
        if self.markov.is_none() {
            self.markov = MarkovChain::after(&self.history, run.setup, own_seed(run.header), self.index);
        }
        let markov = self.markov.as_mut().ok_or(Error::Diverged(self.index))?;
        Ok(markov.extend(&mut self.history, run.setup, goal, out))
    }

    /// Whether no event can follow the history. It has to have taken in all stored events.
    pub fn is_frozen(&mut self, run: &RunContext) -> Result<bool, Error> {
        let before_any_event = Goal { time: -1.0, events: u64::MAX };
        Ok(self.draw(run, before_any_event, &mut Vec::new())? == Status::Frozen)
    }

    /// Takes in a block of stored events. `None` if they have run out short of the goal.
    fn follow_stored(&mut self, goal: Goal, out: &mut Vec<Event>) -> Result<Option<Status>, Error> {
        let Some(stored) = &mut self.stored else { return Ok(None) };
        if stored.block.is_empty() {
            let Some(block) = stored.track.next_events()? else {
                let is_short = stored.track.progress().reached < goal.time && self.history.events < goal.events;
                if is_short {
                    self.stored = None;
                }
                return Ok(Some(if is_short { Status::Going } else { Status::Arrived }));
            };
            stored.end += block.len() as u64;
            stored.block = block;
        }
        // A jump may have passed some of them.
        let ahead = stored.end.saturating_sub(self.history.events) as usize;
        stored.block.drain(..stored.block.len().saturating_sub(ahead));
        let taken = self.history.follow(&stored.block, goal).ok_or(Error::Diverged(self.index))?;
        out.extend(stored.block.drain(..taken));
        if !stored.block.is_empty() {
            self.most_taken_of_split_block = self.most_taken_of_split_block.max(taken);
        }
        Ok(Some(if stored.block.is_empty() { Status::Going } else { Status::Arrived }))
    }

    /// Passes over the events that `changes` stand for.
    pub fn jump(&mut self, run: &RunContext, changes: &Changes) {
        run.watch.add_known(changes.events - self.history.events);
        self.history.jump(changes);
        self.pace = (self.history.events, self.history.clock.time());
        self.rest();
    }

    pub fn rest(&mut self) {
        self.markov = None;
    }

    /// Refuses to go on if the clock has become too slow ever to reach the time `end`.
    pub fn check_pace(&mut self, run: &RunContext, end: f64) -> Result<(), Error> {
        let now = self.history.clock.time();
        if end.is_finite() && self.history.events - self.pace.0 >= PACE_WINDOW {
            if (end - now) * PACE_WINDOW as f64 > MAX_EVENTS * (now - self.pace.1) {
                let other_end = match run.header.until {
                    _ if Lineage(&run.header.parameters).step_time().is_some() => {
                        format!("give the chain shorter steps with {UNTIL}")
                    }
                    Some(Until::Time(_)) => {
                        format!("choose an earlier {UNTIL}, or end it with {}", EVENTS.is("N"))
                    }
                    _ => format!("give it an end with {} or {}", UNTIL.is("T"), EVENTS.is("N")),
                };
                let advice = ceiling_advice(&run.header.parameters)
                    .map_or(other_end.clone(), |ceiling| format!("{ceiling}; or {other_end}"));
                return Err(Error::Endless(format!(
                    "at t = {now:.3e}, replica {} has so many events per unit time that t = {end:.3e} lies over \
                     {MAX_EVENTS:e} events away; {advice}",
                    self.index
                )));
            }
            self.pace = (self.history.events, now);
        }
        Ok(())
    }
}
