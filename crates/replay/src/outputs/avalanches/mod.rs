//! Avalanches: sets of events that are joined by links.
//!
//! Two events are *linked* if they are at most the time `gap` apart, and their sites at most the distance `reach`. The traces
//! are read once. Each replica has a [`Finder`] for each origin, gap and reach, and no event is kept.

mod finder;
mod neighbourhood;

use std::sync::Arc;

use facil_advice::flags::{AVALANCHES, REACH};
use facil_memory::Budget;
use facil_model::{Event, Parameters};
use facil_table::Cell;
use facil_table::internal::Sink;
use facil_trace::{Ledger, Reader};
use finder::{Avalanche, Finder};
use neighbourhood::Neighbourhood;

use crate::follow::{Arrival, Contents, Cost, Follower, State, Visitor, read_traces};
use crate::plan::{Ensemble, Plan, Schedule};
use crate::pooling::Pool;
use crate::sparse::SparseList;
use crate::table::{key_cells, key_columns};
use crate::{Error, Options, Times};

const COLUMNS: [&str; 10] = ["gap", "reach", "replica", "t", "site", "duration", "events", "sites", "extent", "whole"];

/// What links two events.
#[derive(Clone, Copy)]
struct Link {
    gap: f64,
    reach: f64,
}

/// Every combination of the `options`' gaps and reaches, in rising order.
fn links(options: &Options) -> Result<Vec<Link>, Error> {
    let sorted = |values: &[f64]| Times::new(values.iter().copied()).ok();
    let Some(gaps) = sorted(&options.gaps).filter(|gaps| gaps.as_slice()[0] > 0.0) else {
        return Err(Error::Request(format!(
            "{AVALANCHES} needs one gap or more, and each must be a finite time above 0"
        )));
    };
    let Some(reaches) = sorted(&options.reaches) else {
        return Err(Error::Request(format!(
            "{REACH} needs one distance or more, and each must be finite and from 0 up"
        )));
    };
    let with_each_reach = |&gap: &f64| reaches.as_slice().iter().map(move |&reach| Link { gap, reach });
    Ok(gaps.as_slice().iter().flat_map(with_each_reach).collect())
}

/// The visitor that hands each event of one replica to its finders.
struct Finders<'a> {
    origins: &'a [f64],
    /// By origin and then by link.
    finders: Vec<Vec<Finder>>,
}

impl Finders<'_> {
    fn bytes_of_avalanches(&self) -> usize {
        self.finders.iter().flatten().map(Finder::bytes_of_avalanches).sum()
    }
}

impl Visitor for Finders<'_> {
    fn before_event(&mut self, event: Event, time: f64, _: &mut State) {
        for (&origin, finders) in self.origins.iter().zip(&mut self.finders) {
            // As for every observable, an event at the very time of a later origin comes before it.
            if time > origin || origin == 0.0 {
                for finder in finders {
                    finder.add(event.site(), time);
                }
            }
        }
    }
}

/// The avalanches that were found in some traces.
pub struct Avalanches {
    ledger: Ledger,
    pools: Vec<Pool>,
    links: Vec<Link>,
    /// By replica, then by origin, and then by link.
    found: SparseList<Vec<Vec<Vec<Avalanche>>>>,
    warnings: Vec<String>,
}

