//! The one reader of tables.

use std::io::Read;

use crate::cell::Spelling;
use crate::layout::{self, Layout};
use crate::{Cell, Error, STATE_COLUMNS, Table, logs, state, text};

const MAX_BYTES: u64 = 1 << 31;
const MAX_COLUMNS: usize = 1000;
const MAX_CELLS: usize = 200_000_000;

/// Names that mark a line as a header, beside the state point's.
const KNOWN: [&str; 18] = [
    "t",
    "cb",
    "fs",
    "msd",
    "persistence",
    "density",
    "replica",
    "seed",
    "site",
    "tau",
    "tau_b",
    "tau_s",
    "temperature",
    "tmarkov",
    "fsk",
    "omega",
    "q",
    "r",
];

/// Joins any number of files into one [`Table`], by column name.
#[derive(Default)]
pub struct Reader {
    renames: Vec<(String, String)>,
    table: Table,
    warnings: Vec<String>,
    /// How many of the authors' logs have been read. Each is a replica.
    logs: u64,
    plain_rows: bool,
}

/// The first line of a file with a decimal point, a decimal comma, and a comma that may be either.
#[derive(Default)]
struct Marks([Option<(u64, String)>; 3]);

impl Marks {
    fn note(&mut self, spelling: Spelling, line: u64, text: &str) {
        let kind = match spelling {
            Spelling::Point(_) => 0,
            Spelling::Comma(_) => 1,
            Spelling::CommaOrThousands(_) => 2,
            _ => return,
        };
        self.0[kind].get_or_insert_with(|| (line, text.into()));
    }

    fn check(self, delimiter: u8) -> Result<(), (u64, String)> {
        let advice = "save the numbers with one decimal mark and no thousands separator";
        match self.0 {
            [Some((first, point)), Some((line, comma)), _] | [Some((first, point)), _, Some((line, comma))] => {
                Err((line, format!("{comma} has a comma, but {point} on line {first} has a point; {advice}")))
            }
            [None, None, Some((line, comma))] if delimiter != b';' => {
                Err((line, format!("the comma in {comma} may mark decimals or thousands; {advice}")))
            }
            _ => Ok(()),
        }
    }
}

/// The header in force: where each of its cells goes in the table.
#[derive(Default)]
struct Header {
    names: Vec<String>,
    columns: Vec<Option<usize>>,
    /// The replica, if this is one of the authors' logs, and the column for it.
    log: Option<(u64, usize)>,
}

impl Reader {
    /// Reads the column `theirs` as `ours`. In a file with no header, `theirs` is a position from 1.
    pub fn rename(&mut self, ours: &str, theirs: &str) {
        self.renames.push((ours.trim().into(), theirs.trim().into()));
    }

    fn is_known(&self, name: &str) -> bool {
        let renamed =
            self.renames.iter().map(|(_, theirs)| theirs.as_str()).filter(|theirs| theirs.parse::<u32>().is_err());
        KNOWN
            .into_iter()
            .chain(STATE_COLUMNS.iter().copied())
            .chain(renamed)
            .any(|known| known.eq_ignore_ascii_case(name))
    }

    /// Reads one file, which errors will call `name`.
    pub fn add(&mut self, name: &str, input: impl Read) -> Result<(), Error> {
        let (mut input, mut bytes) = (input.take(8), Vec::new());
        for limit in [8, MAX_BYTES] {
            input.set_limit(limit);
            input.read_to_end(&mut bytes).map_err(|error| Error::new(name, error.to_string()))?;
            text::check_signature(&bytes).map_err(|cause| Error::new(name, cause))?;
        }
        if bytes.len() as u64 > MAX_BYTES {
            return Err(Error::new(name, "is over 2 GiB, the limit for a table; ask for fewer times or replicas"));
        }
        let text = text::decode(&bytes).map_err(|cause| Error::new(name, cause))?;
        drop(bytes);
        if text.trim().is_empty() {
            return Err(Error::new(
                name,
                "is empty, so it holds no table; check the command that should have written it",
            ));
        }
        let layout = layout::detect(&text, |name| self.is_known(name));
        let layout = layout.ok_or_else(|| {
            Error::new(name, "holds no table: it needs a line of column names above lines of numbers")
        })?;
        self.table.sources.push(name.into());
        let rows = self.table.len();
        self.read_rows(&text, &layout).map_err(|(line, cause)| Error::new(format!("{name}, line {line}"), cause))?;
        if self.table.len() == rows {
            return Err(Error::new(name, "has a header but no rows of numbers"));
        }
        Ok(())
    }

