//! Where the moments of each row are. A series holds a *block* for each time and each group. A block holds, for each
//! column, the moments at each point of the column's axis, and then those that its points share.

use crate::column::{Column, Point};

/// The shape of the series of one state point.
pub(crate) struct Layout {
    /// The points of the columns' axis. Without an axis there is one.
    pub points: Vec<Point>,
    pub groups: usize,
}

/// Where in a block the moments of one column at one point are.
#[derive(Clone, Copy)]
pub(crate) struct Place<'a> {
    pub column: &'a Column,
    own: usize,
    shared: usize,
}

impl Place<'_> {
    /// Those moments of a `block`, in the order that the column's estimator takes them.
    pub fn moments(self, block: &[f64]) -> impl Iterator<Item = f64> + use<'_> {
        let estimator = &self.column.estimator;
        block[self.own..][..estimator.moments].iter().chain(&block[self.shared..][..estimator.shared_moments]).copied()
    }
}

impl Layout {
    /// The number of moments in a block.
    pub fn block_length(&self, columns: &[Column]) -> usize {
        columns.iter().map(|column| column.estimator.numbers(self.points.len())).sum()
    }

    /// The index of the block of one `group` at one time.
    pub fn block(&self, mark: usize, group: usize) -> usize {
        mark * self.groups + group
    }

    /// The place of each column at the `point` with this index.
    pub fn places<'a>(&self, columns: &'a [Column], point: usize) -> impl Iterator<Item = Place<'a>> + use<'a> {
        let points = self.points.len();
        let mut next_start = 0;
        columns.iter().map(move |column| {
            let start = next_start;
            next_start += column.estimator.numbers(points);
            let moments = column.estimator.moments;
            Place { column, own: start + point * moments, shared: start + points * moments }
        })
    }
}
