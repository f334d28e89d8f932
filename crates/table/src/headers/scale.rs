//! The unit in a column's name, and any scale that it holds, as in `tau (10^-9 s)` or `t (log10 s)`.

use std::f64::consts::LN_10;

const TIMES: [&str; 22] = [
    "s", "sec", "ms", "us", "µs", "μs", "ns", "ps", "fs", "min", "h", "hr", "d", "step", "steps", "seconds", "frames",
    "minutes", "hours", "days", "years", "yr",
];
const LENGTHS: [&str; 12] = ["m", "cm", "mm", "um", "µm", "μm", "nm", "pm", "a", "å", "angstrom", "σ"];
const TEMPERATURES: [&str; 10] = ["k", "mk", "kelvin", "ev", "mev", "°c", "℃", "°f", "k^-1", "k-1"];

/// How a column's numbers become the quantity that it names.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Scale {
    Factor(f64),
    /// They are the natural logarithm over this number.
    Logarithm(f64),
}

impl Scale {
    pub fn apply(self, value: f64) -> f64 {
        match self {
            // Dividing by a power of ten rounds as the decimal number would.
            Self::Factor(factor) if factor < 1.0 => value / factor.recip(),
            Self::Factor(factor) => value * factor,
            Self::Logarithm(unit) => (unit * value).exp(),
        }
    }
}

/// In small letters, with `^` for superscripts, and without TeX's marks.
fn plain(text: &str) -> String {
    const RAISED: [char; 11] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹', '⁻'];
    let mut plain = String::new();
    let mut was_raised = false;
    for c in text.to_lowercase().replace("\\times", "×").replace("**", "^").chars() {
        let raised = RAISED.iter().position(|&known| known == c);
        plain.extend((raised.is_some() && !was_raised).then_some('^'));
        was_raised = raised.is_some();
        match (raised, c) {
            (Some(digit), _) => plain.push(char::from_digit(digit as u32, 10).unwrap_or('-')),
            (_, '−' | '–') => plain.push('-'),
            (_, '₁' | '₀') => plain.push(if c == '₁' { '1' } else { '0' }),
            (_, '{' | '}' | '$' | '\\' | '_') => {}
            _ => plain.push(c),
        }
    }
    plain.trim().into()
}

/// Whether `unit` is one that a column of this quantity can have, so that `t/ps` is a time and `t/tau` is not.
fn is_unit_of(quantity: &str, unit: &str) -> bool {
    match quantity {
        "t" | "time" | "tau" | "tau_b" | "tau_s" | "τ" => TIMES.contains(&unit),
        "temperature" => TEMPERATURES.contains(&unit),
        "msd" => unit.strip_suffix('2').is_some_and(|length| LENGTHS.contains(&length.trim_end_matches('^'))),
        _ => false,
    }
}

/// A name without the unit at its end, and that unit. It stands in brackets or after a slash.
pub(crate) fn split_unit(name: &str) -> (&str, &str) {
    let name = name.trim();
    if name.ends_with([')', ']']) {
        let mut depth = 0;
        let opens = |&(_, c): &(usize, char)| {
            depth += i32::from(")]".contains(c)) - i32::from("([".contains(c));
            depth == 0
        };
        let Some((at, _)) = name.char_indices().rev().find(opens) else { return (name, "") };
        return (name[..at].trim_end_matches([' ', '/']), &name[at + 1..name.len() - 1]);
    }
    let Some((stem, unit)) = name.rsplit_once('/') else { return (name, "") };
    let quantity = plain(stem);
    let quantity = quantity.trim_end_matches("err").trim_end().trim_end_matches("alpha").trim_end_matches('α');
    let text = plain(unit);
    let bare = leading_number(&text).map_or(text.as_str(), |(_, rest)| rest);
    // `t/4s` is a formula, but `t / 4 s` has a unit.
    let is_apart = bare.len() == text.len() || text.contains(' ');
    let is_temperature =
        ["temp", "temperature"].contains(&quantity) || stem.trim_end().ends_with('T') || quantity.ends_with("/t");
    if is_apart && (is_unit_of(quantity, bare) || is_temperature && TEMPERATURES.contains(&bare)) {
        (stem.trim_end(), unit.trim())
    } else {
        (name, "")
    }
}

