//! Following a run: its progress and its disk.

use std::collections::VecDeque;
use std::fmt;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use facil_memory::Bytes;
use facil_simulate::Monitor;
use indicatif::HumanDuration;

use crate::disk::Disk;

const TICK: Duration = Duration::from_millis(250);
/// Rates are taken over this many ticks.
const WINDOW: usize = 80;

/// How a run stands.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Progress {
    /// The time since it started.
    pub seconds: f64,
    /// The events so far, over all replicas.
    pub events: f64,
    /// The size of the trace.
    pub bytes: f64,
    /// The recent rate of new events.
    pub events_a_second: f64,
    /// The recent rate of writing.
    pub bytes_a_second: f64,
    /// `None` while there is no sound guess.
    pub seconds_left: Option<f64>,
}

/// What a run says while it is going.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Notice<'a> {
    /// It comes four times a second.
    Progress(&'a Progress),
    /// Something to act on, such as a disk that will not hold the trace.
    Warning(&'a str),
}

/// A count to two or three digits, with a metric prefix.
fn short(count: f64) -> String {
    Bytes(count).to_string().trim_end_matches("bytes").trim_end_matches('B').replace(' ', "")
}

impl fmt::Display for Progress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} events, {}/s, {}, ", short(self.events), short(self.events_a_second), Bytes(self.bytes))?;
        match self.seconds_left.and_then(|seconds| Duration::try_from_secs_f64(seconds.min(1e11)).ok()) {
            Some(left) => write!(f, "about {} left", HumanDuration(left)),
            None => f.write_str("time left not yet known"),
        }
    }
}

/// The seconds, the drawn events and the added bytes at the last ticks.
struct Recent(VecDeque<[f64; 3]>);

impl Recent {
    fn progress(&mut self, monitor: &Monitor, seconds: f64, earlier_bytes: u64) -> Progress {
        let now = [seconds, monitor.drawn.load(Relaxed) as f64, monitor.bytes.load(Relaxed) as f64];
        if self.0.len() == WINDOW {
            self.0.pop_front();
        }
        self.0.push_back(now);
        let rate = |which: usize| (now[which] - self.0[0][which]) / (seconds - self.0[0][0]);
        let events = monitor.events.load(Relaxed) as f64;
        let left = monitor.expected.load(Relaxed) as f64 - events;
        let is_sound = monitor.is_expectation_sound.load(Relaxed) && left > 0.0 && rate(1) > 0.0;
        Progress {
            seconds,
            events,
            bytes: now[2] + earlier_bytes as f64,
            events_a_second: rate(1),
            bytes_a_second: rate(2),
            seconds_left: is_sound.then(|| left / rate(1)),
        }
    }
}

/// Does `work` while another thread follows `monitor`. The trace has `earlier_bytes` from before.
pub(crate) fn watch<T>(
    monitor: &Monitor,
    mut disk: Disk,
    earlier_bytes: u64,
    tell: &(impl Fn(Notice) + Sync),
    work: impl FnOnce() -> T,
) -> T {
    let start = Instant::now();
    let (working, done) = mpsc::channel::<()>();
    std::thread::scope(|scope| {
        let follow = move || {
            let mut recent = Recent([[0.0; 3]].into());
            while done.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
                let progress = recent.progress(monitor, start.elapsed().as_secs_f64(), earlier_bytes);
                if let Some(warning) = disk.check_under_way(&progress) {
                    tell(Notice::Warning(&warning));
                }
                tell(Notice::Progress(&progress));
            }
        };
        // A run can do without it, if no thread is to be had.
        let _ = std::thread::Builder::new().stack_size(1 << 18).spawn_scoped(scope, follow);
        let _working = working;
        work()
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_time_left_comes_from_drawn_events_and_only_with_a_sound_guess() {
        let monitor = Monitor::default();
        monitor.events.store(90_000_000, Relaxed);
        monitor.drawn.store(20_000_000, Relaxed);
        monitor.bytes.store(160_000_000, Relaxed);
        monitor.expected.store(690_000_000, Relaxed);
        let line = || Recent([[0.0; 3]].into()).progress(&monitor, 10.0, 560_000_000).to_string();
        assert_eq!(line(), "90M events, 2.0M/s, 720 MB, time left not yet known");
        monitor.is_expectation_sound.store(true, Relaxed);
        assert_eq!(line(), "90M events, 2.0M/s, 720 MB, about 5 minutes left");
    }
}
