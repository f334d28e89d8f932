//! The end that a run is given.

/// When a run ends.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Until {
    /// Each replica at this time.
    Time(f64),
    /// Each replica after this many events.
    Events(u64),
    /// All replicas at one time, once their mean C_b is below 0.05.
    Relaxed,
}

impl Until {
    /// As it is written for `facil simulate`.
    pub(crate) fn flag(self) -> String {
        match self {
            Self::Time(time) => format!("--until {time}"),
            Self::Events(events) => format!("--events {events}"),
            Self::Relaxed => "--until relaxed".into(),
        }
    }
}
