//! Where a run ends, given what was asked for and what its trace already holds.

use facil_advice::flags::TIMES;
use facil_trace::{Track, Until};

use crate::history::Goal;

/// What a trace says of the end of one of its runs.
#[derive(Clone, Copy, Default)]
pub(crate) struct OwnEnd {
    /// The end that it was last given. Only a thinned run records that.
    pub recorded: Option<Until>,
    /// The latest time and the most events of any replica.
    pub furthest: f64,
    pub most_events: u64,
    pub is_cut: bool,
}

impl OwnEnd {
    pub fn of<'a>(tracks: impl IntoIterator<Item = &'a Track>) -> Self {
        tracks.into_iter().fold(Self::default(), |end, track| Self {
            recorded: track.header().until,
            furthest: end.furthest.max(track.progress().reached),
            most_events: end.most_events.max(track.progress().events),
            is_cut: end.is_cut || !track.progress().whole,
        })
    }
}

/// The end of a run: `until`, and then on to `least` if that is further.
#[derive(Clone, Copy)]
pub(crate) struct End {
    pub until: Until,
    /// Every replica reaches this time, and has this many events.
    pub least: Goal,
    /// Whether the trace was cut short, and neither it nor the user has said where it was to end.
    pub is_assumed: bool,
}

impl End {
    pub fn new(until: Until) -> Self {
        Self { until, least: Goal { time: 0.0, events: 0 }, is_assumed: false }
    }

    /// For an end that the user gave. Replicas that relax still end together, so none ends before another has.
    pub fn given(until: Until, own: OwnEnd) -> Self {
        let time = if until.relaxation_times().is_some() { own.furthest } else { 0.0 };
        Self { least: Goal { time, events: 0 }, ..Self::new(until) }
    }

    /// For a `usual` end that the user left unsaid. The run never ends before the trace's own end.
    pub fn left_open(usual: Until, own: OwnEnd) -> Self {
        let time_of = |until| if let Some(Until::Time(time)) = until { time } else { 0.0 };
        let time = own.furthest.max(time_of(Some(usual))).max(time_of(own.recorded));
        let events = if let Some(Until::Events(events)) = own.recorded { events } else { 0 };
        let relaxing = own.recorded.into_iter().chain([usual]).find(|until| until.relaxation_times().is_some());
        let until = relaxing.unwrap_or(Until::Time(time));
        Self { until, least: Goal { time, events }, is_assumed: own.is_cut && own.recorded.is_none() }
    }

    /// What a thinned trace records, so that the next run to be left open finds the same end.
    pub fn record(self, own: OwnEnd) -> Until {
        match (self.until, own.recorded) {
            (_, Some(Until::Events(events))) if self.least.events > 0 => Until::Events(events),
            (Until::Relaxed, Some(Until::Time(time))) if self.least.time >= time => Until::Time(time),
            _ => self.until,
        }
    }

    /// A warning if the trace is already past an end that the user gave.
    pub fn if_passed(self, own: OwnEnd) -> Option<String> {
        let flag = self.until.flag();
        let reached = match self.until {
            Until::Time(time) if time < own.furthest => format!("t = {}", own.furthest),
            Until::Events(events) if events < own.most_events => format!("{} events", own.most_events),
            _ => return None,
        };
        Some(format!(
            "the trace has already reached {reached}, and {flag} does not shorten it; ask replay for earlier {TIMES}"
        ))
    }
}