    fn read_rows(&mut self, text: &str, layout: &Layout) -> Result<(), (u64, String)> {
        let (delimiter, skipped) = (layout.delimiter, layout.header.unwrap_or(0));
        let body = &text[text.split_inclusive('\n').take(skipped).map(str::len).sum::<usize>()..];
        let spaced = (delimiter == b' ').then(|| body.replace('\t', " "));
        let body = spaced.as_deref().unwrap_or(body).as_bytes();
        let (mut records, mut record) = (layout::records(body, delimiter), csv::StringRecord::new());
        let (mut header, mut marks, mut rows) = (Header::default(), Marks::default(), 0);
        while records.read_record(&mut record).map_err(|error| (1, error.to_string()))? {
            let start = record.position().map_or((0, 1), |position| (position.byte() as usize, position.line()));
            let line =
                skipped as u64 + start.1 + body[start.0..].iter().take_while(|&&byte| byte == b'\n').count() as u64;
            let (cells, comment) = layout::cells(&record, delimiter);
            let spellings: Vec<Spelling> = cells.iter().map(|cell| Spelling::of(cell)).collect();
            let numbers = spellings.iter().any(|spelling| spelling.value().is_some());
            if cells.iter().any(|cell| cell.matches('\n').count() > 1 || !numbers && cell.contains('\n')) {
                return Err((line, "a quote opens here and runs over several lines; close or remove it".into()));
            }
            if numbers && !comment {
                if header.names.is_empty() {
                    header = self.positional_header(cells.len()).map_err(|cause| (line, cause))?;
                }
                self.read_row(&header, &cells, &spellings, line).map_err(|cause| (line, cause))?;
                for ((cell, spelling), _) in
                    cells.iter().zip(spellings).zip(&header.columns).filter(|(_, to)| to.is_some())
                {
                    marks.note(spelling, line, cell);
                }
                rows += 1;
            } else if !numbers && self.is_header(&cells, comment, &header, layout) {
                header = self.header(&cells).map_err(|cause| (line, cause))?;
            } else if !comment && spellings.contains(&Spelling::Word) {
                if cells.iter().any(|cell| {
                    cell.split([',', ';', ' ', '\t']).filter(|part| part.parse::<f64>().is_ok()).count() > 1
                }) {
                    return Err((
                        line,
                        "this line separates its cells differently from the header; use one delimiter".into(),
                    ));
                } else if rows > 0 {
                    self.warnings.push(format!("{}, line {line}: skipped, as it holds no number", self.table.source()));
                }
            }
        }
        marks.check(delimiter)
    }

    /// Whether a line of words is the first header, or that of a file joined on with `cat`.
    fn is_header(&self, cells: &[&str], comment: bool, current: &Header, layout: &Layout) -> bool {
        if current.names.is_empty() {
            return layout.header.is_some();
        }
        let known = cells.iter().filter(|cell| self.is_known(cell)).count();
        let same =
            cells.len() == current.names.len() && cells.iter().all(|cell| current.names.contains(&cell.to_lowercase()));
        same || known >= 2 && (!comment || 2 * known > cells.len() || cells.len() > 7 && layout.delimiter != b' ')
    }

    fn positional_header(&mut self, width: usize) -> Result<Header, String> {
        if self.renames.is_empty() || self.renames.iter().any(|(_, theirs)| theirs.parse::<u32>().is_err()) {
            return Err("numbers start here with no header above them; add one, or name the columns by position, as in --columns t=1,cb=2".into());
        }
        let names: Vec<String> = (1..=width).map(|position| position.to_string()).collect();
        self.header(&names.iter().map(String::as_str).collect::<Vec<_>>())
    }

