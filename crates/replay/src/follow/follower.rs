//! Carrying out one replica's events, and stopping at its marks.
//!
//! Each time origin has its own [`Schedule`] of marks. The events are carried out once, however many origins there are.

use std::collections::VecDeque;
use std::sync::Arc;

use facil_model::internal::{Initial, Lineage};
use facil_model::{Clock, Configuration, Event, Parameters};
use facil_trace::internal::{Changes, Piece, is_same_time};
use facil_trace::{KeptTimes, Track};

use super::pass::Arrival;
use super::state::State;
use crate::Error;
use crate::plan::{Schedule, Timing};

/// One of the times of a schedule.
#[derive(Clone, Copy)]
pub(crate) struct Mark {
    /// The index of the schedule's origin.
    pub origin: usize,
    /// The index of the time.
    pub index: usize,
}

/// What is done with a replica on its way.
pub(crate) trait Visitor {
    /// Gets each event with its `time`, just before it changes the `state`. A thinned trace has no events.
    fn before_event(&mut self, _event: Event, _time: f64, _state: &mut State) {}

    /// Gets the `state` at a mark, as seen from that mark's origin. An event at the very time of a mark comes before it.
    fn at_mark(&mut self, _mark: Mark, _state: State) {}

    /// Whether it needs nothing more of this replica.
    fn is_satisfied(&self) -> bool {
        false
    }
}

/// An origin that the replica has passed, and how far its marks have got.
struct Origin {
    excitations: Option<Arc<Configuration>>,
    /// The sums over the events before it.
    sums_before: Vec<f64>,
    /// The number of marks that the visitor has been shown.
    marks_shown: usize,
    /// If each mark at t also needs 2t: the states at the next marks, which wait for that later time.
    waiting: VecDeque<State>,
    /// The time at which it next needs the state.
    next_stop: f64,
}

impl Origin {
    /// The time of the next mark, and the later time of the first state that waits.
    fn stops(&self, schedule: &Schedule) -> (f64, f64) {
        let later = if self.waiting.is_empty() { f64::INFINITY } else { schedule.last_stop(self.marks_shown) };
        (schedule.origin + schedule.lag(self.marks_shown + self.waiting.len()), later)
    }

    fn aim(&mut self, schedule: &Schedule) {
        let (mark, later) = self.stops(schedule);
        self.next_stop = mark.min(later);
    }
}

/// One replica on its way. The `schedules` that its methods take are those of its state point, in order of their origins.
pub(crate) struct Follower {
    /// As seen from the latest origin.
    pub state: State,
    /// The time of the last event.
    pub clock: Clock,
    /// The replica's index.
    index: u32,
    passed_origins: Vec<Origin>,
    /// The origins before this one have had their last mark.
    first_unfinished: usize,
    /// For each site, how many origins had been passed when it last had an event before the latest origin. That tells the
    /// earlier origins which sites they have seen visited. With one origin it is empty.
    origins_before: Vec<u32>,
    /// The time of the next stop, and the index of the origin that it belongs to. If that origin is not yet passed, the stop
    /// is the origin itself.
    stop: f64,
    stop_owner: usize,
    /// In a thinned trace, the time of the last changes.
    last_stored: f64,
}

impl Follower {
    /// The replica with this `index` at time zero, in this `state`.
    pub fn new(parameters: &Parameters, index: u32, state: State, schedules: &[Schedule]) -> Self {
        let mut follower = Self {
            state,
            clock: Clock::new(parameters),
            index,
            passed_origins: Vec::new(),
            first_unfinished: 0,
            origins_before: Vec::new(),
            stop: 0.0,
            stop_owner: 0,
            last_stored: 0.0,
        };
        // An event at the very time 0 still comes after the start.
        if schedules[0].origin == 0.0 {
            follower.pass_origin(&schedules[0]);
        }
        follower.choose_stop(schedules);
        follower
    }

    /// The replica of a `track` at time zero.
    pub fn of_track(track: &Track, schedules: &[Schedule]) -> Result<Self, Error> {
        let parameters = track.header().parameters;
        let start = track.initial()?.unwrap_or_else(|| Initial::usual(parameters.lattice()));
        Ok(Self::new(&parameters, track.progress().index, State::new(start, parameters.lattice()), schedules))
    }

