use anyhow::{Result, ensure};
use facil_model::{Clock, Kind};
use facil_table::{Cell, Writer};

use crate::arguments::{Traces, count, inputs};
use crate::output::Output;

/// List a trace's events, replica by replica
#[derive(clap::Args)]
#[command(after_help = "Example:\n  facil dump run.trace --replica 0 | head")]
pub struct Dump {
    #[command(flatten)]
    traces: Traces,
    /// List only the replica with this index
    #[arg(long, value_name = "I", value_parser = count::<u32>)]
    replica: Option<u32>,
    #[command(flatten)]
    output: Output,
}

impl Dump {
    pub fn run(self) -> Result<()> {
        self.output.protect(inputs(&self.traces.files))?;
        let archive = self.traces.archive()?;
        let runs = archive.ledger().runs().to_vec();
        ensure!(
            runs.iter().all(|run| (run.parameters, run.seed) == (runs[0].parameters, runs[0].seed)),
            "the events of several state points or seeds cannot be told apart in one list; dump them one at a time"
        );
        let mut tracks = archive.into_tracks();
        tracks.sort_by_key(|track| track.progress().index);
        if let Some(index) = self.replica {
            tracks.retain(|track| track.progress().index == index);
            ensure!(!tracks.is_empty(), "there is no replica {index}; `facil info` lists them");
        }
        self.output.write(|output| {
            let mut writer = Writer::new(output, ["replica", "event", "site", "kind", "psi", "t"])?;
            let (create, delete) = (Cell::from("create"), Cell::from("delete"));
            for mut track in tracks {
                let (replica, mut clock, mut number) =
                    (u64::from(track.progress().index), Clock::new(&runs[0].parameters), 0);
                while let Some(events) = track.next_events()? {
                    for event in events {
                        clock = clock.after(event);
                        let kind = if event.kind() == Kind::Create { &create } else { &delete };
                        let counts = [replica, number, event.site() as u64].map(Cell::from);
                        writer.row(counts.iter().chain([
                            kind,
                            &event.orientation().psi().into(),
                            &clock.time().into(),
                        ]))?;
                        number += 1;
                    }
                }
            }
            Ok(writer.finish()?)
        })
    }
}
