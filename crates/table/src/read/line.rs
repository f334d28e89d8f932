//! One line of a file: whether it is a comment, and its cells.

use std::borrow::Cow;

/// Stands for any run of blanks and tabs.
pub(crate) const BLANKS: char = ' ';

#[derive(Clone, Copy)]
pub(crate) struct Line<'a> {
    /// Counted from 1.
    pub number: u64,
    pub text: &'a str,
}

/// The lines that are not blank. A quoted cell may hold one line break, as a spreadsheet's wrapped text does.
pub(crate) fn lines(mut text: &str) -> Vec<Line<'_>> {
    let is_open = |text: &str| text.bytes().filter(|&byte| byte == b'"').count() % 2 == 1;
    let end_of_line = |text: &str, from: usize| text[from..].find('\n').map_or(text.len(), |at| from + at + 1);
    let mut lines = Vec::new();
    let mut number = 1;
    while !text.is_empty() {
        let mut end = end_of_line(text, 0);
        let wraps = is_open(&text[..end])
            && Line { number, text: &text[..end] }.comment().is_none()
            && !is_open(&text[..end_of_line(text, end)]);
        if wraps {
            end = end_of_line(text, end);
        }
        if !text[..end].trim().is_empty() {
            lines.push(Line { number, text: text[..end].trim_end_matches('\n') });
        }
        number += 1 + u64::from(wraps);
        text = &text[end..];
    }
    lines
}

/// Whether `text` starts with a spreadsheet's error, such as #DIV/0!, which is a value and no comment.
fn is_spreadsheet_error(text: &str) -> bool {
    let word = text.split(|c: char| c.is_whitespace() || ",;|\"".contains(c)).next().unwrap_or(text);
    word == "#N/A" || word.len() > 3 && word.ends_with(['!', '?']) && !word.contains(char::is_lowercase)
}

impl<'a> Line<'a> {
    /// What follows the mark, if this is a comment. `@` and `&` lines are Grace's, which GROMACS writes.
    pub fn comment(self) -> Option<&'a str> {
        const MARKS: [char; 5] = ['#', '%', '!', '@', '&'];
        let text = self.text.trim_start();
        // A spreadsheet may have put the first cell in quotes.
        let inner = text.strip_prefix('"').unwrap_or(text);
        let marked = inner.starts_with(MARKS) && !is_spreadsheet_error(inner) || inner.starts_with("//");
        marked.then(|| if inner.len() < text.len() { text } else { text.trim_start_matches(MARKS) })
    }

    /// The cells, without a remark at the end of the line.
    pub fn cells(self, delimiter: char) -> Result<Vec<Cow<'a, str>>, &'static str> {
        let is_remark = |&(at, _): &(usize, &str)| {
            let before = &self.text[..at];
            !is_spreadsheet_error(&self.text[at..])
                && !before.contains('"')
                && before.trim_end().ends_with(|c: char| c.is_ascii_digit() || delimiter == BLANKS)
                && (delimiter == BLANKS || self.text[at..].starts_with("# ") && !self.text[at..].contains(delimiter))
        };
        let remark = self.text.match_indices('#').find(is_remark);
        split(remark.map_or(self.text, |(at, _)| &self.text[..at]), delimiter)
    }
}

/// The cells of `text`, without their quotes and the blanks around them.
pub(crate) fn split(text: &str, delimiter: char) -> Result<Vec<Cow<'_, str>>, &'static str> {
    let ends_cell = |c: char| c == delimiter || delimiter == BLANKS && c == '\t';
    let is_padding = |c: char| c.is_whitespace() && (c != delimiter || delimiter == BLANKS);
    let mut cells = Vec::new();
    let mut rest = Some(text);
    while let Some(text) = rest.map(|text| text.trim_start_matches(is_padding)) {
        if delimiter == BLANKS && text.is_empty() {
            break;
        }
        let (quoted, text) = match text.strip_prefix('"') {
            Some(inner) => {
                let end = closing_quote(inner).ok_or("a quote opens here and is not closed; close or remove it")?;
                (Some(inner[..end].trim().replace("\"\"", "\"")), &inner[end + 1..])
            }
            None => (None, text),
        };
        let (plain, after) = text.split_once(ends_cell).map_or((text, None), |(cell, after)| (cell, Some(after)));
        cells.push(quoted.map_or(plain.trim_end().into(), |quoted| (quoted + plain.trim_end()).into()));
        rest = after;
    }
    Ok(cells)
}

/// The place of the first quote that is not doubled.
fn closing_quote(text: &str) -> Option<usize> {
    let mut from = 0;
    loop {
        let at = from + text[from..].find('"')?;
        if !text[at + 1..].starts_with('"') {
            return Some(at);
        }
        from = at + 2;
    }
}

/// Splits a list of names at the commas that are outside brackets.
///
/// ```
/// assert_eq!(facil_table::split_names("t, Fs(k,t)"), ["t", "Fs(k,t)"]);
/// ```
pub fn split_names(text: &str) -> Vec<String> {
    join_brackets(text.split(',').map(Cow::from).collect(), ',').iter().map(|name| name.trim().into()).collect()
}

/// Joins the cells that a delimiter within brackets has parted. Between blanks, a bracket also stays
/// with the name before it, as the unit does in `t (ps)`, and so does what follows a slash, as in `t / ps`.
pub(crate) fn join_brackets(cells: Vec<Cow<str>>, delimiter: char) -> Vec<String> {
    let mut names: Vec<String> = Vec::new();
    let mut depth = 0;
    for cell in cells {
        let follows_slash = names.last().is_some_and(|name| name.ends_with(" /"));
        let is_unit = delimiter == BLANKS && (cell.starts_with(['(', '[']) || cell == "/" || follows_slash);
        match names.last_mut() {
            Some(name) if depth > 0 || is_unit => {
                name.push(delimiter);
                name.push_str(&cell);
            }
            _ => names.push(cell.to_string()),
        }
        depth = (depth + cell.matches(['(', '[', '{']).count()).saturating_sub(cell.matches([')', ']', '}']).count());
    }
    names
}
