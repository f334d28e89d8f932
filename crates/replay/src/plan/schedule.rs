//! The times at which the replicas of one state point are looked at. Each is a *mark*, and its *lag* is its time since the origin.

use std::sync::Arc;

use facil_advice::flags::{KEEP, TIMES};
use facil_model::Parameters;
use facil_trace::internal::is_same_time;
use facil_trace::{Header, KeptTimes, Ledger, ReplicaProgress, Until};

use super::asked::{Lags, StoredTimes};
use super::times::tidy;
use super::timing::Timing;
use crate::Error;

/// Times that differ by less than this share are the same, as 0.1 + 0.2 and 0.3 are.
pub(crate) const ROUNDING: f64 = 1e-12;

/// An end that is within this share of the last mark gets no row of its own.
const SAME_END: f64 = 1e-9;
/// No run lasts this long, so an endless grid can be cut off here.
const NEVER: f64 = 1e100;

/// How far some replicas have got.
#[derive(Clone, Copy)]
pub(crate) struct Reach {
    /// The time that all have reached.
    pub least: f64,
    /// The time that the furthest has reached.
    pub most: f64,
}

impl Reach {
    pub fn of(replicas: &[&ReplicaProgress]) -> Self {
        let ends = || replicas.iter().map(|replica| replica.reached);
        Self { least: ends().fold(f64::INFINITY, f64::min), most: ends().fold(0.0, f64::max) }
    }
}

#[derive(Clone, PartialEq)]
enum Marks {
    Asked(Arc<Lags>),
    /// The default grid. It has no end, since a pipe does not say in advance how far it goes.
    Grid(KeptTimes),
    /// The kept times of thinned traces, from the one with this index on.
    Kept(KeptTimes, usize),
}

/// A kept time serves for twice a mark's if it is off by no more than this share. On the default grid it is off by 0.24%.
const NEAR_ENOUGH: f64 = 0.01;

/// For observables that compare each mark with twice its time.
#[derive(Clone, PartialEq)]
struct Doubling {
    /// The times of thinned traces.
    kept: Option<KeptTimes>,
    /// Where those are the marks, the ones whose double is kept too.
    usable: Option<Arc<[f64]>>,
}

/// The times of one state point, counted from the origin.
#[derive(Clone, PartialEq)]
pub(crate) struct Schedule {
    pub origin: f64,
    marks: Marks,
    doubling: Option<Doubling>,
}

/// The times that all thinned runs of a state point keep. `None` if no run is thinned.
fn shared_keep(ledger: &Ledger, parameters: &Parameters) -> Result<Option<KeptTimes>, Error> {
    let mut shared: Option<KeptTimes> = None;
    for keep in ledger.runs_at(parameters).filter_map(|run| run.keep.as_ref()) {
        let Some(so_far) = &shared else {
            shared = Some(keep.clone());
            continue;
        };
        let Some(both) = so_far.shared_with(keep) else {
            return Err(Error::Request(format!(
                "thinned traces of one state point share no time: one keeps {so_far}, and another {keep}; replay them apart"
            )));
        };
        shared = Some(both);
    }
    Ok(shared)
}

/// The time at which all thinned runs of a state point were told to end, if that is one time.
fn shared_end(ledger: &Ledger, parameters: &Parameters) -> Option<f64> {
    let mut ends = ledger.runs_at(parameters).filter(|run| run.keep.is_some()).map(|run| run.until);
    match ends.next()? {
        Some(Until::Time(end)) if ends.all(|other| other == Some(Until::Time(end))) => Some(end),
        _ => None,
    }
}

/// The index of the first of the kept times that is a mark of this `origin`.
fn first_kept_mark(keep: &KeptTimes, origin: f64, timing: &Timing) -> usize {
    let first = if origin > 0.0 { keep.count_until(keep.matching(origin).unwrap_or(origin)) } else { 0 };
    // The origins of an average share their lags, so none of them has the lag 0.
    if timing.averages_origins { first.max(keep.count_until(0.0)) } else { first }
}

impl Schedule {
    /// The default grid of a state point in the `ledger`, from time zero.
    pub fn default_grid(ledger: &Ledger, parameters: &Parameters) -> Self {
        Self::of_marks(0.0, Marks::Grid(KeptTimes::grid_for(parameters, ledger.lowest_barrier(parameters))))
    }

    fn of_marks(origin: f64, marks: Marks) -> Self {
        Self { origin, marks, doubling: None }
    }

