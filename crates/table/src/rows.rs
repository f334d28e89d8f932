//! Reading the lines of one file into the table.

use std::borrow::Cow;
use std::ops::ControlFlow;

use crate::cell::Spelling;
use crate::gathered::Gathered;
use crate::layout::{Heading, Layout, Shape};
use crate::line::{BLANKS, Line};
use crate::marks::{Fault, Marks};
use crate::scale::Scale;
use crate::sections::{self, Ranges};
use crate::state::{self, holds_words};
use crate::units::Conversion;
use crate::{Cell, Column, logs, require_memory};

const MAX_COLUMNS: usize = 1000;
const MAX_CELLS: usize = 200_000_000;
/// A header is fitted to a row among this many lines below it.
const LOOK_AHEAD: usize = 20;

/// The header in force: where each of its cells goes in the table.
#[derive(Default)]
struct Header<'a> {
    /// Its line, or nothing if the columns go by position.
    text: &'a str,
    names: Vec<String>,
    columns: Vec<Option<(usize, Option<Scale>)>>,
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

pub(crate) struct RowReader<'a> {
    gathered: &'a mut Gathered,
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
    fn new(gathered: &'a mut Gathered, delimiter: char, timestep: Option<u64>) -> Self {
        Self {
            gathered,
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
        gathered: &'a mut Gathered,
        lines: &[Line<'a>],
        layout: Layout,
        timestep: Option<u64>,
    ) -> Result<(), Fault> {
        let Layout { delimiter, mut start, names } = layout;
        let is_numbers = |line: &&Line| {
            Shape::of(**line, delimiter, &gathered.renames).is_some_and(|shape| shape.numbers == shape.width)
        };
        if let Some(line) = lines[..start].iter().find(is_numbers) {
            let place = format!("{}, line {}", gathered.table.source(), line.number);
            gathered.warnings.push(format!("{place}: skipped, as its numbers are no row of the table"));
        }
        let mut rows = Self::new(gathered, delimiter, timestep);
        if let Some(names) = names {
            rows.set_header(lines[start].text, names, &lines[start + 1..])
                .map_err(|cause| (lines[start].number, cause))?;
            start += 1;
        }
        for (place, &line) in lines.iter().enumerate().skip(start) {
            if rows.read_line(line, &lines[place + 1..]).map_err(|cause| (line.number, cause))?.is_break() {
                break;
            }
        }
        if rows.unsampled > 0 {
            let source = rows.gathered.table.source();
            rows.gathered.warnings.push(format!("{source}: {} rows with an Ncount of 0 are left out", rows.unsampled));
        }
        rows.marks.check(delimiter)
    }

    pub fn read_columns(gathered: &'a mut Gathered, columns: &[Column]) -> Result<(), Fault> {
        let length = columns.iter().map(|column| column.numbers.len()).min().unwrap_or(0);
        let mut rows = Self::new(gathered, ',', None);
        let names = columns.iter().map(|column| column.name.trim().into()).collect();
        rows.set_header("", names, &[]).and_then(|()| rows.reserve(length)).map_err(|cause| (1, cause))?;
        let names = rows.gathered.table.columns();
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
                rows.read_row(&cells, &spellings, line, false).map_err(|cause| (line, cause))?;
            }
        }
        rows.marks.check(',')
    }

    /// Makes room for so many more rows.
    fn reserve(&mut self, more: usize) -> Result<(), String> {
        let table = &mut self.gathered.table;
        let rows = table.len() + more;
        if rows * table.columns().len() > MAX_CELLS {
            return Err(format!("a table has at most {MAX_CELLS} cells; ask for fewer times or replicas"));
        }
        require_memory(table.bytes_to_reach(rows))?;
        table.reserve(rows);
        Ok(())
    }

    fn warn_at(&mut self, line: Line, warning: &str) {
        self.gathered.warnings.push(format!("{}, line {}: {warning}", self.gathered.table.source(), line.number));
    }

    /// Whether a row sums up the others: it says so in a word that no other row has, and only its like follow it.
    fn is_summary(&self, cells: &[Cow<str>], below: &[Line]) -> bool {
        let Some(word) = sections::summary_word(cells).filter(|_| self.count > 1) else { return false };
        let is_like = |line: &Line| {
            line.comment().is_some()
                || line.cells(self.delimiter).is_ok_and(|cells| {
                    cells.iter().all(|cell| cell.is_empty())
                        || sections::summary_word(&cells).is_some_and(|other| other != word)
                })
        };
        let table = &self.gathered.table;
        let label = Cell::from(word);
        let has_label = |column| (table.len() - self.count..table.len()).any(|row| *table.cell(row, column) == label);
        below.iter().all(is_like) && !(0..table.columns().len()).any(has_label)
    }

    /// Whether a line among the rows is a title, or a setting such as `q 0.2`: it starts with a word where they have
    /// a number, and is not simply one of them with a bad cell.
    fn is_note(&self, cells: &[Cow<str>], spellings: &[Spelling], below: &[Line]) -> bool {
        let has_numbers = spellings.iter().any(|spelling| spelling.value().is_some());
        let is_first = self.header.ranges.is_empty();
        let precedes_text =
            || below.first().is_some_and(|line| line.text.trim_start().starts_with(char::is_alphabetic));
        (self.header.ranges.has_numbers_first()
            || is_first && self.gathered.renames.numeric_places().any(|place| place == 0))
            && spellings.first() == Some(&Spelling::Word)
            && cells[0].starts_with(char::is_alphabetic)
            && (!has_numbers
                || cells.len() != self.header.names.len()
                || self.follows_text
                || is_first
                || precedes_text())
    }

    /// Whether the next rows hold something else, with no header of their own.
    fn is_other_section(&self, below: &[Line]) -> bool {
        let renames = &self.gathered.renames;
        let is_header = |line: &Line| line.comment().is_none() && Shape::of(*line, self.delimiter, renames).is_none();
        !below.iter().take(LOOK_AHEAD).any(is_header)
            && Ranges::of_next_section(below, self.delimiter).is_some_and(|next| self.header.ranges.is_unlike(&next))
    }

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
        if 2 * numbers < cells.len() && self.try_header(line, below)? {
            return Ok(GO_ON);
        } else if spellings.contains(&Spelling::Word) && self.is_summary(&cells, below) {
            self.warn_at(line, "skipped, as it sums up the rows above it");
        } else if self.is_note(&cells, &spellings, below) {
            if self.header.ranges.is_empty() {
                return Ok(GO_ON);
            } else if self.is_other_section(below) {
                self.warn_at(
                    line,
                    &format!("only the first section is read, as something else starts here: {}", cells[0]),
                );
                return Ok(ControlFlow::Break(()));
            } else if !std::mem::replace(&mut self.follows_text, true) {
                self.warn_at(line, "skipped with any text below it, as it is no row of numbers");
            }
        } else if numbers > 0 || cells.iter().any(|cell| is_fused(cell)) {
            self.read_row(&cells, &spellings, line.number, below.is_empty())?;
        } else if cells.iter().any(|cell| holds_several_numbers(cell)) {
            return Err("this line separates its cells differently from the header; use one delimiter".into());
        } else if self.count > 0 && spellings.contains(&Spelling::Word) {
            self.warn_at(line, "skipped, as it holds no number");
        }
        if glued.is_some() {
            self.set_header(self.header.text, self.header.names.clone(), below)?;
        }
        Ok(GO_ON)
    }

    /// Takes a line among the rows as a header if it is that of a file joined on with `cat`.
    fn try_header(&mut self, line: Line<'a>, below: &[Line]) -> Result<bool, String> {
        let renames = &self.gathered.renames;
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
                && (!is_comment || 2 * heading.known > width || width > 7 && self.delimiter != BLANKS);
        if is_header {
            self.set_header(line.text, heading.names, below)?;
        }
        Ok(is_header)
    }

    fn set_header(&mut self, text: &'a str, mut names: Vec<String>, below: &[Line]) -> Result<(), String> {
        let Gathered { renames, table, logs, warnings, .. } = &mut *self.gathered;
        if names.len() + table.columns().len() > 2 * MAX_COLUMNS || names.len() > MAX_COLUMNS {
            return Err(format!("a table has at most {MAX_COLUMNS} columns"));
        }
        warnings.extend(renames.ambiguity(&names).map(|warning| format!("{}: {warning}", table.source())));
        let written = names.clone();
        names.extend(self.timestep.map(|_| "timestep".into()));
        let units = below.first().and_then(|line| line.cells(self.delimiter).ok()).filter(|cells| {
            cells.len() == written.len() && cells.iter().all(|cell| Spelling::of(cell).value().is_none())
        });
        let units: Vec<String> = units.unwrap_or_default().into_iter().map(Cow::into_owned).collect();
        let mut meanings = renames.interpret(&names, &units)?;
        let mut header = Header { text, is_log: logs::adopt(&mut meanings), ..Header::default() };
        for (place, meaning) in meanings.into_iter().enumerate() {
            let column = (!meaning.name.is_empty()).then(|| table.add_column(&meaning.name));
            table.aliases.extend(meaning.alias.zip(column).filter(|alias| !table.aliases.contains(alias)));
            header
                .conversions
                .extend(meaning.conversion.map(|how| (place, table.add_column(how.target()), meaning.scale, how)));
            if place < written.len() {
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

    /// Why a row may have the wrong number of cells.
    fn diagnose(&self, cells: &[Cow<str>], too_many: bool, is_last: bool) -> String {
        let cause = if cells.iter().any(|cell| holds_several_numbers(cell)) {
            "it seems to use another delimiter"
        } else if cells.iter().any(|cell| is_fused(cell)) {
            "two numbers have run together; write wider columns, or end each joined file with a newline"
        } else if !too_many && is_last {
            "the file may be cut short"
        } else if too_many && self.delimiter == ',' && !cells.iter().any(|cell| cell.contains('.')) {
            "a decimal comma needs another delimiter or quotes"
        } else if self.count == 0 {
            return format!("mend the header, or {}", self.gathered.renames.advice_by_position());
        } else if too_many {
            "remove the extra cells, or put text that holds the delimiter in quotes"
        } else {
            "write NaN for a missing value"
        };
        cause.into()
    }

    fn read_row(&mut self, cells: &[Cow<str>], spellings: &[Spelling], line: u64, is_last: bool) -> Result<(), String> {
        if self.header.names.is_empty() {
            if !self.gathered.renames.has_positions() {
                let advice = self.gathered.renames.advice_by_position();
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
            let cause = self.diagnose(cells, filled > named, is_last);
            return Err(format!("this row has {} cells, but {above} has {named}; {cause}", cells.len()));
        }
        if header.samples.is_some_and(|place| spellings[place].value() == Some(0.0)) {
            self.unsampled += 1;
            return Ok(());
        }
        let Gathered { table, strict, .. } = &mut *self.gathered;
        let row = table.add_row(line);
        for ((text, &spelling), &column) in cells.iter().zip(spellings).zip(&header.columns) {
            let Some((column, scale)) = column else { continue };
            let cell = match (table.columns()[column].as_str(), spelling) {
                (name, Spelling::Missing) if !text.is_empty() && *strict == Some(name) => text.as_ref().into(),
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
                number => scaled(number, scale).and_then(|value| how.apply(value, tau)).into(),
            };
            table.set(row, column, cell);
        }
        for (column, cell) in &header.constants {
            table.set(row, *column, cell.clone());
        }
        self.gathered.plain_rows |= !header.is_log;
        self.header.ranges.add(spellings);
        self.follows_text = false;
        self.count += 1;
        Ok(())
    }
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
