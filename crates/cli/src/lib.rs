//! Hasyim and Mandadapu's model of glassy dynamics, from parameters to relaxation times.
//!
//! [`Simulate`] writes a trace of events. [`Traces`] reads such files, and rebuilds curves from them. [`fit`] and
//! [`relaxation_times`] reduce the curves to numbers. The `facil` command and the Python package call the same code.
//!
//! ```
//! use facil::{Parameters, Replay, Simulate};
//!
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("run.trace");
//! let mut run = Simulate::new([Parameters::new(15, 0.5, 3.0)]);
//! run.replicas = 100;
//! run.seed = Some(1);
//! let traces = run.write(path)?.traces;
//! let curves = traces.replay(&Replay::default())?;
//! let times = facil::relaxation_times(&curves.table, &facil::FitOptions::default())?;
//! // The paper has τ_b near 85 here.
//! let tau_b = times.rows[0].tau_b.ok_or("the run did not relax")?;
//! assert!((tau_b.value / 85.0 - 1.0).abs() < 0.25);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Nothing here prints. A result carries its `warnings`, which say why a value is missing or in doubt.
//! Work runs on rayon's threads, whose number never changes a result.

#[macro_use]
mod error;

mod choice;
#[doc(hidden)]
pub mod cli;
mod disk;
mod events;
mod experiment;
mod figure;
mod files;
mod fit;
mod phonon;
mod prepared;
mod progress;
mod replay;
mod simulate;
mod stream;
mod tables;
mod traces;
mod watch;

pub use error::{Error, Result};
pub use events::Events;
pub use experiment::{Barriers, Start};
pub use facil_elastic::Fields;
#[doc(inline)]
pub use facil_fit::Quantity;
pub use facil_fit::{Calibration, Law, Level, Options as FitOptions, Plateau, calibrate_by as calibrate};
pub use facil_model::{
    Amplitude, Boundary, Configuration, Dynamics, Event, Kind, Label, Lattice, Orientation, OwnSite, Parameters,
};
pub use facil_plot::{Axis, LegendPlace, Options as PlotOptions};
pub use facil_replay::{
    CustomObservable, Groups, GsdLayout, Options as Replay, ProbeSite, ReplayTable, Rows, Snapshot, Times,
};
pub use facil_table::{Cell, Divider, Group, Table};
pub use facil_trace::{Engine, Until};
pub use figure::save_figure;
pub use fit::{Estimate, Fitted, Relaxation, RelaxationTimes, fit, relaxation_times};
pub use num_complex::Complex64;
pub use progress::{Notice, Progress};
pub use simulate::{Existing, Finished, Keep, Simulate};
pub use tables::{read_tables, save_table};
pub use traces::{Run, Traces};

/// The crates of the single stages, for what the functions above do not offer.
pub mod stages {
    pub use {
        facil_elastic as elastic, facil_fit as fit, facil_model as model, facil_phonon as phonon, facil_plot as plot,
        facil_replay as replay, facil_simulate as simulate, facil_table as table, facil_trace as trace,
    };
}

/// The manual's Rust code runs with the other examples.
#[cfg(doctest)]
#[doc = include_str!("../../../docs/rust.md")]
struct Manual;
