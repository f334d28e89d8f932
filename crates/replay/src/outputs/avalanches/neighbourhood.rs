//! The sites within a given distance of a site.

use std::ops::RangeInclusive;

use facil_model::Lattice;

/// A distance within this many spacings of the reach is inside it, whatever the rounding.
const ROUNDING: f64 = 1e-9;

/// The sites in reach that lie in one row.
struct Stretch {
    rows_up: isize,
    /// Their columns, counted from that of the central site.
    columns: RangeInclusive<isize>,
}

pub(super) struct Neighbourhood {
    pub lattice: Lattice,
    /// Around a site in an even row, and around one in an odd row.
    stretches: [Vec<Stretch>; 2],
}

impl Neighbourhood {
    /// `reach` is in spacings.
    pub fn new(lattice: Lattice, reach: f64) -> Self {
        let reach = reach + ROUNDING;
        let most_rows = (reach / Lattice::ROW_HEIGHT).min(lattice.rows() as f64 - 1.0) as isize;
        let most_columns = lattice.columns() as f64 - 1.0;
        let stretch = |rows_up: isize, shift_of_other_rows: f64| {
            let half_width = (reach.powi(2) - (rows_up as f64 * Lattice::ROW_HEIGHT).powi(2)).max(0.0).sqrt();
            let shift = if rows_up % 2 == 0 { 0.0 } else { shift_of_other_rows };
            let first = (-half_width - shift).ceil().max(-most_columns);
            let last = (half_width - shift).floor().min(most_columns);
            Stretch { rows_up, columns: first as isize..=last as isize }
        };
        let around = |shift| (-most_rows..=most_rows).map(|rows_up| stretch(rows_up, shift)).collect();
        Self { lattice, stretches: [around(0.5), around(-0.5)] }
    }

    /// Hands on each site in reach of a `site`, itself included. In a small periodic box some come twice.
    #[inline]
    pub fn each(&self, site: usize, mut take: impl FnMut(usize)) {
        let (row, column) = self.lattice.locate(site);
        for Stretch { rows_up, columns } in &self.stretches[row % 2] {
            let Some(row) = self.moved(row, *rows_up, self.lattice.rows()) else { continue };
            for step in columns.clone() {
                if let Some(column) = self.moved(column, step, self.lattice.columns()) {
                    take(row * self.lattice.columns() + column);
                }
            }
        }
    }

    /// The row or the column that lies a `step` from this `place`, among so many. Past an open edge there is none.
    #[inline]
    fn moved(&self, place: usize, step: isize, count: usize) -> Option<usize> {
        let moved = place as isize + step;
        if (0..count as isize).contains(&moved) {
            Some(moved as usize)
        } else {
            self.lattice.is_periodic().then(|| moved.rem_euclid(count as isize) as usize)
        }
    }
}
