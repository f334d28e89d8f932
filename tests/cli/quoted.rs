//! The numbers that the README quotes from stored results.

use crate::support::{Folder, close, project};

struct Page(String);

impl Page {
    fn read(name: &str) -> Self {
        Self(std::fs::read_to_string(project(name)).unwrap())
    }

    /// The number that follows these `words`. Its digits may be in groups.
    fn after(&self, words: &str) -> f64 {
        let text = self.0.replace('\n', " ");
        let rest = text.split_once(words).unwrap_or_else(|| panic!("the page no longer says {words:?}")).1;
        let digits: String = rest.chars().take_while(|c| c.is_ascii_digit() || " .".contains(*c)).collect();
        digits.replace(' ', "").trim_end_matches('.').parse().unwrap()
    }
}

#[test]
fn the_readme_quotes_the_stored_frontier() {
    let readme = Page::read("README.md");
    let folder = Folder::new();
    let stored = |dynamics: &str, beta_j: f64| {
        let point = format!("--where dynamics={dynamics} --where beta_j={beta_j} --where start=empty");
        let times = folder.table(&format!("facil table $DATA/frontier.csv {point}")).column("tau_b");
        times[times.len() - 1]
    };
    close(stored("published", 3.0) / stored("gillespie", 3.0), readme.after("τ_b is about "), 0.05);
    let paper = folder.table("facil table $DATA/published/fig6.csv --where kappa=1/2").column("tau_b");
    let decades = (stored("published", 6.0) / paper.into_iter().fold(0.0, f64::max)).log10();
    close(decades, readme.after("a τ_b that is "), 0.01);
    assert!(stored("gillespie", readme.after("it reaches βJ = ")) > 0.0);
}

#[test]
fn the_readme_counts_the_verdicts() {
    let (readme, verdicts) = (Page::read("README.md"), Page::read("docs/reproduced.md"));
    let count = |verdict: &str| verdicts.0.matches(&format!("| **{verdict}** |")).count() as f64;
    assert_eq!(readme.after("(docs/reproduced.md), "), count("holds"));
    assert_eq!(readme.after(" hold, "), count("does not hold"));
    assert_eq!(readme.after(" do not, and "), count("undecided"));
}
