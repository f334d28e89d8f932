//! The subcommands.

mod calibrate;
mod dump;
mod export;
mod fit;
mod help;
mod info;
mod init;
mod phonon;
mod plot;
mod repair;
mod replay;
mod rules;
mod simulate;
mod table;

use super::{Caller, Product};
use crate::Result;

#[derive(clap::Subcommand)]
pub enum Command {
    Simulate(simulate::Simulate),
    Replay(replay::Replay),
    Fit(fit::Fit),
    Phonon(phonon::Phonon),
    Plot(Box<plot::Plot>),
    Calibrate(calibrate::Calibrate),
    Table(table::Table),
    Info(info::Info),
    Dump(dump::Dump),
    Export(export::Export),
    Repair(repair::Repair),
    Init(init::Init),
    Completions(help::Completions),
    Man(help::Man),
    Rules(rules::Rules),
}

impl Command {
    pub fn run(self, caller: Caller) -> Result<Product> {
        match self {
            Self::Simulate(command) => command.run(caller),
            Self::Replay(command) => command.run(caller),
            Self::Fit(command) => command.run(caller),
            Self::Phonon(command) => command.run(caller),
            Self::Plot(command) => command.run(caller),
            Self::Calibrate(command) => command.run(caller),
            Self::Table(command) => command.run(caller),
            Self::Info(command) => command.run(caller),
            Self::Dump(command) => command.run(caller),
            Self::Export(command) => command.run(caller),
            Self::Repair(command) => command.run(caller),
            Self::Init(command) => command.run(),
            Self::Completions(command) => command.run(caller),
            Self::Man(command) => command.run(caller),
            Self::Rules(command) => command.run(caller),
        }
    }
}