    /// One for each origin, for the runs of this state point in the `ledger`, which may be thinned.
    pub fn of(ledger: &Ledger, parameters: &Parameters, timing: &Timing) -> Result<Vec<Self>, Error> {
        let has_looked_ahead = timing.thinned_runs.runs_at(parameters).any(|run| run.keep.is_some());
        let known_runs = if has_looked_ahead { &timing.thinned_runs } else { ledger };
        let kept = match shared_keep(known_runs, parameters) {
            // Runs that share no kept time may still all hold an asked one, such as their end.
            Err(_) if timing.asked.is_some() && !timing.needs_double_times => None,
            shared => shared?,
        };
        let stored = kept.as_ref().map(|kept| StoredTimes { kept, end: shared_end(known_runs, parameters) });
        let mut schedules = Vec::new();
        for &asked_origin in &timing.origins {
            let origin = stored.map_or(asked_origin, |stored| stored.meant_by_number(0.0, asked_origin));
            let schedule = match (&timing.asked, &kept) {
                (Some(asked), _) => {
                    Self::of_marks(origin, Marks::Asked(Arc::new(asked.at(parameters, origin, stored)?)))
                }
                (None, Some(keep)) => {
                    Self::of_marks(origin, Marks::Kept(keep.clone(), first_kept_mark(keep, origin, timing)))
                }
                (None, None) => Self { origin, ..Self::default_grid(ledger, parameters) },
            };
            schedules.push(if timing.needs_double_times { schedule.doubled(kept.clone()) } else { schedule });
        }
        let has_no_mark = schedules.iter().all(|schedule| schedule.lag(0).is_infinite());
        match kept {
            Some(keep) if timing.needs_double_times && timing.asked.is_none() && has_no_mark => {
                Err(Error::Request(format!(
                    "this needs the times t and 2t after the origin, but the thinned trace keeps no such pair, only {keep}; \
                 simulate it with {}",
                    KEEP.says("default")
                )))
            }
            _ => Ok(schedules),
        }
    }

    /// The same schedule, with each mark at t also needing 2t. Of the `kept` times, only those whose double is kept remain.
    fn doubled(mut self, kept: Option<KeptTimes>) -> Self {
        self.doubling = Some(Doubling { kept: kept.clone(), usable: None });
        if let Marks::Kept(keep, _) = &self.marks {
            let marks = (0..usize::MAX).take_while(|&mark| self.lag(mark) < NEVER);
            let usable = marks.filter(|&mark| keep.matching(self.last_stop(mark)).is_some()).map(|mark| self.lag(mark));
            self.doubling = Some(Doubling { kept, usable: Some(usable.collect()) });
        }
        self
    }

    /// Its marks, if they were asked for.
    pub fn asked(&self) -> Option<&Lags> {
        if let Marks::Asked(asked) = &self.marks { Some(asked) } else { None }
    }

    /// Whether each mark also needs twice its time.
    pub fn has_later_times(&self) -> bool {
        self.doubling.is_some()
    }

    /// The last time that a mark needs, counted from the start of the run.
    pub fn last_stop(&self, mark: usize) -> f64 {
        let lag = self.lag(mark);
        let Some(Doubling { kept, .. }) = self.doubling.as_ref().filter(|_| lag.is_finite()) else {
            return self.origin + lag;
        };
        let exact = self.origin + 2.0 * lag;
        let around =
            kept.iter().flat_map(|keep| [1, 0].map(|back| keep.time(keep.count_until(exact).saturating_sub(back))));
        let near = around.filter(|time| (time - exact).abs() <= NEAR_ENOUGH * 2.0 * lag);
        near.min_by(|a, b| (a - exact).abs().total_cmp(&(b - exact).abs())).unwrap_or(exact)
    }

    /// Just these times, from time zero.
    pub fn at(mut times: Vec<f64>) -> Self {
        times.sort_by(f64::total_cmp);
        Self::of_marks(0.0, Marks::Asked(Arc::new(Lags { times, ..Lags::default() })))
    }

    /// The default grid, started this many decades sooner.
    pub fn sooner(self, decades: f64) -> Self {
        match self.marks {
            Marks::Grid(grid) => Self { marks: Marks::Grid(grid.sooner(decades)), ..self },
            _ => self,
        }
    }

    /// The time of a mark; infinite past the last.
    pub fn lag(&self, mark: usize) -> f64 {
        match (&self.marks, &self.doubling) {
            (Marks::Asked(asked), _) => asked.times.get(mark).copied().unwrap_or(f64::INFINITY),
            (_, Some(Doubling { usable: Some(times), .. })) => times.get(mark).copied().unwrap_or(f64::INFINITY),
            (Marks::Grid(grid), _) => grid.time(mark),
            (Marks::Kept(keep, first), _) if self.origin > 0.0 => tidy(keep.time(first + mark) - self.origin),
            (Marks::Kept(keep, first), _) => keep.time(first + mark),
        }
    }

    /// The times of all marks.
    pub fn lags(&self) -> impl Iterator<Item = f64> {
        (0..usize::MAX).map(|mark| self.lag(mark))
    }

