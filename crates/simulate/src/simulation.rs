//! The run of one state point: its replicas, spread over threads.

use std::collections::HashMap;
use std::sync::Mutex;
use std::sync::atomic::AtomicBool;

use facil_model::internal::{Lineage, has_barrier_table, has_own_barriers};
use facil_trace::{Archive, Header, Track, Until, Writer};
use rayon::prelude::*;

use crate::Error;
use crate::drive::{relax, run_to};
use crate::end::{End, OwnEnd};
use crate::engines::Setup;
use crate::forecast::estimate;
use crate::forecast::run_lengths::look_up;
use crate::history::Goal;
use crate::limits::{MOST_RELAXATION_TIMES, check_barriers, check_end, check_events};
use crate::memory::{memory, require_memory};
use crate::monitor::{Guess, Watch};
use crate::preparation::Preparation;
use crate::repeats;
use crate::replica::{Replica, RunContext, Start};

/// A run that is ready to start.
///
/// ```
/// # use facil_simulate::*;
/// # use facil_trace::{Engine, Header, Writer};
/// # use facil_model::Parameters;
/// let header = Header::new(Parameters::new(4, 0.5, 1.0), Engine::Dense, 1, 0..3)?;
/// let outcome = Simulation::new(header, Until::Events(10))?.run(Writer::stream("nowhere", std::io::sink()), &Monitor::default())?;
/// // Each of the three replicas has its ten events.
/// assert_eq!(outcome.events, 30);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Simulation {
    pub(crate) header: Header,
    pub(crate) end: End,
    setup: Setup,
    pub(crate) preparation: Preparation,
    pub(crate) own: HashMap<u32, Track>,
    pub(crate) borrowed: HashMap<u32, Track>,
}

impl Simulation {
    /// Refuses a run that is past the limits.
    pub fn new(mut header: Header, until: Until) -> Result<Self, Error> {
        require_memory(memory(&header, until)?, until)?;
        if let Some(step_time) = Lineage(&header.parameters).step_time().filter(|&time| until != Until::Time(time)) {
            return Err(Error::Limit(format!(
                "each step of this chain lasts {step_time}, so it can have no other end"
            )));
        }
        header.until = Some(until);
        let setup = Setup::new(header.parameters, header.engine)?;
        match until {
            Until::Time(time) if !(time > 0.0 && time.is_finite()) => {
                return Err(Error::Limit(format!("until is {time}, but must be a positive time")));
            }
            Until::TimesRelaxed(multiple) if !(1.0..=MOST_RELAXATION_TIMES).contains(&multiple) => {
                return Err(Error::Limit(format!(
                    "the multiple of relaxed is {multiple}, but must be from 1 to {MOST_RELAXATION_TIMES}; a run knows when \
                     it relaxes only once it has"
                )));
            }
            Until::Events(0) => return Err(Error::Limit("events is 0, but must be at least 1".into())),
            _ => check_events(estimate::scale(&header.parameters, until))?,
        }
        Ok(Self {
            header,
            end: End::new(until),
            setup,
            preparation: Preparation::default(),
            own: HashMap::new(),
            borrowed: HashMap::new(),
        })
    }

    /// Goes on from what the output holds, as [`Writer::resume`] found it.
    #[must_use]
    pub fn resume(mut self, held: Archive) -> Self {
        self.take_over(held.into_tracks());
        self
    }

    pub(crate) fn take_over(&mut self, tracks: Vec<Track>) {
        self.end = End::given(self.end.until, OwnEnd::of(&tracks));
        self.own = tracks.into_iter().map(|track| (track.progress().index, track)).collect();
    }

    /// Takes its end as one that the user left unsaid.
    pub(crate) fn leave_end_open(&mut self) {
        let own = OwnEnd::of(self.own.values());
        self.end = End::left_open(self.end.until, own);
        self.header.until = Some(self.end.record(own));
    }

    /// Whichever of its end and the least that it has to reach lies further, as far as that can be foreseen.
    pub(crate) fn likely_end(&self) -> Until {
        let End { until, least, .. } = self.end;
        let p = &self.header.parameters;
        let events = estimate::rough_events(p, until).unwrap_or(0.0);
        let relaxed = look_up(p).map_or(0.0, |length| length.end);
        let relaxes_sooner = until.relaxation_times().is_some_and(|multiple| multiple * relaxed < least.time);
        match (least.events as f64 > events, relaxes_sooner) {
            (true, _) => Until::Events(least.events),
            (_, true) => Until::Time(least.time),
            _ => until,
        }
    }

    /// The events that are expected before it starts.
    pub(crate) fn guess(&self) -> Guess {
        let until = self.likely_end();
        let estimate = estimate::events(&self.header.parameters, until);
        let each = estimate.unwrap_or_else(|| estimate::scale(&self.header.parameters, until));
        Guess { events: each * self.header.replicas.len() as f64, is_sound: estimate.is_some() }
    }

