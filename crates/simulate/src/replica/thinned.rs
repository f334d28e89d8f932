//! Writing a replica at its kept times and its goals alone.
//!
//! Stored changes hold all that the engine needs, so a replica jumps along them where it can, and
//! draws events only where it has to stop between two of them.

use std::time::Instant;

use facil_trace::{Changes, Keep, Track};

use super::{Extent, PATIENCE, Path, Run};
use crate::Error;
use crate::chain::Status;
use crate::history::{Goal, History};

/// The replica in a thinned trace, with the first of its changes that may still be of use.
struct Stored {
    track: Track,
    next: Option<Changes>,
}

pub(super) struct Thinned {
    keep: Keep,
    /// The time up to which the history is known.
    reached: f64,
    written: Extent,
    stored: Vec<Stored>,
    saved: Vec<Changes>,
}

impl Thinned {
    pub fn new(keep: Keep, written: Extent, mut tracks: Vec<Track>) -> Self {
        let saved = tracks.iter_mut().filter_map(Track::take_saved).collect();
        let stored = tracks.into_iter().map(|track| Stored { track, next: None }).collect();
        Self { keep, reached: 0.0, written, stored, saved }
    }

    pub fn advance(&mut self, path: &mut Path, run: &Run, goal: Goal) -> Result<Status, Error> {
        let mut status = Status::Arrived;
        while self.reached < goal.time && path.history.events < goal.events && !run.is_stopped() {
            let kept = self.keep.time(self.keep.count_until(self.reached));
            let other = run.other_times.get(run.other_times.partition_point(|&time| time <= self.reached));
            let mut stop = Goal { time: other.map_or(kept, |&other| other.min(kept)).min(goal.time), ..goal };
            // New changes have to start where the output ends.
            if (path.history.events, self.reached) < self.written {
                stop = Goal { time: stop.time.min(self.written.1), events: stop.events.min(self.written.0) };
            }
            if let Some(changes) = self.shortcut(&path.history, stop, goal)? {
                path.jump(run, &changes);
                self.reached = changes.time;
            } else {
                status = self.travel(path, run, stop, goal)?;
                if status == Status::Going {
                    break;
                }
                let ends_early =
                    path.history.events >= goal.events || status == Status::Frozen && goal.time.is_infinite();
                self.reached = if ends_early { self.reached.max(path.history.clock.time()) } else { stop.time };
                if ends_early {
                    self.store(path, run)?;
                    break;
                }
            }
            if self.reached == stop.time || path.history.events >= goal.events {
                self.store(path, run)?;
            }
        }
        Ok(status)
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
    fn travel(&mut self, path: &mut Path, run: &Run, stop: Goal, goal: Goal) -> Result<Status, Error> {
        let mut saved = Instant::now();
        let mut events = Vec::new();
        loop {
            events.clear();
            let status = path.step(run, stop, &mut events)?;
            if status != Status::Going {
                return Ok(status);
            }
            let is_stopped = run.is_stopped();
            if (is_stopped || saved.elapsed() > PATIENCE) && (path.history.events, self.reached) > self.written {
                let changes = path.history.changes(self.written.0, self.reached.max(path.history.clock.time()));
                run.write(|writer| writer.save(path.index, &changes))?;
                saved = Instant::now();
            }
            if is_stopped {
                return Ok(status);
            }
            path.check_pace(goal.time)?;
        }
    }

    /// Writes the changes up to here, unless the output has them.
    fn store(&mut self, path: &mut Path, run: &Run) -> Result<(), Error> {
        let here = (path.history.events, self.reached);
        if here > self.written {
            let changes = path.history.changes(self.written.0, self.reached);
            run.write(|writer| writer.append_changes(path.index, &changes))?;
            self.written = here;
        }
        if here == self.written {
            path.history.forget_touched();
        }
        Ok(())
    }
}
