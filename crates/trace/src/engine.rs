//! The names and the codes of the engines.

use std::fmt;

/// The algorithm that drew the events. All sample one process, each by its own random path.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// Scalar f64, written for clarity.
    Plain,
    /// One vector sweep over all sites per event.
    Dense,
    /// Near sites directly, far ones through expansions.
    Tree,
    /// Bounds in place of weights, and work only for the sites that are active.
    Active,
    /// `Active`, with choices that are faster on periodic lattices of middle size.
    Active2,
}

impl Engine {
    /// Every engine. Its place here is its code in a trace.
    pub const ALL: &[Self] = &[Self::Plain, Self::Dense, Self::Tree, Self::Active, Self::Active2];

    /// Its name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Plain => "plain",
            Self::Dense => "dense",
            Self::Tree => "tree",
            Self::Active => "active",
            Self::Active2 => "active2",
        }
    }
}

impl fmt::Display for Engine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
