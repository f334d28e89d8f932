//! Observables of every replica at every time.

use facil_elastic::{LastFields, Medium};
use facil_memory::{Budget, Shortage};
use facil_model::internal::{Initial, has_own_barriers};
use facil_model::{Event, Parameters};
use facil_trace::internal::{Piece, StoredStart};
use facil_trace::{Ledger, Reader};
use rayon::prelude::*;

use crate::cursor::Cursor;
use crate::media::{Media, elastic_part};
use crate::observables::{Measure, Observable};
use crate::pass::{Contents, Cost, entry, read_pieces, short_of_memory};
use crate::plans::Plans;
use crate::pool::Pool;
use crate::state::State;
use crate::tally::{Happening, Tally};
use crate::{CustomObservable, Error, Measurements, Options, Snapshot};

/// Snapshots are measured together once they have this many sites.
const BATCH_SITES: usize = 1 << 20;
/// One thread takes snapshots of this many sites in a row.
const TURN_SITES: usize = 1 << 15;
/// Replicas × times × moments: 4 GB of them.
const MAX_NUMBERS: usize = 500_000_000;

/// Measures snapshots in batches, on all threads.
struct SnapshotQueue<'a> {
    observables: &'a [Observable],
    options: &'a Options,
    media: Media,
    points: Vec<Parameters>,
    /// Each with its state point and its series, which is one replica seen from one origin.
    waiting: Vec<(usize, usize, State)>,
    waiting_sites: usize,
    /// By series: the moments of each mark in turn.
    moments: Vec<Vec<f64>>,
    numbers: usize,
    budget: Budget,
    shortage: Option<Shortage>,
}

impl SnapshotQueue<'_> {
    fn add(&mut self, ledger: &Ledger, (place, origin): (usize, usize), state: State) {
        if self.numbers > MAX_NUMBERS || self.shortage.is_some() {
            return;
        }
        let origins = self.options.origins().len();
        let state_point = ledger.replicas()[place].state_point;
        self.points.extend(&ledger.state_points()[self.points.len()..]);
        self.moments.resize_with(ledger.replicas().len() * origins, Vec::new);
        self.waiting_sites += state.visited.len().max(256);
        self.waiting.push((state_point, place * origins + origin, state));
        if self.waiting_sites >= BATCH_SITES {
            self.flush();
        }
    }

    /// The moments of snapshots of one state point, one after another.
    fn measure_in_turn(&self, snapshots: &[(usize, usize, State)], medium: &Medium) -> Vec<f64> {
        let parameters = &self.points[snapshots[0].0];
        let mut last_fields = LastFields::default();
        let mut later_fields = LastFields::default();
        let mut moments = Vec::new();
        for (i, (_, _, state)) in snapshots.iter().enumerate() {
            if i > 0 && *state == snapshots[i - 1].2 {
                moments.extend_from_within(moments.len() / i * (i - 1)..);
            } else {
                let snapshot = Snapshot::new(parameters, self.options.wavenumber, medium, &mut last_fields, state);
                let later = state.later.as_deref().unwrap_or(state);
                let later = Snapshot::new(parameters, self.options.wavenumber, medium, &mut later_fields, later);
                let mut sums = state.sums.iter();
                for observable in self.observables {
                    match observable.measure {
                        Measure::State(measure) => measure(&snapshot, &mut moments),
                        Measure::TwoTimes(measure) => measure(&snapshot, &later, &mut moments),
                        Measure::Events(_) => moments.extend(sums.by_ref().take(observable.numbers(parameters))),
                    }
                }
                moments.extend(self.options.custom.iter().map(|observable| (observable.measure)(&snapshot)));
            }
        }
        moments
    }

    fn flush(&mut self) {
        // A replica's next snapshot is quickest to measure right after its last.
        let mut waiting = std::mem::take(&mut self.waiting);
        waiting.sort_by_key(|snapshot| (self.points[snapshot.0].size, snapshot.1));
        let turns = waiting
            .chunk_by(|a, b| a.0 == b.0)
            .flat_map(|snapshots| snapshots.chunks((TURN_SITES / snapshots[0].2.visited.len().max(256)).max(1)));
        let turns: Vec<_> = turns.collect();
        let point = |turn: &[(usize, usize, State)]| &self.points[turn[0].0];
        let mut found = Vec::new();
        for alike in turns.chunk_by(|a, b| elastic_part(point(a)) == elastic_part(point(b))) {
            let medium = self.media.get(point(alike[0]));
            found.par_extend(alike.par_iter().map(|snapshots| self.measure_in_turn(snapshots, &medium)));
        }
        let each = turns
            .iter()
            .zip(&found)
            .flat_map(|(turn, moments)| turn.iter().zip(moments.chunks(moments.len() / turn.len())));
        for (&(_, place, _), moments) in each {
            self.numbers += moments.len();
            let all = &mut self.moments[place];
            if all.len() + moments.len() > all.capacity() {
                let marks = self.options.times.as_ref().map_or(16, |times| times.as_slice().len());
                let more = (marks * moments.len()).max(all.len() / 4);
                if let Err(shortage) = self.budget.take(8 * more) {
                    self.shortage = Some(shortage);
                    break;
                }
                all.reserve_exact(more);
            }
            all.extend(moments);
        }
        waiting.clear();
        self.waiting = waiting;
        self.waiting_sites = 0;
    }

    fn check(&self, numbers: usize) -> Result<(), Error> {
        if numbers.max(self.numbers) > MAX_NUMBERS {
            return Err(Error::Request(format!(
                "replicas × {}times × observables is over {MAX_NUMBERS}; ask for fewer times",
                if self.options.origins().len() > 1 { "origins × " } else { "" }
            )));
        }
        self.shortage.as_ref().map_or(Ok(()), |shortage| Err(short_of_memory(shortage)))
    }
}