    /// Roughly the memory of one, without barriers.
    pub fn bytes(parameters: &Parameters, timing: &Timing) -> usize {
        // Each site has its excitation in 2 bytes, and a byte that says whether it is visited.
        let mut each_site = 3;
        if !timing.starts_at_zero() || !Lineage(parameters).starts_empty() {
            each_site += 2 * timing.origins.len();
        }
        if timing.origins.len() > 1 {
            each_site += size_of::<u32>();
        }
        parameters.lattice().sites() * each_site + 2 * size_of::<Self>()
    }

    /// Takes its next stops from the `schedules`, which may have gained later marks.
    pub fn aim(&mut self, schedules: &[Schedule]) {
        for (origin, schedule) in self.passed_origins.iter_mut().zip(schedules) {
            origin.aim(schedule);
        }
        self.first_unfinished = 0;
        self.choose_stop(schedules);
    }

    pub fn has_passed_all_marks(&self) -> bool {
        self.stop == f64::INFINITY
    }

    /// Goes through a piece that has arrived in a pass over the traces.
    pub fn follow_piece(
        &mut self,
        arrival: &Arrival,
        schedules: &[Schedule],
        visitor: &mut impl Visitor,
    ) -> Result<(), Error> {
        match (&arrival.piece, &arrival.run().keep) {
            (Piece::Start(..), _) => Ok(()),
            (Piece::Events(events), _) => self.follow_events(events.events(), schedules, visitor),
            (Piece::Changes(_, changes), Some(keep)) => self.follow_changes(changes, keep, schedules, visitor),
            (Piece::Changes(..), None) => Err(Error::Misfit(self.index)),
        }
    }

    /// Goes through a `track` to its end, or until the `visitor` is satisfied.
    pub fn follow_track(
        &mut self,
        track: &mut Track,
        schedules: &[Schedule],
        visitor: &mut impl Visitor,
    ) -> Result<(), Error> {
        let keep = track.header().keep.clone();
        while !visitor.is_satisfied() {
            if let Some(keep) = &keep {
                let Some(changes) = track.next_changes()? else { break };
                self.follow_changes(&changes, keep, schedules, visitor)?;
            } else {
                let Some(events) = track.next_events()? else { break };
                self.follow_events(events.into_iter(), schedules, visitor)?;
            }
        }
        Ok(())
    }

    /// After the last event, goes on until `count` marks of the `origin` with this index are shown. Nothing changes any
    /// more, so origins can be finished one after another, in order.
    pub fn finish(&mut self, origin: usize, count: usize, schedules: &[Schedule], visitor: &mut impl Visitor) {
        while self.passed_origins.len() <= origin {
            self.pass_origin(&schedules[self.passed_origins.len()]);
        }
        while self.passed_origins[origin].marks_shown < count && !visitor.is_satisfied() {
            self.pass_mark(origin, &schedules[origin], visitor);
        }
    }

    fn follow_events(
        &mut self,
        events: impl Iterator<Item = Event>,
        schedules: &[Schedule],
        visitor: &mut impl Visitor,
    ) -> Result<(), Error> {
        let mut clock = self.clock;
        let mut all_fit = true;
        for event in events {
            if visitor.is_satisfied() {
                break;
            }
            clock = clock.after(event);
            while clock.time() > self.stop {
                self.pass_stop(schedules, visitor);
            }
            visitor.before_event(event, clock.time(), &mut self.state);
            self.state.visited[event.site()] = true;
            all_fit &= self.state.configuration.apply(event);
        }
        self.clock = clock;
        if all_fit { Ok(()) } else { Err(Error::Misfit(self.index)) }
    }

    /// Takes a replica of a thinned run, which keeps the times `keep`, through the `changes` up to its next stored time.
    fn follow_changes(
        &mut self,
        changes: &Changes,
        keep: &KeptTimes,
        schedules: &[Schedule],
        visitor: &mut impl Visitor,
    ) -> Result<(), Error> {
        loop {
            let kept_stop = keep.matching(self.stop);
            let is_stop_ahead = match kept_stop {
                Some(kept) => changes.time <= kept,
                None => changes.time < self.stop || is_same_time(changes.time, self.stop),
            };
            if is_stop_ahead {
                break;
            } else if kept_stop.is_some_and(|kept| kept != self.last_stored) {
                // The trace has skipped a time that it claims to keep.
                return Err(Error::Misfit(self.index));
            }
            self.pass_stop(schedules, visitor);
        }
        for &(site, excitation) in &changes.touched {
            self.state.visited[site as usize] = true;
            self.state.configuration.set(site as usize, excitation);
        }
        self.last_stored = changes.time;
        self.clock = self.clock.with_parts(changes.clock);
        Ok(())
    }

