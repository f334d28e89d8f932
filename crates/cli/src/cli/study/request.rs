//! What Make asks.

use std::collections::HashMap;

use crate::cli::arguments::number;
use crate::{Error, Result};

/// What Make remembers of a run, and hands back when another run starts from it.
#[derive(Clone, Copy)]
pub struct Lineage {
    /// 1, and one more for each run before it that Make has to simulate.
    pub generation: usize,
    /// A checksum that is equal for runs of one state point.
    pub model: u32,
    /// A checksum of the flag that ends it.
    pub end: u32,
}

impl Lineage {
    /// The generation is a tally, such as IIII, which sorts as text.
    pub fn written(self) -> String {
        format!("{} {} {}", "I".repeat(self.generation), self.model, self.end)
    }

    fn read(text: &str) -> Option<Self> {
        let mut words = text.split(' ');
        Some(Self {
            generation: words.next()?.len(),
            model: words.next()?.parse().ok()?,
            end: words.next()?.parse().ok()?,
        })
    }
}

/// It comes as lines, each of which is the name of a field, a space and the value.
#[derive(Default)]
pub struct Request {
    /// Where the traces are, with a slash at the end.
    pub folder: String,
    /// The digits that go before those of a seed.
    pub seed: String,
    /// The factor on the replicas.
    pub stats: f64,
    /// The name of the study that asks, if one does.
    pub study: Option<String>,
    /// Flags for all lines.
    pub shared: String,
    /// Each line's flags come after the shared ones, and give a run for every combination of their values.
    pub lines: Vec<String>,
    /// Flags that stay as they are written, and win over the others.
    pub own: String,
    /// By their traces, the runs among those flags that Make already knows.
    pub known: HashMap<String, Lineage>,
}

impl Request {
    pub fn read(text: &str) -> Result<Self> {
        let mut request = Self::default();
        for line in text.lines() {
            let (field, value) = line.split_once(' ').unwrap_or((line, ""));
            match field {
                "folder" => request.folder = value.into(),
                "seed" => request.seed = value.into(),
                "stats" => {
                    let stats = number(value).ok().filter(|&stats| stats > 0.0);
                    request.stats = stats
                        .ok_or_else(|| Error::Request(format!("STATS is {value}, but must be a number above 0")))?;
                }
                "study" => request.study = Some(value.to_owned()).filter(|name| !name.is_empty()),
                "shared" => request.shared = value.into(),
                "line" => request.lines.push(value.into()),
                "own" => request.own = value.into(),
                "known" => {
                    if let Some((trace, lineage)) = value.split_once(' ') {
                        request.known.extend(Lineage::read(lineage).map(|lineage| (trace.into(), lineage)));
                    }
                }
                "" => {}
                _ => {
                    return Err(Error::Request(format!(
                        "this facil is older than the rules, and does not know their {field}"
                    )));
                }
            }
        }
        Ok(request)
    }
}
