//! Writing a replica at its kept times and its goals alone.
//!
//! A thinned trace holds no events. For each stretch between two *stops*, which are the kept times and the run's ends,
//! it holds [`Changes`]: the net effect of the stretch, and all that the engine needs to go on from its end. The events
//! are those of a full run with the same seed, since a stop draws no random number. An event that is drawn and lies
//! past a stop is kept for the next stretch.
//!
//! Changes come in two kinds. *Stored* ones end on a stop, and are there for good. *Saved* ones end wherever the replica
//! was a second ago, and are written over as it goes on; they spare a killed run from repeating a long stretch.
//!
//! On resuming or reusing, a replica takes a *shortcut* wherever changes of either kind start at its present event and
//! end no later than its next stop. Where none do, it *travels*: it takes the events one by one, from a full trace or
//! from the engine. Both lead to the same [`History`], so the choice changes only the speed.

use std::time::Instant;

use facil_trace::internal::Changes;
use facil_trace::{KeptTimes, Track};

use super::{EventSource, Extent, PATIENCE, RunContext};
use crate::Error;
use crate::history::{Goal, History};
use crate::markov::Status;

/// The replica in a thinned trace, with the first of its changes that may still be of use.
struct Stored {
    track: Track,
    next: Option<Changes>,
}

pub(super) struct Thinned {
    keep: KeptTimes,
    /// The time up to which the history is known.
    reached: f64,
    written: Extent,
    stored: Vec<Stored>,
    saved: Vec<Changes>,
}

impl Thinned {
    pub fn new(keep: KeptTimes, written: Extent, mut tracks: Vec<Track>) -> Self {
        let saved = tracks.iter_mut().filter_map(Track::take_saved).collect();
        let stored = tracks.into_iter().map(|track| Stored { track, next: None }).collect();
        Self { keep, reached: 0.0, written, stored, saved }
    }

    pub fn advance(&mut self, source: &mut EventSource, run: &RunContext, goal: Goal) -> Result<Status, Error> {
        let mut status = Status::Arrived;
        while self.reached < goal.time && source.history.events < goal.events && !run.is_stopped() {
            let kept = self.keep.time(self.keep.count_until(self.reached));
            let other = run.other_times.get(run.other_times.partition_point(|&time| time <= self.reached));
            let mut stop = Goal { time: other.map_or(kept, |&other| other.min(kept)).min(goal.time), ..goal };
            // New changes have to start where the output ends.
            if self.here(source) < self.written {
                stop = Goal { time: stop.time.min(self.written.time), events: stop.events.min(self.written.events) };
            }
            if let Some(changes) = self.shortcut(&source.history, stop, goal)? {
                source.jump(run, &changes);
                self.reached = changes.time;
            } else {
                status = self.travel(source, run, stop, goal)?;
                if status == Status::Going {
                    break;
                }
                let ends_early =
                    source.history.events >= goal.events || status == Status::Frozen && goal.time.is_infinite();
                self.reached = if ends_early { self.reached.max(source.history.clock.time()) } else { stop.time };
                if ends_early {
                    self.store(source, run)?;
                    break;
                }
            }
            if self.reached == stop.time || source.history.events >= goal.events {
                self.store(source, run)?;
            }
        }
        Ok(status)
    }

    fn here(&self, source: &EventSource) -> Extent {
        Extent { events: source.history.events, time: self.reached }
    }

    /// Stored or saved changes that lead from `history` to the `stop`, or towards it.
    fn shortcut(&mut self, history: &History, stop: Goal, goal: Goal) -> Result<Option<Changes>, Error> {
        let is_past = |changes: &Changes| {
            changes.first < history.events || (changes.events, changes.time) <= (history.events, self.reached)
        };
        // A run to a number of events ends at the time of the last.
        let leads_on = |changes: &Changes| {
            changes.first == history.events
                && changes.time <= stop.time
                && changes.events <= stop.events
                && (changes.events < goal.events || changes.time == history.clock.with_parts(changes.clock).time())
        };
        for stored in &mut self.stored {
            while stored.next.as_ref().is_none_or(is_past) {
                stored.next = stored.track.next_changes()?;
                if stored.next.is_none() {
                    break;
                }
            }
            if let Some(changes) = stored.next.take_if(|changes| leads_on(changes)) {
                return Ok(Some(changes));
            }
        }
        self.saved.retain(|changes| !is_past(changes));
        let found = self.saved.iter().position(|changes| leads_on(changes) && changes.time < stop.time);
        Ok(found.map(|found| self.saved.swap_remove(found)))
    }

    /// Takes the events up to `stop`, and saves the work now and then. It is still going if it was told to stop.
    fn travel(&mut self, source: &mut EventSource, run: &RunContext, stop: Goal, goal: Goal) -> Result<Status, Error> {
        let mut saved = Instant::now();
        let mut events = Vec::new();
        loop {
            events.clear();
            let status = source.step(run, stop, &mut events)?;
            if status != Status::Going {
                return Ok(status);
            }
            let is_stopped = run.is_stopped();
            if (is_stopped || saved.elapsed() > PATIENCE) && self.here(source) > self.written {
                let changes =
                    source.history.changes(self.written.events, self.reached.max(source.history.clock.time()));
                run.write(|writer| writer.save(source.index, &changes))?;
                saved = Instant::now();
            }
            if is_stopped {
                return Ok(status);
            }
            source.check_pace(run, goal.time)?;
        }
    }

    /// Writes the changes up to here, unless the output has them.
    fn store(&mut self, source: &mut EventSource, run: &RunContext) -> Result<(), Error> {
        let here = self.here(source);
        if here > self.written {
            let changes = source.history.changes(self.written.events, self.reached);
            run.write(|writer| writer.append_changes(source.index, &changes))?;
            self.written = here;
        }
        if here == self.written {
            source.history.forget_touched();
        }
        Ok(())
    }
}
