//! Tables with rows for each replica, and which of those replicas are independent.

use facil_model::internal::LabelKind;

use crate::{Cell, Table};

impl Table {
    /// Divides `rows`, one for each replica, into families that are independent of each other. Each lists places in `rows`.
    /// A replica with no `family` counts as its own family. In a user's table, a constant `family` column is ignored.
    #[doc(hidden)]
    pub fn families(&self, rows: &[usize]) -> Vec<Vec<usize>> {
        let mut places: Vec<usize> = (0..rows.len()).collect();
        let column = self.column("family").filter(|&column| self.is_of_model() || self.varies(column, rows));
        let family = |place: usize| column.map_or(&Cell::Empty, |column| self.cell(rows[place], column));
        places.sort_by(|&a, &b| family(a).order(family(b)));
        places.chunk_by(|&a, &b| *family(a) != Cell::Empty && family(a) == family(b)).map(Vec::from).collect()
    }

    fn varies(&self, column: usize, rows: &[usize]) -> bool {
        rows.iter().any(|&row| self.cell(row, column) != self.cell(rows[0], column))
    }

    /// A warning if the `rows` of one curve are of branches that may share a parent, and some do not give their family.
    /// The branches of one seed in one file all have different parents.
    #[doc(hidden)]
    pub fn doubt_about_families(&self, rows: &[usize]) -> Option<String> {
        self.column("replica")?;
        let start = self.cell(*rows.first()?, self.column("start")?);
        let lacks_family =
            |&row: &usize| self.column("family").is_none_or(|column| *self.cell(row, column) == Cell::Empty);
        let has_several_seeds = self.column("seed").is_some_and(|column| self.varies(column, rows));
        let has_several_files = rows.iter().any(|&row| self.origins[row].0 != self.origins[rows[0]].0);
        let is_doubtful = LabelKind::of(&start.to_string()) == LabelKind::Branch
            && rows.iter().any(lacks_family)
            && (has_several_seeds || has_several_files);
        is_doubtful.then(|| {
            "these replicas are branches, but their rows have no family, so the errors are too small if they share a \
             parent; replay their traces again, which adds that column"
                .into()
        })
    }

    /// Whether the `rows` are of single replicas, and not all of the same one.
    #[doc(hidden)]
    pub fn has_several_replicas(&self, rows: &[usize]) -> bool {
        ["replica", "seed"].into_iter().filter_map(|label| self.column(label)).any(|column| self.varies(column, rows))
    }
}
