//! Measuring states in batches, on all threads.

use std::sync::Arc;

use facil_elastic::Medium;
use facil_memory::{Budget, Shortage};
use facil_model::Parameters;
use facil_trace::Ledger;
use rayon::prelude::*;

use super::observable::Measure;
use crate::Error;
use crate::follow::{State, short_of_memory};
use crate::plan::Plan;
use crate::quantities::{FieldCache, Media, Snapshot, WholeLattice, elastic_part};

/// States are measured together once they have this many sites.
pub(super) const BATCH_SITES: usize = 1 << 20;
/// One thread takes states of this many sites in a row, which is its *turn*.
const TURN_SITES: usize = 1 << 15;
/// A state of fewer sites still costs about as much as this many.
pub(super) const LEAST_SITES: usize = 256;
/// Replicas × times × moments: 4 GB of them.
const MAX_NUMBERS: usize = 500_000_000;
/// A series on the default grid, whose length is not known, grows by at least so many times at once.
const MARKS_AT_ONCE: usize = 16;

/// A state that waits to be measured.
struct Waiting {
    state_point: usize,
    series: usize,
    replica: u32,
    time: f64,
    state: State,
}

impl Waiting {
    fn weight(&self) -> usize {
        self.state.visited.len().max(LEAST_SITES)
    }
}

/// The moments of the states of one turn.
struct Measured {
    moments: Vec<f64>,
    /// Where those of each state begin, and at last where they all end.
    bounds: Vec<usize>,
}

pub(super) struct Batches<'a> {
    plan: &'a Plan,
    pub media: Media,
    /// The state points of the ledger.
    points: Vec<Parameters>,
    waiting: Vec<Waiting>,
    waiting_sites: usize,
    /// By replica and then by origin: the moments of each mark in turn.
    series: Vec<Vec<f64>>,
    /// How many those are in all.
    numbers: usize,
    budget: Budget,
    shortage: Option<Shortage>,
}

impl<'a> Batches<'a> {
    pub fn new(plan: &'a Plan) -> Self {
        Self {
            plan,
            media: Media::new(plan.view),
            points: Vec::new(),
            waiting: Vec::new(),
            waiting_sites: 0,
            series: Vec::new(),
            numbers: 0,
            budget: Budget::default(),
            shortage: None,
        }
    }

    /// Takes the `state` of the replica at this `place` in the ledger, at a `time` after the `origin` with this index.
    pub fn add(&mut self, ledger: &Ledger, place: usize, origin: usize, time: f64, state: State) {
        if self.numbers > MAX_NUMBERS || self.shortage.is_some() {
            return;
        }
        let origins = self.plan.timing.origins.len();
        let replica = &ledger.replicas()[place];
        self.points.extend(&ledger.state_points()[self.points.len()..]);
        self.series.resize_with(ledger.replicas().len() * origins, Vec::new);
        let series = place * origins + origin;
        let waiting = Waiting { state_point: replica.state_point, series, replica: replica.index, time, state };
        self.waiting_sites += waiting.weight();
        self.waiting.push(waiting);
        if self.waiting_sites >= BATCH_SITES {
            self.measure_batch();
        }
    }

    /// Appends the moments of one state: for each of its groups, those of each observable. Returns whether they depend
    /// on the state alone, and not on its time or its replica.
    fn measure(&self, cache: &FieldCache, Waiting { state, replica, time, .. }: &Waiting, out: &mut Vec<f64>) -> bool {
        let now = WholeLattice::new(cache, state, *replica, *time);
        let later = WholeLattice::new(cache, state.later.as_deref().unwrap_or(state), *replica, 2.0 * time);
        let mut sums = state.sums.iter();
        for group in 0..state.groups.as_ref().map_or(1, |groups| groups.groups()) {
            let members = state.groups.as_ref().map(|groups| groups.members(group));
            let snapshot = Snapshot::new(&now, members);
            for observable in &self.plan.observables {
                match &observable.measure {
                    Measure::OneTime(moments) => moments(&snapshot, out),
                    Measure::TwoTimes(moments) => moments(&snapshot, &Snapshot::new(&later, members), out),
                    Measure::Events { is_per_site, .. } => {
                        let sites = if *is_per_site { snapshot.sites() } else { 1.0 };
                        out.extend(
                            sums.by_ref().take(observable.column.numbers(cache.parameters)).map(|sum| sum / sites),
                        );
                    }
                }
            }
        }
        !now.has_told_labels() && !later.has_told_labels()
    }

