//! Taking every replica of a pass from its events to its series of moments.

use std::cell::RefCell;
use std::sync::Arc;

use facil_elastic::{Medium, Pairs, RunningStress};
use facil_model::internal::has_own_barriers;
use facil_model::{Event, Parameters};
use facil_trace::Ledger;

use super::batches::{BATCH_SITES, Batches, LEAST_SITES};
use super::event_sums::{EventAdder, EventSum};
use super::observable::{Measure, Observable};
use crate::Error;
use crate::follow::{Arrival, Barriers, Cost, Follower, Mark, State, Visitor};
use crate::plan::{AskedTimes, Ensemble, Groups, LiveSchedules, Partition, Partitions, Plan};
use crate::quantities::{Media, stress_bytes};
use crate::sparse::SparseList;

/// On the default grid, so many marks lie between t/2 and t.
const MARKS_IN_A_DOUBLING: usize = 7;

/// What is left of the replicas after step 4.
pub(crate) struct Reduced {
    /// By replica and then by origin.
    pub series: Vec<Vec<f64>>,
    /// By replica, its groups of sites.
    pub partitions: Vec<Option<Arc<Partition>>>,
    /// For a map, by state point: in how many replicas each site is pinned. A state point without pins has none.
    pub pins: SparseList<Vec<u32>>,
}

/// One replica on its way.
struct Replica {
    follower: Follower,
    /// It is used only by sums over events.
    stress: RefCell<RunningStress>,
    /// The version of the schedules that the follower knows.
    schedules_version: u64,
}

/// The visitor that puts each marked state of one replica into the batches.
struct ToBatches<'a, 'plan, Time> {
    batches: &'a mut Batches<'plan>,
    ledger: &'a Ledger,
    place: usize,
    /// Gives a mark's time since its origin.
    time: Time,
}

impl<Time: Fn(Mark) -> f64> Visitor for ToBatches<'_, '_, Time> {
    fn at_mark(&mut self, mark: Mark, state: State) {
        self.batches.add(self.ledger, self.place, mark.origin, (self.time)(mark), state);
    }
}

/// Another visitor, with the events also added to the state's sums.
struct WithSums<'a, Inner>(Inner, EventAdder<'a>);

impl<Inner: Visitor> Visitor for WithSums<'_, Inner> {
    fn before_event(&mut self, event: Event, _: f64, state: &mut State) {
        self.1.add(event, state);
    }

    fn at_mark(&mut self, mark: Mark, state: State) {
        self.0.at_mark(mark, state);
    }
}

/// Those of the `plan`'s observables that add up events.
fn event_sums(plan: &Plan, point: &Parameters) -> Vec<EventSum> {
    let as_sum = |observable: &Observable| match observable.measure {
        Measure::Events { add, .. } => Some(EventSum { add, numbers: observable.column.numbers(point) }),
        _ => None,
    };
    plan.observables.iter().filter_map(as_sum).collect()
}

fn reads_barriers(plan: &Plan) -> bool {
    plan.observables.iter().any(|observable| observable.needs.barriers)
}

/// Roughly the memory of a [`Replica`].
fn replica_bytes(plan: &Plan, point: &Parameters) -> usize {
    let mut each_site = 0;
    if reads_barriers(plan) && has_own_barriers(point) {
        each_site += size_of::<f64>();
    }
    if plan.groups.as_ref().is_some_and(Groups::differ_by_replica) {
        each_site += 2 * size_of::<u32>();
    }
    if plan.observables.iter().any(|one| one.needs.stress && matches!(one.measure, Measure::Events { .. })) {
        each_site += RunningStress::BYTES_A_SITE;
    }
    if plan.timing.needs_double_times {
        // The states of the marks from t/2 to t wait for their later times, and each takes 3 bytes a site.
        let waiting = plan.timing.asked.as_ref().map_or(MARKS_IN_A_DOUBLING, AskedTimes::most_in_a_doubling);
        each_site += 3 * waiting * plan.timing.origins.len();
    }
    Follower::bytes(point, &plan.timing) + each_site * point.lattice().sites()
}

/// The replica whose first piece this is, at time zero.
fn first_state(plan: &Plan, arrival: &Arrival, partitions: &mut Partitions) -> Result<State, Error> {
    let point = arrival.parameters();
    let needs_barriers = reads_barriers(plan) || plan.groups.as_ref().is_some_and(Groups::needs_barriers);
    let start = if needs_barriers { arrival.start() } else { arrival.start_without_barriers() };
    let groups =
        plan.groups.as_ref().map(|groups| partitions.of(groups, point, arrival.replica(), &start)).transpose()?;
    let each_group: usize = event_sums(plan, point).iter().map(|sum| sum.numbers).sum();
    let sums = vec![0.0; each_group * groups.as_ref().map_or(1, |groups| groups.groups())];
    let mut state = State { groups, sums, ..State::new(start, point.lattice()) };
    if !reads_barriers(plan) {
        state.barriers = Barriers::NotKept;
    }
    Ok(state)
}

/// It is given each piece of a pass, and then finished.
pub(crate) struct Reducer<'a> {
    plan: &'a Plan,
    schedules: LiveSchedules,
    partitions: Partitions,
    pins: SparseList<Vec<u32>>,
    /// By their places in the ledger.
    replicas: SparseList<Replica>,
    /// How many those are.
    started: usize,
    batches: Batches<'a>,
}

