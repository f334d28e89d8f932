//! Columns of labels, whose cells keep their spelling: `2.10` is not `2.1`, and `NA` is not a missing value.
//!
//! `group` and `file` always hold labels. Of the columns that facil does not know, only the whole column shows what it
//! holds. So the reader keeps doubtful cells as text, and [`settle`] decides once every row is in.

use std::collections::{HashMap, HashSet};

use unicode_normalization::UnicodeNormalization;

use crate::cell::Spelling;
use crate::headers::names::is_own;
use crate::state::columns_of_runs;
use crate::{Cell, Table};

/// What a column holds, as far as its name tells.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Content {
    /// A quantity or a setting that facil knows.
    Known,
    Labels,
    /// The user has said that it tells curves apart, so it holds either labels or the values of a setting.
    Divider,
    Unknown,
}

impl Content {
    /// `by` has the names of the columns that tell curves apart.
    pub fn of(name: &str, by: &[String]) -> Self {
        if name == "group" || name == "file" {
            Self::Labels
        } else if is_own(name) || columns_of_runs().contains(&name) {
            Self::Known
        } else if by.iter().any(|divider| divider == name) {
            Self::Divider
        } else {
            Self::Unknown
        }
    }

    pub fn may_be_labels(self) -> bool {
        matches!(self, Self::Labels | Self::Divider)
    }

    /// Whether a cell has to stay text while the table is read. A label becomes a number only if that number is written
    /// in the very same way.
    pub fn keeps_text(self, text: &str, spelling: Spelling) -> bool {
        match self {
            _ if text.is_empty() => false,
            Self::Known => false,
            Self::Labels => Cell::from(spelling.value()).to_string() != text,
            Self::Divider => !is_nan(text) && Cell::from(spelling.value()).to_string() != text,
            Self::Unknown => !is_nan(text) && spelling == Spelling::Missing,
        }
    }
}

fn is_nan(text: &str) -> bool {
    Spelling::of(text) == Spelling::Missing && text.to_lowercase().contains("nan")
}

/// Whether these cells are the values of a setting: all are numbers, no two spellings give the same number, and none is
/// padded with zeros as a serial number is.
fn are_values(cells: &[Cell]) -> bool {
    let mut spellings: HashMap<u64, &Cell> = HashMap::new();
    for cell in cells {
        let value = match cell {
            Cell::Empty => continue,
            Cell::Number(value) => *value,
            Cell::Text(text) if matches!(text.as_bytes(), [b'0', b'0'..=b'9', ..]) => return false,
            Cell::Text(text) => match Spelling::of(text).value() {
                Some(value) => value,
                None => return false,
            },
        };
        if *spellings.entry(value.to_bits()).or_insert(cell) != cell {
            return false;
        }
    }
    true
}

/// Whether these cells are words and no numbers. Among words, `none` is a word too.
fn are_words(cells: &[Cell]) -> bool {
    let is_word = |cell: &Cell| matches!(cell, Cell::Text(text) if Spelling::of(text) == Spelling::Word);
    cells.iter().any(is_word) && !cells.iter().any(|cell| matches!(cell, Cell::Number(_)))
}

/// Turns the text of each cell that spells a number or a missing value into that.
fn read_as_numbers(cells: &mut [Cell]) {
    for cell in cells {
        if let Cell::Text(text) = cell
            && Spelling::of(text) != Spelling::Word
        {
            *cell = Spelling::of(text).value().into();
        }
    }
}

/// A warning if two labels of the column `name` look alike, so that one group may have been split in two by mistake.
fn look_alikes(name: &str, cells: &[Cell]) -> Option<String> {
    let mut seen = HashSet::new();
    let mut by_looks: HashMap<String, &str> = HashMap::new();
    for cell in cells {
        let Cell::Text(label) = cell else { continue };
        if !seen.insert(label) {
            continue;
        }
        let looks = label.nfkc().collect::<String>().to_lowercase();
        if let Some(other) = by_looks.insert(looks, label) {
            let difference = if other.nfkc().eq(label.nfkc()) { "Unicode form" } else { "letter case" };
            return Some(format!(
                "the labels \"{other}\" and \"{label}\" of {name} differ only in their {difference}, and are kept apart; \
                 if they mean the same, spell them alike"
            ));
        }
    }
    None
}

/// Decides what each column of a table that has been read holds, and returns the warnings about its labels.
pub(crate) fn settle(table: &mut Table, by: &[String]) -> Vec<String> {
    let mut warnings = Vec::new();
    for (name, cells) in table.columns_mut() {
        match Content::of(name, by) {
            Content::Divider if are_values(cells) => read_as_numbers(cells),
            Content::Unknown if !are_words(cells) => read_as_numbers(cells),
            Content::Labels | Content::Divider if name != "file" => warnings.extend(look_alikes(name, cells)),
            _ => {}
        }
    }
    warnings
}
