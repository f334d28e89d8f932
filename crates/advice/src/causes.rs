//! One warning for each cause, however many state points and curves share it.

use std::fmt::Display;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hash};

/// A warning names at most so many cases, and counts the rest.
const MAX_NAMED: usize = 40;

#[derive(Clone, Debug)]
struct Cause {
    key: u64,
    /// The place of its warning in the list.
    line: usize,
    /// The warning for its first case.
    text: String,
    /// Each case's place, such as a state point, and its subject, such as a column.
    cases: Vec<(String, String)>,
    /// The number of further cases, and the latest of them, which may be reported again.
    unnamed: usize,
    latest: Option<(String, String)>,
}

impl Cause {
    /// The other cases of a `subject`, each by what tells it from the first case of all.
    fn others(&self, subject: &str) -> Option<String> {
        let first: Vec<&str> = self.cases[0].0.split(", ").collect();
        let apart = |place: &str| place.split(", ").filter(|part| !first.contains(part)).collect::<Vec<_>>().join(" ");
        let places = self.cases[1..].iter().filter(|case| case.1 == subject).map(|case| apart(&case.0));
        let (here, elsewhere): (Vec<String>, Vec<String>) = places.partition(String::is_empty);
        let words = match (here.is_empty(), elsewhere.is_empty()) {
            (true, true) => return None,
            (false, true) => subject.into(),
            (true, false) => format!("{subject} at {}", elsewhere.join(", ")),
            (false, false) => format!("{subject} here and at {}", elsewhere.join(", ")),
        };
        Some(words.trim().into())
    }

    fn warning(&self) -> String {
        let (place, subject) = &self.cases[0];
        let mut subjects: Vec<&str> = self.cases.iter().map(|case| case.1.as_str()).collect();
        subjects.sort_unstable();
        subjects.dedup();
        let mut others: Vec<String> = subjects.into_iter().filter_map(|subject| self.others(subject)).collect();
        others.extend((self.unnamed > 0).then(|| format!("and {} more", self.unnamed)));
        match (place.is_empty(), others.join("; ")) {
            (true, others) if others.is_empty() => self.text.clone(),
            (false, others) if others.is_empty() => format!("{place}: {}", self.text),
            (true, others) => format!("{subject} (and likewise {others}): {}", self.text),
            (false, others) => format!("{place} (and likewise {others}): {}", self.text),
        }
    }
}

/// The causes of the warnings in one list. A cause's first case is given in full, and the others are named.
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
        let key = BuildHasherDefault::<DefaultHasher>::default().hash_one(cause);
        let known = self.0.iter().position(|cause| cause.key == key).unwrap_or_else(|| {
            self.0.push(Cause {
                key,
                line: warnings.len(),
                text: text.into(),
                cases: Vec::new(),
                unnamed: 0,
                latest: None,
            });
            warnings.push(String::new());
            self.0.len() - 1
        });
        let cause = &mut self.0[known];
        let case = (place.to_string(), subject.to_owned());
        if cause.cases.contains(&case) || cause.latest.as_ref() == Some(&case) {
            return;
        } else if cause.cases.len() < MAX_NAMED {
            cause.cases.push(case);
        } else {
            cause.unnamed += 1;
            cause.latest = Some(case);
        }
        warnings[cause.line] = cause.warning();
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn cases_of_one_cause_share_a_warning_that_names_them() {
        let mut causes = super::Causes::default();
        let mut warnings = vec!["earlier".to_owned()];
        for (beta_j, subject, end) in [(1, "cb", 0.2), (1, "fs", 0.3), (2, "cb", 0.5), (2, "cb", 0.5), (3, "fs", 0.7)] {
            causes.warn(
                &mut warnings,
                format!("size 9, beta_j {beta_j}"),
                subject,
                &format!("{subject} ends at {end}"),
            );
        }
        causes.warn(&mut warnings, "", "cb", "cb rings");
        let shared = "size 9, beta_j 1 (and likewise cb at beta_j 2; fs here and at beta_j 3): cb ends at 0.2";
        assert_eq!(warnings, ["earlier", shared, "cb rings"]);

        for replica in 0..99 {
            causes.warn(&mut warnings, format!("replica {replica}"), "", "it is empty");
        }
        assert!(warnings[3].ends_with(", replica 39; and 59 more): it is empty"), "{}", warnings[3]);
    }
}
