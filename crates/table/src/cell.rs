//! Cells, and how numbers are spelled in them.

use std::cmp::Ordering;
use std::fmt;
use std::sync::Arc;

/// What spreadsheets and other programs write for a missing value.
const MISSING: [&str; 11] = ["", "nan", "-nan", "-nan(ind)", "na", "n/a", "#n/a", "null", "none", "-", "--"];

/// How facil writes an infinite value, which no cell holds as a number.
pub(crate) const INFINITY: &str = "inf";
/// A spreadsheet runs text that starts with one of these as a formula.
pub(crate) const FORMULA_SIGNS: [char; 4] = ['=', '+', '-', '@'];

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
            // Whole numbers are the slowest for ryu, which strips their zeros one at a time.
            &Self::Number(value) if f64::from(value as u32).to_bits() == value.to_bits() => {
                write!(f, "{}", value as u32)
            }
            Self::Number(value) => {
                let mut buffer = ryu::Buffer::new();
                let text = buffer.format(*value);
                f.write_str(text.strip_suffix(".0").unwrap_or(text))
            }
            Self::Text(text) => f.write_str(text),
        }
    }
}

impl Cell {
    /// The number, if it is one. Text that spells a number, such as a long seed or the label `2.10`, gives that number.
    pub fn as_number(&self) -> Option<f64> {
        match self {
            Self::Number(value) => Some(*value),
            Self::Text(text) => finite(text),
            Self::Empty => None,
        }
    }

    /// Empty cells come first, then numbers, then words. Two spellings of one number are neighbours, but not equal.
    pub(crate) fn order(&self, other: &Self) -> Ordering {
        match (self, other) {
            (Self::Number(a), Self::Number(b)) => a.total_cmp(b),
            _ if self == other => Ordering::Equal,
            (Self::Empty, _) => Ordering::Less,
            (_, Self::Empty) => Ordering::Greater,
            _ => {
                let [a, b] = [self, other].map(|cell| cell.as_number().unwrap_or(f64::INFINITY));
                a.total_cmp(&b).then_with(|| self.text().cmp(other.text()))
            }
        }
    }

    fn text(&self) -> &str {
        if let Self::Text(text) = self { text } else { "" }
    }
}

fn finite(text: &str) -> Option<f64> {
    text.parse().ok().filter(|value: &f64| value.is_finite())
}

/// A finite number as flags take it: plain, a fraction, or with the constants `e`, `pi` and `sqrt(…)`.
///
/// ```
/// use facil_table::parse_number;
/// assert_eq!(parse_number("3/8"), Some(0.375));
/// assert_eq!(parse_number("2pi"), Some(std::f64::consts::TAU));
/// assert_eq!(parse_number("1/e"), Some(1.0 / std::f64::consts::E));
/// assert_eq!(parse_number("1/0"), None);
/// ```
pub fn parse_number(text: &str) -> Option<f64> {
    let (above, below) = text.split_once('/').unwrap_or((text, "1"));
    // 1/2pi may mean π/2 or 1/(2π).
    let below = finite(below.trim()).or_else(|| constant(below.trim()))?;
    Some(product(above.trim())? / below + 0.0).filter(|value| value.is_finite())
}

fn constant(text: &str) -> Option<f64> {
    match text {
        "e" => Some(std::f64::consts::E),
        "pi" | "π" => Some(std::f64::consts::PI),
        _ => finite(text.strip_prefix("sqrt(")?.strip_suffix(')')?).map(f64::sqrt),
    }
}

/// A number, a constant, or a number times a constant. `2e` is none: it may be a mistyped `2e3`.
fn product(text: &str) -> Option<f64> {
    let both = || {
        let (factor, rest) = text.split_once('*').or_else(|| Some(text.split_at(text.find(['p', 'π', 's'])?)))?;
        Some(finite(factor.trim())? * constant(rest.trim())?)
    };
    finite(text).or_else(|| constant(text)).or_else(both)
}

/// Fortran leaves the E out of an exponent of three digits, as in 8.1-110.
fn without_exponent_mark(text: &str) -> Option<f64> {
    let (digits, exponent) = text.split_at_checked(text.len().checked_sub(4)?)?;
    (digits.contains('.') && exponent.starts_with(['+', '-'])).then(|| finite(&format!("{digits}e{exponent}")))?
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
        let usual = text.replace('−', "-").replace(['d', 'D'], "e").replace(',', ".");
        let Some(value) = finite(&usual).or_else(|| without_exponent_mark(&usual)) else {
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
