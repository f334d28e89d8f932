//! One replica on its way through a pass: its cursor, and all else that its observables need kept.

use std::cell::RefCell;
use std::sync::Arc;

use facil_elastic::RunningStress;
use facil_model::Parameters;
use facil_model::internal::{Initial, has_own_barriers};
use facil_trace::ReplicaProgress;
use facil_trace::internal::Piece;

use crate::cursor::Cursor;
use crate::groups::Partition;
use crate::observables::{Measure, Observable};
use crate::pass::entry;
use crate::schedule::Schedule;
use crate::state::State;
use crate::tally::Tally;
use crate::{Error, Groups, Options};

pub(crate) struct Follower {
    pub cursor: Cursor,
    pub stress: RefCell<RunningStress>,
    /// How often the schedules had changed when the cursor was last aimed.
    pub aimed_at: u64,
}

/// What makes the followers of one pass.
pub(crate) struct Outfitter<'a> {
    observables: &'a [Observable],
    options: &'a Options,
    /// By state point, the groups of its first replica.
    groups: Vec<Option<Arc<Partition>>>,
}

/// Those of the `observables` that add up events, each with its number of moments.
pub(crate) fn tallies(observables: &[Observable], point: &Parameters) -> Vec<(Tally, usize)> {
    let of = |one: &Observable| {
        if let Measure::Events { add, .. } = one.measure { Some((add, one.numbers(point))) } else { None }
    };
    observables.iter().filter_map(of).collect()
}

impl<'a> Outfitter<'a> {
    pub fn new(observables: &'a [Observable], options: &'a Options) -> Self {
        Self { observables, options, groups: Vec::new() }
    }

    fn keeps_barriers(&self) -> bool {
        self.observables.iter().any(|observable| observable.sees_barriers)
    }

    /// Roughly the memory of a follower.
    pub fn bytes(&self, point: &Parameters) -> usize {
        let options = self.options;
        let follows_stress =
            self.observables.iter().any(|one| one.sees_stress && matches!(one.measure, Measure::Events { .. }));
        // The states of the marks from t/2 to t wait for their later times, and so do 7 of a default grid.
        let times = options.times.as_ref().map_or(&[][..], crate::Times::as_slice);
        let within = |(mark, t): (usize, &f64)| mark + 1 - times.partition_point(|early| 2.0 * early < *t);
        let waiting = || times.iter().enumerate().map(within).max().unwrap_or(7) * options.origins().len();
        let each_site = [
            (self.keeps_barriers() && has_own_barriers(point), 8),
            (options.groups.as_ref().is_some_and(Groups::differ_by_replica), 8),
            (follows_stress, RunningStress::BYTES_A_SITE),
            (true, if self.observables.iter().any(Observable::has_two_times) { 3 * waiting() } else { 0 }),
        ];
        let each_site: usize = each_site.iter().filter(|part| part.0).map(|part| part.1).sum();
        Cursor::bytes(point, options) + each_site * point.lattice().sites()
    }

    fn groups(
        &mut self,
        point: &Parameters,
        progress: &ReplicaProgress,
        start: &Initial,
    ) -> Result<Option<Arc<Partition>>, Error> {
        let Some(groups) = &self.options.groups else { return Ok(None) };
        match self.groups.get(progress.state_point) {
            Some(Some(first)) if !groups.differ_by_replica() => return Ok(Some(Arc::clone(first))),
            Some(Some(_)) => {}
            _ => groups.require_lattice(point)?,
        }
        let own = Arc::new(groups.partition(point, progress.index, start)?);
        let first = entry(&mut self.groups, progress.state_point, || Arc::clone(&own));
        Ok(Some(if *first == own { Arc::clone(first) } else { own }))
    }

    /// The follower of the replica whose first `piece` this is.
    pub fn follower(
        &mut self,
        point: &Parameters,
        progress: &ReplicaProgress,
        piece: &Piece,
        (schedules, aimed_at): (&[Schedule], u64),
    ) -> Result<Follower, Error> {
        let lattice = point.lattice();
        let needs_barriers = self.keeps_barriers() || self.options.groups.as_ref().is_some_and(Groups::needs_barriers);
        let mut start = match piece {
            Piece::Start(_, start) if needs_barriers => start.initial(lattice),
            Piece::Start(_, start) => Initial { excitations: start.excitations(lattice), barriers: None },
            _ => Initial::usual(lattice),
        };
        let groups = self.groups(point, progress, &start)?;
        start.barriers.take_if(|_| !self.keeps_barriers());
        let each_group: usize = tallies(self.observables, point).iter().map(|tally| tally.1).sum();
        let sums = vec![0.0; each_group * groups.as_ref().map_or(1, |groups| groups.members.len())];
        let state = State { groups, sums, ..State::new(Some(start), lattice) };
        Ok(Follower { cursor: Cursor::new(point, state, schedules), stress: RefCell::default(), aimed_at })
    }
}
