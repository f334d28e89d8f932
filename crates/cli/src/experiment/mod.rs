//! Changing the experiment: other starts, barriers from a table, and chains of temperatures.
//!
//! A state point cannot hold an array, so it gets a label for each. The arrays go to the run beside it.

mod chain;
mod inputs;
mod parent;
mod sites;

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use facil_model::internal::{EMPTY, EQUILIBRIUM, Initial, label};
use facil_simulate::internal::Preparation;

use crate::{Error, Orientation, Parameters, Result};
pub(crate) use chain::link;
use inputs::Source;
pub use inputs::{Barriers, Start};
use parent::Parent;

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
            Source::Table(table) => Some(label(&table.label(None))),
            Source::Empty | Source::Traces(_) => None,
        };
        let mut points = points.to_vec();
        for point in &mut points {
            point.start = start.unwrap_or(point.start);
            self.barriers.label(point);
            ensure!(
                point.revert || point.start != EQUILIBRIUM,
                "without reverting there is no equilibrium to start from; leave out --no-revert, or give another --start"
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
        let table = if let Source::Table(table) = &self.start.0 { table.indices() } else { None };
        let starts = self.start.parents().iter().map(|parent| parent.indices.clone()).chain(table);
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
                return Err(Error::Request(format!(
                    "{name} has no replica {missing}, only {} from {} to {}; choose among them with --first-replica and \
                     --replicas, or start every replica from one state, as `facil replay --fields --replica I --times T` gives it",
                    indices.len(),
                    indices[0],
                    indices[indices.len() - 1]
                )));
            }
        }
        Ok(())
    }

    /// A warning if the start's table holds barriers that the run will not have.
    pub fn warning(self) -> Option<&'static str> {
        let is_unused =
            matches!(&self.start.0, Source::Table(table) if table.has_column("barrier")) && self.barriers.0.is_none();
        is_unused.then_some(
            "the start's column barrier is not used; to keep those barriers, give the same table to --barriers",
        )
    }

    /// What gives the arrays for any of the `points`. Those from tables are built once for each lattice.
    pub fn preparations(self, points: &[Parameters]) -> Result<impl Fn(&Parameters) -> Preparation + use<'a>> {
        let key = |point: &Parameters| (point.size, point.lattice().is_periodic());
        let mut by_lattice = HashMap::new();
        for point in points {
            if let std::collections::hash_map::Entry::Vacant(entry) = by_lattice.entry(key(point)) {
                entry.insert(self.of_tables(point)?);
            }
        }
        Ok(move |point: &Parameters| {
            let mut preparation: Preparation = by_lattice.get(&key(point)).cloned().unwrap_or_default();
            if let Some(parent) = self.parent_of(point) {
                preparation.states = Some(Arc::clone(&parent.states));
                preparation.parent = Some(parent.parameters);
            }
            preparation
        })
    }

    fn of_tables(self, point: &Parameters) -> Result<Preparation> {
        let lattice = point.lattice();
        let state = |sites: Vec<(usize, f64)>| {
            let mut state = Initial::usual(lattice);
            for (site, psi) in sites {
                state.excitations.set(site, Some(Orientation::nearest(psi.rem_euclid(std::f64::consts::PI))));
            }
            state
        };
        let barriers = |sites: Vec<(usize, f64)>| {
            let mut barriers = vec![1.0; lattice.sites()];
            for (site, barrier) in sites {
                barriers[site] = barrier;
            }
            Arc::from(barriers)
        };
        let start = if let Source::Table(table) = &self.start.0 { Some(table) } else { None };
        Ok(Preparation {
            states: start.map(|table| table.on_lattice(point, state).map(Arc::new)).transpose()?,
            parent: None,
            barriers: self
                .barriers
                .0
                .as_ref()
                .map(|table| table.on_lattice(point, barriers).map(Arc::new))
                .transpose()?,
        })
    }
}
