//! From traces to tables. The cost is the events plus the requested times, never events × sites.
//!
//! Every function here pools the replicas of one state point, in the order of their seeds and
//! indices, so its result depends neither on threads nor on how the replicas are spread over files.

mod arrange;
mod average;
mod cursor;
mod custom;
mod cycles;
mod ends;
mod error;
mod estimate;
mod families;
mod follower;
mod frames;
mod groups;
mod gsd;
mod histogram;
mod jackknife;
mod layout;
mod measure;
mod measurements;
mod media;
mod observables;
mod options;
mod pass;
mod plans;
mod pool;
mod probe;
mod probe_path;
mod queue;
mod scene;
mod schedule;
mod snapshot;
mod state;
mod states;
mod tally;
mod times;
mod waits;

pub use custom::CustomObservable;
pub use error::Error;
pub use frames::Frames;
pub use groups::Groups;
pub use gsd::GsdLayout;
pub use measure::{measure, measure_with};
pub use measurements::Measurements;
pub use observables::observables;
pub use options::{Options, ProbeSite, Rows};
pub use pool::ReplayTable;
pub use probe::probe_msd;
pub use probe_path::probe_path;
pub use snapshot::Snapshot;
pub use times::Times;
pub use waits::waiting_times;

/// Another name for [`ReplayTable`].
pub type Answer = ReplayTable;

/// What facil's own crates share. It can change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::states::{States, states};
}