/// The state of a replica whose first `piece` this is.
fn first_state(piece: &Piece, point: &Parameters, observables: &[Observable]) -> State {
    let lattice = point.lattice();
    let initial = |start: &StoredStart| {
        let sees_barriers = observables.iter().any(|observable| observable.sees_barriers);
        if sees_barriers {
            start.initial(lattice)
        } else {
            Initial { excitations: start.excitations(lattice), barriers: None }
        }
    };
    let initial = if let Piece::Start(_, start) = piece { Some(initial(start)) } else { None };
    State::new(initial, lattice, tallies(observables, point).iter().map(|tally| tally.1).sum())
}

/// The observables that add up events, each with its number of moments.
fn tallies(observables: &[Observable], point: &Parameters) -> Vec<(Tally, usize)> {
    let of = |one: &Observable| {
        if let Measure::Events(tally) = one.measure { Some((tally, one.numbers(point))) } else { None }
    };
    observables.iter().filter_map(of).collect()
}

/// What adds each event to the sums of a state.
fn counter(tallies: &[(Tally, usize)], parameters: &Parameters, medium: &Medium) -> impl FnMut(&mut State, Event) {
    move |state, event| {
        let mut sums = std::mem::take(&mut state.sums);
        let mut first = 0;
        for &(tally, count) in tallies {
            tally(&Happening { event, parameters, state, medium }, &mut sums[first..first + count]);
            first += count;
        }
        state.sums = sums;
    }
}

/// Measures the named [`observables`](crate::observables), or the five usual ones, in one pass over
/// the traces. `replica` picks one replica by its index. These arguments overrule the `options`.
pub fn measure(
    traces: impl IntoIterator<Item = Result<Reader, facil_trace::Error>>,
    options: &Options,
    names: &[String],
    replica: Option<u32>,
) -> Result<Measurements, Error> {
    measure_with(traces, options, names, &[], replica)
}

