//! Observables of every replica at every time.

use facil_advice::flags::GROUPS;
use facil_elastic::{Medium, Stress};
use facil_model::Parameters;
use facil_trace::Reader;
use facil_trace::internal::Piece;

use crate::follower::{Follower, Outfitter, tallies};
use crate::media::Media;
use crate::observables::Observable;
use crate::pass::{Contents, Cost, read_pieces};
use crate::plans::Plans;
use crate::pool::Pool;
use crate::queue::{BATCH_SITES, SnapshotQueue};
use crate::tally::counter;
use crate::{CustomObservable, Error, Measurements, Options, histogram};

/// The columns that the `options` ask for.
fn chosen_observables(options: &Options) -> Result<Vec<Observable>, Error> {
    let has_only_custom = options.observables.is_empty() && !options.custom.is_empty();
    let mut observables = if has_only_custom { Vec::new() } else { Observable::choose(&options.observables)? };
    for observable in &options.custom {
        observables.push(observable.column(&observables)?);
    }
    match observables.iter().find(|observable| observable.joins_sites && options.groups.is_some()) {
        Some(Observable { name, .. }) => {
            Err(Error::Request(format!("{name} cannot be split by site; leave it out, or leave out {GROUPS}")))
        }
        None => Ok(observables),
    }
}

fn cost(point: &Parameters, observables: &[Observable], options: &Options) -> Cost {
    let lattice = point.lattice();
    let at_once = BATCH_SITES.div_ceil(lattice.sites()).min(rayon::current_num_threads());
    let stress = if observables.iter().any(|one| one.sees_stress) { Stress::bytes(lattice, at_once) } else { 0 };
    let at_work = Medium::bytes(lattice, at_once) + stress + 4 * BATCH_SITES;
    let times = options.origins().len() * options.times.as_ref().map_or(0, |times| times.as_slice().len());
    let groups = options.groups.as_ref().map_or(1, |groups| groups.labels(point).len());
    let numbers = times * groups * observables.iter().map(|observable| observable.numbers(point)).sum::<usize>();
    let own = Outfitter::new(observables, options).bytes(point) + 8 * numbers + 24 * options.origins().len();
    let beside_others = Media::spare_bytes(point);
    if options.replica.is_some() {
        Cost { at_work: at_work + own, beside_others, each_replica: 0 }
    } else {
        Cost { at_work, beside_others, each_replica: own }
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
    let options = &Options { observables: names.to_vec(), custom: custom.to_vec(), replica, ..options.clone() };
    let observables = chosen_observables(options)?;
    let mut queue = SnapshotQueue::new(&observables, options);
    let mut outfitter = Outfitter::new(&observables, options);
    let mut plans = Plans::default();
    let mut followers: Vec<Option<Follower>> = Vec::new();
    let mut followed = 0;
    let times = options.origins().len() * options.times.as_ref().map_or(0, |times| times.as_slice().len());
    let cost = |point: &Parameters| cost(point, &observables, options);
    let Contents { ledger, chosen } = read_pieces(traces, options, cost, |ledger, piece, name| {
        let place = piece.replica();
        let progress = &ledger.replicas()[place];
        if replica.is_some_and(|index| index != progress.index) {
            return Ok(());
        }
        followers.resize_with(ledger.replicas().len(), || None);
        followed += usize::from(followers[place].is_none());
        let is_all = replica.is_none() && options.conditions.is_empty();
        queue.check(times * observables.len() * if is_all { ledger.replicas().len() } else { followed })?;
        let parameters = &ledger.state_points()[progress.state_point];
        let run = &ledger.runs()[progress.run];
        let tallies = tallies(&observables, parameters);
        if !tallies.is_empty() {
            run.require_events().map_err(|problem| problem.of(name))?;
        }
        let (schedules, changes) = plans.schedules_for(ledger, progress, options)?;
        let Follower { cursor, stress, aimed_at } = match &mut followers[place] {
            Some(follower) => follower,
            none => none.insert(outfitter.follower(parameters, progress, &piece, (schedules, changes))?),
        };
        if std::mem::replace(aimed_at, changes) != changes {
            cursor.aim(schedules);
        }
        let medium = (!tallies.is_empty()).then(|| queue.media.get(parameters));
        let look = |(origin, mark): (usize, usize), state| {
            queue.add(ledger, (place, origin), schedules[origin].lag(mark), state);
        };
        let fitted = match (piece, &medium) {
            _ if cursor.is_done() && options.times.is_some() => true,
            (Piece::Start(..), _) => true,
            (Piece::Events(events), None) => cursor.follow(events.events(), schedules, look, |_, _| {}),
            (Piece::Events(events), Some(medium)) => {
                cursor.follow(events.events(), schedules, look, counter(&tallies, parameters, medium, stress))
            }
            (Piece::Changes(_, changes), _) => {
                run.keep.as_ref().is_some_and(|keep| cursor.jump(&changes, keep, schedules, look))
            }
        };
        if fitted { Ok(()) } else { Err(Error::Misfit(progress.index)) }
    })?;
    let mut warnings = Vec::new();
    let pools = Pool::all(&ledger, &chosen, options, replica, &mut warnings)?;
    for pool in &pools {
        for &place in &pool.places {
            if let Some(Follower { cursor, .. }) = &mut followers[place] {
                let look = |(origin, mark): (usize, usize), state| {
                    queue.add(&ledger, (place, origin), pool.times[mark], state);
                };
                cursor.finish(pool.origin, pool.times.len(), &pool.schedules, look);
            }
        }
    }
    let partitions: Vec<_> = followers.into_iter().map(|follower| follower?.cursor.state.groups).collect();
    let moments = queue.finish()?;
    let origins = options.origins().len();
    warnings.extend(custom.iter().filter_map(CustomObservable::doubt_about_name));
    let mut found = Measurements { observables, ledger, pools, origins, moments, record_starts: Vec::new(), warnings };
    found.lay_out(options)?;
    if options.averages_origins() {
        found = found.averaged(options.origins())?;
    }
    if found.observables[0].bins_per_unit().is_some() {
        found.record_starts = found.moments.iter().map(|series| histogram::starts(series)).collect();
    }
    if let Some(groups) = &options.groups {
        found.warnings.extend(groups.doubt_about_labels());
        found.divide(groups, &partitions);
    }
    found.require_distinct_columns().map(|()| found)
}
