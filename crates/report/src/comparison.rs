//! Relaxation times beside the published ones.

use std::fmt::Write;

use anyhow::Result;

use crate::rows::Records;

/// With as many decimals as give four digits to `like`.
fn digits(value: f64, like: f64) -> String {
    if value.is_finite() { format!("{value:.*}", (3.0 - like.log10().floor()).max(0.0) as usize) } else { "-".into() }
}

pub fn text(times: &Records) -> Result<String> {
    let published = Records::published("fig6.csv")?;
    let mut text = format!("\nRelaxation times in 1/ν₀, at L = 15 and κ = 1/2\n\n{:>6}", "βJ");
    for name in ["τ_b", "τ_s"] {
        write!(text, "{name:>12}{:10}{:>10}{:>7}", " ± error", "published", "ratio")?;
    }
    for row in &times.0 {
        write!(text, "\n{:6.3}", row.get("beta_j"))?;
        for name in ["tau_b", "tau_s"] {
            let tau = row.get(name);
            let error = row.get(&format!("{name}_err"));
            let theirs = published.at("beta_j", row.get("beta_j")).0.first().map_or(f64::NAN, |row| row.get(name));
            let [tau, error, theirs, ratio] =
                [(tau, tau), (error, tau), (theirs, theirs), (tau / theirs, 10.0)].map(|(v, like)| digits(v, like));
            write!(text, "{tau:>12} ± {error:7}{theirs:>10}{ratio:>7}")?;
        }
    }
    Ok(text + "\n")
}