impl Avalanches {
    /// Finds those of the `options` in one pass over the `traces`.
    pub fn find(
        traces: impl IntoIterator<Item = Result<Reader, facil_trace::Error>>,
        options: &Options,
    ) -> Result<Self, Error> {
        let links = links(options)?;
        // Each replica has to reach its origins, and no later time.
        let at_origins = Options { times: Some(Times::new([0.0])?), time_formulas: Vec::new(), ..options.clone() };
        let plan = Plan::new(&at_origins, options.replica)?;
        let origins = &plan.timing.origins;
        let cost = |point: &Parameters| {
            let finders =
                origins.len() * links.len() * (point.lattice().sites() * Finder::BYTES_A_SITE + size_of::<Finder>());
            Cost::of_replicas(&plan.choice, Follower::bytes(point, &plan.timing) + finders)
        };
        let no_marks = [Schedule::at(Vec::new())];
        let mut neighbourhoods = SparseList::default();
        let mut replicas = SparseList::default();
        let mut budget = Budget::default();
        let Contents { ledger, chosen } = read_traces(traces, &plan.choice, cost, |arrival: &Arrival| {
            arrival.require_events()?;
            let (point, replica) = (arrival.parameters(), arrival.replica());
            let neighbourhoods: &Vec<_> = neighbourhoods.get_or_make(replica.state_point, || {
                links.iter().map(|link| Arc::new(Neighbourhood::new(point.lattice(), link.reach))).collect()
            });
            let (finders, follower) = replicas.get_or_make(arrival.place(), || {
                let finder = |(link, around): (&Link, _)| Finder::new(link.gap, Arc::clone(around));
                let finders = origins.iter().map(|_| links.iter().zip(neighbourhoods).map(finder).collect()).collect();
                let start = State::new(arrival.start_without_barriers(), point.lattice());
                (Finders { origins, finders }, Follower::new(point, replica.index, start, &no_marks))
            });
            let before = finders.bytes_of_avalanches();
            follower.follow_piece(arrival, &no_marks, finders)?;
            budget.take(finders.bytes_of_avalanches() - before).map_err(|shortage| {
                Error::Request(format!("holding these avalanches {shortage}; choose a longer gap, or fewer replicas"))
            })
        })?;

        let mut warnings = Vec::new();
        let ensembles = Ensemble::all(&ledger, &chosen, &plan, &mut warnings)?;
        let mut found = SparseList::default();
        for place in 0..ledger.replicas().len() {
            let Some((Finders { finders, .. }, _)) = replicas.take(place) else { continue };
            found.insert(
                place,
                finders.into_iter().map(|each| each.into_iter().map(Finder::finish).collect()).collect(),
            );
        }
        let pools = ensembles.into_iter().map(|ensemble| Pool::new(ensemble, &ledger)).collect();
        Ok(Self { ledger, pools, links, found, warnings })
    }

    /// Warnings about replicas that are left out.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Hands a row for each avalanche to `sink`. As in any table of single replicas, rows may end in `seed` and `family`.
    pub fn send(&self, sink: &mut impl Sink) -> Result<(), Error> {
        let keys = key_columns(self.pools.iter().map(|pool| &pool.ensemble));
        let has_seeds = self.pools.iter().any(|pool| pool.needs_seeds(&self.ledger));
        let has_families = self.pools.iter().any(|pool| pool.has_relatives(&self.ledger));
        let last_columns = has_seeds.then_some("seed").into_iter().chain(has_families.then_some("family"));
        sink.put_header(&keys.iter().copied().chain(COLUMNS).chain(last_columns).collect::<Vec<_>>())?;
        for Pool { ensemble, families, .. } in &self.pools {
            let key = key_cells(ensemble, &keys);
            let origin = ensemble.schedules[ensemble.origin].origin;
            for (link, &Link { gap, reach }) in self.links.iter().enumerate() {
                for (&place, &family) in ensemble.places.iter().zip(families) {
                    let Some(found) = self.found.get(place) else { continue };
                    let replica = &self.ledger.replicas()[place];
                    let last_cells = [has_seeds.then(|| replica.seed.into()), has_families.then(|| family.into())];
                    for avalanche in &found[ensemble.origin][link] {
                        let is_whole = avalanche.start - origin > gap && replica.reached - avalanche.end > gap;
                        let values = [
                            gap,
                            reach,
                            replica.index.into(),
                            avalanche.start - origin,
                            avalanche.site.into(),
                            avalanche.end - avalanche.start,
                            avalanche.events as f64,
                            avalanche.sites.into(),
                            avalanche.extent * ensemble.parameters.spacing,
                            is_whole.into(),
                        ];
                        sink.put_row(key.iter().chain(&values.map(Cell::from)).chain(last_cells.iter().flatten()))?;
                    }
                }
            }
        }
        Ok(())
    }
}
