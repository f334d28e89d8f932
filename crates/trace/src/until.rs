//! The end that a run is given.

use facil_advice::Flag;
use facil_advice::flags::{EVENTS, UNTIL};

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
    /// The option that gives it.
    #[doc(hidden)]
    pub fn flag(self) -> Flag {
        match self {
            Self::Time(time) => UNTIL.is(time),
            Self::Events(events) => EVENTS.is(events),
            Self::Relaxed => UNTIL.says("relaxed"),
        }
    }
}
