//! Step 6: make the table.
//!
//! **In:** the [`Pooled`](crate::pooling::Pooled) moments.
//! **Out:** rows of cells, and a warning for each kind of cell that is left empty.
//!
//! A row starts with its *key*, the cells that name its state point. [`Measurements`] makes the rows only as they are written,
//! so a large table is never held.

mod gaps;
mod keys;
mod measurements;
mod replay_table;

pub use gaps::doubt_about_mean;
pub(crate) use keys::{key_cells, key_columns};
pub use measurements::Measurements;
pub use replay_table::ReplayTable;

#[cfg(test)]
mod tests {
    use crate::example::example_trace;
    use crate::{Options, Times, measure};

    #[test]
    fn the_written_table_is_the_held_one_and_a_missing_error_is_explained() {
        let options = Options { times: Times::new([1.5, 4.0]).ok(), ..Options::default() };
        let found = measure([example_trace()], &options, &["density".into()], Some(0)).unwrap();
        let mut text = Vec::new();
        let warnings = found.write_means(&mut text).unwrap();
        let text = String::from_utf8(text).unwrap();
        assert!(text.starts_with(&found.means().table.columns().join(",")) && text.ends_with(",4,1,0.25,\n"), "{text}");
        assert!(warnings.len() == 1 && warnings[0].contains("errors need at least two replicas"));
    }
}
