//! One warning for each cause, however many state points and curves share it.
//!
//! A *case* of a cause has a *place*, such as a state point, and a *subject*, such as a column. The warning gives the cause
//! as it was worded for the first case. It then names the first few places in brackets, and counts the rest.

use std::collections::HashSet;
use std::fmt::Display;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hash};

/// A warning names so many places. More would bury its cause.
const NAMED_PLACES: usize = 3;

#[derive(Clone, Debug)]
struct Place {
    name: String,
    subjects: Vec<String>,
}

#[derive(Clone, Debug)]
struct Cause {
    key: u64,
    /// The index of its warning in the list.
    line: usize,
    /// The cause, as it was worded for the first case.
    text: String,
    named: Vec<Place>,
    /// The hash of each further place.
    counted: HashSet<u64>,
}

fn hash_of(value: impl Hash) -> u64 {
    BuildHasherDefault::<DefaultHasher>::default().hash_one(value)
}

/// The parts of a place's `name` that the `first` place lacks. If it lacks none, that is the whole name.
fn difference(name: &str, first: &str) -> String {
    let shared: Vec<&str> = first.split(", ").collect();
    let own: Vec<&str> = name.split(", ").filter(|part| !shared.contains(part)).collect();
    if own.is_empty() { name.into() } else { own.join(", ") }
}

impl Cause {
    fn add(&mut self, place: String, subject: &str) {
        if let Some(known) = self.named.iter_mut().find(|known| known.name == place) {
            if !known.subjects.iter().any(|known| known == subject) {
                known.subjects.push(subject.into());
            }
        } else if self.named.len() < NAMED_PLACES {
            self.named.push(Place { name: place, subjects: vec![subject.into()] });
        } else {
            self.counted.insert(hash_of(place));
        }
    }

    fn warning(&self) -> String {
        let first = &self.named[0];
        // The text names the first subject, so subjects are listed only if there are others.
        let lists_subjects = self.named.iter().any(|place| place.subjects != first.subjects[..1]);
        let mut cases = Vec::new();
        for (index, place) in self.named.iter().enumerate() {
            let mut words = Vec::new();
            if index == 1 {
                words.push("likewise".to_owned());
            }
            if lists_subjects {
                words.push(format!("for {}", place.subjects.join(" and ")));
            }
            if !place.name.is_empty() {
                words.push(format!("at {}", difference(&place.name, &first.name)));
            }
            cases.push(words.join(" "));
        }
        if !self.counted.is_empty() {
            cases.push(format!("and {} more cases", self.counted.len()));
        }
        let cases = cases.join("; ");
        if cases.is_empty() { self.text.clone() } else { format!("{} ({cases})", self.text) }
    }
}

/// The causes of the warnings in one list.
#[derive(Clone, Debug, Default)]
pub struct Causes(Vec<Cause>);

impl Causes {
    /// Adds a warning about the `subject` at a `place`, either of which may be empty. Warnings that differ only in those
    /// and in their numbers have one cause.
    pub fn warn(&mut self, warnings: &mut Vec<String>, place: impl Display, subject: &str, text: &str) {
        let wording = text.split(' ').filter(|word| *word != subject && !word.contains(|c: char| c.is_ascii_digit()));
        self.warn_of(wording.collect::<Vec<_>>(), warnings, place, subject, text);
    }

    /// The same for a `cause` whose warnings are worded in several ways.
    pub fn warn_of(
        &mut self,
        cause: impl Hash,
        warnings: &mut Vec<String>,
        place: impl Display,
        subject: &str,
        text: &str,
    ) {
        let key = hash_of(cause);
        let index = self.0.iter().position(|cause| cause.key == key).unwrap_or(self.0.len());
        if index == self.0.len() {
            let line = warnings.len();
            self.0.push(Cause { key, line, text: text.into(), named: Vec::new(), counted: HashSet::new() });
            warnings.push(String::new());
        }
        let cause = &mut self.0[index];
        cause.add(place.to_string(), subject);
        warnings[cause.line] = cause.warning();
    }
}

#[cfg(test)]
mod tests {
    use super::Causes;

    #[test]
    fn cases_of_one_cause_share_a_warning_that_names_them() {
        let mut causes = Causes::default();
        let mut warnings = vec!["earlier".to_owned()];
        for (beta_j, subject, end) in [(1, "cb", 0.2), (1, "fs", 0.3), (2, "cb", 0.5), (2, "cb", 0.5), (3, "fs", 0.7)] {
            let place = format!("size 9, beta_j {beta_j}");
            causes.warn(&mut warnings, place, subject, &format!("{subject} ends at {end}"));
        }
        causes.warn(&mut warnings, "", "cb", "cb rings");
        let shared =
            "cb ends at 0.2 (for cb and fs at size 9, beta_j 1; likewise for cb at beta_j 2; for fs at beta_j 3)";
        assert_eq!(warnings, ["earlier", shared, "cb rings"]);
    }

    #[test]
    fn places_past_the_third_are_counted_once_each() {
        let mut causes = Causes::default();
        let mut warnings = Vec::new();
        for group in (0..99).chain(0..99) {
            causes.warn(&mut warnings, format!("group {group}"), "", "it is empty");
        }
        assert_eq!(warnings, ["it is empty (at group 0; likewise at group 1; at group 2; and 96 more cases)"]);
    }
}
