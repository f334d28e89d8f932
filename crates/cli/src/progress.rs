//! What a run says while it is going.

use std::fmt;
use std::time::Duration;

use facil_memory::Bytes;
use indicatif::HumanDuration;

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