    /// Measures the states of one `turn`, which are of one state point. A state that equals the one before is not measured again.
    fn measure_turn(&self, turn: &[Waiting], medium: &Arc<Medium>) -> Measured {
        let cache = FieldCache::new(&self.points[turn[0].state_point], self.plan.view.wavenumber, medium);
        let mut is_reusable = false;
        let mut moments = Vec::new();
        let mut bounds = vec![0];
        for (i, waiting) in turn.iter().enumerate() {
            if is_reusable && waiting.state == turn[i - 1].state {
                moments.extend_from_within(bounds[i - 1]..);
            } else {
                is_reusable = self.measure(&cache, waiting, &mut moments);
            }
            bounds.push(moments.len());
        }
        Measured { moments, bounds }
    }

    /// Appends the `moments` of one mark to a `series`, within the memory that there is.
    fn store(&mut self, series: usize, moments: &[f64]) -> Result<(), Shortage> {
        self.numbers += moments.len();
        let series = &mut self.series[series];
        if series.len() + moments.len() > series.capacity() {
            let marks = self.plan.timing.asked_count().unwrap_or(MARKS_AT_ONCE);
            let more = (marks * moments.len()).max(series.len() / 4);
            self.budget.take(more * size_of::<f64>())?;
            series.reserve_exact(more);
        }
        series.extend(moments);
        Ok(())
    }

    fn measure_batch(&mut self) {
        // A replica's next state is quickest to measure right after its last.
        let mut waiting = std::mem::take(&mut self.waiting);
        waiting.sort_by_key(|waiting| (self.points[waiting.state_point].size, waiting.series));
        let by_state_point = waiting.chunk_by(|a, b| a.state_point == b.state_point);
        let turns: Vec<_> =
            by_state_point.flat_map(|alike| alike.chunks((TURN_SITES / alike[0].weight()).max(1))).collect();
        let point = |turn: &[Waiting]| &self.points[turn[0].state_point];
        let mut measured = Vec::new();
        for turns in turns.chunk_by(|a, b| elastic_part(point(a)) == elastic_part(point(b))) {
            let medium = self.media.get(point(turns[0]));
            measured.par_extend(turns.par_iter().map(|turn| self.measure_turn(turn, &medium)));
        }
        let each_state =
            measured.iter().flat_map(|turn| turn.bounds.windows(2).map(|bounds| &turn.moments[bounds[0]..bounds[1]]));
        if let Err(shortage) =
            waiting.iter().zip(each_state).try_for_each(|(waiting, moments)| self.store(waiting.series, moments))
        {
            self.shortage = Some(shortage);
        }
        waiting.clear();
        self.waiting = waiting;
        self.waiting_sites = 0;
    }

    /// Every series, by replica and then by origin.
    pub fn finish(mut self) -> Result<Vec<Vec<f64>>, Error> {
        self.measure_batch();
        self.require_room(0)?;
        Ok(self.series)
    }

    /// Refuses to go on if it holds too many numbers, or is going to hold these.
    pub fn require_room(&self, numbers: usize) -> Result<(), Error> {
        if numbers.max(self.numbers) > MAX_NUMBERS {
            return Err(Error::Request(format!(
                "replicas × {}times × {}observables is over {MAX_NUMBERS}; ask for fewer times",
                if self.plan.timing.origins.len() > 1 { "origins × " } else { "" },
                if self.plan.groups.is_some() { "groups × " } else { "" }
            )));
        }
        self.shortage.as_ref().map_or(Ok(()), |shortage| Err(short_of_memory(shortage)))
    }
}
