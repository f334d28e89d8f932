//! What the cells of a header mean: each column's name in the table, and what its numbers have to go through.
//!
//! | In the file | `--columns` | In the table |
//! |---|---|---|
//! | `Time (ps)` | | `t`, which also answers to `time (ps)` |
//! | `1000/T` | | `1000/t` as it is, and `temperature` computed from it |
//! | `y (%)` | `cb=y (%)` | `cb`, scaled by the file's unit |
//! | `y` | `cb (%)=y` | `cb`, scaled by the given unit |
//! | `T`, with `°C` on the line below | | `t (°c)` as it is, and `temperature` computed from it in kelvin |

use facil_advice::flags::COLUMNS;

use crate::headers::names::{CURVES, Renames, is_own, usual};
use crate::headers::scale::{self, Scale, split_unit};
use crate::headers::units::{Conversion, unknown_logarithm};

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

/// One cell of a header, with all its names.
struct Heading<'a> {
    /// Its place, from 0.
    place: usize,
    /// The name in the file.
    in_file: &'a str,
    /// The name that `--columns` gives it, or else that in the file.
    given: &'a str,
    /// Whether `--columns` names it.
    is_chosen: bool,
    /// facil's name for `given`, if it knows one.
    usual: Option<String>,
    /// The cell below it, if the file has a line of units.
    unit_below: &'a str,
}

impl Heading<'_> {
    /// Whether it is a `T`, or a `t` in kelvin.
    fn may_be_temperature(&self) -> bool {
        let is_in_kelvin =
            || split_unit(self.given).1.rsplit(' ').next().is_some_and(|unit| unit.eq_ignore_ascii_case("k"));
        match self.given.split(['(', '[', '/']).next().map(str::trim) {
            Some("T") => true,
            Some("t") => is_in_kelvin(),
            _ => false,
        }
    }

    /// The name and the unit that say what scale its numbers are on. A unit or a scale in the name that `--columns` gives
    /// overrules the file's.
    fn description(&self) -> (&str, &str) {
        let is_overruled = self.is_chosen && (self.usual.is_none() || !split_unit(self.given).1.is_empty());
        if is_overruled { (self.given, "") } else { (self.in_file, self.unit_below) }
    }

    /// Of two columns with one meaning, the one with the higher claim gets facil's name: the chosen one, or else the one that
    /// is spelt as facil spells it.
    fn claim(&self) -> (bool, bool) {
        (self.is_chosen, self.usual.as_deref() == Some(self.given))
    }
}

/// Decides whether `T` is the temperature or the time. It is the time only beside a function of time that has no other.
fn settle_temperatures(headings: &mut [Heading]) {
    let has_any = |names: &[&str]| {
        let mut others = headings.iter().filter(|heading| !heading.may_be_temperature());
        others.any(|heading| heading.usual.as_deref().is_some_and(|name| names.contains(&name)))
    };
    if has_any(&CURVES) && !has_any(&["t", "tau", "tmarkov"]) {
        return;
    }
    for heading in headings.iter_mut().filter(|heading| heading.may_be_temperature()) {
        // A ratio such as T/Tg is another quantity.
        let is_ratio = heading.usual.is_none() && heading.given.contains('/');
        if !is_ratio {
            heading.usual = Some("temperature".into());
        }
    }
}

/// The meaning of a `heading` among `all` of its header, without its scale.
fn name_and_conversion(heading: &Heading, all: &[Heading], renames: &Renames) -> Result<Meaning, String> {
    let named = |name: String| Meaning { name, ..Meaning::default() };
    let lower = heading.given.to_lowercase();
    let (description, unit) = heading.description();
    let chosen_as = heading.usual.as_deref().filter(|_| heading.is_chosen);
    let conversion = Conversion::of(description, unit, chosen_as);
    if heading.is_chosen && conversion == Some(Conversion::UnknownBase) {
        return Err(unknown_logarithm("tau", heading.in_file, |pairs| renames.advice(pairs)));
    }

    // Its rivals are the other columns that would get the same name from facil.
    let rivals: Vec<&Heading> =
        all.iter().filter(|other| other.place != heading.place && other.usual == heading.usual).collect();
    let is_twin = |rival: &Heading| rival.given.to_lowercase() == lower;
    // A name that `--columns` gives to one column is taken from any other.
    if !heading.is_chosen && rivals.iter().any(|rival| rival.is_chosen && (heading.usual.is_some() || is_twin(rival))) {
        return Ok(Meaning::default());
    }
    let has_twin = rivals.iter().any(|rival| is_twin(rival) && rival.is_chosen == heading.is_chosen);
    if let Some(usual) = &heading.usual
        && has_twin
        && !heading.is_chosen
        && !renames.has_positions()
    {
        return Err(format!("two columns are named {usual:?}; rename one, or {}", renames.advice_by_position()));
    }

    if conversion.is_some() {
        // facil's name goes to the converted column, so this one keeps the file's, with its unit if that is facil's too.
        let name = if chosen_as.is_some() { heading.in_file.to_lowercase() } else { lower };
        let name = if is_own(&name) { format!("{name} ({})", unit.to_lowercase()) } else { name };
        return Ok(Meaning { conversion, ..named(name) });
    }
    match &heading.usual {
        Some(usual) if rivals.iter().all(|rival| rival.claim() < heading.claim()) => {
            // A `T` that is the temperature must not also answer to `t`.
            let alias = (*usual != lower && lower != "t").then_some(lower);
            Ok(Meaning { alias, ..named(usual.clone()) })
        }
        Some(usual) if heading.is_chosen => Err(format!("{COLUMNS} gives two columns the name {usual}")),
        // Columns of one spelling are called by their positions.
        _ if has_twin && !lower.is_empty() => Ok(named((heading.place + 1).to_string())),
        _ => Ok(named(lower)),
    }
}

