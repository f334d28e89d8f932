//! Options and commands as messages name them. This crate serves facil's own, and is not for other programs.
//!
//! A message never writes `--until 5` itself. It holds the value `UNTIL.is(5)`, which is spelt for the [`FrontEnd`] in use:
//! as that flag in a shell, as `until=5` in Python, and as a field in Rust.

use std::fmt::{self, Display, Formatter};
use std::sync::atomic::{AtomicU8, Ordering::Relaxed};

mod causes;
pub mod flags;

pub use causes::Causes;

/// Who reads the messages. It is Rust until a front end [`speaks`](Self::speaks).
#[derive(Clone, Copy, PartialEq, Eq)]
#[allow(missing_docs, reason = "the names say it")]
pub enum FrontEnd {
    Rust,
    Shell,
    Python,
}

static FRONT_END: AtomicU8 = AtomicU8::new(FrontEnd::Rust as u8);

impl FrontEnd {
    /// Has all messages from now on spelt for this one.
    pub fn speaks(self) {
        FRONT_END.store(self as u8, Relaxed);
    }

    /// The one that messages are worded for.
    pub fn current() -> Self {
        [Self::Rust, Self::Shell, Self::Python][usize::from(FRONT_END.load(Relaxed))]
    }
}

/// A setting's `name` within a sentence, which has hyphens in a shell.
pub fn named(name: &str) -> String {
    if FrontEnd::current() == FrontEnd::Shell { name.replace('_', "-") } else { name.into() }
}

/// The bare name of the option that a shell writes after two hyphens.
pub fn option(long: &str) -> String {
    if FrontEnd::current() == FrontEnd::Shell { format!("--{long}") } else { long.replace('-', "_") }
}

/// An option, with a value or without.
#[derive(Clone, Debug, PartialEq)]
pub struct Flag {
    name: &'static str,
    /// What stands for it in Rust, if not a field of its name.
    rust: Option<&'static str>,
    value: Value,
}

#[derive(Clone, Debug, PartialEq)]
enum Value {
    Open,
    Switch(bool),
    /// The words that follow the flag in a shell, each time that it is given, and the value in Python and Rust.
    Given(Vec<String>, String),
}

/// A text as a shell takes it, and never as a flag.
fn shell_word(text: &str) -> String {
    let text = if text.starts_with('-') { format!("./{text}") } else { text.into() };
    let is_plain = text.chars().all(|c| c.is_alphanumeric() || "_-+./@,:~=…".contains(c)) && !text.starts_with('~');
    if is_plain { text } else { format!("'{}'", text.replace('\'', r"'\''")) }
}

/// A text as Python and Rust write it.
fn literal(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', r"\\").replace('"', "\\\""))
}

#[allow(clippy::return_self_not_must_use, reason = "a flag is only ever made to be shown")]
impl Flag {
    /// The option of this `name`, such as a setting of the model.
    pub const fn new(name: &'static str) -> Self {
        Self { name, rust: None, value: Value::Open }
    }

    fn given(self, word: String, in_code: String) -> Self {
        Self { value: Value::Given(vec![word], in_code), ..self }
    }

    /// With a number, or with capitals that stand for a value.
    pub fn is(self, value: impl Display) -> Self {
        self.given(value.to_string(), value.to_string())
    }

    /// With a text.
    pub fn says(self, text: impl Display) -> Self {
        self.each(&[text.to_string()])
    }

    /// Given once for each of the `texts`.
    pub fn each(self, texts: &[String]) -> Self {
        let in_code = texts.iter().map(|text| literal(text)).collect::<Vec<_>>().join(", ");
        let in_code = if texts.len() == 1 { in_code } else { format!("[{in_code}]") };
        Self { value: Value::Given(texts.iter().map(|text| shell_word(text)).collect(), in_code), ..self }
    }

    /// With several numbers.
    pub fn list(self, numbers: &[f64]) -> Self {
        let words: Vec<String> = numbers.iter().map(f64::to_string).collect();
        self.given(words.join(","), format!("[{}]", words.join(", ")))
    }

