//! Following one replica through its events, and stopping at the scheduled times.

use std::sync::Arc;

use facil_elastic::{Fields, Medium, Recall};
use facil_model::{Clock, Configuration, Event, Parameters};
use num_complex::Complex64;

use crate::Options;
use crate::times::Schedule;

/// The lattice at one time.
#[derive(Clone, PartialEq)]
pub(crate) struct State {
    pub configuration: Configuration,
    /// The sites that have had an event since the origin.
    pub visited: Vec<bool>,
    /// The excitations at the origin, if that is not time zero.
    base: Option<Arc<Configuration>>,
}

impl State {
    /// The change of m since the origin, on each site where there is one.
    pub fn sources(&self) -> Vec<(usize, Complex64)> {
        match &self.base {
            Some(base) => self.configuration.moments_since(base),
            None => self.configuration.excitations().map(|(site, orientation)| (site, orientation.moment())).collect(),
        }
    }

    /// u and θ since the origin.
    pub fn fields(&self, medium: &Medium, recall: &mut Recall) -> Fields {
        medium.change(self.base.as_deref(), &self.configuration, recall)
    }
}

pub(crate) struct Cursor {
    pub state: State,
    pub clock: Clock,
    /// The marks passed so far.
    pub marks: usize,
    /// The time of the next stop: the origin at first, then each mark.
    stop: f64,
}

impl Cursor {
    pub fn new(parameters: &Parameters, schedule: &Schedule) -> Self {
        let lattice = parameters.lattice();
        let state =
            State { configuration: Configuration::empty(lattice), visited: vec![false; lattice.sites()], base: None };
        let stop = if schedule.origin > 0.0 { schedule.origin } else { schedule.lag(0) };
        Self { state, clock: Clock::new(parameters), marks: 0, stop }
    }

    /// Roughly the memory of one.
    pub fn bytes(parameters: &Parameters, options: &Options) -> usize {
        parameters.lattice().sites() * if options.origin > 0.0 { 5 } else { 3 } + 2 * size_of::<Self>()
    }

    /// Whether every mark has been passed.
    pub fn is_done(&self) -> bool {
        self.stop == f64::INFINITY
    }

    /// Carries out `events`, and shows `look` the state at each mark on the way. An event at the
    /// very time of a mark comes before it. Returns whether all events fitted.
    #[must_use]
    pub fn follow(
        &mut self,
        events: impl Iterator<Item = Event>,
        schedule: &Schedule,
        mut look: impl FnMut(&State),
    ) -> bool {
        let (mut clock, mut fitted) = (self.clock, true);
        for event in events {
            clock = clock.after(event);
            while clock.time() > self.stop {
                self.halt(schedule, &mut look);
            }
            self.state.visited[event.site()] = true;
            fitted &= self.state.configuration.apply(event);
        }
        self.clock = clock;
        fitted
    }

    /// After the last event, goes on until `count` marks are passed.
    pub fn finish(&mut self, count: usize, schedule: &Schedule, mut look: impl FnMut(&State)) {
        while self.marks < count {
            self.halt(schedule, &mut look);
        }
    }

    #[cold]
    fn halt(&mut self, schedule: &Schedule, look: &mut impl FnMut(&State)) {
        if schedule.origin > 0.0 && self.state.base.is_none() {
            self.state.base = Some(Arc::new(self.state.configuration.clone()));
            self.state.visited.fill(false);
        } else {
            look(&self.state);
            self.marks += 1;
        }
        self.stop = schedule.origin + schedule.lag(self.marks);
    }
}
