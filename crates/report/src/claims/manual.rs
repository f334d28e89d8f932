//! The claims in the manual's page, which marks their places with comments.

use std::fmt::Write;
use std::path::Path;

use anyhow::{Context, Result};

use super::{CLAIMS, HEADINGS};
use crate::verdict::RULE;

const START: &str = "<!-- make reproduced writes: ";
const END: &str = "<!-- end -->";

fn table(out: &Path) -> Result<String> {
    let mut text = format!("| {} |\n{}|\n", HEADINGS.join(" | "), "|---".repeat(HEADINGS.len()));
    for claim in &CLAIMS {
        let finding = claim.find(out)?;
        writeln!(
            text,
            "| {} | {} | **{}** |",
            claim.says,
            finding.deciding().join(" | "),
            finding.verdict().names().1
        )?;
    }
    Ok(format!("{text}\n{RULE}\n"))
}

/// The tests of a section's claims, and all their values.
fn details(out: &Path, section: &str) -> Result<String> {
    let mut text = String::new();
    for claim in CLAIMS.iter().filter(|claim| claim.section() == section) {
        writeln!(text, "**{}.** The test: {}.\n", claim.says, claim.test)?;
        for test in claim.find(out)?.with_several_values() {
            writeln!(text, "| The {} | Measured |\n|---|---|", test.quantity)?;
            for value in &test.values {
                writeln!(text, "| {} | {} |", value.place, value.measured)?;
            }
            text += "\n";
        }
    }
    Ok(format!("<details><summary>The tests and their values</summary>\n\n{text}</details>\n"))
}

/// The `page` with each marked part written afresh from the results in `out`.
pub fn rewrite(page: &str, out: &Path) -> Result<String> {
    let mut parts = page.split(START);
    let mut text = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let (name, _) = part.split_once(" -->").context("a mark is not closed")?;
        let (_, rest) = part.split_once(END).with_context(|| format!("the part {name} has no end"))?;
        let written = if name == "claims" { table(out)? } else { details(out, name)? };
        write!(text, "{START}{name} -->\n\n{written}\n{END}{rest}")?;
    }
    Ok(text)
}