    /// Finds the earliest of the unfinished origins' next stops, and the next origin.
    fn choose_stop(&mut self, schedules: &[Schedule]) {
        while self.passed_origins.get(self.first_unfinished).is_some_and(|origin| origin.next_stop == f64::INFINITY) {
            self.first_unfinished += 1;
        }
        let passed = self.passed_origins.len();
        let marks = self.passed_origins.iter().map(|origin| origin.next_stop).enumerate().skip(self.first_unfinished);
        let next_origin = schedules.get(passed).map(|schedule| (passed, schedule.origin));
        let earliest = marks.chain(next_origin).min_by(|a, b| a.1.total_cmp(&b.1));
        (self.stop_owner, self.stop) = earliest.unwrap_or((0, f64::INFINITY));
    }

    #[cold]
    fn pass_stop(&mut self, schedules: &[Schedule], visitor: &mut impl Visitor) {
        let schedule = &schedules[self.stop_owner];
        if self.stop_owner < self.passed_origins.len() {
            self.pass_mark(self.stop_owner, schedule, visitor);
        } else {
            self.pass_origin(schedule);
        }
        self.choose_stop(schedules);
    }

    /// Starts to count visits and sums afresh, and keeps what the earlier origins need of the old ones.
    fn pass_origin(&mut self, schedule: &Schedule) {
        let State { configuration, visited, at_origin, sums, .. } = &mut self.state;
        let mut sums_before = vec![0.0; sums.len()];
        if let Some(previous) = self.passed_origins.last() {
            sums_before.clone_from(&previous.sums_before);
            self.origins_before.resize(visited.len(), 0);
            for (before, _) in self.origins_before.iter_mut().zip(&*visited).filter(|(_, visited)| **visited) {
                *before = self.passed_origins.len() as u32;
            }
        }
        visited.fill(false);
        for (before, sum) in sums_before.iter_mut().zip(sums) {
            *before += std::mem::take(sum);
        }
        *at_origin = (configuration.count() > 0).then(|| Arc::new(configuration.clone()));
        self.passed_origins.push(Origin {
            excitations: at_origin.clone(),
            sums_before,
            marks_shown: 0,
            waiting: VecDeque::new(),
            next_stop: schedule.origin + schedule.lag(0),
        });
    }

    /// The state as seen from the origin with this `index`.
    fn seen_from(&self, index: usize) -> State {
        let origin = &self.passed_origins[index];
        let latest = &self.passed_origins[self.passed_origins.len() - 1];
        let mut state = self.state.clone();
        state.at_origin.clone_from(&origin.excitations);
        for (visited, &before) in state.visited.iter_mut().zip(&self.origins_before) {
            *visited |= before > index as u32;
        }
        for (place, sum) in state.sums.iter_mut().enumerate() {
            *sum += latest.sums_before[place] - origin.sums_before[place];
        }
        state
    }

    /// Passes the next stop of the origin with this `index`. That shows a mark, unless the mark has to wait for 2t.
    fn pass_mark(&mut self, index: usize, schedule: &Schedule, visitor: &mut impl Visitor) {
        let state = self.seen_from(index);
        let origin = &mut self.passed_origins[index];
        let (mark_time, later_time) = origin.stops(schedule);
        if schedule.has_later_times() && mark_time <= later_time {
            origin.waiting.push_back(state);
        } else {
            let mark = Mark { origin: index, index: origin.marks_shown };
            origin.marks_shown += 1;
            match origin.waiting.pop_front() {
                Some(earlier) => visitor.at_mark(mark, State { later: Some(Box::new(state)), ..earlier }),
                None => visitor.at_mark(mark, state),
            }
        }
        origin.aim(schedule);
    }
}
