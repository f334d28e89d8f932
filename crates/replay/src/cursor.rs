//! Following one replica through its events, and stopping at the scheduled times.
//!
//! Each time origin has its own [`Schedule`], whose times are called *marks*. The events are carried out once, however
//! many origins there are.

use std::collections::VecDeque;
use std::sync::Arc;

use facil_model::internal::Lineage;
use facil_model::{Clock, Configuration, Event, Parameters};
use facil_trace::KeptTimes;
use facil_trace::internal::{Changes, is_same_time};

use crate::Options;
use crate::schedule::Schedule;
use crate::state::State;

/// The place of an origin, and the number of one of its marks.
pub(crate) type Mark = (usize, usize);

/// The measurements from one origin that has been passed.
struct Window {
    base: Option<Arc<Configuration>>,
    /// The sums over the events before the origin.
    sums_before: Vec<f64>,
    /// The marks that have been shown.
    marks: usize,
    /// The states at the marks after those, which wait for their later times.
    waiting: VecDeque<State>,
    /// The time of its next stop.
    stop: f64,
}

impl Window {
    /// The time of the next mark, and the later time of the first state that waits.
    fn stops(&self, schedule: &Schedule) -> (f64, f64) {
        let later = if self.waiting.is_empty() { f64::INFINITY } else { schedule.last_stop(self.marks) };
        (schedule.origin + schedule.lag(self.marks + self.waiting.len()), later)
    }

    fn aim(&mut self, schedule: &Schedule) {
        let (mark, later) = self.stops(schedule);
        self.stop = mark.min(later);
    }
}

/// The `schedules` that its methods take are those of one state point, in order of their origins.
pub(crate) struct Cursor {
    /// As seen from the latest origin.
    pub state: State,
    pub clock: Clock,
    windows: Vec<Window>,
    /// The windows before this one have passed their last mark.
    first_open: usize,
    /// For each site, how many origins came before its last event ahead of the latest origin. With one origin it is empty.
    origins_before: Vec<u32>,
    /// The time of the next stop, and whose mark that is. It is an origin if that window is not yet open.
    stop: f64,
    next: usize,
    /// In a thinned trace, the time of the last changes.
    stored: f64,
}

impl Cursor {
    /// At time zero, in this `state`.
    pub fn new(parameters: &Parameters, state: State, schedules: &[Schedule]) -> Self {
        let mut cursor = Self {
            state,
            clock: Clock::new(parameters),
            windows: Vec::new(),
            first_open: 0,
            origins_before: Vec::new(),
            stop: 0.0,
            next: 0,
            stored: 0.0,
        };
        // An event at the very time 0 still comes after the start.
        if schedules[0].origin == 0.0 {
            cursor.open_window(&schedules[0]);
        }
        cursor.choose_stop(schedules);
        cursor
    }

    /// Takes its next stops from the `schedules`, which may have gained later marks.
    pub fn aim(&mut self, schedules: &[Schedule]) {
        self.windows.iter_mut().zip(schedules).for_each(|(window, schedule)| window.aim(schedule));
        self.first_open = 0;
        self.choose_stop(schedules);
    }

    fn choose_stop(&mut self, schedules: &[Schedule]) {
        while self.windows.get(self.first_open).is_some_and(|window| window.stop == f64::INFINITY) {
            self.first_open += 1;
        }
        let marks = self.windows.iter().map(|window| window.stop).enumerate().skip(self.first_open);
        let origin = schedules.get(self.windows.len()).map(|schedule| (self.windows.len(), schedule.origin));
        (self.next, self.stop) = marks.chain(origin).min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or((0, f64::INFINITY));
    }

    /// Roughly the memory of one.
    pub fn bytes(parameters: &Parameters, options: &Options) -> usize {
        let origins = options.origins();
        let is_plain = origins == [0.0] && Lineage(parameters).starts_empty();
        let each_site = 3 + if is_plain { 0 } else { 2 * origins.len() } + if origins.len() > 1 { 4 } else { 0 };
        parameters.lattice().sites() * each_site + 2 * size_of::<Self>()
    }

    /// Whether every mark has been passed.
    pub fn is_done(&self) -> bool {
        self.stop == f64::INFINITY
    }

