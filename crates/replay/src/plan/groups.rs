//! Dividing the sites into groups, each of which gets rows of its own.

use std::sync::Arc;

use facil_model::Parameters;
use facil_model::internal::Initial;
use facil_table::internal::{SiteQuantity, SiteValues};
use facil_table::{Cell, Table, default_cell};
use facil_trace::ReplicaProgress;

use crate::Error;
use crate::sparse::SparseList;

/// A way to divide the sites. Each group gets rows of its own, whose means are over its sites alone.
///
/// ```
/// # use facil_replay::{internal::example_trace, *};
/// let mut options = Options::default();
/// options.groups = Some(Groups::ROW);
/// options.times = Some(Times::new([1.5])?);
/// let means = measure([example_trace()], &options, &[], Some(0))?.means().table;
/// // By then, one of the two sites of row 0 has gained an excitation, and row 1 has had no event.
/// assert_eq!(means.numbers("density")?, [Some(0.5), Some(0.0)]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Groups(Rule);

#[derive(Clone, Debug)]
enum Rule {
    Row,
    Column,
    Pinned,
    Site,
    Listed(Arc<Listing>),
}

/// A user's table of groups.
#[derive(Debug)]
struct Listing {
    /// For each site that it lists, the row of the table.
    rows: SiteValues,
    /// The distinct labels, in order.
    labels: Vec<Cell>,
    /// For each row, the index of its label.
    group_of_row: Vec<u32>,
}

impl Listing {
    /// The group of each of so many `sites`, for the replica with this `index`.
    fn groups_of_sites(&self, sites: usize, index: u32) -> Result<Vec<u32>, Error> {
        let Some(listed) = self.rows.listed(index) else {
            let cause = format!("has the groups of several replicas, but not of replica {index}");
            return Err(refusal(&self.rows.table().error(&cause)));
        };
        let mut of_site = vec![NO_GROUP; sites];
        for (site, row) in listed {
            of_site[site] = self.group_of_row[row as usize];
        }
        Ok(of_site)
    }
}

/// The group of a site that is in none.
const NO_GROUP: u32 = u32::MAX;

/// The groups of one replica.
#[derive(PartialEq, Eq)]
pub(crate) struct Partition {
    /// For each site, its group. One that is in none has [`NO_GROUP`].
    pub of_site: Vec<u32>,
    /// The sites of each group in turn, in order.
    sorted: Vec<u32>,
    /// Where each group begins among those, and at last where they all end.
    bounds: Vec<u32>,
}

impl Partition {
    /// From the group of each site, among so many `groups`.
    fn new(of_site: Vec<u32>, groups: usize) -> Self {
        let mut sorted: Vec<u32> = (0..of_site.len() as u32).collect();
        sorted.sort_by_key(|&site| of_site[site as usize]);
        let start = |group| sorted.partition_point(|&site| of_site[site as usize] < group) as u32;
        let bounds = (0..=groups as u32).map(start).collect();
        Self { of_site, sorted, bounds }
    }

    pub fn groups(&self) -> usize {
        self.bounds.len() - 1
    }

    /// The sites of one `group`, in order.
    pub fn members(&self, group: usize) -> &[u32] {
        &self.sorted[self.bounds[group] as usize..self.bounds[group + 1] as usize]
    }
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
    /// Each site on its own, which gives a map. Its rows also have the site's `x` and `y`.
    pub const SITE: Self = Self(Rule::Site);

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
        Ok(Self(Rule::Listed(Arc::new(Listing { rows: values, labels, group_of_row: places }))))
    }

    /// How many groups a state point has.
    pub(crate) fn count(&self, point: &Parameters) -> usize {
        match &self.0 {
            Rule::Row => point.lattice().rows(),
            Rule::Column => point.lattice().columns(),
            Rule::Pinned => 2,
            Rule::Site => point.lattice().sites(),
            Rule::Listed(listed) => listed.labels.len(),
        }
    }

    /// What the column `group` holds for the group with this index.
    pub(crate) fn label(&self, group: usize) -> Cell {
        match &self.0 {
            Rule::Row | Rule::Column | Rule::Site => (group as u64).into(),
            Rule::Pinned => ["free", "pinned"][group].into(),
            Rule::Listed(listed) => listed.labels[group].clone(),
        }
    }

    pub(crate) fn are_sites(&self) -> bool {
        matches!(self.0, Rule::Site)
    }

    /// A warning if one of several groups has the label that stands for the whole lattice.
    pub(crate) fn doubt_about_labels(&self) -> Option<String> {
        let Rule::Listed(listed) = &self.0 else { return None };
        let whole = default_cell("group");
        (listed.labels.len() > 1 && listed.labels.contains(&whole)).then(|| {
            format!("the other stages take the group {whole} for the whole lattice; give this group another label")
        })
    }

    pub(crate) fn needs_barriers(&self) -> bool {
        matches!(self.0, Rule::Pinned)
    }

    /// Whether the replicas of one state point can differ in their groups.
    pub(crate) fn differ_by_replica(&self) -> bool {
        self.needs_barriers() || matches!(&self.0, Rule::Listed(listed) if listed.rows.indices().is_some())
    }

    /// Refuses a table that is of another lattice.
    fn require_lattice(&self, point: &Parameters) -> Result<(), Error> {
        let Rule::Listed(listed) = &self.0 else { return Ok(()) };
        listed.rows.require_lattice(point).map_err(|error| refusal(&error))
    }

    /// The groups of the replica with this `index` and this `start`.
    fn partition(&self, point: &Parameters, index: u32, start: &Initial) -> Result<Partition, Error> {
        let lattice = point.lattice();
        let sites = 0..lattice.sites();
        let of_site: Vec<u32> = match &self.0 {
            Rule::Row => sites.map(|site| lattice.locate(site).0 as u32).collect(),
            Rule::Column => sites.map(|site| lattice.locate(site).1 as u32).collect(),
            Rule::Pinned => sites.map(|site| start.is_pinned(site).into()).collect(),
            Rule::Site => sites.map(|site| site as u32).collect(),
            Rule::Listed(listed) => listed.groups_of_sites(sites.len(), index)?,
        };
        Ok(Partition::new(of_site, self.count(point)))
    }
}

/// Hands out the partitions of replicas. Those of one state point share theirs where they are equal, which saves memory.
#[derive(Default)]
pub(crate) struct Partitions {
    /// By state point, that of its first replica.
    first: SparseList<Arc<Partition>>,
}

impl Partitions {
    /// How the `groups` divide the sites of a `replica` that has this state `point` and this `start`.
    pub fn of(
        &mut self,
        groups: &Groups,
        point: &Parameters,
        replica: &ReplicaProgress,
        start: &Initial,
    ) -> Result<Arc<Partition>, Error> {
        match self.first.get(replica.state_point) {
            Some(first) if !groups.differ_by_replica() => return Ok(Arc::clone(first)),
            Some(_) => {}
            None => groups.require_lattice(point)?,
        }
        let own = Arc::new(groups.partition(point, replica.index, start)?);
        let first = self.first.get_or_make(replica.state_point, || Arc::clone(&own));
        Ok(if *first == own { Arc::clone(first) } else { own })
    }
}
