//! Finding a table's header line and its delimiter.

use crate::cell::Spelling;

/// In order of preference. A space stands for any run of blanks.
const DELIMITERS: [u8; 5] = *b"\t;|, ";
/// The header has to be among this many first lines.
const PREAMBLE: usize = 1000;

pub(crate) struct Layout {
    pub delimiter: u8,
    /// The header's line, counted from zero; `None` if the table starts with numbers.
    pub header: Option<usize>,
}

pub(crate) fn records(text: &[u8], delimiter: u8) -> csv::Reader<&[u8]> {
    csv::ReaderBuilder::new().delimiter(delimiter).has_headers(false).flexible(true).from_reader(text)
}

/// The cells of a record without the blanks around them, and whether it is marked as a comment.
pub(crate) fn cells(record: &csv::StringRecord, delimiter: u8) -> (Vec<&str>, bool) {
    let mut cells: Vec<&str> = record.iter().map(|cell| unquote(cell.trim())).collect();
    let comment = cells.iter_mut().find(|cell| delimiter != b' ' || !cell.is_empty()).is_some_and(|first| {
        // A spreadsheet's errors, such as #DIV/0! and #N/A, are values.
        let is_error =
            first.ends_with(['!', '?']) && !first.contains(|c: char| c == ' ' || c.is_lowercase()) || *first == "#N/A";
        let marked = first.starts_with(['#', '%']) && !is_error;
        if marked {
            *first = unquote(first.trim_start_matches(['#', '%']).trim_start());
        }
        marked
    });
    if delimiter == b' ' {
        cells.retain(|cell| !cell.is_empty());
    }
    (cells, comment)
}

/// A quote that follows a blank is not one to the CSV parser.
fn unquote(cell: &str) -> &str {
    cell.strip_prefix('"').and_then(|cell| cell.strip_suffix('"')).unwrap_or(cell)
}

struct Line {
    index: usize,
    comment: bool,
    width: usize,
    filled: usize,
    numbers: usize,
    known: usize,
}

fn survey(text: &str, delimiter: u8, is_known: &impl Fn(&str) -> bool) -> Vec<Line> {
    let mut record = csv::StringRecord::new();
    let describe = |(index, line): (usize, &str)| {
        let line = if delimiter == b' ' { line.replace('\t', " ") } else { line.into() };
        records(line.as_bytes(), delimiter).read_record(&mut record).ok().filter(|&any| any)?;
        let (cells, comment) = cells(&record, delimiter);
        let count = |test: &dyn Fn(&str) -> bool| cells.iter().filter(|cell| test(cell)).count();
        Some(Line {
            index,
            comment,
            width: cells.len(),
            filled: count(&|cell| !cell.is_empty()),
            numbers: count(&|cell| Spelling::of(cell).value().is_some()),
            known: count(is_known),
        })
    };
    text.lines().take(PREAMBLE).enumerate().filter_map(describe).filter(|line| line.filled > 0).collect()
}

/// The header is the line that names the most known columns before the numbers start. Failing any
/// known name, it is the last line there that is as wide as the numbers.
pub(crate) fn detect(text: &str, is_known: impl Fn(&str) -> bool) -> Option<Layout> {
    let mut best = None;
    for delimiter in DELIMITERS {
        let lines = survey(text, delimiter, &is_known);
        let is_data = |line: &Line| !line.comment && line.filled >= 2 && 2 * line.numbers > line.filled;
        let start = lines.iter().position(is_data).unwrap_or(lines.len());
        let names = lines[..start].iter().enumerate().filter(|(_, line)| line.filled >= 2 && line.numbers == 0);
        let candidates = names.map(|(place, line)| {
            let next = lines[place..].iter().find(|next| !next.comment && next.numbers > 0 && next.width > 1);
            let fits = next.is_some_and(|next| (line.filled..=line.width + 1).contains(&next.width));
            ((line.known > 0 && fits, line.known, fits), Some(line.index))
        });
        let found = candidates.filter(|((_, known, fits), _)| *known > 0 || *fits).max();
        let found = found.or_else(|| lines.get(start).map(|_| ((false, 0, false), None)));
        if let Some((merit, header)) = found
            && best.as_ref().is_none_or(|(most, _)| merit > *most)
        {
            best = Some((merit, Layout { delimiter, header }));
        }
    }
    best.map(|(_, layout)| layout)
}
