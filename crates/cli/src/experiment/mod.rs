//! Changing the experiment: other starts, barriers from a table, and chains of temperatures.
//!
//! A state point cannot hold an array, so it gets a label for each. The arrays go to the run beside it.

mod chain;
mod doubts;
mod inputs;
mod parent;

use std::collections::HashSet;
use std::ops::Range;
use std::sync::Arc;

use facil_advice::flags::{FIELDS, FIRST_REPLICA, REPLAY, REPLICA, REPLICAS, REVERT, START, START_REPLICA, TIMES};
use facil_model::internal::{EMPTY, EQUILIBRIUM, Fingerprint};
use facil_simulate::internal::{ByReplica, Listed, Preparation};
use facil_table::internal::SiteValues;
use facil_trace::Header;
use facil_trace::internal::Roots;

use crate::{Error, Parameters, Result};
pub(crate) use chain::{link, shorter_label};
use doubts::lost_model;
use inputs::Source;
pub use inputs::{Barriers, Start};
use parent::Parent;

/// For each replica, its sites and their values. They are spread over a lattice only when that replica runs.
fn listed(table: &SiteValues) -> ByReplica<Listed> {
    let of = |index| table.listed(index).unwrap_or_default();
    let each = |indices: Vec<u32>| ByReplica::Each(indices.into_iter().map(|index| (index, of(index))).collect());
    table.indices().map_or_else(|| ByReplica::Same(of(0)), each)
}

/// A run's start and barriers together.
#[derive(Clone, Copy)]
pub(crate) struct Experiment<'a> {
    pub start: &'a Start,
    pub barriers: &'a Barriers,
}

impl<'a> Experiment<'a> {
    /// The `points` with their labels. One that has a label of its own keeps it.
    pub fn label(self, points: &[Parameters]) -> Result<Vec<Parameters>> {
        if self.start.is_trace() && points.iter().all(|point| point.start == EMPTY) {
            let usual = Parameters::default();
            let inherit = |parent: &Parent, mut point: Parameters| {
                let own = &parent.parameters;
                point.disorder = if point.disorder == usual.disorder { own.disorder } else { point.disorder };
                point.pin = if point.pin == usual.pin { own.pin } else { point.pin };
                point.barriers = own.barriers;
                point
            };
            return self
                .start
                .branches(self.barriers, |parent| Ok(points.iter().map(|&point| inherit(parent, point)).collect()));
        }
        let start = match &self.start.0 {
            Source::Equilibrium => Some(EQUILIBRIUM),
            Source::Table(table) => Some(table.label(None)),
            Source::Empty | Source::Traces(_) => None,
        };
        let mut points = points.to_vec();
        for point in &mut points {
            point.start = start.unwrap_or(point.start);
            self.barriers.label(point);
            ensure!(
                point.revert || point.start != EQUILIBRIUM,
                "without reverting there is no equilibrium to start from; leave out {REVERT}, or give another {START}"
            );
        }
        Ok(points)
    }

    fn parent_of(self, point: &Parameters) -> Option<&'a Parent> {
        self.start
            .parents()
            .iter()
            .find(|parent| parent.misfit(point).is_none() && parent.label_for(point) == point.start)
    }

    /// For each source that has replicas of its own, what it is called and their indices.
    fn sources(self) -> Vec<(&'static str, Vec<u32>)> {
        let table = self.start_table().and_then(SiteValues::indices);
        let starts = self.start.parents().iter().filter_map(Parent::indices).chain(table);
        let barriers = self.barriers.0.as_ref().and_then(|table| table.indices());
        starts
            .map(|indices| ("the start", indices))
            .chain(barriers.map(|indices| ("the table of barriers", indices)))
            .collect()
    }

    /// The indices that the sources span, if they have replicas of their own.
    pub fn replicas(self) -> Option<Range<u32>> {
        let spans =
            self.sources().into_iter().map(|(_, indices)| indices[0]..indices[indices.len() - 1].saturating_add(1));
        spans.reduce(|a, b| a.start.max(b.start)..a.end.min(b.end))
    }

    /// Refuses `replicas` that a source lacks.
    pub fn require(self, replicas: &Range<u32>) -> Result<()> {
        for (name, indices) in self.sources() {
            if let Some(missing) = replicas.clone().find(|index| indices.binary_search(index).is_err()) {
                let from_one = if self.start.is_trace() {
                    format!("with {}", START_REPLICA.is("I"))
                } else {
                    format!("as {} gives it", REPLAY.with([FIELDS, REPLICA.is("I"), TIMES.is("T")]))
                };
                return Err(Error::Request(format!(
                    "{name} has no replica {missing}, only {} from {} to {}; choose among them with {FIRST_REPLICA} and \
                     {REPLICAS}, or start every replica from one state, {from_one}",
                    indices.len(),
                    indices[0],
                    indices[indices.len() - 1]
                )));
            }
        }
        Ok(())
    }

    fn start_table(self) -> Option<&'a SiteValues> {
        if let Source::Table(table) = &self.start.0 { Some(table) } else { None }
    }

    /// A warning if the start's table is of another model than these `points`.
    pub fn warning(self, points: &[Parameters]) -> Option<String> {
        lost_model(self.start_table()?, self.barriers.0.as_deref(), points)
    }

    /// What enters in a new run's header all that its labels do not say of its start and its barriers.
    pub fn describer(self) -> impl Fn(&mut Header) + use<'a> {
        let barriers = self.barriers.0.as_deref();
        // Runs that take each replica from one table share it, whatever else they start from.
        let shared = [barriers, self.start_table()].into_iter().flatten().find(|table| table.indices().is_some());
        let roots = shared.map(|table| Roots::new([(0, Fingerprint::of(table.label(None).as_str().bytes()).0)]));
        let lowest = barriers.and_then(|table| table.values().flatten().reduce(f64::min));
        move |header| {
            let parent = self.parent_of(&header.parameters);
            header.roots = roots.clone().or_else(|| parent?.roots_for(header));
            header.lowest_barrier = lowest.or_else(|| parent?.lowest_barrier).filter(|&barrier| barrier < 0.0);
        }
    }

    /// What gives the arrays for any of the `points`, whose lattices the tables have to fit.
    pub fn preparations(self, points: &[Parameters]) -> Result<impl Fn(&Parameters) -> Preparation + use<'a>> {
        let tables = [self.start_table(), self.barriers.0.as_deref()];
        let mut lattices = HashSet::new();
        for point in points.iter().filter(|point| lattices.insert((point.size, point.lattice().is_periodic()))) {
            tables.into_iter().flatten().try_for_each(|table| table.require_lattice(point))?;
        }
        let [orientations, barriers] = tables.map(|table| table.map(|table| Arc::new(listed(table))));
        Ok(move |point: &Parameters| {
            let parent = self.parent_of(point);
            Preparation {
                states: parent.map(|parent| Arc::clone(&parent.states)),
                parent: parent.map(|parent| parent.parameters),
                orientations: orientations.clone(),
                barriers: barriers.clone(),
            }
        })
    }
}
