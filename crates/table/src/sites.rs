//! Values for single sites, from a user's table or array.

use std::collections::BTreeMap;

use facil_advice::flags::{BOUNDARY, COLUMNS, SIZE, TABLE, WHERE};
use facil_model::internal::table_label;
use facil_model::{Label, Parameters};

use crate::{Cell, Error, Table, state_cells};

type Result<T> = std::result::Result<T, Error>;

/// Roughly what a row takes beside the table: its entry, and its place in a list.
const BYTES_A_ROW: usize = 80;

/// What the values are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quantity {
    /// ψ.
    Orientation,
    /// b.
    Barrier,
    /// A label, which is given as the number of its row.
    Group,
}

#[derive(Clone, Copy, Debug)]
struct Entry {
    row: usize,
    /// `None` for an empty site.
    value: Option<f64>,
}

/// A table that has been checked, as far as that needs no lattice.
#[derive(Clone, Debug)]
pub struct SiteValues {
    table: Table,
    /// By replica and site. A table of one replica serves all.
    replicas: BTreeMap<u32, BTreeMap<u32, Entry>>,
}

fn whole(table: &Table, row: usize, name: &str) -> Result<u32> {
    let number = table.value(row, table.require(name)?)?;
    if f64::from(number as u32) != number {
        return Err(table.error_at(row, &format!("{name} is {number}, but must be a whole number from 0 up")));
    }
    Ok(number as u32)
}

fn number(table: &Table, row: usize, name: &str) -> Result<Option<f64>> {
    Ok(table.column(name).map(|column| table.number(row, column)).transpose()?.flatten())
}

impl Quantity {
    /// Its column.
    pub fn column(self) -> &'static str {
        match self {
            Self::Orientation => "psi",
            Self::Barrier => "barrier",
            Self::Group => "group",
        }
    }

    fn read(self, table: &Table, row: usize) -> Result<Option<f64>> {
        let column = table.require(self.column())?;
        let is_infinite = |text: &str| ["inf", "infinity"].contains(&text.to_lowercase().trim_start_matches('+'));
        Ok(match (self, table.cell(row, column)) {
            (Self::Barrier, Cell::Text(text)) if is_infinite(text) => Some(f64::INFINITY),
            (Self::Barrier, Cell::Empty) => {
                return Err(table.error_at(row, "barrier is empty or NaN; give a number, or inf to pin the site"));
            }
            (Self::Barrier, _) => Some(table.value(row, column)?),
            (Self::Group, cell) => (*cell != Cell::Empty).then_some(row as f64),
            (Self::Orientation, _) => match number(table, row, "occupied")? {
                Some(0.0) => None,
                Some(_) => Some(table.value(row, column)?),
                None => table.number(row, column)?,
            },
        })
    }

    /// A value for each site as a table, whose rows are the sites in order.
    pub fn table_of(self, values: impl ExactSizeIterator<Item = Option<f64>>) -> Table {
        let mut table = Table::new(["site", self.column(), "sites"]);
        let count = values.len() as f64;
        for (site, value) in values.enumerate() {
            let cell =
                value.filter(|value| !value.is_finite()).map_or(value.into(), |odd| odd.to_string().as_str().into());
            table.push([(site as f64).into(), cell, count.into()]);
        }
        table
    }
}

impl SiteValues {
    /// Refuses a site that is listed twice, or whose value is none of this `quantity`.
    pub fn new(table: Table, quantity: Quantity) -> Result<Self> {
        let mut replicas: BTreeMap<u32, BTreeMap<u32, Entry>> = BTreeMap::new();
        if let Some(name) = ["site", quantity.column()].into_iter().find(|name| table.column(name).is_none()) {
            let cause = format!(
                "has no column {name}, only {}; rename one, as {} does",
                table.columns().join(", "),
                TABLE.with([COLUMNS.says(format!("{name}=NAME"))])
            );
            return Err(table.error(&cause));
        }
        facil_memory::require(BYTES_A_ROW * table.len())
            .map_err(|shortage| table.error(&format!("listing its sites {shortage}; give it fewer replicas")))?;
        for row in 0..table.len() {
            let site = whole(&table, row, "site")?;
            let replica = table.column("replica").map_or(Ok(0), |_| whole(&table, row, "replica"))?;
            let on_site = |error: Error| Error { cause: format!("on site {site}, {}", error.cause), ..error };
            let value = quantity.read(&table, row).map_err(on_site)?;
            if let Some(earlier) = replicas.entry(replica).or_default().insert(site, Entry { row, value }) {
                let differs =
                    |name: &&&str| table.column(name).is_some_and(|c| table.cell(row, c) != table.cell(earlier.row, c));
                let advice = ["t", "seed"].iter().chain(table.state_columns()).find(differs).map_or_else(
                    || "keep one of its rows".into(),
                    |name| {
                        format!(
                            "the rows differ in {name}, so choose one value with {}",
                            TABLE.with([WHERE.says(format!("{name}=…"))])
                        )
                    },
                );
                return Err(table.error_at(row, &format!("site {site} is listed twice; {advice}")));
            }
        }
        Ok(Self { table, replicas })
    }

