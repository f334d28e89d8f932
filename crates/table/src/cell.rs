//! Cells, and how numbers are spelled in them.

use std::cmp::Ordering;
use std::fmt;
use std::sync::Arc;

/// What spreadsheets and other programs write for a missing value.
const MISSING: [&str; 10] = ["", "nan", "-nan", "na", "n/a", "#n/a", "null", "none", "-", "--"];

/// One value of a table.
#[derive(Clone, Debug, Default, PartialEq)]
pub enum Cell {
    /// No value.
    #[default]
    Empty,
    /// A finite number.
    Number(f64),
    /// Anything else.
    Text(Arc<String>),
}

impl From<f64> for Cell {
    /// A number that is not finite gives an empty cell.
    fn from(value: f64) -> Self {
        if value.is_finite() { Self::Number(value + 0.0) } else { Self::Empty }
    }
}

impl From<Option<f64>> for Cell {
    fn from(value: Option<f64>) -> Self {
        value.map_or(Self::Empty, Self::from)
    }
}

impl From<u64> for Cell {
    /// Whole numbers too long for an f64, such as seeds, become text and keep every digit.
    fn from(value: u64) -> Self {
        if value < 1_000_000_000_000_000 { Self::Number(value as f64) } else { Self::from(value.to_string().as_str()) }
    }
}

impl From<&str> for Cell {
    fn from(text: &str) -> Self {
        Self::Text(Arc::new(text.into()))
    }
}

impl fmt::Display for Cell {
    /// Numbers take the shortest form that reads back exactly.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Empty => Ok(()),
            Self::Number(value) => f.write_str(ryu::Buffer::new().format(*value).trim_end_matches(".0")),
            Self::Text(text) => f.write_str(text),
        }
    }
}

impl Cell {
    /// The number, if it is one.
    pub fn as_number(&self) -> Option<f64> {
        match self {
            Self::Number(value) => Some(*value),
            Self::Text(digits) if digits.bytes().all(|byte| byte.is_ascii_digit()) => finite(digits),
            _ => None,
        }
    }

    /// Empty cells come first, then numbers, then text.
    pub(crate) fn order(&self, other: &Self) -> Ordering {
        match (self, other) {
            (Self::Number(a), Self::Number(b)) => a.total_cmp(b),
            (Self::Text(a), Self::Text(b)) => a.cmp(b),
            (Self::Empty, Self::Empty) => Ordering::Equal,
            (Self::Empty, _) | (_, Self::Text(_)) => Ordering::Less,
            _ => Ordering::Greater,
        }
    }
}

fn finite(text: &str) -> Option<f64> {
    text.parse().ok().filter(|value: &f64| value.is_finite())
}

/// A finite number or a fraction, as flags take them.
///
/// ```
/// assert_eq!(facil_table::parse_number("3/8"), Some(0.375));
/// assert_eq!(facil_table::parse_number("1/0"), None);
/// ```
pub fn parse_number(text: &str) -> Option<f64> {
    let (above, below) = text.split_once('/').unwrap_or((text, "1"));
    Some(finite(above.trim())? / finite(below.trim())? + 0.0).filter(|value| value.is_finite())
}

/// What a cell's text is, before the file as a whole has settled what a comma means.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Spelling {
    Missing,
    Plain(f64),
    Point(f64),
    Comma(f64),
    /// Such as 1,234: a decimal comma, or a thousands separator.
    CommaOrThousands(f64),
    Word,
}

impl Spelling {
    pub fn of(text: &str) -> Self {
        if let Some(value) = finite(text) {
            return if text.contains('.') { Self::Point(value) } else { Self::Plain(value) };
        }
        if MISSING.iter().any(|missing| text.eq_ignore_ascii_case(missing)) {
            return Self::Missing;
        }
        if !text.starts_with(|c: char| c.is_ascii_digit() || "+-−.,".contains(c)) {
            return Self::Word;
        }
        // A typeset minus sign, and Fortran's exponent.
        let Some(value) = finite(&text.replace('−', "-").replace(['d', 'D'], "e").replace(',', ".")) else {
            return Self::Word;
        };
        match text.trim_start_matches(['+', '-', '−']).split_once(',') {
            None if text.contains('.') => Self::Point(value),
            None => Self::Plain(value),
            Some((whole, rest))
                if (1..=3).contains(&whole.len())
                    && !whole.starts_with('0')
                    && rest.len() == 3
                    && rest.bytes().all(|byte| byte.is_ascii_digit()) =>
            {
                Self::CommaOrThousands(value)
            }
            Some(_) => Self::Comma(value),
        }
    }

    pub fn value(self) -> Option<f64> {
        match self {
            Self::Plain(value) | Self::Point(value) | Self::Comma(value) | Self::CommaOrThousands(value) => Some(value),
            Self::Missing | Self::Word => None,
        }
    }
}
