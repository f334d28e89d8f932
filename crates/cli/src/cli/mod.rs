//! The command line: flags in, library calls out. The Python package comes through the same flags, so
//! that each rule and each message exists once. Nothing here is for other programs.

mod arguments;
mod caller;
mod commands;
mod experiment;
mod headings;
mod output;
mod readable;
mod reference;
mod state_points;
mod study;

use std::ffi::OsString;
use std::sync::LazyLock;

pub use caller::{Caller, Embedder, Product};
use clap::error::{ContextKind, ContextValue, ErrorKind};
use clap::{CommandFactory, FromArgMatches, Parser};
use facil_advice::FrontEnd;

pub use crate::events::StoredReplica;
use crate::{Error, Result};

/// Kinetic Monte Carlo of emergent facilitation in supercooled liquids
///
/// Each command reads the files that you name, or standard input. It writes to standard output, or to the file after -o.
#[derive(Parser)]
#[command(name = "facil", version, max_term_width = 100)]
#[command(
    after_help = "Example:\n  facil simulate --size 15 --kappa 1/2 --beta-j 3 --replicas 100 | facil replay | facil fit"
)]
struct Cli {
    #[command(subcommand)]
    command: commands::Command,
    /// The number of threads. It never changes a result [default: all cores]
    #[arg(long, global = true, display_order = 900, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=4096))]
    threads: Option<u16>,
}

static VERSION: LazyLock<String> = LazyLock::new(|| {
    let vectors = facil_simulate::instruction_set().map_or_else(|error| error.to_string(), String::from);
    format!("{}\nvectors: {vectors}", env!("CARGO_PKG_VERSION"))
});

/// The command line, in which a negative number is a value to check and not an unknown flag.
fn command_line() -> clap::Command {
    let numeric = |argument: clap::Arg| {
        let takes_value = argument.get_action().takes_values() && !argument.is_positional();
        if takes_value { argument.allow_negative_numbers(true) } else { argument }
    };
    Cli::command()
        .long_version(VERSION.as_str())
        .mut_subcommands(|command| headings::with_headings(command.mut_args(numeric)))
}

fn parse(arguments: impl IntoIterator<Item = OsString>) -> Result<Cli, clap::Error> {
    Cli::from_arg_matches(&command_line().try_get_matches_from(arguments)?)
}

/// The parser's complaint in one line, with its options spelt for the front end in use.
fn cause(error: &clap::Error) -> String {
    let mut line = command_line();
    line.build();
    let arguments = || line.get_subcommands().flat_map(clap::Command::get_arguments);
    let text = |kind| error.get(kind).map(ToString::to_string).unwrap_or_default();
    let names = |kind| {
        let shown = match error.get(kind) {
            Some(ContextValue::Strings(shown)) => shown.clone(),
            _ => vec![text(kind)],
        };
        let name = |shown: &String| {
            let long = arguments().find(|argument| argument.to_string() == *shown).and_then(clap::Arg::get_long);
            long.map_or(shown.clone(), facil_advice::option)
        };
        shown.iter().map(name).collect::<Vec<_>>().join(", ")
    };
    let option = names(ContextKind::InvalidArg);
    let invalid = format!("invalid value '{}' for {option}", text(ContextKind::InvalidValue));
    match (error.kind(), std::error::Error::source(error)) {
        (ErrorKind::ValueValidation, Some(cause)) => format!("{invalid}: {cause}"),
        (ErrorKind::InvalidValue, _) if !text(ContextKind::ValidValue).is_empty() => {
            format!("{invalid}: it is not one of {}", text(ContextKind::ValidValue))
        }
        (ErrorKind::InvalidValue, _) => invalid,
        (ErrorKind::ArgumentConflict, _) => format!("{option} cannot be used with {}", names(ContextKind::PriorArg)),
        (ErrorKind::MissingRequiredArgument, _) => format!("these are needed, and were not provided: {option}"),
        (kind, _) => format!("{option}: {kind}"),
    }
}

impl Cli {
    fn run(self, caller: Caller) -> Result<Product> {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(self.threads.map_or(0, usize::from)).build();
        pool.map_err(Error::request)?.install(|| self.command.run(caller))
    }
}

/// Runs the `facil` command as the whole process, and returns its exit status. The first argument is its name.
pub fn main(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    FrontEnd::Shell.speaks();
    crate::files::remove_on_signals();
    let outcome = match parse(arguments) {
        Ok(cli) => cli.run(Caller::Shell),
        Err(error) if error.kind() == ErrorKind::ValueValidation => Err(Error::Usage(cause(&error))),
        Err(error) => error.exit(),
    };
    match outcome {
        Err(error) if !error.is_closed_pipe() => {
            caller::say("error", &error.to_string());
            if matches!(error, Error::Usage(_)) { 2 } else { 1 }
        }
        _ => 0,
    }
}

/// Runs a subcommand for Python, which gets the result in memory.
pub fn call(arguments: Vec<OsString>, embedder: &Embedder) -> Result<Product> {
    FrontEnd::Python.speaks();
    let cli = parse(std::iter::once("facil".into()).chain(arguments)).map_err(|error| Error::Usage(cause(&error)))?;
    cli.run(Caller::Program(embedder))
}
