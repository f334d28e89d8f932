//! Which of a table's columns are settings. A user's own `size` may be the size of an avalanche, and not the lattice's L.

use crate::Table;

/// Columns that have a symbol of the model's, but an everyday name.
const EVERYDAY_NAMES: [&str; 3] = ["size", "origin", "max_rate"];

#[doc(hidden)]
impl Table {
    /// Whether facil made it. All of facil's tables have `beta_j`, except that of the phonons alone.
    pub fn is_facils(&self) -> bool {
        self.is_of_model() || self.column("cb_phonon").is_some()
    }

    /// Whether the column `name` has a meaning of the user's own here.
    pub fn is_users_own(&self, name: &str) -> bool {
        EVERYDAY_NAMES.contains(&name) && !self.is_facils()
    }

    /// Whether its groups are single sites, so that each has a position `x`, `y`.
    pub fn has_sites_for_groups(&self) -> bool {
        self.state_columns().contains(&"group") && ["group", "x", "y"].iter().all(|name| self.column(name).is_some())
    }

    /// Whether each value of the column `name` fills one stretch of rows, with two rows or more in a stretch on average. A
    /// setting does that, and a measurement does not.
    fn comes_in_blocks(&self, name: &str) -> bool {
        let values = self.split(0..self.len(), &[name]);
        let is_one_stretch = |rows: &[usize]| rows[rows.len() - 1] - rows[0] + 1 == rows.len();
        2 * values.len() <= self.len() && values.iter().all(|value| is_one_stretch(&value.rows))
    }

    /// The names of the state point's columns that are settings here.
    pub fn settings(&self) -> Vec<&'static str> {
        let is_setting = |name: &&str| self.is_facils() || self.column(name).is_none() || self.comes_in_blocks(name);
        self.state_columns().iter().copied().filter(is_setting).collect()
    }
}