    /// Refuses to take the place of an `earlier` schedule that replicas have followed up to the time `passed`,
    /// unless they would have stopped at the same times.
    pub fn require_same_past(&self, earlier: &Self, passed: f64) -> Result<(), Error> {
        let stops = self.lags().zip(earlier.lags()).map(|(new, old)| (self.origin + new, earlier.origin + old));
        let stops = [(self.origin, earlier.origin)].into_iter().chain(stops);
        if stops.take_while(|(new, old)| new.min(*old) < passed).all(|(new, old)| new == old) {
            return Ok(());
        }
        match &self.marks {
            Marks::Grid(_) => Ok(()),
            Marks::Kept(keep, _) => Err(Error::Request(format!(
                "the traces of one state point hold different times, of which they share {keep}; \
                 give {TIMES}, or name the traces as files"
            ))),
            Marks::Asked(_) => Err(Error::Request(
                "the traces of one state point hold different times, and a later one has moved an asked time to one that \
                 it keeps; name the traces as files"
                    .into(),
            )),
        }
    }

    /// Refuses an asked time between `start` and `end` that a thinned `run` has passed over.
    pub fn require_kept_between(&self, run: &Header, start: f64, end: f64) -> Result<(), Error> {
        let Some(keep) = &run.keep else { return Ok(()) };
        let lags = self.asked().map_or(&[][..], |asked| &asked.times);
        let later = &lags[lags.partition_point(|lag| self.origin + lag < start)..];
        let times = [&0.0].into_iter().chain(later).map(|lag| self.origin + lag);
        let mut passed = times.take_while(|&time| time < end && !is_same_time(time, end));
        let missed = passed.find(|&time| time > start && !is_same_time(time, start) && keep.matching(time).is_none());
        missed.map_or(Ok(()), |time| Err(not_kept(run, keep, time, None)))
    }

    /// Refuses a time that a thinned `run` does not hold. Beside its kept times it holds the `others`. Its
    /// replicas reached from `least` to `most`.
    pub fn require_kept(&self, run: &Header, others: &[f64], Reach { least, most }: Reach) -> Result<(), Error> {
        let Some(keep) = &run.keep else { return Ok(()) };
        let is_asked = matches!(self.marks, Marks::Asked(_));
        let stops = self.lags().enumerate().map(|(mark, lag)| [self.origin + lag, self.last_stop(mark)]);
        let stops = stops.take_while(|[_, last]| last.is_finite() && (is_asked || *last <= least));
        let end = Some(least).filter(|_| least == most);
        let is_held = |&time: &f64| {
            time == 0.0 || keep.matching(time).is_some() || others.iter().any(|&other| is_same_time(other, time))
        };
        let missed = [self.origin].into_iter().chain(stops.flatten()).find(|time| !is_held(time));
        missed.map_or(Ok(()), |time| Err(not_kept(run, keep, time, end)))
    }

    /// The times to report for replicas that reached from `least` to `most`. If they all end
    /// together between two marks of a grid, that end is the last. There are none if a replica ends before the first.
    /// The error is an asked time that not all have reached.
    pub fn settle(&self, Reach { least, most }: Reach, is_thinned: bool) -> Result<Vec<f64>, f64> {
        let is_reached = |time: f64| time <= least * (1.0 + ROUNDING) || is_thinned && is_same_time(time, least);
        let last = match &self.marks {
            Marks::Asked(asked) if !asked.times.is_empty() => self.last_stop(asked.times.len() - 1),
            _ => self.origin,
        };
        if !is_reached(last) {
            return Err(last);
        }
        let marks = (0..usize::MAX).take_while(|&mark| is_reached(self.last_stop(mark)));
        let mut lags: Vec<f64> = marks.map(|mark| self.lag(mark)).collect();
        let takes_end = match &self.marks {
            Marks::Asked(_) => false,
            Marks::Grid(_) => true,
            Marks::Kept(keep, _) => keep.list().is_none() || lags.is_empty(),
        };
        let end = (least - self.origin).max(0.0);
        if takes_end
            && !self.has_later_times()
            && least == most
            && lags.last().is_none_or(|last| end > last * (1.0 + SAME_END))
        {
            lags.push(end);
        }
        Ok(lags)
    }
}

fn not_kept(run: &Header, keep: &KeptTimes, time: f64, end: Option<f64>) -> Error {
    let count = keep.count_until(end.map_or(time, |end| end.min(time)));
    let earlier = count.checked_sub(1).map_or(0.0, |index| keep.time(index));
    let later = keep.time(count).min(end.unwrap_or(f64::INFINITY));
    let nearest =
        if later.is_finite() && later > earlier { format!("{earlier} and {later}") } else { earlier.to_string() };
    let mut full = run.clone();
    if end.is_some_and(|end| time > end) || matches!(run.until, Some(Until::Time(end)) if time > end) {
        full.until = Some(Until::Time(time));
    }
    Error::Request(format!(
        "t = {time} is not a kept time of the thinned trace of {}; nearest to it: {nearest}; the full trace comes from {}",
        run.state_point(),
        full.advice()
    ))
}
