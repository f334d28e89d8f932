//! Where the moments of each row are. A series holds a *block* for each time and each group. A block holds, for each
//! column, the moments at each point of the column's axis.

use std::ops::Range;

use crate::column::Column;

/// The shape of the series of one state point.
#[derive(Clone)]
pub(crate) struct Layout {
    /// The points of the columns' axis, or one `None` if they have no axis.
    pub points: Vec<Option<f64>>,
    pub groups: usize,
}

impl Layout {
    /// The number of moments in a block.
    pub fn block_length(&self, columns: &[Column]) -> usize {
        self.points.len() * columns.iter().map(|column| column.estimator.moments).sum::<usize>()
    }

    /// The index of the block of one `group` at one time.
    pub fn block(&self, mark: usize, group: usize) -> usize {
        mark * self.groups + group
    }

    /// Each column, and where in a block its moments are for the `point` with this index.
    pub fn places<'a>(
        &self,
        columns: &'a [Column],
        point: usize,
    ) -> impl Iterator<Item = (&'a Column, Range<usize>)> + use<'a> {
        let points = self.points.len();
        let mut column_start = 0;
        columns.iter().map(move |column| {
            let moments = column.estimator.moments;
            let start = column_start + point * moments;
            column_start += points * moments;
            (column, start..start + moments)
        })
    }
}