/// The number that `text` starts with, such as `0.5`, `1e-3`, `10^-3` or `2×10^5`, and what follows it.
fn leading_number(text: &str) -> Option<(f64, &str)> {
    let longest = |text: &str| {
        let ends = (1..=text.len().min(30)).rev().filter(|&end| text.is_char_boundary(end));
        ends.filter(|_| !text.starts_with(char::is_alphabetic)).find_map(|end| Some((text[..end].parse().ok()?, end)))
    };
    let (number, end): (f64, usize) = longest(text)?;
    let rest = &text[end..];
    if let Some(power) = rest.strip_prefix('^') {
        let inner = power.trim_start_matches('(');
        let (power, end): (f64, usize) = longest(inner)?;
        return Some((
            format!("1e{power}").parse().ok().filter(|_| number == 10.0)?,
            inner[end..].trim_start_matches([')', ' ']),
        ));
    }
    let after = rest.trim_start_matches([' ', '×', 'x', '*', '·']);
    match after.starts_with("10^").then(|| leading_number(after)).flatten() {
        Some((power, rest)) => Some((number * power, rest)),
        None => Some((number, rest.trim_start())),
    }
}

/// The scale in the `unit` of a column of this `quantity`. An error if it seems to hold one that is not understood.
pub(crate) fn of(quantity: &str, unit: &str) -> Result<Option<Scale>, ()> {
    let text = plain(unit.trim_matches(['(', ')', '[', ']']));
    let words: Vec<&str> = text.split(|c: char| !c.is_alphanumeric()).collect();
    let has_word = |wanted: &[&str]| words.iter().any(|word| wanted.contains(word));
    // Arguments, as in Fs(k=7,t), and labels, as in cb (300 K), are no scales.
    if text.contains('=') {
        return Ok(None);
    } else if has_word(&["log10", "lg", "ln", "log", "log2"]) {
        return match words[0] {
            "log10" | "lg" => Ok(Some(Scale::Logarithm(LN_10))),
            "ln" => Ok(Some(Scale::Logarithm(1.0))),
            _ => Err(()),
        };
    } else if text == "%" || text == "percent" {
        return Ok(Some(Scale::Factor(0.01)));
    }
    let unsigned = text.trim_start_matches(['×', 'x', '*', '·', ' ']);
    let has_power = text.contains("10^") || text.contains("10-") || text.contains("1e");
    let factor = match leading_number(unsigned) {
        Some((1.0, rest)) if !rest.contains("10") => None,
        // ×10³ alone may say what the numbers were multiplied by, or what they have to be.
        Some((_, "")) if unsigned.len() < text.len() => return Err(()),
        Some((number, rest)) if number > 0.0 && !rest.starts_with(['-', ',']) && !rest.contains("10^") => {
            let rest = rest.trim_start_matches(['*', '·', '×', ' ']);
            let is_own_unit = is_unit_of(quantity, rest) || quantity == "t" && rest.starts_with(['t', 'τ', 'd']);
            if quantity == "1/T" && number > 1.0 {
                return Err(());
            }
            (has_power || is_own_unit || quantity == "1/T").then_some(number)
        }
        _ if has_power || has_word(&["thousand", "thousands", "million", "millions", "db"]) => return Err(()),
        _ => None,
    };
    let is_inverse = text.ends_with("/k") || text.ends_with("k^-1") || text.ends_with("k-1");
    if quantity == "temperature" && is_inverse { Err(()) } else { Ok(factor.map(Scale::Factor)) }
}
