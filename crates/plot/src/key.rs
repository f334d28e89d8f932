//! Where the legend of a figure of curves goes, and drawing it there.

use crate::LegendPlace;
use crate::page::LINE;
use crate::svg::{Canvas, Pen, Xy, text_width};

/// The length of an entry's sample of its line.
const SAMPLE: f64 = 26.0;
/// What an entry takes beside its text.
const BESIDE_TEXT: f64 = 41.0;
/// The distance of a legend within a panel from that panel's edges.
const INSET: f64 = 10.0;
/// The colour of the frame around such a legend, which sets it off from the curves that it may cover.
const FRAME: &str = "#cccccc";

/// The entries of a legend, in columns.
pub(crate) struct Key<'a> {
    entries: &'a [(Pen, String)],
    pub place: LegendPlace,
    rows: usize,
    column_width: f64,
}

impl<'a> Key<'a> {
    /// Below the panels it has as many columns as fit into the `width`. Anywhere else it has one.
    pub fn new(entries: &'a [(Pen, String)], place: LegendPlace, width: f64) -> Self {
        let entries = if place == LegendPlace::Hidden { &[] } else { entries };
        let column_width = entries.iter().map(|(_, text)| BESIDE_TEXT + text_width(text)).fold(0.0, f64::max);
        let columns = if place == LegendPlace::Below { ((width / column_width) as usize).max(1) } else { 1 };
        Self { entries, place, rows: entries.len().div_ceil(columns), column_width }
    }

    pub fn size(&self) -> Xy {
        (self.entries.len().div_ceil(self.rows.max(1)) as f64 * self.column_width, self.rows as f64 * LINE)
    }

    /// The width that it takes right of the panels, and the height that it takes below them.
    pub fn room(&self) -> Xy {
        match self.place {
            LegendPlace::Right => (self.size().0, 0.0),
            LegendPlace::Below => (0.0, self.size().1),
            _ => (0.0, 0.0),
        }
    }

    /// Its corner, if it lies within the panel that has this `corner` and this `size`.
    pub fn corner_within(&self, corner: Xy, size: Xy) -> Option<Xy> {
        let left = corner.0 + INSET;
        let right = corner.0 + size.0 - self.size().0;
        let top = corner.1 + INSET;
        let bottom = corner.1 + size.1 - self.size().1 - INSET / 2.0;
        match self.place {
            LegendPlace::TopLeft => Some((left, top)),
            LegendPlace::TopRight => Some((right, top)),
            LegendPlace::BottomLeft => Some((left, bottom)),
            LegendPlace::BottomRight => Some((right, bottom)),
            _ => None,
        }
    }

    pub fn draw(&self, canvas: &mut Canvas, corner: Xy) {
        let is_over_curves = self.corner_within(corner, self.size()).is_some();
        if is_over_curves && !self.entries.is_empty() {
            let (width, height) = self.size();
            canvas.rectangle((corner.0 - 3.0, corner.1 - 2.0), (width - 2.0, height), "white", FRAME);
        }
        for (index, (pen, text)) in self.entries.iter().enumerate() {
            let x = corner.0 + (index / self.rows) as f64 * self.column_width;
            let y = corner.1 + 8.0 + (index % self.rows) as f64 * LINE;
            if pen.line {
                canvas.line(&[(x, y), (x + SAMPLE, y)], pen);
            }
            canvas.marker((x + SAMPLE / 2.0, y), pen);
            canvas.text((x + SAMPLE + 7.0, y + 4.5), "start", false, text);
        }
    }
}
