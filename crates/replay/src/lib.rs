//! From traces to tables. The cost is the events plus the requested times, never events × sites.
//!
//! A value gets from a trace to its row in six steps, and each has a folder:
//!
//! | Step | Folder | Job |
//! |---|---|---|
//! | 1 | `plan` | chooses the replicas and their times |
//! | 2 | `follow` | follows a replica's events to a time |
//! | 3 | `quantities` | computes quantities on its sites |
//! | 4 | `reductions` | reduces them to a few numbers |
//! | 5 | `pooling` | pools the replicas, with errors |
//! | 6 | `table` | makes the rows |
//!
//! `pipeline.rs` runs the steps in order, and `column.rs` has what an observable declares. `outputs` has the results that are not tables of observables, such as the probe,
//! the frames and the avalanches, which share the first two steps.
//!
//! Replicas are pooled in the order of their seeds and indices, so a result depends neither on threads nor on how the
//! replicas are spread over files.

mod column;
mod error;
mod example;
mod follow;
mod outputs;
mod pipeline;
mod plan;
mod pooling;
mod quantities;
mod reductions;
mod sparse;
mod table;

pub use error::Error;
pub use outputs::{Frames, GsdLayout, probe_msd, probe_path, waiting_times};
pub use pipeline::{measure, measure_with};
pub use plan::{Groups, Options, ProbeSite, Rows, Times};
pub use quantities::Snapshot;
pub use reductions::{CustomObservable, observables};
pub use table::{Measurements, ReplayTable};

/// Another name for [`ReplayTable`].
pub type Answer = ReplayTable;

/// What facil's own crates share. It can change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::column::{Axis, Column, Rank};
    pub use crate::example::{example_archive, example_trace};
    pub use crate::outputs::{Avalanches, BranchPoint, branch_points};
    pub use crate::pipeline::measure_knowing;
    pub use crate::plan::{check_time_formulas, split_times, time_of_formula};
    pub use crate::quantities::DetachedSnapshot;
    pub use crate::reductions::{Returned, column, columns, users_reduction};
    pub use crate::table::doubt_about_mean;
}
