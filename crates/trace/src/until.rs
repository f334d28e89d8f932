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
    /// All replicas at this multiple, from 1 up, of the time at which [`Relaxed`](Self::Relaxed) would end them.
    TimesRelaxed(f64),
}

impl Until {
    /// The option that gives it.
    #[doc(hidden)]
    pub fn flag(self) -> Flag {
        match self {
            Self::Time(time) => UNTIL.is(time),
            Self::Events(events) => EVENTS.is(events),
            Self::Relaxed => UNTIL.says("relaxed"),
            Self::TimesRelaxed(multiple) => UNTIL.says(format!("{multiple}relaxed")),
        }
    }

    /// If the end follows from the time of relaxation, the multiple of that time.
    #[doc(hidden)]
    pub fn relaxation_times(self) -> Option<f64> {
        match self {
            Self::Relaxed => Some(1.0),
            Self::TimesRelaxed(multiple) => Some(multiple),
            Self::Time(_) | Self::Events(_) => None,
        }
    }
}
