//! The starts and the barriers that a user gives.

use std::sync::Arc;

use facil_table::internal::{SiteQuantity, SiteValues};
use facil_trace::Archive;

use super::parent::{self, Parent};
use crate::{Error, Parameters, Result, Table, Traces};

#[derive(Clone, Debug, Default)]
pub(super) enum Source {
    #[default]
    Empty,
    Equilibrium,
    Table(Arc<SiteValues>),
    Traces(Vec<Parent>),
}

/// What the replicas of a run start from. The default is the empty lattice.
#[derive(Clone, Debug, Default)]
pub struct Start(pub(super) Source);

/// The sites' own barriers, in J. An infinite one pins its site. By default all are 1.
///
/// Where finite ones differ, choose [`Dynamics::Gillespie`](crate::Dynamics). The other clocks count events, so that fast
/// sites hold up all others.
#[derive(Clone, Debug, Default)]
pub struct Barriers(pub(super) Option<Arc<SiteValues>>);

impl Barriers {
    /// From rows of `site` and `barrier`; other sites have 1. If the table has several values of `replica`, each replica
    /// takes its own rows.
    pub fn from_table(table: Table) -> Result<Self> {
        Ok(Self(Some(Arc::new(SiteValues::new(table, SiteQuantity::Barrier)?))))
    }

    /// From a value for each site.
    pub fn from_sites(barriers: &[f64]) -> Result<Self> {
        Self::from_table(SiteQuantity::Barrier.table_of(barriers.iter().copied().map(Some)))
    }

    pub(super) fn label(&self, point: &mut Parameters) {
        if let Some(table) = &self.0 {
            point.barriers = table.label(Some(1.0));
        }
    }
}

impl Start {
    /// Each site is occupied with its chance in equilibrium, and with any orientation.
    pub fn equilibrium() -> Self {
        Self(Source::Equilibrium)
    }

    /// From rows of `site` and `psi`; other sites are empty. If the table has several values of `replica`, each replica
    /// takes its own rows.
    pub fn from_table(table: Table) -> Result<Self> {
        Ok(Self(Source::Table(Arc::new(SiteValues::new(table, SiteQuantity::Orientation)?))))
    }

    /// From each site's orientation ψ, or `None` where it is empty.
    pub fn from_sites(orientations: &[Option<f64>]) -> Result<Self> {
        Self::from_table(SiteQuantity::Orientation.table_of(orientations.iter().copied()))
    }

    /// Each replica starts where the one with its index was at the `time`, or else ended, and keeps that one's barriers.
    /// `conditions` such as `beta_j=3` choose among state points. A run starts from each that has its lattice.
    pub fn from_traces(traces: &Traces, time: Option<f64>, conditions: &[String]) -> Result<Self> {
        Self::from_archive(traces.archive(), time, None, conditions)
    }

    /// Every replica starts where the one with the index `replica` was at the `time`, or else ended, and has that one's
    /// barriers. This is an isoconfigurational ensemble, and its replicas count as independent.
    pub fn from_replica(traces: &Traces, replica: u32, time: Option<f64>, conditions: &[String]) -> Result<Self> {
        Self::from_archive(traces.archive(), time, Some(replica), conditions)
    }

    pub(crate) fn from_archive(
        archive: Result<Archive>,
        time: Option<f64>,
        replica: Option<u32>,
        conditions: &[String],
    ) -> Result<Self> {
        Ok(Self(Source::Traces(Parent::all(archive.map_err(parent::of_reading)?, time, replica, conditions)?)))
    }

    pub(super) fn parents(&self) -> &[Parent] {
        if let Source::Traces(parents) = &self.0 { parents } else { &[] }
    }

    pub(crate) fn is_trace(&self) -> bool {
        !self.parents().is_empty()
    }

    /// The state points that `vary` makes of each parent's, with their labels. Those that cannot start from their parent
    /// are left out, as long as some other parent serves them.
    pub(crate) fn branches(
        &self,
        barriers: &Barriers,
        vary: impl Fn(&Parent) -> Result<Vec<Parameters>>,
    ) -> Result<Vec<Parameters>> {
        let mut branches = Vec::new();
        let mut misfits: Vec<Vec<Option<String>>> = Vec::new();
        for parent in self.parents() {
            let mut own = Vec::new();
            for mut point in vary(parent)? {
                barriers.label(&mut point);
                point.start = parent.label_for(&point);
                let misfit = parent.misfit(&point);
                branches.extend(misfit.is_none().then_some(point));
                own.push(misfit);
            }
            misfits.push(own);
        }
        let unserved = (0..misfits[0].len()).find(|&place| misfits.iter().all(|own| own[place].is_some()));
        unserved.and_then(|place| misfits[0][place].take()).map_or(Ok(branches), |cause| Err(Error::Request(cause)))
    }
}
