//! Taking every replica of a pass from its events to its series of moments.

use std::cell::RefCell;
use std::sync::Arc;

use facil_elastic::{Medium, RunningStress, Stress};
use facil_model::internal::has_own_barriers;
use facil_model::{Event, Parameters};
use facil_trace::Ledger;

use super::batches::{BATCH_SITES, Batches};
use super::event_sums::{EventAdder, EventSum};
use super::observable::{Measure, Observable};
use crate::Error;
use crate::follow::{Arrival, Barriers, Cost, Follower, Mark, State, Visitor};
use crate::plan::{Ensemble, Groups, LiveSchedules, Partition, Partitions, Plan};
use crate::quantities::Media;
use crate::sparse::SparseList;

/// On the default grid, so many marks lie between t/2 and t.
const MARKS_IN_A_DOUBLING: usize = 7;

/// What is left of the replicas after step 4.
pub(crate) struct Reduced {
    /// By replica and then by origin.
    pub series: Vec<Vec<f64>>,
    /// By replica, its groups of sites.
    pub partitions: Vec<Option<Arc<Partition>>>,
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
        let times = plan.timing.asked_times();
        let since_half = |(mark, t): (usize, &f64)| mark + 1 - times.partition_point(|early| 2.0 * early < *t);
        let waiting = times.iter().enumerate().map(since_half).max().unwrap_or(MARKS_IN_A_DOUBLING);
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
    let sums = vec![0.0; each_group * groups.as_ref().map_or(1, |groups| groups.members.len())];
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
            at_work += Stress::bytes(lattice, at_once);
        }
        let origins = plan.timing.origins.len();
        let groups = plan.groups.as_ref().map_or(1, |groups| groups.labels(point).len());
        let each_group: usize = plan.observables.iter().map(|observable| observable.column.numbers(point)).sum();
        let series = plan.timing.asked_times().len() * groups * each_group * size_of::<f64>() + size_of::<Vec<f64>>();
        let each_replica = replica_bytes(plan, point) + origins * series;
        let beside_others = Media::spare_bytes(point);
        if plan.choice.replica.is_some() {
            Cost { at_work: at_work + each_replica, beside_others, each_replica: 0 }
        } else {
            Cost { at_work, beside_others, each_replica }
        }
    }

    /// Refuses at once a pass that is sure to give too many numbers.
    fn require_room(&self, ledger: &Ledger) -> Result<(), Error> {
        let Plan { choice, timing, observables, .. } = self.plan;
        let replicas = if choice.is_everything() { ledger.replicas().len() } else { self.started };
        self.batches.require_room(replicas * timing.origins.len() * timing.asked_times().len() * observables.len())
    }

    /// Follows a replica through the piece that has arrived.
    pub fn take(&mut self, arrival: &Arrival) -> Result<(), Error> {
        let (plan, place, parameters) = (self.plan, arrival.place(), arrival.parameters());
        self.started += usize::from(self.replicas.get(place).is_none());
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
        for ensemble in ensembles {
            for &place in &ensemble.places {
                let Some(replica) = self.replicas.get_mut(place) else { continue };
                let time = |mark: Mark| ensemble.times[mark.index];
                let mut visitor = ToBatches { batches: &mut self.batches, ledger, place, time };
                replica.follower.finish(ensemble.origin, ensemble.times.len(), &ensemble.schedules, &mut visitor);
            }
        }
        let partitions =
            (0..ledger.replicas().len()).map(|place| self.replicas.take(place)?.follower.state.groups).collect();
        Ok(Reduced { series: self.batches.finish()?, partitions })
    }
}
