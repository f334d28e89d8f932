//! The `facil` command: one subcommand for each stage.

mod arguments;
mod commands;
mod destination;
mod disk;
mod output;
mod progress;
mod state_points;
mod temporary;

use std::io::{self, Write};
use std::process::ExitCode;

use clap::error::ErrorKind;
use clap::{CommandFactory, FromArgMatches, Parser};

/// Kinetic Monte Carlo of emergent facilitation in supercooled liquids
///
/// Each stage reads the files named, or standard input, and writes to standard output or -o FILE.
#[derive(Parser)]
#[command(name = "facil", version, max_term_width = 100)]
#[command(
    after_help = "Example:\n  facil simulate --size 15 --kappa 1/2 --beta-j 3 --replicas 100 | facil replay | facil fit"
)]
struct Cli {
    #[command(subcommand)]
    command: commands::Command,
    /// Threads to use; this never changes a result [default: all cores]
    #[arg(long, global = true, display_order = 900, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=4096))]
    threads: Option<u16>,
}

/// The command line, in which a negative number is a value to check and not an unknown flag.
fn command_line() -> clap::Command {
    let numeric = |argument: clap::Arg| {
        let takes_value = argument.get_action().takes_values() && !argument.is_positional();
        if takes_value { argument.allow_negative_numbers(true) } else { argument }
    };
    let vectors = facil_simulate::instruction_set().map_or_else(|error| error.to_string(), String::from);
    let version = format!("{}\nvectors: {vectors}", env!("CARGO_PKG_VERSION"));
    Cli::command().long_version(&*version.leak()).mut_subcommands(|command| command.mut_args(numeric))
}

/// Flags that cannot be used together, in a way that clap does not check.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
struct Usage(String);

/// Writes one line to standard error. Nothing can be done if that fails.
fn say(kind: &str, message: &str) {
    let _ = writeln!(io::stderr(), "facil: {kind}: {}", message.replace(char::is_control, " "));
}

fn warn<'a>(warnings: impl IntoIterator<Item = &'a String>) {
    for warning in warnings {
        say("warning", warning);
    }
}

fn is_closed_pipe(error: &anyhow::Error) -> bool {
    let trace = match error.downcast_ref() {
        Some(facil_simulate::Error::Trace(trace)) => Some(trace),
        _ => error.downcast_ref(),
    };
    let io = match (trace, error.downcast_ref()) {
        (Some(facil_trace::Error { problem: facil_trace::Problem::Io(io), .. }), _)
        | (_, Some(facil_replay::Error::Output(io))) => Some(io),
        _ => error.downcast_ref::<io::Error>(),
    };
    io.is_some_and(|io| io.kind() == io::ErrorKind::BrokenPipe)
}

fn main() -> ExitCode {
    let cli = match command_line().try_get_matches().and_then(|matches| Cli::from_arg_matches(&matches)) {
        Ok(cli) => cli,
        Err(error) if error.kind() == ErrorKind::ValueValidation => {
            say("error", error.to_string().lines().next().unwrap_or_default().trim_start_matches("error: "));
            return ExitCode::from(2);
        }
        Err(error) => error.exit(),
    };
    let pool = rayon::ThreadPoolBuilder::new().num_threads(cli.threads.map_or(0, usize::from)).build();
    match pool.map_err(anyhow::Error::from).and_then(|pool| pool.install(|| cli.command.run())) {
        Err(error) if !is_closed_pipe(&error) => {
            say("error", &format!("{error:#}"));
            ExitCode::from(if error.is::<Usage>() { 2 } else { 1 })
        }
        _ => ExitCode::SUCCESS,
    }
}
