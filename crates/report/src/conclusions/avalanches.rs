//! How the exponent and the cutoff of avalanches change on cooling, and with the choices that define them.

use std::path::Path;

use anyhow::Result;

use super::Conclusion;
use crate::rows::Records;
use crate::verdict::Verdict;

/// The settings of the usual runs, and the others that each is changed to.
const SETTINGS: [(&str, f64); 3] = [("gap", 1.0), ("size", 48.0), ("max_rate", 1.0)];
const CHANGES: [(&str, f64, &str); 4] = [
    ("gap", 0.5, "Half the gap"),
    ("gap", 2.0, "Twice the gap"),
    ("size", 24.0, "Half the size"),
    ("max_rate", 10.0, "The ceiling R = 10"),
];

/// The fits that have the usual settings, apart from one that is `changed`. They are in order of βJ.
fn fits_with(fits: &Records, changed: Option<(&str, f64)>) -> Records {
    let value_of =
        |(name, usual): (&str, f64)| changed.filter(|change| change.0 == name).map_or(usual, |change| change.1);
    SETTINGS.into_iter().fold(fits.clone(), |rows, setting| rows.at(setting.0, value_of(setting))).sorted("beta_j")
}

/// Whether the column `name` rises or falls from the warmest of some `fits` to the coldest.
fn on_cooling(fits: &Records, name: &str) -> String {
    let (Some(warm), Some(cold)) = (fits.0.first(), fits.0.last()) else { return format!("there is no {name}") };
    let change = [cold.measured(name).minus(warm.measured(name))];
    let trend = match Verdict::of(&change, 0.0..=f64::INFINITY) {
        Verdict::Holds => "rises",
        Verdict::Fails => "falls",
        Verdict::Undecided => "cannot be told to change",
    };
    format!(
        "the {name} {trend}, with {} at βJ = {} and {} at βJ = {}",
        warm.measured(name),
        warm.get("beta_j"),
        cold.measured(name),
        cold.get("beta_j")
    )
}

pub fn conclude(folder: &Path) -> Result<Vec<Conclusion>> {
    let fits = Records::read(&folder.join("fits.csv"))?;
    let usual = fits_with(&fits, None);
    let mut sentences =
        vec![format!("On cooling {}, and {}.", on_cooling(&usual, "cutoff"), on_cooling(&usual, "exponent"))];
    for (name, value, words) in CHANGES {
        let changed = fits_with(&fits, Some((name, value)));
        let factor = changed.first("cutoff").over(usual.first("cutoff"));
        let shift = changed.first("exponent").minus(usual.first("exponent"));
        sentences.push(format!("{words} multiplies the warmest cutoff by {factor}, and adds {shift} to its exponent."));
    }
    let question = "How do the exponent and the cutoff of avalanches change on cooling?";
    Ok(vec![Conclusion { question, text: sentences.join(" ") }])
}

#[cfg(test)]
mod tests {
    use facil_table::Table;

    use super::*;

    #[test]
    fn the_words_follow_the_numbers() {
        let answer = |cold: f64| {
            let mut table = Table::new(["beta_j", "gap", "size", "max_rate", "cutoff", "cutoff_err"]);
            for (beta_j, gap, cutoff) in [(7.0, 1.0, cold), (5.0, 1.0, 3.0), (9.0, 2.0, 99.0)] {
                table.push([beta_j, gap, 48.0, 1.0, cutoff, 0.1].map(Into::into));
            }
            on_cooling(&fits_with(&Records::of(table), None), "cutoff")
        };
        assert!(
            answer(1.0).contains("falls") && answer(5.0).contains("rises") && answer(3.1).contains("cannot be told")
        );
    }
}
