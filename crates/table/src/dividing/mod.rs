//! Which rows belong together.
//!
//! **In:** a table. **Out:** its rows by state point, by curve, or by family of replicas.

pub(crate) mod apart;
pub(crate) mod branches;
pub(crate) mod groups;
pub(crate) mod replicas;
pub(crate) mod settings;
