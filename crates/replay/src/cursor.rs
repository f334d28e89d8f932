//! Following one replica through its events, and stopping at the scheduled times.

use std::sync::Arc;

use facil_elastic::{Fields, LastFields, Medium};
use facil_model::{Clock, Configuration, Event, Parameters};
use facil_trace::KeptTimes;
use facil_trace::internal::{Changes, is_same_time};
use num_complex::Complex64;

use crate::Options;
use crate::schedule::Schedule;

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
    pub fn fields(&self, medium: &Medium, last_fields: &mut LastFields) -> Fields {
        medium.change(self.base.as_deref(), &self.configuration, last_fields)
    }
}

pub(crate) struct Cursor {
    pub state: State,
    pub clock: Clock,
    /// The marks passed so far.
    pub marks: usize,
    /// The time of the next stop: the origin at first, then each mark.
    stop: f64,
    /// In a thinned trace, the time of the last changes.
    stored: f64,
}

impl Cursor {
    pub fn new(parameters: &Parameters, schedule: &Schedule) -> Self {
        let lattice = parameters.lattice();
        let state =
            State { configuration: Configuration::empty(lattice), visited: vec![false; lattice.sites()], base: None };
        let mut cursor = Self { state, clock: Clock::new(parameters), marks: 0, stop: 0.0, stored: 0.0 };
        cursor.aim(schedule);
        cursor
    }

    /// Takes its next stop from `schedule`, which may have gained later marks.
    pub fn aim(&mut self, schedule: &Schedule) {
        self.stop = schedule.origin + if self.is_before_origin(schedule) { 0.0 } else { schedule.lag(self.marks) };
    }

    fn is_before_origin(&self, schedule: &Schedule) -> bool {
        schedule.origin > 0.0 && self.state.base.is_none()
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
        let mut clock = self.clock;
        let mut fitted = true;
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

    /// As [`follow`](Self::follow), for the `changes` of a trace that has kept these times. Returns
    /// whether it did hold the kept ones.
    #[must_use]
    pub fn jump(
        &mut self,
        changes: &Changes,
        keep: &KeptTimes,
        schedule: &Schedule,
        mut look: impl FnMut(&State),
    ) -> bool {
        loop {
            let kept = keep.matching(self.stop);
            if kept
                .map_or(changes.time < self.stop || is_same_time(changes.time, self.stop), |kept| changes.time <= kept)
            {
                break;
            } else if kept.is_some_and(|kept| kept != self.stored) {
                return false;
            }
            self.halt(schedule, &mut look);
        }
        for &(site, excitation) in &changes.touched {
            self.state.visited[site as usize] = true;
            self.state.configuration.set(site as usize, excitation);
        }
        self.stored = changes.time;
        true
    }

    /// After the last event, goes on until `count` marks are passed.
    pub fn finish(&mut self, count: usize, schedule: &Schedule, mut look: impl FnMut(&State)) {
        while self.marks < count {
            self.halt(schedule, &mut look);
        }
    }

    #[cold]
    fn halt(&mut self, schedule: &Schedule, look: &mut impl FnMut(&State)) {
        if self.is_before_origin(schedule) {
            self.state.base = Some(Arc::new(self.state.configuration.clone()));
            self.state.visited.fill(false);
        } else {
            look(&self.state);
            self.marks += 1;
        }
        self.aim(schedule);
    }
}