    /// With the two ends of a range.
    pub fn range(self, low: f64, high: f64) -> Self {
        self.given(format!("{low}:{high}"), format!("({low}, {high})"))
    }

    /// Shows this flag in a shell and in Python. In Rust, shows the boolean `field` with the value `truth` instead.
    pub fn or_in_rust(self, field: &'static str, truth: bool) -> Self {
        if FrontEnd::current() == FrontEnd::Rust { Self::new(field).switched(truth) } else { self }
    }

    /// As a switch that is on or off.
    pub fn switched(self, is_on: bool) -> Self {
        Self { value: Value::Switch(is_on), ..self }
    }

    fn in_shell(&self) -> String {
        let name = self.name.to_lowercase().replace('_', "-");
        let flag = if name == "output" { "-o".into() } else { format!("--{name}") };
        match &self.value {
            Value::Open | Value::Switch(true) => flag,
            Value::Switch(false) => format!("--no-{name}"),
            Value::Given(words, _) => words.iter().map(|word| format!("{flag} {word}")).collect::<Vec<_>>().join(" "),
        }
    }
}

impl Display for Flag {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let name = self.name.to_lowercase();
        let field = self.rust.unwrap_or(&name);
        match (FrontEnd::current(), &self.value) {
            (FrontEnd::Shell, _) => f.write_str(&self.in_shell()),
            (FrontEnd::Python, Value::Open) => write!(f, "{name}=..."),
            (FrontEnd::Python, Value::Switch(is_on)) => write!(f, "{}{name}=True", if *is_on { "" } else { "no_" }),
            (FrontEnd::Python, Value::Given(_, value)) => write!(f, "{name}={value}"),
            (FrontEnd::Rust, Value::Switch(is_on)) if self.rust.is_none() => write!(f, "`{field}` = {is_on}"),
            (FrontEnd::Rust, Value::Given(_, value)) => write!(f, "`{field}` = {value}"),
            (FrontEnd::Rust, _) => write!(f, "`{field}`"),
        }
    }
}

/// Several options, to be given together.
pub fn together(flags: &[Flag]) -> String {
    flags.iter().map(Flag::to_string).collect::<Vec<_>>().join(if FrontEnd::current() == FrontEnd::Shell {
        " "
    } else {
        ", "
    })
}

/// A subcommand, with its input and its options if they matter.
#[derive(Clone, Debug)]
pub struct Command {
    name: &'static str,
    rust: &'static str,
    input: Option<String>,
    flags: Vec<Flag>,
}

#[allow(clippy::return_self_not_must_use, reason = "a command is only ever made to be shown")]
impl Command {
    /// On this file.
    pub fn on(self, input: impl Display) -> Self {
        Self { input: Some(input.to_string()), ..self }
    }

    /// With these options.
    pub fn with(self, flags: impl Into<Vec<Flag>>) -> Self {
        Self { flags: flags.into(), ..self }
    }

    /// As a shell takes it.
    pub fn in_shell(&self) -> String {
        let words = self.input.iter().map(|input| shell_word(input)).chain(self.flags.iter().map(Flag::in_shell));
        words.fold(format!("facil {}", self.name.to_lowercase()), |line, word| format!("{line} {word}"))
    }
}

impl Display for Command {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let name = self.name.to_lowercase();
        let input = self.input.as_deref().map(literal);
        let flags = || self.flags.iter().map(Flag::to_string);
        match FrontEnd::current() {
            FrontEnd::Shell => write!(f, "`{}`", self.in_shell()),
            FrontEnd::Python if input.is_none() && self.flags.is_empty() => write!(f, "`facil.{name}`"),
            FrontEnd::Python => {
                let input = input.or((name != "simulate").then(|| "...".into()));
                write!(f, "`facil.{name}({})`", input.into_iter().chain(flags()).collect::<Vec<_>>().join(", "))
            }
            FrontEnd::Rust => {
                write!(f, "`{}`{}", self.rust, input.map_or(String::new(), |input| format!(" on {input}")))?;
                if self.flags.is_empty() { Ok(()) } else { write!(f, " with {}", together(&self.flags)) }
            }
        }
    }
}