    fn header(&mut self, cells: &[&str]) -> Result<Header, String> {
        let lower: Vec<String> = cells.iter().map(|cell| cell.to_lowercase()).collect();
        // A spreadsheet user may write Beta J for beta_j.
        let joined = |name: &String| {
            Some(name.replace([' ', '-'], "_")).filter(|name| self.is_known(name.trim_end_matches("_err")))
        };
        let mut names: Vec<String> = lower.iter().map(|name| joined(name).unwrap_or_else(|| name.clone())).collect();
        let find = |name: &str| {
            cells
                .iter()
                .position(|cell| *cell == name)
                .or_else(|| lower.iter().position(|cell| *cell == name.to_lowercase()))
        };
        let mut renamed = Vec::new();
        for (ours, theirs) in &self.renames {
            let (place, name) = find(theirs)
                .map(|place| (place, ours))
                .or_else(|| Some((find(ours)?, theirs)))
                .ok_or_else(|| format!("--columns names {theirs:?}, but the columns are {}", cells.join(", ")))?;
            renamed.push((place, name.to_lowercase()));
        }
        // T is a time unless the table has another, and then it is a temperature.
        let other_time = |name: &str| name == "t" || name == "tau";
        if let Some(capital) = cells.iter().position(|cell| *cell == "T")
            && (cells.contains(&"t")
                || lower.contains(&"tau".into())
                || renamed.iter().any(|(_, name)| other_time(name)))
        {
            names[capital] = "temperature".into();
        }
        for name in names.iter_mut().filter(|name| renamed.iter().any(|(_, new)| new == *name)) {
            name.clear();
        }
        for (place, name) in renamed {
            names[place] = name;
        }
        let log = logs::adopt(&mut names).then(|| {
            self.logs += 1;
            (self.logs - 1, self.table.add_column("replica"))
        });
        if let Some(place) =
            (0..names.len().min(MAX_COLUMNS)).find(|&i| !names[i].is_empty() && names[..i].contains(&names[i]))
        {
            return Err(format!("two columns are named {:?}; rename one", names[place]));
        }
        if names.len() + self.table.columns().len() > 2 * MAX_COLUMNS || names.len() > MAX_COLUMNS {
            return Err(format!("a table has at most {MAX_COLUMNS} columns"));
        }
        let columns = names.iter().map(|name| (!name.is_empty()).then(|| self.table.add_column(name))).collect();
        Ok(Header { names: lower, columns, log })
    }

    fn read_row(&mut self, header: &Header, cells: &[&str], spellings: &[Spelling], line: u64) -> Result<(), String> {
        let named = header.names.iter().rposition(|name| !name.is_empty()).map_or(0, |last| last + 1);
        let filled = cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1);
        if cells.len() < named || filled > header.names.len() {
            let hint = if filled > named {
                "a decimal comma needs another delimiter or quotes"
            } else {
                "the file may be cut short"
            };
            return Err(format!("this row has {} cells, but the header has {named}; {hint}", cells.len()));
        }
        if self.table.len() * self.table.columns().len() > MAX_CELLS {
            return Err(format!("a table has at most {MAX_CELLS} cells; ask for fewer times or replicas"));
        }
        let row = self.table.add_row(line);
        for ((&text, spelling), &column) in cells.iter().zip(spellings).zip(&header.columns) {
            let Some(column) = column else { continue };
            let cell = match (self.table.columns()[column].as_str(), spelling) {
                (_, Spelling::Missing) => Cell::Empty,
                (name @ ("dynamics" | "revert" | "amplitude"), _) => {
                    self.table.text_like_above(row, column, &state::word(name, text)?)
                }
                (name, Spelling::Word) if STATE_COLUMNS.contains(&name) => {
                    return Err(format!("{name} is {text:?}, which is not a finite number"));
                }
                ("seed", _) if let Ok(seed) = text.parse::<u64>() => seed.into(),
                (_, Spelling::Word) => self.table.text_like_above(row, column, text),
                (_, number) => number.value().into(),
            };
            self.table.set(row, column, cell);
        }
        match header.log {
            Some((replica, column)) => self.table.set(row, column, replica.into()),
            None => self.plain_rows = true,
        }
        Ok(())
    }

    /// The joined table, and warnings about lines that were skipped.
    pub fn finish(self) -> Result<(Table, Vec<String>), Error> {
        match (self.logs, self.plain_rows) {
            (0, _) => Ok((self.table, self.warnings)),
            (_, false) => Ok((logs::resample(&self.table)?, self.warnings)),
            (_, true) => {
                Err(self.table.error("logs with a tmarkov column cannot be joined with other tables; read them apart"))
            }
        }
    }
}
