//! From the flags of a study to its runs, the names of their traces, and the rules that Make needs for them.
//!
//! `pipelines/shared/runs.mk` asks with a [`Request`]. Its text becomes [flags](flags), in which a flag may have several
//! values, and each combination of those values becomes a [run](runs). A run's trace is [named](names) after its flags, so
//! that only other flags simulate again. The answer is [Make's own language](make), which Make evaluates. Nothing here
//! writes a file.

mod flags;
mod inputs;
pub mod make;
mod names;
mod request;
mod runs;
mod words;

pub use request::Request;
pub use runs::runs;
