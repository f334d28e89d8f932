//! Watching a run from another thread.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize};

use crate::Error;

/// Another thread's view of a run, and its means to stop it. It can serve one run after another.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Monitor {
    /// Set it to stop the run within a moment. The trace can then be continued. Clear it before the next run.
    pub stop: Arc<AtomicBool>,
    /// The events so far. A run starts it from zero, unless another is still going.
    pub events: AtomicU64,
    /// The current guess at the events of the whole run.
    pub expected: AtomicU64,
    runs: AtomicUsize,
    /// Whether `stop` ended the last run.
    obeyed: AtomicBool,
}

/// One run's use of a [`Monitor`].
pub(crate) struct Watch<'a> {
    monitor: &'a Monitor,
    events: AtomicU64,
    failed: AtomicBool,
}

impl<'a> Watch<'a> {
    pub fn begin(monitor: &'a Monitor) -> Result<Self, Error> {
        if monitor.obeyed.load(Relaxed) && monitor.stop.load(Relaxed) {
            return Err(Error::Misuse("the monitor's stop is still set from an earlier run; clear it first"));
        }
        if monitor.runs.fetch_add(1, Relaxed) == 0 {
            monitor.events.store(0, Relaxed);
        }
        Ok(Self { monitor, events: AtomicU64::new(0), failed: AtomicBool::new(false) })
    }

    pub fn add_events(&self, count: u64) {
        self.events.fetch_add(count, Relaxed);
        self.monitor.events.fetch_add(count, Relaxed);
    }

    pub fn events(&self) -> u64 {
        self.events.load(Relaxed)
    }

    pub fn expect(&self, events: f64) {
        self.monitor.expected.store(events as u64, Relaxed);
    }

    /// Stops the other replicas, as one has failed.
    pub fn fail(&self) {
        self.failed.store(true, Relaxed);
    }

    pub fn is_stopped(&self) -> bool {
        self.monitor.stop.load(Relaxed) || self.failed.load(Relaxed)
    }
}

impl Drop for Watch<'_> {
    fn drop(&mut self) {
        self.monitor.obeyed.store(self.monitor.stop.load(Relaxed), Relaxed);
        self.monitor.runs.fetch_sub(1, Relaxed);
    }
}
