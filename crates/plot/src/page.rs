//! The size of a figure in print.
//!
//! Figures are laid out in *units* in which text is always [`FONT_SIZE`] high. The whole drawing is then scaled, so that its
//! text has the size that was asked for. A figure of a given width thus has more units to fill if its font is small.

use facil_advice::flags::{FIGURE_SIZE, FONT_SIZE as FONT_SIZE_FLAG};

use crate::svg::{Canvas, FONT_SIZE, Xy, text_width};
use crate::{Error, Options};

const PIXELS_A_MILLIMETRE: f64 = 96.0 / 25.4;
const PIXELS_A_POINT: f64 = 96.0 / 72.0;
/// The font of a figure that has a size, in points. Journals commonly ask for 7 to 9.
const PRINTED_FONT: f64 = 8.0;
/// The distance between two lines of text.
pub(crate) const LINE: f64 = 19.0;

#[derive(Clone, Copy)]
pub(crate) struct Page {
    /// Pixels for each unit.
    pub scale: f64,
    /// In units. Without them, the figure is as large as its contents.
    pub width: Option<f64>,
    pub height: Option<f64>,
}

impl Page {
    pub fn of(options: &Options) -> Result<Self, Error> {
        if !options.font_size.is_none_or(|points| (2.0..=72.0).contains(&points)) {
            return Err(Error::Request(format!("{FONT_SIZE_FLAG} is in points, and must be from 2 to 72")));
        } else if ![options.width, options.height].iter().flatten().all(|length| (10.0..=600.0).contains(length)) {
            return Err(Error::Request(format!("{FIGURE_SIZE} is in millimetres, and must be from 10 to 600")));
        }
        let font = options.font_size.or(options.width.map(|_| PRINTED_FONT));
        let scale = font.map_or(1.0, |points| points * PIXELS_A_POINT / FONT_SIZE);
        let in_units = |millimetres: f64| millimetres * PIXELS_A_MILLIMETRE / scale;
        Ok(Self { scale, width: options.width.map(in_units), height: options.height.map(in_units) })
    }

    /// The SVG of a drawing whose `contents` have this size.
    pub fn finish(self, canvas: Canvas, contents: Xy) -> String {
        canvas.finish((self.width.unwrap_or(contents.0.ceil()), self.height.unwrap_or(contents.1.ceil())), self.scale)
    }
}

/// The text above the panel with this `index`: its letter if the `options` ask for one, and its `own` words.
pub(crate) fn tag(options: &Options, index: usize, own: Option<String>) -> String {
    let words: Vec<String> = options.letters.then(|| letter(index)).into_iter().chain(own).collect();
    words.join(" ")
}

/// The error for a page on which `what` does not fit.
pub(crate) fn too_small(what: &str) -> Error {
    Error::Request(format!(
        "the figure has no room for {what}; give a larger {FIGURE_SIZE} or a smaller {FONT_SIZE_FLAG}"
    ))
}

/// How many ticks apart their labels have to be so that none overlap. Each label has a place and an extent along the
/// axis, and their places rise.
pub(crate) fn stride_of_labels(labels: &[(f64, f64)]) -> usize {
    let is_clear = |a: &(f64, f64), b: &(f64, f64)| b.0 - a.0 > (a.1 + b.1) / 2.0 + 4.0;
    let suffices = |&stride: &usize| labels.iter().zip(&labels[stride..]).all(|(a, b)| is_clear(a, b));
    (1..labels.len()).find(suffices).unwrap_or(1)
}

/// A `text` in lines of at most this `width`. It breaks after commas where it can, and otherwise between words.
pub(crate) fn wrap(text: &str, width: f64) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for part in text.split_inclusive(", ") {
        let pieces = if text_width(part) > width { part.split_inclusive(' ').collect() } else { vec![part] };
        for piece in pieces {
            match lines.last_mut() {
                Some(line) if text_width(line) + text_width(piece.trim_end()) <= width => *line += piece,
                _ => lines.push(piece.into()),
            }
        }
    }
    lines.iter().map(|line| line.trim_end().into()).collect()
}

/// The letter of the panel with this `index`, as in (a).
fn letter(index: usize) -> String {
    let last = char::from(b'a' + (index % 26) as u8);
    format!("({})", String::from(last).repeat(1 + index / 26))
}
