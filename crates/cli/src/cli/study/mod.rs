//! From the flags of a study to its runs, the names of their traces, and the rules that Make needs for them.
//!
//! A *study* is a set of runs that a Makefile describes. A *branch* is a run that starts from another, its *parent*. The user's
//! *own* flags are those of `NAME.flags`, which reach `simulate` as they are written.
//!
//! `pipelines/shared/runs.mk` asks with a [`Request`]. Its text becomes [flags](flags), in which a flag may have several
//! values, and each combination of those values becomes a [run](runs). A run's trace is [named](names) after its flags, so
//! the run is simulated again only if its flags change. The answer is [Make's own language](make), which Make evaluates. Nothing
//! here writes a file.

mod flags;
mod inputs;
pub mod make;
mod names;
mod request;
mod runs;
mod words;

pub use request::Request;
pub use runs::runs;
