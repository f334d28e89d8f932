//! The far field that has not yet been added to the sites, as [expansions](super::expansion).

mod bounds;
mod routed;
mod sources;
mod values;

use super::expansion::{Level, Term, levels};
use crate::vectors::LANES;

const LANE_COLUMN: [f32; LANES] = [0., 1., 2., 3., 0., 1., 2., 3., 0., 1., 2., 3., 0., 1., 2., 3.];
const LANE_ROW: [f32; LANES] = [0., 0., 0., 0., 1., 1., 1., 1., 2., 2., 2., 2., 3., 3., 3., 3.];

/// A cell by its level, row and column.
#[derive(Clone, Copy)]
pub(crate) struct Cell {
    level: usize,
    pub row: usize,
    pub column: usize,
}

#[derive(Clone)]
pub(crate) struct Far {
    /// From the leaves up.
    levels: Vec<Level>,
    /// Tiles, by level and index, that hold a bound above the limit.
    loose: Vec<(usize, usize)>,
    /// Room to shift a remainder's polynomial in.
    shifted: Vec<Term>,
}

impl Far {
    /// It starts with these [`levels`].
    pub fn new(leaves: (usize, usize), g: f64, slack: f64) -> Self {
        Self { levels: levels(leaves, g, slack), loose: Vec::new(), shifted: Vec::new() }
    }

    /// Whether the lattice is so small that every site is near every other.
    pub fn is_absent(&self) -> bool {
        self.levels.is_empty()
    }
}
