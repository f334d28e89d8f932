//! Taking the replicas of one state point to their end, on all threads.

use std::sync::{Mutex, PoisonError};
use std::time::Instant;

use facil_advice::flags::UNTIL;
use rayon::prelude::*;

use crate::Error;
use crate::end::End;
use crate::forecast::estimate::growth_of_events;
use crate::history::Goal;
use crate::memory::ENGINE_MEMORY;
use crate::monitor::Guess;
use crate::relaxation::{Finding, RELAXED, RelaxationTest};
use crate::replica::{PATIENCE, Replica, RunContext};

/// So many finished replicas say how long the others will take.
const REPLICAS_FOR_A_GUESS: f64 = 4.0;

/// The most replicas that a thread takes at once: few enough that all threads finish together.
fn share(replicas: usize) -> usize {
    (replicas / (64 * rayon::current_num_threads())).clamp(1, 16)
}

/// Advances a replica; if it fails, the others stop too.
fn advance(replica: &mut Replica, run: &RunContext, goal: Goal, write: bool) -> Result<(), Error> {
    let result = replica.advance(run, goal).and_then(|()| if write { replica.write(run) } else { Ok(()) });
    result.inspect_err(|error| run.fail(error))
}

/// Takes a replica that has reached the `time` on to the `least` time and events, and writes it.
fn finish(replica: &mut Replica, run: &RunContext, time: f64, least: Goal) -> Result<(), Error> {
    if least.time > time {
        advance(replica, run, Goal { time: least.time, events: u64::MAX }, false)?;
    }
    if least.events > replica.history().events {
        advance(replica, run, Goal { time: f64::INFINITY, events: least.events }, false)?;
    }
    replica.write(run).inspect_err(|error| run.fail(error))
}

/// Takes each replica to the goal, shows it to `arrived`, and lets go of it. Once the run is stopped, no more are set
/// up. Returns how many froze.
pub(crate) fn run_to(
    replicas: impl IndexedParallelIterator<Item = Option<Result<Replica, Error>>>,
    run: &RunContext,
    goal: Goal,
    least: Goal,
    guess: Guess,
    arrived: impl Fn(&Replica) + Sync,
) -> Result<u64, Error> {
    let count = replicas.len();
    let done = Mutex::new((0.0, 0.0));
    let complete = |replica: Option<Result<Replica, Error>>| {
        let Some(mut replica) = replica.transpose()? else { return Ok(0) };
        advance(&mut replica, run, goal, false)?;
        finish(&mut replica, run, goal.time, least)?;
        arrived(&replica);
        let mut done = done.lock().unwrap_or_else(PoisonError::into_inner);
        *done = (done.0 + 1.0, done.1 + replica.history().events as f64);
        let is_sound = done.0 >= REPLICAS_FOR_A_GUESS.min(count as f64);
        if is_sound || !guess.is_sound {
            run.watch.expect(run.place, Guess { events: done.1 / done.0 * count as f64, is_sound });
        }
        Ok(u64::from(replica.frozen))
    };
    replicas.with_max_len(share(count)).map(complete).sum()
}

/// Takes all replicas through a series of times until they have relaxed, and then on to the `end`'s multiple of that time.
/// Returns how many froze.
pub(crate) fn relax(replicas: &mut [Replica], run: &RunContext, end: End, guess: Guess) -> Result<u64, Error> {
    let mut relaxation = RelaxationTest::new(run.header);
    let awake = (ENGINE_MEMORY / run.setup.costs.sampler_bytes).max(rayon::current_num_threads());
    let share = share(replicas.len());
    let multiple = end.until.relaxation_times().unwrap_or(1.0);
    let growth = growth_of_events(&run.header.parameters, multiple);
    let mut all_written = Instant::now();
    let stuck = loop {
        let goal = Goal { time: relaxation.time(), events: u64::MAX };
        let write = all_written.elapsed() > 2 * PATIENCE;
        if write {
            all_written = Instant::now();
        }
        replicas.par_iter_mut().with_max_len(share).enumerate().try_for_each(|(place, replica)| {
            advance(replica, run, goal, write).inspect(|()| {
                if place >= awake {
                    replica.rest();
                }
            })
        })?;
        if run.is_stopped() {
            break None;
        }
        let are_frozen =
            replicas.iter_mut().try_fold(true, |all, replica| Ok::<_, Error>(all && replica.is_frozen(run)?))?;
        match relaxation.look(replicas, are_frozen) {
            Finding::Going(remaining)
                if !remaining.is_near && guess.is_sound && growth * remaining.events < guess.events / 2.0 => {}
            Finding::Going(remaining) => {
                run.watch.expect(run.place, Guess { events: growth * remaining.expected, is_sound: remaining.is_near });
            }
            Finding::Stuck(cause) => break Some(cause),
            Finding::Relaxed => break None,
        }
    };
    let time = relaxation.time();
    let least = Goal { time: end.least.time.max(multiple * time), ..end.least };
    let had_other_end = end.least.time > time || replicas.iter().any(Replica::was_written_to_other_end);
    let finish = |replica: &mut Replica| finish(replica, run, time, least).map(|()| replica.rest());
    replicas.par_iter_mut().with_max_len(share).try_for_each(finish)?;
    let events = replicas.iter().map(|replica| replica.history().events as f64).sum();
    run.watch.expect(run.place, Guess { events, is_sound: true });
    let warn = |warning: String| run.watch.warn(run.place, run.header, warning);
    let last = least.time;
    if let Some(cause) = stuck {
        warn(format!("{cause}, above {RELAXED}, so the run ends at t = {last:?} and has not relaxed"));
    }
    if end.is_assumed && had_other_end && !run.is_stopped() {
        warn(format!(
            "the trace does not record the end that it was started with, so it is taken to be t = {last}, by when it has \
             relaxed and no replica had got further; for a later end, of this or any other state point, resume it again with {UNTIL}"
        ));
    }
    Ok(replicas.iter().filter(|replica| replica.frozen).count() as u64)
}
