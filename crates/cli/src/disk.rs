//! Warning early that a trace will not fit on its disk.

use std::fs::File;

use facil_advice::flags::KEEP;
use facil_memory::Bytes;
use indicatif::HumanDuration;

use crate::progress::Progress;

/// A run's rate of writing is trusted after this many seconds.
const SETTLED: f64 = 5.0;
/// A run may take this many times the bytes that were foreseen, before its end counts as unknown.
const OVERRUN: f64 = 3.0;
/// A thinned trace grows ever more slowly, so its present rate is carried on for only this many seconds.
const THINNED_HORIZON: f64 = 600.0;

/// The disk that a trace goes to.
pub struct Disk {
    /// `None` once it has warned, and for a pipe.
    file: Option<File>,
    advice: String,
    /// For how many seconds the trace may go on growing at its present rate.
    horizon: f64,
    /// The size that the trace was foreseen to reach.
    foreseen: f64,
}

impl Disk {
    pub fn of(file: Option<File>, is_thinned: bool, foreseen: f64) -> Self {
        let advice = if is_thinned {
            format!("give {KEEP} fewer times")
        } else {
            format!("{} stores only what replay needs at its default times", KEEP.says("default"))
        };
        let horizon = if is_thinned { THINNED_HORIZON } else { f64::INFINITY };
        Self {
            file: file.filter(|file| file.metadata().is_ok_and(|metadata| metadata.is_file())),
            advice,
            horizon,
            foreseen,
        }
    }

    fn free_bytes(&self) -> Option<f64> {
        let space = rustix::fs::fstatvfs(self.file.as_ref()?).ok().filter(|space| space.f_blocks > 0)?;
        Some(space.f_bavail as f64 * space.f_frsize as f64)
    }

    /// The warning, if so many more `bytes` will not fit.
    pub fn check(&mut self, bytes: f64) -> Option<String> {
        let free = self.free_bytes().filter(|&free| bytes > free)?;
        self.file = None;
        Some(format!(
            "the trace needs about {} more, but its disk has {} free; {}",
            Bytes(bytes),
            Bytes(free),
            self.advice
        ))
    }

    /// The same for a run that is under way.
    pub fn check_under_way(&mut self, progress: &Progress) -> Option<String> {
        if progress.seconds < SETTLED {
            return None;
        } else if let Some(seconds) = progress.seconds_left {
            return self.check(seconds.min(self.horizon) * progress.bytes_a_second);
        }
        // With no end in sight, it is time to warn when a few times the work so far would fill the disk.
        let is_near = |seconds: &f64| *seconds < (OVERRUN * progress.seconds).min(self.horizon);
        let has_overrun = progress.bytes > OVERRUN * self.foreseen;
        let lasts =
            Some(self.free_bytes()? / progress.bytes_a_second).filter(|seconds| has_overrun && is_near(seconds))?;
        self.file = None;
        Some(format!(
            "the end of this run cannot be foreseen yet, and at {} a second it fills the disk in {}; {}",
            Bytes(progress.bytes_a_second),
            HumanDuration(std::time::Duration::from_secs_f64(lasts)),
            self.advice
        ))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const DAY: f64 = 86_400.0;

    /// For a run that has taken an hour and written a gigabyte.
    fn warns(is_thinned: bool, foreseen: f64, fills_in: f64, seconds_left: Option<f64>) -> bool {
        let mut disk = Disk::of(tempfile::tempfile().ok(), is_thinned, foreseen);
        let bytes_a_second = disk.free_bytes().unwrap() / fills_in;
        let progress = Progress { seconds: 3600.0, bytes: 1e9, bytes_a_second, seconds_left, ..Progress::default() };
        disk.check_under_way(&progress).is_some()
    }

    #[test]
    fn the_early_rate_of_a_thinned_run_is_not_carried_on_for_hours() {
        for seconds_left in [None, Some(DAY)] {
            assert!(warns(false, 0.0, 7200.0, seconds_left));
            assert!(!warns(true, 0.0, 7200.0, seconds_left));
            assert!(warns(true, 0.0, 60.0, seconds_left));
        }
        assert!(!warns(false, 0.0, 60.0, Some(10.0)));
    }

    #[test]
    fn a_run_that_keeps_to_its_forecast_or_has_ample_room_gets_no_warning() {
        assert!(!warns(false, 8e8, 7200.0, None));
        assert!(!warns(false, 0.0, DAY / 2.0, None));
    }
}
