use anyhow::Result;
use facil_trace::{Header, Ledger, Progress};
use serde_json::{Map, Value, json};

use crate::arguments::{Traces, inputs};
use crate::output::Output;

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

fn describe(name: &str, header: &Header, replicas: &[&Progress], whole: bool) -> Map<String, Value> {
    let p = header.parameters;
    let reached = || replicas.iter().map(|replica| replica.reached);
    let mut facts = vec![
        ("file", json!(name)),
        ("size", json!(p.size)),
        ("sites", json!(p.lattice().sites())),
        ("kappa", json!(p.kappa)),
        ("beta_j", json!(p.beta_j)),
        ("dynamics", json!(p.dynamics.to_string())),
        ("revert", json!(p.revert)),
    ];
    facts.extend(p.constants().map(|(name, value)| (name, json!(value))));
    facts.extend([
        ("engine", json!(header.engine.to_string())),
        ("seed", json!(header.seed)),
        ("first_replica", json!(header.replicas.start)),
        ("replicas", json!(replicas.len())),
        ("events", json!(replicas.iter().map(|replica| replica.events.max(replica.saved)).sum::<u64>())),
        ("time_reached", json!(reached().reduce(f64::min))),
        ("furthest_time", json!(reached().reduce(f64::max))),
        ("whole", json!(whole && replicas.iter().all(|replica| replica.whole))),
        ("boundary", json!(p.boundary.to_string())),
        ("keep", header.keep.as_ref().map_or(json!("every event"), |keep| json!(keep.to_string()))),
        ("events_stored", json!(replicas.iter().map(|replica| replica.stored).sum::<u64>())),
    ]);
    facts.into_iter().map(|(name, value)| (name.into(), value)).collect()
}

impl Info {
    pub fn run(self) -> Result<()> {
        self.output.protect(inputs(&self.traces.files))?;
        let mut runs = Vec::new();
        for reader in self.traces.readers()? {
            let mut reader = reader?.allow_partial(true);
            let mut ledger = Ledger::default();
            while reader.next_piece(&mut ledger)?.is_some() {}
            anyhow::ensure!(
                !ledger.runs().is_empty(),
                "{}: is empty or cut short before its parameters; check the command that should have written it",
                reader.name()
            );
            for (run, header) in ledger.runs().iter().enumerate() {
                let replicas: Vec<_> = ledger.replicas().iter().filter(|replica| replica.run == run).collect();
                runs.push(describe(
                    reader.name(),
                    header,
                    &replicas,
                    reader.is_whole() || run + 1 < ledger.runs().len(),
                ));
            }
        }
        self.output.write_as(if self.json { &["json", "jsonl"] } else { &["txt"] }, |output| {
            for (place, facts) in runs.into_iter().enumerate() {
                if self.json {
                    writeln!(output, "{}", Value::Object(facts))?;
                    continue;
                } else if place > 0 {
                    writeln!(output)?;
                }
                for (name, value) in facts {
                    writeln!(output, "{:15}{}", name + ":", value.as_str().map_or(value.to_string(), Into::into))?;
                }
            }
            Ok(())
        })
    }
}
