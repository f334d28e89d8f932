//! The subcommands.

mod calibrate;
mod dump;
mod export;
mod fit;
mod help;
mod info;
mod phonon;
mod plot;
mod repair;
mod replay;
mod simulate;
mod table;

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
    Completions(help::Completions),
    Man(help::Man),
}

impl Command {
    pub fn run(self) -> anyhow::Result<()> {
        match self {
            Self::Simulate(command) => command.run(),
            Self::Replay(command) => command.run(),
            Self::Fit(command) => command.run(),
            Self::Phonon(command) => command.run(),
            Self::Plot(command) => command.run(),
            Self::Calibrate(command) => command.run(),
            Self::Table(command) => command.run(),
            Self::Info(command) => command.run(),
            Self::Dump(command) => command.run(),
            Self::Export(command) => command.run(),
            Self::Repair(command) => command.run(),
            Self::Completions(command) => command.run(),
            Self::Man(command) => command.run(),
        }
    }
}