/// As [`measure`], with `custom` columns after the named ones. If there are some, no `names` means none.
pub fn measure_with(
    traces: impl IntoIterator<Item = Result<Reader, facil_trace::Error>>,
    options: &Options,
    names: &[String],
    custom: &[CustomObservable],
    replica: Option<u32>,
) -> Result<Measurements, Error> {
    let options = &Options { observables: names.to_vec(), custom: custom.to_vec(), ..options.clone() };
    let mut observables = if names.is_empty() && !custom.is_empty() { Vec::new() } else { Observable::choose(names)? };
    for observable in custom {
        observables.push(observable.column(&observables)?);
    }
    let mut queue = SnapshotQueue {
        observables: &observables,
        options,
        media: Media::new(options.amplitude),
        points: Vec::new(),
        waiting: Vec::new(),
        waiting_sites: 0,
        moments: Vec::new(),
        numbers: 0,
        budget: Budget::default(),
        shortage: None,
    };
    let mut plans = Plans::default();
    let mut cursors = Vec::new();
    let times = options.origins().len() * options.times.as_ref().map_or(0, |times| times.as_slice().len());
    let numbers = |p: &Parameters| times * observables.iter().map(|observable| observable.numbers(p)).sum::<usize>();
    let cost = |p: &Parameters| {
        let at_once = BATCH_SITES.div_ceil(p.lattice().sites()).min(rayon::current_num_threads());
        let beside_others = Media::spare_bytes(p);
        let at_work = Medium::bytes(p.lattice(), at_once) + 4 * BATCH_SITES;
        let has_barriers = has_own_barriers(p) && observables.iter().any(|observable| observable.sees_barriers);
        let own = Cursor::bytes(p, options)
            + usize::from(has_barriers) * 8 * p.lattice().sites()
            + 8 * numbers(p)
            + 24 * options.origins().len();
        if replica.is_some() {
            Cost { at_work: at_work + own, beside_others, each_replica: 0 }
        } else {
            Cost { at_work, beside_others, each_replica: own }
        }
    };
    let asked = times * observables.len();
    let mut followed = 0;
    let Contents { ledger, chosen } = read_pieces(traces, options, cost, |ledger, piece, name| {
        let place = piece.replica();
        let progress = &ledger.replicas()[place];
        if replica.is_some_and(|index| index != progress.index) {
            return Ok(());
        }
        followed += usize::from(cursors.get(place).is_none_or(Option::is_none));
        let is_all = replica.is_none() && options.conditions.is_empty();
        queue.check(asked * if is_all { ledger.replicas().len() } else { followed })?;
        let parameters = &ledger.state_points()[progress.state_point];
        let (schedule, changes) = plans.schedules_for(ledger, progress, options)?;
        let start = || Cursor::new(parameters, first_state(&piece, parameters, &observables), schedule);
        let (cursor, aimed_at) = entry(&mut cursors, place, || (start(), changes));
        if std::mem::replace(aimed_at, changes) != changes {
            cursor.aim(schedule);
        }
        let tallies = tallies(&observables, parameters);
        let medium = (!tallies.is_empty()).then(|| queue.media.get(parameters));
        if medium.is_some() {
            ledger.runs()[progress.run].require_events().map_err(|problem| problem.of(name))?;
        }
        let look = |origin, state| queue.add(ledger, (place, origin), state);
        let fitted = match (piece, &ledger.runs()[progress.run].keep) {
            _ if cursor.is_done() && options.times.is_some() => true,
            (Piece::Start(..), _) => true,
            (Piece::Events(events), _) => match &medium {
                Some(medium) => cursor.follow(events.events(), schedule, look, counter(&tallies, parameters, medium)),
                None => cursor.follow(events.events(), schedule, look, |_, _| {}),
            },
            (Piece::Changes(_, changes), keep) => {
                keep.as_ref().is_some_and(|keep| cursor.jump(&changes, keep, schedule, look))
            }
        };
        if fitted { Ok(()) } else { Err(Error::Misfit(progress.index)) }
    })?;
    let mut warnings = Vec::new();
    let pools = Pool::all(&ledger, &chosen, options, replica, &mut warnings)?;
    for pool in &pools {
        for &place in &pool.places {
            if let Some((cursor, _)) = &mut cursors[place] {
                let look = |origin, state| queue.add(&ledger, (place, origin), state);
                cursor.finish(pool.origin, pool.times.len(), &pool.schedules, look);
            }
        }
    }
    let mut keys = pools.iter().flat_map(|pool| &pool.key);
    if let Some((name, _)) = keys.find(|(name, _)| observables.iter().any(|observable| observable.name == *name)) {
        return Err(Error::Request(format!(
            "{name} is a column of these runs' state point; give the observable a new name"
        )));
    }
    drop(cursors);
    queue.flush();
    queue.check(0)?;
    let moments = queue.moments;
    let found = Measurements { observables, ledger, pools, origins: options.origins().len(), moments, warnings };
    if found.has_families() && custom.iter().any(|observable| observable.name == "family") {
        return Err(Error::Request("family is a column of these runs' rows; give the observable a new name".into()));
    }
    if options.averages_origins() { found.averaged(options.origins()) } else { Ok(found) }
}
