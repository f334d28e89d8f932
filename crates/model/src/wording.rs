//! The words of the labels `start`, `barriers` and `chain`. They are written and taken apart here, and nowhere else.
//!
//! **The wording is frozen.** Traces store labels, runs are pooled and resumed only if theirs are equal, and the label `start`
//! is hashed into the seed. Other words would change the events of released runs.
//!
//! | Label | Example |
//! |---|---|
//! | a start from equilibrium | `equilibrium` |
//! | a table | `table 1a2b3c4d` |
//! | a branch | `t=5 at beta_j=2`, or for a branch of that, `t=9 at beta_j=3 from t=5 at beta_j=2` |
//! | a branch from a run's end | `20 events at beta_j=2`, or `uneven ends (1a2b3c4d) at beta_j=2` |
//! | all replicas from one | `t=5 of replica 3 (1a2b3c4d) at beta_j=2` |
//! | a chain | `beta_j 1 to 3`, or `beta_j 1 to 3 in 5 steps (1a2b3c4d)` |

use std::fmt;

use crate::label::{CUT, EQUILIBRIUM, Fingerprint, Label, label};

const TABLE: &str = "table";
const CHAIN: &str = "beta_j";
/// Between a moment and the settings of the run that it is a moment of.
const AT: &str = " at ";
/// Between a run and what it started from.
const FROM: &str = " from ";

/// What a label's text stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LabelKind {
    /// A start from equilibrium.
    Equilibrium,
    /// A table of orientations or barriers.
    Table,
    /// A moment of another run.
    Branch,
    /// A chain of temperatures.
    Chain,
    /// A default, or a word that facil does not write.
    Other,
}

impl LabelKind {
    /// That of this `text`.
    pub fn of(text: &str) -> Self {
        match text.split_once(' ') {
            Some((TABLE, _)) => Self::Table,
            Some((CHAIN, _)) => Self::Chain,
            _ if text == EQUILIBRIUM.as_str() => Self::Equilibrium,
            _ if Ancestry::parse(text).branchings() > 0 => Self::Branch,
            _ => Self::Other,
        }
    }
}

/// When a branch leaves its parent.
#[derive(Clone, Copy, Debug)]
pub enum Moment {
    /// At this time.
    Time(f64),
    /// After so many events.
    Events(u64),
    /// Where each replica happened to end.
    Uneven(Fingerprint),
}

impl fmt::Display for Moment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Time(time) => write!(f, "t={time}"),
            Self::Events(count) => write!(f, "{count} events"),
            Self::Uneven(ends) => write!(f, "uneven ends ({ends})"),
        }
    }
}

/// Where a branch leaves its parent.
#[derive(Clone, Copy, Debug)]
pub struct Departure {
    /// When.
    pub moment: Moment,
    /// If every replica starts from the same one: its index, and the fingerprint of its state.
    pub replica: Option<(u32, Fingerprint)>,
}

impl fmt::Display for Departure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.replica {
            Some((index, state)) => write!(f, "{} of replica {index} ({state})", self.moment),
            None => self.moment.fmt(f),
        }
    }
}

/// One generation of a label `start`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Ancestor {
    /// A run that was branched from.
    Run {
        /// When, such as `t=5`.
        moment: String,
        /// The words of its settings, such as `beta_j=2`.
        settings: Vec<String>,
    },
    /// What the earliest run started from, such as `equilibrium` or a table.
    Origin(String),
}

/// The word of one setting of an [`Ancestor::Run`].
pub(crate) fn setting_word(name: &str, value: impl fmt::Display) -> String {
    format!("{name}={value}")
}

/// The name and the value in such a `word`.
pub fn split_setting(word: &str) -> Option<(&str, &str)> {
    word.split_once('=')
}

/// A label `start` in its parts: the parent, then what that started from, and so on. Its text is the label's again.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Ancestry(pub Vec<Ancestor>);

impl Ancestry {
    /// Takes any `text` apart. One that names no run is a single origin.
    pub fn parse(text: &str) -> Self {
        let ancestor = |part: &str| match part.split_once(AT) {
            Some((moment, settings)) => {
                Ancestor::Run { moment: moment.into(), settings: settings.split(' ').map(String::from).collect() }
            }
            None => Ancestor::Origin(part.into()),
        };
        Self(text.split(FROM).map(ancestor).collect())
    }