    /// The table as it was given.
    pub fn table(&self) -> &Table {
        &self.table
    }

    /// Whether the table has the model's state point, as those of `replay` do.
    pub fn has_state_point(&self) -> bool {
        state_cells(&Parameters::default()).iter().all(|(name, _)| self.table.column(name).is_some())
    }

    /// For each replica, the values of the sites that it lists.
    pub fn values(&self) -> impl Iterator<Item = impl Iterator<Item = f64>> {
        self.replicas.values().map(|sites| sites.values().filter_map(|entry| entry.value))
    }

    /// The indices of its replicas, if it has several.
    pub fn indices(&self) -> Option<Vec<u32>> {
        (self.replicas.len() > 1).then(|| self.replicas.keys().copied().collect())
    }

    /// Its label, which depends on the values alone. Sites that have the `usual` value do not count.
    pub fn label(&self, usual: Option<f64>) -> Label {
        let mut words = Vec::new();
        for (&replica, sites) in &self.replicas {
            words.push(if self.replicas.len() > 1 { !u64::from(replica) } else { u64::MAX });
            for (&site, entry) in sites.iter().filter(|(_, entry)| entry.value != usual) {
                words.extend([site.into(), entry.value.map_or(0, f64::to_bits)]);
            }
        }
        table_label(words)
    }

    /// Refuses a row that is of another lattice than the state point's.
    fn check(&self, site: u32, row: usize, point: &Parameters) -> Result<()> {
        let sites = point.lattice().sites();
        let refuse = |cause: String| Err(self.table.error_at(row, &cause));
        let size = number(&self.table, row, "size")?.unwrap_or(point.size.into());
        let count = number(&self.table, row, "sites")?.unwrap_or(sites as f64);
        if size != f64::from(point.size) {
            refuse(format!("size is {size}, but the run has {}; simulate with {}", point.size, SIZE.is(size)))
        } else if count != sites as f64 {
            refuse(format!("there are values for {count} sites, but the lattice of size {} has {sites}", point.size))
        } else if site as usize >= sites {
            refuse(format!(
                "site {site} is outside the lattice of size {}, whose sites are 0 to {}",
                point.size,
                sites - 1
            ))
        } else {
            Ok(())
        }
    }

    /// Refuses a table that is of another lattice than the state point's.
    pub fn require_lattice(&self, point: &Parameters) -> Result<()> {
        if self.has_state_point() && !self.table.is_empty() {
            let theirs = self.table.parameters(0)?;
            if theirs.size == point.size && theirs.lattice().sites() != point.lattice().sites() {
                let boundary = theirs.boundary;
                let cause =
                    format!("its {boundary} lattice has another number of rows; give {}", BOUNDARY.says(boundary));
                return Err(self.table.error_at(0, &cause));
            }
        }
        self.replicas.values().flatten().try_for_each(|(&site, entry)| self.check(site, entry.row, point))
    }

    /// The sites of the replica with this index, and their values. `None` if the table has several replicas, but not that.
    pub fn listed(&self, index: u32) -> Option<Vec<(usize, f64)>> {
        let sites =
            if self.replicas.len() > 1 { Some(self.replicas.get(&index)?) } else { self.replicas.values().next() };
        Some(sites.into_iter().flatten().filter_map(|(&site, entry)| Some((site as usize, entry.value?))).collect())
    }
}
