//! Reading the lines of one file into the table.

use std::borrow::Cow;
use std::ops::ControlFlow;

use crate::cell::{FORMULA_SIGNS, INFINITY, Spelling};
use crate::headers::scale::Scale;
use crate::headers::units::Conversion;
use crate::read::labels::Content;
use crate::read::layout::{Heading, Layout, Shape};
use crate::read::line::{BLANKS, Line};
use crate::read::logs;
use crate::read::marks::{Fault, Marks};
use crate::read::sections::{self, Ranges};
use crate::read::so_far::ReadSoFar;
use crate::state::{self, holds_words};
use crate::{Cell, Column, require_memory};

const MAX_COLUMNS: usize = 1000;
const MAX_CELLS: usize = 200_000_000;
/// A header is fitted to a row among this many lines below it.
const LOOK_AHEAD: usize = 20;
/// A comment of so many delimited cells is a header and no prose, even if facil knows few of its names.
const LONG_HEADER: usize = 8;

/// The header in force: where each of its cells goes in the table.
#[derive(Default)]
struct Header<'a> {
    /// Its line, or nothing if the columns go by position.
    text: &'a str,
    names: Vec<String>,
    columns: Vec<Option<(usize, Option<Scale>)>>,
    /// What each of its columns holds.
    contents: Vec<Content>,
    /// The number of the line below it, if that line gives units.
    units_line: Option<u64>,
    /// Whether each row is a site. Such a table holds no notes, so a line that looks like one is a faulty row.
    lists_sites: bool,
    /// The place of a cell, the column computed from it, and how.
    conversions: Vec<(usize, usize, Option<Scale>, Conversion)>,
    /// Of the rows below it.
    ranges: Ranges,
    /// Columns with the same cell in every row.
    constants: Vec<(usize, Cell)>,
    is_log: bool,
    /// Where LAMMPS counts a row's samples. With none, it writes zeros that are no data.
    samples: Option<usize>,
}

impl Header<'_> {
    fn may_be_label(&self, place: usize) -> bool {
        self.contents.get(place).is_some_and(|content| content.may_be_labels())
    }
}

pub(crate) struct RowReader<'a> {
    so_far: &'a mut ReadSoFar,
    delimiter: char,
    timestep: Option<u64>,
    header: Header<'a>,
    marks: Marks,
    count: usize,
    unsampled: usize,
    /// Whether a note has come since the last row.
    follows_text: bool,
}

impl<'a> RowReader<'a> {
    fn new(so_far: &'a mut ReadSoFar, delimiter: char, timestep: Option<u64>) -> Self {
        Self {
            so_far,
            delimiter,
            timestep,
            header: Header::default(),
            marks: Marks::default(),
            count: 0,
            unsampled: 0,
            follows_text: false,
        }
    }

