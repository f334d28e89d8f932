//! Answers in Make's own language. Each sets the variable `answer`, or `refusal` with the cause.
//!
//! The study folders of earlier releases hold their own copy of the rules, so a later facil must keep these variables' names.

use std::fmt::Write;

use super::inputs::checksum;
use super::runs::StudyRun;
use crate::Result;

/// Make turns the newlines of a command's output into spaces, so this stands for one.
const LINE_BREAK: &str = "\u{1f}";

/// Text that Make reads back as it is, on the right of `:=`.
fn escaped(text: &str) -> String {
    text.replace('$', "$$").replace('#', "$(hash)").replace(['\n', '\u{1f}'], " ")
}

/// What Make needs to know of these `runs`. Its `answer` is their traces.
pub fn rules(runs: &[StudyRun]) -> String {
    let mut text = String::new();
    let mut names = Vec::new();
    for StudyRun { trace, flags, lineage, parents } in runs {
        let name = trace.rsplit('/').next().unwrap_or(trace);
        let _ = writeln!(text, "flags-of-{name} := {}\nlineage-of-{name} := {}", escaped(flags), lineage.written());
        let _ = writeln!(text, "{trace}: | {}", parents.join(" "));
        names.push(name);
    }
    let _ = writeln!(text, "checksum-of-runs := {}", checksum(&(names.join(" ") + "\n")));
    let traces: Vec<&str> = runs.iter().map(|run| run.trace.as_str()).collect();
    text + &answer(&traces.join(" "))
}

pub fn answer(text: &str) -> String {
    format!("answer := {}\nrefusal :=", escaped(text))
}

/// The `outcome` as one line.
pub fn reply(outcome: Result<String>) -> String {
    // The empty reference keeps a final backslash from joining the next line.
    outcome.unwrap_or_else(|error| format!("refusal := {}$()", escaped(&error.to_string()))).replace('\n', LINE_BREAK)
        + "\n"
}
