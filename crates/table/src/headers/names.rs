//! facil's own names for columns, other programs' names for them, and those that the user gives.

use facil_advice::flags::{COLUMNS, TABLE};

use crate::cell::Spelling;
use crate::headers::scale::split_unit;
use crate::state::common_columns;

/// Functions of time. A `T` beside one of them, and no other time, is the time.
pub(crate) const CURVES: [&str; 5] = ["cb", "fs", "msd", "persistence", "density"];

/// Further names that mark a line as a header, beside the state point's.
const KNOWN: [&str; 14] =
    ["t", "replica", "seed", "site", "tau", "tau_b", "tau_s", "temperature", "tmarkov", "fsk", "omega", "q", "r", "k"];

/// Other programs' names, without brackets and underscores, and facil's.
const SYNONYMS: [(&str, &str); 9] = [
    ("time", "t"),
    ("fs", "fs"),
    ("fskt", "fs"),
    ("fsqt", "fs"),
    ("cb", "cb"),
    ("temp", "temperature"),
    ("τ", "tau"),
    ("taualpha", "tau"),
    ("τα", "tau"),
];

pub(crate) fn is_own(name: &str) -> bool {
    let stem = name.strip_suffix("_err").unwrap_or(name);
    [&CURVES[..], &KNOWN, common_columns()].iter().any(|names| names.contains(&stem))
}

/// facil's name for a column such as `Beta J`, `Time (ps)` or `F_s(k,t)`.
pub(crate) fn usual(name: &str) -> Option<String> {
    let (bare, unit) = split_unit(name);
    let lower =
        if name.ends_with([')', ']']) && !name.contains('/') || unit.is_empty() { name } else { bare }.to_lowercase();
    let (stem, after) = lower.split_at(lower.find(['(', '[']).unwrap_or(lower.len()));
    // `cb(t)-1` is another quantity, and `fs[2]` one of several.
    let is_index =
        after.strip_prefix('[').is_some_and(|rest| rest.trim_start_matches(char::is_numeric).starts_with(']'));
    if !after.is_empty() && !after.ends_with([')', ']']) || is_index {
        return None;
    }
    let joined = stem.trim().replace([' ', '-'], "_");
    if is_own(&joined) {
        return Some(joined);
    }
    let bare = joined.replace(['_', '{', '}', '$', '\\'], "");
    SYNONYMS.iter().find(|(theirs, _)| *theirs == bare).map(|(_, ours)| (*ours).into())
}

/// The pairs of `--columns`: facil's name, and the file's name or position.
#[derive(Default)]
pub(crate) struct Renames {
    pub pairs: Vec<(String, String)>,
    /// For a table that its command cannot rename: the pairs that would name its columns by position.
    pub elsewhere: Option<String>,
}

fn position(text: &str) -> Option<usize> {
    text.parse().ok()
}

/// Before a column's name, this says that it is a name even if it looks like a position.
const LABEL: &str = "label:";

impl Renames {
    /// How the user can give these `pairs`.
    pub fn advice(&self, pairs: &str) -> String {
        let flag = COLUMNS.says(pairs);
        if self.elsewhere.is_some() { TABLE.with([flag]).to_string() } else { flag.to_string() }
    }

    pub fn advice_by_position(&self) -> String {
        format!("name the columns by position, as in {}", self.advice(self.elsewhere.as_deref().unwrap_or("t=1,cb=2")))
    }

    /// A warning if a position is also the name of another column.
    pub fn ambiguity(&self, cells: &[String]) -> Option<String> {
        self.pairs.iter().find_map(|(ours, theirs)| {
            let named = cells.iter().position(|cell| cell == theirs)? + 1;
            let position = position(theirs).filter(|&position| position != named)?;
            Some(format!(
                "{ours} is read from the column at position {position}, counted from 1, and not from the one named {theirs}; \
                 for that one, give {LABEL}{theirs} in place of {theirs}"
            ))
        })
    }

    pub fn has_positions(&self) -> bool {
        self.pairs.iter().any(|(_, theirs)| position(theirs).is_some())
    }

    /// The places, from 0, at which a row has to hold numbers.
    pub fn numeric_places(&self) -> impl Iterator<Item = usize> {
        let numeric = self.pairs.iter().filter(|(ours, _)| ours == "t" || CURVES.contains(&ours.as_str()));
        numeric.filter_map(|(_, theirs)| position(theirs)?.checked_sub(1))
    }

    pub fn mentions(&self, name: &str) -> bool {
        self.pairs.iter().any(|(_, theirs)| theirs.eq_ignore_ascii_case(name))
    }

    /// How many of a line's words name a column that facil knows.
    pub fn known_among(&self, cells: &[impl AsRef<str>], spellings: &[Spelling]) -> usize {
        let words = cells.iter().map(AsRef::as_ref).zip(spellings).filter(|(_, spelling)| **spelling == Spelling::Word);
        words.filter(|(word, _)| self.mentions(word) || usual(word).is_some()).count()
    }

    /// The name that `--columns` gives to each cell of a header, if any.
    pub fn chosen(&self, cells: &[String]) -> Result<Vec<Option<&str>>, String> {
        let find = |name: &str| {
            let exact: Vec<usize> = (0..cells.len()).filter(|&place| cells[place] == name).collect();
            let alike = || (0..cells.len()).filter(|&place| cells[place].to_lowercase() == name.to_lowercase());
            match *(if exact.is_empty() { alike().collect() } else { exact }) {
                [] => Ok(None),
                [place] => Ok(Some(place)),
                _ => Err(format!("two columns are named {name:?}; give {COLUMNS} the position of the one you mean")),
            }
        };
        let mut chosen = vec![None; cells.len()];
        for (ours, theirs) in &self.pairs {
            let (place, name) = match position(theirs) {
                Some(position) if (1..=cells.len()).contains(&position) => (position - 1, ours),
                Some(position) => {
                    return Err(format!("{COLUMNS} names column {position}, but they run from 1 to {}", cells.len()));
                }
                None => match find(theirs.strip_prefix(LABEL).unwrap_or(theirs))? {
                    Some(place) => (place, ours),
                    None => find(ours)?.map(|place| (place, theirs)).ok_or_else(|| {
                        format!("{COLUMNS} names {theirs:?}, but the columns are {}", cells.join(", "))
                    })?,
                },
            };
            if let Some(other) = chosen[place].replace(name.as_str()).filter(|other| other != name) {
                return Err(format!("{COLUMNS} gives column {} two names, {other} and {name}", place + 1));
            }
        }
        Ok(chosen)
    }
}
