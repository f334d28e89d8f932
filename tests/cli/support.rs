//! A folder to run shell commands in, and tables to read their output with.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use facil_model::Event;
use facil_table::{Reader, Table};
use facil_trace::{Archive, Problem};
use tempfile::TempDir;

pub const FACIL: &str = env!("CARGO_BIN_EXE_facil");

/// A test that waits for something gives up after this long. No machine is so busy, so only a hang takes it.
pub const HANG: std::time::Duration = std::time::Duration::from_mins(15);

pub fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(path)
}

/// A test's effort: `quick` under `make test`, and `soak` under `make soak`.
pub fn effort<T>(quick: T, soak: T) -> T {
    if std::env::var_os("FACIL_SOAK").is_some() { soak } else { quick }
}

/// Whether a test can go on. If not, it says `what` it leaves out, past the capture of its output.
#[allow(clippy::explicit_write, reason = "eprintln! is captured")]
pub fn can_test(is_possible: bool, what: &str) -> bool {
    if !is_possible {
        writeln!(std::io::stderr(), "left out: {what}").unwrap();
    }
    is_possible
}

/// Whether memory can be limited, and facil can tell how much is free.
pub const KNOWS_MEMORY: bool = cfg!(target_os = "linux");

/// The command that limits memory to so many kilobytes, where that can be done.
pub fn limit_memory(kilobytes: u32) -> String {
    if KNOWS_MEMORY { format!("ulimit -v {kilobytes}") } else { ":".into() }
}

/// Lets a script call GNU Make as `make`, with none of the settings of the make that runs the tests.
pub const MAKE: &str =
    r#"unset MAKEFLAGS MAKELEVEL MFLAGS; gnu=$(type -P gmake || type -P make); make() { "$gnu" "$@"; }"#;

/// The make of macOS is too old for the pipelines.
pub fn has_new_make() -> bool {
    let is_new = !Folder::new().run(&format!("{MAKE}; make --version")).starts_with("GNU Make 3");
    can_test(is_new, "the pipelines, which need GNU Make 4")
}

/// An empty folder, with `facil` on the path, a fixed seed for runs that name none, and the project's data in `$DATA`.
pub struct Folder(TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    pub fn command(&self, script: &str) -> Command {
        let path = format!("{}:{}", Path::new(FACIL).parent().unwrap().display(), std::env::var("PATH").unwrap());
        let mut command = Command::new("bash");
        command.args(["-euo", "pipefail", "-c", script]).current_dir(self.0.path()).stdin(Stdio::null());
        command.env("PATH", path).env("DATA", project("data")).env("LC_ALL", "C").env("FACIL_TEST_SEED", "1");
        command
    }

    fn output(&self, script: &str) -> (Output, String) {
        let output = self.command(script).output().unwrap();
        let messages = String::from_utf8_lossy(&output.stderr).into_owned();
        (output, messages)
    }

    /// Standard output and standard error of a script that has to succeed.
    pub fn both(&self, script: &str) -> (String, String) {
        let (output, messages) = self.output(script);
        assert!(output.status.success(), "{script}\n{messages}");
        (String::from_utf8_lossy(&output.stdout).into(), messages)
    }

    pub fn run(&self, script: &str) -> String {
        self.both(script).0
    }

    /// The output of a script that has to succeed with no warning.
    pub fn quietly(&self, script: &str) -> Csv {
        let (output, messages) = self.both(script);
        assert_eq!(messages, "", "{script}");
        Csv::new(&output)
    }

    /// The table and the messages of a script that has to succeed, and give this `warning`.
    pub fn warns(&self, script: &str, warning: &str) -> (Csv, String) {
        let (output, messages) = self.both(script);
        assert!(messages.contains(warning), "{script}\n{messages}");
        // A row of empty cells would not count as one.
        let rows: Vec<String> = output
            .lines()
            .enumerate()
            .map(|(row, line)| format!("{},{line}", if row == 0 { "row" } else { "0" }))
            .collect();
        (Csv::new(&rows.join("\n")), messages)
    }

    pub fn table(&self, script: &str) -> Csv {
        Csv::new(&self.run(script))
    }

    /// Asserts that a script ends with `status`, no output, and one line that holds `cause`.
    pub fn refuses(&self, script: &str, status: i32, cause: &str) {
        let (output, messages) = self.output(script);
        assert_eq!(output.status.code(), Some(status), "{script}\n{messages}");
        assert!(
            output.stdout.is_empty() && messages.lines().count() == 1 && messages.contains(cause),
            "{script}\n{messages}"
        );
    }

    pub fn info(&self, name: &str) -> serde_json::Value {
        serde_json::from_str(&self.run(&format!("facil info --json {name}"))).unwrap()
    }
}

/// A folder with the files of `tests/cases`.
pub fn with_cases() -> Folder {
    let folder = Folder::new();
    folder.run(&format!("cp '{}'/* .", project("tests/cases").display()));
    folder
}

pub struct Csv(pub Table);

impl Csv {
    pub fn new(text: &str) -> Self {
        let mut reader = Reader::default();
        reader.add("output", text.as_bytes()).unwrap();
        Self(reader.finish().unwrap().0)
    }

    /// Empty cells are NaN.
    pub fn column(&self, name: &str) -> Vec<f64> {
        let column = self.0.require(name).unwrap();
        (0..self.0.len()).map(|row| self.0.number(row, column).unwrap().unwrap_or(f64::NAN)).collect()
    }

    pub fn one(&self, name: &str) -> f64 {
        assert_eq!(self.0.len(), 1);
        self.column(name)[0]
    }

    pub fn errors(&self, name: &str) -> Vec<f64> {
        self.column(&format!("{name}_err"))
    }

    /// Asserts that a column is within 4.5 errors of `exact` of each row's time.
    pub fn follows(&self, name: &str, exact: impl Fn(f64) -> f64) {
        for ((t, value), error) in self.column("t").into_iter().zip(self.column(name)).zip(self.errors(name)) {
            assert!(
                (value - exact(t)).abs() <= 4.5 * error,
                "{name} at t = {t} is {value} ± {error}, not {}",
                exact(t)
            );
        }
    }

    /// Asserts that a column is within 4.5 joint errors of the same in `other`.
    pub fn agrees(&self, other: &Self, name: &str, context: &str) {
        let here = self.column(name);
        let there = other.column(name);
        assert_eq!(here.len(), there.len());
        for (row, (a, b)) in self.errors(name).into_iter().zip(other.errors(name)).enumerate() {
            assert!(
                (here[row] - there[row]).abs() <= 4.5 * a.hypot(b) + 1e-5,
                "{context}: {name} is {} ± {a}, not {} ± {b}",
                here[row],
                there[row]
            );
        }
    }
}

pub fn close(found: f64, expected: f64, tolerance: f64) {
    assert!(
        found == expected || (found / expected - 1.0).abs() <= tolerance,
        "{found} is not within {tolerance} of {expected}"
    );
}

/// The events of each replica of a trace.
pub fn events(mut reader: facil_trace::Reader) -> Result<Vec<Vec<Event>>, Problem> {
    let mut archive = Archive::default();
    archive.add(&mut reader).map_err(|error| error.problem)?;
    Ok(archive
        .into_tracks()
        .iter_mut()
        .map(|track| std::iter::from_fn(|| track.next_events().unwrap()).flatten().collect())
        .collect())
}
