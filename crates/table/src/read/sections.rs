//! Where a table's rows end, in a file that goes on with something else.

use crate::cell::Spelling;
use crate::read::line::Line;

/// What a spreadsheet calls a row that sums up the ones above it.
const SUMMARIES: [&str; 10] =
    ["total", "totals", "grand total", "sum", "mean", "average", "median", "summe", "gesamt", "mittelwert"];
/// A later section is judged by this many of its lines.
const SAMPLE: usize = 200;

/// The cell that calls a row a summary, if it has one.
pub(crate) fn summary_word(cells: &[impl AsRef<str>]) -> Option<&str> {
    let is_summary = |cell: &&str| SUMMARIES.iter().any(|word| cell.trim_end_matches(':').eq_ignore_ascii_case(word));
    cells.iter().map(AsRef::as_ref).find(is_summary)
}

/// The least and the greatest number in each place of some rows.
#[derive(Default)]
pub(crate) struct Ranges(Vec<(f64, f64)>);

impl Ranges {
    pub fn add(&mut self, row: &[Spelling]) {
        if self.0.len() < row.len() {
            self.0.resize(row.len(), (f64::MAX, f64::MIN));
        }
        for (range, value) in self.0.iter_mut().zip(row).filter_map(|(range, cell)| Some((range, cell.value()?))) {
            *range = (range.0.min(value), range.1.max(value));
        }
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn has_numbers_first(&self) -> bool {
        self.0.first().is_some_and(|range| range.0 <= range.1)
    }

    /// Those of the first run of rows among the `lines`. `None` if there is no row.
    pub fn of_next_section(lines: &[Line], delimiter: char) -> Option<Self> {
        let spell = |line: &Line| Some(line.cells(delimiter).ok()?.iter().map(|cell| Spelling::of(cell)).collect());
        let is_row = |row: &Vec<Spelling>| row.first().is_some_and(|cell| cell.value().is_some());
        let rows = lines.iter().take(SAMPLE).filter(|line| line.comment().is_none()).filter_map(spell);
        let mut ranges = Self::default();
        rows.skip_while(|row| !is_row(row)).take_while(is_row).for_each(|row| ranges.add(&row));
        (!ranges.is_empty()).then_some(ranges)
    }

    /// Whether `later` rows hold another quantity: they have another width, or go back in their first column and share
    /// no values in any other.
    pub fn is_unlike(&self, later: &Self) -> bool {
        let overlaps = |(a, b): (&(f64, f64), &(f64, f64))| a.0 <= b.1 && b.0 <= a.1;
        let mut pairs = self.0.iter().zip(&later.0);
        self.0.len() != later.0.len() || pairs.next().is_some_and(overlaps) && !pairs.any(overlaps)
    }
}