    /// The marks passed so far, from the origin at this place.
    pub fn marks(&self, origin: usize) -> usize {
        self.windows.get(origin).map_or(0, |window| window.marks)
    }

    /// Carries out `events`, and shows `look` the state at each mark on the way. An event at the
    /// very time of a mark comes before it. `tally` gets each event before it is carried out. Returns whether all fitted.
    #[must_use]
    pub fn follow(
        &mut self,
        events: impl Iterator<Item = Event>,
        schedules: &[Schedule],
        mut look: impl FnMut(Mark, State),
        mut tally: impl FnMut(&mut State, Event),
    ) -> bool {
        let mut clock = self.clock;
        let mut fitted = true;
        for event in events {
            clock = clock.after(event);
            while clock.time() > self.stop {
                self.halt(schedules, &mut look);
            }
            tally(&mut self.state, event);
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
        schedules: &[Schedule],
        mut look: impl FnMut(Mark, State),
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
            self.halt(schedules, &mut look);
        }
        for &(site, excitation) in &changes.touched {
            self.state.visited[site as usize] = true;
            self.state.configuration.set(site as usize, excitation);
        }
        self.stored = changes.time;
        true
    }

    /// After the last event, goes on until `count` marks are passed from the origin at this place. Nothing changes any
    /// more, so origins can be finished one after another, in order.
    pub fn finish(&mut self, origin: usize, count: usize, schedules: &[Schedule], mut look: impl FnMut(Mark, State)) {
        while self.windows.len() <= origin {
            self.open_window(&schedules[self.windows.len()]);
        }
        while self.windows[origin].marks < count {
            self.pass_mark(origin, &schedules[origin], &mut look);
        }
    }

    #[cold]
    fn halt(&mut self, schedules: &[Schedule], look: &mut impl FnMut(Mark, State)) {
        if self.next < self.windows.len() {
            self.pass_mark(self.next, &schedules[self.next], look);
        } else {
            self.open_window(&schedules[self.next]);
        }
        self.choose_stop(schedules);
    }

    fn open_window(&mut self, schedule: &Schedule) {
        let State { configuration, visited, base, sums, .. } = &mut self.state;
        if !self.windows.is_empty() {
            self.origins_before.resize(visited.len(), 0);
            for (before, _) in self.origins_before.iter_mut().zip(&*visited).filter(|(_, visited)| **visited) {
                *before = self.windows.len() as u32;
            }
        }
        visited.fill(false);
        *base = (configuration.count() > 0).then(|| Arc::new(configuration.clone()));
        let mut sums_before =
            self.windows.last().map_or_else(|| vec![0.0; sums.len()], |last| last.sums_before.clone());
        sums_before.iter_mut().zip(sums).for_each(|(before, sum)| *before += std::mem::take(sum));
        let stop = schedule.origin + schedule.lag(0);
        self.windows.push(Window { base: base.clone(), sums_before, marks: 0, waiting: VecDeque::new(), stop });
    }

    /// The state as seen from the origin at this place.
    fn seen_from(&self, origin: usize) -> State {
        let mut state = self.state.clone();
        state.base.clone_from(&self.windows[origin].base);
        state
            .visited
            .iter_mut()
            .zip(&self.origins_before)
            .for_each(|(visited, &before)| *visited |= before > origin as u32);
        for (place, sum) in state.sums.iter_mut().enumerate() {
            *sum += self.windows[self.windows.len() - 1].sums_before[place] - self.windows[origin].sums_before[place];
        }
        state
    }

    fn pass_mark(&mut self, origin: usize, schedule: &Schedule, look: &mut impl FnMut(Mark, State)) {
        let state = self.seen_from(origin);
        let window = &mut self.windows[origin];
        let (mark, later) = window.stops(schedule);
        if schedule.has_later_times() && mark <= later {
            window.waiting.push_back(state);
        } else {
            let mark = (origin, window.marks);
            window.marks += 1;
            match window.waiting.pop_front() {
                Some(earlier) => look(mark, State { later: Some(Box::new(state)), ..earlier }),
                None => look(mark, state),
            }
        }
        window.aim(schedule);
    }
}
