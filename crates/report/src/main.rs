//! The pipelines' helper: it sets their tables beside the paper, as text or as one HTML page.

mod claims;
mod comparison;
mod conclusions;
mod line;
mod page;
mod rows;
mod verdict;

use std::io::Write;
use std::path::PathBuf;

use clap::Parser;

#[derive(Parser)]
enum Command {
    /// Print a table of relaxation times beside those of the paper's Fig. 6
    Compare { times: PathBuf },
    /// Print the manual's PAGE with the paper's claims judged afresh, from the results in folders under OUT
    Claims { out: PathBuf, page: PathBuf },
    /// Print the rows of the frontier's times that have converged
    Converged { times: PathBuf },
    /// Print the report on these pipelines, whose results are in folders under OUT
    Page { out: PathBuf, sections: Vec<String> },
}

fn main() -> anyhow::Result<()> {
    let text = match Command::parse() {
        Command::Compare { times } => comparison::text(&rows::Records::read(&times)?)?,
        Command::Claims { out, page } => claims::manual::rewrite(&std::fs::read_to_string(page)?, &out)?,
        Command::Converged { times } => {
            return Ok(conclusions::converged(&rows::Records::read(&times)?).write(std::io::stdout())?);
        }
        Command::Page { out, sections } => page::build(&out, &sections)?,
    };
    Ok(std::io::stdout().write_all(text.as_bytes())?)
}