impl<'a> Reducer<'a> {
    pub fn new(plan: &'a Plan) -> Self {
        Self {
            plan,
            schedules: LiveSchedules::default(),
            partitions: Partitions::default(),
            pins: SparseList::default(),
            replicas: SparseList::default(),
            started: 0,
            batches: Batches::new(plan),
        }
    }

    /// The memory that a `plan` takes at one state `point`.
    pub fn cost(plan: &Plan, point: &Parameters) -> Cost {
        let lattice = point.lattice();
        let at_once = BATCH_SITES.div_ceil(lattice.sites()).min(rayon::current_num_threads());
        let mut at_work = Medium::bytes(lattice, at_once) + 4 * BATCH_SITES;
        if plan.observables.iter().any(|observable| observable.needs.stress) {
            at_work += stress_bytes(point, at_once);
        }
        if plan.observables.iter().any(|observable| observable.needs.pairs) {
            at_work += Pairs::bytes(lattice, at_once);
        }
        let origins = plan.timing.origins.len();
        let groups = plan.groups.as_ref().map_or(1, |groups| groups.count(point));
        let each_group: usize = plan.observables.iter().map(|observable| observable.column.numbers(point)).sum();
        let series =
            plan.timing.asked_count().unwrap_or(0) * groups * each_group * size_of::<f64>() + size_of::<Vec<f64>>();
        let of_replicas = Cost::of_replicas(&plan.choice, replica_bytes(plan, point) + origins * series);
        // A batch holds the moments of its states until all are measured.
        at_work += BATCH_SITES.div_ceil(lattice.sites().max(LEAST_SITES)) * groups * each_group * size_of::<f64>();
        Cost { at_work: at_work + of_replicas.at_work, beside_others: Media::spare_bytes(point), ..of_replicas }
    }

    /// Refuses at once a pass that is sure to give too many numbers.
    fn require_room(&self, ledger: &Ledger) -> Result<(), Error> {
        let Plan { choice, timing, observables, .. } = self.plan;
        let replicas = if choice.is_everything() { ledger.replicas().len() } else { self.started };
        let times = timing.origins.len() * timing.asked_count().unwrap_or(0);
        self.batches.require_room(replicas * times * observables.len())
    }

    /// For a map, notes the pinned sites of the replica whose first piece has arrived.
    fn count_pins(&mut self, arrival: &Arrival) {
        if !self.plan.groups.as_ref().is_some_and(Groups::are_sites) || !has_own_barriers(arrival.parameters()) {
            return;
        }
        let start = arrival.start();
        let sites = arrival.parameters().lattice().sites();
        for site in (0..sites).filter(|&site| start.is_pinned(site)) {
            self.pins.get_or_make(arrival.replica().state_point, || vec![0; sites])[site] += 1;
        }
    }

    /// Follows a replica through the piece that has arrived.
    pub fn take(&mut self, arrival: &Arrival) -> Result<(), Error> {
        let (plan, place, parameters) = (self.plan, arrival.place(), arrival.parameters());
        if self.replicas.get(place).is_none() {
            self.started += 1;
            self.count_pins(arrival);
        }
        self.require_room(arrival.ledger)?;
        let sums = event_sums(plan, parameters);
        if !sums.is_empty() {
            arrival.require_events()?;
        }
        let (schedules, version) = self.schedules.for_piece(arrival.ledger, arrival.replica(), &plan.timing)?;
        let Replica { follower, stress, schedules_version } = self.replicas.get_or_try(place, || {
            let state = first_state(plan, arrival, &mut self.partitions)?;
            let follower = Follower::new(parameters, arrival.replica().index, state, schedules);
            Ok::<_, Error>(Replica { follower, stress: RefCell::default(), schedules_version: version })
        })?;
        if *schedules_version != version {
            follower.aim(schedules);
            *schedules_version = version;
        }
        // The default times can still gain marks from a later run, but asked times cannot.
        if follower.has_passed_all_marks() && plan.timing.asked.is_some() {
            return Ok(());
        }
        let medium = (!sums.is_empty()).then(|| self.batches.media.get(parameters));
        let time = |mark: Mark| schedules[mark.origin].lag(mark.index);
        let mut visitor = ToBatches { batches: &mut self.batches, ledger: arrival.ledger, place, time };
        match medium {
            None => follower.follow_piece(arrival, schedules, &mut visitor),
            Some(medium) => follower.follow_piece(
                arrival,
                schedules,
                &mut WithSums(visitor, EventAdder { sums, parameters, medium, stress }),
            ),
        }
    }

    /// Measures the times of the `ensembles` that come after each replica's last event, and all states that still wait.
    pub fn finish(mut self, ledger: &Ledger, ensembles: &[Ensemble]) -> Result<Reduced, Error> {
        let mut partitions = vec![None; ledger.replicas().len()];
        for from_each_origin in ensembles.chunk_by(|a, b| a.parameters == b.parameters) {
            for &place in &from_each_origin[0].places {
                // Each replica is dropped as soon as it is finished, which makes room for its moments.
                let Some(Replica { mut follower, .. }) = self.replicas.take(place) else { continue };
                for ensemble in from_each_origin {
                    let time = |mark: Mark| ensemble.times[mark.index];
                    let mut visitor = ToBatches { batches: &mut self.batches, ledger, place, time };
                    follower.finish(ensemble.origin, ensemble.times.len(), &ensemble.schedules, &mut visitor);
                }
                partitions[place] = follower.state.groups;
            }
        }
        Ok(Reduced { series: self.batches.finish()?, partitions, pins: self.pins })
    }
}
