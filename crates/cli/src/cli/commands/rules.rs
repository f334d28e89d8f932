use std::io::{self, Read};
use std::path::{Path, PathBuf};

use crate::cli::output::Output;
use crate::cli::study::{Request, make, runs};
use crate::cli::{Caller, Product};
use crate::{Error, Result, Traces};

/// Linux allows a recipe 128 KiB, and the traces have to leave some of that to the rest of it.
const LONGEST_LIST: usize = 127 << 10;

/// Answer the rules of a study, which ask on standard input
#[derive(clap::Args)]
#[command(hide = true)]
pub struct Rules {
    #[command(subcommand)]
    question: Question,
}

#[derive(clap::Subcommand)]
enum Question {
    /// The runs that some flags give, with their traces and their rules
    Runs,
    /// The arguments that name some traces in a recipe
    Traces {
        /// The file that lists them, if they are too many for a recipe
        list: PathBuf,
        /// Do not write that file
        #[arg(long)]
        dry: bool,
    },
    /// A number that grows with the work in some unfinished traces, which are named one to a line
    Work,
}

fn arguments_for(traces: &str, list: &Path, is_dry: bool) -> Result<String> {
    if traces.len() <= LONGEST_LIST {
        return Ok(make::answer(traces.trim()));
    }
    if !is_dry {
        let lines = traces.trim().replace(' ', "\n") + "\n";
        std::fs::write(list, lines).map_err(|error| Error::request(error).of_output(list.display()))?;
    }
    Ok(make::answer(&format!("--traces-from {}", list.display())))
}

/// A trace's bytes, plus the events of a thinned one, which saves its work in place.
fn work(trace: &str) -> u64 {
    let runs = Traces::new([trace]).skimmed_runs().unwrap_or_default();
    let events: u64 = runs.iter().filter(|run| run.keep.is_some()).map(|run| run.events).sum();
    events + Path::new(trace).metadata().map_or(0, |metadata| metadata.len())
}

impl Rules {
    pub fn run(self, caller: Caller) -> Result<Product> {
        let mut bytes = Vec::new();
        io::stdin().read_to_end(&mut bytes)?;
        let text = String::from_utf8(bytes).map_err(|_| Error::request("the flags of a run must be UTF-8 text"));
        let reply = match self.question {
            Question::Runs => make::reply(text.and_then(|text| Ok(make::rules(&runs(&Request::read(&text)?)?)))),
            Question::Traces { list, dry } => make::reply(text.and_then(|text| arguments_for(&text, &list, dry))),
            Question::Work => format!("{}\n", text?.lines().map(work).sum::<u64>()),
        };
        Output::STANDARD.bytes(caller, &["txt"], reply.into_bytes())
    }
}
