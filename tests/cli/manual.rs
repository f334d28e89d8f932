//! Every block of the manual runs, and every command and link in its prose exists.
//!
//! A block of text shows what the shell block before it prints. Blocks of Python and Rust run in `tests/package` and as
//! doc tests, and `make.rs` runs those of Make. Lines that install or build run in `tests/source`.

use std::path::{Path, PathBuf};

use rayon::prelude::*;

use crate::support::{Folder, MAKE, effort, has_new_make, project};

/// `make` only plans here, as its targets have tests of their own.
const TOOLS: &str = r#"ln -s "$DATA" data; pip() { :; }; cargo() { :; }; python3() { :; }; source() { :; }
make() { [[ $("$gnu" --version) == "GNU Make 3"* ]] || "$gnu" -n -C "$DATA/.." "$@" > /dev/null; }"#;

/// The files that `tables.md` takes its reader to have.
const OWN_FILES: &str = r#"
curve() { awk -v form="$1" -v tau="$2" 'BEGIN { for (t = 0.01; t < 200; t *= 1.3) printf form "\n", t, exp(-t / tau) }'; }
line() { awk -v form="$1" 'BEGIN { for (t = 1; t < 999; t = int(t * 1.3) + 1) printf form "\n", t, 3 * t }'; }
{ echo lag,C6; curve %g,%g 2; } > mine.csv
line '%g %g' > msd.xvg
{ echo t k fs; curve '%g 7 %g' 2; curve '%g 9 %g' 1; } > scattering.dat
{ echo t,cb; curve %g,%g 1; } > warm.csv
{ echo t,cb; curve %g,%g 9; } > cold.csv
for i in 1 2; do { echo timestep tmarkov Cb Fsk MSD Pt N threshold; curve '1 %g %g 1 0.5 1 1' $i | awk '{ $3 = $3 " " $3 } 1'; } > replica-$i.log; done
{ printf '# Time-averaged data for fix 1\n# TimeStep Number-of-rows\n# Row c_msd\n'; line '%g 4\n1 0\n2 0\n3 0\n4 %g'; } > msd.out
"#;

fn pages() -> Vec<(PathBuf, String)> {
    let folders = ["", "docs", "docs/studies", "docs/reference", "data"];
    let files = folders.into_iter().flat_map(|folder| std::fs::read_dir(project(folder)).unwrap());
    let paths = files.map(|file| file.unwrap().path()).filter(|path| path.extension().is_some_and(|end| end == "md"));
    paths.map(|path| (path.clone(), std::fs::read_to_string(path).unwrap())).collect()
}

/// The language and the code of each block.
fn blocks(page: &str) -> impl Iterator<Item = (&str, &str)> {
    page.split("```").skip(1).step_by(2).map(|block| block.split_once('\n').unwrap())
}

fn prose(page: &str) -> String {
    page.split("```").step_by(2).collect()
}

/// Runs the shell blocks of a page in one folder. Returns each warning that the text after its block does not mention, and
/// each block of text that differs from what was printed.
fn faults_of_a_run(path: &Path, page: &str) -> Vec<String> {
    const BREAK: &str = "next block\n";
    let codes = blocks(page).map(|(language, code)| if language == "sh" { code } else { "" });
    let script = codes.collect::<Vec<_>>().join(&format!("printf '{BREAK}'; printf '{BREAK}' >&2\n"));
    let files = if path.ends_with("tables.md") { OWN_FILES } else { "" };
    let (outputs, messages) = Folder::new().both(&format!("{MAKE}; {TOOLS}\n{files}\n{script}"));

    let mut faults = Vec::new();
    for (message, text_after) in messages.split(BREAK).zip(page.split("```").skip(2).step_by(2)) {
        let rest_of_section = text_after.split("\n#").next().unwrap();
        if message.contains("warning") && !rest_of_section.contains("warn") {
            faults.push(format!("{} does not mention {message}", path.display()));
        }
    }
    for (output, (language, shown)) in outputs.split(BREAK).zip(blocks(page).skip(1)) {
        if language == "text" && output != shown {
            faults.push(format!("{} shows\n{shown}but its commands print\n{output}", path.display()));
        }
    }
    faults
}

