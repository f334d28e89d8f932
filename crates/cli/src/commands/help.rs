use anyhow::Result;
use clap_complete::Shell;

use crate::output::Output;

/// Print a completion script for a shell
#[derive(clap::Args)]
#[command(after_help = "Example:\n  facil completions bash -o ~/.local/share/bash-completion/completions/facil")]
pub struct Completions {
    /// The shell
    shell: Shell,
    #[command(flatten)]
    output: Output,
}

impl Completions {
    pub fn run(self) -> Result<()> {
        self.output.protect([])?;
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut crate::command_line(), "facil", &mut script);
        self.output.write_as(&["sh"], |output| Ok(output.write_all(&script)?))
    }
}

/// Print the manual page
#[derive(clap::Args)]
#[command(after_help = "Example:\n  facil man -o ~/.local/share/man/man1/facil.1")]
pub struct Man {
    #[command(flatten)]
    output: Output,
}

impl Man {
    pub fn run(self) -> Result<()> {
        self.output.protect([])?;
        let mut facil = crate::command_line().disable_help_subcommand(true);
        facil.build();
        self.output.write_as(&["1"], |output| {
            let page = clap_mangen::Man::new(facil.clone());
            page.render_title(output)?;
            page.render_name_section(output)?;
            page.render_synopsis_section(output)?;
            page.render_description_section(output)?;
            for command in facil.get_subcommands() {
                let page = clap_mangen::Man::new(command.clone());
                let mut text = Vec::new();
                page.render_description_section(&mut text)?;
                page.render_synopsis_section(&mut text)?;
                page.render_options_section(&mut text)?;
                page.render_extra_section(&mut text)?;
                let text = String::from_utf8_lossy(&text).replace(".SH EXTRA", ".PP\n.nf").replace(".SH ", ".SS ");
                writeln!(output, ".SH \"facil {}\"\n{text}.fi", command.get_name())?;
            }
            Ok(())
        })
    }
}
