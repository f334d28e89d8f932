//! A table in memory.

use facil_advice::flags::COLUMNS;

use crate::cell::INFINITY;
use crate::headers::units::unknown_logarithm;
use crate::{Cell, Error, default_cell};

/// Named columns of cells. Rows that were read remember their file and line, for errors.
#[derive(Clone, Debug, Default)]
pub struct Table {
    names: Vec<String>,
    /// The names that columns had in their files, where those differ.
    pub(crate) aliases: Vec<(String, usize)>,
    /// A column stops after its last cell that was set.
    cells: Vec<Vec<Cell>>,
    /// What an empty cell of each column stands for. In the state point of the model's tables, that is its default.
    blanks: Vec<Cell>,
    /// Each row's place in `sources`, and its line; line 0 if it was computed.
    pub(crate) origins: Vec<(u32, u32)>,
    pub(crate) sources: Vec<String>,
}

impl Table {
    /// An empty table with these columns.
    pub fn new<'a>(columns: impl IntoIterator<Item = &'a str>) -> Self {
        let mut table = Self::default();
        for name in columns {
            table.add_column(name);
        }
        table
    }

    /// The column names, in lower case if they were read.
    pub fn columns(&self) -> &[String] {
        &self.names
    }

    /// Whether its rows are of runs of the model, and not a user's own data.
    #[doc(hidden)]
    pub fn is_of_model(&self) -> bool {
        self.own_column("beta_j").is_some()
    }

    /// The names that belong to the state point in this table, whether or not it has such a column.
    #[doc(hidden)]
    pub fn state_columns(&self) -> &'static [&'static str] {
        crate::state::columns_of(|name| self.own_column(name).is_some())
    }

    /// The number of rows.
    pub fn len(&self) -> usize {
        self.origins.len()
    }

    /// Whether there are no rows.
    pub fn is_empty(&self) -> bool {
        self.origins.is_empty()
    }

    /// The place of a column, by facil's name or the file's, whatever the case of its letters. `T`
    /// is the temperature if there is one.
    pub fn column(&self, name: &str) -> Option<usize> {
        let temperature = (name == "T").then(|| self.own_column("temperature")).flatten();
        let alias = || self.aliases.iter().find(|(alias, _)| *alias == name.to_lowercase()).map(|found| found.1);
        temperature.or_else(|| self.own_column(name)).or_else(alias)
    }

    fn own_column(&self, name: &str) -> Option<usize> {
        let find = |name: &str| self.names.iter().position(|known| known == name);
        find(name).or_else(|| name.contains(char::is_uppercase).then(|| find(&name.to_lowercase()))?)
    }

    /// The place of a column that has to be there.
    pub fn require(&self, name: &str) -> Result<usize, Error> {
        self.column(name).ok_or_else(|| {
            let names = self.names.join(", ").replace('\n', " ");
            let is_inverse = |known: &str| ["beta", "β", "inv", "1/"].iter().any(|start| known.starts_with(start));
            let logarithm = self.names.iter().find(|known| known.starts_with("log") && known.contains(name));
            self.error(&match logarithm {
                Some(known) => unknown_logarithm(name, known, |pairs| COLUMNS.says(pairs).to_string()),
                None if let Some(inverse) = self.names.iter().find(|known| name == "T" && is_inverse(known)) => {
                    format!(
                        "has no column T, only {names}; if {inverse} is the inverse temperature, say so with {}",
                        COLUMNS.says(format!("1/T={inverse}"))
                    )
                }
                None => format!(
                    "has no column {name}, only {names}; map one to it with {}",
                    COLUMNS.says(format!("{name}=NAME"))
                ),
            })
        })
    }

    /// The place of a column, which is added if it is new.
    pub fn add_column(&mut self, name: &str) -> usize {
        self.own_column(name).unwrap_or_else(|| {
            self.names.push(name.to_lowercase());
            self.cells.push(Vec::new());
            let is_of_model = self.own_column("beta_j").is_some();
            let state = if is_of_model { self.state_columns() } else { &[] };
            let blank = |name: &String| if state.contains(&name.as_str()) { default_cell(name) } else { Cell::Empty };
            self.blanks = self.names.iter().map(blank).collect();
            self.names.len() - 1
        })
    }

    /// Adds a row, whose cells fill the columns in order.
    pub fn push(&mut self, cells: impl IntoIterator<Item = Cell>) {
        let row = self.add_row(0);
        for (column, cell) in cells.into_iter().enumerate() {
            self.set(row, column, cell);
        }
    }

    /// Adds a row of named cells, and any columns that it needs.
    pub fn push_named<N: AsRef<str>>(&mut self, cells: impl IntoIterator<Item = (N, Cell)>) {
        let row = self.add_row(0);
        for (name, cell) in cells {
            let column = self.add_column(name.as_ref());
            self.set(row, column, cell);
        }
    }

    /// A table of just these rows, which still know their files and lines.
    #[must_use]
    pub fn select(&self, rows: &[usize]) -> Self {
        let column = |column| rows.iter().map(|&row| self.cell(row, column).clone()).collect();
        Self {
            names: self.names.clone(),
            aliases: self.aliases.clone(),
            blanks: self.blanks.clone(),
            cells: (0..self.names.len()).map(column).collect(),
            origins: rows.iter().map(|&row| self.origins[row]).collect(),
            sources: self.sources.clone(),
        }
    }

    /// The memory that [`reserve`](Self::reserve) would add.
    pub(crate) fn bytes_to_reach(&self, rows: usize) -> usize {
        let cells: usize = self.cells.iter().map(|cells| rows.saturating_sub(cells.capacity())).sum();
        cells * size_of::<Cell>() + 8 * rows.saturating_sub(self.origins.capacity())
    }

    /// Makes room for this many rows in all.
    pub(crate) fn reserve(&mut self, rows: usize) {
        self.origins.reserve_exact(rows - self.origins.len());
        for cells in &mut self.cells {
            cells.reserve_exact(rows - cells.len());
        }
    }

    pub(crate) fn add_row(&mut self, line: u64) -> usize {
        self.origins.push((self.sources.len().saturating_sub(1) as u32, line as u32));
        self.origins.len() - 1
    }

    /// Replaces one cell.
    pub fn set(&mut self, row: usize, column: usize, cell: Cell) {
        let cells = &mut self.cells[column];
        if row >= cells.len() {
            cells.resize(row + 1, Cell::Empty);
        }
        cells[row] = cell;
    }

    /// Each column's name and its cells.
    pub(crate) fn columns_mut(&mut self) -> impl Iterator<Item = (&String, &mut Vec<Cell>)> {
        self.names.iter().zip(&mut self.cells)
    }

    /// A text cell, which shares its memory with the one above if they are equal.
    pub(crate) fn text_like_above(&self, row: usize, column: usize, text: &str) -> Cell {
        match self.cells[column].get(row.wrapping_sub(1)) {
            Some(above @ Cell::Text(same)) if **same == text => above.clone(),
            _ => text.into(),
        }
    }

    /// One cell. Where a row leaves part of the state point open, that is its default.
    pub fn cell(&self, row: usize, column: usize) -> &Cell {
        self.cells[column].get(row).filter(|cell| !matches!(cell, Cell::Empty)).unwrap_or(&self.blanks[column])
    }

    /// A cell that has to be a number or empty.
    pub fn number(&self, row: usize, column: usize) -> Result<Option<f64>, Error> {
        match self.cell(row, column) {
            Cell::Empty => Ok(None),
            cell => cell.as_number().map(Some).ok_or_else(|| {
                self.error_at(
                    row,
                    &format!("{} is {:?}, which is not a finite number", self.names[column], cell.to_string()),
                )
            }),
        }
    }

    /// Every cell of the column `name`, each of which has to be a number or empty.
    ///
    /// ```
    /// let mut table = facil_table::Table::new(["t", "cb"]);
    /// table.push([1.0.into(), 0.5.into()]);
    /// table.push([2.0.into()]);
    /// assert_eq!(table.numbers("cb")?, [Some(0.5), None]);
    /// # Ok::<(), facil_table::Error>(())
    /// ```
    pub fn numbers(&self, name: &str) -> Result<Vec<Option<f64>>, Error> {
        let column = self.require(name)?;
        (0..self.len()).map(|row| self.number(row, column)).collect()
    }

    /// A cell that has to be a number or empty, but may be `inf`, as the temperature is at 1/T = 0.
    #[doc(hidden)]
    pub fn number_or_infinity(&self, row: usize, column: usize) -> Result<Option<f64>, Error> {
        match self.cell(row, column) {
            Cell::Text(text) if text.as_str() == INFINITY => Ok(Some(f64::INFINITY)),
            _ => self.number(row, column),
        }
    }

    /// A cell that has to be a number.
    pub fn value(&self, row: usize, column: usize) -> Result<f64, Error> {
        self.number(row, column)?
            .ok_or_else(|| self.error_at(row, &format!("{} is empty, but this row needs it", self.names[column])))
    }

    pub(crate) fn source(&self) -> &str {
        self.sources.last().map_or("the table", String::as_str)
    }

    /// An error about the table as a whole.
    pub fn error(&self, cause: &str) -> Error {
        match self.sources.as_slice() {
            [first, _, ..] => Error::new(format!("{first} and {} more", self.sources.len() - 1), cause),
            _ => Error::new(self.source(), cause),
        }
    }

    /// An error about one row.
    pub fn error_at(&self, row: usize, cause: &str) -> Error {
        match self.origins[row] {
            (_, 0) => self.error(cause),
            (source, line) => Error::new(format!("{}, line {line}", self.sources[source as usize]), cause),
        }
    }
}
