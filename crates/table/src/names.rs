//! From the names in a header to facil's own.

use facil_advice::flags::{COLUMNS, TABLE};

use crate::cell::Spelling;
use crate::scale::{self, Scale, split_unit};
use crate::state::common_columns;
use crate::units::{Conversion, unknown_logarithm};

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
fn usual(name: &str) -> Option<String> {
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

/// What becomes of one cell of a header.
#[derive(Default)]
pub(crate) struct Meaning {
    /// The column's name in the table; empty if it is left out.
    pub name: String,
    /// A further name by which it can be asked for.
    pub alias: Option<String>,
    /// A column that is computed from it.
    pub conversion: Option<Conversion>,
    /// What its numbers go through first: on their way to that column if there is one, and else to their own.
    pub scale: Option<Scale>,
}

/// Drops the conversions whose target the header already has, and refuses what is ambiguous.
fn settle_conversions(meanings: &mut [Meaning]) -> Result<(), String> {
    let mut taken: Vec<String> = meanings.iter().map(|meaning| meaning.name.clone()).collect();
    let has_plain_error = taken.iter().any(|name| name == "tau_err");
    for meaning in meanings {
        if meaning.conversion.take_if(|conversion| taken.iter().any(|name| name == conversion.target())).is_some() {
            meaning.scale = None;
        }
        // The column stays under its own name, and `Table::require` explains why there is no tau.
        meaning.conversion.take_if(|conversion| *conversion == Conversion::UnknownBase);
        taken.extend(meaning.conversion.map(|conversion| conversion.target().into()));
        if has_plain_error && matches!(meaning.conversion, Some(Conversion::Logarithm(_))) {
            return Err(format!(
                "tau_err may be the error of tau or of {0}; if the latter, name it \"log10 tau err\" or \"ln tau err\", and else give tau itself",
                meaning.name
            ));
        }
    }
    Ok(())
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
    fn chosen(&self, cells: &[String]) -> Result<Vec<Option<&str>>, String> {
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

    /// What the `cells` of a header mean. `units` is the line below it, or empty.
    pub fn interpret(&self, cells: &[String], units: &[String]) -> Result<Vec<Meaning>, String> {
        let chosen = self.chosen(cells)?;
        let written: Vec<&str> = chosen.iter().zip(cells).map(|(chosen, cell)| chosen.unwrap_or(cell)).collect();
        let mut usual: Vec<Option<String>> = written.iter().map(|name| usual(name)).collect();
        let may_be_temperature = |name: &str| {
            name.split(['(', '[', '/']).next().is_some_and(|stem| {
                stem.trim() == "T"
                    || stem.trim() == "t"
                        && split_unit(name).1.rsplit(' ').next().is_some_and(|unit| unit.eq_ignore_ascii_case("k"))
            })
        };
        let has = |wanted: &dyn Fn(&str) -> bool| {
            written
                .iter()
                .zip(&usual)
                .any(|(name, usual)| !may_be_temperature(name) && usual.as_deref().is_some_and(wanted))
        };
        let has_time = has(&|name| name == "t" || name == "tau" || name == "tmarkov");
        let is_temperature = has_time || !has(&|name| CURVES.contains(&name));
        for place in (0..cells.len()).filter(|&place| is_temperature && may_be_temperature(written[place])) {
            if usual[place].is_none() && written[place].contains('/') {
                continue;
            }
            usual[place] = Some("temperature".into());
        }

        let mut meanings: Vec<Meaning> = Vec::new();
        for (place, name) in written.iter().enumerate() {
            let lower = name.to_lowercase();
            // A unit or a scale in the name that `--columns` gives overrules the file's.
            let is_overruled = chosen[place].is_some() && (usual[place].is_none() || !split_unit(name).1.is_empty());
            let described = if is_overruled { name } else { cells[place].as_str() };
            let unit = units.get(place).filter(|_| !is_overruled).map_or("", String::as_str);
            let conversion = Conversion::of(described, unit, chosen[place].and(usual[place].as_deref()));
            // Of two columns with one meaning, the one that was chosen or is spelt as facil does has it.
            let rank = |place: usize| (chosen[place].is_some(), usual[place].as_deref() == Some(written[place]));
            let mut rivals = (0..cells.len()).filter(|&other| other != place && usual[other] == usual[place]);
            let same_spelling = rivals.clone().any(|other| written[other].to_lowercase() == lower);
            let outranked = rivals.clone().any(|other| chosen[other].is_some()) && chosen[place].is_none();
            let meaning = match (&usual[place], conversion) {
                (_, Some(Conversion::UnknownBase)) if chosen[place].is_some() => {
                    return Err(unknown_logarithm("tau", &cells[place], |pairs| self.advice(pairs)));
                }
                (Some(_), _) if outranked => Meaning::default(),
                (Some(usual), _) if same_spelling && chosen[place].is_none() && !self.has_positions() => {
                    return Err(format!(
                        "two columns are named {usual:?}; rename one, or {}",
                        self.advice_by_position()
                    ));
                }
                (_, Some(conversion)) => {
                    let name = chosen[place].and(usual[place].as_ref()).map_or(lower, |_| cells[place].to_lowercase());
                    let name = if is_own(&name) { format!("{name} ({})", unit.to_lowercase()) } else { name };
                    Meaning { name, conversion: Some(conversion), ..Meaning::default() }
                }
                (Some(usual), _) if rivals.all(|other| rank(other) < rank(place)) => {
                    let alias = (*usual != lower && lower != "t").then_some(lower);
                    Meaning { name: usual.clone(), alias, ..Meaning::default() }
                }
                (Some(usual), _) if chosen[place].is_some() => {
                    return Err(format!("{COLUMNS} gives two columns the name {usual}"));
                }
                _ if same_spelling && !lower.is_empty() => {
                    Meaning { name: (place + 1).to_string(), ..Meaning::default() }
                }
                _ => Meaning { name: lower, ..Meaning::default() },
            };
            meanings.push(Meaning { scale: meaning.scale_in(described, unit, place, self)?, ..meaning });
        }
        settle_conversions(&mut meanings)?;
        scale_errors(&mut meanings, &written)?;
        Ok(meanings)
    }
}

impl Meaning {
    /// The scale of the column at this `place`, from its `name` or the `unit` below that.
    fn scale_in(&self, name: &str, unit: &str, place: usize, renames: &Renames) -> Result<Option<Scale>, String> {
        let stem = self.name.strip_suffix("_err").unwrap_or(&self.name);
        let quantity = match self.conversion {
            Some(Conversion::Inverse(_)) => "1/T",
            Some(Conversion::Celsius | Conversion::Fahrenheit) => "temperature",
            None if CURVES.contains(&stem) || ["t", "tau", "tau_b", "tau_s", "temperature"].contains(&stem) => stem,
            _ => return Ok(None),
        };
        let (stem, own_unit) = split_unit(name);
        // A number beside the name, as in 1/T × 1000, does not say which way it goes.
        let beside = if quantity == "1/T" { stem.split_once('/').map_or("", |parts| parts.1) } else { stem };
        let is_beside = beside.contains("10^") || beside.contains("100");
        let scales = scale::of(quantity, own_unit).and_then(|own| Ok(own.or(scale::of(quantity, unit)?)));
        let found = scales.ok().filter(|scale| match (self.conversion, scale) {
            _ if is_beside && (quantity == "1/T" || stem.contains(['×', '*', '^'])) => false,
            // 1000/T in units of 10⁻³ may have been scaled once, or twice.
            (Some(Conversion::Inverse(above)), Some(_)) => above == 1.0,
            _ => true,
        });
        found.ok_or_else(|| {
            let examples = match quantity {
                "1/T" | "temperature" => ["1000/T".into(), "1/T".into()],
                _ => [format!("{} (10^-3)", self.name), format!("{} (log10)", self.name)],
            };
            let [first, second] = examples.map(|example| renames.advice(&format!("{example}={}", place + 1)));
            format!(
                "the scale of {} is not understood; say what it is, as in {first} or {second}",
                [name, unit].join(" ").trim()
            )
        })
    }
}

/// Gives an error that has no unit of its own the scale of its value.
fn scale_errors(meanings: &mut [Meaning], written: &[&str]) -> Result<(), String> {
    for place in (0..meanings.len()).filter(|&place| split_unit(written[place]).1.is_empty()) {
        let stem = meanings[place].name.strip_suffix("_err");
        match meanings.iter().find(|other| Some(other.name.as_str()) == stem).and_then(|value| value.scale) {
            Some(Scale::Logarithm(_)) => {
                let name = &meanings[place].name;
                return Err(format!(
                    "{name} may be the error of a logarithm; give the values themselves, or leave it out"
                ));
            }
            scale => meanings[place].scale = meanings[place].scale.or(scale),
        }
    }
    Ok(())
}