    /// `timestep` is that of a LAMMPS block, if it is to be a column.
    pub fn read(
        so_far: &'a mut ReadSoFar,
        lines: &[Line<'a>],
        layout: Layout,
        timestep: Option<u64>,
    ) -> Result<(), Fault> {
        let Layout { delimiter, mut start, names } = layout;
        let is_numbers = |line: &&Line| {
            Shape::of(**line, delimiter, &so_far.renames).is_some_and(|shape| shape.numbers == shape.width)
        };
        if let Some(line) = lines[..start].iter().find(is_numbers) {
            let place = format!("{}, line {}", so_far.table.source(), line.number);
            so_far.warnings.push(format!("{place}: skipped, as its numbers are no row of the table"));
        }
        let mut rows = Self::new(so_far, delimiter, timestep);
        if let Some(names) = names {
            rows.set_header(lines[start].text, names, &lines[start + 1..])
                .map_err(|cause| (lines[start].number, cause))?;
            if let Some(line) = lines[..start].iter().find(|&&line| rows.looks_like_site(line)) {
                return Err((
                    line.number,
                    "this row stands above the header; move it below, or put # before it".into(),
                ));
            }
            start += 1;
        }
        for (place, &line) in lines.iter().enumerate().skip(start) {
            if rows.read_line(line, &lines[place + 1..]).map_err(|cause| (line.number, cause))?.is_break() {
                break;
            }
        }
        if rows.unsampled > 0 {
            let source = rows.so_far.table.source();
            rows.so_far.warnings.push(format!("{source}: {} rows with an Ncount of 0 are left out", rows.unsampled));
        }
        rows.marks.check(delimiter)
    }

    pub fn read_columns(so_far: &'a mut ReadSoFar, columns: &[Column]) -> Result<(), Fault> {
        let length = columns.iter().map(|column| column.numbers.len()).min().unwrap_or(0);
        let mut rows = Self::new(so_far, ',', None);
        let names = columns.iter().map(|column| column.name.trim().into()).collect();
        rows.set_header("", names, &[]).and_then(|()| rows.reserve(length)).map_err(|cause| (1, cause))?;
        let names = rows.so_far.table.columns();
        let is_words = |place: &Option<(usize, _)>| place.is_some_and(|(place, _)| holds_words(&names[place]));
        let are_words: Vec<bool> = rows.header.columns.iter().map(is_words).collect();
        let mut cells = Vec::new();
        let mut spellings = Vec::new();
        for row in 0..length {
            cells.clear();
            spellings.clear();
            for (column, &is_word) in columns.iter().zip(&are_words) {
                let (text, spelling) = match (column.text(row), column.numbers[row]) {
                    (Some(text), _) => (text.trim().into(), Spelling::of(text.trim())),
                    (_, number) if number.is_nan() => ("".into(), Spelling::Missing),
                    (_, number) if is_word || number.is_infinite() => (number.to_string().into(), Spelling::Word),
                    (_, number) => ("".into(), Spelling::Plain(number)),
                };
                cells.push(text);
                spellings.push(spelling);
            }
            let line = row as u64 + 2;
            if spellings.iter().any(|spelling| *spelling != Spelling::Missing) {
                rows.read_row(&cells, &spellings, line, &[]).map_err(|cause| (line, cause))?;
            }
        }
        rows.marks.check(',')
    }

    /// Makes room for so many more rows.
    fn reserve(&mut self, more: usize) -> Result<(), String> {
        let table = &mut self.so_far.table;
        let rows = table.len() + more;
        if rows * table.columns().len() > MAX_CELLS {
            return Err(format!("a table has at most {MAX_CELLS} cells; ask for fewer times or replicas"));
        }
        require_memory(table.bytes_to_reach(rows))?;
        table.reserve(rows);
        Ok(())
    }

    /// Whether a `line` above the header may be meant as a row of sites. A title that starts with a date is not.
    fn looks_like_site(&self, line: Line) -> bool {
        let is_as_wide =
            |cells: Vec<Cow<str>>| cells.iter().filter(|cell| !cell.is_empty()).count() == self.header.names.len();
        self.header.lists_sites && starts_with_digit(line.text) && line.cells(self.delimiter).is_ok_and(is_as_wide)
    }

    fn warn_at(&mut self, line: Line, warning: &str) {
        self.so_far.warnings.push(format!("{}, line {}: {warning}", self.so_far.table.source(), line.number));
    }

    /// Whether a row sums up the others: it says so in a word that no other row has, and only its like follow it.
    fn is_summary(&self, cells: &[Cow<str>], below: &[Line]) -> bool {
        let Some(word) = sections::summary_word(cells).filter(|_| self.count > 1) else { return false };
        if cells.iter().enumerate().any(|(place, cell)| cell == word && self.header.may_be_label(place)) {
            return false;
        }
        let is_like = |line: &Line| {
            line.comment().is_some()
                || line.cells(self.delimiter).is_ok_and(|cells| {
                    cells.iter().all(|cell| cell.is_empty())
                        || sections::summary_word(&cells).is_some_and(|other| other != word)
                })
        };
        let table = &self.so_far.table;
        let label = Cell::from(word);
        let has_label = |column| (table.len() - self.count..table.len()).any(|row| *table.cell(row, column) == label);
        below.iter().all(is_like) && !(0..table.columns().len()).any(has_label)
    }

    /// Whether a line among the rows is a title, or a setting such as `q 0.2`: it starts with a word where they have
    /// a number, and is not simply one of them with a bad cell.
    fn is_note(&self, cells: &[Cow<str>], spellings: &[Spelling], below: &[Line]) -> bool {
        let is_first = self.header.ranges.is_empty();
        let expects_number = self.header.ranges.has_numbers_first()
            || is_first && self.so_far.renames.numeric_places().any(|place| place == 0);
        let starts_with_word = spellings.first() == Some(&Spelling::Word) && cells[0].starts_with(char::is_alphabetic);
        if !expects_number || !starts_with_word {
            return false;
        }
        let has_numbers = spellings.iter().any(|spelling| spelling.value().is_some());
        if !has_numbers || cells.len() != self.header.names.len() {
            return true;
        }
        // It has the shape of a row. Between two rows, or in a column of labels, that is what it is.
        let precedes_text = below.first().is_some_and(|line| line.text.trim_start().starts_with(char::is_alphabetic));
        !self.header.may_be_label(0) && (is_first || self.follows_text || precedes_text)
    }

    /// Whether the next rows hold something else, with no header of their own.
    fn is_other_section(&self, below: &[Line]) -> bool {
        let renames = &self.so_far.renames;
        let is_header = |line: &Line| line.comment().is_none() && Shape::of(*line, self.delimiter, renames).is_none();
        !below.iter().take(LOOK_AHEAD).any(is_header)
            && Ranges::of_next_section(below, self.delimiter).is_some_and(|next| self.header.ranges.is_unlike(&next))
    }

    /// Reads a line below the header. It is the first of these that fits:
    ///
    /// 1. another header, or the line of units;
    /// 2. a summary, such as `mean 0.5`, which is skipped;
    /// 3. a row in a table of sites, whose cells may be words;
    /// 4. a note, such as `q 0.2`, which is skipped or ends the table;
    /// 5. a row of numbers;
    /// 6. numbers with another delimiter, which is an error;
    /// 7. other text, which is skipped.
    fn read_line(&mut self, line: Line<'a>, below: &[Line]) -> Result<ControlFlow<()>, String> {
        const GO_ON: ControlFlow<()> = ControlFlow::Continue(());
        if line.comment().is_some() {
            return self.try_header(line, below).map(|_| GO_ON);
        }
        // `cat` joins the last row of a file with no final newline to the header of the next.
        let header = self.header.text.trim();
        let glued = line.text.trim_end().strip_suffix(header).filter(|row| {
            !header.is_empty() && row.starts_with(|c: char| c.is_ascii_digit() || " .+-\"".contains(c)) && row.len() > 2
        });
        let cells = Line { text: glued.unwrap_or(line.text), ..line }.cells(self.delimiter)?;
        let spellings: Vec<Spelling> = cells.iter().map(|cell| Spelling::of(cell)).collect();
        let numbers = spellings.iter().filter(|spelling| spelling.value().is_some()).count();
        let is_header = 2 * numbers < cells.len() && self.try_header(line, below)?;
        if is_header || self.header.units_line == Some(line.number) {
            return Ok(GO_ON);
        } else if spellings.contains(&Spelling::Word) && self.is_summary(&cells, below) {
            self.warn_at(line, "skipped, as it sums up the rows above it");
        } else if self.header.lists_sites
            && spellings.contains(&Spelling::Word)
            && (cells.len() > 1 || starts_with_digit(line.text))
        {
            self.read_row(&cells, &spellings, line.number, below)?;
        } else if self.is_note(&cells, &spellings, below) {
            if !self.header.ranges.is_empty() && self.is_other_section(below) {
                self.warn_at(
                    line,
                    &format!("only the first section is read, as something else starts here: {}", cells[0]),
                );
                return Ok(ControlFlow::Break(()));
            } else if !std::mem::replace(&mut self.follows_text, true) {
                self.warn_at(line, "skipped with any text below it, as it is no row of numbers");
            }
        } else if numbers > 0 || cells.iter().any(|cell| is_fused(cell)) {
            self.read_row(&cells, &spellings, line.number, below)?;
        } else if cells.iter().any(|cell| holds_several_numbers(cell)) {
            return Err("this line separates its cells differently from the header; use one delimiter".into());
        } else if spellings.contains(&Spelling::Word) {
            self.warn_at(line, "skipped, as it holds no number");
        }
        if glued.is_some() {
            self.set_header(self.header.text, self.header.names.clone(), below)?;
        }
        Ok(GO_ON)
    }

    /// Takes a line among the rows as a header if it is that of a file joined on with `cat`.
    fn try_header(&mut self, line: Line<'a>, below: &[Line]) -> Result<bool, String> {
        let renames = &self.so_far.renames;
        let is_comment = line.comment().is_some();
        if self.count == 0 && is_comment
            || !is_comment && Shape::of(line, self.delimiter, renames).is_some_and(Shape::is_row)
        {
            return Ok(false);
        }
        let shapes = below.iter().take(LOOK_AHEAD).filter_map(|line| Shape::of(*line, self.delimiter, renames));
        let Some(heading) = Heading::of(line, self.delimiter, shapes.into_iter().find(|shape| shape.is_row()), renames)
        else {
            return Ok(false);
        };
        let is_current = |name: &String| self.header.names.iter().any(|known| known.eq_ignore_ascii_case(name));
        let width = heading.names.len();
        let is_header = heading.names.iter().all(is_current)
            || heading.known >= 2
                && (!is_comment || 2 * heading.known > width || width >= LONG_HEADER && self.delimiter != BLANKS);
        if is_header {
            self.set_header(line.text, heading.names, below)?;
        }
        Ok(is_header)
    }

    fn set_header(&mut self, text: &'a str, mut names: Vec<String>, below: &[Line]) -> Result<(), String> {
        let ReadSoFar { renames, table, logs, warnings, by, .. } = &mut *self.so_far;
        if names.len() + table.columns().len() > 2 * MAX_COLUMNS || names.len() > MAX_COLUMNS {
            return Err(format!("a table has at most {MAX_COLUMNS} columns"));
        }
        warnings.extend(renames.ambiguity(&names).map(|warning| format!("{}: {warning}", table.source())));
        let written = names.clone();
        names.extend(self.timestep.map(|_| "timestep".into()));
        let mut units =
            below.first().and_then(|&line| units_on(line, self.delimiter, written.len())).unwrap_or_default();
        let mut meanings = renames.interpret(&names, &units)?;
        let lists_sites = meanings.iter().any(|meaning| meaning.name == "site");
        // A row such as `0-7,wall` has no number either, so the units of sites have to stand in brackets.
        if lists_sites && !units.iter().all(|unit| unit.is_empty() || unit.starts_with(['(', '['])) {
            units.clear();
        }
        let units_line = below.first().filter(|_| !units.is_empty()).map(|line| line.number);
        let mut header =
            Header { text, units_line, lists_sites, is_log: logs::adopt(&mut meanings), ..Header::default() };
        for (place, meaning) in meanings.into_iter().enumerate() {
            let column = (!meaning.name.is_empty()).then(|| table.add_column(&meaning.name));
            table.aliases.extend(meaning.alias.zip(column).filter(|alias| !table.aliases.contains(alias)));
            header
                .conversions
                .extend(meaning.conversion.map(|how| (place, table.add_column(how.target()), meaning.scale, how)));
            if place < written.len() {
                header.contents.push(Content::of(&meaning.name, by));
                header
                    .columns
                    .push(column.map(|column| (column, meaning.scale.filter(|_| meaning.conversion.is_none()))));
            } else {
                header.constants.extend(column.zip(self.timestep.map(Cell::from)));
            }
        }
        // An error is converted with the value that it belongs to.
        header.conversions.sort_by_key(|(.., how)| how.target());
        if header.is_log {
            header.constants.push((table.add_column("replica"), (*logs).into()));
            *logs += 1;
        }
        self.reserve(below.len())?;
        header.samples = written.iter().position(|name| name == "Ncount");
        self.header = Header { names: written, ..header };
        Ok(())
    }

    /// The line on which the table really starts, if the few rows so far were settings above it. From that line on, all
    /// rows have one width, which the first row does not have. `width` is that of the current `line`.
    fn start_after_settings(&self, line: u64, width: usize, below: &[Line]) -> Option<u64> {
        let mut rows = vec![(line, width)];
        for line in below.iter().filter(|line| line.comment().is_none()) {
            rows.push((line.number, line.cells(self.delimiter).ok()?.len()));
        }
        let table = rows.chunk_by(|a, b| a.1 == b.1).next_back()?;
        let settings = self.count + rows.len() - table.len();
        let (start, width) = table[0];
        (self.header.text.is_empty() && width != self.header.names.len() && table.len() > settings).then_some(start)
    }

    /// Why a row may have the wrong number of cells.
    fn diagnose(&self, cells: &[Cow<str>], too_many: bool, line: u64, below: &[Line]) -> String {
        let cause = if let Some(start) = self.start_after_settings(line, cells.len(), below) {
            return format!("the table seems to start on line {start}, so remove the {} lines above it", start - 1);
        } else if cells.iter().any(|cell| holds_several_numbers(cell)) {
            "it seems to use another delimiter"
        } else if cells.iter().any(|cell| is_fused(cell)) {
            "two numbers have run together; write wider columns, or end each joined file with a newline"
        } else if !too_many && below.is_empty() {
            "the file may be cut short"
        } else if too_many && self.delimiter == ',' && !cells.iter().any(|cell| cell.contains('.')) {
            "a decimal comma needs another delimiter or quotes"
        } else if self.count == 0 {
            return format!("mend the header, or {}", self.so_far.renames.advice_by_position());
        } else if too_many {
            "remove the extra cells, or put text that holds the delimiter in quotes"
        } else {
            "write NaN for a missing value"
        };
        cause.into()
    }

    fn read_row(
        &mut self,
        cells: &[Cow<str>],
        spellings: &[Spelling],
        line: u64,
        below: &[Line],
    ) -> Result<(), String> {
        if self.header.names.is_empty() {
            if !self.so_far.renames.has_positions() {
                let advice = self.so_far.renames.advice_by_position();
                return Err(format!(
                    "numbers start here with no header above them that has a name for each; add one, or {advice}"
                ));
            }
            let filled = cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1);
            let name = |place: usize| if place < filled { (place + 1).to_string() } else { String::new() };
            self.set_header("", (0..cells.len()).map(name).collect(), &[])?;
        }
        let header = &self.header;
        let named = header.names.iter().rposition(|name| !name.is_empty()).map_or(0, |last| last + 1);
        let filled = cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1);
        if cells.len() < named || filled > header.names.len() {
            let above = if header.text.is_empty() { "the first row" } else { "the header" };
            let cause = self.diagnose(cells, filled > named, line, below);
            return Err(format!("this row has {} cells, but {above} has {named}; {cause}", cells.len()));
        }
        if header.samples.is_some_and(|place| spellings[place].value() == Some(0.0)) {
            self.unsampled += 1;
            return Ok(());
        }
        let table = &mut self.so_far.table;
        let row = table.add_row(line);
        for (place, (text, &spelling)) in cells.iter().zip(spellings).enumerate() {
            let Some(&Some((column, scale))) = header.columns.get(place) else { continue };
            let text = without_apostrophe(text);
            if header.contents[place].keeps_text(text, spelling) {
                let cell = table.text_like_above(row, column, text);
                table.set(row, column, cell);
                continue;
            }
            let cell = match (table.columns()[column].as_str(), spelling) {
                (_, Spelling::Missing) => Cell::Empty,
                (name, _) if holds_words(name) => table.text_like_above(row, column, &state::word(name, text)?),
                (name, Spelling::Word) if state::common_columns().contains(&name) => {
                    return Err(format!("{name} is {text:?}, which is not a finite number"));
                }
                (name, Spelling::Word) if state::is_unlimited(name, text) => state::default_cell(name),
                ("seed", _) if let Ok(seed) = text.parse::<u64>() => seed.into(),
                (_, Spelling::Word) => table.text_like_above(row, column, text),
                (_, number) => scaled(number, scale).into(),
            };
            table.set(row, column, cell);
            self.marks.note(spelling, line, text);
        }
        for &(place, column, scale, how) in &header.conversions {
            let tau = table.column("tau").and_then(|tau| table.cell(row, tau).as_number());
            let cell = match spellings[place] {
                Spelling::Word => cells[place].as_ref().into(),
                number => match scaled(number, scale).and_then(|value| how.apply(value, tau)) {
                    Some(f64::INFINITY) => INFINITY.into(),
                    value => value.into(),
                },
            };
            table.set(row, column, cell);
        }
        for (column, cell) in &header.constants {
            table.set(row, *column, cell.clone());
        }
        self.so_far.plain_rows |= !header.is_log;
        self.header.ranges.add(spellings);
        self.follows_text = false;
        self.count += 1;
        Ok(())
    }
}

