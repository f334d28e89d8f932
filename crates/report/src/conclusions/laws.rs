//! Which law τ_b follows.

use std::path::Path;

use anyhow::Result;
use statrs::distribution::{ChiSquared, ContinuousCDF};

use super::Conclusion;
use crate::rows::{Records, Row};
use crate::verdict::UNLIKELY;

const PARAMETERS: f64 = 3.0;

/// How far a law misses the rows of `fit --curve` in units of their errors, and whether chance explains that.
fn misfit(curve: &Records, law: &str) -> (f64, bool) {
    let Records(rows) = curve.keep(|row| row.says("law", law));
    let miss = |row: &Row| (row.get("tau") / row.get("tau_fit")).ln() / row.measured("tau").ln().error;
    let chi_square: f64 = rows.iter().map(|row| miss(row).powi(2)).sum();
    let freedom = rows.len() as f64 - PARAMETERS;
    let is_chance = chi_square.is_finite() && ChiSquared::new(freedom).is_ok_and(|law| law.sf(chi_square) > UNLIKELY);
    ((chi_square / freedom).sqrt(), is_chance)
}

fn compare(curve: &Records) -> String {
    let [(parabolic, parabolic_fits), (vft, vft_fits)] = ["parabolic", "vft"].map(|law| misfit(curve, law));
    let verdict = match (parabolic_fits, vft_fits) {
        (true, false) => "only the parabolic law fits",
        (false, true) => "only VFT fits",
        (true, true) => "these statistics cannot tell the laws apart",
        (false, false) => "neither law fits",
    };
    let coldest = curve.0.iter().map(|row| row.get("beta_j")).fold(0.0, f64::max);
    format!("to βJ = {coldest}, {verdict} (the rms residual is {parabolic:.1} for the parabola, and {vft:.1} for VFT)")
}

pub fn conclude(folder: &Path) -> Result<Vec<Conclusion>> {
    let read = |name: &str| Records::read(&folder.join(name));
    let parabola = read("warm.csv")?.keep(|row| row.says("law", "parabolic"));
    let onset = parabola.first("temperature0");
    let onset = if onset.value.is_finite() {
        format!("the onset temperature {onset}")
    } else {
        "no onset at any temperature".into()
    };
    let text = format!(
        "Up {}; up {}. Over the first range the parabola has the energy {} and {onset}; once the bare barrier's \
         factor exp(βJ) is divided out of τ_b, the onset temperature is {}.",
        compare(&read("warm-fit.csv")?),
        compare(&read("all-fit.csv")?),
        parabola.first("energy"),
        read("excess.csv")?.first("temperature0"),
    );
    Ok(vec![Conclusion { question: "Is τ_b parabolic, or does VFT fit better?", text }])
}

#[cfg(test)]
mod tests {
    use facil_table::Table;

    use super::*;

    /// The answer when the laws miss each of seven points by these shares, and the errors are 1%.
    fn answer(misses: [f64; 2]) -> String {
        let mut table = Table::new(["law", "beta_j", "tau", "tau_err", "tau_fit"]);
        for (law, miss) in ["parabolic", "vft"].into_iter().zip(misses) {
            for beta_j in (1..=7).map(f64::from) {
                table.push([law.into(), beta_j.into(), 5.0.into(), 0.05.into(), (5.0 * miss.exp()).into()]);
            }
        }
        compare(&Records::of(table))
    }

    #[test]
    fn a_law_fits_only_within_the_errors() {
        assert!(answer([0.01, 0.1]).contains("only the parabolic law fits (the rms residual is 1.3 for the parabola,"));
        assert!(answer([0.1, 0.01]).contains("only VFT"));
        assert!(answer([0.01, 0.005]).contains("cannot tell"));
        assert!(answer([0.03, 0.1]).contains("neither"));
    }
}
