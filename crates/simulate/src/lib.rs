//! Kinetic Monte Carlo: from a [`Header`](facil_trace::Header) to the events of its replicas.
//!
//! A replica's events depend on the parameters, the engine, the seed and its index alone: not on
//! threads, on the instruction set, or on where the run was stopped and continued.
//!
//! ```
//! use facil_simulate::{Monitor, Simulation, Until};
//! use facil_trace::{Engine, Header, Writer};
//!
//! let header = Header::new(facil_model::Parameters::new(15, 0.5, 0.0), Engine::Dense, 1, 0..100)?;
//! let writer = Writer::stream("nowhere", std::io::sink());
//! let outcome = Simulation::new(header, Until::Time(1.0))?.run(writer, &Monitor::default())?;
//! // Under the published clock, each of the 255 sites has 2πA events in unit time.
//! assert!((outcome.events as f64 / (100.0 * 255.0 * 3.2245) - 1.0).abs() < 0.02);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod chain;
mod drive;
mod end;
mod engines;
mod error;
mod forecast;
mod history;
mod limits;
mod markov;
mod memory;
mod monitor;
mod preparation;
mod relaxation;
mod repeats;
mod replica;
mod simulation;
mod sweep;

pub use engines::{fastest_engine, instruction_set};
pub use error::Error;
pub use facil_trace::Until;
pub use forecast::{Forecast, forecast};
pub use monitor::Monitor;
pub use simulation::Simulation;
pub use sweep::{Outcome, Sweep};

/// What facil's own crates share. It can change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::preparation::{ByReplica, Listed, Preparation};
}
