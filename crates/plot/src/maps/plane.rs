//! The kinds of table that are drawn as maps.

use facil_table::Table;

use crate::{declared, defaults};

/// What the places of a map are.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Plane {
    /// The sites of one replica, with its fields.
    Fields,
    /// The sites, each as a group with its means over replicas, or with what was fitted to those.
    Means,
    /// The separations between two sites, in these two columns.
    Separations([&'static str; 2]),
}

impl Plane {
    /// That of a `table`, if it has one.
    pub fn of(table: &Table) -> Option<Self> {
        let has = |name: &str| table.column(name).is_some();
        if ["site", "x", "y", "t"].into_iter().all(has) {
            return Some(Self::Fields);
        } else if table.has_sites_for_groups() && declared::axes(table).is_empty() {
            return Some(Self::Means);
        }
        let mut pairs = declared::axes(table).into_iter().filter_map(|axis| Some([axis.name, axis.second_name()?]));
        pairs.find(|names| table.is_of_model() && names.iter().all(|name| has(name))).map(Self::Separations)
    }

    /// The columns of a place's position.
    pub(super) fn coordinates(self) -> [&'static str; 2] {
        if let Self::Separations(names) = self { names } else { ["x", "y"] }
    }

    /// What is drawn if nothing is asked for. A figure has room for so many `rows` of maps.
    pub(super) fn usual_quantities(self, table: &Table, rows: usize) -> Vec<String> {
        if self != Self::Fields {
            let [x, y] = self.coordinates();
            return defaults::columns_of_values(table, &[x, y, "t", "pinned"]).into_iter().take(rows.max(1)).collect();
        }
        let has = |name: &str| table.column(name).is_some();
        let names: &[&str] = if rows >= 3 && ["hx", "hy", "activation"].into_iter().all(has) {
            &["persistence", "stress", "activation"]
        } else if rows >= 3 && has("barrier") {
            &["persistence", "displacement", "barrier"]
        } else {
            &["persistence", "displacement"]
        };
        names.iter().map(|&name| name.into()).collect()
    }
}
