//! The name of a run's trace. **Names are frozen**: another name for the same run would simulate it again.
//!
//! A name spells out the flags, as `size@8_kappa@1over2_beta-j@1_replicas@6_seed@199` does. Where it cannot do so in full, it
//! ends in their checksum. A trace that an earlier release stored under another name keeps that name.

use std::collections::{BTreeSet, HashSet};
use std::fmt::Write;
use std::fs::File;
use std::rc::Rc;

use super::flags::Flag;
use super::inputs::{Input, checksum, checksum_of};
use super::words::has_only;
use crate::Run;

/// A file system allows 255 bytes, and a name must leave room for its endings.
const LONGEST: usize = 200;
/// A checksum has up to ten digits, and a mark before them.
const CHECKSUM_LENGTH: usize = 11;

/// One flag of one run.
#[derive(Clone)]
pub struct Part {
    pub flag: Flag,
    /// What its values stand for, if it names inputs.
    pub inputs: Vec<Rc<Input>>,
}

impl Part {
    pub fn is(&self, name: &str) -> bool {
        self.flag.name == name
    }

    /// Its values with a space before each, and with identities in place of files.
    pub fn spelt_values(&self) -> String {
        let mut text = String::new();
        for (place, value) in self.flag.values.iter().enumerate() {
            text += " ";
            text += self.inputs.get(place).map_or(value, |input| &input.identity);
        }
        text
    }
}

/// The flags of one run, in the order of its command.
#[derive(Clone)]
pub struct Description {
    pub parts: Vec<Part>,
    pub is_of_study: bool,
}

/// Flags with their values as one word.
fn encode(flags: &str) -> String {
    flags.trim_start_matches(" --").replace(" --", "_").replace(' ', "@").replace('/', "over").replace(':', "~")
}

impl Description {
    pub fn part(&self, name: &str) -> Option<&Part> {
        self.parts.iter().find(|part| part.is(name))
    }

    /// The trace that it starts from, or the first of several.
    pub fn parent(&self) -> Option<&Input> {
        self.part("start")?.inputs.first().map(Rc::as_ref).filter(|input| input.is_trace)
    }

    /// Whether a `part` is a study's `--dynamics published`, which is the default. Names leave it out, except those of branches,
    /// which would otherwise take their parent's dynamics.
    pub fn is_usual(&self, part: &Part) -> bool {
        self.is_of_study && !part.flag.is_own && part.is("dynamics") && part.flag.values == ["published"]
    }

    /// Its name, in which `threads` stands for any value of `--threads`. Since release 0.5 that flag is left out.
    fn name(&self, threads: Option<&str>) -> String {
        let mut spelt = String::new();
        let mut exact = String::new();
        let mut add = |name: &str, spelt_values: &str, exact_values: &str| {
            let _ = write!(spelt, " --{name}{spelt_values}");
            let _ = write!(exact, " --{name}{exact_values}");
        };
        let mut threads = threads.map(|count| format!(" {count}"));
        for part in self.parts.iter().filter(|part| !self.is_usual(part) || self.parent().is_some()) {
            if part.is("threads") {
                if let Some(count) = threads.take() {
                    add("threads", &count, &count);
                }
                continue;
            }
            let values = part.spelt_values();
            add(
                &part.flag.name,
                &values,
                &if part.flag.names_input { values.clone() } else { part.flag.quoted_values() },
            );
        }
        if let Some(count) = threads {
            add("threads", &count, &count);
        }
        let name = encode(&spelt);
        if has_only(&spelt, "-.,+^:/ ") && !spelt.contains("over") && name.len() <= LONGEST {
            return name;
        }
        let harmless =
            |byte: u8| if byte.is_ascii_alphanumeric() || b"-.,+@_~".contains(&byte) { char::from(byte) } else { '-' };
        let start: String = name.bytes().take(LONGEST - CHECKSUM_LENGTH).map(harmless).collect();
        format!("{start}_{}", checksum(&exact))
    }

    /// Its name in release 0.3. That named a file by its bytes, gave a branch its parent's size, κ and replicas, and had no limit.
    fn name_in_third_release(&self) -> Option<String> {
        let of_parent = |fact: fn(&Run) -> String| {
            let (first, others) = self.parent()?.runs.split_first()?;
            others.iter().all(|run| fact(run) == fact(first)).then(|| fact(first))
        };
        let lead = |name: &str, fact: fn(&Run) -> String| match self.part(name) {
            Some(part) => Some(part.flag.values.join(" ")),
            None => of_parent(fact),
        };
        let mut spelt = format!(
            " --size {} --kappa {} --beta-j {} --replicas {}",
            lead("size", |run| run.parameters.size.to_string())?,
            lead("kappa", |run| if run.parameters.kappa == 0.5 {
                "1/2".into()
            } else {
                format!("{:?}", run.parameters.kappa)
            })?,
            self.part("beta-j")?.flag.values.join(" "),
            lead("replicas", |run| run.replicas.to_string())?
        );
        let inherits_published =
            self.parent().is_none() || of_parent(|run| run.parameters.dynamics.to_string())? == "published";
        for part in self.parts.iter().skip_while(|part| !part.is("seed")) {
            if self.is_usual(part) && inherits_published {
                continue;
            }
            let values = match (&part.inputs[..], &part.flag.values[..]) {
                ([input], [path]) if input.is_trace => format!(" file{}", File::open(path).and_then(checksum_of).ok()?),
                _ => part.spelt_values(),
            };
            let _ = write!(spelt, " --{}{values}", part.flag.name);
        }
        Some(encode(&spelt))
    }
}

/// The runs that the folder of traces holds, whether finished or begun.
#[derive(Default)]
pub struct Stored {
    /// Their names, without any ending.
    names: HashSet<String>,
    /// The values of `--threads` in those names.
    threads: BTreeSet<String>,
    /// Whether one may be a branch of release 0.3. To name such a branch takes a checksum of its whole parent.
    may_have_old_branch: bool,
}

impl Stored {
    /// A folder that cannot be listed holds none.
    pub fn list(folder: &str) -> Self {
        let mut stored = Self::default();
        for entry in std::fs::read_dir(folder).into_iter().flatten().flatten() {
            let file = entry.file_name();
            let Some((name, _)) = file.to_str().and_then(|file| file.rsplit_once(".trace")) else { continue };
            if let Some((_, rest)) = name.split_once("_threads@") {
                stored.threads.insert(rest.chars().take_while(char::is_ascii_digit).collect());
            }
            stored.may_have_old_branch |= name.contains("_start@file");
            stored.names.insert(name.into());
        }
        stored
    }

    pub fn has(&self, name: &str) -> bool {
        self.names.contains(name)
    }

    /// The name under which a `run` is stored, or else is going to be.
    pub fn name_of(&self, run: &Description) -> String {
        let name = run.name(None);
        if self.names.is_empty() || self.has(&name) {
            return name;
        }
        let threads = run.part("threads").into_iter().flat_map(|part| &part.flag.values).chain(&self.threads);
        let mut earlier: Vec<String> = threads.map(|count| run.name(Some(count))).collect();
        if run.parent().is_none() || self.may_have_old_branch {
            earlier.extend(run.name_in_third_release());
        }
        earlier.into_iter().find(|earlier| self.has(earlier)).unwrap_or(name)
    }
}
