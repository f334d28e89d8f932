//! The pages of the manual's reference that follow from the program. `make reference` stores them in `docs/reference`.

use std::fmt::Write;

use clap::builder::StyledStr;
use clap::{Arg, Command};
use facil_replay::internal::columns;

const GENERATED: &str = "<!-- `make reference` writes this page from the program. -->";

/// Help text for a cell of a Markdown table. A flag in it is set as code.
fn prose(text: &str) -> String {
    let word = |word: &str| {
        let name = word.trim_end_matches([',', '.', ';', ':', ']']);
        let is_formula = name.is_ascii() && name.contains(['*', '^', '{', '<']);
        if name.starts_with("--") || name == "-o" || is_formula {
            format!("`{name}`{}", &word[name.len()..])
        } else {
            word.replace('*', r"\*").replace("_{", r"\_{")
        }
    };
    let words: Vec<String> = text.split_whitespace().map(word).collect();
    words.join(" ").replace('|', r"\|")
}

fn plain(text: Option<&StyledStr>) -> String {
    text.map(ToString::to_string).unwrap_or_default()
}

/// The row of one flag.
fn row(flag: &Arg) -> String {
    let short = flag.get_short().map(|letter| format!("`-{letter}`, ")).unwrap_or_default();
    let mut meaning = prose(&plain(flag.get_help()));
    if flag.get_action().takes_values() {
        let choices: Vec<String> =
            flag.get_possible_values().iter().map(|value| format!("`{}`", value.get_name())).collect();
        if flag.get_long() == Some("observables") {
            meaning += " [choices: see [the observables](observables.md)]";
        } else if !choices.is_empty() {
            let _ = write!(meaning, " [choices: {}]", choices.join(", "));
        }
        if let [default] = flag.get_default_values() {
            let _ = write!(meaning, " [default: {}]", default.display());
        }
    }
    format!("| {short}`{}` | {meaning} |\n", flag.to_string().replace('|', r"\|"))
}

fn section(command: &Command) -> String {
    let mut text = format!("\n## facil {}\n", command.get_name());
    for paragraph in plain(command.get_long_about().or(command.get_about())).split("\n\n") {
        let _ = writeln!(text, "\n{}.", prose(paragraph).trim_end_matches('.'));
    }
    let flags = || {
        command.get_arguments().filter(|flag| !flag.is_hide_set() && !flag.is_global_set() && flag.get_id() != "help")
    };
    let mut headings: Vec<Option<&str>> = vec![None];
    for heading in flags().map(Arg::get_help_heading) {
        if !headings.contains(&heading) {
            headings.push(heading);
        }
    }
    for heading in headings {
        let rows: String = flags().filter(|flag| flag.get_help_heading() == heading).map(row).collect();
        if !rows.is_empty() {
            let _ = write!(text, "\n| {} | Meaning |\n|---|---|\n{rows}", heading.unwrap_or("Argument or flag"));
        }
    }
    text += "\nFor example:\n\n";
    for example in plain(command.get_after_help()).lines().skip(1) {
        let _ = writeln!(text, "- `{}`", example.trim());
    }
    text
}

/// Every subcommand with its flags.
pub fn commands(facil: &Command) -> String {
    let mut text = format!(
        "# Commands and flags\n\n{GENERATED}\n\n\
         This page has the same text as `--help`. A command that takes traces or tables reads the files that you name, or standard input if you name none. \
         It writes to standard output, or to the file after `-o`. The exit status is 0 for success, 1 for bad input or a failure, \
         and 2 for a wrong flag.\n\n\
         A number may be written as `0.5`, `1e6`, `2/3`, `1/e` or `2pi`. Every command also takes `--help` and `--threads`, and \
         `facil --version` prints the version. `--threads` sets the number of threads, which is all cores by default and never \
         changes a result.\n"
    );
    text.extend(facil.get_subcommands().filter(|command| !command.is_hide_set()).map(section));
    text
}

/// Every observable of `replay`, with its unit.
pub fn observables() -> String {
    let mut text = format!(
        "# List of observables\n\n{GENERATED}\n\n\
         These are the names that `replay --observables` takes. Each gives a column of that name, and a column that ends in `_err` \
         with its standard error. Every observable is measured against the time `t`, and some against further variables. \
         [Observables](../observables.md) explains the main ones with pictures, and [Columns](columns.md) lists all other columns.\n\n\
         | Observable | Unit | Further variables | Meaning |\n|---|---|---|---|\n"
    );
    for column in columns() {
        let unit = column.unit.replace("^{2}", "²").replace("^{4}", "⁴").replace("^{−1}", "⁻¹").replace("^{−2}", "⁻²");
        let axes: Vec<String> =
            column.axis.iter().flat_map(|axis| axis.names()).map(|name| format!("`{name}`")).collect();
        let unit = if unit.is_empty() { "none" } else { &unit };
        let _ = writeln!(text, "| `{}` | {unit} | {} | {} |", column.name, axes.join(", "), prose(&column.about));
    }
    text
}
