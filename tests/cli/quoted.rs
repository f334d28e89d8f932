//! The numbers that the README and the tutorial quote for their own commands.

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

    /// The first line of code that has these `words`.
    fn command(&self, words: &str) -> &str {
        self.0.lines().find(|line| line.starts_with("facil ") && line.contains(words)).unwrap()
    }
}

#[test]
fn the_first_run_of_the_readme_gives_its_time() {
    let readme = Page::read("README.md");
    let times = Folder::new().quietly(readme.command("| facil fit"));
    close(times.one("tau_b"), readme.after("τ_b near "), 0.01);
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
    close(decades, readme.after("follows τ_b for "), 0.01);
    assert!(stored("gillespie", readme.after("master equation to βJ = ")) > 0.0);
}

#[test]
fn the_tutorial_gives_its_numbers() {
    let tutorial = Page::read("docs/tutorial.md");
    let folder = Folder::new();
    for words in ["-o cold.trace", "-o hot.trace", "-o curves.csv"] {
        folder.run(tutorial.command(words));
    }
    close(folder.info("cold.trace")["events"].as_f64().unwrap(), tutorial.after("cold one has about "), 0.01);
    let times = folder.quietly(tutorial.command("facil fit"));
    close(times.column("tau_b")[1], tutorial.after("that is near "), 0.01);
    close(times.column("stretch_b")[1], tutorial.after("exponent a, near "), 0.03);
    let curves = tutorial.command("chi4_persistence").split('|').next().unwrap();
    let peak = |beta_j| {
        folder
            .table(&format!("{curves} --where beta_j={beta_j}"))
            .column("chi4_persistence")
            .into_iter()
            .fold(0.0, f64::max)
    };
    let ratio = peak(3) / peak(1);
    let least = tutorial.after("cold peak is over ");
    assert!((least..2.0 * least).contains(&ratio), "{ratio}");
}
