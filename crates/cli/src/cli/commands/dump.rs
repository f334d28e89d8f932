use crate::Result;
use crate::cli::arguments::{Choice, Traces, count};
use crate::cli::output::Output;
use crate::cli::{Caller, Product};
use crate::stream::Stream;

/// List a trace's events, replica by replica
///
/// If the traces hold several state points, each row starts with the columns of its state point.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  facil dump run.trace --replica 0 | head")]
pub struct Dump {
    #[command(flatten)]
    traces: Traces,
    /// List only the replica with this index
    #[arg(long, value_name = "I", value_parser = count::<u32>)]
    replica: Option<u32>,
    /// Add the stress hx, hy on each event's site, and the event's activation
    #[arg(long)]
    stress: bool,
    #[command(flatten)]
    choice: Choice,
    #[command(flatten)]
    output: Output,
}

impl Dump {
    pub fn run(self, caller: Caller) -> Result<Product> {
        self.output.protect(self.traces.inputs())?;
        let listing = self.traces.open(caller)?.listing(self.replica, &self.choice.conditions, self.stress)?;
        match caller {
            Caller::Program(embedder) if embedder.wants_events => {
                Ok(Product::Events(Box::new(listing.into_replica()?)))
            }
            _ => self.output.rows(caller, Stream::Events(listing)),
        }
    }
}
