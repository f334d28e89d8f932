//! The flags of a line. What each flag takes comes from the definitions of `simulate`'s own parser.

use std::any::TypeId;
use std::path::PathBuf;

use clap::{Arg, Command};

use super::words::{quote, split};
use crate::{Error, Result};

/// A study writes its own traces, so it cannot take these.
const REFUSED: [&str; 5] = ["output", "force", "forecast", "help", "shard"];

/// A flag with its values. Unless it is the user's own, each value of several gives a run.
#[derive(Clone)]
pub struct Flag {
    /// Without the dashes.
    pub name: String,
    pub values: Vec<String>,
    /// Whether it stays as it is written.
    pub is_own: bool,
    /// Whether its values can name files whose contents decide the run.
    pub names_input: bool,
}

impl Flag {
    pub fn new(name: &str, value: &str) -> Self {
        Self { name: name.into(), values: vec![value.into()], is_own: false, names_input: false }
    }

    /// Its values for a shell, with what parts them from its name.
    pub fn quoted_values(&self) -> String {
        let words: Vec<String> = self.values.iter().map(|value| quote(value)).collect();
        match self.values.first() {
            None => String::new(),
            // Traces that are joined end to end are a trace.
            Some(_) if self.name == "start" && words.len() > 1 => format!(" <(cat {} )", words.join(" ")),
            Some(first) if first.starts_with('-') => format!("={}", words.join(" ")),
            Some(_) => format!(" {}", words.join(" ")),
        }
    }
}

/// The flag of this `name`.
pub fn find<'a>(flags: &'a [Flag], name: &str) -> Option<&'a Flag> {
    flags.iter().find(|flag| flag.name == name)
}

/// The parser of `facil simulate`.
pub struct Parser(Command);

impl Parser {
    pub fn new() -> Self {
        let mut facil = crate::cli::command_line();
        facil.build();
        Self(facil.find_subcommand("simulate").expect("facil can simulate").clone())
    }

    /// The definition of the flag that a `word` begins with.
    fn definition(&self, word: &str) -> Option<&Arg> {
        let mut all = self.0.get_arguments();
        if let Some(long) = word.strip_prefix("--") {
            all.find(|flag| flag.get_long() == long.split('=').next())
        } else {
            let short = word.strip_prefix('-')?.chars().next()?;
            all.find(|flag| flag.get_short() == Some(short))
        }
    }

    /// The flags in a `text`, in order.
    pub fn read(&self, text: &str, is_own: bool) -> Result<Vec<Flag>> {
        let mut flags: Vec<Flag> = Vec::new();
        let mut takes_any_word = false;
        for word in split(text)? {
            let definition = self.definition(&word);
            if std::mem::take(&mut takes_any_word) || definition.is_none() && !word.starts_with("--") {
                let Some(flag) = flags.last_mut() else {
                    return Err(Error::Request(format!("has flags that begin with {word}, and not with --")));
                };
                flag.values.push(word);
                continue;
            }
            let Some((name, definition)) = definition.and_then(|flag| Some((flag.get_long()?, flag))) else {
                return Err(Error::Request(format!(
                    "has the flag {word}, which is not among those of `facil simulate --help`"
                )));
            };
            ensure!(
                !REFUSED.contains(&name),
                "cannot take {word}, as it writes its own traces; `make -n` prints their commands, to run by hand"
            );
            let values = Vec::from_iter(word.split_once('=').map(|(_, value)| value.to_owned()));
            takes_any_word = values.is_empty() && definition.is_allow_hyphen_values_set();
            // The traces of --reuse only save time.
            let names_input = definition.get_value_parser().type_id() == TypeId::of::<PathBuf>() && name != "reuse";
            flags.push(Flag { name: name.into(), values, is_own, names_input });
        }
        // Every run of a study is resumed.
        flags.retain(|flag| flag.name != "resume");
        Ok(flags)
    }

    /// Refuses the `flags` of one run if `simulate` would.
    pub fn check<'a>(&mut self, flags: impl Iterator<Item = &'a Flag>) -> Result<()> {
        let mut arguments = vec!["simulate".to_owned()];
        for flag in flags {
            match &flag.values[..] {
                [first, others @ ..] if others.is_empty() || !flag.is_own => {
                    arguments.push(format!("--{}={first}", flag.name));
                }
                values => {
                    arguments.push(format!("--{}", flag.name));
                    arguments.extend_from_slice(values);
                }
            }
        }
        match self.0.try_get_matches_from_mut(arguments) {
            Ok(_) => Ok(()),
            Err(error) => {
                Err(Error::Request(format!("has flags that simulate refuses: {}", crate::cli::cause(&error))))
            }
        }
    }
}
