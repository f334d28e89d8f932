//! Finding a table's delimiter, its header and its first row.

use crate::cell::Spelling;
use crate::headers::names::Renames;
use crate::read::line::{self, BLANKS, Line};

/// In order of preference.
const DELIMITERS: [char; 5] = ['\t', ';', '|', ',', BLANKS];
/// The header has to be among this many first lines.
const PREAMBLE: usize = 1000;
/// Words that show a line to be a sentence, such as `msd vs t`.
const PROSE: [&str; 17] = [
    "vs", "vs.", "versus", "against", "of", "the", "as", "for", "and", "with", "in", "at", "from", "by", "is", "over",
    "=",
];
/// What some programs put before the names in a comment.
const LABELS: [&str; 5] = ["columns:", "columns =", "cols:", "fields:", "fields "];

pub(crate) struct Layout {
    pub delimiter: char,
    /// The place of the header among the lines, or of the first row if there is no header.
    pub start: usize,
    pub names: Option<Vec<String>>,
}

/// A line that may be a header.
pub(crate) struct Heading {
    pub names: Vec<String>,
    /// How many of the names mean something to facil.
    pub known: usize,
    /// Whether it has a name for each cell of the row below.
    pub fits: bool,
}

/// What a line holds, if it is cut at a certain delimiter.
#[derive(Clone, Copy)]
pub(crate) struct Shape {
    pub width: usize,
    filled: usize,
    pub numbers: usize,
    /// Whether the first cell can be the name that R gives a row and leaves out of the header.
    named: bool,
    /// Whether it has a word where `--columns` expects a number.
    misplaced: bool,
}

impl Shape {
    /// `None` for a comment, and for a line that names known columns.
    pub fn of(line: Line, delimiter: char, renames: &Renames) -> Option<Self> {
        let cells = line.comment().is_none().then(|| line.cells(delimiter).ok())??;
        let spellings: Vec<Spelling> = cells.iter().map(|cell| Spelling::of(cell)).collect();
        let is_word = |place: usize| spellings.get(place) == Some(&Spelling::Word);
        (renames.known_among(&cells, &spellings) < 2).then(|| Self {
            width: cells.len(),
            filled: cells.iter().filter(|cell| !cell.is_empty()).count(),
            numbers: spellings.iter().filter(|spelling| spelling.value().is_some()).count(),
            named: line.text.trim_start().starts_with('"') && !cells[0].contains(['.', ',', 'e', 'E'])
                || is_word(0)
                || delimiter != ',' && cells.first().is_some_and(|cell| cell == "1"),
            misplaced: renames.numeric_places().any(is_word),
        })
    }

    pub fn is_row(self) -> bool {
        self.numbers > 0 && self.width > 1 && !self.misplaced
    }
}

