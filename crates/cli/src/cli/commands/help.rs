use std::io::Write;

use clap_complete::Shell;

use crate::Result;
use crate::cli::output::Output;
use crate::cli::{Caller, Product, command_line, reference};

/// Print a completion script for a shell
#[derive(clap::Args)]
#[command(after_help = "Example:
  mkdir -p ~/.local/share/bash-completion/completions
  facil completions bash -o ~/.local/share/bash-completion/completions/facil")]
pub struct Completions {
    /// The shell that the script is for
    shell: Shell,
    #[command(flatten)]
    output: Output,
}

impl Completions {
    pub fn run(self, caller: Caller) -> Result<Product> {
        self.output.protect([])?;
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut command_line(), "facil", &mut script);
        self.output.bytes(caller, &["sh"], script)
    }
}

/// Print the manual page
#[derive(clap::Args)]
#[command(after_help = "Example:\n  mkdir -p ~/.local/share/man/man1\n  facil man -o ~/.local/share/man/man1/facil.1")]
pub struct Man {
    /// Print this page of the manual's reference instead, as Markdown
    #[arg(long, hide = true, value_parser = ["commands", "observables"])]
    reference: Option<String>,
    #[command(flatten)]
    output: Output,
}

impl Man {
    pub fn run(self, caller: Caller) -> Result<Product> {
        self.output.protect([])?;
        let mut facil = command_line().disable_help_subcommand(true);
        facil.build();
        if let Some(page) = &self.reference {
            let text = if page == "commands" { reference::commands(&facil) } else { reference::observables() };
            return self.output.bytes(caller, &["md"], text.into_bytes());
        }
        let mut manual = Vec::new();
        let page = clap_mangen::Man::new(facil.clone());
        page.render_title(&mut manual)?;
        page.render_name_section(&mut manual)?;
        page.render_synopsis_section(&mut manual)?;
        page.render_description_section(&mut manual)?;
        for command in facil.get_subcommands().filter(|command| !command.is_hide_set()) {
            let page = clap_mangen::Man::new(command.clone());
            let mut text = Vec::new();
            page.render_description_section(&mut text)?;
            page.render_synopsis_section(&mut text)?;
            page.render_options_section(&mut text)?;
            page.render_extra_section(&mut text)?;
            let text = String::from_utf8_lossy(&text).replace(".SH EXTRA", ".PP\n.nf").replace(".SH ", ".SS ");
            writeln!(manual, ".SH \"facil {}\"\n{text}.fi", command.get_name())?;
        }
        self.output.bytes(caller, &["1"], manual)
    }
}