    /// How many runs it names.
    pub fn branchings(&self) -> usize {
        self.0.iter().filter(|ancestor| matches!(ancestor, Ancestor::Run { .. })).count()
    }

    /// Whether its parent has a βJ, as each that facil names does.
    pub fn names_temperature(&self) -> bool {
        matches!(self.0.first(), Some(Ancestor::Run { settings, .. }) if settings.iter().any(|word| word.starts_with("beta_j")))
    }

    /// Whether the label was too long to be kept whole, so that it may have lost some ancestors.
    pub fn is_cut(&self) -> bool {
        self.to_string().contains(CUT)
    }
}

impl fmt::Display for Ancestry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = |ancestor: &Ancestor| match ancestor {
            Ancestor::Run { moment, settings } => format!("{moment}{AT}{}", settings.join(" ")),
            Ancestor::Origin(text) => text.clone(),
        };
        f.write_str(&self.0.iter().map(text).collect::<Vec<_>>().join(FROM))
    }
}

/// The label of a table of orientations or barriers, given the `words` of its values.
pub fn table_label(words: Vec<u64>) -> Label {
    label(&format!("{TABLE} {}", Fingerprint::of(words.into_iter().flat_map(u64::to_le_bytes))))
}

/// The label of a chain through these values of βJ. It gives those at which the chain starts, turns and ends, and a
/// fingerprint stands for those in between.
pub(crate) fn chain_label(steps: &[f64]) -> Label {
    let mut distinct = steps.to_vec();
    distinct.dedup();
    let rises = |place: usize| distinct[place] > distinct[place - 1];
    let is_corner = |&place: &usize| place == 0 || place + 1 == distinct.len() || rises(place) != rises(place + 1);
    let corners: Vec<String> = (0..distinct.len()).filter(is_corner).map(|place| distinct[place].to_string()).collect();
    let all = Fingerprint::of(steps.iter().flat_map(|step| step.to_le_bytes()));
    let rest = if corners.len() < steps.len() { format!(" in {} steps ({all})", steps.len()) } else { String::new() };
    label(&format!("{CHAIN} {}{rest}", corners.join(" to ")))
}

/// A `text` that holds labels, for people to read: without the eight digits that stand for a table, or for a chain's steps.
pub fn without_fingerprints(text: &str) -> String {
    let is_fingerprint = |word: &str| word.len() == 8 && word.bytes().all(|digit| digit.is_ascii_hexdigit());
    let mut words: Vec<&str> = Vec::new();
    for word in text.split(' ') {
        if words.last() == Some(&TABLE) && is_fingerprint(word) {
            words.insert(words.len() - 1, "a");
        } else if !word.strip_prefix('(').and_then(|word| word.strip_suffix(')')).is_some_and(is_fingerprint) {
            words.push(word);
        }
    }
    words.join(" ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_start_is_written_as_it_was_read() {
        let twice = "t=9 at beta_j=3 kappa=0 from 20 events at beta_j=2 from table 1a2b3c4d";
        for (text, branchings) in [("empty", 0), ("t=5 at beta_j=2 from equilibrium", 1), (twice, 2)] {
            let ancestry = Ancestry::parse(text);
            assert_eq!((ancestry.to_string().as_str(), ancestry.branchings()), (text, branchings));
        }
    }

    #[test]
    fn each_label_is_read_as_its_own_kind() {
        assert_eq!(LabelKind::of(table_label(vec![1]).as_str()), LabelKind::Table);
        let chain = chain_label(&[1.0, 2.0, 3.0, 1.0]).as_str();
        assert_eq!(LabelKind::of(chain), LabelKind::Chain);
        assert_eq!(without_fingerprints(chain), "beta_j 1 to 3 to 1 in 4 steps");
        assert_eq!(["t=5 at beta_j=2", "my start"].map(LabelKind::of), [LabelKind::Branch, LabelKind::Other]);
    }
}
