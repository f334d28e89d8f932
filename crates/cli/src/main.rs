//! The `facil` command.

use std::process::ExitCode;

fn main() -> ExitCode {
    facil::cli::main(std::env::args_os()).into()
}
