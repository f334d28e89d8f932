//! The progress bar, which is drawn on a terminal only.

use std::io::{self, IsTerminal};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use facil_simulate::Monitor;
use indicatif::{ProgressBar, ProgressStyle};

/// Does `work` while a bar follows `monitor`.
pub fn watch<T>(monitor: &Monitor, work: impl FnOnce() -> T) -> T {
    if !io::stderr().is_terminal() {
        return work();
    }
    let style = ProgressStyle::with_template("{wide_bar} {human_pos} events, {elapsed} so far, about {eta} left");
    let bar = ProgressBar::no_length().with_style(style.expect("the template is valid"));
    let (working, done) = mpsc::channel::<()>();
    std::thread::scope(|scope| {
        scope.spawn(move || {
            while done.recv_timeout(Duration::from_millis(250)) == Err(RecvTimeoutError::Timeout) {
                let events = monitor.events.load(Relaxed);
                bar.set_length(monitor.expected.load(Relaxed).max(events + events / 20));
                bar.set_position(events);
            }
            bar.finish_and_clear();
        });
        let _working = working;
        work()
    })
}