/// The quantity whose scale a column's name can give. Columns that facil does not compute with have none.
fn scaled_quantity(meaning: &Meaning) -> Option<&str> {
    let stem = meaning.name.strip_suffix("_err").unwrap_or(&meaning.name);
    match meaning.conversion {
        Some(Conversion::Inverse(_)) => Some("1/T"),
        Some(Conversion::Celsius | Conversion::Fahrenheit) => Some("temperature"),
        None if CURVES.contains(&stem) || ["t", "tau", "tau_b", "tau_s", "temperature"].contains(&stem) => Some(stem),
        _ => None,
    }
}

/// Whether a factor stands beside a `name` and not in its unit, as in `1/T × 1000`. That does not say which way it goes.
fn has_loose_factor(name: &str, quantity: &str) -> bool {
    let has_factor = |text: &str| text.contains("10^") || text.contains("100");
    let stem = split_unit(name).0;
    if quantity == "1/T" {
        // The 1000 of 1000/T is understood, so only what follows the slash counts.
        stem.split_once('/').is_some_and(|(_, below)| has_factor(below))
    } else {
        has_factor(stem) && stem.contains(['×', '*', '^'])
    }
}

/// The scale of a column, from the unit in its name or else from the one below that. A doubtful scale is refused.
fn scale_of(heading: &Heading, meaning: &Meaning, renames: &Renames) -> Result<Option<Scale>, String> {
    let Some(quantity) = scaled_quantity(meaning) else { return Ok(None) };
    let (name, unit) = heading.description();
    if let (Ok(in_name), Ok(below)) = (scale::of(quantity, split_unit(name).1), scale::of(quantity, unit)) {
        let scale = in_name.or(below);
        // 1000/T in units of 10⁻³ may have been scaled once, or twice.
        let may_be_doubled =
            scale.is_some() && matches!(meaning.conversion, Some(Conversion::Inverse(above)) if above != 1.0);
        if !may_be_doubled && !has_loose_factor(name, quantity) {
            return Ok(scale);
        }
    }
    let examples = match quantity {
        "1/T" | "temperature" => ["1000/T".into(), "1/T".into()],
        _ => [format!("{} (10^-3)", meaning.name), format!("{} (log10)", meaning.name)],
    };
    let [first, second] = examples.map(|example| renames.advice(&format!("{example}={}", heading.place + 1)));
    Err(format!(
        "the scale of {} is not understood; say what it is, as in {first} or {second}",
        [name, unit].join(" ").trim()
    ))
}

/// Gives each column of errors that has no unit of its own the scale of its values.
fn scale_errors(meanings: &mut [Meaning], headings: &[Heading]) -> Result<(), String> {
    for heading in headings.iter().filter(|heading| split_unit(heading.given).1.is_empty()) {
        let name = &meanings[heading.place].name;
        let Some(stem) = name.strip_suffix("_err") else { continue };
        let of_values = meanings.iter().find(|other| other.name == stem).and_then(|values| values.scale);
        if let Some(Scale::Logarithm(_)) = of_values {
            return Err(format!("{name} may be the error of a logarithm; give the values themselves, or leave it out"));
        }
        let errors = &mut meanings[heading.place];
        errors.scale = errors.scale.or(of_values);
    }
    Ok(())
}

impl Renames {
    /// What the `cells` of a header mean. `units` is the line below it, or empty.
    pub fn interpret(&self, cells: &[String], units: &[String]) -> Result<Vec<Meaning>, String> {
        let mut headings = Vec::new();
        for (place, (in_file, chosen)) in cells.iter().zip(self.chosen(cells)?).enumerate() {
            let given = chosen.unwrap_or(in_file);
            let unit_below = units.get(place).map_or("", String::as_str);
            headings.push(Heading {
                place,
                in_file,
                given,
                is_chosen: chosen.is_some(),
                usual: usual(given),
                unit_below,
            });
        }
        settle_temperatures(&mut headings);
        let mut meanings = Vec::new();
        for heading in &headings {
            let meaning = name_and_conversion(heading, &headings, self)?;
            meanings.push(Meaning { scale: scale_of(heading, &meaning, self)?, ..meaning });
        }
        settle_conversions(&mut meanings)?;
        scale_errors(&mut meanings, &headings)?;
        Ok(meanings)
    }
}
