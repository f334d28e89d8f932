//! Watching a run from another thread.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize};
use std::sync::{Arc, Mutex, PoisonError};

use facil_advice::Causes;
use facil_trace::Header;

use crate::Error;

/// Another thread's view of a run, and its means to stop it. It can serve one run after another.
///
/// ```
/// # use facil_simulate::*;
/// # use facil_trace::{Engine, Header, Writer};
/// # use facil_model::Parameters;
/// let header = Header::new(Parameters::new(4, 0.5, 1.0), Engine::Dense, 1, 0..3)?;
/// let monitor = Monitor::default();
/// monitor.stop.store(true, std::sync::atomic::Ordering::Relaxed);
/// let outcome = Simulation::new(header, Until::Events(1_000_000))?.run(Writer::stream("nowhere", std::io::sink()), &monitor)?;
/// assert!(!outcome.finished);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Monitor {
    /// Set it to stop the run within a moment. The trace can then be continued. Clear it before the next run.
    pub stop: Arc<AtomicBool>,
    /// The events so far. A run starts it from zero, unless another is still going.
    pub events: AtomicU64,
    /// The current guess at the events of the whole run.
    pub expected: AtomicU64,
    /// Whether that guess is good to about a factor of two.
    pub is_expectation_sound: AtomicBool,
    /// Those of the events that were drawn, and not read from a trace.
    pub drawn: AtomicU64,
    /// The bytes that the run has added to its trace.
    pub bytes: AtomicU64,
    /// What the runs have to say beside their outcome.
    #[doc(hidden)]
    pub warnings: Mutex<Vec<String>>,
    runs: AtomicUsize,
    /// Whether `stop` ended the last run.
    obeyed: AtomicBool,
}

/// A guess at the events of one state point.
#[derive(Clone, Copy)]
pub(crate) struct Guess {
    pub events: f64,
    pub is_sound: bool,
}

/// A warning about one state point.
struct Note {
    /// The state point's place in the sweep, and its name.
    place: usize,
    state_point: String,
    text: String,
}

/// One run's use of a [`Monitor`].
pub(crate) struct Watch<'a> {
    monitor: &'a Monitor,
    events: AtomicU64,
    /// For each state point.
    guesses: Mutex<Vec<Guess>>,
    failed: AtomicBool,
    notes: Mutex<Vec<Note>>,
}

fn publish(monitor: &Monitor, guesses: &[Guess]) {
    monitor.expected.store(guesses.iter().map(|guess| guess.events).sum::<f64>() as u64, Relaxed);
    monitor.is_expectation_sound.store(guesses.iter().all(|guess| guess.is_sound), Relaxed);
}

impl<'a> Watch<'a> {
    pub fn begin(monitor: &'a Monitor, guesses: Vec<Guess>) -> Result<Self, Error> {
        if monitor.obeyed.load(Relaxed) && monitor.stop.load(Relaxed) {
            return Err(Error::Misuse("the monitor's stop is still set from an earlier run; clear it first"));
        }
        if monitor.runs.fetch_add(1, Relaxed) == 0 {
            for count in [&monitor.events, &monitor.drawn, &monitor.bytes] {
                count.store(0, Relaxed);
            }
        }
        publish(monitor, &guesses);
        Ok(Self {
            monitor,
            events: AtomicU64::new(0),
            guesses: Mutex::new(guesses),
            failed: AtomicBool::new(false),
            notes: Mutex::default(),
        })
    }

    pub fn add_drawn(&self, count: u64) {
        self.add_known(count);
        self.monitor.drawn.fetch_add(count, Relaxed);
    }

    pub fn add_bytes(&self, count: u64) {
        self.monitor.bytes.fetch_add(count, Relaxed);
    }

    pub fn add_known(&self, count: u64) {
        self.events.fetch_add(count, Relaxed);
        self.monitor.events.fetch_add(count, Relaxed);
    }

    pub fn events(&self) -> u64 {
        self.events.load(Relaxed)
    }

    /// Revises the guess for the state point at this `place`.
    pub fn expect(&self, place: usize, guess: Guess) {
        let mut guesses = self.guesses.lock().unwrap_or_else(PoisonError::into_inner);
        guesses[place] = guess;
        publish(self.monitor, &guesses);
    }

    /// Adds a warning about the run at this `place` of the sweep.
    pub fn warn(&self, place: usize, run: &Header, text: String) {
        let note = Note { place, state_point: run.state_point(), text };
        self.notes.lock().unwrap_or_else(PoisonError::into_inner).push(note);
    }

    /// Hands the monitor one warning for each cause, in the order of the sweep and not in that of the threads.
    fn publish_warnings(&mut self) {
        let notes = self.notes.get_mut().unwrap_or_else(PoisonError::into_inner);
        notes.sort_by_key(|note| note.place);
        let mut causes = Causes::default();
        let mut warnings = self.monitor.warnings.lock().unwrap_or_else(PoisonError::into_inner);
        for note in notes {
            causes.warn(&mut warnings, &note.state_point, "", &note.text);
        }
    }

    /// Stops every state point, as their trace has failed.
    pub fn fail(&self) {
        self.failed.store(true, Relaxed);
    }

    pub fn is_stopped(&self) -> bool {
        self.monitor.stop.load(Relaxed) || self.failed.load(Relaxed)
    }
}

impl Drop for Watch<'_> {
    fn drop(&mut self) {
        self.publish_warnings();
        self.monitor.obeyed.store(self.monitor.stop.load(Relaxed), Relaxed);
        self.monitor.runs.fetch_sub(1, Relaxed);
    }
}