#[test]
fn the_shell_blocks_of_each_page_print_and_warn_as_the_page_says() {
    let is_slow = |path: &Path| {
        path.parent().unwrap().ends_with("studies")
            || ["analysis.md", "observables.md", "space.md"].iter().any(|name| path.ends_with(name))
    };
    let mut pages = pages();
    pages.retain(|(path, page)| page.contains("```sh") && effort(!is_slow(path), true));
    assert!(pages.len() > effort(10, 20), "only {} pages have commands", pages.len());
    let faults: Vec<String> = pages.par_iter().flat_map(|(path, page)| faults_of_a_run(path, page)).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn every_block_is_of_a_kind_that_runs() {
    for (path, page) in pages() {
        for (language, _) in blocks(&page) {
            let is_run = match language {
                "rust" | "toml" => path.ends_with("rust.md"),
                "make" => path.ends_with("studies.md"),
                _ => ["sh", "python", "text"].contains(&language),
            };
            assert!(is_run, "{}: nothing runs a block of {language:?}", path.display());
        }
        assert!(!prose(&page).contains("\n\n    "), "{}: an indented block would not be run", path.display());
    }
}

#[test]
fn commands_in_prose_exist() {
    let folder = Folder::new();
    let manual = folder.run("facil man").replace("\\-", "-") + "--threads --version --help";
    let mut targets = std::collections::BTreeSet::new();
    for (path, page) in pages() {
        for code in prose(&page).split('`').skip(1).step_by(2) {
            let words: Vec<&str> = code.split_whitespace().collect();
            match words[..] {
                ["make", ref rest @ ..] => {
                    let is_target = |word: &&&str| {
                        !word.starts_with('-') && word.chars().all(|c| c.is_ascii_lowercase() || c == '-')
                    };
                    targets.extend(rest.iter().filter(is_target).map(ToString::to_string));
                }
                ["facil", name, ..] if name.starts_with(char::is_lowercase) => {
                    folder.run(&format!("facil {name} -h"));
                }
                _ => {}
            }
            let is_ours = words.first().is_some_and(|word| word.starts_with("--") || *word == "facil");
            let flags = words.iter().filter(|word| is_ours && word.starts_with("--") && !word.contains('='));
            for flag in flags.filter(|&&flag| flag != "--release") {
                assert!(manual.contains(flag), "{}: there is no {flag}", path.display());
            }
        }
    }
    if !has_new_make() {
        return;
    }
    let rules = folder.run(&format!("{MAKE}; make -pn -C \"$DATA/..\" clean"));
    for target in targets.iter().filter(|target| !["mine", "quench"].contains(&target.as_str())) {
        assert!(rules.contains(&format!("\n{target}:")), "there is no make {target}");
    }
}

#[test]
fn links_and_pictures_lead_somewhere() {
    let anchor = |heading: &str| {
        let words = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
        words.replace(|c: char| !c.is_alphanumeric() && !"-_".contains(c), "")
    };
    for (path, page) in pages() {
        let text = prose(&page).replace("src=\"", "](");
        let targets = text.split("](").skip(1).map(|rest| rest.split([')', '"']).next().unwrap());
        for target in targets.filter(|target| !target.starts_with("https://")) {
            let (file, section) = target.split_once('#').unwrap_or((target, ""));
            let file = if file.is_empty() { path.clone() } else { path.parent().unwrap().join(file) };
            let has_section = || std::fs::read_to_string(&file).unwrap().lines().any(|line| anchor(line) == section);
            assert!(file.exists() && (section.is_empty() || has_section()), "{}: {target}", path.display());
        }
    }
}