/// The cells of the `line` below a header of this `width`, if they can be its units.
fn units_on(line: Line, delimiter: char, width: usize) -> Option<Vec<String>> {
    let cells = line.cells(delimiter).ok()?;
    let is_unit = |cell: &Cow<str>| Spelling::of(cell).value().is_none() && !is_fused(cell);
    (cells.len() == width && cells.iter().all(is_unit)).then(|| cells.into_iter().map(Cow::into_owned).collect())
}

fn starts_with_digit(text: &str) -> bool {
    text.trim_start().starts_with(|c: char| c.is_ascii_digit())
}

/// Takes off the apostrophe that the writer puts before text that a spreadsheet would run.
fn without_apostrophe(text: &str) -> &str {
    text.strip_prefix('\'').filter(|rest| rest.starts_with(FORMULA_SIGNS)).unwrap_or(text)
}

fn scaled(number: Spelling, scale: Option<Scale>) -> Option<f64> {
    number.value().map(|value| scale.map_or(value, |scale| scale.apply(value)))
}

/// Fixed-width output leaves no blank before a number that fills its column.
fn is_fused(cell: &str) -> bool {
    cell.matches('.').count() > 1
        && cell.contains(char::is_numeric)
        && cell.chars().all(|c| "0123456789.+-eEdD".contains(c))
}

fn holds_several_numbers(cell: &str) -> bool {
    Spelling::of(cell) == Spelling::Word
        && cell.split([',', ';', ' ', '\t']).filter(|part| part.parse::<f64>().is_ok()).count() > 1
}
