//! Writing every event of a replica.

use std::time::Instant;

use facil_model::Event;

use super::{EventSource, Extent, PATIENCE, RunContext};
use crate::Error;
use crate::history::Goal;
use crate::markov::Status;

/// Events are written when this many have gathered, or after [`PATIENCE`].
const BLOCK: usize = 8192;
/// Between goals, fewer events than this wait for more, so that frames take little of the trace.
pub(super) const WORTH_A_BLOCK: usize = 256;

pub(super) struct Full {
    /// The time up to which the history is known.
    reached: f64,
    written: Extent,
    unwritten: Vec<Event>,
}

impl Full {
    pub fn new(written: Extent) -> Self {
        Self { reached: 0.0, written, unwritten: Vec::new() }
    }

    pub fn advance(&mut self, source: &mut EventSource, run: &RunContext, goal: Goal) -> Result<Status, Error> {
        let mut wrote = Instant::now();
        let mut status = Status::Going;
        while !run.is_stopped() {
            let known = self.written.events.saturating_sub(source.history.events) as usize;
            status = source.step(run, goal, &mut self.unwritten)?;
            self.unwritten.drain(..known.min(self.unwritten.len()));
            let has_arrived = status != Status::Going;
            self.reached = if has_arrived && goal.time.is_finite() {
                goal.time
            } else {
                self.reached.max(source.history.clock.time())
            };
            if has_arrived {
                break;
            }
            if self.unwritten.len() >= BLOCK || wrote.elapsed() > PATIENCE {
                self.write(source.index, run)?;
                wrote = Instant::now();
            }
            source.check_pace(run, goal.time)?;
        }
        if self.unwritten.len() >= WORTH_A_BLOCK {
            self.write(source.index, run)?;
        }
        Ok(status)
    }

    pub fn write(&mut self, index: u32, run: &RunContext) -> Result<(), Error> {
        if !self.unwritten.is_empty() || self.reached > self.written.time {
            let reached = self.reached.max(self.written.time);
            run.write(|writer| writer.append(index, self.written.events, &self.unwritten, reached))?;
            self.written = Extent { events: self.written.events + self.unwritten.len() as u64, time: reached };
            self.unwritten = Vec::new();
        }
        Ok(())
    }
}
