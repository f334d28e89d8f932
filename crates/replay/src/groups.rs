//! Dividing the sites into groups, each of which gets rows of its own.

use std::sync::Arc;

use facil_model::Parameters;
use facil_model::internal::Initial;
use facil_table::internal::{SiteQuantity, SiteValues};
use facil_table::{Cell, Table, default_cell};

use crate::Error;

/// A way to divide the sites. Each group gets rows of its own, whose means are over its sites alone.
#[derive(Clone, Debug)]
pub struct Groups(Rule);

#[derive(Clone, Debug)]
enum Rule {
    Row,
    Column,
    Pinned,
    /// A table, its labels in order, and for each of its rows the place of its label.
    Listed(Arc<(SiteValues, Vec<Cell>, Vec<u32>)>),
}

/// The groups of one replica.
#[derive(PartialEq, Eq)]
pub(crate) struct Partition {
    /// The sites of each group, in order.
    pub members: Vec<Vec<u32>>,
    /// For each site, its group. One that is in none has a number past the last.
    pub of_site: Vec<u32>,
}

fn refusal(error: &facil_table::Error) -> Error {
    Error::Request(error.to_string())
}

impl Groups {
    /// The rows of the lattice, numbered from 0.
    pub const ROW: Self = Self(Rule::Row);
    /// Its columns.
    pub const COLUMN: Self = Self(Rule::Column);
    /// Each replica's `free` and `pinned` sites.
    pub const PINNED: Self = Self(Rule::Pinned);

    /// From rows of `site` and `group`; other sites are left out. If the table has several values of `replica`, each replica
    /// takes its own rows.
    pub fn from_table(table: Table) -> Result<Self, Error> {
        let values = SiteValues::new(table, SiteQuantity::Group).map_err(|error| refusal(&error))?;
        let table = values.table();
        let mut groups = table.split(0..table.len(), &["group"]);
        groups.retain(|group| group.key[0].1 != Cell::Empty);
        if groups.is_empty() {
            return Err(refusal(&table.error("puts no site into a group")));
        }
        let mut places = vec![0; table.len()];
        for (place, group) in (0..).zip(&groups) {
            group.rows.iter().for_each(|&row| places[row] = place);
        }
        let labels = groups.into_iter().map(|mut group| group.key.remove(0).1).collect();
        Ok(Self(Rule::Listed(Arc::new((values, labels, places)))))
    }

    /// What the column `group` holds for each group of a state point.
    pub(crate) fn labels(&self, point: &Parameters) -> Vec<Cell> {
        let numbers = |count: usize| (0..count as u64).map(Cell::from).collect();
        match &self.0 {
            Rule::Row => numbers(point.lattice().rows()),
            Rule::Column => numbers(point.lattice().columns()),
            Rule::Pinned => vec!["free".into(), "pinned".into()],
            Rule::Listed(listed) => listed.1.clone(),
        }
    }

    /// A warning if one of several groups has the label that stands for the whole lattice.
    pub(crate) fn doubt_about_labels(&self) -> Option<String> {
        let Rule::Listed(listed) = &self.0 else { return None };
        let whole = default_cell("group");
        (listed.1.len() > 1 && listed.1.contains(&whole)).then(|| {
            format!("the other stages take the group {whole} for the whole lattice; give this group another label")
        })
    }

    pub(crate) fn needs_barriers(&self) -> bool {
        matches!(self.0, Rule::Pinned)
    }

    /// Whether the replicas of one state point can differ in their groups.
    pub(crate) fn differ_by_replica(&self) -> bool {
        self.needs_barriers() || matches!(&self.0, Rule::Listed(listed) if listed.0.indices().is_some())
    }

    /// Refuses a table that is of another lattice.
    pub(crate) fn require_lattice(&self, point: &Parameters) -> Result<(), Error> {
        let Rule::Listed(listed) = &self.0 else { return Ok(()) };
        listed.0.require_lattice(point).map_err(|error| refusal(&error))
    }

    /// The groups of the replica with this `index` and this `start`.
    pub(crate) fn partition(&self, point: &Parameters, index: u32, start: &Initial) -> Result<Partition, Error> {
        let lattice = point.lattice();
        let sites = 0..lattice.sites();
        let of_site: Vec<u32> = match &self.0 {
            Rule::Row => sites.map(|site| lattice.locate(site).0 as u32).collect(),
            Rule::Column => sites.map(|site| lattice.locate(site).1 as u32).collect(),
            Rule::Pinned => sites.map(|site| start.is_pinned(site).into()).collect(),
            Rule::Listed(listed) => {
                let (values, _, places) = &**listed;
                let missing = || {
                    refusal(
                        &values
                            .table()
                            .error(&format!("has the groups of several replicas, but not of replica {index}")),
                    )
                };
                let mut of_site = vec![u32::MAX; sites.len()];
                for (site, row) in values.listed(index).ok_or_else(missing)? {
                    of_site[site] = places[row as usize];
                }
                of_site
            }
        };
        let mut members = vec![Vec::new(); self.labels(point).len()];
        for (site, &group) in (0..).zip(&of_site).filter(|(_, group)| **group != u32::MAX) {
            members[group as usize].push(site);
        }
        Ok(Partition { members, of_site })
    }
}
