//! Joining the branches of a sweep into one curve.
//!
//! Each state point of a sweep gives its branch another `start`, such as `t=2 at beta_j=1` and `t=9 at beta_j=2`. Along the
//! swept setting they are still one experiment.

use std::borrow::Cow;

use facil_model::internal::{Ancestor, Ancestry, split_setting};

use crate::{Cell, Group, Table};

/// The label `start` without its temperature where that is `own`, and without its moments unless it `keeps_moments`.
fn loosened(start: &str, own: Option<f64>, keeps_moments: bool) -> String {
    let is_own = |word: &str| matches!(split_setting(word), Some(("beta_j", value)) if own.is_some() && value.parse().ok() == own);
    let mut ancestry = Ancestry::parse(start);
    for ancestor in &mut ancestry.0 {
        let Ancestor::Run { moment, settings } = ancestor else { continue };
        if !keeps_moments {
            *moment = "a run".into();
        }
        for word in settings.iter_mut().filter(|word| is_own(word)) {
            *word = "its own beta_j".into();
        }
    }
    ancestry.to_string()
}

impl Table {
    /// The table with one `start` for each set of `rows` whose starts differ only as the setting `axis` does.
    #[doc(hidden)]
    pub fn with_branches_joined(&self, rows: &[usize], axis: &str) -> Cow<'_, Self> {
        let mut table = Cow::Borrowed(self);
        let state = self.state_columns();
        let columns =
            self.column("start").zip(self.column(axis)).filter(|_| state.contains(&"start") && axis != "start");
        let Some((start, along)) = columns else { return table };
        let others: Vec<&str> = state.iter().copied().filter(|&name| name != axis && name != "start").collect();
        let place = |branch: &Group| self.cell(branch.rows[0], along);
        let label = |branch: &Group, keeps_moments| {
            let own = place(branch).as_number().filter(|_| axis == "beta_j");
            loosened(&self.cell(branch.rows[0], start).to_string(), own, keeps_moments)
        };
        for alike in self.split(rows.iter().copied(), &others) {
            let mut branches = self.split(alike.rows, &["start"]);
            // A start that serves several values of the axis is a curve already.
            branches.retain(|branch| branch.rows.iter().all(|&row| self.cell(row, along) == place(branch)));
            branches.sort_by_cached_key(|branch| (label(branch, false), label(branch, true)));
            for similar in branches.chunk_by(|a, b| label(a, false) == label(b, false)) {
                // Moments tell curves apart only where one value of the axis has several.
                let has_twins =
                    (1..similar.len()).any(|i| similar[..i].iter().any(|other| place(other) == place(&similar[i])));
                let keeps_moments = has_twins || label(&similar[0], true) == label(&similar[similar.len() - 1], true);
                let curves = similar.chunk_by(|a, b| label(a, keeps_moments) == label(b, keeps_moments));
                for branch in curves.filter(|curve| curve.len() > 1).flatten() {
                    let cell = Cell::from(label(branch, keeps_moments).as_str());
                    branch.rows.iter().for_each(|&row| table.to_mut().set(row, start, cell.clone()));
                }
            }
        }
        table
    }
}
