//! Following a run: its progress and its disk.

use std::collections::VecDeque;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use facil_simulate::Monitor;

use crate::disk::Disk;
use crate::progress::{Notice, Progress};

const TICK: Duration = Duration::from_millis(250);
/// Rates are taken over this many ticks.
const WINDOW: usize = 80;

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
