use std::io::Write;

use serde_json::{Map, Value, json};

use crate::cli::arguments::{Traces, inputs};
use crate::cli::output::Output;
use crate::cli::{Caller, Product};
use crate::{Result, Run};

/// Check traces, and say what they hold
///
/// A trace that was cut short is described too, with whole: false.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  facil info run.trace")]
pub struct Info {
    #[command(flatten)]
    traces: Traces,
    /// Print one JSON object for each run, each on a line of its own
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    output: Output,
}

fn facts(run: &Run) -> Map<String, Value> {
    let p = run.parameters;
    let mut facts = vec![
        ("file", json!(run.file)),
        ("size", json!(p.size)),
        ("sites", json!(p.lattice().sites())),
        ("kappa", json!(p.kappa)),
        ("beta_j", json!(p.beta_j)),
        ("dynamics", json!(p.dynamics.to_string())),
        ("revert", json!(p.revert)),
    ];
    facts.extend(p.constants().map(|(name, value)| (name, json!(value))));
    facts.extend([
        ("engine", json!(run.engine.to_string())),
        ("seed", json!(run.seed)),
        ("first_replica", json!(run.first_replica)),
        ("replicas", json!(run.replicas)),
        ("events", json!(run.events)),
        ("time_reached", json!(run.time_reached)),
        ("furthest_time", json!(run.furthest_time)),
        ("whole", json!(run.whole)),
        ("boundary", json!(p.boundary.to_string())),
        ("keep", json!(run.keep.as_deref().unwrap_or("every event"))),
        ("events_stored", json!(run.events_stored)),
    ]);
    facts.into_iter().map(|(name, value)| (name.into(), value)).collect()
}

impl Info {
    pub fn run(self, caller: Caller) -> Result<Product> {
        self.output.protect(inputs(&self.traces.files))?;
        let mut text = Vec::new();
        for (place, run) in self.traces.open(caller)?.runs()?.iter().enumerate() {
            if self.json {
                writeln!(text, "{}", Value::Object(facts(run)))?;
                continue;
            } else if place > 0 {
                writeln!(text)?;
            }
            for (name, value) in facts(run) {
                writeln!(text, "{:15}{}", name + ":", value.as_str().map_or(value.to_string(), Into::into))?;
            }
        }
        self.output.bytes(caller, if self.json { &["json", "jsonl"] } else { &["txt"] }, text)
    }
}