    /// Roughly the bytes that it has yet to write, if they can be foreseen.
    pub(crate) fn bytes_left(&self) -> Option<f64> {
        let held: f64 = self.own.values().map(|track| track.progress().events as f64).sum();
        let each = estimate::rough_events(&self.header.parameters, self.likely_end())?;
        let share_left = (1.0 - held / (each * self.header.replicas.len() as f64)).max(0.0);
        Some(estimate::bytes(&self.header, self.likely_end(), each)? * share_left)
    }

    /// Whether its starts come from outside. They are then stored before any event, so that the trace needs no other
    /// file to be resumed.
    fn has_given_starts(&self) -> bool {
        let p = &self.header.parameters;
        !Lineage(p).is_later_step() && (Lineage(p).inherits_start() || has_barrier_table(p))
    }

    fn start_of(&self, index: u32) -> Result<Start, Error> {
        Start::of(&self.header, &self.preparation, index, self.own.get(&index), self.borrowed.get(&index))
    }

    /// The starts that come from outside, by their indices.
    pub(crate) fn given_starts(&self) -> impl Iterator<Item = Result<(u32, Start), Error>> {
        let indices = self.header.replicas.clone().filter(|_| self.has_given_starts());
        indices.map(|index| Ok((index, self.start_of(index)?)))
    }

    /// Checks the starts of a chain's first step against all its `steps`, which is just itself if it is no chain. Of
    /// barriers that are drawn, the first replica's stand for all. Returns a warning about them, if there is one.
    pub(crate) fn check_starts(&self, steps: &[Self], state_points: usize) -> Result<Option<String>, Error> {
        let drawn = usize::from(has_own_barriers(&self.header.parameters));
        let count = if self.has_given_starts() { usize::MAX } else { drawn };
        let mut warning = None;
        let mut checked = None;
        for index in self.header.replicas.clone().take(count) {
            let initial = self.start_of(index).map_err(|error| error.within(&self.header, state_points))?.initial;
            for Self { header, end, .. } in steps.iter().filter(|_| initial.barriers != checked) {
                check_barriers(&initial, &header.parameters)
                    .and_then(|()| check_end(&initial, &header.parameters, end.until))
                    .map_err(|error| error.within(header, state_points))?;
            }
            checked = initial.barriers;
            warning = warning.or_else(|| repeats::warning(&self.preparation, &self.header, index));
        }
        Ok(warning)
    }

    /// Runs as the state point at this `place` of a sweep, and shows `arrived` each replica that has reached a fixed end.
    /// Returns how many replicas froze.
    pub(crate) fn run_within(
        mut self,
        place: usize,
        writer: &Mutex<Writer>,
        watch: &Watch,
        arrived: impl Fn(&Replica) + Sync,
    ) -> Result<u64, Error> {
        let guess = self.guess();
        if let Some(warning) = self.end.if_passed(OwnEnd::of(self.own.values())) {
            watch.warn(place, &self.header, warning);
        }
        let other_times = self.own.values().next().map(Track::other_times).cloned().unwrap_or_default();
        let indices = self.header.replicas.clone();
        let starts: Vec<_> =
            indices.map(|index| (index, self.own.remove(&index), self.borrowed.remove(&index))).collect();
        let has_failed = AtomicBool::new(false);
        let run = &RunContext {
            header: &self.header,
            setup: &self.setup,
            preparation: &self.preparation,
            are_starts_stored: self.has_given_starts(),
            place,
            writer,
            watch,
            other_times,
            has_failed,
        };
        let replicas = starts.into_par_iter().map(|(index, own, borrowed)| {
            (!run.is_stopped()).then(|| Replica::new(run, index, own, borrowed).inspect_err(|error| run.fail(error)))
        });
        let least = self.end.least;
        match self.end.until {
            Until::Time(time) => run_to(replicas, run, Goal { time, events: u64::MAX }, least, guess, arrived),
            Until::Events(events) => {
                let frozen = run_to(replicas, run, Goal { time: f64::INFINITY, events }, least, guess, arrived)?;
                if frozen > 0 {
                    let cause = if self.header.parameters.revert {
                        "no site can change"
                    } else {
                        "the lattice is full, and no excitation can revert"
                    };
                    watch.warn(place, &self.header, format!("{frozen} replicas have fewer events, as {cause}"));
                }
                Ok(frozen)
            }
            Until::Relaxed | Until::TimesRelaxed(_) => {
                relax(&mut replicas.flatten().collect::<Result<Vec<_>, _>>()?, run, self.end, guess)
            }
            _ => Err(Error::Misuse("this facil cannot run to that end")),
        }
    }
}
