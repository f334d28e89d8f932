use anyhow::{Result, ensure};
use facil_model::{Clock, Kind};
use facil_table::{Cell, Table, Writer};

use crate::arguments::{Traces, count, inputs};
use crate::output::Output;
use crate::state_points::table_of;

/// List a trace's events, replica by replica
///
/// If there are several state points, each row starts with its own.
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
        archive.require_events()?;
        let runs = archive.ledger().runs().to_vec();
        let points = archive.ledger().state_points().to_vec();
        ensure!(
            runs.iter()
                .all(|run| runs.iter().all(|other| other.parameters != run.parameters || other.seed == run.seed)),
            "the events of several seeds cannot be told apart in one list; dump them one at a time"
        );
        let mut tracks = archive.into_tracks();
        tracks.sort_by_key(|track| (track.progress().state_point, track.progress().index));
        if let Some(index) = self.replica {
            tracks.retain(|track| track.progress().index == index);
            ensure!(!tracks.is_empty(), "there is no replica {index}; `facil info` lists them");
        }
        let keys = if points.len() > 1 { table_of(&points) } else { Table::default() };
        self.output.write(|output| {
            let names = keys.columns().iter().map(String::as_str);
            let mut writer = Writer::new(output, names.chain(["replica", "event", "site", "kind", "psi", "t"]))?;
            let [create, delete] = ["create", "delete"].map(Cell::from);
            for mut track in tracks {
                let point = track.progress().state_point;
                let replica = u64::from(track.progress().index);
                let mut clock = Clock::new(&points[point]);
                let mut number = 0;
                while let Some(events) = track.next_events()? {
                    for event in events {
                        clock = clock.after(event);
                        let key = (0..keys.columns().len()).map(|column| keys.cell(point, column));
                        let counts = [replica, number, event.site() as u64].map(Cell::from);
                        let kind = if event.kind() == Kind::Create { &create } else { &delete };
                        let reals = [event.orientation().psi(), clock.time()].map(Cell::from);
                        writer.row(key.chain(&counts).chain([kind]).chain(&reals))?;
                        number += 1;
                    }
                }
            }
            Ok(writer.finish()?)
        })
    }
}
