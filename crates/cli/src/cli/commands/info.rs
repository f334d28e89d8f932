use std::io::Write;

use facil_model::internal::{self, SETTINGS, Setting, shown_settings};
use serde_json::{Map, Value, json};

use crate::cli::arguments::Traces;
use crate::cli::output::Output;
use crate::cli::{Caller, Product};
use crate::{Result, Run};

/// Check traces, and say what they hold
///
/// A trace that was cut short is described too, and its line "whole" then says false.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  facil info run.trace")]
#[command(mut_arg("allow_partial", |flag| flag.hide(true)))]
pub struct Info {
    #[command(flatten)]
    traces: Traces,
    /// Print one JSON object for each run, each on a line of its own
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    output: Output,
}

/// Released facts keep their places, so the settings come in three parts.
fn facts(run: &Run) -> Map<String, Value> {
    let fact = |setting: &Setting| {
        let value = match (setting.get)(&run.parameters) {
            internal::Value::Whole(count) => json!(count),
            internal::Value::Real(number) => json!(number),
            internal::Value::Truth(truth) => json!(truth),
            internal::Value::Word(word) => json!(word),
            internal::Value::Label(label) => json!(label.as_str()),
            none @ internal::Value::Unlimited => json!(none.to_string()),
        };
        (setting.name, value)
    };
    let (first, later) = SETTINGS.split_at(SETTINGS.partition_point(|setting| setting.rules.field.is_none()));
    let mut facts = vec![("file", json!(run.file))];
    facts.extend(first.iter().map(fact));
    facts.insert(2, ("sites", json!(run.parameters.lattice().sites())));
    facts.extend([
        ("engine", json!(run.engine.to_string())),
        ("seed", json!(run.seed)),
        ("first_replica", json!(run.first_replica)),
        ("replicas", json!(run.replicas)),
        ("events", json!(run.events)),
        ("time_reached", json!(run.time_reached)),
        ("furthest_time", json!(run.furthest_time)),
        ("whole", json!(run.whole)),
        fact(&later[0]),
        ("keep", json!(run.keep.as_deref().unwrap_or("every event"))),
        ("events_stored", json!(run.events_stored)),
    ]);
    facts.extend(
        shown_settings(&run.parameters)
            .filter(|setting| later[1..].iter().any(|other| other.name == setting.name))
            .map(fact),
    );
    facts.push(("fingerprint", json!(format!("{:016x}", run.fingerprint))));
    facts.into_iter().map(|(name, value)| (name.into(), value)).collect()
}

impl Info {
    pub fn run(self, caller: Caller) -> Result<Product> {
        self.output.protect(self.traces.inputs())?;
        let mut text = Vec::new();
        for (place, run) in self.traces.open(caller)?.runs()?.iter().enumerate() {
            if self.json {
                writeln!(text, "{}", Value::Object(facts(run)))?;
                continue;
            } else if place > 0 {
                writeln!(text)?;
            }
            for (name, value) in facts(run) {
                writeln!(text, "{:14} {}", name + ":", value.as_str().map_or(value.to_string(), Into::into))?;
            }
        }
        self.output.bytes(caller, if self.json { &["json", "jsonl"] } else { &["txt"] }, text)
    }
}