impl Heading {
    /// The names on a line, cut so as to fit the `row` below if they can be.
    pub fn of(line: Line, delimiter: char, row: Option<Shape>, renames: &Renames) -> Option<Self> {
        let comment = line.comment();
        let text = comment.unwrap_or(line.text);
        let after_label = |label: &&str| {
            let (start, rest) = text.trim_start().split_at_checked(label.len())?;
            start.eq_ignore_ascii_case(label).then_some(rest)
        };
        let labelled = LABELS.iter().find_map(after_label).filter(|_| comment.is_some());
        let text = labelled.unwrap_or(text);
        let cut = |delimiter| line::split(text, delimiter).ok();
        let plain: Vec<String> = cut(delimiter)?.iter().map(ToString::to_string).collect();
        let is_prose = delimiter == BLANKS && plain.iter().any(|word| PROSE.contains(&word.to_lowercase().as_str()));
        let mut choices = Vec::new();
        if delimiter == BLANKS {
            choices.extend(cut(',').map(|cells| line::join_brackets(cells, ',')));
        }
        // Some programs part their numbers by commas, and the names above them by blanks.
        if delimiter != BLANKS && line::join_brackets(cut(delimiter)?, delimiter).len() == 1 {
            let names = line::join_brackets(cut(BLANKS)?, BLANKS);
            let is_no_title =
                text.contains(delimiter) || renames.known_among(&names, &vec![Spelling::Word; names.len()]) >= 2;
            choices.extend(is_no_title.then_some(names));
        }
        if !is_prose {
            choices.extend([line::join_brackets(cut(delimiter)?, delimiter), plain]);
        }
        if delimiter == BLANKS {
            let spaced = text.replace('\t', "  ");
            choices.push(spaced.split("  ").map(str::trim).filter(|name| !name.is_empty()).map(Into::into).collect());
        }
        let judge = |mut names: Vec<String>| {
            for (place, name) in names.iter_mut().enumerate() {
                let bare = name.strip_prefix(&format!("{}:", place + 1)).unwrap_or(name);
                *name = if place == 0 { bare.trim_start_matches(['#', '%']) } else { bare }.trim().into();
            }
            let spellings: Vec<Spelling> = names.iter().map(|name| Spelling::of(name)).collect();
            let known = renames.known_among(&names, &spellings);
            let filled = names.iter().filter(|name| !name.is_empty()).count();
            let named = names.iter().rposition(|name| !name.is_empty()).map_or(0, |last| last + 1);
            let fits = row.is_some_and(|row| named <= row.width && row.filled <= names.len());
            let has_row_names = comment.is_none() && row.is_some_and(|row| row.named && row.filled == names.len() + 1);
            if has_row_names {
                names.insert(0, String::new());
            }
            let has_numbers = spellings.iter().any(|spelling| spelling.value().is_some());
            (filled >= 2 && (known >= 2 || !has_numbers)).then_some(Self { names, known, fits: fits || has_row_names })
        };
        // Of equally good choices the first counts.
        let best = choices.into_iter().filter_map(judge).rev().max_by_key(|heading| (heading.fits, heading.known))?;
        // A header that does not fit is kept, so that the error can say so; positions need no header.
        let is_plainly_header = best.known > 0 && (comment.is_none() || labelled.is_some()) && !renames.has_positions();
        (best.fits || is_plainly_header).then_some(best)
    }
}

/// The header is the line that names the most known columns before the numbers start. Failing any
/// known name, it is the last line there that is as wide as the numbers.
pub(crate) fn detect(lines: &[Line], renames: &Renames) -> Option<Layout> {
    let lines = &lines[..lines.len().min(PREAMBLE)];
    let is_used = |delimiter: &char| *delimiter == BLANKS || lines.iter().any(|line| line.text.contains(*delimiter));
    let mut best = None;
    for delimiter in DELIMITERS.into_iter().filter(is_used) {
        let mut shapes = Vec::new();
        let mut numeric = None;
        for (place, &line) in lines.iter().enumerate() {
            let shape = Shape::of(line, delimiter, renames).filter(|shape| shape.is_row());
            shapes.push(shape);
            // Rows of mostly words start the table too, if they stand under known names.
            let is_headed = |shape: Shape| {
                let above = lines[..place].last().filter(|above| above.comment().is_none());
                above
                    .and_then(|&above| Heading::of(above, delimiter, Some(shape), renames))
                    .is_some_and(|heading| heading.known >= 2 && heading.names.len() == shape.width)
            };
            numeric =
                shape.filter(|&shape| shape.filled >= 2 && (2 * shape.numbers > shape.filled || is_headed(shape)));
            if numeric.is_some() {
                break;
            }
        }
        let purity = numeric.map_or(0, |shape| 100 * shape.numbers / shape.filled);
        let mut found = numeric.map(|_| ((false, false, 0, purity), shapes.len() - 1, None));
        let mut below = None;
        for (place, shape) in shapes.iter().enumerate().rev() {
            below = shape.or(below);
            let Some(heading) = shape.is_none().then(|| Heading::of(lines[place], delimiter, below, renames)).flatten()
            else {
                continue;
            };
            let merit = (heading.fits && heading.known > 0, heading.fits, heading.known, purity);
            if found.as_ref().is_none_or(|(most, ..)| merit > *most) {
                found = Some((merit, place, Some(heading.names)));
            }
        }
        if let Some(((known_and_fits, fits, known, purity), start, names)) = found {
            // With no known name, the delimiter that leaves the most numbers is the one.
            let merit = (known_and_fits, if known_and_fits { known } else { 0 }, purity, fits, known);
            if best.as_ref().is_none_or(|(most, _)| merit > *most) {
                best = Some((merit, Layout { delimiter, start, names }));
            }
        }
    }
    best.map(|(_, layout)| layout)
}
